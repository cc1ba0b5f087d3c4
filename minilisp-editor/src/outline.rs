//! The definitions and the tests of a file.

use minilisp_syntax::front::Analysis;
use minilisp_syntax::front::suite::test_word;
use minilisp_syntax::reader::{Syntax, SyntaxId, Tree};
use minilisp_syntax::source::Span;

#[derive(Clone, Copy)]
pub enum Kind {
    Function,
    Value,
    Test,
}

pub struct Entry {
    pub name: String,
    pub kind: Kind,
    pub name_span: Span,
    pub span: Span,
}

pub fn outline(analysis: &Analysis) -> Vec<Entry> {
    let (tree, mut entries) = (&analysis.tree, Vec::new());
    for &form in &analysis.forms {
        let (kind, pattern) = match tree.form(form) {
            Some(("define", &[target, ref value @ ..])) => match tree.spaced_items(target) {
                Some(&[name, ..]) => (Kind::Function, name),
                _ if matches!(value, &[only] if matches!(tree.form(only), Some(("lambda", _)))) => {
                    (Kind::Function, target)
                }
                _ => (Kind::Value, target),
            },
            Some((_, &[name, ..])) if test_word(tree, form).is_some() => (Kind::Test, name),
            _ => continue,
        };
        let entry = |(name, name_span): (&str, Span)| Entry {
            name: name.to_owned(),
            kind,
            name_span,
            span: tree.span(form).to(name_span),
        };
        entries.extend(names_in(tree, pattern).into_iter().map(entry));
    }
    entries
}

fn names_in(tree: &Tree, pattern: SyntaxId) -> Vec<(&str, Span)> {
    let (mut names, mut pending) = (Vec::new(), vec![pattern]);
    while let Some(item) = pending.pop() {
        match tree.get(item) {
            Syntax::Group(group) => pending.extend(tree.items(group).iter().rev()),
            _ => names.extend(
                tree.word(item).filter(|&name| name != "_").map(|name| (name, tree.span(item))),
            ),
        }
    }
    names
}
