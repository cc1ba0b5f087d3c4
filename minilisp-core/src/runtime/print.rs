//! Values as text, whole or abbreviated. Nothing here recurses.

use crate::error::Error;
use crate::heap::layouts::Layout;
use crate::heap::view::View;
use crate::heap::word::Word;
use crate::heap::{Heap, integers, pieces};
use crate::runtime::budget::Budget;
use crate::runtime::text_length::{digits, least_length};
use minilisp_syntax::collections::IndexedSet;
use minilisp_syntax::diagnostic::printable;
use minilisp_syntax::reader::literals::write_escaped;
use std::fmt::Write;

/// How to show what is not data.
pub trait Style {
    /// The value that a forced thunk stands for.
    fn resolve(&self, heap: &Heap, word: Word) -> Word {
        heap.thunk(word).filter(|(_, status)| status.has_value()).map_or(word, |(value, _)| value)
    }

    fn item(&self, heap: &Heap, array: Word, index: usize) -> Option<Word> {
        heap.array_items(array)?.get(index).copied()
    }

    /// Whether to go on, after writing so many more bytes.
    fn has_time(&mut self, _bytes: usize) -> bool {
        true
    }

    fn write_opaque(&mut self, _: &Heap, _: Word, kind: Opaque, out: &mut String) {
        *out += match kind {
            Opaque::Function => "#<procedure>",
            Opaque::Reference => "#<ref>",
            Opaque::Thunk => "#<delayed>",
        };
    }
}

/// The values that each style shows in its own way.
#[derive(Clone, Copy)]
pub enum Opaque {
    Function,
    Reference,
    Thunk,
}

struct Plain;

impl Style for Plain {}

/// As [`Plain`], until the run is interrupted.
struct Timed<'a> {
    budget: &'a mut Budget,
    outcome: Result<(), Error>,
}

impl Style for Timed<'_> {
    fn has_time(&mut self, bytes: usize) -> bool {
        self.outcome = self.budget.charge(bytes.div_ceil(8));
        self.outcome.is_ok()
    }
}

/// A value as a message shows it.
pub fn abbreviate(heap: &Heap, word: Word) -> String {
    abbreviate_to(heap, word, 80)
}

pub fn abbreviate_to(heap: &Heap, word: Word, length: usize) -> String {
    let mut text = String::new();
    write_value(heap, word, length, &mut Plain, &mut text);
    // Only a very long tag or label can pass this.
    text.chars().take(4 * length).map(printable).collect()
}

/// What `str` and `output` make of a value: a string as it is, and anything else as it prints.
pub fn display_within(heap: &Heap, word: Word, budget: &mut Budget) -> Result<String, Error> {
    match heap.as_str(word) {
        Some(text) => budget.charge(text.len() / 8).map(|()| text.to_owned()),
        None => print_within(heap, word, budget),
    }
}

/// The whole value, or Limit if its text would pass the memory limit or take too long.
pub fn print_within(heap: &Heap, word: Word, budget: &mut Budget) -> Result<String, Error> {
    const WORTH_MEASURING: usize = 1 << 14;
    let print = |length, budget: &mut Budget| {
        let (mut text, mut style) = (String::new(), Timed { budget, outcome: Ok(()) });
        let is_whole = write_value(heap, word, length, &mut style, &mut text);
        style.outcome.map(|()| is_whole.then_some(text))
    };
    let mut text = print(WORTH_MEASURING, budget)?;
    if text.is_none() {
        let length = least_length(heap, word, budget)?;
        budget.check_allocation(length)?;
        text = print(budget.max_memory, budget)?;
    }
    text.filter(|text| text.len() <= budget.max_memory).ok_or_else(|| budget.out_of_memory())
}

