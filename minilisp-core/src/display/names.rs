//! Keeps `⟨f⟩` from standing for two functions in one configuration.

use crate::heap::word::Word;
use minilisp_syntax::ast::NodeId;
use minilisp_syntax::collections::{IndexedMap, IndexedSet};

/// What tells a function from the others of its name.
#[derive(Clone, Copy, PartialEq)]
pub enum Identity {
    BuiltIn,
    Closure { lambda: NodeId, environment: Option<Word> },
}

#[derive(Default)]
pub struct FunctionNames<'a> {
    written: IndexedMap<&'a str, Identity>,
    ambiguous: IndexedSet<&'a str>,
}

impl<'a> FunctionNames<'a> {
    /// Notes that a function has been written as its name.
    pub fn note(&mut self, name: &'a str, function: Identity) {
        if *self.written.entry(name).or_insert(function) != function {
            self.ambiguous.insert(name);
        }
    }

    pub fn is_ambiguous(&self, name: &str) -> bool {
        self.ambiguous.contains(name)
    }

    pub fn ambiguous_count(&self) -> usize {
        self.ambiguous.len()
    }
}
