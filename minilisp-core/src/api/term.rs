use super::{Error, Options, UNNAMED, Warning};
use crate::lambda::{self, Item};
use crate::runtime::budget::Budget;
use crate::runtime::{release, with_state};
use minilisp_syntax::ast::{Binder, Core, NodeId};
use minilisp_syntax::diagnostic::{Diagnostic, Refusal};
use minilisp_syntax::front::Front;
use minilisp_syntax::source::Source;
use std::fmt;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

/// Unlike a program, a term gets a limit on steps by default, so that one with no normal form ends.
const DEFAULT_MAX_STEPS: u64 = 10_000_000;

/// A term of the pure λ-calculus: names, `lambda`, application, `let`, `let*` and non-recursive
/// `define`. Free names are allowed.
///
/// `==` is α-equivalence. A term displays with the source's names, except where one would be
/// captured.
///
/// ```
/// use minilisp::Term;
///
/// let four = Term::parse("(let (two (lambda (f x) (f (f x)))) (two two))")?.normalize()?;
/// assert_eq!(four, Term::parse("(lambda (s z) (s (s (s (s z)))))")?);
///
/// let term = Term::parse("((lambda (x y) (x y)) y)")?.normalize()?;
/// assert_eq!(term.to_string(), "(lambda (y1) (y y1))");
/// assert_eq!(term.eta_reduce().to_string(), "y");
/// # Ok::<(), minilisp::Error>(())
/// ```
#[derive(Clone)]
pub struct Term {
    items: Arc<[Item]>,
    names: Arc<[Arc<str>]>,
    warnings: Arc<[Warning]>,
}

impl Term {
    /// Reads a term.
    ///
    /// # Errors
    /// A refusal, for a text that is not a term of the pure λ-calculus.
    pub fn parse(text: &str) -> Result<Self, Error> {
        Self::from_source(Source::new(UNNAMED, text), |_, _| {})
    }

    /// What is probably a mistake in the text that this term, or the one that it was reduced from, was read from.
    ///
    /// ```
    /// let term = minilisp::Term::parse("((λx x) y)")?;
    /// assert!(term.warnings()[0].to_string().contains("`λx` is one free name"));
    /// # Ok::<(), minilisp::Error>(())
    /// ```
    #[must_use]
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// The β-normal form, which is found whenever there is one within 10,000,000 reductions.
    ///
    /// # Errors
    /// Limit, past that many reductions or the memory limit.
    pub fn normalize(&self) -> Result<Self, Error> {
        self.normalize_with(Options::new())
    }

    /// As [`Term::normalize`], under the limits of `options`.
    ///
    /// # Errors
    /// Limit.
    pub fn normalize_with(&self, options: Options) -> Result<Self, Error> {
        let normal = budget(options)
            .govern(|| with_state(|state| lambda::normalize::normalize(state, &self.items)));
        release();
        Ok(self.with_items(normal?))
    }

    /// Rewrites every `(lambda (x) (f x))` with no other `x` to `f`. On a β-normal form that gives
    /// the βη-normal form.
    #[must_use]
    pub fn eta_reduce(&self) -> Self {
        self.with_items(lambda::reduce::eta(&self.items))
    }

    /// The term after each leftmost-outermost β-reduction, under the limits of [`Term::normalize`].
    ///
    /// ```
    /// let term = minilisp::Term::parse("((lambda (x y) x) a b)")?;
    /// let terms = term.reductions().map(|term| Ok(term?.to_string()));
    /// assert_eq!(terms.collect::<Result<Vec<_>, minilisp::Error>>()?, ["((lambda (y) a) b)", "a"]);
    /// # Ok::<(), minilisp::Error>(())
    /// ```
    pub fn reductions(&self) -> Reductions {
        self.reductions_with(Options::new())
    }

    /// As [`Term::reductions`], under the limits of `options`.
    pub fn reductions_with(&self, options: Options) -> Reductions {
        Reductions { term: Some(self.clone()), budget: budget(options) }
    }

    pub(crate) fn from_source(
        source: Source,
        warn: impl FnOnce(&[Diagnostic], &[Source]),
    ) -> Result<Self, Error> {
        let mut front = Front::default();
        let forms = front.reader.read_text(source);
        let core = front.pure_term(&forms).map_err(Error::refused)?;
        let term = Self::of_expression(&core, core.root)?;
        let warnings = lambda::warnings(&core);
        warn(&warnings, &core.sources);
        Ok(Self { warnings: Warning::all(&warnings, &core.sources).into(), ..term })
    }

    /// With the definitions that it uses.
    pub(crate) fn of_expression(core: &Core, root: NodeId) -> Result<Self, Error> {
        let items = lambda::extract::term(core, root)
            .map_err(|mistake| Error::refused(Refusal::of(*mistake, core.sources.clone())))?;
        Ok(Self { items: items.into(), names: core.names[..].into(), warnings: Arc::default() })
    }

    /// The names that are free in it, as the core numbers them.
    pub(crate) fn free_names(&self) -> impl Iterator<Item = Binder> {
        self.items.iter().filter_map(|&item| match item {
            Item::Free(name) => Some(Binder(name)),
            Item::Lambda(_) | Item::Apply | Item::Bound(_) => None,
        })
    }

    fn with_items(&self, items: Vec<Item>) -> Self {
        Self { items: items.into(), ..self.clone() }
    }

    /// The items without the names of `lambda`s, and with each free name spelled out.
    fn nameless(&self) -> impl Iterator<Item = (u8, u32, &str)> {
        self.items.iter().map(|&item| match item {
            Item::Lambda(_) => (0, 0, ""),
            Item::Apply => (1, 0, ""),
            Item::Bound(index) => (2, index, ""),
            Item::Free(name) => (3, 0, &*self.names[name as usize]),
        })
    }
}

fn budget(options: Options) -> Budget {
    let max_steps = options.0.max_steps.unwrap_or(DEFAULT_MAX_STEPS);
    Budget::new(options.max_steps(max_steps).0, None)
}

impl PartialEq for Term {
    fn eq(&self, other: &Self) -> bool {
        self.nameless().eq(other.nameless())
    }
}

impl Eq for Term {}

impl Hash for Term {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.nameless().for_each(|item| item.hash(state));
    }
}

impl std::str::FromStr for Term {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        Self::parse(text)
    }
}

impl fmt::Display for Term {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut text = String::new();
        lambda::print::write(&self.items, &self.names, &mut text);
        f.pad(&text)
    }
}

impl fmt::Debug for Term {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

/// The iterator of [`Term::reductions`]. It ends at the normal form, or after a Limit.
#[must_use = "nothing is reduced until this is iterated"]
pub struct Reductions {
    term: Option<Term>,
    budget: Budget,
}

impl Iterator for Reductions {
    type Item = Result<Term, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        let term = self.term.take()?;
        let next = lambda::reduce::beta_step(&term.items, &mut self.budget)
            .transpose()?
            .map(|items| term.with_items(items));
        self.term = next.as_ref().ok().cloned();
        Some(next)
    }
}

impl std::iter::FusedIterator for Reductions {}

impl fmt::Debug for Reductions {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Reductions").field("term", &self.term).finish_non_exhaustive()
    }
}
