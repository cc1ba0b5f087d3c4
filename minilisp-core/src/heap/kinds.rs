//! The kinds of object, and the header that says which one an object is.
//!
//! To add a kind, name it in the list below. The compiler then asks for its [`Traits`] and its
//! [`View`](super::view::View), and for all that is done with a new view.

use super::word::Word;

macro_rules! kinds {
    ($($(#[$doc:meta])* $name:ident,)*) => {
        /// What an object is, and so what its fields are. A pair is no object: it is two words with
        /// no header.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Kind { $($(#[$doc])* $name,)* }

        const ALL_KINDS: &[Kind] = &[$(Kind::$name,)*];
    };
}

kinds! {
    /// Any number of parts but none or two.
    Tuple,
    /// The index of an external.
    BigInt,
    /// A signature, and the index of an external.
    Host,
    /// A signature, the function, and more arguments. The header has the number held in all.
    Partial,
    /// A cell: see [`super::cells`].
    Ref,
    Thunk,
    /// See [`super::arrays`].
    Array,
    /// The items of an array, and room for more.
    Buffer,
    /// The two halves of its bits.
    Float,
    /// Its start in the heap's text, its sort key, and its length. The header says whether it is ASCII.
    Str,
    /// The fields in the order of their labels.
    Record,
    Variant,
    /// A [`super::dictionary::Branch`]. The header has the number of entries.
    Dict,
    /// A signature, whose entry is the function's row in the library.
    Library,
    /// The index of an external.
    Handle,
    /// An evaluator's own data.
    Internal,
    /// The engine's: a signature and the captured values.
    Closure,
    /// The machine's: a signature and an environment.
    MachineClosure,
    /// An evaluator's own data that refers to a node.
    InternalCode,
}

/// What an object keeps alive besides the words in its fields.
#[derive(Clone, Copy, PartialEq)]
pub enum Holds {
    Nothing,
    /// A part of the heap's text.
    Text,
    /// The layout whose number is in its header.
    Layout,
    /// The external whose index is its last field.
    External,
    /// The unit whose slot is in its header.
    Unit,
}

/// What the collector and the evaluators need to know about a kind.
#[derive(Clone, Copy)]
pub struct Traits {
    pub holds: Holds,
    /// Its first field is a signature.
    pub is_function: bool,
    /// Its fields are parts that may be delayed, and that print and compare in turn.
    pub has_children: bool,
}

impl Kind {
    const fn traits(self) -> Traits {
        const PLAIN: Traits =
            Traits { holds: Holds::Nothing, is_function: false, has_children: false };
        const FUNCTION: Traits = Traits { is_function: true, ..PLAIN };
        match self {
            Self::Tuple => Traits { has_children: true, ..PLAIN },
            Self::Record | Self::Variant => {
                Traits { holds: Holds::Layout, has_children: true, ..PLAIN }
            }
            Self::Str => Traits { holds: Holds::Text, ..PLAIN },
            Self::BigInt | Self::Handle => Traits { holds: Holds::External, ..PLAIN },
            Self::Float
            | Self::Dict
            | Self::Ref
            | Self::Thunk
            | Self::Array
            | Self::Buffer
            | Self::Internal => PLAIN,
            Self::Partial | Self::Library => FUNCTION,
            Self::Host => Traits { holds: Holds::External, ..FUNCTION },
            Self::Closure | Self::MachineClosure => Traits { holds: Holds::Unit, ..FUNCTION },
            Self::InternalCode => Traits { holds: Holds::Unit, ..PLAIN },
        }
    }
}

const KIND_BITS: u32 = 7;

/// Each kind and its traits, by its bits in a header. No index is out of bounds.
static KINDS: [(Kind, Traits); 1 << KIND_BITS] = {
    let (mut table, mut index) = ([(Kind::Internal, Kind::Internal.traits()); 1 << KIND_BITS], 0);
    while index < ALL_KINDS.len() {
        table[index] = (ALL_KINDS[index], ALL_KINDS[index].traits());
        index += 1;
    }
    table
};

/// The first word of an object: 7 bits of kind, 28 of length, 28 whose use the kind decides.
#[derive(Clone, Copy, PartialEq)]
pub struct Header(Word);

impl Header {
    pub const MAX_FIELDS: usize = (1 << 28) - 1;

    #[inline]
    pub fn new(kind: Kind, fields: usize, extra: u32) -> Self {
        debug_assert!(fields.max(extra as usize) <= Self::MAX_FIELDS);
        Self(Word::from_bits(kind as u64 | (fields as u64) << KIND_BITS | u64::from(extra) << 35))
    }

    #[inline]
    pub fn from_word(word: Word) -> Self {
        Self(word)
    }

    #[inline]
    pub fn word(self) -> Word {
        self.0
    }

    #[inline]
    fn kind_bits(self) -> usize {
        self.0.bits() as usize % KINDS.len()
    }

    #[inline]
    pub fn is(self, kind: Kind) -> bool {
        self.kind_bits() == kind as usize
    }

    #[inline]
    pub fn kind(self) -> Kind {
        KINDS[self.kind_bits()].0
    }

    #[inline]
    pub fn traits(self) -> Traits {
        KINDS[self.kind_bits()].1
    }

    #[inline]
    pub fn fields(self) -> usize {
        (self.0.bits() >> KIND_BITS) as usize & Self::MAX_FIELDS
    }

    #[inline]
    pub fn extra(self) -> u32 {
        (self.0.bits() >> 35) as u32
    }

    #[inline]
    pub fn has_layout(self) -> bool {
        self.traits().holds == Holds::Layout
    }
}
