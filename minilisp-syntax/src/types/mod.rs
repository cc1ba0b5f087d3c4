//! Static types, for `#![typed]`.

mod checker;
mod data;
mod exhaustiveness;
mod expectation;
mod explain;
mod explain_call;
mod explain_data;
mod infer;
mod list_flow;
mod operators;
mod origins;
mod print;
mod shape;
mod signature;
mod store;
mod unify;
pub mod usage;
mod warnings;

use crate::ast::{Binder, NodeId};
use crate::collections::IndexedMap;
use crate::desugar::Desugared;
use crate::diagnostic::{Diagnostic, Diagnostics};
use crate::source::Span;
use checker::Checker;
use print::Printer;
pub use print::without_paths;
pub use shape::{Builder, Shape};
pub use signature::Misfit;
use std::collections::HashMap;
use std::sync::Arc;
pub use store::Type;
use store::{Kind, Store};
use usage::Usage;
pub use warnings::unreached_clauses_without_types;

/// The origin of a type that no node of a program made.
const OUTSIDE: u32 = u32::MAX;

/// A type that Rust code states, with the place of each piece. Data has no parameters.
#[derive(Clone, Debug)]
pub struct Claim {
    pub parameters: Vec<(Shape, Span)>,
    pub result: (Shape, Span),
}

/// The fields or the tags that a type is known to have, each with its own type as text.
pub struct Members {
    pub are_tags: bool,
    /// It has no others.
    pub is_closed: bool,
    pub all: Vec<(String, String)>,
}

/// The types of the names that are bound outside a program.
#[derive(Default)]
pub struct Environment {
    store: Store,
    globals: HashMap<Arc<str>, Type>,
    size_when_compacted: usize,
    /// What each [`Shape::Listed`] stands for.
    pub listed: Arc<[Shape]>,
}

/// What a check found out. Its constraints hold in the environment until it is undone.
pub struct Inference {
    program: Type,
    exports: Vec<(Arc<str>, Type)>,
    before: store::Mark,
    pub usage: Usage,
    pub incomplete_matches: Vec<Diagnostic>,
    /// Those that only `#![deny(all_warnings)]` refuses.
    pub later_warnings: Vec<Diagnostic>,
    /// The operands that are printed or compared, though they are functions.
    pub functions_as_data: Vec<NodeId>,
    foreign_names: IndexedMap<Type, String>,
    /// These two are empty, unless the program was desugared with all its details.
    node_types: IndexedMap<NodeId, Type>,
    binder_types: Vec<Option<Type>>,
}

impl Inference {
    pub fn type_of_node(&self, id: NodeId) -> Option<Type> {
        self.node_types.get(&id).copied()
    }

    pub fn type_of_binder(&self, binder: Binder) -> Option<Type> {
        *self.binder_types.get(binder.index())?
    }
}

impl Environment {
    pub fn check(
        &mut self,
        program: &Desugared,
        claims: &[(Binder, Claim)],
        mistakes: &mut Diagnostics,
    ) -> Inference {
        self.tidy();
        let (core, before) = (&program.core, self.store.mark());
        let mut checker = Checker::new(program, &mut self.store, mistakes);
        for (ty, name) in checker.binders.iter_mut().zip(&core.names).take(core.imports as usize) {
            *ty = self.globals.get(name).copied();
        }
        claims.iter().for_each(|(binder, claim)| checker.assume(*binder, claim, &self.listed));
        let ty = checker.run();
        let (usage, foreign_names) = checker.usage();
        let typed = |binder: &Binder| {
            Some((core.names[binder.index()].clone(), checker.binders[binder.index()]?))
        };
        let is_well_typed = checker.mistakes.is_empty();
        Inference {
            program: ty,
            incomplete_matches: if is_well_typed {
                checker.incomplete_matches()
            } else {
                Vec::new()
            },
            later_warnings: if is_well_typed { checker.later_warnings() } else { Vec::new() },
            functions_as_data: checker.functions_as_data(),
            exports: program.exports.iter().filter_map(typed).collect(),
            before,
            usage,
            foreign_names,
            binder_types: if checker.node_types.is_some() { checker.binders } else { Vec::new() },
            node_types: checker.node_types.unwrap_or_default(),
        }
    }

    /// The type of the whole program.
    pub fn print(&self, inference: &Inference) -> String {
        self.print_type(inference, inference.program)
    }

    pub fn print_type(&self, inference: &Inference, ty: Type) -> String {
        const MAX_LENGTH: usize = 2000;
        Printer::new(&self.store, MAX_LENGTH).with_names(&inference.foreign_names).print(ty)
    }

    pub fn type_of_global(&self, name: &str) -> Option<Type> {
        self.globals.get(name).copied()
    }

    pub fn members(&self, inference: &Inference, ty: Type) -> Option<Members> {
        let kind = self.store.kind(ty);
        let (Kind::Record(row) | Kind::Variant(row)) = kind else { return None };
        let all = self
            .store
            .entries(row)
            .into_iter()
            .map(|(name, ty)| (name.to_owned(), self.print_type(inference, ty)));
        Some(Members {
            are_tags: matches!(kind, Kind::Variant(_)),
            is_closed: row.is_closed,
            all: all.collect(),
        })
    }

    pub fn undo(&mut self, inference: &Inference) {
        self.store.roll_back(inference.before);
    }

    /// Adds the names that a checked program defined.
    pub fn keep_exports(&mut self, inference: Inference) {
        self.globals.extend(inference.exports);
    }

    pub fn define(&mut self, name: Arc<str>, shape: &Shape) {
        let ty = Builder::new(&mut self.store, 1, OUTSIDE).among(&self.listed).of(shape);
        self.define_generalized(name, ty);
    }

    /// Gives a name the type that `build` finds for a value, and says whether it found one.
    pub fn define_with(
        &mut self,
        name: Arc<str>,
        build: impl FnOnce(&mut Builder<'_>) -> Option<Type>,
    ) -> bool {
        let ty = build(&mut Builder::new(&mut self.store, 1, OUTSIDE));
        ty.map(|ty| self.define_generalized(name, ty)).is_some()
    }

    fn define_generalized(&mut self, name: Arc<str>, ty: Type) {
        self.store.generalize(ty, 0);
        self.globals.insert(name, ty);
        self.tidy();
    }

    /// Frees the types of past programs, once they outweigh those that are still needed.
    fn tidy(&mut self) {
        self.store.commit();
        if self.store.size() > 2 * (self.size_when_compacted + self.globals.len()) + 4096 {
            let mut types: Vec<_> = self.globals.values().copied().collect();
            self.store.compact(&mut types);
            self.globals.values_mut().zip(types).for_each(|(global, moved)| *global = moved);
            self.size_when_compacted = self.store.size();
        }
    }
}
