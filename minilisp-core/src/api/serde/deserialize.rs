//! From a value to serde's data model.

use super::Failure;
use crate::api::convert::Level;
use crate::api::derived::{LEAST_PART_BYTES, wrong_fields, wrong_parts, wrong_tag};
use crate::api::{Error, ToValue, Value, ValueKind};
use crate::error::path::Step;
use minilisp_syntax::diagnostic::{closest_of_few, count};
use serde::de::{self, DeserializeSeed, Deserializer as _, IntoDeserializer, Visitor};

type Names = &'static [&'static str];

/// Gives the step to a part, from its index and all the keys.
type StepTo = dyn Fn(usize, &[Value]) -> Step;

pub struct Deserializer<'a>(pub &'a Value);

fn inside(step: Step) -> impl FnOnce(Failure) -> Failure {
    |Failure(error)| Failure(error.inside(step))
}

/// The parts of a list or a tuple, or the values of a record or a dictionary.
struct Parts {
    values: Vec<Value>,
    keys: Vec<Value>,
    taken: usize,
    step: Box<StepTo>,
    _level: Level,
}

impl Parts {
    fn new(
        values: Vec<Value>,
        keys: Vec<Value>,
        step: impl Fn(usize, &[Value]) -> Step + 'static,
    ) -> Result<Self, Failure> {
        let _level = Level::enter((values.len() + keys.len()) * LEAST_PART_BYTES)?;
        Ok(Self { values, keys, taken: 0, step: Box::new(step), _level })
    }

    fn visit<'de, V: Visitor<'de>>(
        values: Vec<Value>,
        step: fn(usize) -> Step,
        visitor: V,
    ) -> Result<V::Value, Failure> {
        let mut parts = Self::new(values, Vec::new(), move |index, _| step(index))?;
        let made = visitor.visit_seq(&mut parts)?;
        if parts.taken < parts.values.len() {
            return Err(de::Error::invalid_length(
                parts.values.len(),
                &&*count(parts.taken, "part"),
            ));
        }
        Ok(made)
    }

    /// `labels` are those of the struct that is wanted, if it is one.
    fn visit_keyed<'de, V: Visitor<'de>>(
        entries: Vec<(Value, Value)>,
        labels: Names,
        visitor: V,
    ) -> Result<V::Value, Failure> {
        let (keys, values) = entries.into_iter().unzip();
        visitor.visit_map(&mut Self::new(values, keys, |index, keys| {
            let label = labels.iter().find(|it| it.to_value() == keys[index]);
            label.map_or_else(|| Step::Entry(keys[index].abbreviated(40)), |it| Step::Name(it))
        })?)
    }

    fn take<'de, S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<S::Value, Failure> {
        let Some(value) = self.values.get(self.taken) else {
            return Err(de::Error::custom("a value was asked for after the last"));
        };
        self.taken += 1;
        let made = seed.deserialize(Deserializer(value));
        made.map_err(|failure| inside((self.step)(self.taken - 1, &self.keys))(failure))
    }
}

impl<'de> de::SeqAccess<'de> for Parts {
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

impl<'de> de::MapAccess<'de> for Parts {
    type Error = Failure;

    fn next_key_seed<S: DeserializeSeed<'de>>(
        &mut self,
        seed: S,
    ) -> Result<Option<S::Value>, Failure> {
        let key = self.keys.get(self.taken).map(|key| seed.deserialize(Deserializer(key)));
        key.transpose().map_err(|failure| inside(Step::Described("a key".to_owned()))(failure))
    }

    fn next_value_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<S::Value, Failure> {
        self.take(seed)
    }
}

impl Deserializer<'_> {
    /// Those of a dictionary, or of a record with its labels as strings.
    fn entries(&self) -> Option<Vec<(Value, Value)>> {
        let labelled = |(label, value): (String, Value)| (label.to_value(), value);
        self.0.entries().or_else(|| Some(self.0.fields()?.into_iter().map(labelled).collect()))
    }

    fn expected(&self, kind: &str) -> Failure {
        Failure(Error::mismatch(kind, self.0))
    }

    fn has_misspelt_field(&self, labels: Names) -> bool {
        let missing = labels.iter().copied().filter(|label| self.0.field(label).is_none());
        let mut unknown =
            self.0.fields().into_iter().flatten().filter(|(it, _)| !labels.contains(&&**it));
        unknown.any(|(label, _)| closest_of_few(&label, missing.clone()).is_some())
    }
}

