//! Words that Rust keeps across collections.

use super::word::Word;
use super::{RUNTIME, release};
use crate::unit::UniqueId;
use std::marker::PhantomData;

#[derive(Clone, Copy)]
pub(super) struct Root {
    pub word: Word,
    /// The interpreter whose memory limit this counts against.
    pub owner: Option<UniqueId>,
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

    fn remove(&mut self, slot: usize) {
        self.slots[slot] = Root { word: Word::NIL, owner: None };
        self.free.push(slot);
        if self.free.len() == self.slots.len() {
            self.slots.clear();
            self.free.clear();
        }
    }
}

/// A word that needs no heap, or else a slot among this thread's roots, which the collector
/// keeps up to date.
pub struct Handle(Word, PhantomData<*const ()>);

impl Handle {
    pub const UNIT: Self = Self(Word::UNIT, PhantomData);

    #[inline]
    pub fn new(word: Word) -> Self {
        Self::owned_by(word, None)
    }

    #[inline]
    pub fn owned_by(word: Word, owner: Option<UniqueId>) -> Self {
        Self(if word.is_in_heap() { root(Root { word, owner }) } else { word }, PhantomData)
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
    RUNTIME.with(|runtime| runtime.roots.borrow_mut().remove(slot));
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
