//! Arrays that stay inside a call. The two kinds have the same methods, so the macro picks one by its
//! name alone.

use super::context::Context;
use super::data::Data;
use super::lists::Slice;
use super::view::View;
use std::cell::Cell;

/// One that the program never pushes to or pops.
#[derive(Clone, Copy)]
pub struct FixedArray<'a, T>(&'a [Cell<T>]);

#[derive(Clone, Copy)]
pub struct GrowingArray<'a, T: Copy>(&'a Buffer<'a, T>);

struct Buffer<'a, T: Copy> {
    items: Cell<FixedArray<'a, T>>,
    /// The items, and the room after them.
    cells: Cell<&'a [Cell<T>]>,
}

impl<'a, T: Copy> FixedArray<'a, T> {
    #[inline]
    pub fn filled(length: i64, item: T, context: &'a Context) -> Option<Self> {
        Some(Self(context.fill(usize::try_from(length).ok()?, |_| Cell::new(item))?))
    }

    #[inline]
    pub fn of(items: Slice<'_, T>, context: &'a Context) -> Option<Self> {
        Some(Self(context.fill(items.0.len(), |index| Cell::new(items.0[index]))?))
    }

    #[inline]
    pub fn length(self) -> i64 {
        self.0.len() as i64
    }

    #[inline]
    fn cell(self, position: i64) -> Option<&'a Cell<T>> {
        // A negative position becomes too large.
        if (position as u64) < self.0.len() as u64 {
            Some(&self.0[position as usize])
        } else {
            None
        }
    }

    #[inline]
    pub fn get(self, position: i64) -> Option<T> {
        Some(self.cell(position)?.get())
    }

    #[inline]
    pub fn set(self, position: i64, item: T) -> Option<()> {
        self.cell(position)?.set(item);
        Some(())
    }

    pub fn items(self, context: &'a Context) -> Option<Slice<'a, T>> {
        Some(Slice(context.fill(self.0.len(), |index| self.0[index].get())?))
    }
}

impl<'a, T: Copy> GrowingArray<'a, T> {
    fn new(items: FixedArray<'a, T>, context: &'a Context) -> Option<Self> {
        context.keep(Buffer { items: Cell::new(items), cells: Cell::new(items.0) }).map(Self)
    }

    pub fn filled(length: i64, item: T, context: &'a Context) -> Option<Self> {
        Self::new(FixedArray::filled(length, item, context)?, context)
    }

    pub fn of(items: Slice<'_, T>, context: &'a Context) -> Option<Self> {
        Self::new(FixedArray::of(items, context)?, context)
    }

    #[inline]
    pub fn length(self) -> i64 {
        self.0.items.get().length()
    }

    #[inline]
    pub fn get(self, position: i64) -> Option<T> {
        self.0.items.get().get(position)
    }

    #[inline]
    pub fn set(self, position: i64, item: T) -> Option<()> {
        self.0.items.get().set(position, item)
    }

    pub fn items(self, context: &'a Context) -> Option<Slice<'a, T>> {
        self.0.items.get().items(context)
    }

    #[inline]
    pub fn push(self, item: T, context: &'a Context) -> Option<()> {
        let (length, mut cells) = (self.0.items.get().0.len(), self.0.cells.get());
        if length == cells.len() {
            let copy = |index: usize| Cell::new(cells.get(index).map_or(item, Cell::get));
            cells = context.fill((2 * length).max(8), copy)?;
            self.0.cells.set(cells);
        }
        cells[length].set(item);
        self.0.items.set(FixedArray(&cells[..=length]));
        Some(())
    }

    #[inline]
    pub fn pop(self) -> Option<T> {
        let (last, rest) = self.0.items.get().0.split_last()?;
        self.0.items.set(FixedArray(rest));
        Some(last.get())
    }
}

impl<T: Copy> Data for FixedArray<'_, T> {
    fn view<'a>(&'a self, _: &'a Context) -> View<'a> {
        View::Unreadable
    }
}

impl<T: Copy> Data for GrowingArray<'_, T> {
    fn view<'a>(&'a self, _: &'a Context) -> View<'a> {
        View::Unreadable
    }
}
