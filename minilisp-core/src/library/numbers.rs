//! Floats, rounding, and numbers as text.

use super::{Context, Failure, Outcome};
use crate::error::Error;
use crate::heap::integers::{bits, is_negative, least_bits};
use crate::heap::word::Word;
use crate::primitives::integer;
use crate::primitives::numbers::{Number, whole};
use crate::runtime::print::print_within;
use dashu_int::IBig;
use minilisp_syntax::language::rule::Rule;
use minilisp_syntax::reader::literals::is_decimal;

#[inline]
fn to_float(context: &Context<'_>, x: Word) -> Outcome<f64> {
    let other = || Number::of(context.heap, x).map(|number| number.to_float());
    x.as_small().map(|small| small as f64).or_else(other).ok_or(Failure::Wrong("a number", x))
}

#[inline]
fn on_float(context: &mut Context<'_>, x: Word, function: fn(f64) -> f64) -> Outcome {
    Ok(context.heap.float(function(to_float(context, x)?)))
}

fn to_integer(context: &mut Context<'_>, x: Word, rounding: fn(f64) -> f64) -> Outcome {
    match context.heap.as_float(x).map(rounding) {
        None => to_float(context, x).map(|_| x),
        Some(value) if value.abs() < 1e18 => Ok(context.heap.integer_of(value as i64)),
        Some(value) if value.is_finite() => {
            Ok(integer(context.heap, context.budget, whole(value))?)
        }
        Some(value) => {
            Err(Error::of_rule(Rule::NotFinite, format!("`{value:?}` has no nearest integer"))
                .into())
        }
    }
}

pub fn float(context: &mut Context<'_>, n: Word) -> Outcome {
    on_float(context, n, |x| x)
}

pub fn floor(context: &mut Context<'_>, x: Word) -> Outcome {
    to_integer(context, x, f64::floor)
}

pub fn ceil(context: &mut Context<'_>, x: Word) -> Outcome {
    to_integer(context, x, f64::ceil)
}

pub fn round(context: &mut Context<'_>, x: Word) -> Outcome {
    to_integer(context, x, f64::round)
}

pub fn exp(context: &mut Context<'_>, x: Word) -> Outcome {
    on_float(context, x, f64::exp)
}

pub fn ln(context: &mut Context<'_>, x: Word) -> Outcome {
    // An integer may be too large for a float, though its logarithm is not.
    const KEPT_BITS: u64 = 64;
    match context.heap.as_big(x) {
        Some(big) if !is_negative(big) && to_float(context, x)?.is_infinite() => {
            let dropped_bits = bits(big) - KEPT_BITS;
            let leading = (big >> dropped_bits as usize).to_f64().value();
            Ok(context.heap.float(leading.ln() + dropped_bits as f64 * std::f64::consts::LN_2))
        }
        _ => on_float(context, x, f64::ln),
    }
}

pub fn sin(context: &mut Context<'_>, x: Word) -> Outcome {
    on_float(context, x, f64::sin)
}

pub fn cos(context: &mut Context<'_>, x: Word) -> Outcome {
    on_float(context, x, f64::cos)
}

pub fn tan(context: &mut Context<'_>, x: Word) -> Outcome {
    on_float(context, x, f64::tan)
}

pub fn atan2(context: &mut Context<'_>, y: Word, x: Word) -> Outcome {
    Ok(context.heap.float(to_float(context, y)?.atan2(to_float(context, x)?)))
}

pub fn fixed(context: &mut Context<'_>, digits: Word, x: Word) -> Outcome {
    let digits = context.position(digits)?.min(100);
    let number = Number::of(context.heap, x).ok_or(Failure::Wrong("a number", x))?;
    let text = match number {
        Number::Float(float) => {
            // Each exact digit takes a division of long numbers.
            let text = format!("{float:.digits$}");
            context.budget.work(8 * text.len())?;
            text
        }
        // As a float, a long integer would lose its last digits.
        Number::Integer(_) => {
            let point = if digits == 0 { "" } else { "." };
            let whole = print_within(context.heap, x, context.budget)?;
            format!("{whole}{point}{}", "0".repeat(digits))
        }
    };
    context.reserve(text.len())?;
    Ok(context.heap.string(&text))
}

fn unsigned(text: &str) -> &str {
    text.strip_prefix(['+', '-']).unwrap_or(text)
}

pub fn parse_int(context: &mut Context<'_>, s: Word) -> Outcome {
    context.read(context.text(s)?.len())?;
    let (text, digits) = (context.text(s)?, unsigned(context.text(s)?));
    if digits.is_empty() || !digits.bytes().all(|byte| byte.is_ascii_digit()) {
        return Ok(context.heap.option(None));
    }
    let significant = digits.trim_start_matches('0');
    context.budget.check_integer(least_bits(significant.len()))?;
    let size = significant.parse::<IBig>().unwrap_or_default();
    let value = if text.starts_with('-') { -size } else { size };
    let value = integer(context.heap, context.budget, value)?;
    Ok(context.heap.option(Some(value)))
}

pub fn parse_float(context: &mut Context<'_>, s: Word) -> Outcome {
    context.read(context.text(s)?.len())?;
    let value = float_of(context.text(s)?).map(|value| context.heap.float(value));
    Ok(context.heap.option(value))
}

pub fn float_of(text: &str) -> Option<f64> {
    let is_float = is_decimal(unsigned(text), |character| character.is_ascii_digit());
    text.parse().ok().filter(|value: &f64| is_float && value.is_finite())
}
