//! What the derived conversions are made of.

use super::from_value::Level;
use super::to_value::Conversion;
use super::{Error, FromValue, ToValue, Value};
use crate::error::path::Step;
use crate::heap::Kind;
use crate::heap::layouts::StaticLayout;
use crate::heap::word::Word;
use crate::runtime::with_state;
use minilisp_syntax::diagnostic::{closest_of_few, count, excerpt, listing};
use minilisp_syntax::language::rule::Rule;

/// What a part costs a conversion at least, so that one of `()`s ends too.
pub(super) const LEAST_PART_BYTES: usize = 16;

/// The parts of a record, a variant or a tuple, in the order of their declaration.
pub struct Parts<const N: usize> {
    values: [Value; N],
    layout: Option<&'static StaticLayout>,
    _level: Level,
}

impl<const N: usize> Parts<N> {
    /// # Errors
    /// If the value is no tuple of just so many parts.
    #[inline]
    pub fn of_tuple(value: &Value) -> Result<Self, Error> {
        let values = value.inspect(|heap, word| {
            Some(<[Word; N]>::try_from(heap.parts(word)?).ok()?.map(Value::hold))
        });
        let values = values
            .ok_or_else(|| Error::mismatch(&format!("a tuple of {}", count(N, "part")), value))?;
        Ok(Self { values, layout: None, _level: Level::enter(N * LEAST_PART_BYTES)? })
    }

    /// # Errors
    /// If the value has another layout.
    #[inline]
    pub fn of(value: &Value, layout: &'static StaticLayout) -> Result<Self, Error> {
        let values = with_state(|state| {
            let (id, heap, word) = (state.heap.pin(layout), &state.heap, value.word());
            let places = layout.places();
            (heap.header(word).is_some_and(|header| header.has_layout() && header.extra() == id.0))
                .then(|| std::array::from_fn(|index| Value::hold(heap.field(word, places[index]))))
        });
        let values = values.ok_or_else(|| wrong_fields(value, layout.names))?;
        Ok(Self { values, layout: Some(layout), _level: Level::enter(N * LEAST_PART_BYTES)? })
    }

    /// As [`Self::of`], for a record that may lack the fields at the `optional` indices.
    ///
    /// # Errors
    /// If the value lacks another field, or has one too many.
    pub fn of_some(
        value: &Value,
        layout: &'static StaticLayout,
        optional: &[usize],
    ) -> Result<Self, Error> {
        let found: [_; N] = std::array::from_fn(|index| value.field(layout.names[index]));
        let count = value
            .inspect(|heap, word| heap.is(word, Kind::Record).then(|| heap.fields(word).len()));
        // No record is empty, so `()` stands for one that lacks all its fields.
        let count = count.or((value.word() == Word::UNIT).then_some(0));
        let lacks_one = (0..N).any(|index| found[index].is_none() && !optional.contains(&index));
        if lacks_one || count != Some(found.iter().flatten().count()) {
            return Err(misfit_record(value, layout.names, optional));
        }
        let values = found.map(|field| field.unwrap_or(Value::hold(Word::ABSENT)));
        Ok(Self { values, layout: Some(layout), _level: Level::enter(N * LEAST_PART_BYTES)? })
    }

    /// As [`Self::with`], for an optional field of [`Self::of_some`].
    ///
    /// # Errors
    /// As [`Self::get`].
    pub fn or_default<T: Default>(
        &self,
        index: usize,
        convert: impl FnOnce(&Value) -> Result<T, Error>,
    ) -> Result<T, Error> {
        if self.values[index].word() == Word::ABSENT {
            Ok(T::default())
        } else {
            self.with(index, convert)
        }
    }

    /// # Errors
    /// That of the part's conversion, with the way to the part.
    #[inline]
    pub fn get<T: FromValue>(&self, index: usize) -> Result<T, Error> {
        self.with(index, T::from_value)
    }

    /// # Errors
    /// As [`Self::get`].
    #[inline]
    pub fn with<T>(
        &self,
        index: usize,
        convert: impl FnOnce(&Value) -> Result<T, Error>,
    ) -> Result<T, Error> {
        convert(&self.values[index]).map_err(|error| within(error, self.layout, index))
    }
}

