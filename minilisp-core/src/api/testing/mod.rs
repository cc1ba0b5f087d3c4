//! Judges one test of a block or a file.

mod difference;
mod paths;

use super::{Error, Options, Step, Trace, Value, evaluate};
use crate::display::{Configuration, Notation};
pub use crate::error::limit::Audience;
use crate::runtime::budget::Budget;
use minilisp_syntax::ast::{Core, NodeId};
use minilisp_syntax::language::rule::Rule;
use paths::{Branch, Paths};
use std::collections::VecDeque;
use std::fmt::Write;
use std::sync::Arc;

pub const DEFAULT_MAX_STEPS: u64 = 50_000_000;
const MAX_REPLAYED_STEPS: usize = 200_000;
const STEPS_SHOWN: usize = 8;
/// Values that print in so many characters are compared by eye.
const SHORT_VALUE: usize = 40;

#[derive(Clone, Copy)]
pub enum Expected {
    /// That of the fork's second expression.
    Value,
    Error(Rule),
}

pub struct Block<'a> {
    paths: Paths<'a>,
    imports: &'a [Value],
}

pub enum Verdict {
    Passed,
    /// The test needs a name that is missing.
    Lacks(Arc<str>),
    /// A definition before the test fails, so the test was never reached.
    Unreached(Error),
    Failed(Mismatch),
}

pub struct Mismatch {
    pub wanted: Wanted,
    pub actual: Result<Value, Error>,
}

pub enum Wanted {
    /// How the expression for the expected value ended.
    Outcome(Result<Value, Error>),
    Error(Rule),
}

/// A fault in the tests that no submission can be blamed for.
pub enum Blunder {
    InDefinitions(Error),
    InExpectedValue(NodeId, Error),
}

impl<'a> Block<'a> {
    /// `missing` are the names that a submission lacks.
    pub fn new(
        core: &'a Core,
        forks: &'a [NodeId],
        imports: &'a [Value],
        missing: &'a [Arc<str>],
    ) -> Self {
        Self { paths: Paths::new(core, forks, missing), imports }
    }

    fn run(&self, fork: usize, branch: Branch, options: &Options) -> Result<Value, Error> {
        // The definitions say what they have to say once.
        let options =
            if branch == Branch::Actual { options.clone() } else { options.clone().output(|_| {}) };
        options.govern(|| evaluate::program(&self.paths.program(fork, branch), self.imports))
    }

    /// Evaluates the definitions before a fork.
    ///
    /// # Errors
    /// That of the first which fails.
    pub fn reach(&self, fork: usize, options: &Options) -> Result<(), Error> {
        self.run(fork, Branch::Definitions, options).map(drop)
    }

    pub fn judge(&self, fork: usize, expected: Expected, options: &Options) -> Verdict {
        let missing = |branch| self.paths.missing_name(fork, branch);
        if let Some(name) = missing(Branch::Expected).or(missing(Branch::Actual)) {
            return Verdict::Lacks(name.clone());
        }
        let actual = self.run(fork, Branch::Actual, options);
        if actual.is_err()
            && let Err(error) = self.reach(fork, options)
        {
            return Verdict::Unreached(error);
        }
        let wanted = match expected {
            Expected::Error(rule) => Wanted::Error(rule),
            Expected::Value => Wanted::Outcome(self.run(fork, Branch::Expected, options)),
        };
        match (&wanted, &actual) {
            (Wanted::Error(rule), Err(error)) if error.rule() == Some(*rule) => Verdict::Passed,
            (Wanted::Outcome(Ok(wanted)), Ok(value)) if wanted == value => Verdict::Passed,
            _ => Verdict::Failed(Mismatch { wanted, actual }),
        }
    }

    /// Runs as much of a test as reaches no missing name.
    pub fn blunder(&self, fork: usize, options: &Options) -> Option<Blunder> {
        if self.paths.may_lack_effects() {
            return None;
        }
        if let Err(error) = self.reach(fork, options) {
            return Some(Blunder::InDefinitions(error));
        }
        let expected = self.paths.expression(fork, Branch::Expected)?;
        if self.paths.missing_name(fork, Branch::Expected).is_some() {
            return None;
        }
        let error = self.run(fork, Branch::Expected, options).err()?;
        Some(Blunder::InExpectedValue(expected, error))
    }

    /// Replays a test on the machine, and gives its last steps outside the prelude.
    pub fn last_steps(&self, fork: usize, options: &Options) -> String {
        let quietly = options.clone().output(|_| {}).max_steps(u64::MAX);
        let mut replay = Trace::new(Budget::new(quietly.0, None), || {
            evaluate::machine(&self.paths.program(fork, Branch::Actual), self.imports)
        });
        let mut last = VecDeque::<(usize, Step)>::new();
        for numbered in (1..=MAX_REPLAYED_STEPS)
            .zip(replay.by_ref())
            .filter(|(_, step)| !step.snapshot.is_in_prelude())
        {
            if last.len() == STEPS_SHOWN {
                last.pop_front();
            }
            last.push_back(numbered);
        }
        let mut text = match (last.is_empty(), replay.next()) {
            (true, _) => "the expression is a value, so it took no steps".to_owned(),
            (_, None) => "last steps:".to_owned(),
            (_, Some(_)) => {
                format!("last steps of a replay that was stopped after {MAX_REPLAYED_STEPS}:")
            }
        };
        for (number, step) in last {
            let shown = Configuration::of(&step.snapshot, Notation::AsWritten.into());
            _ = write!(text, "\n{number:>8}  {:<11}  {shown}", step.rule());
        }
        text
    }
}

impl Mismatch {
    /// Where the two values first differ, if both are there and one is long.
    pub fn difference(&self) -> Option<String> {
        let (Wanted::Outcome(Ok(wanted)), Ok(actual)) = (&self.wanted, &self.actual) else {
            return None;
        };
        // A huge integer is shown as `#<integer of about … digits>`.
        let is_long = |value: &Value| {
            let text = value.abbreviated(2 * SHORT_VALUE);
            text.len() > SHORT_VALUE || text.contains("#<")
        };
        if !is_long(wanted) && !is_long(actual) {
            return None;
        }
        wanted.inspect(|heap, word| difference::first_difference(heap, word, actual.word()))
    }

    /// Both outcomes, each on a line of its own.
    pub fn describe(&self, audience: Audience) -> String {
        let describe = |outcome: &Result<Value, Error>| match outcome {
            Ok(value) => value.abbreviated(2000),
            Err(error) => format!("error {}", error.describe(audience)),
        };
        let expected = match &self.wanted {
            Wanted::Outcome(Err(error)) => {
                format!("a value, but its expression ends in {}", error.describe(audience))
            }
            Wanted::Outcome(outcome) => describe(outcome),
            Wanted::Error(rule) => format!("error {rule}"),
        };
        let mut text = format!("expected: {expected}\n  actual: {}", describe(&self.actual));
        text.extend(self.difference().map(|place| format!("\nthey first differ at {place}")));
        if expected == describe(&self.actual) && expected.contains("(array [") {
            text += "\nan array is equal only to itself: compare `(array-items a)` with a list";
        }
        text
    }
}
