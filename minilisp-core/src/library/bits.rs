//! Integers as bits, in two's complement of any width.

use super::{Context, Failure, Outcome};
use crate::heap::integers::{bits, is_negative, words};
use crate::heap::word::Word;
use crate::primitives::integer;
use dashu_int::IBig;
use std::borrow::Cow;

impl Context<'_> {
    fn integer(&self, word: Word) -> Outcome<Cow<'_, IBig>> {
        self.heap.as_integer(word).ok_or(Failure::Wrong("an integer", word))
    }

    fn shift(&self, distance: Word, n: Word) -> Outcome<usize> {
        let (found, _) = (self.natural(distance)?, self.integer(n)?);
        found.ok_or_else(|| self.out_of_range("shift", distance, "it must be 0 or more"))
    }

    fn give(&mut self, result: IBig, work: usize) -> Outcome {
        self.budget.charge(work)?;
        Ok(integer(self.heap, self.budget, result)?)
    }
}

#[inline]
fn combine(
    context: &mut Context<'_>,
    [a, b]: [Word; 2],
    small: fn(i64, i64) -> i64,
    big: fn(&IBig, &IBig) -> IBig,
) -> Outcome {
    if let (Some(a), Some(b)) = (a.as_small(), b.as_small()) {
        return Ok(context.heap.integer_of(small(a, b)));
    }
    let (a, b) = (context.integer(a)?, context.integer(b)?);
    let (result, work) = (big(&a, &b), words(&a).max(words(&b)));
    context.give(result, work)
}

/// (bit-and a b)
pub fn and(context: &mut Context<'_>, a: Word, b: Word) -> Outcome {
    combine(context, [a, b], |a, b| a & b, |a, b| a & b)
}

/// (bit-or a b)
pub fn or(context: &mut Context<'_>, a: Word, b: Word) -> Outcome {
    combine(context, [a, b], |a, b| a | b, |a, b| a | b)
}

/// (bit-xor a b)
pub fn xor(context: &mut Context<'_>, a: Word, b: Word) -> Outcome {
    combine(context, [a, b], |a, b| a ^ b, |a, b| a ^ b)
}

/// (shift-left bits n)
pub fn shift_left(context: &mut Context<'_>, distance: Word, n: Word) -> Outcome {
    if let (Some(distance @ 0..63), Some(small)) = (distance.as_small(), n.as_small())
        && let Some(shifted) = small.checked_mul(1 << distance)
    {
        return Ok(context.heap.integer_of(shifted));
    }
    let distance = context.shift(distance, n)?;
    if n == Word::ZERO {
        return Ok(n);
    }
    let n = context.integer(n)?;
    context.budget.check_integer(bits(&n).saturating_add(distance as u64))?;
    let shifted = &*n << distance;
    let work = words(&shifted);
    context.give(shifted, work)
}

/// (shift-right bits n)
pub fn shift_right(context: &mut Context<'_>, distance: Word, n: Word) -> Outcome {
    if let (Some(distance @ 0..), Some(small)) = (distance.as_small(), n.as_small()) {
        return Ok(context.heap.integer_of(small >> distance.min(63)));
    }
    let (distance, n) = (context.shift(distance, n)?, context.integer(n)?);
    if distance as u64 >= bits(&n) {
        return Ok(Word::from_i32(if is_negative(&n) { -1 } else { 0 }));
    }
    // With the bits flipped it is not negative, so that cutting some off rounds down.
    let (shifted, work) =
        (if is_negative(&n) { !(!&*n >> distance) } else { &*n >> distance }, words(&n));
    context.give(shifted, work)
}
