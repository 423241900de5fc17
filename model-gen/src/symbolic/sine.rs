//! The numbers from which generated code and tapes compute sines and cosines.

/// The numbers of `sin_cos` in one precision.
pub(crate) struct Tables {
    /// Adding this rounds to a whole number, and leaves that in the lowest bits.
    pub rounder: f64,
    /// π as a sum, each part the nearest number to what is left.
    pub pi_fused: &'static [f64],
    /// π as a sum of parts so short that their products with a count of half turns are exact.
    pub pi_unfused: &'static [f64],
    /// Chebyshev fits of (sin x − x)/x³ and (cos x − 1)/x² in powers of x², for |x| ≤ π/2.
    pub sin: &'static [f64],
    pub cos: &'static [f64],
}

pub(crate) const F64: Tables = Tables {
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

pub(crate) const F32: Tables = Tables {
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