macro_rules! scalars {
    ($($method:ident $visit:ident)*) => {$(
        fn $method<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Failure> {
            visitor.$visit(self.0.to()?)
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

    serde::forward_to_deserialize_any!(identifier);

    /// A variant shows as serde's own tagged enums do: its tag, or a map from that to its parts.
    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Failure> {
        let value = self.0;
        match value.kind() {
            ValueKind::Integer if value.to::<i64>().is_ok() => self.deserialize_i64(visitor),
            ValueKind::Integer if value.to::<u64>().is_ok() => self.deserialize_u64(visitor),
            ValueKind::Integer if value.to::<i128>().is_ok() => self.deserialize_i128(visitor),
            ValueKind::Integer => self.deserialize_u128(visitor),
            ValueKind::Boolean => self.deserialize_bool(visitor),
            ValueKind::Float => self.deserialize_f64(visitor),
            ValueKind::String => self.deserialize_string(visitor),
            ValueKind::Tuple if *value == Value::UNIT => visitor.visit_unit(),
            ValueKind::EmptyList | ValueKind::Tuple => match value.items() {
                Some(items) => Parts::visit(items, Step::Item, visitor),
                None => Parts::visit(value.parts().unwrap_or_default(), Step::Part, visitor),
            },
            ValueKind::Record | ValueKind::Dictionary => self.deserialize_map(visitor),
            ValueKind::Variant => {
                match (value.tag().unwrap_or_default(), &value.payload().unwrap_or_default()[..]) {
                    (tag, []) if tag == "None" => visitor.visit_none(),
                    (tag, [_]) if tag == "Some" => self.deserialize_option(visitor),
                    (tag, []) => visitor.visit_string(tag),
                    (tag, [part]) => {
                        Parts::visit_keyed(vec![(tag.to_value(), part.clone())], &[], visitor)
                    }
                    (tag, parts) => {
                        Parts::visit_keyed(vec![(tag.to_value(), Value::list(parts))], &[], visitor)
                    }
                }
            }
            ValueKind::Function | ValueKind::Reference => Err(self.expected("data")),
        }
    }

    fn deserialize_ignored_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Failure> {
        visitor.visit_unit()
    }

    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Failure> {
        let Some(content) = self.0.to::<Option<Value>>()? else { return visitor.visit_none() };
        let _level = Level::enter(LEAST_PART_BYTES)?;
        visitor.visit_some(Deserializer(&content))
    }

    fn deserialize_unit<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Failure> {
        self.0.to::<()>()?;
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
        Parts::visit(self.0.items().ok_or_else(|| self.expected("a list"))?, Step::Item, visitor)
    }

    /// An array asks for a tuple too, so a list will do.
    fn deserialize_tuple<V: Visitor<'de>>(
        self,
        length: usize,
        visitor: V,
    ) -> Result<V::Value, Failure> {
        let fits = |parts: &Vec<Value>| parts.len() == length;
        let parts = self.0.parts().filter(fits).or_else(|| self.0.items().filter(fits));
        let parts =
            parts.ok_or_else(|| self.expected(&format!("a tuple of {}", count(length, "part"))))?;
        Parts::visit(parts, Step::Part, visitor)
    }

    fn deserialize_tuple_struct<V: Visitor<'de>>(
        self,
        _: &'static str,
        length: usize,
        visitor: V,
    ) -> Result<V::Value, Failure> {
        if length == 1 {
            Parts::visit(vec![self.0.clone()], Step::Part, visitor)
        } else {
            self.deserialize_tuple(length, visitor)
        }
    }

    fn deserialize_map<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Failure> {
        Parts::visit_keyed(
            self.entries().ok_or_else(|| self.expected("a dictionary or a record"))?,
            &[],
            visitor,
        )
    }

    fn deserialize_struct<V: Visitor<'de>>(
        self,
        _: &'static str,
        labels: Names,
        visitor: V,
    ) -> Result<V::Value, Failure> {
        let entries = if *self.0 == Value::UNIT { Some(Vec::new()) } else { self.entries() };
        let entries = entries.filter(|_| !self.has_misspelt_field(labels));
        Parts::visit_keyed(entries.ok_or_else(|| wrong_fields(self.0, labels))?, labels, visitor)
    }

    fn deserialize_enum<V: Visitor<'de>>(
        self,
        _: &'static str,
        tags: Names,
        visitor: V,
    ) -> Result<V::Value, Failure> {
        let name = self.0.tag().ok_or_else(|| wrong_tag(self.0, tags))?;
        let _level = Level::enter(LEAST_PART_BYTES)?;
        visitor.visit_enum(Variant {
            whole: self.0,
            tag: tags.iter().copied().find(|it| *it == name),
            name,
            tags,
        })
    }
}

struct Variant<'a> {
    whole: &'a Value,
    name: String,
    /// `None` for a tag that only `#[serde(other)]` can take.
    tag: Option<&'static str>,
    tags: Names,
}

impl Variant<'_> {
    fn with_parts<T>(
        self,
        count: usize,
        visit: impl FnOnce(Vec<Value>) -> Result<T, Failure>,
    ) -> Result<T, Failure> {
        let parts = self.whole.payload().filter(|parts| parts.len() == count);
        let parts = parts.ok_or_else(|| wrong_parts(self.whole, &self.name, count))?;
        visit(parts).map_err(inside(Step::Name(self.tag.unwrap_or_default())))
    }
}

impl<'de> de::EnumAccess<'de> for Variant<'_> {
    type Error = Failure;
    type Variant = Self;

    fn variant_seed<S: DeserializeSeed<'de>>(self, seed: S) -> Result<(S::Value, Self), Failure> {
        let which = seed.deserialize(self.name.as_str().into_deserializer());
        Ok((which.map_err(|_: Failure| wrong_tag(self.whole, self.tags))?, self))
    }
}

impl<'de> de::VariantAccess<'de> for Variant<'_> {
    type Error = Failure;

    fn unit_variant(self) -> Result<(), Failure> {
        self.with_parts(0, |_| Ok(()))
    }

    fn newtype_variant_seed<S: DeserializeSeed<'de>>(self, seed: S) -> Result<S::Value, Failure> {
        self.with_parts(1, |parts| seed.deserialize(Deserializer(&parts[0])))
    }

    fn tuple_variant<V: Visitor<'de>>(
        self,
        length: usize,
        visitor: V,
    ) -> Result<V::Value, Failure> {
        self.with_parts(length, |parts| Parts::visit(parts, Step::Part, visitor))
    }

    fn struct_variant<V: Visitor<'de>>(
        self,
        labels: Names,
        visitor: V,
    ) -> Result<V::Value, Failure> {
        let count = self.whole.payload().map_or(0, |parts| parts.len().min(1));
        self.with_parts(count, |parts| {
            Deserializer(parts.first().unwrap_or(&Value::UNIT))
                .deserialize_struct("", labels, visitor)
        })
    }
}
