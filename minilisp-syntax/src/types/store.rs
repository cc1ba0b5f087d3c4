//! Types as a graph, which may have cycles, with an undo log.

use crate::collections::IndexedMap;
use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Type(u32);

#[derive(Clone, Copy, Debug)]
pub enum Kind {
    Variable,
    /// The same type as another.
    Link(Type),
    Int,
    Bool,
    Float,
    Str,
    /// A Rust type that the checker cannot see into, by the number of its name.
    Opaque(u32),
    /// A variable that can only be `Int` or `Float`.
    Number,
    /// A variable that can only be a number or `Str`.
    Ordered,
    Dict(Type, Type),
    Record(Row),
    /// Each tag has the tuple of its parts.
    Variant(Row),
    Function(Type, Type),
    Ref(Type),
    Array(Type),
    Tuple(Parts),
    /// Any tuple that has certain parts.
    Open(KnownParts),
}

impl Kind {
    /// Whether unification can still tell more about it.
    pub fn is_undecided(self) -> bool {
        match self {
            Self::Record(row) | Self::Variant(row) => !row.is_closed,
            _ => matches!(self, Self::Variable | Self::Number | Self::Ordered | Self::Open(_)),
        }
    }
}

/// Fields or tags, by the numbers of their names. An open row may have others too.
#[derive(Clone, Copy, Debug)]
pub struct Row {
    pub known: KnownParts,
    pub is_closed: bool,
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
pub struct TypeCell {
    pub kind: Kind,
    pub level: Level,
    /// The place that made this type what it is, as an index that the checker understands.
    pub origin: u32,
}

enum Undo {
    TypeCell(Type, TypeCell),
    KnownPart(KnownParts, u32),
}

#[derive(Default)]
pub struct Store {
    entries: Vec<TypeCell>,
    parts: Vec<Type>,
    known_parts: Vec<BTreeMap<u32, Type>>,
    undo: Vec<Undo>,
    names: Vec<Arc<str>>,
    name_numbers: HashMap<Arc<str>, u32>,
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
        self.entries.push(TypeCell { kind, level, origin });
        Type(self.entries.len() as u32 - 1)
    }

    pub fn tuple(&mut self, parts: &[Type]) -> Kind {
        let start = self.parts.len() as u32;
        self.parts.extend_from_slice(parts);
        Kind::Tuple(Parts { start, length: parts.len() as u32 })
    }

    pub fn add_known(&mut self, known: BTreeMap<u32, Type>) -> KnownParts {
        self.known_parts.push(known);
        KnownParts(self.known_parts.len() as u32 - 1)
    }

    pub fn row<'n>(
        &mut self,
        entries: impl IntoIterator<Item = (&'n str, Type)>,
        is_closed: bool,
    ) -> Row {
        let known = entries.into_iter().map(|(name, ty)| (self.number_of(name), ty)).collect();
        Row { known: self.add_known(known), is_closed }
    }

    pub fn opaque(&mut self, rust_type: &str) -> Kind {
        Kind::Opaque(self.number_of(rust_type))
    }

    fn number_of(&mut self, name: &str) -> u32 {
        self.name_numbers.get(name).copied().unwrap_or_else(|| {
            self.names.push(name.into());
            self.name_numbers.insert(name.into(), self.names.len() as u32 - 1);
            self.names.len() as u32 - 1
        })
    }

    pub fn name(&self, number: u32) -> &str {
        &self.names[number as usize]
    }

    /// The fields or the tags of a row, in the order of their names.
    pub fn entries(&self, row: Row) -> Vec<(&str, Type)> {
        let mut entries: Vec<_> =
            self.known(row.known).iter().map(|(&name, &ty)| (self.name(name), ty)).collect();
        entries.sort_unstable_by_key(|&(name, _)| name);
        entries
    }

