//! The arithmetic that Rust's operators do not give as it is.

use super::view::View;
use crate::heap::word::Orderings;
use crate::primitives::numbers::on_floats;
use minilisp_syntax::ast::Binary;

/// The quotient rounds down.
#[inline]
pub fn divide(a: i64, b: i64) -> Option<i64> {
    if b > 0 {
        // With its bits flipped a negative number is not negative, and so rounds the right way.
        let sign = a >> 63;
        return Some(((a ^ sign) as u64 / b as u64) as i64 ^ sign);
    }
    Some(a.checked_div(b)? - i64::from(a % b > 0))
}

/// The remainder has the divisor's sign.
#[inline]
pub fn modulo(a: i64, b: i64) -> Option<i64> {
    Some(a.wrapping_sub(divide(a, b)?.wrapping_mul(b)))
}

#[inline]
pub fn power(base: i64, exponent: i64) -> Option<i64> {
    base.checked_pow(u32::try_from(exponent).ok()?)
}

#[inline]
pub fn root(n: i64) -> Option<i64> {
    // Below this, a float's root is never rounded up to an integer.
    if (0..1 << 52).contains(&n) { Some((n as f64).sqrt() as i64) } else { n.checked_isqrt() }
}

#[inline]
pub fn root_of_float(x: f64) -> Option<f64> {
    if x < 0.0 { None } else { Some(x.sqrt()) }
}

#[inline]
pub fn divide_floats(a: f64, b: f64) -> Option<f64> {
    if b == 0.0 { None } else { Some(a / b) }
}

#[inline]
pub fn modulo_floats(a: f64, b: f64) -> Option<f64> {
    if b == 0.0 { None } else { Some(on_floats(Binary::Mod, a, b)) }
}

/// Keeps the optimiser from working out a function of this float, which might round otherwise than the engine's call.
#[inline]
pub fn opaque(x: f64) -> f64 {
    std::hint::black_box(x)
}

#[inline]
pub fn power_of_floats(base: f64, exponent: f64) -> f64 {
    opaque(base).powf(opaque(exponent))
}

/// The integer that a float without a fraction is.
#[inline]
pub fn whole(x: f64) -> Option<i64> {
    if x.abs() < i64::MAX as f64 { Some(x as i64) } else { None }
}

/// For numbers of which only rustc knows the kind.
impl View<'_> {
    #[inline]
    pub fn to_float(self) -> Option<f64> {
        match self {
            Self::Int(n) => Some(n as f64),
            Self::Float(x) => Some(x),
            _ => None,
        }
    }

    #[inline]
    pub fn rounded(self, rounding: fn(f64) -> f64) -> Option<i64> {
        if let Self::Float(x) = self { whole(rounding(x)) } else { self.int() }
    }

    #[inline]
    pub fn negated(self) -> Option<Self> {
        Some(if let Self::Float(x) = self {
            Self::Float(-x)
        } else {
            Self::Int(self.int()?.checked_neg()?)
        })
    }

    #[inline]
    pub fn root(self) -> Option<Self> {
        Some(if let Self::Float(x) = self {
            Self::Float(root_of_float(x)?)
        } else {
            Self::Int(root(self.int()?)?)
        })
    }

    #[inline]
    pub fn arithmetic(self, op: Binary, other: Self) -> Option<Self> {
        let (Self::Int(a), Self::Int(b)) = (self, other) else {
            let (a, b) = (self.to_float()?, other.to_float()?);
            let divides_by_zero = b == 0.0 && matches!(op, Binary::Div | Binary::Mod);
            let result =
                if op == Binary::Expt { power_of_floats(a, b) } else { on_floats(op, a, b) };
            return if divides_by_zero { None } else { Some(Self::Float(result)) };
        };
        Some(Self::Int(match op {
            Binary::Add => a.checked_add(b)?,
            Binary::Sub => a.checked_sub(b)?,
            Binary::Mul => a.checked_mul(b)?,
            Binary::Div => divide(a, b)?,
            Binary::Mod => modulo(a, b)?,
            _ => power(a, b)?,
        }))
    }

    #[inline]
    pub fn holds(self, op: Binary, other: Self) -> Option<bool> {
        let exact = |number: Self| match number {
            Self::Int(n) if n.unsigned_abs() > 1 << f64::MANTISSA_DIGITS => None,
            _ => number.to_float(),
        };
        let ordering = match (self, other) {
            (Self::Int(a), Self::Int(b)) => Some(a.cmp(&b)),
            (Self::Str(a), Self::Str(b)) => Some(a.cmp(b)),
            _ => exact(self)?.partial_cmp(&exact(other)?),
        };
        let holds = Orderings::of(op)?;
        Some(ordering.map_or(op == Binary::Ne, |ordering| holds.include(ordering)))
    }
}

#[inline]
pub fn shift_left(bits: i64, n: i64) -> Option<i64> {
    if (0..63).contains(&bits) { n.checked_mul(1 << bits) } else { None }
}

#[inline]
pub fn shift_right(bits: i64, n: i64) -> Option<i64> {
    if bits < 0 { None } else { Some(n >> bits.min(63)) }
}
