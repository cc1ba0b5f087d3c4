//! References and thunks, which like [arrays](super::arrays) can change, and the history that lets a kept step
//! show them as they were, and an instance undo a call.
//!
//! A cell's fields are its content, its status, and the epoch in which it was last written. A
//! reference's status is its serial number.

use super::word::Word;
use super::{Header, Heap, Kind};

pub(super) const CONTENT: usize = 0;
pub(super) const STATUS: usize = 1;
pub(super) const EPOCH: usize = 2;

/// A log of overwritten cells, linked forwards. The heap holds only its blank end, so an entry
/// lives only as long as an earlier [`Moment`]. A cell is logged once an epoch, and only taking
/// a moment starts one, so a run that nobody watches logs nothing.
#[derive(Clone)]
pub struct History {
    pub end: Word,
    pub(super) epoch: Word,
    next_serial: u64,
}

impl History {
    pub const fn new() -> Self {
        Self { end: Word::NIL, epoch: Word::ZERO, next_serial: 0 }
    }
}

/// A point in the history.
#[derive(Clone, Copy)]
pub struct Moment {
    pub log: Word,
    pub epoch: Word,
}

/// Tells one run of an evaluator from the others, which may have failed halfway through a thunk.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct RunId(pub u64);

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Status {
    /// The content is the closure to run, as it is while `Running`.
    Delayed,
    Running(RunId),
    /// The content is the value, as it is from here on.
    Forced,
    DeepForcing(RunId),
    /// The value has no thunk inside.
    DeeplyForced,
}

impl Status {
    #[inline]
    fn encode(self) -> Word {
        Word::from_bits(match self {
            Self::Delayed => 0,
            Self::Running(run) => 1 | run.0 << 3,
            Self::Forced => 2,
            Self::DeepForcing(run) => 3 | run.0 << 3,
            Self::DeeplyForced => 4,
        })
    }

    #[inline]
    pub fn decode(word: Word) -> Self {
        let run = RunId(word.bits() >> 3);
        match word.bits() & 7 {
            0 => Self::Delayed,
            1 => Self::Running(run),
            2 => Self::Forced,
            3 => Self::DeepForcing(run),
            _ => Self::DeeplyForced,
        }
    }

    /// What it means to any run other than the one that left it so.
    pub fn at_rest(self) -> Self {
        match self {
            Self::Running(_) => Self::Delayed,
            Self::DeepForcing(_) => Self::Forced,
            _ => self,
        }
    }

    #[inline]
    pub fn has_value(self) -> bool {
        !matches!(self, Self::Delayed | Self::Running(_))
    }
}

pub enum Forcing {
    Value(Word),
    /// Run this closure, and pass its value to [`Heap::fulfil`].
    Run(Word),
    NeedsItself,
}

impl Heap {
    #[inline]
    pub fn new_ref(&mut self, content: Word) -> Word {
        let serial = self.reserve_serials(1);
        self.object(Kind::Ref, 0, &[content, Word::from_bits(serial), self.history.epoch])
    }

    /// The first of `count` serial numbers that no other reference will get.
    #[inline]
    pub fn reserve_serials(&mut self, count: u64) -> u64 {
        let first = self.history.next_serial;
        self.history.next_serial = first.wrapping_add(count);
        first
    }

    pub fn renumber(&mut self, new_ref: Word, serial: u64) {
        self.set_field(new_ref, STATUS, Word::from_bits(serial));
    }

    #[inline]
    pub fn content(&self, cell: Word) -> Word {
        self.field(cell, CONTENT)
    }

    #[inline]
    pub fn dereference(&self, word: Word) -> Option<Word> {
        self.is(word, Kind::Ref).then(|| self.content(word))
    }

    #[inline]
    pub fn store(&mut self, cell: Word, content: Word) {
        if self.field(cell, EPOCH) != self.history.epoch {
            self.log(cell);
        }
        self.set_field(cell, CONTENT, content);
    }

