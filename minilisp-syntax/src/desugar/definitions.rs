//! The top of a program: definitions, then what they lead up to.

use super::advice::{Reach, resembles_define};
use super::bindings::{Binding, Bound, no_parameters};
use super::generators::RandomTest;
use super::includes::{IncludedFiles, Inclusion};
use super::names::is_stand_in;
use super::patterns::Closing;
use super::scopes::{FileScopes, Selection};
use super::top_level::TopLevel;
use super::{Build, Desugarer, Dialect, Task};
use crate::ast::Node;
use crate::diagnostic::{Diagnostic, excerpt};
use crate::language::builtins::Special;
use crate::reader::{Syntax, SyntaxId, Tree};
use crate::source::Span;
use std::collections::HashMap;
use std::path::Path;
use std::sync::Arc;

#[derive(Clone)]
pub enum Item {
    Definition(SyntaxId),
    /// A submission's definition that is left out, and the place of its mistake.
    Faulty(SyntaxId, Span),
    /// A definition made from a Rust signature, which may have no parameters.
    RustFunction(SyntaxId),
    /// Keeps the definitions on either side of it in separate groups.
    Boundary,
    /// Expressions that see the definitions above. They become a tuple whose last part is the
    /// rest of the program, from which one path is chosen before it runs.
    Fork(Vec<SyntaxId>),
    /// A fork of the test's two sides and its generators.
    RandomFork(RandomTest),
    /// A fork of two terms of the pure λ-calculus, in which names may be free.
    TermFork([SyntaxId; 2]),
    /// A fork without expressions, where a run can stop after the definitions above.
    Checkpoint(Span),
    /// The definitions above are those that the tests provide to every submission.
    EndOfProvided,
    /// Starts the own definitions of an included file, after those of the files that it includes.
    EnterFile {
        identity: Arc<Path>,
        includes: Vec<Inclusion>,
    },
    LeaveFile,
    /// Starts a file from which only the selected names get out.
    OpenScope(Selection),
    /// Ends it. The file's `own` definitions are so many items, before the boundary that comes
    /// before this.
    CloseScope {
        own: usize,
    },
}

#[derive(Clone, Copy)]
pub enum Ending {
    Expression(SyntaxId),
    /// A tuple of the expression's value, or `()`, and the value of every defined name.
    Exports(Option<SyntaxId>, Span),
    /// The program is already refused, but its definitions may have more mistakes.
    Missing(Span),
}

pub fn is_definition(tree: &Tree, id: SyntaxId) -> bool {
    matches!(tree.form(id), Some(("define", _)))
}

impl Item {
    /// Whether it is the definition of this one name.
    pub fn defines(&self, tree: &Tree, name: &str) -> bool {
        let Self::Definition(id) = *self else { return false };
        let Some((_, &[target, ..])) = tree.form(id) else { return false };
        tree.word(target).or(tree.form(target).map(|(function, _)| function)) == Some(name)
    }

    /// A top-level form that is a definition, or is meant as one: `(defun ...)` before the end.
    pub fn definition(tree: &Tree, id: SyntaxId, is_last: bool) -> Option<Self> {
        let misspelt = !is_last && tree.form(id).is_some_and(|(head, _)| resembles_define(head));
        (misspelt || is_definition(tree, id)).then_some(Self::Definition(id))
    }
}

impl<'a> Desugarer<'a> {
    pub(super) fn program(&mut self, items: &[Item], ending: Ending) {
        self.definitions(items, ending, None);
    }

    pub(super) fn body_with_definitions(&mut self, index: usize) {
        let forms = std::mem::take(&mut self.bodies[index]);
        let Some((&result, definitions)) = forms.split_last() else { return };
        let items: Vec<_> = definitions.iter().copied().map(Item::Definition).collect();
        self.definitions(&items, Ending::Expression(result), Some(self.tree.span_of_all(&forms)));
    }

