//! When to collect, and how much: the young objects often, and the whole heap only once it has
//! doubled. [`super::memory_limit`] also collects, to measure what a run can reach.

use super::State;
use super::memory_limit::Account;
use crate::heap::compaction::{Compaction, Extent, Scratch};
use crate::heap::value::with_roots;
use crate::heap::word::Word;
use crate::heap::{External, NURSERY};
use crate::settings::SettingsFactory;

const WORD: usize = size_of::<Word>();

/// Up to this many bytes, collecting everything costs little more than collecting the young.
const TINY_HEAP: usize = 1 << 17;

/// The bytes that a thread may keep between runs without using them.
const SLACK: usize = 4 << 20;

pub struct Collector {
    scratch: Scratch,
    pub(super) account: Account,
    /// All that was alive at the last full collection.
    live_bytes: usize,
    allocated_since_full: usize,
    /// The thread's memory after the last collection between runs.
    resting_bytes: usize,
    /// Something old has been dropped that should be freed soon, when a full collection was too costly.
    pub owes_collection: bool,
    /// For tests: collect after every few words.
    pub collects_often: bool,
    pub collections: u64,
    /// To drop these runs the user's code, which must wait until the thread's state is free.
    pub(super) dead: Vec<Dead>,
}

#[expect(dead_code, reason = "they are only held until they can be dropped")]
pub(super) enum Dead {
    External(External),
    /// Its closure may have captured anything.
    Settings(SettingsFactory),
}

impl Collector {
    pub const fn new() -> Self {
        Self {
            scratch: Scratch::new(),
            account: Account::new(),
            live_bytes: 0,
            allocated_since_full: 0,
            resting_bytes: 0,
            owes_collection: false,
            collects_often: false,
            collections: 0,
            dead: Vec::new(),
        }
    }
}

impl State {
    /// All that only a full collection can free.
    #[inline]
    fn old_bytes(&self) -> usize {
        self.heap.old.bytes + self.code.weight() + self.heap.layouts.bytes
    }

    pub fn extent_due(&self) -> Extent {
        let Collector { live_bytes, allocated_since_full, collects_often, .. } = self.collector;
        let old_bytes = self.old_bytes();
        let is_due = if collects_often {
            allocated_since_full > old_bytes
        } else {
            // A heap that is near the limit is collected when it gets there.
            let waits = (self.budget.max_memory / 3..self.budget.max_memory).contains(&old_bytes);
            // Old garbage goes in time, even in a program that makes no more of it.
            let is_stale = allocated_since_full / 64 > old_bytes;
            old_bytes <= TINY_HEAP || (old_bytes > 2 * live_bytes && !waits) || is_stale
        };
        if is_due { Extent::Full } else { Extent::Young }
    }

    /// Collects without applying the memory limit. If it looks at the whole heap, it gives the bytes that
    /// the run can reach there.
    pub fn collect(&mut self, top: usize, extent: Extent) -> usize {
        let reached = self.free_garbage(top, extent);
        if extent != Extent::Young {
            self.collector.account.note_unsure(self.heap.old.bytes, reached);
        }
        self.plan_next_collection(top, extent, 0);
        reached
    }

    /// The first half of a collection, which gives what [`Self::collect`] does.
    pub(super) fn free_garbage(&mut self, top: usize, extent: Extent) -> usize {
        self.collector.allocated_since_full += (self.heap.words.len() - self.heap.old.words) * WORD
            + self.heap.text.len()
            - self.heap.old.text;
        self.collector.collections += 1;
        // What is left above the top would dangle, and a later top may take it in.
        self.stack.truncate(top);
        if extent != Extent::Young {
            self.clear_dead_registers();
        }
        let reached = self.compact(extent);
        if extent != Extent::Young {
            self.collector.live_bytes = self.old_bytes();
            self.collector.allocated_since_full = 0;
            self.collector.owes_collection = false;
        }
        reached
    }

    /// The second half. The heap keeps room for `expected_words`, even if fewer are alive.
    pub(super) fn plan_next_collection(
        &mut self,
        top: usize,
        extent: Extent,
        expected_words: usize,
    ) {
        let headroom = self.settle_account(top) / WORD;
        // Every collection visits all the roots, so with many of them there must be few.
        let roots = self.stack.len() + with_roots(|roots| roots.slots.len());
        let allowance = if self.collector.collects_often {
            (self.heap.words.len() + roots) / 16 + 8
        } else {
            NURSERY.max(2 * roots).min(headroom.max(256))
        };
        self.heap.threshold = self.heap.words.len() + allowance;
        if extent != Extent::Young {
            self.return_unused_memory(top, expected_words);
        }
        self.stack.resize(top + self.code.margin(), Word::ZERO);
    }

