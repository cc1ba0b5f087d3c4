//! The top level of a core that is all definitions.

use minilisp_syntax::ast::{Binder, Core, Node, NodeId};
use minilisp_syntax::collections::IndexedMap;

#[derive(Default)]
pub struct Outline {
    pub definitions: IndexedMap<Binder, NodeId>,
    /// Empty if the core has some other form.
    pub exports: Vec<NodeId>,
    /// For each node, whether it is data that is written out. No function and no argument is in that.
    pub is_literal: Vec<bool>,
}

impl Outline {
    pub fn of(core: &Core) -> Self {
        let mut outline = Self::default();
        for (id, node) in (0..).map(NodeId).zip(&core.nodes) {
            let is_literal = match node {
                Node::Int(_)
                | Node::BigInt(_)
                | Node::Float(_)
                | Node::Str(_)
                | Node::Bool(_)
                | Node::Nil => true,
                Node::Tuple(_) | Node::Record(..) | Node::Variant(..) | Node::Delay(_) => {
                    core.children(id).all(|child| outline.is_literal[child.index()])
                }
                _ => false,
            };
            outline.is_literal.push(is_literal);
        }
        let (mut id, mut values) = (core.root, Vec::new());
        loop {
            id = match core.node(id) {
                Node::Apply(function, value) => {
                    values.push(value);
                    function
                }
                Node::Lambda(name, body) => {
                    let Some(value) = values.pop() else { return outline };
                    outline.definitions.insert(name, value);
                    body
                }
                Node::Letrec(first, group, body) => {
                    outline
                        .definitions
                        .extend(first.onwards().zip(core.list(group).iter().copied()));
                    body
                }
                // The first part is the value of the text's own expression.
                Node::Tuple(parts) if values.is_empty() => {
                    outline.exports.extend(core.list(parts).iter().skip(1));
                    return outline;
                }
                _ => return outline,
            };
        }
    }
}
