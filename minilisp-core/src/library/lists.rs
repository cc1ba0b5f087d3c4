//! What the prelude's functions on lists cannot say in MiniLisp.

use super::{Context, Outcome};
use crate::error::Error;
use crate::heap::word::Word;
use crate::primitives::numbers::Number;
use crate::runtime::print::abbreviate;
use minilisp_syntax::diagnostic::count;
use minilisp_syntax::language::rule::Rule;

pub fn no_item(context: &mut Context<'_>, position: Word, length: Word) -> Outcome {
    let as_float =
        |number| Number::of(context.heap, number).map_or(0.0, |number| number.to_float());
    let reason = if as_float(position) < 0.0 {
        "no position is negative".to_owned()
    } else {
        format!("the list has {}", count(as_float(length).round() as usize, "item"))
    };
    let message =
        format!("`nth` finds no item at position {}: {reason}", abbreviate(context.heap, position));
    Err(Error::of_rule(Rule::EmptyList, message).with_help(Some("positions count from 0")).into())
}

pub fn start(context: &mut Context<'_>, _: Word) -> Outcome {
    Ok(context.heap.pair(Word::UNIT, Word::NIL))
}

pub fn link(context: &mut Context<'_>, last: Word, item: Word) -> Outcome {
    Ok(context.heap.link(last, item))
}
