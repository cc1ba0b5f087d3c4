//! One run of the engine: starts the loop, and does what the loop stops for.

pub mod resumable;
mod scene;
mod slow;

pub use slow::make_literal;

use super::execute::{Progress, Stop, execute};
use crate::code::space::{DEEP_FORCE, HALT, apply_entry};
use crate::code::unit::Unit;
use crate::error::{Error, ErrorKind};
use crate::heap::cells::RunId;
use crate::heap::functions::{Arity, Convention, HostContext, HostFunction};
use crate::heap::value::Value;
use crate::heap::word::Word;
use crate::runtime::callout::{Arguments, Callout, StartRun, call_host};
use crate::runtime::stack::{Cursor, Frame};
use crate::runtime::{Runtime, State, with_runtime, with_state};
use std::sync::Arc;

/// The most steps between two questions whether to yield. They take a few microseconds.
const PACED_STEPS: u64 = 512;

#[derive(Clone, Copy)]
pub enum Start<'a> {
    /// A unit that has bytecode, and its imports.
    Program(&'a Arc<Unit>, &'a [Value]),
    /// A function, and from one to `MAX_ARGUMENTS` arguments.
    Apply(&'a Value, &'a [Value]),
    DeepForce(&'a Value),
}

/// How long the thread's stacks were when a run started. Its own entries lie above.
#[derive(Clone, Copy)]
struct Floor {
    top: usize,
    frames: usize,
    handlers: usize,
}

struct Run {
    id: RunId,
    at: Progress,
    floor: Floor,
    /// The Rust function that was called last, which is mostly the next one too, and the one
    /// that is to take its place.
    host: Option<HostFunction>,
    next_host: Option<HostFunction>,
    /// The callout that the run has stopped for.
    callout: Option<Callout>,
    outgoing: Arguments,
    /// The place on the stack for the callout's result, and the instruction after that.
    resumption: (usize, usize),
}

/// Clears a run off the stacks if a Rust function panics in it.
struct Unwinding(Floor);

impl Drop for Unwinding {
    fn drop(&mut self) {
        with_state(|state| self.0.restore(state));
    }
}

impl Floor {
    #[inline]
    fn restore(self, state: &mut State) {
        state.top = self.top;
        state.frames.truncate(self.frames);
        state.handlers.truncate(self.handlers);
    }
}

/// The result may have thunks in it, unless the run was to force a value deeply.
pub fn run(
    start: Start<'_>,
    start_run: StartRun,
    context: &mut dyn HostContext,
) -> Result<Value, Error> {
    with_runtime(|runtime| Run::new().finish_on(runtime, start, start_run, context))
}

/// Who drives a run.
trait Pacing {
    /// Whether a Rust function is called by way of [`Run::host`], and not as a [`Callout`].
    const CACHES_HOST: bool;

    /// Whether it may yield, and so has to look at the clock often.
    const IS_PACED: bool;

    /// Whether to let go of the state between two instructions.
    fn should_yield(&mut self) -> bool;
}

/// The run goes on to its end, on the thread's own heap.
struct Unpaced;

impl Pacing for Unpaced {
    const CACHES_HOST: bool = true;
    const IS_PACED: bool = false;

    #[inline(always)]
    fn should_yield(&mut self) -> bool {
        false
    }
}

impl Run {
    #[inline(always)]
    fn new() -> Self {
        Self {
            id: RunId(0),
            at: Progress { cursor: Cursor { pc: HALT, base: 0 }, stop: Stop::Halt },
            floor: Floor { top: 0, frames: 0, handlers: 0 },
            host: None,
            next_host: None,
            callout: None,
            outgoing: Arguments::default(),
            resumption: (0, 0),
        }
    }

