//! Calls the functions of a `minilisp_fn!` block.
//!
//! A thread evaluates a block on its first call, and again only when a call needs a splice that no
//! earlier one did. The functions are kept frozen, so each call has references of its own.

use super::rust_calls::{RustCalls, replaying};
use super::{Image, Splice};
use crate::api::evaluate;
use crate::code::unit::Unit;
use crate::heap::value::UniqueId;
use crate::reach::Masks;
use crate::runtime::frozen::{Frozen, Thunks};
use crate::runtime::handle_scope::HandleScope;
use crate::runtime::with_state;
use crate::{Error, FromValue, Rule, Value};
use minilisp_syntax::collections::IndexedMap;
use std::cell::RefCell;
use std::rc::Rc;
use std::sync::Arc;
use std::sync::atomic::Ordering;

struct EvaluatedBlock {
    /// The value of each splice that has been needed so far.
    splices: Vec<Option<Value>>,
    functions: Frozen,
    shared: Value,
}

thread_local! {
    static BLOCKS: RefCell<IndexedMap<UniqueId, Rc<EvaluatedBlock>>> = RefCell::default();
}

/// Calls the function that a block exports at `index`, with the numbered splices that it can reach.
/// Native code that gave up may have made some of its calls of Rust functions already.
///
/// # Errors
/// As [`Value::call`].
#[inline(never)]
pub fn call_export<T: FromValue, const N: usize>(
    image: &Image,
    index: usize,
    splices: &[(usize, &Splice)],
    calls_made: Option<&RustCalls>,
    // Not generic, so that functions with one result type share the code of this one.
    convert_arguments: &dyn Fn(&Masks) -> Result<[Value; N], Error>,
) -> Result<T, Error> {
    let (unit, _handles) = (image.unit(), HandleScope::open());
    let arguments = &convert_arguments(unit.masks(index, N.max(1)))?[..];
    let function = exported_function(unit, index, splices)?;
    if !image.has_loaded.load(Ordering::Relaxed) {
        image.has_loaded.store(true, Ordering::Relaxed);
    }
    let no_arguments = [Value::UNIT];
    let mut replay = calls_made.map(RustCalls::replay).unwrap_or_default();
    let outcome =
        function.apply(if arguments.is_empty() { &no_arguments } else { arguments }, &mut replay);
    // Lazy data may have grown to the memory limit, which must not fail the next call too.
    if outcome.as_ref().is_err_and(|error| error.rule() == Some(Rule::Limit)) {
        _ = BLOCKS.try_with(|blocks| blocks.borrow_mut().remove(&unit.id));
    }
    outcome
}

fn exported_function(
    unit: &Arc<Unit>,
    index: usize,
    needed: &[(usize, &Splice)],
) -> Result<Value, Error> {
    let known = BLOCKS.try_with(|blocks| blocks.borrow().get(&unit.id).cloned()).ok().flatten();
    let block = match known {
        Some(block) if needed.iter().all(|&(number, _)| block.splices[number].is_some()) => block,
        outdated => {
            let block = Rc::new(evaluate_block(unit, needed, outdated.as_deref())?);
            _ = BLOCKS.try_with(|blocks| blocks.borrow_mut().insert(unit.id, block.clone()));
            block
        }
    };
    Ok(with_state(|state| Value::hold(block.functions.thaw(state, index, block.shared.word()))))
}

#[cold]
fn evaluate_block(
    unit: &Arc<Unit>,
    needed: &[(usize, &Splice)],
    earlier: Option<&EvaluatedBlock>,
) -> Result<EvaluatedBlock, Error> {
    let mut splices = match earlier {
        Some(block) => block.splices.clone(),
        None => vec![None; unit.core.imports as usize],
    };
    for &(number, splice) in needed {
        if splices[number].is_none() {
            splices[number] = Some(match splice.as_function() {
                Some(function) => {
                    replaying(splice.import(&unit.core, number)?, function.parameters)
                }
                None => splice.import(&unit.core, number)?,
            });
        }
    }
    let imports: Vec<_> =
        splices.iter().map(|splice| splice.clone().unwrap_or(Value::UNIT)).collect();
    let exports = evaluate::start(unit, &imports)?;
    let (functions, shared) = with_state(|state| {
        let imports: Vec<_> = imports.iter().map(Value::word).collect();
        let functions = &state.heap.parts(exports.word()).unwrap_or_default()[1..];
        let frozen = Frozen::new(state, functions, &imports, Thunks::Shared)
            .expect("a block's only Rust functions are its splices");
        let shared = Value::hold(frozen.thaw_shared(state, &imports));
        (frozen, shared)
    });
    Ok(EvaluatedBlock { splices, functions, shared })
}
