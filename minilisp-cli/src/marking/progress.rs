//! A line at the foot of a terminal.

use minilisp_syntax::diagnostic::excerpt;
use std::io::{self, IsTerminal, Write};

/// Replaces the line. An empty one clears it.
pub fn show(line: &str) {
    if io::stderr().is_terminal() {
        _ = write!(io::stderr(), "\r\x1b[K{}", excerpt(line));
    }
}

pub fn show_bar(done: usize, total: usize) {
    const WIDTH: usize = 30;
    show(&format!("[{:<WIDTH$}] {done}/{total}", "#".repeat(WIDTH * done / total)));
}
