//! Small questions about Rust tokens, and errors on them.

use proc_macro2::{Delimiter, Group, TokenStream, TokenTree};
use quote::{quote, quote_spanned};

pub fn is_punct(token: &TokenTree, symbol: char) -> bool {
    matches!(token, TokenTree::Punct(punct) if punct.as_char() == symbol)
}

pub fn starts_with_name(group: &Group, name: &str) -> bool {
    matches!(ungrouped(group.stream()).next(), Some(TokenTree::Ident(first)) if first == name)
}

/// The tokens of a stream, or of the fragment that `macro_rules!` forwarded as its start.
pub fn ungrouped(stream: TokenStream) -> impl Iterator<Item = TokenTree> {
    match stream.clone().into_iter().next() {
        Some(TokenTree::Group(group)) if group.delimiter() == Delimiter::None => {
            group.stream().into_iter()
        }
        _ => stream.into_iter(),
    }
}

/// rustc underlines from the first token of the call to its last.
pub fn compile_error(
    first: proc_macro2::Span,
    last: proc_macro2::Span,
    message: &str,
) -> TokenStream {
    let (name, arguments) =
        (quote_spanned!(first=> compile_error!), quote_spanned!(last=> { #message }));
    quote! { #name #arguments }
}

/// The user's place, for errors, but the macro's own code, for lints.
pub fn generated_at(span: proc_macro2::Span) -> proc_macro2::Span {
    proc_macro2::Span::call_site().located_at(span)
}

/// The same tokens, all at one place.
pub fn respanned(tokens: TokenStream, span: proc_macro2::Span) -> TokenStream {
    let respan = |mut token| {
        if let TokenTree::Group(group) = &token {
            token = Group::new(group.delimiter(), respanned(group.stream(), span)).into();
        }
        token.set_span(span);
        token
    };
    tokens.into_iter().map(respan).collect()
}

/// Whether an identifier stands anywhere among some tokens.
pub fn has_word(tokens: TokenStream, word: &str) -> bool {
    tokens.into_iter().any(|token| match token {
        TokenTree::Ident(name) => name == word,
        TokenTree::Group(group) => has_word(group.stream(), word),
        TokenTree::Punct(_) | TokenTree::Literal(_) => false,
    })
}

/// `#[allow(deprecated)]` if the user's tokens allow or expect that lint anywhere. Generated code
/// repeats their types, but may not allow it unasked: under `forbid` that would be an error.
pub fn allowance_for_deprecated(tokens: TokenStream) -> TokenStream {
    fn allows(tokens: TokenStream) -> bool {
        let mut is_after_level = false;
        tokens.into_iter().any(|token| {
            let is_level =
                matches!(&token, TokenTree::Ident(name) if name == "allow" || name == "expect");
            match (token, std::mem::replace(&mut is_after_level, is_level)) {
                (TokenTree::Group(lints), true) => has_word(lints.stream(), "deprecated"),
                (TokenTree::Group(group), false) => allows(group.stream()),
                _ => false,
            }
        })
    }
    if allows(tokens) { quote!(#[allow(deprecated)]) } else { TokenStream::new() }
}
