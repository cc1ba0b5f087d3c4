//! Arithmetic and comparison on integers of any size and on floats.

use super::integers;
use super::mistakes::Call;
use super::{Applied, integer};
use crate::error::Error;
use crate::heap::Heap;
use crate::heap::integers::{is_negative, words};
use crate::heap::word::{Orderings, Word};
use crate::runtime::budget::Budget;
use dashu_int::IBig;
use dashu_int::ops::SquareRoot;
use minilisp_syntax::ast::{Binary, Unary};
use minilisp_syntax::language::rule::Rule;
use std::borrow::Cow;
use std::cmp::Ordering;

pub enum Number<'a> {
    Integer(Cow<'a, IBig>),
    Float(f64),
}

impl<'a> Number<'a> {
    #[inline]
    pub fn of(heap: &'a Heap, word: Word) -> Option<Self> {
        heap.as_float(word).map(Self::Float).or_else(|| heap.as_integer(word).map(Self::Integer))
    }

    /// The nearest float, or an infinity.
    #[inline]
    pub fn to_float(&self) -> f64 {
        match self {
            Self::Integer(integer) => i64::try_from(&**integer)
                .map_or_else(|_| integer.to_f64().value(), |small| small as f64),
            Self::Float(value) => *value,
        }
    }

    pub fn words(&self) -> usize {
        if let Self::Integer(integer) = self { words(integer) } else { 0 }
    }

    /// By exact value. `None` if either is NaN.
    pub fn compare(&self, other: &Self) -> Option<Ordering> {
        match (self, other) {
            (Self::Integer(a), Self::Integer(b)) => Some(a.cmp(b)),
            (Self::Float(a), Self::Float(b)) => a.partial_cmp(b),
            (Self::Integer(_), Self::Float(b)) if !b.is_finite() => 0.0.partial_cmp(b),
            (Self::Integer(a), Self::Float(b)) => {
                Some((**a).cmp(&whole(b.trunc())).then(0.0.partial_cmp(&b.fract())?))
            }
            (Self::Float(_), Self::Integer(_)) => other.compare(self).map(Ordering::reverse),
        }
    }
}

/// The integer that a finite float without a fraction is.
pub fn whole(value: f64) -> IBig {
    if value.abs() < 2f64.powi(63) {
        return IBig::from(value as i64);
    }
    let (exponent, fraction) = (value.to_bits() >> 52 & 0x7ff, value.to_bits() & ((1 << 52) - 1));
    (IBig::from(fraction | 1 << 52) << (exponent - 1075) as usize) * value.signum() as i64
}

/// (- a), (add1 a), (sub1 a), (sqrt a)
pub fn unary(heap: &mut Heap, budget: &mut Budget, op: Unary, a: Word) -> Applied {
    let call = Call { heap, head: op.spelling(), operands: &[a] };
    let number = Number::of(heap, a).ok_or_else(|| call.expected(Rule::ArithErr, "a number", a))?;
    let rule = match (op, &number) {
        (Unary::Neg, _) => Rule::NegNum,
        (Unary::Add1, _) => Rule::Add1Num,
        (Unary::Sub1, _) => Rule::Sub1Num,
        _ if number.to_float() < 0.0 => {
            return Err(call.expected(Rule::SqrtNeg, "a number that is not negative", a));
        }
        _ => Rule::SqrtNum,
    };
    let result = match (op, number) {
        (Unary::Neg, Number::Float(x)) => return Ok((rule, heap.float(-x))),
        (Unary::Add1, Number::Float(x)) => return Ok((rule, heap.float(x + 1.0))),
        (Unary::Sub1, Number::Float(x)) => return Ok((rule, heap.float(x - 1.0))),
        (_, Number::Float(x)) => return Ok((rule, heap.float(x.sqrt()))),
        (Unary::Neg, Number::Integer(n)) => -&*n,
        (Unary::Add1, Number::Integer(n)) => &*n + IBig::ONE,
        (Unary::Sub1, Number::Integer(n)) => &*n - IBig::ONE,
        (_, Number::Integer(n)) => n.sqrt().into(),
    };
    Ok((rule, integer(heap, budget, result)?))
}

/// (+ a b), (- a b), (* a b), (/ a b), (mod a b), (expt a b)
pub fn arithmetic(
    heap: &mut Heap,
    budget: &mut Budget,
    rule: Rule,
    op: Binary,
    [a, b]: [Word; 2],
) -> Applied {
    let call = Call { heap, head: op.spelling(), operands: &[a, b] };
    let operand = |word| {
        Number::of(heap, word).ok_or_else(|| call.expected(Rule::ArithErr, "a number", word))
    };
    let (x, y) = (operand(a)?, operand(b)?);
    budget.work(x.words() + y.words())?;
    let is_zero = b == Word::ZERO || matches!(y, Number::Float(0.0));
    if is_zero && matches!(op, Binary::Div | Binary::Mod) {
        return Err(Error::of_rule(Rule::DivZero, format!("division by zero, in `{call}`")));
    }
    let rule = if is_zero && op == Binary::Expt { Rule::ExptZero } else { rule };
    let (Number::Integer(x), Number::Integer(y)) = (&x, &y) else {
        let result = on_floats(op, x.to_float(), y.to_float());
        return Ok((rule, heap.float(result)));
    };
    let result = match op {
        Binary::Add => &**x + &**y,
        Binary::Sub => &**x - &**y,
        Binary::Mul => integers::check_product(x, y, budget).map(|()| &**x * &**y)?,
        Binary::Div => integers::divide(x, y),
        Binary::Mod => integers::modulo(x, y),
        _ if is_zero => IBig::ONE,
        _ if is_negative(y) => {
            return Err(call.expected(Rule::ExptNeg, "an exponent that is not negative", b));
        }
        _ => integers::power(x, y, budget)?,
    };
    Ok((rule, integer(heap, budget, result)?))
}

#[inline]
pub fn on_floats(op: Binary, x: f64, y: f64) -> f64 {
    match op {
        Binary::Add => x + y,
        Binary::Sub => x - y,
        Binary::Mul => x * y,
        Binary::Div => x / y,
        Binary::Mod if x % y == 0.0 => 0f64.copysign(y),
        Binary::Mod if (x % y < 0.0) != (y < 0.0) => x % y + y,
        Binary::Mod => x % y,
        _ => x.powf(y),
    }
}

/// (= a b), (!= a b), (< a b), (<= a b), (> a b), (>= a b)
pub fn comparison(
    heap: &Heap,
    budget: &mut Budget,
    op: Binary,
    [a, b]: [Word; 2],
) -> Result<bool, Error> {
    let call = Call { heap, head: op.spelling(), operands: &[a, b] };
    let ordering = match (Number::of(heap, a), heap.as_str(a)) {
        (Some(x), _) => {
            let y =
                Number::of(heap, b).ok_or_else(|| call.expected(Rule::CmpErr, "a number", b))?;
            budget.work(x.words() + y.words())?;
            x.compare(&y)
        }
        (_, Some(x)) => {
            let y = heap.as_str(b).ok_or_else(|| call.expected(Rule::CmpErr, "a string", b))?;
            budget.charge(x.len().min(y.len()) / 8)?;
            Some(x.cmp(y))
        }
        _ => return Err(call.expected(Rule::CmpErr, "a number or a string", a)),
    };
    Ok(ordering
        .zip(Orderings::of(op))
        .map_or(op == Binary::Ne, |(ordering, holds)| holds.include(ordering)))
}
