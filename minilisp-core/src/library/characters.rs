//! The characters of a string.

use super::{Context, Outcome};
use crate::heap::pieces;
use crate::heap::word::Word;
use minilisp_syntax::reader::characters::continues_word;

fn is_all(context: &mut Context<'_>, s: Word, test: fn(char) -> bool) -> Outcome {
    let whole = context.range(s)?;
    context.read(whole.len())?;
    for piece in pieces(&context.heap.text[whole.clone()]) {
        context.budget.work(piece.len())?;
        if !piece.chars().all(test) {
            return Ok(Word::FALSE);
        }
    }
    Ok(Word::boolean(!whole.is_empty()))
}

/// (digits? s)
pub fn is_digits(context: &mut Context<'_>, s: Word) -> Outcome {
    is_all(context, s, |character| character.is_ascii_digit())
}

/// (letters? s)
pub fn is_letters(context: &mut Context<'_>, s: Word) -> Outcome {
    if context.text(s)?.starts_with(char::is_alphabetic) {
        is_all(context, s, continues_word)
    } else {
        Ok(Word::FALSE)
    }
}

/// (code-points s)
pub fn code_points(context: &mut Context<'_>, s: Word) -> Outcome {
    context.reserve(context.text(s)?.chars().count().saturating_mul(2 * size_of::<Word>()))?;
    let text = context.text(s)?.to_owned();
    Ok(context.list(text.chars().map(|character| Word::from_bits(character.into())))?)
}

/// (from-code-points l)
pub fn from_code_points(context: &mut Context<'_>, list: Word) -> Outcome {
    let mut text = String::new();
    for number in context.items(list)? {
        context.budget.work(1)?;
        let character =
            context.natural(number)?.and_then(|number| char::from_u32(number.try_into().ok()?));
        let range = "characters are 0 to 55295, and 57344 to 1114111";
        text.push(character.ok_or_else(|| context.out_of_range("code point", number, range))?);
    }
    context.reserve(text.len())?;
    Ok(context.heap.string(&text))
}
