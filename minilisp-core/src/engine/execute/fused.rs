//! The superinstructions.

use super::window::Window;
use super::{Executor, Flow, Stop, common, unlikely};
use crate::code::instruction::{Byte, Op, Register, Target};
use crate::heap::Kind;
use crate::heap::layouts::LayoutId;
use crate::heap::word::{Orderings, Word};
use minilisp_syntax::ast::Binary;

impl<W: Window + ?Sized> Executor<'_, W> {
    /// Moves mostly set up a call or a turn, and a test for that is cheaper than a dispatch.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn moves<const N: usize>(&mut self, moves: [[Byte; 2]; N]) -> Flow {
        for [to, from] in moves {
            self.set(to.into(), self.get(from.into()));
        }
        self.skip_over(N - 1).then_call()
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn then_call(&mut self) -> Flow {
        match *self.peek() {
            Op::CallKnown { to, window, target } => self.skip().call_known(to, window, target),
            Op::LoopWhileSmall { holds, a, b, test, target } => {
                self.skip().loop_while(a, holds, b.word(), test, target)
            }
            Op::LoopWhile { holds, a, b, test, target } => {
                let b = self.get(b.into());
                self.skip().loop_while(a, holds, b, test, target)
            }
            _ => Flow::Next,
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn tail_then_turn(&mut self, to: Register, list: Word) -> Flow {
        self.set(to, self.heap.word_at(common!(self, list.as_pair()) + 1));
        match *self.peek() {
            Op::LoopWithHead { to, a, test, target } => {
                let list = self.get(a.into());
                self.skip().loop_with_head(to, list, test, target)
            }
            Op::LoopWhilePair { a, test, target } => {
                let list = self.get(a);
                self.skip().loop_while_pair(list, test, target)
            }
            _ => Flow::Next,
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn constant_then(&mut self, to: Register, value: Word) -> Flow {
        self.set(to, value);
        match *self.peek() {
            Op::ArraySet { index, item, array } => self.skip().array_set(index, item, array),
            Op::Mul { to, a, b } => {
                let b = self.get(b);
                self.skip().binary(to, Binary::Mul, a, b)
            }
            Op::JumpLess { a, b, target } => {
                self.skip().jump_if_floats(a, Orderings::LESS, f64::lt, b, target)
            }
            Op::JumpLessEq { a, b, target } => {
                self.skip().jump_if_floats(a, Orderings::LESS_EQ, f64::le, b, target)
            }
            _ => Flow::Next,
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn captured_then(&mut self, to: Register, value: Word) -> Flow {
        self.set(to, value);
        match *self.peek() {
            Op::ArrayGet { to, index, array } | Op::ArrayGetThen { to, index, array } => {
                self.skip().array_get(to, index, array)
            }
            Op::ArraySet { index, item, array } => self.skip().array_set(index, item, array),
            Op::Get { to, a } => self.skip().dereference(to, a),
            _ => Flow::Next,
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn field_of(
        &mut self,
        to: Register,
        record: Word,
        layout: LayoutId,
        place: u8,
        label: LayoutId,
    ) -> Flow {
        if self.heap.layout_id(record, Kind::Record) == Some(layout) {
            self.set(to, self.heap.field(record, place.into()));
            // A field that changes is a reference.
            return match *self.peek() {
                Op::Get { to, a } => self.skip().dereference(to, a),
                _ => Flow::Next,
            };
        }
        unlikely();
        self.set(to, self.heap.field(record, common!(self, self.heap.place_of(record, label))))
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn set_field_of(
        &mut self,
        record: Word,
        layout: LayoutId,
        place: u8,
        label: LayoutId,
        value: Word,
    ) -> Flow {
        if self.heap.layout_id(record, Kind::Record) == Some(layout) {
            self.heap.set_field(record, place.into(), value);
            return Flow::Next;
        }
        unlikely();
        self.set_field(record, label, value)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn unpair(&mut self, to: Register, pair: Word) -> Flow {
        let (first, second) = common!(self, self.heap.unpair(pair));
        self.set(to, first);
        self.skip().set(to + 1, second)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn projections(&mut self, to: Register, tuple: Word, count: u32) -> Flow {
        match self.heap.header(tuple) {
            None if count == 2 => self.unpair(to, tuple),
            Some(header) if header.is(Kind::Tuple) && header.fields() >= count as usize => {
                self.parts(to, tuple, count)
            }
            _ => self.stop(Stop::Slow),
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn parts(&mut self, to: Register, whole: Word, count: u32) -> Flow {
        let parts = &self.heap.words[whole.address() + 1..][..count as usize];
        for (&part, to) in parts.iter().zip(to..) {
            self.registers.at(to).set(part);
        }
        self.skip_over(count as usize - 1);
        Flow::Next
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn multiply_add(
        &mut self,
        subtracts: bool,
        to: Byte,
        first: Byte,
        operands: [Byte; 3],
    ) -> Flow {
        let [a, b, c] = operands.map(|register| self.get(register.into()));
        let value = match Word::all_floats([a, b, c]) {
            Some([a, b, c]) => Word::float(if subtracts { a * b - c } else { a * b + c }),
            None => a.immediate(Binary::Mul, b).and_then(|product| sum(product, subtracts, c)),
        };
        match value {
            Some(value) => self.skip().set(to.into(), value),
            None => self.binary(first.into(), Binary::Mul, operands[0].into(), b),
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn products(
        &mut self,
        subtracts: bool,
        to: Byte,
        first: Byte,
        operands: [Byte; 4],
    ) -> Flow {
        let [a, b, c, d] = operands.map(|register| self.get(register.into()));
        let value = match Word::all_floats([a, b, c, d]) {
            Some([a, b, c, d]) => {
                Word::float(if subtracts { a * b - c * d } else { a * b + c * d })
            }
            None => (a.immediate(Binary::Mul, b).zip(c.immediate(Binary::Mul, d)))
                .and_then(|(x, y)| sum(x, subtracts, y)),
        };
        match value {
            Some(value) => self.skip_over(2).set(to.into(), value),
            None => self.binary(first.into(), Binary::Mul, operands[0].into(), b),
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn jump_with_head(&mut self, to: Register, list: Word, target: Target) -> Flow {
        let Some(at) = list.as_pair() else {
            return if list == Word::NIL { Flow::Next } else { self.stop(Stop::Slow) };
        };
        self.set(to, self.heap.word_at(at));
        self.jump(target)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn loop_while(
        &mut self,
        a: Byte,
        holds: Orderings,
        b: Word,
        test: u32,
        body: Target,
    ) -> Flow {
        if !self.take_step() {
            return self.stop(Stop::Poll);
        }
        if self.get(a.into()).compare(holds, b) == Some(true) {
            self.jump(body)
        } else {
            self.leave_loop(body - test)
        }
    }

    /// On the last turn, or out of fuel, it only adds, and leaves the rest to the `LoopWhile` after it.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn count(
        &mut self,
        counter: Byte,
        step: Word,
        limit: Word,
        reaches: bool,
        body: Target,
    ) -> Flow {
        if let Some(next) = self.get(counter.into()).immediate(Binary::Add, step)
            && next.is_small_below(limit, reaches)
            && self.take_step()
        {
            self.set(counter.into(), next);
            return self.jump(body);
        }
        unlikely();
        self.binary(counter.into(), Binary::Add, counter.into(), step)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn loop_while_pair(&mut self, list: Word, test: u32, body: Target) -> Flow {
        if !self.take_step() {
            return self.stop(Stop::Poll);
        }
        if list.as_pair().is_some() { self.jump(body) } else { self.leave_loop(body - test) }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn loop_with_head(&mut self, to: Byte, list: Word, test: u32, body: Target) -> Flow {
        if !self.take_step() {
            return self.stop(Stop::Poll);
        }
        let Some(at) = list.as_pair() else { return self.leave_loop(body - test) };
        self.set(to.into(), self.heap.word_at(at));
        self.jump(body)
    }

    /// A real branch, which the processor predicts; a choice of target would have to wait for the test.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn leave_loop(&mut self, test: Target) -> Flow {
        unlikely();
        self.jump(test)
    }
}

#[cfg_attr(not(debug_assertions), inline(always))]
fn sum(a: Word, subtracts: bool, b: Word) -> Option<Word> {
    if subtracts { a.immediate(Binary::Sub, b) } else { a.immediate(Binary::Add, b) }
}
