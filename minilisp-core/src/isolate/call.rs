//! One call of a function in an isolate, which can stop to wait or to yield.

use super::crossing::Crossing;
use super::stand_ins::Pin;
use super::time_slice::{TimeSlice, Yield};
use super::visit::{Seat, visit};
use crate::engine::{Pause, Resumable, Start};
use crate::error::Error;
use crate::heap::Kind;
use crate::heap::functions::{Host, HostContext, HostFuture};
use crate::heap::value::{UniqueId, Value};
use crate::heap::word::Word;
use crate::runtime::callout::{Arguments, StartRun};
use crate::runtime::io::{read_input, store_input, write_output};
use crate::runtime::{State, with_state};
use minilisp_syntax::language::rule::Rule;
use std::task::{Context, Poll};

/// All its methods need the call's budget to be the thread's.
pub struct Call {
    crossing: Crossing,
    /// Until the function is applied to them, which under normal order comes after it is forced.
    arguments: Option<Pin>,
    stage: Stage,
}

enum Stage {
    /// The value so far is to be forced, applied or given.
    At(Pin),
    Yielded(Resumable, Yield),
    Waiting(Resumable, HostFuture),
    Ended,
}

/// What the run is to do next.
enum Next {
    Force(Word),
    Use(Word),
    Resume(Resumable, Option<Result<Word, Error>>),
    Await(Resumable, HostFuture),
}

impl Call {
    pub fn new(
        seat: &mut Seat,
        function: Pin,
        arguments: &[Value],
        start_run: StartRun,
    ) -> Result<Self, Error> {
        let (crossing, isolate) = (Crossing { call_back, start_run }, seat.isolate());
        let arguments = crossing.all_into(isolate, arguments)?;
        let (arguments, function) = (isolate.pin(arguments), isolate.pinned(function));
        Ok(Self { crossing, arguments: Some(arguments), stage: Stage::At(isolate.pin(function)) })
    }

    /// Lets go of all that it holds, if it has not ended.
    pub fn abandon(&mut self, seat: &mut Seat) {
        let at = if let Stage::At(value) = std::mem::replace(&mut self.stage, Stage::Ended) {
            Some(value)
        } else {
            None
        };
        self.arguments.take().into_iter().chain(at).for_each(|pin| _ = seat.isolate().unpin(pin));
    }

    /// Without a `task` it never stops early, and an async function is an error.
    pub fn poll(
        &mut self,
        seat: &mut Seat,
        context: &mut dyn HostContext,
        mut task: Option<&mut Context<'_>>,
    ) -> Poll<Result<Value, Error>> {
        let can_wait = task.is_some();
        let mut slice = TimeSlice::new();
        if let Stage::Yielded(_, last) = &mut self.stage {
            let Some(next) = last.next_slice() else { return poll_again(task) };
            slice = next;
        }
        let should_yield = &mut || can_wait && slice.is_over();
        let mut next = match std::mem::replace(&mut self.stage, Stage::Ended) {
            Stage::At(value) => Next::Force(seat.isolate().unpin(value)),
            Stage::Yielded(run, _) => Next::Resume(run, None),
            Stage::Waiting(run, future) => {
                match with_state(|thread| thread.budget.check_interrupts()) {
                    Ok(()) => Next::Await(run, future),
                    Err(limit) => Next::Resume(run, Some(Err(limit))),
                }
            }
            Stage::Ended => unreachable!("an async function is not polled after its end"),
        };
        let mut is_forcing = self.arguments.is_some();
        loop {
            let isolate = seat.isolate();
            let (run, pause) = match next {
                Next::Force(value)
                    if isolate.state.heap.is(value, Kind::Thunk)
                        || isolate.state.heap.has_thunk_part(value) =>
                {
                    is_forcing = true;
                    isolate.enter(|state| {
                        Resumable::start(state, Start::DeepForce(&Value::hold(value)), should_yield)
                    })?
                }
                Next::Force(value) | Next::Use(value) => {
                    let Some(arguments) = self.arguments.take() else {
                        return Poll::Ready(self.crossing.one_out_of(isolate, value));
                    };
                    let arguments = isolate.unpin(arguments);
                    is_forcing = false;
                    isolate.enter(|state| apply(state, value, arguments, should_yield))?
                }
                Next::Resume(run, returned) => {
                    isolate.after_callout();
                    isolate.enter(|state| run.resume(state, returned, should_yield))?
                }
                Next::Await(run, mut future) => {
                    let task = task.as_mut().expect("only a call that has a task waits");
                    next = match seat.call_out(|| Ok(future.as_mut().poll(task))) {
                        Ok(Poll::Pending) => {
                            seat.isolate().tidy();
                            self.stage = Stage::Waiting(run, future);
                            return Poll::Pending;
                        }
                        Ok(Poll::Ready(result)) => self.returned(seat, run, result),
                        Err(too_deep) => Next::Resume(run, Some(Err(too_deep))),
                    };
                    continue;
                }
            };
            next = match pause {
                Pause::Finished(value) if is_forcing => Next::Use(value),
                Pause::Finished(value) => Next::Force(value),
                Pause::Yield => {
                    self.stage = Stage::Yielded(run, slice.end());
                    return poll_again(task);
                }
                Pause::Host { function, arguments, count } => {
                    self.call_rust(seat, run, function, &arguments[..count], context, can_wait)
                }
                Pause::Output(text) => {
                    let written = seat.call_out(|| write_output(&text));
                    Next::Resume(run, Some(written.map(|()| Word::UNIT)))
                }
                Pause::Input(reference) => Next::Resume(run, Some(self.input(seat, reference))),
            };
            // Rust functions take time and few steps, so the next step looks at the clock.
            if can_wait && matches!(next, Next::Resume(..) | Next::Await(..)) && should_yield() {
                with_state(|thread| thread.budget.end_slice());
            }
        }
    }

