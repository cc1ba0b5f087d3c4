//! Includes for programs that are read at run time.

use crate::source::Source;
use crate::source::encoding::{DecodeError, decode};
use std::collections::HashSet;
use std::fs::File;
use std::path::{Path, PathBuf};

/// Gives the file that `#![include("path")]` names in a source, or says why not.
pub type Loader = Box<dyn FnMut(&str, &Source) -> Result<Included, String>>;

pub enum Included {
    New(Source),
    /// The same file has been asked for before.
    Repeated(Source),
    /// All its definitions are in scope, and are not the includer's own.
    Provided,
}

/// Reads each file once, from the folder of the source that includes it.
pub fn relative_loader() -> Loader {
    let mut read = HashSet::new();
    Box::new(move |path, includer| {
        read.extend(Path::new(&*includer.name).canonicalize());
        read_included(&beside(includer, path), &mut read)
    })
}

/// What a path means in a source.
pub fn beside(includer: &Source, path: &str) -> PathBuf {
    let includer = Path::new(&*includer.name);
    includer.parent().unwrap_or(includer).join(path)
}

/// `read` has the files so far, with their links resolved.
pub fn read_included(path: &Path, read: &mut HashSet<PathBuf>) -> Result<Included, String> {
    let name = path.display().to_string();
    let cannot = |error: DecodeError| format!("cannot read `{name}`: {error}");
    let resolved = path.canonicalize().map_err(DecodeError::Io).map_err(cannot)?;
    // A pipe or a device might never end.
    if !resolved.is_file() {
        return Err(format!("cannot read `{name}`: it is not a file"));
    }
    let file = File::open(&resolved).map_err(DecodeError::Io);
    let source = file.and_then(|file| decode(&name, file)).map_err(cannot)?;
    let source = Source { file: Some(resolved.as_path().into()), ..source };
    Ok(if read.insert(resolved) { Included::New(source) } else { Included::Repeated(source) })
}
