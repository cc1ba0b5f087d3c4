//! The memory, the stack and the detours of one native call.

use super::detours::{Detour, Ledger, Origin};
use super::stack;
use bumpalo::Bump;
use std::cell::{Cell, OnceCell};
use std::rc::Rc;

/// Nothing is freed before the call or a turn of a loop ends, so this is well below the default limit.
#[inline]
fn max_memory() -> usize {
    crate::runtime::default_max_memory() / 4
}

pub struct Context {
    pub(super) arena: Bump,
    /// Where the call started, and the address down to which the stack is known to have room.
    stack_top: usize,
    stack_floor: Cell<usize>,
    /// What [`Self::charge`] has counted.
    charged: Cell<usize>,
    ledger: SharedLedger,
    /// The part of [`Self::bytes_made`] that the ledger has been told of, or that detours made.
    settled_bytes: Cell<usize>,
    /// The memory of the contexts that this one is inside.
    outer_bytes: usize,
    pub(super) activity: Cell<Activity>,
    /// How many parts of native code's own data have been viewed.
    views: Cell<usize>,
}

/// All the contexts of a call have the same one, if any needs it.
#[derive(Default)]
struct SharedLedger(OnceCell<Rc<Ledger>>);

impl Drop for SharedLedger {
    /// To drop it in place would take its address, and the optimiser could not remove a context that is not used.
    #[inline]
    fn drop(&mut self) {
        #[cold]
        #[inline(never)]
        fn release(_: Rc<Ledger>) {}

        if let Some(ledger) = self.0.take() {
            release(ledger);
        }
    }
}

#[derive(Clone, Copy, Default)]
pub(super) struct Activity {
    pub is_on_detour: bool,
    pub is_comparing: bool,
}

impl Context {
    /// `None` inside a run or a scope, whose limits only the engine can keep.
    #[inline]
    pub fn for_call() -> Option<Self> {
        if crate::runtime::is_governed() {
            None
        } else {
            let top = stack::address();
            Some(Self::new(max_memory(), top, top.saturating_sub(stack::GRANTED)))
        }
    }

    #[inline]
    fn new(arena_limit: usize, stack_top: usize, stack_floor: usize) -> Self {
        let arena = Bump::new();
        arena.set_allocation_limit(Some(arena_limit));
        Self {
            arena,
            stack_top,
            stack_floor: Cell::new(stack_floor),
            charged: Cell::new(0),
            ledger: SharedLedger::default(),
            settled_bytes: Cell::new(0),
            outer_bytes: 0,
            activity: Cell::default(),
            views: Cell::new(0),
        }
    }

    /// Comes first in a function that may recurse.
    #[inline]
    pub fn check_stack(&self) -> Option<()> {
        if stack::address() > self.stack_floor.get() { Some(()) } else { self.find_more_stack() }
    }

    #[cold]
    #[inline(never)]
    fn find_more_stack(&self) -> Option<()> {
        let floor = stack::floor(self.stack_top).filter(|&floor| floor < stack::address())?;
        self.stack_floor.set(floor);
        Some(())
    }

    /// Counts bytes outside the arena: those of a result, or of the arguments for a Rust function.
    #[inline]
    pub fn charge(&self, bytes: usize) -> Option<()> {
        self.charged
            .set(self.charged.get().checked_add(bytes).filter(|&charged| charged <= max_memory())?);
        Some(())
    }

    /// For so many bytes that are needed only for a moment.
    pub(super) fn fits(&self, bytes: usize) -> Option<()> {
        (bytes <= max_memory()).then_some(())
    }

    pub(crate) fn arena_bytes(&self) -> usize {
        self.arena.allocated_bytes() - self.arena.chunk_capacity()
    }

    fn bytes_made(&self) -> usize {
        self.arena_bytes() + self.charged.get()
    }

    /// The ledger, which has been told of all that this context has made.
    fn settled_ledger(&self) -> &Rc<Ledger> {
        let ledger = self.ledger.0.get_or_init(Rc::default);
        if !self.activity.get().is_on_detour {
            let made = self.bytes_made();
            ledger.earn(made.saturating_sub(self.settled_bytes.replace(made)));
        }
        ledger
    }

    /// Does `work`, which goes through `length` items where the engine would not.
    #[inline]
    pub fn detour<T>(
        &self,
        detour: Detour,
        origin: Option<Origin>,
        length: usize,
        work: impl FnOnce() -> Option<T>,
    ) -> Option<T> {
        let outer = if detour.is_short(length) {
            None
        } else {
            Some(self.start_detour(detour, origin, length)?)
        };
        let result = work();
        if let Some(outer) = outer {
            self.end_detour(outer);
        }
        result
    }

