//! Upper and lower case. Rust's tables are slow, so a long string is done in pieces, between which the run can stop.

use super::{Context, Outcome};
use crate::error::Error;
use crate::heap::first_piece;
use crate::heap::word::Word;
use crate::runtime::budget::Budget;
use std::ops::Range;

/// Changes the case of a range of a text.
type Change = fn(&str, Range<usize>, &mut Budget) -> Result<String, Error>;

/// (upper s)
pub fn upper(context: &mut Context<'_>, s: Word) -> Outcome {
    change_case(context, s, str::make_ascii_uppercase, |text, piece, _| {
        Ok(text[piece].to_uppercase())
    })
}

/// (lower s)
pub fn lower(context: &mut Context<'_>, s: Word) -> Outcome {
    change_case(context, s, str::make_ascii_lowercase, lower_piece)
}

fn change_case(
    context: &mut Context<'_>,
    s: Word,
    of_ascii: fn(&mut str),
    of_any: Change,
) -> Outcome {
    let whole = context.range(s)?;
    let start = context.heap.text.len();
    context.reserve(whole.len())?;
    if context.heap.is_ascii(s) {
        context.heap.push_text(whole);
        of_ascii(&mut context.heap.text[start..]);
        return Ok(context.heap.string_from(start));
    }
    let mut at = 0;
    while at < whole.len() {
        let text = &context.heap.text[whole.clone()];
        let length = first_piece(&text[at..]).len();
        let changed = of_any(text, at..at + length, context.budget)?;
        context.budget.check_memory(context.heap.text.len() - start + changed.len())?;
        context.budget.work(length)?;
        context.heap.text += &changed;
        at += length;
    }
    Ok(context.heap.string_from(start))
}

/// A sigma has another form at the end of a word, so a piece with one is given stand-ins for its neighbours.
fn lower_piece(text: &str, piece: Range<usize>, budget: &mut Budget) -> Result<String, Error> {
    let own = &text[piece.clone()];
    if own.len() == text.len() || !own.contains('Σ') {
        return Ok(own.to_lowercase());
    }
    let before = neighbour(text[..piece.start].chars().rev(), budget)?;
    let after = neighbour(text[piece.end..].chars(), budget)?;
    let lowered = format!("{before}{own}{after}").to_lowercase();
    Ok(lowered[1..lowered.len() - 1].to_owned())
}

/// An ASCII character that a sigma takes as it takes the first of `characters` that it does not look past.
fn neighbour(characters: impl Iterator<Item = char>, budget: &mut Budget) -> Result<char, Error> {
    // Rust does not say which characters have a case and which are ignored, except by what it does.
    let ends_word = |word: String| word.to_lowercase().ends_with('ς');
    for character in characters {
        budget.work(32)?;
        if ends_word(format!("{character}Σ")) {
            return Ok('a');
        }
        if !ends_word(format!("a{character}Σ")) {
            break;
        }
    }
    Ok(' ')
}
