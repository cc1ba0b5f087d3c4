//! Calls that leave an evaluator, for the user's Rust code or for another evaluator. Either may
//! start a run, so the evaluator lets go of the thread's state first, and goes on with the result.

use super::io::{read_input, store_input, write_output};
use super::{Runtime, with_runtime, with_state};
use crate::error::Error;
use crate::heap::Heap;
use crate::heap::functions::{Convention, HostContext, HostFunction, Signature};
use crate::heap::value::Value;
use crate::heap::word::{Word, as_cells};
use minilisp_syntax::ast::library::Function;

/// The one seam through which a run starts another. The API gives it to each evaluator, so that
/// none has to know the others. It applies a function, and if `is_strict` forces the result deeply.
pub type StartRun = fn(
    function: &Value,
    argument: &Value,
    is_strict: bool,
    context: &mut dyn HostContext,
) -> Result<Value, Error>;

/// How deep Rust and MiniLisp may call each other. Each round takes Rust's stack.
const MAX_NESTING: u32 = 200;

/// How many rounds one through an isolate counts as, since it takes more of Rust's stack.
const ISOLATE_ROUNDS: u32 = 4;

pub enum Callout {
    Output(String),
    /// Stores the next input in this reference.
    Input(Value),
    /// Its arguments travel beside the callout, because moving them would be most of a call's cost.
    Host(Value),
    /// A strict call gives a result with no thunk in it.
    Foreign {
        function: Value,
        argument: Value,
        is_strict: bool,
    },
}

/// The arguments of a Rust function, without an allocation.
pub struct Arguments {
    values: [Value; Self::MAX],
    count: usize,
}

impl Default for Arguments {
    #[inline]
    fn default() -> Self {
        Self { values: [const { Value::UNIT }; Self::MAX], count: 0 }
    }
}

impl Arguments {
    pub const MAX: usize = 6;

    #[inline]
    pub fn push(&mut self, value: Value) {
        self.values[self.count] = value;
        self.count += 1;
    }

    pub fn as_slice(&self) -> &[Value] {
        &self.values[..self.count]
    }

    #[inline]
    fn pass_to(
        &mut self,
        function: &HostFunction,
        context: &mut dyn HostContext,
    ) -> Result<Value, Error> {
        let result = function(&self.values[..self.count], context);
        self.clear();
        result
    }

    #[inline]
    fn clear(&mut self) {
        self.values[..std::mem::take(&mut self.count)].fill_with(|| Value::UNIT);
    }
}

impl Callout {
    /// Runs the closure of a thunk that another evaluator or program made.
    pub fn forcing(closure: Word) -> Self {
        Self::Foreign { function: Value::hold(closure), argument: Value::UNIT, is_strict: false }
    }

    #[inline]
    pub fn run(
        &self,
        arguments: &mut Arguments,
        start_run: StartRun,
        context: &mut dyn HostContext,
    ) -> Result<Value, Error> {
        with_runtime(|runtime| {
            let _nested = Nested::enter(runtime, 1)?;
            self.run_nested(arguments, start_run, context)
        })
    }

    fn run_nested(
        &self,
        arguments: &mut Arguments,
        start_run: StartRun,
        context: &mut dyn HostContext,
    ) -> Result<Value, Error> {
        match self {
            Self::Host(function) => arguments
                .pass_to(&function.inspect(|heap, word| heap.host(word).function()), context),
            Self::Foreign { function, argument, is_strict } => {
                start_run(function, argument, *is_strict, context)
            }
            Self::Output(text) => write_output(text).map(|()| Value::UNIT),
            Self::Input(reference) => {
                let next = read_input()?;
                with_state(|state| {
                    store_input(state, reference.word(), next.as_ref().map(Value::word))
                })?;
                Ok(Value::UNIT)
            }
        }
    }
}

