//! Starts the right evaluator, under the thread's current budget.

use crate::api::{Error, Value, ValueKind};
use crate::ast::Order;
use crate::engine::{self, MAX_ARGUMENTS, Start};
use crate::machine::Machine;
use crate::runtime::heap::Kind;
use crate::runtime::{State, is_nested, with_state};
use crate::unit::Unit;
use std::sync::Arc;

/// The value of a program, which under normal order may still have thunks in it.
pub fn start(unit: &Arc<Unit>, imports: &[Value]) -> Result<Value, Error> {
    match unit.bytecode() {
        Some(_) => engine::run(Start::Program(unit, imports)),
        None => Machine::start(unit, imports, false).finish(),
    }
}

/// The value of a program, forced completely.
pub fn program(unit: &Arc<Unit>, imports: &[Value]) -> Result<Value, Error> {
    let value = start(unit, imports);
    let value = if unit.core.order == Order::Normal { value.and_then(complete) } else { value };
    value.map_err(|error| error.or_at(&unit.core, unit.core.root))
}

/// Applies a function to at least one argument. The result may have thunks in it.
#[inline]
pub fn apply(function: &Value, arguments: &[Value]) -> Result<Value, Error> {
    let is_machine = with_state(|state| state.heap.is(function.word(), Kind::MachineClosure));
    let (now, later) =
        arguments.split_at(if is_machine { 1 } else { arguments.len().min(MAX_ARGUMENTS) });
    let result = if is_machine {
        Machine::apply(function, &now[0]).finish()
    } else {
        engine::run(Start::Apply(function, now))
    };
    if later.is_empty() { result } else { apply_in_turn(result?, later) }
}

fn apply_in_turn(function: Value, arguments: &[Value]) -> Result<Value, Error> {
    arguments.chunks(1).try_fold(function, |function, argument| apply(&function, argument))
}

#[inline]
pub fn complete(value: Value) -> Result<Value, Error> {
    let has_thunks = |state: &mut State| {
        state.heap.is_incomplete(value.word()) || state.heap.is(value.word(), Kind::Thunk)
    };
    if value.word().is_in_heap() && with_state(has_thunks) {
        engine::run(Start::Complete(&value))
    } else {
        Ok(value)
    }
}

/// Points an error that has no place yet at the function that Rust called.
#[cold]
pub fn blame_function(error: Error, function: &Value) -> Error {
    if is_nested() && function.kind() != ValueKind::Function {
        return Error::mismatch("a function", function);
    }
    with_state(|state| match state.definition_of(function.word()) {
        Some((core, node)) => {
            error.or_at(core, if core.span(node).is_prelude() { core.root } else { node })
        }
        None => error,
    })
}
