//! Between the front end's columns, which count characters, and the client's.

use lsp_types::{PositionEncodingKind, Range};
use minilisp_syntax::source::{Lines, Position};
use std::cell::Cell;

#[derive(Clone, Copy, Default)]
pub enum Encoding {
    Utf8,
    #[default]
    Utf16,
    Utf32,
}

impl Encoding {
    /// The first that the client offers.
    pub fn choose(offered: &[PositionEncodingKind]) -> Self {
        let known = |kind| {
            [Self::Utf8, Self::Utf16, Self::Utf32].into_iter().find(|ours| &ours.kind() == kind)
        };
        offered.iter().find_map(known).unwrap_or_default()
    }

    pub fn kind(self) -> PositionEncodingKind {
        match self {
            Self::Utf8 => PositionEncodingKind::UTF8,
            Self::Utf16 => PositionEncodingKind::UTF16,
            Self::Utf32 => PositionEncodingKind::UTF32,
        }
    }

    fn units(self, character: char) -> u32 {
        match self {
            Self::Utf8 => character.len_utf8() as u32,
            Self::Utf16 => character.len_utf16() as u32,
            Self::Utf32 => 1,
        }
    }
}

/// The positions of one text.
pub struct Positions<'a> {
    text: &'a str,
    lines: Lines<'a>,
    end: Position,
    encoding: Encoding,
    /// The offset that was written last, and its column for the client. The next is counted from
    /// there if it is on the same line.
    last: Cell<(usize, u32)>,
}

impl<'a> Positions<'a> {
    pub fn new(text: &'a str, encoding: Encoding) -> Self {
        let lines = Lines::new(text);
        let line = lines.count() as u32;
        Self {
            end: Position { line, column: lines.line(line).chars().count() as u32 + 1 },
            text,
            lines,
            encoding,
            last: Cell::default(),
        }
    }

    /// One past the end of its line, or of the text, is that end.
    pub fn read(&self, at: lsp_types::Position) -> Position {
        if at.line >= self.end.line {
            return self.end;
        }
        let (line, mut units) = (at.line + 1, 0);
        let is_before = |&character: &char| {
            units += self.encoding.units(character);
            units <= at.character
        };
        Position {
            line,
            column: self.lines.line(line).chars().take_while(is_before).count() as u32 + 1,
        }
    }

    pub fn offset(&self, at: lsp_types::Position) -> usize {
        self.lines.offset(self.read(at))
    }

    fn write(&self, at: Position) -> lsp_types::Position {
        let at = at.min(self.end);
        let offset = self.lines.offset(at);
        let line = self.lines.range(at.line, at.line);
        let units =
            |text: &str| text.chars().map(|character| self.encoding.units(character)).sum::<u32>();
        let character = match self.last.get() {
            (last, _) if !line.contains(&last) && last != offset => {
                units(&self.text[line.start..offset])
            }
            (last, known) if last <= offset => known + units(&self.text[last..offset]),
            (last, known) => known - units(&self.text[offset..last]),
        };
        self.last.set((offset, character));
        lsp_types::Position::new(at.line - 1, character)
    }

    pub fn range(&self, start: Position, end: Position) -> Range {
        Range::new(self.write(start), self.write(end))
    }

    pub fn whole(&self) -> Range {
        self.range(Position::START, self.end)
    }
}
