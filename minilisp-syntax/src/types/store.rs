//! Types as a graph, which may have cycles, with an undo log.

use crate::collections::IndexedMap;
use std::collections::BTreeMap;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Type(u32);

#[derive(Clone, Copy, Debug)]
pub enum Kind {
    Variable,
    /// The same type as another.
    Link(Type),
    Int,
    Bool,
    Function(Type, Type),
    Ref(Type),
    Tuple(Parts),
    /// Any tuple that has certain parts.
    Open(KnownParts),
}

#[derive(Clone, Copy, Debug)]
pub struct Parts {
    start: u32,
    length: u32,
}

#[derive(Clone, Copy, Debug)]
pub struct KnownParts(u32);

/// How many generalisable bindings enclose a type's outermost use. No type is shallower than
/// a type inside it, so a walk that looks for deep types can stop at a shallow one.
pub type Level = u32;

/// The level of a type that is copied at each use.
pub const GENERIC: Level = Level::MAX;

#[derive(Clone, Copy, Debug)]
pub struct Entry {
    pub kind: Kind,
    pub level: Level,
    /// The place that made this type what it is, as an index that the checker understands.
    pub origin: u32,
}

enum Undo {
    Entry(Type, Entry),
    KnownPart(KnownParts, u32),
}

#[derive(Default)]
pub struct Store {
    entries: Vec<Entry>,
    parts: Vec<Type>,
    known_parts: Vec<BTreeMap<u32, Type>>,
    undo: Vec<Undo>,
}

#[derive(Clone, Copy)]
pub struct Mark {
    entries: usize,
    parts: usize,
    known_parts: usize,
    undo: usize,
}

impl Mark {
    pub fn precedes(self, ty: Type) -> bool {
        self.entries <= ty.0 as usize
    }
}

impl Store {
    /// The number of types and of tuple parts.
    pub fn size(&self) -> usize {
        self.entries.len() + self.parts.len()
    }

    pub fn add(&mut self, kind: Kind, level: Level, origin: u32) -> Type {
        self.entries.push(Entry { kind, level, origin });
        Type(self.entries.len() as u32 - 1)
    }

    pub fn tuple(&mut self, parts: &[Type]) -> Kind {
        let start = self.parts.len() as u32;
        self.parts.extend_from_slice(parts);
        Kind::Tuple(Parts { start, length: parts.len() as u32 })
    }

    pub fn open(&mut self, known: BTreeMap<u32, Type>) -> Kind {
        self.known_parts.push(known);
        Kind::Open(KnownParts(self.known_parts.len() as u32 - 1))
    }

    pub fn parts(&self, parts: Parts) -> &[Type] {
        &self.parts[parts.start as usize..][..parts.length as usize]
    }

    pub fn known(&self, known: KnownParts) -> &BTreeMap<u32, Type> {
        &self.known_parts[known.0 as usize]
    }

    pub fn learn_part(&mut self, known: KnownParts, index: u32, part: Type) {
        self.known_parts[known.0 as usize].insert(index, part);
        self.undo.push(Undo::KnownPart(known, index));
    }

    /// The type at the end of the links.
    pub fn resolve(&self, mut ty: Type) -> Type {
        while let Kind::Link(next) = self.entries[ty.0 as usize].kind {
            ty = next;
        }
        ty
    }

    /// As [`Self::resolve`], and shortens the way for next time.
    pub fn find(&mut self, mut ty: Type) -> Type {
        let end = self.resolve(ty);
        while let Kind::Link(next) = self.entries[ty.0 as usize].kind
            && next != end
        {
            self.update(ty, |entry| entry.kind = Kind::Link(end));
            ty = next;
        }
        end
    }

    pub fn entry(&self, ty: Type) -> Entry {
        self.entries[self.resolve(ty).0 as usize]
    }

    pub fn kind(&self, ty: Type) -> Kind {
        self.entry(ty).kind
    }

