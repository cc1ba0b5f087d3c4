//! Finds the headings, the students and the column for the points in a platform's CSV file.
//!
//! Moodle's headings are in the site's language, so its worksheet is known by its cells.

use super::table::{Row, SEPARATORS, Table, UnclosedQuote};
use crate::arguments::ExportLayout;
use crate::marking::archive::composed;
use crate::marking::labels::is_number;
use minilisp_syntax::diagnostic::{closest, excerpt, listing};
use std::collections::HashMap;

/// A title may stand above the headings.
const MAX_ROWS_ABOVE: usize = 20;

pub struct Sheet {
    pub table: Table,
    pub platform: ExportLayout,
    header: usize,
    pub id_column: usize,
    pub points_column: usize,
    pub people: Vec<Person>,
}

/// A row that is a student's.
#[derive(Clone)]
pub struct Person {
    pub row: usize,
    pub id: String,
}

/// How a column tells the students apart.
struct Identifiers {
    platform: ExportLayout,
    column: usize,
    people: Vec<Person>,
}

impl Sheet {
    /// `column` is the heading above the points.
    pub fn read(text: &str, column: &str) -> Result<Self, String> {
        if text.trim_start_matches('\u{feff}').trim().is_empty() {
            return Err(
                "it is empty; if the output went to this file, the shell emptied it".to_owned()
            );
        }
        let (table, header) = table_with_header(text)?;
        let points_column = column_named(&table.rows[header], column)?;
        let Identifiers { platform, column: id_column, people } = canvas_ids(&table, header)
            .or_else(|| moodle_ids(&table, header))
            .ok_or("it has neither Canvas's column `ID`, nor one like Moodle's `Participant 101`; in Moodle, download the assignment's grading worksheet")?;
        let sheet = Self { table, platform, header, id_column, points_column, people };
        let heading = excerpt(sheet.heading(points_column));
        if [id_column, sheet.name_column()].contains(&points_column) {
            Err(format!("the column `{heading}` tells the students apart, so it takes no points"))
        } else if sheet.maximum().is_some_and(|cell| cell.starts_with('(')) {
            Err(format!("Canvas computes the column `{heading}`, so it takes no points"))
        } else {
            Ok(sheet)
        }
    }

    pub fn row(&self, person: &Person) -> &Row {
        &self.table.rows[person.row]
    }

    pub fn heading(&self, column: usize) -> &str {
        self.table.rows[self.header].get(column)
    }

    pub fn columns(&self) -> usize {
        self.table.rows[self.header].texts().len()
    }

    /// Canvas has the names before the ids, and Moodle after them.
    pub fn name_column(&self) -> usize {
        match self.platform {
            ExportLayout::Canvas if self.id_column > 0 => 0,
            _ => self.id_column + 1,
        }
    }

    /// Such as `Ann Lee (Participant 101), on line 2`.
    pub fn describe(&self, person: &Person) -> String {
        let row = self.row(person);
        let name = excerpt(row.get(self.name_column()));
        format!("{name} ({}), on line {}", excerpt(row.get(self.id_column)), row.line)
    }

    /// The cell that says how many points the platform expects. Canvas has a row for that, and
    /// Moodle the next column.
    pub fn maximum(&self) -> Option<&str> {
        if self.platform == ExportLayout::Moodle {
            let cell = self.row(self.people.first()?).get(self.points_column + 1);
            return number_in(cell).map(|_| cell);
        }
        let is_points_possible = |row: &&Row| row.texts().any(|cell| same(cell, "Points Possible"));
        Some(self.table.rows.iter().find(is_points_possible)?.get(self.points_column))
    }

    /// Whether it writes `2,5` for two and a half.
    pub fn has_decimal_commas(&self) -> bool {
        let points = self.people.iter().map(|person| self.row(person).get(self.points_column));
        let mut numbers = self.maximum().into_iter().chain(points);
        let fraction = numbers.find(|cell| cell.contains([',', '.']) && number_in(cell).is_some());
        fraction.is_some_and(|cell| cell.rfind(',') > cell.rfind('.'))
    }
}

/// Reads `2.5`, `2,5` and `1,000.00`. As in Canvas, the last mark is the decimal one.
pub fn number_in(cell: &str) -> Option<f64> {
    let (whole, fraction) = cell.rsplit_once([',', '.']).unwrap_or((cell, "0"));
    let whole = whole.replace([',', '.'], "");
    if !is_number(&whole) || !is_number(fraction) {
        return None;
    }
    format!("{whole}.{fraction}").parse().ok()
}

/// Ignores capitals, and how accents and spaces are stored.
pub fn folded(text: &str) -> String {
    composed(&text.split_whitespace().collect::<Vec<_>>().join(" ")).to_lowercase()
}

fn same(first: &str, second: &str) -> bool {
    folded(first) == folded(second)
}

