//! The files in a folder or a zip file. Nothing is unpacked to the disk, or before it is needed.

use crate::arguments::ExportLayout;
use minilisp_syntax::diagnostic::{count, excerpt};
use std::collections::BTreeSet;
use std::fs::File;
use std::io::{self, Cursor, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use unicode_normalization::UnicodeNormalization;
use walkdir::WalkDir;
use zip::ZipArchive;

/// For a folder's entries, and for a zip file's before and after it is unpacked.
#[derive(Clone, Copy)]
pub struct Limits {
    pub entries: usize,
    pub bytes: u64,
}

pub const CLASS: Limits = Limits { entries: 50_000, bytes: 1 << 30 };
pub const STUDENT: Limits = Limits { entries: 2_000, bytes: 128 << 20 };

#[derive(Default)]
pub struct Listing {
    pub entries: Vec<Entry>,
    /// A sentence on each thing that is not among the entries.
    pub left_out: Vec<String>,
}

#[derive(Clone)]
pub struct Entry {
    /// From the root of its folder or zip file.
    pub path: Vec<String>,
    /// `None` for a folder.
    pub content: Option<Content>,
}

#[derive(Clone)]
pub struct Content {
    pub size: u64,
    place: Place,
}

#[derive(Clone)]
enum Place {
    Disk(PathBuf),
    Zip(ZipArchive<Cursor<Arc<[u8]>>>, usize),
    Memory(Arc<str>),
}

impl Content {
    /// If the file cannot be read, that shows when it is.
    pub fn on_disk(path: &Path) -> Self {
        let size = path.metadata().map_or(0, |metadata| metadata.len());
        Self { size, place: Place::Disk(path.to_owned()) }
    }

    pub fn of_text(text: &str) -> Self {
        Self { size: text.len() as u64, place: Place::Memory(text.into()) }
    }

    pub fn file(&self) -> Option<&Path> {
        if let Place::Disk(path) = &self.place { Some(path) } else { None }
    }

    /// At most its stated size, whatever its data would unpack to.
    pub fn read(&self, at_most: u64) -> io::Result<Vec<u8>> {
        let (mut bytes, length) = (Vec::new(), at_most.min(self.size + 1));
        match self.place.clone() {
            Place::Disk(path) => File::open(path)?.take(length).read_to_end(&mut bytes)?,
            Place::Zip(mut archive, index) => {
                archive.by_index(index)?.take(length).read_to_end(&mut bytes)?
            }
            Place::Memory(text) => text.as_bytes().take(length).read_to_end(&mut bytes)?,
        };
        if bytes.len() as u64 > self.size {
            Err(io::Error::other("it is larger than it says"))
        } else {
            Ok(bytes)
        }
    }

    /// A word processor's document is a zip file too, but has nothing to mark in it.
    pub fn is_zip(&self, name: &str) -> bool {
        let is_document = [".docx", ".odt", ".pages", ".pptx", ".xlsx"]
            .iter()
            .any(|ending| name.to_lowercase().ends_with(ending));
        !is_document
            && self.read(4).is_ok_and(|start| start == b"PK\x03\x04" || start == b"PK\x05\x06")
    }

    pub fn unzip(&self, limits: Limits) -> Result<Listing, String> {
        limits.check(0, self.size)?;
        let broken =
            |error: &dyn std::fmt::Display| format!("it cannot be read as a zip file: {error}");
        let bytes: Arc<[u8]> = self.read(u64::MAX).map_err(|error| broken(&error))?.into();
        let stated = stated_entries(&bytes);
        limits.check(stated, 0)?;
        let mut archive = ZipArchive::new(Cursor::new(bytes)).map_err(|error| broken(&error))?;
        let mut listing = Listing::default();
        let mut litter = BTreeSet::new();
        let mut total = 0_u64;
        for index in 0..archive.len() {
            let entry = archive.by_index_raw(index).map_err(|error| broken(&error))?;
            // macOS writes UTF-8 without saying so.
            let name = str::from_utf8(entry.name_raw())
                .map_or_else(|_| entry.name().unwrap_or_default().into_owned(), str::to_owned);
            let size = entry.size();
            drop(entry);
            total = total.saturating_add(size);
            limits.check(archive.len(), total)?;
            let path: Vec<_> = name
                .split(['/', '\\'])
                .filter(|part| !matches!(*part, "" | "."))
                .map(composed)
                .collect();
            if name.starts_with(['/', '\\']) && !path.is_empty()
                || path.iter().any(|part| part == "..")
            {
                return Err(format!("its entry `{}` leads out of it", excerpt(&name)));
            }
            let content = (!name.ends_with(['/', '\\']))
                .then(|| Content { size, place: Place::Zip(archive.clone(), index) });
            match path.iter().position(|part| is_litter(part)) {
                Some(at) => {
                    litter.insert(path[..=at].join("/"));
                    // A zip file need not list its folders, and this one may be a student's.
                    if at > 0 {
                        listing.entries.push(Entry { path: path[..at].to_vec(), content: None });
                    }
                }
                None if path.is_empty() => {}
                None => listing.entries.push(Entry { path, content }),
            }
        }
        listing.left_out.extend(litter.iter().map(|name| left_out(name, LITTER)));
        if stated > archive.len() {
            let hidden = count(stated - archive.len(), "file");
            listing.left_out.push(format!("{hidden} left out: a later one has the same path"));
        }
        Ok(listing)
    }
}

impl Limits {
    pub fn check(self, entries: usize, bytes: u64) -> Result<(), String> {
        if entries > self.entries {
            Err(format!("it has more than {} entries", self.entries))
        } else if bytes > self.bytes {
            Err(format!("it holds more than {} MiB", self.bytes >> 20))
        } else {
            Ok(())
        }
    }
}

/// What the records at the end of a zip file say. To list a million entries would take seconds.
fn stated_entries(zip: &[u8]) -> usize {
    let tail = &zip[zip.len().saturating_sub(1 << 17)..];
    let field = |signature: &[u8], offset: usize, length: usize| {
        let start = tail.windows(4).rposition(|bytes| bytes == signature)? + offset;
        Some(
            tail.get(start..start + length)?
                .iter()
                .rfold(0_u64, |number, &byte| number << 8 | u64::from(byte)),
        )
    };
    let count = match field(b"PK\x05\x06", 10, 2) {
        Some(0xffff) => field(b"PK\x06\x06", 32, 8).or(Some(0xffff)),
        short => short,
    };
    count.map_or(0, |count| usize::try_from(count).unwrap_or(usize::MAX))
}

/// macOS may store the `é` of a name as a letter and an accent.
pub fn composed(name: &str) -> String {
    name.nfc().collect()
}

pub fn left_out(name: &str, reason: &str) -> String {
    format!("`{name}` is left out: {reason}")
}

const LITTER: &str = "it is hidden, or a backup";

/// What systems and editors leave beside a student's files.
fn is_litter(name: &str) -> bool {
    // A platform starts a name with the student's or the assignment's, and a student who has only
    // one name is often `. Suharto`.
    let is_named_so = name.starts_with(". ")
        || ExportLayout::PLATFORMS.iter().any(|platform| platform.label(name).is_some());
    (name.starts_with('.') && !is_named_so)
        || ["._", ".#", ".~"].iter().any(|start| name.starts_with(start))
        || ["~", ".bak", ".swp"].iter().any(|end| name.ends_with(end))
        || (name.starts_with('#') && name.ends_with('#'))
        || matches!(name, "__MACOSX" | "Thumbs.db" | "desktop.ini")
}

pub fn is_folder_or_zip(path: &Path) -> bool {
    path.is_dir() || (path.is_file() && Content::on_disk(path).is_zip(&path.to_string_lossy()))
}

/// A folder's links are left out, since they could lead to the work of others.
pub fn open(path: &Path, limits: Limits) -> Result<Listing, String> {
    if !path.metadata().map_err(|error| error.to_string())?.is_dir() {
        return Content::on_disk(path).unzip(limits);
    }
    let mut listing = Listing::default();
    let mut walk = WalkDir::new(path).min_depth(1).sort_by_file_name().into_iter();
    while let Some(entry) = walk.next() {
        let entry = entry.map_err(|error| error.to_string())?;
        let inside = entry.path().strip_prefix(path).unwrap_or(entry.path());
        let path: Vec<_> = inside.iter().map(|part| composed(&part.to_string_lossy())).collect();
        let file_type = entry.file_type();
        if is_litter(&entry.file_name().to_string_lossy()) {
            listing.left_out.push(left_out(&path.join("/"), LITTER));
            if file_type.is_dir() {
                walk.skip_current_dir();
            }
        } else if file_type.is_dir() || file_type.is_file() {
            let content = file_type.is_file().then(|| Content::on_disk(entry.path()));
            listing.entries.push(Entry { path, content });
        } else {
            listing.left_out.push(left_out(&path.join("/"), "it is a link, or no ordinary file"));
        }
        limits.check(listing.entries.len(), 0)?;
    }
    Ok(listing)
}
