//! Which parts of its arguments a function can look at, so that a call converts only those.
//!
//! [`constraints`] turns the function, and a copy of each that it uses, into a graph of the places
//! where values flow. [`flow`] follows functions and data through that graph until every call and every
//! look at a part is an edge. What is read downstream of a parameter is then its [`Mask`].
//!
//! The answer may say too much, never too little. If finding it would take long, it is "all".

mod constraints;
mod flow;
mod mask;
mod outline;

pub use mask::{Key, Mask, Masks};

use minilisp_syntax::ast::Core;
use outline::Outline;
use std::sync::OnceLock;

/// The masks of the functions that a core exports, each found when it is first called.
pub struct Reach {
    outline: Outline,
    exports: Vec<OnceLock<Box<Known>>>,
}

/// A function is curried, so what it reads depends on how many arguments it gets.
struct Known {
    arguments: usize,
    masks: Masks,
    next: OnceLock<Box<Known>>,
}

impl Reach {
    pub fn new(core: &Core) -> Self {
        let outline = Outline::of(core);
        Self { exports: outline.exports.iter().map(|_| OnceLock::new()).collect(), outline }
    }

    /// `core` is the one that this was made for.
    #[inline]
    pub fn masks(&self, core: &Core, export: usize, arguments: usize) -> &Masks {
        let Some(mut slot) = self.exports.get(export) else { return Masks::whole() };
        loop {
            let known = slot.get_or_init(|| self.analyze(core, export, arguments));
            if known.arguments == arguments {
                return &known.masks;
            }
            slot = &known.next;
        }
    }

    #[cold]
    fn analyze(&self, core: &Core, export: usize, arguments: usize) -> Box<Known> {
        let masks = constraints::of_call(core, &self.outline, export, arguments).and_then(
            |(mut graph, parameters)| {
                graph.solve()?;
                Masks::downstream_of(&mut graph, &parameters)
            },
        );
        Box::new(Known { arguments, masks: masks.unwrap_or_default(), next: OnceLock::new() })
    }
}