/// As [`Callout::Host`], for a caller that has no time to build the callout.
#[inline]
pub fn call_host(
    runtime: &Runtime,
    function: &HostFunction,
    arguments: &mut Arguments,
    context: &mut dyn HostContext,
) -> Result<Value, Error> {
    let _nested = Nested::enter(runtime, 1)?;
    arguments.pass_to(function, context)
}

/// Calls a Rust function for a program that runs on no evaluator.
#[inline]
pub fn as_callout<T>(call: impl FnOnce() -> Result<T, Error>) -> Result<T, Error> {
    with_runtime(|runtime| {
        let _nested = Nested::enter(runtime, 1)?;
        call()
    })
}

/// Calls Rust for a program that does not run on the thread's own heap.
#[inline]
pub fn as_callout_of_isolate<T>(call: impl FnOnce() -> Result<T, Error>) -> Result<T, Error> {
    with_runtime(|runtime| {
        let _nested = Nested::enter(runtime, ISOLATE_ROUNDS)?;
        call()
    })
}

struct Nested<'a> {
    runtime: &'a Runtime,
    rounds: u32,
}

impl<'a> Nested<'a> {
    #[inline]
    fn enter(runtime: &'a Runtime, rounds: u32) -> Result<Self, Error> {
        let depth = runtime.nesting.replace(runtime.nesting.get() + rounds);
        let nested = Self { runtime, rounds };
        if depth < MAX_NESTING { Ok(nested) } else { Err(too_deep(MAX_NESTING / rounds)) }
    }
}

impl Drop for Nested<'_> {
    #[inline]
    fn drop(&mut self) {
        self.runtime.nesting.set(self.runtime.nesting.get() - self.rounds);
    }
}

#[cold]
fn too_deep(limit: u32) -> Error {
    let message = format!("calls between Rust and MiniLisp are nested more than {limit} deep");
    Error::limit(
        message,
        "this limit guards Rust's stack and is fixed; keep the recursion in MiniLisp",
    )
}

pub enum Outgoing {
    /// A Rust function that needs still more arguments.
    Partial(Word),
    /// This argument must be forced deeply first.
    NeedsForcing(Word),
    /// A built-in function with all its arguments, which needs no callout.
    Library(Function, [Word; Function::MAX_PARAMETERS]),
    Callout(Callout),
}

impl Heap {
    /// The rule Host-Call. A Rust function takes up to as many `arguments` as it needs; a
    /// function of another evaluator, program or order takes exactly one. The former's go to
    /// `values`.
    pub fn call_out(
        &mut self,
        function: Word,
        signature: Signature,
        arguments: &[Word],
        caller: Convention,
        values: &mut Arguments,
    ) -> Outgoing {
        let convention = signature.arity.convention();
        if convention != Convention::Host {
            let (is_strict, given) = (convention != caller, arguments[0]);
            let Some(argument) = (if is_strict { self.deeply_forced(given) } else { Some(given) })
            else {
                return Outgoing::NeedsForcing(given);
            };
            return Outgoing::Callout(Callout::Foreign {
                function: Value::hold(function),
                argument: Value::hold(argument),
                is_strict,
            });
        }
        if arguments.len() < signature.arity.count() {
            return Outgoing::Partial(self.partial(
                function,
                signature,
                as_cells(&mut arguments.to_vec()),
            ));
        }
        let (mut all, held) = ([Word::UNIT; Arguments::MAX], self.held(function));
        let bare = self.unpack(function, as_cells(&mut all[..held]));
        all[held..][..arguments.len()].copy_from_slice(arguments);
        for argument in &mut all[..held + arguments.len()] {
            let Some(value) = self.deeply_forced(*argument) else {
                return Outgoing::NeedsForcing(*argument);
            };
            *argument = value;
        }
        if let Some(function) = self.as_library(bare) {
            return Outgoing::Library(function, std::array::from_fn(|index| all[index]));
        }
        all[..held + arguments.len()]
            .iter()
            .for_each(|&argument| values.push(Value::hold(argument)));
        Outgoing::Callout(Callout::Host(Value::hold(bare)))
    }
}
