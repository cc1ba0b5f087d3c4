//! A scope around a file, from which only some names get out: `#![include("file", only(a, b))]`,
//! and a submission.

use super::names::{EXCUSED, FORBIDDEN, HIDDEN, MISSING};
use super::patterns::Closing;
use super::{Build, Desugarer, Task};
use crate::diagnostic::{Diagnostic, closest_of_few, excerpt};
use crate::language::builtins::Special;
use crate::reader::Symbol;
use crate::source::Span;
use std::sync::Arc;

#[derive(Clone)]
pub struct Selection {
    pub names: Vec<(Symbol, Span)>,
    pub file: Arc<str>,
    pub origin: Origin,
    /// The built-in names that the file may not use.
    pub forbidden: Vec<Symbol>,
    pub tolerates_slips: bool,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Origin {
    /// The file itself must define each name.
    Include,
    /// So may the files that it includes, and a name that none does spoils only the tests that use it.
    Submission,
}

/// The places are lengths of the program's [`Closing`].
#[derive(Default)]
pub(super) struct FileScopes {
    open: Vec<OpenScope>,
    end_of_provided: usize,
    /// Once the submission is read, the names that come from it.
    submitted: Vec<(Symbol, Span)>,
}

struct OpenScope {
    selection: Selection,
    start: usize,
    /// After the names that it hides.
    first_own: usize,
}

impl FileScopes {
    pub fn end_provided(&mut self, closing: &Closing) {
        self.end_of_provided = closing.len();
    }

    pub fn tolerate_slips(&self) -> bool {
        self.open.iter().any(|scope| scope.selection.tolerates_slips)
    }

    /// Whether a name that is defined here is included in the program. A submission's names are not.
    pub fn lets_out(&self, symbol: Symbol) -> bool {
        self.open.iter().all(|OpenScope { selection, .. }| {
            selection.origin == Origin::Include && selection.has(symbol)
        })
    }
}

impl Selection {
    fn has(&self, symbol: Symbol) -> bool {
        self.names.iter().any(|&(name, _)| name == symbol)
    }
}

impl Desugarer<'_> {
    pub(super) fn open_scope(
        &mut self,
        selection: &Selection,
        scopes: &mut FileScopes,
        closing: &mut Closing,
    ) {
        let start = closing.len();
        if selection.origin == Origin::Submission {
            // Files that define a submitted name are the model solution, and all of that is hidden.
            let mut hidden: Vec<_> = closing.bound_since(scopes.end_of_provided).collect();
            if !hidden.iter().any(|&symbol| selection.has(symbol)) {
                hidden.clear();
            }
            hidden.extend(closing.bound().filter(|&symbol| selection.has(symbol)));
            hidden.into_iter().for_each(|symbol| self.bind(symbol, HIDDEN, closing));
            // What the tests provide under such a name is theirs to give.
            let provided: Vec<_> = closing
                .bound()
                .take(closing.bound().count() - closing.bound_since(scopes.end_of_provided).count())
                .collect();
            let forbidden = selection
                .forbidden
                .iter()
                .filter(|&&symbol| selection.has(symbol) || !provided.contains(&symbol));
            forbidden.for_each(|&symbol| self.bind(symbol, FORBIDDEN, closing));
            self.tasks.push(Task::TolerateSlips(selection.tolerates_slips));
        }
        scopes.open.push(OpenScope {
            selection: selection.clone(),
            start,
            first_own: closing.len(),
        });
    }

    /// `own` are the names that the file itself defines.
    pub(super) fn close_scope(
        &mut self,
        mut own: Vec<Symbol>,
        scopes: &mut FileScopes,
        closing: &mut Closing,
    ) {
        let Some(OpenScope { selection, start, first_own }) = scopes.open.pop() else { return };
        if selection.origin == Origin::Submission {
            own = closing.bound_since(first_own).collect();
            self.tasks.push(Task::TolerateSlips(false));
        }
        let is_taken = |symbol| own.contains(&symbol) && selection.has(symbol);
        let inner: Vec<_> =
            closing.bound_since(start).filter(|&symbol| !is_taken(symbol)).collect();
        for symbol in inner {
            self.tasks.push(Task::Unbind(symbol));
            closing.forget(symbol);
        }
        for &(symbol, span) in &selection.names {
            self.tasks.extend(own.contains(&symbol).then_some(Task::Mention(symbol, span)));
            let name = self.tree.spelling(symbol);
            match selection.origin {
                _ if own.contains(&symbol) => self.refuse_hiding(scopes, &[symbol], span),
                // The REPL may have loaded the submission before the tests.
                Origin::Submission if self.globals.defines(name) => {}
                Origin::Submission => {
                    self.bind(symbol, MISSING, closing);
                    self.out.missing.push(name.clone());
                }
                Origin::Include => {
                    self.bind(symbol, EXCUSED, closing);
                    self.not_in_file(name, span, &selection.file, &own);
                }
            }
        }
        if selection.origin == Origin::Submission {
            scopes.submitted = selection.names;
        }
    }

    /// For a name by itself, or for the whole of a special form.
    pub(super) fn forbidden(&mut self, symbol: Symbol, span: Span) {
        let name = self.tree.spelling(symbol);
        let special = Special::named(name);
        let mistake = match special {
            Some(_) => {
                Diagnostic::new(span, format!("the tests forbid `{name}`")).help("do without it")
            }
            None => Diagnostic::new(span, format!("the tests forbid the library's `{name}`"))
                .help("do without it, or define your own"),
        };
        if special == Some(Special::Lambda) {
            // A `letrec` may already count on a function here.
            let parameter = self.new_binder("_".into());
            self.refuse(mistake);
            self.then(Build::Lambda(parameter), span);
        } else {
            self.refuse(mistake);
        }
    }

    fn not_in_file(&mut self, name: &str, span: Span, file: &str, own: &[Symbol]) {
        let help =
            match closest_of_few(name, own.iter().map(|&symbol| &**self.tree.spelling(symbol))) {
                Some(near) => format!("it defines `{near}`"),
                None => {
                    "`only` takes a name from the file itself, never from the prelude".to_owned()
                }
            };
        let message = format!("`{}` does not define `{}`", excerpt(file), excerpt(name));
        self.mistakes.push(Diagnostic::new(span, message).help(help));
    }

    /// Reports names that the tests bind at `span`, if that would hide the submission's.
    pub(super) fn refuse_hiding(&mut self, scopes: &FileScopes, names: &[Symbol], span: Span) {
        if !scopes.open.is_empty() {
            return;
        }
        for &(symbol, submitted_at) in
            scopes.submitted.iter().filter(|(symbol, _)| names.contains(symbol))
        {
            let name = excerpt(self.tree.spelling(symbol));
            let mistake = Diagnostic::new(
                span,
                format!("this hides the submission's `{name}`, so the tests would not mark it"),
            )
            .related(submitted_at, format!("`{name}` must come from the submission"));
            self.mistakes.push(mistake.help(format!(
                "give it another name, such as `model-{name}`; `#![include(\"file.lisp\", only(a, b))]` takes just those names from a file"
            )));
        }
    }
}
