//! Judges one test of a block or a file.

mod difference;
mod generators;
mod output;
mod paths;
mod random;
mod shrinking;
mod terms;

use super::{Error, Options, Step, Trace, Value, evaluate};
use crate::display::{Configuration, Notation};
pub use crate::error::limit::Audience;
use crate::library::order::are_close;
use crate::runtime::budget::Budget;
use minilisp_syntax::ast::{Core, NodeId};
pub use minilisp_syntax::front::suite::Expected;
use minilisp_syntax::language::rule::Rule;
use minilisp_syntax::reader::literals::reveal_invisible;
use paths::{Branch, Paths};
use random::RandomTest;
use std::collections::VecDeque;
use std::fmt::Write;
use std::sync::Arc;
pub use terms::TermFailure;

pub const DEFAULT_MAX_STEPS: u64 = 50_000_000;
const MAX_REPLAYED_STEPS: usize = 200_000;
const STEPS_SHOWN: usize = 8;
/// Values that print in so many characters are compared by eye.
const SHORT_VALUE: usize = 40;

/// One test of a block, and how it is to be run.
pub struct Case {
    pub fork: usize,
    pub expected: Expected,
    pub options: Options,
    /// How many inputs a random test gets.
    pub cases: Option<u64>,
    /// How much two floats may differ by.
    pub within: Option<f64>,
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
    /// The generators of a random test fail.
    NoInputs(Error),
    Failed(Mismatch),
    FailedTerm(TermFailure),
}

pub struct Mismatch {
    pub wanted: Wanted,
    pub actual: Result<Value, Error>,
    /// Those of a random test, by name.
    pub inputs: Vec<(String, Value)>,
    /// The two sides are lists of the lines that are printed.
    pub is_of_output: bool,
    tolerance: f64,
}

pub enum Wanted {
    /// How the expression for the expected value ended.
    Outcome(Result<Value, Error>),
    Error(Rule),
}

/// A fault in the tests that no submission can be blamed for.
pub enum Blunder {
    InDefinitions(Error),
    InGenerators(NodeId, Error),
    /// With the inputs of a random test.
    InExpectedValue(NodeId, Vec<(String, Value)>, Error),
}

impl Case {
    fn mismatch(&self, wanted: Wanted, actual: Result<Value, Error>) -> Option<Mismatch> {
        let tolerance = self.within.unwrap_or(0.0);
        let agree = match (&wanted, &actual) {
            (Wanted::Error(rule), Err(error)) => error.rule() == Some(*rule),
            (Wanted::Outcome(Ok(wanted)), Ok(value)) => {
                wanted.inspect(|heap, word| are_close(heap, word, value.word(), tolerance))
            }
            _ => false,
        };
        let is_of_output = self.expected == Expected::Output;
        (!agree).then_some(Mismatch { wanted, actual, inputs: Vec::new(), is_of_output, tolerance })
    }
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

    /// Whether the definitions before `end` have values. It must come before the first fork.
    pub fn can_reach(&self, end: NodeId, options: &Options) -> bool {
        let program = self.paths.program_until(end);
        options.clone().output(|_| {}).govern(|| evaluate::program(&program, self.imports)).is_ok()
    }

    pub fn judge(&self, case: &Case) -> Verdict {
        let (fork, options) = (case.fork, &case.options);
        let branches = [Branch::Expected, Branch::Actual, Branch::Generators];
        if let Some(name) =
            branches.into_iter().find_map(|branch| self.paths.missing_name(fork, branch))
        {
            return Verdict::Lacks(name.clone());
        }
        let wanted_rule = match case.expected {
            Expected::Agreement => {
                return match RandomTest::new(self, case) {
                    Ok(test) => test.simplest_mismatch().map_or(Verdict::Passed, Verdict::Failed),
                    Err(error) if self.reach(fork, options).is_err() => Verdict::Unreached(error),
                    Err(error) => Verdict::NoInputs(error),
                };
            }
            Expected::Output => return output::judge(self, case),
            Expected::Term => {
                return terms::judge(self, case)
                    .map_or_else(Verdict::FailedTerm, |()| Verdict::Passed);
            }
            Expected::Error(rule) => Some(rule),
            Expected::Value => None,
        };
        let actual = self.run(fork, Branch::Actual, options);
        if actual.is_err()
            && let Err(error) = self.reach(fork, options)
        {
            return Verdict::Unreached(error);
        }
        let wanted = match wanted_rule {
            Some(rule) => Wanted::Error(rule),
            None => Wanted::Outcome(self.run(fork, Branch::Expected, options)),
        };
        case.mismatch(wanted, actual).map_or(Verdict::Passed, Verdict::Failed)
    }

