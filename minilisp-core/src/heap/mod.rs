//! The heap: one vector of words, filled from the front.

mod arrays;
pub mod cells;
pub mod compaction;
pub mod dictionary;
pub mod environment;
pub mod functions;
pub mod handles;
pub mod integers;
mod kinds;
pub mod layouts;
mod positions;
mod scalars;
pub mod value;
pub mod view;
pub mod walk;
pub mod word;

pub use kinds::{Header, Holds, Kind};
pub use scalars::{first_piece, pieces};

use cells::History;
use dashu_int::IBig;
use functions::Host;
use handles::AnyHandle;
use layouts::Layouts;
use std::borrow::Cow;
use std::cell::Cell;
use word::Word;

/// The words that may be allocated between two collections, at least: half a megabyte, which
/// stays in the processor's cache.
pub const NURSERY: usize = 1 << 16;

/// Rust data that an object owns.
pub enum External {
    BigInt(IBig),
    Host(Host),
    Handle(AnyHandle),
    /// The collector has taken it to its new place.
    Moved,
}

impl External {
    /// Whether it is a handle, or the stand-in for a function of an isolate, which may hold one.
    fn is_dropped_on_time(&self) -> bool {
        matches!(self, Self::Handle(_) | Self::Host(Host::Shared(_)))
    }
    pub fn bytes(&self) -> usize {
        size_of::<Self>()
            + match self {
                Self::BigInt(integer) => size_of_val(integer.as_sign_words().1),
                Self::Handle(handle) => 16 + size_of_val(&*handle.target),
                Self::Host(_) | Self::Moved => 32,
            }
    }
}

/// The front of the heap, which has survived a collection.
#[derive(Clone, Copy)]
pub struct Generation {
    pub words: usize,
    pub externals: usize,
    pub text: usize,
    /// The bytes of all the layouts that there were then.
    pub layouts: usize,
    /// Of the objects, with their externals and text, and with the layouts that no code has.
    pub bytes: usize,
}

impl Generation {
    pub const NONE: Self = Self { words: 0, externals: 0, text: 0, layouts: 0, bytes: 0 };
}

/// Allocation always succeeds and never moves anything. An evaluator asks [`Heap::is_full`] at
/// points where it knows its roots, and collects there. A [`Word`] that points into the heap is
/// good until then.
pub struct Heap {
    pub words: Vec<Word>,
    pub externals: Vec<External>,
    /// Ever, so that a call can tell whether it has made one.
    pub handles_made: u64,
    /// How many collections may have made a handle old, which only a full one can then free.
    pub handle_promotions: u64,
    /// The length of `words` from which a collection is due.
    pub threshold: usize,
    /// The characters of all strings.
    pub text: String,
    indices: positions::Indices,
    pub layouts: Layouts,
    /// The bytes that the run could still use at the last collection.
    pub room: usize,
    /// The bytes that a result needs beyond that. The next collection must find them.
    pub wanted: usize,
    pub old: Generation,
    /// The old fields that may point at something young.
    pub remembered: Vec<usize>,
    pub history: History,
}

impl Heap {
    pub const fn new() -> Self {
        Self {
            words: Vec::new(),
            externals: Vec::new(),
            handles_made: 0,
            handle_promotions: 0,
            threshold: NURSERY,
            text: String::new(),
            indices: positions::Indices::new(),
            layouts: Layouts::new(),
            room: 0,
            wanted: 0,
            old: Generation::NONE,
            remembered: Vec::new(),
            history: History::new(),
        }
    }

    /// A heap with the same objects at the same places. `None` if it has a Rust function of one thread.
    pub fn try_clone(&self) -> Option<Self> {
        let clone = |external: &External| {
            Some(match external {
                External::BigInt(integer) => External::BigInt(integer.clone()),
                External::Host(Host::Shared(function)) => {
                    External::Host(Host::Shared(function.clone()))
                }
                External::Handle(handle) => External::Handle(handle.clone()),
                External::Host(Host::Local(_)) | External::Moved => return None,
            })
        };
        Some(Self {
            words: self.words.clone(),
            externals: self.externals.iter().map(clone).collect::<Option<_>>()?,
            text: self.text.clone(),
            indices: positions::Indices::new(),
            layouts: self.layouts.clone(),
            remembered: self.remembered.clone(),
            history: self.history.clone(),
            ..*self
        })
    }

