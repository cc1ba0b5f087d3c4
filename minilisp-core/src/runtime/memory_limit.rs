//! The memory limit: what a run can reach in the heap, and has on its stacks.
//!
//! Only an evaluator knows a run's roots, so only it can measure the run and end it. Every other collection
//! keeps an upper bound, and an evaluator asks [`State::is_check_due`] whenever it takes in a value from Rust.

use super::State;
use crate::error::Error;
use crate::heap::NURSERY;
use crate::heap::compaction::Extent;
use crate::heap::word::Word;

const WORD: usize = size_of::<Word>();

/// What is known about the memory of the run in progress.
pub struct Account {
    /// What it could reach in the heap at the last collection, at most.
    run_bytes: usize,
    /// The part of the old objects that is not the run's, at least.
    foreign_bytes: usize,
    /// Its memory with its stacks, when it was last measured.
    measured_bytes: usize,
    /// What it may reach besides its limit.
    excused_bytes: usize,
}

impl Account {
    pub const fn new() -> Self {
        Self { run_bytes: 0, foreign_bytes: 0, measured_bytes: 0, excused_bytes: 0 }
    }

    /// After a full collection outside an evaluator. What only Rust holds then may be on its way to the run.
    pub(super) fn note_unsure(&mut self, old_bytes: usize, reached: usize) {
        self.foreign_bytes = self.foreign_bytes.min(old_bytes - reached);
    }
}

impl State {
    /// The bytes that the run has on the engine's stacks, up to `top`.
    fn stack_bytes(&self, top: usize) -> usize {
        top.saturating_sub(self.budget.floor.top) * WORD + size_of_val(self.pending_calls())
    }

    /// A run near its limit may grow by an eighth before it is measured again. Otherwise it
    /// could spend all its time being measured.
    fn tolerated_bytes(&self) -> usize {
        self.budget.max_memory.max(self.collector.account.measured_bytes / 8 * 9)
    }

    #[inline]
    pub fn may_be_past_limit(&self, top: usize) -> bool {
        self.collector.account.run_bytes + self.stack_bytes(top) > self.tolerated_bytes()
    }

    /// Whether an evaluator must [collect](Self::collect_within_limit) before it goes on.
    #[inline]
    pub fn is_check_due(&self) -> bool {
        let run_bytes = self.collector.account.run_bytes;
        self.heap.is_full()
            || (run_bytes > self.budget.max_memory && run_bytes > self.tolerated_bytes())
    }

    /// Collects, with the stack up to `top` as the run's roots, and applies the memory limit.
    pub fn collect_within_limit(&mut self, top: usize) -> Result<(), Error> {
        let wanted = std::mem::take(&mut self.heap.wanted);
        // A run that has just filled so much is likely to again, and fresh pages are slow.
        let expected_words = self.heap.words.len();
        let mut extent = self.extent_due();
        let mut reached = None;
        if extent == Extent::Young {
            self.free_garbage(top, extent);
            self.settle_account(top);
            if wanted > self.heap.room || self.may_be_past_limit(top) {
                if self.is_mostly_foreign() {
                    reached = Some(self.measure_run());
                } else {
                    extent = Extent::Full;
                }
            }
        }
        if extent == Extent::Full {
            reached = Some(self.free_garbage(top, extent));
        }
        if let Some(reached) = reached {
            let reached = reached.saturating_sub(self.collector.account.excused_bytes);
            self.collector.account.foreign_bytes = self.heap.old.bytes.saturating_sub(reached);
            self.collector.account.measured_bytes = reached + self.stack_bytes(top);
        }
        self.plan_next_collection(top, extent, expected_words);
        let account = &mut self.collector.account;
        if reached.is_some()
            && account.measured_bytes.saturating_add(wanted) > self.budget.max_memory
        {
            // Whatever runs next looks again, so that an interpreter cannot creep past its limit.
            self.heap.threshold = 0;
            account.measured_bytes = 0;
            return Err(self.budget.out_of_memory());
        }
        self.heap.room = self.heap.room.max(wanted);
        self.budget.check_interrupts()
    }

    /// Follows each collection. Gives the bytes that may be allocated before the run needs another look.
    pub(super) fn settle_account(&mut self, top: usize) -> usize {
        let account = &mut self.collector.account;
        account.run_bytes = self.heap.old.bytes.saturating_sub(account.foreign_bytes);
        let used = account.run_bytes + self.stack_bytes(top);
        self.heap.room = self.budget.max_memory.saturating_sub(used);
        self.tolerated_bytes().saturating_sub(used).max(used / 16)
    }

    /// For a state that lasts from run to run, and has `live_bytes`, of which `excused_bytes` do not count.
    pub fn expect_lasting_memory(&mut self, live_bytes: usize, excused_bytes: usize) {
        const LEAST_ROOM: usize = 32;
        let counted_bytes = live_bytes.saturating_sub(excused_bytes);
        let room = self.budget.max_memory.saturating_sub(counted_bytes / 2) / 4 / WORD;
        self.heap.threshold = self.heap.words.len() + room.clamp(LEAST_ROOM, NURSERY);
        self.expect_memory_limit();
        self.collector.account.run_bytes = 0;
        self.collector.account.excused_bytes = excused_bytes;
    }

    /// Makes sure that a run is measured before it can be far past its memory limit.
    pub(super) fn expect_memory_limit(&mut self) {
        let max_memory = self.budget.max_memory;
        let allowed = self.heap.words.len().saturating_add(max_memory / WORD);
        self.heap.threshold = self.heap.threshold.min(allowed);
        // The old objects may all be foreign, and finding that out for each run would be slow.
        self.heap.room = max_memory.saturating_sub(self.heap.old.bytes).max(max_memory / 8);
        self.collector.account.foreign_bytes = 0;
        self.collector.account.measured_bytes = 0;
    }

    /// For a run that goes on after an inner one has collected. That has put off its next collection.
    pub(super) fn doubt_memory_limit(&mut self) {
        self.collector.account.run_bytes = self.heap.old.bytes;
    }
}
