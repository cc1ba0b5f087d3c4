//! What a line editor needs to know about text that is still being typed.

use super::lexer::{Lexer, Token};
use crate::diagnostic::Diagnostics;
use crate::source::{Position, SourceId, Span};

pub use super::characters::continues_name;

/// The brackets of a text, ignoring those in comments.
#[derive(Default)]
pub struct Outline {
    /// Each opening bracket with the one that closes it.
    pub pairs: Vec<(Position, Position)>,
    /// How many brackets are still open at the end.
    pub depth: usize,
    pub ends_in_comment: bool,
    /// A bracket closes nothing, or the wrong kind, so more text cannot mend it.
    pub mismatched: bool,
}

impl Outline {
    pub fn of(text: &str) -> Self {
        let (mut outline, mut open) = (Self::default(), Vec::new());
        let mut lexer = Lexer::new(text, SourceId(0), Position::START);
        while let Some((token, Span { start, .. })) = lexer.next(&mut Diagnostics::default()) {
            match token {
                Token::Open(bracket) => open.push((bracket, start)),
                Token::Close(bracket) => match open.pop() {
                    Some((opened, at)) if opened == bracket => outline.pairs.push((at, start)),
                    _ => outline.mismatched = true,
                },
                Token::UnclosedComment => outline.ends_in_comment = true,
                _ => {}
            }
        }
        Self { depth: open.len(), ..outline }
    }

    pub fn needs_more(&self) -> bool {
        !self.mismatched && (self.depth > 0 || self.ends_in_comment)
    }
}
