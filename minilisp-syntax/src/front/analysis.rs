//! All that the front end finds in a source, mistakes or not. Compiling is the same analysis, with
//! less kept, and then a refusal if there are mistakes.

use super::Front;
use super::host::{Host, Signature, only_records};
use super::warnings::Warnings;
use crate::ast::{Binder, Core, NodeId};
use crate::desugar::{Depth, Details, Ending, Globals};
use crate::diagnostic::{Diagnostic, Diagnostics};
use crate::reader::{SyntaxId, Tree};
use crate::source::{Source, Span};
use crate::types::{Claim, Environment, Inference, Members, Misfit, Shape};
use std::collections::HashMap;
use std::sync::Arc;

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
    pub warnings: Vec<Diagnostic>,
    pub is_typed: bool,
    /// It was analysed for a host.
    pub is_script: bool,
    /// It was analysed as a file of tests.
    pub is_tests: bool,
    /// The names that those take from a submission.
    pub submitted: Vec<Arc<str>>,
    /// The definitions, unless it is a program.
    pub exports: Vec<Binder>,
    /// In source order.
    pub mentions: Vec<(Span, Binder)>,
    pub scope_at_cursor: Option<Vec<Binder>>,
    binder_places: HashMap<Binder, Span>,
    /// Where an untyped source is ill typed.
    conflicts: Vec<Span>,
    types: Environment,
    inference: Inference,
}

impl Front {
    /// Analyses a program, or a file that has only definitions. It infers types in an untyped one
    /// too, where an ill-typed part is no mistake.
    pub fn analyze(self, source: Source) -> Analysis {
        self.analyze_for(None, source, Depth::Everything)
    }

    /// With a host, the source is a script.
    pub fn analyze_for(mut self, host: Option<&Host>, source: Source, depth: Depth) -> Analysis {
        self.reader.comments = Some(Vec::new());
        let forms = self.reader.read_text(source);
        let Some(host) = host else {
            let ending = self.ending_of_file(&forms);
            return self.analysis(forms.items, ending, &(), Environment::default(), depth);
        };
        host.pragmas.iter().for_each(|&pragma| self.assume(pragma));
        let body = self.read_pragmas(&forms.items);
        let ending = Ending::Exports(self.read_definitions(body), forms.origin);
        let mut types = Environment::default();
        types.listed = host.types.clone();
        host.names.iter().for_each(|given| types.define(given.name.clone(), &given.shape));
        if depth == Depth::Completion {
            let claim = |Signature { name, parameters, result }: &Signature| {
                let parameters =
                    parameters.iter().map(|shape| (shape.clone(), forms.origin)).collect();
                (name.to_string(), Claim { parameters, result: (result.clone(), forms.origin) })
            };
            self.signatures = host.signatures.iter().map(claim).collect();
        }
        Analysis { is_script: true, ..self.analysis(forms.items, ending, host, types, depth) }
    }

    /// Analyses a file of tests, with a submission that defines nothing.
    pub fn analyze_tests(mut self, source: Source, depth: Depth) -> Analysis {
        (self.reader.comments, self.submission) = (Some(Vec::new()), super::Submission::Empty);
        let suite = self.read_suite(source);
        let ending = Ending::Exports(None, suite.forms.origin);
        let mut analysis =
            self.analysis(suite.forms.items, ending, &(), Environment::default(), depth);
        analysis.warnings.extend(suite.warnings);
        Analysis { is_tests: true, ..analysis }
    }

