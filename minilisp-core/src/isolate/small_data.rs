//! Copies small, plain data straight from one heap to another. Most arguments and results are that, and a
//! `Parcel` takes several times as long, since it looks for parts that are shared.

use crate::heap::handles::AnyHandle;
use crate::heap::layouts::LayoutId;
use crate::heap::word::Word;
use crate::heap::{Heap, Kind};

const MAX_DEPTH: usize = 16;

/// A shared part is copied each time that it is met, so this bounds what that can cost.
const MAX_WORDS: usize = 4096;

pub struct SmallData<'a> {
    from: &'a Heap,
    to: &'a mut Heap,
    may_cross: fn(&AnyHandle) -> bool,
    words_left: usize,
    /// The copies whose holder is still to be made.
    parts: Vec<Word>,
    /// The last layout's numbers in both heaps.
    layout: Option<(u32, LayoutId)>,
}

impl<'a> SmallData<'a> {
    /// `None` if the words reach too much, or what is not plain. Then `to` is left with some garbage.
    pub fn copy(
        from: &'a Heap,
        to: &'a mut Heap,
        words: impl Iterator<Item = Word>,
        may_cross: fn(&AnyHandle) -> bool,
    ) -> Option<Vec<Word>> {
        let parts = Vec::with_capacity(32);
        let mut copier = Self { from, to, may_cross, words_left: MAX_WORDS, parts, layout: None };
        for word in words {
            copier.push_copy(word, 0)?;
        }
        Some(copier.parts)
    }

    fn spend(&mut self, words: usize) -> Option<()> {
        self.words_left = self.words_left.checked_sub(words)?;
        Some(())
    }

    #[inline]
    fn push_copy(&mut self, word: Word, depth: usize) -> Option<()> {
        let copy = if word.is_in_heap() { self.object(word, depth + 1)? } else { word };
        self.parts.push(copy);
        Some(())
    }

    fn object(&mut self, word: Word, depth: usize) -> Option<Word> {
        let (from, first) = (self.from, self.parts.len());
        if depth > MAX_DEPTH {
            return None;
        }
        let Some(header) = from.header(word) else { return self.list(word, depth) };
        self.spend(1 + from.fields(word).len())?;
        match header.kind() {
            Kind::Str => {
                let text = from.as_str(word)?;
                self.spend(text.len() / size_of::<Word>())?;
                return Some(self.to.string(text));
            }
            Kind::Handle => {
                let handle = from.as_handle(word).filter(|handle| (self.may_cross)(handle))?;
                return Some(self.to.new_handle(handle.clone()));
            }
            Kind::Tuple | Kind::Float | Kind::Dict | Kind::Record | Kind::Variant => {}
            // A parcel takes any kind.
            _ => return None,
        }
        for &field in from.fields(word) {
            self.push_copy(field, depth)?;
        }
        let header = match from.layout(word) {
            Some(layout) => {
                let known = self.layout.filter(|&(number, _)| number == header.extra());
                let id = known.map_or_else(|| self.to.intern(layout), |(_, id)| id);
                self.layout = Some((header.extra(), id));
                self.to.header_for(id)
            }
            None => header,
        };
        let copy = self.to.begin(header);
        self.to.words.extend(self.parts.drain(first..));
        Some(copy)
    }

    fn list(&mut self, mut rest: Word, depth: usize) -> Option<Word> {
        let first = self.parts.len();
        while rest.as_pair().is_some() {
            let &[item, next] = self.from.children(rest) else { return None };
            self.spend(2)?;
            self.push_copy(item, depth)?;
            rest = next;
        }
        self.push_copy(rest, depth)?;
        self.parts.drain(first..).rev().reduce(|rest, item| self.to.pair(item, rest))
    }
}
