//! A file of tests, and how one submission does in them.

mod reasons;

pub use reasons::Reason;

use minilisp_core::cli_support::testing::{Block, Blunder, Case, Verdict};
use minilisp_core::{Error, Options, Rule, cli_support};
use minilisp_syntax::diagnostic::{Diagnostic, Refusal, excerpt};
use minilisp_syntax::front::suite::{Attributes, Test, TestFile};
use minilisp_syntax::front::{Front, Submission};
use minilisp_syntax::source::{Source, SourceId, Span};
use std::sync::Arc;

/// The fork that comes right after a submission's definitions.
const AFTER_SUBMISSION: usize = 0;

/// What tests are read and run with.
#[derive(Clone, Copy)]
pub struct Bench<'a> {
    pub new_front: &'a (dyn Fn() -> Front + Sync),
    /// For each test. Its steps are `max_steps`, unless it asks for others.
    pub limits: &'a (dyn Fn() -> Options + Sync),
    pub max_steps: u64,
}

pub struct Suite<'a> {
    source: Source,
    /// As it is with a submission that defines nothing.
    pub alone: TestFile,
    bench: Bench<'a>,
}

/// A test that is to be run.
pub struct Planned<'a> {
    pub test: &'a Test,
    pub attributes: Attributes,
    fork: usize,
}

/// Whether a failure comes with the last steps of its run, which take a replay.
#[derive(Clone, Copy, PartialEq)]
pub enum Replay {
    Wanted,
    Skipped,
}

pub enum Outcome {
    /// No test could be run.
    Unloaded(Reason),
    /// For each planned test, why it failed.
    Judged(Vec<Option<Reason>>),
}

impl Outcome {
    pub fn failure(&self, test: usize) -> Option<&Reason> {
        match self {
            Self::Unloaded(reason) => Some(reason),
            Self::Judged(failures) => failures[test].as_ref(),
        }
    }
}

impl Planned<'_> {
    pub fn points(&self) -> f64 {
        self.attributes.points.unwrap_or(1.0)
    }
}

fn planned(file: &TestFile) -> impl Iterator<Item = Planned<'_>> {
    let numbered = file.tests.iter().zip(usize::from(file.takes_submission)..);
    let all =
        numbered.map(|((test, attributes), fork)| Planned { test, attributes: *attributes, fork });
    all.filter(|planned| !planned.attributes.is_ignored)
}

fn block<'a>(file: &'a TestFile, missing: &'a [Arc<str>]) -> Block<'a> {
    Block::new(&file.checked.core, &file.checked.forks, &[], missing)
}

impl<'a> Suite<'a> {
    pub fn read(source: Source, bench: Bench<'a>) -> Result<Self, Refusal> {
        Ok(Self { alone: bench.join(&source, Submission::Empty)?, source, bench })
    }

