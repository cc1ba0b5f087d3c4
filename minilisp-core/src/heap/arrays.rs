//! Arrays. One is a cell, as a reference is, whose content is its buffer and whose status is its length.
//!
//! It may be written in place while its epoch is the history's. Otherwise a kept step may still have
//! to show it as it is, or the calls of a script share its buffer: see [`Heap::prepare_write`].

use super::cells::{CONTENT, EPOCH, Moment, STATUS};
use super::word::Word;
use super::{Header, Heap, Kind};

const BUFFER: usize = CONTENT;
const LENGTH: usize = STATUS;

/// In place of an epoch: other arrays have the same buffer.
const SHARES_BUFFER: Word = Word::NIL;

impl Heap {
    pub const MAX_ITEMS: usize = Header::MAX_FIELDS;

    pub fn new_array(&mut self, items: impl ExactSizeIterator<Item = Word>) -> Word {
        let length = items.len();
        let buffer = self.begin(Header::new(Kind::Buffer, length, 0));
        self.words.extend(items);
        self.array_of(buffer, length)
    }

    /// An array of one item many times. After each long stretch, `go_on` is told of so many items and may refuse.
    pub fn new_filled_array<Refusal>(
        &mut self,
        item: Word,
        length: usize,
        mut go_on: impl FnMut(usize) -> Result<(), Refusal>,
    ) -> Result<Word, Refusal> {
        const STRETCH: usize = 1 << 16;
        let buffer = self.begin(Header::new(Kind::Buffer, length, 0));
        let end = self.words.len() + length;
        self.words.reserve(length);
        while end - self.words.len() > STRETCH {
            self.words.resize(self.words.len() + STRETCH, item);
            if let Err(refusal) = go_on(STRETCH) {
                self.words.truncate(buffer.address());
                return Err(refusal);
            }
        }
        self.words.resize(end, item);
        Ok(self.array_of(buffer, length))
    }

    fn array_of(&mut self, buffer: Word, length: usize) -> Word {
        self.object(Kind::Array, 0, &[buffer, Word::from_bits(length as u64), self.history.epoch])
    }

    /// An array whose buffer and length are still to be filled in, and that copies the buffer before it writes.
    pub fn new_sharing_array(&mut self) -> Word {
        self.object(Kind::Array, 0, &[Word::UNIT, Word::ZERO, SHARES_BUFFER])
    }

    #[inline]
    pub fn array_items(&self, word: Word) -> Option<&[Word]> {
        let [buffer, length, _] = self.array_fields(word)?;
        Some(&self.fields(buffer)[..length.bits() as usize])
    }

    #[inline(always)]
    fn array_fields(&self, word: Word) -> Option<[Word; 3]> {
        let at = word.as_object()?;
        let &[header, buffer, length, epoch] = self.words.get(at..at + 4)? else { return None };
        Header::from_word(header).is(Kind::Array).then_some([buffer, length, epoch])
    }

    #[inline(always)]
    pub fn array_length(&self, array: Word) -> Option<Word> {
        self.array_fields(array).map(|[_, length, _]| length)
    }

    #[inline(always)]
    pub fn array_get(&self, index: Word, array: Word) -> Option<Word> {
        let [buffer, length, _] = self.array_fields(array)?;
        Some(self.field(buffer, index.as_index_below(length)?))
    }

    /// `None` also if the array first needs [`Self::prepare_write`].
    #[inline(always)]
    pub fn array_set(&mut self, index: Word, item: Word, array: Word) -> Option<()> {
        let [buffer, length, epoch] = self.array_fields(array)?;
        let index = index.as_index_below(length)?;
        (epoch == self.history.epoch).then(|| self.set_field(buffer, index, item))
    }

