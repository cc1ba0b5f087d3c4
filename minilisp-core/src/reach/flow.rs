//! A graph of the places where values flow, and what is done with them there.

use minilisp_syntax::collections::IndexedSet;
use minilisp_syntax::types::usage::name_key;

/// Names a part of a value. Should two parts share a key, both count as read when one is.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Key(u64);

impl Key {
    pub const HEAD: Self = Self::part(0);
    pub const TAIL: Self = Self::part(1);
    pub const SOME: Self = Self::payload("Some", 0);
    /// Any value of a dictionary. Its keys are always whole.
    pub const ENTRY: Self = Self(u64::MAX);
    /// It has a mask if a dictionary's values are read other than as fields.
    pub const LOOKED_UP: Self = Self(u64::MAX - 2);
    /// What a reference holds.
    pub(super) const CONTENT: Self = Self(u64::MAX - 1);

    pub const fn part(index: usize) -> Self {
        Self(index as u64)
    }

    pub const fn field(label: &str) -> Self {
        Self(name_key(label))
    }

    pub const fn payload(tag: &str, index: usize) -> Self {
        Self(name_key(tag).wrapping_add(1 + index as u64))
    }
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Place(u32);

impl Place {
    /// What comes here may be seen whole, and any function in it called with anything.
    pub const OUTSIDE: Self = Self(0);
}

/// Where a value may have been made. A scalar needs none.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Origin {
    /// Outside the graph: an argument, a Rust function, or what either gives.
    Unknown,
    Function {
        parameter: Place,
        result: Place,
    },
    /// An index into [`Graph::data`].
    Data(u32),
}

/// Each of these sees what kind a value is, and its tag, labels or length.
#[derive(Clone, Copy)]
pub enum Use {
    Test,
    Call {
        argument: Place,
        result: Place,
    },
    Part(Key, Place),
    /// As `Part`, for a field, which may also be an entry of a dictionary.
    Field(Key, Place),
    Store(Place),
}

#[derive(Default)]
pub struct Links {
    pub successors: Vec<Place>,
    pub uses: Vec<Use>,
    origins: Vec<Origin>,
}

pub struct Graph {
    places: Vec<Links>,
    data: Vec<Vec<(Key, Place)>>,
    edges: IndexedSet<(Place, Place)>,
    arrived: IndexedSet<(Place, Origin)>,
    unfollowed: Vec<(Place, Origin)>,
    work_left: usize,
}

impl Graph {
    pub fn new(work: usize) -> Self {
        Self {
            places: vec![Links::default()],
            data: Vec::new(),
            edges: IndexedSet::default(),
            arrived: IndexedSet::default(),
            unfollowed: Vec::new(),
            work_left: work,
        }
    }

    /// `None` once the analysis has taken too long.
    pub fn spend(&mut self, work: usize) -> Option<()> {
        self.work_left = self.work_left.checked_sub(work)?;
        Some(())
    }

    pub fn place(&mut self) -> Place {
        self.places.push(Links::default());
        Place(self.places.len() as u32 - 1)
    }

    pub fn links(&self, place: Place) -> &Links {
        &self.places[place.0 as usize]
    }

    /// All uses come before [`Self::solve`].
    pub fn add_use(&mut self, place: Place, used: Use) {
        self.places[place.0 as usize].uses.push(used);
    }

    pub fn add_origin(&mut self, place: Place, origin: Origin) {
        if self.arrived.insert((place, origin)) {
            self.unfollowed.push((place, origin));
        }
    }

    pub fn add_data(&mut self, place: Place, parts: Vec<(Key, Place)>) {
        self.data.push(parts);
        self.add_origin(place, Origin::Data(self.data.len() as u32 - 1));
    }

    pub fn connect(&mut self, from: Place, to: Place) {
        if self.edges.insert((from, to)) {
            let links = &mut self.places[from.0 as usize];
            links.successors.push(to);
            self.work_left = self.work_left.saturating_sub(links.origins.len());
            for origin in links.origins.clone() {
                self.add_origin(to, origin);
            }
        }
    }

    pub fn solve(&mut self) -> Option<()> {
        while let Some((place, origin)) = self.unfollowed.pop() {
            if place == Place::OUTSIDE {
                self.expose(origin);
                continue;
            }
            let links = &mut self.places[place.0 as usize];
            links.origins.push(origin);
            let (successors, uses) = (links.successors.len(), links.uses.len());
            self.spend(1 + successors + uses)?;
            for index in 0..successors {
                self.add_origin(self.links(place).successors[index], origin);
            }
            for index in 0..uses {
                self.meet(origin, self.links(place).uses[index]);
            }
        }
        Some(())
    }

    fn meet(&mut self, origin: Origin, used: Use) {
        match (origin, used) {
            (Origin::Unknown, Use::Call { argument, result }) => {
                self.connect(argument, Place::OUTSIDE);
                self.add_origin(result, Origin::Unknown);
            }
            (Origin::Data(_), Use::Field(key, taken)) => {
                self.meet(origin, Use::Part(key, taken));
                self.meet(origin, Use::Part(Key::ENTRY, taken));
            }
            (Origin::Unknown, Use::Part(_, part) | Use::Field(_, part)) => {
                self.add_origin(part, Origin::Unknown)
            }
            (Origin::Unknown, Use::Store(value)) => self.connect(value, Place::OUTSIDE),
            (Origin::Function { parameter, result: returned }, Use::Call { argument, result }) => {
                self.connect(argument, parameter);
                self.connect(returned, result);
            }
            (Origin::Data(data), Use::Part(key, taken)) => {
                self.parts(data, key).into_iter().for_each(|part| self.connect(part, taken));
            }
            (Origin::Data(data), Use::Store(value)) => {
                self.parts(data, Key::CONTENT)
                    .into_iter()
                    .for_each(|content| self.connect(value, content));
            }
            // The rest is a test, or an error.
            (_, Use::Test)
            | (Origin::Function { .. }, Use::Part(..) | Use::Store(_) | Use::Field(..))
            | (Origin::Data(_), Use::Call { .. }) => {}
        }
    }

    fn parts(&mut self, data: u32, wanted: Key) -> Vec<Place> {
        let parts = &self.data[data as usize];
        self.work_left = self.work_left.saturating_sub(parts.len() / 16);
        parts.iter().filter(|(key, _)| *key == wanted).map(|&(_, part)| part).collect()
    }

    fn expose(&mut self, origin: Origin) {
        match origin {
            Origin::Unknown => {}
            Origin::Function { parameter, result } => {
                self.add_origin(parameter, Origin::Unknown);
                self.connect(result, Place::OUTSIDE);
            }
            Origin::Data(data) => {
                for (key, part) in self.data[data as usize].clone() {
                    self.connect(part, Place::OUTSIDE);
                    if key == Key::CONTENT {
                        self.add_origin(part, Origin::Unknown);
                    }
                }
            }
        }
    }
}
