//! A copying collector, after Cheney. It frees cycles, never recurses, and measures exactly
//! what the current run can reach.

use super::heap::{External, Header, Kind};
use super::word::Word;
use super::{RUNTIME, State};
use crate::api::Error;

const WORD: usize = size_of::<Word>();

/// The words that may be allocated between two collections, at least: half a megabyte, so that
/// both halves of a small heap stay in the processor's cache.
pub const LEAST_ALLOWANCE: usize = 1 << 16;

/// Up to this many live words, memory is traded for fewer collections.
const SMALL_HEAP: usize = 1 << 19;

struct Copier<'a> {
    from: &'a mut [Word],
    to: Vec<Word>,
    scanned: usize,
    old_externals: &'a mut [External],
    externals: Vec<External>,
    external_bytes: usize,
    live_units: Vec<bool>,
}

impl Copier<'_> {
    #[inline]
    fn forward(&mut self, word: Word) -> Word {
        if !word.is_in_heap() {
            return word;
        }
        let (old, new) = (word.address(), self.to.len());
        let first = self.from[old];
        if let Some(moved) = first.as_indirect() {
            return word.moved_to(moved);
        }
        if word.as_pair().is_some() {
            self.to.extend([first, self.from[old + 1]]);
        } else {
            self.copy_object(old, Header::from_word(first));
        }
        self.from[old] = Word::indirect(new);
        word.moved_to(new)
    }

    fn copy_object(&mut self, old: usize, header: Header) {
        self.to.extend_from_slice(&self.from[old..=old + header.fields()]);
        if header.refers_to_unit() {
            self.live_units[header.extra() as usize] = true;
        } else if header.is(Kind::BigInt) || header.is(Kind::Host) {
            let last = self.to.len() - 1;
            let external = std::mem::replace(
                &mut self.old_externals[self.to[last].bits() as usize],
                External::Moved,
            );
            self.to[last] = Word::from_bits(self.externals.len() as u64);
            self.external_bytes += external.bytes();
            self.externals.push(external);
        }
    }

    /// Copies all that `roots` reach, and gives the bytes copied so far. Headers look like
    /// integers, so the scan need not know where an object starts.
    fn trace<'w>(&mut self, roots: impl IntoIterator<Item = &'w mut Word>) -> usize {
        roots.into_iter().for_each(|root| *root = self.forward(*root));
        let mut scanned = self.scanned;
        while let Some(&word) = self.to.get(scanned) {
            if word.is_in_heap() {
                self.to[scanned] = self.forward(word);
            }
            scanned += 1;
        }
        self.scanned = scanned;
        self.to.len() * WORD + self.external_bytes
    }
}

impl State {
    /// The bytes that the engine's stacks hold, up to `top`.
    pub fn stack_bytes(&self, top: usize) -> usize {
        top * WORD + size_of_val(&self.frames[..])
    }

    /// Collects, with the stack up to `top` as the run's roots, and applies the memory limit.
    pub fn collect_within_limit(&mut self, top: usize) -> Result<(), Error> {
        self.collect(top);
        let outcome = self.budget.check_memory(self.run_bytes + self.stack_bytes(top));
        if outcome.is_err() {
            // Whatever runs next looks again, so that an interpreter cannot creep past its limit.
            self.heap.threshold = 0;
        }
        outcome
    }

    pub fn collect(&mut self, top: usize) {
        let (mut from, mut old_externals) =
            (std::mem::take(&mut self.heap.words), std::mem::take(&mut self.heap.externals));
        let mut copier = Copier {
            from: &mut from,
            to: std::mem::take(&mut self.spare),
            scanned: 0,
            old_externals: &mut old_externals,
            externals: Vec::new(),
            external_bytes: 0,
            live_units: vec![false; self.code.unit_slots()],
        };
        // What is left above the top would dangle, and a later top may take it in.
        self.stack.truncate(top);
        let live_bytes = RUNTIME.with(|runtime| {
            let (roots, owner) = (&mut runtime.roots.borrow_mut().slots, self.budget.owner);
            let is_owned = |root_owner| owner.is_some() && root_owner == owner;
            let owned =
                roots.iter_mut().filter(|root| is_owned(root.owner)).map(|root| &mut root.word);
            self.run_bytes = copier.trace(self.stack.iter_mut().chain(owned));
            let others =
                roots.iter_mut().filter(|root| !is_owned(root.owner)).map(|root| &mut root.word);
            copier.trace(others.chain([&mut self.heap.history.end]))
        });
        let Copier { to, externals, live_units, .. } = copier;
        (self.heap.words, self.heap.externals) = (to, externals);
        let code_bytes = self.code.sweep(live_units, &self.frames);
        // Dropping a Rust function runs the user's code, which has to wait until the state is free.
        self.dead.extend(
            old_externals.into_iter().filter(|external| matches!(external, External::Host(_))),
        );

        let live = (live_bytes + code_bytes + self.stack_bytes(top)) / WORD;
        let headroom =
            self.budget.max_memory.saturating_sub(self.run_bytes + self.stack_bytes(top)) / WORD;
        let wanted = LEAST_ALLOWANCE.max(live + 3 * live.min(SMALL_HEAP) / 2);
        let allowance = if self.collects_often {
            live / 8 + 8
        } else {
            wanted.min(headroom.max(live / 4).max(256))
        };
        self.heap.threshold = self.heap.words.len() + allowance;
        if from.capacity() <= 8 * SMALL_HEAP {
            from.clear();
            self.spare = from;
        }
        if self.stack.capacity() > SMALL_HEAP.max(4 * top) {
            self.stack.shrink_to(2 * top);
            self.frames.shrink_to(2 * self.frames.len());
        }
        self.stack.resize(top + self.code.margin(), Word::ZERO);
    }

    /// Whether a heap that nothing points into holds enough to be worth freeing at once.
    pub(super) fn has_much_to_free(&self) -> bool {
        !self.heap.externals.is_empty() || self.heap.words.len().max(self.stack.len()) > SMALL_HEAP
    }

    /// Makes sure that a run is measured before it can be far past its memory limit.
    pub(super) fn expect_memory_limit(&mut self) {
        let allowed = self.heap.words.len().saturating_add(self.budget.max_memory / WORD);
        self.heap.threshold = self.heap.threshold.min(allowed);
    }
}
