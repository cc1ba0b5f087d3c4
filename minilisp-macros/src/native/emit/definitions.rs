//! The `enum`s of a module, and how each is viewed.

use super::data::variant_name;
use super::writer::{Writer, Written};
use crate::native::code::Constructor;
use crate::native::layout::Form;
use crate::native::types::Type;
use minilisp_syntax::types::usage::name_key;
use std::collections::BTreeSet;

impl Writer<'_> {
    pub fn definitions(&mut self) -> String {
        // A dictionary compares its keys.
        let dictionaries =
            self.program.types.all().filter(|&ty| self.layouts.form(ty) == Form::Dict);
        let keys: Vec<_> = dictionaries.map(|dict| self.layouts.item(dict)).collect();
        let viewed: BTreeSet<_> =
            self.viewed.iter().chain(&keys).flat_map(|&ty| self.layouts.inside(ty)).collect();
        let (mut text, mut defined) = (String::new(), BTreeSet::new());
        while let Some(&ty) = self.layouts.named.difference(&defined).next() {
            defined.insert(ty);
            // Only a function that was given up can have named a type that has no definition.
            text += &self.definition(ty).unwrap_or_default();
            if viewed.contains(&ty) {
                text += &self.viewing(ty);
            }
        }
        text
    }

    fn header(&mut self, ty: Type) -> (String, &'static str) {
        (self.layouts.enum_name(ty), if self.layouts.parts_borrow(ty) { "<'a>" } else { "" })
    }

    fn definition(&mut self, ty: Type) -> Written {
        let mut variants = String::new();
        for (number, (constructor, keys)) in self.layouts.constructors(ty).iter().enumerate() {
            let parts: Written<Vec<_>> =
                keys.iter().map(|key| self.type_name(self.layouts.part(ty, key), "'a")).collect();
            variants += &format!("{}({}), ", variant_name(constructor, number), parts?.join(", "));
        }
        let (name, lifetime) = self.header(ty);
        Ok(format!("#[derive(Clone, Copy)]\npub enum {name}{lifetime} {{ {variants}}}\n"))
    }

    fn viewing(&mut self, ty: Type) -> String {
        let (mut views, mut parts, mut tags, mut labels) =
            (String::new(), String::new(), String::new(), String::new());
        for (number, (constructor, keys)) in self.layouts.constructors(ty).iter().enumerate() {
            let (variant, count) =
                (format!("Self::{}", variant_name(constructor, number)), keys.len());
            views += &match constructor {
                Constructor::Nil => format!("{variant}(..) => View::NIL,\n"),
                Constructor::Tuple => {
                    format!("{variant}(..) => View::Tuple {{ parts: self, count: {count} }},\n")
                }
                Constructor::Record => format!("{variant}(..) => View::Record(self),\n"),
                Constructor::Tag(tag) => {
                    tags += &format!("{variant}(..) => {tag:?},\n");
                    format!(
                        "{variant}(..) => View::Variant {{ parts: self, count: {count}, key: {} }},\n",
                        name_key(tag)
                    )
                }
            };
            for (position, (label, _)) in keys.iter().enumerate() {
                let key = if *constructor == Constructor::Record {
                    name_key(label)
                } else {
                    position as u64
                };
                parts += &format!(
                    "({variant}({}part, ..), {key}) => Data::view(part, cx),\n",
                    "_, ".repeat(position)
                );
                labels += &if *constructor == Constructor::Record {
                    format!("{label:?}, ")
                } else {
                    String::new()
                };
            }
        }
        let mut names = String::new();
        if !tags.is_empty() {
            names = format!("#[inline] fn tag(&self) -> &str {{ match self {{\n{tags}}} }}\n");
        } else if !labels.is_empty() {
            names = format!("#[inline] fn labels(&self) -> &[&str] {{ &[{labels}] }}\n");
        }
        let (name, lifetime) = self.header(ty);
        format!(
            "impl{lifetime} Data for {name}{lifetime} {{\n\
             #[inline] fn view<'b>(&'b self, _: &'b Context) -> View<'b> {{ match self {{\n{views}}} }}\n}}\n\
             impl{lifetime} Parts for {name}{lifetime} {{\n\
             #[inline] fn part<'b>(&'b self, key: u64, cx: &'b Context) -> View<'b> {{ match (self, key) {{\n{parts}_ => View::Absent }} }}\n{names}}}\n"
        )
    }
}
