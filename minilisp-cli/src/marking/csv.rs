//! Marks as CSV, for a gradebook or a spreadsheet.

use super::class::{Student, Work};
use super::marks::Marks;
use minilisp_syntax::diagnostic::for_terminal;
use std::io::{self, Write};

#[derive(Clone, Copy)]
pub enum Csv {
    Plain,
    /// Excel takes a file without the mark for one in the system's old encoding.
    WithByteOrderMark,
}

const FIRST_COLUMN: &str = "submission";
const LAST_COLUMNS: [&str; 2] = ["passed", "total"];

/// These follow for a class, and for tests that have points.
const GRADEBOOK_COLUMNS: [&str; 4] = ["student", "id", "points", "max_points"];

pub fn write(all: &[Marks<'_>], encoding: Csv, out: &mut impl Write) -> io::Result<()> {
    if let Csv::WithByteOrderMark = encoding {
        write!(out, "\u{feff}")?;
    }
    let is_gradebook = all[0].are_weighted()
        || matches!(all[0].student, Some(Student { work: Work::Files(_), .. }));
    let last_columns =
        [&LAST_COLUMNS[..], if is_gradebook { &GRADEBOOK_COLUMNS } else { &[] }].concat();
    write!(out, "{FIRST_COLUMN}")?;
    for name in all[0].tests.iter().map(|planned| &*planned.test.name) {
        // No test has a space in its name, so this heading is new.
        let prefix =
            if name == FIRST_COLUMN || last_columns.contains(&name) { "test " } else { "" };
        write!(out, ",{}", text_cell(&format!("{prefix}{name}")))?;
    }
    writeln!(out, ",{}", last_columns.join(","))?;
    for marks in all {
        let cell =
            |text: fn(&Student) -> &str| text_cell(&for_terminal(marks.student.map_or("", text)));
        write!(out, "{}", cell(|student| &student.submission))?;
        for (_, failure) in marks.results() {
            write!(out, ",{}", u8::from(failure.is_none()))?;
        }
        write!(out, ",{},{}", marks.passed(), marks.tests.len())?;
        if is_gradebook {
            // An id has only digits, and a gradebook must find it as it is.
            let id = marks.student.and_then(|student| student.id.as_deref()).unwrap_or_default();
            write!(
                out,
                ",{},{id},{},{}",
                cell(|student| &student.name),
                marks.points(),
                marks.most_points()
            )?;
        }
        writeln!(out)?;
    }
    Ok(())
}

/// An apostrophe keeps a spreadsheet from taking the text for anything else.
fn text_cell(text: &str) -> String {
    let text = if is_converted(text) { format!("'{text}") } else { text.to_owned() };
    // Some locales part cells at `;`.
    if text.contains([',', ';', '"']) { format!("\"{}\"", text.replace('"', "\"\"")) } else { text }
}

/// Whether a spreadsheet may read this as a formula, a boolean, a number, a date or a time.
fn is_converted(text: &str) -> bool {
    const MONTHS: [&str; 12] = [
        "january",
        "february",
        "march",
        "april",
        "may",
        "june",
        "july",
        "august",
        "september",
        "october",
        "november",
        "december",
    ];
    let text = text.trim().to_lowercase();
    if text.starts_with(['=', '+', '-', '@']) || text == "true" || text == "false" {
        return true;
    }
    let is_month =
        |word: &str| word.len() >= 3 && MONTHS.iter().any(|month| month.starts_with(word));
    // An exponent, or a part of a time, comes after a digit.
    let follows_digit =
        |word: &str| !text.starts_with(word) && ["e", "t", "z", "am", "pm"].contains(&word);
    let mut words =
        text.split(|c: char| !c.is_alphabetic() && c != '_').filter(|word| !word.is_empty());
    text.contains(|c: char| c.is_ascii_digit())
        && words.all(|word| is_month(word) || follows_digit(word))
}
