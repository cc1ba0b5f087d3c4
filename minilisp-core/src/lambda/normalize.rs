//! Normalisation by evaluation: a call-by-need machine finds each head normal form, and reading
//! it back goes on under `lambda` and into arguments. It uses the thread's heap and stack, and
//! so their collector and limits.
//!
//! A closure is a pair of an index into the term and an environment, which is keyed by depth.
//! A neutral value is a variable, or a record of a neutral value and its argument. A variable is
//! an integer: the depth of its `lambda` in the result, or below zero for a free name.

use super::{Item, ends, with_depths};
use crate::error::Error;
use crate::heap::Kind;
use crate::heap::cells::{Forcing, RunId, Status};
use crate::heap::environment::{self, EMPTY};
use crate::heap::word::Word;
use crate::runtime::State;
use minilisp_syntax::ast::Binder;

/// The stack holds pairs of words: a value and one of these, or a depth to read it back at.
const ARGUMENT: Word = Word::TRUE;
const UPDATE: Word = Word::FALSE;

#[derive(Clone, Copy)]
enum Control {
    Evaluate(usize, Word),
    Force(Word),
    Return(Word),
}

struct Normalizer<'a> {
    state: &'a mut State,
    run: RunId,
    term: &'a [Item],
    ends: Vec<u32>,
    depths: Vec<u32>,
    result: Vec<Item>,
    /// The `lambda`s of the result around the subterm that is being normalised.
    depth: u32,
}

pub fn normalize(state: &mut State, term: &[Item]) -> Result<Vec<Item>, Error> {
    let (length, run) = (state.stack.len(), state.start_run());
    state.stack.truncate(state.top);
    let depths = with_depths(term).map(|(_, depth)| depth).collect();
    let result =
        Normalizer { state, run, term, ends: ends(term), depths, result: Vec::new(), depth: 0 }
            .run();
    state.stack.truncate(state.top);
    state.stack.resize(length, Word::ZERO);
    result
}

impl Normalizer<'_> {
    fn run(mut self) -> Result<Vec<Item>, Error> {
        let mut control = Control::Evaluate(0, EMPTY);
        loop {
            control = match control {
                Control::Evaluate(at, environment) => match self.term[at] {
                    Item::Apply => {
                        let argument = self.delay(self.ends[at + 1] as usize, environment);
                        self.state.stack.extend([argument, ARGUMENT]);
                        Control::Evaluate(at + 1, environment)
                    }
                    _ => Control::Force(self.delay(at, environment)),
                },
                Control::Force(word) => match self.state.heap.force(word, self.run) {
                    Forcing::Value(value) => Control::Return(value),
                    Forcing::Run(closure) => {
                        self.state.stack.extend([word, UPDATE]);
                        let (at, environment) =
                            self.open(closure).expect("a thunk holds a closure");
                        Control::Evaluate(at, environment)
                    }
                    Forcing::NeedsItself => {
                        unreachable!("without recursion no thunk can reach itself")
                    }
                },
                Control::Return(value) => match self.give(value)? {
                    Some(control) => control,
                    None => return Ok(self.result),
                },
            };
        }
    }

    fn delay(&mut self, at: usize, environment: Word) -> Word {
        let heap = &mut self.state.heap;
        match self.term[at] {
            Item::Bound(index) => {
                environment::lookup(heap, environment, Binder(self.depths[at] - 1 - index))
                    .expect("the name is bound")
            }
            Item::Free(name) => Word::from_i32(!(name as i32)),
            Item::Lambda(_) => heap.pair(Word::from_bits(at as u64), environment),
            Item::Apply => {
                let closure = heap.pair(Word::from_bits(at as u64), environment);
                heap.new_thunk(closure, Status::Delayed)
            }
        }
    }

    fn open(&self, closure: Word) -> Option<(usize, Word)> {
        self.state.heap.unpair(closure).map(|(at, environment)| (at.bits() as usize, environment))
    }

    fn enter(&mut self, (lambda, environment): (usize, Word), argument: Word) -> Control {
        Control::Evaluate(
            lambda + 1,
            environment::extend(
                &mut self.state.heap,
                environment,
                Binder(self.depths[lambda]),
                argument,
            ),
        )
    }

    /// Hands a value to the top of the stack. `None` when the result is whole.
    fn give(&mut self, mut value: Word) -> Result<Option<Control>, Error> {
        if self.state.heap.is_full() {
            self.state.stack.push(value);
            let top = self.state.stack.len();
            self.state.collect_within_limit(top)?;
            value = self.state.stack[top - 1];
            self.state.stack.truncate(top - 1);
        }
        let stack = &mut self.state.stack;
        let Some(&[word, frame @ (ARGUMENT | UPDATE)]) = stack[self.state.top..].last_chunk()
        else {
            return self.read_back(value);
        };
        stack.truncate(stack.len() - 2);
        Ok(Some(match self.open(value) {
            _ if frame == UPDATE => {
                self.state.heap.fulfil(word, value);
                Control::Return(value)
            }
            Some(closure) => {
                self.state.budget.take_step()?;
                self.enter(closure, word)
            }
            None => Control::Return(self.state.heap.object(Kind::Internal, 0, &[value, word])),
        }))
    }

    fn read_back(&mut self, mut value: Word) -> Result<Option<Control>, Error> {
        // Shared values can unfold to any size without a single step.
        self.state
            .budget
            .check_memory(size_of_val(&self.result[..]) + size_of_val(&self.state.stack[..]))?;
        self.state.budget.check_interrupts()?;
        if let Some(closure) = self.open(value) {
            self.result.push(self.term[closure.0]);
            self.depth += 1;
            return Ok(Some(self.enter(closure, Word::from_bits(u64::from(self.depth - 1)))));
        }
        let variable = loop {
            if let Some(variable) = value.as_small() {
                break variable;
            }
            let [function, argument] = self.state.heap.first_fields(value);
            self.result.push(Item::Apply);
            self.state.stack.extend([argument, Word::from_bits(self.depth.into())]);
            value = function;
        };
        self.result.push(if variable < 0 {
            Item::Free(!variable as u32)
        } else {
            Item::Bound(self.depth - 1 - variable as u32)
        });
        let stack = &mut self.state.stack;
        let Some(&[argument, depth]) = stack[self.state.top..].last_chunk() else {
            return Ok(None);
        };
        stack.truncate(stack.len() - 2);
        self.depth = depth.bits() as u32;
        Ok(Some(Control::Force(argument)))
    }
}