/// The table and its row of headings, under the separator that gives the most headings.
fn table_with_header(text: &str) -> Result<(Table, usize), String> {
    let mut best: Option<(Table, usize)> = None;
    let mut unclosed = None;
    for separator in SEPARATORS {
        let table = match Table::parse(text, separator) {
            Ok(table) => table,
            Err(UnclosedQuote(line)) => {
                unclosed = unclosed.max(Some(line));
                continue;
            }
        };
        let Some(header) = header_of(&table) else { continue };
        let rival = best.as_ref().map_or(0, |(table, header)| filled(&table.rows[*header]));
        if filled(&table.rows[header]) > rival {
            best = Some((table, header));
        }
    }
    best.ok_or_else(|| match unclosed {
        Some(line) => format!("a cell on line {line} starts with a quote that nothing closes"),
        None => "it has no row of headings; download it from the platform as CSV".to_owned(),
    })
}

/// Every column has a heading, so a row with far fewer cells than the others is a title.
fn header_of(table: &Table) -> Option<usize> {
    let top = &table.rows[..table.rows.len().min(MAX_ROWS_ABOVE)];
    let most = top.iter().map(filled).max()?;
    top.iter().map(filled).position(|count| count >= 2 && 2 * count > most)
}

fn filled(row: &Row) -> usize {
    row.texts().filter(|cell| !cell.is_empty()).count()
}

fn column_named(header: &Row, name: &str) -> Result<usize, String> {
    let is_exactly = |heading: &str| heading == name;
    let is_alike = |heading: &str| same(heading, name);
    // Canvas writes `Homework 1 (4711)`.
    let is_title = |heading: &str| {
        let parts = heading.strip_suffix(')').and_then(|open| open.rsplit_once('('));
        parts.is_some_and(|(title, id)| is_number(id) && same(title, name))
    };
    for fits in [&is_exactly as &dyn Fn(&str) -> bool, &is_alike, &is_title] {
        let found: Vec<_> = header.texts().enumerate().filter(|(_, text)| fits(text)).collect();
        match found[..] {
            [] => {}
            [(column, _)] => return Ok(column),
            _ => {
                let headings = listing(found.iter().map(|(_, heading)| heading));
                return Err(format!("`{}` fits several columns: {headings}", excerpt(name)));
            }
        }
    }
    let advice = match closest(name, header.texts()) {
        Some(near) => format!("did you mean `{}`?", excerpt(near)),
        None => format!("line {} has {}", header.line, listing(header.texts())),
    };
    Err(format!("it has no column `{}`; {advice}", excerpt(name)))
}

fn cells_below(table: &Table, header: usize, column: usize) -> impl Iterator<Item = (usize, &str)> {
    let cells = table.rows.iter().map(move |row| row.get(column)).enumerate().skip(header + 1);
    cells.filter(|(_, cell)| !cell.is_empty())
}

fn canvas_ids(table: &Table, header: usize) -> Option<Identifiers> {
    let column = table.rows[header].texts().position(|heading| same(heading, "ID"))?;
    let person = |(row, cell)| Some(Person { row, id: whole_number(cell)? });
    let people: Vec<_> = cells_below(table, header, column).filter_map(person).collect();
    // In some languages Moodle calls its own column `ID`.
    (!people.is_empty()).then_some(Identifiers { platform: ExportLayout::Canvas, column, people })
}

/// A spreadsheet may have made `'1234`, `="1234"`, `1234.0` or `1,234` of an id.
fn whole_number(cell: &str) -> Option<String> {
    let cell = cell.trim_start_matches(['\'', '=']).trim_matches('"');
    let whole = match cell.rsplit_once(['.', ',']) {
        Some((whole, "0" | "00")) => whole,
        _ => cell,
    };
    let digits = whole.replace(|c: char| c.is_whitespace() || ",.'’".contains(c), "");
    is_number(&digits).then(|| digits.trim_start_matches('0').to_owned())
}

/// The first column in which most cells are one word and a number.
fn moodle_ids(table: &Table, header: usize) -> Option<Identifiers> {
    (0..table.rows[header].texts().len()).find_map(|column| {
        let mut by_word: HashMap<_, Vec<_>> = HashMap::new();
        for (row, cell) in cells_below(table, header, column) {
            let word = cell.trim_end_matches(|c: char| c.is_ascii_digit());
            let is_word = word.contains(|c: char| c.is_alphabetic() || !c.is_ascii())
                && !word.contains(|c: char| c.is_ascii_digit());
            if is_word && word.len() < cell.len() {
                let person = Person { row, id: cell[word.len()..].to_owned() };
                by_word.entry(folded(word)).or_default().push(person);
            }
        }
        let cells = cells_below(table, header, column).count();
        let people = by_word.into_values().find(|people| 2 * people.len() > cells)?;
        Some(Identifiers { platform: ExportLayout::Moodle, column, people })
    })
}
