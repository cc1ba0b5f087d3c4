//! Between native code's own values and views.

use super::context::Context;
use super::order::{compare, compare_floats};
use super::view::View;
use std::cell::Cell;
use std::cmp::Ordering;

/// A value of native code. It is viewed to be printed, compared or turned into a Rust result.
pub trait Data: Copy {
    fn view<'a>(&'a self, context: &'a Context) -> View<'a>;

    #[inline]
    fn compare(&self, other: &Self, context: &Context) -> Option<Ordering> {
        compare(self.view(context), other.view(context), context)
    }

    #[inline]
    fn equals(&self, other: &Self, context: &Context) -> Option<bool> {
        Some(self.compare(other, context)?.is_eq())
    }
}

/// A value of native code that Rust can give.
pub trait Load<'a>: Sized {
    fn load(view: View<'a>, context: &'a Context) -> Option<Self>;
}

macro_rules! scalars {
    ($($type:ty: $variant:ident $method:ident $compare:expr;)*) => {$(
        #[allow(clippy::extra_unused_lifetimes, reason = "only a string has one")]
        impl<'a> Data for $type {
            #[inline]
            fn view<'b>(&'b self, _: &'b Context) -> View<'b> {
                View::$variant(*self)
            }

            #[inline]
            fn compare(&self, other: &Self, _: &Context) -> Option<Ordering> {
                Some($compare(self, other))
            }
        }

        impl<'a> Load<'a> for $type {
            #[inline]
            fn load(view: View<'a>, _: &'a Context) -> Option<Self> {
                view.$method()
            }
        }
    )*};
}

scalars! {
    bool: Bool boolean Ord::cmp;
    i64: Int int Ord::cmp;
    f64: Float float |a: &f64, b: &f64| compare_floats(*a, *b);
    &'a str: Str string Ord::cmp;
}

impl Data for () {
    #[inline]
    fn view<'a>(&'a self, _: &'a Context) -> View<'a> {
        View::UNIT
    }
}

impl<'a> Load<'a> for () {
    #[inline]
    fn load(_: View<'a>, _: &'a Context) -> Option<Self> {
        Some(())
    }
}

impl Data for View<'_> {
    #[inline]
    fn view<'a>(&'a self, _: &'a Context) -> View<'a> {
        *self
    }

    /// Tags that differ need not be put in order.
    #[inline]
    fn equals(&self, other: &Self, context: &Context) -> Option<bool> {
        match (self.tag_key(), other.tag_key()) {
            (Some(a), Some(b)) if a != b => Some(false),
            _ => Some(compare(*self, *other, context)?.is_eq()),
        }
    }
}

impl<'a> Load<'a> for View<'a> {
    #[inline]
    fn load(view: Self, _: &'a Context) -> Option<Self> {
        Some(view)
    }
}

impl<T: Data> Data for &T {
    #[inline]
    fn view<'a>(&'a self, context: &'a Context) -> View<'a> {
        context.count_view();
        (**self).view(context)
    }
}

impl<T> Data for &Cell<T> {
    fn view<'a>(&'a self, _: &'a Context) -> View<'a> {
        View::Unreadable
    }
}
