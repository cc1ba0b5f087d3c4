//! `str`: values as text, as `runtime::print` writes them.

use super::context::Context;
use super::order::sorted_entries;
use super::view::{View, labels};
use crate::heap::pieces;
use bumpalo::collections::Vec;
use minilisp_syntax::reader::literals::write_escaped;
use std::fmt::{self, Write};

/// A string in the making. Writing fails when the call's memory is used up.
pub struct Text<'a>(Vec<'a, u8>);

impl Write for Text<'_> {
    #[inline]
    fn write_str(&mut self, piece: &str) -> fmt::Result {
        self.add(piece).ok_or(fmt::Error)
    }
}

impl<'a> Text<'a> {
    #[inline]
    pub fn new(context: &'a Context) -> Self {
        Self(Vec::new_in(&context.arena))
    }

    #[inline]
    pub fn add(&mut self, piece: &str) -> Option<()> {
        if self.0.capacity() - self.0.len() < piece.len() {
            self.0.try_reserve(piece.len().max(32)).ok()?;
        }
        self.0.extend_from_slice_copy(piece.as_bytes());
        Some(())
    }

    #[inline]
    pub fn finish(self) -> Option<&'a str> {
        std::str::from_utf8(self.0.into_bump_slice()).ok()
    }

    fn print(&mut self, value: View<'_>, context: &Context) -> Option<()> {
        context.check_stack()?;
        match value {
            View::Unreadable | View::Absent => None,
            View::Bool(truth) => self.add(if truth { "#t" } else { "#f" }),
            View::Int(integer) => write!(self, "{integer}").ok(),
            View::Float(float) => write!(self, "{float:?}").ok(),
            View::Str(text) => {
                let mut escaped = String::new();
                self.add("\"")?;
                for piece in pieces(text) {
                    escaped.clear();
                    write_escaped(piece, &mut escaped);
                    self.add(&escaped)?;
                }
                self.add("\"")
            }
            View::List { .. } | View::Tuple { .. } if is_list(value, context) => {
                self.list(value, context)
            }
            View::List { .. } | View::Tuple { .. } => {
                let count = value.width()?;
                self.add("(")?;
                for position in 0..count {
                    self.add(if position == 0 { "" } else { ", " })?;
                    self.print(value.part(position, context)?, context)?;
                }
                self.add(if count == 1 { ",)" } else { ")" })
            }
            View::Record(fields) => {
                for (number, (label, key)) in labels(fields).enumerate() {
                    write!(self, "{}{label}: ", if number == 0 { "(" } else { ", " }).ok()?;
                    self.print(fields.part(key, context), context)?;
                }
                self.add(")")
            }
            View::Variant { parts, count: 0, .. } => write!(self, ":{}", parts.tag()).ok(),
            View::Variant { parts, count, .. } => {
                write!(self, "(:{}", parts.tag()).ok()?;
                for position in 0..count {
                    self.add(" ")?;
                    self.print(value.part(position, context)?, context)?;
                }
                self.add(")")
            }
            View::Dict(_) => {
                self.add("(dict [")?;
                for (number, &(key, value)) in sorted_entries(value, context)?.iter().enumerate() {
                    self.add(if number == 0 { "(" } else { ", (" })?;
                    self.print(key, context)?;
                    self.add(", ")?;
                    self.print(value, context)?;
                    self.add(")")?;
                }
                self.add("])")
            }
        }
    }

    fn list<'b>(&mut self, mut rest: View<'b>, context: &'b Context) -> Option<()> {
        let mut separator = "";
        self.add("[")?;
        while !rest.is_nil()? {
            self.add(std::mem::replace(&mut separator, ", "))?;
            self.print(rest.part(0, context)?, context)?;
            rest = rest.part(1, context)?;
        }
        self.add("]")
    }
}

/// Whether a chain of pairs ends in `[]`.
fn is_list<'a>(mut rest: View<'a>, context: &'a Context) -> bool {
    while let View::Tuple { parts, count: 2 } = rest {
        rest = parts.part(1, context);
    }
    matches!(rest, View::List { .. })
}

/// `(str a b ...)`.
pub fn concat<'a>(operands: &[View<'_>], context: &'a Context) -> Option<&'a str> {
    let mut text = Text::new(context);
    for &operand in operands {
        match operand {
            View::Str(piece) => text.add(piece)?,
            other => text.print(other, context)?,
        }
    }
    text.finish()
}
