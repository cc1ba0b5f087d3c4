//! `minilisp test`: runs a file of tests, by itself or once for each student.

mod archive;
mod class;
mod confinement;
mod csv;
mod feedback;
mod gradebook;
mod handouts;
mod labels;
mod marker;
mod marks;
mod output;
mod progress;
mod typed_answer;
mod upload;

use crate::arguments::{ExportLayout, FeedbackNames, Marking, Settings};
use crate::console::{front, read_file};
use crate::failure::{Failure, Status};
use crate::report;
use class::{Class, Student};
use confinement::Confinement;
use csv::Csv;
use feedback::Feedback;
use gradebook::Gradebook;
use marker::Marker;
use marks::Marks;
use minilisp_core::Options;
use minilisp_core::cli_support::Audience;
use minilisp_core::cli_support::testing::DEFAULT_MAX_STEPS;
use minilisp_syntax::diagnostic::for_terminal;
use minilisp_syntax::source::Source;
use minilisp_viewer::marking::{Bench, Replay, Suite};
use std::collections::BTreeMap;
use std::io::{self, Write};
use std::num::NonZero;
use std::path::Path;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc;
use std::time::Duration;

const DEFAULT_MAX_MEMORY: usize = 256 << 20;
const DEFAULT_TIMEOUT: Duration = Duration::from_secs(10);

