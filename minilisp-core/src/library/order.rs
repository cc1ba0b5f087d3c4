//! The one order of all data.

use super::matches::Matches;
use super::{Context, Outcome};
use crate::error::Error;
use crate::heap::integers::words;
use crate::heap::layouts::LayoutId;
use crate::heap::view::View;
use crate::heap::walk::Sampler;
use crate::heap::word::Word;
use crate::heap::{Heap, Kind};
use crate::primitives::numbers::Number;
use crate::runtime::budget::Budget;
use crate::runtime::print::abbreviate;
use minilisp_syntax::collections::{IndexedMap, IndexedSet};
use minilisp_syntax::language::rule::Rule;
use std::cmp::Ordering;

/// To compare tags or labels of up to this many bytes is too little work to count.
const SHORT_LAYOUT: usize = 1024;

/// The kinds of data, in order.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Rank {
    Boolean,
    Number,
    Str,
    Nil,
    Tuple,
    /// Their layouts put variants before records.
    Labelled,
    Dict,
}

fn rank(heap: &Heap, word: Word) -> Option<Rank> {
    Some(match heap.view(word) {
        View::Boolean(_) => Rank::Boolean,
        View::SmallInt(_) | View::BigInt(_) | View::Float(_) => Rank::Number,
        View::Str(_) => Rank::Str,
        View::EmptyList => Rank::Nil,
        View::Tuple(_) => Rank::Tuple,
        View::Record(..) | View::Variant(..) => Rank::Labelled,
        View::Dict => Rank::Dict,
        View::Function
        | View::Reference
        | View::Array(_)
        | View::Handle(_)
        | View::Thunk
        | View::Absent
        | View::Internal => {
            return None;
        }
    })
}

#[derive(Clone, Copy, PartialEq)]
enum Opaque {
    AreIncomparable,
    GoByIdentity,
}

enum Pending {
    Both(Word, Word),
    /// Two dictionaries, from this entry on.
    Entries(Word, Word, usize),
    /// The walk gets here only if all the parts of these two were equal.
    Matched(Word, Word),
}

#[inline(always)]
pub fn order(heap: &Heap, budget: &mut Budget, a: Word, b: Word) -> Result<Ordering, Error> {
    match order_of_scalars(heap, a, b) {
        Some(ordering) => Ok(ordering),
        None => order_of_data(heap, budget, a, b),
    }
}

#[inline(never)]
fn order_of_data(heap: &Heap, budget: &mut Budget, a: Word, b: Word) -> Result<Ordering, Error> {
    order_of_small(heap, a, b, &mut 16)
        .map_or_else(|| walk(heap, budget, a, b, Opaque::AreIncomparable, 0.0), Ok)
}

#[inline(always)]
fn order_of_scalars(heap: &Heap, a: Word, b: Word) -> Option<Ordering> {
    match a.both_small(b) {
        Some((a, b)) => Some(a.cmp(&b)),
        None => heap.order_of_short_strings(a, b),
    }
}

/// The common case of [`walk`]: data of the same form, decided within `fuel` of its pieces.
fn order_of_small(heap: &Heap, mut a: Word, mut b: Word, fuel: &mut u32) -> Option<Ordering> {
    let part = |a, b, fuel: &mut u32| {
        order_of_scalars(heap, a, b).or_else(|| order_of_small(heap, a, b, fuel))
    };
    *fuel = fuel.checked_sub(1)?;
    while let (Some(x), Some(y)) = (heap.unpair(a), heap.unpair(b)) {
        match part(x.0, y.0, fuel)? {
            Ordering::Equal => (a, b, *fuel) = (x.1, y.1, fuel.checked_sub(1)?),
            ordering => return Some(ordering),
        }
        if let Some(ordering) = order_of_scalars(heap, a, b) {
            return Some(ordering);
        }
    }
    match (heap.header(a), heap.header(b)) {
        (Some(x), Some(y))
            if x == y && (x.has_layout() || x.is(Kind::Tuple)) && x.fields() <= 8 =>
        {
            let mut parts =
                heap.fields(a).iter().zip(heap.fields(b)).map(|(&a, &b)| part(a, b, fuel));
            parts.find(|&order| order != Some(Ordering::Equal)).unwrap_or(Some(Ordering::Equal))
        }
        (Some(x), Some(y)) if x.has_layout() && y.has_layout() && x != y => {
            (shorter_layout(heap, a, b) <= SHORT_LAYOUT)
                .then(|| heap.layout(a).cmp(&heap.layout(b)))
        }
        _ if a == b && !a.is_in_heap() => Some(Ordering::Equal),
        _ => a.as_float()?.partial_cmp(&b.as_float()?),
    }
}

