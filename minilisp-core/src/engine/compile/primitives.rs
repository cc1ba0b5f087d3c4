//! Choosing the instruction for a primitive, as a value or as a branch.

use super::{Compiler, Task};
use crate::ast::{Binary, Node, NodeId, Unary};
use crate::engine::op::{Op, Operand, Register, Sink, Site, Target};
use crate::runtime::word::Word;

impl Compiler<'_> {
    fn emit_primitive(
        &mut self,
        op: Op,
        node: NodeId,
        live: Register,
        operands: [Operand; 2],
        sink: Sink,
    ) {
        self.tasks.push(Task::Emit(op, Site { operands, sink, ..Site::new(node, live) }));
    }

    /// A constant that an instruction can hold, with room to negate it or add one.
    fn small(&self, node: NodeId) -> Option<i32> {
        let value = self.constant(node)?.as_small()?;
        (value.abs() < i64::from(i32::MAX)).then_some(value as i32)
    }

    /// Plans both operands. A small constant stays out of a register where `op` has an
    /// instruction for that.
    fn operands(
        &mut self,
        op: Binary,
        left: NodeId,
        right: NodeId,
        top: &mut Register,
    ) -> [Operand; 2] {
        let commutes = op.is_comparison() || matches!(op, Binary::Add | Binary::Mul);
        let takes_on_right = |b: i32| {
            commutes || op == Binary::Sub || (b > 0 && matches!(op, Binary::Div | Binary::Mod))
        };
        match (self.small(left), self.small(right)) {
            (_, Some(b)) if takes_on_right(b) => {
                [Operand::Register(self.in_register(left, top)), Operand::Small(b)]
            }
            (Some(a), _) if commutes => {
                [Operand::Small(a), Operand::Register(self.in_register(right, top))]
            }
            _ => [
                Operand::Register(self.before(left, right, top)),
                Operand::Register(self.in_register(right, top)),
            ],
        }
    }

    pub(super) fn primitive(&mut self, id: NodeId, to: Register, mut top: Register) {
        let mut operands = [Operand::Small(0); 2];
        let mut only = |it: &mut Self, operand, top: &mut Register| {
            let register = it.in_register(operand, top);
            operands[0] = Operand::Register(register);
            register
        };
        let op = match self.core.node(id) {
            Node::Unary(op, operand) => unary(op, to, only(self, operand, &mut top)),
            Node::Proj(index, tuple) => Op::Proj { to, a: only(self, tuple, &mut top), index },
            Node::Binary(op, left, right) => {
                operands = self.operands(op, left, right, &mut top);
                binary(op, to, operands)
            }
            Node::Tuple(parts) => match *self.core.list(parts) {
                [first, second] => Op::Pair {
                    to,
                    a: self.before(first, second, &mut top),
                    b: self.in_register(second, &mut top),
                },
                ref parts => {
                    let first = top;
                    parts.iter().for_each(|&part| _ = self.in_new_register(part, &mut top));
                    Op::Tuple { to, first, count: top - first }
                }
            },
            Node::Force(operand) => {
                let a = self.in_register(operand, &mut top);
                self.emit(Op::Force { to, a, scratch: top }, id, top + 2);
                return self.emit(Op::Update { to, scratch: top }, id, top + 2);
            }
            _ => Op::Slow,
        };
        self.emit_primitive(op, id, top, operands, Sink::Register(to));
    }

    pub(super) fn plan_branch(
        &mut self,
        id: NodeId,
        when: bool,
        target: Target,
        consumer: NodeId,
        mut top: Register,
    ) {
        let branch =
            move |node, when, target, consumer| Task::Branch { node, when, target, consumer, top };
        let known = |it: &Self, node| it.constant(node).and_then(Word::as_bool);
        if let Some(value) = known(self, id) {
            if value == when {
                self.emit(Op::Jump { target }, id, top);
            }
            return;
        }
        match self.core.node(id) {
            Node::Unary(Unary::Not, operand) => self.tasks.push(branch(operand, !when, target, id)),
            Node::If(guard, then, otherwise) => {
                let end = self.new_label();
                let exit = |value| if value == when { target } else { end };
                match (known(self, then), known(self, otherwise)) {
                    (_, Some(value)) => self.tasks.extend([
                        branch(guard, false, exit(value), id),
                        branch(then, when, target, consumer),
                    ]),
                    (Some(value), _) => self.tasks.extend([
                        branch(guard, true, exit(value), id),
                        branch(otherwise, when, target, consumer),
                    ]),
                    (None, None) => {
                        let second = self.new_label();
                        self.tasks.extend([
                            branch(guard, false, second, id),
                            branch(then, when, target, consumer),
                        ]);
                        self.emit(Op::Jump { target: end }, id, top);
                        self.tasks.extend([
                            Task::Label(second),
                            branch(otherwise, when, target, consumer),
                        ]);
                    }
                }
                self.place(end);
            }
            Node::Unary(Unary::IsNull, list) => {
                let a = self.in_register(list, &mut top);
                let op = if when { Op::JumpNull { a, target } } else { Op::JumpPair { a, target } };
                self.emit_primitive(op, id, top, [Operand::Register(a); 2], Sink::JumpWhen(when));
            }
            Node::Binary(op, left, right) if op.is_comparison() => {
                let operands = self.operands(op, left, right, &mut top);
                let op = jump(if when { op } else { negated(op) }, operands, target);
                self.emit_primitive(op, id, top, operands, Sink::JumpWhen(when));
            }
            _ => {
                let a = self.in_register(id, &mut top);
                self.emit_primitive(
                    Op::JumpIf { when, a, target },
                    consumer,
                    top,
                    [Operand::Register(a); 2],
                    Sink::JumpWhen(when),
                );
            }
        }
    }
}

