//! Where the nodes of an optimised core come from, so that an error can speak of the program as
//! it was written.

use minilisp_syntax::ast::NodeId;

#[derive(Clone, Copy, PartialEq)]
pub struct CallId(u32);

/// A node of the unit's own core, and the innermost inlined call that this copy of it is in.
#[derive(Clone, Copy)]
pub struct Origin {
    pub node: NodeId,
    pub call: Option<CallId>,
}

/// Empty for code that is not optimised.
#[derive(Default)]
pub struct Inlining {
    calls: Vec<Origin>,
    /// One for each node of the optimised core.
    pub origins: Vec<Origin>,
}

impl Inlining {
    pub fn add_call(&mut self, call: Origin) -> CallId {
        self.calls.push(call);
        CallId(self.calls.len() as u32 - 1)
    }

    /// The node that one was copied from, and then the inlined calls that it is in, from the inside out.
    pub fn outwards(&self, node: NodeId) -> impl Iterator<Item = NodeId> {
        let own = self.origins.get(node.index()).copied().unwrap_or(Origin { node, call: None });
        std::iter::successors(Some(own), |inner| Some(self.calls[inner.call?.0 as usize]))
            .map(|inner| inner.node)
    }
}
