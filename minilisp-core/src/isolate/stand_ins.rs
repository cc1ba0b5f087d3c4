//! When an isolate learns that Rust has let go of one of its functions or references.
//!
//! A stand-in dies only in a collection of the thread's heap, and what it pins counts against the isolate's limit
//! until then. So the isolate asks for such collections: seldom while it has room, and at once when it has little.

use crate::heap::compaction::Extent;
use crate::heap::value::with_roots;
use crate::runtime::with_state;
use std::sync::{Arc, Mutex, PoisonError};

/// What each call pays towards a full collection of the thread's heap, in bytes, while one is owed.
const PAYMENT: usize = 64 << 10;

/// A root of an isolate.
#[derive(Clone, Copy)]
pub struct Pin(pub(super) usize);

/// The pins of the stand-ins that have been dropped, on any thread.
pub type Released = Mutex<Vec<Pin>>;

/// How much of its limit an isolate may be using.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub enum Pressure {
    Low,
    Raised,
    High,
}

impl Pressure {
    pub fn of(bytes: usize, max_memory: usize) -> Self {
        if bytes > max_memory / 4 {
            Self::High
        } else if bytes > max_memory / 16 {
            Self::Raised
        } else {
            Self::Low
        }
    }
}

#[derive(Default)]
pub struct StandIns {
    released: Option<Arc<Released>>,
    /// How many have been made since the last sweep, and the thread's count of promotions before them.
    unswept: usize,
    promotions: u64,
}

impl StandIns {
    /// Notes a new one. Gives the place where it leaves its pin when it is dropped.
    pub fn add(&mut self, promotions: u64) -> Arc<Released> {
        if self.unswept == 0 {
            self.promotions = promotions;
        }
        self.unswept += 1;
        self.released.get_or_insert_default().clone()
    }

    #[inline]
    pub fn have_been_made(&self) -> bool {
        self.released.is_some()
    }

    #[inline]
    pub fn has_unswept(&self) -> bool {
        self.unswept > 0
    }

    fn are_any_alive(&self) -> bool {
        self.released.as_ref().is_some_and(|released| Arc::strong_count(released) > 1)
    }

    pub fn take_released(&self) -> Vec<Pin> {
        let Some(released) = &self.released else { return Vec::new() };
        std::mem::take(&mut *released.lock().unwrap_or_else(PoisonError::into_inner))
    }

    /// Follows a call of a Rust function, which has mostly dropped the new ones.
    pub fn sweep_young(&mut self, pressure: Pressure) {
        // A collection visits every root, so several stand-ins share its cost.
        let roots = with_roots(|roots| roots.slots.len());
        if pressure == Pressure::Low && self.unswept < 16 + roots / 16 {
            return;
        }
        self.unswept = 0;
        with_state(|thread| {
            thread.collector.owes_collection |= thread.heap.handle_promotions != self.promotions;
            thread.collect(thread.top, Extent::Young);
        });
        self.sweep_old(pressure);
    }

    /// Comes before and after a call. The scope of its handles sees to the young ones.
    pub fn sweep_between_calls(&mut self, pressure: Pressure) {
        self.unswept = 0;
        self.sweep_old(pressure);
    }

    fn sweep_old(&self, pressure: Pressure) {
        if !self.are_any_alive() {
            return;
        }
        with_state(|thread| {
            if thread.collector.owes_collection {
                thread.pay_for_collection(PAYMENT);
                if pressure == Pressure::High || thread.can_afford_full() {
                    thread.collect(thread.top, Extent::Full);
                }
            }
        });
    }

    /// Finds all that have been dropped on this thread, whatever that costs.
    pub fn sweep_all(&self) {
        if self.are_any_alive() {
            with_state(|thread| thread.collect(thread.top, Extent::Full));
        }
    }
}
