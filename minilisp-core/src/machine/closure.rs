//! The machine's closures, and its view of the engine's.

use super::frame::Frame;
use crate::heap::Kind;
use crate::heap::cells::Status;
use crate::heap::environment::{self, EMPTY};
use crate::heap::functions::{Arity, Signature};
use crate::heap::word::{Word, as_cells};
use crate::runtime::State;
use minilisp_syntax::ast::{Node, NodeId};

/// A `lambda` or a `Delay`, with its environment.
#[derive(Clone, Copy)]
pub struct Closure {
    pub unit: u32,
    pub node: NodeId,
    pub environment: Word,
}

impl Closure {
    pub fn at(frame: Frame) -> Self {
        Self { unit: frame.unit, node: frame.node, environment: frame.environment }
    }

    /// The closure, or for a `Delay` its thunk.
    pub fn into_value(self, state: &mut State) -> Word {
        let core = &state.code.unit(self.unit).core;
        let signature = Signature { arity: Arity::new(1, core.order.into()), entry: self.node.0 };
        let closure = state.heap.object(
            Kind::MachineClosure,
            self.unit,
            &[signature.encode(), self.environment],
        );
        if let Node::Delay(_) = core.node(self.node) {
            state.heap.new_thunk(closure, Status::Delayed)
        } else {
            closure
        }
    }

    /// A function that code in unit `home` steps into: the machine's own from that program, or
    /// either evaluator's from that interpreter.
    pub fn within(state: &mut State, home: u32, function: Word) -> Option<Self> {
        let bare = state.heap.bare(function);
        let is_machines = state.heap.is(bare, Kind::MachineClosure);
        if !is_machines && !state.heap.is(bare, Kind::Closure) {
            return None;
        }
        let (unit, Signature { entry, .. }) = (state.heap.extra(bare), state.heap.signature(bare)?);
        let interpreter = |slot| state.code.unit(slot).interpreter;
        let shares_interpreter =
            interpreter(home).is_some() && interpreter(home) == interpreter(unit);
        if is_machines {
            return (unit == home || shares_interpreter).then(|| Self {
                unit,
                node: NodeId(entry),
                environment: state.heap.field(bare, 1),
            });
        }
        let is_as_written =
            state.code.unit(unit).bytecode().is_some_and(|bytecode| bytecode.optimized.is_none());
        if shares_interpreter && is_as_written {
            Self::from_engine(state, function, unit, entry)
        } else {
            None
        }
    }

    fn from_engine(state: &mut State, function: Word, unit: u32, entry: u32) -> Option<Self> {
        let (heap, core, compiled) =
            (&mut state.heap, &state.code.unit(unit).core, state.code.function(unit, entry)?);
        let mut arguments = vec![Word::UNIT; heap.held(function)];
        let bare = heap.unpack(function, as_cells(&mut arguments));
        let mut bindings: Vec<_> =
            compiled.captures.iter().copied().zip(heap.fields(bare)[1..].iter().copied()).collect();
        bindings.extend(compiled.own_name.map(|name| (name, bare)));
        bindings.sort_unstable_by_key(|&(binder, _)| binder);
        let mut node = compiled.node;
        for argument in arguments {
            let Node::Lambda(parameter, body) = core.node(node) else { return None };
            bindings.push((parameter, argument));
            node = body;
        }
        let environment = bindings
            .into_iter()
            .fold(EMPTY, |outer, (binder, value)| environment::extend(heap, outer, binder, value));
        Some(Self { unit, node, environment })
    }
}
