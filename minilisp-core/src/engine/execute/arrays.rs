//! The instructions on arrays. A loop over an array is mostly these, so each looks at what follows it.

use super::window::Window;
use super::{Executor, Flow, Stop, common};
use crate::code::instruction::{Op, Register};

impl<W: Window + ?Sized> Executor<'_, W> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn array_get(&mut self, to: Register, index: Register, array: Register) -> Flow {
        self.set(to, common!(self, self.heap.array_get(self.get(index), self.get(array))))
    }

    /// A run of reads, and the test or the product that ends it.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn items(
        &mut self,
        mut to: Register,
        mut index: Register,
        mut array: Register,
    ) -> Flow {
        loop {
            self.set(to, common!(self, self.heap.array_get(self.get(index), self.get(array))));
            (to, index, array) = match *self.peek() {
                Op::ArrayGetThen { to, index, array } => (to, index, array),
                Op::ArrayGet { to, index, array } => {
                    return self.skip().array_get(to, index, array);
                }
                Op::JumpIf { when, a, target } => {
                    self.skip();
                    return self.branch(common!(self, self.get(a).as_bool()) == when, target);
                }
                Op::MulAdd { subtracts, to, first, a, b, c } => {
                    return self.skip().multiply_add(subtracts, to, first, [a, b, c]);
                }
                _ => return Flow::Next,
            };
            self.skip();
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn array_set(&mut self, index: Register, item: Register, array: Register) -> Flow {
        let [index, item, array] = [index, item, array].map(|register| self.get(register));
        common!(self, self.heap.array_set(index, item, array));
        match *self.peek() {
            Op::CountBy { reaches, counter, step, limit, target } => {
                let [step, limit] = [step, limit].map(|register| self.get(register.into()));
                self.skip().count(counter, step, limit, reaches, target)
            }
            Op::Count { reaches, counter, step, limit, target } => {
                let limit = self.get(limit.into());
                self.skip().count(counter, step.word(), limit, reaches, target)
            }
            _ => Flow::Next,
        }
    }
}