    /// Runs as much of a test as reaches no missing name.
    pub fn blunder(&self, case: &Case) -> Option<Blunder> {
        let (fork, options) = (case.fork, &case.options);
        let runnable = |branch| {
            self.paths
                .expression(fork, branch)
                .filter(|_| self.paths.missing_name(fork, branch).is_none())
        };
        if case.expected == Expected::Term {
            let expected = runnable(Branch::Expected)?;
            let error = terms::blunder(self, case, expected)?;
            return Some(Blunder::InExpectedValue(expected, Vec::new(), error));
        }
        if self.paths.may_lack_effects() {
            return None;
        }
        if let Err(error) = self.reach(fork, options) {
            return Some(Blunder::InDefinitions(error));
        }
        if case.expected != Expected::Agreement {
            let expected = runnable(Branch::Expected)?;
            let error = match case.expected {
                Expected::Output => output::expected_lines(self, case).err()?,
                _ => self.run(fork, Branch::Expected, options).err()?,
            };
            return Some(Blunder::InExpectedValue(expected, Vec::new(), error));
        }
        let generators = runnable(Branch::Generators)?;
        match RandomTest::new(self, case) {
            Ok(test) => {
                let expected = runnable(Branch::Expected)?;
                test.blunder()
                    .map(|(inputs, error)| Blunder::InExpectedValue(expected, inputs, error))
            }
            Err(error) => Some(Blunder::InGenerators(generators, error)),
        }
    }

    /// Replays a test on the machine, and gives its last steps outside the prelude.
    /// There are none for a random test.
    pub fn last_steps(&self, &Case { fork, expected, ref options, .. }: &Case) -> Option<String> {
        if expected == Expected::Agreement {
            return None;
        }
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
        Some(text)
    }
}

impl Mismatch {
    fn has_expected_value(&self) -> bool {
        matches!(self.wanted, Wanted::Outcome(Ok(_)))
    }

    /// Those that the two sides have ended in.
    pub fn errors(&self) -> impl Iterator<Item = &Error> {
        let wanted =
            if let Wanted::Outcome(outcome) = &self.wanted { outcome.as_ref().err() } else { None };
        self.actual.as_ref().err().into_iter().chain(wanted)
    }

    /// Where the two values first differ, if both are there and that is hard to see.
    pub fn difference(&self) -> Option<String> {
        let (Wanted::Outcome(Ok(wanted)), Ok(actual)) = (&self.wanted, &self.actual) else {
            return None;
        };
        // A huge integer is shown as `#<integer of about … digits>`.
        let is_long = |value: &Value| {
            let text = value.abbreviated(2 * SHORT_VALUE);
            text.len() > SHORT_VALUE || text.contains("#<")
        };
        let difference = wanted.inspect(|heap, word| {
            difference::first_difference(heap, word, actual.word(), self.tolerance)
        })?;
        (difference.is_subtle || is_long(wanted) || is_long(actual)).then_some(difference.text)
    }

    /// Both outcomes, each on a line of its own.
    pub fn describe(&self, audience: Audience) -> String {
        let shown = |value: &Value| reveal_invisible(&value.abbreviated(2000));
        let describe = |outcome: &Result<Value, Error>| match outcome {
            Ok(value) => shown(value),
            Err(error) => format!("error {}", error.describe(audience)),
        };
        let expected = match &self.wanted {
            Wanted::Outcome(Err(error)) => {
                format!("a value, but its expression ends in {}", error.describe(audience))
            }
            Wanted::Outcome(outcome) => describe(outcome),
            Wanted::Error(rule) => format!("error {rule}"),
        };
        let mut text: String = self
            .inputs
            .iter()
            .map(|(name, value)| format!("{name} = {}\n", shown(value)))
            .collect();
        if self.is_of_output && self.actual.is_ok() {
            text += "the lines of output differ\n";
        }
        _ = write!(text, "expected: {expected}\n  actual: {}", describe(&self.actual));
        text.extend(self.difference().map(|place| format!("\nthey first differ at {place}")));
        if expected == describe(&self.actual) && expected.contains("(array [") {
            text += "\nan array is equal only to itself: compare `(array-items a)` with a list";
        }
        text
    }
}
