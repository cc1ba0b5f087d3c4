//! Finds the registers whose values are never used again, so that the collector can let go of
//! them. Inlining makes that matter: a parameter outlives the call that would have freed it.

use crate::code::instruction::{Op, Operand, Register, Sink, Site};

/// A set of the first 64 registers. The others always count as live.
type Registers = u64;

/// Code whose loops nest too deep to settle in so many passes keeps all its registers.
const MAX_PASSES: usize = 16;

fn below(end: Register) -> Registers {
    Registers::MAX.checked_shl(end).map_or(Registers::MAX, |high| !high)
}

fn set(registers: &[Register]) -> Registers {
    registers.iter().fold(0, |set, &it| set | 1u64.checked_shl(it).unwrap_or(0))
}

/// Fills in [`Site::dead`].
pub fn mark_dead_registers(ops: &[Op], sites: &mut [Site]) {
    let mut handlers = 0;
    let uses = ops.iter().zip(&*sites).map(|(op, site)| {
        handlers += i32::from(matches!(op, Op::PushHandler { .. }))
            - i32::from(matches!(op, Op::PopHandler));
        // Anything may lead to a handler.
        if handlers > 0 { (Registers::MAX, 0) } else { reads_and_writes(*op, site) }
    });
    let uses: Vec<_> = uses.collect();

    let mut live = vec![0; ops.len() + 1];
    for _ in 0..MAX_PASSES {
        let mut is_settled = true;
        for (pc, (mut op, &(reads, writes))) in ops.iter().copied().zip(&uses).enumerate().rev() {
            let after = match op {
                Op::Return { .. } | Op::ReturnConstant { .. } | Op::TailCallKnown { .. } => 0,
                Op::Jump { target } | Op::Loop { target } => live[target as usize],
                Op::Closure { .. } | Op::CallKnown { .. } => live[pc + 1],
                _ => live[pc + 1] | op.target_mut().map_or(0, |target| live[*target as usize]),
            };
            let before = reads | (after & !writes);
            is_settled &= std::mem::replace(&mut live[pc], before) == before;
        }
        if is_settled {
            for ((op, site), live) in ops.iter().zip(sites).zip(live) {
                site.dead = !live & callee_window(*op).map_or(Registers::MAX, below);
            }
            return;
        }
    }
}

/// Where the registers of the function that an instruction calls may start.
fn callee_window(op: Op) -> Option<Register> {
    match op {
        Op::CallKnown { window, .. }
        | Op::TailCallKnown { window, .. }
        | Op::Call { window, .. }
        | Op::TailCall { window, .. }
        | Op::ApplyEarly { window, .. }
        | Op::Force { scratch: window, .. } => Some(window),
        _ => None,
    }
}

/// The registers that an instruction may read, and those that it certainly writes.
fn reads_and_writes(op: Op, site: &Site) -> (Registers, Registers) {
    let from = |first| below(site.live) & !below(first);
    let operands =
        site.operands.map(|it| if let Operand::Register(it) = it { it } else { Register::MAX });
    match (op, site.sink) {
        // A primitive, whose site says it all.
        (_, Some(Sink::Register(to))) => (set(&operands), set(&[to])),
        (_, Some(Sink::JumpWhen(_))) => (set(&operands), 0),

        (Op::Constant { to, .. } | Op::Literal { to }, _) => (0, set(&[to])),
        (Op::Captured { to, .. }, _) => (set(&[0]), set(&[to])),
        (Op::CaptureCaptured { .. }, _) => (set(&[0]), 0),
        (
            Op::Move { to, from: a }
            | Op::Fst { to, a }
            | Op::Snd { to, a }
            | Op::Part { to, a, .. }
            | Op::CopyRecord { to, a }
            | Op::Delay { to, closure: a }
            | Op::AttemptSmall { to, a, .. }
            | Op::AttemptPart { to, a, .. },
            _,
        ) => (set(&[a]), set(&[to])),
        (Op::Pair { to, a, b } | Op::Attempt { to, a, b, .. }, _) => (set(&[a, b]), set(&[to])),
        (Op::Library { to, a, b, .. }, _) => (set(&[a, b, b + 1]), set(&[to])),
        (Op::Update { to, scratch }, _) => (set(&[scratch, scratch + 1]), set(&[to])),
        (
            Op::Tuple { to, first, .. }
            | Op::Build { to, first, .. }
            | Op::Concat { to, first, .. }
            | Op::CallKnown { to, window: first, .. }
            | Op::Call { to, window: first, .. },
            _,
        ) => (from(first), set(&[to])),
        (
            Op::TailCallKnown { window, .. }
            | Op::TailCall { window, .. }
            | Op::ApplyEarly { window, .. },
            _,
        ) => (from(window), 0),
        (
            Op::Return { from: a }
            | Op::CaptureRegister { from: a }
            | Op::Force { a, .. }
            | Op::Switch { a, .. }
            | Op::JumpUnlessAtom { a, .. }
            | Op::JumpUnlessPair { a, .. }
            | Op::JumpUnlessTuple { a, .. }
            | Op::JumpUnlessVariant { a, .. },
            _,
        ) => (set(&[a]), 0),
        (
            Op::JumpUnlessLiteral { a, b, .. }
            | Op::SetField { record: a, value: b, .. }
            | Op::Tie { closure: a, value: b, .. },
            _,
        ) => (set(&[a, b]), 0),
        (
            Op::Jump { .. }
            | Op::Loop { .. }
            | Op::Case { .. }
            | Op::VariantCase { .. }
            | Op::Closure { .. }
            | Op::ReturnConstant { .. }
            | Op::PopHandler,
            _,
        ) => (0, 0),
        _ => (Registers::MAX, 0),
    }
}
