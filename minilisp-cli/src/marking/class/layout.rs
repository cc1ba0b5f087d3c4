//! Which layout an export has. One name can fit several, so all of them together decide.

use crate::arguments::ExportLayout;
use crate::marking::archive::Content;
use crate::marking::labels::{self, CANVAS_LINK, CANVAS_TEXT, Label, Role};
use minilisp_editor::project::is_source_file;
use std::cmp::Reverse;
use std::collections::{HashMap, HashSet};
use std::path::Path;

/// An entry at the top of an export, or a submission that is named on the command line.
#[derive(Clone, Copy)]
pub struct Name<'a> {
    pub text: &'a str,
    /// `None` for a folder.
    pub content: Option<&'a Content>,
}

/// The names of an export, as one layout reads them.
pub struct Reading<'a> {
    pub layout: ExportLayout,
    /// For each name, unless the platform would not have written it.
    pub labels: Vec<Option<Label<'a>>>,
}

impl Name<'_> {
    /// Whether a teacher may have added it by hand, as a late submission.
    pub fn may_be_work(&self) -> bool {
        let name = self.text.to_lowercase();
        self.content.is_none()
            || is_source_file(Path::new(&name))
            || [".zip", ".rkt", ".scm"].iter().any(|extension| name.ends_with(extension))
    }
}

impl<'a> Reading<'a> {
    pub fn new(layout: ExportLayout, names: &[Name<'a>]) -> Self {
        let label = |name: &Name<'a>| match layout {
            // Canvas makes no folders.
            ExportLayout::Canvas if name.content.is_none() => None,
            _ => layout.label(name.text),
        };
        let mut labels: Vec<_> = names.iter().map(label).collect();
        match layout {
            ExportLayout::Canvas => reread_numbered_teams(names, &mut labels),
            ExportLayout::Blackboard => drop_titles(&mut labels),
            ExportLayout::Moodle | ExportLayout::Brightspace | ExportLayout::Plain => {}
        }
        Self { layout, labels }
    }

    /// The layout that was asked for. Without one, the platform that fits most of the names beyond
    /// doubt, or else the plain layout.
    pub fn choose(asked: Option<ExportLayout>, names: &[Name<'a>]) -> Self {
        if let Some(layout) = asked {
            return Self::new(layout, names);
        }
        let readings = ExportLayout::PLATFORMS.map(|layout| Self::new(layout, names));
        // The platform writes the start of a name and the student the rest, so of two readings the
        // one with the shorter names is the platform's.
        let merit = |reading: &Self| {
            let length: usize = reading.fitting().map(|label| label.student.len()).sum();
            (reading.fitting().count(), Reverse(length))
        };
        let best = readings.into_iter().filter(|reading| reading.is_sure(names)).max_by_key(merit);
        best.unwrap_or_else(|| Self::new(ExportLayout::Plain, names))
    }

    pub fn fitting(&self) -> impl Iterator<Item = &Label<'a>> {
        self.labels.iter().flatten()
    }

    pub fn students(&self) -> usize {
        self.fitting().map(|label| (label.student, label.id)).collect::<HashSet<_>>().len()
    }

