//! A call whose function does not take exactly its arguments.
//!
//! With too few, the result is a partial application. With too many, the function takes those
//! it needs, which are marked [`Word::TAKEN`]; its result replaces it in the call's window, and
//! the same instruction runs again for the rest.

use super::Stop;
use crate::code::instruction::{Op, Register};
use crate::heap::functions::{Arity, Convention};
use crate::heap::word::Word;
use crate::heap::{Heap, Kind};
use crate::runtime::stack::{Cursor, Frame};
use std::cell::Cell;
use std::ops::Range;

#[derive(Clone, Copy, PartialEq)]
pub enum Mode {
    Call { to: Register },
    Tail,
    ApplyEarly,
}

#[derive(Clone, Copy)]
pub struct CallSite {
    pub window: usize,
    pub arity: Arity,
    pub mode: Mode,
}

impl CallSite {
    #[inline]
    pub fn of(op: Op) -> Option<Self> {
        let (window, arity, mode) = match op {
            Op::Call { to, window, arity } => (window, arity, Mode::Call { to }),
            Op::TailCall { window, arity } => (window, arity, Mode::Tail),
            Op::ApplyEarly { window, arity } => (window, arity, Mode::ApplyEarly),
            _ => return None,
        };
        Some(Self { window: window as usize, arity, mode })
    }

    /// Where on the stack the arguments are that no function has taken yet.
    #[inline]
    pub fn pending(self, stack: &[Cell<Word>], base: usize) -> Range<usize> {
        let (mut first, end) =
            (base + self.window + 1, base + self.window + 1 + self.arity.count());
        while first < end && stack[first].get() == Word::TAKEN {
            first += 1;
        }
        first..end
    }

    /// The register for the result of the whole call.
    #[inline]
    pub fn result(self) -> usize {
        if let Mode::Call { to } = self.mode { to as usize } else { self.window }
    }
}

pub enum Next {
    At(Cursor),
    Stop(Stop),
}

#[inline(never)]
pub fn apply(
    heap: &mut Heap,
    stack: &[Cell<Word>],
    frames: &mut Vec<Frame>,
    at: Cursor,
    site: CallSite,
) -> Next {
    let Cursor { pc, base } = at;
    let (window, pending) = (base + site.window, site.pending(stack, base));
    let (function, after) = (stack[window].get(), Next::At(Cursor { pc: pc + 1, base }));
    if pending.is_empty() {
        stack[base + site.result()].set(function);
        return after;
    }
    let Some(signature) = heap.signature(function) else { return Next::Stop(Stop::Slow) };
    let (wanted, convention) = (signature.arity.count(), signature.arity.convention());
    let is_ours = convention == site.arity.convention() && !heap.is(function, Kind::MachineClosure);
    if wanted > pending.len() && (is_ours || convention == Convention::Host) {
        if site.mode != Mode::ApplyEarly {
            if heap.is_full() {
                return Next::Stop(Stop::Poll);
            }
            stack[base + site.result()].set(heap.partial(function, signature, &stack[pending]));
        }
        return after;
    }
    if !is_ours {
        return Next::Stop(Stop::Slow);
    }

    let is_last = wanted == pending.len() && site.mode != Mode::ApplyEarly;
    let callee = match site.mode {
        _ if !is_last => pending.end,
        Mode::Tail => base,
        _ => window,
    };
    let (taken, held) = (pending.start..pending.start + wanted, heap.held(function));
    let moves = stack[taken.clone()].iter().zip(&stack[callee + 1 + held..][..wanted]);
    // The two ranges may overlap.
    if callee + 1 + held <= taken.start {
        moves.for_each(|(from, to)| to.set(from.get()));
    } else {
        moves.rev().for_each(|(from, to)| to.set(from.get()));
    }
    stack[callee].set(heap.unpack(function, &stack[callee + 1..][..held]));
    if !is_last {
        stack[taken].iter().for_each(|argument| argument.set(Word::TAKEN));
        frames.push(Frame::new(pc, pc, base, window));
    } else if site.mode != Mode::Tail {
        frames.push(Frame::new(pc, pc + 1, base, base + site.result()));
    }
    Next::At(Cursor { pc: signature.entry as usize, base: callee })
}
