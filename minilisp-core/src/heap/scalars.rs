//! Strings, and the floats that do not fit a word.

use super::word::Word;
use super::{Heap, Kind};
use std::cmp::Ordering;
use std::ops::Range;

impl Heap {
    #[inline]
    pub fn float(&mut self, value: f64) -> Word {
        let halves = [value.to_bits() >> 32, value.to_bits() & 0xffff_ffff].map(Word::from_bits);
        Word::float(value).unwrap_or_else(|| self.object(Kind::Float, 0, &halves))
    }

    #[inline]
    pub fn as_float(&self, word: Word) -> Option<f64> {
        let boxed =
            || f64::from_bits(self.field(word, 0).bits() << 32 | self.field(word, 1).bits());
        word.as_float().or_else(|| self.is(word, Kind::Float).then(boxed))
    }

    #[inline]
    pub fn string(&mut self, text: &str) -> Word {
        let start = self.text.len();
        self.text.push_str(text);
        self.string_from(start)
    }

    /// A string of what [`Self::push_text`] has added since the text had this length.
    #[inline]
    pub fn string_from(&mut self, start: usize) -> Word {
        let (length, is_ascii) =
            (self.text.len() - start, self.text.as_bytes()[start..].is_ascii());
        self.add_pressure(length);
        self.object(
            Kind::Str,
            is_ascii.into(),
            &[start, length].map(|it| Word::from_bits(it as u64)),
        )
    }

    /// Copies bytes of the heap's text to its end.
    #[inline]
    pub fn push_text(&mut self, bytes: Range<usize>) {
        self.text.extend_from_within(bytes);
    }

    /// Where a string is in the heap's text.
    #[inline]
    pub fn text_range(&self, word: Word) -> Option<Range<usize>> {
        let at = word.as_object()?;
        let &[header, start, length] = self.words.get(at..at + 3)? else { return None };
        super::Header::from_word(header).is(Kind::Str).then_some(())?;
        Some(start.bits() as usize..(start.bits() + length.bits()) as usize)
    }

    #[inline]
    pub fn as_str(&self, word: Word) -> Option<&str> {
        Some(&self.text[self.text_range(word)?])
    }

    /// The bytes of a string, which order as its characters do.
    #[inline]
    pub fn as_bytes(&self, word: Word) -> Option<&[u8]> {
        Some(&self.text.as_bytes()[self.text_range(word)?])
    }

    /// Whether a string's characters are its bytes, so that finding one takes no search.
    #[inline]
    pub fn is_ascii(&self, string: Word) -> bool {
        self.extra(string) == 1
    }

    /// The order of two strings or two integers, if finding it is too little work to count.
    #[inline(never)]
    pub fn order_of_short(&self, a: Word, b: Word) -> Option<Ordering> {
        self.order_of_short_strings(a, b).or_else(|| {
            let (a, b) = (self.as_integer(a)?, self.as_integer(b)?);
            (super::integers::words(&a) <= 16).then(|| a.cmp(&b))
        })
    }

    #[inline(always)]
    pub fn order_of_short_strings(&self, a: Word, b: Word) -> Option<Ordering> {
        let (a, b) = (self.text_range(a)?, self.text_range(b)?);
        let (text, shared) = (self.text.as_bytes(), a.len().min(b.len()));
        // Most strings differ or end within one word, which can be compared as a number.
        if let (Some(&x), Some(&y), 1..) =
            (text[a.start..].first_chunk(), text[b.start..].first_chunk(), shared)
        {
            let [x, y] = [x, y].map(|it| u64::from_be_bytes(it) >> (64 - 8 * shared.min(8)));
            if x != y || shared <= 8 {
                return Some(x.cmp(&y).then(a.len().cmp(&b.len())));
            }
        }
        (shared <= 1024).then(|| text[a].cmp(&text[b]))
    }

    /// Whether a value is the literal of a case.
    #[inline(never)]
    pub fn is_literal(&self, value: Word, literal: Word) -> bool {
        value == literal
            || self.order_of_short_strings(value, literal).map_or_else(
                || self.as_bytes(literal).is_some_and(|it| self.as_bytes(value) == Some(it)),
                Ordering::is_eq,
            )
            || self.as_big(literal).is_some_and(|big| self.as_big(value) == Some(big))
    }
}
