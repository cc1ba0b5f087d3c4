//! Superinstructions: one that does the work of a common run of others.
//!
//! It takes the place of the first of the run, and skips the rest. Those stay, so a jump may land
//! among them, and outside its common case it does only the first one's work.

use crate::code::instruction::{Byte, Op, Register, Site, Target};
use crate::heap::layouts::{Layout, LayoutId};
use crate::heap::word::Orderings;
use std::collections::HashMap;

pub fn fuse(ops: &mut [Op], sites: &[Site], layouts: &[Layout]) {
    let homes = homes_of_labels(layouts);
    let plain = ops.to_vec();
    for (pc, op) in ops.iter_mut().enumerate() {
        let is_dead_after = |register: Register, length: usize| {
            sites.get(pc + length).is_some_and(|site| site.is_dead(register))
        };
        let run = &plain[pc..];
        let fused = moves(run)
            .or_else(|| parts(run))
            .or_else(|| products(run, is_dead_after))
            .or_else(|| jumps(run[0], &plain));
        *op = fused.or_else(|| field(run[0], layouts, &homes)).unwrap_or(*op);
    }
    for pc in 0..ops.len() - 1 {
        let is_awaited = pc > 0 && ops[pc - 1].effect().awaits_branch;
        let fused = counting(ops[pc], ops[pc + 1])
            .or_else(|| going_on(ops[pc], ops[pc + 1]))
            .or_else(|| comparison(ops[pc], is_awaited));
        ops[pc] = fused.unwrap_or(ops[pc]);
    }
    debug_assert!(ops.iter().zip(&plain).all(|(&fused, &first)| stands_for(fused, first)));
}

/// Liveness was worked out for `first`, and the driver does its work in the other's place, so the two must
/// be one kind of instruction with one effect. A comparison may have turned its operands round.
fn stands_for(fused: Op, first: Op) -> bool {
    let [fused, first] = [fused.unfused(), first].map(|op| {
        let mut effect = op.effect();
        effect.reads.sort_unstable();
        (std::mem::discriminant(&op), effect)
    });
    fused == first
}

/// The end of a turn of `for`, or of any loop that counts up to a limit.
fn counting(op: Op, next: Op) -> Option<Op> {
    let (Op::Add { to, a, .. } | Op::AddSmall { to, a, .. }) = op else { return None };
    let (Op::LoopWhile { holds, a: counter, target, .. }
    | Op::LoopWhileSmall { holds, a: counter, target, .. }) = next
    else {
        return None;
    };
    let reaches = holds == Orderings::LESS_EQ;
    if [to, a] != [counter.into(); 2] || !(reaches || holds == Orderings::LESS) {
        return None;
    }
    match (op, next) {
        (_, Op::LoopWhile { b: limit, .. }) if limit == counter => None,
        (Op::AddSmall { b: step, .. }, Op::LoopWhile { b: limit, .. }) => {
            Some(Op::Count { reaches, counter, step, limit, target })
        }
        (Op::AddSmall { b: step, .. }, Op::LoopWhileSmall { b: limit, .. }) => {
            Some(Op::CountToSmall { reaches, counter, step, limit, target })
        }
        (Op::Add { b, .. }, Op::LoopWhile { b: limit, .. }) => {
            bytes([b]).map(|[step]| Op::CountBy { reaches, counter, step, limit, target })
        }
        _ => None,
    }
}

