//! The committed Laikago module, compiled: each test plays one function against another.

mod interface;

/// Runs the same tests on the path that this processor chooses, and on the portable one.
macro_rules! on_path {
    ($name:ident, $($path:tt)*) => {
        mod $name {
            use $($path)* as robot;
            include!("physics.rs");
        }
    };
}

on_path!(dispatched, sealegs_generated::laikago);
on_path!(portable, sealegs_generated::laikago::portable);
