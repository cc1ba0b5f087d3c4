//! Which files have brought their definitions into a program, so that each comes in only once.

use crate::desugar::FileNumber;
use crate::source::Source;
use std::collections::{HashMap, HashSet};
use std::path::Path;
use std::sync::Arc;

#[derive(Default)]
pub(super) struct LoadedFiles {
    count: usize,
    /// The latest loading of each file.
    numbers: HashMap<Arc<Path>, FileNumber>,
    /// The files whose names an `only` has put out of sight.
    hidden: HashSet<Arc<Path>>,
}

impl LoadedFiles {
    /// Numbers a file whose definitions come next.
    pub fn add(&mut self, identity: Arc<Path>) -> FileNumber {
        let number = FileNumber(self.count);
        self.count += 1;
        self.numbers.insert(identity, number);
        number
    }

    /// A file has no number while its own includes are being read.
    pub fn number_of(&self, source: &Source) -> Option<FileNumber> {
        self.numbers.get(&source.identity()).copied()
    }

    pub fn hide(&mut self, sources: &[Source]) {
        self.hidden.extend(sources.iter().map(Source::identity));
    }

    /// Says whether the file was hidden.
    pub fn unhide(&mut self, source: &Source) -> bool {
        self.hidden.remove(&source.identity())
    }
}
