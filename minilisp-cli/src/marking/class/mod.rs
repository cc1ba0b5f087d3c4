//! Who is to be marked: the students in a platform's export, or those named on the command line.

mod layout;
mod top_level;

use super::archive::{self, Content, Listing};
use super::labels::{Label, Role, Timestamp};
use super::typed_answer;
use crate::arguments::ExportLayout;
use layout::{Name, Reading, plain_students};
use minilisp_syntax::diagnostic::count;
use minilisp_syntax::source::MAX_SOURCE_BYTES;
use std::collections::{BTreeMap, HashMap};
use std::path::{Path, PathBuf};
use top_level::{Container, Kind, TopEntry};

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
    Files(Vec<OwnFile>),
}

/// One of a student's files.
#[derive(Clone)]
pub struct OwnFile {
    /// As the student named it, with `/` after each folder.
    pub name: String,
    pub content: Content,
    pub uploaded: Option<Timestamp>,
}

pub struct Class {
    pub layout: ExportLayout,
    pub students: Vec<Student>,
    /// For the teacher: how the export was read, and each entry that was left out.
    pub notes: Vec<String>,
}

impl Student {
    /// Such as `Ann Lee (101)`.
    pub fn heading(&self) -> String {
        match (&self.work, &self.id) {
            (Work::Path(_), _) => self.submission.clone(),
            (Work::Files(_), Some(id)) => format!("{} ({id})", self.name),
            (Work::Files(_), None) => self.name.clone(),
        }
    }
}

impl Class {
    /// Each path is one submission, whatever its name says.
    pub fn of_paths(paths: &[PathBuf], layout: Option<ExportLayout>) -> Self {
        let own_name = |path: &PathBuf| {
            path.file_name().unwrap_or(path.as_os_str()).to_string_lossy().into_owned()
        };
        let texts: Vec<_> = paths.iter().map(own_name).collect();
        let content = |path: &PathBuf| (!path.is_dir()).then(|| Content::on_disk(path));
        let contents: Vec<_> = paths.iter().map(content).collect();
        let names: Vec<_> = (texts.iter().zip(&contents))
            .map(|(text, content)| Name { text, content: content.as_ref() })
            .collect();
        let reading = Reading::choose(layout, &names);
        let mut students = Vec::new();
        for ((path, label), plain) in paths.iter().zip(reading.labels).zip(plain_students(&names)) {
            students.push(Student {
                name: label.map_or(plain, |label| label.student).to_owned(),
                id: label.and_then(|label| label.id).map(str::to_owned),
                submission: path.display().to_string(),
                work: Work::Path(path.clone()),
            });
        }
        Self { layout: reading.layout, students, notes: Vec::new() }
    }

    /// The students come by name. `is_teachers` picks the files on the disk that are nobody's work.
    pub fn of_export(
        export: &Path,
        layout: Option<ExportLayout>,
        is_teachers: impl Fn(&Path) -> bool,
    ) -> Result<Self, String> {
        let Listing { mut entries, mut left_out } = archive::open(export, archive::CLASS)?;
        entries.retain(|entry| {
            let file = entry.content.as_ref().and_then(Content::file);
            let is_nobodys = file.is_some_and(&is_teachers);
            if is_nobodys {
                left_out.push(archive::left_out(&entry.path.join("/"), "it belongs to the tests"));
            }
            !is_nobodys
        });
        let container = if export.is_dir() { Container::Folder } else { Container::Zip };
        let top = top_level::read(&entries, export, container, layout);
        let names = top_level::names(&top);
        let reading = Reading::choose(layout, &names);
        if reading.layout != ExportLayout::Plain && reading.students() == 0 {
            return Err(format!("no entry is named as in an export of {}", reading.layout));
        }
        let mut class = Self { layout: reading.layout, students: Vec::new(), notes: left_out };
        class.gather(&top, &reading.labels);
        let mut summary = class.summary();
        if layout.is_none() && class.layout == ExportLayout::Plain {
            summary.extend(doubt(&names));
        }
        class.notes.insert(0, summary);
        Ok(class)
    }

