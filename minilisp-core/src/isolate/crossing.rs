//! Copies values between an isolate's heap and the thread's.

use super::heap::Isolate;
use super::small_data::SmallData;
use super::stand_ins::{Pin, Released};
use crate::error::Error;
use crate::heap::compaction::{Extent, FEW_SURVIVORS};
use crate::heap::functions::{Host, HostContext, HostFunction, SharedHost};
use crate::heap::handles::AnyHandle;
use crate::heap::value::{UniqueId, Value};
use crate::heap::word::Word;
use crate::heap::{Header, Heap, Kind};
use crate::local::{Local, drop_abandoned};
use crate::runtime::callout::{Arguments, StartRun};
use crate::runtime::frozen::Parcel;
use crate::runtime::{State, with_state};
use minilisp_syntax::language::rule::Rule;
use std::any::Any;
use std::rc::Rc;
use std::sync::{Arc, PoisonError};

/// Applies a function of an isolate that is lent on this thread.
pub type CallBack =
    fn(UniqueId, Pin, &[Value], &mut dyn HostContext, StartRun) -> Result<Value, Error>;

/// The two ways back up, which a function that crosses takes with it.
#[derive(Clone, Copy)]
pub struct Crossing {
    pub call_back: CallBack,
    pub start_run: StartRun,
}

/// In the thread's heap, a function or a reference of an isolate.
struct StandIn {
    isolate: UniqueId,
    pin: Pin,
    released: Arc<Released>,
    crossing: Crossing,
}

impl SharedHost for StandIn {
    fn call(&self, arguments: &[Value], context: &mut dyn HostContext) -> Result<Value, Error> {
        (self.crossing.call_back)(
            self.isolate,
            self.pin,
            arguments,
            context,
            self.crossing.start_run,
        )
    }
}

impl Drop for StandIn {
    fn drop(&mut self) {
        self.released.lock().unwrap_or_else(PoisonError::into_inner).push(self.pin);
    }
}

fn as_stand_in(heap: &Heap, word: Word) -> Option<&StandIn> {
    let any: &dyn Any = match heap.as_handle(word) {
        Some(handle) => &*handle.target,
        None if heap.is(word, Kind::Host) => {
            let Host::Shared(function) = heap.host(word) else { return None };
            &**function
        }
        None => return None,
    };
    any.downcast_ref()
}

/// How many arguments the stand-in for a function takes at once.
fn parameters(heap: &Heap, word: Word) -> Option<usize> {
    Some(heap.signature(word)?.arity.count().min(Arguments::MAX))
}

impl Crossing {
    /// Passes on a copy of each of `words`, in the thread's heap.
    pub fn out_of(
        self,
        isolate: &mut Isolate,
        words: &[Word],
        mut take: impl FnMut(Value),
    ) -> Result<(), Error> {
        if !words.iter().any(|word| word.is_in_heap()) {
            words.iter().for_each(|&word| take(Value::hold(word)));
            return Ok(());
        }
        let copies = with_state(|thread| {
            let small = SmallData::copy(
                &isolate.state.heap,
                &mut thread.heap,
                words.iter().copied(),
                |_| true,
            );
            let copies = match small {
                Some(copies) => copies,
                None => self.parcel_out_of(isolate, words, thread)?,
            };
            let copies: Vec<_> = copies.into_iter().map(Value::hold).collect();
            thread.collect_if_due();
            Ok::<_, Error>(copies)
        })?;
        copies.into_iter().for_each(take);
        Ok(())
    }

