//! Choosing the instruction for a primitive, as a value or as a branch.

use super::{Compiler, Emission};
use crate::code::Connective;
use crate::code::instruction::{Op, Operand, Register, Sink, Site, Target};
use crate::engine::analysis::Application;
use crate::heap::word::{Orderings, Small, Word};
use minilisp_syntax::ast::{Binary, Node, NodeId, Unary};

impl Compiler<'_> {
    pub(super) fn emit_primitive(
        &mut self,
        op: Op,
        node: NodeId,
        live: Register,
        operands: [Operand; 2],
        sink: Sink,
    ) {
        let is_unshared = match self.core.node(node) {
            Node::Binary(Binary::Add | Binary::Mul, left, right) => {
                [left, right].map(|operand| self.is_unshared(operand))
            }
            _ => [false; 2],
        };
        self.tasks.push(Emission::Emit(
            op,
            Site { operands, sink: Some(sink), is_unshared, ..Site::new(node, live) },
        ));
    }

    pub(super) fn small(&self, node: NodeId) -> Option<Small> {
        Small::new(self.constant(node)?)
    }

    /// The instruction for dividing by a constant power of two.
    fn halving(
        &self,
        op: Binary,
        divisor: NodeId,
    ) -> Option<impl Fn(Register, Register) -> Op + use<>> {
        let divisor = u64::try_from(self.constant(divisor)?.as_small()?)
            .ok()
            .filter(|divisor| divisor.is_power_of_two())?;
        let bits = divisor.trailing_zeros() as u8;
        let instruction = move |to, a| {
            if op == Binary::Div { Op::Shift { bits, to, a } } else { Op::Mask { bits, to, a } }
        };
        matches!(op, Binary::Div | Binary::Mod).then_some(instruction)
    }

    /// Plans both operands. A small constant stays out of a register where `op` has an
    /// instruction for that.
    fn operands(
        &mut self,
        id: NodeId,
        op: Binary,
        left: NodeId,
        right: NodeId,
        top: &mut Register,
    ) -> [Operand; 2] {
        let commutes = op.is_comparison() || matches!(op, Binary::Add | Binary::Mul);
        let takes_on_right = commutes || matches!(op, Binary::Sub | Binary::Div | Binary::Mod);
        match (self.small(left), self.small(right)) {
            // Subtracting 0 from -0.0 is not adding it.
            (_, Some(b)) if takes_on_right && !(op == Binary::Sub && b.word() == Word::ZERO) => {
                [Operand::Register(self.in_register(left, top)), Operand::Small(b)]
            }
            (Some(a), _) if commutes => {
                [Operand::Small(a), Operand::Register(self.in_register(right, top))]
            }
            _ if matches!(op, Binary::And | Binary::Or) => {
                let first = self.before(left, right, top);
                [
                    first,
                    self.second_operand(id, op, first, |compiler| compiler.in_register(right, top)),
                ]
                .map(Operand::Register)
            }
            _ => [
                Operand::Register(self.before(left, right, top)),
                Operand::Register(self.in_register(right, top)),
            ],
        }
    }

    pub(super) fn primitive(&mut self, id: NodeId, to: Register, mut top: Register) {
        let mut operands = [Operand::Register(0); 2];
        let mut only = |compiler: &mut Self, operand, top: &mut Register| {
            let register = compiler.in_register(operand, top);
            operands[0] = Operand::Register(register);
            register
        };
        let op = match self.core.node(id) {
            Node::Unary(op, operand) => unary(op, to, only(self, operand, &mut top)),
            Node::Proj(part, tuple) => {
                Op::Proj { to, a: only(self, tuple, &mut top), index: part.index }
            }
            Node::Binary(op, left, right) => {
                if let Some(instruction) = self.halving(op, right) {
                    let a = self.in_register(left, &mut top);
                    operands[0] = Operand::Register(a);
                    instruction(to, a)
                } else {
                    operands = self.operands(id, op, left, right, &mut top);
                    binary(op, to, operands)
                }
            }
            Node::Tuple(parts) => {
                let op = self.tuple(self.core.list(parts), to, &mut top);
                return self.emit(op, id, top);
            }
            Node::BigInt(index) => {
                let bits = 60 * self.core.big_literals[index as usize].groups.len() as u64;
                self.emit(Op::AllowBits { bits }, id, top);
                return self.emit(Op::Literal { to }, id, top);
            }
            Node::Force(operand) => {
                let a = self.in_register(operand, &mut top);
                return self.force(to, a, id, top);
            }
            Node::Field(label, record) => {
                Op::Field { to, a: only(self, record, &mut top), label: self.label(label) }
            }
            Node::Error(message) => {
                only(self, message, &mut top);
                Op::Slow
            }
            _ => Op::Slow,
        };
        self.emit_primitive(op, id, top, operands, Sink::Register(to));
    }

    fn tuple(&mut self, parts: &[NodeId], to: Register, top: &mut Register) -> Op {
        if let [first, second] = *parts {
            return Op::Pair {
                to,
                a: self.before(first, second, top),
                b: self.in_register(second, top),
            };
        }
        let first = *top;
        parts.iter().for_each(|&part| _ = self.in_new_register(part, top));
        Op::Tuple { to, first, count: *top - first }
    }

    /// Plans the second operand of `and` or `or`, and notes where, for the advice on an error in it.
    fn second_operand<T>(
        &mut self,
        node: NodeId,
        op: Binary,
        first: Register,
        plan: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let (start, end) = (self.new_label(), self.new_label());
        self.connectives.push(Connective {
            node,
            second: start..end,
            first,
            decisive: op == Binary::Or,
        });
        self.place(start);
        let planned = plan(self);
        self.place(end);
        planned
    }

    /// Whether a node can give nothing but a boolean.
    fn is_boolean(&self, id: NodeId) -> bool {
        match self.core.node(id) {
            Node::Binary(op, ..) => op.is_comparison() || matches!(op, Binary::And | Binary::Or),
            Node::Apply(..) => {
                let Application { head, arguments, .. } = Application::of(self.core, id);
                arguments.is_empty()
                    && !matches!(self.core.node(head), Node::Apply(..))
                    && self.is_boolean(head)
            }
            node => matches!(node, Node::Unary(Unary::Not | Unary::IsNull, _) | Node::Bool(_)),
        }
    }

    pub(super) fn plan_branch(
        &mut self,
        id: NodeId,
        when: bool,
        target: Target,
        consumer: NodeId,
        mut top: Register,
    ) {
        let branch = move |node, when, target, consumer| Emission::Branch {
            node,
            when,
            target,
            consumer,
            top,
        };
        let known = |compiler: &Self, node| compiler.constant(node).and_then(Word::as_bool);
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
                            Emission::Label(second),
                            branch(otherwise, when, target, consumer),
                        ]);
                    }
                }
                self.place(end);
            }
            // Both operands are evaluated, but the second can decide without becoming a value.
            Node::Binary(op @ (Binary::And | Binary::Or), a, b)
                if self.is_boolean(a) && self.is_boolean(b) =>
            {
                let (decisive, end, a) =
                    (op == Binary::Or, self.new_label(), self.in_new_register(a, &mut top));
                let exit = if decisive == when { target } else { end };
                let second =
                    Emission::Branch { node: b, when: decisive, target: exit, consumer, top };
                self.second_operand(id, op, a, |compiler| compiler.tasks.push(second));
                self.jump_if(a, when, target, consumer, top);
                self.place(end);
            }
            Node::Apply(..) if Application::of(self.core, id).arguments.is_empty() => {
                let Application { bindings, head, .. } = Application::of(self.core, id);
                self.bindings(bindings, &mut top);
                self.tasks.push(Emission::Branch { node: head, when, target, consumer, top });
            }
            Node::Unary(Unary::IsNull, list) => {
                let a = self.in_register(list, &mut top);
                let op = if when { Op::JumpNull { a, target } } else { Op::JumpPair { a, target } };
                self.emit_primitive(op, id, top, [Operand::Register(a); 2], Sink::JumpWhen(when));
            }
            Node::Binary(op, left, right) if op.is_comparison() => {
                let operands = self.operands(id, op, left, right, &mut top);
                let holds = Orderings::of(op).expect("it is a comparison");
                let op = jump(if when { holds } else { holds.negated() }, operands, target);
                self.emit_primitive(op, id, top, operands, Sink::JumpWhen(when));
            }
            _ => {
                let a = self.in_register(id, &mut top);
                self.jump_if(a, when, target, consumer, top);
            }
        }
    }

    fn jump_if(
        &mut self,
        a: Register,
        when: bool,
        target: Target,
        consumer: NodeId,
        top: Register,
    ) {
        let op = Op::JumpIf { when, a, target };
        self.emit_primitive(op, consumer, top, [Operand::Register(a); 2], Sink::JumpWhen(when));
    }
}

