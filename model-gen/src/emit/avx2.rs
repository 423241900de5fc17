//! What the AVX2 path of a generated module is built from, and the test for whether it can run.

use proc_macro2::TokenStream;
use quote::quote;

use super::path::Path;
use super::tokens::{comment, ident, index};
use crate::model::Precision;
use crate::symbolic::LANES;

/// Where the path exists. A target without SSE2 forbids vector registers.
pub(super) fn condition() -> TokenStream {
    quote!(#[cfg(all(target_arch = "x86_64", target_feature = "sse2"))])
}

/// The type `V` of four lanes, and its operations.
pub(super) fn helpers(precision: Precision) -> TokenStream {
    let (real, attributes) = (precision.type_name(), Path::Avx2.attributes());
    let double = precision == Precision::F64;
    let intrinsic = |name: &str| {
        let name =
            ident(&if double { format!("_mm256_{name}_pd") } else { format!("_mm_{name}_ps") });
        quote!(x86::#name)
    };
    let [add, sub, mul, div, fmadd, fnmadd] =
        ["add", "sub", "mul", "div", "fmadd", "fnmadd"].map(intrinsic);
    let [and, andnot, xor, cmp, setr, storeu] =
        ["and", "andnot", "xor", "cmp", "setr", "storeu"].map(intrinsic);
    let (register, first, permute, scalar_fma, sign_of_odd, halves) = if double {
        (
            quote!(__m256d),
            quote!(x86::_mm256_cvtsd_f64),
            intrinsic("permute4x64"),
            quote!(x86::_mm_cvtsd_f64(x86::_mm_fmadd_sd(
                x86::_mm_set_sd(a),
                x86::_mm_set_sd(b),
                x86::_mm_set_sd(c)
            ))),
            quote!(x86::_mm256_castsi256_pd(x86::_mm256_slli_epi64::<63>(
                x86::_mm256_castpd_si256(bits)
            ))),
            quote! {
                let two = x86::_mm_add_pd(x86::_mm256_castpd256_pd128(a), x86::_mm256_extractf128_pd::<1>(a));
                x86::_mm_cvtsd_f64(two) + x86::_mm_cvtsd_f64(x86::_mm_unpackhi_pd(two, two))
            },
        )
    } else {
        (
            quote!(__m128),
            quote!(x86::_mm_cvtss_f32),
            intrinsic("permute"),
            quote!(x86::_mm_cvtss_f32(x86::_mm_fmadd_ss(
                x86::_mm_set_ss(a),
                x86::_mm_set_ss(b),
                x86::_mm_set_ss(c)
            ))),
            quote!(x86::_mm_castsi128_ps(x86::_mm_slli_epi32::<31>(x86::_mm_castps_si128(bits)))),
            quote!(sum2(add(a, x86::_mm_movehl_ps(a, a)))),
        )
    };

    // With `#[inline]`, rustc would inline these before LLVM does, and pass vectors in memory again.
    let function = quote!(#attributes extern "C" fn);
    let lanes = (0..LANES).map(|lane| {
        let (name, lane) = (ident(&format!("lane{lane}")), index(lane));
        quote!(#function #name(a: V) -> #real { #first(#permute::<#lane>(a)) })
    });
    let safety = comment("SAFETY: the slice holds four numbers, and the store needs no alignment.");
    quote! {
        extern crate core;
        use self::core::arch::x86_64 as x86;

        /// Four lanes. Helpers take them as `extern "C"`, in registers, which compiles much faster.
        type V = x86::#register;
        #function lanes(a: #real, b: #real, c: #real, d: #real) -> V { #setr(a, b, c, d) }
        #function splat(a: #real) -> V { lanes(a, a, a, a) }
        #(#lanes)*
        #function neg(a: V) -> V { sub(splat(-0.0), a) }
        #function add(a: V, b: V) -> V { #add(a, b) }
        #function sub(a: V, b: V) -> V { #sub(a, b) }
        #function mul(a: V, b: V) -> V { #mul(a, b) }
        /// `c + a * b`.
        #function fma(a: V, b: V, c: V) -> V { #fmadd(a, b, c) }
        /// `c - a * b`.
        #function fnma(a: V, b: V, c: V) -> V { #fnmadd(a, b, c) }
        #function fma1(a: #real, b: #real, c: #real) -> #real { #scalar_fma }
        #function inverse(a: V, floor: V) -> V {
            let large = #cmp::<{ x86::_CMP_GT_OQ }>(#andnot(splat(-0.0), a), floor);
            #and(#div(splat(1.0), a), large)
        }
        /// `a`, negated where the lowest bit of `bits` is set.
        #function negate_odd(a: V, bits: V) -> V { #xor(a, #sign_of_odd) }
        #function sum2(a: V) -> #real { lane0(a) + lane1(a) }
        #function sum3(a: V) -> #real { sum2(a) + lane2(a) }
        #function sum4(a: V) -> #real { #halves }
        /// Writes `out[at..at + 4]`.
        #function store(out: &mut [#real], at: usize, a: #real, b: #real, c: #real, d: #real) {
            #safety
            unsafe { #storeu(out[at..at + 4].as_mut_ptr(), lanes(a, b, c, d)) }
        }
    }
}

/// `available`: run-time detection without std.
pub(super) fn detection() -> TokenStream {
    let safety =
        comment("SAFETY: x86-64 always has CPUID, and XGETBV runs only if CPUID reports it.");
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

        /// Asks the processor, and keeps the answer.
        #[cold]
        fn ask() -> bool {
            const FMA_XGETBV_AVX: u32 = (1 << 12) | (1 << 27) | (1 << 28);
            const SAVES_YMM: u64 = 0b110;
            const AVX2: u32 = 1 << 5;
            #safety
            let yes = !cfg!(any(miri, target_env = "sgx")) && unsafe {
                x86::__cpuid(0).eax >= 7
                    && x86::__cpuid(1).ecx & FMA_XGETBV_AVX == FMA_XGETBV_AVX
                    && x86::_xgetbv(0) & SAVES_YMM == SAVES_YMM
                    && x86::__cpuid_count(7, 0).ebx & AVX2 != 0
            };
            ANSWER.store(1 + u8::from(yes), core::sync::atomic::Ordering::Relaxed);
            yes
        }
    }
}
