use super::{Error, Location, Value};
use crate::display::{Configuration, Notation};
use crate::machine::{Machine, Snapshot};
use crate::runtime::budget::Budget;
use minilisp_syntax::language::rule::Rule;
use std::fmt;

/// A run on the CE machine, as an iterator of its steps. It takes a step only when asked, so it
/// works on a program that never ends. An error rule is the last step.
///
/// ```
/// use minilisp::minilisp;
///
/// let mut trace = minilisp! { (* (+ 1 2) 4) }.trace();
/// assert_eq!(trace.next().unwrap().to_string(), "⟨(* (+ 1 2) 4), ∅⟩");
/// assert_eq!(trace.finish()?.to_string(), "12");
/// # Ok::<(), minilisp::Error>(())
/// ```
#[must_use = "a trace takes no step until it is iterated or finished"]
pub struct Trace {
    machine: Machine,
    budget: Budget,
}

impl Trace {
    pub(crate) fn new(mut budget: Budget, start: impl FnOnce() -> Machine) -> Self {
        Self { machine: budget.govern(start), budget }
    }

    /// Takes the remaining steps, and gives the program's value.
    ///
    /// # Errors
    /// The error rule that ends the run.
    pub fn finish(self) -> Result<Value, Error> {
        let Self { machine, mut budget } = self;
        let outcome = budget.govern(|| machine.finish(&mut crate::heap::functions::NoContext));
        crate::runtime::release();
        outcome
    }
}

impl Iterator for Trace {
    type Item = Step;

    fn next(&mut self) -> Option<Step> {
        let (rule, snapshot) = self.budget.govern(|| self.machine.step())?;
        Some(Step { rule, snapshot })
    }
}

impl std::iter::FusedIterator for Trace {}

impl fmt::Debug for Trace {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Trace").finish_non_exhaustive()
    }
}

/// One base rule, and the configuration that it was applied to.
///
/// It displays as `⟨control, environment⟩`, with the store third once there is one, and large
/// parts abbreviated. Nothing is copied or printed until then, and a step that is kept shows the
/// store as it was.
///
/// ```
/// use minilisp::{Rule, minilisp};
///
/// let steps: Vec<_> = minilisp! { (let (n 4) (+ 1 n)) }.trace().collect();
/// assert_eq!(steps[2].to_string(), "⟨(+ 1 n), {n ↦ 4}⟩");
/// assert_eq!((steps[2].rule(), steps[2].context()), (Rule::LookupHit, vec![Rule::BinRight]));
/// ```
#[derive(Clone)]
pub struct Step {
    rule: Rule,
    pub(crate) snapshot: Snapshot,
}

impl Step {
    /// The base rule or error rule that was applied.
    #[must_use]
    pub fn rule(&self) -> Rule {
        self.rule
    }

    /// The contextual rules that lead to the place of the step, from the outside in.
    #[must_use]
    pub fn context(&self) -> Vec<Rule> {
        self.snapshot.context(usize::MAX)
    }

    /// The expression in the source, or for a step in the prelude the call that led there.
    #[must_use]
    pub fn location(&self) -> Location {
        self.snapshot.location()
    }
}

impl fmt::Display for Step {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Configuration::of(&self.snapshot, Notation::Core.into()).fmt(f)
    }
}

impl fmt::Debug for Step {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{self} {}", self.rule)
    }
}
