//! From Rust data to a value.

use super::{Error, Value};
use crate::heap::Heap;
use crate::heap::layouts::StaticLayout;
use crate::heap::word::Word;
use crate::native::{Context, View};
use crate::reach::{Key, Mask};
use crate::runtime::{intake, with_state};
use minilisp_syntax::language::rule::Rule;
use minilisp_syntax::types::Shape;

/// Rust data that can become a MiniLisp value.
///
/// Numbers, `bool` and strings become themselves; tuples (up to twelve parts) tuples; vectors,
/// arrays, slices and sets lists; maps dictionaries; and an `Option` `:None` or `(:Some v)`.
/// Derive it for your own type, or implement it in terms of those:
///
/// ```
/// use minilisp::{ToValue, Value, minilisp};
///
/// struct Point { x: i32, y: i32 }
///
/// impl ToValue for Point {
///     fn to_value(&self) -> Value {
///         (self.x, self.y).to_value()
///     }
/// }
///
/// let corner = Point { x: 3, y: 4 };
/// assert_eq!(minilisp! { (let ((x, y) {corner}) (* x y)) }.eval_as::<i32>()?, 12);
/// # Ok::<(), minilisp::Error>(())
/// ```
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot become a MiniLisp value",
    note = "MiniLisp has numbers, `bool`, strings, tuples, lists, maps and `Option`; add `#[derive(minilisp::ToValue)]` to a type of your own",
    note = "for another crate's type, mark the field `#[minilisp(string)]`, `as = \"...\"`, `serde` or `opaque`, or wrap it in `minilisp::Serde` or `minilisp::Handle`; a `Result` goes in `minilisp::Outcome`"
)]
pub trait ToValue {
    /// Makes the value. The rare data that has none, such as a skipped variant, gives
    /// a stand-in that prints as `(:Error "reason")`. So does any value that is made of one. No
    /// program ever gets it: passing it to MiniLisp is Host-Err.
    ///
    /// Once the data has passed the limits of the run that it is for, the rest of it gives stand-ins too, and the
    /// run ends in Limit. So do not keep a value that is made in here for later runs.
    fn to_value(&self) -> Value;

    /// Makes the value as a part of a larger one. A plain name could hide a user's own method.
    #[doc(hidden)]
    #[inline]
    fn __convert<'a>(&'a self, conversion: &mut Conversion<'a>) -> Value {
        conversion.adopt(self.to_value())
    }

    /// Lets native code read it in place.
    #[doc(hidden)]
    #[inline]
    fn __view<'a>(&'a self, _: &'a Context) -> View<'a> {
        View::Unreadable
    }

    /// As `__view`. A view cannot point at a slice, which has no size, but it can point at a reference to one.
    #[doc(hidden)]
    #[inline]
    fn __view_of_reference<'a>(reference: &'a &Self, context: &'a Context) -> View<'a> {
        (**reference).__view(context)
    }

    /// Whether it is small, has no parts and cannot fail, so that `to_value` is all there is to do.
    #[doc(hidden)]
    #[inline]
    #[must_use]
    fn __is_small(&self) -> bool {
        false
    }

    /// Only the built-in and the derived conversions vouch for a type.
    #[doc(hidden)]
    #[must_use]
    fn shape() -> Shape {
        Shape::Opaque(std::any::type_name::<Self>())
    }
}

/// How deep a conversion recurses before it puts the rest off.
const MAX_DEPTH: usize = 24;

/// What an item of a list takes at least.
pub(super) const PAIR_BYTES: usize = 2 * size_of::<Word>();

/// What an object that is put off takes at least, with the two parts that it will have.
const POSTPONED_BYTES: usize = 64;

/// Whether a list of unknown length, which has `gathered` items so far, may go on. The limits are asked now and then.
#[inline]
pub(super) fn admits_another(gathered: usize) -> bool {
    gathered % 1024 != 1023 || intake::admits(gathered * PAIR_BYTES)
}

/// Fills in an object that was left blank.
type Postponed<'a> = Box<dyn FnOnce(&mut Conversion<'a>) + 'a>;

