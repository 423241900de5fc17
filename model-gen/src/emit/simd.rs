//! The two types of lanes that every generated module carries: portable, and AVX2 with FMA.

use proc_macro2::TokenStream;
use quote::quote;

use super::tokens::ident;
use super::trigonometry;
use crate::model::Precision;

/// Where the AVX2 path exists. A target without SSE2 forbids vector registers.
pub(super) fn x86() -> TokenStream {
    quote!(#[cfg(all(target_arch = "x86_64", target_feature = "sse2"))])
}

/// Inlines in optimised builds. In others, the locals of so many copies would overflow the stack.
fn inline() -> TokenStream {
    quote!(#[cfg_attr(not(debug_assertions), inline(always))] #[cfg_attr(debug_assertions, inline)])
}

/// The trait that kernels are generic over.
pub(super) fn lanes_trait(precision: Precision) -> TokenStream {
    let (real, inline) = (precision.type_name(), inline());
    let trigonometry = trigonometry::methods(precision, &inline);
    quote! {
        /// Four numbers side by side. A method whose name ends in 1 does the same for a scalar.
        pub trait Lanes:
            Copy
            + core::ops::Add<Output = Self>
            + core::ops::Sub<Output = Self>
            + core::ops::Mul<Output = Self>
            + core::ops::Neg<Output = Self>
        {
            /// Whether `fma` rounds only once.
            const FUSED: bool;
            fn new(lanes: [#real; 4]) -> Self;
            fn lanes(self) -> [#real; 4];
            /// `a * b + c`.
            fn fma(a: Self, b: Self, c: Self) -> Self;
            fn fma1(a: #real, b: #real, c: #real) -> #real;
            /// `1 / self`, or zero where the size is at most `floor`.
            fn inverse(self, floor: Self) -> Self;
            /// `self`, negated where the lowest bit of `bits` is set.
            fn negate_odd(self, bits: Self) -> Self;
            fn sum4(self) -> #real;
            fn store(out: &mut [#real], at: usize, values: [#real; 4]);

            #inline
            fn splat(value: #real) -> Self {
                Self::new([value, value, value, value])
            }
            #inline
            fn lane(self, lane: usize) -> #real {
                self.lanes()[lane]
            }
            #inline
            fn sum2(self) -> #real {
                self.lane(0) + self.lane(1)
            }
            #inline
            fn sum3(self) -> #real {
                self.sum2() + self.lane(2)
            }
            #inline
            fn inverse1(value: #real, floor: #real) -> #real {
                if value.abs() > floor { 1.0 / value } else { 0.0 }
            }
            #trigonometry
        }
    }
}

/// Implements `+`, `-`, `*` and negation from the bodies that `binary` and `negate` give.
fn operators(
    name: &TokenStream,
    binary: impl Fn(&str, TokenStream) -> TokenStream,
    negate: TokenStream,
) -> TokenStream {
    let inline = inline();
    let operators =
        [("Add", "add", quote!(+)), ("Sub", "sub", quote!(-)), ("Mul", "mul", quote!(*))];
    let operators = operators.map(|(operator, method, symbol)| {
        let (body, operator, method) = (binary(method, symbol), ident(operator), ident(method));
        quote! {
            impl core::ops::#operator for #name {
                type Output = Self;
                #inline
                fn #method(self, other: Self) -> Self { #body }
            }
        }
    });
    quote! {
        #(#operators)*
        impl core::ops::Neg for #name {
            type Output = Self;
            #inline
            fn neg(self) -> Self { #negate }
        }
    }
}

/// `Portable`: plain arithmetic, which the compiler vectorises as the target allows.
pub(super) fn portable(precision: Precision) -> TokenStream {
    let (real, inline) = (precision.type_name(), inline());
    let sign_bit = if precision == Precision::F64 { quote!(63) } else { quote!(31) };
    let each = |lane: &dyn Fn(TokenStream) -> TokenStream| {
        let lanes = [quote!(0), quote!(1), quote!(2), quote!(3)].map(lane);
        quote!(Self(#(#lanes),*))
    };
    let binary = |_: &str, symbol: TokenStream| each(&|at| quote!(self.#at #symbol other.#at));
    let operators = operators(&quote!(Portable), binary, each(&|at| quote!(-self.#at)));
    let inverse = each(&|at| quote!(Self::inverse1(self.#at, floor.#at)));
    let negate_odd = each(&|at| quote!(negate(self.#at, bits.#at)));
    let (new, fma) = (each(&|at| quote!(lanes[#at])), each(&|at| quote!(a.#at * b.#at + c.#at)));
    quote! {
        #[derive(Clone, Copy)]
        pub struct Portable(#real, #real, #real, #real);
        #operators
        impl Lanes for Portable {
            const FUSED: bool = false;
            #inline
            fn new(lanes: [#real; 4]) -> Self { #new }
            #inline
            fn lanes(self) -> [#real; 4] { [self.0, self.1, self.2, self.3] }
            #inline
            fn fma(a: Self, b: Self, c: Self) -> Self { #fma }
            #inline
            fn fma1(a: #real, b: #real, c: #real) -> #real { a * b + c }
            #inline
            fn inverse(self, floor: Self) -> Self { #inverse }
            #inline
            fn negate_odd(self, bits: Self) -> Self {
                let negate = |x: #real, bits: #real| {
                    #real::from_bits(x.to_bits() ^ (bits.to_bits() << #sign_bit))
                };
                #negate_odd
            }
            #inline
            fn sum4(self) -> #real { (self.0 + self.2) + (self.1 + self.3) }
            #inline
            fn store(out: &mut [#real], at: usize, values: [#real; 4]) {
                out[at] = values[0];
                out[at + 1] = values[1];
                out[at + 2] = values[2];
                out[at + 3] = values[3];
            }
        }
    }
}

/// `Avx2`, and `available`, which says whether the processor can run it.
pub(super) fn avx2(precision: Precision) -> TokenStream {
    let (real, inline) = (precision.type_name(), inline());
    let double = precision == Precision::F64;
    let (prefix, suffix) = if double { ("_mm256", "pd") } else { ("_mm", "ps") };
    let intrinsic = |name: &str| {
        let name = ident(&format!("{prefix}_{name}_{suffix}"));
        quote!(core::arch::x86_64::#name)
    };
    let [add, sub, div, fmadd, and, andnot, xor, cmp, setr, storeu] =
        ["add", "sub", "div", "fmadd", "and", "andnot", "xor", "cmp", "setr", "storeu"]
            .map(intrinsic);
    let x86 = quote!(core::arch::x86_64);
    let (register, scalar_fma, sign_of_odd, sum) = if double {
        (
            quote!(#x86::__m256d),
            quote!(#x86::_mm_cvtsd_f64(#x86::_mm_fmadd_sd(
                #x86::_mm_set_sd(a), #x86::_mm_set_sd(b), #x86::_mm_set_sd(c)
            ))),
            quote!(#x86::_mm256_castsi256_pd(
                #x86::_mm256_slli_epi64::<63>(#x86::_mm256_castpd_si256(bits.0))
            )),
            quote!(#x86::_mm256_permute2f128_pd::<1>(self.0, self.0)),
        )
    } else {
        (
            quote!(#x86::__m128),
            quote!(#x86::_mm_cvtss_f32(#x86::_mm_fmadd_ss(
                #x86::_mm_set_ss(a), #x86::_mm_set_ss(b), #x86::_mm_set_ss(c)
            ))),
            quote!(#x86::_mm_castsi128_ps(#x86::_mm_slli_epi32::<31>(#x86::_mm_castps_si128(bits.0)))),
            quote!(#x86::_mm_movehl_ps(self.0, self.0)),
        )
    };
    let binary = |name: &str, _| {
        let operation = intrinsic(name);
        quote!(Self(unsafe { #operation(self.0, other.0) }))
    };
    let negate = quote!(Self(unsafe { #sub(Self::splat(-0.0).0, self.0) }));
    let operators = operators(&quote!(Avx2), binary, negate);
    let available = available();
    quote! {
        #available

        /// Its `unsafe` blocks run AVX2 and FMA instructions. They are sound because the type is
        /// private to the functions below, which are called only where those exist.
        #[derive(Clone, Copy)]
        struct Avx2(#register);
        #operators
        impl Lanes for Avx2 {
            const FUSED: bool = true;
            #inline
            fn new(lanes: [#real; 4]) -> Self {
                Self(unsafe { #setr(lanes[0], lanes[1], lanes[2], lanes[3]) })
            }
            /// A register and four numbers have the same layout.
            #inline
            fn lanes(self) -> [#real; 4] {
                unsafe { core::mem::transmute::<#register, [#real; 4]>(self.0) }
            }
            #inline
            fn fma(a: Self, b: Self, c: Self) -> Self { Self(unsafe { #fmadd(a.0, b.0, c.0) }) }
            #inline
            fn fma1(a: #real, b: #real, c: #real) -> #real { unsafe { #scalar_fma } }
            #inline
            fn inverse(self, floor: Self) -> Self {
                unsafe {
                    let size = #andnot(Self::splat(-0.0).0, self.0);
                    let large = #cmp::<{ #x86::_CMP_GT_OQ }>(size, floor.0);
                    Self(#and(#div(Self::splat(1.0).0, self.0), large))
                }
            }
            #inline
            fn negate_odd(self, bits: Self) -> Self { Self(unsafe { #xor(self.0, #sign_of_odd) }) }
            #inline
            fn sum4(self) -> #real { Self(unsafe { #add(self.0, #sum) }).sum2() }
            /// The slice that is written to has four numbers.
            #inline
            fn store(out: &mut [#real], at: usize, values: [#real; 4]) {
                unsafe { #storeu(out[at..at + 4].as_mut_ptr(), Self::new(values).0) }
            }
        }
    }
}

/// Run-time detection without std.
fn available() -> TokenStream {
    quote! {
        /// 0 until the processor has been asked, then 1 for no and 2 for yes.
        static ANSWER: core::sync::atomic::AtomicU8 = core::sync::atomic::AtomicU8::new(0);

        /// Whether the processor and the operating system support AVX2 and FMA.
        #[inline]
        pub fn available() -> bool {
            if cfg!(all(target_feature = "avx2", target_feature = "fma")) {
                return true;
            }
            match ANSWER.load(core::sync::atomic::Ordering::Relaxed) {
                0 => ask(),
                answer => answer == 2,
            }
        }

        /// Every x86-64 processor has CPUID, and XGETBV runs only once CPUID has reported it.
        #[cold]
        fn ask() -> bool {
            const FMA_XGETBV_AVX: u32 = (1 << 12) | (1 << 27) | (1 << 28);
            const SAVES_YMM: u64 = 0b110;
            const AVX2: u32 = 1 << 5;
            let yes = !cfg!(any(miri, target_env = "sgx")) && unsafe {
                core::arch::x86_64::__cpuid(0).eax >= 7
                    && core::arch::x86_64::__cpuid(1).ecx & FMA_XGETBV_AVX == FMA_XGETBV_AVX
                    && core::arch::x86_64::_xgetbv(0) & SAVES_YMM == SAVES_YMM
                    && core::arch::x86_64::__cpuid_count(7, 0).ebx & AVX2 != 0
            };
            ANSWER.store(1 + u8::from(yes), core::sync::atomic::Ordering::Relaxed);
            yes
        }
    }
}
