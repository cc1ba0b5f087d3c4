//! The teacher's report, as text and as JSON lines.

use super::class::Student;
use super::marks::{Marks, as_json};
use minilisp_syntax::diagnostic::for_terminal;
use serde_json::json;
use std::io::{self, Write};
use unicode_width::UnicodeWidthStr;

pub fn heading(marks: &Marks<'_>) -> String {
    for_terminal(&marks.student.map(Student::heading).unwrap_or_default())
}

pub fn reasons(marks: &Marks<'_>, out: &mut impl Write) -> io::Result<()> {
    let reasons = marks.reasons(|reason| &reason.line);
    if reasons.is_empty() && marks.notes.is_empty() {
        return Ok(());
    }
    writeln!(out, "{}", heading(marks))?;
    marks.notes.iter().try_for_each(|note| writeln!(out, "    note: {note}"))?;
    reasons.iter().try_for_each(|(name, reason)| writeln!(out, "    {name}: {reason}"))?;
    writeln!(out)
}

/// A row for each submission and a numbered column for each test, then the tests' totals.
pub fn table(all: &[Marks<'_>], out: &mut impl Write) -> io::Result<()> {
    const HEADING: &str = "submission";
    let (tests, headings): (_, Vec<_>) = (all[0].tests, all.iter().map(heading).collect());
    let margin = headings.iter().map(|heading| heading.width()).fold(HEADING.len(), usize::max) + 1;
    let width = tests.len().to_string().len() + 1;
    write!(out, "{HEADING:margin$}")?;
    (1..=tests.len()).try_for_each(|number| write!(out, "{number:>width$}"))?;
    let passed_width = "passed".len().max(2 * width - 1);
    writeln!(
        out,
        "  {}",
        if all[0].are_weighted() {
            format!("{:passed_width$}  points", "passed")
        } else {
            "passed".to_owned()
        }
    )?;
    for (heading, marks) in headings.iter().zip(all) {
        write!(out, "{heading}{}", " ".repeat(margin - heading.width()))?;
        for (_, failure) in marks.results() {
            write!(out, "{:>width$}", if failure.is_some() { '·' } else { '✓' })?;
        }
        let passed = format!("{}/{}", marks.passed(), tests.len());
        if marks.are_weighted() {
            writeln!(out, "  {passed:passed_width$}  {}/{}", marks.points(), marks.most_points())?;
        } else {
            writeln!(out, "  {passed}")?;
        }
    }
    writeln!(out)?;
    let margin = tests.iter().map(|planned| planned.test.name.width()).max().unwrap_or(0) + 2;
    for (index, name) in tests.iter().map(|planned| &planned.test.name).enumerate() {
        let passed = all.iter().filter(|marks| marks.outcome.failure(index).is_none()).count();
        let gap = " ".repeat(margin - name.width());
        writeln!(out, "{:<width$} {name}{gap}{passed}/{}", index + 1, all.len())?;
    }
    let perfect = all.iter().filter(|marks| marks.is_perfect()).count();
    writeln!(out, "\n{perfect} of {} submissions passed every test", all.len())
}

pub fn json(marks: &Marks<'_>, out: &mut impl Write) -> io::Result<()> {
    marks.results().try_for_each(|(planned, failure)| {
        let line = json!({
            "submission": marks.student.map(|student| &student.submission),
            "test": planned.test.name,
            "passed": failure.is_none(),
            "reason": failure.map(|reason| &reason.line),
            "student": marks.student.map(|student| &student.name),
            "id": marks.student.and_then(|student| student.id.as_ref()),
            "points": as_json(if failure.is_none() { planned.points() } else { 0.0 }),
            "max_points": as_json(planned.points()),
            "hidden": planned.attributes.is_hidden,
            "notes": marks.notes,
        });
        writeln!(out, "{line}")
    })
}
