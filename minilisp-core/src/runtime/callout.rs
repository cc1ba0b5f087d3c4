//! Work that runs the user's Rust code. That code may evaluate MiniLisp again, so an evaluator
//! lets go of the thread's state first, and goes on with the errand's result.

use super::functions::HostFunction;
use super::word::Word;
use super::{RUNTIME, primitives, with_state};
use crate::api::io::print_line;
use crate::api::{Error, Value};
use crate::evaluate;

/// How deep Rust and MiniLisp may call each other. Each round takes Rust's stack.
const MAX_NESTING: u32 = 200;

pub enum Errand {
    Output(String),
    /// Stores the next input in this reference.
    Input(Value),
    /// Its arguments travel beside the errand, because moving them would be most of a call's cost.
    Host(HostFunction),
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

    #[inline]
    fn pass_to(&mut self, function: &HostFunction) -> Result<Value, Error> {
        let result = function(&self.values[..self.count]);
        self.clear();
        result
    }

    #[inline]
    pub fn clear(&mut self) {
        self.values[..std::mem::take(&mut self.count)].fill_with(|| Value::UNIT);
    }
}

impl Errand {
    /// Runs the closure of a thunk that another evaluator or program made.
    pub fn forcing(closure: Word) -> Self {
        Self::Foreign { function: Value::hold(closure), argument: Value::UNIT, is_strict: false }
    }

    #[inline]
    pub fn run(&self, arguments: &mut Arguments) -> Result<Value, Error> {
        let _nested = Nested::enter()?;
        match self {
            Self::Host(function) => arguments.pass_to(function),
            Self::Foreign { function, argument, is_strict } => {
                let result = evaluate::apply(function, std::slice::from_ref(argument))?;
                if *is_strict { evaluate::complete(result) } else { Ok(result) }
            }
            Self::Output(text) => {
                match with_state(|state| state.budget.output.clone()) {
                    Some(output) => output.write(text)?,
                    None => print_line(text)?,
                }
                Ok(Value::UNIT)
            }
            Self::Input(reference) => {
                let (input, max_bits) =
                    with_state(|state| (state.budget.input.clone(), state.budget.max_integer_bits));
                let next = input.map_or(Ok(None), |input| input.read(max_bits))?;
                with_state(|state| {
                    primitives::store_input(state, reference.word(), next.as_ref().map(Value::word))
                })?;
                Ok(Value::UNIT)
            }
        }
    }
}

/// As [`Errand::Host`], for a caller that has no time to build the errand.
#[inline]
pub fn call_host(function: &HostFunction, arguments: &mut Arguments) -> Result<Value, Error> {
    let _nested = Nested::enter()?;
    arguments.pass_to(function)
}

struct Nested;

impl Nested {
    #[inline]
    fn enter() -> Result<Self, Error> {
        let depth = RUNTIME.with(|runtime| runtime.nesting.replace(runtime.nesting.get() + 1));
        let nested = Self;
        if depth < MAX_NESTING { Ok(nested) } else { Err(too_deep()) }
    }
}

impl Drop for Nested {
    #[inline]
    fn drop(&mut self) {
        RUNTIME.with(|runtime| runtime.nesting.set(runtime.nesting.get() - 1));
    }
}

#[cold]
fn too_deep() -> Error {
    let message =
        format!("calls between Rust and MiniLisp are nested more than {MAX_NESTING} deep");
    Error::limit(
        message,
        "this limit guards Rust's stack and is fixed; keep the recursion in MiniLisp",
    )
}
