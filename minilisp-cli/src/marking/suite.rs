//! A file of tests, and how one submission does in them.

use super::confinement::Confinement;
use super::reasons::{self, Detail};
use crate::arguments::Settings;
use crate::console::{front, read_file};
use crate::failure::Failure;
use crate::report;
use minilisp_core::Options;
use minilisp_core::cli_support::testing::{
    Audience, Block, Blunder, DEFAULT_MAX_STEPS, Expected, Verdict,
};
use minilisp_syntax::diagnostic::{Diagnostic, Refusal, excerpt};
use minilisp_syntax::front::Submission;
use minilisp_syntax::front::suite::{Test, TestFile};
use minilisp_syntax::source::Source;
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::time::Duration;

const DEFAULT_MAX_MEMORY: usize = 256 << 20;
const DEFAULT_TIMEOUT: Duration = Duration::from_secs(10);

/// The fork that comes right after a submission's definitions.
const AFTER_SUBMISSION: usize = 0;

pub struct Suite<'a> {
    source: Source,
    /// As it is with a submission that defines nothing.
    alone: TestFile,
    confinement: Rc<Confinement>,
    settings: &'a Settings,
}

/// A test that is to be run.
struct Planned<'a> {
    test: &'a Test,
    fork: usize,
    max_steps: Option<u64>,
}

fn read(source: Source, submission: Submission, settings: &Settings) -> Result<TestFile, Failure> {
    let mut front = front(settings);
    front.submission = submission;
    Ok(front.test_file(source)?)
}

/// Checks a file of tests by itself, and reports its warnings.
pub fn check_alone(source: Source, settings: &Settings) -> Result<TestFile, Failure> {
    let alone = read(source, Submission::Empty, settings)?;
    report::warn(&alone.warnings, &alone.checked.core.sources, settings.json);
    Ok(alone)
}

fn block(TestFile { checked, .. }: &TestFile) -> Block<'_> {
    Block::new(&checked.core, &checked.forks, &[], &checked.missing)
}

fn planned(file: &TestFile) -> impl Iterator<Item = Planned<'_>> {
    let numbered = file.tests.iter().zip(usize::from(file.takes_submission)..);
    numbered
        .filter(|((_, attributes), _)| !attributes.is_ignored)
        .map(|((test, attributes), fork)| Planned { test, fork, max_steps: attributes.max_steps })
}

impl<'a> Suite<'a> {
    /// A mistake in the tests is found here, so that no submission is blamed for it.
    pub fn check(
        source: Source,
        submissions: &[PathBuf],
        settings: &'a Settings,
    ) -> Result<Self, Failure> {
        let alone = check_alone(source.clone(), settings)?;
        let problem = match (alone.takes_submission, submissions.is_empty()) {
            _ if alone.tests.is_empty() => {
                "has no tests; write one as `(test name expression expected)`"
            }
            (true, true) => "starts with `#![submission]`, so the files to mark must follow it",
            (false, false) => "takes no submissions; start it with `#![submission(name, ...)]`",
            _ => {
                let confinement = Confinement::new(&alone, submissions);
                let suite = Self { source, alone, confinement, settings };
                return suite.blunder().map_or(Ok(suite), |refusal| Err(refusal.into()));
            }
        };
        Err(Failure::Usage(format!("`{}` {problem}", source.name)))
    }

    /// The first failure that every submission would meet, whatever it defined.
    fn blunder(&self) -> Option<Refusal> {
        if !self.alone.takes_submission {
            return None;
        }
        let (block, core) = (block(&self.alone), &self.alone.checked.core);
        let mistake = planned(&self.alone).find_map(|Planned { test, fork, max_steps }| {
            let name = excerpt(&test.name);
            let (place, subject, error) = match block.blunder(fork, &self.options(max_steps))? {
                Blunder::InDefinitions(error) => (test.place, "a definition before", error),
                Blunder::InExpectedValue(node, error) => {
                    (core.span(node), "the expected value of", error)
                }
            };
            Some(Diagnostic::new(
                place,
                format!("{subject} `{name}` ends in {}", reasons::summary(&error)),
            ))
        })?;
        let help = "no submission could pass this test, so none is marked";
        Some(Refusal::of(mistake.help(help), core.sources.clone()))
    }

    fn options(&self, max_steps: Option<u64>) -> Options {
        let defaults = Options::new()
            .max_steps(DEFAULT_MAX_STEPS)
            .max_memory(DEFAULT_MAX_MEMORY)
            .timeout(DEFAULT_TIMEOUT);
        // What a submission prints must not get among the marks.
        let options = self.settings.limits_over(defaults).output(|_| {});
        match max_steps {
            Some(steps) => options.max_steps(steps),
            None => options,
        }
    }

    /// Those of the tests that are run.
    pub fn names(&self) -> Vec<&str> {
        planned(&self.alone).map(|planned| &*planned.test.name).collect()
    }

    pub fn ignored(&self) -> usize {
        self.alone.tests.len() - self.names().len()
    }

    /// For each of [`Self::names`], why it fails. `announce` gets the name of a test as it starts.
    pub fn mark(
        &self,
        submission: Option<&Path>,
        detail: Detail,
        announce: impl Fn(&str),
    ) -> Vec<Option<String>> {
        match submission.map(|path| self.load(path, detail)) {
            None => self.run(&self.alone, detail, announce),
            Some(Ok(file)) => self.run(&file, detail, announce),
            Some(Err(reason)) => vec![Some(reason); self.names().len()],
        }
    }

    /// The tests with a submission whose definitions can be evaluated, or why not.
    fn load(&self, path: &Path, detail: Detail) -> Result<TestFile, String> {
        if self.confinement.links_to_others_work(path) {
            return Err("the submission is a link to a file that is not its own".to_owned());
        }
        let joined = read_file(path).and_then(|source| {
            let submission = Submission::Given(source, self.confinement.loader(path));
            read(self.source.clone(), submission, self.settings)
        });
        let file = joined.map_err(|failure| detail.failure(&failure))?;
        let usual_steps = self.settings.max_steps.unwrap_or(DEFAULT_MAX_STEPS);
        let most_steps =
            planned(&file).map(|planned| planned.max_steps.unwrap_or(usual_steps)).max();
        match block(&file).reach(AFTER_SUBMISSION, &self.options(most_steps)) {
            Ok(()) => Ok(file),
            Err(error) => {
                Err(format!("the submission fails while it loads: {}", detail.error(&error)))
            }
        }
    }

    fn run(&self, file: &TestFile, detail: Detail, announce: impl Fn(&str)) -> Vec<Option<String>> {
        let block = block(file);
        let failures = planned(file).map(|Planned { test, fork, max_steps }| {
            announce(&test.name);
            let (expected, options) =
                (test.error.map_or(Expected::Value, Expected::Error), self.options(max_steps));
            Some(match (block.judge(fork, expected, &options), detail) {
                (Verdict::Passed, _) => return None,
                (Verdict::Lacks(name), _) => format!("`{}` is not defined", excerpt(&name)),
                (Verdict::Unreached(error), _) => {
                    format!("a definition before the test fails: {}", detail.error(&error))
                }
                (Verdict::Failed(mismatch), Detail::OneLine) => reasons::one_line(&mismatch),
                (Verdict::Failed(mismatch), Detail::Whole) => {
                    format!(
                        "{}\n{}",
                        mismatch.describe(Audience::CommandUser),
                        block.last_steps(fork, &options)
                    )
                }
            })
        });
        failures.collect()
    }
}
