//! From serde's data model to a value.

use super::failure::Failure;
use crate::convert::from_value::Level;
use crate::convert::to_value::admits_another;
use crate::convert::{ToValue, Value};
use crate::heap::word::Word;
use crate::reach::{Key, Mask};
use crate::runtime::intake;
use minilisp_syntax::reader::as_label;
use serde::ser::{self, Serialize};

type Made = Result<Value, Failure>;

pub fn to_value<T: Serialize + ?Sized>(data: &T, mask: Mask<'_>) -> Made {
    data.serialize(Serializer(mask))
}

/// Serde recurses on Rust's stack, so the depth is limited.
fn nested<T: Serialize + ?Sized>(data: &T, mask: Mask<'_>) -> Made {
    if mask.is_unread() {
        return Ok(Value::hold(Word::ABSENT));
    }
    intake::check()?;
    let _level = Level::enter(0)?;
    to_value(data, mask)
}

/// The mask of a variant's part. One that becomes a dictionary is converted whole.
fn payload<'a>(mask: Mask<'a>, name: &str, index: usize) -> Mask<'a> {
    as_label(name).map_or(Mask::default(), |tag| mask.part(Key::payload(&tag, index)))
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

struct Serializer<'a>(Mask<'a>);

/// A list, a tuple, a record or a dictionary in the making, and the tag that it goes in.
#[derive(Default)]
struct Compound<'a> {
    /// For a list, that of the items that are still to come.
    mask: Mask<'a>,
    tag: Option<&'static str>,
    labels: Vec<&'static str>,
    parts: Vec<Value>,
}

impl<'a> Compound<'a> {
    fn tagged(tag: &'static str, mask: Mask<'a>) -> Self {
        Self { tag: Some(tag), mask, ..Self::default() }
    }

    fn push<T: Serialize + ?Sized>(&mut self, part: &T, mask: Mask<'_>) -> Result<(), Failure> {
        if !mask.is_unread() && !admits_another(self.parts.len()) {
            intake::check()?;
        }
        self.parts.push(nested(part, mask)?);
        Ok(())
    }

    fn mask_of_item(&mut self) -> Mask<'a> {
        let list = self.mask;
        self.mask = list.part(Key::TAIL);
        list.part(Key::HEAD)
    }

    fn mask_of_part(&mut self) -> Mask<'a> {
        match self.tag {
            Some(tag) => payload(self.mask, tag, self.parts.len()),
            None => self.mask.part(Key::part(self.parts.len())),
        }
    }

    /// A tuple struct of one part is that part, which is known only at its end.
    fn mask_of_unsure_part(&mut self) -> Mask<'a> {
        if self.parts.is_empty() { Mask::default() } else { self.mask_of_part() }
    }

    /// A later label may turn the record into a dictionary.
    fn mask_of_field(&mut self) -> Mask<'a> {
        match self.labels.last().and_then(|label| as_label(label)) {
            Some(label) if self.mask.part(Key::LOOKED_UP).is_unread() => {
                self.mask.part(Key::field(&label))
            }
            _ => Mask::default(),
        }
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
        fn $method(self, $(_: $type),*) -> Result<Compound<'a>, Failure> {
            Ok(Compound { mask: self.0, ..Compound::default() })
        }
    )*};
}

impl<'a> ser::Serializer for Serializer<'a> {
    type Ok = Value;
    type Error = Failure;
    type SerializeSeq = Compound<'a>;
    type SerializeTuple = Compound<'a>;
    type SerializeTupleStruct = Compound<'a>;
    type SerializeTupleVariant = Compound<'a>;
    type SerializeMap = Compound<'a>;
    type SerializeStruct = Compound<'a>;
    type SerializeStructVariant = Compound<'a>;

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
        Ok(Some(nested(content, self.0.part(Key::SOME))?).to_value())
    }

    fn serialize_unit(self) -> Made {
        Ok(Value::UNIT)
    }

    fn serialize_unit_struct(self, _: &'static str) -> Made {
        Ok(Value::UNIT)
    }

    fn serialize_unit_variant(self, _: &'static str, _: u32, tag: &'static str) -> Made {
        Compound::tagged(tag, self.0).record()
    }

    fn serialize_newtype_struct<T: Serialize + ?Sized>(self, _: &'static str, inside: &T) -> Made {
        nested(inside, self.0)
    }

    fn serialize_newtype_variant<T: Serialize + ?Sized>(
        self,
        _: &'static str,
        _: u32,
        tag: &'static str,
        part: &T,
    ) -> Made {
        variant(tag, vec![nested(part, payload(self.0, tag, 0))?])
    }

    fn serialize_tuple_variant(
        self,
        _: &'static str,
        _: u32,
        tag: &'static str,
        _: usize,
    ) -> Result<Compound<'a>, Failure> {
        Ok(Compound::tagged(tag, self.0))
    }

    fn serialize_struct_variant(
        self,
        _: &'static str,
        _: u32,
        tag: &'static str,
        _: usize,
    ) -> Result<Compound<'a>, Failure> {
        Ok(Compound::tagged(tag, payload(self.0, tag, 0)))
    }
}

macro_rules! collect {
    ($($name:ident $method:ident($($label:ident)?) $mask:ident |$this:ident| $end:expr;)*) => {$(
        impl ser::$name for Compound<'_> {
            type Ok = Value;
            type Error = Failure;

            fn $method<T: Serialize + ?Sized>(&mut self, $($label: &'static str,)? part: &T) -> Result<(), Failure> {
                $(self.labels.push($label);)?
                let mask = self.$mask();
                self.push(part, mask)
            }

            fn end(self) -> Made {
                let $this = self;
                $end
            }
        }
    )*};
}

collect! {
    SerializeSeq serialize_element() mask_of_item |built| Ok(Value::list(built.parts));
    SerializeTuple serialize_element() mask_of_part |built| Ok(Value::tuple(built.parts));
    SerializeTupleStruct serialize_field() mask_of_unsure_part |built| Ok(match &built.parts[..] {
        [inside] => inside.clone(),
        parts => Value::tuple(parts),
    });
    SerializeTupleVariant serialize_field() mask_of_part |built| variant(built.tag.unwrap_or_default(), built.parts);
    SerializeStruct serialize_field(label) mask_of_field |built| built.record();
    SerializeStructVariant serialize_field(label) mask_of_field |built| built.record();
}

impl ser::SerializeMap for Compound<'_> {
    type Ok = Value;
    type Error = Failure;

    fn serialize_key<T: Serialize + ?Sized>(&mut self, key: &T) -> Result<(), Failure> {
        self.push(key, Mask::default())
    }

    fn serialize_value<T: Serialize + ?Sized>(&mut self, value: &T) -> Result<(), Failure> {
        self.push(value, self.mask.part(Key::ENTRY))
    }

    fn end(self) -> Made {
        Ok(Value::dictionary(self.parts.as_chunks().0.iter().map(|[key, value]| (key, value)))?)
    }
}
