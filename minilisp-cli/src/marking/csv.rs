//! Marks as CSV, for a gradebook or a spreadsheet.

use super::output::{Marks, file_name};
use std::io::{self, Write};

#[derive(Clone, Copy)]
pub enum Csv {
    Plain,
    /// Excel takes a file without the mark for one in the system's old encoding.
    WithByteOrderMark,
}

const FIRST_COLUMN: &str = "submission";
const LAST_COLUMNS: [&str; 2] = ["passed", "total"];

pub fn write(names: &[&str], all: &[Marks], encoding: Csv, out: &mut impl Write) -> io::Result<()> {
    if let Csv::WithByteOrderMark = encoding {
        write!(out, "\u{feff}")?;
    }
    write!(out, "{FIRST_COLUMN}")?;
    for &name in names {
        // No test has a space in its name, so this heading is new.
        let prefix =
            if name == FIRST_COLUMN || LAST_COLUMNS.contains(&name) { "test " } else { "" };
        write!(out, ",{}", text_cell(&format!("{prefix}{name}")))?;
    }
    writeln!(out, ",{}", LAST_COLUMNS.join(","))?;
    for marks in all {
        write!(out, "{}", text_cell(&file_name(marks)))?;
        for failure in &marks.failures {
            write!(out, ",{}", u8::from(failure.is_none()))?;
        }
        writeln!(out, ",{},{}", marks.passed(), names.len())?;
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
