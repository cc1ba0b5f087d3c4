use super::derived::{Parts, variant_index};
use super::to_value::Conversion;
use super::{Error, FromValue, ToValue, Value};
use crate::heap::layouts::StaticLayout;
use crate::native::{self, Context, View};
use crate::reach::Key;
use minilisp_syntax::types::Shape;
use minilisp_syntax::types::usage::name_key;

/// A `Result` as data: `(:Ok value)` or `(:Err reason)`.
///
/// A plain `Err` from a Rust function ends the run in Host-Err. Wrap it in this to let the program
/// recover instead. On the way out of MiniLisp, and as a field of a derived type, a plain `Result`
/// means the same as this.
///
/// ```
/// use minilisp::{Outcome, Script};
///
/// let text = "(define (twice s) (match (parse s) [(:Ok n) (:Ok (* 2 n))] [(:Err _) (:Err s)]))";
/// let rules = Script::builder()
///     .define("parse", |text: &str| Outcome(text.parse::<i64>().map_err(|error| error.to_string())))
///     .parse("rules.lisp", text)?;
/// assert_eq!(rules.call::<Result<i64, String>>("twice", ("21",))?, Ok(42));
/// assert_eq!(rules.call::<Result<i64, String>>("twice", ("x",))?, Err("x".to_owned()));
/// # Ok::<(), minilisp::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Outcome<T, E>(pub Result<T, E>);

impl<T, E> From<Result<T, E>> for Outcome<T, E> {
    fn from(result: Result<T, E>) -> Self {
        Self(result)
    }
}

static TAGS: [StaticLayout; 2] =
    [StaticLayout::variant(&["Ok"], 1), StaticLayout::variant(&["Err"], 1)];

fn shape(ok: Shape, err: Shape) -> Shape {
    Shape::Variant(vec![("Ok", vec![ok]), ("Err", vec![err])])
}

pub(super) fn convert<'a, T: ToValue, E: ToValue>(
    result: &'a Result<T, E>,
    conversion: &mut Conversion<'a>,
) -> Value {
    match result {
        Ok(value) => conversion.labelled(&TAGS[0], move |conversion| {
            [conversion
                .part(const { Key::payload("Ok", 0) }, |conversion| value.__convert(conversion))]
        }),
        Err(reason) => conversion.labelled(&TAGS[1], move |conversion| {
            [conversion
                .part(const { Key::payload("Err", 0) }, |conversion| reason.__convert(conversion))]
        }),
    }
}

const OK: u64 = name_key("Ok");
const ERR: u64 = name_key("Err");

#[inline]
pub(super) fn view<'a, T: ToValue, E: ToValue>(
    result: &'a Result<T, E>,
    _: &'a Context,
) -> View<'a> {
    View::Variant { parts: result, count: 1, key: if result.is_ok() { OK } else { ERR } }
}

impl<T: ToValue, E: ToValue> native::Parts for Result<T, E> {
    #[inline]
    fn part<'a>(&'a self, _: u64, context: &'a Context) -> View<'a> {
        match self {
            Ok(value) => value.__view(context),
            Err(reason) => reason.__view(context),
        }
    }

    fn tag(&self) -> &str {
        if self.is_ok() { "Ok" } else { "Err" }
    }
}

impl<T: ToValue, E: ToValue> ToValue for Outcome<T, E> {
    #[inline]
    fn __view<'a>(&'a self, context: &'a Context) -> View<'a> {
        view(&self.0, context)
    }
    fn to_value(&self) -> Value {
        Conversion::infallible(self)
    }

    fn __convert<'a>(&'a self, conversion: &mut Conversion<'a>) -> Value {
        convert(&self.0, conversion)
    }

    fn shape() -> Shape {
        shape(T::shape(), E::shape())
    }
}

impl<T: FromValue, E: FromValue> FromValue for Result<T, E> {
    fn from_value(value: &Value) -> Result<Self, Error> {
        let index = variant_index(value, &TAGS)?;
        let parts = Parts::<1>::of(value, &TAGS[index])?;
        if index == 0 { parts.get(0).map(Ok) } else { parts.get(0).map(Err) }
    }

    #[inline(always)]
    fn __build<'a>(view: View<'a>, context: &'a Context) -> Option<Self> {
        match view.tag_key()? {
            OK => T::__build(view.part(0, context)?, context).map(Ok),
            ERR => E::__build(view.part(0, context)?, context).map(Err),
            _ => None,
        }
    }

    fn shape() -> Shape {
        shape(T::shape(), E::shape())
    }
}

impl<T: FromValue, E: FromValue> FromValue for Outcome<T, E> {
    fn from_value(value: &Value) -> Result<Self, Error> {
        value.to().map(Self)
    }

    #[inline(always)]
    fn __build<'a>(view: View<'a>, context: &'a Context) -> Option<Self> {
        Result::__build(view, context).map(Self)
    }

    fn shape() -> Shape {
        shape(T::shape(), E::shape())
    }
}
