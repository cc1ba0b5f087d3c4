//! Keeps a conversion from Rust within the limits of the run that it is for.
//!
//! Shared Rust data unfolds to any size, and a conversion may be written by hand. So the counting is done by the
//! collections, which no allocation can avoid. The conversions only ask whether to go on.

use super::{State, with_state};
use crate::error::Error;
use crate::heap::compaction::Extent;
use std::cell::Cell;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

#[derive(Clone, Copy, PartialEq)]
enum Intake {
    /// The host is converting for itself, without limits.
    Closed,
    /// What survives the next collection may have been made earlier.
    Opened,
    /// So many bytes have been made.
    Counting(usize),
    TooLarge,
    Interrupted,
}

thread_local! {
    static INTAKE: Cell<Intake> = const { Cell::new(Intake::Closed) };
}

/// Puts back the intake that was open before, also after a panic.
struct Outer(Intake);

impl Drop for Outer {
    #[inline]
    fn drop(&mut self) {
        INTAKE.set(self.0);
    }
}

/// Does a conversion for the run in progress.
#[inline]
pub fn within_limits<T>(convert: impl FnOnce() -> Result<T, Error>) -> Result<T, Error> {
    let _outer = Outer(INTAKE.replace(Intake::Opened));
    // Past a limit, a conversion that is written by hand gets stand-ins for its parts, and may panic at them.
    let converted = catch_unwind(AssertUnwindSafe(convert));
    check()?;
    converted.unwrap_or_else(|panic| resume_unwind(panic))
}

/// Whether the conversion in progress has passed a limit, so that nothing will read the rest of it.
#[inline]
pub fn has_stopped() -> bool {
    matches!(INTAKE.get(), Intake::TooLarge | Intake::Interrupted)
}

#[inline]
pub fn check() -> Result<(), Error> {
    if has_stopped() { Err(passed_limit()) } else { Ok(()) }
}

#[cold]
fn passed_limit() -> Error {
    with_state(|state| {
        let interrupt =
            state.budget.check_interrupts().err().filter(|_| INTAKE.get() == Intake::Interrupted);
        interrupt.unwrap_or_else(|| state.budget.out_of_memory())
    })
}

/// Comes before so many bytes are allocated at once, and says whether to go on.
#[inline]
pub fn admits(bytes: usize) -> bool {
    // A collection comes soon enough after a small allocation.
    const SMALL: usize = 1 << 14;
    if bytes >= SMALL {
        with_state(|state| state.judge_intake(bytes));
    }
    !has_stopped()
}

impl State {
    /// Collects if it is time, from outside an evaluator: all values must be in a `Value`.
    #[inline]
    pub fn collect_if_due(&mut self) {
        if self.heap.is_full() {
            self.collect_outside();
        }
    }

    #[cold]
    fn collect_outside(&mut self) {
        let extent = self.extent_due();
        let made = match INTAKE.get() {
            Intake::Opened => None,
            Intake::Counting(made) => Some(made),
            Intake::Closed | Intake::TooLarge | Intake::Interrupted => {
                self.collect(self.top, extent);
                return;
            }
        };
        let before = self.heap.old.bytes;
        self.collect(self.top, Extent::Young);
        INTAKE.set(Intake::Counting(made.map_or(0, |made| made + (self.heap.old.bytes - before))));
        self.judge_intake(0);
        if extent != Extent::Young {
            self.collect(self.top, extent);
        }
    }

    /// The evaluator applies the limit exactly, once it has the value. This only bounds the way there.
    #[cold]
    fn judge_intake(&mut self, coming_bytes: usize) {
        let made = match INTAKE.get() {
            Intake::Opened => 0,
            Intake::Counting(made) => made,
            Intake::Closed | Intake::TooLarge | Intake::Interrupted => return,
        };
        if made.saturating_add(coming_bytes) / 9 * 8 > self.budget.max_memory {
            INTAKE.set(Intake::TooLarge);
        } else if self.budget.check_interrupts().is_err() {
            INTAKE.set(Intake::Interrupted);
        }
    }
}
