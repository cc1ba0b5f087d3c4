//! Compiling `match`. Neighbouring clauses that test the same thing share one `Switch`, and a
//! clause that fails goes straight to the next one that can still fit.

use super::{Compiler, Dest, Emission};
use crate::code::instruction::{Op, Operand, Register, Sink, Target};
use crate::heap::layouts::{Layout, LayoutId};
use crate::heap::word::{Small, Word};
use minilisp_syntax::ast::{Node, NodeId, Order};
use minilisp_syntax::collections::IndexedMap;

/// What a `Switch` can tell apart.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Key {
    Atom(Word),
    Variant(u32),
}

/// A value that cases are tried on. Under normal order a name takes it as it is, and a test forced.
#[derive(Clone, Copy)]
struct Subject {
    delayed: Register,
    forced: Option<Register>,
}

/// What the clauses of one `match` have in common.
#[derive(Clone, Copy)]
struct Arms {
    dest: Dest,
    end: Target,
    top: Register,
}

impl Compiler<'_> {
    pub(super) fn matching(&mut self, id: NodeId, parts: &[NodeId], dest: Dest, mut top: Register) {
        let (value, mut clauses) = (parts[0], &parts[1..]);
        // A guard may assign to the reference that the value was read from.
        let register = self.before(value, id, &mut top);
        let mut subject = Subject { delayed: register, forced: None };
        let end = self.new_label();
        while let [first, ..] = *clauses {
            let (case, ..) = self.core.clause(first);
            if !matches!(self.core.node(case), Node::Bind(_) | Node::Wildcard) {
                subject.forced = Some(self.forced(subject, case, &mut top));
            }
            let keys: Vec<_> =
                clauses.iter().map_while(|&clause| self.key(self.core.clause(clause).0)).collect();
            let (arms, failed, run);
            (arms, failed) = (Arms { dest, end, top }, self.new_label());
            (run, clauses) = clauses.split_at(keys.len().max(1));
            if run.len() > 1 {
                self.switch(subject, run, &keys, failed, arms);
            } else {
                self.clause(subject, first, false, failed, arms);
            }
            self.place(failed);
        }
        self.emit_primitive(
            Op::Slow,
            id,
            top,
            [Operand::Register(register); 2],
            Sink::Register(top),
        );
        self.place(end);
    }

    fn key(&mut self, case: NodeId) -> Option<Key> {
        match self.core.node(case) {
            Node::Variant(..) => Some(Key::Variant(self.layout(Layout::of(self.core, case).0).0)),
            node => Word::literal(node).map(Key::Atom),
        }
    }

    fn switch(
        &mut self,
        subject: Subject,
        clauses: &[NodeId],
        keys: &[Key],
        failed: Target,
        arms: Arms,
    ) {
        // From the last to the first, so that each clause learns of the next with its key.
        let (mut first_with, mut labels) = (IndexedMap::default(), Vec::new());
        for &key in keys.iter().rev() {
            let label = self.new_label();
            labels.push((label, first_with.insert(key, label).unwrap_or(failed)));
        }
        let (a, count) = (subject.forced.unwrap_or(subject.delayed), first_with.len() as u32);
        self.emit(Op::Switch { a, count, target: failed }, clauses[0], arms.top);
        for (key, target) in first_with {
            let case = match key {
                Key::Atom(key) => Op::Case { key, target },
                Key::Variant(layout) => Op::VariantCase { layout: LayoutId(layout), target },
            };
            self.emit(case, clauses[0], arms.top);
        }
        for (&clause, (label, next)) in clauses.iter().zip(labels.into_iter().rev()) {
            self.place(label);
            self.clause(subject, clause, true, next, arms);
        }
    }

    /// `is_known` is that the value has passed the outermost test.
    fn clause(
        &mut self,
        subject: Subject,
        clause: NodeId,
        is_known: bool,
        failed: Target,
        arms: Arms,
    ) {
        let ((case, guard, body), mut top) = (self.core.clause(clause), arms.top);
        let mut pending = Vec::new();
        match self.core.node(case) {
            Node::Wildcard => {}
            Node::Bind(name) => {
                self.registers[name.index()] = top;
                self.emit(Op::Move { to: top, from: subject.delayed }, case, top);
                top += 1;
            }
            _ => {
                let value = subject.forced.unwrap_or(subject.delayed);
                if !is_known {
                    self.test(case, value, failed, top);
                }
                self.plan_parts(case, value, &mut pending);
            }
        }
        while let Some((case, load)) = pending.pop() {
            match self.core.node(case) {
                Node::Wildcard => continue,
                Node::Bind(name) if !self.analysis.is_needed[name.index()] => continue,
                Node::Bind(name) => self.registers[name.index()] = top,
                _ => {}
            }
            self.emit(load.into_register(top), case, top);
            top += 1;
            if !matches!(self.core.node(case), Node::Bind(_)) {
                let value = self.forced(Subject { delayed: top - 1, forced: None }, case, &mut top);
                self.test(case, value, failed, top);
                self.plan_parts(case, value, &mut pending);
            }
        }
        if let Some(node) = guard {
            self.tasks.push(Emission::Branch {
                node,
                when: false,
                target: failed,
                consumer: clause,
                top,
            });
        }
        self.value(body, arms.dest, top);
        if arms.dest != Dest::Return {
            self.emit(Op::Jump { target: arms.end }, clause, top);
        }
    }

    fn plan_parts(&self, case: NodeId, whole: Register, pending: &mut Vec<(NodeId, Load)>) {
        let count = self.core.children(case).count() as u32;
        let is_pair = count == 2 && matches!(self.core.node(case), Node::Tuple(_));
        let loads = (0..count).rev().map(|index| Load { whole, index, is_pair });
        pending.extend(self.core.children(case).rev().zip(loads));
    }

    fn forced(&mut self, subject: Subject, case: NodeId, top: &mut Register) -> Register {
        match subject.forced {
            Some(register) => register,
            None if self.core.order == Order::Eager => subject.delayed,
            None => {
                self.force(*top, subject.delayed, case, *top);
                *top += 1;
                *top - 1
            }
        }
    }

    /// Jumps unless the value has the outermost shape of the case.
    fn test(&mut self, case: NodeId, a: Register, target: Target, top: Register) {
        let node = self.core.node(case);
        let op = match (node, Word::literal(node).and_then(Small::of_atom)) {
            (_, Some(b)) => Op::JumpUnlessAtom { a, b, target },
            (Node::Tuple(parts), _) if parts.1 == 2 => Op::JumpUnlessPair { a, target },
            (Node::Tuple(parts), _) => Op::JumpUnlessTuple { a, count: parts.1, target },
            (Node::Variant(..), _) => Op::JumpUnlessVariant {
                a,
                layout: self.layout(Layout::of(self.core, case).0),
                target,
            },
            _ => {
                self.value_at(case, top);
                Op::JumpUnlessLiteral { a, b: top, target }
            }
        };
        self.emit(op, case, top + 1);
    }
}

/// A part of a value that has passed its test.
#[derive(Clone, Copy)]
struct Load {
    whole: Register,
    index: u32,
    is_pair: bool,
}

impl Load {
    fn into_register(self, to: Register) -> Op {
        match self {
            Self { whole: a, index: 0, is_pair: true } => Op::Fst { to, a },
            Self { whole: a, is_pair: true, .. } => Op::Snd { to, a },
            Self { whole: a, index, .. } => Op::Part { to, a, index },
        }
    }
}
