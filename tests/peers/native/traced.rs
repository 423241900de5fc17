//! Gives traced.c the functions of a generated module, the file that `SEALEGS_MODULE` names.

#![no_std]

mod robot {
    include!(env!("SEALEGS_MODULE"));
}

#[repr(C)]
struct Arguments<'a> {
    q: &'a [f64; robot::NQ],
    v: &'a [f64; robot::NV],
}

macro_rules! export {
    ($name:ident($($input:ident),*) -> $out:ty) => {
        const _: () = {
            #[unsafe(export_name = concat!(stringify!($name), "__single"))]
            extern "C" fn single(state: &Arguments, out: &mut &mut $out) {
                robot::$name($(state.$input,)* out);
            }
            #[unsafe(export_name = concat!(stringify!($name), "__portable"))]
            extern "C" fn portable(state: &Arguments, out: &mut &mut $out) {
                robot::portable::$name($(state.$input,)* out);
            }
        };
    };
}

export!(mass_matrix(q) -> [[f64; robot::NV]; robot::NV]);
export!(bias_forces(q, v) -> [f64; robot::NV]);
export!(control_terms(q, v) -> robot::ControlTerms);

#[panic_handler]
fn panic(_: &core::panic::PanicInfo) -> ! {
    loop {
        core::hint::spin_loop();
    }
}
