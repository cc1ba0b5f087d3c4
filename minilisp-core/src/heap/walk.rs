//! Walks over data that take time in proportion to its size in the heap, however much of it is
//! shared, and that never recurse.

use super::Heap;
use super::word::Word;
use crate::heap::portable::{Piece, Portable};
use minilisp_syntax::collections::{IndexedMap, IndexedSet};

impl Heap {
    /// Data by structure; functions and references by identity.
    pub fn equal(&self, a: Word, b: Word) -> bool {
        let (mut next, mut pending, mut seen) = (Some((a, b)), Vec::new(), IndexedSet::default());
        while let Some((a, b)) = next {
            match (self.parts(a), self.parts(b)) {
                _ if a == b => {}
                (Some(x), Some(y)) if x.len() == y.len() => {
                    if seen.insert((a, b)) {
                        pending.extend(x.iter().copied().zip(y.iter().copied()).rev());
                    }
                }
                _ if self.as_big(a).is_some_and(|big| self.as_big(b) == Some(big)) => {}
                _ => return false,
            }
            next = pending.pop();
        }
        true
    }

    /// Calls `combine` on each value after its parts, and once for a shared tuple.
    pub fn fold<T: Copy, E>(
        &self,
        root: Word,
        mut combine: impl FnMut(Word, &[T]) -> Result<T, E>,
    ) -> Result<T, E> {
        let (mut pending, mut results, mut known) =
            (vec![(root, false)], Vec::new(), IndexedMap::default());
        while let Some((word, has_parts_done)) = pending.pop() {
            let parts = self.parts(word).unwrap_or_default();
            if parts.is_empty() {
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

    /// `None` if there is a function or a reference in the value.
    pub fn export(&self, root: Word) -> Option<Portable> {
        let mut portable = Portable::default();
        let exported =
            self.fold(root, |word, parts| match (self.as_integer(word), word.as_bool()) {
                (Some(integer), _) => Ok(portable.push(Piece::Integer(&integer))),
                (_, Some(value)) => Ok(portable.push(Piece::Bool(value))),
                _ if word == Word::NIL => Ok(portable.push(Piece::Nil)),
                _ => self.parts(word).map(|_| portable.push(Piece::Tuple(parts))).ok_or(()),
            });
        exported.ok().map(|_| portable)
    }

    pub fn import(&mut self, portable: &Portable) -> Word {
        portable.fold(|piece| match piece {
            Piece::Integer(integer) => self.integer(integer.clone()),
            Piece::Bool(value) => Word::boolean(value),
            Piece::Nil => Word::NIL,
            Piece::Tuple(parts) => self.tuple(parts),
        })
    }
}