#[cold]
fn within(error: Error, layout: Option<&StaticLayout>, index: usize) -> Error {
    match layout.map(|layout| (layout.names, layout.parts)) {
        None => error.inside(Step::Part(index)),
        Some((labels, None)) => error.inside(Step::Name(labels[index])),
        Some((tag, Some(1))) => error.inside(Step::Name(tag[0])),
        Some((tag, Some(_))) => error.inside(Step::Part(index)).inside(Step::Name(tag[0])),
    }
}

/// Converts the inside of a newtype, which may be that type again.
///
/// # Errors
/// That of the inner conversion.
#[inline]
pub fn newtype<T>(
    value: &Value,
    convert: impl FnOnce(&Value) -> Result<T, Error>,
) -> Result<T, Error> {
    let _level = Level::enter(0)?;
    convert(value)
}

/// Which of an enum's variants a value is.
///
/// # Errors
/// If it is none of them.
#[inline]
pub fn variant_index(value: &Value, variants: &[StaticLayout]) -> Result<usize, Error> {
    let index = with_state(|state| {
        let id = state.heap.layout_id(value.word(), Kind::Variant)?;
        variants.iter().position(|layout| state.heap.pin(layout) == id)
    });
    index.ok_or_else(|| wrong_variant(value, variants))
}

#[cold]
fn wrong_variant(value: &Value, variants: &[StaticLayout]) -> Error {
    let tag = value.tag();
    match variants.iter().find(|variant| Some(variant.names[0]) == tag.as_deref()) {
        Some(variant) => wrong_parts(value, variant.names[0], variant.parts.unwrap_or_default()),
        None => {
            wrong_tag(value, &variants.iter().map(|variant| variant.names[0]).collect::<Vec<_>>())
        }
    }
}

#[cold]
pub(super) fn wrong_parts(value: &Value, tag: &str, parts: usize) -> Error {
    Error::mismatch(&format!("`:{tag}` with {}", count(parts, "part")), value)
}

#[cold]
pub(super) fn wrong_tag(value: &Value, tags: &[&str]) -> Error {
    let listed = listing(tags.iter().map(|tag| format!(":{tag}")));
    let Some(tag) = value.tag() else {
        return Error::mismatch(&format!("a variant, one of {listed}"), value);
    };
    let near = closest_of_few(&tag, tags.iter().copied());
    let help =
        near.map_or(format!("the tags are {listed}"), |near| format!("did you mean `:{near}`?"));
    Error::of_rule(Rule::HostErr, format!("unknown tag `:{}`", excerpt(&tag))).with_help(Some(help))
}

#[cold]
pub(super) fn wrong_fields(value: &Value, labels: &[&str]) -> Error {
    misfit_record(value, labels, &[])
}

#[cold]
fn misfit_record(value: &Value, labels: &[&str], optional: &[usize]) -> Error {
    let listed = listing(labels.iter());
    let Some(fields) = value.fields() else {
        return Error::mismatch(&format!("a record with the fields {listed}"), value);
    };
    let is_given =
        |label: &str| fields.binary_search_by(|(given, _)| given.as_str().cmp(label)).is_ok();
    let missing = labels.iter().copied().filter(|label| !is_given(label));
    let (message, near) = match fields.iter().find(|(label, _)| !labels.contains(&&**label)) {
        Some((unknown, _)) => {
            (format!("unknown field `{}`", excerpt(unknown)), closest_of_few(unknown, missing))
        }
        None => {
            let is_required = |label: &&str| optional.iter().all(|&index| labels[index] != *label);
            let first = missing.into_iter().find(is_required).unwrap_or_default();
            (format!("missing field `{first}`"), None)
        }
    };
    let help =
        near.map_or(format!("the fields are {listed}"), |near| format!("did you mean `{near}`?"));
    Error::of_rule(Rule::HostErr, message).with_help(Some(help))
}

/// Converts a field of a packed struct, where a reference could be unaligned. Called as a method, it
/// copies a field that is `Copy`. rustc borrows any other, which then must need no alignment.
pub trait PackedField: ToValue + Copy {
    #[inline]
    fn __convert_field(self, conversion: &mut Conversion<'_>) -> Value {
        conversion.temporary(self)
    }
}

impl<T: ToValue + Copy> PackedField for T {}

/// The failure for a variant that has `#[minilisp(skip)]`.
#[cold]
#[must_use]
pub fn skipped_variant(name: &str) -> Error {
    Error::of_rule(Rule::HostErr, format!("`{name}` is skipped, so it has no MiniLisp value"))
}
