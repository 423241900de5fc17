//! The two paths of a generated module, and how each spells arithmetic.
//!
//! The spelling decides compile time. Rust passes vectors and structs through memory, and LLVM takes
//! time quadratic in a function's length to undo that. So the portable path is bare scalar
//! arithmetic, and the SIMD path calls `extern "C"` helpers, which take their vectors in registers.

use proc_macro2::TokenStream;
use quote::quote;

use super::simd;
use super::table::Table;
use crate::model::Precision;
use crate::symbolic::LANES;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Path {
    Simd,
    Portable,
}

impl Path {
    /// What every function on this path is marked with.
    pub fn attributes(self, precision: Precision) -> TokenStream {
        match self {
            Self::Simd => simd::attributes(precision),
            Self::Portable => TokenStream::new(),
        }
    }
}

/// Arithmetic on lanes or on scalars. Only a `sum` argument may itself be a sum.
#[derive(Clone, Copy, Debug)]
pub(super) struct Arithmetic {
    pub path: Path,
    pub precision: Precision,
    pub wide: bool,
}

impl Arithmetic {
    /// A number in every lane is an entry of `table`.
    pub fn number(self, value: f64, table: &Table) -> TokenStream {
        if self.wide { table.entry([value; LANES]) } else { self.precision.number(value) }
    }

    pub fn negate(self, value: TokenStream) -> TokenStream {
        if self.wide { quote!(neg(#value)) } else { quote!(-#value) }
    }

    pub fn multiply(self, a: TokenStream, b: TokenStream) -> TokenStream {
        if self.wide { quote!(mul(#a, #b)) } else { quote!(#a * #b) }
    }

    /// `sum ± value`.
    pub fn add(self, sum: TokenStream, minus: bool, value: TokenStream) -> TokenStream {
        match (self.wide, minus) {
            (true, false) => quote!(add(#sum, #value)),
            (true, true) => quote!(sub(#sum, #value)),
            (false, false) => quote!(#sum + #value),
            (false, true) => quote!(#sum - #value),
        }
    }

    /// `sum ± a * b`, fused where the path can.
    pub fn add_product(
        self,
        sum: TokenStream,
        minus: bool,
        a: TokenStream,
        b: TokenStream,
    ) -> TokenStream {
        match (self.path, self.wide, minus) {
            (Path::Portable, ..) => self.add(sum, minus, self.multiply(a, b)),
            (Path::Simd, true, false) => quote!(fma(#a, #b, #sum)),
            (Path::Simd, true, true) => quote!(fnma(#a, #b, #sum)),
            (Path::Simd, false, false) => quote!(fma1(#a, #b, #sum)),
            (Path::Simd, false, true) => quote!(fma1(-#a, #b, #sum)),
        }
    }
}
