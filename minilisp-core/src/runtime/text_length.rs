//! How long a value's text will be, found in time proportional to the value's size in the heap. Sixty shared
//! pairs print to 2^60 items, and must end in Limit before any of them is written.

use super::budget::Budget;
use crate::error::Error;
use crate::heap::view::View;
use crate::heap::walk::Sampler;
use crate::heap::word::Word;
use crate::heap::{Heap, integers};
use dashu_int::IBig;
use minilisp_syntax::collections::IndexedMap;

/// The text of most values has at least two brackets, or a separator, besides that of their parts.
const LEAST_LENGTH: usize = 2;

enum Pending {
    /// The parts of a value, from this one on.
    Parts(Word, usize),
    /// The end of a value, and the length of the text before its start.
    End(Word, usize),
}

pub fn digits(integer: &IBig) -> usize {
    (integers::bits(integer) as f64 * std::f64::consts::LOG10_2) as usize
}

/// The text has at least so many bytes. Limit if that is past the memory limit.
pub fn least_length(heap: &Heap, root: Word, budget: &mut Budget) -> Result<usize, Error> {
    let parts_of = |word| heap.array_items(word).unwrap_or_else(|| heap.contents(word));
    let mut lengths = IndexedMap::default();
    let mut sampler = Sampler::new();
    let mut pending = Vec::new();
    let mut total = 0usize;
    let mut word = root;
    loop {
        budget.charge(1)?;
        let parts = parts_of(word);
        let is_array = heap.array_items(word).is_some();
        let is_picked = is_array || (!parts.is_empty() && sampler.picks(parts.len()));
        if is_picked && let Some(&length) = lengths.get(&word) {
            total = total.saturating_add(length);
        } else {
            if is_picked {
                sampler.renew();
                pending.push(Pending::End(word, total));
                let table_bytes = lengths.capacity() * size_of::<(Word, usize)>();
                budget.check_scratch(size_of_val(&pending[..]) + table_bytes)?;
            }
            if is_array {
                // Inside itself, an array prints as one short word.
                lengths.insert(word, LEAST_LENGTH);
            }
            total = total.saturating_add(own_length(heap, word));
            pending.extend((!parts.is_empty()).then_some(Pending::Parts(word, 0)));
        }
        budget.check_memory(total)?;
        word = loop {
            match pending.pop() {
                None => return Ok(total),
                Some(Pending::End(whole, before)) => _ = lengths.insert(whole, total - before),
                Some(Pending::Parts(whole, index)) => {
                    let parts = parts_of(whole);
                    pending.extend(
                        (index + 1 < parts.len()).then_some(Pending::Parts(whole, index + 1)),
                    );
                    break parts[index];
                }
            }
        };
    }
}

/// The least length of a value's text without that of its parts.
fn own_length(heap: &Heap, word: Word) -> usize {
    match heap.view(word) {
        View::SmallInt(integer) => {
            1 + integer.unsigned_abs().checked_ilog10().unwrap_or(0) as usize
        }
        View::BigInt(integer) => digits(integer),
        View::Str(text) => LEAST_LENGTH + text.len(),
        View::Variant(tag, _) => 1 + tag.len(),
        View::Record(labels, _) => labels.iter().map(|label| LEAST_LENGTH + label.len()).sum(),
        View::Array(items) => "(array [])".len() + items.len().saturating_sub(1),
        // At the end of a list it adds nothing to what the pairs count.
        View::EmptyList => 0,
        _ => LEAST_LENGTH,
    }
}
