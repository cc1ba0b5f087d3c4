//! Tries a value against the cases of a `match`.

use crate::code::unit::Unit;
use crate::error::Error;
use crate::heap::Heap;
use crate::heap::layouts::Layout;
use crate::heap::word::Word;
use crate::primitives;
use crate::runtime::budget::Budget;
use minilisp_syntax::ast::{Binder, Core, Node, NodeId, NodeList};

pub enum Fit {
    /// With what each name is bound to, from left to right.
    Yes(Vec<(Binder, Word)>),
    No,
    /// Under normal order, this must be forced before it can be told.
    Needs(Word),
}

enum Test {
    Case(NodeId, Word),
    /// The choices of an `or` that are left. It lies under the tests of the present choice, so to
    /// reach it is to have passed them.
    Choices(NodeList, Word),
}

pub fn fit(
    heap: &mut Heap,
    budget: &mut Budget,
    unit: &Unit,
    case: NodeId,
    value: Word,
) -> Result<Fit, Error> {
    let (core, mut pending, mut bindings) = (&unit.core, vec![Test::Case(case, value)], Vec::new());
    while let Some(test) = pending.pop() {
        let Test::Case(case, word) = test else { continue };
        let value = match (core.node(case), heap.thunk(word)) {
            (Node::Wildcard, _) => continue,
            (Node::Bind(name), _) => {
                bindings.push((name, word));
                continue;
            }
            (_, Some((_, status))) if !status.has_value() => return Ok(Fit::Needs(word)),
            (_, forced) => forced.map_or(word, |(value, _)| value),
        };
        let mut parts = heap.children(value).to_vec();
        let fits = match core.node(case) {
            Node::Choice(choices) => {
                pending.push(Test::Choices(choices, value));
                false
            }
            Node::Record(..) => {
                let fields =
                    core.fields(case).map(|(label, _)| heap.member(value, core.text(label)));
                fields.collect::<Option<_>>().map(|fields| parts = fields).is_some()
            }
            Node::Tuple(parts) => {
                heap.parts(value).is_some_and(|found| found.len() == parts.1 as usize)
            }
            Node::Variant(tag, parts) => {
                matches!(heap.layout(value), Some(Layout::Variant(name, count)) if name == core.text(tag) && *count == parts.1 as usize)
            }
            Node::Str(text) => heap.as_str(value) == Some(core.text(text)),
            Node::BigInt(index) => {
                let literal = primitives::big_literal(heap, budget, unit, index)?;
                heap.is_literal(value, literal)
            }
            literal => Word::literal(literal) == Some(value),
        };
        if fits {
            pending.extend(
                core.children(case)
                    .rev()
                    .zip(parts.into_iter().rev())
                    .map(|(case, part)| Test::Case(case, part)),
            );
        } else if !try_next_choice(core, &mut pending) {
            return Ok(Fit::No);
        }
    }
    Ok(Fit::Yes(bindings))
}

/// Gives up the tests up to the innermost `or` that has a choice left, if there is one.
fn try_next_choice(core: &Core, pending: &mut Vec<Test>) -> bool {
    while let Some(test) = pending.pop() {
        if let Test::Choices(choices @ NodeList(start, length @ 1..), value) = test {
            pending.push(Test::Choices(NodeList(start + 1, length - 1), value));
            pending.push(Test::Case(core.list(choices)[0], value));
            return true;
        }
    }
    false
}
