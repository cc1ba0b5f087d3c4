//! The names that a trace gives to references.

use crate::heap::Heap;
use crate::heap::word::Word;
use std::cell::RefCell;

/// Names references: `ℓ0` onwards for a machine's own, `ℓ'0` onwards for any others.
pub struct Labels {
    first_serial: u64,
    others: RefCell<Vec<Word>>,
}

impl Labels {
    const OWN: u64 = 1 << 32;

    pub fn reserve(heap: &mut Heap) -> Self {
        Self {
            first_serial: Word::from_bits(heap.reserve_serials(Self::OWN)).bits(),
            others: RefCell::default(),
        }
    }

    pub fn serial(&self, number: u64) -> u64 {
        self.first_serial + number % Self::OWN
    }

    /// Whether the reference is another's, and its number.
    pub fn of(&self, serial: Word) -> (bool, u64) {
        if let Some(number) =
            serial.bits().checked_sub(self.first_serial).filter(|&number| number < Self::OWN)
        {
            return (false, number);
        }
        let mut others = self.others.borrow_mut();
        let known = others.iter().position(|&other| other == serial);
        others.extend(known.is_none().then_some(serial));
        (true, known.unwrap_or(others.len() - 1) as u64)
    }
}
