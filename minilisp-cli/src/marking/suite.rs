//! A file of tests, and how one submission does in them.

use crate::arguments::Settings;
use crate::console::{front, read_file};
use crate::failure::Failure;
use crate::report;
use minilisp_core::cli_support::testing::{Block, DEFAULT_MAX_STEPS, Expected, Verdict, describe};
use minilisp_core::cli_support::{self, Report};
use minilisp_core::{Error, Options};
use minilisp_syntax::diagnostic::{excerpt, printable};
use minilisp_syntax::front::suite::TestFile;
use minilisp_syntax::front::{Submission, warnings};
use minilisp_syntax::source::Source;
use std::path::Path;
use std::time::Duration;

const DEFAULT_MAX_MEMORY: usize = 256 << 20;
const DEFAULT_TIMEOUT: Duration = Duration::from_secs(10);

/// How much a failure tells.
#[derive(Clone, Copy, PartialEq)]
pub enum Detail {
    OneLine,
    /// With snippets, callers and the last steps.
    Whole,
}

pub struct Suite<'a> {
    source: Source,
    /// As it is with a submission that defines nothing.
    alone: TestFile,
    settings: &'a Settings,
}

fn read(source: Source, submission: Submission, settings: &Settings) -> Result<TestFile, Failure> {
    let mut front = front(settings);
    front.submission = submission;
    Ok(front.test_file(source)?)
}

impl<'a> Suite<'a> {
    /// A mistake in the tests is found here, so that no submission is blamed for it.
    pub fn check(
        source: Source,
        has_submissions: bool,
        settings: &'a Settings,
    ) -> Result<Self, Failure> {
        let alone = read(source.clone(), Submission::Empty, settings)?;
        report::warn(
            &warnings(&alone.checked, |_| None),
            &alone.checked.core.sources,
            settings.json,
        );
        let problem = match (alone.takes_submission, has_submissions) {
            _ if alone.tests.is_empty() => {
                "has no tests; write one as `(test name expression expected)`"
            }
            (true, false) => "starts with `#![submission]`, so the files to mark must follow it",
            (false, true) => "takes no submissions; start it with `#![submission(name, ...)]`",
            _ => return Ok(Self { source, alone, settings }),
        };
        Err(Failure::Usage(format!("`{}` {problem}", source.name)))
    }

    /// Those of the tests that are run.
    pub fn names(&self) -> Vec<&str> {
        self.alone.tests.iter().filter(|it| !it.1.is_ignored).map(|it| &*it.0.name).collect()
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
        let Some(path) = submission else { return self.run(&self.alone, detail, announce) };
        let joined = read_file(path)
            .and_then(|it| read(self.source.clone(), Submission::Given(it), self.settings));
        let reason = match joined {
            Ok(file) => return self.run(&file, detail, announce),
            Err(Failure::Program(error)) if detail == Detail::Whole => format!("refused: {error}"),
            Err(Failure::Program(error)) => summary(&error),
            Err(failure) => failure.to_string().chars().map(printable).collect(),
        };
        vec![Some(reason); self.names().len()]
    }

    fn run(
        &self,
        TestFile { checked, tests, .. }: &TestFile,
        detail: Detail,
        announce: impl Fn(&str),
    ) -> Vec<Option<String>> {
        let block = Block {
            core: &checked.core,
            forks: &checked.forks,
            imports: &[],
            missing: &checked.missing,
        };
        let defaults = Options::new()
            .max_steps(DEFAULT_MAX_STEPS)
            .max_memory(DEFAULT_MAX_MEMORY)
            .timeout(DEFAULT_TIMEOUT);
        // What a submission prints must not get among the marks.
        let limits = self.settings.limits_over(defaults).output(|_| {});
        let wanted = tests.iter().enumerate().filter(|(_, it)| !it.1.is_ignored);
        let failures = wanted.map(|(fork, (test, attributes))| {
            announce(&test.name);
            let options = attributes.max_steps.into_iter().fold(limits.clone(), Options::max_steps);
            Some(
                match block.judge(
                    fork,
                    test.error.map_or(Expected::Value, Expected::Error),
                    &options,
                ) {
                    Verdict::Passed => return None,
                    Verdict::Lacks(name) => format!("`{}` is not defined", excerpt(&name)),
                    Verdict::Failed { expected, actual } if detail == Detail::Whole => {
                        let steps = block.last_steps(fork, &options);
                        format!("expected: {expected}\n  actual: {}\n{steps}", describe(&actual))
                    }
                    Verdict::Failed { expected, actual } => {
                        let actual =
                            actual.as_ref().map_or_else(summary, |_| excerpt(&describe(&actual)));
                        format!("expected {}, got {actual}", excerpt(&expected))
                    }
                },
            )
        });
        failures.collect()
    }
}

fn summary(error: &Error) -> String {
    const MAX_CHARS: usize = 200;
    let place = error.location().map(|it| format!(" at {it}")).unwrap_or_default();
    let (heading, message) = match cli_support::report(error) {
        Report::Run { rule, message, .. } => (rule.to_string(), message),
        Report::Refused(refusal) => ("refused".to_owned(), refusal.diagnostics[0].message.clone()),
    };
    let message = message.chars().take(MAX_CHARS);
    format!("{heading}{place}: ").chars().chain(message).map(printable).collect()
}
