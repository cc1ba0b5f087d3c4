//! What is read of a value, as a small automaton over the keys of its parts. It has cycles where a
//! function recurses over a list or a tree.

pub use super::flow::Key;
use super::flow::{Graph, Place, Use};
use std::collections::{BTreeMap, BTreeSet};

/// Beyond these, a part counts as read whole.
const MAX_STATES: usize = 1024;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Extent {
    Unread,
    Whole,
    /// An index into [`Masks::states`].
    Parts(u32),
}

/// One for each argument of a call. The default reads them all whole.
#[derive(Default)]
pub struct Masks {
    arguments: Vec<Extent>,
    /// The parts that are read, of a value that is not read whole.
    states: Vec<Vec<(Key, Extent)>>,
}

#[derive(Clone, Copy)]
pub struct Mask<'a>(Extent, &'a Masks);

impl Default for Mask<'_> {
    #[inline]
    fn default() -> Self {
        Self(Extent::Whole, Masks::whole())
    }
}

impl Mask<'_> {
    #[inline]
    pub fn is_unread(self) -> bool {
        self.0 == Extent::Unread
    }

    /// Equal for masks of one call that read the same.
    pub fn identity(self) -> impl std::hash::Hash + Eq + use<> {
        self.0
    }

    #[inline]
    pub fn part(self, wanted: Key) -> Self {
        let Extent::Parts(state) = self.0 else { return self };
        let found = self.1.states[state as usize].iter().find(|(key, _)| *key == wanted);
        Self(found.map_or(Extent::Unread, |&(_, extent)| extent), self.1)
    }
}

impl Masks {
    #[inline]
    pub fn whole() -> &'static Self {
        static WHOLE: Masks = Masks { arguments: Vec::new(), states: Vec::new() };
        &WHOLE
    }

    #[inline]
    pub fn of_argument(&self, index: usize) -> Mask<'_> {
        Mask(self.arguments.get(index).copied().unwrap_or(Extent::Whole), self)
    }

    /// The subset construction: a state is the set of places that a part can flow to.
    pub(super) fn downstream_of(graph: &mut Graph, parameters: &[Place]) -> Option<Self> {
        let mut subsets = Subsets { graph, numbers: BTreeMap::new(), found: Vec::new() };
        let arguments = parameters
            .iter()
            .map(|&parameter| subsets.extent(vec![parameter]))
            .collect::<Option<_>>()?;
        let mut states = Vec::new();
        while let Some(places) = subsets.found.get(states.len()) {
            let mut taken = BTreeMap::<_, Vec<_>>::new();
            for used in places.iter().flat_map(|&place| &subsets.graph.links(place).uses) {
                let (keys, part): (&[Key], _) = match *used {
                    Use::Part(Key::ENTRY, part) => (&[Key::ENTRY, Key::LOOKED_UP], part),
                    Use::Part(key, part) => (&[key], part),
                    Use::Field(key, part) => (&[key, Key::ENTRY], part),
                    Use::Test | Use::Call { .. } | Use::Store(_) => continue,
                };
                keys.iter().for_each(|&key| taken.entry(key).or_default().push(part));
            }
            let parts = taken.into_iter().map(|(key, places)| Some((key, subsets.extent(places)?)));
            states.push(parts.collect::<Option<_>>()?);
        }
        Some(Self { arguments, states })
    }
}

struct Subsets<'a> {
    graph: &'a mut Graph,
    numbers: BTreeMap<Vec<Place>, u32>,
    found: Vec<Vec<Place>>,
}

impl Subsets<'_> {
    /// What is read of a value that starts in these places.
    fn extent(&mut self, mut pending: Vec<Place>) -> Option<Extent> {
        let mut reached = BTreeSet::new();
        while let Some(place) = pending.pop() {
            self.graph.spend(1)?;
            if place == Place::OUTSIDE {
                return Some(Extent::Whole);
            }
            if reached.insert(place) {
                pending.extend(&self.graph.links(place).successors);
            }
        }
        let used: Vec<_> =
            reached.into_iter().filter(|&place| !self.graph.links(place).uses.is_empty()).collect();
        Some(match self.numbers.get(&used) {
            _ if used.is_empty() => Extent::Unread,
            Some(&number) => Extent::Parts(number),
            None if self.found.len() == MAX_STATES => Extent::Whole,
            None => {
                let number = self.found.len() as u32;
                self.numbers.insert(used.clone(), number);
                self.found.push(used);
                Extent::Parts(number)
            }
        })
    }
}
