//! The CE machine, one named rule a step. [`rules`] says what a step does; this takes them.

mod closure;
mod focus;
pub mod frame;
pub mod labels;
mod matching;
mod redex;
mod rules;
mod snapshot;

pub use snapshot::Snapshot;

use crate::code::unit::Unit;
use crate::error::{Error, ErrorKind};
use crate::heap::cells::RunId;
use crate::heap::environment::{self, EMPTY};
use crate::heap::functions::{HostContext, NoContext};
use crate::heap::value::Value;
use crate::heap::word::Word;
use crate::runtime::callout::{Arguments, Callout, StartRun};
use crate::runtime::{State, with_state};
use focus::Focus;
use frame::{Control, Frame, FrameKind};
use labels::Labels;
use minilisp_syntax::ast::{Binder, NodeId, Order};
use minilisp_syntax::language::rule::Rule;
use redex::{Redex, Reduction};
use std::rc::Rc;
use std::sync::Arc;

pub struct Machine {
    status: Status,
    run: RunId,
    start_run: StartRun,
    labels: Rc<Labels>,
    references_made: u64,
    /// The first few references, which a trace shows whether or not they are in sight.
    early_references: Value,
}

enum Status {
    /// A stored [`Frame`].
    AtRedex(Value),
    Ended(Result<Value, Error>),
}

enum Turn {
    Stepped(Rule),
    Silent,
    Callout(Rule, Callout, Value),
}

impl Machine {
    /// With `forces_deeply`, the result of a program in normal order is forced deeply.
    pub fn start(
        unit: &Arc<Unit>,
        imports: &[Value],
        forces_deeply: bool,
        start_run: StartRun,
    ) -> Self {
        with_state(|state| {
            let slot = state.code.load(unit, &mut state.heap);
            let mut frame = outermost(slot, unit.core.root);
            if forces_deeply && unit.core.order == Order::Normal {
                frame.outer = frame.doing(FrameKind::DeepForce).store(&mut state.heap);
            }
            for (name, value) in Binder(0).onwards().zip(imports) {
                frame.environment =
                    environment::extend(&mut state.heap, frame.environment, name, value.word());
            }
            Self::new(state, Control::Evaluate(frame), start_run)
        })
    }

    /// `function` is one of the machine's closures.
    pub fn apply(function: &Value, argument: &Value, start_run: StartRun) -> Self {
        with_state(|state| {
            let (heap, function) = (&mut state.heap, function.word());
            let node = NodeId(heap.signature(function).map_or(0, |signature| signature.entry));
            let frame = outermost(heap.extra(function), node).doing(FrameKind::Apply);
            let frame = frame.with_operand(heap, function).with_operand(heap, argument.word());
            Self::new(state, Control::Evaluate(frame), start_run)
        })
    }

    /// A machine that could not start.
    pub fn failed(error: Error, start_run: StartRun) -> Self {
        Self {
            status: Status::Ended(Err(error)),
            ..with_state(|state| {
                Self::new(state, Control::Return(Word::UNIT, Word::NIL), start_run)
            })
        }
    }

    fn new(state: &mut State, control: Control, start_run: StartRun) -> Self {
        let labels = Rc::new(Labels::reserve(&mut state.heap));
        Self {
            status: advance(state, control),
            run: state.start_run(),
            start_run,
            labels,
            references_made: 0,
            early_references: Value::hold(Word::NIL),
        }
    }

    pub fn finish(mut self, context: &mut dyn HostContext) -> Result<Value, Error> {
        loop {
            match self.status {
                Status::Ended(outcome) => return outcome,
                Status::AtRedex(_) => _ = self.turn(context),
            }
        }
    }

    /// Takes a step, and gives its rule and the configuration that the rule applied to.
    pub fn step(&mut self) -> Option<(Rule, Snapshot)> {
        while let Status::AtRedex(redex) = &self.status {
            let before = with_state(|state| {
                Snapshot::take(
                    &mut state.heap,
                    redex.word(),
                    self.early_references.word(),
                    &self.labels,
                )
            });
            if let Some(rule) = self.turn(&mut NoContext) {
                return Some((rule, before));
            }
        }
        None
    }