/// One conversion in progress. It lets a recursive Rust type be any depth, and a conversion fail
/// although [`ToValue::to_value`] cannot say so.
#[derive(Default)]
pub struct Conversion<'a> {
    depth: usize,
    /// What can be read of the data that is being converted now.
    pub(super) mask: Mask<'a>,
    postponed: Vec<Postponed<'a>>,
    failure: Option<Error>,
}

impl<'a> Conversion<'a> {
    /// # Errors
    /// Host-Err if some part of the data has no value.
    #[inline]
    pub fn of<T: ToValue + ?Sized>(data: &'a T) -> Result<Value, Error> {
        Self::masked(data, Mask::default())
    }

    /// As [`Self::of`], but only the parts that `mask` reads.
    ///
    /// # Errors
    /// Host-Err if one of those has no value.
    #[inline(always)]
    pub fn masked<T: ToValue + ?Sized>(data: &'a T, mask: Mask<'a>) -> Result<Value, Error> {
        if data.__is_small() && !mask.is_unread() {
            Ok(data.to_value())
        } else {
            Self::run(data, mask)
        }
    }

    /// As [`Self::masked`], under the limits of the run that is to have the value.
    ///
    /// # Errors
    /// As [`Self::masked`], or Limit.
    #[inline(always)]
    pub fn for_run<T: ToValue + ?Sized>(data: &'a T, mask: Mask<'a>) -> Result<Value, Error> {
        if data.__is_small() && !mask.is_unread() {
            Ok(data.to_value())
        } else {
            intake::within_limits(|| Self::run(data, mask))
        }
    }

    #[inline]
    fn run<T: ToValue + ?Sized>(data: &'a T, mask: Mask<'a>) -> Result<Value, Error> {
        let mut conversion = Self::default();
        let value = conversion.under(mask, |conversion| data.__convert(conversion));
        while let Some(fill) = conversion.postponed.pop() {
            fill(&mut conversion);
        }
        intake::check()?;
        conversion.failure.map_or(Ok(value), Err)
    }

    /// Converts a part of the current data, unless it cannot be read.
    #[inline]
    pub fn part(&mut self, key: Key, convert: impl FnOnce(&mut Self) -> Value) -> Value {
        self.under(self.mask.part(key), convert)
    }

    #[inline]
    fn under(&mut self, mask: Mask<'a>, convert: impl FnOnce(&mut Self) -> Value) -> Value {
        if mask.is_unread() || intake::has_stopped() {
            return Value::hold(Word::ABSENT);
        }
        let outer = std::mem::replace(&mut self.mask, mask);
        let value = convert(self);
        self.mask = outer;
        value
    }

    /// For a caller that cannot fail: a failure becomes the stand-in `(:Error "reason")`.
    #[inline]
    pub fn infallible<T: ToValue + ?Sized>(data: &'a T) -> Value {
        Self::of(data).unwrap_or_else(|error| error_as_value(&error))
    }

    /// Takes in a value that was made elsewhere. If it is the stand-in for a failure, this
    /// conversion fails too, so no stand-in is ever inside other data or reaches a program.
    #[inline]
    pub(super) fn adopt(&mut self, value: Value) -> Value {
        if value.word().as_object().is_none() {
            return value;
        }
        match value.inspect(|heap, word| heap.as_failure(word).map(str::to_owned)) {
            Some(reason) => self.fail(Error::of_rule(Rule::HostErr, reason)),
            None => value,
        }
    }

    /// The whole value at once, as a key must be before it is compared.
    pub(super) fn whole<T: ToValue + ?Sized>(&mut self, data: &T) -> Value {
        Conversion::of(data).unwrap_or_else(|error| self.fail(error))
    }

    /// Converts data that is made only for this, and so cannot wait.
    pub fn temporary<T: ToValue>(&mut self, data: T) -> Value {
        Conversion::masked(&data, self.mask).unwrap_or_else(|error| self.fail(error))
    }

