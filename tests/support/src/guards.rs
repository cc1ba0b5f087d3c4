//! A count of the handles that are alive.

use minilisp_core::{Handle, Program};
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
use std::sync::{Arc, LazyLock};

#[derive(Clone, Default)]
pub struct Guards(Arc<AtomicUsize>);

/// It uses MiniLisp as it dies.
pub struct Guard(Guards);

impl Guards {
    pub fn make(&self) -> Handle<Guard> {
        self.0.fetch_add(1, SeqCst);
        Handle::new(Guard(self.clone()))
    }

    pub fn alive(&self) -> usize {
        self.0.load(SeqCst)
    }
}

impl Drop for Guard {
    fn drop(&mut self) {
        static ONE: LazyLock<Program> = LazyLock::new(|| Program::parse("(length [1])").unwrap());
        self.0.0.fetch_sub(ONE.eval_as().unwrap(), SeqCst);
    }
}
