//! The rules of the CE machine: the definition of what a program means.

use super::closure::Closure;
use super::environment::{self, EMPTY};
use super::frame::{Frame, Task};
use crate::api::Error;
use crate::ast::{Binder, Node, NodeId, NodeList};
use crate::rule::Rule;
use crate::runtime::State;
use crate::runtime::cells::{Forcing, RunId};
use crate::runtime::completion::Progress;
use crate::runtime::errand::{Arguments, Errand};
use crate::runtime::functions::Outgoing;
use crate::runtime::heap::Kind;
use crate::runtime::primitives::{self, Effect};
use crate::runtime::word::Word;

#[derive(Clone, Copy)]
pub enum Control {
    Evaluate(Frame),
    /// A value, and the frame that waits for it.
    Return(Word, Word),
}

pub enum Focus {
    /// The place where the next base rule applies.
    Redex(Frame),
    Result(Word),
}

pub enum Reduction {
    Step(Rule, Control),
    /// The step's value comes from Rust, and goes to this frame.
    Errand(Rule, Errand, Word),
    /// Bookkeeping of normal order, which is no step.
    Silent(Control),
}

/// Follows the contextual rules to the next step. Values take none.
pub fn focus(state: &mut State, mut control: Control) -> Focus {
    loop {
        control = match control {
            Control::Return(value, outer) => {
                let heap = &mut state.heap;
                let Some(frame) = Frame::load(heap, outer) else { return Focus::Result(value) };
                match frame.task {
                    Task::Node => Control::Evaluate(frame.with_operand(heap, value)),
                    Task::Update => {
                        heap.fulfil(frame.last_operands::<1>(heap)[0], value);
                        Control::Return(value, frame.outer)
                    }
                    Task::Complete if frame.operand_count == 0 => {
                        let walk = heap.start_completing(value);
                        Control::Evaluate(frame.with_operand(heap, walk))
                    }
                    // These waited for a thunk, which now has the value.
                    Task::Apply | Task::Force | Task::Complete => Control::Evaluate(frame),
                }
            }
            Control::Evaluate(frame) => match frame.next_operand(&state.code.unit(frame.unit).core)
            {
                Some((operand, _)) => Control::Evaluate(
                    match Word::literal(state.code.unit(frame.unit).core.node(operand)) {
                        Some(value) => frame.with_operand(&mut state.heap, value),
                        None => frame.inner(&mut state.heap).at(operand),
                    },
                ),
                None => match value_of(state, frame) {
                    Some(value) => Control::Return(value, frame.outer),
                    None => return Focus::Redex(frame),
                },
            },
        };
    }
}

/// The value of a frame that is one, now that its operands are.
fn value_of(state: &mut State, frame: Frame) -> Option<Word> {
    let (heap, unit) = (&mut state.heap, state.code.unit(frame.unit));
    match unit.core.node(frame.node) {
        _ if frame.task != Task::Node => None,
        Node::BigInt(index) => primitives::big_literal(heap, &mut state.budget, unit, index).ok(),
        Node::Tuple(_) => {
            let mut parts: Vec<_> = heap.items(frame.operands).collect();
            parts.reverse();
            Some(heap.tuple(&parts))
        }
        Node::Delay(_) => Some(closure(state, frame, frame.node)),
        Node::Force(_) => {
            Some(frame.last_operands::<1>(heap)[0]).filter(|&value| !heap.is(value, Kind::Thunk))
        }
        node => Word::literal(node),
    }
}

