//! The cases that an instruction leaves to the driver.

use super::Run;
use crate::code::effect::Successors;
use crate::code::instruction::{Op, Operand, Register, Sink};
use crate::code::space::{DEEP_FORCE, DEEP_FORCE_END};
use crate::engine::execute::{CallSite, Mode};
use crate::error::Error;
use crate::heap::functions::Convention;
use crate::heap::layouts::LayoutId;
use crate::heap::word::{Word, as_cells};
use crate::library::{self, Context};
use crate::primitives::{self, Effect};
use crate::runtime::State;
use crate::runtime::callout::{Callout, Outgoing};
use crate::runtime::deep_force::Progress;
use crate::runtime::stack::{Cursor, Frame};
use minilisp_syntax::ast::library::Function;
use minilisp_syntax::ast::{Node, Raise};

impl Run {
    #[inline(never)]
    pub(super) fn slow(&mut self, state: &mut State) -> Result<(), Error> {
        if state.heap.is_full() {
            self.collect(state)?;
        }
        let Cursor { pc, base } = self.at.cursor;
        // A superinstruction has stopped before any of its work, and the rest of its run follows it.
        match state.code.ops[pc].unfused() {
            Op::DeepForce => self.force_deeply(state),
            Op::Literal { to } => {
                make_literal(state, pc).map(|value| state.code.keep_literal(pc, to, value))
            }
            Op::Library { function, to, a, b } => {
                self.library(state, function, Some(to), [a, b, b + 1])
            }
            Op::ArrayGet { to, index, array } => {
                self.library(state, Function::ArrayGet, Some(to), [index, array, array])
            }
            Op::ArraySet { index, item, array } => {
                self.library(state, Function::ArraySet, None, [index, item, array])
            }
            Op::ArrayLength { to, array } => {
                self.library(state, Function::ArrayLength, Some(to), [array; 3])
            }
            Op::Concat { to, first, count } => {
                let State { heap, budget, stack, .. } = state;
                let operands = as_cells(&mut stack[base + first as usize..][..count as usize]);
                let outcome = library::strings::concat(&mut Context { heap, budget }, operands);
                let value = outcome.map(Some).or_else(|failure| {
                    failure.into_error(heap, Function::Str, &[]).map_or(Ok(None), Err)
                })?;
                self.finish(state, to, value);
                Ok(())
            }
            Op::CopyRecord { a, .. } => {
                let (unit, site) = state.code.site(pc).expect("only a unit's code has records");
                let label = unit
                    .compiled_core()
                    .fields(site.node)
                    .next()
                    .map_or("", |text| unit.compiled_core().text(text.0));
                Err(primitives::no_field(&state.heap, state.stack[base + a as usize], label))
            }
            Op::Field { to, a, label } => self.field(state, to, a, label),
            Op::SetField { record: a, label, .. } => {
                let label = &state.heap.layouts.get(label).names()[0];
                Err(primitives::no_field(&state.heap, state.stack[base + a as usize], label))
            }
            Op::Force { scratch, .. } => {
                let (at, closure) =
                    (base + scratch as usize + 1, state.stack[base + scratch as usize + 1]);
                if closure == Word::UNIT {
                    return Err(primitives::needs_itself());
                }
                self.send(Callout::forcing(closure), at, pc + 1);
                Ok(())
            }
            op => match CallSite::of(op) {
                Some(site) => self.call_out(state, site),
                None => self.primitive(state),
            },
        }
    }

    fn library(
        &mut self,
        state: &mut State,
        function: Function,
        to: Option<Register>,
        arguments: [Register; Function::MAX_PARAMETERS],
    ) -> Result<(), Error> {
        let arguments =
            arguments.map(|register| state.stack[self.at.cursor.base + register as usize]);
        let value = call_library(state, function, arguments)?;
        match to {
            Some(to) => self.finish(state, to, value),
            None => self.at.cursor.pc += usize::from(value.is_some()),
        }
        Ok(())
    }

    fn field(
        &mut self,
        state: &mut State,
        to: Register,
        of: Register,
        label: LayoutId,
    ) -> Result<(), Error> {
        let (label, whole) = (
            &state.heap.layouts.get(label).names()[0],
            state.stack[self.at.cursor.base + of as usize],
        );
        let (_, value) = primitives::field(&state.heap, label, whole)?;
        self.finish(state, to, Some(value));
        Ok(())
    }

    /// Goes on to the next instruction, or without a value tries this one again.
    fn finish(&mut self, state: &mut State, to: Register, value: Option<Word>) {
        if let Some(value) = value {
            state.stack[self.at.cursor.base + to as usize] = value;
            self.at.cursor.pc += 1;
        }
    }

