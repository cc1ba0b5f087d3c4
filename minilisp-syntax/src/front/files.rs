//! Includes for programs that are read at run time.

use super::Loader;
use crate::source::encoding::{DecodeError, decode};
use std::collections::HashSet;
use std::fs::File;
use std::path::Path;

/// Reads each file once, from the folder of the source that includes it.
pub fn relative_loader() -> Loader {
    let mut read = HashSet::new();
    Box::new(move |path, includer| {
        let includer = Path::new(&*includer.name);
        read.extend(includer.canonicalize());
        let path = includer.parent().unwrap_or(includer).join(path);
        let name = path.display().to_string();
        let cannot = |error: DecodeError| format!("cannot read `{name}`: {error}");
        let canonical = path.canonicalize().map_err(DecodeError::Io).map_err(cannot)?;
        // A pipe or a device might never end.
        if !canonical.is_file() {
            return Err(format!("cannot read `{name}`: it is not a file"));
        }
        let source =
            || File::open(&path).map_err(DecodeError::Io).and_then(|file| decode(&name, file));
        Ok(super::Included {
            source: source().map_err(cannot)?,
            is_repeated: !read.insert(canonical),
        })
    })
}
