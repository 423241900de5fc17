//! Formats items as they are made, so that only one function's syntax tree exists at a time.

use std::borrow::Cow;

use proc_macro2::TokenStream;
use quote::quote;

use super::tokens::GENERIC;

fn unparse(tokens: TokenStream) -> String {
    let text = prettyplease::unparse(&syn::parse2(tokens).expect("the emitted tokens are Rust"));
    let mut printed = String::with_capacity(text.len());
    for line in text.split_inclusive('\n') {
        let (indent, rest) = line.split_at(line.len() - line.trim_start().len());
        printed.extend([indent, &unwrap(rest)]);
    }
    printed
}

/// Undoes the disguises of [`comment`](super::tokens::comment) and
/// [`generic`](super::tokens::generic).
fn unwrap(line: &str) -> Cow<'_, str> {
    let (word, rest) =
        line.split_at(line.find(|it: char| !it.is_alphanumeric() && it != '_').unwrap_or(0));
    match word.split_once(GENERIC) {
        Some((name, arguments)) => {
            format!("{name}::<{}>{rest}", arguments.replace(GENERIC, ", ")).into()
        }
        None => {
            line.strip_prefix("/// ").filter(|rest| rest.starts_with("// ")).unwrap_or(line).into()
        }
    }
}

/// Items of the file itself, each after a blank line, and with no warning if it goes unused.
pub(super) fn top_level(items: TokenStream) -> String {
    let file: syn::File = syn::parse2(items).expect("the emitted tokens are Rust");
    let print = |mut item: syn::Item| {
        let (attributes, lints) = match &mut item {
            syn::Item::Const(item) => (&mut item.attrs, quote!(clippy::all, clippy::pedantic)),
            syn::Item::Fn(item) => (&mut item.attrs, quote!(unsafe_code, clippy::pedantic)),
            syn::Item::Struct(item) => (&mut item.attrs, quote!(clippy::pedantic)),
            syn::Item::Impl(item) => (&mut item.attrs, quote!()),
            _ => unreachable!("no other kind of item is at the top level"),
        };
        attributes.push(syn::parse_quote!(#[allow(dead_code, #lints)]));
        format!("\n{}", unparse(quote!(#item)))
    };
    file.items.into_iter().map(print).collect()
}

/// Items indented for a module, after a blank line.
pub(super) fn nested(items: TokenStream) -> String {
    let text = unparse(quote!(mod nested { #items }));
    let inside = text.split_inclusive('\n').skip(1).filter(|&line| line != "}\n");
    std::iter::once("\n").chain(inside).collect()
}

/// A module around items from [`nested`]. `head` is what comes before its brace.
pub(super) fn module(head: TokenStream, attributes: TokenStream, items: &str) -> String {
    let empty = unparse(quote! {
        #attributes
        #[allow(unused, unsafe_code, improper_ctypes_definitions, clippy::all, clippy::pedantic)]
        #head { use super::*; }
    });
    format!("\n{}{items}}}\n", empty.trim_end_matches("}\n"))
}
