//! What to say about the item under the pointer.

use crate::cursor::{items_at, nodes_of};
use crate::reference;
use minilisp_syntax::ast::Binder;
use minilisp_syntax::front::Analysis;
use minilisp_syntax::reader::Syntax;
use minilisp_syntax::source::{Lines, Position, Span};

pub struct Hover {
    pub span: Span,
    /// Such as `n : Int`.
    pub code: String,
    /// Plain text, with backticks around code.
    pub help: Option<String>,
}

pub fn hover(analysis: &Analysis, at: Position) -> Option<Hover> {
    let (tree, item) = (&analysis.tree, *items_at(analysis, at).last()?);
    let span = tree.span(item);
    if let Some(binder) = analysis.binder_at(span) {
        let name = analysis.core.name(binder);
        let code =
            type_of_name(analysis, binder).map_or(name.to_owned(), |ty| format!("{name} : {ty}"));
        return Some(Hover { span, code, help: help_for(analysis, binder) });
    }
    if let Some(name) = tree.word(item) {
        let article = reference::article(name)?;
        return Some(Hover {
            span,
            code: format!("{} : {}", article.shape, article.ty),
            help: Some(article.help.to_owned()),
        });
    }
    let ty = nodes_of(analysis, span)
        .find_map(|node| analysis.type_of(node))
        .filter(|_| analysis.has_types_at(span))?;
    let code = match tree.get(item) {
        Syntax::Select(..) => format!("{} : {ty}", tree.quote(&[item])),
        _ => ty,
    };
    Some(Hover { span, code, help: None })
}

pub(crate) fn type_of_name(analysis: &Analysis, binder: Binder) -> Option<String> {
    let is_inferred = analysis.place_of(binder).is_none_or(|place| analysis.has_types_at(place));
    is_inferred.then(|| analysis.type_of_binder(binder))?
}

fn help_for(analysis: &Analysis, binder: Binder) -> Option<String> {
    match analysis.place_of(binder) {
        Some(place) => comment_above(analysis, place),
        None => Some("The host defines it.".to_owned()),
    }
}

/// The comments on the lines just above the `define` of the name at `place`, without their marks.
fn comment_above(analysis: &Analysis, place: Span) -> Option<String> {
    let text = analysis.core.sources[place.source.0 as usize].code();
    let lines = Lines::new(text);
    let line_before =
        |at: Position| &text[lines.offset(Position { column: 1, ..at })..lines.offset(at)];
    let before: String = line_before(place.start).split_whitespace().collect();
    if !matches!(&*before, "(define" | "(define(") {
        return None;
    }
    let (mut line, mut found) = (place.start.line, Vec::new());
    for comment in analysis
        .comments
        .iter()
        .rev()
        .filter(|comment| comment.source == place.source && comment.end < place.start)
    {
        if comment.end.line + 1 != line || !line_before(comment.start).trim().is_empty() {
            break;
        }
        found.push(without_marks(&text[lines.offset(comment.start)..lines.offset(comment.end)]));
        line = comment.start.line;
    }
    found.reverse();
    (!found.is_empty()).then(|| found.join("\n"))
}

fn without_marks(comment: &str) -> String {
    match comment.strip_prefix("/*").and_then(|inside| inside.strip_suffix("*/")) {
        Some(inside) => {
            let lines = inside.lines().map(|line| line.trim_start().trim_start_matches('*').trim());
            lines.collect::<Vec<_>>().join("\n").trim().to_owned()
        }
        None => comment.trim_start_matches([';', '/']).trim().to_owned(),
    }
}
