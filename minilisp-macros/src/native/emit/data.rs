//! Making tuples, records, variants and lists, and taking them apart.

use super::writer::{Writer, Written, identifier};
use crate::native::code::{Atom, Constructor};
use crate::native::layout::Form;
use crate::native::types::{Key, Kind, Name, Type, at};
use minilisp_syntax::types::usage::name_key;

const TWO_TYPES: &str = "a value in it is used at two types";

impl Writer<'_> {
    /// The path of a variant of a generated `enum`, and the keys of its parts.
    pub fn variant(&mut self, ty: Type, wanted: &Constructor) -> Option<(String, Vec<Key>)> {
        let mut constructors = self.layouts.constructors(ty).into_iter().enumerate();
        let (number, (_, keys)) =
            constructors.find(|(_, (constructor, _))| constructor == wanted)?;
        Some((format!("{}::{}", self.layouts.enum_name(ty), variant_name(wanted, number)), keys))
    }

    /// The `enum` itself, out of its box.
    fn unboxed(&mut self, value: &Atom) -> String {
        let star = if self.layouts.is_boxed(self.type_of(value)) { "*" } else { "" };
        format!("{star}{}", self.atom(value))
    }

    pub fn construct(
        &mut self,
        ty: Type,
        constructor: &Constructor,
        parts: Vec<String>,
    ) -> Written {
        let form = self.layouts.form(ty);
        self.loops.allocates |=
            !parts.is_empty() && (form != Form::Enum || self.layouts.is_boxed(ty));
        match (form, constructor, &parts[..]) {
            (Form::Slice, Constructor::Nil, _) => Ok("Slice::NIL".into()),
            (Form::Linked, Constructor::Nil, _) => Ok("Linked::NIL".into()),
            (Form::Linked, _, [item, rest]) => Ok(format!("{rest}.cons({item}, cx)?")),
            (Form::View, ..) => self.construct_view(ty, constructor, &parts),
            (Form::Enum, ..) => {
                let (path, _) = self
                    .variant(ty, constructor)
                    .filter(|(_, keys)| keys.len() == parts.len())
                    .ok_or(TWO_TYPES)?;
                let made = format!("{path}({})", parts.join(", "));
                Ok(if self.layouts.is_boxed(ty) { format!("cx.keep({made})?") } else { made })
            }
            _ => Err(TWO_TYPES),
        }
    }

    fn construct_view(&mut self, ty: Type, constructor: &Constructor, parts: &[String]) -> Written {
        let keys: Vec<Key> = match constructor {
            Constructor::Record => self.layouts.class(ty).parts.keys().cloned().collect(),
            Constructor::Tag(tag) => {
                (0..parts.len()).map(|position| (tag.clone(), position)).collect()
            }
            Constructor::Tuple | Constructor::Nil => (0..parts.len()).map(at).collect(),
        };
        if keys.len() != parts.len() {
            return Err(TWO_TYPES);
        }
        let views = keys.iter().zip(parts).map(|(key, part)| {
            let view = self.kept_view(part, self.layouts.part(ty, key));
            if *constructor == Constructor::Record {
                format!("({:?}, {}, {view})", key.0, name_key(&key.0))
            } else {
                view
            }
        });
        let views = views.collect::<Vec<_>>().join(", ");
        Ok(match constructor {
            Constructor::Nil => "View::NIL".into(),
            Constructor::Tuple => format!("make_tuple(&[{views}], cx)?"),
            Constructor::Record => format!("make_record(&[{views}], cx)?"),
            Constructor::Tag(tag) if parts.is_empty() => format!(
                "View::Variant {{ parts: &Tag({tag:?}), count: 0, key: {} }}",
                name_key(tag)
            ),
            Constructor::Tag(tag) => {
                format!("make_variant({tag:?}, {}, &[{views}], cx)?", name_key(tag))
            }
        })
    }

    pub fn chain(&mut self, ty: Type, items: &[Atom]) -> Written {
        let [first, rest @ ..] = items else {
            return self.construct(ty, &Constructor::Nil, Vec::new());
        };
        if !matches!(self.layouts.form(ty), Form::Slice | Form::Linked) {
            let parts = vec![self.atom(first), self.chain(self.layouts.part(ty, &at(1)), rest)?];
            return self.construct(ty, &Constructor::Tuple, parts);
        }
        let (is_constant, array) =
            (items.iter().all(|item| item.variable().is_none()), self.list_of(items));
        self.loops.allocates |= !is_constant || self.layouts.form(ty) == Form::Linked;
        Ok(self.list_from(
            if is_constant {
                format!("Slice(&[{array}])")
            } else {
                format!("Slice(cx.keep([{array}])?)")
            },
            ty,
        ))
    }

    pub fn is(&mut self, value: &Atom, constructor: &Constructor) -> String {
        let (ty, not) =
            (self.type_of(value), if *constructor == Constructor::Nil { "" } else { "!" });
        match (self.layouts.form(ty), constructor) {
            (Form::View, Constructor::Tag(tag)) => {
                format!("{}.tag_key()? == {}", self.atom(value), name_key(tag))
            }
            (Form::View, _) => format!("{not}{}.is_nil()?", self.atom(value)),
            (Form::Enum, _) => match self.variant(ty, constructor) {
                Some((path, _)) => {
                    format!("match {} {{ {path}(..) => true, _ => false }}", self.unboxed(value))
                }
                None => "false".into(),
            },
            _ => format!("{not}{}.is_nil()", self.atom(value)),
        }
    }

    pub fn part(&mut self, whole: &Atom, key: &Key, result: Type) -> Written {
        let ty = self.type_of(whole);
        let constructor = match self.layouts.class(ty).kind {
            Kind::Record => Constructor::Record,
            Kind::Variant => Constructor::Tag(key.0.clone()),
            _ => Constructor::Tuple,
        };
        let value = self.atom(whole);
        match (self.layouts.form(ty), &constructor) {
            (Form::View, Constructor::Record) => {
                self.load(&format!("{value}.field({}, cx)?", name_key(&key.0)), result)
            }
            (Form::View, Constructor::Tag(tag)) => {
                self.load(&format!("{value}.payload({}, {}, cx)?", name_key(tag), key.1), result)
            }
            (Form::View, _) => self.load(&format!("{value}.part({}, cx)?", key.1), result),
            (Form::Enum, _) => {
                let (path, keys) = self
                    .variant(ty, &constructor)
                    .filter(|(_, keys)| keys.contains(key))
                    .ok_or(TWO_TYPES)?;
                let before = "_, ".repeat(keys.iter().take_while(|&other| other != key).count());
                Ok(format!(
                    "match {} {{ {path}({before}part, ..) => part, _ => return None }}",
                    self.unboxed(whole)
                ))
            }
            _ if key.1 < 2 => Ok(format!("{value}.open()?.{}", key.1)),
            _ => Err(TWO_TYPES),
        }
    }

    pub fn update(&mut self, base: &Atom, changes: &[(Name, Atom)]) -> Written {
        let ty = self.type_of(base);
        if self.layouts.form(ty) == Form::View {
            self.loops.allocates = true;
            let mut views = String::new();
            for (label, value) in changes {
                let (ty, value) = (self.type_of(value), self.atom(value));
                views += &format!("({}, {}), ", name_key(label), self.kept_view(&value, ty));
            }
            return Ok(format!("update({}, &[{views}], cx)?", self.atom(base)));
        }
        let (path, keys) = self.variant(ty, &Constructor::Record).ok_or(TWO_TYPES)?;
        let old: Vec<_> = (0..keys.len()).map(|number| format!("part{number}")).collect();
        let new = keys.iter().zip(&old).map(|(key, old)| {
            match changes.iter().find(|(label, _)| *label == key.0) {
                Some((_, value)) => self.atom(value),
                None => old.clone(),
            }
        });
        let new = new.collect();
        Ok(format!(
            "match {} {{ {path}({}) => {} }}",
            self.unboxed(base),
            old.join(", "),
            self.construct(ty, &Constructor::Record, new)?
        ))
    }

    /// From a Rust `Option` to a variant of type `ty`. `content` makes the part from `found`.
    pub fn optional(&mut self, option: &str, content: String, ty: Type) -> Written {
        let some = self.construct(ty, &Constructor::Tag("Some".into()), vec![content])?;
        let none = self.construct(ty, &Constructor::Tag("None".into()), Vec::new())?;
        Ok(format!("match {option} {{ Some(found) => {some}, None => {none} }}"))
    }
}

pub fn variant_name(constructor: &Constructor, number: usize) -> String {
    match constructor {
        Constructor::Tuple => "Tuple".into(),
        Constructor::Nil => "Nil".into(),
        Constructor::Record => "Record".into(),
        Constructor::Tag(tag) => format!("Tag_{}", identifier(tag, number)),
    }
}
