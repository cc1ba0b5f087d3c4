//! Compiling `Delay` and `Force`.
//!
//! Arithmetic on values that are there already, and a part of a tuple that is, cost less than a
//! thunk. So those are attempted first. An attempt has no effect and no error: whenever it would
//! have to force, allocate or fail, it gives up, and the thunk is made after all.

use super::{Compiler, Dest};
use crate::code::instruction::{Op, Register};
use crate::heap::word::{Small, Word};
use minilisp_syntax::ast::{Binary, Node, NodeId, Unary};

const DEEPEST_ATTEMPT: u32 = 3;

impl Compiler<'_> {
    pub(super) fn force(&mut self, to: Register, a: Register, node: NodeId, scratch: Register) {
        self.emit(Op::Force { to, a, scratch }, node, scratch + 2);
        self.emit(Op::Update { to, scratch }, node, scratch + 2);
    }

    pub(super) fn delay(&mut self, id: NodeId, body: NodeId, dest: Dest, top: Register) {
        if !self.can_attempt(body, DEEPEST_ATTEMPT) {
            return self.produce(dest, id, top, |compiler, to| compiler.closure(id, to, top));
        }
        let (done, value) = (self.new_label(), self.attempt(body, &mut { top }));
        self.deliver(value, Dest::Register(top), id, top);
        self.emit(Op::JumpUnlessAtom { a: top, b: Small::GAVE_UP, target: done }, id, top + 1);
        self.closure(id, top, top);
        self.place(done);
        self.deliver(top, dest, id, top + 1);
    }

    fn can_attempt(&self, id: NodeId, depth: u32) -> bool {
        let inner = |id| depth > 0 && self.can_attempt(id, depth - 1);
        match self.core.node(id) {
            Node::Force(value) => self.can_attempt(value, depth),
            Node::Binary(_, a, b) => inner(a) && inner(b),
            Node::Unary(Unary::Add1 | Unary::Sub1 | Unary::Fst | Unary::Snd, a)
            | Node::Proj(_, a) => inner(a),
            node => matches!(node, Node::Var(_)) || Word::literal(node).is_some(),
        }
    }

    /// Gives the register of the value, which may be a thunk, or [`Small::GAVE_UP`].
    fn attempt(&mut self, id: NodeId, top: &mut Register) -> Register {
        let (to, mut free) = (*top, *top);
        let mut part = |compiler: &mut Self, a, index, is_pair| Op::AttemptPart {
            is_pair,
            to,
            a: compiler.attempt(a, &mut free),
            index,
        };
        let op = match self.core.node(id) {
            Node::Force(value) => return self.attempt(value, top),
            Node::Unary(Unary::Fst, a) => part(self, a, 0, true),
            Node::Unary(Unary::Snd, a) => part(self, a, 1, true),
            Node::Proj(which, a) => part(self, a, which.index, false),
            Node::Unary(op, a) => {
                let op = if op == Unary::Add1 { Binary::Add } else { Binary::Sub };
                Op::AttemptSmall { op, to, a: self.attempt(a, &mut free), b: Small::ONE }
            }
            Node::Binary(op, a, b) => match (self.attempt(a, &mut free), self.small(b)) {
                (a, Some(b)) => Op::AttemptSmall { op, to, a, b },
                (a, None) => Op::Attempt { op, to, a, b: self.attempt(b, &mut free) },
            },
            _ => return self.in_register(id, top),
        };
        self.emit(op, id, free);
        *top += 1;
        to
    }
}
