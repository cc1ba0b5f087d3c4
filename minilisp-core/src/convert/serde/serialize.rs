//! From serde's data model to a value.

use super::failure::Failure;
use crate::convert::from_value::Level;
use crate::convert::{ToValue, Value};
use minilisp_syntax::reader::as_label;
use serde::ser::{self, Serialize};

type Made = Result<Value, Failure>;

pub fn to_value<T: Serialize + ?Sized>(data: &T) -> Made {
    data.serialize(Serializer)
}

/// Serde recurses on Rust's stack, so the depth is limited.
fn nested<T: Serialize + ?Sized>(data: &T) -> Made {
    let _level = Level::enter(0)?;
    to_value(data)
}

/// A name that no tag can have is written as JSON writes it.
fn variant(name: &str, parts: Vec<Value>) -> Made {
    Ok(match &parts[..] {
        _ if as_label(name).is_some() => Value::variant(name, parts)?,
        [] => name.to_value(),
        [content] => Value::dictionary([(name, content)])?,
        parts => Value::dictionary([(name, Value::tuple(parts))])?,
    })
}

struct Serializer;

/// A list, a tuple, a record or a dictionary in the making, and the tag that it goes in.
#[derive(Default)]
struct Compound {
    tag: Option<&'static str>,
    labels: Vec<&'static str>,
    parts: Vec<Value>,
}

impl Compound {
    fn tagged(tag: &'static str) -> Self {
        Self { tag: Some(tag), ..Self::default() }
    }

    fn push<T: Serialize + ?Sized>(&mut self, part: &T) -> Result<(), Failure> {
        self.parts.push(nested(part)?);
        Ok(())
    }

    fn record(self) -> Made {
        let fields = self.labels.iter().zip(&self.parts);
        let record = if self.parts.is_empty() {
            None
        } else if self.labels.iter().all(|label| as_label(label).is_some()) {
            Some(Value::record(fields)?)
        } else {
            Some(Value::dictionary(fields)?)
        };
        match self.tag {
            Some(tag) => variant(tag, Vec::from_iter(record)),
            None => Ok(record.unwrap_or(Value::UNIT)),
        }
    }
}

macro_rules! scalars {
    ($($method:ident($type:ty))*) => {$(
        fn $method(self, data: $type) -> Made {
            Ok(data.to_value())
        }
    )*};
}

macro_rules! compounds {
    ($($method:ident($($type:ty),*))*) => {$(
        fn $method(self, $(_: $type),*) -> Result<Compound, Failure> {
            Ok(Compound::default())
        }
    )*};
}

impl ser::Serializer for Serializer {
    type Ok = Value;
    type Error = Failure;
    type SerializeSeq = Compound;
    type SerializeTuple = Compound;
    type SerializeTupleStruct = Compound;
    type SerializeTupleVariant = Compound;
    type SerializeMap = Compound;
    type SerializeStruct = Compound;
    type SerializeStructVariant = Compound;

    scalars! {
        serialize_i8(i8) serialize_i16(i16) serialize_i32(i32) serialize_i64(i64) serialize_i128(i128)
        serialize_u8(u8) serialize_u16(u16) serialize_u32(u32) serialize_u64(u64) serialize_u128(u128)
        serialize_f32(f32) serialize_f64(f64) serialize_bool(bool)
        serialize_char(char) serialize_str(&str) serialize_bytes(&[u8])
    }

    compounds! {
        serialize_seq(Option<usize>) serialize_map(Option<usize>) serialize_tuple(usize)
        serialize_tuple_struct(&'static str, usize) serialize_struct(&'static str, usize)
    }

    fn serialize_none(self) -> Made {
        Ok(None::<()>.to_value())
    }

    fn serialize_some<T: Serialize + ?Sized>(self, content: &T) -> Made {
        Ok(Some(nested(content)?).to_value())
    }

    fn serialize_unit(self) -> Made {
        Ok(Value::UNIT)
    }

    fn serialize_unit_struct(self, _: &'static str) -> Made {
        Ok(Value::UNIT)
    }

    fn serialize_unit_variant(self, _: &'static str, _: u32, tag: &'static str) -> Made {
        Compound::tagged(tag).record()
    }

    fn serialize_newtype_struct<T: Serialize + ?Sized>(self, _: &'static str, inside: &T) -> Made {
        nested(inside)
    }

    fn serialize_newtype_variant<T: Serialize + ?Sized>(
        self,
        _: &'static str,
        _: u32,
        tag: &'static str,
        part: &T,
    ) -> Made {
        variant(tag, vec![nested(part)?])
    }

    fn serialize_tuple_variant(
        self,
        _: &'static str,
        _: u32,
        tag: &'static str,
        _: usize,
    ) -> Result<Compound, Failure> {
        Ok(Compound::tagged(tag))
    }

    fn serialize_struct_variant(
        self,
        _: &'static str,
        _: u32,
        tag: &'static str,
        _: usize,
    ) -> Result<Compound, Failure> {
        Ok(Compound::tagged(tag))
    }
}

macro_rules! collect {
    ($($name:ident $method:ident($($label:ident)?) |$this:ident| $end:expr;)*) => {$(
        impl ser::$name for Compound {
            type Ok = Value;
            type Error = Failure;

            fn $method<T: Serialize + ?Sized>(&mut self, $($label: &'static str,)? part: &T) -> Result<(), Failure> {
                $(self.labels.push($label);)?
                self.push(part)
            }

            fn end(self) -> Made {
                let $this = self;
                $end
            }
        }
    )*};
}

collect! {
    SerializeSeq serialize_element() |built| Ok(Value::list(built.parts));
    SerializeTuple serialize_element() |built| Ok(Value::tuple(built.parts));
    SerializeTupleStruct serialize_field() |built| Ok(match &built.parts[..] {
        [inside] => inside.clone(),
        parts => Value::tuple(parts),
    });
    SerializeTupleVariant serialize_field() |built| variant(built.tag.unwrap_or_default(), built.parts);
    SerializeStruct serialize_field(label) |built| built.record();
    SerializeStructVariant serialize_field(label) |built| built.record();
}

impl ser::SerializeMap for Compound {
    type Ok = Value;
    type Error = Failure;

    fn serialize_key<T: Serialize + ?Sized>(&mut self, key: &T) -> Result<(), Failure> {
        self.push(key)
    }

    fn serialize_value<T: Serialize + ?Sized>(&mut self, value: &T) -> Result<(), Failure> {
        self.push(value)
    }

    fn end(self) -> Made {
        Ok(Value::dictionary(self.parts.as_chunks().0.iter().map(|[key, value]| (key, value)))?)
    }
}
