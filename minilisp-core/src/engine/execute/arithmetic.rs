//! The instructions on numbers. Each tries small integers, then floats, and then out of line
//! whatever else is common.

use super::window::Window;
use super::{Executor, Flow, Stop, common, unlikely};
use crate::code::instruction::{Op, Register, Target};
use crate::heap::word::{Orderings, Word};
use crate::primitives::on_short;
use minilisp_syntax::ast::Binary;

impl<W: Window + ?Sized> Executor<'_, W> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn binary(&mut self, to: Register, op: Binary, a: Register, b: Word) -> Flow {
        let a = self.get(a);
        if let Some(value) = a.immediate(op, b) {
            return self.set(to, value);
        }
        unlikely();
        match a.float_immediate(op, b) {
            Some(value) => self.set(to, value),
            None => self.on_other_numbers(to, op, a, b),
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn add(&mut self, to: Register, a: Register, b: Word) -> Flow {
        let Some(sum) = self.get(a).immediate(Binary::Add, b) else {
            unlikely();
            return self.binary(to, Binary::Add, a, b);
        };
        self.set(to, sum);
        match *self.peek() {
            Op::LoopWhileSmall { holds, a, b, test, target } => {
                self.skip().loop_while(a, holds, b.word(), test, target)
            }
            Op::LoopWhile { holds, a, b, test, target } => {
                let b = self.get(b.into());
                self.skip().loop_while(a, holds, b, test, target)
            }
            Op::Return { from } => self.give(self.get(from)),
            _ => Flow::Next,
        }
    }

    /// For a value that is mostly tested or added next.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn set_and_use(&mut self, to: Register, value: Word) -> Flow {
        self.set(to, value);
        match *self.peek() {
            Op::BranchSmall { holds, a, b, target } => {
                self.skip().branch_if(a, holds, b.word(), target)
            }
            Op::Add { to, a, b } | Op::AddThen { to, a, b } => {
                let b = self.get(b);
                self.skip().add(to, a, b)
            }
            _ => Flow::Next,
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn remainder(&mut self, to: Register, a: Word, b: Word) -> Flow {
        match a.immediate(Binary::Mod, b) {
            Some(value) => self.set_and_use(to, value),
            None => self.on_other_numbers(to, Binary::Mod, a, b),
        }
    }

    /// `test` is what `holds` means for two small integers.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn jump_if(
        &mut self,
        a: Register,
        holds: Orderings,
        test: fn(&i64, &i64) -> bool,
        b: Word,
        target: Target,
    ) -> Flow {
        match self.get(a).both_small(b) {
            Some((a, b)) => self.branch(test(&a, &b), target),
            None => self.branch_if(a, holds, b, target),
        }
    }

    /// As [`Self::jump_if`], after a constant that fits in no instruction, and so is probably a float.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn jump_if_floats(
        &mut self,
        a: Register,
        holds: Orderings,
        test: fn(&f64, &f64) -> bool,
        b: Register,
        target: Target,
    ) -> Flow {
        match Word::all_floats([self.get(a), self.get(b)]) {
            Some([a, b]) if !a.is_nan() && !b.is_nan() => self.branch(test(&a, &b), target),
            _ => self.branch_if(a, holds, self.get(b), target),
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn by_power_of_two(&mut self, to: Register, op: Binary, a: Word, bits: u8) -> Flow {
        match if op == Binary::Div { a.shift(bits) } else { a.mask(bits) } {
            Some(value) if op == Binary::Mod => self.set_and_use(to, value),
            Some(value) => self.set(to, value),
            None => self.on_other_numbers(to, op, a, Word::from_bits(1 << bits)),
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn on_other_numbers(&mut self, to: Register, op: Binary, a: Word, b: Word) -> Flow {
        unlikely();
        let value = on_short(self.heap, self.budget.max_integer_bits, op, a, b);
        self.set(to, common!(self, value))
    }

    /// `None` for NaN, and for what cannot be compared quickly.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn holds(&self, a: Word, holds: Orderings, b: Word) -> Option<bool> {
        if let Some(value) = a.compare(holds, b) {
            return Some(value);
        }
        unlikely();
        Some(holds.include(match a.both_floats(b) {
            Some((a, b)) => a.partial_cmp(&b)?,
            None => self.heap.order_of_short(a, b)?,
        }))
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn compare(&mut self, to: Register, a: Register, holds: Orderings, b: Word) -> Flow {
        self.set(to, Word::boolean(common!(self, self.holds(self.get(a), holds, b))))
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn branch_if(
        &mut self,
        a: Register,
        holds: Orderings,
        b: Word,
        target: Target,
    ) -> Flow {
        self.branch(common!(self, self.holds(self.get(a), holds, b)), target)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn attempt(&mut self, to: Register, op: Binary, a: Register, b: Word) -> Flow {
        let (a, b) = (self.heap.peek_value(self.get(a)), self.heap.peek_value(b));
        let value = match op {
            Binary::Add => a.immediate(Binary::Add, b),
            Binary::Sub => a.immediate(Binary::Sub, b),
            _ => None,
        };
        self.attempted(to, value.unwrap_or_else(|| attempt_any(op, a, b)))
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn attempted(&mut self, to: Register, value: Word) -> Flow {
        self.set(to, value);
        match *self.peek() {
            Op::JumpUnlessAtom { a, b, target } if self.get(a) != b.word() => self.jump(target),
            _ => Flow::Next,
        }
    }
}

#[inline(never)]
fn attempt_any(op: Binary, a: Word, b: Word) -> Word {
    a.immediate(op, b).or_else(|| a.float_immediate(op, b)).unwrap_or(Word::TAKEN)
}
