//! What becomes of a call of a known function.

use super::bindings::{Exit, Function, Origin};
use super::facts::{Profile, Recursion};
use super::{Argument, Atom, Context, Known, Operand, Optimizer, Place, Rewrite};

use minilisp_syntax::ast::{Binder, Node, NodeId};

/// The nodes that a function may have, to be inlined at every call,
const SMALL: usize = 48;
/// or at every call if it is recursive,
const SMALL_RECURSIVE: usize = 80;
/// or at what may be its only call.
const LARGE: usize = 400;
const MAX_DEPTH: usize = 24;

impl Optimizer<'_> {
    /// Plans an atom that is applied to `arguments`, or gives the code to go on with instead.
    pub(super) fn call(
        &mut self,
        mut atom: Atom,
        place: Place,
        arguments: &mut Vec<Argument>,
        closers: &mut Vec<Rewrite>,
    ) -> Option<Place> {
        while let (Atom::Name(name), Some(&Argument { apply, .. })) = (atom, arguments.last()) {
            match &self.names[name.index()].known {
                Known::Partial(function, given) => {
                    arguments
                        .extend(given.iter().rev().map(|&argument| Argument { apply, ..argument }));
                    atom = *function;
                    continue;
                }
                Known::Specialized(is_static) => {
                    let own = arguments.split_off(arguments.len() - is_static.len());
                    arguments.extend(
                        own.into_iter()
                            .zip(is_static.iter().rev())
                            .filter(|parameter| !parameter.1)
                            .map(|parameter| parameter.0),
                    );
                }
                &Known::Function(id)
                    if arguments.len() >= self.functions[id].profile.parameters.len() =>
                {
                    return self.saturated_call(id, place, arguments, closers);
                }
                _ => {}
            }
            break;
        }
        self.tasks.push(Rewrite::Mention(atom, place));
        None
    }

    fn saturated_call(
        &mut self,
        id: usize,
        head: Place,
        arguments: &mut Vec<Argument>,
        closers: &mut Vec<Rewrite>,
    ) -> Option<Place> {
        let function = self.functions[id].clone();
        let (profile, mut callee) = (&function.profile, function.closure);
        let own = &arguments[arguments.len() - profile.parameters.len()..];
        let apply = own[0].apply;
        let exit = |at, callee| Some((at, Exit { callee, profile: profile.clone(), apply }));
        let is_only_call = function.copies == 0 && profile.outer_mentions <= 1;
        let fits = |small| {
            profile.size <= self.fuel.min(if is_only_call { LARGE } else { small })
                && head.context.depth < MAX_DEPTH
        };

        // The prelude's loops are recursive inside.
        let small =
            if self.old.span(function.lambda.id).is_prelude() { SMALL_RECURSIVE } else { SMALL };

        match (function.origin, function.worker, &profile.recursion) {
            (Origin::Argument | Origin::Named { is_recursive: false, .. }, ..) if fits(small) => {
                return Some(self.inline(id, head, apply, None));
            }
            (_, Some(worker), _) => {
                // A pattern that does not fit must fail before a later argument is evaluated.
                if !own[..own.len() - profile.direct]
                    .iter()
                    .all(|argument| self.is_inert(argument.value))
                {
                    return Some(self.inline(id, head, apply, exit(profile.body, worker)));
                }
                callee = worker;
            }
            (Origin::Named { name, .. }, None, Some(recursion)) => {
                let is_function = |(argument, &is_static): (&Argument, _)| {
                    is_static && self.is_function(argument.value)
                };
                let gains = recursion.is_loop
                    || own.iter().rev().zip(&recursion.is_static).any(is_function);
                if gains
                    && fits(SMALL_RECURSIVE)
                    && !self.facts.contains(function.lambda.id, head.id)
                {
                    let own = arguments.split_off(arguments.len() - profile.parameters.len());
                    let copy = self.inline(id, head, apply, None);
                    self.specialize(name, &function, recursion, copy, own, closers);
                    return None;
                }
                if let Some(rest) =
                    recursion.past_base_case.filter(|_| !self.facts.is_tail_call(apply.id))
                {
                    return Some(self.inline(id, head, apply, exit(rest, callee)));
                }
            }
            _ => {}
        }
        self.tasks.push(Rewrite::Mention(Atom::Name(callee), head));
        None
    }

    fn is_inert(&self, operand: Operand) -> bool {
        let Operand::Expression(place) = operand else { return true };
        matches!(self.old.node(place.id), Node::Lambda(..) | Node::Delay(_))
            || self.atom(place).is_some()
    }

    /// Whether calls of an operand could be improved if it were known there.
    fn is_function(&self, operand: Operand) -> bool {
        let atom = match operand {
            Operand::Atom(atom) => Some(atom),
            Operand::Expression(mut place) => loop {
                match self.old.node(place.id) {
                    Node::Lambda(..) => return true,
                    Node::Apply(function, _) => place = place.at(function),
                    _ => break self.atom(place),
                }
            },
        };
        match atom {
            Some(Atom::Name(name)) => {
                matches!(self.names[name.index()].known, Known::Function(_) | Known::Partial(..))
            }
            other => matches!(other, Some(Atom::Leaf(Node::Library(_)))),
        }
    }

    /// The function's `lambda`, in a new copy that errors know to be inside this call.
    fn inline(
        &mut self,
        id: usize,
        head: Place,
        apply: Place,
        exit: Option<(NodeId, Exit)>,
    ) -> Place {
        let function = &mut self.functions[id];
        let lambda = function.lambda;
        if exit.is_none() {
            function.copies += 1;
            self.fuel -= function.profile.size;
        }
        let call = self.inlining.add_call(apply.origin());
        let context = Context { call: Some(call), depth: head.context.depth + 1, ..lambda.context };
        self.instantiate(Place { context, ..lambda }, exit)
    }

    /// Plans the call that ends a copy, if it ends here.
    pub(super) fn leaves_copy(&mut self, place: Place) -> bool {
        let exit =
            self.instances[place.context.instance].exit.clone().filter(|(at, _)| *at == place.id);
        let Some((_, Exit { callee, profile, apply })) = exit else { return false };
        self.tasks.push(Rewrite::Mention(Atom::Name(callee), apply));
        for &parameter in &profile.parameters {
            self.apply(Argument { value: Operand::Atom(self.meaning(parameter, place)), apply });
        }
        true
    }

    /// Plans a local copy of a recursive function, whose static parameters are bound outside it,
    /// and its call. The compiler makes a loop of one that only calls itself last.
    fn specialize(
        &mut self,
        name: Binder,
        function: &Function,
        recursion: &Recursion,
        copy: Place,
        mut arguments: Vec<Argument>,
        closers: &mut Vec<Rewrite>,
    ) {
        let (Profile { parameters, body, .. }, is_static) =
            (&*function.profile, &recursion.is_static);
        arguments.reverse();
        let apply = arguments[arguments.len() - 1].apply;
        // To keep the order, whatever comes before a static argument with work to do goes first.
        let early =
            (0..arguments.len()).rfind(|&at| is_static[at] && !self.is_inert(arguments[at].value));
        let mut passed = Vec::new();
        for (at, mut argument) in arguments.into_iter().enumerate() {
            if is_static[at] {
                self.bind(parameters[at], argument, copy, closers);
                continue;
            }
            if Some(at) < early {
                argument.value = Operand::Atom(self.evaluate(argument.value, None, closers));
            }
            passed.push((self.rename(parameters[at], copy), Argument { apply, ..argument }));
        }

        let local = self.new_name(Some(name), Known::Specialized(is_static.clone()));
        self.define(name, copy, Atom::Name(local));
        let inside = if recursion.is_loop { copy } else { copy.in_new_function() };
        self.tasks.push(Rewrite::Copy(inside.at(*body), Vec::new()));
        self.tasks
            .extend(passed.iter().rev().map(|&(parameter, _)| Rewrite::Lambda(parameter, copy)));
        self.tasks.push(Rewrite::Mention(Atom::Name(local), apply));
        passed.into_iter().for_each(|(_, argument)| self.apply(argument));
        self.tasks.push(Rewrite::Letrec(local, apply));
    }
}