    #[inline]
    pub fn is_full(&self) -> bool {
        self.words.len() >= self.threshold
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.words[..])
            + self.text.len()
            + self.externals.iter().map(External::bytes).sum::<usize>()
    }

    /// The bytes of a string's text or of a big integer's digits.
    pub fn bytes_outside(&self, object: Word) -> usize {
        match self.as_big(object) {
            Some(integer) => size_of_val(integer.as_sign_words().1),
            None => self.text_range(object).map_or(0, |text| text.len()),
        }
    }

    /// What has been made since the last collection.
    pub fn young_bytes(&self) -> usize {
        let externals: usize =
            self.externals[self.old.externals..].iter().map(External::bytes).sum();
        size_of_val(&self.words[self.old.words..])
            + (self.text.len() - self.old.text)
            + (self.layouts.bytes - self.old.layouts)
            + externals
    }

    /// Brings the next collection nearer, for memory outside `words` that it may free.
    pub fn add_pressure(&mut self, bytes: usize) {
        self.threshold = self.threshold.saturating_sub(bytes / size_of::<Word>());
    }

    #[inline]
    pub fn pair(&mut self, first: Word, second: Word) -> Word {
        let at = self.words.len();
        self.words.extend([first, second]);
        Word::pair_at(at)
    }

    #[inline]
    pub fn unpair(&self, word: Word) -> Option<(Word, Word)> {
        let at = word.as_pair()?;
        let pair = &self.words[at..at + 2];
        Some((pair[0], pair[1]))
    }

    #[inline]
    pub fn word_at(&self, index: usize) -> Word {
        self.words[index]
    }

    /// A list of `item`, which becomes the tail of the pair `last`. No program has seen that yet.
    #[inline]
    pub fn link(&mut self, last: Word, item: Word) -> Word {
        let next = self.pair(item, Word::NIL);
        self.overwrite(last.address() + 1, next);
        next
    }

    /// The items of a chain of pairs.
    pub fn items(&self, list: Word) -> impl Iterator<Item = Word> {
        std::iter::successors(self.unpair(list), |&(_, rest)| self.unpair(rest))
            .map(|(item, _)| item)
    }

    /// Starts an object. The caller pushes exactly as many fields as the header says.
    #[inline]
    pub fn begin(&mut self, header: Header) -> Word {
        self.words.push(header.word());
        Word::object_at(self.words.len() - 1)
    }

    #[inline]
    pub fn push_field(&mut self, field: Word) {
        self.words.push(field);
    }

    #[inline]
    pub fn object(&mut self, kind: Kind, extra: u32, fields: &[Word]) -> Word {
        let object = self.begin(Header::new(kind, fields.len(), extra));
        self.words.extend_from_slice(fields);
        object
    }

    /// An object from its header's word and its fields, with one test for room.
    #[inline(always)]
    pub fn object_of<const N: usize>(&mut self, words: [Word; N]) -> Word {
        let at = self.words.len();
        self.words.extend(words);
        Word::object_at(at)
    }

    #[inline]
    pub fn object_from(&mut self, header: Header, fields: &[Cell<Word>]) -> Word {
        match fields {
            [a] => self.object_of([header.word(), a.get()]),
            [a, b] => self.object_of([header.word(), a.get(), b.get()]),
            [a, b, c] => self.object_of([header.word(), a.get(), b.get(), c.get()]),
            _ => {
                let object = self.begin(header);
                self.words.extend(fields.iter().map(Cell::get));
                object
            }
        }
    }

    /// A copy of an object that owns no external.
    #[inline]
    pub fn duplicate(&mut self, object: Word) -> Word {
        let (at, copy) = (object.address(), Word::object_at(self.words.len()));
        self.words.extend_from_within(at..at + 1 + Header::from_word(self.words[at]).fields());
        copy
    }

    pub fn list(&mut self, items: impl DoubleEndedIterator<Item = Word>) -> Word {
        items.rfold(Word::NIL, |rest, item| self.pair(item, rest))
    }

    /// The parts of a tuple, a record or a variant, in the order in which they print.
    #[inline]
    pub fn children(&self, word: Word) -> &[Word] {
        match self.header(word) {
            Some(header) if header.traits().has_children => self.fields(word),
            Some(_) => &[],
            None => self.parts(word).unwrap_or_default(),
        }
    }

    /// Data like `model`, with as many other children.
    pub fn rebuild(&mut self, model: Word, children: &[Word]) -> Word {
        match self.header(model) {
            Some(header) => self.object(header.kind(), header.extra(), children),
            None => self.tuple(children),
        }
    }

    pub fn tuple(&mut self, parts: &[Word]) -> Word {
        match *parts {
            [] => Word::UNIT,
            [first, second] => self.pair(first, second),
            _ => self.object(Kind::Tuple, 0, parts),
        }
    }

    /// The parts of a tuple of any length.
    #[inline]
    pub fn parts(&self, word: Word) -> Option<&[Word]> {
        match word.as_pair() {
            Some(at) => Some(&self.words[at..at + 2]),
            None if word == Word::UNIT => Some(&[]),
            None => self.is(word, Kind::Tuple).then(|| self.fields(word)),
        }
    }

    #[inline]
    pub fn header(&self, word: Word) -> Option<Header> {
        word.as_object().map(|at| Header::from_word(self.words[at]))
    }

    #[inline]
    pub fn is(&self, word: Word, kind: Kind) -> bool {
        self.header(word).is_some_and(|header| header.is(kind))
    }

    /// What the header of an object holds besides its kind and length.
    #[inline]
    pub fn extra(&self, object: Word) -> u32 {
        Header::from_word(self.words[object.address()]).extra()
    }

    #[inline]
    pub fn fields(&self, object: Word) -> &[Word] {
        let at = object.address();
        &self.words[at + 1..][..Header::from_word(self.words[at]).fields()]
    }

    /// The header and the first fields of an object.
    #[inline(always)]
    pub fn words_of<const N: usize>(&self, object: Word) -> [Word; N] {
        self.words[object.address()..object.address() + N]
            .try_into()
            .expect("the slice has that length")
    }

    /// The first `N` fields of an object.
    #[inline]
    pub fn first_fields<const N: usize>(&self, object: Word) -> [Word; N] {
        *self.words[object.address() + 1..].first_chunk().expect("the object has so many fields")
    }

    #[inline]
    pub fn field(&self, object: Word, index: usize) -> Word {
        self.words[object.address() + 1 + index]
    }

    /// For finishing an object that no program has seen yet. Cells change through
    /// [`Heap::store`].
    #[inline]
    pub fn set_field(&mut self, object: Word, index: usize, value: Word) {
        self.overwrite(object.address() + 1 + index, value);
    }

    /// As [`Self::set_field`], for a pair too.
    #[inline]
    pub fn set_part(&mut self, whole: Word, index: usize, value: Word) {
        self.overwrite(whole.address() + usize::from(whole.as_pair().is_none()) + index, value);
    }

    #[inline]
    fn overwrite(&mut self, at: usize, value: Word) {
        let is_young = |word: Word| word.is_in_heap() && word.address() >= self.old.words;
        // The old value is read last, since that often misses the cache.
        if is_young(value) && at < self.old.words && !is_young(self.words[at]) {
            self.remember(at);
        }
        self.words[at] = value;
    }

    #[cold]
    fn remember(&mut self, field: usize) {
        self.remembered.push(field);
        self.add_pressure(size_of::<usize>());
    }

    /// The word for an object's last field, which is where it keeps an external.
    pub fn own(&mut self, external: External) -> Word {
        self.add_pressure(external.bytes());
        self.externals.push(external);
        Word::from_bits(self.externals.len() as u64 - 1)
    }

    #[inline]
    pub fn integer_of(&mut self, value: i64) -> Word {
        Word::small(value).unwrap_or_else(|| self.integer(value.into()))
    }

    pub fn integer(&mut self, value: IBig) -> Word {
        i64::try_from(&value).ok().and_then(Word::small).unwrap_or_else(|| {
            let index = self.own(External::BigInt(value));
            self.object_of([Header::new(Kind::BigInt, 1, 0).word(), index])
        })
    }

    pub fn as_big(&self, word: Word) -> Option<&IBig> {
        match self
            .is(word, Kind::BigInt)
            .then(|| &self.externals[self.field(word, 0).bits() as usize])?
        {
            External::BigInt(integer) => Some(integer),
            _ => None,
        }
    }

    /// Moves a big integer out of an object that is not used again.
    pub fn take_big(&mut self, word: Word) -> IBig {
        let index = self.field(word, 0).bits() as usize;
        let External::BigInt(integer) = &mut self.externals[index] else {
            unreachable!("a big integer's object owns one")
        };
        // Its memory was counted when it was made, and will be again with the result.
        self.threshold += size_of_val(integer.as_sign_words().1) / size_of::<Word>();
        std::mem::take(integer)
    }

    /// An integer of either size.
    pub fn as_integer(&self, word: Word) -> Option<Cow<'_, IBig>> {
        match word.as_small() {
            Some(small) => Some(Cow::Owned(small.into())),
            None => self.as_big(word).map(Cow::Borrowed),
        }
    }
}
