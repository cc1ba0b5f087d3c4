//! Reads a student's file to its end, past the mistakes at which reading usually stops.

use super::lexer::Token;
use super::{Forms, Reader, Syntax, SyntaxId};
use crate::diagnostic::{Diagnostic, Diagnostics};
use crate::source::{Position, Source, Span};

impl Reader {
    /// As [`Self::read_text`], but an unclosed string spoils only its own definition, and words
    /// between the forms, such as `Name: Ann Lee`, spoil none. Each is still a mistake.
    pub fn read_leniently(&mut self, source: Source) -> Forms {
        let text = source.code();
        let origin = Span::point(self.add_source(source.clone()), source.part.1);
        if self.broken || !self.admit(text, origin) {
            return self.finish(origin);
        }
        self.is_lenient = true;
        let pieces = if self.stops_early(text, origin) { definitions_in(text) } else { vec![text] };
        let mut start = origin;
        for piece in pieces {
            self.drain(self.lexer(piece, start));
            start = Span::point(start.source, piece.chars().fold(start.start, Position::after));
            if std::mem::take(&mut self.broken) {
                let stop = self.mistakes.listed_mut().last().map_or(start, |last| last.span);
                self.close_quietly(0, stop);
            }
        }
        let forms = self.finish(origin);
        self.is_lenient = false;
        self.report_late_pragmas(&forms.items);
        forms
    }

    /// Nobody else would, since only the definitions are taken from the rest of the file.
    fn report_late_pragmas(&mut self, forms: &[SyntaxId]) {
        let is_pragma = |form: &&SyntaxId| matches!(self.tree.get(**form), Syntax::Pragma(_));
        for &late in forms.iter().skip_while(is_pragma).filter(is_pragma) {
            let mistake = Diagnostic::new(
                self.tree.span(late),
                "a pragma must come before the first form, so this one is ignored",
            );
            self.mistakes.push(mistake.help("move it to the start of the file"));
        }
    }

    /// Reports something at the top level that belongs inside brackets.
    pub(super) fn between_forms(&mut self, mistake: Diagnostic) {
        if self.is_lenient { self.mistakes.push(mistake) } else { self.give_up(mistake) }
    }

    /// A definition that starts at the margin, where none may stand, shows that a bracket is missing
    /// above it. Students often balance that by one at the end of the file, which would leave all
    /// the definitions between them inside one form.
    pub(super) fn abandon_groups_around_definition(&mut self) {
        let [.., outer, definition] = &self.open[self.abandoned..] else { return };
        let is_head = definition.first_item + 1 == self.items.len();
        if is_head
            && definition.span.start.column <= self.open[0].span.start.column
            && !self.may_precede_definition(&self.items[outer.first_item..definition.first_item])
        {
            self.abandoned = self.open.len() - 1;
        }
    }

    /// Whether these items of a form end in the start of a body, or in another definition.
    fn may_precede_definition(&self, items: &[SyntaxId]) -> bool {
        let tree = &self.tree;
        let head = items.first().and_then(|&head| tree.word(head));
        match (head, items) {
            (Some("define" | "lambda" | "λ" | "let" | "let*" | "letrec"), [_, _]) => true,
            (Some("let"), &[_, name, _]) if tree.word(name).is_some() => true,
            (_, &[.., last]) => tree.form(last).is_some_and(|(head, _)| head == "define"),
            (_, []) => false,
        }
    }

    fn stops_early(&self, text: &str, origin: Span) -> bool {
        let mut lexer = self.lexer(text, origin);
        let mut mistakes = Diagnostics::default();
        std::iter::from_fn(|| lexer.next(&mut mistakes))
            .any(|(token, _)| matches!(token, Token::Unclosed | Token::Gibberish))
    }
}

/// Cuts a text before each line that starts a top-level definition, unless a comment is open there.
fn definitions_in(text: &str) -> Vec<&str> {
    let indentation = |line: &str| {
        let code = line.trim_start();
        code.starts_with("(define").then_some(line.len() - code.len())
    };
    let margin = text.lines().filter_map(indentation).min();
    let last_comment_end = text.rfind("*/").unwrap_or(0);
    let mut pieces = Vec::new();
    let mut start = 0;
    let mut at = 0;
    let mut open_comments = 0_usize;
    for line in text.split_inclusive('\n') {
        let is_in_comment = open_comments > 0 && at < last_comment_end;
        if margin.is_some() && indentation(line) == margin && !is_in_comment {
            pieces.push(&text[start..at]);
            start = at;
        }
        open_comments += line.matches("/*").count();
        open_comments = open_comments.saturating_sub(line.matches("*/").count());
        at += line.len();
    }
    pieces.push(&text[start..]);
    pieces
}
