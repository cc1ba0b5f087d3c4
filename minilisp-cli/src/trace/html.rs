//! One self-contained page. The program's text reaches it only as JSON, and is shown only as text.

use super::{Ending, Row, Style};
use minilisp_syntax::source::Source;
use minilisp_viewer::page::{Entries, MARKUP, SCRIPT, STYLE};
use serde_json::Value;
use std::io::{self, Write};

#[derive(Default)]
pub struct Html(Entries);

/// What comes before the entries, and after them.
fn page() -> (String, String) {
    let page = include_str!("page.html");
    let (head, tail) = page.split_once("DATA").expect("the page has a place for its data");
    (head.replace("STYLE", STYLE).replace("MARKUP", MARKUP), tail.replace("SCRIPT", SCRIPT))
}

/// Without a `<`, no text can end the script element.
fn embed(value: &Value) -> String {
    value.to_string().replace('<', "\\u003c")
}

impl Style for Html {
    fn begin(&mut self, source: &Source, out: &mut dyn Write) -> io::Result<()> {
        writeln!(out, "{}[{},", page().0, embed(&self.0.file(source)))
    }

    fn step(&mut self, row: &Row, out: &mut dyn Write) -> io::Result<()> {
        self.0.step(row).try_for_each(|entry| writeln!(out, "{},", embed(&entry)))
    }

    fn end(&mut self, ending: &Ending, out: &mut dyn Write) -> io::Result<()> {
        write!(out, "{}]{}", embed(&Entries::ending(ending)), page().1)
    }
}
