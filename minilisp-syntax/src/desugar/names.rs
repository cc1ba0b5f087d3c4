//! What a name means where it stands.

use super::prelude::PRELUDE;
use super::{CURSOR, Depth, Desugarer, Dialect};
use crate::ast::Binder;
use crate::ast::library::Function;
use crate::language::builtins::{Builtin, is_reserved};
use crate::reader::Symbol;
use crate::source::Span;

/// The binder of a name whose binding is malformed. Its uses draw no more errors.
pub(super) const EXCUSED: Binder = Binder(u32::MAX);
/// The binder of a name that a submission should have defined.
pub(super) const MISSING: Binder = Binder(u32::MAX - 1);
/// The binder that puts the earlier bindings of a name out of sight.
pub(super) const HIDDEN: Binder = Binder(u32::MAX - 2);

/// The binder of a library name that the tests take from a submission.
pub(super) const FORBIDDEN: Binder = Binder(u32::MAX - 3);
/// The binder of a name whose definition in a submission is left out for its mistake.
pub(super) const FAULTY: Binder = Binder(u32::MAX - 4);

pub(super) fn is_stand_in(binder: Binder) -> bool {
    binder >= FAULTY
}

pub(super) enum Meaning {
    Variable(Binder),
    Builtin(Builtin),
    Prelude(usize),
    Unbound,
}

impl Desugarer<'_> {
    /// What a name is bound to, unless that is a stand-in.
    fn binder_of(&self, symbol: Symbol) -> Option<Binder> {
        self.scope[symbol.0 as usize].last().copied().filter(|&binder| !is_stand_in(binder))
    }

    pub(super) fn note_mention(&mut self, symbol: Symbol, span: Span) {
        if self.out.depth != Depth::Verdict && !span.is_prelude() {
            self.out.details.mentions.extend(self.binder_of(symbol).map(|binder| (span, binder)));
        }
    }

    /// If this is the name that is being completed, notes what is in scope there.
    pub(super) fn is_cursor(&mut self, name: &str) -> bool {
        let is_cursor = self.out.depth == Depth::Completion && name == CURSOR;
        if is_cursor {
            self.out.details.scope_at_cursor = Some(
                self.tree.symbols().filter_map(|(symbol, _)| self.binder_of(symbol)).collect(),
            );
        }
        is_cursor
    }

    pub(super) fn meaning(&self, symbol: Symbol) -> Meaning {
        if let Some(&binder) = self.scope[symbol.0 as usize].last()
            && binder != HIDDEN
        {
            return Meaning::Variable(binder);
        }
        let name = self.tree.spelling(symbol);
        let is_plain_in_term = self.dialect == Dialect::Pure
            && !is_reserved(name)
            && name.starts_with(char::is_alphabetic);
        if is_plain_in_term || self.withheld.get(&symbol).is_some_and(|&reasons| reasons > 0) {
            Meaning::Unbound
        } else if let Some(builtin) = Builtin::named(name) {
            Meaning::Builtin(builtin)
        } else if let Some(definition) = PRELUDE.find(name) {
            Meaning::Prelude(definition)
        } else if std::ptr::eq(self.tree, &PRELUDE.tree)
            && let Some(function) = Function::for_prelude(name)
        {
            Meaning::Builtin(Builtin::Library(function))
        } else {
            Meaning::Unbound
        }
    }
}
