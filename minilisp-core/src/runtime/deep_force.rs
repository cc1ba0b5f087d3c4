//! Forces a value completely, left to right. The walk stops whenever it needs a thunk's value,
//! and the evaluator runs that thunk on its own stack. Its state lives in the heap.

use super::budget::Budget;
use super::cells::{RunId, Status};
use super::heap::{Heap, Kind};
use super::word::Word;
use crate::api::Error;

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
    pub fn is_incomplete(&self, value: Word) -> bool {
        self.parts(value).is_some_and(|parts| parts.iter().any(|&part| self.is(part, Kind::Thunk)))
    }

    /// An argument as a value with no thunk in it, if it has been completed.
    #[inline]
    pub fn completed(&self, argument: Word) -> Option<Word> {
        match self.thunk(argument) {
            None => Some(argument),
            Some((value, status)) => (status == Status::Complete).then_some(value),
        }
    }

    pub fn start_completing(&mut self, word: Word) -> Word {
        let start =
            if self.is_incomplete(word) { self.new_thunk(word, Status::Forced) } else { word };
        self.pair(start, Word::NIL)
    }

    /// A walk is a pair: the word to visit next, and the innermost unfinished tuple. That is a
    /// record of its thunk, its finished parts (newest first), their number, its depth, and the
    /// next tuple out.
    pub fn complete(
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
                Some((value, Status::Complete)) => value,
                Some((_, status)) if !status.has_value() => {
                    return Ok(Progress::Needs { thunk: word, walk: self.pair(word, open) });
                }
                Some((_, status)) if status == Status::Completing(run) => {
                    return Err(Error::limit(
                        "the result has no end: it contains itself",
                        "take a finite part of it",
                    ));
                }
                Some((value, _)) if self.is_incomplete(value) => {
                    let depth = if open == Word::NIL { 1 } else { self.field(open, 3).bits() + 1 };
                    budget.check_depth(depth as usize)?;
                    self.set_thunk(word, value, Status::Completing(run));
                    open = self.object(
                        Kind::Record,
                        0,
                        &[word, Word::NIL, Word::ZERO, Word::from_bits(depth), open],
                    );
                    word = self.parts(value).unwrap_or_default()[0];
                    continue;
                }
                Some((value, _)) => {
                    self.set_thunk(word, value, Status::Complete);
                    value
                }
            };
            word = loop {
                if open == Word::NIL {
                    return Ok(Progress::Done(value));
                }
                let [thunk, finished, count, _, outer] = self.first_fields(open);
                let (finished, count) = (self.pair(value, finished), count.bits() + 1);
                if let Some(&next) =
                    self.parts(self.content(thunk)).and_then(|parts| parts.get(count as usize))
                {
                    self.set_field(open, 1, finished);
                    self.set_field(open, 2, Word::from_bits(count));
                    break next;
                }
                let mut parts: Vec<_> = self.items(finished).collect();
                parts.reverse();
                value = self.tuple(&parts);
                self.set_thunk(thunk, value, Status::Complete);
                open = outer;
            };
        }
    }
}
