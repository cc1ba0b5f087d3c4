//! A value in one machine word.

use minilisp_syntax::ast::{Binary, Node};
use std::cmp::Ordering;

/// The low bits say what the rest is:
///
/// | Bits | Meaning |
/// | --- | --- |
/// | `..0` | an integer of 63 bits |
/// | `001` | the index of a pair in the heap |
/// | `011` | the index of an object's header in the heap |
/// | `0101` | a constant |
/// | `1101` | not a value: a slot among the roots, or the key of a layout |
/// | `111` | a float, unless it is very large or very small |
///
/// An integer that fits is never stored as a big integer, so equal small integers are equal words.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Word(i64);

const TAG: i64 = 0b111;
const PAIR: i64 = 0b001;
const OBJECT: i64 = 0b011;
const CONSTANT: i64 = 0b101;
const INDIRECT: i64 = 0b1101;
const FLOAT: i64 = 0b111;

/// Floats tag themselves, as in Melançon, Feeley and Serrano's "Float Self-Tagging". After this
/// is added and the bits are rotated, three bits of the exponent stand where the tag goes. They
/// equal it for zero, the infinities, NaN, and magnitudes from 2^-63 up to 2^65.
const FLOAT_BIAS: u64 = (1 + 2 * FLOAT as u64) << 58;
const FLOAT_ROTATION: u32 = 5;

impl Word {
    pub const ZERO: Self = Self(0);
    pub const FALSE: Self = Self::tagged(0, CONSTANT);
    pub const TRUE: Self = Self::tagged(2, CONSTANT);
    pub const NIL: Self = Self::tagged(4, CONSTANT);
    pub const UNIT: Self = Self::tagged(6, CONSTANT);
    pub const EMPTY_DICT: Self = Self::tagged(8, CONSTANT);
    /// Marks an argument of a pending call that the function has already taken.
    pub const TAKEN: Self = Self::tagged(10, CONSTANT);
    /// Stands where a conversion has left a part out. No program ever looks at it.
    pub const ABSENT: Self = Self::tagged(12, CONSTANT);

    #[inline]
    const fn tagged(index: usize, tag: i64) -> Self {
        Self((index as i64) << 3 | tag)
    }

    #[inline]
    fn index_if(self, tag: i64) -> Option<usize> {
        if self.0 & TAG == tag { Some(self.0 as usize >> 3) } else { None }
    }

    /// The value of a node that is one already, and needs no heap.
    pub fn literal(node: Node) -> Option<Self> {
        match node {
            Node::Int(value) => Self::small(value),
            Node::Bool(value) => Some(Self::boolean(value)),
            Node::Float(bits) => Self::float(f64::from_bits(bits)),
            Node::Nil => Some(Self::NIL),
            Node::Tuple(parts) if parts.1 == 0 => Some(Self::UNIT),
            _ => None,
        }
    }

    #[inline]
    pub fn small(value: i64) -> Option<Self> {
        value.checked_mul(2).map(Self)
    }

    #[inline]
    pub fn from_i32(value: i32) -> Self {
        Self(i64::from(value) << 1)
    }

    #[inline]
    pub fn as_small(self) -> Option<i64> {
        if self.0 & 1 == 0 { Some(self.0 >> 1) } else { None }
    }

    /// The integer, if it is from 0 up to `length`, which is one too.
    #[inline(always)]
    pub fn as_index_below(self, length: Self) -> Option<usize> {
        (self.0 & 1 == 0 && (self.0 as u64) < length.0 as u64)
            .then_some((self.0 as u64 >> 1) as usize)
    }

    /// `None` for a float that needs the heap.
    #[inline(always)]
    pub fn float(value: f64) -> Option<Self> {
        let bits = value.to_bits().wrapping_add(FLOAT_BIAS).rotate_left(FLOAT_ROTATION) as i64;
        if bits & TAG == FLOAT { Some(Self(bits)) } else { None }
    }

    #[inline(always)]
    pub fn as_float(self) -> Option<f64> {
        if self.0 & TAG == FLOAT { Some(self.untagged_float()) } else { None }
    }

    #[inline(always)]
    fn untagged_float(self) -> f64 {
        f64::from_bits((self.0 as u64).rotate_right(FLOAT_ROTATION).wrapping_sub(FLOAT_BIAS))
    }

    #[inline(always)]
    pub fn all_floats<const N: usize>(words: [Self; N]) -> Option<[f64; N]> {
        (words.iter().fold(FLOAT, |tag, word| tag & word.0) == FLOAT)
            .then(|| words.map(Self::untagged_float))
    }