    fn is_sure(&self, names: &[Name<'_>]) -> bool {
        match self.layout {
            _ if self.students() == 0 => false,
            ExportLayout::Canvas => self.is_surely_canvas(names),
            ExportLayout::Blackboard => self.is_surely_blackboard(names),
            ExportLayout::Moodle | ExportLayout::Brightspace | ExportLayout::Plain => true,
        }
    }

    /// People too write names like Canvas's, such as `hw_1_2001_ann.lisp` and `hw_1_2002_bob.lisp`.
    fn is_surely_canvas(&self, names: &[Name<'_>]) -> bool {
        let mut owners = HashMap::new();
        for label in self.fitting() {
            if let Some(id) = label.id
                && *owners.entry(id).or_insert(label.student) != label.student
            {
                return false;
            }
        }
        let entries = || names.iter().zip(&self.labels);
        let others = entries().filter(|(name, label)| label.is_none() && name.may_be_work());
        if others.count() > self.students() {
            return false;
        }
        let different_names: HashSet<_> = self.fitting().map(|label| label.student).collect();
        let has_own_mark = entries().any(|(name, label)| {
            label.is_some_and(|label| {
                label.id.is_none()
                    || name.text.contains("_LATE_")
                    || matches!(label.role, Role::Work(CANVAS_TEXT | CANVAS_LINK))
            })
        });
        different_names.len() > 1
            || has_own_mark
            || self.fitting().count() == 1
            || self.has_include_of_own_file(names)
    }

    /// Files that include one another are one student's.
    fn has_include_of_own_file(&self, names: &[Name<'_>]) -> bool {
        const MOST_FILES: usize = 20;
        const START_BYTES: u64 = 4096;
        let include = |label: &Label<'_>| match label.role {
            Role::Work(file) => Some(format!("include(\"{file}\"")),
            Role::Receipt => None,
        };
        let includes: Vec<_> = self.fitting().take(MOST_FILES).filter_map(include).collect();
        names.iter().take(MOST_FILES).filter_map(|name| name.content).any(|content| {
            let start = content.read(START_BYTES).unwrap_or_default();
            let start = String::from_utf8_lossy(&start);
            includes.iter().any(|include| start.contains(include))
        })
    }

    /// In `hw_ann_2026-01-15-10-30-00_main.lisp` the word before the time is a student's name.
    fn is_surely_blackboard(&self, names: &[Name<'_>]) -> bool {
        let attempts = names.iter().filter_map(|name| labels::blackboard(name.text));
        let words: HashSet<_> = attempts.map(|attempt| attempt.word).collect();
        let has_receipt = self.fitting().any(|label| label.role == Role::Receipt);
        words.len() == 1 && (words.contains("attempt") || has_receipt)
    }
}

/// `team_3_101_202_main.lisp` beside `team_4_105_203_main.lisp` are the teams `team_3` and `team_4`,
/// and not two students who are both called `team`.
fn reread_numbered_teams<'a>(names: &[Name<'a>], labels: &mut [Option<Label<'a>>]) {
    const MOST_DIGITS: usize = 2;
    let mut numbers: HashMap<_, HashSet<_>> = HashMap::new();
    for label in labels.iter().flatten() {
        numbers.entry(label.student).or_default().extend(label.id);
    }
    for (name, label) in names.iter().zip(labels) {
        if let Some(Label { student, id: Some(number), .. }) = *label
            && number.len() <= MOST_DIGITS
            && numbers[student].len() > 1
        {
            *label = labels::canvas_readings(name.text).nth(1).or(*label);
        }
    }
}

/// Leaves `ann` of `HW1_ann`. Either part may have `_` in it, so the title is what all have in common.
fn drop_titles(labels: &mut [Option<Label<'_>>]) {
    let Some(first) = labels.iter().flatten().next().map(|label| label.student) else { return };
    let mut titles = first.rmatch_indices('_').map(|(at, _)| &first[..=at]);
    let is_shared =
        |title: &&str| labels.iter().flatten().all(|label| label.student.starts_with(title));
    if let Some(title) = titles.find(is_shared) {
        for label in labels.iter_mut().flatten() {
            label.student = &label.student[title.len()..];
        }
    }
}

/// The student of each name, where entries are named after their students. `ann.lisp` and `ann.pdf`
/// are Ann's, but `j.smith` and `j.jones` are two people.
pub fn plain_students<'a>(names: &[Name<'a>]) -> Vec<&'a str> {
    let stem = |name: &Name<'a>| match name.content {
        Some(_) => without_extensions(name.text),
        None => name.text,
    };
    let mut uses: HashMap<_, usize> = HashMap::new();
    for name in names {
        *uses.entry(stem(name)).or_default() += 1;
    }
    let student = |name: &Name<'a>| {
        let is_doubtful = uses[stem(name)] > 1 && !has_usual_extension(name.text);
        if is_doubtful { name.text } else { stem(name) }
    };
    names.iter().map(student).collect()
}

/// `ann.lisp.txt` is Ann's too.
fn without_extensions(file: &str) -> &str {
    let stem = file.rsplit_once('.').map_or(file, |(stem, _)| stem);
    [".lisp", ".mlisp", ".rkt", ".scm"]
        .iter()
        .find_map(|extension| stem.strip_suffix(extension))
        .unwrap_or(stem)
}

fn has_usual_extension(file: &str) -> bool {
    const USUAL: [&str; 16] = [
        "lisp", "mlisp", "lsp", "rkt", "scm", "txt", "md", "html", "zip", "pdf", "doc", "docx",
        "odt", "rtf", "png", "jpg",
    ];
    file.rsplit_once('.').is_some_and(|(_, extension)| USUAL.contains(&&*extension.to_lowercase()))
}
