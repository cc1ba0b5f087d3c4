//! The built-in functions, and the shortcuts for the prelude's.

use super::writer::{GIVE_UP, Writer, Written};
use crate::native::code::{Atom, Shortcut};
use crate::native::layout::Form;
use crate::native::types::{Type, at};
use minilisp_syntax::ast::library::Function;

impl Writer<'_> {
    /// `ty` is the type of the result.
    pub fn library(&mut self, function: Function, arguments: &[Atom], ty: Type) -> Written {
        let (first, last) = (&arguments[0], &arguments[arguments.len() - 1]);
        let (all, a, subject) = (self.list_of(arguments), self.atom(first), self.atom(last));
        let b = arguments.get(1).map(|second| self.atom(second)).unwrap_or_default();
        let array =
            if self.layouts.form(ty) == Form::GrowingArray { "GrowingArray" } else { "FixedArray" };
        let found = || "found".to_owned();
        Ok(match function {
            Function::Compare => format!("Data::compare(&{}, &{b}, cx)? as i64", self.data(first)),
            Function::Equal => format!("Data::equals(&{}, &{b}, cx)?", self.data(first)),
            Function::Sort => {
                self.viewed.insert(self.layouts.item(ty));
                let items = self.slice(first)?;
                self.list_from(format!("{items}.sorted(cx)?"), ty)
            }

            Function::Float => self.float_of(first),
            Function::Floor | Function::Ceil | Function::Round => {
                match (self.form_of(first), function.row().name) {
                    (Form::Int, _) => a,
                    (Form::Float, rounding) => format!("whole({a}.{rounding}())?"),
                    (Form::View, rounding) => format!("{a}.rounded(f64::{rounding})?"),
                    _ => GIVE_UP.into(),
                }
            }
            Function::Exp | Function::Ln | Function::Sin | Function::Cos | Function::Tan => {
                format!("f64::{}(opaque({}))", function.row().name, self.float_of(first))
            }
            Function::Atan2 => {
                format!("f64::atan2(opaque({}), {})", self.float_of(first), self.float_of(last))
            }
            Function::Fixed => format!("strings::fixed({a}, {}, cx)?", self.view(last)),

            Function::BitAnd => format!("{a} & {b}"),
            Function::BitOr => format!("{a} | {b}"),
            Function::BitXor => format!("{a} ^ {b}"),
            Function::ShiftLeft => format!("shift_left({all})?"),
            Function::ShiftRight => format!("shift_right({all})?"),

            Function::StringLength => format!("strings::length({a}, cx)?"),
            Function::Substring => format!("strings::substring({all}, cx)?"),
            Function::Split => self.list_from(format!("strings::split({all}, cx)?"), ty),
            Function::Join => format!("strings::join({a}, {}, cx)?", self.slice(last)?),
            Function::Contains => format!("{subject}.contains({a})"),
            Function::StartsWith => format!("{subject}.starts_with({a})"),
            Function::EndsWith => format!("{subject}.ends_with({a})"),
            Function::Replace => format!("strings::replace({all}, cx)?"),
            Function::Trim => format!("{a}.trim()"),
            Function::Upper => format!("strings::upper({a}, cx)?"),
            Function::Lower => format!("strings::lower({a}, cx)?"),
            Function::IndexOf => {
                self.optional(&format!("strings::index_of({all})"), found(), ty)?
            }
            Function::IsDigits => format!("strings::is_digits({a})"),
            Function::IsLetters => format!("strings::is_letters({a})"),
            Function::CodePoints => self.list_from(format!("strings::code_points({a}, cx)?"), ty),
            Function::FromCodePoints => {
                format!("strings::from_code_points({}, cx)?", self.slice(first)?)
            }
            Function::ParseInt => {
                self.optional(&format!("strings::parse_int({a})?"), found(), ty)?
            }
            Function::ParseFloat => {
                self.optional(&format!("strings::parse_float({a})"), found(), ty)?
            }

            Function::Get if self.form_of(last) == Form::View => {
                let (key, value) = (
                    self.view(first),
                    self.load("found", self.layouts.part(self.type_of(last), &at(1)))?,
                );
                self.optional(&format!("{subject}.get({key}, cx)?"), value, ty)?
            }
            Function::Get => self.optional(&format!("{subject}.get({a}, cx)?"), found(), ty)?,
            Function::Put => format!("{}.put({a}, {b}, cx)?", self.owned(last, ty)?),
            Function::Remove => format!("{}.remove({a}, cx)?", self.owned(last, ty)?),
            Function::Size if self.form_of(last) == Form::View => format!("{a}.size(cx)?"),
            Function::Size => format!("{a}.size()"),

            Function::Array => format!("{array}::of({}, cx)?", self.slice(first)?),
            Function::MakeArray => format!("{array}::filled({all}, cx)?"),
            Function::ArrayLength => format!("{a}.length()"),
            Function::ArrayItems => self.list_from(format!("{a}.items(cx)?"), ty),
            Function::ArrayGet => format!("{subject}.get({a})?"),
            Function::ArraySet => format!("{subject}.set({a}, {b})?"),
            Function::ArrayPush => format!("{subject}.push({a}, cx)?"),
            Function::ArrayPop => self.optional(&format!("{a}.pop()"), found(), ty)?,

            Function::IsNumber => self.is_kind(first, "View::Int(_) | View::Float(_)"),
            Function::IsString => self.is_kind(first, "View::Str(_)"),
            Function::IsBoolean => self.is_kind(first, "View::Bool(_)"),
            Function::IsDict => self.is_kind(first, "View::Dict(_)"),

            Function::Str
            | Function::Dict
            | Function::Entries
            | Function::NoItem
            | Function::StartList
            | Function::Link => {
                unreachable!("lowering leaves no call of {function:?}")
            }
        })
    }

    fn float_of(&mut self, number: &Atom) -> String {
        match self.form_of(number) {
            Form::Int => format!("{} as f64", self.atom(number)),
            Form::Float => self.atom(number),
            _ => format!("{}.to_float()?", self.view(number)),
        }
    }

    fn is_kind(&mut self, value: &Atom, pattern: &str) -> String {
        format!("match {}.readable()? {{ {pattern} => true, _ => false }}", self.view(value))
    }

    pub fn shortcut(&mut self, shortcut: Shortcut, arguments: &[Atom], ty: Type) -> Written {
        let [.., last] = arguments else { return Ok("Dict::EMPTY".into()) };
        let (subject, is_view) = (self.atom(last), self.form_of(last) == Form::View);
        let or_give_up = if is_view { "?" } else { "" };
        Ok(match shortcut {
            Shortcut::Length => format!("{subject}.length(){or_give_up}"),
            Shortcut::Drop => format!("{subject}.skip({}){or_give_up}", self.atom(&arguments[0])),
            Shortcut::Append => format!("{subject}.prepend({}, cx)?", self.slice(&arguments[0])?),
            Shortcut::Keys | Shortcut::Values if is_view => self.load(
                &format!("column({subject}, {}, cx)?", usize::from(shortcut == Shortcut::Values)),
                ty,
            )?,
            Shortcut::Keys => self.list_from(format!("{subject}.keys(cx)?"), ty),
            Shortcut::Values => self.list_from(format!("{subject}.values(cx)?"), ty),
            Shortcut::EmptyDict => "Dict::EMPTY".into(),
        })
    }
}