    /// `body` is the place of them all, unless they are the program's own.
    fn definitions(&mut self, items: &[Item], ending: Ending, body: Option<Span>) {
        let mut closing = Closing::default();
        let (mut functions, mut scopes) = (Vec::new(), FileScopes::default());
        let mut files = IncludedFiles::default();
        let mut bindings = Vec::new();
        for item in items {
            bindings.push(match item {
                Item::Definition(id) => self.definition(*id, false),
                Item::RustFunction(id) => self.definition(*id, true),
                Item::Faulty(id, _) => {
                    let known = std::mem::take(self.mistakes);
                    let binding = self.definition(*id, false);
                    *self.mistakes = known;
                    binding
                }
                _ => None,
            });
        }
        for binding in
            bindings.iter().flatten().filter(|binding| self.tree.is_damaged(binding.span))
        {
            self.damaged_definitions.extend(self.names_in(binding.pattern));
        }
        for (index, (item, &binding)) in items.iter().zip(&bindings).enumerate() {
            // Each file has its own definitions.
            if index == 0 || matches!(items[index - 1], Item::Boundary) {
                let count = items[index..]
                    .iter()
                    .take_while(|item| !matches!(item, Item::Boundary))
                    .count();
                self.warn_of_hiding(&bindings[index..][..count]);
                for binding in bindings[index..][..count].iter().flatten() {
                    self.tasks.extend(
                        self.later_builtins(binding.pattern).into_iter().map(Task::Withhold),
                    );
                }
            }
            let restored =
                binding.map(|binding| self.later_builtins(binding.pattern)).unwrap_or_default();
            let restored = restored.into_iter().map(Task::Restore);
            if let Some(binding) = &binding {
                match body {
                    Some(body) => self.declare(binding, body, Reach::InnerDefinition),
                    None => self.declare(binding, binding.span, Reach::Definition),
                }
                let names = self.names_in(binding.pattern);
                self.refuse_hiding(&scopes, &names, self.tree.span(binding.pattern));
                files.define(&names, self.tree.span(binding.pattern));
                if self.is_function(binding)
                    && self.tree.word(binding.pattern).is_some_and(|name| name != "_")
                {
                    self.tasks.extend(restored);
                    if let Item::Faulty(_, place) = *item {
                        // Its neighbours still see one another, and not an earlier one of its name.
                        let name = self.tree.symbol(binding.pattern);
                        functions
                            .retain(|other: &Binding<'_>| self.tree.symbol(other.pattern) != name);
                        self.bind_faulty(binding, place, &mut closing);
                    } else {
                        functions.push(*binding);
                    }
                    continue;
                }
            }
            self.open_functions(&std::mem::take(&mut functions), &mut closing);
            self.tasks.extend(restored);
            match (binding, item) {
                (Some(binding), Item::Faulty(_, place)) => {
                    self.bind_faulty(&binding, *place, &mut closing)
                }
                (Some(binding), _) => {
                    self.open_let(&[binding], None, binding.span, &mut closing);
                    if scopes.tolerate_slips() {
                        closing.push(Task::MarkRest(binding.span));
                    }
                }
                (None, _) => {}
            }
            match item {
                Item::Definition(_) | Item::Faulty(..) | Item::RustFunction(_) | Item::Boundary => {
                }
                Item::Fork(expressions) => {
                    self.each(expressions);
                    closing
                        .then(Build::Fork(expressions.len() + 1), self.tree.span(expressions[0]));
                }
                Item::RandomFork(test) => {
                    self.random_test(test);
                    closing.then(Build::Fork(4), self.tree.span(test.sides[0]));
                }
                Item::TermFork(terms) => {
                    self.tasks.push(Task::UseDialect(Dialect::Pure));
                    self.each(terms);
                    self.tasks.push(Task::UseDialect(self.dialect));
                    closing.then(Build::Fork(3), self.tree.span(terms[0]));
                }
                Item::Checkpoint(span) => closing.then(Build::Fork(1), *span),
                Item::EndOfProvided => scopes.end_provided(&closing),
                Item::EnterFile { identity, includes } => {
                    self.enter_file(identity, includes, &mut files, &mut closing)
                }
                Item::LeaveFile => self.leave_file(&mut files, &scopes, &mut closing),
                Item::OpenScope(selection) => self.open_scope(selection, &mut scopes, &mut closing),
                Item::CloseScope { own } => {
                    let own = bindings[index - 1 - own..index].iter().flatten();
                    let own = own.flat_map(|binding| self.names_in(binding.pattern)).collect();
                    self.close_scope(own, &mut scopes, &mut closing);
                }
            }
        }
        self.open_functions(&functions, &mut closing);
        match ending {
            Ending::Expression(id) => self.each(&[id]),
            Ending::Exports(expression, span) => self.exports(expression, span),
            Ending::Missing(span) => self.stand_in(span),
        }
        self.close(closing);
    }

    fn warn_of_hiding(&mut self, bindings: &[Option<Binding<'_>>]) {
        let mut defined = HashMap::new();
        for binding in bindings.iter().flatten() {
            let place = self.tree.span(binding.pattern);
            for symbol in self.names_in(binding.pattern) {
                let name = self.tree.spelling(symbol);
                if let Some(earlier) = defined.insert(symbol, place).filter(|_| &**name != "_") {
                    let name = excerpt(name);
                    let warning = Diagnostic::new(
                        place,
                        format!("this definition hides an earlier `{name}`"),
                    )
                    .related(
                        earlier,
                        format!("what stands between the two still means this `{name}`"),
                    );
                    self.out
                        .warnings
                        .push(warning.help("remove one of them, or give it another name"));
                }
            }
        }
    }

    /// Neighbouring definitions of functions are one `letrec`.
    fn open_functions(&mut self, functions: &[Binding<'_>], closing: &mut Closing) {
        let (Some(first), Some(last)) = (functions.first(), functions.last()) else { return };
        for (function, binder) in functions.iter().zip(self.next_binder().onwards()) {
            if matches!(function.value, Bound::Function { parameters: [], .. }) {
                self.parameterless.insert(binder);
            }
        }
        self.open_letrec(functions, first.span.to(last.span), closing);
    }

    fn exports(&mut self, expression: Option<SyntaxId>, span: Span) {
        let mut top_level = TopLevel::default();
        top_level.catch_up(&self.tasks);
        let mut exports: Vec<_> = top_level.visible_binders().collect();
        exports.retain(|&binder| !is_stand_in(binder));
        exports.sort_unstable();
        match expression {
            Some(id) => self.each(&[id]),
            None => self.then(Build::Tuple(0), span),
        }
        exports.iter().for_each(|&binder| self.leaf(Node::Var(binder), span));
        self.then(Build::Tuple(exports.len() + 1), span);
        self.out.exports = exports;
    }

    pub(super) fn value_of_definition(&mut self, id: SyntaxId) {
        let binding =
            self.definition(id, false).expect("the prelude's definitions are well formed");
        self.bound_value(&binding);
    }

    fn definition(&mut self, id: SyntaxId, may_lack_parameters: bool) -> Option<Binding<'a>> {
        let (tree, span) = (self.tree, self.tree.span(id));
        let (&keyword, parts) = tree.spaced_items(id)?.split_first()?;
        if let Some(Syntax::Spoiled(pattern)) = parts.first().map(|&target| tree.get(target)) {
            return Some(Binding { pattern, value: Bound::Missing, span });
        }
        let header = parts.first().and_then(|&target| tree.spaced_items(target)?.split_first());
        let pattern = header.map(|(name, _)| name).or(parts.first()).copied();
        let usage = format!("write {}", Special::Define.usage());
        let binding = |value| pattern.map(|pattern| Binding { pattern, value, span });
        let mistake = match (header, parts) {
            _ if !is_definition(tree, id) => Diagnostic::new(
                tree.span(keyword),
                format!("a definition starts with `define`, not `{}`", tree.quote(&[keyword])),
            )
            .help(usage),
            (Some((&name, _)), _)
                if tree.word(name) == Some("_") || matches!(tree.get(name), Syntax::Group(_)) =>
            {
                Diagnostic::new(tree.span(name), "a defined function needs a name").help(usage)
            }
            (Some((&name, [])), _) if !may_lack_parameters => {
                let name = tree.quote(&[name]);
                no_parameters(tree.span(parts[0])).help(format!(
                    "write `(define ({name} _) body)`, or `(define {name} value)` for a constant"
                ))
            }
            (Some((_, parameters)), _) => {
                return binding(Bound::Function { parameters, body: &parts[1..] });
            }
            (None, &[_, value]) => return binding(Bound::Expression(value)),
            (None, _) => Diagnostic::new(span, "`define` takes a name and one value").help(usage),
        };
        self.malformed(parts, mistake);
        binding(Bound::Missing)
    }
}
