//! The limits, input and output of the run in progress.

use super::{State, with_runtime, with_state};
use crate::error::Error;
use crate::error::limit::Limit;
use crate::heap::value::UniqueId;
use crate::settings::Settings;
use crate::settings::ports::{Input, Output, Port};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

/// The steps between two looks at the clock and the stop flag.
const SLICE: u64 = 2048;

/// The work between two such looks, in words of data.
const WORK_SLICE: usize = 512;

/// Without an operating system, `Instant::now` panics.
const HAS_CLOCK: bool = !cfg!(all(target_family = "wasm", target_os = "unknown"));

/// A vector that doubles needs its old block and its new one at once, and WebAssembly has 4 GiB.
pub(super) const DEFAULT_MAX_MEMORY: usize =
    if cfg!(target_arch = "wasm32") { 1 << 28 } else { 1 << 30 };

pub fn now() -> Option<Instant> {
    HAS_CLOCK.then(Instant::now)
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Deadline {
    /// A timeout was asked for on a target without a clock.
    Unknowable,
    At(Instant, Duration),
}

/// How far the thread's stacks belong to runs that a budget has nothing to do with.
#[derive(Clone, Copy)]
pub struct Floor {
    pub top: usize,
    pub frames: usize,
    pub nesting: u32,
}

#[derive(Clone)]
pub struct Budget {
    /// Steps that may be taken before [`Budget::refuel`] must be asked again.
    pub fuel: u64,
    reserve: u64,
    /// The limit that `reserve` counts down from.
    max_steps: u64,
    max_depth: usize,
    pub max_memory: usize,
    pub max_integer_bits: u64,
    deadline: Option<Deadline>,
    stop_flags: Vec<Arc<AtomicBool>>,
    pub input: Option<Port<Input>>,
    pub output: Option<Port<Output>>,
    /// The interpreter whose definitions count as this run's memory.
    pub owner: Option<UniqueId>,
    pub floor: Floor,
    /// The depth of the conversion to Rust in progress, and the bytes that it may still make.
    pub conversion: (usize, usize),
    /// It is a share of the budget of the run outside.
    is_inherited: bool,
    is_detached: bool,
    /// The host has set it for all the runs that a piece of its own code starts.
    pub is_scope: bool,
    unchecked_work: usize,
    uncharged_work: usize,
}

impl Budget {
    pub const DEFAULT: Self = Self {
        fuel: 0,
        reserve: u64::MAX,
        max_steps: u64::MAX,
        max_depth: 10_000_000,
        max_memory: DEFAULT_MAX_MEMORY,
        max_integer_bits: 1 << 22,
        deadline: None,
        stop_flags: Vec::new(),
        input: None,
        output: None,
        owner: None,
        floor: Floor { top: 0, frames: 0, nesting: 0 },
        conversion: (0, 0),
        is_inherited: false,
        is_detached: false,
        is_scope: false,
        unchecked_work: 0,
        uncharged_work: 0,
    };

    /// The default limits, for work that has no way to report that it was interrupted.
    pub fn unhurried() -> Self {
        Self::DEFAULT
    }

    /// The budget for a run that starts now. Inside another run or a scope, `options` can only
    /// tighten its limits.
    pub fn new(options: Settings, owner: Option<UniqueId>) -> Self {
        fn limit<T: Ord + Copy>(limit: &mut T, wanted: Option<T>, is_nested: bool) {
            *limit =
                wanted.map_or(*limit, |wanted| if is_nested { wanted.min(*limit) } else { wanted });
        }
        let is_nested = !options.is_detached
            && (super::is_nested() || with_state(|state| state.budget.is_scope));
        let mut budget =
            if is_nested { with_state(|state| state.budget.clone()) } else { Self::DEFAULT };
        (budget.fuel, budget.reserve) = (0, budget.steps_left());
        if let Some(steps) = options.max_steps.filter(|&steps| steps < budget.reserve) {
            (budget.reserve, budget.max_steps) = (steps, steps);
        }
        limit(&mut budget.max_depth, options.max_depth, is_nested);
        limit(&mut budget.max_memory, options.max_memory, is_nested);
        limit(&mut budget.max_integer_bits, options.max_integer_bits, is_nested);
        let deadline = options.timeout.and_then(|timeout| match options.started.or_else(now) {
            Some(start) => Some(Deadline::At(start.checked_add(timeout)?, timeout)),
            None => Some(Deadline::Unknowable),
        });
        budget.deadline = budget.deadline.into_iter().chain(deadline).min();
        budget.stop_flags.extend(options.stop_flag);
        Self {
            input: options.input.map(Port::new).or(budget.input),
            output: options.output.map(Port::new).or(budget.output),
            owner: owner.or(budget.owner),
            is_inherited: is_nested,
            is_detached: options.is_detached,
            ..budget
        }
    }

    fn steps_left(&self) -> u64 {
        self.fuel + self.reserve
    }

    /// Grants the next slice of steps, of at most `at_most`.
    pub fn refuel(&mut self, at_most: u64) -> Result<(), Error> {
        self.check_interrupts()?;
        let left = self.steps_left();
        if left == 0 {
            return Err(self.out_of_steps());
        }
        self.fuel = left.min(SLICE).min(at_most);
        self.reserve = left - self.fuel;
        Ok(())
    }

    /// Makes the next step ask for fuel.
    pub fn end_slice(&mut self) {
        (self.fuel, self.reserve) = (0, self.steps_left());
    }

    pub fn take_step(&mut self) -> Result<(), Error> {
        if self.fuel == 0 {
            self.refuel(SLICE)?;
        }
        self.fuel -= 1;
        Ok(())
    }

    /// Notes work on so many words of data, which takes time but no step.
    #[inline]
    pub fn work(&mut self, words: usize) -> Result<(), Error> {
        self.unchecked_work = self.unchecked_work.saturating_add(words);
        if self.unchecked_work < WORK_SLICE { Ok(()) } else { self.check_work() }
    }

    #[cold]
    fn check_work(&mut self) -> Result<(), Error> {
        self.unchecked_work = 0;
        // So much work takes as long as a slice of steps, after which an async call may have to yield.
        self.end_slice();
        self.check_interrupts()
    }

    /// As [`Self::work`], but a slice of it also counts as a step.
    #[inline]
    pub fn charge(&mut self, words: usize) -> Result<(), Error> {
        self.uncharged_work = self.uncharged_work.saturating_add(words);
        if self.uncharged_work < WORK_SLICE { Ok(()) } else { self.charge_steps() }
    }

    #[cold]
    fn charge_steps(&mut self) -> Result<(), Error> {
        let steps = (std::mem::take(&mut self.uncharged_work) / WORK_SLICE) as u64;
        let left = self.steps_left().checked_sub(steps);
        self.fuel = 0;
        self.reserve = left.unwrap_or(0);
        if left.is_some() { self.check_work() } else { Err(self.out_of_steps()) }
    }

    fn out_of_steps(&self) -> Error {
        let plural = if self.max_steps == 1 { "" } else { "s" };
        Error::past(Limit::Steps, &format!("{} step{plural}", self.max_steps))
    }

    #[inline]
    pub fn can_be_interrupted(&self) -> bool {
        self.deadline.is_some() || !self.stop_flags.is_empty()
    }

    #[inline]
    pub fn check_interrupts(&self) -> Result<(), Error> {
        if self.can_be_interrupted() { self.interrupt().map_or(Ok(()), Err) } else { Ok(()) }
    }

    fn interrupt(&self) -> Option<Error> {
        if self.stop_flags.iter().any(|flag| flag.load(Ordering::Relaxed)) {
            return Some(Error::limit(
                "the run was stopped",
                "Ctrl-C, or the host's stop flag, stops a run",
            ));
        }
        match self.deadline? {
            Deadline::At(end, timeout) => (Instant::now() >= end)
                .then(|| Error::past(Limit::Time, &format!("{timeout:?} of time"))),
            Deadline::Unknowable => Some(Error::limit(
                "`Options::timeout` needs a clock, and this target has none",
                "use `Options::max_steps`, or run in a worker that the page can end",
            )),
        }
    }

    /// How many more calls may become pending before the limit has to be looked at again.
    pub fn check_depth(&self, pending: usize) -> Result<u64, Error> {
        let room = self.max_depth.checked_sub(pending).map(|room| (room as u64).saturating_add(1));
        room.ok_or_else(|| {
            Error::past(Limit::Depth, &format!("{} pending calls (depth)", self.max_depth))
                .may_be_runaway_from(2)
        })
    }

    pub fn check_memory(&self, bytes: usize) -> Result<(), Error> {
        if bytes <= self.max_memory { Ok(()) } else { Err(self.out_of_memory()) }
    }

    /// For the tables and the stack that one operation needs beside its data. They may take the limit again.
    pub fn check_scratch(&self, bytes: usize) -> Result<(), Error> {
        const ALWAYS_ALLOWED: usize = 64 << 10;
        if bytes <= ALWAYS_ALLOWED { Ok(()) } else { self.check_memory(bytes) }
    }

    /// As [`Self::check_memory`], for one block that is about to be made. With the limit lifted
    /// the allocator may still refuse it, and that would abort the process.
    #[inline]
    pub fn check_allocation(&self, bytes: usize) -> Result<(), Error> {
        const WORTH_ASKING: usize = 1 << 30;
        self.check_memory(bytes)?;
        // Making a block takes room for the operands and the scratch work too.
        if bytes < WORTH_ASKING || is_available(bytes.saturating_mul(4)) {
            return Ok(());
        }
        let message = format!(
            "the result needs {} MiB of memory or more, which the system does not have",
            bytes >> 20
        );
        Err(Error::limit(message, "no option raises this limit"))
    }

    pub fn out_of_memory(&self) -> Error {
        let size = match self.max_memory {
            bytes if bytes > 0 && bytes.is_multiple_of(1 << 20) => format!("{} MiB", bytes >> 20),
            bytes => format!("{bytes} bytes"),
        };
        Error::past(Limit::Memory, &format!("{size} of memory")).may_be_runaway_from(100_000)
    }

    pub fn check_integer(&self, bits: u64) -> Result<(), Error> {
        if bits > self.max_integer_bits {
            return Err(integer_too_large(self.max_integer_bits));
        }
        self.check_allocation(usize::try_from(bits / 8).unwrap_or(usize::MAX))
    }

    /// Runs `work` with this as the thread's budget, and charges its steps to the run outside.
    pub fn govern<T>(&mut self, work: impl FnOnce() -> T) -> T {
        let steps_before = self.steps_left();
        let nesting = super::nesting();
        let collections_before = with_state(|state| {
            if !self.is_inherited {
                self.floor = Floor { top: state.top, frames: state.frames.len(), nesting };
            }
            state.swap_budget(self);
            state.collector.collections
        });
        with_runtime(|runtime| runtime.budgets.set(runtime.budgets.get() + 1));
        let _restore = Restore { outer: self, steps_before, collections_before };
        work()
    }
}

impl State {
    fn swap_budget(&mut self, other: &mut Budget) {
        std::mem::swap(&mut self.budget, other);
        self.expect_memory_limit();
    }
}

struct Restore<'a> {
    outer: &'a mut Budget,
    steps_before: u64,
    collections_before: u64,
}

impl Drop for Restore<'_> {
    fn drop(&mut self) {
        with_runtime(|runtime| runtime.budgets.set(runtime.budgets.get() - 1));
        with_state(|state| {
            if !state.budget.is_detached {
                let taken = self.steps_before - state.budget.steps_left();
                (self.outer.fuel, self.outer.reserve) =
                    (0, self.outer.steps_left().saturating_sub(taken));
            }
            state.swap_budget(self.outer);
            if state.collector.collections != self.collections_before && super::nesting() > 0 {
                state.doubt_memory_limit();
            }
        });
    }
}

fn is_available(bytes: usize) -> bool {
    let mut probe = Vec::<u8>::new();
    let is_granted = probe.try_reserve(bytes).is_ok();
    // The optimiser would otherwise remove the allocation, and assume that it succeeds.
    std::hint::black_box(&probe);
    is_granted
}

pub fn integer_too_large(max_bits: u64) -> Error {
    Error::past(Limit::IntegerBits, &format!("{max_bits} bits in one integer"))
}
