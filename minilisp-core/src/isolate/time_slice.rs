//! When a call that computes lets other tasks run.

use crate::runtime::budget::now;
use std::time::{Duration, Instant};

const LENGTH: Duration = Duration::from_millis(1);

/// Without a clock: about as many checks as that takes.
const CHECKS: u32 = 64;

/// The clock costs as much as a cheap call of the library, so after checks this close some are skipped.
const QUICK: Duration = Duration::from_micros(4);
const SKIPPED: u32 = 7;

#[derive(Default)]
pub struct TimeSlice {
    /// The first and the latest look at the clock.
    looks: Option<(Instant, Instant)>,
    checks: u32,
    skip_until: u32,
}

impl TimeSlice {
    /// It starts at the second check, so that a short poll never reads the clock.
    pub fn is_over(&mut self) -> bool {
        self.checks += 1;
        if self.checks <= self.skip_until.max(1) {
            return false;
        }
        let Some(now) = now() else { return self.checks >= CHECKS };
        let (first, latest) = self.looks.unwrap_or((now, now));
        let is_over = now - first >= LENGTH;
        if self.looks.replace((first, now)).is_some() && now - latest < QUICK && !is_over {
            self.skip_until = self.checks + SKIPPED;
        }
        is_over
    }
}