fn unary(op: Unary, to: Register, a: Register) -> Op {
    match op {
        Unary::Neg => Op::MulSmall { to, a, b: -1 },
        Unary::Add1 => Op::AddSmall { to, a, b: 1 },
        Unary::Sub1 => Op::AddSmall { to, a, b: -1 },
        Unary::Not => Op::Not { to, a },
        Unary::Fst => Op::Fst { to, a },
        Unary::Snd => Op::Snd { to, a },
        Unary::IsNull => Op::IsNull { to, a },
        Unary::Ref => Op::NewRef { to, a },
        Unary::Val => Op::Get { to, a },
        Unary::Sqrt | Unary::Output | Unary::Input => Op::Slow,
    }
}

fn binary(op: Binary, to: Register, operands: [Operand; 2]) -> Op {
    use Operand::{Register, Small};
    match (op, operands) {
        (_, [Small(a), Register(b)]) => binary(mirrored(op), to, [Register(b), Small(a)]),
        (Binary::Add, [Register(a), Register(b)]) => Op::Add { to, a, b },
        (Binary::Sub, [Register(a), Register(b)]) => Op::Sub { to, a, b },
        (Binary::Mul, [Register(a), Register(b)]) => Op::Mul { to, a, b },
        (Binary::Div, [Register(a), Register(b)]) => Op::Div { to, a, b },
        (Binary::Mod, [Register(a), Register(b)]) => Op::Mod { to, a, b },
        (Binary::Assign, [Register(a), Register(b)]) => Op::Set { to, a, b },
        (Binary::Add, [Register(a), Small(b)]) => Op::AddSmall { to, a, b },
        (Binary::Sub, [Register(a), Small(b)]) => Op::AddSmall { to, a, b: -b },
        (Binary::Mul, [Register(a), Small(b)]) => Op::MulSmall { to, a, b },
        (Binary::Div, [Register(a), Small(b)]) => Op::DivSmall { to, a, b },
        (Binary::Mod, [Register(a), Small(b)]) => Op::ModSmall { to, a, b },
        (Binary::Expt | Binary::SameRef, _) | (_, [Small(_), _]) => Op::Slow,
        (_, [Register(a), Register(b)]) => Op::Test { op, to, a, b },
        (_, [Register(a), Small(b)]) => Op::TestSmall { op, to, a, b },
    }
}

/// The instruction that jumps if the comparison holds.
fn jump(op: Binary, operands: [Operand; 2], target: Target) -> Op {
    use Operand::{Register, Small};
    match (op, operands) {
        (Binary::Lt, [Register(a), Register(b)]) => Op::JumpLess { a, b, target },
        (Binary::Le, [Register(a), Register(b)]) => Op::JumpLessEq { a, b, target },
        (Binary::Eq, [Register(a), Register(b)]) => Op::JumpEq { a, b, target },
        (Binary::Ne, [Register(a), Register(b)]) => Op::JumpNe { a, b, target },
        (Binary::Lt, [Register(a), Small(b)]) => Op::JumpLessSmall { a, b, target },
        (Binary::Le, [Register(a), Small(b)]) => Op::JumpLessSmall { a, b: b + 1, target },
        (Binary::Ge, [Register(a), Small(b)]) => Op::JumpGreaterEqSmall { a, b, target },
        (Binary::Gt, [Register(a), Small(b)]) => Op::JumpGreaterEqSmall { a, b: b + 1, target },
        (Binary::Eq, [Register(a), Small(b)]) => Op::JumpEqSmall { a, b, target },
        (Binary::Ne, [Register(a), Small(b)]) => Op::JumpNeSmall { a, b, target },
        (_, [left, right]) => jump(mirrored(op), [right, left], target),
    }
}

/// The same operation with its operands swapped.
fn mirrored(op: Binary) -> Binary {
    match op {
        Binary::Lt => Binary::Gt,
        Binary::Le => Binary::Ge,
        Binary::Gt => Binary::Lt,
        Binary::Ge => Binary::Le,
        symmetric => symmetric,
    }
}

fn negated(comparison: Binary) -> Binary {
    match comparison {
        Binary::Lt => Binary::Ge,
        Binary::Le => Binary::Gt,
        Binary::Gt => Binary::Le,
        Binary::Ge => Binary::Lt,
        Binary::Eq => Binary::Ne,
        _ => Binary::Eq,
    }
}
