//! Notices that a file which an analysis has read, or has looked for, is no longer as it was.

use std::cell::RefCell;
use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::time::SystemTime;

/// Its clones share what they have seen.
#[derive(Clone, Default)]
pub struct SeenFiles(Rc<RefCell<HashMap<PathBuf, Option<Stamp>>>>);

#[derive(PartialEq)]
struct Stamp {
    length: u64,
    modified: Option<SystemTime>,
}

/// `None` for a file that is not there.
fn stamp_of(path: &Path) -> Option<Stamp> {
    let metadata = path.metadata().ok()?;
    Some(Stamp { length: metadata.len(), modified: metadata.modified().ok() })
}

impl SeenFiles {
    pub fn note(&self, path: &Path) {
        self.0.borrow_mut().entry(path.to_owned()).or_insert_with(|| stamp_of(path));
    }

    /// Whether any has changed since it was noted. If so, it forgets them all.
    pub fn take_change(&self) -> bool {
        let mut seen = self.0.borrow_mut();
        let has_changed = seen.iter().any(|(path, stamp)| stamp_of(path) != *stamp);
        if has_changed {
            seen.clear();
        }
        has_changed
    }
}