    /// Gives a stand-in for the value.
    #[cold]
    pub fn fail(&mut self, error: Error) -> Value {
        self.failure.get_or_insert(error);
        Value::UNIT
    }

    /// A record or a variant, from its parts in the order of their declaration.
    #[inline]
    pub fn labelled<const N: usize>(
        &mut self,
        layout: &'static StaticLayout,
        parts: impl FnOnce(&mut Self) -> [Value; N] + 'a,
    ) -> Value {
        let places = layout.places();
        self.object(
            |index| places[index],
            parts,
            |heap, words| {
                let layout = heap.pin(layout);
                heap.build(layout, words)
            },
        )
    }

    #[inline]
    pub fn tuple<const N: usize>(
        &mut self,
        parts: impl FnOnce(&mut Self) -> [Value; N] + 'a,
    ) -> Value {
        if N == 0 { Value::UNIT } else { self.object(|index| index, parts, Heap::tuple) }
    }

    #[inline]
    pub(super) fn option<T>(
        &mut self,
        content: Option<&'a T>,
        convert: impl FnOnce(&'a T, &mut Self) -> Value,
    ) -> Value {
        let content =
            content.map(|content| self.part(Key::SOME, |conversion| convert(content, conversion)));
        Value::make(|heap| heap.option(content.as_ref().map(Value::word)))
    }

    pub(super) fn list<T: 'a>(
        &mut self,
        mut items: impl Iterator<Item = &'a T> + 'a,
        convert: impl Fn(&'a T, &mut Self) -> Value + 'a,
    ) -> Value {
        let Some(first) = items.next() else { return Value::hold(Word::NIL) };
        self.tuple(move |conversion| {
            let first = conversion.part(Key::HEAD, |conversion| convert(first, conversion));
            let (mut mask, mut rest) = (conversion.mask.part(Key::TAIL), Vec::new());
            while !mask.is_unread()
                && admits_another(rest.len())
                && let Some(item) = items.next()
            {
                rest.push(
                    conversion.under(mask.part(Key::HEAD), |conversion| convert(item, conversion)),
                );
                mask = mask.part(Key::TAIL);
            }
            if intake::has_stopped() {
                rest.clear();
            }
            let end = if mask.is_unread() { Word::ABSENT } else { Word::NIL };
            [
                first,
                Value::make(|heap| {
                    rest.iter().rfold(end, |tail, item| heap.pair(item.word(), tail))
                }),
            ]
        })
    }

    #[inline]
    fn object<const N: usize>(
        &mut self,
        place_of: impl Fn(usize) -> usize + 'a,
        parts: impl FnOnce(&mut Self) -> [Value; N] + 'a,
        build: impl FnOnce(&mut Heap, &[Word]) -> Word,
    ) -> Value {
        let mut words = [Word::UNIT; N];
        if self.depth == MAX_DEPTH && N > 0 {
            let blank = Value::make(|heap| build(heap, &words));
            let (object, mask) = (blank.clone(), self.mask);
            self.postponed.push(Box::new(move |conversion| {
                conversion.mask = mask;
                fill(&object, &parts(conversion), &place_of);
            }));
            if self.postponed.len().is_multiple_of(256) {
                intake::admits(self.postponed.len() * POSTPONED_BYTES);
            }
            return blank;
        }
        self.depth += 1;
        let parts = parts(self);
        self.depth -= 1;
        Value::make(|heap| {
            parts.iter().enumerate().for_each(|(index, part)| words[place_of(index)] = part.word());
            build(heap, &words)
        })
    }
}

fn fill(object: &Value, parts: &[Value], place_of: &dyn Fn(usize) -> usize) {
    with_state(|state| {
        for (index, part) in parts.iter().enumerate() {
            state.heap.set_part(object.word(), place_of(index), part.word());
        }
    });
}

#[cold]
pub(super) fn error_as_value(error: &Error) -> Value {
    static ERROR: StaticLayout = StaticLayout::variant(&["Error"], 1);
    let reason = Value::make(|heap| heap.failure_reason(&error.0.message()));
    Conversion::default().labelled(&ERROR, |_| [reason])
}
