//! What a line editor needs to know about text that is still being typed.

use super::Bracket;
use super::lexer::{Lexer, Token};
use crate::diagnostic::Diagnostics;
use crate::source::{Lines, Position, SourceId, Span};

pub use super::characters::continues_name;

/// The brackets of a text, ignoring those in comments and strings.
#[derive(Default)]
pub struct Outline {
    /// Each opening bracket with the one that closes it.
    pub pairs: Vec<(Position, Position)>,
    open: Vec<(Bracket, Position)>,
    /// The text of a block comment or a string that is still open.
    unclosed: String,
    /// A bracket closes nothing, or the wrong kind, so more text cannot mend it.
    is_mismatched: bool,
}

impl Outline {
    pub fn of(text: &str) -> Self {
        let mut outline = Self::default();
        outline.extend(text);
        outline
    }

    /// Reads more whole lines. Their positions count from the first of them.
    pub fn extend(&mut self, lines: &str) {
        self.unclosed += lines;
        if self.unclosed.len() > lines.len() && !lines.contains("*/") && !lines.contains('"') {
            return;
        }
        let text = std::mem::take(&mut self.unclosed);
        let mut lexer = Lexer::new(&text, SourceId(0), Position::START);
        while let Some((token, Span { start, .. })) = lexer.next(&mut Diagnostics::default()) {
            match token {
                Token::Open(bracket) => self.open.push((bracket, start)),
                Token::Close(bracket) => match self.open.pop() {
                    Some((opened, at)) if opened == bracket => self.pairs.push((at, start)),
                    _ => self.is_mismatched = true,
                },
                Token::Unclosed => self.unclosed += &text[Lines::new(&text).offset(start)..],
                _ => {}
            }
        }
    }

    pub fn needs_more(&self) -> bool {
        !self.is_mismatched && (!self.open.is_empty() || !self.unclosed.is_empty())
    }
}

/// Code without its comments, and with one space wherever it had any.
pub fn on_one_line(text: &str) -> String {
    let (mut lexer, lines) = (Lexer::new(text, SourceId(0), Position::START), Lines::new(text));
    let (mut joined, mut end) = (String::new(), Position::START);
    while let Some((token, span)) = lexer.next(&mut Diagnostics::default()) {
        joined.extend((span.start != end && !matches!(token, Token::Close(_))).then_some(' '));
        joined += &text[lines.offset(span.start)..lines.offset(span.end)].replace('\n', "\\n");
        end = span.end;
    }
    joined
}
