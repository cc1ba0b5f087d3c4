//! Rust data, read where it is.
//!
//! A macro cannot name the type of a field, so native code holds all such data as a [`View`]. No use
//! of one can fail to compile. Once the calls are inlined, the optimiser sees which type is behind
//! each, and a field costs one load.

use super::context::Context;
use super::detours::Origin;

// With a tag of one byte, copies would be split at odd offsets and stall the processor.
#[derive(Clone, Copy)]
#[repr(u32)]
pub enum View<'a> {
    /// Only the engine can hold it: a long integer, a handle, or what a hand-written conversion makes.
    Unreadable,
    /// There is no such field or key.
    Absent,
    Bool(bool),
    Int(i64),
    Float(f64),
    Str(&'a str),
    List {
        from: u32,
        to: u32,
        items: &'a dyn Parts,
    },
    Tuple {
        count: u32,
        parts: &'a dyn Parts,
    },
    Record(&'a dyn Parts),
    /// `key` is the tag's `name_key`.
    Variant {
        count: u32,
        key: u64,
        parts: &'a dyn Parts,
    },
    Dict(&'a dyn Map),
}

pub trait Parts {
    /// `key` is a position, or the `name_key` of a label.
    fn part<'a>(&'a self, key: u64, context: &'a Context) -> View<'a>;

    fn tag(&self) -> &str {
        ""
    }

    /// In the order of their names.
    fn labels(&self) -> &[&str] {
        &[]
    }

    /// A type that has no such slice gives them one by one.
    fn label(&self, number: usize) -> Option<&str> {
        self.labels().get(number).copied()
    }

    /// Of a list.
    #[inline]
    fn origin(&self) -> Option<Origin> {
        Origin::of(self)
    }
}

pub trait Map {
    fn get<'a>(&'a self, key: View<'_>, context: &'a Context) -> View<'a>;

    /// In any order. Of equal keys the last counts.
    fn for_each<'a>(&'a self, context: &'a Context, visit: &mut dyn FnMut(View<'a>, View<'a>));

    /// The number of entries that [`Self::for_each`] gives.
    fn length(&self) -> usize;

    /// Whether MiniLisp can take two of its keys for equal.
    fn may_repeat_keys(&self) -> bool {
        false
    }

    /// Whether [`Self::for_each`] goes in the order of the keys, and [`Self::entry_at`] works.
    fn is_indexed(&self) -> bool {
        false
    }

    /// The entry that has so many before it.
    fn entry_at<'a>(&'a self, _: usize, _: &'a Context) -> Option<(View<'a>, View<'a>)> {
        None
    }

    fn origin(&self) -> Option<Origin> {
        Origin::of(self)
    }
}

/// A variant without parts, which needs no memory.
pub struct Tag(pub &'static str);

impl Parts for Tag {
    fn part<'a>(&'a self, _: u64, _: &'a Context) -> View<'a> {
        View::Absent
    }

    fn tag(&self) -> &str {
        self.0
    }
}

/// The rest of a list that a loop goes through.
pub struct Items<'a> {
    items: &'a dyn Parts,
    next: u32,
    end: u32,
}

impl<'a> Items<'a> {
    #[inline]
    pub fn next<'b>(&mut self, context: &'b Context) -> Option<View<'b>>
    where
        'a: 'b,
    {
        if self.next >= self.end {
            return None;
        }
        self.next += 1;
        Some(self.items.part((self.next - 1) as u64, context))
    }

    #[inline]
    pub fn next_back<'b>(&mut self, context: &'b Context) -> Option<View<'b>>
    where
        'a: 'b,
    {
        if self.next >= self.end {
            return None;
        }
        self.end -= 1;
        Some(self.items.part(self.end as u64, context))
    }
}

macro_rules! scalars {
    ($($method:ident $variant:ident $type:ty;)*) => {$(
        #[inline]
        pub fn $method(self) -> Option<$type> {
            if let Self::$variant(value) = self { Some(value) } else { None }
        }
    )*};
}

