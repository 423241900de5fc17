//! Sine, cosine and arc tangent for generated code, which has no maths library to call.

use proc_macro2::TokenStream;
use quote::quote;

use super::path::{Arithmetic, Path};
use super::table::Table;
use crate::model::Precision;
use crate::symbolic::sine::{F32, F64};

/// `sin_cos1` and `atan2` for scalars, and on the SIMD path `sin_cos` for lanes.
pub(super) fn functions(path: Path, precision: Precision) -> TokenStream {
    let (real, attributes) = (precision.type_name(), path.attributes(precision));
    let body = sin_cos(Arithmetic { path, precision, wide: path == Path::Simd });
    let sign_bit = if precision == Precision::F64 { quote!(63) } else { quote!(31) };
    let sin_cos = match path {
        Path::Simd => quote! {
            /// Takes off whole half turns, then evaluates two polynomials.
            #attributes
            #[inline]
            fn sin_cos(angle: V) -> (V, V) { #body }
            #attributes
            fn sin_cos1(angle: #real) -> (#real, #real) {
                let (sin, cos) = sin_cos(splat(angle));
                (lane0(sin), lane0(cos))
            }
        },
        Path::Portable => quote! {
            /// Takes off whole half turns, then evaluates two polynomials.
            fn sin_cos1(angle: #real) -> (#real, #real) { #body }
            /// `a`, negated if the lowest bit of `bits` is set.
            fn negate_odd(a: #real, bits: #real) -> #real {
                #real::from_bits(a.to_bits() ^ (bits.to_bits() << #sign_bit))
            }
        },
    };
    quote! {
        #sin_cos
        /// A guess that is within 0.08, then Newton steps that each cube the error.
        #attributes
        fn atan2(y: #real, x: #real) -> #real {
            let size = x.abs() + y.abs();
            if size == 0.0 {
                return 0.0;
            }
            let mut angle = (core::#real::consts::FRAC_PI_2 * (1.0 - x / size)).copysign(y);
            for _ in 0..3 {
                let (sin, cos) = sin_cos1(angle);
                angle += (y * cos - x * sin) / (x * cos + y * sin);
            }
            angle
        }
    }
}

fn sin_cos(arithmetic: Arithmetic) -> TokenStream {
    let tables = if arithmetic.precision == Precision::F64 { F64 } else { F32 };
    let constants = Table::default();
    let number = |value: f64| arithmetic.number(value, &constants);
    let fma = |a, b, sum| arithmetic.add_product(sum, false, a, b);
    let square = |x: TokenStream| arithmetic.multiply(x.clone(), x);

    let shifted = fma(quote!(angle), number(std::f64::consts::FRAC_1_PI), number(tables.rounder));
    let half_turns = arithmetic.add(quote!(shifted), true, number(tables.rounder));
    let pi = if arithmetic.path == Path::Simd { tables.pi_fused } else { tables.pi_unfused };
    let x = pi.iter().fold(quote!(angle), |x, &part| fma(number(-part), quote!(half_turns), x));
    let [x2, x4, x8] = [quote!(x), quote!(x2), quote!(x4)].map(square);

    // Estrin's scheme, whose chains are shorter than Horner's.
    let [sin, cos] = [tables.sin, tables.cos].map(|table| {
        let mut terms: Vec<TokenStream> = table.iter().copied().map(number).collect();
        for power in [quote!(x2), quote!(x4), quote!(x8)] {
            let join = |pair: &[TokenStream]| match pair {
                [low, high] if arithmetic.wide => fma(power.clone(), high.clone(), low.clone()),
                [low, high] => fma(power.clone(), quote!((#high)), low.clone()),
                _ => pair[0].clone(),
            };
            terms = terms.chunks(2).map(join).collect();
        }
        terms.swap_remove(0)
    });
    let whole_sin = fma(arithmetic.multiply(quote!(x), quote!(x2)), quote!(sin), quote!(x));
    let whole_cos = fma(quote!(x2), quote!(cos), number(1.0));
    let constants = constants.declare(arithmetic.precision);
    quote! {
        #constants
        let shifted = #shifted;
        let half_turns = #half_turns;
        let x = #x;
        let x2 = #x2;
        let x4 = #x4;
        let x8 = #x8;
        let sin = #sin;
        let cos = #cos;
        (negate_odd(#whole_sin, shifted), negate_odd(#whole_cos, shifted))
    }
}
