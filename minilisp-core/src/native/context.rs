//! The memory and the stack of one native call.

use super::stack;
use bumpalo::Bump;
use std::cell::Cell;

/// Nothing is freed before the call or a turn of a loop ends, so this is well below the default limit.
const MAX_MEMORY: usize = if cfg!(target_arch = "wasm32") { 1 << 26 } else { 1 << 28 };

pub struct Context {
    pub(super) arena: Bump,
    /// Where the call started, and the address down to which the stack is known to have room.
    stack_top: usize,
    stack_floor: Cell<usize>,
    /// What [`Self::charge`] may still take.
    allowance: Cell<usize>,
}

impl Context {
    /// `None` inside a run or a scope, whose limits only the engine can keep.
    #[inline]
    pub fn for_call() -> Option<Self> {
        if crate::runtime::is_governed() {
            None
        } else {
            let top = stack::address();
            Some(Self::new(MAX_MEMORY, top, top.saturating_sub(stack::GRANTED)))
        }
    }

    #[inline]
    fn new(max_memory: usize, stack_top: usize, stack_floor: usize) -> Self {
        let arena = Bump::new();
        arena.set_allocation_limit(Some(max_memory));
        Self {
            arena,
            stack_top,
            stack_floor: Cell::new(stack_floor),
            allowance: Cell::new(MAX_MEMORY),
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

    /// Counts bytes outside the arena: those of a result, or those that the engine would not have to scan.
    #[inline]
    pub fn charge(&self, bytes: usize) -> Option<()> {
        self.allowance.set(self.allowance.get().checked_sub(bytes)?);
        Some(())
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
        if length > MAX_MEMORY {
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
            let limit = outer.arena.allocation_limit().unwrap_or(MAX_MEMORY);
            self.context
                .arena
                .set_allocation_limit(Some(limit.saturating_sub(outer.arena.allocated_bytes())));
        }
        self.context.arena.reset();
        &self.context
    }
}
