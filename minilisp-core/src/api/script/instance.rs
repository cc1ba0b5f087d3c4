use super::Script;
use super::isolated::Session;
use crate::api::{Arguments, Error, FromValue};
use crate::heap::functions::NoContext;
use crate::isolate::{Isolate, Pin, Seat};
use std::fmt;
use std::sync::{Mutex, PoisonError};

/// A [`Script`] that remembers. It has references and arrays of its own, which start as the load left them
/// and last from call to call. It is `Send`, and the script's memory limit is for all that it holds.
///
/// After an error, a panic or a cancelled call it is still usable, and keeps what was stored until then. But once
/// it is past its memory limit, a call that would leave it with still more is undone.
///
/// ```
/// let text = "(define health (ref 10)) (define (hit damage) (:= health (- (val health) damage)))";
/// let rules = minilisp::Script::builder().parse("player.lisp", text)?;
///
/// let (mut ada, mut bob) = (rules.instance(), rules.instance());
/// assert_eq!(ada.call::<i64>("hit", (3,))?, 7);
/// assert_eq!(ada.call::<i64>("hit", (3,))?, 4);
/// assert_eq!(bob.call::<i64>("hit", (1,))?, 9);
/// # Ok::<(), minilisp::Error>(())
/// ```
pub struct Instance {
    script: Script,
    /// Locked only to be measured. A call has the instance to itself.
    seat: Mutex<Seat>,
    /// An object with the value of each of the script's names.
    definitions: Pin,
}

/// An [`Instance`], and the context that its call is lent. [`Instance::with_context`] makes one.
#[must_use = "a context is lent only to a call"]
pub struct InstanceWithContext<'a, C> {
    instance: &'a mut Instance,
    context: &'a mut C,
}

impl Script {
    /// A copy of the script's definitions whose calls see what earlier ones stored.
    #[must_use]
    pub fn instance(&self) -> Instance {
        let (mut seat, shared) = self.new_isolate();
        let isolate = seat.isolate();
        let shared = isolate.unpin(shared);
        let definitions = self.0.frozen.thaw_all(&mut isolate.state, shared);
        let definitions = isolate.pin(definitions);
        Instance { script: self.clone(), seat: Mutex::new(seat), definitions }
    }
}

impl Instance {
    /// As [`Script::call`].
    ///
    /// # Errors
    /// As [`Script::call`]. Limit if the call leaves the instance with more than the memory limit allows.
    pub fn call<T: FromValue>(
        &mut self,
        name: &str,
        arguments: impl Arguments,
    ) -> Result<T, Error> {
        self.session(name, arguments)?.finish_now(&mut NoContext)
    }

    /// As [`Script::call_async`].
    ///
    /// # Errors
    /// As [`Instance::call`].
    pub async fn call_async<T: FromValue>(
        &mut self,
        name: &str,
        arguments: impl Arguments,
    ) -> Result<T, Error> {
        self.session(name, arguments)?.finish(&mut NoContext).await
    }

    /// As [`Script::with_context`].
    pub fn with_context<'a, C: 'static>(
        &'a mut self,
        context: &'a mut C,
    ) -> InstanceWithContext<'a, C> {
        InstanceWithContext { instance: self, context }
    }

    /// The bytes of all the values that it holds, as [`Options::max_memory`](crate::Options::max_memory) counts
    /// them. It collects the garbage first, so it takes time in proportion to them.
    #[must_use]
    pub fn memory_used(&self) -> usize {
        self.seat.lock().unwrap_or_else(PoisonError::into_inner).isolate().measure()
    }

    fn session<A: Arguments>(&mut self, name: &str, arguments: A) -> Result<Session<'_, A>, Error> {
        let (index, definitions) = (self.script.find(name)?, self.definitions);
        let function =
            |isolate: &mut Isolate| isolate.state.heap.field(isolate.pinned(definitions), index);
        Ok(self.script.session(
            self.seat.get_mut().unwrap_or_else(PoisonError::into_inner),
            index,
            function,
            arguments,
        ))
    }
}

impl<C: 'static> InstanceWithContext<'_, C> {
    /// As [`ScriptWithContext::call`](crate::ScriptWithContext::call).
    ///
    /// # Errors
    /// As [`Instance::call`]. Host-Err if it reaches a function that takes a context of another type.
    pub fn call<T: FromValue>(
        &mut self,
        name: &str,
        arguments: impl Arguments,
    ) -> Result<T, Error> {
        self.instance.session(name, arguments)?.finish_now(self.context)
    }

    /// As [`ScriptWithContext::call_async`](crate::ScriptWithContext::call_async).
    ///
    /// # Errors
    /// As [`InstanceWithContext::call`].
    pub async fn call_async<T: FromValue>(
        self,
        name: &str,
        arguments: impl Arguments,
    ) -> Result<T, Error> {
        self.instance.session(name, arguments)?.finish(self.context).await
    }
}

impl fmt::Debug for Instance {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Instance").field("script", &self.script).finish_non_exhaustive()
    }
}

impl<C> fmt::Debug for InstanceWithContext<'_, C> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("InstanceWithContext")
            .field("instance", self.instance)
            .field("context", &std::any::type_name::<C>())
            .finish()
    }
}
