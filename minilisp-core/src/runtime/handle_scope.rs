//! Drops the handles of a call when it ends. A handle may hold a lock or a transaction, so it
//! cannot wait for the heap to fill.

use super::{State, is_nested, with_state};
use crate::heap::compaction::Extent;

/// When this is dropped, so is each handle that has entered the heap since it was made, unless
/// something still holds it.
pub struct HandleScope {
    handles_made: u64,
    handle_promotions: u64,
    collections: u64,
    /// Inside a run it leaves the work to that run's scope, since a callback may be called very often.
    is_callback: bool,
}

impl HandleScope {
    #[inline]
    pub fn open() -> Self {
        with_state(|state| Self::new(state, false))
    }

    /// For a call of a function that Rust holds.
    #[inline]
    pub fn for_callback(state: &State) -> Self {
        Self::new(state, true)
    }

    #[inline]
    fn new(state: &State, is_callback: bool) -> Self {
        Self {
            handles_made: state.heap.handles_made,
            handle_promotions: state.heap.handle_promotions,
            collections: state.collector.collections,
            is_callback,
        }
    }

    #[cold]
    fn free_handles(&self) {
        if self.is_callback && is_nested() {
            return;
        }
        with_state(|state| {
            // A collection on the way may have made them old, or a cell of the call that holds one.
            let has_collected = state.collector.collections != self.collections;
            let may_be_held_by_old = has_collected && !state.heap.remembered.is_empty();
            let may_be_old = state.heap.handle_promotions != self.handle_promotions;
            state.collect(
                state.top,
                if may_be_old || may_be_held_by_old { Extent::Full } else { Extent::Young },
            );
        });
    }
}

impl Drop for HandleScope {
    #[inline]
    fn drop(&mut self) {
        if with_state(|state| state.heap.handles_made) != self.handles_made {
            self.free_handles();
        }
    }
}
