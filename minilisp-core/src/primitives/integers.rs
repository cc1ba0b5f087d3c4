//! Arithmetic past one word, with the size of each result checked before the work is done.

use crate::error::Error;
use crate::heap::integers::bits;
use crate::runtime::budget::Budget;
use dashu_int::ops::{BitTest, DivRem, EstimatedLog2, UnsignedAbs};
use dashu_int::{IBig, Sign, UBig};
use minilisp_syntax::ast::BigLiteral;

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
