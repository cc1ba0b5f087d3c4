//! What kind of value something is.

use super::{Context, Outcome};
use crate::heap::view::View;
use crate::heap::word::Word;

/// (number? v)
pub fn is_number(context: &mut Context<'_>, value: Word) -> Outcome {
    Ok(Word::boolean(matches!(
        context.heap.view(value),
        View::SmallInt(_) | View::BigInt(_) | View::Float(_)
    )))
}

/// (string? v)
pub fn is_string(context: &mut Context<'_>, value: Word) -> Outcome {
    Ok(Word::boolean(context.heap.text_range(value).is_some()))
}

/// (boolean? v)
pub fn is_boolean(_: &mut Context<'_>, value: Word) -> Outcome {
    Ok(Word::boolean(value.as_bool().is_some()))
}

/// (dict? v)
pub fn is_dict(context: &mut Context<'_>, value: Word) -> Outcome {
    Ok(Word::boolean(context.heap.is_dict(value)))
}