fn going_on(op: Op, next: Op) -> Option<Op> {
    let is_turn = matches!(next, Op::LoopWhile { .. } | Op::LoopWhileSmall { .. });
    let ends_sum = is_turn || matches!(next, Op::Return { .. });
    match op {
        Op::Move { to, from } if is_turn || matches!(next, Op::CallKnown { .. }) => {
            Some(Op::MoveThen { to, from })
        }
        Op::Constant { to, value }
            if matches!(next, Op::ArraySet { .. } | Op::Mul { .. } | Op::Branch { .. }) =>
        {
            Some(Op::ConstantThen { to, value })
        }
        Op::Captured { to, index }
            if matches!(next, Op::ArrayGet { .. } | Op::ArraySet { .. } | Op::Get { .. }) =>
        {
            Some(Op::CapturedThen { to, index })
        }
        Op::ArrayGet { to, index, array }
            if matches!(next, Op::ArrayGet { .. } | Op::JumpIf { .. } | Op::MulAdd { .. }) =>
        {
            Some(Op::ArrayGetThen { to, index, array })
        }
        Op::Snd { to, a } if matches!(next, Op::LoopWithHead { .. } | Op::LoopWhilePair { .. }) => {
            Some(Op::SndThen { to, a })
        }
        Op::Add { to, a, b } if ends_sum => Some(Op::AddThen { to, a, b }),
        Op::AddSmall { to, a, b } if ends_sum => Some(Op::AddSmallThen { to, a, b }),
        _ => None,
    }
}

fn comparison(op: Op, is_awaited: bool) -> Option<Op> {
    Some(match op {
        Op::Branch { holds: Orderings::LESS, a, b, target }
        | Op::Branch { holds: Orderings::GREATER, a: b, b: a, target } => {
            Op::JumpLess { a, b, target }
        }
        Op::Branch { holds: Orderings::LESS_EQ, a, b, target }
        | Op::Branch { holds: Orderings::GREATER_EQ, a: b, b: a, target } => {
            Op::JumpLessEq { a, b, target }
        }
        Op::Branch { holds: Orderings::EQUAL, a, b, target } => Op::JumpEq { a, b, target },
        Op::Branch { holds: Orderings::UNEQUAL, a, b, target } => Op::JumpNe { a, b, target },
        _ if is_awaited => return None,
        Op::BranchSmall { holds: Orderings::GREATER_EQ, a, b, target } => {
            Op::JumpAtLeastSmall { a, b, target }
        }
        Op::BranchSmall { holds: Orderings::LESS_EQ, a, b, target } => {
            Op::JumpAtMostSmall { a, b, target }
        }
        Op::BranchSmall { holds: Orderings::EQUAL, a, b, target } => {
            Op::JumpEqSmall { a, b, target }
        }
        Op::BranchSmall { holds: Orderings::UNEQUAL, a, b, target } => {
            Op::JumpNeSmall { a, b, target }
        }
        _ => return None,
    })
}

/// For each label, a record that the program builds with it, and its place there.
fn homes_of_labels(layouts: &[Layout]) -> HashMap<&str, (LayoutId, u8)> {
    let records = layouts
        .iter()
        .zip((0..).map(LayoutId))
        .filter(|(layout, _)| matches!(layout, Layout::Record(_)));
    records
        .flat_map(|(layout, id)| {
            layout
                .names()
                .iter()
                .zip(0..=u8::MAX)
                .map(move |(label, place)| (&**label, (id, place)))
        })
        .collect()
}

fn field(op: Op, layouts: &[Layout], homes: &HashMap<&str, (LayoutId, u8)>) -> Option<Op> {
    let (Op::Field { to: value, a: record, label } | Op::SetField { record, label, value }) = op
    else {
        return None;
    };
    let (&(layout, place), [value, record]) =
        (homes.get(&*layouts[label.0 as usize].names()[0])?, bytes([value, record])?);
    Some(match op {
        Op::Field { .. } => Op::FieldOf { to: value, a: record, place, layout, label },
        _ => Op::SetFieldOf { record, value, place, layout, label },
    })
}

fn bytes<const N: usize>(registers: [Register; N]) -> Option<[Byte; N]> {
    registers
        .iter()
        .all(|&register| register <= Byte::MAX.into())
        .then(|| registers.map(|register| register as Byte))
}

fn moves(run: &[Op]) -> Option<Op> {
    let at = |index: usize| {
        if let Op::Move { to, from } = *run.get(index)? { bytes([to, from]) } else { None }
    };
    let (a, b) = (at(0)?, at(1)?);
    Some(at(2).map_or(Op::Move2 { a, b }, |c| Op::Move3 { a, b, c }))
}