enum Pending {
    Value(Word),
    /// The rest of a list, after an item.
    Items(Word),
    /// The rest of a chain of pairs that is no list, after so many opening parentheses.
    Chain(Word, usize),
    /// A tuple, a record or a variant, from this part on.
    Parts(Word, usize),
    /// A dictionary, from this entry on.
    Entries(Word, usize),
    /// An array, from this item on.
    Cells(Word, usize),
    /// The value of an entry, after its key.
    Second(Word),
    Close(usize),
}

/// Adds about `length` bytes to `out` at most, and says whether that was the whole value.
pub fn write_value(
    heap: &Heap,
    root: Word,
    length: usize,
    style: &mut dyn Style,
    out: &mut String,
) -> bool {
    let end = out.len().saturating_add(length);
    let (mut next, mut stack, mut is_whole) = (Some(Pending::Value(root)), Vec::new(), true);
    let mut open_arrays = IndexedSet::default();
    while let Some(pending) = next {
        let mut start = out.len();
        // Each open bracket will need its ending.
        let is_full = out.len() + ", …)".len() * stack.len() > end;
        let mut cut = |out: &mut String, text: &str| {
            *out += text;
            is_whole = false;
        };
        match pending {
            Pending::Value(_) if is_full => cut(out, "…"),
            Pending::Value(word) => {
                let word = style.resolve(heap, word);
                match heap.view(word) {
                    View::Boolean(truth) => *out += if truth { "#t" } else { "#f" },
                    View::SmallInt(integer) => _ = write!(out, "{integer}"),
                    View::BigInt(integer) if digits(integer) > length => {
                        let sign = if integers::is_negative(integer) { "negative " } else { "" };
                        cut(out, &format!("#<{sign}integer of about {} digits>", digits(integer)));
                    }
                    View::BigInt(integer) => _ = write!(out, "{integer}"),
                    View::Float(float) => _ = write!(out, "{float:?}"),
                    View::Str(text) => {
                        let room = end.saturating_sub(out.len()).max(16);
                        let shown = (room..text.len())
                            .find(|&at| text.is_char_boundary(at))
                            .unwrap_or(text.len());
                        out.push('"');
                        let mut written = 0;
                        for piece in pieces(&text[..shown]) {
                            // Escapes can make a text several times as long.
                            if written > 0 && out.len() > end {
                                break;
                            }
                            write_escaped(piece, out);
                            written += piece.len();
                            if !style.has_time(out.len() - start) {
                                return false;
                            }
                            start = out.len();
                        }
                        if written < text.len() { cut(out, "…\"") } else { out.push('"') }
                    }
                    View::EmptyList => *out += "[]",
                    View::Absent => *out += "…",
                    View::Tuple([]) => *out += "()",
                    View::Tuple(&[first, rest]) => {
                        let Some(is_list) = looks_like_list(heap, rest, length, style) else {
                            return false;
                        };
                        out.push(if is_list { '[' } else { '(' });
                        stack.extend([
                            if is_list { Pending::Items(rest) } else { Pending::Chain(rest, 1) },
                            Pending::Value(first),
                        ]);
                    }
                    View::Tuple(&[first, ..]) => {
                        out.push('(');
                        stack.extend([Pending::Parts(word, 1), Pending::Value(first)]);
                    }
                    View::Variant(tag, []) => _ = write!(out, ":{tag}"),
                    View::Variant(tag, _) => {
                        _ = write!(out, "(:{tag}");
                        stack.push(Pending::Parts(word, 0));
                    }
                    View::Record(..) => {
                        out.push('(');
                        stack.push(Pending::Parts(word, 0));
                    }
                    View::Dict => {
                        *out += "(dict [";
                        stack.push(Pending::Entries(word, 0));
                    }
                    View::Function | View::Internal => {
                        style.write_opaque(heap, word, Opaque::Function, out)
                    }
                    View::Reference => style.write_opaque(heap, word, Opaque::Reference, out),
                    View::Array(_) if open_arrays.insert(word) => {
                        *out += "(array [";
                        stack.push(Pending::Cells(word, 0));
                    }
                    View::Array(_) => *out += "#<array>",
                    View::Handle(handle) => _ = write!(out, "{handle}"),
                    View::Thunk => style.write_opaque(heap, word, Opaque::Thunk, out),
                }
            }
            Pending::Items(rest) => match heap.unpair(style.resolve(heap, rest)) {
                None => out.push(']'),
                Some(_) if is_full => cut(out, ", …]"),
                Some((item, rest)) => {
                    *out += ", ";
                    stack.extend([Pending::Items(rest), Pending::Value(item)]);
                }
            },
            Pending::Chain(rest, open) => match heap.unpair(style.resolve(heap, rest)) {
                Some((first, rest)) if !is_full => {
                    *out += ", (";
                    stack.extend([Pending::Chain(rest, open + 1), Pending::Value(first)]);
                }
                _ => {
                    *out += ", ";
                    stack.extend([Pending::Close(open), Pending::Value(rest)]);
                }
            },
            Pending::Parts(data, index) => {
                match (heap.fields(data).get(index), heap.layout(data)) {
                    (None, None) if index == 1 => *out += ",)",
                    (None, _) => out.push(')'),
                    (Some(_), Some(Layout::Variant(..))) if is_full => cut(out, " …)"),
                    (Some(_), _) if is_full => cut(out, if index == 0 { "…)" } else { ", …)" }),
                    (Some(&part), layout) => {
                        match layout {
                            Some(Layout::Variant(..)) => out.push(' '),
                            Some(Layout::Record(labels)) => {
                                _ = write!(
                                    out,
                                    "{}{}: ",
                                    if index == 0 { "" } else { ", " },
                                    labels[index]
                                )
                            }
                            None => *out += ", ",
                        }
                        stack.extend([Pending::Parts(data, index + 1), Pending::Value(part)]);
                    }
                }
            }
            Pending::Entries(dict, index) => match heap.entry_at(dict, index) {
                None => *out += "])",
                Some(_) if is_full => cut(out, if index == 0 { "…])" } else { ", …])" }),
                Some((key, value)) => {
                    *out += if index == 0 { "(" } else { ", (" };
                    stack.extend([
                        Pending::Entries(dict, index + 1),
                        Pending::Second(value),
                        Pending::Value(key),
                    ]);
                }
            },
            Pending::Cells(array, index) => match style.item(heap, array, index) {
                Some(item) if !is_full => {
                    *out += if index == 0 { "" } else { ", " };
                    stack.extend([Pending::Cells(array, index + 1), Pending::Value(item)]);
                }
                rest => {
                    open_arrays.remove(&array);
                    match rest {
                        Some(_) => cut(out, if index == 0 { "…])" } else { ", …])" }),
                        None => *out += "])",
                    }
                }
            },
            Pending::Second(value) => {
                *out += ", ";
                stack.extend([Pending::Close(1), Pending::Value(value)]);
            }
            Pending::Close(open) => out.extend(std::iter::repeat_n(')', open)),
        }
        if !style.has_time(out.len() - start) {
            return false;
        }
        next = stack.pop();
    }
    is_whole
}

/// Whether a chain ends in `[]`, or `None` if the time is up. One that is far too long to be shown anyway is taken
/// for a list.
fn looks_like_list(
    heap: &Heap,
    mut rest: Word,
    length: usize,
    style: &mut dyn Style,
) -> Option<bool> {
    const PAIRS_PER_LOOK: usize = 1024;
    for pairs in 1..=length.max(1000) {
        if pairs % PAIRS_PER_LOOK == 0 && !style.has_time(PAIRS_PER_LOOK) {
            return None;
        }
        rest = style.resolve(heap, rest);
        match heap.unpair(rest) {
            Some((_, next)) => rest = next,
            None => return Some(rest == Word::NIL),
        }
    }
    Some(true)
}
