//! A program as the statements of a Rust function.

use proc_macro2::TokenStream;
use quote::{ToTokens, quote};

use super::path::{Arithmetic, Path};
use super::tokens::{comment, ident, index};
use crate::derive::{LINK_PARAMETERS, heading};
use crate::model::Precision;
use crate::symbolic::{Atom, Input, LANES, Operand, Operation, Program, Term};

/// A run of zeros at least this long is filled in one statement.
const LONG_RUN: usize = 4 * LANES;

/// LLVM's vectoriser, scheduler and register allocator take time quadratic in the length of a basic
/// block. So a kernel with more statements than this ends its block before every so many.
const LONG_KERNEL: usize = 2500;
const BLOCK: usize = 100;

pub(super) struct Kernel<'a> {
    pub program: &'a Program,
    pub path: Path,
    pub precision: Precision,
}

impl Kernel<'_> {
    /// The statements. They read flat slices, and write flat slices with the given names.
    pub fn body(&self, outputs: &[&str]) -> TokenStream {
        // Each store follows the last statement that it needs, which frees registers early.
        let mut stores = vec![TokenStream::new(); self.program.statements.len() + 1];
        for (name, values) in outputs.iter().zip(&self.program.outputs) {
            let mut at = 0;
            while at < values.len() {
                let (store, count) = self.store(name, at, &values[at..]);
                let last = values[at..at + count].iter().filter_map(Operand::source).max();
                stores[last.map_or(0, |last| last + 1)].extend(store);
                at += count;
            }
        }

        let mut body = TokenStream::new();
        let long = self.program.statements.len() > LONG_KERNEL;
        for (at, stores) in stores.into_iter().enumerate() {
            if long && at % BLOCK == BLOCK - 1 {
                body.extend(quote!(end_block();));
            }
            if let Some(statement) = at.checked_sub(1) {
                body.extend(self.heading(statement));
                body.extend(self.statement(statement));
            }
            body.extend(stores);
        }
        body
    }

    /// The comment above a statement that starts a step of the algorithm.
    fn heading(&self, at: usize) -> Option<TokenStream> {
        let step = |at: usize| self.program.statements[at].step;
        let before = at.checked_sub(1).map(step);
        let text = (before != Some(step(at))).then(|| heading(step(at)))?;
        before.is_none_or(|before| heading(before) != text).then(|| comment(&text))
    }

    fn arithmetic(&self, wide: bool) -> Arithmetic {
        Arithmetic { path: self.path, precision: self.precision, wide }
    }

    /// A store of the first few `values` from `at` on, and how many it took.
    fn store(&self, name: &str, at: usize, values: &[Operand]) -> (TokenStream, usize) {
        let (name, start) = (ident(name), index(at));
        let zeros = values.iter().take_while(|value| value.atom == Atom::Scalar(0.0)).count();
        let fill = |count: usize| {
            let end = index(at + count);
            (quote!(#name[#start..#end].fill(0.0);), count)
        };
        match (self.path, values.first_chunk::<LANES>()) {
            (Path::Portable, _) if zeros > 2 => fill(zeros),
            (Path::Simd, _) if zeros >= LONG_RUN => fill(zeros - zeros % LANES),
            (Path::Simd, Some(chunk)) => {
                let chunk = chunk.map(|value| self.operand(value, false));
                (quote!(store(#name, #start, #(#chunk),*);), LANES)
            }
            _ => {
                let value = self.operand(values[0], false);
                (quote!(#name[#start] = #value;), 1)
            }
        }
    }

    fn statement(&self, at: usize) -> TokenStream {
        let statement = &self.program.statements[at];
        let (name, wide) = (ident(&statement.name), statement.wide);
        let call = |name: &str, operands: &[Operand], wide: bool| {
            let (name, operands) =
                (ident(name), operands.iter().map(|&one| self.operand(one, wide)));
            quote!(#name(#(#operands),*))
        };
        let value = match statement.operation {
            Operation::Sum(ref terms) => self.sum(terms, wide),
            Operation::Inverse { value, floor } => {
                call(if wide { "inverse" } else { "inverse1" }, &[value, floor], wide)
            }
            Operation::Sin(angle) => {
                let cos = ident(&self.program.statements[at + 1].name);
                let both = call(if wide { "sin_cos" } else { "sin_cos1" }, &[angle], wide);
                return quote!(let (#name, #cos) = #both;);
            }
            Operation::Cos(_) => return TokenStream::new(),
            Operation::Atan2(y, x) => call("atan2", &[y, x], false),
            Operation::Splat(scalar) => call("splat", &[scalar], false),
            Operation::Pack(scalars) => call("lanes", &scalars, false),
            Operation::SumLanes(of, lanes) => call(&format!("sum{lanes}"), &[of], true),
        };
        quote!(let #name = #value;)
    }

    fn sum(&self, terms: &[Term], wide: bool) -> TokenStream {
        let (arithmetic, operand) = (self.arithmetic(wide), |operand| self.operand(operand, wide));
        let first = operand(terms[0].value);
        let first = match terms[0].factor {
            Some(factor) => arithmetic.multiply(first, operand(factor)),
            None => first,
        };
        terms[1..].iter().fold(first, |sum, &Term { value, factor }| {
            let size = operand(Operand { negated: false, ..value });
            match factor {
                Some(factor) => arithmetic.add_product(sum, value.negated, size, operand(factor)),
                None => arithmetic.add(sum, value.negated, size),
            }
        })
    }

    fn operand(&self, Operand { atom, negated }: Operand, wide: bool) -> TokenStream {
        let signed = |value: f64| if negated { -value } else { value };
        let name = |at: usize| ident(&self.program.statements[at].name);
        let value = match atom {
            Atom::Scalar(value) => return self.arithmetic(wide).number(signed(value)),
            Atom::Lanes(values) => {
                let numbers = values.map(|value| self.precision.number(signed(value)));
                return quote!(lanes(#(#numbers),*));
            }
            Atom::Input(Input { argument: "links", index: at }) => link_parameter(at),
            Atom::Input(Input { argument, index: at }) => {
                let (argument, at) = (ident(argument), index(at));
                quote!(#argument[#at])
            }
            Atom::Result(at) => name(at).into_token_stream(),
            Atom::Lane(at, lane) => {
                let (name, lane) = (name(at), ident(&format!("lane{lane}")));
                quote!(#lane(#name))
            }
        };
        if negated { self.arithmetic(wide).negate(value) } else { value }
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
