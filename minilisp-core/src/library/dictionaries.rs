//! Dictionaries. Each function leaves the one that it is given as it was.

use super::order::{check_key, order, sort_by_key};
use super::{Context, Failure, Outcome};
use crate::error::Error;
use crate::heap::Heap;
use crate::heap::dictionary::Branch;
use crate::heap::word::Word;
use crate::primitives::empty_list;
use std::cmp::Ordering;

pub const BRANCH_BYTES: usize = 40;

/// (dict pairs)
pub fn dict(context: &mut Context<'_>, pairs: Word) -> Outcome {
    let entry = |context: &Context<'_>, pair| match context.heap.unpair(pair) {
        None if pair == Word::NIL => Err(empty_list(true).into()),
        entry => entry.ok_or(Failure::Wrong("a pair `(key, value)`", pair)),
    };
    let entries = context
        .items(pairs)?
        .into_iter()
        .map(|pair| entry(context, pair))
        .collect::<Outcome<Vec<_>>>()?;
    context.reserve(entries.len() * BRANCH_BYTES)?;
    Ok(from_entries(context, entries)?)
}

/// The last of equal keys wins.
pub fn from_entries(context: &mut Context<'_>, entries: Vec<(Word, Word)>) -> Result<Word, Error> {
    check_size(entries.len())?;
    for &(key, _) in &entries {
        context.budget.work(1)?;
        check_key(context.heap, context.budget, key)?;
    }
    let mut distinct: Vec<(Word, Word)> = Vec::with_capacity(entries.len());
    for entry in sort_by_key(context, entries, |(key, _)| key)? {
        match distinct.last_mut() {
            Some(last) if order(context.heap, context.budget, last.0, entry.0)?.is_eq() => {
                *last = entry
            }
            _ => distinct.push(entry),
        }
    }
    Ok(context.heap.dict_of_sorted(&distinct))
}

fn check_size(keys: usize) -> Result<(), Error> {
    let message = || format!("a dictionary cannot have more than {} keys", Heap::MAX_KEYS);
    if keys <= Heap::MAX_KEYS {
        Ok(())
    } else {
        Err(Error::limit(message(), "no option raises this limit"))
    }
}

#[inline]
fn check_dict(context: &Context<'_>, dict: Word) -> Outcome<()> {
    if context.heap.is_dict(dict) { Ok(()) } else { Err(Failure::Wrong("a dictionary", dict)) }
}

#[inline]
fn check(context: &mut Context<'_>, key: Word, dict: Word) -> Outcome<()> {
    check_dict(context, dict)?;
    Ok(check_key(context.heap, context.budget, key)?)
}

/// The branch that has a key. `pass` is told each one on the way, and whether the key is to its left.
#[inline(always)]
fn find(
    context: &mut Context<'_>,
    key: Word,
    dict: Word,
    pass: impl FnMut(Word, bool),
) -> Result<Option<Branch>, Error> {
    let (heap, budget) = (&*context.heap, &mut *context.budget);
    // The usual kinds of key each get a loop of their own, with no call in it.
    if let Some(ours) = heap.sort_key(key) {
        descend(heap, dict, pass, |other| match heap.sort_key(other) {
            Some(theirs) if theirs != ours => Ok(ours.cmp(&theirs)),
            _ => order(heap, budget, key, other),
        })
    } else if let Some((first, second)) = heap.unpair(key).and_then(|(a, b)| a.both_small(b)) {
        descend(heap, dict, pass, |other| {
            match heap.unpair(other).and_then(|(a, b)| a.both_small(b)) {
                Some(theirs) => Ok((first, second).cmp(&theirs)),
                None => order(heap, budget, key, other),
            }
        })
    } else {
        descend(heap, dict, pass, |other| order(heap, budget, key, other))
    }
}

#[inline(always)]
fn descend(
    heap: &Heap,
    mut dict: Word,
    mut pass: impl FnMut(Word, bool),
    mut order_to: impl FnMut(Word) -> Result<Ordering, Error>,
) -> Result<Option<Branch>, Error> {
    while let Some(branch) = heap.branch(dict) {
        let ordering = order_to(branch.key)?;
        if ordering.is_eq() {
            return Ok(Some(branch));
        }
        pass(dict, ordering.is_lt());
        dict = if ordering.is_lt() { branch.left } else { branch.right };
    }
    Ok(None)
}

/// (get key d)
pub fn get(context: &mut Context<'_>, key: Word, dict: Word) -> Outcome {
    check(context, key, dict)?;
    let found = find(context, key, dict, |_, _| {})?;
    Ok(context.heap.option(found.map(|branch| branch.value)))
}

/// (put key value d)
pub fn put(context: &mut Context<'_>, key: Word, value: Word, dict: Word) -> Outcome {
    check(context, key, dict)?;
    check_size(context.heap.dict_size(dict) + 1)?;
    // The way down: each branch, and in the lowest bit whether the key is to its left.
    let (mut path, mut depth) = ([0; Heap::MAX_DICT_DEPTH], 0);
    let replaced = find(context, key, dict, |top, is_left| {
        (path[depth], depth) = (top.address() << 1 | usize::from(is_left), depth + 1);
    })?;
    let (heap, empty) = (&mut *context.heap, Word::EMPTY_DICT);
    let (left, right) = replaced.map_or((empty, empty), |branch| (branch.left, branch.right));
    let mut changed = heap.new_branch(Branch { key, value, left, right });
    for (top, is_left) in
        path[..depth].iter().rev().map(|step| (Word::object_at(step >> 1), step & 1 == 1))
    {
        changed = heap.with_side(top, is_left, changed, replaced.is_none());
    }
    Ok(changed)
}

/// (remove key d)
pub fn remove(context: &mut Context<'_>, key: Word, dict: Word) -> Outcome {
    check(context, key, dict)?;
    Ok(delete(context, key, dict)?)
}

fn delete(context: &mut Context<'_>, key: Word, dict: Word) -> Result<Word, Error> {
    let Some(top) = context.heap.branch(dict) else { return Ok(dict) };
    let changed = match order(context.heap, context.budget, key, top.key)? {
        Ordering::Less => Branch { left: delete(context, key, top.left)?, ..top },
        Ordering::Greater => Branch { right: delete(context, key, top.right)?, ..top },
        Ordering::Equal => match context.heap.entry_at(top.right, 0) {
            Some((key, value)) => {
                Branch { key, value, right: delete(context, key, top.right)?, ..top }
            }
            None => return Ok(top.left),
        },
    };
    Ok(context.heap.balanced(changed))
}

/// (entries d)
pub fn entries(context: &mut Context<'_>, dict: Word) -> Outcome {
    check_dict(context, dict)?;
    context.reserve(context.heap.dict_size(dict) * 4 * size_of::<Word>())?;
    let heap = &mut *context.heap;
    Ok(heap.entries(dict).into_iter().rfold(Word::NIL, |rest, (key, value)| {
        let entry = heap.pair(key, value);
        heap.pair(entry, rest)
    }))
}

/// (size d)
pub fn size(context: &mut Context<'_>, dict: Word) -> Outcome {
    check_dict(context, dict)?;
    Ok(Word::from_bits(context.heap.dict_size(dict) as u64))
}
