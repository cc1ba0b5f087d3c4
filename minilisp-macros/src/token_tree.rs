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
