//! Program text, and places in it.

pub mod encoding;

use std::cell::Cell;
use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

/// The most bytes that one source may have.
pub const MAX_SOURCE_BYTES: usize = 16 << 20;

/// A line and a column, both counted from 1. Columns count characters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Position {
    pub line: u32,
    pub column: u32,
}

impl Position {
    pub const START: Self = Self { line: 1, column: 1 };

    /// The position after a character that stands here.
    pub fn after(self, c: char) -> Self {
        if c == '\n' {
            Self { line: self.line + 1, column: 1 }
        } else {
            Self { column: self.column + 1, ..self }
        }
    }
}

/// An index into a program's list of sources.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct SourceId(pub u32);

impl SourceId {
    /// The prelude is in no list of sources, because no message points into it.
    pub const PRELUDE: Self = Self(u32::MAX);
}

/// The characters from `start` up to, but not including, `end`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Span {
    pub source: SourceId,
    pub start: Position,
    pub end: Position,
}

impl Span {
    pub const fn point(source: SourceId, at: Position) -> Self {
        Self { source, start: at, end: at }
    }

    /// From the start of `self` to the end of `last`. Tokens that a `macro_rules!` brought
    /// together from two places have no such span, and keep the first.
    pub fn to(self, last: Self) -> Self {
        if last.source == self.source && last.end >= self.end {
            Self { end: last.end, ..self }
        } else {
            self
        }
    }

    /// The last characters of the span, which are on one line.
    pub fn last(self, count: usize) -> Self {
        let column = self.end.column.saturating_sub(count as u32).max(1);
        Self { start: Position { column, ..self.end }.max(self.start), ..self }
    }

    pub fn contains(self, other: Self) -> bool {
        self.source == other.source && self.start <= other.start && other.end <= self.end
    }

    /// Whether it starts inside one of `regions`, which are sorted and do not overlap.
    pub fn starts_in(self, regions: &[Self]) -> bool {
        self.region_among(regions).is_some()
    }

    /// The one of such `regions` in which it starts.
    pub fn region_among(self, regions: &[Self]) -> Option<Self> {
        let later = regions
            .partition_point(|region| (region.source, region.start) <= (self.source, self.start));
        let last = regions[..later].last().copied();
        last.filter(|region| region.source == self.source && self.start < region.end)
    }

    pub fn is_prelude(self) -> bool {
        self.source == SourceId::PRELUDE
    }
}

/// A named piece of program. Rust tokens have a name but no text.
#[derive(Clone, Debug)]
pub struct Source {
    pub name: Arc<str>,
    /// Every line ends in `\n`, whatever it ended in when it was saved.
    pub text: Option<Arc<str>>,
    /// The bytes of the text that are the program, and where they start. The REPL takes the
    /// expressions of one entry in turn.
    pub part: (Range<usize>, Position),
    /// The file was not UTF-8, and was read as Windows-1252.
    pub is_encoding_guessed: bool,
    /// The file that a loader found, with links resolved.
    pub file: Option<Arc<Path>>,
}

impl Source {
    pub fn new(name: &str, text: &str) -> Self {
        const DOS_END_OF_FILE: char = '\u{1a}';
        let text = text.trim_start_matches('\u{feff}').trim_end_matches(DOS_END_OF_FILE);
        // As in Rust, U+0085, U+2028 and U+2029 are white space but end no line.
        let text: Arc<str> = if text.contains('\r') {
            text.replace("\r\n", "\n").replace('\r', "\n").into()
        } else {
            text.into()
        };
        Self {
            part: (0..text.len(), Position::START),
            text: Some(text),
            ..Self::without_text(name)
        }
    }

    pub fn without_text(name: &str) -> Self {
        Self {
            name: name.into(),
            text: None,
            part: (0..0, Position::START),
            is_encoding_guessed: false,
            file: None,
        }
    }

    /// The same for one file, by whichever path it was included.
    pub fn identity(&self) -> Arc<Path> {
        self.file.clone().unwrap_or_else(|| Path::new(&*self.name).into())
    }

    pub fn code(&self) -> &str {
        &self.text.as_deref().unwrap_or_default()[self.part.0.clone()]
    }
}

/// Finds lines in a text without scanning it again for each one.
pub struct Lines<'a> {
    text: &'a str,
    starts: Vec<usize>,
    /// The position that was found last, and its offset. The next is mostly near it, and a search
    /// from the start of its line would be quadratic on a long one.
    last: Cell<(Position, usize)>,
}

impl<'a> Lines<'a> {
    pub fn new(text: &'a str) -> Self {
        let after_breaks = text.match_indices('\n').map(|(at, _)| at + 1);
        let starts = std::iter::once(0).chain(after_breaks).collect();
        Self { text, starts, last: Cell::new((Position::START, 0)) }
    }

    /// With the one after a last line end.
    pub fn count(&self) -> usize {
        self.starts.len()
    }

    fn start(&self, line: u32) -> usize {
        let index = line.saturating_sub(1) as usize;
        self.starts.get(index).copied().unwrap_or(self.text.len())
    }

    /// The bytes of the lines from `first` to `last`.
    pub fn range(&self, first: u32, last: u32) -> Range<usize> {
        self.start(first)..self.start(last + 1)
    }

    /// The text of a line, without its line end.
    pub fn line(&self, line: u32) -> &'a str {
        let text = &self.text[self.range(line, line)];
        text.strip_suffix('\n').unwrap_or(text)
    }

    /// The byte offset of a position. One past the end of its line is that end.
    pub fn offset(&self, at: Position) -> usize {
        let start = self.start(at.line);
        let end = start + self.line(at.line).len();
        let wanted = at.column.max(1);
        let (mut column, mut offset) = match self.last.get() {
            (last, offset) if last.line == at.line && last.column.abs_diff(wanted) < wanted => {
                (last.column, offset)
            }
            _ => (1, start),
        };
        while column > wanted
            && let Some(character) = self.text[start..offset].chars().next_back()
        {
            offset -= character.len_utf8();
            column -= 1;
        }
        while column < wanted
            && let Some(character) = self.text[offset..end].chars().next()
        {
            offset += character.len_utf8();
            column += 1;
        }
        self.last.set((Position { column, ..at }, offset));
        offset
    }
}

#[cfg(test)]
mod tests {
    use super::{Lines, Position};

    #[test]
    fn an_offset_does_not_depend_on_those_before_it() {
        let text = "aé😀b\n\nλx";
        let all = || (0..5).flat_map(|line| (0..8).map(move |column| Position { line, column }));
        for (earlier, at) in all().flat_map(|earlier| all().map(move |at| (earlier, at))) {
            let lines = Lines::new(text);
            let before = lines.line(at.line).chars().take(at.column.saturating_sub(1) as usize);
            let expected = lines.start(at.line) + before.map(char::len_utf8).sum::<usize>();
            lines.offset(earlier);
            assert_eq!(lines.offset(at), expected, "{earlier:?} {at:?}");
        }
    }
}
