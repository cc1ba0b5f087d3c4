//! A file of tests, and how one submission does in them.

mod reasons;
mod secrets;

pub use reasons::Reason;

use minilisp_core::cli_support::testing::{Block, Blunder, Case, Verdict};
use minilisp_core::{Error, Options, Rule, cli_support};
use minilisp_syntax::diagnostic::{Diagnostic, Refusal, excerpt};
use minilisp_syntax::front::suite::{Attributes, Test, TestFile};
use minilisp_syntax::front::{Front, Submission};
use minilisp_syntax::source::{Source, Span};
use secrets::Secrets;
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
            Err(refusal) => {
                return Outcome::Unloaded(self.secrets().refusal(refusal, Reason::of_refusal));
            }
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
                self.failure(&file, &error).after("the submission fails while it loads"),
            ),
        }
    }

    fn secrets(&self) -> Secrets<'_> {
        Secrets(&self.alone)
    }

    fn slip(&self, file: &TestFile, is_it: impl Fn(&str, Span) -> bool) -> Option<Reason> {
        let slip = file.checked.slips.iter().find(|slip| is_it(&slip.name, slip.mistake.span))?;
        Some(self.secrets().refusal(
            Refusal::of(slip.mistake.clone(), file.checked.core.sources.clone()),
            Reason::of_slip,
        ))
    }

    /// The front end has better advice on an unbound name than the run has.
    fn slip_behind(&self, file: &TestFile, error: &Error) -> Option<Reason> {
        let cli_support::Report::Run { rule: Rule::LookupMiss, place: Some((_, place)), .. } =
            cli_support::report(error)
        else {
            return None;
        };
        self.slip(file, |_, span| span == *place)
    }

    fn failure(&self, file: &TestFile, error: &Error) -> Reason {
        self.slip_behind(file, error)
            .unwrap_or_else(|| Reason::of_error(error).or_tell(self.secrets().instead_of(error)))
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
                    let slip = self.slip(file, |slip_name, _| {
                        *slip_name == *name && !file.checked.missing.contains(&name)
                    });
                    slip.unwrap_or_else(|| {
                        Reason::plain(&format!("`{}` is not defined", excerpt(&name)))
                    })
                }
                Verdict::Unreached(error) => {
                    // The definition may be there for a hidden test, and its values in the message.
                    let brief = error
                        .rule()
                        .filter(|_| self.secrets().has_hidden_tests())
                        .map(|rule| rule.to_string());
                    self.failure(file, &error)
                        .or_tell(brief)
                        .after("a definition before the test fails")
                }
                Verdict::NoInputs(error) => {
                    self.failure(file, &error).after("the inputs cannot be made")
                }
                Verdict::Failed(mismatch) => {
                    let slip = mismatch.errors().find_map(|error| self.slip_behind(file, error));
                    slip.unwrap_or_else(|| {
                        let last_steps =
                            (replay == Replay::Wanted).then(|| block.last_steps(&case)).flatten();
                        let brief =
                            mismatch.errors().find_map(|error| self.secrets().instead_of(error));
                        Reason::of_mismatch(&mismatch, last_steps).or_tell(
                            brief.map(|brief| reasons::with_inputs(&mismatch.inputs) + &brief),
                        )
                    })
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
