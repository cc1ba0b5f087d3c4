//! Reduction by rewriting: one β-step at a time, and η.

use super::{Item, ends, with_depths};
use crate::error::Error;
use crate::runtime::budget::Budget;

/// Contracts the leftmost-outermost redex, which in prefix order is simply the first.
pub fn beta_step(term: &[Item], budget: &mut Budget) -> Result<Option<Vec<Item>>, Error> {
    let Some(redex) =
        term.windows(2).position(|pair| matches!(pair, [Item::Apply, Item::Lambda(_)]))
    else {
        return Ok(None);
    };
    budget.take_step()?;
    budget.check_interrupts()?;
    let ends = ends(term);
    let (split, end) = (ends[redex + 1] as usize, ends[redex] as usize);
    let (body, argument) =
        (&term[redex + 2..split], with_depths(&term[split..end]).collect::<Vec<_>>());
    let uses = with_depths(body).filter(|&(item, depth)| item == Item::Bound(depth)).count();
    budget.check_memory((term.len() + uses * argument.len()).saturating_mul(size_of::<Item>()))?;

    let mut reduced = term[..redex].to_vec();
    for (item, depth) in with_depths(body) {
        match item {
            Item::Bound(index) if index == depth => {
                reduced.extend(argument.iter().map(|&(item, inner)| match item {
                    Item::Bound(outside) if outside >= inner => Item::Bound(outside + depth),
                    other => other,
                }))
            }
            Item::Bound(index) if index > depth => reduced.push(Item::Bound(index - 1)),
            other => reduced.push(other),
        }
    }
    reduced.extend_from_slice(&term[end..]);
    Ok(Some(reduced))
}

/// Rewrites every `(lambda (x) (f x))` with no other `x` to `f`, from the inside out.
pub fn eta(term: &[Item]) -> Vec<Item> {
    let (ends, mut enclosing) = (ends(term), Vec::new());
    let (mut binder_of, mut uses) = (vec![usize::MAX; term.len()], vec![0usize; term.len()]);
    for (at, (item, depth)) in with_depths(term).enumerate() {
        enclosing.truncate(depth as usize);
        match item {
            Item::Lambda(_) => enclosing.push(at),
            Item::Bound(index) => {
                binder_of[at] = enclosing[(depth - 1 - index) as usize];
                uses[binder_of[at]] += 1;
            }
            _ => {}
        }
    }
    // `becomes` is the item that starts what is left of each subterm.
    let (mut becomes, mut is_kept): (Vec<_>, _) =
        ((0..term.len()).collect(), vec![true; term.len()]);
    for lambda in (0..term.len()).rev().filter(|&at| uses[at] == 1) {
        let body = becomes[lambda + 1];
        let argument = (term[body] == Item::Apply).then(|| becomes[ends[body + 1] as usize]);
        if let Some(argument) = argument.filter(|&argument| binder_of[argument] == lambda) {
            becomes[lambda] = becomes[body + 1];
            [lambda, body, argument].into_iter().for_each(|gone| is_kept[gone] = false);
        }
    }
    let kept: Vec<_> = (0..term.len()).filter(|&at| is_kept[at]).collect();
    let (mut reduced, mut levels): (Vec<_>, _) =
        (kept.iter().map(|&at| term[at]).collect(), vec![0; term.len()]);
    let depths: Vec<_> = with_depths(&reduced).map(|(_, depth)| depth).collect();
    for ((item, at), depth) in reduced.iter_mut().zip(kept).zip(depths) {
        levels[at] = depth;
        if let Item::Bound(index) = item {
            *index = depth - 1 - levels[binder_of[at]];
        }
    }
    reduced
}
