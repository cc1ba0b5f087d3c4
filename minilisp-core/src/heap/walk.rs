//! Walks over data that take time in proportion to its size in the heap, however much of it is
//! shared, and that never recurse.

use super::Heap;
use super::view::View;
use super::word::Word;
use minilisp_syntax::collections::{IndexedMap, IndexedSet};

/// Picks the objects that a walk looks up, and remembers if they are new. To do that for all of them would take
/// most of the walk's time, and more memory than the data.
///
/// Little work passes between two that are remembered, and each is remembered once, so the walk stays linear.
pub struct Sampler {
    credit: usize,
}

impl Sampler {
    /// A walk as short as this needs no table at all.
    const FIRST_CREDIT: usize = 1024;
    const CREDIT: usize = 32;

    pub fn new() -> Self {
        Self { credit: Self::FIRST_CREDIT }
    }

    /// `cost` is the work on the object itself, in words, without that on its parts.
    #[inline]
    pub fn picks(&mut self, cost: usize) -> bool {
        let is_picked = cost > self.credit;
        if !is_picked {
            self.credit -= cost;
        }
        is_picked
    }

    /// Follows a pick that was new.
    pub fn renew(&mut self) {
        self.credit = Self::CREDIT;
    }
}

impl Heap {
    /// Each pair and object that `root` reaches, once, through functions and references too.
    pub fn reachable(&self, root: Word) -> impl Iterator<Item = Word> {
        let (mut pending, mut seen) = (vec![root], IndexedSet::default());
        std::iter::from_fn(move || {
            loop {
                let word = pending.pop()?;
                if word.is_in_heap() && seen.insert(word) {
                    pending.extend(self.parts(word).unwrap_or_else(|| self.fields(word)));
                    return Some(word);
                }
            }
        })
    }

    /// The values that print as part of a value. A dictionary's are those of its first branch. An
    /// array may contain itself, so it counts as having none.
    pub fn contents(&self, word: Word) -> &[Word] {
        match self.view(word) {
            View::Tuple(parts) | View::Record(_, parts) | View::Variant(_, parts) => parts,
            View::Dict if word.is_in_heap() => self.fields(word),
            View::Dict
            | View::Boolean(_)
            | View::SmallInt(_)
            | View::BigInt(_)
            | View::Float(_)
            | View::Str(_)
            | View::EmptyList
            | View::Function
            | View::Reference
            | View::Array(_)
            | View::Handle(_)
            | View::Thunk
            | View::Absent
            | View::Internal => &[],
        }
    }

    /// Calls `combine` on each value after its parts, and once for what is shared.
    pub fn fold<T: Copy, E>(
        &self,
        root: Word,
        mut combine: impl FnMut(Word, &[T]) -> Result<T, E>,
    ) -> Result<T, E> {
        let (mut pending, mut results, mut known) =
            (vec![(root, false)], Vec::new(), IndexedMap::default());
        while let Some((word, has_parts_done)) = pending.pop() {
            let parts = self.contents(word);
            if !word.is_in_heap() {
                results.push(combine(word, &[])?);
            } else if has_parts_done {
                let first = results.len() - parts.len();
                let result = combine(word, &results[first..])?;
                results.truncate(first);
                results.push(result);
                known.insert(word, result);
            } else if let Some(&result) = known.get(&word) {
                results.push(result);
            } else {
                pending.push((word, true));
                pending.extend(parts.iter().rev().map(|&part| (part, false)));
            }
        }
        Ok(results[0])
    }
}
