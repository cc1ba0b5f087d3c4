//! A function's registers, as the loop sees them.

use crate::code::instruction::{NARROW, Register};
use crate::heap::word::Word;
use std::cell::Cell;

/// No byte can index past it, so using a register needs no bounds check.
pub type Narrow = [Cell<Word>; NARROW];

pub type Wide = [Cell<Word>];

pub trait Window: AsRef<Wide> {
    fn open(stack: &Wide, base: usize) -> &Self;
    fn at(&self, register: Register) -> &Cell<Word>;

    #[inline(always)]
    fn get(&self, register: Register) -> Word {
        self.at(register).get()
    }

    #[inline(always)]
    fn range(&self, first: Register, count: u32) -> &Wide {
        &self.as_ref()[first as usize..][..count as usize]
    }
}

impl Window for Narrow {
    #[inline(always)]
    fn open(stack: &Wide, base: usize) -> &Self {
        stack[base..base + NARROW].try_into().expect("the slice has that length")
    }

    #[inline(always)]
    fn at(&self, register: Register) -> &Cell<Word> {
        debug_assert!((register as usize) < NARROW);
        &self[register as u8 as usize]
    }
}

impl Window for Wide {
    #[inline(always)]
    fn open(stack: &Wide, base: usize) -> &Self {
        &stack[base..]
    }

    #[inline(always)]
    fn at(&self, register: Register) -> &Cell<Word> {
        &self[register as usize]
    }
}