    fn parcel_out_of(
        self,
        isolate: &mut Isolate,
        words: &[Word],
        thread: &mut State,
    ) -> Result<Vec<Word>, Error> {
        // What the isolate holds has been counted there.
        let parcel =
            Parcel::pack(&isolate.state.heap, words, usize::MAX, &mut thread.budget, |_| false)?;
        if !parcel.behind.is_empty() {
            if !isolate.can_lend() {
                return Err(thread.budget.out_of_memory());
            }
            // Otherwise the stand-ins would become old together with what the thread has made lately.
            if !isolate.stand_ins.has_unswept() && thread.heap.young_bytes() > FEW_SURVIVORS / 2 {
                thread.collect(thread.top, Extent::Young);
            }
        }
        let stand_in = |&word: &Word| {
            let pin = isolate.pin(word);
            let released = isolate.stand_ins.add(thread.heap.handle_promotions);
            let stand_in = Arc::new(StandIn { isolate: isolate.id, pin, released, crossing: self });
            let Some(parameters) = parameters(&isolate.state.heap, word) else {
                return thread
                    .heap
                    .new_handle(AnyHandle { target: stand_in, type_name: "ReferenceOfInstance" });
            };
            // It may keep a handle alive, so it is freed as soon as one would be.
            thread.heap.handles_made += 1;
            thread.heap.new_host(parameters, Host::Shared(stand_in))
        };
        let stand_ins: Vec<_> = parcel.behind.iter().map(stand_in).collect();
        Ok(parcel.unpack(&isolate.state, words, thread, &stand_ins))
    }

    pub fn one_out_of(self, isolate: &mut Isolate, word: Word) -> Result<Value, Error> {
        let mut copy = Value::UNIT;
        self.out_of(isolate, &[word], |value| copy = value)?;
        Ok(copy)
    }

    pub fn one_into(self, isolate: &mut Isolate, value: &Value) -> Result<Word, Error> {
        if value.word().is_in_heap() {
            Ok(self.copy_into(isolate, std::slice::from_ref(value))?[0])
        } else {
            Ok(value.word())
        }
    }

    /// An object with a copy of each of `values`.
    pub fn all_into(self, isolate: &mut Isolate, values: &[Value]) -> Result<Word, Error> {
        if values.iter().any(|value| value.word().is_in_heap()) {
            let copies = self.copy_into(isolate, values)?;
            return Ok(isolate.state.heap.object(Kind::Internal, 0, &copies));
        }
        let heap = &mut isolate.state.heap;
        let object = heap.begin(Header::new(Kind::Internal, values.len(), 0));
        heap.words.extend(values.iter().map(Value::word));
        Ok(object)
    }

    fn copy_into(self, isolate: &mut Isolate, values: &[Value]) -> Result<Vec<Word>, Error> {
        let small = with_state(|thread| {
            let words = values.iter().map(Value::word);
            SmallData::copy(&thread.heap, &mut isolate.state.heap, words, |handle| {
                !handle.target.is::<StandIn>()
            })
        });
        if let Some(copies) = small {
            return Ok(copies);
        }
        drop_abandoned::<HostFunction>();
        let words: Vec<_> = values.iter().map(Value::word).collect();
        with_state(|thread| {
            let heap = &thread.heap;
            let is_stand_in = |word| as_stand_in(heap, word).is_some();
            let max_bytes = thread.budget.max_memory;
            let parcel = Parcel::pack(heap, &words, max_bytes, &mut thread.budget, is_stand_in)?;
            let replace = |&word: &Word| self.replacement(isolate, heap, word);
            let replacements = parcel.behind.iter().map(replace).collect::<Result<Vec<_>, _>>()?;
            Ok(parcel.unpack(thread, &words, &mut isolate.state, &replacements))
        })
    }

    /// What takes the place of something that stays in the thread's `heap`.
    fn replacement(self, isolate: &mut Isolate, heap: &Heap, word: Word) -> Result<Word, Error> {
        if let Some(stand_in) =
            as_stand_in(heap, word).filter(|stand_in| stand_in.isolate == isolate.id)
        {
            return Ok(isolate.pinned(stand_in.pin));
        }
        if heap.signature(word).is_none() {
            return Err(foreign_reference());
        }
        let function = Value::hold(word);
        let call: HostFunction = Rc::new(move |arguments, context| {
            (self.start_run)(&function, &arguments[0], true, context)
        });
        let host = Host::Local(Local::register(call));
        isolate.state.heap.handles_made += 1;
        Ok(isolate.state.heap.new_host(1, host))
    }
}

#[cold]
fn foreign_reference() -> Error {
    let message = "this value has a reference that was made elsewhere, and an instance or an async call has only its own";
    Error::of_rule(Rule::HostErr, message).with_help(Some("pass what the reference holds"))
}
