//! Unification without an occurs check, and generalisation by levels.

use super::store::{GENERIC, Kind, KnownParts, Level, Row, Store, Type};
use crate::collections::IndexedMap;

/// The innermost pair of types that cannot be the same.
#[derive(Clone, Copy)]
pub struct Conflict {
    pub expected: Type,
    pub found: Type,
    /// The innermost field or tag that they belong to.
    pub within: Option<Step>,
    /// If they are rows: the name that only one has, and its type there.
    pub lone: Option<Lone>,
}

#[derive(Clone, Copy)]
pub enum Step {
    Field(u32),
    /// The two types are the tuples of this tag's parts.
    Tag(u32),
    PartOfTag(u32),
}

#[derive(Clone, Copy)]
pub struct Lone {
    pub name: u32,
    pub ty: Type,
    pub is_expected: bool,
}

/// Two types that are still to be made the same, and where they are.
type Pair = (Type, Type, Option<Step>);

impl Store {
    /// Makes two types the same, or changes nothing.
    pub fn unify(&mut self, expected: Type, found: Type) -> Result<(), Conflict> {
        let (mark, mut pending) = (self.mark(), Vec::new());
        let mut next = Some((expected, found, None));
        while let Some((expected, found, within)) = next {
            let (expected, found) = (self.find(expected), self.find(found));
            if expected != found
                && let Err(lone) = self.merge((expected, found, within), &mut pending)
            {
                self.roll_back(mark);
                return Err(Conflict { expected, found, within, lone });
            }
            next = pending.pop();
        }
        Ok(())
    }

    /// Links before the children are compared, which is what ends the walk on a cycle.
    fn merge(
        &mut self,
        (expected, found, within): Pair,
        pending: &mut Vec<Pair>,
    ) -> Result<(), Option<Lone>> {
        use Kind::{Bool, Float, Int, Number, Ordered, Str};
        let inside =
            within.map(|step| if let Step::Tag(tag) = step { Step::PartOfTag(tag) } else { step });
        let level = self.entry(expected).level.min(self.entry(found).level);
        let keep_expected = match (self.kind(expected), self.kind(found)) {
            (Int, Int) | (Bool, Bool) | (Float, Float) | (Str, Str) => return Ok(()),
            (Kind::Opaque(a), Kind::Opaque(b)) if a == b => return Ok(()),
            (_, Kind::Variable)
            | (Int | Float | Number, Number)
            | (Int | Float | Str | Number | Ordered, Ordered) => true,
            (Kind::Variable, _) | (Number, Int | Float) | (Ordered, Int | Float | Str | Number) => {
                false
            }
            (Kind::Function(a, b), Kind::Function(c, d)) | (Kind::Dict(a, b), Kind::Dict(c, d)) => {
                pending.extend([(b, d, inside), (a, c, inside)]);
                true
            }
            (Kind::Ref(a), Kind::Ref(b)) | (Kind::Array(a), Kind::Array(b)) => {
                pending.push((a, b, inside));
                true
            }
            (Kind::Tuple(a), Kind::Tuple(b)) if self.parts(a).len() == self.parts(b).len() => {
                pending.extend(
                    self.parts(a).iter().zip(self.parts(b)).rev().map(|(&a, &b)| (a, b, inside)),
                );
                true
            }
            (Kind::Tuple(parts), Kind::Open(known)) if self.fits(known, self.parts(parts)) => {
                let parts = self.parts(parts);
                pending.extend(
                    self.known(known).iter().map(|(&at, &part)| (parts[at as usize], part, inside)),
                );
                true
            }
            (Kind::Open(known), Kind::Tuple(parts)) if self.fits(known, self.parts(parts)) => {
                let parts = self.parts(parts);
                pending.extend(
                    self.known(known).iter().map(|(&at, &part)| (part, parts[at as usize], inside)),
                );
                false
            }
            (Kind::Open(a), Kind::Open(b)) => {
                let [a, b] = [a, b].map(|known| Row { known, is_closed: false });
                self.merge_rows(a, b, level, |_| inside, pending)?
            }
            (Kind::Record(a), Kind::Record(b)) => {
                self.merge_rows(a, b, level, |name| Some(Step::Field(name)), pending)?
            }
            (Kind::Variant(a), Kind::Variant(b)) => {
                self.merge_rows(a, b, level, |name| Some(Step::Tag(name)), pending)?
            }
            _ => return Err(None),
        };
        let (kept, linked) = if keep_expected { (expected, found) } else { (found, expected) };
        self.lower(kept, level);
        self.update(linked, |entry| entry.kind = Kind::Link(kept));
        Ok(())
    }

    /// Goes through the open row, or else the smaller one, so that ten thousand uses of one wide
    /// record stay linear. Says whether the other row, which is kept, is the expected one.
    fn merge_rows(
        &mut self,
        expected: Row,
        found: Row,
        level: Level,
        step: impl Fn(u32) -> Option<Step>,
        pending: &mut Vec<Pair>,
    ) -> Result<bool, Lone> {
        let is_larger = self.known(expected.known).len() >= self.known(found.known).len();
        let keep_expected = match (expected.is_closed, found.is_closed) {
            (false, false) => is_larger,
            // Going through the larger finds a name that the other lacks, if there is one.
            (true, true) => self.known(expected.known).len() <= self.known(found.known).len(),
            (is_closed, _) => is_closed,
        };
        let (kept, other) = if keep_expected { (expected, found) } else { (found, expected) };
        for (name, ty) in self.known(other.known).clone().into_iter().rev() {
            match self.known(kept.known).get(&name) {
                Some(&twin) if keep_expected => pending.push((twin, ty, step(name))),
                Some(&twin) => pending.push((ty, twin, step(name))),
                None if kept.is_closed => {
                    return Err(Lone { name, ty, is_expected: !keep_expected });
                }
                None => {
                    self.learn_part(kept.known, name, ty);
                    self.lower(ty, level);
                }
            }
        }
        Ok(keep_expected)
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
                if entry.kind.is_undecided() {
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
