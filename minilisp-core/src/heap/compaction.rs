//! Marks what is alive and slides it down, in place. So a collection needs little memory of its
//! own, and objects stay in the order of their age.

use super::layouts::LayoutId;
use super::word::Word;
use super::{External, Generation, Header, Heap, Holds};

const BLOCK: usize = u64::BITS as usize;

/// If a handle and little else survives a young collection, that stays young. Rust has mostly just been given the
/// handle, and will soon drop it.
pub const FEW_SURVIVORS: usize = 1024;

/// How much of the heap a collection looks at.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Extent {
    Young,
    Full,
    /// A full collection between runs, which also finds the values that hold much of the heap.
    AtRest,
}

/// The collector's working memory, kept from one collection to the next.
pub struct Scratch {
    /// One bit for each word, set if the word is part of something alive.
    marks: Vec<u64>,
    /// For each block of marks, where its first live word goes.
    destinations: Vec<usize>,
    unscanned: Vec<Word>,
    /// The fields that hold the index of a live external.
    external_fields: Vec<usize>,
    strings: Vec<Word>,
    text: String,
}

impl Scratch {
    pub const fn new() -> Self {
        Self {
            marks: Vec::new(),
            destinations: Vec::new(),
            unscanned: Vec::new(),
            external_fields: Vec::new(),
            strings: Vec::new(),
            text: String::new(),
        }
    }
}

/// One collection of all that is younger than `floor`: [`Self::mark`] each root, then
/// [`Self::compact`], and then [`Self::relocate`] each root.
pub struct Compaction<'a> {
    heap: &'a mut Heap,
    scratch: &'a mut Scratch,
    floor: Generation,
    is_young: bool,
    has_young_handles: bool,
    /// Nothing below this address moves.
    first_gap: usize,
    pub marked_bytes: usize,
    pub marked_handles: usize,
    /// For each unit, whether something alive refers to it. Empty unless the whole heap is marked.
    pub live_units: Vec<bool>,
    /// The same for each layout.
    live_layouts: Vec<bool>,
}

impl<'a> Compaction<'a> {
    /// Collects the whole heap.
    pub fn full(heap: &'a mut Heap, scratch: &'a mut Scratch, units: usize) -> Self {
        let has_young_handles =
            heap.externals[heap.old.externals..].iter().any(External::is_dropped_on_time);
        heap.remembered.clear();
        heap.old = Generation::NONE;
        Self { live_units: vec![false; units], has_young_handles, ..Self::measuring(heap, scratch) }
    }

    /// Collects what was made since the last collection.
    pub fn young(heap: &'a mut Heap, scratch: &'a mut Scratch) -> Self {
        heap.remembered.sort_unstable();
        heap.remembered.dedup();
        let mut compaction = Self { is_young: true, ..Self::above(heap.old, heap, scratch) };
        // Only a full collection frees layouts, so the new ones count as alive until then.
        compaction.floor.bytes += compaction.heap.layouts.bytes - compaction.floor.layouts;
        for index in 0..compaction.heap.remembered.len() {
            compaction.mark(compaction.heap.words[compaction.heap.remembered[index]]);
        }
        compaction
    }

    /// Only marks, in the whole heap. [`Self::into_marked_bytes`] ends it.
    pub fn measuring(heap: &'a mut Heap, scratch: &'a mut Scratch) -> Self {
        let live_layouts = heap.layouts.pinned();
        Self { live_layouts, ..Self::above(Generation::NONE, heap, scratch) }
    }

    /// Keeps the layouts of code, which do not count as data. It comes before any marking.
    pub fn keep_layouts(&mut self, layouts: impl Iterator<Item = LayoutId>) {
        layouts.for_each(|layout| self.live_layouts[layout.0 as usize] = true);
    }

