//! A host as a tool knows it: from a description, with no Rust behind it.

use crate::desugar::Globals;
use crate::language::pragma::Pragma;
use crate::types::Shape;
use std::sync::Arc;

#[derive(Default)]
pub struct Host {
    pub pragmas: Vec<Pragma>,
    pub names: Vec<HostName>,
    /// The script's functions that it calls.
    pub signatures: Vec<Signature>,
    /// What each [`Shape::Listed`] stands for.
    pub types: Arc<[Shape]>,
}

pub struct HostName {
    pub name: Arc<str>,
    /// `None` for data.
    pub parameters: Option<usize>,
    pub shape: Shape,
}

pub struct Signature {
    pub name: Arc<str>,
    pub parameters: Vec<Shape>,
    pub result: Shape,
}

impl Globals for Host {
    fn defines(&self, name: &str) -> bool {
        self.names.iter().any(|given| &*given.name == name)
    }

    fn names(&self) -> Vec<&str> {
        self.names.iter().map(|given| &*given.name).collect()
    }

    fn parameters(&self, name: &str) -> Option<usize> {
        self.names.iter().rfind(|given| &*given.name == name)?.parameters
    }
}

/// Only the records in a shape, and the way to them. An untyped script may mix all the rest as it likes.
pub(super) fn only_records(shape: &Shape) -> Shape {
    let inner = |shape| Box::new(only_records(shape));
    let all = |shapes: &[Shape]| shapes.iter().map(only_records).collect();
    match shape {
        Shape::Record(fields) => {
            Shape::Record(fields.iter().map(|(name, field)| (*name, only_records(field))).collect())
        }
        Shape::Variant(tags) => {
            Shape::Variant(tags.iter().map(|(name, parts)| (*name, all(parts))).collect())
        }
        Shape::Tuple(parts) => Shape::Tuple(all(parts)),
        Shape::List(item) => Shape::List(inner(item)),
        Shape::Option(content) => Shape::Option(inner(content)),
        Shape::Dict(_, value) => Shape::Dict(Shape::Any.into(), inner(value)),
        Shape::Listed(index) => Shape::Listed(*index),
        _ => Shape::Any,
    }
}
