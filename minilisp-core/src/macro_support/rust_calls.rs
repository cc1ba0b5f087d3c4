//! Calls of spliced functions from native code.
//!
//! Native code may give up after such a call, and the function must not run twice. So each result is
//! kept, and the engine takes those results in turn before it makes a call of its own.

use crate::convert::constant::{Constant, value_of};
use crate::convert::splice::{LazySplice, SharedFunction};
use crate::heap::functions::{HostFunction, NoContext};
use crate::native::{Context, View, copy_of};
use crate::runtime::callout::{Arguments, as_callout};
use crate::runtime::handle_scope::HandleScope;
use crate::{Error, Value};
use std::any::Any;
use std::cell::{Cell, RefCell};
use std::collections::VecDeque;
use std::rc::Rc;

/// Of the results that are kept.
const MAX_BYTES: usize = 1 << 24;

/// Those of one call of a block's function.
pub struct RustCalls {
    results: RefCell<Replay>,
    room: Cell<usize>,
    /// Comes after the results, which may hold handles.
    _handles: HandleScope,
}

/// The context of a run on the engine.
#[derive(Default)]
pub(super) struct Replay(VecDeque<Result<Value, Error>>);

#[derive(Clone, Copy)]
pub struct RustFunction<'a>(&'a SharedFunction, &'a RustCalls);

impl RustCalls {
    #[inline]
    #[expect(clippy::new_without_default, reason = "generated code may have no `Default` in scope")]
    pub fn new() -> Self {
        Self {
            results: RefCell::default(),
            room: Cell::new(MAX_BYTES),
            _handles: HandleScope::open(),
        }
    }
    #[inline]
    pub fn function<'a>(&'a self, splice: &'a LazySplice) -> Option<RustFunction<'a>> {
        Some(RustFunction(splice.get().as_function()?, self))
    }

    pub(super) fn replay(&self) -> Replay {
        self.results.take()
    }
}

impl RustFunction<'_> {
    pub fn call<'a>(self, arguments: &[View<'_>], context: &'a Context) -> Option<View<'a>> {
        let (Self(function, calls), mut values) = (self, [const { Value::UNIT }; Arguments::MAX]);
        for (value, &argument) in values.iter_mut().zip(arguments) {
            *value = value_of(argument, context)?;
        }
        let result =
            as_callout(|| function.direct.call(&values[..arguments.len()], &mut NoContext));
        let mut room = calls.room.get();
        let copy = result.as_ref().ok().map(|value| Constant::of(value, &mut room));
        calls.results.borrow_mut().0.push_back(result);
        calls.room.set(room);
        (room > 0).then_some(copy_of(copy?.view(), context))
    }
}

/// A spliced function that first gives the results in its run's [`Replay`].
pub(super) fn replaying(function: Value, parameters: usize) -> Value {
    let real = function.inspect(|heap, word| heap.host(word).function());
    let function: HostFunction = Rc::new(move |arguments, context| {
        let replay = (context as &mut dyn Any).downcast_mut::<Replay>();
        replay.and_then(|replay| replay.0.pop_front()).unwrap_or_else(|| real(arguments, context))
    });
    Value::of_host(parameters, function)
}