fn unary(op: Unary, to: Register, a: Register) -> Op {
    match op {
        Unary::Neg => Op::MulSmall { to, a, b: Small::ONE.negated() },
        Unary::Add1 => Op::AddSmall { to, a, b: Small::ONE },
        Unary::Sub1 => Op::AddSmall { to, a, b: Small::ONE.negated() },
        Unary::Not => Op::Not { to, a },
        Unary::Fst => Op::Fst { to, a },
        Unary::Snd => Op::Snd { to, a },
        Unary::IsNull => Op::IsNull { to, a },
        Unary::Ref => Op::NewRef { to, a },
        Unary::Val => Op::Get { to, a },
        Unary::Sqrt => Op::Sqrt { to, a },
        Unary::Output | Unary::Input => Op::Slow,
    }
}

fn binary(op: Binary, to: Register, operands: [Operand; 2]) -> Op {
    use Operand::{Register, Small};
    if let Some(holds) = Orderings::of(op) {
        return match register_first(holds, operands) {
            (holds, a, Register(b)) => Op::Compare { holds, to, a, b },
            (holds, a, Small(b)) => Op::CompareSmall { holds, to, a, b },
        };
    }
    match (op, operands) {
        (Binary::Add, [Register(a), Register(b)]) => Op::Add { to, a, b },
        (Binary::Sub, [Register(a), Register(b)]) => Op::Sub { to, a, b },
        (Binary::Mul, [Register(a), Register(b)]) => Op::Mul { to, a, b },
        (Binary::Div, [Register(a), Register(b)]) => Op::Div { to, a, b },
        (Binary::Mod, [Register(a), Register(b)]) => Op::Mod { to, a, b },
        (Binary::Expt, [Register(a), Register(b)]) => Op::Expt { to, a, b },
        (Binary::And, [Register(a), Register(b)]) => Op::And { to, a, b },
        (Binary::Or, [Register(a), Register(b)]) => Op::Or { to, a, b },
        (Binary::Assign, [Register(a), Register(b)]) => Op::Set { to, a, b },
        (Binary::Add, [Register(a), Small(b)] | [Small(b), Register(a)]) => {
            Op::AddSmall { to, a, b }
        }
        (Binary::Sub, [Register(a), Small(b)]) => Op::AddSmall { to, a, b: b.negated() },
        (Binary::Mul, [Register(a), Small(b)] | [Small(b), Register(a)]) => {
            Op::MulSmall { to, a, b }
        }
        (Binary::Div, [Register(a), Small(b)]) => Op::DivSmall { to, a, b },
        (Binary::Mod, [Register(a), Small(b)]) => Op::ModSmall { to, a, b },
        _ => Op::Slow,
    }
}

/// The instruction that jumps if the comparison holds.
fn jump(when: Orderings, operands: [Operand; 2], target: Target) -> Op {
    match register_first(when, operands) {
        (holds, a, Operand::Register(b)) => Op::Branch { holds, a, b, target },
        (holds, a, Operand::Small(b)) => Op::BranchSmall { holds, a, b, target },
    }
}

/// The same comparison, with a register on the left.
fn register_first(orderings: Orderings, operands: [Operand; 2]) -> (Orderings, Register, Operand) {
    match operands {
        [Operand::Register(a), b] => (orderings, a, b),
        [a, Operand::Register(b)] => (orderings.mirrored(), b, a),
        [Operand::Small(_), Operand::Small(_)] => {
            unreachable!("one operand always gets a register")
        }
    }
}
