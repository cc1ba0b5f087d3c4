//! Dictionaries: persistent, weight-balanced search trees. A subtree is a dictionary too. They
//! are shallow, so recursion over one is safe.

use super::view::View;
use super::word::Word;
use super::{Header, Heap, Kind};
use std::cmp::Ordering;

#[derive(Clone, Copy)]
pub struct Branch {
    pub key: Word,
    pub value: Word,
    pub left: Word,
    pub right: Word,
}

/// Adams's parameters, as Hirai and Yamamoto corrected them.
const DELTA: usize = 3;
const GAMMA: usize = 2;

impl Heap {
    pub const MAX_KEYS: usize = Header::MAX_FIELDS;
    /// Neither side of a branch has more than three quarters of its weight.
    pub const MAX_DICT_DEPTH: usize = 68;

    #[inline]
    pub fn is_dict(&self, word: Word) -> bool {
        word == Word::EMPTY_DICT || self.is(word, Kind::Dict)
    }

    /// The root of a dictionary, unless it is empty.
    #[inline]
    pub fn branch(&self, dict: Word) -> Option<Branch> {
        let [_, key, value, left, right] = dict.as_object().map(|_| self.words_of(dict))?;
        Some(Branch { key, value, left, right })
    }

    #[inline]
    pub fn dict_size(&self, dict: Word) -> usize {
        self.header(dict).map_or(0, |header| header.extra() as usize)
    }

    #[inline]
    pub fn new_branch(&mut self, Branch { key, value, left, right }: Branch) -> Word {
        let size = self.dict_size(left) + 1 + self.dict_size(right);
        self.object_of([Header::new(Kind::Dict, 4, size as u32).word(), key, value, left, right])
    }

    /// A dictionary with one side replaced, by one that `has_grown` by an entry or is as large.
    #[inline(always)]
    pub fn with_side(&mut self, dict: Word, is_left: bool, side: Word, has_grown: bool) -> Word {
        let [header, key, value, left, right] = self.words_of(dict);
        let (left, right) = if is_left { (side, right) } else { (left, side) };
        if !has_grown {
            return self.object_of([header, key, value, left, right]);
        }
        let size = Header::from_word(header).extra() as usize + 1;
        let weight = self.dict_size(side) + 1;
        if weight > DELTA * (size + 1 - weight) {
            return self.balanced(Branch { key, value, left, right });
        }
        self.object_of([Header::new(Kind::Dict, 4, size as u32).word(), key, value, left, right])
    }

    /// As [`Self::new_branch`], after one side has gained or lost an entry.
    pub fn balanced(&mut self, top: Branch) -> Word {
        let weight = |heap: &Self, dict| heap.dict_size(dict) + 1;
        let (left, right) = (weight(self, top.left), weight(self, top.right));
        if left <= DELTA * right && right <= DELTA * left {
            return self.new_branch(top);
        }
        // Written for a heavy right side, and mirrored otherwise.
        let view = |branch: Branch| {
            if right > left {
                branch
            } else {
                Branch { left: branch.right, right: branch.left, ..branch }
            }
        };
        let open =
            |heap: &Self, dict| view(heap.branch(dict).expect("the heavy side is not empty"));
        let (top, heavy) = (view(top), open(self, view(top).right));
        if weight(self, heavy.left) < GAMMA * weight(self, heavy.right) {
            let left = self.new_branch(view(Branch { right: heavy.left, ..top }));
            return self.new_branch(view(Branch { left, ..heavy }));
        }
        let middle = open(self, heavy.left);
        let left = self.new_branch(view(Branch { right: middle.left, ..top }));
        let right = self.new_branch(view(Branch { left: middle.right, ..heavy }));
        self.new_branch(view(Branch { left, right, ..middle }))
    }

    /// From entries whose keys are distinct and in order.
    pub fn dict_of_sorted(&mut self, entries: &[(Word, Word)]) -> Word {
        let (before, [(key, value), after @ ..]) = entries.split_at(entries.len() / 2) else {
            return Word::EMPTY_DICT;
        };
        let (left, right) = (self.dict_of_sorted(before), self.dict_of_sorted(after));
        self.new_branch(Branch { key: *key, value: *value, left, right })
    }

    /// A field of a record, or the value for that string in a dictionary.
    pub fn member(&self, value: Word, label: &str) -> Option<Word> {
        if !self.is_dict(value) {
            return Some(self.field(value, self.place_of_name(value, label)?));
        }
        let mut branch = self.branch(value)?;
        loop {
            let ordering = match self.view(branch.key) {
                View::Str(key) => label.cmp(key),
                // Only these come before strings in the order of data.
                View::Boolean(_) | View::SmallInt(_) | View::BigInt(_) | View::Float(_) => {
                    Ordering::Greater
                }
                _ => Ordering::Less,
            };
            branch = match ordering {
                Ordering::Equal => return Some(branch.value),
                Ordering::Less => self.branch(branch.left)?,
                Ordering::Greater => self.branch(branch.right)?,
            };
        }
    }

    /// The entry that has so many before it.
    pub fn entry_at(&self, mut dict: Word, mut index: usize) -> Option<(Word, Word)> {
        loop {
            let Branch { key, value, left, right } = self.branch(dict)?;
            (dict, index) = match index.checked_sub(self.dict_size(left)) {
                None => (left, index),
                Some(0) => return Some((key, value)),
                Some(after) => (right, after - 1),
            };
        }
    }

    pub fn entries(&self, dict: Word) -> Vec<(Word, Word)> {
        fn add(heap: &Heap, dict: Word, entries: &mut Vec<(Word, Word)>) {
            if let Some(Branch { key, value, left, right }) = heap.branch(dict) {
                add(heap, left, entries);
                entries.push((key, value));
                add(heap, right, entries);
            }
        }
        let mut entries = Vec::with_capacity(self.dict_size(dict));
        add(self, dict, &mut entries);
        entries
    }
}
