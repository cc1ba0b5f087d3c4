//! The term that an expression of the core is, with the definitions that it uses.

use super::Item;
use minilisp_syntax::ast::recursion::components;
use minilisp_syntax::ast::{Binder, Core, Node, NodeId};
use minilisp_syntax::diagnostic::{Diagnostic, excerpt};
use std::collections::HashSet;

type Mistake = Box<Diagnostic>;

/// The one function of the prelude that is a term.
const FIXED_POINT: &str = "Z";

/// Its names are the core's. Each definition outside `root` that it needs is a `let` around it.
pub fn term(core: &Core, root: NodeId) -> Result<Vec<Item>, Mistake> {
    let mut writer =
        Writer { core, term: Vec::new(), levels: vec![0; core.names.len()], pending: Vec::new() };
    writer.open_lets(&definitions_needed(core, root)?, root, 0);
    while let Some((id, depth)) = writer.pending.pop() {
        writer.write(id, depth)?;
    }
    Ok(writer.term)
}

struct Writer<'a> {
    core: &'a Core,
    term: Vec<Item>,
    /// For each binder, the number of `lambda`s around its own.
    levels: Vec<u32>,
    /// The nodes that are still to be written, each with the number of `lambda`s around it.
    pending: Vec<(NodeId, u32)>,
}

impl Writer<'_> {
    fn write(&mut self, id: NodeId, depth: u32) -> Result<(), Mistake> {
        let core = self.core;
        match core.node(id) {
            Node::Var(binder) => {
                self.term.push(Item::Bound(depth - 1 - self.levels[binder.index()]))
            }
            Node::Unbound(name) => self.term.push(Item::Free(name.0)),
            Node::Prelude(index) => self.pending.push((core.prelude[index as usize].lambda, depth)),
            Node::Lambda(binder, body) => {
                self.term.push(Item::Lambda(binder.0));
                self.levels[binder.index()] = depth;
                self.pending.push((body, depth + 1));
            }
            Node::Apply(function, argument) => {
                self.term.push(Item::Apply);
                self.pending.extend([(argument, depth), (function, depth)]);
            }
            // Neighbouring definitions, which become `let`s in the order that they need one another.
            Node::Letrec(first, values, body) => {
                let mut definitions = Vec::new();
                for component in components(core, first, core.list(values)) {
                    let (binder, value) = component.members[0];
                    if component.is_recursive {
                        return Err(recursive(core, binder, value));
                    }
                    definitions.push((binder, value));
                }
                self.open_lets(&definitions, body, depth);
            }
            other => unreachable!("`outer_names` has refused {other:?}"),
        }
        Ok(())
    }

    /// Each definition sees those before it.
    fn open_lets(&mut self, definitions: &[(Binder, NodeId)], body: NodeId, mut depth: u32) {
        for &(binder, value) in definitions {
            self.term.extend([Item::Apply, Item::Lambda(binder.0)]);
            self.levels[binder.index()] = depth;
            self.pending.push((value, depth));
            depth += 1;
        }
        self.pending.push((body, depth));
    }
}

/// Each comes after those that it uses.
fn definitions_needed(core: &Core, root: NodeId) -> Result<Vec<(Binder, NodeId)>, Mistake> {
    enum Visit {
        /// A name, and a place where it is used.
        Enter(Binder, NodeId),
        Leave(Binder, NodeId),
    }
    let visits = |value| {
        let names = outer_names(core, value)?;
        Ok::<_, Mistake>(names.into_iter().map(|(binder, used)| Visit::Enter(binder, used)))
    };
    let mut pending: Vec<_> = visits(root)?.collect();
    let values = if pending.is_empty() { Vec::new() } else { core.bound_values() };
    let mut entered = HashSet::new();
    let mut left = HashSet::new();
    let mut definitions = Vec::new();
    while let Some(visit) = pending.pop() {
        match visit {
            Visit::Enter(binder, _) if left.contains(&binder) => {}
            Visit::Enter(binder, used) => {
                let value = values[binder.index()].ok_or_else(|| impure(core, used))?;
                if !entered.insert(binder) {
                    return Err(recursive(core, binder, value));
                }
                pending.push(Visit::Leave(binder, value));
                pending.extend(visits(value)?);
            }
            Visit::Leave(binder, value) => {
                left.insert(binder);
                definitions.push((binder, value));
            }
        }
    }
    Ok(definitions)
}

/// The uses in `root` of the names that are bound outside it. It refuses all that is no part of a term.
fn outer_names(core: &Core, root: NodeId) -> Result<Vec<(Binder, NodeId)>, Mistake> {
    let mut inner = HashSet::new();
    let mut outer = Vec::new();
    let mut pending = vec![root];
    while let Some(id) = pending.pop() {
        match core.node(id) {
            Node::Var(binder) if !inner.contains(&binder) => outer.push((binder, id)),
            Node::Lambda(binder, _) => _ = inner.insert(binder),
            Node::Letrec(first, values, _) => {
                inner.extend(first.onwards().take(core.list(values).len()))
            }
            Node::Prelude(index) if &*core.prelude[index as usize].name == FIXED_POINT => {}
            Node::Var(_) | Node::Unbound(_) | Node::Apply(..) => {}
            _ => return Err(impure(core, id)),
        }
        pending.extend(core.children(id).rev());
    }
    Ok(outer)
}

fn impure(core: &Core, id: NodeId) -> Mistake {
    let mistake = Diagnostic::new(core.span(id), "this is not part of the pure λ-calculus");
    Box::new(
        mistake.help("a term is made of names, `lambda`, application, `let`, `let*` and `define`"),
    )
}

fn recursive(core: &Core, binder: Binder, value: NodeId) -> Mistake {
    let name = excerpt(core.name(binder));
    let message =
        format!("`{name}` is recursive, and the pure λ-calculus has no recursive definitions");
    let help = "take the function itself as a first parameter, and apply a fixed-point combinator";
    Box::new(Diagnostic::new(core.span(value), message).help(help))
}
