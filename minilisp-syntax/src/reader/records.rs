//! Reads labels, `..` and fields.

use super::{Bracket, OpenGroup, Reader, Syntax, SyntaxId, normalize_name};
use crate::diagnostic::Diagnostic;
use crate::source::Span;

impl Reader {
    pub(super) fn is_label(&self, item: SyntaxId) -> bool {
        matches!(self.tree.get(item), Syntax::Label(_) | Syntax::Dots)
    }

    /// `.name` selects from the item that it touches, or else is a function.
    pub(super) fn field(&mut self, name: &str, span: Span) {
        let symbol = self.tree.intern(&normalize_name(name));
        let touches = self.item_end == Some(Span::point(span.source, span.start));
        let base = self.items.last().copied().filter(|&base| {
            touches && !self.is_label(base) && !matches!(self.tree.get(base), Syntax::Operator(_))
        });
        let Some(base) = base else {
            let hole = self.tree.push(Syntax::Hole, Span::point(span.source, span.start));
            return self.atom(Syntax::Select(hole, symbol), span);
        };
        self.items.pop();
        let whole = self.tree.span(base).to(span);
        match self.tree.get(base) {
            Syntax::Int(_)
            | Syntax::BigInt(_)
            | Syntax::Float(_)
            | Syntax::Bool(_)
            | Syntax::String(_)
            | Syntax::Tag(_) => {
                let mistake =
                    Diagnostic::new(whole, format!("`{}` has no fields", self.tree.quote(&[base])));
                self.invalid(
                    mistake.help(
                        "only a record has them; a function goes first, as in `(upper \"a\")`",
                    ),
                );
            }
            Syntax::Invalid | Syntax::Spoiled(_) => self.atom(Syntax::Invalid, whole),
            _ => self.atom(Syntax::Select(base, symbol), whole),
        }
        self.item_end = Some(Span::point(span.source, span.end));
    }

    /// Makes one item of a label and its value. Says whether the group's last segment has a
    /// label at all.
    pub(super) fn labelled_segment(&mut self, group: &mut OpenGroup) -> bool {
        let start = group.segment.unwrap_or(group.first_item);
        let items = &self.items[start..];
        let Some(at) = items.iter().position(|&item| self.is_label(item)) else { return false };
        let label = items[at];
        let next_label = items[at + 1..].iter().find(|&&item| self.is_label(item));
        let mistake = match (&items[at + 1..], next_label) {
            _ if at > 0 || group.bracket == Bracket::Square => self.stray_label(label),
            (&[value], None) => {
                let span = self.tree.span(label).to(self.tree.span(value));
                self.items.truncate(start);
                self.items.push(self.tree.push(Syntax::Entry(label, value), span));
                group.segment.get_or_insert(start);
                return true;
            }
            ([], _) if matches!(self.tree.get(label), Syntax::Dots) => {
                Diagnostic::new(self.tree.span(label), "`..` needs a record to copy").help(
                    "write `(name: value, ..base)`; a record case takes other fields without `..`",
                )
            }
            ([], _) => Diagnostic::new(self.tree.span(label), "this field has no value")
                .help("write `(name: value)`, or `(name: value, ..base)` to copy a record"),
            (_, Some(&next)) => {
                Diagnostic::new(self.tree.span(next), "fields are separated by commas")
                    .help("write `(x: 1, y: 2)`")
            }
            (values, None) => {
                Diagnostic::new(self.tree.span_of_all(values), "this field has more than one value")
                    .help(format!(
                        "a call needs its own parentheses, `{}`",
                        self.tree.quote_as_call(values)
                    ))
            }
        };
        if !group.spoiled && !items.iter().any(|&item| self.tree.is_invalid(item)) {
            self.mistakes.push(mistake);
        }
        group.spoiled = true;
        true
    }

    pub(super) fn stray_label(&self, label: SyntaxId) -> Diagnostic {
        let what = if matches!(self.tree.get(label), Syntax::Dots) { "`..`" } else { "a label" };
        Diagnostic::new(self.tree.span(label), format!("{what} belongs in a record")).help(
            "a record has parentheses of its own, and commas: `(x: 1, y: 2)`, or `(x: 1, ..base)`",
        )
    }
}
