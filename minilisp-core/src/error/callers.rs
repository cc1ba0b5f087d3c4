//! The calls that were pending when a run failed.

use super::Location;
use minilisp_syntax::diagnostic::excerpt;
use std::fmt;

const MOST_CALLERS: usize = 16;

/// One place that calls, however often it is pending.
#[derive(Clone)]
pub struct Caller {
    /// As it is written there.
    pub function: Option<String>,
    pub location: Location,
    pub times: usize,
}

/// Innermost first.
#[derive(Clone, Default)]
pub struct Callers {
    pub listed: Vec<Caller>,
    /// The calls further out that there was no room for.
    pub omitted: usize,
}

impl Callers {
    pub fn push(&mut self, caller: Caller) {
        let is_full = self.listed.len() == MOST_CALLERS;
        match self.listed.iter_mut().find(|listed| listed.location == caller.location) {
            Some(known) => known.times += caller.times,
            None if is_full => self.omitted += caller.times,
            None => self.listed.push(caller),
        }
    }

    /// A line of text for each, and one for those that are left out.
    pub fn lines(&self) -> impl Iterator<Item = String> {
        let omitted = (self.omitted > 0).then(|| format!("and {} more", self.omitted));
        self.listed.iter().map(Caller::to_string).chain(omitted)
    }
}

impl fmt::Display for Caller {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.function {
            Some(name) => write!(f, "in `{}`, called at {}", excerpt(name), self.location)?,
            None => write!(f, "in a function called at {}", self.location)?,
        }
        if self.times > 1 { write!(f, " ({} times)", self.times) } else { Ok(()) }
    }
}
