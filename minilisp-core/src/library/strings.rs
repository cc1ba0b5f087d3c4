//! Strings. A new one is mostly copied together from ranges of the heap's text.

use super::{Context, Failure, Outcome};
use crate::heap::word::Word;
use crate::runtime::budget::Budget;
use crate::runtime::print::print_within;
use std::cell::Cell;
use std::ops::Range;

/// What a string in a list takes, besides its characters.
const ITEM_BYTES: usize = 48;

/// Where `part` is first in `text`. A long search is made in pieces, so that the run can be stopped between them.
#[inline]
fn search(text: &str, part: &str, budget: &mut Budget) -> Outcome<Option<usize>> {
    const PIECE_BYTES: usize = 1 << 18;
    // Each piece reaches into the next by the length of `part`, which must not multiply the work.
    let stride = PIECE_BYTES.max(part.len());
    let mut start = 0;
    loop {
        let mut end = text.len().min(start + stride + part.len());
        while !text.is_char_boundary(end) {
            end += 1;
        }
        let found = match part.as_bytes() {
            &[byte] => text[start..end].find(char::from(byte)),
            _ => text[start..end].find(part),
        };
        if found.is_some() || end == text.len() {
            return Ok(found.map(|at| start + at));
        }
        budget.work(stride / size_of::<Word>())?;
        start += stride;
        while !text.is_char_boundary(start) {
            start += 1;
        }
    }
}

impl Context<'_> {
    #[inline]
    pub(super) fn range(&self, word: Word) -> Outcome<Range<usize>> {
        self.heap.text_range(word).ok_or(Failure::Wrong("a string", word))
    }

    fn copy(&mut self, bytes: Range<usize>) -> Outcome {
        self.reserve(bytes.len())?;
        Ok(self.copy_reserved(bytes))
    }

    fn copy_reserved(&mut self, bytes: Range<usize>) -> Word {
        let start = self.heap.text.len();
        self.heap.push_text(bytes);
        self.heap.string_from(start)
    }

    /// Where `part` is next, from the start of `within`. It is not empty.
    #[inline]
    fn find(&mut self, part: &Range<usize>, within: Range<usize>) -> Outcome<Option<usize>> {
        const NEAR: usize = 32;
        let all = self.heap.text.as_bytes();
        let near = match (&all[part.clone()], &all[within.clone()]) {
            (&[byte], text) => text
                .iter()
                .take(NEAR)
                .position(|&other| other == byte)
                .map(Some)
                .or((text.len() <= NEAR).then_some(None)),
            (part, text) => (text.len() <= NEAR).then(|| {
                text.windows(part.len()).position(|window| window[0] == part[0] && window == part)
            }),
        };
        if let Some(found) = near {
            self.read(8)?;
            return Ok(found.map(|at| within.start + at));
        }
        let (text, part) = (&self.heap.text[within.clone()], &self.heap.text[part.clone()]);
        let found = search(text, part, self.budget)?;
        self.read(8 + found.map_or(text.len(), |at| at + part.len()))?;
        Ok(found.map(|at| within.start + at))
    }

    /// Passes on each piece of `whole` between two `separator`s.
    fn for_each_piece(
        &mut self,
        separator: &Range<usize>,
        mut whole: Range<usize>,
        mut take: impl FnMut(&mut Self, Range<usize>),
    ) -> Outcome<()> {
        while let Some(at) = self.find(separator, whole.clone())? {
            take(self, whole.start..at);
            whole.start = at + separator.len();
        }
        take(self, whole);
        Ok(())
    }

    fn count_pieces(&mut self, separator: &Range<usize>, whole: Range<usize>) -> Outcome<usize> {
        let mut count = 0;
        self.for_each_piece(separator, whole, |_, _| count += 1).map(|()| count)
    }
}

/// (str a b ...)
#[inline(never)]
pub fn concat(context: &mut Context<'_>, operands: &[Cell<Word>]) -> Outcome {
    const SMALL_INTEGER_BYTES: usize = 20;
    let (mut length, mut printed) = (0usize, Vec::new());
    for operand in operands.iter().map(Cell::get) {
        length = length.saturating_add(match context.heap.text_range(operand) {
            Some(range) => range.len(),
            None if operand.as_small().is_some() => SMALL_INTEGER_BYTES,
            None => {
                printed.push(print_within(context.heap, operand, context.budget)?);
                printed[printed.len() - 1].len()
            }
        });
        context.budget.check_memory(length)?;
    }
    context.reserve(length)?;
    let (start, mut printed) = (context.heap.text.len(), printed.into_iter());
    for operand in operands.iter().map(Cell::get) {
        match (context.heap.text_range(operand), operand.as_small()) {
            (Some(range), _) => context.heap.push_text(range),
            (_, Some(small)) => push_integer(&mut context.heap.text, small),
            _ => context.heap.text.extend(printed.next()),
        }
    }
    Ok(context.heap.string_from(start))
}

/// `write!` takes several times as long.
fn push_integer(text: &mut String, integer: i64) {
    let (mut digits, mut count, mut rest) = ([0; 20], 0, integer.unsigned_abs());
    while count == 0 || rest > 0 {
        (digits[count], count, rest) = ((rest % 10) as u8, count + 1, rest / 10);
    }
    text.extend((integer < 0).then_some('-'));
    digits[..count].iter().rev().for_each(|&digit| text.push(char::from(b'0' | (digit & 0xf))));
}

