//! Picks the Rust type for each type, by where its values come from.

use super::code::Constructor;
use super::types::{Class, Key, Kind, Name, Type, Types, at};
use std::collections::{BTreeSet, HashMap};

/// In words. A larger tuple, record or variant is kept in the arena, and passed as a reference.
const MAX_SIZE: usize = 24;
const MAX_DEPTH: usize = 100;

#[derive(Clone, Copy, PartialEq)]
pub enum Form {
    Int,
    Float,
    Bool,
    Str,
    Unit,
    /// Rust's own data can be here.
    View,
    Slice,
    Linked,
    Dict,
    Cell,
    FixedArray,
    GrowingArray,
    /// A generated `enum`: for a tuple or a record, of one variant.
    Enum,
    RustFunction,
}

/// A type contains itself with no `enum` on the way, or is nested too deep.
pub struct Unnameable;

pub struct Layouts<'a> {
    types: &'a Types,
    /// The size of each `enum` that has been measured, or is being measured.
    sizes: HashMap<Type, Option<usize>>,
    boxed: BTreeSet<Type>,
    /// The `enum`s that have been named.
    pub named: BTreeSet<Type>,
}

impl<'a> Layouts<'a> {
    pub fn new(types: &'a Types) -> Self {
        let mut layouts =
            Self { types, sizes: HashMap::new(), boxed: BTreeSet::new(), named: BTreeSet::new() };
        types.all().for_each(|ty| _ = layouts.measure(ty, 0));
        layouts
    }

