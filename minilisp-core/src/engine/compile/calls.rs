//! Compiling bindings, closures and calls.

use super::{Compiler, Dest};
use crate::code::instruction::{MAX_ARGUMENTS, Op, Register, Target};
use crate::engine::analysis::{Application, FunctionId, MAIN, Role, is_fresh};
use crate::heap::functions::Arity;
use minilisp_syntax::ast::library::Function;
use minilisp_syntax::ast::{Binder, Node, NodeId, Order};

/// Each argument, with the node that applies it.
type Arguments<'a> = &'a [(NodeId, NodeId)];

impl Compiler<'_> {
    fn arity(&self, count: usize) -> Arity {
        Arity::new(count, self.core.order.into())
    }

    fn known_function(&self, node: NodeId) -> Option<FunctionId> {
        match self.core.node(node) {
            Node::Lambda(..) | Node::Delay(_) => Some(self.analysis.function_at[&node]),
            Node::Prelude(index) => self.known_function(self.core.prelude[index as usize].lambda),
            Node::Var(binder) => match self.analysis.roles[binder.index()] {
                Role::Function(function) => Some(function),
                _ => None,
            },
            _ => None,
        }
    }

    /// Whether an operand is the result of arithmetic, directly or as a function returns it.
    pub(super) fn is_unshared(&self, node: NodeId) -> bool {
        let Application { head, arguments, .. } = Application::of(self.core, node);
        let function = self.known_function(head).map(|id| &self.analysis.functions[id]);
        let gives_fresh = function.is_some_and(|function| {
            function.returns_fresh && function.parameters.len() == arguments.len()
        });
        if arguments.is_empty() { is_fresh(self.core.node(head)) } else { gives_fresh }
    }

    /// Makes the closure of a `lambda` or a prelude function, or the thunk of a `Delay`.
    pub(super) fn closure(&mut self, node: NodeId, to: Register, top: Register) {
        let id = self.known_function(node).expect("every `lambda` and `Delay` is analysed");
        let function = &self.analysis.functions[id];
        let is_thunk = function.parameters.is_empty();
        let closure = if is_thunk { top } else { to };
        // A thunk's closure takes one argument, which it ignores.
        let arity = self.arity(function.parameters.len().max(1));
        self.emit(Op::Closure { to: closure, arity, target: id as Target }, node, top);
        for &binder in &function.captures {
            let captured = || Op::CaptureCaptured {
                index: self.analysis.capture_index[&(self.function, binder)],
            };
            self.emit(
                self.register_of(binder).map_or_else(captured, |from| Op::CaptureRegister { from }),
                node,
                top,
            );
        }
        if is_thunk {
            self.emit(Op::Delay { to, closure }, node, top + 1);
        }
    }

    pub(super) fn letrec(
        &mut self,
        first: Binder,
        values: &[NodeId],
        body: NodeId,
        dest: Dest,
        mut top: Register,
    ) {
        let analysis = self.analysis;
        if let Role::Function(id) = analysis.roles[first.index()]
            && analysis.functions[id].is_loop
        {
            let function = &analysis.functions[id];
            for (parameter, (argument, _)) in
                function.parameters.iter().zip(Application::of(self.core, body).arguments)
            {
                self.registers[parameter.index()] = self.in_new_register(argument, &mut top);
            }
            // Entering is a call too, and counts as a step.
            self.emit(Op::Loop { target: id as Target }, body, top);
            self.place(id as Target);
            return self.value(function.body, dest, top);
        }
        let needed: Vec<_> = first
            .onwards()
            .zip(values)
            .filter(|(binder, _)| analysis.is_needed[binder.index()])
            .collect();
        for (binder, _) in &needed {
            self.registers[binder.index()] = top;
            top += 1;
        }
        needed
            .iter()
            .for_each(|&(binder, &value)| self.closure(value, self.registers[binder.index()], top));
        for &(binder, value) in &needed {
            let is_made_later = |captured: Binder| {
                binder <= captured && captured.index() < first.index() + values.len()
            };
            let captures = &analysis.functions[analysis.function_at[value]].captures;
            for (index, captured) in
                (0..).zip(captures).filter(|&(_, &captured)| is_made_later(captured))
            {
                self.emit(
                    Op::Tie {
                        closure: self.registers[binder.index()],
                        index,
                        value: self.registers[captured.index()],
                    },
                    *value,
                    top,
                );
            }
        }
        self.value(body, dest, top);
    }

    pub(super) fn bindings(&mut self, bindings: Vec<(Binder, NodeId)>, top: &mut Register) {
        for (binder, value) in bindings {
            let (role, is_needed) =
                (self.analysis.roles[binder.index()], self.analysis.is_needed[binder.index()]);
            match (role, is_needed, self.core.node(value)) {
                (Role::Constant(_), ..) | (Role::Function(_), false, _) => {}
                (Role::LocalRef, _, Node::Unary(_, content)) => {
                    self.registers[binder.index()] = self.in_new_register(content, top)
                }
                (_, false, _) => self.value(value, Dest::Discard, *top),
                (_, true, _) => self.registers[binder.index()] = self.in_new_register(value, top),
            }
        }
    }

    pub(super) fn application(&mut self, id: NodeId, dest: Dest, mut top: Register) {
        let Application { bindings, head, arguments } = Application::of(self.core, id);
        self.bindings(bindings, &mut top);
        if arguments.is_empty() {
            return self.value(head, dest, top);
        }
        let taken = |function: FunctionId| self.analysis.functions[function].parameters.len();
        let mut rest = &arguments[..];
        if let Some(function) =
            self.known_function(head).filter(|&function| taken(function) <= arguments.len())
        {
            let given;
            (given, rest) = arguments.split_at(taken(function));
            self.known_call(
                head,
                function,
                given,
                if rest.is_empty() { dest } else { Dest::Register(top) },
                top,
            );
        } else if let (Node::Library(function), Order::Eager) =
            (self.core.node(head), self.core.order)
            && let Some((given, later)) =
                arguments.split_at_checked(function.row().parameters.len())
        {
            let (call, values) =
                (given[given.len() - 1].1, Vec::from_iter(given.iter().map(|argument| argument.0)));
            rest = later;
            let dest = if rest.is_empty() { dest } else { Dest::Register(top) };
            if let (Function::ArraySet, &[index, item, array]) = (function, &values[..]) {
                self.array_set([index, item, array], call, dest, top);
            } else {
                self.produce(dest, call, top, |compiler, to| {
                    compiler.library_call(function, &values, call, to, top)
                });
            }
        } else {
            self.value_at(head, top);
        }
        while let [(_, first), ..] = *rest {
            // One instruction has one place to blame.
            let is_same_form =
                |&&(_, apply): &&(NodeId, NodeId)| self.core.span(apply) == self.core.span(first);
            let given;
            (given, rest) =
                rest.split_at(rest.iter().take(MAX_ARGUMENTS).take_while(is_same_form).count());
            self.call(given, if rest.is_empty() { dest } else { Dest::Register(top) }, top);
        }
    }

    /// The program's own calls all keep their frame, so an error in the prelude always has one
    /// of the user's calls to blame.
    fn is_tail(&self, dest: Dest) -> bool {
        dest == Dest::Return && self.function != MAIN
    }

    /// Calls the function that is in register `window`.
    fn call(&mut self, arguments: Arguments<'_>, dest: Dest, window: Register) {
        let (node, mut top) = (arguments[0].1, window + 1);
        for (given, &(argument, _)) in arguments.iter().enumerate() {
            let is_inert = matches!(
                self.core.node(argument),
                Node::Var(_) | Node::Lambda(..) | Node::Delay(_) | Node::Prelude(_)
            );
            if given > 0
                && !is_inert
                && !self.analysis.is_literal[argument.index()]
                && self.constant(argument).is_none()
                && self.resident(argument).is_none()
            {
                self.emit(Op::ApplyEarly { window, arity: self.arity(given) }, node, top);
            }
            self.in_new_register(argument, &mut top);
        }
        let arity = self.arity(arguments.len());
        if self.is_tail(dest) {
            self.emit(Op::TailCall { window, arity }, node, top);
            self.emit(Op::Return { from: window }, node, top);
        } else {
            self.produce(dest, node, window, |compiler, to| {
                compiler.emit(Op::Call { to, window, arity }, node, top)
            });
        }
    }

    fn known_call(
        &mut self,
        head: NodeId,
        callee: FunctionId,
        arguments: Arguments<'_>,
        dest: Dest,
        window: Register,
    ) {
        let (function, node, target) =
            (&self.analysis.functions[callee], arguments[arguments.len() - 1].1, callee as Target);
        if function.is_loop || (callee == self.function && dest == Dest::Return) {
            return self.next_turn(&function.parameters, arguments, target, window);
        }
        if function.needs_closure {
            self.value_at(head, window);
        }
        let mut top = window + 1;
        arguments.iter().for_each(|&(argument, _)| _ = self.in_new_register(argument, &mut top));
        if !self.is_tail(dest) {
            self.produce(dest, node, window, |compiler, to| {
                compiler.emit(Op::CallKnown { to, window, target }, node, top)
            });
        } else if self.keeps_frame_for_blame(node, callee) {
            // The arguments still move down, so that the frame holds on to nothing.
            (Register::from(!function.needs_closure)..top - window)
                .for_each(|to| self.emit(Op::Move { to, from: window + to }, node, top));
            self.emit(Op::CallKnown { to: 0, window: 0, target }, node, top);
            self.emit(Op::Return { from: 0 }, node, top);
        } else {
            self.emit(Op::TailCallKnown { window, count: top - window, target }, node, top);
        }
    }

    /// The user's tail call of a prelude function keeps a frame that an error there can point
    /// at. That costs no more space than the prelude's own frames, unless the function goes on
    /// with a tail call of one that it was given.
    fn keeps_frame_for_blame(&self, call: NodeId, callee: FunctionId) -> bool {
        let callee = &self.analysis.functions[callee];
        self.core.span(callee.node).is_prelude()
            && !callee.tail_calls_variable
            && self.inlining.outwards(call).any(|outer| !self.written.span(outer).is_prelude())
    }

    /// A function's tail call of itself: assigns the parameters and jumps.
    fn next_turn(
        &mut self,
        parameters: &[Binder],
        arguments: Arguments<'_>,
        target: Target,
        mut top: Register,
    ) {
        let (last, node) = arguments[arguments.len() - 1];
        let mut moves = Vec::new();
        for (&parameter, &(argument, _)) in parameters.iter().zip(arguments) {
            let to = self.registers[parameter.index()];
            if self.core.node(argument) == Node::Var(parameter) {
                continue;
            }
            if !self.analysis.is_needed[parameter.index()] {
                self.value(argument, Dest::Discard, top);
            } else if self.may_mention(parameter, argument, last) {
                moves.push((to, self.in_new_register(argument, &mut top)));
            } else {
                self.value(argument, Dest::Register(to), top);
            }
        }

        moves.into_iter().for_each(|(to, from)| self.emit(Op::Move { to, from }, node, top));
        self.emit(Op::Loop { target }, node, top);
    }

    /// Whether a name may occur in the arguments after `argument`, up to `last`. Their nodes lie
    /// between the two. A long stretch is not searched, which keeps compiling linear.
    fn may_mention(&self, name: Binder, argument: NodeId, last: NodeId) -> bool {
        const LONGEST_SEARCH: usize = 200;
        let later = &self.core.nodes[argument.index() + 1..last.index() + 1];
        later.len() > LONGEST_SEARCH || later.contains(&Node::Var(name))
    }
}