/// (str a)
pub fn str(context: &mut Context<'_>, a: Word) -> Outcome {
    if context.range(a).is_ok() { Ok(a) } else { concat(context, &[Cell::new(a)]) }
}

/// (string-length s)
pub fn length(context: &mut Context<'_>, s: Word) -> Outcome {
    let whole = context.range(s)?;
    context.read(context.heap.cost_of_position(s, &whole))?;
    Ok(Word::from_bits(context.heap.characters(s, &whole) as u64))
}

/// (substring from to s)
pub fn substring(context: &mut Context<'_>, from: Word, to: Word, s: Word) -> Outcome {
    let (from, to, whole) = (context.position(from)?, context.position(to)?, context.range(s)?);
    context.read(context.heap.cost_of_position(s, &whole))?;
    let [start, end] =
        [from, to.max(from)].map(|character| context.heap.offset_of(character, s, &whole));
    context.copy(start..end)
}

/// (index-of part s)
pub fn index_of(context: &mut Context<'_>, part: Word, s: Word) -> Outcome {
    let (part, whole) = (context.range(part)?, context.range(s)?);
    let found =
        if part.is_empty() { Some(whole.start) } else { context.find(&part, whole.clone())? };
    let position = found.map(|at| context.heap.text[whole.start..at].chars().count());
    Ok(context.heap.option(position.map(|position| Word::from_bits(position as u64))))
}

/// (split separator s)
pub fn split(context: &mut Context<'_>, separator: Word, s: Word) -> Outcome {
    let (separator, whole, mut pieces) = (context.range(separator)?, context.range(s)?, Vec::new());
    let count = match context.heap.text.as_bytes()[separator.clone()] {
        [] => context.text(s)?.chars().count(),
        [byte] => 1 + context.text(s)?.bytes().filter(|&other| other == byte).count(),
        _ => context.count_pieces(&separator, whole.clone())?,
    };
    context.reserve(count.saturating_mul(ITEM_BYTES).saturating_add(whole.len()))?;
    pieces.reserve_exact(count);
    if separator.is_empty() {
        let mut at = whole.start;
        while let Some(c) = context.heap.text[at..whole.end].chars().next() {
            context.budget.work(1)?;
            pieces.push(context.copy_reserved(at..at + c.len_utf8()));
            at += c.len_utf8();
        }
    } else {
        context.for_each_piece(&separator, whole, |context, piece| {
            pieces.push(context.copy_reserved(piece))
        })?;
    }
    Ok(context.list(pieces.into_iter())?)
}

/// (join separator l)
pub fn join(context: &mut Context<'_>, separator: Word, list: Word) -> Outcome {
    let (separator, items) = (context.range(separator)?, context.items(list)?);
    let add = |sum: usize, &item| {
        context.range(item).map(|range| sum.saturating_add(range.len() + separator.len()))
    };
    context.reserve(items.iter().try_fold(0, add)?.saturating_sub(separator.len()))?;
    let start = context.heap.text.len();
    for (index, item) in items.into_iter().enumerate() {
        context.budget.work(1)?;
        context.heap.push_text(if index == 0 { 0..0 } else { separator.clone() });
        context.heap.push_text(context.range(item)?);
    }
    Ok(context.heap.string_from(start))
}

/// (contains? part s)
pub fn contains(context: &mut Context<'_>, part: Word, s: Word) -> Outcome {
    let (part, whole) = (context.range(part)?, context.range(s)?);
    Ok(Word::boolean(part.is_empty() || context.find(&part, whole)?.is_some()))
}

fn at_end(context: &mut Context<'_>, part: Word, s: Word, test: fn(&str, &str) -> bool) -> Outcome {
    context.read(context.range(part)?.len().min(context.range(s)?.len()))?;
    Ok(Word::boolean(test(context.text(s)?, context.text(part)?)))
}

/// (starts-with? part s)
pub fn starts_with(context: &mut Context<'_>, part: Word, s: Word) -> Outcome {
    at_end(context, part, s, |text, part| text.starts_with(part))
}

/// (ends-with? part s)
pub fn ends_with(context: &mut Context<'_>, part: Word, s: Word) -> Outcome {
    at_end(context, part, s, |text, part| text.ends_with(part))
}

/// (replace old new s)
pub fn replace(context: &mut Context<'_>, old: Word, new: Word, s: Word) -> Outcome {
    let (old, new, whole) = (context.range(old)?, context.range(new)?, context.range(s)?);
    let count = if old.is_empty() { 0 } else { context.count_pieces(&old, whole.clone())? - 1 };
    if count == 0 {
        return Ok(s);
    }
    context
        .reserve(count.saturating_mul(new.len()).saturating_add(whole.len() - count * old.len()))?;
    let start = context.heap.text.len();
    context.for_each_piece(&old, whole.clone(), |context, piece| {
        context.heap.push_text(if piece.start == whole.start { 0..0 } else { new.clone() });
        context.heap.push_text(piece);
    })?;
    Ok(context.heap.string_from(start))
}

/// (trim s)
pub fn trim(context: &mut Context<'_>, s: Word) -> Outcome {
    let (whole, text) = (context.range(s)?, context.text(s)?);
    let (start, length) = (whole.end - text.trim_start().len(), text.trim().len());
    context.read(whole.len() - length)?;
    if length == whole.len() { Ok(s) } else { context.copy(start..start + length) }
}
