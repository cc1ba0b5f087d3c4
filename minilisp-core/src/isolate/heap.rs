//! An isolate's memory: how it is made, entered and kept small.

use super::stand_ins::{Pin, Pressure, StandIns};
use crate::code::instruction::Op;
use crate::code::unit::Unit;
use crate::engine::make_literal;
use crate::heap::compaction::Extent;
use crate::heap::value::{Root, Roots, UniqueId, with_roots};
use crate::heap::word::Word;
use crate::heap::{External, Kind};
use crate::runtime::budget::Budget;
use crate::runtime::{State, with_state};
use std::collections::BTreeMap;
use std::sync::Arc;

/// The garbage that an isolate may keep while it is at rest.
const IDLE_GARBAGE: usize = 4 << 10;
const IDLE_WORDS: usize = IDLE_GARBAGE / size_of::<Word>();

/// While it holds handles of its own, each call pays for so much of a search for those that it has let go of.
const SEARCH_PER_CALL: usize = 64 << 10;

pub struct Isolate {
    pub id: UniqueId,
    pub state: State,
    roots: Roots,
    pub stand_ins: StandIns,
    /// What the last full collection found.
    live_bytes: usize,
    /// The heap's count of handles when it was last made sure that none of them is garbage, and the count of
    /// collections when that was last true.
    handles_made: u64,
    collections: u64,
    /// The handles and Rust functions of its script, and those that the last collection left.
    script_handles: usize,
    handles: usize,
    /// The bytes that calls have paid for since the last full collection.
    search_credit: usize,
}

/// The first root keeps the literals of the code.
const LITERALS: Pin = Pin(0);

/// Swaps an isolate's roots with the thread's until it is dropped.
struct Mounted<'a>(&'a mut Roots);

impl Drop for Mounted<'_> {
    #[inline]
    fn drop(&mut self) {
        with_roots(|roots| std::mem::swap(roots, self.0));
    }
}

impl Isolate {
    fn of(state: State, roots: Roots) -> Box<Self> {
        let (id, live_bytes, handles_made) =
            (UniqueId::fresh(), state.heap.old.bytes, state.heap.handles_made);
        let handles = count_handles(&state);
        let mut isolate = Box::new(Self {
            script_handles: handles,
            handles,
            search_credit: 0,
            id,
            state,
            roots,
            stand_ins: StandIns::default(),
            live_bytes,
            handles_made,
            collections: 0,
        });
        isolate.state.budget.owner = Some(id);
        isolate.roots.slots.iter_mut().for_each(|root| root.owner = root.owner.and(Some(id)));
        isolate
    }

    /// One to make [copies](Self::copy) of, which has a unit's code and what `fill` makes.
    pub fn model(unit: &Arc<Unit>, fill: impl FnOnce(&mut State) -> Word) -> (Box<Self>, Pin) {
        let mut model = Self::of(State::new(), Roots::new());
        let State { heap, code, .. } = &mut model.state;
        let slot = code.load(unit, heap);
        let start = code.link(slot, heap);
        let literals = make_literals(&mut model.state, start);
        // They come first and never die, so no later collection moves them, and all copies can share the code.
        let keeper = model.state.heap.object(Kind::InternalCode, slot, &literals);
        let keeper = model.pin_uncounted(keeper);
        debug_assert_eq!(keeper.0, LITERALS.0);
        model.collect(Extent::Full);
        model.state.code.share();
        let content = fill(&mut model.state);
        let content = model.pin(content);
        model.collect(Extent::Full);
        (model, content)
    }

    /// It has the model's pins.
    pub fn copy(&self) -> Box<Self> {
        let mut state = self.state.try_clone().expect("a model has only a script's Rust functions");
        state.heap.words.reserve_exact(IDLE_WORDS);
        Self::of(state, Roots { slots: self.roots.slots.clone(), ..Roots::new() })
    }

    /// What it holds counts against the memory limit.
    pub fn pin(&mut self, word: Word) -> Pin {
        Pin(self.roots.add(Root { word, owner: Some(self.id), on_drop: None }))
    }

    pub(super) fn pin_uncounted(&mut self, word: Word) -> Pin {
        Pin(self.roots.add(Root { word, owner: None, on_drop: None }))
    }

    pub fn pinned(&self, pin: Pin) -> Word {
        self.roots.slots[pin.0].word
    }

    pub fn unpin(&mut self, pin: Pin) -> Word {
        let word = self.pinned(pin);
        self.roots.remove(pin.0);
        word
    }

    fn pressure(&self) -> Pressure {
        // Young big integers are left out, since this is asked too often to add them up.
        let heap = &self.state.heap;
        let young_bytes =
            size_of_val(&heap.words[heap.old.words..]) + heap.text.len() - heap.old.text;
        Pressure::of(heap.old.bytes + young_bytes, self.state.budget.max_memory)
    }

    /// Follows a call of a Rust function, and lets go of the functions that only it was given.
    #[inline]
    pub(super) fn after_callout(&mut self) {
        if self.stand_ins.has_unswept() {
            self.stand_ins.sweep_young(self.pressure());
            self.unpin_released();
        }
    }

    fn unpin_released(&mut self) {
        self.stand_ins.take_released().into_iter().for_each(|pin| _ = self.unpin(pin));
    }

    /// What Rust keeps cannot be undone, so far past the limit it is given no more to keep.
    pub(super) fn can_lend(&self) -> bool {
        self.live_bytes / 2 <= self.state.budget.max_memory
    }

