//! Reads on after brackets that do not balance.
//!
//! A line that starts at the margin starts a new top-level form, so all that is open ends there.
//! What the *damaged* form was meant to be is a guess, so nothing more is said about its shape or its
//! types. The other forms are checked as usual.

use super::{Bracket, Reader, Syntax};
use crate::diagnostic::Diagnostic;
use crate::source::{Position, Span};

const END_OF_SOURCE: Position = Position { line: u32::MAX, column: 1 };

/// The closing brackets of one source that fit no opening one.
#[derive(Default)]
pub struct Misfits {
    mistakes: Vec<Diagnostic>,
    /// How many other mistakes came before the first. Those after it may only follow from it.
    earlier_mistakes: usize,
}

impl Misfits {
    pub fn take_first(&mut self) -> Option<Diagnostic> {
        std::mem::take(&mut self.mistakes).into_iter().next()
    }
}

impl Reader {
    /// A closing bracket that does not close the innermost group.
    pub(super) fn close_misfit(&mut self, bracket: Bracket, span: Span) {
        // It makes up for one that is missing above, so the form that it follows is not to blame.
        if self.abandoned > 0 && self.abandoned == self.open.len() {
            return;
        }
        if self.misfits.mistakes.is_empty() {
            self.misfits.earlier_mistakes = self.mistakes.listed_mut().len();
        }
        let Some(group) = self.open.last() else {
            let mistake = Diagnostic::new(span, format!("unexpected `{}`", bracket.close()));
            return self
                .misfits
                .mistakes
                .push(mistake.help("every bracket before it is already closed; delete it"));
        };
        let (opened, expected) = (group.bracket.open(), group.bracket.close());
        let mistake =
            Diagnostic::new(span, format!("`{opened}` is closed by `{}`", bracket.close()))
                .related(group.span, format!("the `{opened}` is here"));
        self.misfits.mistakes.push(mistake.help(format!("close it with `{expected}`")));
        let fitting = self.open.iter().rposition(|group| group.bracket == bracket);
        let fitting = fitting.filter(|&fitting| fitting >= self.abandoned);
        self.close_quietly(fitting.unwrap_or(self.open.len() - 1), span);
    }

    /// Closes groups at `end` until so many are left open.
    pub(super) fn close_quietly(&mut self, left_open: usize, end: Span) {
        self.abandoned = self.abandoned.min(left_open);
        let mistakes = std::mem::take(&mut self.mistakes);
        while self.open.len() > left_open
            && let Some(group) = self.open.last_mut()
        {
            group.segment = group.segment.map(|start| start.min(self.items.len()));
            group.spoiled &= group.first_item < self.items.len();
            let bracket = group.bracket;
            self.close(bracket, end);
        }
        self.mistakes = mistakes;
    }

    /// At the end of a source, closes what is open, and reports each damaged form once.
    pub(super) fn recover(&mut self, origin: Span) {
        self.abandoned = 0;
        if self.open.is_empty() && self.misfits.mistakes.is_empty() && !self.broken {
            return;
        }
        let top_level =
            &self.items[..self.open.first().map_or(self.items.len(), |group| group.first_item)];
        let starts = top_level
            .iter()
            .map(|&item| self.tree.span(item))
            .chain(self.open.first().map(|group| group.span));
        let margin = starts.map(|span| span.start.column).min().unwrap_or(1);
        let unclosed = self.close_at_margin(margin);

        let forms = self.items.iter().map(|&item| self.tree.span(item).start);
        let bounds: Vec<_> = forms.filter(|start| start.column <= margin).collect();
        let form_around = |at: Position| {
            let next = bounds.partition_point(|&bound| bound <= at);
            let start = next.checked_sub(1).map_or(origin.start, |index| bounds[index]);
            Span {
                source: origin.source,
                start,
                end: bounds.get(next).copied().unwrap_or(END_OF_SOURCE),
            }
        };
        let Misfits { mistakes, earlier_mistakes } = std::mem::take(&mut self.misfits);
        let mut damaged: Vec<_> = mistakes
            .into_iter()
            .map(|mistake| (form_around(mistake.span.start), mistake))
            .collect();
        damaged.dedup_by_key(|(form, _)| *form);
        let misfit_forms: Vec<_> = damaged.iter().map(|(form, _)| *form).collect();
        self.mistakes.forget_within(&misfit_forms, earlier_mistakes);
        let is_reported =
            |form: &Span| misfit_forms.binary_search(&form_around(form.start)).is_ok();
        // What is open at an unclosed string or comment was probably closed inside it.
        damaged.extend(unclosed.into_iter().filter(|(form, _)| !self.broken && !is_reported(form)));

        let (mut forms, mistakes): (Vec<_>, Vec<_>) = damaged.into_iter().unzip();
        mistakes.into_iter().for_each(|mistake| self.mistakes.push(mistake));
        if self.broken {
            forms = vec![Span { end: END_OF_SOURCE, ..origin }];
        }
        forms.sort_unstable();
        self.mistakes.mute(&forms);
        self.tree.note_damage(&forms);
    }

    /// Goes through the open groups and their items again, and ends them all wherever a new form
    /// starts. Gives each form that was not closed, with its mistake.
    fn close_at_margin(&mut self, margin: u32) -> Vec<(Span, Diagnostic)> {
        let (mut first_mistake, mut unclosed) = (self.unclosed(), Vec::new());
        let mut end_form = |reader: &mut Self, next: Option<Span>| {
            if next.is_some_and(|next| next.start.column > margin || reader.awaits_body()) {
                return;
            }
            let Some(innermost) = reader.open.last() else { return };
            let mistake = first_mistake.take().unwrap_or_else(|| innermost.unclosed());
            let (outermost, items) = (reader.open[0].span, &reader.items[innermost.first_item..]);
            let end = items.last().map_or(innermost.span, |&last| reader.tree.span(last));
            reader.close_quietly(0, end);
            unclosed.push((outermost.to(end), mistake));
        };
        let items = std::mem::take(&mut self.items);
        let mut groups = std::mem::take(&mut self.open).into_iter().peekable();
        for index in 0..=items.len() {
            while let Some(mut group) = groups.next_if(|group| group.first_item == index) {
                end_form(self, Some(group.span));
                group.segment = group.segment.map(|start| start - index + self.items.len());
                group.first_item = self.items.len();
                self.open.push(group);
            }
            end_form(self, items.get(index).map(|&item| self.tree.span(item)));
            self.items.extend(items.get(index));
        }
        unclosed
    }

    /// Whether all that is open is `(define (f x)`, whose body some people do not indent.
    fn awaits_body(&self) -> bool {
        match (&self.open[..], self.open.first().map(|group| &self.items[group.first_item..])) {
            ([_], Some(&[word, header])) => {
                self.tree.word(word) == Some("define")
                    && matches!(self.tree.get(header), Syntax::Group(_))
            }
            _ => false,
        }
    }
}
