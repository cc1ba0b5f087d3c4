//! Between a document's URI and its path.

use lsp_types::Uri;
use minilisp_editor::project::resolved;
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};
use std::path::{Path, PathBuf};

const ESCAPED: &AsciiSet =
    &NON_ALPHANUMERIC.remove(b'/').remove(b'-').remove(b'.').remove(b'_').remove(b'~');

/// A document that is no file, such as `untitled:1`, has its URI as a path.
pub fn path_of(uri: &Uri) -> PathBuf {
    let Some(encoded) = uri.as_str().strip_prefix("file:") else { return uri.as_str().into() };
    let path = percent_decode_str(encoded).decode_utf8_lossy();
    let local = ["///", "//localhost/"].iter().find_map(|start| path.strip_prefix(start));
    resolved(Path::new(&match local {
        Some(with_drive) if cfg!(windows) => with_drive.to_owned(),
        Some(from_root) => format!("/{from_root}"),
        None => path.into_owned(),
    }))
}

pub fn uri_of(path: &Path) -> Uri {
    let mut text = path.to_string_lossy().into_owned();
    if cfg!(windows) {
        text = text.trim_start_matches(r"\\?\").replace('\\', "/");
    }
    let uri = format!("file:///{}", utf8_percent_encode(text.trim_start_matches('/'), ESCAPED));
    uri.parse().expect("an escaped path is a URI")
}
