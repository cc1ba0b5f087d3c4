//! The order of data, as `library::order` defines it, for two values of one type.

use super::context::{Activity, Context};
use super::detours::Detour;
use super::view::{Map, View, labels};
use bumpalo::collections::Vec;
use std::cmp::Ordering;

/// How often a comparison asks whether it is unfolding shared data.
const VISITS_PER_LOOK: usize = 256;

type Entry<'a> = (View<'a>, View<'a>);

#[inline]
pub fn compare(a: View<'_>, b: View<'_>, context: &Context) -> Option<Ordering> {
    match (a, b) {
        (View::Int(a), View::Int(b)) => Some(a.cmp(&b)),
        (View::Str(a), View::Str(b)) => Some(a.cmp(b)),
        (View::Variant { key: a, count: 0, .. }, View::Variant { key: b, .. }) if a == b => {
            Some(Ordering::Equal)
        }
        _ => compare_parts(a, b, context),
    }
}

fn compare_parts(a: View<'_>, b: View<'_>, context: &Context) -> Option<Ordering> {
    let outer = context.activity.get();
    context.activity.set(Activity { is_comparing: true, ..outer });
    let ordering = Walk { context, visits: 0, views_before: context.views() }.compare(a, b);
    context.activity.set(outer);
    ordering
}

/// NaN is last, and equals itself.
#[inline]
pub fn compare_floats(a: f64, b: f64) -> Ordering {
    a.partial_cmp(&b).unwrap_or_else(|| a.is_nan().cmp(&b.is_nan()))
}

struct Walk<'a> {
    context: &'a Context,
    visits: usize,
    views_before: usize,
}

impl<'a> Walk<'a> {
    fn compare(&mut self, mut a: View<'a>, mut b: View<'a>) -> Option<Ordering> {
        let context = self.context;
        context.check_stack()?;
        loop {
            self.visits = self.visits.wrapping_add(1);
            if self.visits.is_multiple_of(VISITS_PER_LOOK) && self.is_unfolding() {
                return None;
            }
            let (outermost, count) = match (a, b) {
                (View::Bool(a), View::Bool(b)) => return Some(a.cmp(&b)),
                (View::Int(a), View::Int(b)) => return Some(a.cmp(&b)),
                (View::Float(a), View::Float(b)) => return Some(compare_floats(a, b)),
                (View::Str(a), View::Str(b)) => return Some(a.cmp(b)),
                (View::Record(a), View::Record(b)) => {
                    let mut fields =
                        labels(a).map(|(_, key)| [a.part(key, context), b.part(key, context)]);
                    return self.first_difference(&mut fields);
                }
                (View::Dict(a), View::Dict(b)) => return self.dictionaries(a, b),
                (
                    View::Variant { parts: x, count, .. },
                    View::Variant { parts: y, count: other, .. },
                ) => ((x.tag(), count).cmp(&(y.tag(), other)), count),
                // `[]` has no width, and comes before every tuple.
                (
                    View::List { .. } | View::Tuple { .. },
                    View::List { .. } | View::Tuple { .. },
                ) => (a.width().cmp(&b.width()), a.width().unwrap_or(0)),
                _ => return None,
            };
            if outermost.is_ne() || count == 0 {
                return Some(outermost);
            }
            for position in 0..count - 1 {
                let ordering =
                    self.compare(a.part(position, context)?, b.part(position, context)?)?;
                if ordering.is_ne() {
                    return Some(ordering);
                }
            }
            (a, b) = (a.part(count - 1, context)?, b.part(count - 1, context)?);
        }
    }

