//! A CSV file, with the place of each cell, so that one can be replaced and every other byte kept.

use std::ops::Range;

pub const SEPARATORS: [char; 4] = [',', ';', '\t', '|'];

pub struct Table {
    pub separator: char,
    pub rows: Vec<Row>,
}

pub struct Row {
    /// The line that it starts on, counted from 1.
    pub line: usize,
    /// At least one.
    cells: Vec<Cell>,
}

struct Cell {
    /// With its quotes.
    bytes: Range<usize>,
    /// Without its quotes, and without the spaces around it.
    text: String,
    is_quoted: bool,
}

/// New text for some bytes of the file.
pub struct Edit {
    bytes: Range<usize>,
    text: String,
}

/// A cell starts with a quote on this line, and has none at its end.
pub struct UnclosedQuote(pub usize);

impl Row {
    /// A spreadsheet may leave out the empty cells at the end of a row.
    pub fn get(&self, column: usize) -> &str {
        self.cells.get(column).map_or("", |cell| &cell.text)
    }

    pub fn texts(&self) -> impl ExactSizeIterator<Item = &str> {
        self.cells.iter().map(|cell| &*cell.text)
    }
}

impl Table {
    pub fn parse(text: &str, separator: char) -> Result<Self, UnclosedQuote> {
        let mut rows = Vec::new();
        let mut at = text.len() - text.trim_start_matches('\u{feff}').len();
        let mut line = 1;
        while at < text.len() {
            let mut row = Row { line, cells: Vec::new() };
            loop {
                let cell = Cell::read(text, at, separator).ok_or(UnclosedQuote(line))?;
                line += text[cell.bytes.clone()].matches('\n').count();
                at = cell.bytes.end;
                row.cells.push(cell);
                if !text[at..].starts_with(separator) {
                    break;
                }
                at += separator.len_utf8();
            }
            at += if text[at..].starts_with("\r\n") { 2 } else { 1 };
            line += 1;
            rows.push(row);
        }
        Ok(Self { separator, rows })
    }

    /// Puts a number in a cell, in quotes if the cell had them or the number needs them.
    pub fn edit(&self, row: &Row, column: usize, number: &str) -> Edit {
        let cell = row.cells.get(column);
        let is_quoted = number.contains(self.separator) || cell.is_some_and(|cell| cell.is_quoted);
        let text = if is_quoted { format!("\"{number}\"") } else { number.to_owned() };
        if let Some(cell) = cell {
            return Edit { bytes: cell.bytes.clone(), text };
        }
        let end = row.cells[row.cells.len() - 1].bytes.end;
        let padding = self.separator.to_string().repeat(column + 1 - row.cells.len());
        Edit { bytes: end..end, text: padding + &text }
    }
}

impl Cell {
    fn read(text: &str, start: usize, separator: char) -> Option<Self> {
        let ends_cell = |c: char| c == separator || c == '\n' || c == '\r';
        let rest = &text[start..];
        let Some(quoted) = rest.trim_start_matches(' ').strip_prefix('"') else {
            let plain = &rest[..rest.find(ends_cell).unwrap_or(rest.len())];
            let bytes = start..start + plain.len();
            return Some(Self { bytes, text: plain.trim().to_owned(), is_quoted: false });
        };
        let mut after = quoted;
        loop {
            after = after.split_once('"')?.1;
            if let Some(after_doubled) = after.strip_prefix('"') {
                after = after_doubled;
                continue;
            }
            // PHP, in which Moodle is written, does not double a quote after a backslash. So a
            // quote ends the cell only where a cell can end.
            let next = after.trim_start_matches(' ');
            if next.is_empty() || next.starts_with(ends_cell) {
                let inside = quoted[..quoted.len() - after.len() - 1].replace("\"\"", "\"");
                let bytes = start..text.len() - next.len();
                return Some(Self { bytes, text: inside.trim().to_owned(), is_quoted: true });
            }
        }
    }
}

/// The edits must not overlap.
pub fn apply(text: &str, mut edits: Vec<Edit>) -> String {
    edits.sort_by_key(|edit| edit.bytes.start);
    let mut edited = String::with_capacity(text.len());
    let mut copied = 0;
    for edit in edits {
        edited += &text[copied..edit.bytes.start];
        edited += &edit.text;
        copied = edit.bytes.end;
    }
    edited + &text[copied..]
}
