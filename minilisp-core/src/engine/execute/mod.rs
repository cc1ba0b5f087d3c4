//! The loop that runs instructions for as long as each meets its common case.
//!
//! This file has the loop and what every instruction needs: registers, jumps, calls and stops.
//! [`instructions`] has what each one does.

mod apply;
mod arithmetic;
mod arrays;
mod fused;
mod instructions;
mod window;

pub use apply::{CallSite, Mode};

use crate::code::instruction::{Op, Register, Target};
use crate::code::space::CodeSpace;
use crate::heap::Heap;
use crate::heap::cells::RunId;
use crate::heap::word::{Word, as_cells};
use crate::runtime::State;
use crate::runtime::budget::Budget;
use crate::runtime::stack::{Cursor, Frame, Handler};
use apply::{Next, apply};
use window::{Narrow, Wide, Window};

/// Why the loop stopped. The instruction at the cursor has not run.
#[derive(Clone, Copy)]
pub enum Stop {
    Halt,
    /// It needs more fuel, heap or stack.
    Poll,
    /// It met something other than its common case.
    Slow,
    /// It gives a Rust function exactly its arguments. It has taken its step.
    Host {
        window: Register,
        count: u32,
        result: Register,
    },
}

/// The value of the common case, or else leaves the instruction to the driver.
macro_rules! common {
    ($executor:ident, $value:expr) => {
        match $value {
            Some(value) => value,
            None => return $executor.stop(Stop::Slow),
        }
    };
}

use common;

enum Flow {
    Next,
    Stopped,
}

/// The state of the loop. Every method is inlined, so the fields live in the processor's registers.
struct Executor<'a, W: ?Sized> {
    code: &'a [Op],
    /// The last index of `code`, all of whose bits are set.
    mask: usize,
    /// The instruction after the one that is running.
    next: usize,
    stack: &'a Wide,
    base: usize,
    registers: &'a W,
    /// A function above this has no room on the stack to call another.
    highest_base: usize,
    space: &'a CodeSpace,
    heap: &'a mut Heap,
    frames: &'a mut Vec<Frame>,
    handlers: &'a mut Vec<Handler>,
    budget: &'a mut Budget,
    run: RunId,
    progress: &'a mut Progress,
}

/// Where a run is, and why the loop last stopped. The loop updates it in place, since reading a
/// copy straight after its fields were written stalls the processor.
pub struct Progress {
    pub cursor: Cursor,
    pub stop: Stop,
}

#[inline]
pub fn execute(state: &mut State, progress: &mut Progress, run: RunId) {
    if state.code.is_narrow() {
        execute_in::<Narrow>(state, progress, run);
    } else {
        execute_in::<Wide>(state, progress, run);
    }
}

#[inline(never)]
fn execute_in<W: Window + ?Sized>(state: &mut State, progress: &mut Progress, run: RunId) {
    let State { heap, code: space, stack, frames, handlers, budget, .. } = state;
    let (Cursor { pc, base }, stack) = (progress.cursor, as_cells(stack));
    let mask = space.ops.len() - 1;
    let mut executor = Executor {
        code: &space.ops[..=mask],
        mask,
        next: pc,
        stack,
        base,
        registers: W::open(stack, base),
        highest_base: stack.len().saturating_sub(space.margin()),
        space,
        heap,
        frames,
        handlers,
        budget,
        run,
        progress,
    };
    while let Flow::Next = executor.step() {}
}

/// Marks a path as the rarer one, so that the common one is laid out straight.
#[cold]
#[inline(always)]
fn unlikely() {}

impl<'a, W: Window + ?Sized> Executor<'a, W> {
    /// Dispatch is much of an instruction's cost, and a test for the one that usually comes next
    /// is cheaper. So some instructions look at that one, and [`Self::skip`] to it to do it too.
    #[inline(always)]
    fn peek(&self) -> &'a Op {
        &self.code[self.next & self.mask]
    }

    #[inline(always)]
    fn skip(&mut self) -> &mut Self {
        self.skip_over(1)
    }

    #[inline(always)]
    fn skip_over(&mut self, count: usize) -> &mut Self {
        self.next = self.next.wrapping_add(count);
        self
    }

    /// The instruction that is running.
    #[inline(always)]
    fn pc(&self) -> usize {
        self.next.wrapping_sub(1)
    }

    #[inline(always)]
    fn here(&self) -> Cursor {
        Cursor { pc: self.pc(), base: self.base }
    }

    #[inline(always)]
    fn get(&self, register: Register) -> Word {
        self.registers.get(register)
    }

    #[inline(always)]
    fn set(&mut self, register: Register, value: Word) -> Flow {
        self.registers.at(register).set(value);
        Flow::Next
    }

    #[inline(always)]
    fn jump(&mut self, target: Target) -> Flow {
        self.next = target as usize;
        Flow::Next
    }

    #[inline(always)]
    fn go_to(&mut self, Cursor { pc, base }: Cursor) -> Flow {
        (self.next, self.base, self.registers) = (pc, base, W::open(self.stack, base));
        Flow::Next
    }

    /// Whether there was fuel for it.
    #[inline(always)]
    fn take_step(&mut self) -> bool {
        let has_fuel = self.budget.fuel > 0;
        if has_fuel {
            self.budget.fuel -= 1;
        }
        has_fuel
    }

    /// Whether there was room on the stack, and fuel.
    #[inline(always)]
    fn prepare_call(&mut self) -> bool {
        self.base <= self.highest_base && self.take_step()
    }

    /// Calls the code at `entry`, whose registers start at `window` and whose result goes `to`.
    #[inline(always)]
    fn enter(&mut self, entry: Target, window: Register, to: Register) -> Flow {
        self.frames.push(Frame::new(self.pc(), self.pc() + 1, self.base, self.base + to as usize));
        self.go_to(Cursor {
            pc: entry as usize,
            base: (self.base as u32).wrapping_add(window) as usize,
        })
    }

    /// Returns to the caller.
    #[inline(always)]
    fn give(&mut self, value: Word) -> Flow {
        let Some(frame) = self.frames.pop() else {
            unreachable!("a run's first frame leads to `Halt`")
        };
        self.stack[frame.result as usize].set(value);
        self.go_to(Cursor { pc: frame.resume as usize, base: frame.base as usize })
    }

    /// A call that is not of a closure with exactly its arguments.
    #[inline(always)]
    fn apply(&mut self, site: CallSite) -> Flow {
        let here = self.here();
        match apply(self.heap, self.stack, self.frames, here, site) {
            Next::At(entered) => self.go_to(entered),
            Next::Stop(stop) => {
                // A poll retries the call, which takes its step then.
                self.budget.fuel += u64::from(matches!(stop, Stop::Poll));
                self.stop(stop)
            }
        }
    }

    #[inline(always)]
    fn push_handler(&mut self, target: Target) -> Flow {
        let at = Cursor { pc: target as usize, base: self.base };
        self.handlers.push(Handler { at, frames: self.frames.len() });
        Flow::Next
    }

    /// Leaves the loop for something that is no rarer than the instruction itself.
    #[inline(always)]
    fn leave(&mut self, stop: Stop) -> Flow {
        *self.progress = Progress { cursor: self.here(), stop };
        Flow::Stopped
    }

    #[inline(always)]
    fn stop(&mut self, stop: Stop) -> Flow {
        unlikely();
        self.leave(stop)
    }
}