    pub fn planned(&self) -> Vec<Planned<'_>> {
        planned(&self.alone).collect()
    }

    /// The first failure that every submission would meet, whatever it defined.
    pub fn blunder(&self) -> Option<Refusal> {
        if !self.alone.takes_submission {
            return None;
        }
        let (block, core) =
            (block(&self.alone, &self.alone.checked.missing), &self.alone.checked.core);
        let mistake = planned(&self.alone).find_map(|planned| {
            let name = excerpt(&planned.test.name);
            let (place, subject, error) = match block.blunder(&self.case(&planned))? {
                Blunder::InDefinitions(error) => {
                    (planned.test.place, format!("a definition before `{name}`"), error)
                }
                Blunder::InGenerators(node, error) => {
                    (core.span(node), format!("making the inputs of `{name}`"), error)
                }
                Blunder::InExpectedValue(node, inputs, error) => (
                    core.span(node),
                    format!("{}the expected value of `{name}`", reasons::with_inputs(&inputs)),
                    error,
                ),
            };
            Some(Diagnostic::new(place, format!("{subject} ends in {}", reasons::summary(&error))))
        })?;
        let help = "no submission could pass this test, so none is marked";
        Some(Refusal::of(mistake.help(help), core.sources.clone()))
    }

    fn options(&self, max_steps: Option<u64>) -> Options {
        // What a submission prints must not get among the marks.
        (self.bench.limits)().max_steps(max_steps.unwrap_or(self.bench.max_steps)).output(|_| {})
    }

    fn case(&self, &Planned { test, attributes, fork }: &Planned<'_>) -> Case {
        let Attributes { max_steps, cases, within, .. } = attributes;
        Case { fork, expected: test.expected, options: self.options(max_steps), cases, within }
    }

    /// For tests that take no submission. `announce` gets the name of each as it starts.
    pub fn run_alone(&self, replay: Replay, announce: &dyn Fn(&str)) -> Outcome {
        self.run(&self.alone, &[], replay, announce)
    }

    pub fn mark(&self, submission: Submission, replay: Replay, announce: &dyn Fn(&str)) -> Outcome {
        let file = match self.bench.join(&self.source, submission) {
            Ok(file) => file,
            Err(refusal) => return Outcome::Unloaded(self.refused(refusal)),
        };
        let most_steps = planned(&file)
            .map(|planned| planned.attributes.max_steps.unwrap_or(self.bench.max_steps))
            .max();
        let load = |missing: &[Arc<str>]| {
            block(&file, missing).reach(AFTER_SUBMISSION, &self.options(most_steps))
        };
        let mut missing = file.checked.missing.clone();
        let mut loaded = load(&missing);
        // A definition whose value meets a slip is left out, and so is each test that mentions any slip.
        if loaded.as_ref().is_err_and(|error| error.rule() == Some(Rule::LookupMiss)) {
            missing.extend(file.checked.slips.iter().map(|slip| slip.name.clone()));
            loaded = load(&missing);
        }
        match loaded {
            Ok(()) => self.run(&file, &missing, replay, announce),
            Err(error) => Outcome::Unloaded(
                Reason::of_error(&error).after("the submission fails while it loads"),
            ),
        }
    }

    /// A type error may quote a hidden test.
    fn refused(&self, refusal: Refusal) -> Reason {
        let shares_line = |place: Span, test: Span| {
            place.source == SourceId(0)
                && place.start.line <= test.end.line
                && test.start.line <= place.end.line
        };
        let is_hidden = |place| {
            self.alone
                .tests
                .iter()
                .any(|(test, attributes)| attributes.is_hidden && shares_line(place, test.span))
        };
        let is_secret = |mistake: &Diagnostic| {
            is_hidden(mistake.span)
                || mistake.related.as_ref().is_some_and(|label| is_hidden(label.span))
        };
        let public: Vec<_> =
            refusal.diagnostics.iter().filter(|mistake| !is_secret(mistake)).cloned().collect();
        let for_student = if public.is_empty() {
            "the submission does not fit the types that a hidden test needs".to_owned()
        } else {
            Reason::of_error(&cli_support::refused(Refusal {
                diagnostics: public,
                ..refusal.clone()
            }))
            .whole
        };
        Reason { for_student, ..Reason::of_error(&cli_support::refused(refusal)) }
    }

    fn run(
        &self,
        file: &TestFile,
        missing: &[Arc<str>],
        replay: Replay,
        announce: &dyn Fn(&str),
    ) -> Outcome {
        let block = block(file, missing);
        let failures = planned(file).map(|planned| {
            announce(&planned.test.name);
            let case = self.case(&planned);
            let reason = match block.judge(&case) {
                Verdict::Passed => return None,
                Verdict::Lacks(name) => {
                    let slip = slip(file, |slip_name, _| {
                        *slip_name == *name && !file.checked.missing.contains(&name)
                    });
                    slip.unwrap_or_else(|| {
                        Reason::plain(&format!("`{}` is not defined", excerpt(&name)))
                    })
                }
                Verdict::Unreached(error) => {
                    of_error(file, &error).after("a definition before the test fails")
                }
                Verdict::NoInputs(error) => {
                    of_error(file, &error).after("the inputs cannot be made")
                }
                Verdict::Failed(mismatch) => {
                    match mismatch.errors().find_map(|error| slip_behind(file, error)) {
                        Some(slip) => slip,
                        None => Reason::of_mismatch(
                            &mismatch,
                            (replay == Replay::Wanted).then(|| block.last_steps(&case)).flatten(),
                        ),
                    }
                }
            };
            Some(if planned.attributes.is_hidden {
                Reason { for_student: "this test is hidden".to_owned(), ..reason }
            } else {
                reason
            })
        });
        Outcome::Judged(failures.collect())
    }
}

impl Bench<'_> {
    fn join(&self, tests: &Source, submission: Submission) -> Result<TestFile, Refusal> {
        let mut front = (self.new_front)();
        front.submission = submission;
        front.test_file(tests.clone())
    }
}

fn slip(file: &TestFile, is_it: impl Fn(&str, Span) -> bool) -> Option<Reason> {
    let slip = file.checked.slips.iter().find(|slip| is_it(&slip.name, slip.mistake.span))?;
    Some(Reason::of_slip(Refusal::of(slip.mistake.clone(), file.checked.core.sources.clone())))
}

/// The front end has better advice on an unbound name than the run has.
fn slip_behind(file: &TestFile, error: &Error) -> Option<Reason> {
    let cli_support::Report::Run { rule: Rule::LookupMiss, place: Some((_, place)), .. } =
        cli_support::report(error)
    else {
        return None;
    };
    slip(file, |_, span| span == *place)
}

fn of_error(file: &TestFile, error: &Error) -> Reason {
    slip_behind(file, error).unwrap_or_else(|| Reason::of_error(error))
}