    /// The type of one field or tag.
    pub fn member(&self, row: Row, name: &str) -> Option<Type> {
        self.known(row.known).get(self.name_numbers.get(name)?).copied()
    }

    /// The parts of a tuple, such as those of a tag.
    pub fn parts_of(&self, tuple: Type) -> &[Type] {
        if let Kind::Tuple(parts) = self.kind(tuple) { self.parts(parts) } else { &[] }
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

    /// Each use of a variable can add a link to its chain, which every later [`Self::resolve`] would walk.
    pub fn shorten_links_since(&mut self, mark: Mark) {
        for index in mark.entries..self.entries.len() {
            self.find(Type(index as u32));
        }
    }

    pub fn entry(&self, ty: Type) -> TypeCell {
        self.entries[self.resolve(ty).0 as usize]
    }

    /// The origin that a type was made with, whatever it has become since.
    pub fn own_origin(&self, ty: Type) -> u32 {
        self.entries[ty.0 as usize].origin
    }

    pub fn kind(&self, ty: Type) -> Kind {
        self.entry(ty).kind
    }

    pub fn update(&mut self, ty: Type, change: impl FnOnce(&mut TypeCell)) {
        let entry = &mut self.entries[ty.0 as usize];
        self.undo.push(Undo::TypeCell(ty, *entry));
        change(entry);
    }

    pub fn push_children(&self, kind: Kind, into: &mut Vec<Type>) {
        match kind {
            Kind::Function(a, b) | Kind::Dict(a, b) => into.extend([a, b]),
            Kind::Array(content) | Kind::Ref(content) | Kind::Link(content) => into.push(content),
            Kind::Tuple(parts) => into.extend(self.parts(parts)),
            Kind::Open(known)
            | Kind::Record(Row { known, .. })
            | Kind::Variant(Row { known, .. }) => into.extend(self.known(known).values()),
            Kind::Variable
            | Kind::Int
            | Kind::Bool
            | Kind::Float
            | Kind::Str
            | Kind::Opaque(_)
            | Kind::Number
            | Kind::Ordered => {}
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
                Undo::TypeCell(ty, entry) => self.entries[ty.0 as usize] = entry,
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

    /// Copies the types that `renew` gives a new level and origin, and shares the rest. Gives the
    /// copy of each.
    pub fn copy(
        &mut self,
        roots: &mut [Type],
        renew: impl Fn(TypeCell) -> Option<(Level, u32)>,
    ) -> IndexedMap<Type, Type> {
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
            let mut renewed = |known| {
                self.add_known(
                    self.known(known).keys().copied().zip(children.iter().copied()).collect(),
                )
            };
            self.entries[copy.0 as usize].kind = match kind {
                Kind::Dict(..) => Kind::Dict(children[0], children[1]),
                Kind::Record(row) => Kind::Record(Row { known: renewed(row.known), ..row }),
                Kind::Variant(row) => Kind::Variant(Row { known: renewed(row.known), ..row }),
                Kind::Function(..) => Kind::Function(children[0], children[1]),
                Kind::Ref(_) => Kind::Ref(children[0]),
                Kind::Array(_) => Kind::Array(children[0]),
                Kind::Tuple(_) => self.tuple(&children),
                Kind::Open(known) => Kind::Open(renewed(known)),
                leaf => leaf,
            };
        }
        copies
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
                Kind::Function(a, b) | Kind::Dict(a, b) => [a, b].into_iter().for_each(shift),
                Kind::Array(content) | Kind::Ref(content) => shift(content),
                Kind::Tuple(parts) => parts.start -= old.parts as u32,
                Kind::Open(known)
                | Kind::Record(Row { known, .. })
                | Kind::Variant(Row { known, .. }) => known.0 -= old.known_parts as u32,
                _ => {}
            }
        }
        let known = self.known_parts.iter_mut().flat_map(BTreeMap::values_mut);
        self.parts.iter_mut().chain(known).chain(roots).for_each(shift);
    }
}
