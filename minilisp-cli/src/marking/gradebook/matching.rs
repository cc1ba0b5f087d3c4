//! Which rows of a gradebook are whose.

use super::sheet::{Person, Sheet, folded};
use crate::arguments::ExportLayout;
use crate::marking::class::Student;
use minilisp_syntax::diagnostic::excerpt;
use std::collections::{HashMap, HashSet};
use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

pub struct Matching {
    /// For each student. A group has a row for each of its members.
    pub rows: Vec<Vec<Person>>,
    /// Who is on one side only, and why.
    pub notes: Vec<String>,
}

type Index<'a> = HashMap<String, Vec<&'a Person>>;

fn index<'a>(sheet: &'a Sheet, key: impl Fn(&Person) -> String) -> Index<'a> {
    let mut index = Index::new();
    for person in &sheet.people {
        index.entry(key(person)).or_default().push(person);
    }
    index.remove("");
    index
}

impl Matching {
    pub fn new(sheet: &Sheet, students: &[Student]) -> Self {
        let mut matching = Self { rows: Vec::new(), notes: Vec::new() };
        let by_id = index(sheet, |person| person.id.clone());
        let groups = groups(sheet, students, &by_id);
        if let Some((column, _)) = groups {
            matching.notes.push(format!(
                "the export is of groups, so its numbers are no participants'; each member gets the points of the group in the column `{}`",
                excerpt(sheet.heading(column))
            ));
        }
        for student in students {
            let found = match &groups {
                Some((_, members)) => (members.get(&file_name_of(&student.name)).cloned())
                    .ok_or("is no group of the gradebook".to_owned()),
                None => own_rows(sheet, student, &by_id),
            };
            if let Err(problem) = &found {
                matching.notes.push(format!("{} {problem}", student.heading()));
            }
            matching.rows.push(found.unwrap_or_default().into_iter().cloned().collect());
        }
        matching.settle_rivals(sheet, students);
        matching
    }

    /// Leaves a row as it is if it has no submission, or several.
    fn settle_rivals(&mut self, sheet: &Sheet, students: &[Student]) {
        let mut claims: HashMap<_, Vec<_>> = HashMap::new();
        for (student, rows) in students.iter().zip(&self.rows) {
            for person in rows {
                claims.entry(person.row).or_default().push(&*student.submission);
            }
        }
        for person in &sheet.people {
            let problem = match claims.get(&person.row).map_or(&[][..], Vec::as_slice) {
                [_] => continue,
                [] => "has no submission".to_owned(),
                several => format!("has several submissions, `{}`", several.join("` and `")),
            };
            self.notes.push(format!("{}, {problem}, and stays as it is", sheet.describe(person)));
        }
        for rows in &mut self.rows {
            rows.retain(|person| claims[&person.row].len() == 1);
        }
    }
}

fn own_rows<'a>(
    sheet: &Sheet,
    student: &Student,
    by_id: &Index<'a>,
) -> Result<Vec<&'a Person>, String> {
    let is_moodle = sheet.platform == ExportLayout::Moodle;
    let Some(id) = &student.id else {
        return Err(format!(
            "has no number of {}'s, so it has no row in the gradebook",
            sheet.platform
        ));
    };
    match by_id.get(id) {
        None if is_moodle => Err(format!(
            "is not in the gradebook; Moodle's {id} is no user's id, but numbers a participant of this one assignment, or a group"
        )),
        None => Err("is not in the gradebook".to_owned()),
        Some(rows) if is_moodle && !has_word_of(sheet, rows[0], &student.name) => Err(format!(
            "gets no row: that number is {}, so in the export it may be a group's",
            sheet.describe(rows[0])
        )),
        Some(rows) => Ok(rows.clone()),
    }
}

/// In an assignment for groups, Moodle names each entry after a group and that group's number, which
/// a participant may have too. The worksheet then has a column with each participant's group. This
/// gives that column, and the members of each group.
fn groups<'a>(
    sheet: &'a Sheet,
    students: &[Student],
    by_id: &Index<'_>,
) -> Option<(usize, Index<'a>)> {
    if sheet.platform != ExportLayout::Moodle {
        return None;
    }
    let names: Vec<_> = students.iter().map(|student| file_name_of(&student.name)).collect();
    let by_cell =
        |column| (column, index(sheet, |person| file_name_of(sheet.row(person).get(column))));
    let fitting = |index: &Index<'_>| names.iter().filter(|&name| index.contains_key(name)).count();
    let columns = (0..sheet.columns()).rev().filter(|&column| column != sheet.points_column);
    let (column, members) = columns.map(by_cell).max_by_key(|(_, index)| fitting(index))?;
    // Where columns have been moved, this may be the one with the students' own names.
    let is_own_name = |(student, name): (&Student, &String)| {
        let own = student.id.as_ref().and_then(|id| by_id.get(id));
        members
            .get(name)
            .is_none_or(|rows| rows.len() == 1 && own.is_none_or(|own| own[0].row == rows[0].row))
    };
    let has_numbers =
        students.iter().filter_map(|student| student.id.as_ref()).any(|id| by_id.contains_key(id));
    let is_of_people = has_numbers && students.iter().zip(&names).all(is_own_name);
    let is_of_groups = fitting(&members) > 0 && column != sheet.name_column() && !is_of_people;
    is_of_groups.then_some((column, members))
}

/// The words of a name, which are all that stays of it in the name of a file.
fn words(text: &str) -> Vec<String> {
    let unaccented: String = folded(text).nfd().filter(|&c| !is_combining_mark(c)).collect();
    let words = unaccented.split(|c: char| !c.is_alphanumeric());
    words.filter(|word| !word.is_empty()).map(str::to_owned).collect()
}

fn file_name_of(text: &str) -> String {
    words(text).concat()
}

/// Whether a row can be that of someone with this name. Under anonymous marking the name is the
/// word before the number.
fn has_word_of(sheet: &Sheet, person: &Person, name: &str) -> bool {
    let row = sheet.row(person);
    let identifier = row.get(sheet.id_column).trim_end_matches(|c: char| c.is_ascii_digit());
    let own: HashSet<_> = row.texts().flat_map(words).chain(words(identifier)).collect();
    let is_whole_cell = row.texts().any(|cell| file_name_of(cell) == file_name_of(name));
    is_whole_cell || words(name).iter().any(|word| own.contains(word))
}
