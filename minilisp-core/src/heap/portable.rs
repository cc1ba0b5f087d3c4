//! Data outside the heap, so that it can cross threads: what a splice holds.

use dashu_int::IBig;

/// One value, whose parts are already a `T`.
pub enum Piece<'a, T> {
    Integer(&'a IBig),
    Bool(bool),
    Nil,
    Tuple(&'a [T]),
}

enum Item {
    Integer(IBig),
    Bool(bool),
    Nil,
    Tuple(std::ops::Range<usize>),
}

/// A table of values, each after its parts and the whole last. Shared parts stay shared.
#[derive(Default)]
pub struct Portable {
    items: Vec<Item>,
    parts: Vec<usize>,
}

impl Portable {
    /// Adds a value, and gives the index by which a tuple can refer to it.
    pub fn push(&mut self, piece: Piece<'_, usize>) -> usize {
        self.items.push(match piece {
            Piece::Integer(integer) => Item::Integer(integer.clone()),
            Piece::Bool(value) => Item::Bool(value),
            Piece::Nil => Item::Nil,
            Piece::Tuple(parts) => {
                self.parts.extend_from_slice(parts);
                Item::Tuple(self.parts.len() - parts.len()..self.parts.len())
            }
        });
        self.items.len() - 1
    }

    pub fn fold<T: Copy>(&self, mut make: impl FnMut(Piece<'_, T>) -> T) -> T {
        let (mut made, mut parts) = (Vec::with_capacity(self.items.len()), Vec::new());
        for item in &self.items {
            made.push(make(match item {
                Item::Integer(integer) => Piece::Integer(integer),
                Item::Bool(value) => Piece::Bool(*value),
                Item::Nil => Piece::Nil,
                Item::Tuple(range) => {
                    parts.clear();
                    parts.extend(self.parts[range.clone()].iter().map(|&part| made[part]));
                    Piece::Tuple(&parts)
                }
            }));
        }
        made[made.len() - 1]
    }
}
