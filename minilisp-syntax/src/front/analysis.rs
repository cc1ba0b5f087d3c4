//! All that the front end finds in a source, mistakes or not. Compiling is the same analysis, with
//! less kept, and then a refusal if there are mistakes.

use super::Front;
use crate::ast::{Binder, Core, NodeId};
use crate::desugar::Depth;
use crate::diagnostic::Diagnostic;
use crate::reader::{SyntaxId, Tree};
use crate::source::{Source, Span};
use crate::types::{Environment, Inference};
use std::collections::HashMap;

/// For tools. It is there for any text: a bracket that is open ends where the next form starts, and a
/// mistake has a stand-in in the core.
pub struct Analysis {
    pub tree: Tree,
    /// The top-level forms of the source itself, pragmas too.
    pub forms: Vec<SyntaxId>,
    /// Those of the source, and then of the files that it includes.
    pub comments: Vec<Span>,
    pub core: Core,
    /// Why the program would be refused, in source order.
    pub mistakes: Vec<Diagnostic>,
    binder_places: HashMap<Binder, Span>,
    types: Environment,
    inference: Inference,
}

impl Front {
    /// Analyses a program, or a file that has only definitions. It infers types in an untyped one
    /// too, where an ill-typed part is no mistake.
    pub fn analyze(mut self, source: Source) -> Analysis {
        self.reader.comments = Some(Vec::new());
        let forms = self.reader.read_text(source);
        let (ending, mut types) = (self.ending_of_file(&forms), Environment::default());
        let (program, inference) = self.examine(ending, &(), &mut types, Depth::Everything);
        let refusal = self.take_refusal();
        Analysis {
            tree: self.reader.tree,
            forms: forms.items,
            comments: self.reader.comments.unwrap_or_default(),
            core: Core { sources: refusal.sources, ..program.core },
            mistakes: refusal.diagnostics,
            binder_places: program.binder_places.unwrap_or_default(),
            types,
            inference: inference.expect("a full analysis always infers types"),
        }
    }
}

impl Analysis {
    /// Where a name is bound. Sugar's own binders, and the prelude's, have no place.
    pub fn place_of(&self, binder: Binder) -> Option<Span> {
        self.binder_places.get(&binder).copied()
    }

    /// The type of an expression or a case. The `lambda` of a `let` and the clauses of a `match` have none.
    pub fn type_of(&self, node: NodeId) -> Option<String> {
        Some(self.types.print_type(&self.inference, self.inference.type_of_node(node)?))
    }

    pub fn type_of_binder(&self, binder: Binder) -> Option<String> {
        Some(self.types.print_type(&self.inference, self.inference.type_of_binder(binder)?))
    }
}
