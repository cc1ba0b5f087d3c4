//! Forces a value deeply: it and all its parts, left to right. The walk stops whenever it needs a thunk's value,
//! and the evaluator runs that thunk on its own stack. Its state lives in the heap.

use crate::error::Error;
use crate::heap::cells::{RunId, Status};
use crate::heap::word::Word;
use crate::heap::{Heap, Kind};
use crate::runtime::budget::Budget;

pub enum Progress {
    Done(Word),
    /// Force `thunk`, then go on with `walk`.
    Needs {
        thunk: Word,
        walk: Word,
    },
}

impl Heap {
    /// Whether a value, as a function returns it, has a thunk in it.
    #[inline]
    pub fn has_thunk_part(&self, value: Word) -> bool {
        self.children(value).iter().any(|&part| self.is(part, Kind::Thunk))
    }

    /// An argument as a value with no thunk in it, if it has been forced deeply.
    #[inline]
    pub fn deeply_forced(&self, argument: Word) -> Option<Word> {
        match self.thunk(argument) {
            None => Some(argument),
            Some((value, status)) => (status == Status::DeeplyForced).then_some(value),
        }
    }

    pub fn start_deep_force(&mut self, word: Word) -> Word {
        let start =
            if self.has_thunk_part(word) { self.new_thunk(word, Status::Forced) } else { word };
        self.pair(start, Word::NIL)
    }

    /// A walk is a pair: the word to visit next, and the innermost unfinished data. That is an
    /// object of its thunk, its finished parts (newest first), their number, its depth, and the
    /// next one out.
    pub fn force_deeply(
        &mut self,
        walk: Word,
        run: RunId,
        budget: &mut Budget,
    ) -> Result<Progress, Error> {
        let (mut word, mut open) = self.unpair(walk).expect("a walk is a pair");
        loop {
            budget.work(1)?;
            let mut value = match self.thunk(word) {
                None => word,
                Some((value, Status::DeeplyForced)) => value,
                Some((_, status)) if !status.has_value() => {
                    return Ok(Progress::Needs { thunk: word, walk: self.pair(word, open) });
                }
                Some((_, status)) if status == Status::DeepForcing(run) => {
                    return Err(Error::limit(
                        "the result has no end: it contains itself",
                        "take a finite part of it",
                    ));
                }
                Some((value, _)) if self.has_thunk_part(value) => {
                    let depth = if open == Word::NIL { 1 } else { self.field(open, 3).bits() + 1 };
                    budget.check_depth(depth as usize)?;
                    self.set_thunk(word, value, Status::DeepForcing(run));
                    open = self.object(
                        Kind::Internal,
                        0,
                        &[word, Word::NIL, Word::ZERO, Word::from_bits(depth), open],
                    );
                    word = self.children(value)[0];
                    continue;
                }
                Some((value, _)) => {
                    self.set_thunk(word, value, Status::DeeplyForced);
                    value
                }
            };
            word = loop {
                if open == Word::NIL {
                    return Ok(Progress::Done(value));
                }
                let [thunk, finished, count, _, outer] = self.first_fields(open);
                let (finished, count) = (self.pair(value, finished), count.bits() + 1);
                if let Some(&next) = self.children(self.content(thunk)).get(count as usize) {
                    self.set_field(open, 1, finished);
                    self.set_field(open, 2, Word::from_bits(count));
                    break next;
                }
                let mut parts: Vec<_> = self.items(finished).collect();
                parts.reverse();
                value = self.rebuild(self.content(thunk), &parts);
                self.set_thunk(thunk, value, Status::DeeplyForced);
                open = outer;
            };
        }
    }
}
