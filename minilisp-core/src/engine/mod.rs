//! The engine: the machine's rules, compiled to register code. No program can tell the two apart.

mod analysis;
mod compile;
mod driver;
mod execute;

pub use driver::{Start, run};

use crate::code::unit::Unit;

/// Compiles a unit once, and says whether the engine can run it.
#[inline]
pub fn can_run(unit: &Unit) -> bool {
    unit.compiled.get_or_init(|| compile::compile(&unit.core)).is_some()
}
