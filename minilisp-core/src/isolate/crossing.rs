//! Copies values between an isolate's heap and the thread's.

use super::heap::{Isolate, Pin, Released};
use super::small_data::SmallData;

use crate::error::Error;
use crate::heap::functions::{Host, HostContext, SharedHost};
use crate::heap::handles::AnyHandle;
use crate::heap::value::{UniqueId, Value};
use crate::heap::word::Word;
use crate::heap::{Header, Heap, Kind};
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

/// What takes the place of something that stays in the thread's heap.
enum Replacement {
    Original(Pin),
    Function(Value),
    Refused,
}

impl Crossing {
    /// Passes on a copy of each of `words`, in the thread's heap.
    pub fn out_of(self, isolate: &mut Isolate, words: &[Word], mut take: impl FnMut(Value)) {
        if !words.iter().any(|word| word.is_in_heap()) {
            return words.iter().for_each(|&word| take(Value::hold(word)));
        }
        let copies: Vec<_> = with_state(|thread| {
            let small = SmallData::copy(
                &isolate.state.heap,
                &mut thread.heap,
                words.iter().copied(),
                |_| true,
            );
            let copies = small.unwrap_or_else(|| self.parcel_out_of(isolate, words, thread));
            let copies = copies.into_iter().map(Value::hold).collect();
            thread.collect_if_due();
            copies
        });
        copies.into_iter().for_each(take);
    }

    fn parcel_out_of(self, isolate: &mut Isolate, words: &[Word], thread: &mut State) -> Vec<Word> {
        let (parcel, behind) = Parcel::pack(&isolate.state, words, |_| false);
        let stand_in = |&word: &Word| {
            let (pin, released) = (isolate.pin(word), isolate.released());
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
        let stand_ins: Vec<_> = behind.iter().map(stand_in).collect();
        parcel.unpack(thread, &stand_ins)
    }

    pub fn one_out_of(self, isolate: &mut Isolate, word: Word) -> Value {
        let mut copy = Value::UNIT;
        self.out_of(isolate, &[word], |value| copy = value);
        copy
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
        let words: Vec<_> = values.iter().map(Value::word).collect();
        let (parcel, replacements): (_, Vec<_>) = with_state(|thread| {
            let heap = &thread.heap;
            let (parcel, behind) =
                Parcel::pack(thread, &words, |word| as_stand_in(heap, word).is_some());
            let replacement = |word| match (as_stand_in(heap, word), parameters(heap, word)) {
                (Some(stand_in), _) if stand_in.isolate == isolate.id => {
                    Replacement::Original(stand_in.pin)
                }
                (_, Some(_)) => Replacement::Function(Value::hold(word)),
                (_, None) => Replacement::Refused,
            };
            (parcel, behind.into_iter().map(replacement).collect())
        });
        let mut stand_ins = Vec::new();
        for replacement in replacements {
            stand_ins.push(match replacement {
                Replacement::Original(pin) => isolate.pinned(pin),
                Replacement::Function(function) => {
                    let host = Host::local(Rc::new(move |arguments, context| {
                        (self.start_run)(&function, &arguments[0], true, context)
                    }));
                    isolate.state.heap.handles_made += 1;
                    isolate.state.heap.new_host(1, host)
                }
                Replacement::Refused => return Err(foreign_reference()),
            });
        }
        Ok(parcel.unpack(&mut isolate.state, &stand_ins))
    }
}

#[cold]
fn foreign_reference() -> Error {
    let message = "this value has a reference that was made elsewhere, and an instance or an async call has only its own";
    Error::of_rule(Rule::HostErr, message).with_help(Some("pass what the reference holds"))
}
