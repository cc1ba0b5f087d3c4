//! The procedural macros of MiniLisp: Rust tokens in, constructors of the core AST out.
//!
//! **This crate is internal.** Use the macros of the `minilisp` crate, which call these with
//! `$crate` as the first token.

mod derive;
mod emit;
mod expansion;
mod files;
mod functions;
mod names;
mod precedence;
mod program;
mod replay;
mod report;
mod rust_types;
mod splice;
mod suite;
mod token_tree;
mod tokens;
mod written;

use expansion::Expansion;
use proc_macro::TokenStream;

#[proc_macro]
pub fn minilisp(input: TokenStream) -> TokenStream {
    expand(input, program::inline)
}

#[proc_macro]
pub fn include_minilisp(input: TokenStream) -> TokenStream {
    expand(input, program::included)
}

#[proc_macro]
pub fn minilisp_fn(input: TokenStream) -> TokenStream {
    expand(input, functions::expand)
}

#[proc_macro]
pub fn minilisp_tests(input: TokenStream) -> TokenStream {
    expand(input, suite::expand)
}

#[proc_macro_derive(ToValue, attributes(minilisp))]
pub fn derive_to_value(input: TokenStream) -> TokenStream {
    derive::expand(input.into(), rust_types::Way::ToLisp).into()
}

#[proc_macro_derive(FromValue, attributes(minilisp))]
pub fn derive_from_value(input: TokenStream) -> TokenStream {
    derive::expand(input.into(), rust_types::Way::FromLisp).into()
}

fn expand(
    input: TokenStream,
    how: fn(Expansion, proc_macro2::TokenStream) -> proc_macro2::TokenStream,
) -> TokenStream {
    let mut tokens = proc_macro2::TokenStream::from(input).into_iter();
    let krate = tokens.next().into_iter().collect();
    let body = tokens.collect();
    how(Expansion::new(krate, &body), body).into()
}
