//! Whether a function may run natively, where only the running program can tell.
//!
//! The engine converts all that a function can read before it starts, so a part without a value is an
//! error even on a path that never reads it. Native code reads on demand and would miss that.

use crate::api::image::Image;
use crate::reach::{Key, Mask};
use minilisp_syntax::types::Shape;
use std::collections::HashSet;
use std::sync::atomic::{AtomicU8, Ordering};

const UNDECIDED: u8 = 0;
const OPEN: u8 = 1;
const SHUT: u8 = 2;

/// Remembers the answer for one function.
pub struct Gate(AtomicU8);

impl Gate {
    pub const fn undecided() -> Self {
        Self(AtomicU8::new(UNDECIDED))
    }

    #[inline]
    pub fn is_open(&self) -> bool {
        self.0.load(Ordering::Relaxed) == OPEN
    }

    /// Whether no argument of the block's function at `index` can fail to convert.
    #[cold]
    pub fn decide(&self, image: &Image, index: usize, parameters: &[fn() -> Shape]) -> bool {
        if self.0.load(Ordering::Relaxed) == SHUT {
            return false;
        }
        let masks = image.unit().masks(index, parameters.len());
        let arguments =
            parameters.iter().enumerate().map(|(at, shape)| (shape(), masks.of_argument(at)));
        let is_open = !can_fail(arguments.collect());
        self.0.store(if is_open { OPEN } else { SHUT }, Ordering::Relaxed);
        is_open
    }
}

/// For a block with a definition that takes evaluating. If that fails, every function must.
#[inline]
pub fn has_loaded(image: &Image) -> bool {
    image.has_loaded.load(Ordering::Relaxed)
}

fn can_fail(mut pending: Vec<(Shape, Mask<'_>)>) -> bool {
    let mut unfolded = HashSet::new();
    while let Some((shape, mask)) = pending.pop() {
        match shape {
            _ if mask.is_unread() => {}
            Shape::Int | Shape::Bool | Shape::Float | Shape::Str => {}
            Shape::Derived(unfold) => {
                pending.extend(
                    unfolded.insert((unfold as usize, mask.identity())).then(|| (unfold(), mask)),
                );
            }
            Shape::List(item) => {
                let (mut rest, mut seen) = (mask, HashSet::new());
                while seen.insert(rest.identity()) {
                    pending.push(((*item).clone(), rest.part(Key::HEAD)));
                    rest = rest.part(Key::TAIL);
                }
            }
            Shape::Option(content) => pending.push((*content, mask.part(Key::SOME))),
            Shape::Dict(key, value) => {
                pending.extend([(*key, Mask::default()), (*value, mask.part(Key::ENTRY))])
            }
            Shape::Tuple(parts) => {
                pending.extend(
                    parts
                        .into_iter()
                        .enumerate()
                        .map(|(at, part)| (part, mask.part(Key::part(at)))),
                );
            }
            Shape::Record(fields) => {
                pending.extend(
                    fields.into_iter().map(|(label, field)| (field, mask.part(Key::field(label)))),
                );
            }
            Shape::Variant(tags) => {
                for (tag, parts) in tags {
                    pending.extend(
                        parts
                            .into_iter()
                            .enumerate()
                            .map(|(at, part)| (part, mask.part(Key::payload(tag, at)))),
                    );
                }
            }
            // A handle converts, but native code could only give up on it.
            _ => return true,
        }
    }
    false
}
