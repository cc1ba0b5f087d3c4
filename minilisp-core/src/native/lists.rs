//! The lists that native code makes. The two kinds have the same methods, so the macro picks one by
//! its name alone.

use super::context::Context;
use super::data::{Data, Load};
use super::detours::{Detour, Origin};
use super::order::{compare, sort};
use super::view::{Parts, View};
use bumpalo::collections::Vec;
use std::cmp::Ordering;

/// A list to whose front nothing is ever added.
#[derive(Clone, Copy)]
pub struct Slice<'a, T>(pub &'a [T]);

#[derive(Clone, Copy)]
pub struct Linked<'a, T>(Option<&'a Link<'a, T>>);

#[derive(Clone, Copy)]
struct Link<'a, T>(T, Linked<'a, T>);

/// A longer range would have passed the memory limit on the engine, and here would only take long.
#[inline]
pub fn check_range(start: i64, end: i64) -> Option<()> {
    if end.saturating_sub(start) <= u32::MAX as i64 { Some(()) } else { None }
}

/// A list in the making.
pub struct Collector<'a, T>(Vec<'a, T>);

impl<'a, T> Collector<'a, T> {
    #[inline]
    pub fn new(context: &'a Context) -> Self {
        Self(Vec::new_in(&context.arena))
    }

    #[inline]
    pub fn push(&mut self, item: T) -> Option<()> {
        if self.0.len() == self.0.capacity() {
            self.0.try_reserve(8).ok()?;
        }
        self.0.push(item);
        Some(())
    }

    #[inline]
    pub fn finish(self) -> Slice<'a, T> {
        Slice(self.0.into_bump_slice())
    }
}

impl<'a, T: Copy> Slice<'a, T> {
    pub const NIL: Self = Self(&[]);

    #[inline]
    pub fn open(self) -> Option<(T, Self)> {
        if let [first, rest @ ..] = self.0 { Some((*first, Self(rest))) } else { None }
    }

    #[inline]
    pub fn is_nil(self) -> bool {
        self.0.is_empty()
    }

    #[inline]
    pub fn length(self) -> i64 {
        self.0.len() as i64
    }

    #[inline]
    pub fn skip(self, count: i64) -> Self {
        Self(&self.0[count.clamp(0, self.length()) as usize..])
    }

    #[inline]
    pub fn backwards(self) -> impl Iterator<Item = &'a T> {
        self.0.iter().rev()
    }

    pub fn sorted(self, context: &'a Context) -> Option<Self>
    where
        T: Data,
    {
        sort(self.0, context, |a, b| a.compare(b, context)).map(Self)
    }
}

impl<'a, T: Copy> Linked<'a, T> {
    pub const NIL: Self = Self(None);

    #[inline]
    pub fn cons(self, item: T, context: &'a Context) -> Option<Self> {
        Some(Self(Some(context.keep(Link(item, self))?)))
    }

    pub fn prepend(self, items: Slice<'_, T>, context: &'a Context) -> Option<Self> {
        items.0.iter().try_rfold(self, |rest, &item| rest.cons(item, context))
    }

    pub fn to_slice(self, context: &'a Context) -> Option<Slice<'a, T>> {
        let (mut items, mut rest) = (Collector::new(context), self);
        while let Some((item, next)) = rest.open() {
            items.push(item)?;
            rest = next;
        }
        Some(items.finish())
    }

    #[inline]
    pub fn open(self) -> Option<(T, Self)> {
        self.0.map(|&Link(item, rest)| (item, rest))
    }

    #[inline]
    pub fn is_nil(self) -> bool {
        self.0.is_none()
    }

    pub fn length(self) -> i64 {
        std::iter::successors(self.0, |Link(_, rest)| rest.0).count() as i64
    }

    pub fn skip(mut self, mut count: i64) -> Self {
        while let (1.., Some((_, rest))) = (count, self.open()) {
            (self, count) = (rest, count - 1);
        }
        self
    }
}

impl<T: Data> Parts for Slice<'_, T> {
    #[inline]
    fn part<'a>(&'a self, position: u64, context: &'a Context) -> View<'a> {
        context.count_view();
        self.0.get(position as usize).map_or(View::Absent, |item| item.view(context))
    }

    #[inline]
    fn origin(&self) -> Option<Origin> {
        None
    }
}

impl<T: Data> Data for Slice<'_, T> {
    #[inline]
    fn view<'a>(&'a self, _: &'a Context) -> View<'a> {
        View::list(self, self.0.len())
    }
}

impl<T: Data> Parts for Link<'_, T> {
    fn part<'a>(&'a self, position: u64, context: &'a Context) -> View<'a> {
        context.count_view();
        if position == 0 { self.0.view(context) } else { self.1.as_pairs() }
    }
}

impl<T: Data> Linked<'_, T> {
    /// A view that only a comparison can take for a list. That may end long before the list does.
    fn as_pairs(&self) -> View<'_> {
        self.0.map_or(View::NIL, |link| View::Tuple { parts: link, count: 2 })
    }
}

impl<T: Data> Data for Linked<'_, T> {
    fn view<'a>(&'a self, context: &'a Context) -> View<'a> {
        if context.activity.get().is_comparing {
            return self.as_pairs();
        }
        // Even to find its length is a detour.
        if context.has_run_out() {
            return View::Unreadable;
        }
        let copy = || context.keep(self.to_slice(context)?);
        let items = context.detour(Detour::CopyList, None, self.length() as usize, copy);
        items.map_or(View::Unreadable, |items| items.view(context))
    }

    fn compare(&self, other: &Self, context: &Context) -> Option<Ordering> {
        compare(self.as_pairs(), other.as_pairs(), context)
    }
}

/// Loads the items of a list, and gives them their final form.
#[inline]
fn load_items<'a, T: Load<'a> + 'a, List>(
    view: View<'a>,
    context: &'a Context,
    finish: impl FnOnce(Slice<'a, T>) -> Option<List>,
) -> Option<List> {
    let View::List { items, from, to } = view else { return None };
    context.copy(Detour::CopyList, items.origin(), (to - from) as usize, || {
        let mut loaded = Collector::new(context);
        for position in from..to {
            loaded.push(T::load(items.part(position.into(), context), context)?)?;
        }
        finish(loaded.finish())
    })
}

impl<'a, T: Load<'a>> Load<'a> for Slice<'a, T> {
    #[inline]
    fn load(view: View<'a>, context: &'a Context) -> Option<Self> {
        load_items(view, context, Some)
    }
}

impl<'a, T: Load<'a> + Copy> Load<'a> for Linked<'a, T> {
    fn load(view: View<'a>, context: &'a Context) -> Option<Self> {
        load_items(view, context, |items| Self::NIL.prepend(items, context))
    }
}
