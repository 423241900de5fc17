//! The constants in lanes of one step of a kernel, gathered in a table.
//!
//! An ARM processor takes five instructions to build a number in a register, and one to load it from
//! a table. On x86-64 the compiler folds the table away.

use std::cell::RefCell;

use proc_macro2::TokenStream;
use quote::quote;

use super::tokens::index;
use crate::model::Precision;
use crate::symbolic::LANES;

#[derive(Debug, Default)]
pub(super) struct Table(RefCell<Vec<[f64; LANES]>>);

impl Table {
    /// The expression for `lanes`, which join the table if they are new to it.
    pub fn entry(&self, lanes: [f64; LANES]) -> TokenStream {
        let mut entries = self.0.borrow_mut();
        let at = entries.iter().position(|&known| known == lanes).unwrap_or_else(|| {
            entries.push(lanes);
            entries.len() - 1
        });
        let at = index(at);
        quote!(k.at(#at))
    }

    /// Empties the table into the statement that declares it, if it has any entry.
    pub fn declare(&self, precision: Precision) -> Option<TokenStream> {
        let entry = |lanes: [f64; LANES]| {
            let numbers = lanes.map(|number| precision.number(number));
            let first = &numbers[0];
            if lanes == [lanes[0]; LANES] { quote!([#first; 4]) } else { quote!([#(#numbers),*]) }
        };
        let entries: Vec<TokenStream> = self.0.take().into_iter().map(entry).collect();
        (!entries.is_empty()).then(|| quote!(let k = table(&[#(#entries),*]);))
    }
}
