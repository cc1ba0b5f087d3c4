//! The engine: the machine's rules, compiled to register code. No program can tell the two apart.

mod analysis;
mod compile;
mod driver;
mod execute;
mod optimize;

pub use driver::resumable::{Pause, Resumable};
pub use driver::{Start, make_literal, run};

use crate::code::Bytecode;
use crate::code::inlining::Inlining;
use crate::code::unit::Unit;

/// Compiles a unit once, and says whether the engine can run it.
#[inline]
pub fn can_run(unit: &Unit) -> bool {
    unit.compiled.get_or_init(|| bytecode(unit)).is_some()
}

fn bytecode(unit: &Unit) -> Option<Bytecode> {
    let optimized = if unit.keeps_its_shape { None } else { optimize::optimize(&unit.core) };
    let Some((core, inlining)) = optimized else {
        return compile::compile(&unit.core, &unit.core, Inlining::default());
    };
    let bytecode = compile::compile(&core, &unit.core, inlining)?;
    Some(Bytecode { optimized: Some(core), ..bytecode })
}