    fn analysis(
        mut self,
        forms: Vec<SyntaxId>,
        ending: Ending,
        globals: &dyn Globals,
        mut types: Environment,
        depth: Depth,
    ) -> Analysis {
        let (mut program, inference) = self.examine(ending, globals, &mut types, depth);
        let (is_typed, mut conflicts) = (inference.is_some(), Diagnostics::default());
        let inference = inference.unwrap_or_else(|| {
            types.check(&program, &self.signature_claims(&program), &mut conflicts)
        });

        let Details { binder_places, mut mentions, scope_at_cursor } =
            std::mem::take(&mut program.details);
        mentions.sort_unstable();
        mentions.dedup_by_key(|&mut (span, _)| span);

        let mut checked = self.checked(program, is_typed.then_some(&inference));
        let mut warnings = Warnings::of(&checked, |name| globals.parameters(name));
        let is_certain = |warning: &Diagnostic| !self.reader.tree.is_damaged(warning.span);
        for denied in warnings.take_denied(self.denial()).into_iter().filter(is_certain) {
            self.reader.mistakes.push(denied);
        }
        let warnings = warnings.into_list().into_iter().filter(is_certain).collect();
        let refusal = self.take_refusal();
        checked.core.sources = refusal.sources;
        Analysis {
            tree: self.reader.tree,
            forms,
            comments: self.reader.comments.unwrap_or_default(),
            core: checked.core,
            mistakes: refusal.diagnostics,
            warnings,
            is_typed,
            is_script: false,
            is_tests: false,
            submitted: checked.missing,
            exports: checked.exports,
            mentions,
            scope_at_cursor,
            binder_places,
            conflicts: conflicts.listed_mut().iter().map(|conflict| conflict.span).collect(),
            types,
            inference,
        }
    }
}

impl Analysis {
    /// Where a name is bound. Sugar's own binders, the prelude's and the host's have no place.
    pub fn place_of(&self, binder: Binder) -> Option<Span> {
        self.binder_places.get(&binder).copied()
    }

    /// What the name at `span` means, unless it is built in or unbound.
    pub fn binder_at(&self, span: Span) -> Option<Binder> {
        let index = self.mentions.binary_search_by_key(&span, |&(span, _)| span).ok()?;
        Some(self.mentions[index].1)
    }

    pub fn definition(&self, name: &str) -> Option<Binder> {
        self.exports.iter().copied().find(|&binder| self.core.name(binder) == name)
    }

    /// False in a top-level form of an untyped source that is ill typed, where any type would be a guess.
    pub fn has_types_at(&self, span: Span) -> bool {
        let mut forms = self.forms.iter().map(|&form| self.tree.span(form));
        let has_conflict =
            |region: Span| self.conflicts.iter().any(|&conflict| region.contains(conflict));
        self.conflicts.is_empty()
            || !forms.find(|form| form.contains(span)).is_some_and(has_conflict)
    }

    /// The type of an expression or a case. The `lambda` of a `let` and the clauses of a `match` have none.
    pub fn type_of(&self, node: NodeId) -> Option<String> {
        Some(self.types.print_type(&self.inference, self.inference.type_of_node(node)?))
    }

    pub fn type_of_binder(&self, binder: Binder) -> Option<String> {
        Some(self.types.print_type(&self.inference, self.inference.type_of_binder(binder)?))
    }

    pub fn type_of_global(&self, name: &str) -> Option<String> {
        Some(self.types.print_type(&self.inference, self.types.type_of_global(name)?))
    }

    pub fn members_of(&self, node: NodeId) -> Option<Members> {
        self.types.members(&self.inference, self.inference.type_of_node(node)?)
    }

    pub fn members_of_binder(&self, binder: Binder) -> Option<Members> {
        self.types.members(&self.inference, self.inference.type_of_binder(binder)?)
    }

    /// Why a definition does not fit a Rust signature. In an untyped script only the records of the parameters count.
    pub fn misfit(&mut self, name: &str, parameters: &[Shape], result: &Shape) -> Option<Misfit> {
        let defined = self.inference.type_of_binder(self.definition(name)?)?;
        if self.is_typed {
            return self.types.misfit_of_type(&self.core, defined, parameters, result);
        }
        self.types.listed = self.types.listed.iter().map(only_records).collect();
        let parameters: Vec<_> = parameters.iter().map(only_records).collect();
        self.types.misfit_of_type(&self.core, defined, &parameters, &Shape::Any)
    }
}
