//! `minilisp test`: runs a file of tests, by itself or once for each submission.

mod confinement;
mod output;
mod reasons;
mod suite;

use crate::arguments::Settings;
use crate::console::read_file;
use crate::failure::{Failure, Status};
use minilisp_syntax::diagnostic::excerpt;
use reasons::Detail;
use std::io::{self, IsTerminal, Write};
use std::path::{Path, PathBuf};
use suite::Suite;

/// How one submission did, or the file of tests itself.
struct Marks {
    /// The path as it was given.
    submission: Option<String>,
    /// For each test, why it failed.
    failures: Vec<Option<String>>,
}

impl Marks {
    fn passed(&self) -> usize {
        self.failures.iter().filter(|it| it.is_none()).count()
    }
}

pub fn run(
    tests: &Path,
    submissions: &[PathBuf],
    as_csv: bool,
    settings: &Settings,
) -> Result<Status, Failure> {
    let suite = Suite::check(read_file(tests)?, submissions, settings)?;
    let is_for_one_reader = submissions.len() <= 1 && !as_csv && !settings.json;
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
        } else if !as_csv && !is_for_one_reader {
            output::reasons(&names, &marks, out)?;
        }
        all.push(marks);
    }
    match &all[..] {
        _ if settings.json => {}
        _ if as_csv => output::csv(&names, &all, out)?,
        [only] => output::in_full(&names, only, suite.ignored(), out)?,
        _ => output::table(&names, &all, out)?,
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