impl<'a> View<'a> {
    pub const NIL: Self = Self::List { items: &Tag(""), from: 0, to: 0 };
    pub const UNIT: Self = Self::Tuple { parts: &Tag(""), count: 0 };

    scalars! { boolean Bool bool; int Int i64; float Float f64; string Str &'a str; }

    #[inline]
    pub fn list(items: &'a dyn Parts, length: usize) -> Self {
        if length <= u32::MAX as usize {
            Self::List { items, from: 0, to: length as u32 }
        } else {
            Self::Unreadable
        }
    }

    #[inline]
    pub fn or_unreadable(view: Option<Self>) -> Self {
        if let Some(view) = view { view } else { Self::Unreadable }
    }

    #[inline]
    pub fn readable(self) -> Option<Self> {
        if let Self::Unreadable | Self::Absent = self { None } else { Some(self) }
    }

    #[inline]
    pub fn field(self, key: u64, context: &'a Context) -> Option<Self> {
        if let Self::Record(fields) = self { Some(fields.part(key, context)) } else { None }
    }

    /// A part of a tuple or a variant. A list is the pair of its head and its tail.
    #[inline]
    pub fn part(self, position: u32, context: &'a Context) -> Option<Self> {
        match self {
            Self::Tuple { parts, count } | Self::Variant { parts, count, .. }
                if position < count =>
            {
                Some(parts.part(position as u64, context))
            }
            Self::List { items, from, to } if from < to && position == 0 => {
                Some(items.part(from as u64, context))
            }
            Self::List { items, from, to } if from < to && position == 1 => {
                Some(Self::List { items, from: from + 1, to })
            }
            _ => None,
        }
    }

    #[inline]
    pub fn payload(self, tag_key: u64, position: u32, context: &'a Context) -> Option<Self> {
        if self.tag_key()? == tag_key { self.part(position, context) } else { None }
    }

    /// How many parts a tuple has.
    #[inline]
    pub fn width(self) -> Option<u32> {
        match self {
            Self::Tuple { count, .. } => Some(count),
            Self::List { from, to, .. } if from < to => Some(2),
            _ => None,
        }
    }

    #[inline]
    pub fn tag_key(self) -> Option<u64> {
        if let Self::Variant { key, .. } = self { Some(key) } else { None }
    }

    #[inline]
    pub fn is_nil(self) -> Option<bool> {
        match self {
            Self::List { from, to, .. } => Some(from >= to),
            Self::Tuple { .. } => Some(false),
            _ => None,
        }
    }

    #[inline]
    pub fn items(self) -> Option<Items<'a>> {
        if let Self::List { items, from, to } = self {
            Some(Items { items, next: from, end: to })
        } else {
            None
        }
    }

    #[inline]
    pub fn length(self) -> Option<i64> {
        if let Self::List { from, to, .. } = self { Some((to - from) as i64) } else { None }
    }

    #[inline]
    pub fn skip(self, count: i64) -> Option<Self> {
        let Self::List { items, from, to } = self else { return None };
        Some(Self::List { items, from: from + count.clamp(0, (to - from) as i64) as u32, to })
    }

    /// The outer `None` gives up.
    #[inline]
    pub fn get(self, key: View<'_>, context: &'a Context) -> Option<Option<Self>> {
        let Self::Dict(map) = self else { return None };
        match map.get(key, context) {
            Self::Absent => Some(None),
            Self::Unreadable => None,
            value => Some(Some(value)),
        }
    }
}

/// The labels of a record, each with its key.
pub fn labels(fields: &dyn Parts) -> impl Iterator<Item = (&str, u64)> {
    let labels = (0..).map_while(|number| fields.label(number));
    labels.map(|label| (label, minilisp_syntax::types::usage::name_key(label)))
}