    fn above(floor: Generation, heap: &'a mut Heap, scratch: &'a mut Scratch) -> Self {
        scratch.marks.clear();
        scratch.marks.resize((heap.words.len() - floor.words).div_ceil(BLOCK), 0);
        Self {
            heap,
            scratch,
            floor,
            is_young: false,
            has_young_handles: false,
            first_gap: 0,
            marked_bytes: 0,
            marked_handles: 0,
            live_units: Vec::new(),
            live_layouts: Vec::new(),
        }
    }

    pub fn into_marked_bytes(self) -> usize {
        self.scratch.strings.clear();
        self.scratch.external_fields.clear();
        self.marked_bytes
    }

    #[inline]
    pub fn mark(&mut self, root: Word) {
        if root.is_in_heap() && root.address() >= self.floor.words {
            self.mark_from(root);
        }
    }

    fn mark_from(&mut self, mut word: Word) {
        let (words, floor) = (&self.heap.words[..], self.floor.words);
        let Scratch { marks, unscanned, external_fields, strings, .. } = &mut *self.scratch;
        let is_young = |word: Word| word.is_in_heap() && word.address() >= floor;
        let mut marked_words = 0;
        loop {
            let at = word.address();
            if marks[(at - floor) / BLOCK] >> ((at - floor) % BLOCK) & 1 == 0 {
                if word.as_pair().is_some() {
                    match (at - floor) % BLOCK {
                        bit @ ..63 => marks[(at - floor) / BLOCK] |= 0b11 << bit,
                        _ => set_marks(marks, at - floor, 2),
                    }
                    marked_words += 2;
                    // Taking the item before the rest keeps `unscanned` short on a list.
                    match (words[at], words[at + 1]) {
                        (item, rest) if is_young(item) => {
                            if is_young(rest) {
                                unscanned.push(rest);
                            }
                            word = item;
                            continue;
                        }
                        (_, rest) if is_young(rest) => {
                            word = rest;
                            continue;
                        }
                        _ => {}
                    }
                } else {
                    let header = Header::from_word(words[at]);
                    let last = at + header.fields();
                    match ((at - floor) % BLOCK, 1 + header.fields()) {
                        (bit, length) if bit + length < BLOCK => {
                            marks[(at - floor) / BLOCK] |= ((1 << length) - 1) << bit
                        }
                        (_, length) => set_marks(marks, at - floor, length),
                    }
                    marked_words += 1 + header.fields();
                    let holds = header.traits().holds;
                    let fields = if holds == Holds::Text { &[] } else { &words[at + 1..last + 1] };
                    for &field in fields.iter().rev() {
                        if is_young(field) {
                            unscanned.push(field);
                        }
                    }
                    match holds {
                        Holds::Nothing => {}
                        Holds::Layout => {
                            if keep_alive(&mut self.live_layouts, header) {
                                self.marked_bytes +=
                                    self.heap.layouts.bytes_of(LayoutId(header.extra()));
                            }
                        }
                        Holds::Unit => _ = keep_alive(&mut self.live_units, header),
                        Holds::Text => {
                            strings.push(word);
                            self.marked_bytes += words[last].bits() as usize;
                        }
                        Holds::External => {
                            external_fields.push(last);
                            let external = &self.heap.externals[words[last].bits() as usize];
                            self.marked_handles += usize::from(external.is_dropped_on_time());
                            self.marked_bytes += external.bytes();
                        }
                    }
                }
            }
            let Some(next) = unscanned.pop() else { break };
            word = next;
        }
        self.marked_bytes += marked_words * size_of::<Word>();
    }

