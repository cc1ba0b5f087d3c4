//! The entries at the top of an export, wherever someone has put that top.

use super::layout::{Name, Reading};
use crate::arguments::ExportLayout;
use crate::marking::archive::{Content, Entry};
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

/// How many folders may be around an export.
const MAX_WRAPPERS: usize = 4;

pub struct TopEntry {
    pub name: String,
    /// From the export's own path, for reports.
    pub path: PathBuf,
    pub kind: Kind,
}

pub enum Kind {
    File(Content),
    /// The paths of these entries start inside the folder.
    Folder(Vec<Entry>),
}

#[derive(Clone, Copy, PartialEq)]
pub enum Container {
    Folder,
    Zip,
}

impl TopEntry {
    pub fn as_name(&self) -> Name<'_> {
        let content = match &self.kind {
            Kind::File(content) => Some(content),
            Kind::Folder(_) => None,
        };
        Name { text: &self.name, content }
    }

    fn inside(&self) -> Vec<Self> {
        match &self.kind {
            Kind::File(_) => Vec::new(),
            Kind::Folder(entries) => group(entries, &self.path),
        }
    }
}

pub fn names(entries: &[TopEntry]) -> Vec<Name<'_>> {
    entries.iter().map(TopEntry::as_name).collect()
}

/// By name. Someone may have zipped the folder of an export, or put the exports of several sections
/// side by side. Such a folder is no student's, so its entries take its place.
pub fn read(
    entries: &[Entry],
    export: &Path,
    container: Container,
    layout: Option<ExportLayout>,
) -> Vec<TopEntry> {
    let mut top = group(entries, export);
    if let ([only], Container::Zip) = (&top[..], container) {
        let inside = only.inside();
        if inside.len() > 1 && platform_students(&top, layout) == 0 {
            top = inside;
        }
    }
    unwrap_exports(top, layout, MAX_WRAPPERS)
}

/// How many students a platform has named among these entries.
fn platform_students(entries: &[TopEntry], layout: Option<ExportLayout>) -> usize {
    Reading::choose(layout, &names(entries)).students()
}

fn unwrap_exports(top: Vec<TopEntry>, layout: Option<ExportLayout>, depth: usize) -> Vec<TopEntry> {
    if depth == 0 {
        return top;
    }
    let labels = Reading::choose(layout, &names(&top)).labels;
    let are_students: Vec<_> = labels.iter().map(Option::is_some).collect();
    // Among other entries, a folder with a single student's files is that student's.
    let least_students = if top.len() == 1 { 1 } else { 2 };
    let mut unwrapped = Vec::new();
    for (entry, is_students) in top.into_iter().zip(are_students) {
        if !is_students {
            let inside = unwrap_exports(entry.inside(), layout, depth - 1);
            if platform_students(&inside, layout) >= least_students {
                unwrapped.extend(inside);
                continue;
            }
        }
        unwrapped.push(entry);
    }
    unwrapped
}

/// Gathers the entries under the first parts of their paths.
fn group(entries: &[Entry], folder: &Path) -> Vec<TopEntry> {
    let entry =
        |name: &String, kind| TopEntry { name: name.clone(), path: folder.join(name), kind };
    let mut top = Vec::new();
    let mut folders: BTreeMap<_, Vec<_>> = BTreeMap::new();
    for Entry { path, content } in entries {
        match (&path[..], content) {
            ([], _) => {}
            ([name], Some(content)) => top.push(entry(name, Kind::File(content.clone()))),
            ([name], None) => _ = folders.entry(name).or_default(),
            ([name, rest @ ..], _) => {
                let inner = Entry { path: rest.to_vec(), content: content.clone() };
                folders.entry(name).or_default().push(inner);
            }
        }
    }
    top.extend(folders.into_iter().map(|(name, inner)| entry(name, Kind::Folder(inner))));
    top.sort_by(|first, second| first.name.cmp(&second.name));
    top
}
