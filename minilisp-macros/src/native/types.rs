//! The types of first-order code, found by unification.
//!
//! The checker has accepted the program already. These types are not polymorphic, and also gather
//! [`Facts`] about where their values come from, by which `layout` picks a Rust type.

use minilisp_syntax::types::Shape;
use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;

pub type Name = Arc<str>;

/// A part of a type: a tag and a position, a label and 0, or just a position.
pub type Key = (Name, usize);

pub fn at(position: usize) -> Key {
    (Name::default(), position)
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Type(pub usize);

impl Type {
    pub const INT: Self = Self(0);
    pub const FLOAT: Self = Self(1);
    pub const BOOL: Self = Self(2);
    pub const STR: Self = Self(3);
    pub const UNIT: Self = Self(4);
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Kind {
    Unknown,
    Int,
    Float,
    Bool,
    Str,
    Unit,
    /// A list is a pair whose second part has its own type.
    Tuple,
    Record,
    Variant,
    Dict,
    Ref,
    Array,
    RustFunction,
}

impl Kind {
    pub fn is_scalar(self) -> bool {
        matches!(self, Self::Int | Self::Float | Self::Bool | Self::Str | Self::Unit)
    }
}

/// What holds of at least one value of a type.
#[derive(Clone, Copy, Default)]
pub struct Facts {
    /// Rust gives it.
    pub is_borrowed: bool,
    /// Native code makes it. `[]` does not count.
    pub is_built: bool,
    pub is_nil: bool,
    /// It is a pair whose second part is not written out as a list.
    pub is_consed: bool,
    /// It is an array that is pushed to or popped.
    pub is_resized: bool,
    /// It is a reference that may outlive the scope that made it.
    pub escapes: bool,
}

#[derive(Clone)]
pub struct Class {
    pub kind: Kind,
    pub parts: BTreeMap<Key, Type>,
    /// The number of parts of each tag. A tuple has the empty tag, once its length is known.
    pub tags: BTreeMap<Name, usize>,
    pub facts: Facts,
    /// The type that it has been made the same as, or else itself.
    parent: Type,
    members: usize,
}

/// Two types differ, because the checker generalised a value that is used at both.
pub struct Conflict;

pub struct Types(Vec<Class>);

impl Types {
    pub fn new() -> Self {
        let mut types = Self(Vec::new());
        for kind in [Kind::Int, Kind::Float, Kind::Bool, Kind::Str, Kind::Unit] {
            types.fresh(kind);
        }
        types
    }

    pub fn fresh(&mut self, kind: Kind) -> Type {
        let (ty, facts) = (Type(self.0.len()), Facts::default());
        self.0.push(Class {
            kind,
            parts: BTreeMap::new(),
            tags: BTreeMap::new(),
            facts,
            parent: ty,
            members: 1,
        });
        ty
    }

    /// One for each set of types that are the same.
    pub fn all(&self) -> impl Iterator<Item = Type> {
        (0..self.0.len()).map(Type).filter(|&ty| self.0[ty.0].parent == ty)
    }

    pub fn find(&self, mut ty: Type) -> Type {
        while self.0[ty.0].parent != ty {
            ty = self.0[ty.0].parent;
        }
        ty
    }

    pub fn class(&self, ty: Type) -> &Class {
        &self.0[self.find(ty).0]
    }

    fn class_mut(&mut self, ty: Type) -> &mut Class {
        let ty = self.find(ty);
        &mut self.0[ty.0]
    }

    pub fn facts(&mut self, ty: Type) -> &mut Facts {
        &mut self.class_mut(ty).facts
    }

    pub fn require(&mut self, ty: Type, kind: Kind) -> Result<(), Conflict> {
        let class = self.class_mut(ty);
        if class.kind != kind && class.kind != Kind::Unknown {
            return Err(Conflict);
        }
        class.kind = kind;
        Ok(())
    }

    /// The type of a part, which `ty` gets if it lacks it.
    pub fn part(&mut self, ty: Type, kind: Kind, key: Key) -> Result<Type, Conflict> {
        self.require(ty, kind)?;
        let part =
            self.class(ty).parts.get(&key).copied().unwrap_or_else(|| self.fresh(Kind::Unknown));
        self.class_mut(ty).parts.insert(key, part);
        self.facts(part).is_borrowed |= self.class(ty).facts.is_borrowed;
        Ok(part)
    }

    /// The types of all the parts of a tag or a tuple.
    pub fn parts(
        &mut self,
        ty: Type,
        kind: Kind,
        tag: &Name,
        count: usize,
    ) -> Result<Vec<Type>, Conflict> {
        self.require(ty, kind)?;
        if *self.class_mut(ty).tags.entry(tag.clone()).or_insert(count) != count {
            return Err(Conflict);
        }
        (0..count).map(|position| self.part(ty, kind, (tag.clone(), position))).collect()
    }

    /// Makes `list` a list, and gives the type of its items.
    pub fn item(&mut self, list: Type) -> Result<Type, Conflict> {
        let parts = self.parts(list, Kind::Tuple, &Name::default(), 2)?;
        self.unify(list, parts[1])?;
        Ok(parts[0])
    }

    /// Changes nothing if it fails.
    pub fn unify(&mut self, a: Type, b: Type) -> Result<(), Conflict> {
        let (mut pending, mut replaced) = (vec![(a, b)], Vec::new());
        while let Some((a, b)) = pending.pop() {
            let (mut kept, mut merged) = (self.find(a), self.find(b));
            if kept == merged {
                continue;
            }
            if self.0[kept.0].members < self.0[merged.0].members {
                (kept, merged) = (merged, kept);
            }
            let (old, other) = (self.0[kept.0].clone(), self.0[merged.0].clone());
            self.0[merged.0].parent = kept;
            let fits = self.0[kept.0].absorb(&other, &mut pending);
            replaced.extend([(kept, old), (merged, other)]);
            if !fits {
                replaced.into_iter().rev().for_each(|(ty, class)| self.0[ty.0] = class);
                return Err(Conflict);
            }
        }
        Ok(())
    }

    /// `variables` has the type of each letter in the shape.
    pub fn of_shape(&mut self, shape: &Shape, variables: &mut HashMap<char, Type>) -> Type {
        let mut with_parts = |kind, tag: &str, parts: &[&Shape]| {
            let ty = self.fresh(kind);
            for (position, part) in parts.iter().enumerate() {
                let part = self.of_shape(part, variables);
                self.0[ty.0].parts.insert((tag.into(), position), part);
            }
            self.0[ty.0].tags.insert(tag.into(), parts.len());
            ty
        };
        match shape {
            Shape::Int => Type::INT,
            Shape::Float => Type::FLOAT,
            Shape::Bool => Type::BOOL,
            Shape::Str => Type::STR,
            Shape::Tuple(parts) if parts.is_empty() => Type::UNIT,
            Shape::Tuple(parts) => with_parts(Kind::Tuple, "", &parts.iter().collect::<Vec<_>>()),
            Shape::Array(item) => with_parts(Kind::Array, "", &[item]),
            Shape::Dict(key, value) => with_parts(Kind::Dict, "", &[key, value]),
            Shape::List(item) => {
                let list = with_parts(Kind::Tuple, "", &[item]);
                self.0[list.0].parts.insert(at(1), list);
                self.0[list.0].tags.insert(Name::default(), 2);
                list
            }
            Shape::Option(content) => {
                let option = with_parts(Kind::Variant, "Some", &[content]);
                self.0[option.0].tags.insert("None".into(), 0);
                option
            }
            Shape::Variable(letter) | Shape::NumberVariable(letter) => {
                *variables.entry(*letter).or_insert_with(|| self.fresh(Kind::Unknown))
            }
            _ => self.fresh(Kind::Unknown),
        }
    }

    /// What is inside a borrowed value is borrowed too, and a reference inside anything escapes.
    pub fn tell_parts(&mut self) {
        let mut pending: Vec<_> = self.all().collect();
        while let Some(ty) = pending.pop() {
            let Class { parts, facts, .. } = self.class(ty).clone();
            for part in parts.into_values() {
                let inner = self.facts(part);
                inner.escapes = true;
                if facts.is_borrowed && !inner.is_borrowed {
                    inner.is_borrowed = true;
                    pending.push(part);
                }
            }
        }
    }
}

impl Class {
    /// Adds the pairs of parts that must be the same too.
    fn absorb(&mut self, other: &Self, pending: &mut Vec<(Type, Type)>) -> bool {
        let mut fits =
            self.kind == other.kind || self.kind == Kind::Unknown || other.kind == Kind::Unknown;
        if self.kind == Kind::Unknown {
            self.kind = other.kind;
        }
        for (tag, &count) in &other.tags {
            fits &= *self.tags.entry(tag.clone()).or_insert(count) == count;
        }
        for (key, &part) in &other.parts {
            pending.push((*self.parts.entry(key.clone()).or_insert(part), part));
        }
        let (facts, more) = (&mut self.facts, other.facts);
        facts.is_borrowed |= more.is_borrowed;
        facts.is_built |= more.is_built;
        facts.is_nil |= more.is_nil;
        facts.is_consed |= more.is_consed;
        facts.is_resized |= more.is_resized;
        facts.escapes |= more.escapes;
        self.members += other.members;
        fits
    }
}
