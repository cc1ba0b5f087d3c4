//! `minilisp_tests!`: each test becomes a `#[test]` function.

use crate::emit::{self, option, variant};
use crate::expansion::{Expansion, Outcome, hidden_name};
use crate::replay::Setting;
use crate::token_tree::{is_punct, starts_with_name, ungrouped};
use minilisp_syntax::desugar::Ending;
use minilisp_syntax::front::suite::{self, Expected};
use minilisp_syntax::reader::SyntaxId;
use minilisp_syntax::source::Position;
use proc_macro2::{Delimiter, Group, Ident, TokenStream, TokenTree};
use quote::quote;
use std::collections::HashMap;

/// A top-level form, with the attributes before it and the numbers of the splices in it.
struct Form {
    id: SyntaxId,
    attributes: Vec<Group>,
    splices: std::ops::Range<usize>,
}

struct Test {
    name: String,
    function: Ident,
    at: Position,
    expected: Expected,
    attributes: Vec<Group>,
    splices: Vec<usize>,
}

pub fn expand(mut expansion: Expansion, body: TokenStream) -> TokenStream {
    if expansion.is_in_editor {
        return expansion.placeholder(Vec::new()).items;
    }
    let forms = read(&mut expansion, body);
    let ids: Vec<_> = forms.iter().map(|form| form.id).collect();
    let pragmas = ids.len() - expansion.front.read_pragmas(&ids).len();
    let (mut tests, mut shared_splices, mut names) = (Vec::new(), Vec::new(), HashMap::new());
    for Form { id, attributes, splices } in forms.into_iter().skip(pragmas) {
        match expansion.front.read_suite_form(id, !attributes.is_empty(), &mut names) {
            Some(suite::Test { name, place, expected, .. }) => {
                let splices = shared_splices.iter().copied().chain(splices).collect();
                tests.push(Test {
                    function: function_name(&name),
                    name,
                    at: place.start,
                    expected,
                    attributes,
                    splices,
                });
            }
            None => shared_splices.extend(splices),
        }
    }
    let origin = expansion.tokens.origin(&mut expansion.front.reader);
    emit(
        &expansion.check(Setting::Items, |front| front.check(Ending::Exports(None, origin))),
        &tests,
    )
}

/// Attributes are Rust's, so they are taken out before the reader sees them.
fn read(expansion: &mut Expansion, body: TokenStream) -> Vec<Form> {
    let (mut forms, mut attributes, mut chunk) = (Vec::new(), Vec::new(), TokenStream::new());
    let mut tokens = body.into_iter().peekable();
    while let Some(token) = tokens.next() {
        let is_group = |token: &TokenTree, delimiter| matches!(token, TokenTree::Group(group) if group.delimiter() == delimiter);
        // A doc comment arrives as an attribute too, but is only a comment.
        let starts_attribute = is_punct(&token, '#')
            && !token.span().source_text().is_some_and(|text| text.starts_with('/'));
        if let Some(TokenTree::Group(attribute)) =
            tokens.next_if(|next| starts_attribute && is_group(next, Delimiter::Bracket))
        {
            attributes.push(attribute);
            continue;
        }
        let ends_form = is_group(&token, Delimiter::Parenthesis) || tokens.peek().is_none();
        chunk.extend([token]);
        if ends_form {
            let first_splice = expansion.tokens.splices.len();
            let ids = expansion.read_forms(std::mem::take(&mut chunk)).items;
            let splices = first_splice..expansion.tokens.splices.len();
            forms.extend(ids.iter().map(|&id| Form {
                id,
                attributes: Vec::new(),
                splices: splices.clone(),
            }));
            if let Some(last) = forms.last_mut() {
                last.attributes.append(&mut attributes);
            }
        }
    }
    forms
}

fn function_name(name: &str) -> Ident {
    let (name, span) = (suite::plain_name(name), proc_macro2::Span::call_site());
    match &*name {
        "_" | "self" | "Self" | "super" | "crate" => Ident::new(&format!("{name}_"), span),
        _ if syn::parse_str::<Ident>(&name).is_err() || name == "gen" => {
            Ident::new_raw(&name, span)
        }
        _ => Ident::new(&name, span),
    }
}

/// They are not passed on to Rust. The last two matter only in marking, and are taken so that a test can be pasted.
const OWN_ATTRIBUTES: [&str; 5] = ["max_steps", "cases", "within", "points", "hidden"];

/// The Rust expression in the last `#[name(...)]`.
fn argument(attributes: &[Group], name: &str, example: &str) -> Option<TokenStream> {
    let attribute = attributes.iter().rfind(|attribute| starts_with_name(attribute, name))?;
    Some(match ungrouped(attribute.stream()).nth(1) {
        Some(TokenTree::Group(argument)) => crate::precedence::protect(argument.stream()),
        _ => crate::token_tree::compile_error(
            attribute.span(),
            attribute.span(),
            &format!("write `#[{name}({example})]`"),
        ),
    })
}

fn emit(outcome: &Outcome, tests: &[Test]) -> TokenStream {
    let (krate, items) = (&outcome.krate, &outcome.items);
    let (Some(checked), Some(first)) = (&outcome.checked, tests.first()) else {
        return items.clone();
    };
    let (suite, tables) = (hidden_name(&first.function, first.at), emit::tables(krate, checked));
    let (all_splices, replay): (Vec<_>, _) = (outcome.splices().collect(), outcome.replay.iter());
    let forks = checked.forks.iter().map(|fork| fork.0);
    let functions = tests.iter().enumerate().map(
        |(fork, Test { name, function, expected, attributes, splices, .. })| {
            let max_steps = option(argument(attributes, "max_steps", "1_000"));
            let cases = option(argument(attributes, "cases", "100"));
            let within = option(
                argument(attributes, "within", "1e-9")
                    .map(|amount| quote!(::core::convert::From::from(#amount))),
            );
            let attributes = attributes
                .iter()
                .filter(|attribute| {
                    !OWN_ATTRIBUTES.iter().any(|own| starts_with_name(attribute, own))
                })
                .map(|attribute| attribute.stream())
                .map(|inside| quote!(#[#inside]));
            let expected = match expected {
                Expected::Value => quote!(Value),
                Expected::Agreement => quote!(Agreement),
                Expected::Output => quote!(Output),
                Expected::Term => quote!(Term),
                Expected::Error(rule) => {
                    let rule = variant(*rule);
                    quote!(Error(#krate::Rule::#rule))
                }
            };
            let values = splices.iter().map(|&index| &all_splices[index]);
            quote! {
                #[test]
                #(#attributes)*
                fn #function() {
                    #krate::__private::Suite::run(
                        &#suite,
                        &#krate::__private::Test {
                            name: #name,
                            fork: #fork,
                            expected: #krate::__private::Expected::#expected,
                            max_steps: #max_steps,
                            cases: #cases,
                            within: #within,
                        },
                        [#((#splices, #values)),*],
                    );
                }
            }
        },
    );
    quote! {
        #items
        #(const _: () = { #replay };)*
        static #suite: #krate::__private::Suite = #krate::__private::Suite { tables: #tables, forks: &[#(#forks),*] };
        #(#functions)*
    }
}