    fn first_difference(
        &mut self,
        pairs: &mut dyn Iterator<Item = [View<'a>; 2]>,
    ) -> Option<Ordering> {
        for [a, b] in pairs {
            let ordering = self.compare(a, b)?;
            if ordering.is_ne() {
                return Some(ordering);
            }
        }
        Some(Ordering::Equal)
    }

    /// Data that shares its parts can unfold to any size, which only the engine avoids. Rust's own is unfolded
    /// there too, when it is converted.
    fn is_unfolding(&self) -> bool {
        // A list that is written out is in no arena.
        const WRITTEN_PARTS: usize = 1 << 12;
        self.context.views().wrapping_sub(self.views_before)
            > WRITTEN_PARTS + self.context.max_parts()
    }

    fn dictionaries(&mut self, a: &'a dyn Map, b: &'a dyn Map) -> Option<Ordering> {
        let context = self.context;
        let a = InOrder::of(a, context)?;
        let b = InOrder::of(b, context)?;
        let entries =
            (0..).map_while(|index| Some((a.get(index, context)?, b.get(index, context)?)));
        let mut pairs = entries.flat_map(|(x, y)| [[x.0, y.0], [x.1, y.1]]);
        Some(self.first_difference(&mut pairs)?.then(a.length().cmp(&b.length())))
    }
}

/// The entries of a dictionary, of which only the first few may be needed.
enum InOrder<'a> {
    Indexed(&'a dyn Map),
    Sorted(&'a [Entry<'a>]),
}

impl<'a> InOrder<'a> {
    fn of(map: &'a dyn Map, context: &'a Context) -> Option<Self> {
        if map.is_indexed() {
            Some(Self::Indexed(map))
        } else {
            sorted_entries(View::Dict(map), context).map(Self::Sorted)
        }
    }

    fn get(&self, index: usize, context: &'a Context) -> Option<Entry<'a>> {
        match *self {
            Self::Indexed(map) => map.entry_at(index, context),
            Self::Sorted(entries) => entries.get(index).copied(),
        }
    }

    fn length(&self) -> usize {
        match self {
            Self::Indexed(map) => map.length(),
            Self::Sorted(entries) => entries.len(),
        }
    }
}

/// A stable merge sort. The standard one may panic if a comparison gives up halfway.
pub fn sort<'a, T: Copy>(
    items: &[T],
    context: &'a Context,
    mut compare: impl FnMut(&T, &T) -> Option<Ordering>,
) -> Option<&'a [T]> {
    let copy = || context.fill(items.len(), |index| items[index]);
    let (mut from, mut to, mut width) = (copy()?, copy()?, 1);
    while width < items.len() {
        for (runs, merged) in from.chunks(2 * width).zip(to.chunks_mut(2 * width)) {
            let (mut left, mut right) = runs.split_at(width.min(runs.len()));
            for slot in merged {
                let takes_right = match (left, right) {
                    ([first, ..], [second, ..]) => compare(first, second)?.is_gt(),
                    _ => left.is_empty(),
                };
                let run = if takes_right { &mut right } else { &mut left };
                (*slot, *run) = (run[0], &run[1..]);
            }
        }
        (from, to, width) = (to, from, 2 * width);
    }
    Some(from)
}

/// The entries of a dictionary, in the order of their keys.
pub fn sorted_entries<'a>(dict: View<'a>, context: &'a Context) -> Option<&'a [Entry<'a>]> {
    let View::Dict(map) = dict else { return None };
    if map.is_indexed() {
        return Some(entries_of(map, context)?.into_bump_slice());
    }
    context.detour(Detour::Sort, map.origin(), map.length(), || {
        let mut entries = entries_of(map, context)?;
        let sorted = sort(&entries, context, |a, b| compare(a.0, b.0, context))?;
        entries.clear();
        for &entry in sorted {
            match entries.last_mut() {
                Some(last) if compare(last.0, entry.0, context)?.is_eq() => *last = entry,
                _ => entries.push(entry),
            }
        }
        Some(entries.into_bump_slice())
    })
}

fn entries_of<'a>(map: &'a dyn Map, context: &'a Context) -> Option<Vec<'a, Entry<'a>>> {
    let mut entries = Vec::new_in(&context.arena);
    entries.try_reserve_exact(map.length()).ok()?;
    map.for_each(context, &mut |key, value| entries.push((key, value)));
    Some(entries)
}
