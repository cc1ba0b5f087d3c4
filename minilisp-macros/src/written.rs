//! Finds the places of tokens by following the text of the group that they are in.
//!
//! rustc takes time in proportion to a token's column to say where it is, so asking it about
//! every token of a program on one long line would take minutes.

use minilisp_syntax::source::{Position, Span};

pub struct Written {
    text: String,
    offset: usize,
    /// An empty span at `offset`.
    at: Span,
}

impl Written {
    /// `opening` is the place of the group's opening bracket.
    pub fn inside(group: &proc_macro2::Group, opening: Span) -> Option<Self> {
        let text = group.span().source_text().filter(|text| text.starts_with(['(', '[']))?;
        Some(Self { text, offset: 1, at: Span::point(opening.source, opening.end) })
    }

    /// The place of a token, if it is the next thing written. It is not after a comment, or where
    /// a macro has put other tokens.
    pub fn follow(&mut self, token: proc_macro2::Span) -> Option<Span> {
        let (token, rest) = (token.source_text()?, &self.text[self.offset..]);
        let next = rest.trim_start();
        if token.is_empty()
            || !next.starts_with(&token)
            || next.starts_with("//")
            || next.starts_with("/*")
        {
            return None;
        }
        let space = &rest[..rest.len() - next.len()];
        let start = space.chars().fold(self.at.end, Position::after);
        let end = token.chars().fold(start, Position::after);
        self.offset += space.len() + token.len();
        self.at = Span::point(self.at.source, end);
        Some(Span { start, end, ..self.at })
    }
}