    #[inline(always)]
    fn finish_on(
        &mut self,
        runtime: &Runtime,
        start: Start<'_>,
        start_run: StartRun,
        context: &mut dyn HostContext,
    ) -> Result<Value, Error> {
        let (mut is_new, mut returned) = (true, Ok(Value::UNIT));
        loop {
            let finished = runtime.lend(|state| {
                let last =
                    if is_new { self.begin(state, start) } else { self.resume(state, returned) };
                self.advance(state, last, &mut Unpaced)
            });
            if let Some(value) = finished? {
                return Ok(value);
            }
            let unwinding = Unwinding(self.floor);
            (is_new, returned) = (false, self.call_out_of_state(runtime, start_run, context));
            std::mem::forget(unwinding);
        }
    }

    #[inline(always)]
    fn call_out_of_state(
        &mut self,
        runtime: &Runtime,
        start_run: StartRun,
        context: &mut dyn HostContext,
    ) -> Result<Value, Error> {
        if self.next_host.is_some() {
            self.host = self.next_host.take();
        }
        match &self.host {
            Some(function) if self.callout.is_none() => {
                call_host(runtime, function, &mut self.outgoing, context)
            }
            _ => self.callout.take().map_or(Ok(Value::UNIT), |callout| {
                callout.run(&mut self.outgoing, start_run, context)
            }),
        }
    }

    #[inline]
    fn begin(&mut self, state: &mut State, start: Start<'_>) -> Result<(), Error> {
        let base = state.top;
        let (pc, first, arguments) = match start {
            Start::Program(unit, imports) => {
                let slot = state.code.load(unit, &mut state.heap);
                (state.code.link(slot, &mut state.heap), Word::UNIT, imports)
            }
            Start::Apply(function, arguments) => {
                let function = function.word();
                let is_lazy = state
                    .heap
                    .signature(function)
                    .is_some_and(|signature| signature.arity.convention() == Convention::Lazy);
                (
                    apply_entry(Arity::new(
                        arguments.len(),
                        if is_lazy { Convention::Lazy } else { Convention::Eager },
                    )),
                    function,
                    arguments,
                )
            }
            Start::DeepForce(value) => {
                (DEEP_FORCE, state.heap.start_deep_force(value.word()), &[][..])
            }
        };
        state.code.add_driver_code();
        grow_stack(state, base);
        state.stack[base] = first;
        state.stack[base + 1..]
            .iter_mut()
            .zip(arguments)
            .for_each(|(register, argument)| *register = argument.word());
        self.id = state.start_run();
        self.at.cursor = Cursor { pc, base };
        self.floor =
            Floor { top: base, frames: state.frames.len(), handlers: state.handlers.len() };
        state.frames.push(Frame::new(HALT, HALT, base, base));
        // Runs that allocate nothing themselves still leave code and arguments behind.
        if state.is_check_due() {
            self.collect_up_to(state, base + 1 + arguments.len())
        } else {
            Ok(())
        }
    }

    #[inline(always)]
    fn resume(&mut self, state: &mut State, returned: Result<Value, Error>) -> Result<(), Error> {
        state.frames.pop();
        let returned = returned?;
        let mut value = returned.word();
        if value.is_in_heap() && state.is_check_due() {
            value = self.admit(state, value)?;
        }
        state.budget.check_interrupts()?;
        let (result, pc) = self.resumption;
        state.stack[result] = value;
        self.at.cursor.pc = pc;
        Ok(())
    }

    /// Applies the memory limit to a paused run with the result of its callout, and gives that result's new place.
    #[cold]
    fn admit(&self, state: &mut State, value: Word) -> Result<Word, Error> {
        let top = state.top;
        state.stack[top] = value;
        self.collect_up_to(state, top + 1)?;
        Ok(state.stack[top])
    }

    /// Pushes a frame that nothing returns to, so that a collection keeps the running code.
    #[inline(always)]
    fn pin_code(&self, state: &mut State) {
        state.frames.push(Frame::new(self.at.cursor.pc, HALT, self.at.cursor.base, 0));
    }

    /// The pinning frame also counts the callout as a pending call.
    #[inline(always)]
    fn pause(&self, state: &mut State, top: usize) {
        state.top = top;
        self.pin_code(state);
    }

    fn send(&mut self, callout: Callout, result: usize, next: usize) {
        (self.callout, self.resumption) = (Some(callout), (result, next));
    }

