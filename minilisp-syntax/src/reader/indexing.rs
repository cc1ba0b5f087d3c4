//! `lines[0]` is two items in MiniLisp. Whatever goes wrong there is explained as an index.

use super::{Bracket, OpenGroup, Reader, Syntax, SyntaxId};
use crate::diagnostic::Diagnostic;
use crate::language::builtins::Special;
use crate::source::Span;

const MOST_REMEMBERED: usize = 100;

pub struct Indexing {
    /// From the list to the closing bracket.
    span: Span,
    /// The opening bracket of the form that it stands in.
    form: Option<Span>,
    help: String,
}

impl Reader {
    /// The item that a bracket which opens at `span` would index in another language.
    pub(super) fn indexed_item(&self, bracket: Bracket, span: Span) -> Option<SyntaxId> {
        if bracket != Bracket::Square || self.item_end != Some(Span::point(span.source, span.start))
        {
            return None;
        }
        let item = *self.items.last()?;
        let may_be_list = match self.tree.get(item) {
            Syntax::Name(name) => Special::named(self.tree.spelling(name)).is_none(),
            Syntax::Group(group) => group.bracket == Bracket::Round,
            Syntax::Select(..) | Syntax::Splice(_) => true,
            _ => false,
        };
        may_be_list.then_some(item)
    }

    /// Looks at a group that closes at `end`.
    pub(super) fn note_indexing(&mut self, group: &OpenGroup, end: Span) {
        if let (Some(list), &[index], None) =
            (group.indexed, &self.items[group.first_item..], group.segment)
            && self.indexings.len() < MOST_REMEMBERED
        {
            let (shown_list, shown_index) = (self.tree.quote(&[list]), self.tree.quote(&[index]));
            self.indexings.push(Indexing {
                span: self.tree.span(list).to(end),
                form: self.open.last().map(|form| form.span),
                help: format!(
                    "square brackets do not index: an item of a list is `(nth {shown_index} {shown_list})`, one of an array `(array-get {shown_index} {shown_list})`, and an entry of a dictionary `(get key d)`"
                ),
            });
        }
    }

    /// Gives the mistakes in and around an index the help for that.
    pub fn explain_indexings(&mut self) {
        for Indexing { span, form, help } in &self.indexings {
            for mistake in self.mistakes.listed_mut() {
                let start = Span::point(mistake.span.source, mistake.span.start);
                let is_on_list_alone =
                    mistake.span.start == span.start && mistake.span.end < span.end;
                let is_on_form = form.is_some_and(|form| form.start == start.start)
                    && mistake.span.contains(*span);
                if (span.contains(start) && start.start < span.end && !is_on_list_alone)
                    || is_on_form
                {
                    mistake.help = Some(help.clone());
                }
            }
        }
    }

    /// For a program that is accepted all the same.
    pub fn indexing_warnings(&self) -> Vec<Diagnostic> {
        let warning = |Indexing { span, help, .. }: &Indexing| {
            Diagnostic::new(
                *span,
                "this is two items, the second a list; if that is meant, put a space between them",
            )
            .help(help)
        };
        self.indexings.iter().map(warning).collect()
    }
}
