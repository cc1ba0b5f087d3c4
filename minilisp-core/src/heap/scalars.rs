//! Strings, and the floats that do not fit a word.

use super::word::Word;
use super::{Header, Heap, Kind};
use std::cmp::Ordering;
use std::ops::Range;

const KEY_BYTES: usize = 7;

/// What a string's header may say about it.
const IS_ASCII: u32 = 1;
const IS_FAILURE_REASON: u32 = 2;

/// The first bytes, and then four bits of the length. Strings with different keys order as those
/// do, and short ones with the same key are equal.
#[inline]
fn sort_key(bytes: &[u8]) -> u64 {
    let prefix = match bytes.first_chunk() {
        Some(&first) => u64::from_be_bytes(first) >> 8,
        None => {
            bytes.iter().fold(0, |prefix, &byte| prefix << 8 | u64::from(byte))
                << (8 * (KEY_BYTES - bytes.len()))
        }
    };
    prefix << 4 | bytes.len().min(KEY_BYTES + 1) as u64
}

/// The start of a text. Work on a long one is done in such pieces, between which a run can stop.
pub fn first_piece(text: &str) -> &str {
    const PIECE: usize = 1 << 12;
    let end = (PIECE..text.len()).find(|&at| text.is_char_boundary(at));
    &text[..end.unwrap_or(text.len())]
}

pub fn pieces(mut text: &str) -> impl Iterator<Item = &str> {
    std::iter::from_fn(move || {
        let piece = first_piece(text);
        text = &text[piece.len()..];
        (!piece.is_empty()).then_some(piece)
    })
}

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
        let bytes = &self.text.as_bytes()[start..];
        let (length, key) = (bytes.len(), sort_key(bytes));
        let is_ascii =
            if length <= KEY_BYTES { key & 0x0808_0808_0808_0800 == 0 } else { bytes.is_ascii() };
        self.add_pressure(length);
        let [start, key, length] = [start as u64, key, length as u64].map(Word::from_bits);
        let flags = if is_ascii { IS_ASCII } else { 0 };
        self.object_of([Header::new(Kind::Str, 3, flags).word(), start, key, length])
    }

    /// The string in the `(:Error "reason")` that stands for Rust data without a value. Its mark
    /// tells that stand-in from ordinary data that looks the same.
    pub fn failure_reason(&mut self, text: &str) -> Word {
        let string = self.string(text);
        self.words[string.address()] = Header::new(Kind::Str, 3, IS_FAILURE_REASON).word();
        string
    }

    /// The reason, if the value is such a stand-in.
    #[inline]
    pub fn as_failure(&self, value: Word) -> Option<&str> {
        if !self.is(value, Kind::Variant) {
            return None;
        }
        match *self.fields(value) {
            [part] if self.header(part)?.extra() == IS_FAILURE_REASON => self.as_str(part),
            _ => None,
        }
    }

    /// Copies bytes of the heap's text to its end.
    #[inline]
    pub fn push_text(&mut self, bytes: Range<usize>) {
        self.text.extend_from_within(bytes);
    }

    #[inline(always)]
    fn string_fields(&self, word: Word) -> Option<[Word; 3]> {
        let at = word.as_object()?;
        let &[header, start, key, length] = self.words.get(at..at + 4)? else { return None };
        Header::from_word(header).is(Kind::Str).then_some([start, key, length])
    }

    /// Strings whose keys differ order as those do.
    #[inline(always)]
    pub fn sort_key(&self, string: Word) -> Option<Word> {
        self.string_fields(string).map(|[_, key, _]| key)
    }

    /// Where a string is in the heap's text.
    #[inline]
    pub fn text_range(&self, word: Word) -> Option<Range<usize>> {
        let [start, _, length] = self.string_fields(word)?;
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
        self.extra(string) == IS_ASCII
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
        let ([_, x, _], [_, y, _]) = (self.string_fields(a)?, self.string_fields(b)?);
        if x != y || x.bits() & 0xf <= KEY_BYTES as u64 {
            Some(x.cmp(&y))
        } else {
            self.order_past_keys(a, b)
        }
    }

    #[inline(never)]
    fn order_past_keys(&self, a: Word, b: Word) -> Option<Ordering> {
        let (a, b) = (self.as_bytes(a)?, self.as_bytes(b)?);
        (a.len().min(b.len()) <= 1024).then(|| a.cmp(b))
    }

    /// Whether a value is the literal of a case.
    #[inline(never)]
    pub fn is_literal(&self, value: Word, literal: Word) -> bool {
        value == literal
            || self.order_of_short_strings(value, literal).map_or_else(
                || self.as_bytes(literal).is_some_and(|bytes| self.as_bytes(value) == Some(bytes)),
                Ordering::is_eq,
            )
            || self.as_big(literal).is_some_and(|big| self.as_big(value) == Some(big))
    }
}
