//! Arrays. A function changes one only once it can no longer fail.

use super::{Context, Failure, Outcome};
use crate::error::Error;
use crate::heap::Heap;
use crate::heap::word::Word;
use minilisp_syntax::diagnostic::count;

impl Context<'_> {
    #[inline]
    fn array(&self, word: Word) -> Outcome<&[Word]> {
        self.heap.array_items(word).ok_or(Failure::Wrong("an array", word))
    }

    fn reserve_items(&mut self, items: usize) -> Outcome<()> {
        self.reserve(items.saturating_mul(size_of::<Word>()))?;
        if items > Heap::MAX_ITEMS { Err(too_long()) } else { Ok(()) }
    }

    fn index(&self, position: Word, array: Word) -> Outcome<usize> {
        let (index, length) = (self.natural(position)?, self.array(array)?.len());
        index.filter(|&index| index < length).ok_or_else(|| {
            let range = match length {
                0 => "the array is empty".to_owned(),
                _ => format!("the array has {}, at 0 to {}", count(length, "item"), length - 1),
            };
            self.out_of_range("position", position, &range)
        })
    }

    #[inline]
    fn write(&mut self, array: Word, index: usize, item: Word, length: usize) -> Outcome {
        if let Some(capacity) = self.heap.new_capacity(array, index) {
            self.reserve_items(capacity.max(length))?;
        }
        self.heap.write_array(array, index, item, length);
        Ok(Word::UNIT)
    }
}

#[cold]
fn too_long() -> Failure {
    Error::limit(
        format!("an array cannot have more than {} items", Heap::MAX_ITEMS),
        "no option raises this limit",
    )
    .into()
}

/// (array l)
pub fn array(context: &mut Context<'_>, list: Word) -> Outcome {
    let items = context.items(list)?;
    context.reserve_items(items.len())?;
    Ok(context.heap.new_array(items.into_iter()))
}

/// (make-array n x)
pub fn make(context: &mut Context<'_>, size: Word, item: Word) -> Outcome {
    let length = context
        .natural(size)?
        .ok_or_else(|| context.out_of_range("size", size, "it must be 0 or more"))?;
    context.reserve_items(length)?;
    Ok(context.heap.new_filled_array(item, length, |items| context.budget.work(items))?)
}

/// (array-length a)
pub fn length(context: &mut Context<'_>, array: Word) -> Outcome {
    Ok(Word::from_bits(context.array(array)?.len() as u64))
}

/// (array-items a)
pub fn items(context: &mut Context<'_>, array: Word) -> Outcome {
    context.reserve(2 * size_of_val(context.array(array)?))?;
    let items = context.array(array)?.to_vec();
    Ok(context.list(items.into_iter())?)
}

/// (array-get i a)
pub fn get(context: &mut Context<'_>, position: Word, array: Word) -> Outcome {
    let index = context.index(position, array)?;
    Ok(context.array(array)?[index])
}

/// (array-set i x a)
pub fn set(context: &mut Context<'_>, position: Word, item: Word, array: Word) -> Outcome {
    let (index, length) = (context.index(position, array)?, context.array(array)?.len());
    context.write(array, index, item, length)
}

/// (array-push x a)
pub fn push(context: &mut Context<'_>, item: Word, array: Word) -> Outcome {
    let length = context.array(array)?.len();
    context.write(array, length, item, length + 1)
}

/// (array-pop a)
pub fn pop(context: &mut Context<'_>, array: Word) -> Outcome {
    let (last, length) = context.array(array).map(|items| (items.last().copied(), items.len()))?;
    if last.is_some() {
        // The buffer must not keep the item alive.
        context.write(array, length - 1, Word::ZERO, length - 1)?;
        context.heap.shrink_array(array);
    }
    Ok(context.heap.option(last))
}