    /// Gives the Rust functions and handles that have died. Dropping one runs the user's code, which
    /// has to wait until the thread's state is free.
    pub fn compact(&mut self) -> Vec<External> {
        self.mark(self.heap.history.end);
        self.compact_text();
        let dead = self.sweep_externals();
        let Scratch { marks, destinations, .. } = &mut *self.scratch;
        let mut end = self.floor.words;
        destinations.clear();
        destinations.extend(marks.iter().map(|block| {
            end += block.count_ones() as usize;
            end - block.count_ones() as usize
        }));
        let whole = marks.iter().take_while(|&&block| block == u64::MAX).count();
        self.first_gap = self.floor.words + whole * BLOCK;

        // Headers look like integers, so this need not know where an object starts.
        let mut words = std::mem::take(&mut self.heap.words);
        if self.first_gap < words.len() {
            self.slide(&mut words, whole);
            self.heap.remembered.iter().for_each(|&at| words[at] = self.relocate(words[at]));
            self.heap.history.end = self.relocate(self.heap.history.end);
        }
        words.truncate(end);
        self.heap.words = words;
        if !self.is_young {
            self.heap.layouts.sweep(&self.live_layouts);
        }
        if self.promotes() {
            self.promote();
        }
        dead
    }

    /// Whether what has been marked becomes old.
    pub fn promotes(&self) -> bool {
        !self.is_young || self.marked_handles == 0 || self.marked_bytes > FEW_SURVIVORS
    }

    fn promote(&mut self) {
        if self.marked_handles > 0 && (self.is_young || self.has_young_handles) {
            self.heap.handle_promotions += 1;
        }
        self.heap.remembered.clear();
        self.heap.old = Generation {
            words: self.heap.words.len(),
            externals: self.heap.externals.len(),
            text: self.heap.text.len(),
            layouts: self.heap.layouts.bytes,
            bytes: self.floor.bytes + self.marked_bytes,
        };
    }

    /// The first `whole` blocks have no gap.
    fn slide(&self, words: &mut [Word], whole: usize) {
        for word in &mut words[self.floor.words..self.first_gap] {
            if word.is_in_heap() && word.address() >= self.first_gap {
                *word = self.relocate(*word);
            }
        }
        let mut to = self.first_gap;
        for (start, &block) in (self.first_gap..).step_by(BLOCK).zip(&self.scratch.marks[whole..]) {
            if block == u64::MAX {
                words.copy_within(start..start + BLOCK, to);
                for word in words[to..to + BLOCK].iter_mut().filter(|word| word.is_in_heap()) {
                    *word = self.relocate(*word);
                }
                to += BLOCK;
                continue;
            }
            let mut left = block;
            while left != 0 {
                words[to] = self.relocate(words[start + left.trailing_zeros() as usize]);
                (to, left) = (to + 1, left & (left - 1));
            }
        }
    }

    fn compact_text(&mut self) {
        let Scratch { strings, text, .. } = &mut *self.scratch;
        let range = |heap: &Heap, string| heap.text_range(string).unwrap_or_default();
        let live: usize = strings.iter().map(|&string| range(self.heap, string).len()).sum();
        if self.floor.text + live == self.heap.text.len() {
            return strings.clear();
        }
        self.heap.indices.forget_from(self.floor.text);
        text.reserve_exact(live);
        for string in strings.drain(..) {
            let start = Word::from_bits((self.floor.text + text.len()) as u64);
            text.push_str(&self.heap.text[range(self.heap, string)]);
            self.heap.words[string.address() + 1] = start;
        }
        self.heap.text.truncate(self.floor.text);
        self.heap.text.push_str(text);
        text.clear();
    }

    fn sweep_externals(&mut self) -> Vec<External> {
        let Heap { words, externals, .. } = &mut *self.heap;
        let mut young = externals.split_off(self.floor.externals);
        for field in self.scratch.external_fields.drain(..) {
            let index = words[field].bits() as usize - self.floor.externals;
            words[field] = Word::from_bits(externals.len() as u64);
            externals.push(std::mem::replace(&mut young[index], External::Moved));
        }
        young.retain(|external| match external {
            External::Host(_) | External::Handle(_) => true,
            External::BigInt(_) | External::Moved => false,
        });
        young
    }

