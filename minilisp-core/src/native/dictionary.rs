//! The dictionaries that native code makes: persistent AVL trees.

use super::context::Context;
use super::data::{Data, Load};
use super::detours::{Detour, Origin};
use super::lists::{Collector, Slice};
use super::order::{compare, sorted_entries};
use super::view::{Map, View};
use std::cmp::Ordering;

#[derive(Clone, Copy)]
pub struct Dict<'a, K, V>(Option<&'a Branch<'a, K, V>>);

#[derive(Clone, Copy)]
struct Branch<'a, K, V> {
    entry: (K, V),
    /// The smaller keys, and the larger.
    sides: [Dict<'a, K, V>; 2],
    size: u32,
    height: u8,
}

impl<'a, K: Data, V: Copy> Dict<'a, K, V> {
    pub const EMPTY: Self = Self(None);

    #[inline]
    pub fn size(self) -> i64 {
        self.0.map_or(0, |branch| branch.size.into())
    }

    fn height(self) -> u8 {
        self.0.map_or(0, |branch| branch.height)
    }

    fn new(entry: (K, V), sides: [Self; 2], context: &'a Context) -> Option<Self> {
        let size = (sides[0].size() + 1 + sides[1].size()) as u32;
        let height = 1 + sides[0].height().max(sides[1].height());
        Some(Self(Some(context.keep(Branch { entry, sides, size, height })?)))
    }

    /// As [`Self::new`], where the heights of the sides may differ by two.
    fn balanced(entry: (K, V), sides: [Self; 2], context: &'a Context) -> Option<Self> {
        if sides[0].height().abs_diff(sides[1].height()) < 2 {
            return Self::new(entry, sides, context);
        }
        let tall = usize::from(sides[1].height() > sides[0].height());
        let short = 1 - tall;
        let join = |entry, on_short_side, on_tall_side| {
            let mut sides = [on_short_side; 2];
            sides[tall] = on_tall_side;
            Self::new(entry, sides, context)
        };
        let child = sides[tall].0?;
        let (inner, outer) = (child.sides[short], child.sides[tall]);
        if inner.height() <= outer.height() {
            return join(child.entry, join(entry, sides[short], inner)?, outer);
        }
        let middle = inner.0?;
        join(
            middle.entry,
            join(entry, sides[short], middle.sides[short])?,
            join(child.entry, middle.sides[tall], outer)?,
        )
    }