    fn primitive(&mut self, state: &mut State) -> Result<(), Error> {
        let Cursor { pc, base } = self.at.cursor;
        let (heap, budget) = (&mut state.heap, &mut state.budget);
        let (unit, &site) = state.code.site(pc).expect("only a unit's code has primitives");
        let [a, b] = site.operands.map(|operand| match operand {
            Operand::Register(register) => state.stack[base + register as usize],
            Operand::Small(value) => value.word(),
        });
        let b = match state.code.ops[pc] {
            Op::Shift { bits, .. } | Op::Mask { bits, .. } => Word::from_bits(1 << bits),
            _ => b,
        };
        let effect = match unit.compiled_core().node(site.node) {
            Node::Unary(op, _) => primitives::unary(heap, budget, op, a)?.1,
            Node::Binary(op, ..) => Effect::Value(match site.is_unshared {
                [true, _] if heap.as_big(a).is_some() && heap.as_integer(b).is_some() => {
                    primitives::accumulate(heap, budget, op, a, b)?
                }
                [_, true] if heap.as_big(b).is_some() && heap.as_integer(a).is_some() => {
                    primitives::accumulate(heap, budget, op, b, a)?
                }
                _ => primitives::binary(heap, budget, op, a, b)?.1,
            }),
            Node::Proj(index, _) => Effect::Value(primitives::project(heap, index, a)?.1),
            Node::BigInt(index) => {
                Effect::Value(primitives::big_literal(heap, budget, unit, index)?)
            }
            Node::Error(_) => return Err(primitives::raise_with(heap, a)),
            Node::Match(_) => return Err(primitives::no_clause(heap, a)),
            Node::Unbound(name) => {
                return Err(primitives::unbound(unit.compiled_core().name(name)));
            }
            Node::Raise(raise) => {
                return if raise == Raise::Fail && self.catch(state) {
                    Ok(())
                } else {
                    Err(primitives::raise(raise))
                };
            }
            _ => Effect::Value(Word::boolean(primitives::guard(heap, a)?)),
        };
        match (effect, site.sink) {
            (_, None) => self.at.cursor.pc += 1,
            (Effect::Callout(callout), Some(Sink::Register(to))) => {
                self.send(callout, base + to as usize, pc + 1)
            }
            (Effect::Value(value), Some(Sink::Register(to))) => {
                (state.stack[base + to as usize], self.at.cursor.pc) = (value, pc + 1)
            }
            (effect, Some(Sink::JumpWhen(when))) => {
                let jumps = matches!(effect, Effect::Value(value) if value == Word::boolean(when));
                self.at.cursor.pc = match state.code.ops[pc].effect().successors {
                    Successors::NextOr(target) if jumps => target as usize,
                    _ => pc + 1,
                };
            }
        }
        Ok(())
    }

    #[inline]
    fn call_out(&mut self, state: &mut State, site: CallSite) -> Result<(), Error> {
        let Cursor { pc, base } = self.at.cursor;
        let (window, pending) =
            (base + site.window, site.pending(as_cells(&mut state.stack), base));
        let function = state.stack[window];
        let Some(signature) = state.heap.signature(function) else {
            let (taken, argument) = (pending.start - window - 1, state.stack[pending.start]);
            let call =
                super::scene::spots(state, pc).next().map(|spot| (&spot.unit.core, spot.node));
            return Err(primitives::not_a_function(&state.heap, function, argument, call, taken));
        };
        let wanted = if signature.arity.convention() == Convention::Host {
            signature.arity.count()
        } else {
            1
        };
        let taken = pending.start..pending.start + wanted;
        match state.heap.call_out(
            function,
            signature,
            &state.stack[taken.clone()],
            site.arity.convention(),
            &mut self.outgoing,
        ) {
            Outgoing::Callout(callout) if taken == pending && site.mode != Mode::ApplyEarly => {
                self.send(callout, base + site.result(), pc + 1)
            }
            Outgoing::Callout(callout) => {
                state.stack[taken].fill(Word::TAKEN);
                self.send(callout, window, pc);
            }
            Outgoing::Library(function, arguments) => {
                let value = call_library(state, function, arguments)?;
                if taken == pending && site.mode != Mode::ApplyEarly {
                    self.finish(state, site.result() as Register, value);
                } else if let Some(value) = value {
                    state.stack[taken].fill(Word::TAKEN);
                    state.stack[window] = value;
                }
            }
            Outgoing::NeedsForcing(argument) => {
                state.stack[pending.end] = state.heap.start_deep_force(argument);
                state.frames.push(Frame::new(pc, pc, base, pending.end));
                self.at.cursor = Cursor { pc: DEEP_FORCE, base: pending.end };
            }
            Outgoing::Partial(_) => unreachable!("the function was given all it wants"),
        }
        Ok(())
    }

    fn force_deeply(&mut self, state: &mut State) -> Result<(), Error> {
        let base = self.at.cursor.base;
        match state.heap.force_deeply(state.stack[base], self.id, &mut state.budget)? {
            Progress::Done(value) => {
                (state.stack[base], self.at.cursor.pc) = (value, DEEP_FORCE_END)
            }
            Progress::Needs { thunk, walk } => {
                (state.stack[base], state.stack[base + 1], self.at.cursor.pc) =
                    (walk, thunk, DEEP_FORCE + 1)
            }
        }
        Ok(())
    }
}

/// The value of the `Literal` at `pc`.
pub fn make_literal(state: &mut State, pc: usize) -> Result<Word, Error> {
    let (unit, site) = state.code.site(pc).expect("only a unit's code has literals");
    match unit.compiled_core().node(site.node) {
        Node::BigInt(index) => {
            primitives::big_literal(&mut state.heap, &mut state.budget, unit, index)
        }
        _ => Ok(primitives::literal(&mut state.heap, unit.compiled_core(), site.node)),
    }
}

/// `None` if it has to be called again after a collection.
fn call_library(
    state: &mut State,
    function: Function,
    arguments: [Word; Function::MAX_PARAMETERS],
) -> Result<Option<Word>, Error> {
    let State { heap, budget, .. } = state;
    let outcome = library::call(&mut Context { heap, budget }, function, arguments);
    outcome
        .map(Some)
        .or_else(|failure| failure.into_error(heap, function, &arguments).map_or(Ok(None), Err))
}