    /// Both as floats, if at least one is a float and the other is a float or converts exactly.
    #[inline(always)]
    pub fn both_floats(self, other: Self) -> Option<(f64, f64)> {
        if self.0 & other.0 & TAG == FLOAT {
            return Some((self.untagged_float(), other.untagged_float()));
        }
        let exact = |word: Self| {
            word.as_small()
                .filter(|small| small.unsigned_abs() <= 1 << 53)
                .map(|small| small as f64)
        };
        match self.as_float() {
            Some(a) => Some((a, exact(other)?)),
            None => Some((exact(self)?, other.as_float()?)),
        }
    }

    /// As [`Self::immediate`], where an operand is a float.
    #[inline(always)]
    pub fn float_immediate(self, op: Binary, other: Self) -> Option<Self> {
        let (a, b) = self.both_floats(other)?;
        match op {
            Binary::Add => Self::float(a + b),
            Binary::Sub => Self::float(a - b),
            Binary::Mul => Self::float(a * b),
            Binary::Div if b != 0.0 => Self::float(a / b),
            _ => None,
        }
    }

    /// 63 bits of the evaluators' own data, which the collector takes for an integer.
    #[inline]
    pub const fn from_bits(bits: u64) -> Self {
        Self((bits << 1) as i64)
    }

    #[inline]
    pub const fn bits(self) -> u64 {
        self.0 as u64 >> 1
    }

    #[inline]
    pub fn boolean(value: bool) -> Self {
        Self::tagged(2 * value as usize, CONSTANT)
    }

    #[inline]
    pub fn as_bool(self) -> Option<bool> {
        if self == Self::TRUE || self == Self::FALSE { Some(self == Self::TRUE) } else { None }
    }

    #[inline]
    pub fn pair_at(index: usize) -> Self {
        Self::tagged(index, PAIR)
    }

    #[inline]
    pub fn as_pair(self) -> Option<usize> {
        self.index_if(PAIR)
    }

    #[inline]
    pub fn object_at(index: usize) -> Self {
        Self::tagged(index, OBJECT)
    }

    #[inline]
    pub fn as_object(self) -> Option<usize> {
        self.index_if(OBJECT)
    }

    /// The index that a pair or an object points at.
    #[inline]
    pub fn address(self) -> usize {
        self.0 as usize >> 3
    }

    #[inline]
    pub fn moved_to(self, index: usize) -> Self {
        Self::tagged(index, self.0 & TAG)
    }

    #[inline]
    pub fn indirect(index: usize) -> Self {
        Self((index as i64) << 4 | INDIRECT)
    }

    #[inline]
    pub fn as_indirect(self) -> Option<usize> {
        if self.0 & 0b1111 == INDIRECT { Some(self.0 as usize >> 4) } else { None }
    }

    #[inline]
    pub fn is_in_heap(self) -> bool {
        self.0 & 0b101 == 0b001
    }

    /// Whether a list is empty. `None` for what is neither `[]` nor a pair.
    #[inline]
    pub fn is_null(self) -> Option<bool> {
        if self.as_pair().is_some() { Some(false) } else { (self == Self::NIL).then_some(true) }
    }

    /// Both words if both are small integers. They order as the integers do.
    #[inline]
    pub fn both_small(self, other: Self) -> Option<(i64, i64)> {
        if (self.0 as u8 | other.0 as u8) & 1 == 0 { Some((self.0, other.0)) } else { None }
    }

    /// The meaning of a primitive where the operands and the result need no heap. `None` leaves
    /// the rest, errors included, to [`crate::primitives`]. With a constant `op` this folds to
    /// a few instructions.
    #[inline(always)]
    pub fn immediate(self, op: Binary, other: Self) -> Option<Self> {
        match op {
            Binary::And => return Some(Self::boolean(self.as_bool()? & other.as_bool()?)),
            Binary::Or => return Some(Self::boolean(self.as_bool()? | other.as_bool()?)),
            _ => {}
        }
        // Both are twice their integer.
        let (a, b) = self.both_small(other)?;
        let rounds_up = |remainder: i64| remainder != 0 && (remainder ^ b) < 0;
        match op {
            Binary::Add => a.checked_add(b).map(Self),
            Binary::Sub => a.checked_sub(b).map(Self),
            Binary::Mul => a.checked_mul(b >> 1).map(Self),
            Binary::Div if a >= 0 && b > 0 => Some(Self((a / b) << 1)),
            Binary::Mod if a >= 0 && b > 0 => Some(Self(a % b)),
            Binary::Div => Self::small(a.checked_div(b)? - i64::from(rounds_up(a % b))),
            Binary::Mod => {
                a.checked_rem(b).map(|rest| Self(if rounds_up(rest) { rest + b } else { rest }))
            }
            Binary::Expt if b > 0 => {
                Self::small((a >> 1).checked_pow(u32::try_from(b >> 1).ok()?)?)
            }
            _ => self.compare(Orderings::of(op)?, other).map(Self::boolean),
        }
    }

