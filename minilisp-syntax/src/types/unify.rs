//! Unification without an occurs check, and generalisation by levels.

use super::store::{GENERIC, Kind, KnownParts, Level, Store, Type};
use crate::collections::IndexedMap;

/// The innermost pair of types that cannot be the same.
#[derive(Clone, Copy)]
pub struct Conflict {
    pub expected: Type,
    pub found: Type,
}

impl Store {
    /// Makes two types the same, or changes nothing.
    pub fn unify(&mut self, expected: Type, found: Type) -> Result<(), Conflict> {
        let (mark, mut pending) = (self.mark(), Vec::new());
        let mut next = Some((expected, found));
        while let Some((expected, found)) = next {
            let (expected, found) = (self.find(expected), self.find(found));
            if expected != found && !self.merge(expected, found, &mut pending) {
                self.roll_back(mark);
                return Err(Conflict { expected, found });
            }
            next = pending.pop();
        }
        Ok(())
    }

    /// Links before the children are compared, which is what ends the walk on a cycle.
    fn merge(&mut self, expected: Type, found: Type, pending: &mut Vec<(Type, Type)>) -> bool {
        let keep_expected = match (self.kind(expected), self.kind(found)) {
            (Kind::Int, Kind::Int) | (Kind::Bool, Kind::Bool) => return true,
            (_, Kind::Variable) => true,
            (Kind::Variable, _) => false,
            (Kind::Function(a, b), Kind::Function(c, d)) => {
                pending.extend([(b, d), (a, c)]);
                true
            }
            (Kind::Ref(a), Kind::Ref(b)) => {
                pending.push((a, b));
                true
            }
            (Kind::Tuple(a), Kind::Tuple(b)) if self.parts(a).len() == self.parts(b).len() => {
                pending
                    .extend(self.parts(a).iter().copied().zip(self.parts(b).iter().copied()).rev());
                true
            }
            (Kind::Tuple(parts), Kind::Open(known)) if self.fits(known, self.parts(parts)) => {
                pending.extend(
                    self.known(known)
                        .iter()
                        .map(|(&at, &part)| (self.parts(parts)[at as usize], part)),
                );
                true
            }
            (Kind::Open(known), Kind::Tuple(parts)) if self.fits(known, self.parts(parts)) => {
                pending.extend(
                    self.known(known)
                        .iter()
                        .map(|(&at, &part)| (part, self.parts(parts)[at as usize])),
                );
                false
            }
            (Kind::Open(a), Kind::Open(b)) => {
                let keep_expected = self.known(a).len() >= self.known(b).len();
                let (larger, smaller) = if keep_expected { (a, b) } else { (b, a) };
                let level = self.entry(expected).level.min(self.entry(found).level);
                for (at, part) in self.known(smaller).clone() {
                    if let Some(&other) = self.known(larger).get(&at) {
                        pending.push(if keep_expected { (other, part) } else { (part, other) });
                    } else {
                        self.learn_part(larger, at, part);
                        self.lower(part, level);
                    }
                }
                keep_expected
            }
            _ => return false,
        };
        let (kept, linked) = if keep_expected { (expected, found) } else { (found, expected) };
        self.lower(kept, self.entry(linked).level);
        self.update(linked, |entry| entry.kind = Kind::Link(kept));
        true
    }

    fn fits(&self, known: KnownParts, parts: &[Type]) -> bool {
        self.known(known).keys().next_back().is_none_or(|&last| (last as usize) < parts.len())
    }

    fn lower(&mut self, ty: Type, level: Level) {
        let (mut next, mut pending) = (Some(ty), Vec::new());
        while let Some(ty) = next.map(|ty| self.find(ty)) {
            if self.entry(ty).level > level {
                self.update(ty, |entry| entry.level = level);
                self.push_children(self.kind(ty), &mut pending);
            }
            next = pending.pop();
        }
    }

    /// Makes generic the variables deeper than `level`, and the types that contain one. The
    /// other types stay shared, so that a use of a large closed type copies nothing.
    pub fn generalize(&mut self, ty: Type, level: Level) {
        let mut parents: IndexedMap<Type, Vec<Type>> = IndexedMap::default();
        let (mut pending, mut generic, mut children) =
            (vec![self.find(ty)], Vec::new(), Vec::new());
        while let Some(ty) = pending.pop() {
            let entry = self.entry(ty);
            if entry.level == GENERIC {
                generic.push(ty);
            } else if entry.level > level {
                self.update(ty, |entry| entry.level = level);
                if matches!(entry.kind, Kind::Variable | Kind::Open(_)) {
                    generic.push(ty);
                }
                self.push_children(entry.kind, &mut children);
                for child in children.drain(..) {
                    let child = self.find(child);
                    parents.entry(child).or_default().push(ty);
                    pending.push(child);
                }
            }
        }
        while let Some(ty) = generic.pop() {
            self.update(ty, |entry| entry.level = GENERIC);
            generic.extend(parents.remove(&ty).unwrap_or_default());
        }
    }
}
