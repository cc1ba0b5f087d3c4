//! `minilisp!` and `include_minilisp!`.

use crate::expansion::Expansion;
use crate::replay::Setting;
use crate::splice;
use minilisp_syntax::diagnostic::Diagnostic;
use minilisp_syntax::front::Checked;
use minilisp_syntax::source::{Position, Source, Span};
use proc_macro2::TokenStream;
use syn::LitStr;

pub fn inline(mut expansion: Expansion, body: TokenStream) -> TokenStream {
    if let Some(literal) = only_string(body.clone()) {
        return string(expansion, literal);
    }
    if expansion.is_in_editor {
        return expansion.placeholder(splice::find_all(body)).program();
    }
    let forms = expansion.read_forms(body);
    expansion.check(Setting::Expression, |front| front.program(&forms)).program()
}

pub fn included(mut expansion: Expansion, body: TokenStream) -> TokenStream {
    let path = expansion.tokens.files.borrow_mut().path(body);
    let place = expansion.place(path.as_ref().map_or_else(syn::Error::span, LitStr::span));
    let loaded = match &path {
        Ok(path) => expansion.tokens.files.borrow_mut().load(&path.value()),
        Err(error) => Err(error.to_string()),
    };
    let reader = &mut expansion.front.reader;
    let forms = match loaded.map_err(|problem| reader.give_up(Diagnostic::new(place, problem))) {
        Ok(source) => reader.read_text(source),
        _ => reader.finish(place),
    };
    expansion.tokens.strings.extend(path);
    expansion.check(Setting::Expression, |front| front.program(&forms)).program()
}

/// Parsing copies every token, so a program that starts otherwise is not tried.
fn only_string(body: TokenStream) -> Option<LitStr> {
    let mut tokens = body.into_iter();
    let first = tokens.next()?;
    let is_bracketed = matches!(&first, proc_macro2::TokenTree::Group(group) if group.delimiter() != proc_macro2::Delimiter::None);
    if is_bracketed
        || !tokens
            .enumerate()
            .all(|(index, token)| index == 0 && crate::token_tree::is_punct(&token, ','))
    {
        return None;
    }
    syn::parse2(first.into()).ok()
}

fn string(mut expansion: Expansion, literal: LitStr) -> TokenStream {
    let place = expansion.place(literal.span());
    let forms = expansion.front.reader.read_text(Source::new("the string", &literal.value()));
    let written = literal.token().to_string();
    expansion.tokens.strings.push(literal);
    let mut outcome = expansion.check(Setting::Expression, |front| front.program(&forms));
    if let Some(checked) = &mut outcome.checked {
        relocate(checked, forms.origin, place, &written);
    }
    outcome.program()
}

/// Makes run-time errors in a string point into the `.rs` file. Escapes shift the text, so a
/// string that has any is pointed at as a whole.
fn relocate(checked: &mut Checked, text: Span, literal: Span, written: &str) {
    let is_verbatim = written.starts_with('r') || !written.contains('\\');
    let first_column = literal.start.column + written.find('"').unwrap_or_default() as u32 + 1;
    for span in checked.core.spans.iter_mut().filter(|span| span.source == text.source) {
        let at = match span.start {
            _ if !is_verbatim => literal.start,
            Position { line: 1, column } => {
                Position { line: literal.start.line, column: first_column + column - 1 }
            }
            Position { line, column } => Position { line: literal.start.line + line - 1, column },
        };
        *span = Span::point(literal.source, at);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use quote::quote;

    /// Outside a macro, quoted tokens have empty spans at 1:1, as they do in rust-analyzer.
    #[test]
    fn tokens_without_positions_give_a_placeholder_that_keeps_the_splices() {
        let body = quote! { (f -1 [{limit}]) };
        let expanded = inline(Expansion::new(quote!(lisp), &body), body).to_string();
        for part in ["const _ : () = :: core :: panic !", "Splice :: new (limit)", "stand_in ()"] {
            assert!(expanded.contains(part), "{expanded}");
        }
    }
}
