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

#[cfg(test)]
mod tests {
    use super::*;
    use proc_macro2::TokenStream;

    fn without_spaces(code: &str) -> String {
        code.split_whitespace().collect()
    }

    #[test]
    fn the_sample_expansions_in_the_manual_are_what_the_macros_write() {
        let manual = include_str!("../../docs/checking-rust-types.md");
        let blocks = manual.split("```rust,ignore\n").skip(1);
        let blocks: Vec<_> = blocks.filter_map(|rest| rest.split("```").next()).collect();
        let [declaration, function, samples @ ..] = &blocks[..] else { panic!("no samples") };
        let tokens = |code: &str| code.parse::<TokenStream>().unwrap();
        let body = tokens(function);
        let mut expanded = derive::expand(tokens(declaration), rust_types::Way::ToLisp);
        expanded.extend(functions::expand(Expansion::new(tokens("minilisp"), &body), body));
        let expanded = without_spaces(&expanded.to_string())
            .replace("__minilisp::__private::", "")
            .replace("__", "");
        let lines = samples.iter().flat_map(|sample| sample.lines());
        let code: Vec<_> = lines.filter_map(|line| line.split("//").next()).collect();
        assert!(code.len() > 10);
        for line in code {
            assert!(expanded.contains(&without_spaces(line)), "{line}\nis not in\n{expanded}");
        }
    }
}