    #[inline]
    pub fn new_thunk(&mut self, content: Word, status: Status) -> Word {
        self.object_of([
            Header::new(Kind::Thunk, 3, 0).word(),
            content,
            status.encode(),
            self.history.epoch,
        ])
    }

    #[inline]
    pub fn thunk(&self, word: Word) -> Option<(Word, Status)> {
        self.is(word, Kind::Thunk)
            .then(|| (self.content(word), Status::decode(self.field(word, STATUS))))
    }

    #[inline(always)]
    pub fn set_thunk(&mut self, thunk: Word, content: Word, status: Status) {
        self.store(thunk, content);
        self.words[thunk.address() + 1 + STATUS] = status.encode();
    }

    /// The value of a thunk that has one, and any other word as it is.
    #[inline(always)]
    pub fn peek_value(&self, word: Word) -> Word {
        match self.thunk(word) {
            Some((value, status)) if status.has_value() => value,
            _ => word,
        }
    }

    /// The rule Force, on any word.
    #[inline]
    pub fn force(&mut self, word: Word, run: RunId) -> Forcing {
        match self.thunk(word) {
            None => Forcing::Value(word),
            Some((value, status)) if status.has_value() => Forcing::Value(value),
            Some((_, status)) if status == Status::Running(run) => Forcing::NeedsItself,
            Some((closure, _)) => {
                self.set_thunk(word, closure, Status::Running(run));
                Forcing::Run(closure)
            }
        }
    }

    #[inline]
    pub fn fulfil(&mut self, thunk: Word, value: Word) {
        self.set_thunk(thunk, value, Status::Forced);
    }

    pub fn moment(&mut self) -> Moment {
        if self.history.end == Word::NIL {
            self.history.end = self.blank_entry();
        }
        self.history.epoch = Word::from_bits(self.history.epoch.bits() + 1);
        Moment { log: self.history.end, epoch: self.history.epoch }
    }

    /// The content and the status that a cell had.
    pub fn cell_at(&self, cell: Word, moment: Moment) -> (Word, Word) {
        let may_have_changed = self.field(cell, EPOCH).bits() >= moment.epoch.bits();
        let logged = may_have_changed.then(|| self.changes_since(cell, moment).next()).flatten();
        logged.unwrap_or((self.content(cell), self.field(cell, STATUS)))
    }

    /// The content and the status in each entry for a cell, the earliest first.
    pub(super) fn changes_since(
        &self,
        cell: Word,
        moment: Moment,
    ) -> impl Iterator<Item = (Word, Word)> {
        let entries = std::iter::successors(Some(moment.log), |&entry| {
            (entry != self.history.end).then(|| self.field(entry, 3))
        });
        entries.map(|entry| self.first_fields(entry)).filter_map(
            move |[logged, content, status]| (logged == cell).then_some((content, status)),
        )
    }

    /// Puts every cell back as it was when `log` was the end of the history.
    pub fn undo_since(&mut self, log: Word) {
        let mut entries = Vec::new();
        let mut next = log;
        while next != self.history.end {
            entries.push(next);
            next = self.field(next, 3);
        }
        for entry in entries.into_iter().rev() {
            let [cell, content, status] = self.first_fields(entry);
            if self.is(cell, Kind::Array) {
                self.restore_buffer(cell, content);
            } else {
                self.set_field(cell, CONTENT, content);
            }
            self.set_field(cell, STATUS, status);
        }
    }

    #[cold]
    fn log(&mut self, cell: Word) {
        self.log_entry(cell, self.content(cell), self.field(cell, STATUS));
        self.set_field(cell, EPOCH, self.history.epoch);
    }

    pub(super) fn log_entry(&mut self, cell: Word, content: Word, status: Word) {
        let (entry, next) = (self.history.end, self.blank_entry());
        for (index, field) in [cell, content, status, next].into_iter().enumerate() {
            self.set_field(entry, index, field);
        }
        self.history.end = next;
    }

    fn blank_entry(&mut self) -> Word {
        self.object(Kind::Internal, 0, &[Word::NIL; 4])
    }
}
