//! How native code looks up a key in a Rust map.
//!
//! A map's own look-up needs bounds that its `ToValue` does not have. So it is used where the type is
//! written out, for a parameter or a field whose keys are strings or integers. Any other map is scanned.

use super::ToValue;
use crate::native::{Context, Detour, Map, Origin, View, compare};
use std::borrow::{Borrow, Cow};
use std::collections::{BTreeMap, HashMap};
use std::hash::{BuildHasher, Hash};
use std::marker::PhantomData;
use std::rc::Rc;
use std::sync::Arc;

/// A key that Rust orders and tells apart as MiniLisp does.
pub trait PlainKey: ToValue + Borrow<Self::Probe> + Hash + Ord {
    type Probe: Hash + Ord + ?Sized;

    fn look_up<'a>(
        key: View<'_>,
        context: &Context,
        find: impl FnOnce(&Self::Probe) -> View<'a>,
    ) -> View<'a>;
}

macro_rules! plain_keys {
    (strings: $($string:ty),*; integers: $($integer:ty),*) => {
        $(impl PlainKey for $string {
            type Probe = str;

            #[inline]
            fn look_up<'a>(key: View<'_>, context: &Context, find: impl FnOnce(&str) -> View<'a>) -> View<'a> {
                let Some(key) = key.string() else { return View::Unreadable };
                // Rust hashes all of the key, where the engine stops at the first byte that differs.
                View::or_unreadable(context.detour(Detour::ScanText, Origin::of(key), key.len(), || Some(find(key))))
            }
        })*

        $(impl PlainKey for $integer {
            type Probe = Self;

            #[inline]
            fn look_up<'a>(key: View<'_>, _: &Context, find: impl FnOnce(&Self) -> View<'a>) -> View<'a> {
                let Some(key) = key.int() else { return View::Unreadable };
                Self::try_from(key).map_or(View::Absent, |key| find(&key))
            }
        })*
    };
}

plain_keys! {
    strings: String, &str, Box<str>, Rc<str>, Arc<str>, Cow<'_, str>;
    integers: i8, i16, i32, i64, i128, isize, u8, u16, u32, u64, u128, usize
}

macro_rules! maps {
    ($($map:ty $(where $hasher:ident)?),*) => {$(
        impl<K: PlainKey, V: ToValue $(, $hasher: BuildHasher)?> Map for $map {
            #[inline]
            fn get<'a>(&'a self, key: View<'_>, context: &'a Context) -> View<'a> {
                K::look_up(key, context, |probe| self.get(probe).map_or(View::Absent, |value| value.__view(context)))
            }

            fn for_each<'a>(&'a self, context: &'a Context, visit: &mut dyn FnMut(View<'a>, View<'a>)) {
                self.iter().for_each(|(key, value)| visit(key.__view(context), value.__view(context)));
            }

            fn length(&self) -> usize {
                self.len()
            }
        }
    )*};
}

maps!(HashMap<K, V, H> where H, BTreeMap<K, V>);

/// The entries of a map, which can be gone through any number of times.
struct Scanned<'m, Entries> {
    entries: Entries,
    origin: Option<Origin>,
    map: PhantomData<&'m ()>,
}

#[inline]
pub fn scanned<'a, M, K: ToValue + 'a, V: ToValue + 'a>(
    map: &'a M,
    context: &'a Context,
) -> View<'a>
where
    &'a M: IntoIterator<Item = (&'a K, &'a V), IntoIter: ExactSizeIterator + Clone + 'a>,
{
    let scanned = Scanned { entries: map.into_iter(), origin: Origin::of(map), map: PhantomData };
    context.keep(scanned).map_or(View::Unreadable, |map| View::Dict(map))
}

impl<'m, K: ToValue + 'm, V: ToValue + 'm, Entries> Map for Scanned<'m, Entries>
where
    Entries: ExactSizeIterator<Item = (&'m K, &'m V)> + Clone,
{
    fn get<'a>(&'a self, wanted: View<'_>, context: &'a Context) -> View<'a> {
        let scan = || {
            let mut found = None;
            for (key, value) in self.entries.clone() {
                if compare(wanted, key.__view(context), context)?.is_eq() {
                    found = Some(value);
                }
            }
            Some(found)
        };
        match context.detour(Detour::ScanMap, self.origin, self.length(), scan) {
            Some(Some(value)) => value.__view(context),
            Some(None) => View::Absent,
            None => View::Unreadable,
        }
    }

    fn for_each<'a>(&'a self, context: &'a Context, visit: &mut dyn FnMut(View<'a>, View<'a>)) {
        self.entries
            .clone()
            .for_each(|(key, value)| visit(key.__view(context), value.__view(context)));
    }

    fn length(&self) -> usize {
        self.entries.len()
    }

    fn may_repeat_keys(&self) -> bool {
        true
    }

    fn origin(&self) -> Option<Origin> {
        self.origin
    }
}