/// The bytes of the shorter layout of two records or variants.
#[inline]
fn shorter_layout(heap: &Heap, a: Word, b: Word) -> usize {
    let bytes = |object| heap.layouts.bytes_of(LayoutId(heap.extra(object)));
    bytes(a).min(bytes(b))
}

/// As `equal?`, but functions, references, arrays and handles are equal to themselves.
pub fn are_equal(heap: &Heap, a: Word, b: Word) -> bool {
    are_close(heap, a, b, 0.0)
}

/// As [`are_equal`], but two floats may differ by `tolerance`.
pub fn are_close(heap: &Heap, a: Word, b: Word, tolerance: f64) -> bool {
    // It has no way to report Limit, and its memory is in proportion to that of the values.
    let mut budget = Budget::unhurried();
    budget.max_memory = usize::MAX;
    walk(heap, &mut budget, a, b, Opaque::GoByIdentity, tolerance).is_ok_and(Ordering::is_eq)
}

fn walk(
    heap: &Heap,
    budget: &mut Budget,
    a: Word,
    b: Word,
    opaque: Opaque,
    tolerance: f64,
) -> Result<Ordering, Error> {
    let is_plainly_equal = |a: Word, b: Word| match opaque {
        Opaque::AreIncomparable => a == b && !a.is_in_heap(),
        Opaque::GoByIdentity => {
            a == b || is_same_handle(heap, a, b) || are_close_floats(heap, a, b, tolerance)
        }
    };
    let mut matches = if tolerance > 0.0 {
        Matches::Close(IndexedSet::default())
    } else {
        Matches::Equal(IndexedMap::default())
    };
    let mut sampler = Sampler::new();
    let mut pending = Vec::new();
    let mut next = Some(Pending::Both(a, b));
    while let Some(task) = next.take().or_else(|| pending.pop()) {
        budget.charge(1)?;
        let ordering = match task {
            Pending::Both(a, b) if is_plainly_equal(a, b) => continue,
            Pending::Both(a, b) => {
                if a.is_in_heap() && sampler.picks(cost_of_visit(heap, a)) {
                    if matches.contains(a, b) {
                        continue;
                    }
                    sampler.renew();
                    pending.push(Pending::Matched(a, b));
                    budget.check_scratch(size_of_val(&pending[..]) + matches.bytes())?;
                }
                let ordering = outermost(heap, budget, a, b)?;
                if ordering.is_eq() && heap.is_dict(a) {
                    next = Some(Pending::Entries(a, b, 0));
                } else if ordering.is_eq() {
                    let parts = heap.children(a).iter().zip(heap.children(b));
                    let mut parts = parts
                        .filter(|&(a, b)| a != b || a.is_in_heap())
                        .map(|(&a, &b)| Pending::Both(a, b));
                    next = parts.next();
                    pending.extend(parts.rev());
                    budget.work(heap.children(a).len())?;
                }
                ordering
            }
            Pending::Entries(a, b, index) => {
                match (heap.entry_at(a, index), heap.entry_at(b, index)) {
                    (Some(x), Some(y)) => {
                        pending
                            .extend([Pending::Entries(a, b, index + 1), Pending::Both(x.1, y.1)]);
                        next = Some(Pending::Both(x.0, y.0));
                        Ordering::Equal
                    }
                    (x, y) => x.is_some().cmp(&y.is_some()),
                }
            }
            Pending::Matched(a, b) => {
                matches.insert(a, b);
                continue;
            }
        };
        if ordering.is_ne() {
            return Ok(ordering);
        }
    }
    Ok(Ordering::Equal)
}

/// The words that a comparison goes through in an object itself.
#[inline]
fn cost_of_visit(heap: &Heap, object: Word) -> usize {
    let Some(header) = heap.header(object) else { return 2 };
    match header.kind() {
        Kind::Dict => 2 * heap.dict_size(object),
        Kind::Str => 1 + heap.as_bytes(object).map_or(0, <[u8]>::len) / size_of::<Word>(),
        Kind::BigInt => heap.as_big(object).map_or(1, words),
        _ => 1 + header.fields(),
    }
}

fn are_close_floats(heap: &Heap, a: Word, b: Word, tolerance: f64) -> bool {
    tolerance > 0.0
        && heap.as_float(a).zip(heap.as_float(b)).is_some_and(|(x, y)| (x - y).abs() <= tolerance)
}

