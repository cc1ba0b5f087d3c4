//! Made-up exports of a class.

#![allow(dead_code, reason = "not every test uses each of these")]

use std::fs;
use std::io::{Cursor, Write};
use std::path::{Path, PathBuf};
use zip::write::{SimpleFileOptions, ZipWriter};

pub type Files = Vec<(String, Vec<u8>)>;

pub fn files(all: &[(&str, &str)]) -> Files {
    all.iter().map(|&(name, text)| (name.to_owned(), text.into())).collect()
}

pub fn zipped(files: &Files) -> Vec<u8> {
    let mut zip = ZipWriter::new(Cursor::new(Vec::new()));
    for (name, content) in files {
        zip.start_file(name, SimpleFileOptions::default()).unwrap();
        zip.write_all(content).unwrap();
    }
    zip.finish().unwrap().into_inner()
}

pub fn new_folder(name: &str) -> PathBuf {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join(name);
    _ = fs::remove_dir_all(&folder);
    folder
}

pub fn text(path: &Path) -> &str {
    path.to_str().unwrap()
}
