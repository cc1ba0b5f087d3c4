//! A script's calls in an isolate: those of an instance, and those that can wait.

use super::{Script, thread_copies};
use crate::api::{Arguments, Error, FromValue, Options, Value, evaluate};
use crate::heap::functions::{Host, HostContext};
use crate::heap::word::Word;
use crate::isolate::{Call, Isolate, Pin, Seat, Terms};
use crate::reach::Masks;
use crate::runtime::budget::Budget;
use crate::runtime::handle_scope::HandleScope;
use crate::runtime::{State, release, with_state};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::task::{Context, Poll};

/// The isolates that a script keeps for its next async calls.
const MAX_IDLE: usize = 16;

#[derive(Default)]
pub struct Isolates {
    /// With the pin of the part of the script that all calls share.
    model: Mutex<Option<(Box<Isolate>, Pin)>>,
    idle: Mutex<Vec<(Seat, Pin)>>,
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// A call from its start to its end, however that comes.
pub struct Session<'a, A> {
    seat: &'a mut Seat,
    budget: Budget,
    function: Pin,
    masks: &'a Masks,
    /// Until the first poll converts them and makes the call.
    arguments: Option<A>,
    call: Option<Call>,
    /// Until the call has been judged.
    terms: Option<Terms>,
    ended_well: bool,
}

impl Script {
    /// An isolate of its own, and the pin of the part of the script that has no references.
    pub(super) fn new_isolate(&self) -> (Seat, Pin) {
        let thaw = |state: &mut State| {
            let functions = self.0.hosts.iter().filter_map(|host| host.as_function());
            let hosts: Vec<_> = functions
                .map(|host| state.heap.new_host(host.parameters, Host::Shared(host.direct.clone())))
                .collect();
            self.0.frozen.thaw_shared(state, &hosts)
        };
        let mut model = lock(&self.0.isolates.model);
        let (model, shared) = model.get_or_insert_with(|| Isolate::model(&self.0.unit, thaw));
        (Seat::new(model.copy()), *shared)
    }

    pub(super) async fn call_async_in<T: FromValue>(
        &self,
        context: &mut impl HostContext,
        name: &str,
        arguments: impl Arguments,
    ) -> Result<T, Error> {
        let (index, idle) = (self.find(name)?, lock(&self.0.isolates.idle).pop());
        let (mut seat, shared) = idle.unwrap_or_else(|| self.new_isolate());
        let thaw = |isolate: &mut Isolate| {
            let shared = isolate.pinned(shared);
            self.0.frozen.thaw(&mut isolate.state, index, shared)
        };
        let result = self.session(&mut seat, index, thaw, arguments).finish(context).await;
        // A stand-in that Rust has kept must not reach a later call, and lazy data may have grown to the limit.
        if result.is_ok() && !seat.isolate().stand_ins.have_been_made() {
            let mut idle = lock(&self.0.isolates.idle);
            if idle.len() < MAX_IDLE {
                idle.push((seat, shared));
            }
        }
        result
    }

    /// For a call of the definition at `index`, which `function` finds in the isolate.
    #[inline]
    pub(super) fn session<'a, A: Arguments>(
        &'a self,
        seat: &'a mut Seat,
        index: usize,
        function: impl FnOnce(&mut Isolate) -> Word,
        arguments: A,
    ) -> Session<'a, A> {
        thread_copies::free_dropped();
        let budget = Budget::new(Options((self.0.settings)()).detached().0, None);
        let isolate = seat.isolate();
        let function = function(isolate);
        Session {
            function: isolate.pin(function),
            terms: Some(Terms::begin(isolate, budget.max_memory)),
            seat,
            budget,
            masks: self.0.unit.masks(self.0.exports[index], A::__COUNT),
            arguments: Some(arguments),
            call: None,
            ended_well: false,
        }
    }
}

impl<A: Arguments> Session<'_, A> {
    pub fn finish<T: FromValue>(
        &mut self,
        context: &mut impl HostContext,
    ) -> impl Future<Output = Result<T, Error>> {
        std::future::poll_fn(|task| self.poll(context, Some(task)))
    }

    pub fn finish_now<T: FromValue>(&mut self, context: &mut dyn HostContext) -> Result<T, Error> {
        match self.poll(context, None) {
            Poll::Ready(result) => result,
            Poll::Pending => unreachable!("a call without a task never stops early"),
        }
    }

    fn poll<T: FromValue>(
        &mut self,
        context: &mut dyn HostContext,
        task: Option<&mut Context<'_>>,
    ) -> Poll<Result<T, Error>> {
        let _handles = HandleScope::open();
        let Self { seat, budget, function, masks, arguments, call, terms, .. } = self;
        let polled = budget.govern(|| {
            if let Some(arguments) = arguments.take() {
                let start =
                    |values: &[Value]| Call::new(seat, *function, values, evaluate::start_run);
                *call = Some(arguments.with_values(masks, start)?);
            }
            let call = call.as_mut().expect("a future is not polled after its end");
            let value = std::task::ready!(call.poll(seat, context, task))?;
            if terms.take().is_some_and(|terms| !terms.are_kept(seat.isolate())) {
                return Poll::Ready(Err(with_state(|thread| thread.budget.out_of_memory())));
            }
            Poll::Ready(value.to_result(A::__COUNT))
        });
        release();
        let result = std::task::ready!(polled);
        self.ended_well = result.is_ok();
        let isolate = self.seat.isolate();
        Poll::Ready(result.map_err(|error| {
            evaluate::place_at(&isolate.state, isolate.pinned(self.function), error)
        }))
    }
}

impl<A> Drop for Session<'_, A> {
    fn drop(&mut self) {
        self.call.iter_mut().for_each(|call| call.abandon(self.seat));
        let isolate = self.seat.isolate();
        if let Some(terms) = self.terms.take() {
            terms.are_kept(isolate);
        }
        isolate.unpin(self.function);
        isolate.rest(self.ended_well);
    }
}
