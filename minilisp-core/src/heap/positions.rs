//! Finds a character of a long string that is not ASCII without reading up to it each time.

use super::Heap;
use super::word::Word;
use std::collections::BTreeMap;
use std::ops::Range;

/// An index notes where every so many characters start. A shorter string needs none.
const STRIDE: usize = 64;

struct Index {
    characters: usize,
    starts: Vec<usize>,
}

/// By the start and the end of each string in the heap's text.
pub struct Indices(BTreeMap<(usize, usize), Index>);

impl Indices {
    pub const fn new() -> Self {
        Self(BTreeMap::new())
    }

    /// The text from `start` on is about to move.
    pub(super) fn forget_from(&mut self, start: usize) {
        self.0.split_off(&(start, 0));
    }
}

impl Heap {
    /// The bytes that [`Self::characters`] or [`Self::offset_of`] will have to read.
    pub fn cost_of_position(&self, string: Word, bytes: &Range<usize>) -> usize {
        match self.is_ascii(string) || self.indices.0.contains_key(&(bytes.start, bytes.end)) {
            true => 0,
            false => bytes.len(),
        }
    }

    /// `bytes` are the string's.
    pub fn characters(&mut self, string: Word, bytes: &Range<usize>) -> usize {
        match bytes.len() {
            length if self.is_ascii(string) => length,
            ..=STRIDE => self.text[bytes.clone()].chars().count(),
            _ => self.index(bytes).characters,
        }
    }

    /// Where in the heap's text a character of the string starts, or else where the string ends.
    pub fn offset_of(&mut self, character: usize, string: Word, bytes: &Range<usize>) -> usize {
        let (near, skipped) = match bytes.len() {
            length if self.is_ascii(string) => return bytes.start + character.min(length),
            ..=STRIDE => (0, character),
            length => (
                self.index(bytes).starts.get(character / STRIDE).copied().unwrap_or(length),
                character % STRIDE,
            ),
        };
        let rest = &self.text[bytes.start + near..bytes.end];
        bytes.start
            + near
            + rest.char_indices().nth(skipped).map_or(rest.len(), |(offset, _)| offset)
    }

    fn index(&mut self, bytes: &Range<usize>) -> &Index {
        let text = &self.text[bytes.clone()];
        self.indices.0.entry((bytes.start, bytes.end)).or_insert_with(|| Index {
            characters: text.chars().count(),
            starts: text.char_indices().step_by(STRIDE).map(|(offset, _)| offset).collect(),
        })
    }
}
