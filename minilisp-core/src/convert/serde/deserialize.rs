//! From a value to serde's data model.

use super::failure::{Cause, Doubt, Failure, Position};
use super::forms::{entries, untagged_variant};
use super::readings::{Reading, Readings};
use crate::convert::derived::{LEAST_PART_BYTES, wrong_fields, wrong_parts, wrong_tag};
use crate::convert::from_value::Level;
use crate::convert::{Error, ToValue, Value, ValueKind};
use crate::error::path::Step;
use crate::runtime::with_state;
use minilisp_syntax::diagnostic::{closest_of_few, count};
use serde::de::{self, DeserializeSeed, Deserializer as _, IntoDeserializer, Visitor};

type Names = &'static [&'static str];

#[derive(Clone, Copy)]
pub struct Deserializer<'a> {
    value: &'a Value,
    position: Position,
    /// That of the field which this is.
    label: Option<&'a str>,
    readings: &'a Readings,
}

enum Keys {
    /// A list has none.
    Items,
    /// Nor has a tuple, but each of its parts has a type of its own.
    Numbered,
    /// With the labels of the struct that is wanted, if it is one.
    Given(Vec<Value>, Names),
}

/// The parts of a list or a tuple, or the values of a record or a dictionary.
struct Parts<'a> {
    whole: Deserializer<'a>,
    values: Vec<Value>,
    keys: Keys,
    taken: usize,
    /// A label that the record lacks, and seems to have misspelt. It is offered last, and serde
    /// refuses it as a duplicate if it is only an alias.
    lacking: Option<&'static str>,
    _level: Level,
}

impl<'a> Parts<'a> {
    fn new(whole: Deserializer<'a>, values: Vec<Value>, keys: Keys) -> Result<Self, Failure> {
        let key_count = if let Keys::Given(keys, _) = &keys { keys.len() } else { 0 };
        let _level = Level::enter((values.len() + key_count) * LEAST_PART_BYTES)?;
        Ok(Self { whole, values, keys, taken: 0, lacking: None, _level })
    }

    fn list(whole: Deserializer<'a>, items: Vec<Value>) -> Result<Self, Failure> {
        Self::new(whole, items, Keys::Items)
    }

    fn tuple(whole: Deserializer<'a>, parts: Vec<Value>) -> Result<Self, Failure> {
        Self::new(whole, parts, Keys::Numbered)
    }

    fn keyed(
        whole: Deserializer<'a>,
        entries: Vec<(Value, Value)>,
        labels: Names,
    ) -> Result<Self, Failure> {
        // Each variant of a tagged enum has its own types.
        let mut position = whole.position;
        for label in whole.readings.tag_labels.borrow().iter() {
            let label = label.to_value();
            if let Some((_, tag)) = entries.iter().find(|(key, _)| *key == label) {
                position = position.then(tag.to::<String>().ok());
            }
        }
        let (keys, values) = entries.into_iter().unzip();
        Self::new(Deserializer { position, ..whole }, values, Keys::Given(keys, labels))
    }

    fn visit_seq<'de, V: Visitor<'de>>(&mut self, visitor: V) -> Result<V::Value, Failure> {
        let made = visitor.visit_seq(&mut *self)?;
        if self.taken < self.values.len() {
            return Err(de::Error::invalid_length(self.values.len(), &&*count(self.taken, "part")));
        }
        Ok(made)
    }

    fn visit_struct<'de, V: Visitor<'de>>(
        mut self,
        lacking: Option<&'static str>,
        visitor: V,
    ) -> Result<V::Value, Failure> {
        self.lacking = lacking;
        let outcome = visitor.visit_map(&mut self);
        match (outcome, lacking) {
            (Err(failure), Some(label))
                if self.lacking.is_none() && failure.0.cause == Cause::DuplicateField =>
            {
                let alias = self.whole.alias_position(label);
                Err(failure.because(Cause::Alias(alias)))
            }
            (outcome, _) => outcome,
        }
    }

    fn step(&self, index: usize) -> Step {
        match &self.keys {
            Keys::Items => Step::Item(index),
            Keys::Numbered => Step::Part(index),
            Keys::Given(keys, labels) => {
                match labels.iter().find(|label| label.to_value() == keys[index]) {
                    Some(label) => Step::Name(label),
                    None => Step::Entry(keys[index].abbreviated(40)),
                }
            }
        }
    }

    /// The position of a part, and its label if it has one.
    fn position(&self, index: usize) -> (Position, Option<String>) {
        let outer = self.whole.position;
        match &self.keys {
            Keys::Items => (outer.then("item"), None),
            Keys::Numbered => (outer.then(index), None),
            Keys::Given(keys, _) => {
                let label = keys[index].inspect(|heap, key| heap.as_str(key).map(str::to_owned));
                (outer.then(&label), label)
            }
        }
    }

