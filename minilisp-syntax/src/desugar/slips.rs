//! The mistakes of an untyped submission, which fail only the tests that reach them.
//!
//! Such a *slip* becomes an `Unbound` node at the mistake's place, so a run that gets there ends in
//! Lookup-Miss, and the marker finds the mistake by that place. Where one expression cannot stand for
//! the mistake, the front end marks its whole definition as faulty, and each use of that is a slip.

use super::bindings::Binding;
use super::names::FAULTY;
use super::patterns::Closing;
use super::{Desugared, Desugarer};
use crate::ast::{Binder, Node, NodeId};
use crate::diagnostic::Diagnostic;
use crate::source::Span;

/// The name in a slip's node. No program can write it.
pub const SLIP: &str = "mistake'";

/// A definition in an untyped submission whose value is computed when the submission loads.
#[derive(Clone, Copy)]
pub struct SubmittedValue {
    pub definition: Span,
    /// All that follows it in the core.
    pub rest: NodeId,
}

impl Desugared {
    /// Puts a slip in the place of a name.
    pub fn make_slip(&mut self, name: NodeId, mistake: Diagnostic) {
        let core = &mut self.core;
        core.nodes[name.index()] = Node::Unbound(Binder(core.names.len() as u32));
        core.names.push(SLIP.into());
        self.slips.push(mistake);
    }
}

impl Desugarer<'_> {
    pub(super) fn slip(&mut self, mistake: Diagnostic) {
        self.slip_at(mistake.span);
        self.out.slips.push(mistake);
    }

    /// For a mistake that is already known.
    pub(super) fn slip_at(&mut self, place: Span) {
        let binder = self.new_binder(SLIP.into());
        self.leaf(Node::Unbound(binder), place);
    }

    /// Binds the names of a definition that is left out for the mistake at `place`.
    pub(super) fn bind_faulty(
        &mut self,
        binding: &Binding<'_>,
        place: Span,
        closing: &mut Closing,
    ) {
        for symbol in self.names_in(binding.pattern) {
            self.faults.insert(symbol, place);
            self.bind(symbol, FAULTY, closing);
        }
    }
}
