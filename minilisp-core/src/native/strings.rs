//! The built-in functions on strings, as `library` defines them. Each takes the context last.

use super::context::Context;
use super::detours::{Detour, Origin};
use super::lists::{Collector, Slice};
use super::print::Text;
use super::view::View;
use minilisp_syntax::reader::characters::continues_word;
use std::fmt::Write;

pub use crate::library::numbers::float_of as parse_float;

/// The engine keeps an index of a long string's positions.
#[inline]
fn pay_for_positions(text: &str, context: &Context) -> Option<()> {
    context.detour(Detour::ScanText, Origin::of_slice(text.as_bytes()), text.len(), || Some(()))
}

#[inline]
pub fn length(text: &str, context: &Context) -> Option<i64> {
    pay_for_positions(text, context)?;
    Some(text.chars().count() as i64)
}

pub fn substring<'a>(from: i64, to: i64, text: &'a str, context: &Context) -> Option<&'a str> {
    pay_for_positions(text, context)?;
    let offset = |text: &str, characters: i64| {
        let characters = characters.clamp(0, text.len() as i64) as usize;
        if text.as_bytes()[..characters].is_ascii() {
            return characters;
        }
        text.char_indices().nth(characters).map_or(text.len(), |(offset, _)| offset)
    };
    let rest = &text[offset(text, from)..];
    let part = &rest[..offset(rest, to.saturating_sub(from.max(0)))];
    context.spare(part.len());
    Some(part)
}

pub fn index_of(part: &str, text: &str) -> Option<i64> {
    Some(text[..text.find(part)?].chars().count() as i64)
}

pub fn split<'a>(
    separator: &str,
    text: &'a str,
    context: &'a Context,
) -> Option<Slice<'a, &'a str>> {
    let mut pieces = Collector::new(context);
    match *separator.as_bytes() {
        [] => text.split_inclusive(|_| true).try_for_each(|piece| pieces.push(piece))?,
        [byte] => text.split(char::from(byte)).try_for_each(|piece| pieces.push(piece))?,
        _ => text.split(separator).try_for_each(|piece| pieces.push(piece))?,
    }
    Some(pieces.finish())
}

fn joined<'a, 'b>(
    separator: &str,
    pieces: impl Iterator<Item = &'b str>,
    context: &'a Context,
) -> Option<&'a str> {
    let mut text = Text::new(context);
    for (index, piece) in pieces.enumerate() {
        text.add(if index == 0 { "" } else { separator })?;
        text.add(piece)?;
    }
    text.finish()
}

pub fn join<'a>(separator: &str, pieces: Slice<'_, &str>, context: &'a Context) -> Option<&'a str> {
    joined(separator, pieces.0.iter().copied(), context)
}

pub fn replace<'a>(old: &str, new: &str, text: &'a str, context: &'a Context) -> Option<&'a str> {
    if old.is_empty() { Some(text) } else { joined(new, text.split(old), context) }
}

#[inline]
fn change_case<'a>(
    text: &str,
    of_ascii: fn(&mut str),
    of_any: fn(&str) -> String,
    context: &'a Context,
) -> Option<&'a str> {
    if !text.is_ascii() {
        // The result is made outside the arena first.
        context.fits(text.len())?;
        return context.keep_str(&of_any(text));
    }
    let copy = context.arena.try_alloc_str(text).ok()?;
    of_ascii(copy);
    Some(copy)
}

pub fn upper<'a>(text: &str, context: &'a Context) -> Option<&'a str> {
    change_case(text, str::make_ascii_uppercase, str::to_uppercase, context)
}

pub fn lower<'a>(text: &str, context: &'a Context) -> Option<&'a str> {
    change_case(text, str::make_ascii_lowercase, str::to_lowercase, context)
}

#[inline]
pub fn is_digits(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

#[inline]
pub fn is_letters(text: &str) -> bool {
    text.starts_with(char::is_alphabetic) && text.chars().all(continues_word)
}

pub fn code_points<'a>(text: &str, context: &'a Context) -> Option<Slice<'a, i64>> {
    let mut characters = text.chars();
    let next = |_| characters.next().map_or(0, |character| i64::from(u32::from(character)));
    Some(Slice(context.fill(text.chars().count(), next)?))
}

pub fn from_code_points<'a>(numbers: Slice<'_, i64>, context: &'a Context) -> Option<&'a str> {
    let mut text = Text::new(context);
    for &number in numbers.0 {
        text.write_char(char::from_u32(number.try_into().ok()?)?).ok()?;
    }
    text.finish()
}

/// The outer `None` gives up.
pub fn parse_int(text: &str) -> Option<Option<i64>> {
    if is_digits(text.strip_prefix(['+', '-']).unwrap_or(text)) {
        text.parse().ok().map(Some)
    } else {
        Some(None)
    }
}

pub fn fixed<'a>(digits: i64, number: View<'_>, context: &'a Context) -> Option<&'a str> {
    let (digits, mut text) = (digits.clamp(0, 100) as usize, Text::new(context));
    match number {
        View::Float(float) => write!(text, "{float:.digits$}").ok()?,
        _ if digits == 0 => write!(text, "{}", number.int()?).ok()?,
        _ => write!(text, "{}.{:0digits$}", number.int()?, 0).ok()?,
    }
    text.finish()
}
