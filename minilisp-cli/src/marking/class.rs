//! Who is to be marked: the students in a platform's export, or those named on the command line.

use super::archive::{self, Entry};
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

pub struct Student {
    pub name: String,
    /// The platform's.
    pub id: Option<String>,
    /// The path as it was given, or that of the student's first entry in an export.
    pub submission: String,
    pub work: Work,
}

pub enum Work {
    /// A file, a folder or a zip file that was named by itself.
    Path(PathBuf),
    Entries(Vec<Entry>),
}

pub struct Class {
    pub students: Vec<Student>,
    /// The entries of an export that are named after no student.
    pub strays: Vec<String>,
}

/// What the name of an entry at the top of an export says.
struct Label<'a> {
    student: &'a str,
    id: Option<&'a str>,
    /// The name that the student gave the file, unless the entry is a folder.
    file: &'a str,
}

fn is_number(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

/// `Name_101_assignsubmission_file_`, and after that the file's name if the export has no folders.
fn moodle(name: &str) -> Option<Label<'_>> {
    let (before, after) = name.split_once("_assignsubmission_")?;
    let (student, id) = before.rsplit_once('_').filter(|(_, id)| is_number(id))?;
    Some(Label {
        student,
        id: Some(id),
        file: after.split_once('_').map_or("", |(_plugin, file)| file),
    })
}

/// `name_101_202_file.lisp` or `name_LATE_101_202_file.lisp`, where 202 numbers the file. Typed text has no such number.
fn canvas(name: &str) -> Option<Label<'_>> {
    name.match_indices('_').find_map(|(at, _)| {
        let (id, rest) = name[at + 1..].split_once('_').filter(|(id, _)| is_number(id))?;
        let file = match rest.split_once('_') {
            Some((number, file)) if is_number(number) => file,
            _ => matches!(rest, "text.html" | "link.html").then_some(rest)?,
        };
        let student = ["_LATE", "_late"]
            .iter()
            .find_map(|mark| name[..at].strip_suffix(mark))
            .unwrap_or(&name[..at]);
        // A date is no name.
        student.contains(char::is_alphabetic).then_some(Label { student, id: Some(id), file })
    })
}

/// `ann.lisp.txt` is Ann's too.
fn without_extensions(file: &str) -> &str {
    let stem = file.rsplit_once('.').map_or(file, |(stem, _)| stem);
    [".lisp", ".mlisp", ".rkt", ".scm"]
        .iter()
        .find_map(|extension| stem.strip_suffix(extension))
        .unwrap_or(stem)
}

fn label(name: &str, is_file: bool) -> Label<'_> {
    let plain = || Label {
        student: if is_file { without_extensions(name) } else { name },
        id: None,
        file: name,
    };
    // The platform writes the start of a name, and the student the rest.
    let readings = moodle(name).into_iter().chain(canvas(name).filter(|_| is_file));
    readings.min_by_key(|label| label.student.len()).unwrap_or_else(plain)
}

fn label_at(entry: &Entry, depth: usize) -> Label<'_> {
    label(&entry.path[depth], entry.path.len() == depth + 1 && entry.content.is_some())
}

impl Student {
    pub fn of_path(path: &Path) -> Self {
        let submission = path.display().to_string();
        let own_name =
            path.file_name().map_or(submission.clone(), |name| name.to_string_lossy().into_owned());
        let Label { student, id, .. } = label(&own_name, !path.is_dir());
        Self {
            name: student.to_owned(),
            id: id.map(str::to_owned),
            submission,
            work: Work::Path(path.to_owned()),
        }
    }
}

/// Whether all is in one folder that is no student's, as when someone has zipped the folder of an export.
fn is_wrapped(entries: &[Entry], is_zip: bool) -> bool {
    let inner = || entries.iter().filter(|entry| entry.path.len() > 1);
    let Some(first) = inner().next() else { return false };
    let is_one_folder = entries.iter().all(|entry| {
        entry.path[0] == first.path[0] && (entry.path.len() > 1 || entry.content.is_none())
    });
    let has_several = inner().any(|entry| entry.path[1] != first.path[1]);
    is_one_folder
        && label_at(first, 0).id.is_none()
        && ((is_zip && has_several) || inner().any(|entry| label_at(entry, 1).id.is_some()))
}

/// By name. `is_teachers` picks the files on the disk that are nobody's work.
pub fn read(export: &Path, is_teachers: impl Fn(&Path) -> bool) -> Result<Class, String> {
    let mut entries = archive::open(export, archive::CLASS)?;
    entries.retain(|entry| {
        !entry.content.as_ref().and_then(|content| content.file()).is_some_and(&is_teachers)
    });
    entries.sort_by(|a, b| a.path.cmp(&b.path));
    let depth = usize::from(is_wrapped(&entries, !export.is_dir()));
    entries.retain(|entry| entry.path.len() > depth);
    let is_from_platform = is_from_platform(&entries, depth);

    let (mut students, mut strays) = (BTreeMap::new(), Vec::new());
    for entry in &entries {
        let Label { student, id, file } = label_at(entry, depth);
        if is_from_platform
            && id.is_none()
            && entry.content.is_some()
            && entry.path.len() == depth + 1
            && !is_work(file)
        {
            strays.push(file.to_owned());
            continue;
        }
        let submission = || {
            entry.path[..=depth]
                .iter()
                .fold(export.to_owned(), |path, part| path.join(part))
                .display()
                .to_string()
        };
        let (_, own) = students
            .entry((student.to_lowercase(), student, id))
            .or_insert_with(|| (submission(), Vec::new()));
        let path = if entry.path.len() == depth + 1 {
            vec![file.to_owned()]
        } else {
            entry.path[depth + 1..].to_vec()
        };
        own.extend(entry.content.is_some().then(|| Entry { path, content: entry.content.clone() }));
    }
    let student = |((_, name, id), (submission, own)): ((_, &str, Option<&str>), _)| Student {
        name: name.to_owned(),
        id: id.map(str::to_owned),
        submission,
        work: Work::Entries(own),
    };
    Ok(Class { students: students.into_iter().map(student).collect(), strays })
}

fn is_from_platform(entries: &[Entry], depth: usize) -> bool {
    entries.iter().any(|entry| label_at(entry, depth).id.is_some())
}

/// A teacher may add a late submission to an export by hand.
fn is_work(file: &str) -> bool {
    minilisp_editor::project::is_source_file(Path::new(file)) || file.ends_with(".zip")
}
