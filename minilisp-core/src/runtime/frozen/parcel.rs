//! Copies values from one heap to another, with all their sharing and their cycles, and with little memory besides.

use super::graph::{Form, Layouts};
use crate::error::Error;
use crate::heap::word::Word;
use crate::heap::{Heap, Kind};
use crate::runtime::State;
use crate::runtime::budget::Budget;
use minilisp_syntax::collections::IndexedMap;

/// What some values reach. Their functions and references stay behind, and the other heap has a stand-in for each.
/// It is good until its heap is next collected.
#[derive(Default)]
pub struct Parcel {
    objects: Vec<Word>,
    pub behind: Vec<Word>,
    /// Has both.
    numbering: Numbering,
}

/// Gives each of a set of objects a number of its own below their count, with about a bit for each word of theirs.
#[derive(Default)]
struct Numbering {
    /// By the address divided by 64.
    blocks: IndexedMap<usize, Block>,
}

#[derive(Default)]
struct Block {
    /// A bit for each address at which an object starts.
    starts: u64,
    first_number: usize,
}

impl Numbering {
    fn place(object: Word) -> (usize, u64) {
        (object.address() / 64, 1 << (object.address() % 64))
    }

    /// Whether the object is new.
    fn insert(&mut self, object: Word) -> bool {
        let (block, bit) = Self::place(object);
        let starts = &mut self.blocks.entry(block).or_default().starts;
        std::mem::replace(starts, *starts | bit) & bit == 0
    }

    /// Comes between the last insertion and the first look-up.
    fn close(&mut self) {
        let mut count = 0;
        for block in self.blocks.values_mut() {
            block.first_number = count;
            count += block.starts.count_ones() as usize;
        }
    }

    #[inline]
    fn number(&self, object: Word) -> usize {
        let (block, bit) = Self::place(object);
        let block = &self.blocks[&block];
        block.first_number + (block.starts & (bit - 1)).count_ones() as usize
    }
}

impl Parcel {
    /// `also_stays` picks what else stays behind. Limit if the rest has more than `max_bytes`.
    pub fn pack(
        heap: &Heap,
        values: &[Word],
        max_bytes: usize,
        budget: &mut Budget,
        also_stays: impl Fn(Word) -> bool,
    ) -> Result<Self, Error> {
        let mut parcel = Self::default();
        let mut words = values;
        let mut bytes = 0;
        for next in 0.. {
            for &word in words {
                if word.is_in_heap() && parcel.numbering.insert(word) {
                    let stays = heap.signature(word).is_some()
                        || heap.is(word, Kind::Ref)
                        || also_stays(word);
                    if stays { parcel.behind.push(word) } else { parcel.objects.push(word) }
                }
            }
            let Some(&object) = parcel.objects.get(next) else { break };
            words = Form::fields(heap, object);
            bytes += size_of_val(words) + heap.bytes_outside(object);
            if bytes > max_bytes {
                return Err(budget.out_of_memory());
            }
            budget.work(1 + words.len())?;
        }
        parcel.numbering.close();
        Ok(parcel)
    }

    /// The copies of the `values` that were packed. `stand_ins` are in the order of [`Self::behind`].
    pub fn unpack(
        &self,
        from: &State,
        values: &[Word],
        to: &mut State,
        stand_ins: &[Word],
    ) -> Vec<Word> {
        let mut copies = vec![Word::UNIT; self.objects.len() + self.behind.len()];
        for (&original, &stand_in) in self.behind.iter().zip(stand_ins) {
            copies[self.numbering.number(original)] = stand_in;
        }
        let mut layouts = Layouts::default();
        for &object in &self.objects {
            copies[self.numbering.number(object)] = match from.heap.as_str(object) {
                Some(text) => to.heap.string(text),
                None => Form::of(from, object, &mut layouts)
                    .expect("only a function can keep a value on its thread")
                    .blank(to, Form::fields(&from.heap, object).len()),
            };
        }
        let copy_of =
            |word: Word| if word.is_in_heap() { copies[self.numbering.number(word)] } else { word };
        for &object in &self.objects {
            let copy = copy_of(object);
            for (index, &field) in Form::fields(&from.heap, object).iter().enumerate() {
                to.heap.set_part(copy, index, copy_of(field));
            }
        }
        values.iter().map(|&value| copy_of(value)).collect()
    }
}
