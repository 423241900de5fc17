//! Sine, cosine and arc tangent for generated code, which has no maths library to call.

use proc_macro2::TokenStream;
use quote::quote;

use super::path::{Arithmetic, Path};
use crate::model::Precision;

/// The numbers of `sin_cos` in one precision.
struct Tables {
    /// Adding this rounds to a whole number, and leaves that in the lowest bits.
    rounder: f64,
    /// π as a sum, each part the nearest number to what is left.
    pi_fused: &'static [f64],
    /// π as a sum of parts so short that their products with a count of half turns are exact.
    pi_unfused: &'static [f64],
    /// Chebyshev fits of (sin x − x)/x³ and (cos x − 1)/x² in powers of x², for |x| ≤ π/2.
    sin: &'static [f64],
    cos: &'static [f64],
}

const F64: Tables = Tables {
    rounder: 6_755_399_441_055_744.0,
    pi_fused: &[std::f64::consts::PI, 1.2246467991473532e-16],
    pi_unfused: &[3.1415926814079285, -2.781813535079891e-8, 1.2246467991473532e-16],
    sin: &[
        -0.16666666666666666,
        0.008333333333333316,
        -0.00019841269841254955,
        2.755731921915843e-6,
        -2.5052107616384595e-8,
        1.6058977272815506e-10,
        -7.643969031052769e-13,
        2.731428986122616e-15,
    ],
    cos: &[
        -0.5,
        0.04166666666666634,
        -0.0013888888888860676,
        2.4801587292437113e-5,
        -2.755731776616188e-7,
        2.0876630792310255e-9,
        -1.1464687487845909e-11,
        4.627646089543635e-14,
    ],
};

const F32: Tables = Tables {
    rounder: 12_582_912.0,
    pi_fused: &[3.1415927410125732, -8.742277657347586e-8],
    pi_unfused: &[3.140625, 0.0009679794311523438, -3.259629011154175e-7, 1.215420125655342e-10],
    sin: &[
        -0.1666666596326316,
        0.008333242080932106,
        -0.00019822732180693118,
        2.6347327186387516e-6,
    ],
    cos: &[
        -0.499999999639172,
        0.04166665935422676,
        -0.0013888651506409103,
        2.477456909725691e-5,
        -2.62972709641964e-7,
    ],
};

/// `sin_cos1` and `atan2` for scalars, and on the AVX2 path `sin_cos` for lanes.
pub(super) fn functions(path: Path, precision: Precision) -> TokenStream {
    let (real, attributes) = (precision.type_name(), path.attributes());
    let body = sin_cos(Arithmetic { path, precision, wide: path == Path::Avx2 });
    let sign_bit = if precision == Precision::F64 { quote!(63) } else { quote!(31) };
    let sin_cos = match path {
        Path::Avx2 => quote! {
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
    let number = |value: f64| arithmetic.number(value);
    let fma = |a, b, sum| arithmetic.add_product(sum, false, a, b);
    let square = |x: TokenStream| arithmetic.multiply(x.clone(), x);

    let shifted = fma(quote!(angle), number(std::f64::consts::FRAC_1_PI), number(tables.rounder));
    let half_turns = arithmetic.add(quote!(shifted), true, number(tables.rounder));
    let pi = if arithmetic.path == Path::Avx2 { tables.pi_fused } else { tables.pi_unfused };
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
    quote! {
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
