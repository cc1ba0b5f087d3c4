//! The front end from end to end: forms in, a checked core or a refusal out.

mod analysis;
mod attributes;
mod entries;
mod faults;
mod files;
mod host;
mod loaded_files;
mod pragmas;
mod restrictions;
pub mod suite;
mod warnings;
mod written_pragma;

pub use analysis::Analysis;
pub use entries::entries;
pub use files::{Included, Loader, beside, read_included, relative_loader};
pub use host::{Host, HostName, Signature};
pub use pragmas::Submission;
pub use warnings::warnings;

use crate::ast::{Binder, Core, NodeId, Order};
use crate::desugar::{
    self, Depth, Desugared, Dialect, Ending, Globals, Item, SubmittedValue, is_definition,
};
use crate::diagnostic::{Diagnostic, Refusal};
use crate::language::pragma::{EXCLUSION, Pragma};
use crate::reader::{Forms, Reader, Syntax, SyntaxId};
use crate::source::{Source, Span};
use crate::types::usage::Usage;
use crate::types::{Claim, Environment, Inference, unreached_clauses_without_types};
use loaded_files::LoadedFiles;
use restrictions::Restrictions;
use std::ops::Range;
use std::sync::Arc;
use warnings::{Denial, Warnings};

/// What a macro knows about the Rust type of a splice.
pub struct SpliceType {
    pub span: Span,
    pub claim: Option<Claim>,
}

/// A program that may run.
pub struct Checked {
    pub core: Core,
    pub inferred_type: Option<String>,
    pub exports: Vec<Binder>,
    pub forks: Vec<NodeId>,
    pub usage: Usage,
    /// The function and the place of each `(f)`.
    pub bare_calls: Vec<(NodeId, Span)>,
    /// What the reader, the desugarer and the checker have to warn of.
    pub doubts: Vec<Diagnostic>,
    /// The warnings that only `#![deny(all_warnings)]` refuses. Every new kind goes here.
    pub later_doubts: Vec<Diagnostic>,
    /// The operands that are printed or compared, though their types are functions.
    pub functions_as_data: Vec<NodeId>,
    /// The names that a submission should have defined. Their uses are `Unbound`.
    pub missing: Vec<Arc<str>>,
    /// The mistakes in an untyped submission. A run that reaches one ends in Lookup-Miss at its place.
    pub slips: Vec<Diagnostic>,
    pub submitted_values: Vec<SubmittedValue>,
}

/// One program on its way through the front end.
#[derive(Default)]
pub struct Front {
    pub reader: Reader,
    pub splices: Vec<SpliceType>,
    /// The signature of each [`Item::RustFunction`], by its name.
    pub signatures: Vec<(String, Claim)>,
    /// Without one, no file can be included.
    pub loader: Option<Loader>,
    pub submission: Submission,
    /// The submission's definitions that are to be left out, since a run has shown that they fail.
    pub failing_definitions: Vec<Span>,
    /// Those of the reader's sources that are the submission's.
    submitted_sources: Range<usize>,
    restrictions: Restrictions,
    /// Those of the submission that change how its tests run.
    adopted_pragmas: Vec<Pragma>,
    /// The names of the files that `#![provide]` has read.
    provided_files: Vec<Arc<str>>,
    /// Each `#![include]` whose definitions a submission can see.
    includes_before_submission: Vec<Span>,
    loaded_files: LoadedFiles,
    /// Each pragma in force, and where it is written unless it was given from outside.
    pragmas: Vec<(Pragma, Option<Span>)>,
    pub items: Vec<Item>,
}

/// Checks a whole program given as text.
pub fn check_text(source: Source, pragmas: &[Pragma]) -> Result<Checked, Refusal> {
    Front::with_pragmas(pragmas).text(source)
}

impl Front {
    /// Checks a whole program.
    pub fn text(mut self, source: Source) -> Result<Checked, Refusal> {
        let forms = self.reader.read_text(source);
        self.program(&forms)
    }