/// Applies the base rule, or gives the error rule, of a redex.
pub fn reduce(
    state: &mut State,
    frame: Frame,
    run: RunId,
    outgoing: &mut Arguments,
) -> Result<Reduction, Error> {
    let (heap, budget, unit) = (&mut state.heap, &mut state.budget, state.code.unit(frame.unit));
    let [a, b] = frame.last_operands(heap);
    let (rule, value) = match (frame.task, unit.core.node(frame.node)) {
        (Task::Complete, _) => return complete(state, frame, b, run),
        (Task::Force, _) | (Task::Node | Task::Update, Node::Force(_)) => {
            return force(state, frame, b, run);
        }
        (Task::Apply, _) | (_, Node::Apply(..)) => return apply(state, frame, a, b, outgoing),
        (_, Node::Letrec(first, values, body)) => {
            return Ok(letrec(state, frame, first, values, body));
        }
        (_, Node::If(_, then, otherwise)) => {
            let (rule, branch) = if primitives::guard(heap, b)? {
                (Rule::IfTrue, then)
            } else {
                (Rule::IfFalse, otherwise)
            };
            return Ok(Reduction::Step(rule, Control::Evaluate(frame.at(branch))));
        }
        (_, Node::Var(name) | Node::Unbound(name)) => {
            (Rule::LookupHit, lookup(state, frame, name)?)
        }
        (_, Node::Prelude(index)) => {
            let lambda = unit.core.prelude[index as usize].lambda;
            (Rule::LookupHit, closure(state, Frame { environment: EMPTY, ..frame }, lambda))
        }
        (_, Node::Lambda(..)) => (Rule::LamClos, closure(state, frame, frame.node)),
        (_, Node::Binary(op, ..)) => primitives::binary(heap, budget, op, a, b)?,
        (_, Node::Unary(op, _)) => match primitives::unary(heap, budget, op, b)? {
            (rule, Effect::Value(value)) => (rule, value),
            (rule, Effect::Errand(errand)) => {
                return Ok(Reduction::Errand(rule, errand, frame.outer));
            }
        },
        (_, Node::Proj(index, _)) => primitives::project(heap, index, b)?,
        (_, Node::Catch(..)) => (Rule::CatchVal, b),
        (_, Node::Raise(raise)) => return Err(primitives::raise(raise)),
        // A literal is a redex only if it passes a limit.
        (_, Node::BigInt(index)) => {
            return Ok(Reduction::Silent(Control::Return(
                primitives::big_literal(heap, budget, unit, index)?,
                frame.outer,
            )));
        }
        (_, Node::Int(_) | Node::Bool(_) | Node::Nil | Node::Tuple(_) | Node::Delay(_)) => {
            unreachable!("a value is no redex")
        }
    };
    Ok(Reduction::Step(rule, Control::Return(value, frame.outer)))
}

fn closure(state: &mut State, frame: Frame, node: NodeId) -> Word {
    Closure { unit: frame.unit, node, environment: frame.environment }.into_value(state)
}

/// Lookup-Hit, Lookup-Miss.
fn lookup(state: &mut State, frame: Frame, name: Binder) -> Result<Word, Error> {
    if let Some(value) = environment::lookup(&state.heap, frame.environment, name) {
        return Ok(value);
    }
    // A closure that the engine made leaves out constants and closed functions.
    let unit = state.code.unit(frame.unit);
    let known = unit.interpreter.and_then(|_| unit.bytecode()?.known_values.get(&name).copied());
    let node = known.ok_or_else(|| primitives::unbound(unit.core.name(name)))?;
    Ok(Word::literal(unit.core.node(node))
        .unwrap_or_else(|| closure(state, Frame { environment: EMPTY, ..frame }, node)))
}

/// Letrec.
fn letrec(
    state: &mut State,
    mut frame: Frame,
    first: Binder,
    values: NodeList,
    body: NodeId,
) -> Reduction {
    let mut knots = Vec::new();
    for (name, &value) in first.onwards().zip(state.code.unit(frame.unit).core.list(values)) {
        frame.environment =
            environment::extend(&mut state.heap, frame.environment, name, Word::UNIT);
        knots.push((frame.environment, value));
    }
    for (binding, node) in knots {
        let value = closure(state, frame, node);
        environment::tie(&mut state.heap, binding, value);
    }
    Reduction::Step(Rule::Letrec, Control::Evaluate(frame.at(body)))
}

/// App-Beta, Host-Call, App-Err.
fn apply(
    state: &mut State,
    frame: Frame,
    function: Word,
    argument: Word,
    outgoing: &mut Arguments,
) -> Result<Reduction, Error> {
    if let Some(closure) = Closure::within(state, frame.unit, function) {
        return Ok(Reduction::Step(Rule::AppBeta, enter(state, frame, closure, argument)?));
    }
    let (heap, order) = (&mut state.heap, state.code.unit(frame.unit).core.order);
    let signature = heap
        .signature(function)
        .ok_or_else(|| primitives::not_a_function(heap, function, argument))?;
    Ok(match heap.call_out(function, signature, &[argument], order.into(), outgoing) {
        Outgoing::Partial(partial) => {
            Reduction::Step(Rule::HostCall, Control::Return(partial, frame.outer))
        }
        Outgoing::Errand(errand) => Reduction::Errand(Rule::HostCall, errand, frame.outer),
        Outgoing::Incomplete(thunk) => {
            let completing = Frame { task: Task::Apply, ..frame }.inner(heap).doing(Task::Complete);
            Reduction::Silent(Control::Return(thunk, completing.store(heap)))
        }
    })
}