    /// The size of the buffer that a write at `index` would have to make, if any.
    pub fn new_capacity(&self, array: Word, index: usize) -> Option<usize> {
        let (capacity, epoch) =
            (self.fields(self.field(array, BUFFER)).len(), self.field(array, EPOCH));
        if index == capacity {
            return Some((2 * capacity).clamp(4, Self::MAX_ITEMS));
        }
        (epoch == SHARES_BUFFER || epoch == self.written_once()).then_some(capacity)
    }

    /// Puts `item` at `index`, which is at most the length, and then makes that `length`.
    pub fn write_array(&mut self, array: Word, index: usize, item: Word, length: usize) {
        self.prepare_write(array, index);
        self.set_field(self.field(array, BUFFER), index, item);
        self.set_field(array, LENGTH, Word::from_bits(length as u64));
    }

    /// Moves an array that has lost most of its items to a smaller buffer, so that the large one can be freed.
    pub fn shrink_array(&mut self, array: Word) {
        const SMALL: usize = 1024;
        let [buffer, length, epoch] = self.first_fields(array);
        let length = length.bits() as usize;
        let capacity = self.fields(buffer).len();
        // The log of an earlier epoch has places in the buffer as it is.
        if capacity > SMALL && length < capacity / 4 && epoch == self.history.epoch {
            let smaller = self.copy_of_buffer(buffer, length, 2 * length);
            self.set_field(array, BUFFER, smaller);
        }
    }

    fn copy_of_buffer(&mut self, buffer: Word, length: usize, capacity: usize) -> Word {
        let from = buffer.address() + 1;
        let copy = self.begin(Header::new(Kind::Buffer, capacity, 0));
        self.words.extend_from_within(from..from + length);
        self.words.resize(copy.address() + 1 + capacity, Word::ZERO);
        copy
    }

    /// A traced step writes once, so the first write of an epoch logs just the item. A second logs the
    /// whole buffer and goes on in a copy, after which the array is written in place again.
    fn prepare_write(&mut self, array: Word, index: usize) {
        let [buffer, length, epoch] = self.first_fields(array);
        let is_watched = epoch != self.history.epoch && self.history.end != Word::NIL;
        if let Some(capacity) = self.new_capacity(array, index) {
            let copy = self.copy_of_buffer(buffer, length.bits() as usize, capacity);
            if is_watched {
                self.log_entry(array, buffer, length);
            }
            self.set_field(array, BUFFER, copy);
            self.set_field(array, EPOCH, self.history.epoch);
        } else if is_watched {
            let overwritten = self.pair(Word::from_bits(index as u64), self.field(buffer, index));
            self.log_entry(array, overwritten, length);
            self.set_field(array, EPOCH, self.written_once());
        }
    }

    /// Undoes a write, from the content of its entry in the log.
    pub(super) fn restore_buffer(&mut self, array: Word, logged: Word) {
        match self.unpair(logged) {
            Some((index, item)) => {
                self.set_field(self.field(array, BUFFER), index.bits() as usize, item)
            }
            None => {
                self.set_field(array, BUFFER, logged);
                // The log does not say whether other arrays have that buffer too.
                self.set_field(array, EPOCH, SHARES_BUFFER);
            }
        }
    }

    /// In place of an epoch: one item has been logged in the present one.
    fn written_once(&self) -> Word {
        Word::small(-1 - self.history.epoch.bits() as i64).unwrap_or(Word::UNIT)
    }

    /// The item that an array had at `index`, if it had one.
    pub fn item_at(&self, array: Word, index: usize, moment: Moment) -> Option<Word> {
        let mut changes = self.changes_since(array, moment).peekable();
        let length = changes.peek().map_or(self.field(array, LENGTH), |&(_, length)| length);
        if index as u64 >= length.bits() {
            return None;
        }
        let earlier = changes.find_map(|(old, _)| match self.unpair(old) {
            Some((written, item)) => (written.bits() == index as u64).then_some(item),
            None => Some(self.field(old, index)),
        });
        Some(earlier.unwrap_or_else(|| self.field(self.field(array, BUFFER), index)))
    }
}