    /// `sqrt`, as [`Self::immediate`].
    #[inline(always)]
    pub fn square_root(self) -> Option<Self> {
        match self.as_small() {
            // Below this, a float's root is never rounded up to an integer.
            Some(n @ 0..0x10_0000_0000_0000) => Some(Self(((n as f64).sqrt() as i64) << 1)),
            Some(_) => None,
            None => Self::float(self.as_float().filter(|&float| float >= 0.0)?.sqrt()),
        }
    }

    /// `/` by 2 to the power of `bits`.
    #[inline(always)]
    pub fn shift(self, bits: u8) -> Option<Self> {
        self.as_small().map(|_| Self(self.0 >> bits & !1))
    }

    /// `mod` by 2 to the power of `bits`.
    #[inline(always)]
    pub fn mask(self, bits: u8) -> Option<Self> {
        self.as_small().map(|_| Self(self.0 & !(-2 << bits)))
    }

    /// `false` unless both are small integers.
    #[inline(always)]
    pub fn is_small_below(self, limit: Self, or_equal: bool) -> bool {
        // Both are even, so no integer lies between the limit and the next word.
        self.both_small(limit).is_some_and(|(value, limit)| value < limit | i64::from(or_equal))
    }

    /// Whether two small integers are in one of these orders.
    #[inline(always)]
    pub fn compare(self, orderings: Orderings, other: Self) -> Option<bool> {
        self.both_small(other).map(|(a, b)| orderings.include(a.cmp(&b)))
    }
}

/// The word of an integer that is short enough to go in an instruction, as its negation is.
#[derive(Clone, Copy, Debug)]
pub struct Small(i32);

impl Small {
    pub const ONE: Self = Self(2);
    /// What an attempt to do without a thunk gives if it cannot.
    pub const GAVE_UP: Self = Self(Word::TAKEN.0 as i32);

    pub fn new(word: Word) -> Option<Self> {
        word.as_small().and(i32::try_from(word.0).ok()).filter(|&bits| bits != i32::MIN).map(Self)
    }

    /// An integer or a constant, to compare with.
    pub fn of_atom(word: Word) -> Option<Self> {
        i32::try_from(word.0).ok().map(Self)
    }

    #[inline(always)]
    pub fn word(self) -> Word {
        Word(self.0.into())
    }

    pub fn negated(self) -> Self {
        Self(-self.0)
    }
}

/// The meaning of a comparison: one bit each for less, equal and greater, if it holds then.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Orderings(u8);

impl Orderings {
    pub const LESS: Self = Self(0b001);
    pub const EQUAL: Self = Self(0b010);
    pub const LESS_EQ: Self = Self(0b011);
    pub const GREATER: Self = Self(0b100);
    pub const UNEQUAL: Self = Self(0b101);
    pub const GREATER_EQ: Self = Self(0b110);

    #[inline]
    pub fn of(op: Binary) -> Option<Self> {
        Some(match op {
            Binary::Lt => Self::LESS,
            Binary::Eq => Self::EQUAL,
            Binary::Le => Self::LESS_EQ,
            Binary::Gt => Self::GREATER,
            Binary::Ne => Self::UNEQUAL,
            Binary::Ge => Self::GREATER_EQ,
            _ => return None,
        })
    }

    #[inline(always)]
    pub fn include(self, ordering: Ordering) -> bool {
        self.0 as u32 >> (ordering as i32 + 1) & 1 != 0
    }

    pub fn negated(self) -> Self {
        Self(self.0 ^ 0b111)
    }

    /// The same comparison with its operands swapped.
    pub fn mirrored(self) -> Self {
        Self(self.0.reverse_bits() >> 5)
    }
}

/// The engine's registers are cells, so that it can see them both as a stack and as a window.
#[inline(always)]
pub fn as_cells(words: &mut [Word]) -> &[std::cell::Cell<Word>] {
    std::cell::Cell::from_mut(words).as_slice_of_cells()
}