    /// Checks a program, or a file that has only definitions.
    pub fn file(mut self, source: Source) -> Result<Checked, Refusal> {
        let forms = self.reader.read_text(source);
        let ending = self.ending_of_file(&forms);
        self.check(ending)
    }

    fn ending_of_file(&mut self, forms: &Forms) -> Ending {
        if !forms.items.last().is_some_and(|&last| is_definition(&self.reader.tree, last)) {
            return self.whole_program(forms);
        }
        let body = self.read_pragmas(&forms.items);
        Ending::Exports(self.read_definitions(body), forms.origin)
    }

    pub fn with_pragmas(pragmas: &[Pragma]) -> Self {
        let mut front = Self::default();
        pragmas.iter().for_each(|&pragma| front.assume(pragma));
        front
    }

    /// Puts a pragma in force that the source does not state.
    pub fn assume(&mut self, pragma: Pragma) {
        self.pragmas.push((pragma, None));
    }

    /// `pragma* definition* expr`.
    pub fn program(mut self, forms: &Forms) -> Result<Checked, Refusal> {
        let ending = self.whole_program(forms);
        self.check(ending)
    }

    pub fn whole_program(&mut self, forms: &Forms) -> Ending {
        let body = self.read_pragmas(&forms.items);
        if let Some(expression) = self.read_definitions(body) {
            return Ending::Expression(expression);
        }
        let place = body.last().map_or(forms.origin, |&last| self.reader.tree.span(last));
        if !self.reader.is_broken() {
            let help = if body.is_empty() {
                "write one, such as `(+ 1 2)`"
            } else {
                "end it with the expression to evaluate, after the definitions"
            };
            self.reader
                .mistakes
                .push(Diagnostic::new(place, "the program has no expression").help(help));
        }
        Ending::Missing(place)
    }

    /// Adds the definitions at the start of `forms`, and gives the expression after them.
    pub fn read_definitions(&mut self, forms: &[SyntaxId]) -> Option<SyntaxId> {
        let (tree, mut expressions) = (&self.reader.tree, Vec::new());
        for (index, &form) in forms.iter().enumerate() {
            let is_last = index + 1 == forms.len();
            match Item::definition(tree, form, is_last) {
                Some(definition) => self.items.push(definition),
                None if matches!(tree.get(form), Syntax::Pragma(_)) => {
                    self.items.push(Item::Fork(vec![form]))
                }
                None => expressions.push((form, forms.get(index + 1).copied())),
            }
        }
        let mut valid = expressions.iter().filter(|(form, _)| !tree.is_invalid(*form));
        let Some(&(first, Some(next))) = valid.next() else {
            return expressions.last().map(|expression| expression.0);
        };
        let span = tree.span(next);
        if matches!(tree.get(next), Syntax::Invalid | Syntax::Spoiled(_) | Syntax::Pragma(_)) {
            return Some(first);
        }
        let loose: Vec<_> = expressions.iter().map(|&(form, _)| form).collect();
        let is_call = tree.symbol(first).is_some() || tree.is_infix(&loose);
        let mistake = if is_definition(tree, next) {
            Diagnostic::new(span, "a definition comes after the program's expression")
                .related(tree.span(first), "the expression is here")
                .help("definitions go first, and the one expression last")
        } else if is_call && !tree.is_damaged(tree.span(first)) {
            Diagnostic::new(span, "more than one expression")
                .help(format!("a call needs parentheses: `{}`", tree.quote_as_call(&loose)))
        } else {
            Diagnostic::new(span, "more than one expression")
                .related(tree.span(first), "the first ends here")
                .help("a program is one expression: check the parentheses, or run several in turn with `(begin a b)`")
        };
        self.reader.mistakes.push(mistake);
        // A lone word is part of the same mistake. Whole forms may have their own.
        let mut forms: Vec<_> = expressions
            .iter()
            .map(|expression| expression.0)
            .filter(|&form| tree.symbol(form).is_none())
            .collect();
        let last = forms.pop().unwrap_or(first);
        self.items.extend((!forms.is_empty()).then_some(Item::Fork(forms)));
        Some(last)
    }