    fn turn(&mut self, context: &mut dyn HostContext) -> Option<Rule> {
        let outgoing = &mut Arguments::default();
        match with_state(|state| {
            self.reduce(state, outgoing)
                .unwrap_or_else(|error| Turn::Stepped(self.raise(state, error)))
        }) {
            Turn::Stepped(rule) => Some(rule),
            Turn::Silent => None,
            Turn::Callout(rule, callout, outer) => {
                let result = callout.run(outgoing, self.start_run, context);
                Some(with_state(|state| {
                    let admit = |value: Value| {
                        keep_limits(state, [value.word(), outer.word()]).map(|()| value)
                    };
                    match result.and_then(admit) {
                        Ok(value) => {
                            self.status =
                                advance(state, Control::Return(value.word(), outer.word()));
                            rule
                        }
                        Err(error) => self.raise(state, error),
                    }
                }))
            }
        }
    }

    fn redex(&self) -> Word {
        if let Status::AtRedex(redex) = &self.status { redex.word() } else { Word::NIL }
    }

    fn frame(&self, state: &State) -> Frame {
        Frame::load(&state.heap, self.redex()).expect("a machine that has not ended is at a redex")
    }

    fn reduce(&mut self, state: &mut State, outgoing: &mut Arguments) -> Result<Turn, Error> {
        keep_limits(state, [self.redex()])?;
        let frame = self.frame(state);
        if frame.task != FrameKind::DeepForce {
            state.budget.take_step()?;
        }
        let redex = Redex { state, frame, run: self.run, outgoing };
        let reduction = match frame.task {
            FrameKind::Node => rules::base(redex),
            FrameKind::Apply => rules::application(redex),
            FrameKind::Force | FrameKind::Update => rules::force(redex),
            FrameKind::DeepForce => redex.forces_deeply(),
            FrameKind::Clauses => rules::match_case(redex, frame.operand_count),
        };
        let (turn, control) = match reduction? {
            Reduction::Callout(rule, callout, outer) => {
                return Ok(Turn::Callout(rule, callout, Value::hold(outer)));
            }
            Reduction::Step(rule, control) => (Turn::Stepped(rule), control),
            Reduction::Silent(control) => (Turn::Silent, control),
        };
        if let (Turn::Stepped(Rule::RefNew), Control::Return(reference, _)) = (&turn, control) {
            self.name_reference(state, reference);
        }
        self.status = advance(state, control);
        Ok(turn)
    }

    fn name_reference(&mut self, state: &mut State, reference: Word) {
        const ALWAYS_SHOWN: u64 = 8;
        state.heap.renumber(reference, self.labels.serial(self.references_made));
        if self.references_made < ALWAYS_SHOWN {
            self.early_references =
                Value::hold(state.heap.pair(reference, self.early_references.word()));
        }
        self.references_made += 1;
    }

    /// An error ends the run, unless it is a `fail` that something catches.
    fn raise(&mut self, state: &mut State, error: Error) -> Rule {
        let frame = self.frame(state);
        if error.kind() == ErrorKind::Fail
            && let Some(Ok(Reduction::Step(rule, handler))) = rules::catch_fail(Redex {
                state,
                frame,
                run: self.run,
                outgoing: &mut Arguments::default(),
            })
        {
            self.status = advance(state, handler);
            return rule;
        }
        let rule = error.rule().unwrap_or(Rule::HostErr);
        self.status = Status::Ended(Err(frame::scene(state, frame).explain(error)));
        rule
    }
}

/// Applies the limits on memory and time to a run that can reach just `roots`. It may collect.
fn keep_limits<const N: usize>(state: &mut State, roots: [Word; N]) -> Result<(), Error> {
    if state.is_check_due() {
        state.stack.truncate(state.top);
        state.stack.extend(roots);
        state.collect_within_limit(state.top + N)?;
    }
    // A step on a wide form can take long, so each looks at the clock.
    state.budget.check_interrupts()
}

fn outermost(unit: u32, node: NodeId) -> Frame {
    Frame {
        task: FrameKind::Node,
        unit,
        node,
        environment: EMPTY,
        operands: Word::NIL,
        operand_count: 0,
        calls: 0,
        blame: Word::NIL,
        callers: Word::NIL,
        outer: Word::NIL,
    }
}

fn advance(state: &mut State, control: Control) -> Status {
    match focus::focus(state, control) {
        Focus::Redex(frame) => Status::AtRedex(Value::hold(frame.store(&mut state.heap))),
        Focus::Result(value) => Status::Ended(Ok(Value::hold(value))),
    }
}