    #[inline]
    pub fn relocate(&self, word: Word) -> Word {
        if !word.is_in_heap() || word.address() < self.first_gap {
            return word;
        }
        let offset = word.address() - self.floor.words;
        // Counting bits is slow on the processors that Rust assumes by default.
        let live_before = match self.scratch.marks[offset / BLOCK] {
            u64::MAX => offset % BLOCK,
            block => (block & !(u64::MAX << (offset % BLOCK))).count_ones() as usize,
        };
        word.moved_to(self.scratch.destinations[offset / BLOCK] + live_before)
    }
}

/// Marks the layout or the unit that a header names, and says whether that is news. A young collection has no
/// such marks.
#[inline]
fn keep_alive(marks: &mut [bool], header: Header) -> bool {
    marks.get_mut(header.extra() as usize).is_some_and(|is_live| !std::mem::replace(is_live, true))
}

#[inline]
fn set_marks(marks: &mut [u64], start: usize, length: usize) {
    let (mut at, end) = (start, start + length);
    while at < end {
        let count = (end - at).min(BLOCK - at % BLOCK);
        marks[at / BLOCK] |= u64::MAX >> (BLOCK - count) << (at % BLOCK);
        at += count;
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use dashu_int::IBig;
    use std::rc::Rc;

    /// Gives the roots in their new places, and the externals that have died.
    fn collect<const N: usize>(
        heap: &mut Heap,
        extent: Extent,
        roots: [Word; N],
    ) -> ([Word; N], Vec<External>) {
        let mut scratch = Scratch::new();
        let mut compaction = match extent {
            Extent::Young => Compaction::young(heap, &mut scratch),
            Extent::Full | Extent::AtRest => Compaction::full(heap, &mut scratch, 0),
        };
        roots.iter().for_each(|&root| compaction.mark(root));
        let dead = compaction.compact();
        (roots.map(|root| compaction.relocate(root)), dead)
    }

    #[test]
    fn what_is_alive_slides_down_with_its_text_and_its_externals() {
        let (mut heap, big) = (Heap::new(), IBig::from(u128::MAX));
        for keeps in [false, true] {
            let parts =
                [heap.string(if keeps { "kept" } else { "lost" }), heap.integer(big.clone())];
            let pair = heap.pair(parts[0], parts[1]);
            if keeps {
                let ([pair], _) = collect(&mut heap, Extent::Full, [pair]);
                let (text, integer) = heap.unpair(pair).unwrap();
                assert_eq!((heap.as_str(text), heap.as_big(integer)), (Some("kept"), Some(&big)));
            }
        }
        assert_eq!((heap.words.len(), &*heap.text, heap.externals.len()), (8, "kept", 1));
    }

    #[test]
    fn a_young_value_lives_on_in_an_old_reference() {
        let mut heap = Heap::new();
        let cell = heap.new_ref(Word::NIL);
        let ([cell], _) = collect(&mut heap, Extent::Full, [cell]);
        heap.string("garbage");
        let young = heap.string("young");
        heap.store(cell, young);
        collect(&mut heap, Extent::Young, []);
        assert_eq!((heap.as_str(heap.content(cell)), &*heap.text), (Some("young"), "young"));
    }

    #[test]
    fn a_cycle_dies_and_its_rust_function_is_handed_back_undropped() {
        let (mut heap, capture) = (Heap::new(), Rc::new(()));
        let held = capture.clone();
        let function = heap.new_host(
            1,
            crate::heap::functions::Host::local(Rc::new(move |arguments, _| {
                Ok((&held, arguments[0].clone()).1)
            })),
        );
        let cell = heap.new_ref(Word::NIL);
        let pair = heap.pair(function, cell);
        heap.store(cell, pair);
        let ([], dead) = collect(&mut heap, Extent::Full, []);
        assert_eq!((heap.words.len(), dead.len(), Rc::strong_count(&capture)), (0, 1, 2));
    }
}
