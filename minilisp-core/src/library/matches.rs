//! What a comparison has found to be equal, so that it goes through shared data only once.

use crate::heap::word::Word;
use minilisp_syntax::collections::{IndexedMap, IndexedSet};

pub enum Matches {
    /// A union-find forest, which has at most one entry for each object, however they are paired.
    Equal(IndexedMap<Word, Word>),
    /// Being close is not transitive, so these are just the pairs.
    Close(IndexedSet<(Word, Word)>),
}

impl Matches {
    pub fn contains(&mut self, a: Word, b: Word) -> bool {
        match self {
            // Even to compare an object with itself fails if it holds a function.
            Self::Equal(parents) if a == b => parents.contains_key(&a),
            Self::Equal(parents) => root(parents, a) == root(parents, b),
            Self::Close(pairs) => pairs.contains(&(a, b)),
        }
    }

    pub fn insert(&mut self, a: Word, b: Word) {
        match self {
            Self::Equal(parents) => {
                let parent = root(parents, a);
                let child = root(parents, b);
                parents.insert(child, parent);
            }
            Self::Close(pairs) => _ = pairs.insert((a, b)),
        }
    }

    pub fn bytes(&self) -> usize {
        let capacity = match self {
            Self::Equal(parents) => parents.capacity(),
            Self::Close(pairs) => pairs.capacity(),
        };
        capacity * size_of::<(Word, Word)>()
    }
}

/// It halves the path that it takes.
fn root(parents: &mut IndexedMap<Word, Word>, mut word: Word) -> Word {
    while let Some(&parent) = parents.get(&word).filter(|&&parent| parent != word) {
        let grandparent = parents.get(&parent).copied().unwrap_or(parent);
        parents.insert(word, grandparent);
        word = grandparent;
    }
    word
}