/// All the parts of a pattern or a case, into neighbouring registers.
fn parts(run: &[Op]) -> Option<Op> {
    let (Op::Proj { to, a, index: 0 } | Op::Part { to, a, index: 0 } | Op::Fst { to, a }) = run[0]
    else {
        return None;
    };
    let follows = |&(op, at): &(&Op, u32)| match (run[0], *op) {
        (Op::Proj { .. }, Op::Proj { to: next, a: whole, index })
        | (Op::Part { .. }, Op::Part { to: next, a: whole, index }) => {
            (next, whole, index) == (to + at, a, at)
        }
        (Op::Fst { .. }, Op::Snd { to: next, a: whole }) => (next, whole, at) == (to + 1, a, 1),
        _ => false,
    };
    let count = 1 + run[1..].iter().zip(1..).take_while(follows).count() as u32;
    let fused = match run[0] {
        Op::Proj { .. } => Op::Projections { to, a, count },
        Op::Part { .. } => Op::Parts { to, a, count },
        _ => Op::Unpair { to, a },
    };
    (count > 1 && !(to..to + count).contains(&a)).then_some(fused)
}

/// Products that are only added or subtracted need not be stored.
fn products(run: &[Op], is_dead_after: impl Fn(Register, usize) -> bool) -> Option<Op> {
    let sum = |op: Option<&Op>| match *op? {
        Op::Add { to, a, b } => Some((to, a, b, false)),
        Op::Sub { to, a, b } => Some((to, a, b, true)),
        _ => None,
    };
    let Op::Mul { to: first, a, b } = run[0] else { return None };
    if let Some(&Op::Mul { to: second, a: c, b: d }) = run.get(1) {
        let (to, left, right, subtracts) = sum(run.get(2))?;
        let is_temporary = |register| register == to || is_dead_after(register, 3);
        let fits = (left, right) == (first, second)
            && ![c, d, second].contains(&first)
            && is_temporary(first)
            && is_temporary(second);
        let [to, first, a, b, c, d] = bytes([to, first, a, b, c, d]).filter(|_| fits)?;
        return Some(Op::Products { subtracts, to, first, a, b, c, d });
    }
    let (to, left, right, subtracts) = sum(run.get(1))?;
    let c = if left == first { right } else { (right == first && !subtracts).then_some(left)? };
    let fits = c != first && (first == to || is_dead_after(first, 2));
    let [to, first, a, b, c] = bytes([to, first, a, b, c]).filter(|_| fits)?;
    Some(Op::MulAdd { subtracts, to, first, a, b, c })
}

/// A jump together with the instruction that it leads to.
fn jumps(op: Op, code: &[Op]) -> Option<Op> {
    let (Op::Loop { target } | Op::JumpPair { target, .. }) = op else { return None };
    // A loop goes on past its test, or to where the test jumps if an exit comes first.
    let onwards = |holds: Orderings, jump: Target| {
        let exits_first = !code[target as usize + 1..jump.max(target + 1) as usize]
            .iter()
            .take(256)
            .any(|op| matches!(op, Op::Loop { .. }));
        if exits_first { (holds, jump) } else { (holds.negated(), target + 1) }
    };
    match (op, code[target as usize]) {
        (Op::JumpPair { a, .. }, Op::Fst { to, a: pair }) if pair == a => {
            Some(Op::JumpWithHead { to, a, target: target + 1 })
        }
        (Op::Loop { .. }, Op::Branch { holds, a, b, target: jump }) => {
            let ([a, b], (holds, body)) = (bytes([a, b])?, onwards(holds, jump));
            Some(Op::LoopWhile { holds, a, b, test: body.checked_sub(target)?, target: body })
        }
        (Op::Loop { .. }, Op::BranchSmall { holds, a, b, target: jump }) => {
            let ([a], (holds, body)) = (bytes([a])?, onwards(holds, jump));
            Some(Op::LoopWhileSmall { holds, a, b, test: body.checked_sub(target)?, target: body })
        }
        (Op::Loop { .. }, Op::JumpPair { a, target: jump }) => {
            turn_over_list(a, target, jump, code)
        }
        (Op::Loop { .. }, Op::JumpNull { a, .. }) => turn_over_list(a, target, target + 1, code),
        _ => None,
    }
}

