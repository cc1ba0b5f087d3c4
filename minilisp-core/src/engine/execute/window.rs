//! A function's registers, as the loop sees them.

use super::op::Register;
use crate::runtime::word::Word;

/// While no function has more registers than this, the loop uses [`Narrow`] windows.
pub const NARROW: usize = 1 << u8::BITS;

/// No byte can index past it, so using a register needs no bounds check.
pub type Narrow = [Word; NARROW];

pub trait Window: AsRef<[Word]> {
    fn open(stack: &mut [Word], base: usize) -> &mut Self;
    fn at(&mut self, register: Register) -> &mut Word;
}

impl Window for Narrow {
    #[inline(always)]
    fn open(stack: &mut [Word], base: usize) -> &mut Self {
        (&mut stack[base..base + NARROW]).try_into().expect("the slice has that length")
    }

    #[inline(always)]
    fn at(&mut self, register: Register) -> &mut Word {
        debug_assert!((register as usize) < NARROW);
        &mut self[register as u8 as usize]
    }
}

impl Window for [Word] {
    #[inline(always)]
    fn open(stack: &mut [Word], base: usize) -> &mut Self {
        &mut stack[base..]
    }

    #[inline(always)]
    fn at(&mut self, register: Register) -> &mut Word {
        &mut self[register as usize]
    }
}
