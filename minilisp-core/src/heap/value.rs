//! Words that Rust keeps across collections.

use super::collector::Extent;
use super::word::Word;
use super::{RUNTIME, release};
use crate::unit::UniqueId;
use std::marker::PhantomData;

#[derive(Clone, Copy)]
pub(super) struct Root {
    pub word: Word,
    /// The interpreter whose memory limit this counts against.
    pub owner: Option<UniqueId>,
    /// The collection that dropping this is worth, because it holds much memory or a Rust
    /// function with captures.
    pub on_drop: Option<Extent>,
}

pub(super) struct Roots {
    pub slots: Vec<Root>,
    free: Vec<usize>,
}

impl Roots {
    pub const fn new() -> Self {
        Self { slots: Vec::new(), free: Vec::new() }
    }

    pub fn is_empty(&self) -> bool {
        self.slots.is_empty()
    }

    fn add(&mut self, root: Root) -> usize {
        let slot = self.free.pop().unwrap_or_else(|| {
            self.slots.push(root);
            self.slots.len() - 1
        });
        self.slots[slot] = root;
        slot
    }

    fn remove(&mut self, slot: usize) -> Option<Extent> {
        let vacant = Root { word: Word::NIL, owner: None, on_drop: None };
        let removed = std::mem::replace(&mut self.slots[slot], vacant);
        self.free.push(slot);
        if self.free.len() == self.slots.len() {
            self.slots.clear();
            self.free.clear();
        }
        removed.on_drop
    }
}

/// A word that needs no heap, or else a slot among this thread's roots, which the collector
/// keeps up to date.
pub struct Handle(Word, PhantomData<*const ()>);

impl Handle {
    pub const UNIT: Self = Self(Word::UNIT, PhantomData);

    #[inline]
    pub fn new(word: Word) -> Self {
        let root = || root(Root { word, owner: None, on_drop: None });
        Self(if word.is_in_heap() { root() } else { word }, PhantomData)
    }

    /// Counts what this holds against an interpreter's memory limit.
    pub fn set_owner(&self, owner: UniqueId) {
        self.update(|root| root.owner = Some(owner));
    }

    /// Has dropping this look at once for Rust functions that are no longer needed.
    pub fn collect_on_drop(&self) {
        self.update(|root| root.on_drop = Some(Extent::Young));
    }

    fn update(&self, change: impl FnOnce(&mut Root)) {
        if let Some(slot) = self.0.as_indirect() {
            RUNTIME.with(|runtime| change(&mut runtime.roots.borrow_mut().slots[slot]));
        }
    }

    /// Good until the next collection.
    #[inline]
    pub fn word(&self) -> Word {
        match self.0.as_indirect() {
            Some(slot) => RUNTIME.with(|runtime| runtime.roots.borrow().slots[slot].word),
            None => self.0,
        }
    }
}

fn root(root: Root) -> Word {
    Word::indirect(RUNTIME.with(|runtime| runtime.roots.borrow_mut().add(root)))
}

fn unroot(slot: usize) {
    RUNTIME.with(|runtime| {
        if let Some(extent) = runtime.roots.borrow_mut().remove(slot) {
            runtime.requested.set(runtime.requested.get().max(Some(extent)));
        }
    });
    release();
}

impl Clone for Handle {
    #[inline]
    fn clone(&self) -> Self {
        Self::new(self.word())
    }
}

impl Drop for Handle {
    #[inline]
    fn drop(&mut self) {
        if let Some(slot) = self.0.as_indirect() {
            unroot(slot);
        }
    }
}