    pub fn has(&self, pragma: Pragma) -> bool {
        self.pragmas.iter().any(|&(given, _)| given == pragma)
    }

    fn is_submitted(&self, place: Span) -> bool {
        self.submitted_sources.contains(&(place.source.0 as usize))
    }

    fn denial(&self) -> Denial {
        if self.has(Pragma::DenyAllWarnings) {
            Denial::All
        } else if self.has(Pragma::DenyWarnings) {
            Denial::FixedSet
        } else {
            Denial::Nothing
        }
    }

    /// Each pragma that the source itself states.
    pub fn written_pragmas(&self) -> Vec<(Pragma, Span)> {
        self.pragmas.iter().filter_map(|&(pragma, span)| Some((pragma, span?))).collect()
    }

    /// Desugars [`Self::items`] and `ending`, and infers types if the program asks for it.
    pub fn check(self, ending: Ending) -> Result<Checked, Refusal> {
        let mut types = Environment::default();
        let (checked, inference) = self.check_among(ending, &(), &mut types)?;
        let Some(inference) = inference else { return Ok(checked) };
        Ok(Checked {
            inferred_type: Some(types.print(&inference)),
            usage: inference.usage,
            ..checked
        })
    }

    /// As [`Self::check`], among the definitions of an interpreter. A refusal leaves `types`
    /// as they were.
    pub fn check_among(
        mut self,
        ending: Ending,
        globals: &dyn Globals,
        types: &mut Environment,
    ) -> Result<(Checked, Option<Inference>), Refusal> {
        if self.reader.is_broken() {
            return Err(self.take_refusal());
        }
        let (program, inference) = self.examine(ending, globals, types, Depth::Verdict);
        let denial = self.denial();
        let claims = self
            .splices
            .iter()
            .map(|splice| splice.claim.as_ref().map(|claim| claim.parameters.len()));
        let spliced: Vec<_> = self.reader.tree.splices.iter().cloned().zip(claims).collect();
        let mut checked = self.finish(program, inference.as_ref());
        if denial != Denial::Nothing {
            let parameters = |name: &str| match spliced.iter().find(|(splice, _)| &**splice == name)
            {
                Some(&(_, parameters)) => parameters,
                None => globals.parameters(name),
            };
            checked = checked.and_then(|checked| {
                warnings::deny(Warnings::of(&checked, parameters).take_denied(denial), checked)
            });
        }
        if let (Err(_), Some(inference)) = (&checked, &inference) {
            types.undo(inference);
        }
        Ok((checked?, inference))
    }

    /// Checks a term of the pure λ-calculus.
    pub fn pure_term(mut self, forms: &Forms) -> Result<Core, Refusal> {
        let ending = self.whole_program(forms);
        if self.reader.is_broken() {
            return Err(self.take_refusal());
        }
        let program = self.desugar(Dialect::Pure, &(), ending, Depth::Verdict);
        Ok(self.finish(program, None)?.core)
    }

    /// Desugars, and infers the types of a typed program, whatever mistakes there are.
    fn examine(
        &mut self,
        ending: Ending,
        globals: &dyn Globals,
        types: &mut Environment,
        depth: Depth,
    ) -> (Desugared, Option<Inference>) {
        let order = if self.has(Pragma::NormalOrder) { Order::Normal } else { Order::Eager };
        let dialect = Dialect::Full { order, allow_unbound: self.has(Pragma::AllowUnbound) };
        // With a part of the text unread, any further mistake may only follow from that.
        let certain_mistakes = self.reader.is_broken().then(|| self.reader.mistakes.clone());
        self.leave_out_failing_definitions();
        let mut program = self.desugar(dialect, globals, ending, depth);
        if let Some(excused) = self.leave_out_faulty_definitions() {
            program = self.desugar(dialect, globals, ending, depth);
            program.slips.splice(..0, excused);
        }
        self.restrict_recursion(&mut program);
        let inference = self.has(Pragma::Typed).then(|| self.infer(&program, types));
        if let Some(mistakes) = certain_mistakes {
            self.reader.mistakes = mistakes;
        }
        (program, inference)
    }

