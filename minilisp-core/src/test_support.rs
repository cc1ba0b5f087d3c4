//! What only our own tests need: a look at the collector and at the runs.

use crate::heap::compaction::Extent;
use crate::runtime::with_state;

/// Makes this thread collect after every few words, to shake out a missing root.
pub fn collect_often(is_on: bool) {
    with_state(|state| {
        state.collector.collects_often = is_on;
        state.collect(state.top, Extent::Full);
    });
}

/// The bytes of this thread's heap that are in use, after a collection.
pub fn live_bytes() -> usize {
    with_state(|state| {
        state.collect(state.top, Extent::Full);
        state.heap.bytes()
    })
}

/// How often this thread has started an evaluator. Native code starts none.
pub fn runs_started() -> u64 {
    with_state(|state| state.runs_started)
}