/// Checks a file of tests by itself, and reports its warnings.
pub fn with_suite<T>(
    source: Source,
    settings: &Settings,
    work: impl FnOnce(&Suite<'_>) -> Result<T, Failure>,
) -> Result<T, Failure> {
    let bench = Bench {
        new_front: &|| front(settings),
        limits: &|| {
            settings
                .limits_over(Options::new().max_memory(DEFAULT_MAX_MEMORY).timeout(DEFAULT_TIMEOUT))
        },
        max_steps: settings.max_steps.unwrap_or(DEFAULT_MAX_STEPS),
        audience: Audience::CommandUser,
    };
    let suite = Suite::read(source, bench)?;
    report::warn(&suite.alone.warnings, &suite.alone.checked.core.sources, settings.json);
    work(&suite)
}

pub fn run(marking: &Marking, settings: &Settings) -> Result<Status, Failure> {
    let source = read_file(&marking.tests)?;
    let tests_file = source.name.clone();
    with_suite(source, settings, |suite| mark_all(suite, &tests_file, marking, settings))
}

/// What goes to standard output.
#[derive(Clone, Copy, PartialEq)]
enum Report {
    /// One submission's failures in full.
    Details,
    /// The reasons for each student, and then a table.
    Overview,
    Json,
    Csv,
    Gradebook,
}

impl Report {
    fn choose(marking: &Marking, settings: &Settings) -> Self {
        if settings.json {
            Self::Json
        } else if marking.csv {
            Self::Csv
        } else if marking.gradebook.is_some() {
            Self::Gradebook
        } else if marking.class.is_none() && marking.submissions.len() <= 1 {
            Self::Details
        } else {
            Self::Overview
        }
    }

    /// Writes what can be said of one student before the others are marked.
    fn progress(self, marks: &Marks<'_>, out: &mut impl Write) -> io::Result<()> {
        match self {
            Self::Details => {}
            Self::Overview => output::reasons(marks, out)?,
            Self::Json => output::json(marks, out)?,
            Self::Csv | Self::Gradebook => {
                let obstacle = marks.outcome.obstacle().map(|reason| &reason.line);
                for note in marks.notes.iter().chain(obstacle) {
                    report::note(&format!("{}: {note}", output::heading(marks)), false);
                }
            }
        }
        Ok(())
    }
}

fn mark_all(
    suite: &Suite<'_>,
    tests_file: &str,
    marking: &Marking,
    settings: &Settings,
) -> Result<Status, Failure> {
    check_usage(suite, marking, tests_file)?;
    // A mistake in the tests is found here, so that no submission is blamed for it.
    suite.blunder().map_or(Ok(()), Err)?;
    let confinement = Confinement::new(&suite.alone, &marking.submissions);
    let class = class(marking, &confinement, settings)?;
    if marking.feedback_names == FeedbackNames::Moodle && class.layout != ExportLayout::Moodle {
        let problem = "`--feedback-names moodle` needs Moodle's numbers, and the submissions are not named as in its export";
        return Err(Failure::Usage(problem.to_owned()));
    }
    let gradebook = match (&marking.gradebook, &marking.column) {
        (Some(file), Some(column)) => Some(Gradebook::read(file, column, &class)?),
        _ => None,
    };
    let report = Report::choose(marking, settings);
    let replay = if report == Report::Details { Replay::Wanted } else { Replay::Skipped };
    let tests = suite.planned();
    let marker = Marker { suite, tests: &tests, confinement, replay };
    let out = &mut io::stdout().lock();

    let mut all = Vec::new();
    let mut record = |marks| {
        progress::show("");
        report.progress(&marks, out)?;
        all.push(marks);
        io::Result::Ok(())
    };
    match &class.students[..] {
        [] => record(marker.run_alone())?,
        [only] => record(marker.mark(only, &progress::show))?,
        students => {
            in_parallel(students, marking.jobs, |student| marker.mark(student, &|_| {}), record)?
        }
    }

    if let Some(folder) = &marking.feedback {
        let feedback = Feedback::new(&all, marking.feedback_names, gradebook.as_ref());
        feedback.notes.iter().for_each(|note| report::note(note, settings.json));
        feedback.files.iter().try_for_each(|(name, text)| write_file(&folder.join(name), text))?;
    }
    if let Some(file) = &marking.junit {
        write_file(file, &handouts::junit(&all, tests_file))?;
    }
    if let Some(file) = &marking.gradescope {
        write_file(file, &handouts::gradescope(&all[0]))?;
    }
    match report {
        Report::Details => {
            let ignored = suite.alone.tests.len() - tests.len();
            write!(out, "{}", all[0].in_full(|reason| &reason.whole, ignored))?
        }
        Report::Overview => output::table(&all, out)?,
        Report::Csv if marking.bom => csv::write(&all, Csv::WithByteOrderMark, out)?,
        Report::Csv => csv::write(&all, Csv::Plain, out)?,
        Report::Json | Report::Gradebook => {}
    }
    if let Some(gradebook) = gradebook {
        let filled = gradebook.fill(&all);
        filled.notes.iter().for_each(|note| report::note(note, false));
        out.write_all(&filled.bytes)?;
        out.flush()?;
    }
    Ok(if all.iter().all(Marks::is_perfect) { Status::Success } else { Status::Failed })
}

fn check_usage(suite: &Suite<'_>, marking: &Marking, tests_file: &str) -> Result<(), Failure> {
    let has_submissions = marking.class.is_some() || !marking.submissions.is_empty();
    let problem = match (suite.alone.takes_submission, has_submissions) {
        _ if marking.gradescope.is_some() && marking.submissions.len() > 1 => {
            return Err(Failure::Usage(
                "`--gradescope` is for one submission; give the folder of a student's files"
                    .to_owned(),
            ));
        }
        _ if suite.alone.tests.is_empty() => {
            "has no tests; write one as `(test name expression expected)`"
        }
        (true, false) => {
            "starts with `#![submission]`, so the files to mark must follow it, or `--class` and a folder"
        }
        (false, false) if marking.gradebook.is_none() => return Ok(()),
        (false, _) => "takes no submissions; start it with `#![submission(name, ...)]`",
        (true, true) => return Ok(()),
    };
    Err(Failure::Usage(format!("`{tests_file}` {problem}")))
}

fn class(
    marking: &Marking,
    confinement: &Confinement,
    settings: &Settings,
) -> Result<Class, Failure> {
    let Some(export) = &marking.class else {
        return Ok(Class::of_paths(&marking.submissions, marking.layout));
    };
    let refuse = |problem: &str| {
        Failure::Usage(for_terminal(&format!("cannot mark `{}`: {problem}", export.display())))
    };
    let class = Class::of_export(export, marking.layout, |file| confinement.is_teachers(file))
        .map_err(|problem| refuse(&problem))?;
    for note in &class.notes {
        report::note(note, settings.json);
    }
    if class.students.is_empty() { Err(refuse("it has no submissions")) } else { Ok(class) }
}

/// `record` gets the marks in the students' order, each as soon as it can.
fn in_parallel<'a>(
    students: &'a [Student],
    jobs: Option<NonZero<usize>>,
    mark: impl Fn(&'a Student) -> Marks<'a> + Sync,
    mut record: impl FnMut(Marks<'a>) -> io::Result<()>,
) -> io::Result<()> {
    let jobs = jobs.or(std::thread::available_parallelism().ok()).map_or(1, NonZero::get);
    let (next, mark) = (&AtomicUsize::new(0), &mark);
    std::thread::scope(|scope| {
        let (sender, receiver) = mpsc::channel();
        for sender in vec![sender; jobs.min(students.len())] {
            std::thread::Builder::new().stack_size(8 << 20).spawn_scoped(scope, move || {
                loop {
                    let index = next.fetch_add(1, Ordering::Relaxed);
                    if students
                        .get(index)
                        .is_none_or(|student| sender.send((index, mark(student))).is_err())
                    {
                        break;
                    }
                }
            })?;
        }
        let (mut waiting, mut recorded) = (BTreeMap::new(), 0);
        progress::show_bar(0, students.len());
        for (index, marks) in receiver {
            waiting.insert(index, marks);
            while let Some(marks) = waiting.remove(&recorded) {
                record(marks)?;
                recorded += 1;
            }
            progress::show_bar(recorded + waiting.len(), students.len());
        }
        progress::show("");
        Ok(())
    })
}

fn write_file(path: &Path, text: &str) -> Result<(), Failure> {
    let folder = path.parent().map_or(Ok(()), std::fs::create_dir_all);
    let written = folder.and_then(|()| std::fs::write(path, text));
    written.map_err(|cause| Failure::Unwritable { name: path.display().to_string(), cause })
}
