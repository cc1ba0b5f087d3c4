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
mod native;
mod native_call;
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

    fn expanded(block: &str) -> String {
        let body: TokenStream = block.parse().unwrap();
        without_spaces(
            &functions::expand(Expansion::new(quote::quote!(minilisp), &body), body).to_string(),
        )
    }

    /// The lines of a sample, without their comments.
    fn assert_has_lines(expanded: &str, sample: &str) {
        let code: Vec<_> = sample.lines().filter_map(|line| line.split("//").next()).collect();
        assert!(code.len() > 3);
        for line in code {
            assert!(expanded.contains(&without_spaces(line)), "{line}\nis not in\n{expanded}");
        }
    }

    #[test]
    fn the_sample_of_native_code_in_the_manual_is_what_the_macro_writes() {
        let manual = include_str!("../../docs/native.md");
        let between = |start, end| manual.split(start).nth(1).unwrap().split(end).next().unwrap();
        assert_has_lines(
            &expanded(between("minilisp_fn! {\n", "\n}\n")),
            between("```rust,ignore\n", "```"),
        );
    }

    #[test]
    fn a_pipeline_whose_result_is_no_list_makes_none() {
        for pipeline in [
            "(sum (map add1 (filter even? l)))",
            "(pipe (range 0 n) (map (max 3)) (take-while (lambda (k) (< k 9))) (drop 1) length)",
            "(foldr - 0 (drop 1 l))",
            "(head (map snd (zip l (reverse l))))",
            "(head (flat-map (range 0) (take 5 l)))",
            "(last (filter-map (lambda (k) (find odd? [k, n])) (append (range 0 n) l)))",
            "(nth 2 (map (lambda ((i, (a, b))) (+ i a b)) (enumerate (zip (range 0 n) l))))",
            "(unwrap-or 0 (max-by abs (drop-while even? (map (lambda (k) (/ n k)) l))))",
            "(if (member? n (map sub1 l)) (count odd? l) (foldl gcd 0 (repeat n 6)))",
        ] {
            let rust = expanded(&format!(
                "#[minilisp(native)] fn f(l: &[i64], n: i64) -> i64 {{ {pipeline} }}"
            ));
            let module = rust.split("mod__minilisp").nth(1).unwrap().split("fnf(").next().unwrap();
            assert!(
                !["compile_error", "Collector", "keep", "asLoad"]
                    .iter()
                    .any(|word| module.contains(word)),
                "{pipeline}\n{module}"
            );
        }
        assert!(expanded("fn f(l: &[i64]) -> Vec<i64> { (map add1 l) }").contains("Collector"));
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
        assert_has_lines(&expanded, &samples.concat());
    }
}
