//! `#![include("file", only(a, b))]`: a scope around a file, from which only some names get out.

use super::patterns::{Closing, EXCUSED};
use super::{Desugarer, Task};
use crate::ast::Binder;
use crate::diagnostic::{Diagnostic, closest_of_few, excerpt};
use crate::reader::Symbol;
use crate::source::Span;
use std::sync::Arc;

/// The binder of a name that a submission should have defined.
pub(super) const MISSING: Binder = Binder(u32::MAX - 1);

#[derive(Clone)]
pub struct Selection {
    pub names: Vec<(Symbol, Span)>,
    pub file: Arc<str>,
    /// A name that the file lacks spoils only the tests that use it.
    pub may_be_missing: bool,
}

impl Desugarer<'_> {
    /// `inner` are the names that were bound in the scope, and `own` those of the file itself.
    pub(super) fn close_scope(
        &mut self,
        selection: &Selection,
        inner: Vec<Symbol>,
        own: &[Symbol],
        closing: &mut Closing,
    ) {
        let is_taken =
            |symbol| own.contains(&symbol) && selection.names.iter().any(|it| it.0 == symbol);
        for symbol in inner.into_iter().filter(|&it| !is_taken(it)) {
            self.tasks.push(Task::Unbind(symbol));
            closing.forget(symbol);
        }
        for &(symbol, span) in selection.names.iter().filter(|it| !own.contains(&it.0)) {
            let name = self.tree.spelling(symbol);
            self.bind(symbol, if selection.may_be_missing { MISSING } else { EXCUSED }, closing);
            if selection.may_be_missing {
                self.out.missing.push(name.clone());
                continue;
            }
            let near = closest_of_few(name, own.iter().map(|&it| &**self.tree.spelling(it)));
            let help = near.map_or(
                "`only` takes a name from the file itself, never from the prelude".to_owned(),
                |it| format!("it defines `{it}`"),
            );
            let message =
                format!("`{}` does not define `{}`", excerpt(&selection.file), excerpt(name));
            self.mistakes.push(Diagnostic::new(span, message).help(help));
        }
    }
}
