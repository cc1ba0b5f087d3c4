//! Finds the reading of values that have two.
//!
//! Serde cannot always say what it wants. `[1, 2]` is a list of two and also the pair of `1` and
//! `[2]`. Inside a tagged enum, serde buffers values before it knows their types, and there `:None`
//! may be an `Option` or the variant of an enum. A deserializer cannot take an answer back, so the
//! conversion starts again with the other reading. Values that stand in the same [`Position`]
//! change together, so a long list needs no more attempts than a short one.

use super::failure::{Cause, Doubt, Failure, Position};
use crate::error::ErrorKind;
use std::cell::{Cell, RefCell};
use std::collections::{BTreeSet, HashSet};

/// How many values are tried one by one, where serde's error does not say which kind was misread.
const MOST_GUESSES: usize = 32;

#[derive(Clone, Copy, PartialEq)]
pub enum Reading {
    Usual,
    Other,
    /// One that changes serde's error if this is the value that it cannot take.
    Probe,
}

/// The choices for one attempt, and what the attempt has seen.
#[derive(Default)]
pub struct Readings {
    others: HashSet<Position>,
    probed: HashSet<Position>,
    /// The labels under which enums have their tags, as with `#[serde(tag = "type")]`.
    pub tag_labels: RefCell<BTreeSet<String>>,
    doubts: RefCell<Vec<(Doubt, Position)>>,
    parts_started: Cell<usize>,
}

type Attempt<'a, T> = &'a dyn Fn(&Readings) -> Result<T, Failure>;

impl Readings {
    pub fn is_other(&self, position: Position) -> bool {
        self.others.contains(&position)
    }

    pub fn choose(&self, doubt: Doubt, position: Position) -> Reading {
        if self.is_other(position) {
            return Reading::Other;
        }
        self.doubts.borrow_mut().push((doubt, position));
        if self.probed.contains(&position) { Reading::Probe } else { Reading::Usual }
    }

    /// Converts one part. The innermost that fails gives the failure its suspects.
    pub fn part<T>(&self, convert: impl FnOnce() -> Result<T, Failure>) -> Result<T, Failure> {
        self.parts_started.set(self.parts_started.get() + 1);
        let first_doubt = self.doubts.borrow().len();
        convert().map_err(|mut failure| {
            if failure.0.suspects.is_none() {
                let (mut suspects, mut seen) =
                    (self.doubts.borrow()[first_doubt..].to_vec(), HashSet::new());
                suspects.retain(|&suspect| seen.insert(suspect));
                failure.0.suspects = Some(suspects);
                failure.0.progress = self.parts_started.get();
            }
            failure
        })
    }

    /// Makes attempts until one succeeds, or no other reading gets further.
    pub fn settle<T>(attempt: Attempt<'_, T>) -> Result<T, Failure> {
        let mut readings = Self::default();
        loop {
            let known_tags = readings.tag_labels.borrow().len();
            let failure = match readings.run(attempt) {
                Err(failure) if failure.0.error.kind() != ErrorKind::Limit => failure,
                outcome => return outcome,
            };
            // A new tag changes the positions, so those in the failure are out of date.
            if readings.tag_labels.borrow().len() == known_tags {
                match readings.misread(&failure, attempt) {
                    Some(position) => readings.others.insert(position),
                    None => return Err(failure),
                };
            }
        }
    }

    fn run<T>(&self, attempt: Attempt<'_, T>) -> Result<T, Failure> {
        self.doubts.borrow_mut().clear();
        self.parts_started.set(0);
        self.part(|| attempt(self))
    }

    /// A position whose other reading gets further than `failure`.
    fn misread<T>(&mut self, failure: &Failure, attempt: Attempt<'_, T>) -> Option<Position> {
        let old = &failure.0;
        let suspects = old.suspects.as_deref().unwrap_or_default();
        let culprit = match old.cause {
            Cause::Alias(position) => Some(position),
            Cause::Unwanted(doubt) => self.bisect(doubt, suspects, attempt),
            Cause::DuplicateField | Cause::Other => None,
        };
        if culprit.is_some() {
            return culprit;
        }
        for &(_, position) in suspects.iter().take(MOST_GUESSES) {
            let is_further = |new: Failure| {
                new.0.progress > old.progress && new.0.error.path() != old.error.path()
            };
            if self.with_other(position, attempt).is_none_or(is_further) {
                return Some(position);
            }
        }
        old.pairs.iter().copied().find(|&position| {
            self.with_other(position, attempt).is_none_or(|new| new.0.progress >= old.progress)
        })
    }

    fn with_other<T>(&mut self, position: Position, attempt: Attempt<'_, T>) -> Option<Failure> {
        self.others.insert(position);
        let failure = self.run(attempt).err();
        self.others.remove(&position);
        failure
    }

    /// Which of the suspects serde could not take, when its error says only what kind it was.
    fn bisect<T>(
        &mut self,
        doubt: Doubt,
        suspects: &[(Doubt, Position)],
        attempt: Attempt<'_, T>,
    ) -> Option<Position> {
        let positions: Vec<_> =
            suspects.iter().filter(|suspect| suspect.0 == doubt).map(|suspect| suspect.1).collect();
        let mut has_culprit = |probed: &[Position]| {
            self.probed = probed.iter().copied().collect();
            let cause = self.run(attempt).err().map(|failure| failure.0.cause);
            self.probed.clear();
            cause != Some(Cause::Unwanted(doubt))
        };
        let mut left = &positions[..];
        if left.is_empty() || !has_culprit(left) {
            return None;
        }
        while left.len() > 1 {
            let (front, back) = left.split_at(left.len() / 2);
            left = if has_culprit(front) { front } else { back };
        }
        Some(left[0])
    }
}
