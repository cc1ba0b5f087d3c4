//! `--gradebook`: the platform's own CSV file, with the points filled in. Moodle and Canvas take no other back.

mod matching;
mod sheet;
mod table;

use super::class::Class;
use super::marks::Marks;
use crate::arguments::ExportLayout;
use crate::failure::Failure;
use matching::Matching;
use minilisp_syntax::diagnostic::{count, excerpt};
use minilisp_syntax::source::encoding::{DecodeError, Encoding, read_as_saved};
use minilisp_viewer::marking::Outcome;
use sheet::{Sheet, number_in};
use std::fs::File;
use std::path::Path;

/// What Canvas has in the cell of a student who is excused from the assignment.
const EXCUSED: &str = "EX";

pub struct Gradebook {
    text: String,
    encoding: Encoding,
    sheet: Sheet,
    matching: Matching,
}

pub struct Filled {
    /// In the file's own encoding.
    pub bytes: Vec<u8>,
    pub notes: Vec<String>,
}

fn refusal(name: &str, problem: &str) -> Failure {
    Failure::Usage(format!("cannot fill in `{name}`: {problem}"))
}

impl Gradebook {
    pub fn read(path: &Path, column: &str, class: &Class) -> Result<Self, Failure> {
        let name = path.display().to_string();
        let (text, encoding) =
            match File::open(path).map_err(DecodeError::Io).and_then(read_as_saved) {
                Ok(saved) => saved,
                Err(DecodeError::Binary) => {
                    return Err(refusal(&name, "it is not text; save a workbook as CSV"));
                }
                Err(cause) => return Err(refusal(&name, &cause.to_string())),
            };
        let sheet = Sheet::read(&text, column).map_err(|problem| {
            let is_misread = encoding == Encoding::Windows1252 && !column.is_ascii();
            let advice =
                if is_misread { ". It was read as Windows-1252; save it as UTF-8" } else { "" };
            refusal(&name, &(problem + advice))
        })?;
        let platform = sheet.platform;
        // The numbers of one platform mean nothing to another.
        if class.layout != platform {
            let problem = format!(
                "it is {platform}'s, and the submissions are not named as in an export of {platform}"
            );
            return Err(refusal(&name, &problem));
        }
        let matching = Matching::new(&sheet, &class.students);
        Ok(Self { text, encoding, sheet, matching })
    }

    /// The gradebook's numbers for the student or the group at this place in the class.
    pub fn ids_of(&self, student: usize) -> Vec<&str> {
        self.matching.rows[student].iter().map(|person| &*person.id).collect()
    }

    /// `all` are in the order of the class's students.
    pub fn fill(&self, all: &[Marks<'_>]) -> Filled {
        let Self { sheet, matching, .. } = self;
        let decimal_mark = if sheet.has_decimal_commas() { "," } else { "." };
        let mut notes = matching.notes.clone();
        let mut edits = Vec::new();
        for (marks, people) in all.iter().zip(&matching.rows) {
            let points = marks.points().to_string().replace('.', decimal_mark);
            for person in people {
                let row = sheet.row(person);
                let old = row.get(sheet.points_column);
                if sheet.platform == ExportLayout::Canvas && old.eq_ignore_ascii_case(EXCUSED) {
                    notes.push(format!("{}, is excused, and stays so", sheet.describe(person)));
                    continue;
                }
                if let Outcome::NoProgram(_) = marks.outcome {
                    let person = sheet.describe(person);
                    notes
                        .push(format!("{person}, has no file to mark, so the cell stays as it is"));
                    continue;
                }
                if !old.is_empty() && number_in(old) != Some(marks.points()) {
                    let person = sheet.describe(person);
                    notes.push(format!("{person}, had `{}`, and now has {points}", excerpt(old)));
                }
                edits.push(sheet.table.edit(row, sheet.points_column, &points));
            }
        }
        let heading = excerpt(sheet.heading(sheet.points_column));
        let most = all[0].most_points();
        if let Some(maximum) = sheet.maximum().and_then(number_in)
            && maximum != most
        {
            notes.push(format!(
                "`{heading}` is out of {maximum}, but the tests give up to {most}; the points are not scaled"
            ));
        }
        let rows = count(sheet.people.len(), "row");
        notes.push(format!("`{heading}` is filled in for {} of {rows}", edits.len()));
        Filled { bytes: self.encoding.encode(&table::apply(&self.text, edits)), notes }
    }
}
