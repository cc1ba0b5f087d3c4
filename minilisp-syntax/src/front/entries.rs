//! Cuts what is typed at a REPL into the pieces that run in turn.

use crate::desugar::is_definition;
use crate::reader::{Reader, Syntax};
use crate::source::{Position, Source};

/// Cuts a text into expressions and runs of definitions, for a REPL to take in turn. Each keeps
/// its lines and columns.
pub fn entries(source: &Source) -> Vec<Source> {
    let (mut reader, text) = (Reader::default(), source.text.as_deref().unwrap_or_default());
    let forms = reader.read_text(source.clone()).items;
    let is_pragma = |form| matches!(reader.tree.get(form), Syntax::Pragma(_));
    let are_one_entry = |pair: &[_]| {
        is_pragma(pair[0]) || pair.iter().all(|&form| is_definition(&reader.tree, form))
    };
    let cuts = forms.windows(2).filter(|pair| !are_one_entry(pair));
    // Words without brackets around them are more likely one mistake than several entries.
    if !reader.mistakes.is_empty()
        || reader.is_broken()
        || forms.iter().skip(1).any(|&form| matches!(reader.tree.get(form), Syntax::Operator(_)))
    {
        return vec![source.clone()];
    }
    let (mut offset, mut at) = (0, Position::START);
    let ends =
        cuts.map(|pair| Some(reader.tree.span(pair[0]).end)).chain(forms.last().map(|_| None));
    let piece = |end: Option<Position>| {
        let (first, start) = (offset, at);
        while let Some(c) = text[offset..].chars().next().filter(|_| Some(at) != end) {
            (offset, at) = (offset + c.len_utf8(), at.after(c));
        }
        Source { part: (first..offset, start), ..source.clone() }
    };
    ends.map(piece).collect()
}
