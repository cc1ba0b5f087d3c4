//! A program that is ready to run, on any thread and on either evaluator.

use crate::ast::{Core, Order};
use crate::engine::Bytecode;
use crate::normal_order;
use dashu_int::IBig;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicU64, Ordering};

/// Tells apart units, and interpreters, across all threads.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct UniqueId(u64);

impl UniqueId {
    pub fn fresh() -> Self {
        static NEXT: AtomicU64 = AtomicU64::new(0);
        Self(NEXT.fetch_add(1, Ordering::Relaxed))
    }
}

pub struct Unit {
    pub id: UniqueId,
    /// With normal order already translated.
    pub core: Core,
    pub inferred_type: Option<String>,
    /// The interpreter that this is an entry of.
    pub interpreter: Option<UniqueId>,
    /// The value of each of `core.big_literals`, once it is needed.
    pub big_literals: Vec<OnceLock<IBig>>,
    bytecode: OnceLock<Option<Bytecode>>,
}

impl Unit {
    pub fn new(core: Core, inferred_type: Option<String>, interpreter: Option<UniqueId>) -> Self {
        Self {
            id: UniqueId::fresh(),
            big_literals: vec![OnceLock::new(); core.big_literals.len()],
            core: if core.order == Order::Normal { normal_order::translate(&core) } else { core },
            inferred_type,
            interpreter,
            bytecode: OnceLock::new(),
        }
    }

    /// `None` for the rare program that the engine leaves to the machine.
    pub fn bytecode(&self) -> Option<&Bytecode> {
        self.bytecode.get_or_init(|| Bytecode::compile(&self.core)).as_ref()
    }

    /// Roughly the bytes that the unit and its code take.
    pub fn weight(&self) -> usize {
        let text = self.core.sources.iter().map(|source| source.code().len());
        1024 + 128 * self.core.nodes.len() + text.sum::<usize>()
    }
}