    fn call_rust(
        &self,
        seat: &mut Seat,
        run: Resumable,
        function: Word,
        words: &[Word],
        context: &mut dyn HostContext,
        can_wait: bool,
    ) -> Next {
        let (isolate, mut arguments) = (seat.isolate(), Arguments::default());
        if let Err(limit) = self.crossing.out_of(isolate, words, |value| arguments.push(value)) {
            return Next::Resume(run, Some(Err(limit)));
        }
        let arguments = arguments.as_slice();
        let result = match isolate.state.heap.host(function) {
            Host::Shared(function) => {
                let function = function.clone();
                match seat
                    .call_out(|| can_wait.then(|| function.start(arguments)).flatten().transpose())
                {
                    Ok(Some(future)) => return Next::Await(run, future),
                    Ok(None) => seat.call_out(|| function.call(arguments, context)),
                    Err(error) => Err(error),
                }
            }
            local => {
                let function = local.function();
                seat.call_out(|| function(arguments, context))
            }
        };
        self.returned(seat, run, result)
    }

    fn returned(&self, seat: &mut Seat, run: Resumable, result: Result<Value, Error>) -> Next {
        Next::Resume(
            run,
            Some(result.and_then(|value| self.crossing.one_into(seat.isolate(), &value))),
        )
    }

    fn input(&self, seat: &mut Seat, reference: Word) -> Result<Word, Error> {
        let reference = seat.isolate().pin(reference);
        let next = seat.call_out(read_input);
        let (reference, isolate) = (seat.isolate().unpin(reference), seat.isolate());
        let next = next?.map(|next| self.crossing.one_into(isolate, &next)).transpose()?;
        isolate.enter(|state| store_input(state, reference, next)).map(|()| Word::UNIT)
    }
}

fn poll_again<T>(task: Option<&mut Context<'_>>) -> Poll<T> {
    if let Some(task) = task {
        task.waker().wake_by_ref();
    }
    Poll::Pending
}

/// Starts a run of a function on the fields of an object.
fn apply(
    state: &mut State,
    function: Word,
    arguments: Word,
    should_yield: &mut dyn FnMut() -> bool,
) -> Result<(Resumable, Pause), Error> {
    let (words, mut few) = (state.heap.fields(arguments), Arguments::default());
    let held = words.iter().map(|&word| Value::hold(word));
    let arguments = if words.len() <= Arguments::MAX {
        held.for_each(|value| few.push(value));
        few.as_slice()
    } else {
        &held.collect::<Vec<_>>()
    };
    Resumable::start(state, Start::Apply(&Value::hold(function), arguments), should_yield)
}

/// Takes a callback off its isolate, also if a Rust function panics in it and another catches that.
struct Callback<'a> {
    seat: &'a mut Seat,
    call: Call,
    /// The heights of the stacks when it began.
    floor: (usize, usize, usize),
}

impl Drop for Callback<'_> {
    fn drop(&mut self) {
        self.call.abandon(self.seat);
        let state = &mut self.seat.isolate().state;
        state.top = self.floor.0;
        state.frames.truncate(self.floor.1);
        state.handlers.truncate(self.floor.2);
    }
}

fn call_back(
    isolate: UniqueId,
    function: Pin,
    arguments: &[Value],
    context: &mut dyn HostContext,
    start_run: StartRun,
) -> Result<Value, Error> {
    let result = visit(isolate, |seat| {
        let (call, state) =
            (Call::new(seat, function, arguments, start_run)?, &seat.isolate().state);
        let floor = (state.top, state.frames.len(), state.handlers.len());
        let callback = &mut Callback { seat, call, floor };
        match callback.call.poll(callback.seat, context, None) {
            Poll::Ready(result) => result,
            Poll::Pending => unreachable!("a call without a task never stops early"),
        }
    });
    result.unwrap_or_else(|| {
        let message = "this function belongs to an instance or an async call, which is not waiting for the Rust code that calls it";
        let help = "call it inside a Rust function that they have called, or pass it back to its instance as an argument";
        Err(Error::of_rule(Rule::HostErr, message).with_help(Some(help)))
    })
}
