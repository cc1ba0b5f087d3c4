//! Type errors that come from giving a function its arguments in the wrong order.

use super::Shape;
use super::checker::Checker;
use super::store::{Kind, Store, Type};
use crate::ast::library::Function;
use crate::ast::{Node, NodeId};

/// What is plain to see about a type.
#[derive(Clone, Copy, PartialEq)]
enum Sort {
    Function,
    List,
    Number,
    Str,
    Dict,
}

fn sort_of(store: &Store, ty: Type) -> Option<Sort> {
    Some(match store.kind(ty) {
        Kind::Function(..) => Sort::Function,
        Kind::Tuple(parts) if store.parts(parts).len() == 2 => Sort::List,
        Kind::Int | Kind::Float | Kind::Number => Sort::Number,
        Kind::Str => Sort::Str,
        Kind::Dict(..) => Sort::Dict,
        _ => return None,
    })
}

fn sort_of_shape(shape: &Shape) -> Option<Sort> {
    Some(match shape {
        Shape::List(_) => Sort::List,
        Shape::Int | Shape::Float | Shape::Number => Sort::Number,
        Shape::Str => Sort::Str,
        Shape::Dict(..) => Sort::Dict,
        _ => return None,
    })
}

impl Checker<'_> {
    /// Advice for an argument of a library function that would fit another of its parameters.
    pub(super) fn swapped_arguments(
        &self,
        function: NodeId,
        expected: Type,
        found: Type,
    ) -> Option<String> {
        let found = sort_of(self.store, found)
            .filter(|&found| Some(found) != sort_of(self.store, expected))?;
        let (name, names, sorts) = match self.core.node(function) {
            Node::Prelude(index) => {
                let definition = &self.core.prelude[index as usize];
                let names: Vec<_> = self.core.parameters(definition.lambda).collect();
                (
                    &*definition.name,
                    names.clone(),
                    self.parameter_sorts(self.prelude[index as usize], names.len()),
                )
            }
            Node::Library(library) => {
                (library.row().name, library.row().parameters.to_vec(), library_sorts(library))
            }
            _ => return None,
        };
        sorts
            .contains(&Some(found))
            .then(|| format!("are the arguments swapped? Write `({name} {})`", names.join(" ")))
    }

    fn parameter_sorts(&self, mut ty: Type, count: usize) -> Vec<Option<Sort>> {
        let mut sorts = Vec::new();
        while let Kind::Function(parameter, result) = self.store.kind(ty)
            && sorts.len() < count
        {
            sorts.push(sort_of(self.store, parameter));
            ty = result;
        }
        sorts
    }
}

fn library_sorts(function: Function) -> Vec<Option<Sort>> {
    let (mut shape, mut sorts) = (Shape::parse(function.row().ty), Vec::new());
    while let Shape::Function(parameter, result) = shape {
        sorts.push(sort_of_shape(&parameter));
        shape = *result;
    }
    sorts
}
