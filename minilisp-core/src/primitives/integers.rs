//! Arithmetic past one word, with the size of each result checked before the work is done.

use crate::error::Error;
use crate::heap::Heap;
use crate::heap::integers::bits;
use crate::heap::word::Word;
use crate::runtime::budget::Budget;
use dashu_int::ops::{BitTest, DivRem, EstimatedLog2, UnsignedAbs};
use dashu_int::{IBig, Sign, UBig};
use minilisp_syntax::ast::{BigLiteral, Binary};

pub fn check_product(a: &IBig, b: &IBig, budget: &Budget) -> Result<(), Error> {
    if a.is_zero() || b.is_zero() { Ok(()) } else { budget.check_integer(bits(a) + bits(b) - 1) }
}

/// The quotient rounds down. `b` is not zero.
pub fn divide(a: &IBig, b: &IBig) -> IBig {
    let (quotient, remainder) = a.div_rem(b);
    if rounded_up(&remainder, b) { quotient - 1 } else { quotient }
}

/// The remainder has the divisor's sign. `b` is not zero.
pub fn modulo(a: &IBig, b: &IBig) -> IBig {
    let remainder = a % b;
    if rounded_up(&remainder, b) { remainder + b } else { remainder }
}

fn rounded_up(remainder: &IBig, divisor: &IBig) -> bool {
    !remainder.is_zero() && remainder.sign() != divisor.sign()
}

/// `exponent` is positive.
pub fn power(base: &IBig, exponent: &IBig, budget: &Budget) -> Result<IBig, Error> {
    if bits(base) <= 1 {
        return Ok(if exponent.bit(0) { base.clone() } else { base * base });
    }
    let exponent = usize::try_from(exponent).unwrap_or(usize::MAX);
    let (least_log, _) = base.unsigned_abs().log2_bounds();
    budget.check_integer((f64::from(least_log) * exponent as f64) as u64)?;
    Ok(base.pow(exponent))
}

pub fn from_literal(literal: &BigLiteral) -> IBig {
    /// Halving keeps the multiplications balanced, and the recursion shallow.
    fn join(groups: &[u64]) -> UBig {
        let [only] = groups else {
            let (high, low) = groups.split_at(groups.len() / 2);
            return join(high) * UBig::from(10u8).pow(BigLiteral::GROUP_DIGITS * low.len())
                + join(low);
        };
        UBig::from(*only)
    }
    IBig::from_parts(
        if literal.negative { Sign::Negative } else { Sign::Positive },
        join(&literal.groups),
    )
}

/// Arithmetic on floats and on integers of a few words, without the bookkeeping that long ones need. `None`
/// leaves the rest, errors included, to [`super::binary`].
#[inline(never)]
pub fn on_short(heap: &mut Heap, max_bits: u64, op: Binary, a: Word, b: Word) -> Option<Word> {
    if let Some(value) = a.float_immediate(op, b) {
        return Some(value);
    }
    let short = |word: Word| {
        word.as_small().map(i128::from).or_else(|| i128::try_from(heap.as_big(word)?).ok())
    };
    let (a, b) = (short(a)?, short(b)?);
    let is_power_of_two = b > 0 && b & (b - 1) == 0;
    let result = match op {
        Binary::Add => a.checked_add(b).map_or_else(|| IBig::from(a) + b, IBig::from),
        Binary::Sub => a.checked_sub(b)?.into(),
        Binary::Mul => a.checked_mul(b).map_or_else(|| IBig::from(a) * b, IBig::from),
        Binary::Div if is_power_of_two => (a >> b.trailing_zeros()).into(),
        Binary::Mod if is_power_of_two => (a & (b - 1)).into(),
        Binary::Div if b > 0 => a.div_euclid(b).into(),
        Binary::Mod if b > 0 => a.rem_euclid(b).into(),
        _ => return None,
    };
    (bits(&result) <= max_bits && !heap.is_full()).then(|| heap.integer(result))
}
