//! Starts the right evaluator, under the thread's current budget.

use super::{Error, Value, ValueKind};
use crate::code::instruction::MAX_ARGUMENTS;
use crate::code::unit::Unit;
use crate::engine::{self, Start};
use crate::heap::Kind;
use crate::heap::functions::{HostContext, NoContext};
use crate::heap::word::Word;
use crate::machine::Machine;
use crate::runtime::{State, is_nested, with_state};
use minilisp_syntax::ast::Order;
use std::sync::Arc;

/// The value of a program, which under normal order may still have thunks in it.
pub fn start(unit: &Arc<Unit>, imports: &[Value]) -> Result<Value, Error> {
    if engine::can_run(unit) {
        engine::run(Start::Program(unit, imports), start_run, &mut NoContext)
    } else {
        Machine::start(unit, imports, false, start_run).finish(&mut NoContext)
    }
}

/// A machine that is about to take a program's first step.
pub fn machine(unit: &Arc<Unit>, imports: &[Value]) -> Machine {
    Machine::start(unit, imports, true, start_run)
}

/// What the evaluators are given as their [`crate::runtime::callout::StartRun`].
pub fn start_run(
    function: &Value,
    argument: &Value,
    is_strict: bool,
    context: &mut dyn HostContext,
) -> Result<Value, Error> {
    let result = apply(function, std::slice::from_ref(argument), context)?;
    if is_strict { force_deeply(result, context) } else { Ok(result) }
}

/// The value of a program, forced deeply.
pub fn program(unit: &Arc<Unit>, imports: &[Value]) -> Result<Value, Error> {
    let value = start(unit, imports);
    let value = if unit.core.order == Order::Normal {
        value.and_then(|value| force_deeply(value, &mut NoContext))
    } else {
        value
    };
    value.map_err(|error| error.or_at(&unit.core, unit.core.root))
}

/// Applies a function to at least one argument. The result may have thunks in it.
#[inline]
pub fn apply(
    function: &Value,
    arguments: &[Value],
    context: &mut dyn HostContext,
) -> Result<Value, Error> {
    let is_machine = with_state(|state| state.heap.is(function.word(), Kind::MachineClosure));
    let (now, later) =
        arguments.split_at(if is_machine { 1 } else { arguments.len().min(MAX_ARGUMENTS) });
    let result = if is_machine {
        Machine::apply(function, &now[0], start_run).finish(context)
    } else {
        engine::run(Start::Apply(function, now), start_run, context)
    };
    if later.is_empty() { result } else { apply_in_turn(result?, later, context) }
}

fn apply_in_turn(
    function: Value,
    arguments: &[Value],
    context: &mut dyn HostContext,
) -> Result<Value, Error> {
    arguments.chunks(1).try_fold(function, |function, argument| apply(&function, argument, context))
}

#[inline]
pub fn force_deeply(value: Value, context: &mut dyn HostContext) -> Result<Value, Error> {
    let has_thunks = |state: &mut State| {
        state.heap.has_thunk_part(value.word()) || state.heap.is(value.word(), Kind::Thunk)
    };
    if value.word().is_in_heap() && with_state(has_thunks) {
        engine::run(Start::DeepForce(&value), start_run, context)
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
    with_state(|state| place_at(state, function.word(), error))
}

/// Gives an error that has no place yet that of a function.
#[cold]
pub fn place_at(state: &State, function: Word, error: Error) -> Error {
    let Some((core, node)) = state.definition_of(function) else { return error };
    match [node, core.root].into_iter().map(|node| core.span(node)).find(|span| !span.is_prelude())
    {
        Some(span) => error.or_within(core, span),
        None => error,
    }
}