fn is_same_handle(heap: &Heap, a: Word, b: Word) -> bool {
    match (heap.as_handle(a), heap.as_handle(b)) {
        (Some(a), Some(b)) => std::sync::Arc::ptr_eq(&a.target, &b.target),
        _ => false,
    }
}

/// The order of two values without a look at their parts.
fn outermost(heap: &Heap, budget: &mut Budget, a: Word, b: Word) -> Result<Ordering, Error> {
    let [x, y] = [a, b].map(|word| rank(heap, word).ok_or_else(|| incomparable(heap, word)));
    let (x, y) = (x?, y?);
    Ok(match x {
        _ if x != y => x.cmp(&y),
        Rank::Boolean => a.cmp(&b),
        Rank::Number => {
            let (Some(a), Some(b)) = (Number::of(heap, a), Number::of(heap, b)) else {
                unreachable!("both are numbers")
            };
            budget.charge(a.words().min(b.words()))?;
            let (is_nan, is_float) = (
                |number: &Number<'_>| number.to_float().is_nan(),
                |number: &Number<'_>| matches!(number, Number::Float(_)),
            );
            a.compare(&b)
                .unwrap_or_else(|| is_nan(&a).cmp(&is_nan(&b)))
                .then(is_float(&a).cmp(&is_float(&b)))
        }
        Rank::Str => {
            let [a, b] = [a, b].map(|string| heap.as_bytes(string).unwrap_or_default());
            budget.charge(a.len().min(b.len()) / 8)?;
            a.cmp(b)
        }
        Rank::Tuple => heap.children(a).len().cmp(&heap.children(b).len()),
        Rank::Labelled if heap.extra(a) != heap.extra(b) => {
            budget.charge(shorter_layout(heap, a, b) / size_of::<Word>())?;
            heap.layout(a).cmp(&heap.layout(b))
        }
        Rank::Labelled | Rank::Nil | Rank::Dict => Ordering::Equal,
    })
}

/// A key must be data all the way through.
#[inline]
pub fn check_key(heap: &Heap, budget: &mut Budget, key: Word) -> Result<(), Error> {
    let is_flat = |&part: &Word| !part.is_in_heap() || heap.is(part, Kind::Str);
    if is_flat(&key)
        || (matches!(heap.children(key), parts @ ([_] | [_, _] | [_, _, _]) if parts.iter().all(is_flat)))
    {
        return Ok(());
    }
    order(heap, budget, key, key).map(drop)
}

#[cold]
fn incomparable(heap: &Heap, word: Word) -> Error {
    let message =
        format!("`{}` cannot be compared: only data has an order", abbreviate(heap, word));
    Error::of_rule(Rule::Incomparable, message).with_help(Some(
        "compare the parts that are data, as `sort-by` does; for references there is `ref=?`, and for arrays `array-items`",
    ))
}

/// A stable merge sort. The standard one cannot stop at an error.
pub fn sort_by_key<T: Copy>(
    context: &mut Context<'_>,
    mut items: Vec<T>,
    key: fn(T) -> Word,
) -> Result<Vec<T>, Error> {
    let (mut merged, mut width) = (Vec::with_capacity(items.len()), 1);
    while width < items.len() {
        for run in items.chunks(2 * width) {
            let (mut left, mut right) = run.split_at(width.min(run.len()));
            while let ([a, ..], [b, ..]) = (left, right) {
                context.budget.charge(1)?;
                let side = if order(context.heap, context.budget, key(*a), key(*b))?.is_le() {
                    &mut left
                } else {
                    &mut right
                };
                merged.extend(side.split_off_first());
            }
            merged.extend(left.iter().chain(right));
        }
        std::mem::swap(&mut items, &mut merged);
        merged.clear();
        width *= 2;
    }
    Ok(items)
}

/// (compare a b)
pub fn compare(context: &mut Context<'_>, a: Word, b: Word) -> Outcome {
    Ok(Word::from_i32(order(context.heap, context.budget, a, b)? as i32))
}

/// (equal? a b)
pub fn equal(context: &mut Context<'_>, a: Word, b: Word) -> Outcome {
    Ok(Word::boolean(order(context.heap, context.budget, a, b)?.is_eq()))
}

/// (sort l)
pub fn sort(context: &mut Context<'_>, list: Word) -> Outcome {
    let items = context.items(list)?;
    context.reserve(2 * size_of_val(&items[..]))?;
    let sorted = sort_by_key(context, items, |item| item)?;
    Ok(context.list(sorted.into_iter())?)
}
