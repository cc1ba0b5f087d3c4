//! The programs that one block of tests holds.
//!
//! The whole block is one core, in which each test is a *fork*: a tuple of its expressions and the
//! rest of the block. A path passes the forks before one, and there takes a branch.

use crate::code::unit::Unit;
use minilisp_syntax::ast::{Binary, Core, Node, NodeId, NodeList};
use std::sync::Arc;

#[derive(Clone, Copy, PartialEq)]
pub enum Branch {
    Actual,
    Expected,
    /// Those of a random test.
    Generators,
    /// None of the test's expressions: only the definitions before it.
    Definitions,
}

pub struct Paths<'a> {
    pub core: &'a Core,
    forks: &'a [NodeId],
    /// For each node, a missing name that it uses, directly or through definitions.
    needs: Vec<Option<&'a Arc<str>>>,
}

impl<'a> Paths<'a> {
    /// `missing` are the names that a submission lacks.
    pub fn new(core: &'a Core, forks: &'a [NodeId], missing: &'a [Arc<str>]) -> Self {
        let mut needs = vec![None; core.nodes.len()];
        if missing.is_empty() {
            return Self { core, forks, needs };
        }
        let (values, mut users, mut pending) =
            (core.bound_values(), vec![Vec::new(); needs.len()], Vec::new());
        for (id, &node) in (0..).map(NodeId).zip(&core.nodes) {
            let mut named = None;
            match node {
                Node::Var(binder) => named = values[binder.index()],
                Node::Unbound(binder) => {
                    let name = missing.iter().find(|name| ***name == *core.name(binder));
                    pending.extend(name.map(|name| (id, name)));
                }
                _ => {}
            }
            core.children(id).chain(named).for_each(|used| users[used.index()].push(id));
        }
        while let Some((id, name)) = pending.pop() {
            needs[id.index()] = Some(name);
            pending.extend(users[id.index()].drain(..).map(|user| (user, name)));
        }
        Self { core, forks, needs }
    }

    /// The expression of a branch, if the fork has one.
    pub fn expression(&self, fork: usize, branch: Branch) -> Option<NodeId> {
        let children: Vec<_> = self.core.children(self.forks[fork]).collect();
        match (branch, &children[..]) {
            (Branch::Actual, [actual, _, ..]) => Some(*actual),
            (Branch::Expected, [_, expected, _, ..]) => Some(*expected),
            (Branch::Generators, [_, _, generators, _rest]) => Some(*generators),
            _ => None,
        }
    }

    pub fn missing_name(&self, fork: usize, branch: Branch) -> Option<&'a Arc<str>> {
        self.needs[self.expression(fork, branch)?.index()]
    }

    /// Whether a definition that is left out might have changed what the others see.
    pub fn may_lack_effects(&self) -> bool {
        let core = self.core;
        core.nodes.iter().any(|node| matches!(node, Node::Binary(Binary::Assign, ..)))
            && core.lets().any(|binding| self.needs[binding.value.index()].is_some())
    }

    /// It leaves out the value of a definition that needs a missing name.
    pub fn program(&self, fork: usize, branch: Branch) -> Arc<Unit> {
        let core = self.core;
        let mut choices = vec![None; core.nodes.len()];
        for &earlier in &self.forks[..fork] {
            choices[earlier.index()] = core.children(earlier).next_back();
        }
        let chosen = self.expression(fork, branch);
        choices[self.forks[fork].index()] = chosen;
        self.pruned(&choices, chosen.is_none().then_some(self.forks[fork]))
    }

    /// The definitions before `end`, which comes before the first fork.
    pub fn program_until(&self, end: NodeId) -> Arc<Unit> {
        self.pruned(&vec![None; self.core.nodes.len()], Some(end))
    }

    /// The core with each chosen node in place of its fork, and `()` in place of `end`.
    fn pruned(&self, choices: &[Option<NodeId>], end: Option<NodeId>) -> Arc<Unit> {
        let core = self.core;
        let mut is_unit = vec![false; core.nodes.len()];
        if let Some(end) = end {
            is_unit[end.index()] = true;
        }
        let mut is_reached = vec![false; core.nodes.len()];
        let mut pending: Vec<_> =
            core.prelude.iter().map(|function| function.lambda).chain([core.root]).collect();
        while let Some(id) = pending.pop() {
            is_reached[id.index()] = true;
            match (choices[id.index()], core.node(id)) {
                _ if is_unit[id.index()] => {}
                (Some(choice), _) => pending.push(choice),
                (None, Node::Apply(function, value)) if self.needs[value.index()].is_some() => {
                    is_unit[value.index()] = true;
                    pending.push(function);
                }
                (None, _) => pending.extend(core.children(id)),
            }
        }
        let mut moved = Vec::with_capacity(core.nodes.len());
        let pruned = core.rebuild(|pruned, id, node| {
            moved.push(match choices[id.index()] {
                Some(choice) => moved[choice.index()],
                None if is_unit[id.index()] => {
                    pruned.push(Node::Tuple(NodeList(0, 0)), core.span(id))
                }
                None if is_reached[id.index()] => pruned.push(node, core.span(id)),
                None => NodeId(0),
            });
            moved[id.index()]
        });
        Arc::new(Unit::new(pruned, None, None))
    }
}
