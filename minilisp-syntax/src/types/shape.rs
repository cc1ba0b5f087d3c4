//! Types that are stated, by Rust or by the table of built-in functions, and not inferred.

use super::store::{Kind, Level, Store, Type};
use std::collections::BTreeMap;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Shape {
    Int,
    Bool,
    Float,
    Str,
    Tuple(Vec<Shape>),
    List(Box<Shape>),
    Option(Box<Shape>),
    Dict(Box<Shape>, Box<Shape>),
    Function(Box<Shape>, Box<Shape>),
    /// An integer or a float.
    Number,
    /// The same type wherever this letter stands in one shape.
    Variable(char),
    /// Not known. That is harmless in a parameter of a Rust function, which checks its argument.
    Any,
}

impl Shape {
    /// Whether a value of this shape could be of any type.
    pub fn is_vague(&self) -> bool {
        match self {
            Self::Int | Self::Bool | Self::Float | Self::Str => false,
            Self::Tuple(parts) => parts.iter().any(Self::is_vague),
            Self::List(inner) | Self::Option(inner) | Self::Function(_, inner) => inner.is_vague(),
            Self::Dict(key, value) => key.is_vague() || value.is_vague(),
            Self::Number | Self::Variable(_) | Self::Any => true,
        }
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
            None if text.starts_with('(') => {
                Self::Tuple(text[1..text.len() - 1].split(", ").map(Self::parse).collect())
            }
            None => match text.split(' ').collect::<Vec<_>>()[..] {
                ["Int"] => Self::Int,
                ["Bool"] => Self::Bool,
                ["Float"] => Self::Float,
                ["Str"] => Self::Str,
                ["Num"] => Self::Number,
                ["Option", inner] => Self::Option(Self::parse(inner).into()),
                ["Dict", key, value] => {
                    Self::Dict(Self::parse(key).into(), Self::parse(value).into())
                }
                _ => Self::Variable(text.parse().expect("any other word in a type is one letter")),
            },
        }
    }
}

/// Makes types from shapes, and the type of a value from the types of its parts.
pub struct Builder<'a> {
    store: &'a mut Store,
    level: Level,
    origin: u32,
    variables: BTreeMap<char, Type>,
}

impl<'a> Builder<'a> {
    pub(super) fn new(store: &'a mut Store, level: Level, origin: u32) -> Self {
        Self { store, level, origin, variables: BTreeMap::new() }
    }

    fn add(&mut self, kind: Kind) -> Type {
        self.store.add(kind, self.level, self.origin)
    }

    pub fn of(&mut self, shape: &Shape) -> Type {
        let ty = self.add(Kind::Variable);
        let kind = match shape {
            Shape::Int => Kind::Int,
            Shape::Bool => Kind::Bool,
            Shape::Float => Kind::Float,
            Shape::Str => Kind::Str,
            Shape::Number => Kind::Number,
            Shape::Any => Kind::Variable,
            Shape::Variable(letter) => return *self.variables.entry(*letter).or_insert(ty),
            Shape::Function(parameter, result) => {
                Kind::Function(self.of(parameter), self.of(result))
            }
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
        self.store.update(ty, |entry| entry.kind = kind);
        ty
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
