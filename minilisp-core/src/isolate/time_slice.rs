//! When a call that computes lets other tasks run.
//!
//! A busy executor looks at its timers and sockets only every so many polls, tokio every 61. So a poll is short,
//! and a call makes up for a long one, which one operation can cause, by polls that do nothing. A loop that polls
//! once a frame would hardly get anywhere like that, so a call that has been left alone for a while takes longer.

use crate::runtime::budget::now;
use std::cell::Cell;
use std::time::{Duration, Instant};

const SHORT: Duration = Duration::from_micros(50);
const LONG: Duration = Duration::from_millis(1);

/// A thread on which no call has computed for so long has had time for everything else.
const BREAK: Duration = Duration::from_millis(2);

const MAX_EMPTY_POLLS: u32 = 64;

/// Without a clock: about as many checks as a long slice takes.
const CHECKS: u32 = 256;

/// The clock costs as much as a cheap call of the library, so after checks this close some are skipped.
const QUICK: Duration = Duration::from_nanos(500);
const SKIPPED: u32 = 7;

thread_local! {
    /// When a call last yielded on this thread, and when its last break ended.
    static LAST_YIELD: Cell<Option<Instant>> = const { Cell::new(None) };
    static LAST_BREAK: Cell<Option<Instant>> = const { Cell::new(None) };
}

/// The time of one poll.
pub struct TimeSlice {
    length: Duration,
    /// The first and the latest look at the clock.
    looks: Option<(Instant, Instant)>,
    checks: u32,
    skip_until: u32,
}

/// What a call that has yielded remembers of its slice.
#[derive(Clone, Copy)]
pub struct Yield {
    time: Option<Instant>,
    empty_polls: u32,
}

impl TimeSlice {
    /// It starts at the second check, so that a short poll never reads the clock.
    pub fn new() -> Self {
        Self { length: SHORT, looks: None, checks: 0, skip_until: 1 }
    }

    pub fn is_over(&mut self) -> bool {
        self.checks += 1;
        if self.checks <= self.skip_until {
            return false;
        }
        let Some(now) = now() else { return self.checks >= CHECKS };
        let (first, latest) = self.looks.unwrap_or((now, now));
        let is_over = now - first >= self.length;
        if self.looks.replace((first, now)).is_some() && now - latest < QUICK && !is_over {
            self.skip_until = self.checks + SKIPPED;
        }
        is_over
    }

    pub fn end(&self) -> Yield {
        let Some((first, latest)) = self.looks else { return Yield { time: None, empty_polls: 0 } };
        LAST_YIELD.set(Some(latest));
        let excess = (latest - first).saturating_sub(self.length).as_micros() / SHORT.as_micros();
        Yield { time: Some(latest), empty_polls: excess.min(MAX_EMPTY_POLLS.into()) as u32 }
    }
}

impl Yield {
    /// The slice of the next poll, or `None` if that is to do nothing.
    pub fn next_slice(&mut self) -> Option<TimeSlice> {
        let Some(now) = now() else { return Some(TimeSlice::new()) };
        if LAST_YIELD.replace(Some(now)).is_some_and(|last| now - last >= BREAK) {
            LAST_BREAK.set(Some(now));
        }
        let has_had_break = LAST_BREAK.get() > self.time;
        if self.empty_polls > 0 && !has_had_break {
            self.empty_polls -= 1;
            return None;
        }
        let length = if has_had_break { LONG } else { SHORT };
        Some(TimeSlice { length, looks: Some((now, now)), checks: 0, skip_until: 0 })
    }
}
