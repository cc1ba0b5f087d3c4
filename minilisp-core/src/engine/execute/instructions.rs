//! What each instruction does in its common case.
//!
//! An arm of [`Executor::step`] need not handle overflows or errors. It stops with [`Stop::Slow`], and
//! the driver applies the primitive that the instruction was compiled from.
//!
//! A debug build does not inline the arms. It would give each a part of the loop's frame, 120 KiB in all.

use super::window::Window;
use super::{CallSite, Executor, Flow, Mode, Stop, common};
use crate::code::instruction::{Op, Register, Target};
use crate::heap::cells::{Forcing, Status};
use crate::heap::functions::{Arity, Convention, Signature};
use crate::heap::layouts::LayoutId;
use crate::heap::word::{Orderings, Word};
use crate::heap::{Header, Heap, Kind};
use crate::library::{self, Context, Outcome};
use minilisp_syntax::ast::Binary;

impl<W: Window + ?Sized> Executor<'_, W> {
    #[rustfmt::skip]
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn step(&mut self) -> Flow {
        let op = self.peek();
        self.skip();
        match *op {
            Op::Move { to, from } => self.set(to, self.get(from)),
            Op::Constant { to, value } => self.set(to, value),
            Op::AllowBits { bits } if bits <= self.budget.max_integer_bits => Flow::Next,
            Op::Captured { to, index } => self.set(to, self.captured(index)),

            Op::Add { to, a, b } => self.binary(to, Binary::Add, a, self.get(b)),
            Op::Sub { to, a, b } => self.binary(to, Binary::Sub, a, self.get(b)),
            Op::Mul { to, a, b } => self.binary(to, Binary::Mul, a, self.get(b)),
            Op::Div { to, a, b } => self.binary(to, Binary::Div, a, self.get(b)),
            Op::Mod { to, a, b } => self.binary(to, Binary::Mod, a, self.get(b)),
            Op::AddSmall { to, a, b } => self.binary(to, Binary::Add, a, b.word()),
            Op::MulSmall { to, a, b } => self.binary(to, Binary::Mul, a, b.word()),
            Op::DivSmall { to, a, b } => self.binary(to, Binary::Div, a, b.word()),
            Op::ModSmall { to, a, b } => self.remainder(to, self.get(a), b.word()),
            Op::Expt { to, a, b } => self.binary(to, Binary::Expt, a, self.get(b)),
            Op::Sqrt { to, a } => self.set(to, common!(self, self.get(a).square_root())),
            Op::Shift { bits, to, a } => self.by_power_of_two(to, Binary::Div, self.get(a), bits),
            Op::Mask { bits, to, a } => self.by_power_of_two(to, Binary::Mod, self.get(a), bits),
            Op::Compare { holds, to, a, b } => self.compare(to, a, holds, self.get(b)),
            Op::CompareSmall { holds, to, a, b } => self.compare(to, a, holds, b.word()),
            Op::And { to, a, b } => self.binary(to, Binary::And, a, self.get(b)),
            Op::Or { to, a, b } => self.binary(to, Binary::Or, a, self.get(b)),
            Op::Not { to, a } => self.set(to, Word::boolean(!common!(self, self.get(a).as_bool()))),
            Op::IsNull { to, a } => self.set_bool(to, self.get(a).is_null()),

            Op::Pair { to, a, b } => self.allocate(to, |heap, r| heap.pair(r.get(a), r.get(b))),
            Op::Tuple { to, first, count } => self.allocate(to, |heap, r| heap.object_from(Header::new(Kind::Tuple, count as usize, 0), r.range(first, count))),
            Op::Fst { to, a } => self.set(to, self.heap.word_at(common!(self, self.get(a).as_pair()))),
            Op::Snd { to, a } => self.set(to, self.heap.word_at(common!(self, self.get(a).as_pair()) + 1)),
            Op::Proj { to, a, index } => self.set(to, *common!(self, common!(self, self.heap.parts(self.get(a))).get(index as usize))),
            Op::NewRef { to, a } => self.allocate(to, |heap, r| heap.new_ref(r.get(a))),
            Op::Get { to, a } => self.dereference(to, a),
            Op::Set { to, a, b } => self.assign(to, self.get(a), self.get(b)),
            Op::Build { to, first, layout } => self.build(to, first, self.heap.header_for(layout)),
            Op::Field { to, a, label } => self.set(to, self.heap.field(self.get(a), common!(self, self.heap.place_of(self.get(a), label)))),
            Op::CopyRecord { to, a } if self.heap.is(self.get(a), Kind::Record) => self.allocate(to, |heap, r| heap.duplicate(r.get(a))),
            Op::SetField { record, label, value } => self.set_field(self.get(record), label, self.get(value)),
            Op::Part { to, a, index } => self.set(to, self.heap.field(self.get(a), index as usize)),
            Op::Library { function, to, a, b } => self.library(to, |context, r| library::call(context, function, [r.get(a), r.get(b), r.get(b + 1)])),
            Op::ArrayGet { to, index, array } => self.array_get(to, index, array),
            Op::ArraySet { index, item, array } => self.array_set(index, item, array),
            Op::ArrayLength { to, array } => self.set(to, common!(self, self.heap.array_length(self.get(array)))),
            Op::Link { to, last, item } => self.allocate(to, |heap, r| heap.link(r.get(last), r.get(item))),
            Op::Concat { to, first, count } => self.library(to, |context, r| library::strings::concat(context, r.range(first, count))),

            Op::Jump { target } => self.jump(target),
            Op::JumpIf { when, a, target } => self.branch(common!(self, self.get(a).as_bool()) == when, target),
            Op::JumpNull { a, target } => self.branch(common!(self, self.get(a).is_null()), target),
            Op::JumpPair { a, target } => self.branch(!common!(self, self.get(a).is_null()), target),
            Op::Branch { holds, a, b, target } => self.branch_if(a, holds, self.get(b), target),
            Op::BranchSmall { holds, a, b, target } => self.branch_if(a, holds, b.word(), target),
            Op::JumpUnlessAtom { a, b, target } => self.branch(self.get(a) != b.word(), target),
            Op::JumpUnlessLiteral { a, b, target } => self.branch(!self.heap.is_literal(self.get(a), self.get(b)), target),
            Op::JumpUnlessPair { a, target } => self.branch(self.get(a).as_pair().is_none(), target),
            Op::JumpUnlessTuple { a, count, target } => self.branch(self.heap.parts(self.get(a)).is_none_or(|parts| parts.len() != count as usize), target),
            Op::JumpUnlessVariant { a, layout, target } => self.branch(self.heap.layout_id(self.get(a), Kind::Variant) != Some(layout), target),
            Op::JumpUnlessField { a, label, target } => self.jump_unless_field(self.get(a), label, target),
            Op::Switch { a, count, target } => self.switch(self.get(a), count, target),
            Op::Loop { target } => self.next_turn(target),


            Op::Closure { to, arity, target } => self.closure(to, Signature { arity, entry: target }),
            Op::Tie { closure, index, value } => self.tie(self.get(closure), index, self.get(value)),
            Op::Delay { to, closure } => self.allocate(to, |heap, r| heap.new_thunk(r.get(closure), Status::Delayed)),
            Op::Attempt { op, to, a, b } => self.attempt(to, op, a, self.get(b)),
            Op::AttemptSmall { op, to, a, b } => self.attempt(to, op, a, b.word()),
            Op::AttemptPart { is_pair, to, a, index } => self.attempt_part(to, self.heap.peek_value(self.get(a)), index, is_pair),
            Op::Force { to, a, scratch } => self.force(to, self.get(a), scratch),
            Op::Update { to, scratch } => self.update(to, self.get(scratch), self.get(scratch + 1)),

            Op::CallKnown { to, window, target } => self.call_known(to, window, target),
            Op::TailCallKnown { window, count, target } => self.tail_call_known(window, count, target),
            Op::Call { to, window, arity } => self.call(window, arity, Mode::Call { to }),
            Op::TailCall { window, arity } => self.call(window, arity, Mode::Tail),
            Op::ApplyEarly { window, arity } => self.apply_early(window, arity),
            Op::Return { from } => self.give(self.get(from)),
            Op::ReturnConstant { value } => self.give(value),

            Op::PushHandler { target } => self.push_handler(target),
            Op::PopHandler => { self.handlers.pop(); Flow::Next },
            Op::MoveThen { to, from } => { self.set(to, self.get(from)); self.then_call() }
            Op::AddThen { to, a, b } => self.add(to, a, self.get(b)),
            Op::AddSmallThen { to, a, b } => self.add(to, a, b.word()),
            Op::SndThen { to, a } => self.tail_then_turn(to, self.get(a)),
            Op::Count { reaches, counter, step, limit, target } => self.count(counter, step.word(), self.get(limit.into()), reaches, target),
            Op::CountToSmall { reaches, counter, step, limit, target } => self.count(counter, step.word(), limit.word(), reaches, target),
            Op::CountBy { reaches, counter, step, limit, target } => self.count(counter, self.get(step.into()), self.get(limit.into()), reaches, target),
            Op::ConstantThen { to, value } => self.constant_then(to, value),
            Op::CapturedThen { to, index } => self.captured_then(to, self.captured(index)),
            Op::ArrayGetThen { to, index, array } => self.items(to, index, array),
            Op::Move2 { a, b } => self.moves([a, b]),
            Op::Move3 { a, b, c } => self.moves([a, b, c]),
            Op::Unpair { to, a } => self.unpair(to, self.get(a)),
            Op::Projections { to, a, count } => self.projections(to, self.get(a), count),
            Op::Parts { to, a, count } => self.parts(to, self.get(a), count),
            Op::MulAdd { subtracts, to, first, a, b, c } => self.multiply_add(subtracts, to, first, [a, b, c]),
            Op::Products { subtracts, to, first, a, b, c, d } => self.products(subtracts, to, first, [a, b, c, d]),
            Op::FieldOf { to, a, place, layout, label } => self.field_of(to.into(), self.get(a.into()), layout, place, label),
            Op::SetFieldOf { record, value, place, layout, label } => self.set_field_of(self.get(record.into()), layout, place, label, self.get(value.into())),
            Op::JumpLess { a, b, target } => self.jump_if(a, Orderings::LESS, i64::lt, self.get(b), target),
            Op::JumpLessEq { a, b, target } => self.jump_if(a, Orderings::LESS_EQ, i64::le, self.get(b), target),
            Op::JumpEq { a, b, target } => self.jump_if(a, Orderings::EQUAL, i64::eq, self.get(b), target),
            Op::JumpNe { a, b, target } => self.jump_if(a, Orderings::UNEQUAL, i64::ne, self.get(b), target),
            Op::JumpAtLeastSmall { a, b, target } => self.jump_if(a, Orderings::GREATER_EQ, i64::ge, b.word(), target),
            Op::JumpAtMostSmall { a, b, target } => self.jump_if(a, Orderings::LESS_EQ, i64::le, b.word(), target),
            Op::JumpEqSmall { a, b, target } => self.jump_if(a, Orderings::EQUAL, i64::eq, b.word(), target),
            Op::JumpNeSmall { a, b, target } => self.jump_if(a, Orderings::UNEQUAL, i64::ne, b.word(), target),
            Op::JumpWithHead { to, a, target } => self.jump_with_head(to, self.get(a), target),
            Op::LoopWhile { holds, a, b, test, target } => self.loop_while(a, holds, self.get(b.into()), test, target),
            Op::LoopWhileSmall { holds, a, b, test, target } => self.loop_while(a, holds, b.word(), test, target),
            Op::LoopWhilePair { a, test, target } => self.loop_while_pair(self.get(a), test, target),
            Op::LoopWithHead { to, a, test, target } => self.loop_with_head(to, self.get(a.into()), test, target),

            Op::Halt => self.leave(Stop::Halt),
            Op::AllowBits { .. } | Op::CopyRecord { .. } | Op::Case { .. } | Op::VariantCase { .. } |
            Op::Slow | Op::Literal { .. } | Op::DeepForce | Op::CaptureRegister { .. } | Op::CaptureCaptured { .. } => self.stop(Stop::Slow),
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn jump_unless_field(&mut self, value: Word, label: LayoutId, target: Target) -> Flow {
        let has_it = has_field(self.heap, value, label);
        self.branch(!has_it, target)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn set_bool(&mut self, to: Register, value: Option<bool>) -> Flow {
        self.set(to, Word::boolean(common!(self, value)))
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn attempt_part(&mut self, to: Register, tuple: Word, index: u32, is_pair: bool) -> Flow {
        let parts = self.heap.parts(tuple).filter(|parts| !is_pair || parts.len() == 2);
        self.attempted(
            to,
            parts.and_then(|parts| parts.get(index as usize)).copied().unwrap_or(Word::TAKEN),
        )
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn captured(&self, index: u32) -> Word {
        self.heap.field(self.get(0), 1 + index as usize)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn build(&mut self, to: Register, first: Register, header: Header) -> Flow {
        self.allocate(to, |heap, r| {
            heap.object_from(header, r.range(first, header.fields() as u32))
        })
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn set_field(&mut self, record: Word, label: LayoutId, value: Word) -> Flow {
        self.heap.set_field(record, common!(self, self.heap.place_of(record, label)), value);
        Flow::Next
    }

    /// After a failure the driver makes the call again, to say what went wrong.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn library(
        &mut self,
        to: Register,
        call: impl FnOnce(&mut Context<'_>, &W) -> Outcome,
    ) -> Flow {
        if self.heap.is_full() {
            return self.stop(Stop::Poll);
        }
        let outcome = call(&mut Context { heap: self.heap, budget: self.budget }, self.registers);
        self.set(to, common!(self, outcome.ok()))
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn switch(&mut self, value: Word, count: u32, otherwise: Target) -> Flow {
        const LONGEST_SCAN: u32 = 12;
        let key = self.heap.layout_id(value, Kind::Variant).map_or(value, LayoutId::key);
        let cases = &self.code[self.next..][..count as usize];
        let case = if count <= LONGEST_SCAN {
            cases.iter().find(|case| case.case_key() == key)
        } else {
            cases.binary_search_by_key(&key, Op::case_key).ok().map(|at| &cases[at])
        };
        self.jump(if let Some(&Op::Case { target, .. }) = case { target } else { otherwise })
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn allocate(&mut self, to: Register, make: impl FnOnce(&mut Heap, &W) -> Word) -> Flow {
        if self.heap.is_full() {
            return self.stop(Stop::Poll);
        }
        let value = make(self.heap, self.registers);
        self.set(to, value)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn dereference(&mut self, to: Register, reference: Register) -> Flow {
        self.set(to, common!(self, self.heap.dereference(self.get(reference))))
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn assign(&mut self, to: Register, reference: Word, value: Word) -> Flow {
        if !self.heap.is(reference, Kind::Ref) {
            return self.stop(Stop::Slow);
        }
        self.heap.store(reference, value);
        self.set(to, value)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn branch(&mut self, jumps: bool, target: Target) -> Flow {
        if !jumps {
            return Flow::Next;
        }
        // Otherwise this becomes a choice of target, for which the next fetch would have to wait.
        std::hint::black_box(());
        self.jump(target)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn next_turn(&mut self, target: Target) -> Flow {
        if self.take_step() { self.jump(target) } else { self.stop(Stop::Poll) }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn closure(&mut self, to: Register, signature: Signature) -> Flow {
        if self.heap.is_full() {
            return self.stop(Stop::Poll);
        }
        let unit = common!(self, self.space.owner(self.pc()));
        let (header, signature) = (
            |captures: usize| Header::new(Kind::Closure, 1 + captures, unit).word(),
            signature.encode(),
        );
        let Some(a) = self.capture() else {
            return self.finish_closure(to, [header(0), signature]);
        };
        let Some(b) = self.capture() else {
            return self.finish_closure(to, [header(1), signature, a]);
        };
        let closure = self.heap.object_of([header(2), signature, a, b]);
        while let Some(value) = self.capture() {
            self.heap.push_field(value);
        }
        self.heap.words[closure.address()] = header(self.heap.words.len() - closure.address() - 2);
        self.set(to, closure)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn finish_closure<const N: usize>(&mut self, to: Register, words: [Word; N]) -> Flow {
        let closure = self.heap.object_of(words);
        self.set(to, closure)
    }

    /// Takes the next instruction, if it names a value for a closure to hold.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn capture(&mut self) -> Option<Word> {
        let value = match *self.peek() {
            Op::CaptureRegister { from } => self.get(from),
            Op::CaptureCaptured { index } => self.captured(index),
            _ => return None,
        };
        self.skip();
        Some(value)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn tie(&mut self, closure: Word, index: u32, value: Word) -> Flow {
        let closure = self.heap.thunk(closure).map_or(closure, |(inner, _)| inner);
        self.heap.set_field(closure, 1 + index as usize, value);
        Flow::Next
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn force(&mut self, to: Register, thunk: Word, scratch: Register) -> Flow {
        if !self.heap.is(thunk, Kind::Thunk) {
            return self.skip().set_and_use(to, thunk);
        }
        if self.budget.fuel == 0 || self.base > self.highest_base {
            return self.stop(Stop::Poll);
        }
        match self.heap.force(thunk, self.run) {
            Forcing::Value(value) => self.skip().set(to, value),
            Forcing::Run(closure) => {
                self.budget.fuel -= 1;
                self.set(scratch, thunk);
                self.set(scratch + 1, closure);
                let entry = common!(self, self.closure_signature(closure)).entry;
                self.enter(entry, scratch + 1, scratch + 1)
            }
            Forcing::NeedsItself => {
                self.set(scratch + 1, Word::UNIT);
                self.stop(Stop::Slow)
            }
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn update(&mut self, to: Register, thunk: Word, value: Word) -> Flow {
        self.heap.fulfil(thunk, value);
        self.set(to, value)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn call_known(&mut self, to: Register, window: Register, target: Target) -> Flow {
        if !self.prepare_call() {
            return self.stop(Stop::Poll);
        }
        self.enter(target, window, to)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn tail_call_known(&mut self, window: Register, count: u32, target: Target) -> Flow {
        if self.take_step() {
            self.replace_with(window, count, target)
        } else {
            self.stop(Stop::Poll)
        }
    }

    /// Moves a call's window down over this function's own registers.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn replace_with(&mut self, window: Register, count: u32, entry: Target) -> Flow {
        for register in 0..count {
            self.set(register, self.get(window + register));
        }
        self.jump(entry)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn closure_signature(&self, function: Word) -> Option<Signature> {
        if self.heap.is(function, Kind::Closure) {
            Some(Signature::decode(self.heap.field(function, 0)))
        } else {
            None
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn call(&mut self, window: Register, arity: Arity, mode: Mode) -> Flow {
        if !self.prepare_call() {
            return self.stop(Stop::Poll);
        }
        let (function, site) =
            (self.get(window), CallSite { window: window as usize, arity, mode });
        let count = arity.count() as u32;
        match (self.closure_signature(function), mode) {
            _ if self.get(window + 1) == Word::TAKEN => self.apply(site),
            (Some(known), Mode::Call { to }) if known.arity == arity => {
                self.enter(known.entry, window, to)
            }
            (Some(known), Mode::Tail) if known.arity == arity => {
                self.replace_with(window, count + 1, known.entry)
            }
            (None, _) if self.is_host_of(function, arity) => {
                self.leave(Stop::Host { window, count, result: site.result() as u32 })
            }
            _ => self.apply(site),
        }
    }

    /// Whether this is a Rust function that takes exactly these arguments, as they are.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn is_host_of(&self, function: Word, arity: Arity) -> bool {
        self.heap.is(function, Kind::Host)
            && arity.convention() == Convention::Eager
            && Signature::decode(self.heap.field(function, 0)).arity.count() == arity.count()
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn apply_early(&mut self, window: Register, arity: Arity) -> Flow {
        let waits = |signature: Signature| {
            signature.arity.count() > arity.count()
                && signature.arity.convention() == arity.convention()
        };
        if self.heap.signature(self.get(window)).is_some_and(waits) {
            Flow::Next
        } else if !self.prepare_call() {
            self.stop(Stop::Poll)
        } else {
            self.apply(CallSite { window: window as usize, arity, mode: Mode::ApplyEarly })
        }
    }
}

#[inline(never)]
fn has_field(heap: &mut Heap, value: Word, label: LayoutId) -> bool {
    heap.place_of(value, label).is_some()
        || (heap.is_dict(value)
            && heap.member(value, &heap.layouts.get(label).names()[0]).is_some())
}
