//! Values copied out of a thread's heap, so that any thread can have them without running the
//! program that made them.

mod graph;
mod parcel;

pub use parcel::Parcel;

use super::State;
use crate::heap::Kind;
use crate::heap::word::Word;
use graph::{Field, Graph};
use minilisp_syntax::collections::IndexedMap;
use std::sync::OnceLock;

/// One value without functions or references: what a splice holds.
pub struct FrozenData(Graph);

impl FrozenData {
    /// `None` if the value has a function or a reference in it.
    pub fn new(state: &State, value: Word) -> Option<Self> {
        Graph::copy(state, &[value], |_| None).filter(Graph::is_data).map(Self)
    }

    pub fn thaw(&self, state: &mut State) -> Word {
        self.0.thaw(state, Word::UNIT)[0]
    }
}

/// Definitions, with their functions, references and cycles.
///
/// What reaches a reference is *private*, and is thawed for each call. The rest is *shared*: a
/// thread thaws it once.
pub struct Frozen {
    /// Its outer fields are the Rust functions, and its roots all that the rest needs.
    shared: Graph,
    /// Its roots are the values that were frozen.
    private: Graph,
    /// The part of `private` that each value reaches.
    reached: Vec<OnceLock<Graph>>,
}

/// Whether all calls share the value of a delayed definition.
#[derive(Clone, Copy, PartialEq)]
pub enum Thunks {
    /// Lazy code has no effects, so no call can tell.
    Shared,
    /// The value may depend on the context of the call that forces it.
    Private,
}

impl Frozen {
    /// `None` if the values reach a Rust function that is not among `hosts`.
    pub fn new(state: &State, values: &[Word], hosts: &[Word], thunks: Thunks) -> Option<Self> {
        let numbers: IndexedMap<_, _> = hosts.iter().copied().zip(0..).collect();
        let whole = Graph::copy(state, values, |word| numbers.get(&word).copied())?;
        let is_private = whole.reaches_mutable(thunks == Thunks::Private);
        let (mut outlets, mut numbers) = (Vec::new(), IndexedMap::default());
        let mut outlet = |field: Field, key| {
            Field::Outer(*numbers.entry(key).or_insert_with(|| {
                outlets.push(field);
                outlets.len() - 1
            }))
        };
        let private = whole.extract(&whole.roots, |field| match field {
            Field::Inner(index) if !is_private[index] => outlet(field, 2 * index),
            Field::Outer(index) => outlet(field, 2 * index + 1),
            _ => field,
        });
        let reached = values.iter().map(|_| OnceLock::new()).collect();
        Some(Self { shared: whole.extract(&outlets, |field| field), private, reached })
    }

    /// Gives what [`Self::thaw`] needs on this thread. `hosts` are in the order of [`Self::new`].
    pub fn thaw_shared(&self, state: &mut State, hosts: &[Word]) -> Word {
        let hosts = state.heap.object(Kind::Internal, 0, hosts);
        let outlets = self.shared.thaw(state, hosts);
        state.heap.object(Kind::Internal, 0, &outlets)
    }

    /// All the values, with one set of references, as the fields of an object.
    pub fn thaw_all(&self, state: &mut State, shared: Word) -> Word {
        let values = self.private.thaw(state, shared);
        state.heap.object(Kind::Internal, 0, &values)
    }

    /// One of the values, with references of its own.
    #[inline]
    pub fn thaw(&self, state: &mut State, index: usize, shared: Word) -> Word {
        match self.private.roots[index] {
            Field::Immediate(word) => word,
            Field::Outer(outlet) => state.heap.field(shared, outlet),
            root => self.reached[index]
                .get_or_init(|| self.private.extract(&[root], |field| field))
                .thaw(state, shared)[0],
        }
    }
}