/// The instruction at `test` leads to `body` if `list` has an item.
fn turn_over_list(list: Register, test: Target, body: Target, code: &[Op]) -> Option<Op> {
    let test = body.checked_sub(test)?;
    match code[body as usize] {
        Op::Fst { to, a } if a == list => bytes([to, a]).map(|[to, a]| Op::LoopWithHead {
            to,
            a,
            test: test + 1,
            target: body + 1,
        }),
        _ => Some(Op::LoopWhilePair { a: list, test, target: body }),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::heap::word::Small;
    use minilisp_syntax::ast::NodeId;

    /// The names of the instructions after fusion, where just the registers in `dead` are.
    fn fused(mut ops: Vec<Op>, dead: u64) -> Vec<String> {
        ops.push(Op::Halt);
        let sites = vec![Site { dead, ..Site::new(NodeId(0), 8) }; ops.len()];
        fuse(&mut ops, &sites, &[]);
        ops.pop();
        ops.iter().map(|op| format!("{op:?}").split(' ').next().unwrap().to_owned()).collect()
    }

    #[test]
    fn a_run_keeps_its_later_instructions_for_jumps_that_land_there() {
        let moves = (1..4).map(|to| Op::Move { to, from: to + 3 }).collect();
        assert_eq!(fused(moves, 0), ["Move3", "Move2", "Move"]);
    }

    #[test]
    fn a_product_is_left_unstored_only_if_nothing_reads_it_later() {
        let sum = vec![Op::Mul { to: 4, a: 1, b: 2 }, Op::Add { to: 5, a: 4, b: 3 }];
        assert_eq!(fused(sum.clone(), 1 << 4), ["MulAdd", "Add"]);
        assert_eq!(fused(sum, 0), ["Mul", "Add"]);
    }

    #[test]
    fn a_pair_is_not_taken_apart_at_once_into_its_own_register() {
        let unpair = |to| vec![Op::Fst { to, a: 2 }, Op::Snd { to: to + 1, a: 2 }];
        assert_eq!(fused(unpair(3), 0), ["Unpair", "Snd"]);
        assert_eq!(fused(unpair(2), 0), ["Fst", "Snd"]);
    }

    #[test]
    fn a_step_joins_the_turn_only_if_that_tests_its_counter() {
        let turn = |to| {
            let test = Op::Branch { holds: Orderings::GREATER, a: 1, b: 2, target: 3 };
            vec![test, Op::AddSmall { to, a: to, b: Small::ONE }, Op::Loop { target: 0 }]
        };
        assert_eq!(fused(turn(1), 0), ["JumpLess", "Count", "LoopWhile"]);
        assert_eq!(fused(turn(2), 0), ["JumpLess", "AddSmallThen", "LoopWhile"]);
    }

    #[test]
    fn a_turn_over_a_list_takes_the_head_only_if_the_body_starts_so() {
        let turn = |first| {
            let test = Op::JumpNull { a: 1, target: 4 };
            vec![test, first, Op::Snd { to: 1, a: 1 }, Op::Loop { target: 0 }]
        };
        assert_eq!(fused(turn(Op::Fst { to: 2, a: 1 }), 0)[2..], ["SndThen", "LoopWithHead"]);
        assert_eq!(fused(turn(Op::Fst { to: 2, a: 3 }), 0)[2..], ["SndThen", "LoopWhilePair"]);
    }

    #[test]
    fn a_branch_that_the_instruction_before_it_awaits_stays() {
        let branch = Op::BranchSmall { holds: Orderings::EQUAL, a: 1, b: Small::ONE, target: 0 };
        assert_eq!(
            fused(vec![Op::Mask { bits: 1, to: 1, a: 2 }, branch], 0),
            ["Mask", "BranchSmall"]
        );
        assert_eq!(fused(vec![Op::Not { to: 1, a: 2 }, branch], 0), ["Not", "JumpEqSmall"]);
    }
}