    /// `None` if the run has to let go of the state, for a callout or to yield.
    #[inline(always)]
    fn advance<P: Pacing>(
        &mut self,
        state: &mut State,
        mut last: Result<(), Error>,
        pacing: &mut P,
    ) -> Result<Option<Value>, Error> {
        loop {
            if let Err(error) = last
                && !(error.kind() == ErrorKind::Fail && self.catch(state))
            {
                let error = self.scene(state).explain(error);
                self.floor.restore(state);
                return Err(error);
            }
            execute(state, &mut self.at, self.id);
            last = match self.at.stop {
                Stop::Halt => {
                    self.floor.restore(state);
                    return Ok(Some(Value::hold(state.stack[self.floor.top])));
                }
                Stop::Host { window, count, result } if !state.heap.is_full() => {
                    let Cursor { pc, base } = self.at.cursor;
                    let (window, top) =
                        (base + window as usize, base + (window + 1 + count) as usize);
                    state.stack[window + 1..top]
                        .iter()
                        .for_each(|&argument| self.outgoing.push(Value::hold(argument)));
                    self.resumption = (base + result as usize, pc + 1);
                    self.pause(state, top);
                    let function = state.heap.host(state.stack[window]);
                    if !P::CACHES_HOST {
                        self.callout = Some(Callout::Host(Value::hold(state.stack[window])));
                    } else if !self.host.as_ref().is_some_and(|last| function.is(last)) {
                        self.next_host = Some(function.function());
                    }
                    return Ok(None);
                }
                Stop::Poll => self.poll::<P>(state),
                Stop::Slow | Stop::Host { .. } => self.slow(state),
            };
            if self.callout.is_some() {
                self.pause(state, self.top(state));
                return Ok(None);
            }
            if last.is_ok() && pacing.should_yield() {
                return Ok(None);
            }
        }
    }

    #[inline]
    fn top(&self, state: &State) -> usize {
        self.at.cursor.base + state.code.live_registers(self.at.cursor.pc)
    }

    fn collect(&self, state: &mut State) -> Result<(), Error> {
        self.collect_up_to(state, self.top(state))
    }

    fn collect_up_to(&self, state: &mut State, top: usize) -> Result<(), Error> {
        self.pin_code(state);
        let outcome = state.collect_within_limit(top);
        state.frames.pop();
        outcome
    }

    fn poll<P: Pacing>(&self, state: &mut State) -> Result<(), Error> {
        let top = self.top(state);
        if state.heap.is_full() || state.may_be_past_limit(top) {
            self.collect(state)?;
        }
        if top > Frame::MAX_STACK {
            return Err(state.budget.out_of_memory());
        }
        grow_stack(state, self.at.cursor.base);
        // A call takes a step and adds a frame at most, so the fuel can stand guard for the depth.
        let room = state.budget.check_depth(state.pending_calls().len().saturating_sub(1))?;
        if state.budget.fuel == 0 && state.code.ops[self.at.cursor.pc].effect().takes_step {
            // One step can run all of a function, however long that is.
            let slice = if P::IS_PACED {
                (state.code.steps_per_check() / 32).clamp(1, PACED_STEPS)
            } else if state.budget.can_be_interrupted() {
                state.code.steps_per_check()
            } else {
                room
            };
            state.budget.refuel(room.min(slice))
        } else {
            Ok(())
        }
    }

    /// Goes to the innermost handler of this run, if there is one.
    fn catch(&mut self, state: &mut State) -> bool {
        let is_ours = state.handlers.len() > self.floor.handlers;
        let Some(handler) = state.handlers.pop_if(|_| is_ours) else { return false };
        state.frames.truncate(handler.frames);
        self.at.cursor = handler.at;
        true
    }
}

/// Makes room for a function at `base` and for one that it calls.
#[inline]
fn grow_stack(state: &mut State, base: usize) {
    let needed = base + state.code.margin();
    if state.stack.len() < needed {
        state.stack.resize(needed + needed / 8, Word::ZERO);
    }
}
