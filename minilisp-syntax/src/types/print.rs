//! Types as text, in bounded time and space.

use super::store::{Kind, Row, Store, Type};
use crate::collections::{IndexedMap, IndexedSet};
use crate::diagnostic::excerpt;

const MAX_DEPTH: usize = 100;
/// So many nested pairs with one item type print as `(Int × 5, rest)`.
const SHORTEST_RUN: usize = 4;

/// Gives a variable the same name in every type that it prints.
pub struct Printer<'a> {
    store: &'a Store,
    names: IndexedMap<Type, String>,
    /// Types that are printed as these names, whatever is known of them.
    given_names: Option<&'a IndexedMap<Type, String>>,
    max_length: usize,
    text: String,
    /// The types being printed, and whether each has been met inside itself.
    path: Vec<(Type, bool)>,
}

impl<'a> Printer<'a> {
    pub fn new(store: &'a Store, max_length: usize) -> Self {
        Self {
            store,
            names: IndexedMap::default(),
            given_names: None,
            max_length,
            text: String::new(),
            path: Vec::new(),
        }
    }

    pub fn with_names(self, names: &'a IndexedMap<Type, String>) -> Self {
        Self { given_names: Some(names), ..self }
    }

    pub fn print(&mut self, ty: Type) -> String {
        self.write(ty, false);
        std::mem::take(&mut self.text)
    }

    fn name(&mut self, ty: Type) -> String {
        let count = self.names.len();
        let letter = char::from(b'a' + (count % 26) as u8);
        let fresh =
            || if count < 26 { letter.to_string() } else { format!("{letter}{}", count / 26) };
        self.names.entry(ty).or_insert_with(fresh).clone()
    }

    /// `tight` is a place where `a -> b` needs parentheses.
    fn write(&mut self, ty: Type, tight: bool) {
        let (store, ty, start) = (self.store, self.store.resolve(ty), self.text.len());
        if let Some(name) = self.given_names.and_then(|names| names.get(&ty)) {
            return self.text.push_str(name);
        }
        let kind = store.kind(ty);
        let outer = self.path.iter_mut().find(|(outer, _)| *outer == ty);
        if outer.map(|(_, recurs)| *recurs = true).is_some() || matches!(kind, Kind::Variable) {
            let name = self.name(ty);
            return self.text.push_str(&name);
        }
        if self.path.len() > MAX_DEPTH || start > self.max_length {
            return self.text.push('…');
        }
        self.path.push((ty, false));
        match kind {
            // What nothing decides is an integer.
            Kind::Int | Kind::Number | Kind::Ordered => self.text += "Int",
            Kind::Float => self.text += "Float",
            Kind::Str => self.text += "Str",
            Kind::Opaque(name) => self.text += &without_paths(store.name(name)),
            Kind::Dict(key, value) => {
                self.text += "Dict";
                [key, value].into_iter().for_each(|argument| self.argument(argument));
            }
            Kind::Record(row) => self.row(row, ", ", |printer, name, ty| {
                printer.text += &format!("{}: ", excerpt(name));
                printer.write(ty, false);
            }),
            Kind::Variant(row) => self.row(row, " | ", |printer, name, parts| {
                printer.text += &format!(":{}", excerpt(name));
                for &part in store.parts_of(parts) {
                    let is_cut = printer.text.len() > printer.max_length;
                    printer.argument(part);
                    if is_cut {
                        break;
                    }
                }
            }),
            Kind::Bool => self.text += "Bool",
            Kind::Function(parameter, result) => {
                self.write(parameter, true);
                self.text += " -> ";
                self.write(result, false);
            }
            Kind::Array(item) => {
                self.text += "Array";
                self.argument(item);
            }
            Kind::Ref(content) => {
                self.text += "Ref";
                self.argument(content);
            }
            Kind::Tuple(parts) => self.tuple(ty, store.parts(parts)),
            Kind::Open(known) => {
                let mut next = 0;
                self.text.push('(');
                for (&at, &part) in store.known(known) {
                    match (at - next) as usize {
                        gap @ ..SHORTEST_RUN => (0..gap).for_each(|_| self.text += "_, "),
                        gap => self.text += &format!("_ × {gap}, "),
                    }
                    self.write(part, false);
                    self.text += ", ";
                    next = at.saturating_add(1);
                    if self.text.len() > self.max_length {
                        break;
                    }
                }
                self.text += "..)";
            }
            Kind::Variable | Kind::Link(_) => {}
        }
        let recurs = self.path.pop().is_some_and(|(_, recurs)| recurs);
        if recurs {
            let binder = format!("μ{}. ", self.name(ty));
            self.text.insert_str(start, &binder);
        }
        if tight && (recurs || matches!(kind, Kind::Function(..))) {
            self.text.insert(start, '(');
            self.text.push(')');
        }
    }

