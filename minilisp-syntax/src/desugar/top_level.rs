//! What the names mean at the top of a program, while its plan is still being written.

use super::Task;
use crate::ast::Binder;
use crate::reader::Symbol;
use std::collections::HashMap;

/// It follows the plan, which holds a `Bind` for each top-level name, and an `Unbind` after each
/// name that is only a parameter.
#[derive(Default)]
pub(super) struct TopLevel {
    tasks_seen: usize,
    binders: HashMap<Symbol, Vec<Binder>>,
}

impl TopLevel {
    pub fn catch_up(&mut self, plan: &[Task]) {
        for task in &plan[self.tasks_seen..] {
            match *task {
                Task::Bind(symbol, binder) => self.binders.entry(symbol).or_default().push(binder),
                Task::Unbind(symbol) => _ = self.binders.entry(symbol).or_default().pop(),
                _ => {}
            }
        }
        self.tasks_seen = plan.len();
    }

    pub fn binder_of(&self, symbol: Symbol) -> Option<Binder> {
        self.binders.get(&symbol)?.last().copied()
    }

    pub fn visible_binders(&self) -> impl Iterator<Item = Binder> {
        self.binders.values().filter_map(|binders| binders.last().copied())
    }
}
