//! Text that goes into the result as it was written, except that a block comment moves as a whole.

use unicode_width::UnicodeWidthStr;

#[derive(Default)]
pub struct Text(Vec<Piece>);

struct Piece {
    text: String,
    /// For a comment of several lines, where it started.
    column: Option<usize>,
}

fn width_with_tabs(line: &str) -> usize {
    const TAB: usize = 8;
    let widths = line.split('\t').map(str::width);
    widths.reduce(|column, width| (column / TAB + 1) * TAB + width).unwrap_or(0)
}

/// The column at which an editor would show what follows `text`. All that are far to the right count as one,
/// or a single long line could make many.
pub fn column_after(text: &str) -> usize {
    const FAR_RIGHT: usize = 120;
    width_with_tabs(text.rsplit_once('\n').map_or(text, |(_, last)| last)).min(FAR_RIGHT)
}

impl Text {
    /// `before` is all that comes before it.
    pub fn comment(before: &str, text: &str) -> Self {
        let column = text.contains('\n').then(|| column_after(before));
        Self(vec![Piece { text: text.to_owned(), column }])
    }

    pub fn push(&mut self, text: &str) {
        self.0.push(Piece { text: text.to_owned(), column: None });
    }

    /// Adds a space, and then `other`.
    pub fn push_spaced(&mut self, other: Self) {
        self.push(" ");
        self.0.extend(other.0);
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// `None` if it has several lines.
    pub fn width(&self) -> Option<usize> {
        self.0.iter().map(|piece| piece.column.is_none().then(|| piece.text.width())).sum()
    }

    pub fn write(&self, out: &mut String) {
        for Piece { text, column } in &self.0 {
            match column.and_then(|column| moved(text, column, column_after(out))) {
                Some(moved) => *out += &moved,
                None => *out += text,
            }
        }
    }
}

/// A comment whose later lines follow its start to another column. `None` if they are to stay,
/// as they do if one of them is left of the start, and so was never lined up with it.
fn moved(comment: &str, from: usize, to: usize) -> Option<String> {
    if from == to {
        return None;
    }
    let mut lines = comment.split('\n');
    let mut result = lines.next()?.to_owned();
    for line in lines {
        let words = line.trim_start_matches([' ', '\t']);
        result.push('\n');
        if !words.is_empty() {
            let indent = width_with_tabs(&line[..line.len() - words.len()]);
            result += &" ".repeat(indent.checked_sub(from)? + to);
            result += words;
        }
    }
    Some(result)
}
