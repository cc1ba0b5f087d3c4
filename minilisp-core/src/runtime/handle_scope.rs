//! Drops the handles of a call when it ends. A handle may hold a lock or a transaction, so it
//! cannot wait for the heap to fill.

use super::{State, with_state};
use crate::heap::compaction::Extent;

/// When this is dropped, so is each handle that has entered the heap since it was made, unless
/// something still holds it.
pub struct HandleScope {
    handles_made: u64,
    collections: u64,
}

impl HandleScope {
    #[inline]
    pub fn open() -> Self {
        with_state(|state| Self {
            handles_made: state.heap.handles_made,
            collections: state.collector.collections,
        })
    }

    fn free_handles(&self, state: &mut State) {
        // A collection on the way may have made them old.
        let are_young = state.collector.collections == self.collections;
        state.collect(state.top, if are_young { Extent::Young } else { Extent::Full });
    }
}

impl Drop for HandleScope {
    #[inline]
    fn drop(&mut self) {
        with_state(|state| {
            if state.heap.handles_made != self.handles_made {
                self.free_handles(state);
            }
        });
    }
}
