//! A file for each student, which keeps hidden tests hidden.

use super::class::Student;
use super::gradebook::Gradebook;
use super::marks::Marks;
use super::output::heading;
use crate::arguments::FeedbackNames;
use minilisp_syntax::diagnostic::printable;
use std::collections::HashSet;

#[derive(Default)]
pub struct Feedback {
    /// The name and the text of each.
    pub files: Vec<(String, String)>,
    /// For the teacher.
    pub notes: Vec<String>,
    /// In small letters, since some systems do not tell them from capitals.
    taken: HashSet<String>,
}

impl Feedback {
    /// `all` are in the order of the class's students.
    pub fn new(all: &[Marks<'_>], names: FeedbackNames, gradebook: Option<&Gradebook>) -> Self {
        let mut feedback = Self::default();
        for (index, marks) in all.iter().enumerate() {
            let report = marks.in_full(|reason| &reason.for_student, 0);
            let text = format!("{}\n\n{report}", heading(marks));
            match (marks.student, names) {
                (None, _) => feedback.add("tests", text),
                (Some(student), FeedbackNames::Plain) => feedback.add(&plain_stem(student), text),
                (Some(student), FeedbackNames::Moodle) => {
                    // Moodle finds the reader by the number, and a group's is no participant's.
                    let participants = match gradebook {
                        Some(gradebook) => gradebook.ids_of(index),
                        None => student.id.iter().map(String::as_str).collect(),
                    };
                    feedback.add_for_moodle(student, &participants, text);
                }
            }
        }
        if names == FeedbackNames::Moodle && gradebook.is_none() {
            feedback.notes.push("Moodle gives each feedback file to the participant with its number. If the numbers in this export are those of groups, add `--gradebook`, which knows their members".to_owned());
        }
        feedback
    }

    fn add_for_moodle(&mut self, student: &Student, participants: &[&str], text: String) {
        // Moodle takes what follows the first `_` for the number.
        let name = safe_name(student).replace('_', " ");
        for id in participants {
            self.add(&format!("{name}_{id:.20}_assignsubmission_file_feedback"), text.clone());
        }
        if participants.is_empty() {
            let student_name = student.heading();
            self.notes.push(format!("{student_name} is no participant that Moodle knows, so it will not take that feedback"));
            self.add(&plain_stem(student), text);
        }
    }

    fn add(&mut self, stem: &str, text: String) {
        let mut name = format!("{stem}.txt");
        for number in 2.. {
            if self.taken.insert(name.to_lowercase()) {
                break;
            }
            name = format!("{stem} ({number}).txt");
        }
        self.files.push((name, text));
    }
}

fn plain_stem(student: &Student) -> String {
    match &student.id {
        Some(id) => format!("{}_{id:.20}", safe_name(student)),
        None => safe_name(student),
    }
}

fn safe_name(student: &Student) -> String {
    const MAX_CHARS: usize = 50;
    let is_safe = |c: char| {
        c.is_alphanumeric() || " -_,'.".contains(c) || (!c.is_ascii() && printable(c) == c)
    };
    let characters = student.name.chars().take(MAX_CHARS);
    let name: String = characters.map(|c| if is_safe(c) { c } else { '_' }).collect();
    name.trim_matches(['.', ' ']).to_owned()
}
