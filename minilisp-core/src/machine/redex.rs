//! The place of a step, and the words in which [`super::rules`] says what becomes of it. The
//! frames, the depth and the blame for errors in the prelude are all kept here.

use super::closure::Closure;
use super::frame::{Control, Frame, FrameKind};
use super::matching::{Fit, fit};
use crate::error::Error;
use crate::heap::cells::{Forcing, RunId};
use crate::heap::environment::{self, EMPTY};
use crate::heap::word::Word;
use crate::heap::{Heap, Kind};
use crate::library::{self, Context, Outcome};
use crate::primitives::{self, Applied, Effect};
use crate::runtime::State;
use crate::runtime::budget::Budget;
use crate::runtime::callout::{Arguments, Callout, Outgoing};
use crate::runtime::deep_force::Progress;
use minilisp_syntax::ast::library::Function;
use minilisp_syntax::ast::{Binder, Core, Node, NodeId, NodeList};
use minilisp_syntax::language::rule::Rule;
use std::sync::Arc;

pub enum Reduction {
    Step(Rule, Control),
    /// The step's value comes from Rust, and goes to this frame.
    Callout(Rule, Callout, Word),
    /// Bookkeeping, which is no step.
    Silent(Control),
}

/// What a base rule or an error rule makes of a redex.
pub type Step = Result<Reduction, Error>;

pub struct Redex<'a> {
    pub state: &'a mut State,
    pub frame: Frame,
    pub run: RunId,
    pub outgoing: &'a mut Arguments,
}

