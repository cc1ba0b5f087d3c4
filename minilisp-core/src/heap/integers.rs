//! What can be asked of an integer of any size without arithmetic.

use dashu_int::{IBig, Sign};

pub fn bits(integer: &IBig) -> u64 {
    let words = integer.as_sign_words().1;
    words.last().map_or(0, |top| (size_of_val(words) * 8) as u64 - u64::from(top.leading_zeros()))
}

pub fn words(integer: &IBig) -> usize {
    integer.as_sign_words().1.len()
}

pub fn is_negative(integer: &IBig) -> bool {
    integer.sign() == Sign::Negative
}

/// At least as many bits as a number of so many digits has.
pub fn least_bits(digits: usize) -> u64 {
    (digits.saturating_sub(1) as f64 * std::f64::consts::LOG2_10) as u64
}
