//! `minilisp test`: runs a file of tests, by itself or once for each submission.

mod confinement;
mod csv;
mod output;
mod reasons;
mod suite;

use crate::arguments::Settings;
use crate::console::read_file;
use crate::failure::{Failure, Status};
pub use csv::Csv;
use minilisp_syntax::diagnostic::excerpt;
use output::Marks;
use reasons::Detail;
use std::io::{self, IsTerminal, Write};
use std::path::{Path, PathBuf};
use suite::Suite;
pub use suite::check_alone;

pub fn run(
    tests: &Path,
    submissions: &[PathBuf],
    csv: Option<Csv>,
    settings: &Settings,
) -> Result<Status, Failure> {
    let suite = Suite::check(read_file(tests)?, submissions, settings)?;
    let is_for_one_reader = submissions.len() <= 1 && csv.is_none() && !settings.json;
    let detail = if is_for_one_reader { Detail::Whole } else { Detail::OneLine };
    let (names, mut all, out) = (suite.names(), Vec::new(), &mut io::stdout().lock());
    let paths =
        submissions.iter().map(|it| Some(&**it)).chain(submissions.is_empty().then_some(None));
    for (done, path) in paths.enumerate() {
        let submission = path.map(|it| it.display().to_string());
        let failures = suite.mark(path, detail, |test| {
            let whose = submission
                .as_deref()
                .map(|it| format!("{}/{} {it}: ", done + 1, submissions.len()));
            show_progress(&excerpt(&(whose.unwrap_or_default() + test)));
        });
        show_progress("");
        let marks = Marks { submission, failures };
        if settings.json {
            output::json(&names, &marks, out)?;
        } else if csv.is_none() && !is_for_one_reader {
            output::reasons(&names, &marks, out)?;
        }
        all.push(marks);
    }
    match (csv, &all[..]) {
        _ if settings.json => {}
        (Some(encoding), _) => csv::write(&names, &all, encoding, out)?,
        (None, [only]) => output::in_full(&names, only, suite.ignored(), out)?,
        (None, _) => output::table(&names, &all, out)?,
    }
    Ok(if all.iter().all(|it| it.passed() == names.len()) {
        Status::Success
    } else {
        Status::Failed
    })
}

/// Replaces the last line of a terminal.
fn show_progress(line: &str) {
    if io::stderr().is_terminal() {
        _ = write!(io::stderr(), "\r\x1b[K{line}");
    }
}
