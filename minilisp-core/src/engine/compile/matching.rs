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
                pending.push(if is_known {
                    Pending::Parts(case, value, failed)
                } else {
                    Pending::Test(case, value, failed)
                });
            }
        }
        while let Some(next) = pending.pop() {
            match next {
                Pending::Load(case, load, failed) => {
                    match self.core.node(case) {
                        Node::Wildcard => continue,
                        Node::Bind(name) if !self.analysis.is_needed[name.index()] => continue,
                        Node::Bind(name) => self.registers[name.index()] = top,
                        _ => {}
                    }
                    self.emit(load.into_register(top), case, top);
                    top += 1;
                    if !matches!(self.core.node(case), Node::Bind(_)) {
                        let value =
                            self.forced(Subject { delayed: top - 1, forced: None }, case, &mut top);
                        pending.push(Pending::Test(case, value, failed));
                    }
                }
                Pending::Test(case, value, failed)
                    if matches!(self.core.node(case), Node::Choice(_)) =>
                {
                    self.plan_choices(case, value, failed, &mut pending)
                }
                Pending::Test(case, value, failed) => {
                    self.test(case, value, failed, top);
                    pending.push(Pending::Parts(case, value, failed));
                }
                Pending::Parts(case, value, failed) => {
                    self.plan_parts(case, value, failed, &mut pending)
                }
                Pending::Jump(target) => self.emit(Op::Jump { target }, case, top),
                Pending::Label(label) => self.place(label),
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

    fn plan_parts(
        &mut self,
        case: NodeId,
        whole: Register,
        failed: Target,
        pending: &mut Vec<Pending>,
    ) {
        let (core, planned_from) = (self.core, pending.len());
        let is_pair = matches!(core.node(case), Node::Tuple(parts) if parts.1 == 2);
        let mut labels = core.fields(case).map(|(label, _)| label);
        for (index, part) in (0..).zip(core.children(case)) {
            let load = match labels.next() {
                Some(label) => Load::Field(whole, self.label(label)),
                None if is_pair => Load::OfPair(whole, index),
                None => Load::Part(whole, index),
            };
            pending.push(Pending::Load(part, load, failed));
        }
        pending[planned_from..].reverse();
    }

    fn plan_choices(
        &mut self,
        case: NodeId,
        value: Register,
        failed: Target,
        pending: &mut Vec<Pending>,
    ) {
        let (fits, mut choices) = (self.new_label(), self.core.children(case).rev());
        pending.push(Pending::Label(fits));
        pending.extend(choices.next().map(|last| Pending::Test(last, value, failed)));
        for choice in choices {
            let next = self.new_label();
            pending.extend([
                Pending::Label(next),
                Pending::Jump(fits),
                Pending::Test(choice, value, next),
            ]);
        }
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
            (Node::Record(..), _) => {
                for (label, _) in self.core.fields(case) {
                    let label = self.label(label);
                    self.emit(Op::JumpUnlessField { a, label, target }, case, top + 1);
                }
                return;
            }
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

/// What is still to be planned for a case. The target is where to go if it does not fit.
enum Pending {
    Load(NodeId, Load, Target),
    /// With the register of the value, which is forced.
    Test(NodeId, Register, Target),
    /// The value has passed the outermost test.
    Parts(NodeId, Register, Target),
    Jump(Target),
    Label(Target),
}

/// A part of a value that has passed its test.
#[derive(Clone, Copy)]
enum Load {
    OfPair(Register, u32),
    Part(Register, u32),
    Field(Register, LayoutId),
}

impl Load {
    fn into_register(self, to: Register) -> Op {
        match self {
            Self::OfPair(a, 0) => Op::Fst { to, a },
            Self::OfPair(a, _) => Op::Snd { to, a },
            Self::Part(a, index) => Op::Part { to, a, index },
            Self::Field(a, label) => Op::Field { to, a, label },
        }
    }
}