    pub fn update(&mut self, ty: Type, change: impl FnOnce(&mut Entry)) {
        let entry = &mut self.entries[ty.0 as usize];
        self.undo.push(Undo::Entry(ty, *entry));
        change(entry);
    }

    pub fn push_children(&self, kind: Kind, into: &mut Vec<Type>) {
        match kind {
            Kind::Function(parameter, result) => into.extend([parameter, result]),
            Kind::Ref(content) | Kind::Link(content) => into.push(content),
            Kind::Tuple(parts) => into.extend(self.parts(parts)),
            Kind::Open(known) => into.extend(self.known(known).values()),
            Kind::Variable | Kind::Int | Kind::Bool => {}
        }
    }

    pub fn mark(&self) -> Mark {
        Mark {
            entries: self.entries.len(),
            parts: self.parts.len(),
            known_parts: self.known_parts.len(),
            undo: self.undo.len(),
        }
    }

    pub fn roll_back(&mut self, mark: Mark) {
        for undo in self.undo.drain(mark.undo..).rev() {
            match undo {
                Undo::Entry(ty, entry) => self.entries[ty.0 as usize] = entry,
                Undo::KnownPart(known, index) => {
                    _ = self.known_parts[known.0 as usize].remove(&index)
                }
            }
        }
        self.entries.truncate(mark.entries);
        self.parts.truncate(mark.parts);
        self.known_parts.truncate(mark.known_parts);
    }

    /// Gives up the means to roll back to any mark made so far.
    pub fn commit(&mut self) {
        self.undo.clear();
    }

    /// Copies the types that `renew` gives a new level and origin, and shares the rest.
    pub fn copy(&mut self, roots: &mut [Type], renew: impl Fn(Entry) -> Option<(Level, u32)>) {
        let (mut copies, mut pending) = (IndexedMap::default(), Vec::new());
        let mut copy_of = |store: &mut Self, pending: &mut Vec<Type>, ty| {
            let ty = store.find(ty);
            let entry = store.entry(ty);
            let Some((level, origin)) = renew(entry) else { return ty };
            *copies.entry(ty).or_insert_with(|| {
                pending.push(store.add(entry.kind, level, origin));
                pending[pending.len() - 1]
            })
        };
        roots.iter_mut().for_each(|root| *root = copy_of(self, &mut pending, *root));
        let mut children = Vec::new();
        while let Some(copy) = pending.pop() {
            let kind = self.kind(copy);
            children.clear();
            self.push_children(kind, &mut children);
            children.iter_mut().for_each(|child| *child = copy_of(self, &mut pending, *child));
            self.entries[copy.0 as usize].kind = match kind {
                Kind::Function(..) => Kind::Function(children[0], children[1]),
                Kind::Ref(_) => Kind::Ref(children[0]),
                Kind::Tuple(_) => self.tuple(&children),
                Kind::Open(known) => self.open(
                    self.known(known).keys().copied().zip(children.iter().copied()).collect(),
                ),
                leaf => leaf,
            };
        }
    }

    /// Frees every type that `roots` do not reach, by copying the others to the front.
    pub fn compact(&mut self, roots: &mut [Type]) {
        let old = self.mark();
        self.copy(roots, |entry| Some((entry.level, entry.origin)));
        self.commit();
        self.entries.drain(..old.entries);
        self.parts.drain(..old.parts);
        self.known_parts.drain(..old.known_parts);
        let shift = |ty: &mut Type| ty.0 -= old.entries as u32;
        for entry in &mut self.entries {
            match &mut entry.kind {
                Kind::Function(parameter, result) => {
                    [parameter, result].into_iter().for_each(shift)
                }
                Kind::Ref(content) => shift(content),
                Kind::Tuple(parts) => parts.start -= old.parts as u32,
                Kind::Open(known) => known.0 -= old.known_parts as u32,
                Kind::Variable | Kind::Link(_) | Kind::Int | Kind::Bool => {}
            }
        }
        let known = self.known_parts.iter_mut().flat_map(BTreeMap::values_mut);
        self.parts.iter_mut().chain(known).chain(roots).for_each(shift);
    }
}
