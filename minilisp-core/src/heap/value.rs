//! Words that Rust keeps across collections. The public methods of [`Value`] are in
//! `convert` and `api`.

use super::compaction::Extent;
use super::word::Word;
use std::cell::RefCell;
use std::marker::PhantomData;
use std::mem::ManuallyDrop;
use std::num::NonZeroU64;
use std::sync::atomic::{AtomicU64, Ordering};

thread_local! {
    /// It has no destructor, so that it still works in the destructors of other thread-locals.
    static ROOTS: ManuallyDrop<RefCell<Roots>> = const { ManuallyDrop::new(RefCell::new(Roots::new())) };
}

#[inline(always)]
pub fn with_roots<T>(work: impl FnOnce(&mut Roots) -> T) -> T {
    ROOTS.with(|roots| work(&mut roots.borrow_mut()))
}

#[derive(Clone, Copy)]
pub struct Root {
    pub word: Word,
    /// The interpreter whose memory limit this counts against.
    pub owner: Option<UniqueId>,
    /// The collection to make as soon as this is dropped. Garbage usually waits for a later run to
    /// fill the heap. That is too late if the value holds much memory, which the user expects back,
    /// or a Rust function whose captures have destructors.
    pub on_drop: Option<Extent>,
}

impl Root {
    pub fn is_owned_by(&self, owner: Option<UniqueId>) -> bool {
        owner.is_some() && self.owner == owner
    }
}

pub struct Roots {
    pub slots: Vec<Root>,
    pub free: Vec<usize>,
    /// The collection that dropped values have asked for, once no run is in progress.
    pub requested: Option<Extent>,
    /// Is called after each drop of a value. It is the runtime's `release`, which makes the requested
    /// collection; the runtime is a floor above, so it leaves a pointer here.
    pub after_drop: fn(),
}

impl Roots {
    pub const fn new() -> Self {
        Self { slots: Vec::new(), free: Vec::new(), requested: None, after_drop: || {} }
    }

    pub fn is_empty(&self) -> bool {
        self.slots.is_empty()
    }

    pub fn add(&mut self, root: Root) -> usize {
        let slot = self.free.pop().unwrap_or_else(|| {
            self.slots.push(root);
            self.slots.len() - 1
        });
        self.slots[slot] = root;
        slot
    }

    /// Gives [`Self::after_drop`], which the caller must call once the roots are no longer borrowed.
    pub fn remove(&mut self, slot: usize) -> fn() {
        let vacant = Root { word: Word::NIL, owner: None, on_drop: None };
        let removed = std::mem::replace(&mut self.slots[slot], vacant);
        self.free.push(slot);
        if self.free.len() == self.slots.len() {
            self.slots.clear();
            self.free.clear();
        }
        self.requested = self.requested.max(removed.on_drop);
        self.after_drop
    }
}

/// Tells apart units, and interpreters, across all threads.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct UniqueId(NonZeroU64);

impl UniqueId {
    pub fn fresh() -> Self {
        static NEXT: AtomicU64 = AtomicU64::new(0);
        Self(NonZeroU64::MIN.saturating_add(NEXT.fetch_add(1, Ordering::Relaxed)))
    }
}

/// A MiniLisp value. It is cheap to clone, and stays on the thread that made it.
///
/// It displays as MiniLisp prints it, unless that text would pass 1 GiB; then it is
/// abbreviated, as `Debug` always is. `==` compares data by structure, and functions and
/// references by identity.
///
/// ```
/// use minilisp::{Value, ValueKind, minilisp};
///
/// let value = minilisp! { (map (lambda (n) (n, (> n 1))) [1, 2]) }.eval()?;
/// assert_eq!(value.to_string(), "[(1, #f), (2, #t)]");
/// assert_eq!(value.to::<Vec<(u8, bool)>>()?, [(1, false), (2, true)]);
/// assert_eq!(value, Value::new([(1, false), (2, true)]));
/// assert_eq!(value.items().unwrap()[0].kind(), ValueKind::Tuple);
/// # Ok::<(), minilisp::Error>(())
/// ```
pub struct Value(
    /// A word that needs no heap, or else a slot among this thread's roots, which the collector
    /// keeps up to date.
    Word,
    PhantomData<*const ()>,
);

impl Value {
    pub(crate) const UNIT: Self = Self(Word::UNIT, PhantomData);

    #[inline]
    pub(crate) fn hold(word: Word) -> Self {
        Self(if word.is_in_heap() { add_root(word) } else { word }, PhantomData)
    }

    /// Good until the next collection.
    #[inline]
    pub(crate) fn word(&self) -> Word {
        match self.0.as_indirect() {
            Some(slot) => with_roots(|roots| roots.slots[slot].word),
            None => self.0,
        }
    }

    /// Counts what this holds against an interpreter's memory limit.
    pub(crate) fn set_owner(&self, owner: UniqueId) {
        self.update(|root| root.owner = Some(owner));
    }

    /// Asks for a collection as soon as this value is dropped, so that the Rust functions in it are
    /// dropped then too, unless something else holds them.
    pub(crate) fn collect_on_drop(&self) {
        self.update(|root| root.on_drop = Some(Extent::Young));
    }

    fn update(&self, change: impl FnOnce(&mut Root)) {
        if let Some(slot) = self.0.as_indirect() {
            with_roots(|roots| change(&mut roots.slots[slot]));
        }
    }
}

fn add_root(word: Word) -> Word {
    Word::indirect(with_roots(|roots| roots.add(Root { word, owner: None, on_drop: None })))
}

fn remove_root(slot: usize) {
    let after_drop = with_roots(|roots| roots.remove(slot));
    after_drop();
}

impl Clone for Value {
    #[inline]
    fn clone(&self) -> Self {
        Self::hold(self.word())
    }
}

impl Drop for Value {
    #[inline]
    fn drop(&mut self) {
        if let Some(slot) = self.0.as_indirect() {
            remove_root(slot);
        }
    }
}
