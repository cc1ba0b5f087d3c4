//! The memory limit of an isolate that lasts from call to call.
//!
//! A call is stopped soon after it passes the limit, but keeps what it has stored by then. So that such calls cannot
//! add up, one that starts past the limit is on trial: it has the whole limit to work in, so that it can let go of
//! something, and its stores are undone if it leaves more than it found.

use super::heap::Isolate;
use super::stand_ins::Pin;
use crate::heap::compaction::Extent;

/// How a call is judged at its end.
pub enum Terms {
    WithinLimit,
    OnTrial { log: Pin, held_before: usize },
}

impl Terms {
    /// Prepares the isolate for a call.
    #[inline]
    pub fn begin(isolate: &mut Isolate, max_memory: usize) -> Self {
        isolate.wake(max_memory);
        let terms = if isolate.may_be_past_limit() {
            Self::begin_trial(isolate)
        } else {
            Self::WithinLimit
        };
        let excused_bytes = match terms {
            Self::WithinLimit => 0,
            Self::OnTrial { held_before, .. } => held_before,
        };
        isolate.state.expect_lasting_memory(isolate.live_bytes(), excused_bytes);
        terms
    }

    #[cold]
    fn begin_trial(isolate: &mut Isolate) -> Self {
        let held_before = isolate.measure_without_log();
        if !isolate.may_be_past_limit() {
            return Self::WithinLimit;
        }
        let log = isolate.state.heap.moment().log;
        Self::OnTrial { log: isolate.pin_uncounted(log), held_before }
    }

    /// Follows the call, however it has ended. Many small calls could pass the limit with no collection in any of
    /// them.
    #[inline]
    pub fn are_kept(self, isolate: &mut Isolate) -> bool {
        isolate.end_runs();
        match self {
            Self::WithinLimit if !isolate.may_be_past_limit() => true,
            Self::WithinLimit => {
                isolate.collect(Extent::Full);
                !isolate.may_be_past_limit()
            }
            Self::OnTrial { log, held_before } => end_trial(isolate, log, held_before),
        }
    }
}

#[cold]
fn end_trial(isolate: &mut Isolate, log: Pin, held_before: usize) -> bool {
    let has_grown = isolate.measure_without_log() > held_before;
    let log = isolate.unpin(log);
    if has_grown {
        isolate.state.heap.undo_since(log);
    }
    isolate.collect(Extent::Full);
    !has_grown
}
