//! The helpers that kernels in lanes are written in. Each back end defines them for its processor,
//! so the kernels are in the file only once.

use proc_macro2::TokenStream;
use quote::quote;

use super::backend::Backend;
use super::tokens::{comment, ident};
use super::{avx2, neon};
use crate::model::Precision;

fn backends(precision: Precision) -> [Backend; 2] {
    [avx2::backend(precision), neon::backend(precision)]
}

/// The attribute that keeps an item to the targets that have a back end.
pub(super) fn condition(precision: Precision) -> TokenStream {
    let conditions = backends(precision).map(|backend| backend.condition);
    quote!(#[cfg(any(#(#conditions),*))])
}

/// The attributes that let a function use the instructions of whichever back end is compiled.
pub(super) fn attributes(precision: Precision) -> TokenStream {
    let enable = |backend: Backend| {
        let Backend { condition, features, .. } = backend;
        quote!(#[cfg_attr(#condition, target_feature(enable = #features))])
    };
    backends(precision).map(enable).into_iter().collect()
}

/// The type `V` of four lanes, its operations, and `available`. `full` says that the robot's limbs use
/// more than half of the lanes.
pub(super) fn helpers(precision: Precision, full: bool) -> TokenStream {
    let (real, attributes) = (precision.type_name(), attributes(precision));
    let own = backends(precision).map(|backend| primitives(backend, precision, full));
    quote! {
        extern crate core;
        #attributes extern "C" fn splat(a: #real) -> V { lanes(a, a, a, a) }
        #attributes extern "C" fn sum2(a: V) -> #real { lane0(a) + lane1(a) }
        #attributes extern "C" fn sum3(a: V) -> #real { sum2(a) + lane2(a) }
        #(#own)*
    }
}

/// One back end's items. They are not in a module, which would be another unit of compilation.
fn primitives(backend: Backend, precision: Precision, full: bool) -> TokenStream {
    let Backend { condition, features, module, vector, detection, lanes, lane, .. } = backend;
    let Backend { neg, add, sub, mul, fma, fnma, fma1, inverse, negate_odd, sum4, store, .. } =
        backend;
    let (real, only) = (precision.type_name(), quote!(#[cfg(#condition)]));

    // With `#[inline]`, rustc would inline these before LLVM does, and pass vectors in memory again.
    let function = quote!(#only #[target_feature(enable = #features)] extern "C" fn);
    let names = (0..lane.len()).map(|lane| ident(&format!("lane{lane}")));
    let safety = comment("SAFETY: the slice holds four numbers, and the store needs no alignment.");

    // A fixed order also keeps the compiler from dropping the work of idle lanes.
    let in_order = backend.in_order.filter(|_| full).map(|statement| {
        let safety = comment("SAFETY: the assembly holds no instruction.");
        quote! {
            /// Keeps operations in the order of the source, which spills fewer registers.
            #function in_order(mut a: V) -> V {
                #safety
                #[cfg(not(miri))]
                unsafe { #statement }
                a
            }
        }
    });
    let [add, sub, mul, fma, fnma] = [add, sub, mul, fma, fnma]
        .map(|body| if in_order.is_some() { quote!(in_order(#body)) } else { body });
    quote! {
        #only use self::core::arch::#module as arch;
        /// Four lanes. Helpers take them as `extern "C"`, in registers, which compiles much faster.
        #only type V = #vector;
        #function lanes(a: #real, b: #real, c: #real, d: #real) -> V { #lanes }
        #(#function #names(a: V) -> #real { #lane })*
        #function neg(a: V) -> V { #neg }
        #function add(a: V, b: V) -> V { #add }
        #function sub(a: V, b: V) -> V { #sub }
        #function mul(a: V, b: V) -> V { #mul }
        /// `c + a * b`.
        #function fma(a: V, b: V, c: V) -> V { #fma }
        /// `c - a * b`.
        #function fnma(a: V, b: V, c: V) -> V { #fnma }
        #function fma1(a: #real, b: #real, c: #real) -> #real { #fma1 }
        /// `1 / a`, or zero where the size is at most `floor`.
        #function inverse(a: V, floor: V) -> V { #inverse }
        /// `a`, negated where the lowest bit of `bits` is set.
        #function negate_odd(a: V, bits: V) -> V { #negate_odd }
        #function sum4(a: V) -> #real { #sum4 }
        /// Writes `out[at..at + 4]`.
        #function store(out: &mut [#real], at: usize, a: #real, b: #real, c: #real, d: #real) {
            let (to, values) = (out[at..at + 4].as_mut_ptr(), lanes(a, b, c, d));
            #safety
            unsafe { #store }
        }
        #in_order
        #(#only #detection)*
    }
}
