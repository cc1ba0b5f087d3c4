//! Guesses from the indentation which bracket is the one that is not closed.

use super::{OpenGroup, Reader};
use crate::diagnostic::Diagnostic;
use crate::source::{Position, Span};

#[derive(Default)]
pub struct Indentation {
    /// The first token of the current line.
    line_start: Option<Position>,
    /// The first group in this top-level form that a line does not seem to be in, and the item
    /// after which it seems to end.
    suspect: Option<(Span, char, Span)>,
}

impl Indentation {
    /// The column at which the current line starts.
    pub fn depth(&self) -> u32 {
        self.line_start.map_or(1, |start| start.column)
    }
}

impl OpenGroup {
    pub(super) fn unclosed(&self) -> Diagnostic {
        Diagnostic::new(self.span, format!("unclosed `{}`", self.bracket.open()))
            .help(format!("close it with `{}`", self.bracket.close()))
    }
}

impl Reader {
    /// Looks at the start of an item.
    pub(super) fn note_start(&mut self, Span { start, .. }: Span) {
        let indentation = &mut self.indentation;
        if indentation.line_start.is_some_and(|line_start| line_start.line >= start.line) {
            return;
        }
        indentation.line_start = Some(start);
        let (Some(group), Some(&previous)) = (self.open.last(), self.items.last()) else {
            indentation.suspect = indentation.suspect.filter(|_| !self.open.is_empty());
            return;
        };
        // What is lined up with a bracket is its neighbour, not its content.
        let is_outside =
            start.column == group.span.start.column || start.column <= group.line_depth;
        if is_outside
            && group.span.source == self.tree.span(previous).source
            && group.first_item < self.items.len()
        {
            indentation.suspect.get_or_insert((
                group.span,
                group.bracket.close(),
                self.tree.span(previous),
            ));
        }
    }

    /// The mistake for the innermost group that is open at the end.
    pub(super) fn unclosed(&mut self) -> Option<Diagnostic> {
        let (group, outermost) = (self.open.last()?, self.open.first()?.span);
        let Some((span, close, last)) =
            self.indentation.suspect.filter(|suspect| suspect.0 >= outermost)
        else {
            return Some(group.unclosed());
        };
        let open = if close == ')' { '(' } else { '[' };
        let mistake = Diagnostic::new(span, format!("unclosed `{open}`"))
            .related(last.last(1), "by the indentation, it ends here");
        Some(mistake.help(format!("close it with `{close}` at the end of line {}", last.end.line)))
    }
}