    /// As [`Self::detour`], for a copy. That of a few items is still long if the items are.
    #[inline]
    pub(super) fn copy<T>(
        &self,
        detour: Detour,
        origin: Option<Origin>,
        length: usize,
        copy: impl FnOnce() -> Option<T>,
    ) -> Option<T> {
        let before = self.arena_bytes();
        let copied = self.detour(detour, origin, length, copy)?;
        if detour.is_short(length) {
            self.pay_for_bytes(Detour::CopyParts, origin, self.arena_bytes() - before)?;
        }
        Some(copied)
    }

    #[inline(never)]
    fn start_detour(
        &self,
        detour: Detour,
        origin: Option<Origin>,
        length: usize,
    ) -> Option<Activity> {
        self.settled_ledger().pay(detour, origin, length)?;
        Some(self.activity.replace(Activity { is_on_detour: true, ..self.activity.get() }))
    }

    #[inline(never)]
    fn end_detour(&self, outer: Activity) {
        self.activity.set(outer);
        self.settled_bytes.set(self.bytes_made());
    }

    /// For a detour whose length is known only afterwards: the bytes that it has just made.
    pub(crate) fn pay_for_bytes(
        &self,
        detour: Detour,
        origin: Option<Origin>,
        bytes: usize,
    ) -> Option<()> {
        if detour.is_short(bytes) {
            return Some(());
        }
        self.settled_bytes.set(self.settled_bytes.get() + bytes);
        self.settled_ledger().pay(detour, origin, bytes)
    }

    pub(super) fn has_run_out(&self) -> bool {
        self.ledger.0.get().is_some_and(|ledger| ledger.has_run_out.get())
    }

    /// For bytes that the engine copies, and native code only points at.
    #[inline]
    pub(super) fn spare(&self, bytes: usize) {
        if let Some(ledger) = self.ledger.0.get() {
            ledger.earn(bytes);
        }
    }

    #[inline]
    pub(super) fn count_view(&self) {
        self.views.set(self.views.get().wrapping_add(1));
    }

    pub(super) fn views(&self) -> usize {
        self.views.get()
    }

    /// The most parts that native code's own data can have, if none is shared.
    pub(super) fn max_parts(&self) -> usize {
        self.outer_bytes + self.arena_bytes()
    }

    #[inline]
    pub fn keep<T>(&self, value: T) -> Option<&T> {
        match self.arena.try_alloc(value) {
            Ok(kept) => Some(kept),
            Err(_) => None,
        }
    }

    #[inline]
    pub fn keep_str(&self, text: &str) -> Option<&str> {
        Some(self.arena.try_alloc_str(text).ok()?)
    }

    #[inline]
    pub(super) fn fill<T>(&self, length: usize, item: impl FnMut(usize) -> T) -> Option<&mut [T]> {
        // Items without a size would pass the arena's limit in any number.
        if length > max_memory() {
            None
        } else {
            self.arena.try_alloc_slice_fill_with(length, item).ok()
        }
    }
}

/// Memory for a loop whose turns keep nothing that they make.
pub struct Scratch {
    context: Context,
    turns: usize,
}

impl Scratch {
    #[inline]
    pub fn new(outer: &Context) -> Self {
        Self { context: Context::new(0, outer.stack_top, outer.stack_floor.get()), turns: 0 }
    }

    /// The context for the next turn. A short loop stays in the outer one, and so needs no block of its own.
    #[inline]
    pub fn turn<'a>(&'a mut self, outer: &'a Context) -> &'a Context {
        const SHORT_LOOP: usize = 16;
        self.turns = self.turns.saturating_add(1);
        if self.turns < SHORT_LOOP {
            return outer;
        }
        if self.turns == SHORT_LOOP {
            self.move_in(outer);
        }
        self.context.arena.reset();
        self.context.charged.set(0);
        self.context.settled_bytes.set(0);
        &self.context
    }

    fn move_in(&mut self, outer: &Context) {
        let limit = outer.arena.allocation_limit().unwrap_or_else(max_memory);
        self.context
            .arena
            .set_allocation_limit(Some(limit.saturating_sub(outer.arena.allocated_bytes())));
        self.context.outer_bytes = outer.max_parts();
        self.context.ledger.0 = outer.settled_ledger().clone().into();
    }
}
