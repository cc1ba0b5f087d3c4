//! A compilation unit: a program, or one entry of an interpreter, ready to run on any thread and
//! on either evaluator.

use super::Bytecode;
use crate::heap::value::UniqueId;
use crate::reach::{Masks, Reach};
use crate::settings::SettingsFactory;
use dashu_int::IBig;
use minilisp_syntax::ast::{Core, Order, normal_order};
use minilisp_syntax::print::surface::Surface;
use std::sync::OnceLock;

pub struct Unit {
    pub id: UniqueId,
    /// With normal order already translated.
    pub core: Core,
    pub inferred_type: Option<String>,
    /// The interpreter that this is an entry of.
    pub interpreter: Option<UniqueId>,
    /// If it is a script's: what its functions run under, however Rust came by them.
    pub script_settings: Option<SettingsFactory>,
    /// A later entry may be traced into its functions, so they are compiled as they are written.
    pub keeps_its_shape: bool,
    /// The value of each of `core.big_literals`, once it is needed.
    pub big_literals: Vec<OnceLock<IBig>>,
    pub surface: OnceLock<Surface>,
    pub reach: OnceLock<Reach>,
    /// The engine fills this in. `None` is the rare program that it leaves to the machine.
    pub compiled: OnceLock<Option<Bytecode>>,
}

impl Unit {
    pub fn new(core: Core, inferred_type: Option<String>, interpreter: Option<UniqueId>) -> Self {
        Self {
            id: UniqueId::fresh(),
            big_literals: vec![OnceLock::new(); core.big_literals.len()],
            core: if core.order == Order::Normal { normal_order::translate(&core) } else { core },
            inferred_type,
            interpreter,
            script_settings: None,
            keeps_its_shape: false,
            surface: OnceLock::new(),
            reach: OnceLock::new(),
            compiled: OnceLock::new(),
        }
    }

    /// The bytecode, once the engine has made it.
    #[inline]
    pub fn bytecode(&self) -> Option<&Bytecode> {
        self.compiled.get()?.as_ref()
    }

    /// Only errors and traces need it.
    pub fn surface(&self) -> &Surface {
        self.surface.get_or_init(|| Surface::of(&self.core))
    }

    /// What the function that it exports at `index` can read of so many arguments.
    #[inline]
    pub fn masks(&self, index: usize, arguments: usize) -> &Masks {
        self.reach.get_or_init(|| Reach::new(&self.core)).masks(&self.core, index, arguments)
    }

    /// The core that the bytecode refers to.
    #[inline]
    pub fn compiled_core(&self) -> &Core {
        self.bytecode().and_then(|bytecode| bytecode.optimized.as_ref()).unwrap_or(&self.core)
    }

    /// Roughly the bytes that the unit and its code take.
    pub fn weight(&self) -> usize {
        let text = self.core.sources.iter().map(|source| source.code().len());
        1024 + 128 * self.core.nodes.len() + text.sum::<usize>()
    }
}
