//! The built-in functions. Their table is `minilisp_syntax::ast::library`, and no evaluator
//! names one.
//!
//! A function gets arguments without thunks. It never collects, and has no effect if it fails, so an
//! evaluator may call it again then.

mod arrays;
mod bits;
mod case;
mod characters;
pub mod dictionaries;
mod kinds;
mod lists;
mod matches;
pub mod numbers;
pub mod order;
pub mod strings;

use crate::error::Error;
use crate::heap::Heap;
use crate::heap::word::Word;
use crate::primitives;
use crate::runtime::budget::Budget;
use crate::runtime::print::abbreviate;
use minilisp_syntax::ast::library::{Function, MEMBER_ADVICE};
use minilisp_syntax::language::rule::Rule;

pub enum Failure {
    Error(Error),
    /// The result may not fit the memory limit. The heap is marked as full, and the collection
    /// either finds the room or ends the run.
    NoRoom,
    /// Lib-Err: what was expected, and what was found.
    Wrong(&'static str, Word),
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self::Error(error)
    }
}

pub type Outcome<T = Word> = Result<T, Failure>;

pub struct Context<'a> {
    pub heap: &'a mut Heap,
    pub budget: &'a mut Budget,
}

macro_rules! dispatch {
    ($($_topic:literal { $($variant:ident $module:ident::$rust:ident($($parameter:ident)*) $_name:literal $_ty:literal $_help:literal)* })*) => {
        /// Calls a function on as many of `arguments` as it takes.
        #[inline(never)]
        pub fn call(context: &mut Context<'_>, function: Function, arguments: [Word; Function::MAX_PARAMETERS]) -> Outcome {
            match function {
                $($(Function::$variant => {
                    let [$($parameter,)* ..] = arguments;
                    $module::$rust(context, $($parameter),*)
                })*)*
            }
        }
    };
}

minilisp_syntax::library!(dispatch);

impl Failure {
    /// The error that ends the run. `None` if the call is to be made again after a collection.
    #[cold]
    pub fn into_error(self, heap: &Heap, function: Function, arguments: &[Word]) -> Option<Error> {
        let row = function.row();
        match self {
            Self::Error(error) => Some(error),
            Self::NoRoom => None,
            Self::Wrong(expected, found) => {
                let call = primitives::Call {
                    heap,
                    head: row.name,
                    operands: &arguments[..row.parameters.len()],
                };
                let error = call.expected(Rule::LibErr, expected, found);
                let usage = if function == Function::Contains && heap.unpair(found).is_some() {
                    MEMBER_ADVICE.to_owned()
                } else if expected == "an array"
                    && (found == Word::NIL || heap.unpair(found).is_some())
                {
                    format!(
                        "a list is no array: `(array l)` makes one, and `(nth i l)` reads a list; write `{}`",
                        row.shape()
                    )
                } else if expected == "a list" && heap.array_items(found).is_some() {
                    return Some(error.with_help(Some(
                        "an array is no list: `(array-items a)` gives its items as one",
                    )));
                } else {
                    format!("write `{}`, of type `{}`", row.shape(), row.ty)
                };
                Some(if heap.as_option(found).is_some() {
                    error
                } else {
                    error.with_help(Some(usage))
                })
            }
        }
    }
}

impl Context<'_> {
    /// Comes before making a result of about so many bytes.
    #[inline]
    fn reserve(&mut self, bytes: usize) -> Outcome<()> {
        // A collection comes soon enough after a small one.
        const SMALL: usize = 1024;
        if bytes > SMALL {
            self.budget.check_allocation(bytes)?;
            if bytes > self.heap.room {
                (self.heap.wanted, self.heap.threshold) = (bytes, 0);
                return Err(Failure::NoRoom);
            }
            self.heap.room -= bytes;
        }
        self.read(bytes)
    }

    /// Comes before going through so many bytes.
    #[inline]
    fn read(&mut self, bytes: usize) -> Outcome<()> {
        Ok(self.budget.charge(bytes / size_of::<Word>())?)
    }

    fn items(&mut self, list: Word) -> Outcome<Vec<Word>> {
        let (mut items, mut rest) = (Vec::new(), list);
        while let Some((item, next)) = self.heap.unpair(rest) {
            self.budget.charge(1)?;
            items.push(item);
            rest = next;
        }
        if rest == Word::NIL { Ok(items) } else { Err(Failure::Wrong("a list", list)) }
    }

    /// Makes a list, for which room has been reserved.
    fn list(&mut self, items: impl DoubleEndedIterator<Item = Word>) -> Result<Word, Error> {
        let mut list = Word::NIL;
        for item in items.rev() {
            self.budget.work(1)?;
            list = self.heap.pair(item, list);
        }
        Ok(list)
    }

    /// An integer, clamped to what a position can be.
    fn position(&self, word: Word) -> Outcome<usize> {
        let clamp = |small: i64| usize::try_from(small.max(0)).unwrap_or(usize::MAX);
        let far = |big| if crate::heap::integers::is_negative(big) { 0 } else { usize::MAX };
        (word.as_small().map(clamp))
            .or_else(|| self.heap.as_big(word).map(far))
            .ok_or(Failure::Wrong("an integer", word))
    }

    /// As [`Self::position`], but `None` for a negative integer.
    fn natural(&self, word: Word) -> Outcome<Option<usize>> {
        let position = self.position(word)?;
        Ok((position > 0 || word == Word::ZERO).then_some(position))
    }

    #[cold]
    fn out_of_range(&self, what: &str, number: Word, range: &str) -> Failure {
        let message =
            format!("the {what} {} is out of range: {range}", abbreviate(self.heap, number));
        Error::of_rule(Rule::OutOfRange, message).into()
    }

    #[inline]
    fn text(&self, word: Word) -> Outcome<&str> {
        self.heap.as_str(word).ok_or(Failure::Wrong("a string", word))
    }
}
