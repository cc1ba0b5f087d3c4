//! Rust values that a program can only pass on.

use super::word::Word;
use super::{External, Header, Heap, Kind};
use minilisp_syntax::types::without_paths;
use std::any::Any;
use std::fmt;
use std::sync::Arc;

/// A handle of any type. It displays as `#<Db>`.
#[derive(Clone)]
pub struct AnyHandle {
    pub target: Arc<dyn Any + Send + Sync>,
    pub type_name: &'static str,
}

impl fmt::Display for AnyHandle {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "#<{}>", without_paths(self.type_name))
    }
}

impl Heap {
    pub fn new_handle(&mut self, handle: AnyHandle) -> Word {
        self.handles_made += 1;
        let index = self.own(External::Handle(handle));
        self.object_of([Header::new(Kind::Handle, 1, 0).word(), index])
    }

    #[inline]
    pub fn as_handle(&self, word: Word) -> Option<&AnyHandle> {
        if !self.is(word, Kind::Handle) {
            return None;
        }
        match &self.externals[self.field(word, 0).bits() as usize] {
            External::Handle(handle) => Some(handle),
            _ => None,
        }
    }

    pub fn has_handles(&self) -> bool {
        self.externals.iter().any(|external| matches!(external, External::Handle(_)))
    }
}