    fn take<'de, S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<S::Value, Failure> {
        let (index, readings) = (self.taken, self.whole.readings);
        let Some(value) = self.values.get(index) else {
            return Err(match self.keys {
                Keys::Given(_, labels) => wrong_fields(self.whole.value, labels).into(),
                Keys::Items | Keys::Numbered => {
                    de::Error::custom("a value was asked for after the last")
                }
            });
        };
        self.taken += 1;
        // The size of an item is known only now. A tuple's or a struct's parts are within its own size.
        if matches!(self.keys, Keys::Items | Keys::Given(_, [])) {
            let uncounted = size_of::<S::Value>().saturating_sub(LEAST_PART_BYTES);
            with_state(|state| Level::charge(&mut state.budget, uncounted))?;
        }
        let (position, label) = self.position(index);
        let part = Deserializer {
            label: label.as_deref(),
            ..Deserializer::new(value, position, readings)
        };
        readings.part(|| seed.deserialize(part)).map_err(|failure| failure.inside(self.step(index)))
    }
}

impl<'de> de::SeqAccess<'de> for Parts<'_> {
    type Error = Failure;

    fn next_element_seed<S: DeserializeSeed<'de>>(
        &mut self,
        seed: S,
    ) -> Result<Option<S::Value>, Failure> {
        (self.taken < self.values.len()).then(|| self.take(seed)).transpose()
    }

    fn size_hint(&self) -> Option<usize> {
        Some(self.values.len() - self.taken)
    }
}

impl<'de> de::MapAccess<'de> for Parts<'_> {
    type Error = Failure;

    fn next_key_seed<S: DeserializeSeed<'de>>(
        &mut self,
        seed: S,
    ) -> Result<Option<S::Value>, Failure> {
        let Keys::Given(keys, _) = &self.keys else { return Ok(None) };
        let Some(key) = keys.get(self.taken) else {
            return self
                .lacking
                .take()
                .map(|label| seed.deserialize(label.into_deserializer()))
                .transpose();
        };
        let key = Deserializer::new(key, self.whole.position.then("key"), self.whole.readings);
        match seed.deserialize(key) {
            Ok(key) => Ok(Some(key)),
            Err(failure) => Err(failure.inside(Step::Described("a key".to_owned()))),
        }
    }

    fn next_value_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<S::Value, Failure> {
        self.take(seed)
    }
}

impl<'a> Deserializer<'a> {
    pub fn new(value: &'a Value, position: Position, readings: &'a Readings) -> Self {
        Self { value, position, label: None, readings }
    }

    /// For what the value wraps.
    fn inner<'b>(&self, value: &'b Value, step: &str) -> Deserializer<'b>
    where
        'a: 'b,
    {
        Deserializer::new(value, self.position.then(step), self.readings)
    }

    fn expected(&self, kind: &str) -> Failure {
        Error::mismatch(kind, self.value).into()
    }

    /// A label that the record lacks while it has an unknown one that looks like it.
    fn misspelt_label(&self, labels: Names) -> Option<&'static str> {
        let fields = self.value.fields()?;
        let missing = labels.iter().copied().filter(|label| {
            self.value.field(label).is_none() && !self.readings.is_other(self.alias_position(label))
        });
        let mut unknown = fields.iter().filter(|(label, _)| !labels.contains(&&**label));
        unknown.find_map(|(label, _)| closest_of_few(label, missing.clone()))
    }

    /// Stands for the fact that, beside the labels which this record has, `label` is only an alias.
    fn alias_position(&self, label: &str) -> Position {
        let fields = self.value.fields().unwrap_or_default();
        fields
            .iter()
            .fold(self.position.then(("alias", label)), |position, (given, _)| position.then(given))
    }

    /// A variant shows as serde's own tagged enums do: its tag, or a map from that to its parts.
    fn visit_variant<'de, V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Failure> {
        let (tag, parts) =
            (self.value.tag().unwrap_or_default(), self.value.payload().unwrap_or_default());
        let content = match (&*tag, &parts[..]) {
            ("None", []) | ("Some", [_]) => {
                match self.readings.choose(Doubt::Optional, self.position) {
                    Reading::Usual => return self.deserialize_option(visitor),
                    Reading::Probe => return visitor.visit_unit(),
                    Reading::Other => parts.first().cloned().unwrap_or(Value::UNIT),
                }
            }
            (_, []) => match self.readings.choose(Doubt::BareTag, self.position.then(&tag)) {
                Reading::Usual | Reading::Probe => return visitor.visit_string(tag),
                Reading::Other => Value::hold(crate::heap::word::Word::EMPTY_DICT),
            },
            (_, [part]) => part.clone(),
            (_, parts) => Value::list(parts),
        };
        visitor.visit_map(Parts::keyed(self, vec![(tag.to_value(), content)], &[])?)
    }
}