    /// A type after `Ref`, `Dict` or a tag.
    fn argument(&mut self, ty: Type) {
        let has_words =
            matches!(self.store.kind(ty), Kind::Ref(_) | Kind::Dict(..) | Kind::Array(_));
        self.text += if has_words { " (" } else { " " };
        self.write(ty, !has_words);
        self.text += if has_words { ")" } else { "" };
    }

    fn row(&mut self, row: Row, separator: &str, mut entry: impl FnMut(&mut Self, &str, Type)) {
        self.text.push('(');
        for (index, (name, ty)) in self.store.entries(row).into_iter().enumerate() {
            self.text += if index == 0 { "" } else { separator };
            if self.text.len() > self.max_length {
                return self.text += "…)";
            }
            entry(self, name, ty);
        }
        if !row.is_closed {
            self.text += separator;
            self.text += "..";
        }
        self.text.push(')');
    }

    fn tuple(&mut self, ty: Type, parts: &[Type]) {
        match run_from(self.store, ty) {
            Some(Run::Endless) => {
                self.text.push('[');
                self.write(parts[0], false);
                return self.text.push(']');
            }
            Some(Run::Ends(length, rest)) if length >= SHORTEST_RUN => {
                self.text.push('(');
                self.write(parts[0], true);
                self.text += &format!(" × {length}, ");
                self.write(rest, false);
            }
            _ => {
                self.text.push('(');
                for (index, &part) in parts.iter().enumerate() {
                    self.text += if index == 0 { "" } else { ", " };
                    let is_cut = self.text.len() > self.max_length;
                    self.write(part, false);
                    if is_cut {
                        break;
                    }
                }
                self.text += if parts.len() == 1 { "," } else { "" };
            }
        }
        self.text.push(')');
    }
}

/// The name of a Rust type as people write it: `Vec<Uuid>` for `alloc::vec::Vec<uuid::Uuid>`.
pub fn without_paths(rust_type: &str) -> String {
    let mut short = String::new();
    for piece in rust_type.split_inclusive("::") {
        short += match piece.strip_suffix("::") {
            Some(before) => {
                before.trim_end_matches(|c: char| c.is_alphanumeric() || "_{}".contains(c))
            }
            None => piece,
        };
    }
    short
}

/// Nested pairs whose first parts have one type.
enum Run {
    Endless,
    Ends(usize, Type),
}

pub fn is_list(store: &Store, ty: Type) -> bool {
    matches!(run_from(store, ty), Some(Run::Endless))
}

fn run_from(store: &Store, mut ty: Type) -> Option<Run> {
    let as_pair = |ty| match store.kind(ty) {
        Kind::Tuple(parts) => <[Type; 2]>::try_from(store.parts(parts)).ok(),
        _ => None,
    };
    let [item, _] = as_pair(ty)?;
    // A tree, whose first part is the pair itself, reads better with `μ`.
    if store.resolve(item) == store.resolve(ty) {
        return None;
    }
    let mut seen = IndexedSet::default();
    while let Some([next, rest]) = as_pair(ty)
        && look_alike(store, item, next, &mut 64)
    {
        if !seen.insert(store.resolve(ty)) {
            return Some(Run::Endless);
        }
        ty = rest;
    }
    Some(Run::Ends(seen.len(), ty))
}

/// Whether two types are equal, as far as `fuel` comparisons can tell.
fn look_alike(store: &Store, a: Type, b: Type, fuel: &mut u32) -> bool {
    let Some(left) = fuel.checked_sub(1) else { return false };
    *fuel = left;
    store.resolve(a) == store.resolve(b)
        || match (store.kind(a), store.kind(b)) {
            (
                Kind::Int | Kind::Number | Kind::Ordered,
                Kind::Int | Kind::Number | Kind::Ordered,
            )
            | (Kind::Bool, Kind::Bool)
            | (Kind::Float, Kind::Float)
            | (Kind::Str, Kind::Str) => true,
            (Kind::Record(a), Kind::Record(b)) | (Kind::Variant(a), Kind::Variant(b)) => {
                let (x, y) = (store.known(a.known), store.known(b.known));
                (a.is_closed, x.len()) == (b.is_closed, y.len())
                    && x.iter()
                        .zip(y)
                        .all(|(a, b)| a.0 == b.0 && look_alike(store, *a.1, *b.1, fuel))
            }
            (Kind::Opaque(a), Kind::Opaque(b)) => a == b,
            (Kind::Ref(a), Kind::Ref(b)) | (Kind::Array(a), Kind::Array(b)) => {
                look_alike(store, a, b, fuel)
            }
            (Kind::Function(a, b), Kind::Function(c, d)) | (Kind::Dict(a, b), Kind::Dict(c, d)) => {
                look_alike(store, a, c, fuel) && look_alike(store, b, d, fuel)
            }
            (Kind::Tuple(a), Kind::Tuple(b)) => {
                let (a, b) = (store.parts(a), store.parts(b));
                a.len() == b.len() && a.iter().zip(b).all(|(&a, &b)| look_alike(store, a, b, fuel))
            }
            _ => false,
        }
}