    /// Whether a full collection would mostly go through what is not the run's, and free little.
    pub(super) fn is_mostly_foreign(&self) -> bool {
        let live_bytes = self.collector.live_bytes;
        live_bytes > TINY_HEAP.max(self.budget.max_memory.saturating_mul(4))
            && self.old_bytes() < live_bytes + live_bytes / 4
    }

    /// The bytes that the run can reach, found without moving anything. It follows [`Self::free_garbage`].
    pub(super) fn measure_run(&mut self) -> usize {
        self.clear_dead_registers();
        let mut marking = Compaction::measuring(&mut self.heap, &mut self.collector.scratch);
        marking.keep_layouts(self.code.layouts());
        self.stack.iter().skip(self.budget.floor.top).for_each(|&word| marking.mark(word));
        with_roots(|roots| {
            let owned = roots.slots.iter().filter(|root| root.is_owned_by(self.budget.owner));
            owned.for_each(|root| marking.mark(root.word));
        });
        marking.into_marked_bytes()
    }

    fn clear_dead_registers(&mut self) {
        for frame in &self.frames {
            let Some((_, site)) = self.code.site(frame.site as usize) else { continue };
            let registers =
                self.stack.iter_mut().skip(frame.base as usize).zip(0..site.live.min(u64::BITS));
            registers
                .filter(|&(_, register)| site.is_dead(register))
                .for_each(|(register, _)| *register = Word::ZERO);
        }
    }