impl Redex<'_> {
    pub fn core(&self) -> &Core {
        &self.state.code.unit(self.frame.unit).core
    }

    pub fn heap(&self) -> &Heap {
        &self.state.heap
    }

    pub fn form(&self) -> Node {
        self.core().node(self.frame.node)
    }

    /// The values of the last `N` operands, from left to right.
    pub fn operands<const N: usize>(&self) -> [Word; N] {
        self.frame.last_operands(self.heap())
    }

    pub fn all_operands(&self) -> Vec<Word> {
        self.frame.all_operands(self.heap())
    }

    /// Those of a record that is written out.
    pub fn labels(&self) -> Vec<Arc<str>> {
        self.core()
            .fields(self.frame.node)
            .map(|(label, _)| self.core().text(label).clone())
            .collect()
    }

    pub fn becomes(self, rule: Rule, value: Word) -> Step {
        Ok(Reduction::Step(rule, Control::Return(value, self.frame.outer)))
    }

    /// A part of the form takes its place.
    pub fn goes_on(self, rule: Rule, part: NodeId) -> Step {
        Ok(Reduction::Step(rule, Control::Evaluate(self.frame.at(part))))
    }

    pub fn computes(self, primitive: impl FnOnce(&mut Heap, &mut Budget) -> Applied) -> Step {
        let (rule, value) = primitive(&mut self.state.heap, &mut self.state.budget)?;
        self.becomes(rule, value)
    }

    /// As [`Self::computes`], for a primitive that may do input or output.
    pub fn performs(
        self,
        primitive: impl FnOnce(&mut Heap, &mut Budget) -> Result<(Rule, Effect), Error>,
    ) -> Step {
        match primitive(&mut self.state.heap, &mut self.state.budget)? {
            (rule, Effect::Value(value)) => self.becomes(rule, value),
            (rule, Effect::Callout(callout)) => {
                Ok(Reduction::Callout(rule, callout, self.frame.outer))
            }
        }
    }

    pub fn big_literal(self, index: u32) -> Step {
        let State { heap, budget, code, .. } = self.state;
        let value = primitives::big_literal(heap, budget, code.unit(self.frame.unit), index)?;
        Ok(Reduction::Silent(Control::Return(value, self.frame.outer)))
    }

    pub fn lookup(&mut self, name: Binder) -> Option<Word> {
        environment::lookup(self.heap(), self.frame.environment, name).or_else(|| {
            // A closure that the engine made leaves out constants and closed functions.
            let unit = self.state.code.unit(self.frame.unit);
            let node = *unit.interpreter.and(unit.bytecode())?.known_values.get(&name)?;
            Word::literal(unit.core.node(node))
                .or_else(|| Some(self.close_in_empty_environment(node)))
        })
    }

    /// The closure of this `lambda`.
    pub fn close(&mut self) -> Word {
        Closure::at(self.frame).into_value(self.state)
    }

    pub fn close_in_empty_environment(&mut self, lambda: NodeId) -> Word {
        Closure { unit: self.frame.unit, node: lambda, environment: EMPTY }.into_value(self.state)
    }

    pub fn bind(&mut self, name: Binder, value: Word) {
        self.frame.environment =
            environment::extend(&mut self.state.heap, self.frame.environment, name, value);
    }

    /// Binds each name to a closure that sees them all.
    pub fn bind_recursively(&mut self, first: Binder, functions: NodeList) {
        let mut knots = Vec::new();
        for (name, function) in first.onwards().zip(self.core().list(functions).to_vec()) {
            self.bind(name, Word::UNIT);
            knots.push((self.frame.environment, function));
        }
        for (binding, function) in knots {
            let closure = Closure::at(self.frame.at(function)).into_value(self.state);
            environment::tie(&mut self.state.heap, binding, closure);
        }
    }

    /// `None` for anything that the machine cannot step into.
    pub fn as_closure(&mut self, function: Word) -> Option<Closure> {
        Closure::within(self.state, self.frame.unit, function)
    }

    /// The body of a closure takes the caller's place: that is why a tail call needs no space.
    pub fn enters(self, rule: Rule, closure: Closure, argument: Word) -> Step {
        let (state, caller) = (self.state, self.frame);
        let calls =
            Frame::load(&state.heap, caller.outer).map_or(0, |outer| outer.calls).saturating_add(1);
        state.budget.check_depth(calls as usize + state.pending_calls().len())?;
        let (heap, core) = (&mut state.heap, &state.code.unit(closure.unit).core);
        let enters_prelude = core.span(closure.node).is_prelude()
            && !state.code.unit(caller.unit).core.span(caller.node).is_prelude();
        let blame = if enters_prelude {
            heap.object(Kind::InternalCode, caller.unit, &[Word::from_bits(caller.node.0.into())])
        } else {
            caller.blame
        };
        let callers = if state.code.unit(caller.unit).surface().is_pending_call(caller.node) {
            heap.object(
                Kind::InternalCode,
                caller.unit,
                &[Word::from_bits(caller.node.0.into()), caller.callers],
            )
        } else {
            caller.callers
        };
        let (body, environment) = match core.node(closure.node) {
            Node::Lambda(parameter, body) => {
                (body, environment::extend(heap, closure.environment, parameter, argument))
            }
            Node::Delay(body) => (body, closure.environment),
            _ => unreachable!("a closure is made from a `lambda` or a `Delay`"),
        };
        let entered =
            Frame { unit: closure.unit, environment, calls, blame, callers, ..caller.at(body) };
        Ok(Reduction::Step(rule, Control::Evaluate(entered)))
    }

    /// Applies a function that is no closure of this machine's.
    pub fn calls_out(self, function: Word, argument: Word) -> Step {
        let (order, frame, heap) = (self.core().order, self.frame, &mut self.state.heap);
        let signature = heap.signature(function).expect("it is a function");
        match heap.call_out(function, signature, &[argument], order.into(), self.outgoing) {
            Outgoing::Partial(partial) if heap.as_library(partial).is_some() => {
                self.becomes(Rule::LibCall, partial)
            }
            Outgoing::Partial(partial) => self.becomes(Rule::HostCall, partial),
            Outgoing::Library(function, arguments) => {
                self.calls_library(function, arguments, |context| {
                    library::call(context, function, arguments)
                })
            }
            Outgoing::Callout(callout) => {
                Ok(Reduction::Callout(Rule::HostCall, callout, frame.outer))
            }
            Outgoing::NeedsForcing(thunk) => {
                let forcing = Frame { task: FrameKind::Apply, ..frame }
                    .inner(heap)
                    .doing(FrameKind::DeepForce);
                Ok(Reduction::Silent(Control::Return(thunk, forcing.store(heap))))
            }
        }
    }

    /// `function` and `arguments` are for the message if `call` fails.
    pub fn calls_library<const N: usize>(
        self,
        function: Function,
        arguments: [Word; N],
        call: impl FnOnce(&mut Context<'_>) -> Outcome,
    ) -> Step {
        let State { heap, budget, .. } = self.state;
        match call(&mut Context { heap, budget })
            .map_err(|failure| failure.into_error(heap, function, &arguments))
        {
            Ok(value) => self.becomes(Rule::LibCall, value),
            Err(Some(error)) => Err(error),
            Err(None) => Ok(Reduction::Silent(Control::Evaluate(self.frame))),
        }
    }

    pub fn clause_count(&self) -> u32 {
        if let Node::Match(parts) = self.form() { parts.1 - 1 } else { 0 }
    }

    fn clause(&self, number: u32) -> NodeId {
        let Node::Match(parts) = self.form() else { unreachable!("only a `match` has clauses") };
        self.core().list(parts)[number as usize + 1]
    }

    pub fn fit(&mut self, number: u32, value: Word) -> Result<Fit, Error> {
        let (case, ..) = self.core().clause(self.clause(number));
        let State { heap, budget, code, .. } = self.state;
        fit(heap, budget, code.unit(self.frame.unit), case, value)
    }

    /// A frame inside this `match`, which will go on from a clause.
    fn before_clause(&mut self, number: u32) -> Frame {
        Frame { task: FrameKind::Clauses, operand_count: number, ..self.frame }
            .inner(&mut self.state.heap)
    }

    pub fn takes_clause(mut self, rule: Rule, number: u32, bindings: Vec<(Binder, Word)>) -> Step {
        let clause = self.clause(number);
        let (_, guard, body) = self.core().clause(clause);
        if guard.is_some() {
            self.frame = self.before_clause(number + 1);
        }
        bindings.into_iter().for_each(|(name, value)| self.bind(name, value));
        self.goes_on(rule, if guard.is_some() { clause } else { body })
    }

    pub fn forces_before_clause(mut self, number: u32, thunk: Word) -> Step {
        let forcing = self.before_clause(number).doing(FrameKind::Force);
        Ok(Reduction::Silent(Control::Evaluate(forcing.with_operand(&mut self.state.heap, thunk))))
    }

    fn other_clauses(&self) -> Frame {
        Frame::load(self.heap(), self.frame.outer).expect("a guard stands inside its `match`")
    }

    /// A guarded clause in the place of its whole `match`, so that its body is a tail call.
    pub fn without_other_clauses(mut self) -> Self {
        self.frame.outer = self.other_clauses().outer;
        self
    }

    pub fn tries_other_clauses(self, rule: Rule) -> Step {
        Ok(Reduction::Step(rule, Control::Evaluate(self.other_clauses())))
    }

    /// The innermost `catchin` around this, and its handler.
    pub fn nearest_catchin(self) -> Option<(Self, NodeId)> {
        let (frame, handler) = self.frame.outwards(self.heap()).find_map(|frame| {
            match self.state.code.unit(frame.unit).core.node(frame.node) {
                Node::Catch(_, handler) if frame.task == FrameKind::Node => Some((frame, handler)),
                _ => None,
            }
        })?;
        Some((Self { frame, ..self }, handler))
    }

    pub fn start_forcing(&mut self, thunk: Word) -> Forcing {
        self.state.heap.force(thunk, self.run)
    }

    /// Evaluates a thunk's expression, under a frame that will store its value.
    pub fn evaluates_and_keeps(mut self, delayed: Word) -> Step {
        self.frame = Frame { task: FrameKind::Update, ..self.frame }.inner(&mut self.state.heap);
        match self.as_closure(delayed) {
            Some(closure) => self.enters(Rule::Force, closure, Word::UNIT),
            None => {
                Ok(Reduction::Callout(Rule::Force, Callout::forcing(delayed), self.frame.outer))
            }
        }
    }

    /// Finds the next thunk in a value that is being forced deeply.
    pub fn forces_deeply(self) -> Step {
        let ([walk], frame, heap) = (self.operands(), self.frame, &mut self.state.heap);
        Ok(Reduction::Silent(match heap.force_deeply(walk, self.run, &mut self.state.budget)? {
            Progress::Done(value) => Control::Return(value, frame.outer),
            Progress::Needs { thunk, walk } => {
                let waiting = frame.doing(FrameKind::DeepForce).with_operand(heap, walk);
                Control::Evaluate(
                    waiting.inner(heap).doing(FrameKind::Force).with_operand(heap, thunk),
                )
            }
        }))
    }
}
