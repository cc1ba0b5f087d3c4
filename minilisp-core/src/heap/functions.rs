//! What all functions have in common.

use super::word::Word;
use super::{External, Header, Heap, Kind};
use crate::error::Error;
use crate::heap::value::Value;
use crate::local::{Local, resident};
use minilisp_syntax::ast::Order;
use minilisp_syntax::ast::library::{Function, LIBRARY};
use minilisp_syntax::language::rule::Rule;
use std::any::{Any, TypeId};
use std::cell::Cell;
use std::pin::Pin;
use std::rc::Rc;
use std::sync::Arc;

pub type HostFunction = Rc<dyn Fn(&[Value], &mut dyn HostContext) -> Result<Value, Error>>;

resident!(HostFunction);

/// The result of an async Rust function, to be polled with the thread's own heap in place.
pub type HostFuture = Pin<Box<dyn Future<Output = Result<Value, Error>> + Send>>;

/// A Rust function that any thread can call.
pub trait SharedHost: Any + Send + Sync {
    fn call(&self, arguments: &[Value], context: &mut dyn HostContext) -> Result<Value, Error>;

    /// For a caller that can wait. `None` if the function is not async.
    fn start(&self, _arguments: &[Value]) -> Option<Result<HostFuture, Error>> {
        None
    }
}

/// A Rust function, as a heap owns it.
pub enum Host {
    Local(Local<HostFunction>),
    Shared(Arc<dyn SharedHost>),
}

impl Host {
    /// May run the user's code, so the thread's state must be free.
    pub fn local(function: HostFunction) -> Self {
        Self::Local(Local::new(function))
    }

    pub fn function(&self) -> HostFunction {
        match self {
            Self::Shared(shared) => {
                let shared = shared.clone();
                Rc::new(move |arguments, context| shared.call(arguments, context))
            }
            Self::Local(local) => {
                local.inspect(Rc::clone).unwrap_or_else(|| Rc::new(|_, _| Err(on_other_thread())))
            }
        }
    }

    #[inline]
    pub fn is(&self, function: &HostFunction) -> bool {
        matches!(self, Self::Local(local) if local.inspect(|own| Rc::ptr_eq(own, function)) == Some(true))
    }
}

#[cold]
fn on_other_thread() -> Error {
    let message =
        "this function came from Rust as a `Value` on another thread, and cannot leave that";
    Error::of_rule(Rule::HostErr, message)
        .with_help(Some("give the function to `ScriptBuilder::define`"))
}

/// What the host lends to its own functions for one call. Each evaluator passes it down.
pub trait HostContext: Any {
    /// `None` for [`NoContext`].
    fn type_name(&self) -> Option<&'static str>;
}

pub struct NoContext;

impl<T: Any> HostContext for T {
    #[inline]
    fn type_name(&self) -> Option<&'static str> {
        (TypeId::of::<T>() != TypeId::of::<NoContext>()).then(std::any::type_name::<T>)
    }
}

/// Whether arguments and results may hold thunks.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Convention {
    Eager,
    Lazy,
    /// A Rust function or a built-in one, called from either order, takes values without thunks.
    Host,
}

impl From<Order> for Convention {
    fn from(order: Order) -> Self {
        if order == Order::Normal { Self::Lazy } else { Self::Eager }
    }
}

/// A number of arguments and a convention, packed so that one comparison matches a call
/// with a function.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Arity(u32);

impl Arity {
    #[inline]
    pub fn new(count: usize, convention: Convention) -> Self {
        Self((count as u32) << 2 | convention as u32)
    }

    #[inline]
    pub fn count(self) -> usize {
        self.0 as usize >> 2
    }

    #[inline]
    pub fn convention(self) -> Convention {
        match self.0 & 3 {
            0 => Convention::Eager,
            1 => Convention::Lazy,
            _ => Convention::Host,
        }
    }
}

/// The first field of every function.
#[derive(Clone, Copy)]
pub struct Signature {
    /// The arguments that it still needs before it does anything.
    pub arity: Arity,
    /// The engine's first instruction, or the machine's node.
    pub entry: u32,
}

impl Signature {
    #[inline]
    pub fn encode(self) -> Word {
        Word::from_bits(u64::from(self.arity.0) | u64::from(self.entry) << 31)
    }

    #[inline]
    pub fn decode(word: Word) -> Self {
        Self {
            arity: Arity(word.bits() as u32 & (u32::MAX >> 1)),
            entry: (word.bits() >> 31) as u32,
        }
    }
}

impl Heap {
    pub fn new_host(&mut self, parameters: usize, function: Host) -> Word {
        let signature = Signature { arity: Arity::new(parameters, Convention::Host), entry: 0 };
        let index = self.own(External::Host(function));
        self.object(Kind::Host, 0, &[signature.encode(), index])
    }

    pub fn new_library(&mut self, function: Function) -> Word {
        let arity = Arity::new(function.row().parameters.len(), Convention::Host);
        self.object(Kind::Library, 0, &[Signature { arity, entry: function as u32 }.encode()])
    }

    /// The built-in function under any partial applications.
    #[inline]
    pub fn as_library(&self, function: Word) -> Option<Function> {
        let bare = self.bare(function);
        self.is(bare, Kind::Library)
            .then(|| LIBRARY[Signature::decode(self.field(bare, 0)).entry as usize].function)
    }

    #[inline]
    pub fn signature(&self, word: Word) -> Option<Signature> {
        self.header(word)?.traits().is_function.then(|| Signature::decode(self.field(word, 0)))
    }

    /// Applies a function to fewer arguments than it needs. The result links to the function
    /// and copies none of its arguments, so a long run of these stays linear.
    #[inline]
    pub fn partial(
        &mut self,
        function: Word,
        signature: Signature,
        arguments: &[Cell<Word>],
    ) -> Word {
        let arity =
            Arity::new(signature.arity.count() - arguments.len(), signature.arity.convention());
        let held = self.held(function) + arguments.len();
        let partial = self.begin(Header::new(Kind::Partial, 2 + arguments.len(), held as u32));
        self.words.extend([Signature { arity, ..signature }.encode(), function]);
        arguments.iter().for_each(|argument| self.push_field(argument.get()));
        partial
    }

    /// A partial application repeats its function's entry, which differs from thread to thread.
    pub fn refresh_entry(&mut self, word: Word) {
        if let (true, Some(own), Some(bare)) =
            (self.is(word, Kind::Partial), self.signature(word), self.signature(self.bare(word)))
        {
            self.set_field(word, 0, Signature { entry: bare.entry, ..own }.encode());
        }
    }

    /// How many arguments a function has been given already.
    #[inline]
    pub fn held(&self, function: Word) -> usize {
        if self.is(function, Kind::Partial) { self.extra(function) as usize } else { 0 }
    }

    /// Writes the held arguments into `slots`, which are as many, and gives the bare function.
    #[inline]
    pub fn unpack(&self, mut function: Word, slots: &[Cell<Word>]) -> Word {
        let mut unfilled = slots.len();
        while unfilled > 0 {
            let fields = self.fields(function);
            for &argument in fields[2..].iter().rev() {
                unfilled -= 1;
                slots[unfilled].set(argument);
            }
            function = fields[1];
        }
        function
    }

    /// The function under any partial applications.
    pub fn bare(&self, mut function: Word) -> Word {
        while self.is(function, Kind::Partial) {
            function = self.field(function, 1);
        }
        function
    }

    #[inline]
    pub fn host(&self, host: Word) -> &Host {
        let External::Host(function) = &self.externals[self.field(host, 1).bits() as usize] else {
            unreachable!("a host object owns a host function")
        };
        function
    }
}
