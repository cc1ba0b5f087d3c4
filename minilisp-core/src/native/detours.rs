//! Keeps native code from having a worse order of growth than the engine.
//!
//! The engine converts Rust's data once, and has one form for each kind of value. Native code reads in place and
//! has several, so it sometimes goes through a whole collection where the engine does not. Such a *detour* is paid
//! for by work that the engine does too: converting a collection of Rust's, and making data. A call that cannot pay
//! gives up, having lost no more than a multiple of the engine's time.

use minilisp_syntax::collections::IndexedSet;
use std::cell::{Cell, RefCell};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Detour {
    /// Of a list, into another form.
    CopyList,
    /// Of a set or a map.
    Sort,
    /// Of a dictionary that is in order, into another form.
    CopyDict,
    /// Of the bytes that the parts of a short collection take, in another form.
    CopyParts,
    /// Of a map, for one key.
    ScanMap,
    /// Of a string's bytes, for a position or a hash.
    ScanText,
    /// Of the bytes that a field's adapter makes.
    Adapt,
}

/// The prices are in sixteenths of a nanosecond, roughly.
struct Price {
    /// Up to this length it is not counted.
    short: usize,
    for_each_item: usize,
    /// How often it may be taken for one collection of Rust's, before it needs other credit.
    times: usize,
}

const FIRST_CREDIT: usize = 1 << 16;
const CREDIT_FOR_EACH_BYTE: usize = 8;

impl Detour {
    #[inline]
    const fn price(self) -> Price {
        match self {
            Self::CopyList => Price { short: 64, for_each_item: 32, times: 8 },
            Self::Sort => Price { short: 8, for_each_item: 1024, times: 2 },
            Self::CopyDict => Price { short: 8, for_each_item: 256, times: 4 },
            Self::CopyParts => Price { short: 4096, for_each_item: 4, times: 8 },
            Self::ScanMap => Price { short: 16, for_each_item: 128, times: 16 },
            Self::ScanText => Price { short: 256, for_each_item: 1, times: 64 },
            Self::Adapt => Price { short: 512, for_each_item: 4, times: 4 },
        }
    }

    #[inline]
    pub fn is_short(self, length: usize) -> bool {
        length <= self.price().short
    }
}

/// Tells a collection of Rust's from the others, and is the same for each tail of a list. What native code has made
/// has none.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Origin(usize);

impl Origin {
    #[inline]
    pub fn of<T: ?Sized>(collection: &T) -> Option<Self> {
        Some(Self(std::ptr::from_ref(collection).cast::<()>() as usize))
    }

    #[inline]
    pub fn of_slice<T>(items: &[T]) -> Option<Self> {
        Some(Self(items.as_ptr_range().end as usize))
    }
}

/// The account of one call.
pub struct Ledger {
    credit: Cell<usize>,
    /// A view that could not be paid for is unreadable, and the call goes on until it is read.
    pub has_run_out: Cell<bool>,
    met: RefCell<IndexedSet<(Detour, Origin)>>,
}

impl Default for Ledger {
    fn default() -> Self {
        Self {
            credit: Cell::new(FIRST_CREDIT),
            has_run_out: Cell::new(false),
            met: RefCell::default(),
        }
    }
}

impl Ledger {
    /// For so many bytes of data that the engine would have made too.
    pub fn earn(&self, bytes: usize) {
        self.credit
            .set(self.credit.get().saturating_add(bytes.saturating_mul(CREDIT_FOR_EACH_BYTE)));
    }

    /// `None` gives up.
    pub fn pay(&self, detour: Detour, origin: Option<Origin>, length: usize) -> Option<()> {
        let price = detour.price();
        let cost = length.saturating_mul(price.for_each_item);
        let mut credit = self.credit.get();
        if origin.is_some_and(|origin| self.met.borrow_mut().insert((detour, origin))) {
            credit = credit.saturating_add(cost.saturating_mul(price.times));
        }
        self.credit.set(credit.saturating_sub(cost));
        self.has_run_out.set(self.has_run_out.get() || cost > credit);
        (!self.has_run_out.get()).then_some(())
    }
}
