//! The reports for other tools, which students may get to see, and which therefore keep hidden tests hidden.

use super::marks::{Marks, as_json};
use super::output::heading;
use minilisp_syntax::diagnostic::printable;
use serde_json::json;
use std::fmt::Write;

/// By the schema of Jenkins's xUnit plugin, with a suite for each student.
pub fn junit(all: &[Marks<'_>], tests_file: &str) -> String {
    let failures = |marks: &Marks<'_>| marks.tests.len() - marks.passed();
    let (name, tests, failed) = (
        escaped(tests_file),
        all.len() * all[0].tests.len(),
        all.iter().map(failures).sum::<usize>(),
    );
    let mut xml = format!(
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites name=\"{name}\" tests=\"{tests}\" failures=\"{failed}\" errors=\"0\">\n"
    );
    for marks in all {
        let suite = if marks.student.is_some() { escaped(&heading(marks)) } else { name.clone() };
        _ = writeln!(
            xml,
            "  <testsuite name=\"{suite}\" tests=\"{}\" failures=\"{}\" errors=\"0\">",
            marks.tests.len(),
            failures(marks)
        );
        for (planned, failure) in marks.results() {
            _ = write!(
                xml,
                "    <testcase name=\"{}\" classname=\"{suite}\"",
                escaped(&planned.test.name)
            );
            _ = match failure.map(|reason| escaped(&reason.for_student)) {
                None => writeln!(xml, "/>"),
                Some(text) => {
                    let message = text.lines().take(3).map(str::trim).collect::<Vec<_>>().join(" ");
                    writeln!(
                        xml,
                        ">\n      <failure message=\"{message}\">{text}</failure>\n    </testcase>"
                    )
                }
            };
        }
        xml += "  </testsuite>\n";
    }
    xml + "</testsuites>\n"
}

fn escaped(text: &str) -> String {
    let escape = |c| match c {
        '&' => "&amp;".to_owned(),
        '<' => "&lt;".to_owned(),
        '>' => "&gt;".to_owned(),
        '"' => "&quot;".to_owned(),
        '\n' => c.to_string(),
        // XML has no way to write these, or a control character.
        '\u{fffe}' | '\u{ffff}' => char::REPLACEMENT_CHARACTER.to_string(),
        _ => printable(c).to_string(),
    };
    text.chars().map(escape).collect()
}

/// Gradescope's `results.json`.
pub fn gradescope(marks: &Marks<'_>) -> String {
    let unloaded = marks.outcome.obstacle().map(|reason| &reason.for_student);
    let tests = marks.results().map(|(planned, failure)| {
        json!({
            "name": planned.test.name,
            "score": as_json(if failure.is_none() { planned.points() } else { 0.0 }),
            "max_score": as_json(planned.points()),
            "status": if failure.is_none() { "passed" } else { "failed" },
            "output": failure.filter(|_| unloaded.is_none()).map_or("", |reason| &reason.for_student),
            "output_format": "text",
            "visibility": if planned.attributes.is_hidden { "after_published" } else { "visible" },
        })
    });
    let results = json!({
        "score": as_json(marks.points()),
        "output": unloaded.map_or("", |reason| reason),
        "output_format": "text",
        "tests": tests.collect::<Vec<_>>(),
    });
    format!("{results:#}\n")
}
