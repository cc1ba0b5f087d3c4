//! Judges one test of a block or a file.
//!
//! The whole block is one program, in which each test is a *fork*: a tuple of its expressions
//! and the rest of the block.

use super::{Error, Options, Step, Trace, Value, evaluate};
use crate::code::unit::Unit;
use crate::runtime::budget::Budget;
use minilisp_syntax::ast::{Core, Node, NodeId, NodeList};
use minilisp_syntax::collections::IndexedMap;
use minilisp_syntax::language::rule::Rule;
use std::collections::VecDeque;
use std::fmt::Write;
use std::sync::Arc;

pub const DEFAULT_MAX_STEPS: u64 = 50_000_000;
const MAX_REPLAYED_STEPS: usize = 200_000;
const STEPS_SHOWN: usize = 8;

#[derive(Clone, Copy)]
pub enum Expected {
    /// That of the fork's second expression.
    Value,
    Error(Rule),
}

pub struct Block<'a> {
    pub core: &'a Core,
    pub forks: &'a [NodeId],
    pub imports: &'a [Value],
    /// The names that a submission lacks.
    pub missing: &'a [Arc<str>],
}

pub enum Verdict {
    Passed,
    /// The test needs a name that is missing.
    Lacks(Arc<str>),
    Failed {
        expected: String,
        actual: Result<Value, Error>,
    },
}

impl Block<'_> {
    pub fn judge(&self, fork: usize, expected: Expected, options: &Options) -> Verdict {
        let needs = self.needs();
        let mut own = self.core.children(self.forks[fork]).rev().skip(1);
        if let Some(name) = own.find_map(|it| needs[it.index()]) {
            return Verdict::Lacks(self.missing[name].clone());
        }
        let run = |branch, options: Options| {
            options.govern(|| evaluate::program(&self.path(fork, branch), self.imports))
        };
        let actual = run(0, options.clone());
        let expected = match expected {
            Expected::Error(rule) if actual.as_ref().is_err_and(|it| it.rule() == Some(rule)) => {
                return Verdict::Passed;
            }
            Expected::Error(rule) => format!("error {rule}"),
            // The definitions have said what they have to say once.
            Expected::Value => match run(1, options.clone().output(|_| {})) {
                Ok(value) if actual.as_ref().is_ok_and(|it| *it == value) => {
                    return Verdict::Passed;
                }
                outcome => describe(&outcome),
            },
        };
        Verdict::Failed { expected, actual }
    }

    /// For each node, a missing name that it uses, directly or through definitions.
    fn needs(&self) -> Vec<Option<usize>> {
        let (core, mut needs) = (self.core, vec![None; self.core.nodes.len()]);
        if self.missing.is_empty() {
            return needs;
        }
        let (mut values, mut users, mut pending) =
            (IndexedMap::default(), vec![Vec::new(); needs.len()], Vec::new());
        for (id, &node) in (0..).map(NodeId).zip(&core.nodes) {
            match node {
                Node::Letrec(first, bound, _) => {
                    values.extend(first.onwards().zip(core.list(bound).iter().copied()))
                }
                Node::Apply(function, value) => {
                    values.extend(if let Node::Lambda(name, _) = core.node(function) {
                        Some((name, value))
                    } else {
                        None
                    })
                }
                Node::Unbound(name) => pending.extend(
                    self.missing.iter().position(|it| **it == *core.name(name)).map(|it| (id, it)),
                ),
                _ => {}
            }
        }
        for (id, &node) in (0..).map(NodeId).zip(&core.nodes) {
            let named = if let Node::Var(name) = node { values.get(&name).copied() } else { None };
            core.children(id).chain(named).for_each(|used| users[used.index()].push(id));
        }
        while let Some((id, name)) = pending.pop() {
            needs[id.index()] = Some(name);
            pending.extend(users[id.index()].drain(..).map(|user| (user, name)));
        }
        needs
    }

    /// The program that passes the forks before `fork`, and there takes `branch`. It leaves out
    /// the value of a definition that needs a missing name.
    fn path(&self, fork: usize, branch: usize) -> Arc<Unit> {
        let (core, needs) = (self.core, self.needs());
        let mut choices = vec![None; core.nodes.len()];
        for (index, &node) in self.forks[..=fork].iter().enumerate() {
            choices[node.index()] =
                Some(if index == fork { branch } else { core.children(node).count() - 1 });
        }
        let (mut is_reached, mut is_left_out) =
            (vec![false; core.nodes.len()], vec![false; core.nodes.len()]);
        let mut pending: Vec<_> =
            core.prelude.iter().map(|function| function.lambda).chain([core.root]).collect();
        while let Some(id) = pending.pop() {
            is_reached[id.index()] = true;
            match (choices[id.index()], core.node(id)) {
                (Some(choice), _) => pending.extend(core.children(id).nth(choice)),
                (None, Node::Apply(function, value)) if needs[value.index()].is_some() => {
                    is_left_out[value.index()] = true;
                    pending.push(function);
                }
                (None, _) => pending.extend(core.children(id)),
            }
        }
        let pruned = core.rebuild(|pruned, id, node| match (choices[id.index()], node) {
            (Some(choice), Node::Tuple(parts)) => pruned.list(parts)[choice],
            _ if is_left_out[id.index()] => pruned.push(Node::Tuple(NodeList(0, 0)), core.span(id)),
            _ if is_reached[id.index()] => pruned.push(node, core.span(id)),
            _ => NodeId(0),
        });
        Arc::new(Unit::new(pruned, None, None))
    }

    /// Replays a test on the machine, and gives its last steps outside the prelude.
    pub fn last_steps(&self, fork: usize, options: &Options) -> String {
        let quietly = options.clone().output(|_| {}).max_steps(u64::MAX);
        let mut replay = Trace::new(Budget::new(quietly.0, None), || {
            evaluate::machine(&self.path(fork, 0), self.imports)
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
            let shown = step.snapshot.configuration(crate::machine::Notation::AsWritten.into());
            _ = write!(text, "\n{number:>8}  {:<11}  {shown}", step.rule());
        }
        text
    }
}

pub fn describe(outcome: &Result<Value, Error>) -> String {
    match outcome {
        Ok(value) => value.abbreviated(2000),
        Err(error) => format!("error {error}"),
    }
}