    pub fn class(&self, ty: Type) -> &'a Class {
        self.types.class(ty)
    }

    /// A part that the program never mentions has no values.
    pub fn part(&self, ty: Type, key: &Key) -> Type {
        self.types.find(self.class(ty).parts.get(key).copied().unwrap_or(Type::UNIT))
    }

    pub fn item(&self, ty: Type) -> Type {
        self.part(ty, &at(0))
    }

    pub fn form(&self, ty: Type) -> Form {
        let Class { kind, facts, tags, .. } = self.class(ty);
        let is_list = || self.part(ty, &at(1)) == self.types.find(ty) && tags.get("") == Some(&2);
        match kind {
            Kind::Int => Form::Int,
            Kind::Float => Form::Float,
            Kind::Bool => Form::Bool,
            Kind::Str => Form::Str,
            Kind::Unit => Form::Unit,
            Kind::RustFunction => Form::RustFunction,
            Kind::Ref => Form::Cell,
            Kind::Array if facts.is_resized => Form::GrowingArray,
            Kind::Array => Form::FixedArray,
            // Where a list or a dictionary may be either, Rust's is copied.
            Kind::Tuple if is_list() && (facts.is_built || !facts.is_borrowed) => {
                if facts.is_consed { Form::Linked } else { Form::Slice }
            }
            Kind::Dict if facts.is_built || !facts.is_borrowed => Form::Dict,
            _ if facts.is_borrowed => Form::View,
            // It has no values, so any type will do.
            Kind::Unknown => Form::Int,
            _ => Form::Enum,
        }
    }

    /// Each constructor of an `enum`, with the keys of its parts.
    pub fn constructors(&self, ty: Type) -> Vec<(Constructor, Vec<Key>)> {
        let Class { kind, parts, tags, facts, .. } = self.class(ty);
        let keys = |tag: &Name, count| (0..count).map(|position| (tag.clone(), position)).collect();
        match kind {
            Kind::Record => vec![(Constructor::Record, parts.keys().cloned().collect())],
            Kind::Tuple => {
                let count =
                    tags.get("").copied().or(parts.keys().last().map(|key| key.1 + 1)).unwrap_or(0);
                let nil = facts.is_nil.then(|| (Constructor::Nil, Vec::new()));
                [(Constructor::Tuple, keys(&Name::default(), count))]
                    .into_iter()
                    .chain(nil)
                    .collect()
            }
            _ => tags
                .iter()
                .map(|(tag, &count)| (Constructor::Tag(tag.clone()), keys(tag, count)))
                .collect(),
        }
    }

    /// The words that a value takes. Boxes an `enum` that contains itself, or is large.
    fn measure(&mut self, ty: Type, depth: usize) -> usize {
        match (self.form(ty), self.sizes.get(&ty)) {
            (Form::Enum, None) if depth < MAX_DEPTH => {}
            (Form::Enum, Some(&Some(size))) => return size,
            (Form::Enum, _) => {
                self.boxed.insert(ty);
                return 1;
            }
            (Form::View, _) => return 4,
            (Form::Str | Form::Slice | Form::FixedArray, _) => return 2,
            _ => return 1,
        }
        self.sizes.insert(ty, None);
        let mut size = 0;
        for (_, keys) in self.constructors(ty) {
            size = size.max(
                1 + keys
                    .iter()
                    .map(|key| self.measure(self.part(ty, key), depth + 1))
                    .sum::<usize>(),
            );
        }
        if size > MAX_SIZE {
            self.boxed.insert(ty);
        }
        let size = if self.boxed.contains(&ty) { 1 } else { size };
        self.sizes.insert(ty, Some(size));
        size
    }

    pub fn is_boxed(&self, ty: Type) -> bool {
        self.boxed.contains(&self.types.find(ty))
    }

    /// `ty` and the types of all that its values hold, other than through a view.
    pub fn inside(&self, ty: Type) -> BTreeSet<Type> {
        let (mut found, mut pending) = (BTreeSet::new(), vec![ty]);
        while let Some(ty) = pending.pop() {
            if found.insert(self.types.find(ty)) && self.form(ty) != Form::View {
                pending.extend(self.class(ty).parts.values());
            }
        }
        found
    }

    /// Whether its values can point into an arena.
    pub fn borrows(&self, ty: Type) -> bool {
        match self.form(ty) {
            Form::Int | Form::Float | Form::Bool | Form::Unit => false,
            Form::Enum => self.is_boxed(ty) || self.parts_borrow(ty),
            _ => true,
        }
    }

    pub fn parts_borrow(&self, ty: Type) -> bool {
        self.class(ty).parts.values().any(|&part| self.borrows(part))
    }

    /// Whether a pointer into an arena can be stored through one of its values.
    pub fn can_store_pointer(&self, ty: Type) -> bool {
        let stores = |&ty: &Type| match self.form(ty) {
            Form::Cell | Form::FixedArray => self.borrows(self.item(ty)),
            form => form == Form::GrowingArray,
        };
        !self.class(ty).parts.is_empty() && self.inside(ty).iter().any(stores)
    }

    /// Whether it has a `Load`.
    pub fn can_be_loaded(&self, ty: Type) -> bool {
        let is_only_native = |&ty: &Type| {
            matches!(self.form(ty), Form::Enum | Form::Cell | Form::FixedArray | Form::GrowingArray)
        };
        !self.inside(ty).iter().any(is_only_native)
    }

    /// The `enum`, without its lifetime or its box.
    pub fn enum_name(&mut self, ty: Type) -> String {
        let ty = self.types.find(ty);
        self.named.insert(ty);
        match self.class(ty).kind {
            Kind::Record => format!("Record{}", ty.0),
            Kind::Tuple => format!("Tuple{}", ty.0),
            _ => format!("Variant{}", ty.0),
        }
    }

    pub fn name(&mut self, ty: Type, lifetime: &str) -> Result<String, Unnameable> {
        self.name_within(ty, lifetime, 0)
    }

    fn name_within(
        &mut self,
        ty: Type,
        lifetime: &str,
        depth: usize,
    ) -> Result<String, Unnameable> {
        const MAX_NESTING: usize = 8;
        if depth > MAX_NESTING {
            return Err(Unnameable);
        }
        let form = self.form(ty);
        let mut part =
            |position| self.name_within(self.part(ty, &at(position)), lifetime, depth + 1);
        Ok(match form {
            Form::Int => "i64".into(),
            Form::Float => "f64".into(),
            Form::Bool => "bool".into(),
            Form::Unit => "()".into(),
            Form::Str => format!("&{lifetime} str"),
            Form::View => format!("View<{lifetime}>"),
            Form::RustFunction => format!("RustFunction<{lifetime}>"),
            Form::Slice => format!("Slice<{lifetime}, {}>", part(0)?),
            Form::Linked => format!("Linked<{lifetime}, {}>", part(0)?),
            Form::FixedArray => format!("FixedArray<{lifetime}, {}>", part(0)?),
            Form::GrowingArray => format!("GrowingArray<{lifetime}, {}>", part(0)?),
            Form::Dict => format!("Dict<{lifetime}, {}, {}>", part(0)?, part(1)?),
            Form::Cell => {
                let content = part(0)?;
                // One that does not escape is on the stack.
                format!(
                    "&{} Cell<{content}>",
                    if self.class(ty).facts.escapes { lifetime } else { "" }
                )
            }
            Form::Enum => {
                let (name, reference) = (
                    self.enum_name(ty),
                    if self.is_boxed(ty) { format!("&{lifetime} ") } else { String::new() },
                );
                if self.parts_borrow(ty) {
                    format!("{reference}{name}<{lifetime}>")
                } else {
                    reference + &name
                }
            }
        })
    }
}
