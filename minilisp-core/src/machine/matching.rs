//! Tries a value against the cases of a `match`.

use crate::code::unit::Unit;
use crate::error::Error;
use crate::heap::Heap;
use crate::heap::layouts::Layout;
use crate::heap::word::Word;
use crate::primitives;
use crate::runtime::budget::Budget;
use minilisp_syntax::ast::{Binder, Node, NodeId};

pub enum Fit {
    /// With what each name is bound to, from left to right.
    Yes(Vec<(Binder, Word)>),
    No,
    /// Under normal order, this must be forced before it can be told.
    Needs(Word),
}

pub fn fit(
    heap: &mut Heap,
    budget: &mut Budget,
    unit: &Unit,
    case: NodeId,
    value: Word,
) -> Result<Fit, Error> {
    let (core, mut pending, mut bindings) = (&unit.core, vec![(case, value)], Vec::new());
    while let Some((case, word)) = pending.pop() {
        let value = match (core.node(case), heap.thunk(word)) {
            (Node::Wildcard, _) => continue,
            (Node::Bind(name), _) => {
                bindings.push((name, word));
                continue;
            }
            (_, Some((_, status))) if !status.has_value() => return Ok(Fit::Needs(word)),
            (_, forced) => forced.map_or(word, |(value, _)| value),
        };
        let fits = match core.node(case) {
            Node::Tuple(parts) => {
                heap.parts(value).is_some_and(|found| found.len() == parts.1 as usize)
            }
            Node::Variant(tag, parts) => {
                matches!(heap.layout(value), Some(Layout::Variant(it, count)) if it == core.text(tag) && *count == parts.1 as usize)
            }
            Node::Str(text) => heap.as_str(value) == Some(core.text(text)),
            Node::BigInt(index) => {
                let literal = primitives::big_literal(heap, budget, unit, index)?;
                heap.is_literal(value, literal)
            }
            literal => Word::literal(literal) == Some(value),
        };
        if !fits {
            return Ok(Fit::No);
        }
        pending.extend(core.children(case).rev().zip(heap.children(value).iter().rev().copied()));
    }
    Ok(Fit::Yes(bindings))
}