    /// The outer `None` gives up.
    #[inline]
    fn find(self, mut order_to: impl FnMut(&'a K) -> Option<Ordering>) -> Option<Option<&'a V>> {
        let mut rest = self;
        while let Some(branch) = rest.0 {
            rest = match order_to(&branch.entry.0)? {
                Ordering::Equal => return Some(Some(&branch.entry.1)),
                ordering => branch.sides[usize::from(ordering.is_gt())],
            };
        }
        Some(None)
    }

    /// A key that holds a reference is an error even where nothing is compared with it.
    #[inline]
    fn check(key: K, context: &Context) -> Option<()> {
        key.compare(&key, context).map(drop)
    }

    #[inline]
    pub fn get(self, key: K, context: &Context) -> Option<Option<V>> {
        Self::check(key, context)?;
        Some(self.find(|other| key.compare(other, context))?.copied())
    }

    pub fn put(self, key: K, value: V, context: &'a Context) -> Option<Self> {
        let Some(branch) = self.0 else {
            Self::check(key, context)?;
            return Self::new((key, value), [self; 2], context);
        };
        let (mut sides, ordering) = (branch.sides, key.compare(&branch.entry.0, context)?);
        if ordering.is_eq() {
            return Self::new((key, value), sides, context);
        }
        let side = &mut sides[usize::from(ordering.is_gt())];
        *side = side.put(key, value, context)?;
        Self::balanced(branch.entry, sides, context)
    }

    pub fn remove(self, key: K, context: &'a Context) -> Option<Self> {
        let Some(&Branch { mut entry, mut sides, .. }) = self.0 else {
            return Self::check(key, context).map(|()| self);
        };
        match key.compare(&entry.0, context)? {
            Ordering::Less => sides[0] = sides[0].remove(key, context)?,
            Ordering::Greater => sides[1] = sides[1].remove(key, context)?,
            Ordering::Equal => {
                let next = std::iter::successors(sides[1].0, |branch| branch.sides[0].0).last();
                let Some(next) = next else { return Some(sides[0]) };
                (entry, sides[1]) = (next.entry, sides[1].remove(next.entry.0, context)?);
            }
        }
        Self::balanced(entry, sides, context)
    }

    fn visit(self, visit: &mut dyn FnMut(&'a (K, V)) -> Option<()>) -> Option<()> {
        let Some(branch) = self.0 else { return Some(()) };
        branch.sides[0].visit(visit)?;
        visit(&branch.entry)?;
        branch.sides[1].visit(visit)
    }

    fn column<T>(self, take: fn(&(K, V)) -> T, context: &'a Context) -> Option<Slice<'a, T>> {
        let mut column = Collector::new(context);
        self.visit(&mut |entry| column.push(take(entry)))?;
        Some(column.finish())
    }

    pub fn keys(self, context: &'a Context) -> Option<Slice<'a, K>> {
        self.column(|entry| entry.0, context)
    }

    pub fn values(self, context: &'a Context) -> Option<Slice<'a, V>> {
        self.column(|entry| entry.1, context)
    }
}

impl<K: Data, V: Data> Map for Dict<'_, K, V> {
    fn get<'a>(&'a self, key: View<'_>, context: &'a Context) -> View<'a> {
        match self.find(|other| compare(key, other.view(context), context)) {
            Some(Some(value)) => value.view(context),
            Some(None) => View::Absent,
            None => View::Unreadable,
        }
    }

    fn for_each<'a>(&'a self, context: &'a Context, visit: &mut dyn FnMut(View<'a>, View<'a>)) {
        self.visit(&mut |(key, value)| {
            visit(key.view(context), value.view(context));
            Some(())
        });
    }

    fn length(&self) -> usize {
        self.size() as usize
    }

    fn is_indexed(&self) -> bool {
        true
    }

    fn entry_at<'a>(
        &'a self,
        mut index: usize,
        context: &'a Context,
    ) -> Option<(View<'a>, View<'a>)> {
        context.count_view();
        let mut branch = self.0?;
        loop {
            let [smaller, larger] = branch.sides;
            match index.checked_sub(smaller.size() as usize) {
                None => branch = smaller.0?,
                Some(0) => {
                    return Some((branch.entry.0.view(context), branch.entry.1.view(context)));
                }
                Some(after) => {
                    branch = larger.0?;
                    index = after - 1;
                }
            }
        }
    }

    fn origin(&self) -> Option<Origin> {
        None
    }
}

impl<K: Data, V: Data> Data for Dict<'_, K, V> {
    fn view<'a>(&'a self, _: &'a Context) -> View<'a> {
        View::Dict(self)
    }
}

impl<'a, K: Data + Load<'a>, V: Copy + Load<'a>> Dict<'a, K, V> {
    fn of_sorted(entries: &[(View<'a>, View<'a>)], context: &'a Context) -> Option<Self> {
        let (before, [(key, value), after @ ..]) = entries.split_at(entries.len() / 2) else {
            return Some(Self::EMPTY);
        };
        let sides = [Self::of_sorted(before, context)?, Self::of_sorted(after, context)?];
        Self::new((K::load(*key, context)?, V::load(*value, context)?), sides, context)
    }
}

impl<'a, K: Data + Load<'a>, V: Copy + Load<'a>> Load<'a> for Dict<'a, K, V> {
    fn load(view: View<'a>, context: &'a Context) -> Option<Self> {
        let View::Dict(map) = view else { return None };
        let copy = || Self::of_sorted(sorted_entries(view, context)?, context);
        context.copy(Detour::CopyDict, map.origin(), map.length(), copy)
    }
}

impl View<'_> {
    pub fn size(self, context: &Context) -> Option<i64> {
        let Self::Dict(map) = self else { return None };
        let size =
            if map.may_repeat_keys() { sorted_entries(self, context)?.len() } else { map.length() };
        Some(size as i64)
    }
}
