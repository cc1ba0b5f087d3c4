//! Chooses the names that a term is printed with: the source's own, except where one would
//! capture another.

use crate::ast::is_made_up;
use std::collections::{HashMap, HashSet};
use std::sync::Arc;

/// The names of a term, in the order of its text.
pub enum Event {
    /// These binders come into scope together.
    Enter(std::ops::Range<usize>),
    /// The latest `Enter` ends.
    Leave,
    Bound(usize),
    /// A name that must keep its meaning from outside.
    Free(Arc<str>),
}

/// A name for each binder. One that ends in `'`, which cannot be read, always gets a new one.
pub fn choose(wanted: &[Arc<str>], events: &[Event]) -> Vec<Arc<str>> {
    let (mut ends, mut open) = (vec![0; events.len()], Vec::new());
    let (mut bound_uses, mut free_uses) =
        (vec![Vec::new(); wanted.len()], HashMap::<&str, Vec<_>>::new());
    for (at, event) in events.iter().enumerate() {
        match event {
            Event::Enter(_) => open.push(at),
            Event::Leave => ends[open.pop().unwrap_or_default()] = at,
            Event::Bound(binder) => bound_uses[*binder].push(at),
            Event::Free(name) => free_uses.entry(name).or_default().push(at),
        }
    }
    let mut fresh = Fresh {
        taken: wanted.iter().map(|name| &**name).chain(free_uses.keys().copied()).collect(),
        counts: HashMap::new(),
    };
    let (mut chosen, mut visible, mut scopes) =
        (wanted.to_vec(), HashMap::<&str, Vec<usize>>::new(), Vec::new());
    for (at, event) in events.iter().enumerate() {
        match event {
            Event::Enter(binders) => {
                for binder in binders.clone() {
                    let same_name = visible.entry(&wanted[binder]).or_default();
                    // Only the innermost can be used in here: it would have captured the others.
                    let uses = same_name
                        .last()
                        .map(|&outer| &bound_uses[outer])
                        .or(free_uses.get(&*wanted[binder]));
                    let captures = uses
                        .and_then(|uses| uses.get(uses.partition_point(|&used| used < at)))
                        .is_some_and(|&used| used < ends[at]);
                    if captures || is_made_up(&wanted[binder]) {
                        chosen[binder] = fresh.name(&wanted[binder]);
                    } else {
                        same_name.push(binder);
                    }
                }
                scopes.push(binders.clone());
            }
            Event::Leave => {
                for binder in scopes.pop().unwrap_or_default() {
                    visible
                        .entry(&wanted[binder])
                        .or_default()
                        .pop_if(|innermost| *innermost == binder);
                }
            }
            Event::Bound(_) | Event::Free(_) => {}
        }
    }
    chosen
}

struct Fresh<'a> {
    taken: HashSet<&'a str>,
    counts: HashMap<&'a str, usize>,
}

impl<'a> Fresh<'a> {
    fn name(&mut self, like: &'a str) -> Arc<str> {
        let stem = like.trim_end_matches(|c: char| c.is_ascii_digit() || c == '\'');
        let count = self.counts.entry(stem).or_default();
        loop {
            *count += 1;
            let name = format!("{stem}{count}");
            if !self.taken.contains(&*name) && !crate::language::builtins::is_reserved(&name) {
                return name.into();
            }
        }
    }
}
