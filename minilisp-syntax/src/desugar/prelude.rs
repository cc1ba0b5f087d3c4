//! The prelude's definitions, read once and desugared into each program that uses them.

use crate::reader::{Reader, SyntaxId, Tree};
use crate::source::{Position, SourceId, Span};
use std::sync::LazyLock;

pub struct Prelude {
    pub tree: Tree,
    /// A definition uses only itself and those before it.
    pub definitions: Vec<SyntaxId>,
}

pub static PRELUDE: LazyLock<Prelude> = LazyLock::new(|| {
    let mut reader = Reader::default();
    let definitions = reader
        .read_as(include_str!("prelude.lisp"), Span::point(SourceId::PRELUDE, Position::START))
        .items;
    Prelude { tree: reader.tree, definitions }
});

impl Prelude {
    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.definitions.iter().filter_map(|&definition| {
            let (_, parts) = self.tree.form(definition)?;
            Some(self.tree.form(parts[0])?.0)
        })
    }

    pub fn find(&self, name: &str) -> Option<usize> {
        self.names().position(|defined| defined == name)
    }
}
