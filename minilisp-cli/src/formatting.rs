//! `minilisp fmt`.

use crate::arguments::Settings;
use crate::console::print;
use crate::failure::{Failure, Status};
use crate::report::report;
use minilisp_editor::format::format;
use minilisp_editor::project::{is_source_file, walk};
use minilisp_syntax::diagnostic::for_terminal;
use minilisp_syntax::source::encoding::{DecodeError, read_as_saved};
use std::fs::{File, Metadata};
use std::io::{self, Seek, Write};
use std::path::{Path, PathBuf};
use tempfile::NamedTempFile;

#[derive(Clone, Copy, PartialEq)]
pub enum Mode {
    Replace,
    Check,
}

/// It goes on after a file that fails, and gives the status that matters most.
pub fn run(paths: &[PathBuf], mode: Mode, settings: &Settings) -> Status {
    let status = |file: Result<PathBuf, Failure>| {
        file.and_then(|file| format_file(&file, mode, settings)).unwrap_or_else(|failure| {
            report(&failure, settings.json);
            failure.status()
        })
    };
    let statuses: Vec<_> = paths.iter().flat_map(|path| files_in(path)).map(status).collect();
    let by_weight = [Status::BadUsage, Status::Refused, Status::Failed];
    by_weight.into_iter().find(|status| statuses.contains(status)).unwrap_or(Status::Success)
}

fn files_in(path: &Path) -> Vec<Result<PathBuf, Failure>> {
    if !path.is_dir() {
        return vec![Ok(path.to_owned())];
    }
    let file = |entry: walkdir::Result<walkdir::DirEntry>| match entry {
        Ok(entry) => (entry.file_type().is_file() && is_source_file(entry.path()))
            .then(|| Ok(entry.into_path())),
        Err(error) => {
            let name = error.path().unwrap_or(path).display().to_string();
            Some(Err(Failure::Unreadable { name, cause: DecodeError::Io(error.into()) }))
        }
    };
    walk(path).filter_map(file).collect()
}

fn format_file(path: &Path, mode: Mode, settings: &Settings) -> Result<Status, Failure> {
    let is_stdin = path == Path::new("-");
    let name = if is_stdin { "<stdin>".to_owned() } else { path.display().to_string() };
    let saved = if is_stdin {
        read_as_saved(io::stdin())
    } else {
        File::open(path).map_err(DecodeError::Io).and_then(read_as_saved)
    };
    let (text, encoding) =
        saved.map_err(|cause| Failure::Unreadable { name: name.clone(), cause })?;
    let formatted = format(&name, &text)?;
    match mode {
        Mode::Replace if is_stdin => io::stdout().write_all(&encoding.encode(&formatted))?,
        _ if formatted == text => {}
        Mode::Check => {
            print(settings, "file", &for_terminal(&name))?;
            return Ok(Status::Failed);
        }
        Mode::Replace => rewrite(path, &encoding.encode(&text), &encoding.encode(&formatted))
            .map_err(|cause| Failure::Unwritable { name, cause })?,
    }
    Ok(Status::Success)
}

/// Changes the content of a file and nothing else about it. A link stays a link.
fn rewrite(path: &Path, old: &[u8], new: &[u8]) -> io::Result<()> {
    let path = path.canonicalize()?;
    let metadata = path.metadata()?;
    if !metadata.is_file() {
        return Err(io::Error::other("it is not a file"));
    }
    // The system would let its administrator write all the same.
    if metadata.permissions().readonly() {
        return Err(io::Error::other("it is read-only"));
    }
    let mut file = File::options().write(true).open(&path)?;
    let Some(mut replacement) = replacement_for(&path, &metadata) else {
        return overwrite(&mut file, new).inspect_err(|_| _ = overwrite(&mut file, old));
    };
    drop(file);
    // Whoever reads the file sees the old content or the new, even after a crash.
    replacement.write_all(new)?;
    replacement.as_file().set_permissions(metadata.permissions())?;
    replacement.as_file().sync_all()?;
    replacement.persist(&path)?;
    Ok(())
}

/// An empty file that can take the other's place. There is none if that would part the file from its
/// other names, or give it another owner.
fn replacement_for(path: &Path, metadata: &Metadata) -> Option<NamedTempFile> {
    let replacement = NamedTempFile::new_in(path.parent()?).ok()?;
    can_stand_for(replacement.as_file(), metadata).then_some(replacement)
}

#[cfg(unix)]
fn can_stand_for(replacement: &File, metadata: &Metadata) -> bool {
    use std::os::unix::fs::{MetadataExt, fchown};
    metadata.nlink() == 1 && fchown(replacement, Some(metadata.uid()), Some(metadata.gid())).is_ok()
}

/// Rust cannot ask other systems about a file's links or its owner.
#[cfg(not(unix))]
fn can_stand_for(_: &File, _: &Metadata) -> bool {
    false
}

/// It is cut to length last, so that the old content still has its room if the disk is full.
fn overwrite(file: &mut File, content: &[u8]) -> io::Result<()> {
    file.rewind()?;
    file.write_all(content)?;
    file.set_len(content.len() as u64)?;
    file.sync_all()
}
