//! A program as the body of a Rust function that is generic over the lanes' type `V`.

use proc_macro2::TokenStream;
use quote::{ToTokens, quote};

use super::tokens::{ident, index};
use crate::derive::LINK_PARAMETERS;
use crate::model::Precision;
use crate::symbolic::{Atom, Input, LANES, Operand, Operation, Program, Term};

/// A run of zeros at least this long is filled in one statement.
const LONG_RUN: usize = 4 * LANES;

/// The statements of `program`. They read and write flat slices with the given names.
pub(super) fn body(program: &Program, outputs: &[&str], precision: Precision) -> TokenStream {
    let kernel = Kernel { program, precision };

    // Each store follows the last statement that it needs, which frees registers early.
    let mut stores = vec![TokenStream::new(); program.statements.len() + 1];
    for (name, values) in outputs.iter().zip(&program.outputs) {
        let mut at = 0;
        while at < values.len() {
            let (store, count) = kernel.store(name, at, &values[at..]);
            let last = values[at..at + count].iter().filter_map(Operand::source).max();
            stores[last.map_or(0, |last| last + 1)].extend(store);
            at += count;
        }
    }

    let mut body = TokenStream::new();
    for (at, stores) in stores.into_iter().enumerate() {
        body.extend(at.checked_sub(1).map(|statement| kernel.statement(statement)));
        body.extend(stores);
    }
    body
}

struct Kernel<'a> {
    program: &'a Program,
    precision: Precision,
}

impl Kernel<'_> {
    /// A store of the first few `values` from `at` on, and how many it took.
    fn store(&self, name: &str, at: usize, values: &[Operand]) -> (TokenStream, usize) {
        let (name, start) = (ident(name), index(at));
        let zeros = values.iter().take_while(|value| value.atom == Atom::Scalar(0.0)).count();
        if zeros >= LONG_RUN {
            let count = zeros - zeros % LANES;
            let end = index(at + count);
            (quote!(#name[#start..#end].fill(0.0);), count)
        } else if let Some(chunk) = values.first_chunk::<LANES>() {
            let chunk = chunk.map(|value| self.operand(value, false));
            (quote!(V::store(#name, #start, [#(#chunk),*]);), LANES)
        } else {
            let value = self.operand(values[0], false);
            (quote!(#name[#start] = #value;), 1)
        }
    }

    fn statement(&self, at: usize) -> TokenStream {
        let statement = &self.program.statements[at];
        let (name, wide) = (ident(&statement.name), statement.wide);
        let operand = |operand: &Operand| self.operand(*operand, wide);
        let method = |name: &str| ident(&if wide { name.to_owned() } else { format!("{name}1") });
        let value = match &statement.operation {
            Operation::Sum(terms) => self.sum(terms, wide),
            Operation::Inverse { value, floor } => {
                let (inverse, value, floor) = (method("inverse"), operand(value), operand(floor));
                quote!(V::#inverse(#value, #floor))
            }
            Operation::Sin(angle) => {
                let cos = ident(&self.program.statements[at + 1].name);
                let (sin_cos, angle) = (method("sin_cos"), operand(angle));
                return quote!(let (#name, #cos) = V::#sin_cos(#angle););
            }
            Operation::Cos(_) => return TokenStream::new(),
            Operation::Atan2(y, x) => {
                let (y, x) = (operand(y), operand(x));
                quote!(V::atan2(#y, #x))
            }
            Operation::Splat(scalar) => {
                let scalar = self.operand(*scalar, false);
                quote!(V::splat(#scalar))
            }
            Operation::Pack(scalars) => {
                let scalars = scalars.map(|scalar| self.operand(scalar, false));
                quote!(V::new([#(#scalars),*]))
            }
            Operation::SumLanes(of, lanes) => {
                let (sum, of) = (ident(&format!("sum{lanes}")), self.operand(*of, true));
                quote!(V::#sum(#of))
            }
        };
        quote!(let #name = #value;)
    }

    fn sum(&self, terms: &[Term], wide: bool) -> TokenStream {
        let operand = |operand| self.operand(operand, wide);
        let fma = ident(if wide { "fma" } else { "fma1" });
        let mut sum = operand(terms[0].value);
        if let Some(factor) = terms[0].factor.map(operand) {
            sum = quote!(#sum * #factor);
        }
        for &Term { value, factor } in &terms[1..] {
            let (signed, size) = (operand(value), operand(Operand { negated: false, ..value }));
            sum = match factor.map(operand) {
                Some(factor) => quote!(V::#fma(#signed, #factor, #sum)),
                None if value.negated => quote!(#sum - #size),
                None => quote!(#sum + #size),
            };
        }
        sum
    }

    fn operand(&self, Operand { atom, negated }: Operand, wide: bool) -> TokenStream {
        let signed = |value: f64| if negated { -value } else { value };
        let name = |at: usize| ident(&self.program.statements[at].name);
        let value = match atom {
            Atom::Scalar(value) => {
                let number = self.precision.number(signed(value));
                return if wide { quote!(V::splat(#number)) } else { number };
            }
            Atom::Lanes(values) => {
                let numbers = self.precision.numbers(values.map(signed));
                return quote!(V::new(#numbers));
            }
            Atom::Input(Input { argument: "links", index: at }) => link_parameter(at),
            Atom::Input(Input { argument, index: at }) => {
                let (argument, at) = (ident(argument), index(at));
                quote!(#argument[#at])
            }
            Atom::Result(at) => name(at).into_token_stream(),
            Atom::Lane(at, lane) => {
                let (name, lane) = (name(at), index(lane));
                quote!(#name.lane(#lane))
            }
        };
        if negated { quote!(-#value) } else { value }
    }
}

fn link_parameter(at: usize) -> TokenStream {
    let link = index(at / LINK_PARAMETERS);
    let (field, entry) = match at % LINK_PARAMETERS {
        0 => return quote!(links[#link].mass),
        parameter @ 1..4 => (ident("center"), index(parameter - 1)),
        parameter => (ident("rotational"), index(parameter - 4)),
    };
    quote!(links[#link].#field[#entry])
}
