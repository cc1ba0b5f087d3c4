//! Turns a refusal into compiler errors.

use crate::token_tree::compile_error;
use crate::tokens::{Places, Tokens};
use minilisp_syntax::diagnostic::Refusal;
use minilisp_syntax::diagnostic::snippet::Snippets;
use minilisp_syntax::source::Span;
use proc_macro2::TokenStream;
use quote::quote;

/// A span cannot point into a string literal or another file, so a mistake in text is shown in
/// the message, at the literal that holds or names the text.
pub fn errors(refusal: &Refusal, tokens: &Tokens) -> TokenStream {
    let places = Places::new(tokens);
    let snippets = Snippets::new(&refusal.sources);
    let error = |span: Span, message: &str, help: Option<&String>| {
        let (source, help) = (
            refusal.source_of(span),
            help.map(|help| format!("\nhelp: {help}")).unwrap_or_default(),
        );
        if source.text.is_some() {
            let literal = tokens
                .strings
                .iter()
                .find(|string| string.value() == *source.name)
                .or(tokens.strings.first());
            let anchor = literal.map_or_else(proc_macro2::Span::call_site, syn::LitStr::span);
            return compile_error(
                anchor,
                anchor,
                &format!("{message}\n{}{help}", snippets.place(span)),
            );
        }
        let call_site = proc_macro2::Span::call_site();
        let (first, last) = places.ends(span).unwrap_or((call_site, call_site));
        compile_error(first, last, &format!("{message}{help}"))
    };
    let mut errors = TokenStream::new();
    for mistake in &refusal.diagnostics {
        errors.extend(error(mistake.span, &mistake.message, mistake.help.as_ref()));
        // A procedural macro has no way to attach a second place to an error.
        errors.extend(
            mistake
                .related
                .iter()
                .map(|related| error(related.span, &format!("note: {}", related.message), None)),
        );
    }
    let omitted = refusal.omitted_note().into_iter();
    quote! { #errors #(::core::compile_error! { #omitted })* }
}