    /// Does `work` with every `Value` in this heap, so it must not run the user's code or let one out.
    #[inline]
    fn mount<T>(&mut self, work: impl FnOnce(&mut State) -> T) -> T {
        let result = {
            with_roots(|roots| std::mem::swap(roots, &mut self.roots));
            let _mounted = Mounted(&mut self.roots);
            work(&mut self.state)
        };
        drop(self.state.take_dead());
        result
    }

    /// As [`Self::mount`], under the budget of the thread's run in progress.
    #[inline]
    pub fn enter<T>(&mut self, work: impl FnOnce(&mut State) -> T) -> T {
        let swap = |own: &mut Budget| {
            with_state(|thread| {
                std::mem::swap(own, &mut thread.budget);
                // These two speak of a heap and its stack.
                std::mem::swap(&mut own.floor, &mut thread.budget.floor);
                std::mem::swap(&mut own.owner, &mut thread.budget.owner);
            });
        };
        self.mount(|state| {
            swap(&mut state.budget);
            let result = work(state);
            swap(&mut state.budget);
            result
        })
    }

    /// Gives what [`State::collect`] does.
    pub(super) fn collect(&mut self, extent: Extent) -> usize {
        let reached = self.mount(|state| state.collect(state.top, extent));
        self.state.trim(IDLE_WORDS);
        self.handles = count_handles(&self.state);
        if extent == Extent::Full {
            (self.live_bytes, self.search_credit) = (self.state.heap.old.bytes, 0);
        }
        reached
    }

    /// All that it holds, except what only the heap's history does.
    pub(super) fn measure_without_log(&mut self) -> usize {
        self.roots.slots[LITERALS.0].owner = Some(self.id);
        let held = self.collect(Extent::Full);
        self.roots.slots[LITERALS.0].owner = None;
        held
    }

    pub(super) fn live_bytes(&self) -> usize {
        self.live_bytes
    }

    /// It counts the garbage too.
    #[inline]
    pub(super) fn may_be_past_limit(&self) -> bool {
        self.state.heap.old.bytes + self.state.heap.young_bytes() > self.state.budget.max_memory
    }

    /// Frees garbage before a wait or after a call, once there is enough of it to pay for that.
    pub fn tidy(&mut self) {
        let roots = self.state.top * size_of::<Word>();
        if self.state.heap.old.bytes > 2 * self.live_bytes + IDLE_GARBAGE + roots {
            self.collect(Extent::Full);
        } else if self.state.heap.young_bytes() > IDLE_GARBAGE + roots
            || self.state.heap.words.capacity() > 4 * (self.state.heap.words.len() + IDLE_GARBAGE)
        {
            self.collect(if self.live_bytes < 8 * IDLE_GARBAGE {
                Extent::Full
            } else {
                Extent::Young
            });
        }
    }

    /// Comes before a call.
    #[inline]
    pub(super) fn wake(&mut self, max_memory: usize) {
        self.state.budget.max_memory = max_memory;
        self.end_runs();
    }

    /// Lets go of what the runs of a call held.
    #[inline]
    pub(super) fn end_runs(&mut self) {
        self.state.top = 0;
        self.state.frames.clear();
        self.state.handlers.clear();
        if self.stand_ins.have_been_made() {
            self.stand_ins.sweep_between_calls(self.pressure());
            self.unpin_released();
        }
    }

    /// Comes last after a call, however it ended. It drops the handles that only the call held.
    pub fn rest(&mut self, ended_well: bool) {
        self.end_runs();
        let has_collected = self.state.collector.collections != self.collections;
        self.search_credit = self.search_credit.saturating_add(SEARCH_PER_CALL);
        if self.handles > self.script_handles && self.search_credit >= self.live_bytes {
            self.collect(Extent::Full);
        } else if self.state.heap.handles_made != self.handles_made
            || (has_collected && !ended_well)
        {
            // A collection on the way may have made them old.
            self.collect(if has_collected { Extent::Full } else { Extent::Young });
        }
        if self.state.stack.len() > IDLE_GARBAGE {
            self.collect(Extent::Young);
        }
        self.tidy();
        (self.handles_made, self.collections) =
            (self.state.heap.handles_made, self.state.collector.collections);
    }

    /// What it can reach, in bytes.
    pub fn measure(&mut self) -> usize {
        self.stand_ins.sweep_all();
        self.rest(true);
        let held = self.measure_without_log();
        self.collections = self.state.collector.collections;
        held
    }
}

fn count_handles(state: &State) -> usize {
    state
        .heap
        .externals
        .iter()
        .filter(|external| matches!(external, External::Handle(_) | External::Host(_)))
        .count()
}

/// Turns each `Literal` from `start` on into a `Constant`, and gives their values.
fn make_literals(state: &mut State, start: usize) -> Vec<Word> {
    // Inlining repeats strings.
    let (mut literals, mut strings) = (Vec::new(), BTreeMap::new());
    for pc in start..state.code.ops.len() {
        // One that is past the default limit is made when a call has allowed it.
        if let Op::Literal { to } = state.code.ops[pc]
            && let Ok(made) = make_literal(state, pc)
        {
            let value = match state.heap.as_str(made) {
                Some(text) => *strings.entry(text.to_owned()).or_insert(made),
                None => made,
            };
            state.code.keep_literal(pc, to, value);
            literals.extend((value == made).then_some(made));
        }
    }
    literals
}
