//! Which bindings of an environment are shown.

use crate::heap::word::Word;
use crate::heap::{Heap, environment};
use minilisp_syntax::ast::Core;
use std::collections::HashSet;

pub struct Selection<'a> {
    /// The oldest is first.
    pub bindings: Vec<(&'a str, Word)>,
    /// Whether any are left out, other than `_` and those that a newer one hides.
    pub has_more: bool,
}

/// How many bindings to show.
#[derive(Clone, Copy)]
pub struct Room {
    pub in_all: usize,
    /// Those that only give a function its own name say little, so if there are more than this none is shown.
    pub for_named_functions: usize,
}

/// The newest bindings that no newer one hides.
pub fn select<'a>(
    heap: &Heap,
    core: &'a Core,
    environment: Word,
    room: Room,
    function_name: impl Fn(Word) -> Option<&'a str>,
) -> Selection<'a> {
    let is_named_function = |&(name, value): &(&str, Word)| function_name(value) == Some(name);
    let mut all = environment::bindings(heap, environment);
    let mut seen = HashSet::new();
    let mut bindings = Vec::new();
    let mut named_functions = 0;
    for (binder, value) in all.by_ref().take(8 * room.in_all) {
        let binding = (core.name(binder), value);
        if binding.0 != "_" && seen.insert(binding.0) {
            named_functions += usize::from(is_named_function(&binding));
            bindings.push(binding);
        }
        if bindings.len() - named_functions == room.in_all {
            break;
        }
    }
    let hides_functions = named_functions > room.for_named_functions;
    if hides_functions {
        bindings.retain(|binding| !is_named_function(binding));
    }
    bindings.reverse();
    Selection { bindings, has_more: hides_functions || all.next().is_some() }
}
