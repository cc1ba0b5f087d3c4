//! Between a document's URI and its path.

use minilisp_editor::project::resolved;
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};
use std::path::{Path, PathBuf};

const ESCAPED: &AsciiSet =
    &NON_ALPHANUMERIC.remove(b'/').remove(b'-').remove(b'.').remove(b'_').remove(b'~');

#[derive(Clone, Copy, PartialEq)]
enum System {
    Unix,
    Windows,
}

const THIS_SYSTEM: System = if cfg!(windows) { System::Windows } else { System::Unix };

/// A document that is no file, such as `untitled:1`, has its URI as a path.
pub fn path_of(uri: &str) -> PathBuf {
    match file_path(uri, THIS_SYSTEM) {
        Some(path) => resolved(Path::new(&path)),
        None => uri.into(),
    }
}

pub fn uri_of(path: &Path) -> String {
    file_uri(&path.to_string_lossy(), THIS_SYSTEM)
}

/// The URI of a file in a folder, with the folder spelled as the client does.
pub fn uri_within(folder: &str, relative: &Path) -> String {
    let parts: Vec<_> = relative.iter().map(|part| part.to_string_lossy()).collect();
    let folder = folder.strip_suffix('/').unwrap_or(folder);
    format!("{folder}/{}", utf8_percent_encode(&parts.join("/"), ESCAPED))
}

/// Whether it is an old version of a file, as an editor shows beside a diff. That cannot be edited,
/// and what it includes is not on the disk.
pub fn is_snapshot(uri: &str) -> bool {
    matches!(uri.split_once(':'), Some(("git" | "gitlens" | "fugitive", _)))
}

fn file_path(uri: &str, system: System) -> Option<String> {
    let path = percent_decode_str(uri.strip_prefix("file:")?).decode_utf8_lossy();
    let path = match path.strip_prefix("//") {
        Some(with_host) if with_host.starts_with('/') => with_host,
        Some(with_host) if with_host.starts_with("localhost/") => &with_host["localhost".len()..],
        _ => &path,
    };
    Some(match (system, path.as_bytes()) {
        (System::Windows, [b'/', _drive, b':', ..]) => path[1..].replace('/', r"\"),
        (System::Windows, _) => path.replace('/', r"\"),
        (System::Unix, _) => path.to_owned(),
    })
}

fn file_uri(path: &str, system: System) -> String {
    let escaped = |path: &str| utf8_percent_encode(path, ESCAPED).to_string();
    if system == System::Unix {
        return format!("file:///{}", escaped(path.trim_start_matches('/')));
    }
    // Windows resolves `C:\a` to `\\?\C:\a`, and `\\server\share` to `\\?\UNC\server\share`.
    let path = path.replace('\\', "/");
    let path = match path.strip_prefix("//?/UNC/") {
        Some(on_server) => format!("//{on_server}"),
        None => path.strip_prefix("//?/").unwrap_or(&path).to_owned(),
    };
    if path.starts_with("//") {
        format!("file:{}", escaped(&path))
    } else {
        format!("file:///{}", escaped(&path))
    }
}

#[cfg(test)]
mod tests {
    use super::{System, file_path, file_uri};

    #[test]
    fn a_path_of_windows_has_a_drive_or_a_server() {
        for (resolved, uri, plain) in [
            (r"\\?\C:\a b\x.lisp", "file:///C%3A/a%20b/x.lisp", r"C:\a b\x.lisp"),
            (
                r"\\?\UNC\server\share\x.lisp",
                "file://server/share/x.lisp",
                r"\\server\share\x.lisp",
            ),
        ] {
            assert_eq!(file_uri(resolved, System::Windows), uri);
            assert_eq!(file_uri(plain, System::Windows), uri);
            assert_eq!(file_path(uri, System::Windows).unwrap(), plain);
        }
        assert_eq!(file_path("file:/c:/x.lisp", System::Windows).unwrap(), r"c:\x.lisp");
    }

    #[test]
    fn a_local_file_is_spelled_in_several_ways() {
        for uri in ["file:///a/[b].lisp", "file://localhost/a/%5Bb%5D.lisp", "file:/a/[b%5d.lisp"] {
            assert_eq!(file_path(uri, System::Unix).unwrap(), "/a/[b].lisp");
        }
    }
}
