//! Finds the registers whose values are never used again, so that the collector can let go of
//! them. Inlining makes that matter: a parameter outlives the call that would have freed it.

use crate::code::effect::{Effect, Successors};
use crate::code::instruction::{Op, Operand, Register, Sink, Site};

/// A set of the first 64 registers. The others always count as live.
type Registers = u64;

/// Code whose loops nest too deep to settle in so many passes keeps all its registers.
const MAX_PASSES: usize = 16;

fn below(end: Register) -> Registers {
    Registers::MAX.checked_shl(end).map_or(Registers::MAX, |high| !high)
}

fn only(register: Register) -> Registers {
    1u64.checked_shl(register).unwrap_or(0)
}

/// All that liveness needs to know about an instruction.
struct Use {
    reads: Registers,
    writes: Registers,
    successors: Successors,
}

impl Use {
    fn of(effect: Effect, site: &Site) -> Self {
        let mut reads =
            effect.reads.into_iter().flatten().fold(0, |set, register| set | only(register));
        let mut writes = effect.writes.map_or(0, only);
        if let Some(first) = effect.reads_from {
            reads |= below(site.live) & !below(first);
        }
        // Outside the common case of a primitive, the driver goes by its site.
        if let Some(sink) = site.sink {
            for operand in site.operands {
                if let Operand::Register(register) = operand {
                    reads |= only(register);
                }
            }
            if let Sink::Register(to) = sink {
                writes |= only(to);
            }
        }
        Self { reads, writes, successors: effect.successors }
    }
}

/// Fills in [`Site::dead`].
pub fn mark_dead_registers(ops: &[Op], sites: &mut [Site]) {
    let (mut uses, mut handlers) = (Vec::with_capacity(ops.len()), 0);
    for (op, site) in ops.iter().zip(&*sites) {
        handlers += i32::from(matches!(op, Op::PushHandler { .. }))
            - i32::from(matches!(op, Op::PopHandler));
        let own = Use::of(op.effect(), site);
        // Anything may lead to a handler.
        uses.push(if handlers > 0 { Use { reads: Registers::MAX, writes: 0, ..own } } else { own });
    }

    let mut live = vec![0; ops.len() + 1];
    for _ in 0..MAX_PASSES {
        let mut is_settled = true;
        for (pc, Use { reads, writes, successors }) in uses.iter().enumerate().rev() {
            let after = match *successors {
                Successors::Next => live[pc + 1],
                Successors::NextOr(target) => live[pc + 1] | live[target as usize],
                Successors::Only(target) => live[target as usize],
                Successors::None => 0,
            };
            let before = reads | (after & !writes);
            is_settled &= std::mem::replace(&mut live[pc], before) == before;
        }
        if is_settled {
            for ((op, site), live) in ops.iter().zip(sites).zip(live) {
                site.dead = !live & op.effect().callee_window.map_or(Registers::MAX, below);
            }
            return;
        }
    }
}
