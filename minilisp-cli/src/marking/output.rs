//! Marks as text and as JSON lines.

use minilisp_syntax::diagnostic::{count, printable};
use serde_json::json;
use std::io::{self, Write};
use unicode_width::UnicodeWidthStr;

/// How one submission did, or the file of tests itself.
pub struct Marks {
    /// The path as it was given.
    pub submission: Option<String>,
    /// For each test, why it failed.
    pub failures: Vec<Option<String>>,
}

impl Marks {
    pub fn passed(&self) -> usize {
        self.failures.iter().filter(|failure| failure.is_none()).count()
    }
}

pub fn file_name(marks: &Marks) -> String {
    marks.submission.iter().flat_map(|it| it.chars()).map(printable).collect()
}

/// Each reason, under the name of its test. One that fails every test is given once.
fn folded<'a>(names: &[&'a str], marks: &'a Marks) -> Vec<(&'a str, &'a str)> {
    match &marks.failures[..] {
        [first @ Some(reason), rest @ ..]
            if !rest.is_empty() && rest.iter().all(|it| it == first) =>
        {
            vec![("every test", reason)]
        }
        all => {
            names.iter().zip(all).filter_map(|(name, it)| Some((*name, it.as_deref()?))).collect()
        }
    }
}

pub fn in_full(
    names: &[&str],
    marks: &Marks,
    ignored: usize,
    out: &mut impl Write,
) -> io::Result<()> {
    for (name, failure) in names.iter().zip(&marks.failures) {
        writeln!(out, "{:<8}{name}", if failure.is_some() { "FAILED" } else { "ok" })?;
    }
    for (name, reason) in folded(names, marks) {
        writeln!(out, "\n---- {name}\n{reason}")?;
    }
    let ignored = if ignored > 0 { format!(", {ignored} ignored") } else { String::new() };
    writeln!(out, "\n{} of {} passed{ignored}", marks.passed(), count(names.len(), "test"))
}

pub fn reasons(names: &[&str], marks: &Marks, out: &mut impl Write) -> io::Result<()> {
    let reasons = folded(names, marks);
    if reasons.is_empty() {
        return Ok(());
    }
    writeln!(out, "{}", file_name(marks))?;
    reasons.iter().try_for_each(|(name, reason)| writeln!(out, "    {name}: {reason}"))?;
    writeln!(out)
}

/// A row for each submission and a numbered column for each test, then the tests' totals.
pub fn table(names: &[&str], all: &[Marks], out: &mut impl Write) -> io::Result<()> {
    const HEADING: &str = "submission";
    let files: Vec<_> = all.iter().map(file_name).collect();
    let margin = files.iter().map(|it| it.width()).fold(HEADING.len(), usize::max) + 1;
    let width = names.len().to_string().len() + 1;
    write!(out, "{HEADING:margin$}")?;
    (1..=names.len()).try_for_each(|number| write!(out, "{number:>width$}"))?;
    writeln!(out, "  passed")?;
    for (file, marks) in files.iter().zip(all) {
        write!(out, "{file}{}", " ".repeat(margin - file.width()))?;
        for failure in &marks.failures {
            write!(out, "{:>width$}", if failure.is_some() { '·' } else { '✓' })?;
        }
        writeln!(out, "  {}/{}", marks.passed(), names.len())?;
    }
    writeln!(out)?;
    let margin = names.iter().map(|it| it.width()).max().unwrap_or(0) + 2;
    for (test, name) in names.iter().enumerate() {
        let passed = all.iter().filter(|it| it.failures[test].is_none()).count();
        let gap = " ".repeat(margin - name.width());
        writeln!(out, "{:<width$} {name}{gap}{passed}/{}", test + 1, all.len())?;
    }
    let perfect = all.iter().filter(|it| it.passed() == names.len()).count();
    writeln!(out, "\n{perfect} of {} submissions passed every test", all.len())
}

pub fn json(names: &[&str], marks: &Marks, out: &mut impl Write) -> io::Result<()> {
    names.iter().zip(&marks.failures).try_for_each(|(name, reason)| {
        let passed = reason.is_none();
        writeln!(out, "{}", json!({ "submission": marks.submission, "test": name, "passed": passed, "reason": reason }))
    })
}