    /// Gives the bytes that were marked from the run's own roots.
    fn compact(&mut self, extent: Extent) -> usize {
        let (heap, scratch) = (&mut self.heap, &mut self.collector.scratch);
        let mut compaction = match extent {
            Extent::Young => Compaction::young(heap, scratch),
            _ => Compaction::full(heap, scratch, self.code.unit_slots()),
        };
        let is_young = extent == Extent::Young;
        if !is_young {
            compaction.keep_layouts(self.code.layouts());
        }
        let (outer, own) = self.stack.split_at(self.budget.floor.top.min(self.stack.len()));
        own.iter().for_each(|&word| compaction.mark(word));
        let run_bytes = with_roots(|roots| {
            let (roots, owner) = (&mut roots.slots, self.budget.owner);
            let heavy = SLACK.max(self.collector.resting_bytes / 4);
            let mut mark_roots = |compaction: &mut Compaction<'_>, are_owned| {
                for root in roots.iter_mut().filter(|root| root.is_owned_by(owner) == are_owned) {
                    let (before, handles_before) =
                        (compaction.marked_bytes, compaction.marked_handles);
                    compaction.mark(root.word);
                    if compaction.marked_handles > handles_before {
                        root.on_drop = root.on_drop.max(Some(Extent::Young));
                    }
                    if extent == Extent::AtRest && compaction.marked_bytes - before > heavy {
                        root.on_drop = Some(Extent::Full);
                    }
                }
            };
            mark_roots(&mut compaction, true);
            let run_bytes = compaction.marked_bytes;
            mark_roots(&mut compaction, false);
            outer.iter().for_each(|&word| compaction.mark(word));
            self.code.for_each_literal(is_young, |&mut word| compaction.mark(word));
            self.collector.dead.extend(compaction.compact().into_iter().map(Dead::External));
            roots.iter_mut().for_each(|root| root.word = compaction.relocate(root.word));
            run_bytes
        });
        self.stack.iter_mut().for_each(|word| *word = compaction.relocate(*word));
        self.code.for_each_literal(is_young, |word| *word = compaction.relocate(*word));
        let has_promoted = compaction.promotes();
        if !is_young {
            let live_units = compaction.live_units;
            let running = self.frames.iter().map(|frame| frame.site as usize);
            self.collector
                .dead
                .extend(self.code.sweep(live_units, running).into_iter().map(Dead::Settings));
        }
        if has_promoted {
            self.code.age_literals();
        }
        run_bytes
    }

    fn return_unused_memory(&mut self, top: usize, expected_words: usize) {
        fn shrink<T>(vector: &mut Vec<T>, needed: usize) {
            if vector.capacity() > (SLACK / 2 / size_of::<T>()).max(3 * needed) {
                vector.shrink_to(needed);
            }
        }
        if self.heap.text.capacity() > SLACK.max(3 * self.heap.text.len()) / 2 {
            self.heap.text.shrink_to_fit();
            self.collector.scratch = Scratch::new();
        }
        if self.heap.words.capacity() > SLACK / WORD {
            self.collector.scratch = Scratch::new();
        }
        let (externals, frames, handlers) =
            (self.heap.externals.len(), self.frames.len(), self.handlers.len());
        shrink(&mut self.heap.words, self.heap.threshold.max(expected_words));
        shrink(&mut self.heap.externals, externals);
        shrink(&mut self.heap.remembered, 0);
        shrink(&mut self.stack, top);
        shrink(&mut self.frames, frames);
        shrink(&mut self.handlers, handlers);
    }

    /// Gives back the room that a state does not use, since thousands of them may be at rest.
    pub fn trim(&mut self, spare_words: usize) {
        fn shrink<T>(vector: &mut Vec<T>) {
            if vector.capacity() - vector.len() > vector.len().max(2048 / size_of::<T>()) {
                vector.shrink_to_fit();
            }
        }
        self.collector.scratch = Scratch::new();
        if self.heap.text.capacity() > 2 * self.heap.text.len() + 1024 {
            self.heap.text.shrink_to_fit();
        }
        let words = &mut self.heap.words;
        // A large heap keeps the room that it has grown by, or it would be copied again and again.
        let spare_words = if words.len() > 8 * spare_words { words.len() } else { spare_words };
        words.shrink_to(words.len() + spare_words);
        shrink(&mut self.heap.externals);
        shrink(&mut self.heap.remembered);
        shrink(&mut self.stack);
        shrink(&mut self.frames);
        shrink(&mut self.handlers);
    }

    /// The Rust functions and handles that have died, for a state that is not the thread's.
    pub fn take_dead(&mut self) -> Option<impl Sized + use<>> {
        (!self.collector.dead.is_empty()).then(|| std::mem::take(&mut self.collector.dead))
    }

    /// About all the memory that the thread holds for MiniLisp.
    #[inline]
    fn footprint(&self) -> usize {
        (self.heap.words.capacity() + self.stack.capacity()) * WORD
            + self.heap.text.capacity()
            + (self.old_bytes() - self.heap.old.words * WORD - self.heap.old.text)
    }

    /// Whether the last run has left so much behind that it paid for a collection.
    #[inline]
    pub(super) fn has_grown(&self) -> bool {
        self.footprint() > self.collector.resting_bytes / 2 * 3 + SLACK
    }

    /// Whether a heap that nothing points into holds enough to be worth freeing at once.
    #[inline]
    pub(super) fn has_much_to_free(&self) -> bool {
        !self.heap.externals.is_empty() || self.heap.words.len() > SLACK / WORD
    }

    /// Counts so many bytes of other work towards the cost of a full collection.
    pub fn pay_for_collection(&mut self, bytes: usize) {
        self.collector.allocated_since_full =
            self.collector.allocated_since_full.saturating_add(bytes);
    }

    pub fn can_afford_full(&self) -> bool {
        self.heap.old.bytes <= (SLACK / 4).saturating_add(self.collector.allocated_since_full)
    }

    /// Notes that so many bytes of data and code have become garbage, and says whether to free them now.
    pub(super) fn expect_garbage(&mut self, bytes: usize) -> bool {
        self.pay_for_collection(bytes.saturating_mul(4));
        self.old_bytes() <= TINY_HEAP.saturating_add(self.collector.allocated_since_full)
    }

    /// Collects between runs. Asked for the young, it goes on to the rest if no Rust function has died,
    /// and the rest is small or recent allocation has paid for it.
    pub(super) fn collect_at_rest(&mut self, extent: Extent) {
        if extent == Extent::Young {
            if self.heap.externals.len() > self.heap.old.externals {
                self.collect(self.top, extent);
                if !self.collector.dead.is_empty() {
                    return;
                }
            }
            if !self.can_afford_full() {
                self.collector.owes_collection = true;
                return;
            }
        }
        if extent != Extent::Young {
            self.code.forget_literals();
        }
        self.collect(self.top, if extent == Extent::Young { Extent::Full } else { extent });
        self.collector.resting_bytes = self.footprint();
    }
}
