//! What stands at a position.

use minilisp_syntax::ast::NodeId;
use minilisp_syntax::front::Analysis;
use minilisp_syntax::reader::{Syntax, SyntaxId};
use minilisp_syntax::source::{Position, Span};

/// The items around a position of the analysed source, outermost first. An atom includes its end.
pub fn items_at(analysis: &Analysis, at: Position) -> Vec<SyntaxId> {
    let (tree, mut path) = (&analysis.tree, Vec::new());
    let mut candidates = analysis.forms.clone();
    loop {
        let is_group = |item| matches!(tree.get(item), Syntax::Group(_));
        let covers = |&item: &SyntaxId| {
            let Span { start, end, .. } = tree.span(item);
            start <= at && start < end && (at < end || (at == end && !is_group(item)))
        };
        let Some(item) = candidates.into_iter().rfind(covers) else { return path };
        path.push(item);
        candidates = match tree.get(item) {
            Syntax::Group(group) => tree.items(group).to_vec(),
            Syntax::Entry(label, value) => vec![label, value],
            Syntax::Select(base, _) if at < tree.span(base).end => vec![base],
            Syntax::Pragma(inner) => vec![inner],
            _ => Vec::new(),
        };
    }
}

/// The nodes that were made for the text at `span`, outermost first.
pub fn nodes_of(analysis: &Analysis, span: Span) -> impl Iterator<Item = NodeId> {
    let spans = &analysis.core.spans;
    (0..spans.len() as u32).rev().map(NodeId).filter(move |node| spans[node.index()] == span)
}
