//! Runs the tests of a `minilisp_tests!` block, and reports a failure.

use super::{Splice, Tables};
use crate::api::evaluate;
use crate::code::unit::Unit;
use crate::runtime::budget::Budget;
use crate::{Error, Location, Options, Step, Trace, Value};
use minilisp_syntax::ast::{Core, Node, NodeId};
use minilisp_syntax::language::rule::Rule;
use std::collections::VecDeque;
use std::fmt::Write;
use std::sync::Arc;

const DEFAULT_MAX_STEPS: u64 = 50_000_000;
const MAX_REPLAYED_STEPS: usize = 200_000;
const STEPS_SHOWN: usize = 8;

/// The whole block as one program, in which each test is a *fork*: a tuple of its expressions and
/// the rest of the block.
pub struct Suite {
    pub tables: Tables,
    pub forks: &'static [u32],
}

#[derive(Clone, Copy)]
pub enum Expected {
    /// That of the fork's second expression.
    Value,
    Error(Rule),
}

pub struct Test {
    pub name: &'static str,
    pub fork: usize,
    pub expected: Expected,
    pub max_steps: Option<u64>,
}

impl Suite {
    /// `splices` are those that this test can reach, each with its number.
    ///
    /// # Panics
    /// With a report, if the test fails.
    #[track_caller]
    pub fn run<const N: usize>(&self, test: &Test, splices: [(usize, Splice); N]) {
        if let Err(report) = self.judge(test, &splices) {
            panic!("{report}");
        }
    }

    fn judge(&self, test: &Test, splices: &[(usize, Splice)]) -> Result<(), String> {
        let core = self.tables.core();
        let heading = format!(
            "test `{}` failed at {}",
            test.name,
            Location::of(&core, NodeId(self.forks[test.fork]))
        );
        let numbered = splices.iter().map(|(index, splice)| (*index, splice));
        let imports =
            Splice::imports(&core, numbered).map_err(|error| format!("{heading}\n{error}"))?;
        let options = Options::new().max_steps(test.max_steps.unwrap_or(DEFAULT_MAX_STEPS));
        let subject = self.path(&core, test.fork, 0);
        let actual = options.clone().govern(|| evaluate::program(&subject, &imports));
        // The definitions have said what they have to say once.
        let quietly = options.output(|_| {});
        let expected = match test.expected {
            Expected::Error(rule)
                if actual.as_ref().is_err_and(|error| error.rule() == Some(rule)) =>
            {
                return Ok(());
            }
            Expected::Error(rule) => format!("error {rule}"),
            Expected::Value => match quietly
                .clone()
                .govern(|| evaluate::program(&self.path(&core, test.fork, 1), &imports))
            {
                Ok(value) if actual.as_ref().is_ok_and(|actual| *actual == value) => return Ok(()),
                outcome => describe(&outcome),
            },
        };
        let mut report =
            format!("{heading}\nexpected: {expected}\n  actual: {}", describe(&actual));
        if actual.is_err_and(|error| error.rule() == Some(Rule::Limit)) {
            report += "\nhelp: `#[max_steps(N)]` before a test sets its limit on steps";
        }
        let replay = Trace::new(Budget::new(quietly.max_steps(u64::MAX).0, None), || {
            evaluate::machine(&subject, &imports)
        });
        Err(report + &last_steps(replay))
    }

    /// The program that passes the forks before `fork`, and there takes `branch`.
    fn path(&self, core: &Core, fork: usize, branch: usize) -> Arc<Unit> {
        let mut choices = vec![None; core.nodes.len()];
        for (index, &node) in self.forks[..=fork].iter().enumerate() {
            choices[node as usize] =
                Some(if index == fork { branch } else { core.children(NodeId(node)).count() - 1 });
        }
        let mut is_reached = vec![false; core.nodes.len()];
        let mut pending: Vec<_> =
            core.prelude.iter().map(|function| function.lambda).chain([core.root]).collect();
        while let Some(id) = pending.pop() {
            is_reached[id.index()] = true;
            match choices[id.index()] {
                Some(choice) => pending.extend(core.children(id).nth(choice)),
                None => pending.extend(core.children(id)),
            }
        }
        let pruned = core.rebuild(|pruned, id, node| match (choices[id.index()], node) {
            (Some(choice), Node::Tuple(parts)) => pruned.list(parts)[choice],
            _ if is_reached[id.index()] => pruned.push(node, core.span(id)),
            _ => NodeId(0),
        });
        Arc::new(Unit::new(pruned, None, None))
    }
}

fn describe(outcome: &Result<Value, Error>) -> String {
    match outcome {
        Ok(value) => value.abbreviated(2000),
        Err(error) => format!("error {error}"),
    }
}

fn last_steps(mut replay: Trace) -> String {
    let mut last = VecDeque::<(usize, Step)>::new();
    for numbered in (1..=MAX_REPLAYED_STEPS).zip(replay.by_ref()) {
        if last.len() == STEPS_SHOWN {
            last.pop_front();
        }
        last.push_back(numbered);
    }
    let mut text = match (last.is_empty(), replay.next()) {
        (true, _) => "\nthe expression is a value, so it took no steps".to_owned(),
        (_, None) => "\nlast steps:".to_owned(),
        (_, Some(_)) => {
            format!("\nlast steps of a replay that was stopped after {MAX_REPLAYED_STEPS}:")
        }
    };
    for (number, step) in last {
        _ = write!(text, "\n{number:>8}  {:<11}  {step}", step.rule());
    }
    text
}
