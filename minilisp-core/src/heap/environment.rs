//! Environments: chains of bindings in the heap, the newest first, ending in `[]`.
//!
//! Binders fall along a chain, so it can be searched. Each binding also points far ahead, in the
//! pattern of Myers's random-access stack, which makes a lookup logarithmic in the length.

use crate::heap::word::Word;
use crate::heap::{Heap, Kind};
use minilisp_syntax::ast::Binder;

pub const EMPTY: Word = Word::NIL;

const KEY: usize = 0;
const VALUE: usize = 1;
const OUTER: usize = 2;
const FAR: usize = 3;

fn length(heap: &Heap, environment: Word) -> u64 {
    if environment == EMPTY { 0 } else { heap.field(environment, KEY).bits() >> 32 }
}

fn newest(heap: &Heap, environment: Word) -> Option<Binder> {
    (environment != EMPTY).then(|| Binder(heap.field(environment, KEY).bits() as u32))
}

pub fn extend(heap: &mut Heap, outer: Word, binder: Binder, value: Word) -> Word {
    debug_assert!(newest(heap, outer) < Some(binder));
    let far_from =
        |environment| if environment == EMPTY { EMPTY } else { heap.field(environment, FAR) };
    let (near, far) = (far_from(outer), far_from(far_from(outer)));
    let [a, b, c] = [outer, near, far].map(|environment| length(heap, environment));
    let key = Word::from_bits((a + 1) << 32 | u64::from(binder.0));
    heap.object(Kind::Internal, 0, &[key, value, outer, if a - b == b - c { far } else { outer }])
}

/// Gives a binding that `letrec` has just made its value.
pub fn tie(heap: &mut Heap, binding: Word, value: Word) {
    heap.set_field(binding, VALUE, value);
}

pub fn lookup(heap: &Heap, mut environment: Word, binder: Binder) -> Option<Word> {
    while newest(heap, environment)? > binder {
        let far = heap.field(environment, FAR);
        environment =
            if newest(heap, far) >= Some(binder) { far } else { heap.field(environment, OUTER) };
    }
    (newest(heap, environment)? == binder).then(|| heap.field(environment, VALUE))
}

/// The newest first.
pub fn bindings(heap: &Heap, mut environment: Word) -> impl Iterator<Item = (Binder, Word)> {
    std::iter::from_fn(move || {
        let binding = (newest(heap, environment)?, heap.field(environment, VALUE));
        environment = heap.field(environment, OUTER);
        Some(binding)
    })
}
