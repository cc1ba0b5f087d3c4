//! `minilisp test`: runs a file of tests, by itself or once for each student.

mod archive;
mod class;
mod confinement;
mod csv;
mod handouts;
mod labels;
mod marker;
mod marks;
mod output;
mod progress;
mod typed_answer;
mod upload;

use crate::arguments::{Marking, Settings};
use crate::console::{front, read_file};
use crate::failure::{Failure, Status};
use crate::report;
use class::{Class, Student};
use confinement::Confinement;
use csv::Csv;
use marker::Marker;
use marks::Marks;
use minilisp_core::Options;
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
    };
    let suite = Suite::read(source, bench)?;
    report::warn(&suite.alone.warnings, &suite.alone.checked.core.sources, settings.json);
    work(&suite)
}

pub fn run(marking: &Marking, settings: &Settings) -> Result<Status, Failure> {
    let source = read_file(&marking.tests)?;
    let tests_file = source.name.clone();
    with_suite(source, settings, |suite| {
        check_usage(suite, marking, &tests_file)?;
        // A mistake in the tests is found here, so that no submission is blamed for it.
        suite.blunder().map_or(Ok(()), Err)?;
        let confinement = Confinement::new(&suite.alone, &marking.submissions);
        let Class { students, .. } = class(marking, &confinement, settings)?;
        let (tests, out) = (suite.planned(), &mut io::stdout().lock());
        let is_text = !marking.csv && !settings.json;
        let is_for_one_reader = is_text && marking.class.is_none() && students.len() <= 1;
        let replay = if is_for_one_reader { Replay::Wanted } else { Replay::Skipped };

        let mut all = Vec::new();
        let mut record = |marks| {
            progress::show("");
            if settings.json {
                output::json(&marks, out)?;
            } else if !is_text {
                for note in &marks.notes {
                    report::note(&format!("{}: {note}", output::heading(&marks)), false);
                }
            } else if !is_for_one_reader {
                output::reasons(&marks, out)?;
            }
            all.push(marks);
            io::Result::Ok(())
        };
        let marker = Marker { suite, tests: &tests, confinement, replay };
        match &students[..] {
            [] => record(marker.run_alone())?,
            [only] => record(marker.mark(only, &progress::show))?,
            _ => in_parallel(
                &students,
                marking.jobs,
                |student| marker.mark(student, &|_| {}),
                record,
            )?,
        }

        write_handouts(&all, marking, &tests_file)?;
        if marking.csv {
            csv::write(&all, if marking.bom { Csv::WithByteOrderMark } else { Csv::Plain }, out)?;
        } else if is_for_one_reader {
            write!(
                out,
                "{}",
                all[0].in_full(|reason| &reason.whole, suite.alone.tests.len() - tests.len())
            )?;
        } else if is_text {
            output::table(&all, out)?;
        }
        Ok(if all.iter().all(Marks::is_perfect) { Status::Success } else { Status::Failed })
    })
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
        (false, true) => "takes no submissions; start it with `#![submission(name, ...)]`",
        _ => return Ok(()),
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

fn write_handouts(all: &[Marks<'_>], marking: &Marking, tests_file: &str) -> Result<(), Failure> {
    let write = |path: &Path, text: &str| {
        let written = path
            .parent()
            .map_or(Ok(()), std::fs::create_dir_all)
            .and_then(|()| std::fs::write(path, text));
        written.map_err(|cause| Failure::Unwritable { name: path.display().to_string(), cause })
    };
    if let Some(folder) = &marking.feedback {
        handouts::feedback(all)
            .iter()
            .try_for_each(|(name, text)| write(&folder.join(name), text))?;
    }
    if let Some(file) = &marking.junit {
        write(file, &handouts::junit(all, tests_file))?;
    }
    if let Some(file) = &marking.gradescope {
        write(file, &handouts::gradescope(&all[0]))?;
    }
    Ok(())
}