    fn gather(&mut self, top: &[TopEntry], labels: &[Option<Label<'_>>]) {
        let plain = plain_students(&top_level::names(top));
        let mut entries: BTreeMap<_, Vec<_>> = BTreeMap::new();
        for ((entry, label), plain) in top.iter().zip(labels).zip(plain) {
            let label = match *label {
                Some(label) => label,
                None if self.layout == ExportLayout::Plain || entry.as_name().may_be_work() => {
                    Label::new(plain, None, &entry.name)
                }
                None => {
                    self.notes.push(archive::left_out(&entry.name, "it is named after no student"));
                    continue;
                }
            };
            let student = (label.student.to_lowercase(), label.student, label.id);
            entries.entry(student).or_default().push((entry, label));
        }
        for ((_, name, id), own) in entries {
            let files = self.latest_files(&own);
            self.students.push(Student {
                name: name.to_owned(),
                id: id.map(str::to_owned),
                submission: own[0].0.path.display().to_string(),
                work: Work::Files(files),
            });
        }
        let receipts = labels.iter().flatten().filter(|label| label.role == Role::Receipt).count();
        if receipts > 0 {
            let receipts = count(receipts, "`.txt` receipt");
            self.notes.push(format!(
                "{} wrote {receipts}; all but an answer under `Submission Field:` is left out",
                self.layout
            ));
        }
    }

    /// The files in one student's entries. Of those with one name, only the latest counts.
    fn latest_files(&mut self, entries: &[(&TopEntry, Label<'_>)]) -> Vec<OwnFile> {
        let mut files = Vec::new();
        for &(entry, Label { role, uploaded, .. }) in entries {
            match (role, &entry.kind) {
                (Role::Receipt, Kind::File(receipt)) => {
                    let answer = OwnFile::typed_into(receipt, uploaded);
                    files.extend(answer.map(|file| (entry.name.clone(), file)));
                }
                (Role::Receipt, Kind::Folder(_)) => {}
                (Role::Work(name), Kind::File(content)) => {
                    let file =
                        OwnFile { name: name.to_owned(), content: content.clone(), uploaded };
                    files.push((entry.name.clone(), file));
                }
                (Role::Work(_), Kind::Folder(inner)) => {
                    for file in OwnFile::all(inner, uploaded) {
                        files.push((format!("{}/{}", entry.name, file.name), file));
                    }
                }
            }
        }
        let mut latest = HashMap::new();
        for (_, file) in &files {
            let time = latest.entry(file.name.to_lowercase()).or_insert(file.uploaded);
            *time = file.uploaded.max(*time);
        }
        let mut kept = Vec::new();
        for (entry, file) in files {
            if file.uploaded.is_some() && file.uploaded < latest[&file.name.to_lowercase()] {
                self.notes.push(archive::left_out(&entry, "a later upload has the same name"));
            } else {
                kept.push(file);
            }
        }
        kept
    }

    fn summary(&self) -> String {
        let submissions = count(self.students.len(), "submission");
        match self.layout {
            ExportLayout::Plain => {
                format!("the layout is plain: {submissions}, each named after its student")
            }
            platform => format!("the layout is {platform}'s, with {submissions}"),
        }
    }
}

impl OwnFile {
    pub fn all(entries: &[archive::Entry], uploaded: Option<Timestamp>) -> Vec<Self> {
        let file = |entry: &archive::Entry| {
            Some(Self { name: entry.path.join("/"), content: entry.content.clone()?, uploaded })
        };
        entries.iter().filter_map(file).collect()
    }

    fn typed_into(receipt: &Content, uploaded: Option<Timestamp>) -> Option<Self> {
        let bytes = receipt.read(MAX_SOURCE_BYTES as u64).ok()?;
        let content = Content::of_text(typed_answer::in_receipt(&String::from_utf8_lossy(&bytes))?);
        Some(Self { name: "Submission Field.html".to_owned(), content, uploaded })
    }
}

/// What to add to the summary if some names fit a platform that was not taken.
fn doubt(names: &[Name<'_>]) -> Option<String> {
    let platform = ExportLayout::PLATFORMS
        .into_iter()
        .find(|&platform| Reading::new(platform, names).students() > 0)?;
    let flag = platform.to_string().to_lowercase();
    Some(format!(". Some names could be {platform}'s; if they are, add `--layout {flag}`"))
}