macro_rules! scalars {
    ($($method:ident $visit:ident)*) => {$(
        fn $method<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Failure> {
            visitor.$visit(self.value.to()?)
        }
    )*};
}

impl<'de> de::Deserializer<'de> for Deserializer<'_> {
    type Error = Failure;

    scalars! {
        deserialize_i8 visit_i8 deserialize_i16 visit_i16 deserialize_i32 visit_i32
        deserialize_i64 visit_i64 deserialize_i128 visit_i128
        deserialize_u8 visit_u8 deserialize_u16 visit_u16 deserialize_u32 visit_u32
        deserialize_u64 visit_u64 deserialize_u128 visit_u128
        deserialize_f32 visit_f32 deserialize_f64 visit_f64 deserialize_bool visit_bool
        deserialize_char visit_char deserialize_str visit_string deserialize_string visit_string
        deserialize_bytes visit_byte_buf deserialize_byte_buf visit_byte_buf
    }

    /// Where the value of a field is asked for as one, that field is the tag of an enum.
    fn deserialize_identifier<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Failure> {
        if let Some(label) = self.label {
            self.readings.tag_labels.borrow_mut().insert(label.to_owned());
        }
        self.deserialize_any(visitor)
    }

    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Failure> {
        let value = self.value;
        match value.kind() {
            ValueKind::Integer if value.to::<i64>().is_ok() => self.deserialize_i64(visitor),
            ValueKind::Integer if value.to::<u64>().is_ok() => self.deserialize_u64(visitor),
            ValueKind::Integer if value.to::<i128>().is_ok() => self.deserialize_i128(visitor),
            ValueKind::Integer => self.deserialize_u128(visitor),
            ValueKind::Boolean => self.deserialize_bool(visitor),
            ValueKind::Float => self.deserialize_f64(visitor),
            ValueKind::String => self.deserialize_string(visitor),
            ValueKind::Tuple if *value == Value::UNIT => {
                match self.readings.choose(Doubt::Unit, self.position) {
                    Reading::Usual => visitor.visit_unit(),
                    Reading::Probe => visitor.visit_none(),
                    Reading::Other => visitor.visit_map(Parts::keyed(self, Vec::new(), &[])?),
                }
            }
            ValueKind::EmptyList | ValueKind::Tuple | ValueKind::Array => match value.items() {
                Some(items) => Parts::list(self, items)?.visit_seq(visitor),
                None => Parts::tuple(self, value.parts().unwrap_or_default())?.visit_seq(visitor),
            },
            ValueKind::Record | ValueKind::Dictionary => self.deserialize_map(visitor),
            ValueKind::Variant => self.visit_variant(visitor),
            ValueKind::Function | ValueKind::Reference | ValueKind::Handle => {
                Err(self.expected("data"))
            }
        }
    }

    fn deserialize_ignored_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Failure> {
        visitor.visit_unit()
    }

    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Failure> {
        let Some(content) = self.value.to::<Option<Value>>()? else { return visitor.visit_none() };
        let _level = Level::enter(LEAST_PART_BYTES)?;
        visitor.visit_some(self.inner(&content, "Some"))
    }

    fn deserialize_unit<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Failure> {
        self.value.to::<()>()?;
        visitor.visit_unit()
    }

    fn deserialize_unit_struct<V: Visitor<'de>>(
        self,
        _: &'static str,
        visitor: V,
    ) -> Result<V::Value, Failure> {
        self.deserialize_unit(visitor)
    }

    fn deserialize_newtype_struct<V: Visitor<'de>>(
        self,
        _: &'static str,
        visitor: V,
    ) -> Result<V::Value, Failure> {
        let _level = Level::enter(0)?;
        visitor.visit_newtype_struct(self)
    }

    fn deserialize_seq<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Failure> {
        Parts::list(self, self.value.items().ok_or_else(|| self.expected("a list"))?)?
            .visit_seq(visitor)
    }

    /// An array asks for a tuple too, so a list will do.
    fn deserialize_tuple<V: Visitor<'de>>(
        self,
        length: usize,
        visitor: V,
    ) -> Result<V::Value, Failure> {
        let fits = |parts: &Vec<Value>| parts.len() == length;
        // The key does not depend on the position, so that a map of arrays is not tried entry by entry.
        let as_list = Position::default().then(std::any::type_name::<V>());
        match (self.value.parts().filter(fits), self.value.items().filter(fits)) {
            (Some(pair), Some(_)) if !self.readings.is_other(as_list) => {
                let mut parts = Parts::tuple(self, pair)?;
                parts.visit_seq(visitor).map_err(|mut failure| {
                    // The first part is the same in both readings.
                    if parts.taken == 2 {
                        failure.0.pairs.push(as_list);
                    }
                    failure
                })
            }
            (_, Some(parts)) | (Some(parts), None) => Parts::tuple(self, parts)?.visit_seq(visitor),
            (None, None) => Err(self.expected(&format!("a tuple of {}", count(length, "part")))),
        }
    }

    fn deserialize_tuple_struct<V: Visitor<'de>>(
        self,
        _: &'static str,
        length: usize,
        visitor: V,
    ) -> Result<V::Value, Failure> {
        if length == 1 {
            Parts::tuple(self, vec![self.value.clone()])?.visit_seq(visitor)
        } else {
            self.deserialize_tuple(length, visitor)
        }
    }

    fn deserialize_map<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Failure> {
        let entries =
            entries(self.value).ok_or_else(|| self.expected("a dictionary or a record"))?;
        visitor.visit_map(Parts::keyed(self, entries, &[])?)
    }

    fn deserialize_struct<V: Visitor<'de>>(
        self,
        _: &'static str,
        labels: Names,
        visitor: V,
    ) -> Result<V::Value, Failure> {
        let entries =
            if *self.value == Value::UNIT { Some(Vec::new()) } else { entries(self.value) };
        let entries = entries.ok_or_else(|| wrong_fields(self.value, labels))?;
        Parts::keyed(self, entries, labels)?.visit_struct(self.misspelt_label(labels), visitor)
    }

    fn deserialize_enum<V: Visitor<'de>>(
        self,
        _: &'static str,
        tags: Names,
        visitor: V,
    ) -> Result<V::Value, Failure> {
        let (name, payload) = match (self.value.tag(), untagged_variant(self.value)) {
            (Some(tag), _) => (tag, Payload::Parts(self.value.payload().unwrap_or_default())),
            (None, Some((name, Some(content)))) => (name, Payload::Whole(content)),
            (None, Some((name, None))) => (name, Payload::Parts(Vec::new())),
            (None, None) => return Err(wrong_tag(self.value, tags).into()),
        };
        let _level = Level::enter(LEAST_PART_BYTES)?;
        visitor.visit_enum(Variant { whole: self, name, payload, tags })
    }
}

