//! A configuration's parts as text, and how they are put together.

use super::writer::Notation;
use minilisp_syntax::source::{Source, Span};
use std::ops::Range;

#[derive(Clone, Copy)]
pub struct View {
    pub notation: Notation,
    /// That of the configuration, and those of its closures.
    pub shows_environments: bool,
}

impl From<Notation> for View {
    fn from(notation: Notation) -> Self {
        Self { notation, shows_environments: true }
    }
}

/// The parts of a configuration, as text.
pub struct Configuration {
    pub control: String,
    /// The bytes of `control` that the rule applies to.
    pub redex: Range<usize>,
    /// The bindings in sight at the redex, oldest first, unless the view hides them.
    pub environment: Option<Vec<(String, String)>>,
    pub has_more_bindings: bool,
    pub store: Vec<(String, String)>,
    /// The user's expression that the step belongs to.
    pub span: Span,
    pub source: Source,
}

/// `{x ↦ 1, y ↦ 2}`.
pub(super) fn mapping(entries: &[(String, String)], has_more: bool) -> String {
    let entries = entries.iter().map(|(name, value)| format!("{name} ↦ {value}"));
    let entries: Vec<_> = has_more.then(|| "…".to_owned()).into_iter().chain(entries).collect();
    if entries.is_empty() { "∅".to_owned() } else { format!("{{{}}}", entries.join(", ")) }
}

impl Configuration {
    /// What stands before the control and after it: brackets, the environment and the store.
    pub fn around_control(&self) -> [String; 2] {
        let environment =
            self.environment.as_ref().map(|bindings| mapping(bindings, self.has_more_bindings));
        let store = (!self.store.is_empty()).then(|| mapping(&self.store, false));
        let parts: Vec<_> = environment.into_iter().chain(store).collect();
        if parts.is_empty() {
            return Default::default();
        }
        ["⟨".to_owned(), format!(", {}⟩", parts.join(", "))]
    }
}

impl std::fmt::Display for Configuration {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.pad(&self.around_control().join(&self.control))
    }
}
