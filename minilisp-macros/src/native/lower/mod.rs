//! From the core to first-order code.
//!
//! Functions exist only here, at compile time: a `lambda` is a [`Value`] that remembers its scope, and to
//! call one is to lower its body. So a function that goes into data, or out of a branch, is an obstacle.

mod calls;
mod expressions;
mod library;
mod lists;
mod matching;
mod state;

pub use state::{Export, Import};

use super::code::Program;
use super::types::{Kind, Types};
use minilisp_syntax::ast::library::Function as Library;
use minilisp_syntax::ast::{Binary, Binder, Core, Node, NodeId, Order, Unary};
use state::{BUDGET, Binding, Code, Lowered, Lowerer, Scope, Value};
use std::collections::{HashMap, HashSet};

pub fn lower(core: &Core, imports: &[Import], exports: &[Export]) -> Program {
    let mut lowerer = Lowerer {
        core,
        imports,
        exports: HashMap::new(),
        program: Program {
            types: Types::new(),
            variables: Vec::new(),
            functions: Vec::new(),
            entries: Vec::new(),
            imports: Vec::new(),
            computes_at_load: false,
            appended: HashSet::new(),
        },
        steps: Vec::new(),
        scopes: vec![(Binding::Nothing, 0)],
        groups: HashMap::new(),
        shared: HashMap::new(),
        inlined: HashSet::new(),
        active: Vec::new(),
        waiting: Vec::new(),
        place: core.span(core.root),
        budget: BUDGET,
        depth: 0,
    };
    let scope = lowerer.definitions();
    let codes: Vec<_> =
        exports.iter().map(|export| lowerer.look_up(export.binder, scope)).collect();
    for (code, export) in codes.iter().zip(exports) {
        if let Value::Function(code, _) = code {
            lowerer.exports.insert(*code, export);
        }
    }
    for (code, export) in codes.into_iter().zip(exports) {
        lowerer.place = export.place;
        let entry = match code {
            _ if core.order == Order::Normal => {
                Err(lowerer.obstacle("only the engine runs `#![normal_order]`"))
            }
            Value::Function(code, _) => Ok(lowerer.entry(code)),
            _ => Err(lowerer.obstacle("its definition is not a function")),
        };
        lowerer.program.entries.push(entry);
    }
    lowerer.lower_waiting();
    lowerer.program.types.tell_parts();
    lowerer.program
}

/// How a definition at the top of the block can be used.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Definition {
    Literal,
    /// Cheap enough to compute at each use.
    Arithmetic,
    Other,
}

impl Lowerer<'_> {
    /// The scope that has the splices and all that the block and its included files define.
    fn definitions(&mut self) -> Scope {
        let (mut scope, mut id, mut values) = (self.splices(), self.core.root, Vec::new());
        loop {
            (id, scope) = match (self.core.node(id), values.last()) {
                (Node::Apply(function, value), _) => {
                    values.push((value, scope));
                    (function, scope)
                }
                (Node::Lambda(binder, body), Some(&(value, outer))) => {
                    values.pop();
                    let definition = self.classify(value);
                    self.program.computes_at_load |= definition != Definition::Literal;
                    let value = if definition == Definition::Other {
                        Value::Unavailable
                    } else {
                        Value::Constant(value, outer)
                    };
                    (body, self.bind(binder, value, scope))
                }
                (Node::Letrec(first, members, body), _) => {
                    match self.group(id, first, members, scope) {
                        Lowered::Ok(inner) => (body, inner),
                        Err(_) => return scope,
                    }
                }
                _ => return scope,
            };
        }
    }

    fn splices(&mut self) -> Scope {
        let mut scope = 0;
        for (binder, import) in Binder(0).onwards().zip(self.imports) {
            let ty = match import {
                Import::Data(shape) => self.borrowed(shape),
                Import::Function(..) => self.program.types.fresh(Kind::RustFunction),
            };
            let variable = self.variable(ty);
            self.program.imports.push(variable);
            let value = match import {
                Import::Data(_) => Value::Data(variable.into()),
                Import::Function(..) => Value::Function(Code::Rust(binder.index()), Vec::new()),
            };
            scope = self.bind(binder, value, scope);
        }
        scope
    }

    fn classify(&self, value: NodeId) -> Definition {
        let (mut pending, mut definition) = (vec![value], Definition::Literal);
        while let Some(id) = pending.pop() {
            definition = definition.max(match self.core.node(id) {
                Node::Lambda(..) => continue,
                Node::Unary(Unary::Ref | Unary::Val | Unary::Input | Unary::Output, _)
                | Node::Binary(Binary::Assign, ..) => Definition::Other,
                Node::Apply(function, _)
                    if self.core.node(function) == Node::Library(Library::Float) =>
                {
                    Definition::Arithmetic
                }
                Node::Unary(..)
                | Node::Binary(..)
                | Node::Concat(_)
                | Node::Proj(..)
                | Node::Field(..)
                | Node::BigInt(_) => Definition::Arithmetic,
                Node::Int(_)
                | Node::Float(_)
                | Node::Str(_)
                | Node::Bool(_)
                | Node::Nil
                | Node::Var(_)
                | Node::Prelude(_)
                | Node::Library(_)
                | Node::Tuple(_)
                | Node::Record(..)
                | Node::Variant(..) => Definition::Literal,
                _ => Definition::Other,
            });
            pending.extend(self.core.children(id));
        }
        definition
    }
}
