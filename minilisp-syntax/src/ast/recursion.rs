//! Splits a `letrec` into strongly connected components, by Tarjan's algorithm.

use crate::ast::{Binder, Core, Node, NodeId};

pub struct Component {
    pub members: Vec<(Binder, NodeId)>,
    pub is_recursive: bool,
}

/// The components of the `letrec` that binds `values` from `first` on, each before its users.
pub fn components(core: &Core, first: Binder, values: &[NodeId]) -> Vec<Component> {
    let uses: Vec<_> =
        values.iter().map(|&value| mentions(core, value, first, values.len())).collect();
    // A member's `lowest` is the lowest place in `open` that it is known to reach.
    let mut lowest: Vec<Option<usize>> = vec![None; values.len()];
    let (mut open, mut components) = (Vec::new(), Vec::new());
    for start in 0..values.len() {
        let mut path = Vec::new();
        let mut entering = lowest[start].is_none().then_some(start);
        loop {
            if let Some(member) = entering.take() {
                lowest[member] = Some(open.len());
                path.push((member, open.len(), uses[member].iter().peekable()));
                open.push(member);
            }
            let Some((member, place, edges)) = path.last_mut() else { break };
            if let Some(&&used) = edges.peek() {
                if lowest[used].is_none() {
                    entering = Some(used);
                } else {
                    lowest[*member] = lowest[*member].min(lowest[used]);
                    edges.next();
                }
                continue;
            }
            if lowest[*member] == Some(*place) {
                let mut members = open.split_off(*place);
                members.sort_unstable();
                members.iter().for_each(|&done| lowest[done] = Some(usize::MAX));
                components.push(Component {
                    is_recursive: members.len() > 1 || uses[*member].contains(member),
                    members: members
                        .iter()
                        .map(|&at| (Binder(first.0 + at as u32), values[at]))
                        .collect(),
                });
            }
            path.pop();
        }
    }
    components
}

/// Which of the `count` binders from `first` on occur in `value`.
fn mentions(core: &Core, value: NodeId, first: Binder, count: usize) -> Vec<usize> {
    let (mut found, mut pending) = (Vec::new(), vec![value]);
    while let Some(id) = pending.pop() {
        match core.node(id) {
            Node::Var(binder) => {
                found.extend(binder.index().checked_sub(first.index()).filter(|&at| at < count))
            }
            _ => pending.extend(core.children(id)),
        }
    }
    found
}