enum Payload {
    Parts(Vec<Value>),
    /// The value of a dictionary's one entry, where several parts are a tuple.
    Whole(Value),
}

struct Variant<'a> {
    whole: Deserializer<'a>,
    name: String,
    payload: Payload,
    tags: Names,
}

impl Variant<'_> {
    fn with_parts<T>(
        self,
        count: usize,
        visit: impl FnOnce(Deserializer<'_>, Vec<Value>) -> Result<T, Failure>,
    ) -> Result<T, Failure> {
        let parts = match self.payload {
            Payload::Parts(parts) => Some(parts),
            Payload::Whole(content) if count == 1 => Some(vec![content]),
            Payload::Whole(content) => content.parts(),
        };
        let parts = parts.filter(|parts| parts.len() == count);
        let parts = parts.ok_or_else(|| wrong_parts(self.whole.value, &self.name, count))?;
        // A tag that is not among them is one that only `#[serde(other)]` can take.
        let tag = self.tags.iter().copied().find(|tag| *tag == self.name).unwrap_or_default();
        let first = parts.first().cloned().unwrap_or(Value::UNIT);
        visit(self.whole.inner(&first, tag), parts)
            .map_err(|failure| failure.inside(Step::Name(tag)))
    }
}

impl<'de> de::EnumAccess<'de> for Variant<'_> {
    type Error = Failure;
    type Variant = Self;

    fn variant_seed<S: DeserializeSeed<'de>>(self, seed: S) -> Result<(S::Value, Self), Failure> {
        let which = seed.deserialize(self.name.as_str().into_deserializer());
        Ok((which.map_err(|_: Failure| wrong_tag(self.whole.value, self.tags))?, self))
    }
}

impl<'de> de::VariantAccess<'de> for Variant<'_> {
    type Error = Failure;

    fn unit_variant(self) -> Result<(), Failure> {
        self.with_parts(0, |_, _| Ok(()))
    }

    fn newtype_variant_seed<S: DeserializeSeed<'de>>(self, seed: S) -> Result<S::Value, Failure> {
        self.with_parts(1, |first, _| seed.deserialize(first))
    }

    fn tuple_variant<V: Visitor<'de>>(
        self,
        length: usize,
        visitor: V,
    ) -> Result<V::Value, Failure> {
        self.with_parts(length, |first, parts| Parts::tuple(first, parts)?.visit_seq(visitor))
    }

    fn struct_variant<V: Visitor<'de>>(
        self,
        labels: Names,
        visitor: V,
    ) -> Result<V::Value, Failure> {
        let is_bare = matches!(&self.payload, Payload::Parts(parts) if parts.is_empty());
        self.with_parts(usize::from(!is_bare), |record, _| {
            record.deserialize_struct("", labels, visitor)
        })
    }
}