/// The body of a closure, in the caller's place: that is why a tail call takes no space.
fn enter(
    state: &mut State,
    caller: Frame,
    closure: Closure,
    argument: Word,
) -> Result<Control, Error> {
    let outer_calls = state.pending_calls().len();
    let (heap, core) = (&mut state.heap, &state.code.unit(closure.unit).core);
    let calls = Frame::load(heap, caller.outer).map_or(0, |outer| outer.calls).saturating_add(1);
    state.budget.check_depth(calls as usize + outer_calls)?;
    let enters_prelude = core.span(closure.node).is_prelude()
        && !state.code.unit(caller.unit).core.span(caller.node).is_prelude();
    let blame = if enters_prelude {
        heap.object(Kind::CodeRecord, caller.unit, &[Word::from_bits(caller.node.0.into())])
    } else {
        caller.blame
    };
    let (body, environment) = match core.node(closure.node) {
        Node::Lambda(parameter, body) => {
            (body, environment::extend(heap, closure.environment, parameter, argument))
        }
        Node::Delay(body) => (body, closure.environment),
        _ => unreachable!("a closure is made from a `lambda` or a `Delay`"),
    };
    Ok(Control::Evaluate(Frame {
        unit: closure.unit,
        environment,
        calls,
        blame,
        ..caller.at(body)
    }))
}

/// Force.
fn force(state: &mut State, frame: Frame, thunk: Word, run: RunId) -> Result<Reduction, Error> {
    let delayed = match state.heap.force(thunk, run) {
        Forcing::Value(value) => {
            return Ok(Reduction::Step(Rule::Force, Control::Return(value, frame.outer)));
        }
        Forcing::NeedsItself => return Err(primitives::needs_itself()),
        Forcing::Run(delayed) => delayed,
    };
    let inner = Frame { task: Task::Update, ..frame }.inner(&mut state.heap);
    Ok(match Closure::within(state, frame.unit, delayed) {
        Some(closure) => Reduction::Step(Rule::Force, enter(state, inner, closure, Word::UNIT)?),
        None => Reduction::Errand(Rule::Force, Errand::forcing(delayed), inner.outer),
    })
}

/// Finds the next thunk in a value that is being forced completely.
fn complete(state: &mut State, frame: Frame, walk: Word, run: RunId) -> Result<Reduction, Error> {
    let heap = &mut state.heap;
    Ok(Reduction::Silent(match heap.complete(walk, run, &mut state.budget)? {
        Progress::Done(value) => Control::Return(value, frame.outer),
        Progress::Needs { thunk, walk } => {
            let waiting = frame.doing(Task::Complete).with_operand(heap, walk);
            Control::Evaluate(waiting.inner(heap).doing(Task::Force).with_operand(heap, thunk))
        }
    }))
}

/// Catch-Fail: the handler of the nearest `catchin`, in that form's place.
pub fn catch(state: &State, failing: Frame) -> Option<Control> {
    failing.outwards(&state.heap).find_map(|frame| {
        match state.code.unit(frame.unit).core.node(frame.node) {
            Node::Catch(_, handler) if frame.task == Task::Node => {
                Some(Control::Evaluate(frame.at(handler)))
            }
            _ => None,
        }
    })
}

/// The unit and the node of the user's expression that a frame is part of.
pub fn place(state: &State, frame: Frame) -> (u32, NodeId) {
    let core = &state.code.unit(frame.unit).core;
    match frame.blame {
        _ if !core.span(frame.node).is_prelude() => (frame.unit, frame.node),
        Word::NIL => (frame.unit, core.root),
        blame => (state.heap.extra(blame), NodeId(state.heap.field(blame, 0).bits() as u32)),
    }
}
