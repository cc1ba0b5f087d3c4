//! The calls that the optimiser has inlined, so that an error can still name them.

use minilisp_syntax::ast::NodeId;
use minilisp_syntax::source::Span;

#[derive(Clone, Copy, PartialEq)]
pub struct CallId(u32);

pub struct InlinedCall {
    pub span: Span,
    /// A tail call is not pending while its function runs.
    pub is_tail: bool,
    pub outer: Option<CallId>,
}

#[derive(Default)]
pub struct Inlining {
    calls: Vec<InlinedCall>,
    /// The innermost call that each node of the optimised core is in.
    pub call_of_node: Vec<Option<CallId>>,
}

impl Inlining {
    pub fn add(&mut self, call: InlinedCall) -> CallId {
        self.calls.push(call);
        CallId(self.calls.len() as u32 - 1)
    }

    /// The calls that a node is in, from the inside out.
    pub fn calls_around(&self, node: NodeId) -> impl Iterator<Item = &InlinedCall> {
        let call = |id: CallId| &self.calls[id.0 as usize];
        let innermost = self.call_of_node.get(node.index()).copied().flatten();
        std::iter::successors(innermost.map(call), move |it| it.outer.map(call))
    }

    /// The user's expression to blame for a node with this span: itself, or for a node of the
    /// prelude the call that it was inlined for.
    pub fn blame(&self, node: NodeId, span: Span) -> Option<Span> {
        [span]
            .into_iter()
            .chain(self.calls_around(node).map(|it| it.span))
            .find(|it| !it.is_prelude())
    }
}