    fn desugar(
        &mut self,
        dialect: Dialect,
        globals: &dyn Globals,
        ending: Ending,
        depth: Depth,
    ) -> Desugared {
        let Reader { tree, sources, mistakes, .. } = &mut self.reader;
        let input = desugar::Input { tree, sources, items: &self.items, ending };
        desugar::desugar(input, dialect, globals, depth, mistakes)
    }

    fn infer(&mut self, program: &Desugared, types: &mut Environment) -> Inference {
        let (core, mistakes) = (&program.core, &mut self.reader.mistakes);
        if self.pragmas.iter().any(|stated| stated.0 == Pragma::AllowUnbound) {
            let mut places = self
                .pragmas
                .iter()
                .filter(|stated| matches!(stated.0, Pragma::Typed | Pragma::AllowUnbound))
                .filter_map(|stated| stated.1);
            let mut mistake =
                Diagnostic::new(places.next_back().unwrap_or(core.span(core.root)), EXCLUSION);
            if let Some(other) = places.next() {
                mistake = mistake.related(other, "the other one is here");
            }
            mistakes.push(mistake.help("an unbound name has no type; remove one of the two"));
        }
        let mut claims = Vec::new();
        for (splice, binder) in self.splices.iter().zip(Binder(0).onwards()) {
            if let Some(claim) = &splice.claim {
                claims.push((binder, claim.clone()));
            } else {
                let mistake = Diagnostic::new(
                    splice.span,
                    "the type of this splice is not known, and `#![typed]` needs it",
                );
                mistakes.push(
                    mistake.help("state it, as in `{limit: i64}` or `{gcd: fn(i64, i64) -> i64}`"),
                );
            }
        }
        claims.extend(self.signature_claims(program));
        types.check(program, &claims, &mut self.reader.mistakes)
    }

    fn signature_claims(&self, program: &Desugared) -> Vec<(Binder, Claim)> {
        let exports: std::collections::HashMap<_, _> =
            program.exports.iter().map(|&binder| (program.core.name(binder), binder)).collect();
        self.signatures
            .iter()
            .filter_map(|(name, claim)| Some((*exports.get(&**name)?, claim.clone())))
            .collect()
    }

    fn finish(
        mut self,
        program: Desugared,
        inference: Option<&Inference>,
    ) -> Result<Checked, Refusal> {
        if !self.reader.mistakes.is_empty() {
            return Err(self.take_refusal());
        }
        let mut checked = self.checked(program, inference);
        checked.core.sources = self.reader.sources;
        Ok(checked)
    }

    /// Its core has no sources yet.
    fn checked(&self, program: Desugared, inference: Option<&Inference>) -> Checked {
        let mut doubts = self.reader.indexing_warnings();
        doubts.extend(program.warnings);
        doubts.extend(inference.iter().flat_map(|inference| inference.incomplete_matches.clone()));
        let mut later_doubts = program.later_warnings;
        later_doubts.extend(self.reader.semicolon_warnings());
        later_doubts.extend(match inference {
            Some(inference) => inference.later_warnings.clone(),
            None => unreached_clauses_without_types(&program.core),
        });
        let Desugared {
            core, exports, forks, bare_calls, missing, slips, submitted_values, ..
        } = program;
        Checked {
            core,
            inferred_type: None,
            exports,
            forks,
            usage: Usage::default(),
            bare_calls,
            functions_as_data: inference
                .map(|inference| inference.functions_as_data.clone())
                .unwrap_or_default(),
            doubts,
            later_doubts,
            missing,
            slips,
            submitted_values,
        }
    }

    fn take_refusal(&mut self) -> Refusal {
        self.reader.explain_indexings();
        self.reader.explain_semicolons();
        std::mem::take(&mut self.reader.mistakes)
            .into_refusal(std::mem::take(&mut self.reader.sources))
    }
}
