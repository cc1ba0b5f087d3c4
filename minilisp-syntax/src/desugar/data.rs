//! Records, fields, variants, `str` and `error` with a message.

use super::names::Meaning;
use super::{Build, Desugarer};
use crate::ast::library::Function;
use crate::ast::{Labels, Node, Raise, Text};
use crate::diagnostic::{Diagnostic, excerpt};
use crate::language::builtins::Builtin;
use crate::reader::{Symbol, Syntax, SyntaxId};
use crate::source::Span;
use std::collections::HashMap;

impl Desugarer<'_> {
    pub(super) fn text(&mut self, symbol: Symbol) -> Text {
        self.text_of(self.tree.spelling(symbol))
    }

    pub(super) fn text_of(&mut self, spelling: &std::sync::Arc<str>) -> Text {
        let texts = &mut self.out.core.texts;
        *self.texts.entry(spelling.clone()).or_insert_with(|| {
            texts.push(spelling.clone());
            Text(texts.len() as u32 - 1)
        })
    }

    /// `(x: a, y: b)` and `(x: a, ..base)`.
    pub(super) fn record(&mut self, entries: &[SyntaxId], span: Span) {
        match self.record_parts(entries) {
            Ok((build, values)) => {
                self.each(&values);
                self.then(build, span);
            }
            Err(mistake) => {
                self.malformed(entries, *mistake);
                self.stand_in(span);
            }
        }
    }

    /// What builds a record or a record case, and from which forms.
    pub(super) fn record_parts(
        &mut self,
        entries: &[SyntaxId],
    ) -> Result<(Build, Vec<SyntaxId>), Box<Diagnostic>> {
        let (tree, labels) = (self.tree, Labels(self.out.core.labels.len() as u32));
        let (mut seen, mut values, mut has_base) = (HashMap::new(), Vec::new(), false);
        for (index, &entry) in entries.iter().enumerate() {
            let Syntax::Entry(label, value) = tree.get(entry) else {
                let mistake =
                    Diagnostic::new(tree.span(entry), "every part of a record has a label");
                return Err(mistake
                    .help("write `name: value`; a tuple has no labels at all")
                    .into());
            };
            let place = tree.span(label);
            match tree.get(label) {
                Syntax::Label(name) => {
                    if let Some(first) = seen.insert(name, place) {
                        let message =
                            format!("the field `{}` is given twice", excerpt(tree.spelling(name)));
                        let mistake = Diagnostic::new(place, message)
                            .related(first, "it is first given here");
                        return Err(mistake.help("remove one of them").into());
                    }
                    let name = self.text(name);
                    self.out.core.labels.push(name);
                    self.out.label_spans.push(place);
                }
                _ if index == 0 || index + 1 < entries.len() => {
                    let mistake = Diagnostic::new(
                        tree.span(entry),
                        "the record to copy comes last, after the fields that change",
                    );
                    return Err(mistake.help("write `(x: 1, ..base)`").into());
                }
                _ => has_base = true,
            }
            values.push(value);
        }
        let build = if has_base { Build::Update } else { Build::Record };
        Ok((build(labels, values.len()), values))
    }

    /// `p.x.y`, and `.x.y`, which is `(lambda (r) r.x.y)`.
    pub(super) fn select(&mut self, whole: SyntaxId) {
        let (tree, mut base, mut fields) = (self.tree, whole, Vec::new());
        while let Syntax::Select(inner, name) = tree.get(base) {
            fields.push((self.text(name), tree.span(base)));
            base = inner;
        }
        let parameter = matches!(tree.get(base), Syntax::Hole).then(|| self.new_binder("r".into()));
        match parameter {
            Some(binder) => self.leaf(Node::Var(binder), tree.span(whole)),
            None => self.each(&[base]),
        }
        fields.into_iter().rev().for_each(|(name, span)| self.then(Build::Field(name), span));
        parameter.into_iter().for_each(|binder| self.then(Build::Lambda(binder), tree.span(whole)));
    }

    pub(super) fn variant(&mut self, tag: Symbol, parts: &[SyntaxId], span: Span) {
        let tag = self.text(tag);
        self.each(parts);
        self.then(Build::Variant(tag, parts.len()), span);
    }

    pub(super) fn concat(&mut self, operands: &[SyntaxId], span: Span) {
        self.each(operands);
        self.then(Build::Concat(operands.len()), span);
    }

    /// `error` with operands. Unless a string comes first, it raises before they are evaluated.
    pub(super) fn error(&mut self, head: Span, operands: &[SyntaxId], span: Span) {
        let tree = self.tree;
        let inner_head = tree.form(operands[0]).and_then(|(name, _)| tree.find_symbol(name));
        let is_str = |symbol| {
            matches!(self.meaning(symbol), Meaning::Builtin(Builtin::Library(Function::Str)))
        };
        match (tree.get(operands[0]), inner_head.is_some_and(is_str), operands) {
            (Syntax::String(_), _, [_]) | (_, true, [_]) => self.each(operands),
            (Syntax::String(_), ..) | (_, true, _) => self.concat(operands, span),
            _ => {
                self.leaf(Node::Raise(Raise::ErrorWithOperands), head);
                return self.fold(operands, Build::Apply, span);
            }
        }
        self.then(Build::Error, span);
    }
}
