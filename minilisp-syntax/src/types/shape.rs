//! Types that are stated, by Rust or by the table of built-in functions, and not inferred.

use super::store::{Kind, Level, Store, Type};
use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

#[derive(Clone, Debug)]
pub enum Shape {
    Int,
    Bool,
    Float,
    Str,
    Tuple(Vec<Shape>),
    List(Box<Shape>),
    Option(Box<Shape>),
    Array(Box<Shape>),
    Dict(Box<Shape>, Box<Shape>),
    Function(Box<Shape>, Box<Shape>),
    Record(Vec<(&'static str, Shape)>),
    /// A field that a record for Rust may lack.
    Defaulted(Box<Shape>),
    /// Some of its Rust values have no conversion.
    Fallible(Box<Shape>),
    Variant(Vec<(&'static str, Vec<Shape>)>),
    /// A derived type. It is unfolded when needed, because it may contain itself.
    Derived(fn() -> Shape),
    /// A derived type from a file, by its place in that file's list.
    Listed(usize),
    /// A Rust type of which a macro sees only the name, numbered by that macro. The checker finds
    /// out how the program uses it, and the macro has rustc check that.
    Foreign(usize, Arc<str>),
    /// A `Value`, which holds anything.
    Unconverted,
    /// The Rust type of this name, whose conversion is written by hand. Code may pass it on, but
    /// not look into it.
    Opaque(&'static str),
    /// A `Handle` to the Rust type of this name.
    Handle(&'static str),
    /// An integer or a float.
    Number,
    /// The same type wherever this letter stands in one shape.
    Variable(char),
    /// As `Variable`, for an integer or a float.
    NumberVariable(char),
    /// Not known. That is harmless in a parameter of a Rust function, which checks its argument.
    Any,
}

#[derive(Clone, Copy, PartialEq)]
enum Depth {
    OutsideDerived,
    Whole,
}

/// Where Rust data stands, which decides the type of a part that the checker cannot see into.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Flow {
    /// Rust gives it, so the program may only pass such a part on.
    FromRust,
    /// It is the result of a call from Rust. A `Value` takes anything; another such part must be
    /// one that Rust gave.
    Result,
    /// A Rust function takes it, and checks it then, so anything will do.
    HostParameter,
}

impl Shape {
    /// Whether a value of this shape could be of any type. A derived type is always known, even
    /// if some of its fields are not.
    pub fn is_vague(&self) -> bool {
        self.gives(Depth::OutsideDerived, |part| {
            matches!(
                part,
                Self::Number | Self::Variable(_) | Self::Unconverted | Self::Opaque(_) | Self::Any
            )
        })
    }

    /// Whether its conversion, outside any derived type, is written by hand.
    pub fn is_converted_by_hand(&self) -> bool {
        self.gives(Depth::OutsideDerived, |part| matches!(part, Self::Opaque(_)))
    }

    /// Whether the checker cannot see into some part, however deep.
    pub fn has_unseen_part(&self) -> bool {
        self.gives(Depth::Whole, |part| matches!(part, Self::Unconverted | Self::Opaque(_)))
    }

    /// Whether any part, other than a function's parameter, passes `test`.
    fn gives(&self, depth: Depth, test: impl Fn(&Self) -> bool) -> bool {
        let (mut pending, mut unfolded) = (vec![self.clone()], BTreeSet::new());
        while let Some(shape) = pending.pop() {
            match shape {
                Self::Tuple(parts) => pending.extend(parts),
                Self::List(inner)
                | Self::Option(inner)
                | Self::Defaulted(inner)
                | Self::Fallible(inner)
                | Self::Function(_, inner) => pending.push(*inner),
                Self::Dict(key, value) => pending.extend([*key, *value]),
                Self::Record(fields) => pending.extend(fields.into_iter().map(|(_, field)| field)),
                Self::Variant(tags) => {
                    pending.extend(tags.into_iter().flat_map(|(_, parts)| parts))
                }
                Self::Derived(unfold) if depth == Depth::Whole => {
                    pending.extend(unfolded.insert(unfold as usize).then(unfold))
                }
                leaf if test(&leaf) => return true,
                _ => {}
            }
        }
        false
    }

    /// The type of a function of these parameters.
    pub fn curried(
        parameters: impl IntoIterator<Item = Self, IntoIter: DoubleEndedIterator>,
        result: Self,
    ) -> Self {
        parameters
            .into_iter()
            .rfold(result, |result, parameter| Self::Function(parameter.into(), result.into()))
    }

    /// Reads a type in the table of built-in functions.
    pub fn parse(text: &str) -> Self {
        match text.split_once(" -> ") {
            Some((parameter, result)) => {
                Self::Function(Self::parse(parameter).into(), Self::parse(result).into())
            }
            None if text.starts_with('[') => {
                Self::List(Self::parse(&text[1..text.len() - 1]).into())
            }
            None if text == "()" => Self::Tuple(Vec::new()),
            None if text.starts_with('(') => {
                Self::Tuple(text[1..text.len() - 1].split(", ").map(Self::parse).collect())
            }
            None => match text.split(' ').collect::<Vec<_>>()[..] {
                ["Int"] => Self::Int,
                ["Bool"] => Self::Bool,
                ["Float"] => Self::Float,
                ["Str"] => Self::Str,
                ["Num"] => Self::Number,
                ["Num", letter] => {
                    Self::NumberVariable(letter.parse().expect("a variable is one letter"))
                }
                ["Array", item] => Self::Array(Self::parse(item).into()),
                ["Option", inner] => Self::Option(Self::parse(inner).into()),
                ["Dict", key, value] => {
                    Self::Dict(Self::parse(key).into(), Self::parse(value).into())
                }
                _ => Self::Variable(text.parse().expect("any other word in a type is one letter")),
            },
        }
    }
}

/// A record with defaulted fields. No type says "may have this field", so `ty` is open and has only the
/// others. Once it is known which it has, those can be tested too.
pub(super) struct PartialRecord {
    pub ty: Type,
    pub required: Vec<(&'static str, Type)>,
    pub optional: Vec<(&'static str, Type)>,
}

/// Makes types from shapes, and the type of a value from the types of its parts.
pub struct Builder<'a> {
    store: &'a mut Store,
    /// What each [`Shape::Listed`] stands for.
    listed: &'a [Shape],
    level: Level,
    origin: u32,
    variables: BTreeMap<char, Type>,
    /// By the address of the function that unfolds each, or by its place in the list.
    derived: BTreeMap<(usize, Flow), Type>,
    flow: Flow,
    /// The variable that stands for each [`Shape::Foreign`].
    pub(super) foreign: Vec<(usize, Arc<str>, Type)>,
    /// Each comes after those inside it.
    pub(super) partial_records: Vec<PartialRecord>,
}

impl<'a> Builder<'a> {
    pub(super) fn new(store: &'a mut Store, level: Level, origin: u32) -> Self {
        Self {
            store,
            listed: &[],
            level,
            origin,
            variables: BTreeMap::new(),
            derived: BTreeMap::new(),
            flow: Flow::FromRust,
            foreign: Vec::new(),
            partial_records: Vec::new(),
        }
    }

    pub(super) fn among(self, listed: &'a [Shape]) -> Self {
        Self { listed, ..self }
    }

    fn add(&mut self, kind: Kind) -> Type {
        self.store.add(kind, self.level, self.origin)
    }

    pub(super) fn flowing(&mut self, flow: Flow, shape: &Shape) -> Type {
        let outer = std::mem::replace(&mut self.flow, flow);
        let ty = self.of(shape);
        self.flow = outer;
        ty
    }

    /// The type that a function must have for Rust to call it so.
    pub(super) fn called_from_rust(&mut self, parameters: &[Shape], result: &Shape) -> Type {
        let mut ty = self.flowing(Flow::Result, result);
        for parameter in parameters.iter().rev() {
            let parameter = self.flowing(Flow::FromRust, parameter);
            ty = self.add(Kind::Function(parameter, ty));
        }
        ty
    }

    pub fn of(&mut self, shape: &Shape) -> Type {
        let ty = self.add(Kind::Variable);
        let kind = match shape {
            Shape::Int => Kind::Int,
            Shape::Bool => Kind::Bool,
            Shape::Float => Kind::Float,
            Shape::Str => Kind::Str,
            Shape::Number => Kind::Number,
            Shape::Unconverted if self.flow == Flow::FromRust => self.store.opaque("Value"),
            Shape::Opaque(name) if self.flow != Flow::HostParameter => self.store.opaque(name),
            Shape::Handle(name) => self.store.opaque(&format!("Handle<{name}>")),
            Shape::Any | Shape::Unconverted | Shape::Opaque(_) => Kind::Variable,
            Shape::Foreign(number, name) => {
                self.foreign.push((*number, name.clone(), ty));
                Kind::Variable
            }
            Shape::Derived(unfold) => self.unfold(ty, *unfold as usize, unfold),
            Shape::Listed(index) => {
                let listed = self.listed;
                self.unfold(ty, *index, || listed[*index].clone())
            }
            Shape::Defaulted(inner) | Shape::Fallible(inner) => Kind::Link(self.of(inner)),
            Shape::Record(fields) => {
                let (mut required, mut optional) = (Vec::new(), Vec::new());
                for (name, field) in fields {
                    let list = if matches!(field, Shape::Defaulted(_)) {
                        &mut optional
                    } else {
                        &mut required
                    };
                    list.push((*name, self.of(field)));
                }
                let row = self.store.row(required.iter().copied(), optional.is_empty());
                if !optional.is_empty() {
                    self.partial_records.push(PartialRecord { ty, required, optional });
                }
                Kind::Record(row)
            }
            Shape::Variant(tags) => {
                let tags =
                    tags.iter().map(|(tag, parts)| (*tag, self.of(&Shape::Tuple(parts.clone()))));
                let tags: Vec<_> = tags.collect();
                Kind::Variant(self.store.row(tags, true))
            }
            Shape::Variable(letter) => return *self.variables.entry(*letter).or_insert(ty),
            Shape::Function(parameter, result) => {
                Kind::Function(self.flowing(Flow::HostParameter, parameter), self.of(result))
            }
            Shape::NumberVariable(letter) => match *self.variables.entry(*letter).or_insert(ty) {
                known if known != ty => return known,
                _ => Kind::Number,
            },
            Shape::Array(item) => Kind::Array(self.of(item)),
            Shape::Dict(key, value) => Kind::Dict(self.of(key), self.of(value)),
            Shape::List(item) => {
                let item = self.of(item);
                self.store.tuple(&[item, ty])
            }
            Shape::Option(inner) => {
                let inner = self.of(inner);
                let tags = [("None", self.tuple(&[])), ("Some", self.tuple(&[inner]))];
                Kind::Variant(self.store.row(tags, true))
            }
            Shape::Tuple(parts) => {
                let parts: Vec<_> = parts.iter().map(|part| self.of(part)).collect();
                self.store.tuple(&parts)
            }
        };
        // `struct Endless(Box<Endless>)` has no values, and stays a variable.
        if !matches!(kind, Kind::Link(inner) if self.store.resolve(inner) == ty) {
            self.store.update(ty, |entry| entry.kind = kind);
        }
        ty
    }

    /// What `ty` is to be, for a type that may contain itself.
    fn unfold(&mut self, ty: Type, identity: usize, unfold: impl FnOnce() -> Shape) -> Kind {
        let (key, partial_before) = ((identity, self.flow), self.partial_records.len());
        let known = *self.derived.entry(key).or_insert(ty);
        if known != ty {
            return Kind::Link(known);
        }
        let unfolded = self.of(&unfold());
        // Another use of the type may leave out other fields.
        if self.partial_records.len() > partial_before {
            self.derived.remove(&key);
        }
        Kind::Link(unfolded)
    }

    pub fn tuple(&mut self, parts: &[Type]) -> Type {
        let kind = self.store.tuple(parts);
        self.add(kind)
    }

    pub fn record<'n>(&mut self, fields: impl IntoIterator<Item = (&'n str, Type)>) -> Type {
        let row = self.store.row(fields, true);
        self.add(Kind::Record(row))
    }

    pub fn variant(&mut self, tag: &str, parts: &[Type]) -> Type {
        let parts = self.tuple(parts);
        let row = self.store.row([(tag, parts)], false);
        self.add(Kind::Variant(row))
    }

    /// A dictionary of one entry and the entries of `others`. `None` if their types differ.
    pub fn dictionary(&mut self, key: Type, value: Type, others: &[Type]) -> Option<Type> {
        let ty = self.add(Kind::Dict(key, value));
        others.iter().all(|&other| self.store.unify(ty, other).is_ok()).then_some(ty)
    }
}
