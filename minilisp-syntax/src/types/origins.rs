//! Recognises a type that a library function asks for, where another function may be meant.

use super::store::{Kind, Store, Type};
use crate::ast::library::Function;
use crate::ast::{Core, Node};

pub const SUM_ADVICE: &str = "`sum` adds integers; for floats use `sum-floats`";

/// Whether this is the `Int` that `sum` adds.
pub fn is_summand(core: &Core, store: &Store, ty: Type) -> bool {
    let Some(sum) = core.prelude.iter().position(|function| &*function.name == "sum") else {
        return false;
    };
    let origin = store.entry(ty).origin as usize;
    let is_inside = core
        .spans
        .get(origin)
        .is_some_and(|&span| core.span(core.prelude[sum].lambda).contains(span));
    matches!(store.kind(ty), Kind::Int)
        && (is_inside || core.nodes.get(origin) == Some(&Node::Prelude(sum as u32)))
}

/// Whether this is a `Str` that `contains?` takes.
pub fn is_searched(core: &Core, store: &Store, ty: Type) -> bool {
    let origin = core.nodes.get(store.entry(ty).origin as usize);
    matches!(store.kind(ty), Kind::Str) && origin == Some(&Node::Library(Function::Contains))
}
