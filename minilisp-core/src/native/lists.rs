//! The lists that native code makes. The two kinds have the same methods, so the macro picks one by
//! its name alone.

use super::context::Context;
use super::data::{Data, Load};
use super::order::sort;
use super::view::{Parts, View};
use bumpalo::collections::Vec;

/// A list to whose front nothing is ever added.
#[derive(Clone, Copy)]
pub struct Slice<'a, T>(pub &'a [T]);

#[derive(Clone, Copy)]
pub struct Linked<'a, T>(Option<&'a (T, Linked<'a, T>)>);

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
        Some(Self(Some(context.keep((item, self))?)))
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
        self.0.copied()
    }

    #[inline]
    pub fn is_nil(self) -> bool {
        self.0.is_none()
    }

    pub fn length(self) -> i64 {
        std::iter::successors(self.0, |(_, rest)| rest.0).count() as i64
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
        self.0.get(position as usize).map_or(View::Absent, |item| item.view(context))
    }
}

impl<T: Data> Data for Slice<'_, T> {
    #[inline]
    fn view<'a>(&'a self, _: &'a Context) -> View<'a> {
        View::list(self, self.0.len())
    }
}

impl<T: Data> Data for Linked<'_, T> {
    fn view<'a>(&'a self, context: &'a Context) -> View<'a> {
        let items = self.to_slice(context).and_then(|items| context.keep(items));
        items.map_or(View::Unreadable, |items| items.view(context))
    }
}

impl<'a, T: Load<'a>> Load<'a> for Slice<'a, T> {
    #[inline]
    fn load(view: View<'a>, context: &'a Context) -> Option<Self> {
        let (mut loaded, mut items) = (Collector::new(context), view.items()?);
        while let Some(item) = items.next(context) {
            loaded.push(T::load(item, context)?)?;
        }
        Some(loaded.finish())
    }
}

impl<'a, T: Load<'a> + Copy> Load<'a> for Linked<'a, T> {
    fn load(view: View<'a>, context: &'a Context) -> Option<Self> {
        Self::NIL.prepend(Slice::load(view, context)?, context)
    }
}
