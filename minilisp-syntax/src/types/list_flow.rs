//! Finds the cases for a pair that are given a list, which may be `[]`.
//!
//! In a polymorphic function the type of such a case is just a pair. Only the copy that a use of
//! the function makes becomes a list, so the copies are followed.

use super::print::is_list;
use super::store::{GENERIC, Store, Type};
use crate::ast::NodeId;
use crate::collections::{IndexedMap, IndexedSet};

/// Copies can multiply with each function, and a warning is not worth that.
const MOST_FOLLOWED: usize = 100_000;

/// Why a type is followed.
#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    /// It is `pair`, or a copy of it: the type of a case in this `match`.
    Case { matching: NodeId, pair: Type },
    /// It is the type of this list literal, which alone looks like that of any nested pairs.
    Literal(NodeId),
}

pub struct GivenList {
    /// The type of the case, as the function has it.
    pub pair: Type,
    /// The use of a name that made it a list, or else the literal.
    pub usage: NodeId,
}

#[derive(Default)]
pub struct ListFlow {
    /// Each type with its role, and the use of a name that made it, if it is a copy.
    followed: Vec<(Type, Role, Option<NodeId>)>,
    /// Those that may still be generalised.
    pending: Vec<(Type, Role)>,
    generic: IndexedMap<Type, Vec<Role>>,
}

impl ListFlow {
    pub fn follow(&mut self, ty: Type, role: Role, usage: Option<NodeId>) {
        if self.followed.len() < MOST_FOLLOWED {
            self.followed.push((ty, role, usage));
            self.pending.push((ty, role));
        }
    }

    pub fn note_generalization(&mut self, store: &Store) {
        self.pending.retain(|&(ty, role)| {
            let level = store.entry(ty).level;
            if level == GENERIC {
                let roles = self.generic.entry(store.resolve(ty)).or_default();
                if roles.last() != Some(&role) {
                    roles.push(role);
                }
            }
            level != GENERIC && level != 0
        });
    }

    /// `copies` maps each generic type to the copy that `usage` has made of it.
    pub fn note_copies(&mut self, copies: &IndexedMap<Type, Type>, usage: NodeId) {
        if self.generic.is_empty() || self.followed.len() == MOST_FOLLOWED {
            return;
        }
        for (original, &copy) in copies {
            for role in self.generic.get(original).cloned().unwrap_or_default() {
                self.follow(copy, role, Some(usage));
            }
        }
    }

    /// For each `match`, its cases that are given a list, each with the first such use.
    pub fn given_lists(&self, store: &Store) -> IndexedMap<NodeId, Vec<GivenList>> {
        let mut literals = IndexedMap::default();
        for &(ty, role, _) in &self.followed {
            if let Role::Literal(literal) = role {
                literals.entry(store.resolve(ty)).or_insert(literal);
            }
        }
        let mut found = IndexedSet::default();
        let mut given = IndexedMap::<_, Vec<_>>::default();
        for &(ty, role, usage) in &self.followed {
            let literal = literals.get(&store.resolve(ty)).copied();
            if let Role::Case { matching, pair } = role
                && let Some(usage) = usage.or(literal)
                && !found.contains(&pair)
                && (literal.is_some() || is_list(store, ty))
            {
                found.insert(pair);
                given.entry(matching).or_default().push(GivenList { pair, usage });
            }
        }
        given
    }
}
