//! Bindings. A function, a tuple or a partial application is built only if something still
//! mentions it once its scope is copied.

use super::facts::Profile;
use super::{Argument, Atom, Known, Operand, Optimizer, Place, Rewrite};
use minilisp_syntax::ast::recursion::components;
use minilisp_syntax::ast::{Binder, Node, NodeId, NodeList};
use std::rc::Rc;

const WIDEST_TUPLE: usize = 8;

#[derive(Clone)]
pub struct Function {
    pub lambda: Place,
    pub profile: Rc<Profile>,
    pub origin: Origin,
    pub closure: Binder,
    /// If a tuple pattern comes before another parameter: a version that takes all the arguments
    /// before it looks at any.
    pub worker: Option<Binder>,
    pub copies: usize,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Origin {
    Argument,
    /// It has this name in the old core, and `is_recursive` through it or through others.
    Named {
        name: Binder,
        is_recursive: bool,
    },
}

/// The call that ends a copy of the start of a function.
#[derive(Clone)]
pub struct Exit {
    pub callee: Binder,
    pub profile: Rc<Profile>,
    pub apply: Place,
}

/// A `letrec` of the new core.
pub struct Group {
    place: Place,
    first: Binder,
    /// The old value of each binder from `first` on.
    values: Vec<NodeId>,
    /// Those that are mentioned: first the ones that are planned, in order, and then the others.
    mentioned: Vec<Binder>,
    planned: usize,
    is_prelude: bool,
}

impl Optimizer<'_> {
    /// Gives a parameter its argument.
    pub(super) fn bind(
        &mut self,
        parameter: Binder,
        argument: Argument,
        place: Place,
        closers: &mut Vec<Rewrite>,
    ) {
        let atom = match argument.value {
            Operand::Expression(value) => {
                self.tuple(parameter, value, closers).or_else(|| self.partial(value, closers))
            }
            Operand::Atom(_) => None,
        };
        let atom = atom.unwrap_or_else(|| self.evaluate(argument.value, Some(parameter), closers));
        self.define(parameter, place, atom);
    }

    /// Plans an operand's evaluation, and gives what stands for its value from then on.
    pub(super) fn evaluate(
        &mut self,
        operand: Operand,
        name: Option<Binder>,
        closers: &mut Vec<Rewrite>,
    ) -> Atom {
        let value = match operand {
            Operand::Atom(atom) => return atom,
            Operand::Expression(value) => value,
        };
        self.atom(value).unwrap_or_else(|| {
            Atom::Name(if let Node::Lambda(..) = self.old.node(value.id) {
                let group = self.open_group(value, false);
                closers.push(Rewrite::CloseGroup(group));
                self.add_member(group, value, Origin::Argument)
            } else {
                let name = self.new_name(name, Known::Nothing);
                self.tasks.push(Rewrite::Copy(value, Vec::new()));
                closers.push(Rewrite::Let(name, value));
                name
            })
        })
    }

    /// A tuple that is made only to be taken apart need not be made.
    fn tuple(&mut self, name: Binder, value: Place, closers: &mut Vec<Rewrite>) -> Option<Atom> {
        let Node::Tuple(parts) = self.old.node(value.id) else { return None };
        let parts = self.old.list(parts);
        (parts.len() <= WIDEST_TUPLE
            && self.facts.is_taken_apart(name)
            && !self.facts.is_literal(value.id))
        .then(|| {
            let parts = parts
                .iter()
                .map(|&part| self.evaluate(Operand::Expression(value.at(part)), None, closers));
            let known = Known::Tuple(parts.collect());
            self.postpone(known, value, closers)
        })
    }

    /// A known function with too few arguments to do anything is still that function.
    fn partial(&mut self, value: Place, closers: &mut Vec<Rewrite>) -> Option<Atom> {
        let (mut head, mut given) = (value, Vec::new());
        while let (Node::Apply(function, argument), ..WIDEST_TUPLE) =
            (self.old.node(head.id), given.len())
        {
            given.push((head.at(argument), head));
            head = head.at(function);
        }
        let function = self.atom(head).filter(|&function| {
            !given.is_empty() && given.len() < self.direct_parameters(function)
        })?;
        let evaluate = |(value, apply)| Argument {
            value: Operand::Atom(self.evaluate(Operand::Expression(value), None, closers)),
            apply,
        };
        let known = Known::Partial(function, given.into_iter().rev().map(evaluate).collect());
        Some(self.postpone(known, value, closers))
    }

    fn direct_parameters(&self, function: Atom) -> usize {
        match function {
            Atom::Leaf(Node::Library(function)) => function.row().parameters.len(),
            Atom::Name(name) => match self.names[name.index()].known {
                Known::Function(id) => self.functions[id].profile.direct,
                _ => 0,
            },
            Atom::Leaf(_) => 0,
        }
    }

    fn postpone(&mut self, known: Known, value: Place, closers: &mut Vec<Rewrite>) -> Atom {
        let name = self.new_name(None, known);
        closers.push(Rewrite::LetIfMentioned(name, value));
        Atom::Name(name)
    }

    pub(super) fn let_if_mentioned(&mut self, name: Binder, value: Place) {
        match self.names[name.index()].known.clone() {
            _ if !self.names[name.index()].is_mentioned => return,
            Known::Tuple(parts) => {
                self.tasks.extend(parts.into_iter().map(|part| Rewrite::Mention(part, value)));
                self.tasks.push(Rewrite::Rebuild(value));
            }
            Known::Partial(function, arguments) => {
                self.tasks.push(Rewrite::Mention(function, value));
                arguments.into_iter().for_each(|argument| self.apply(argument));
            }
            _ => unreachable!("only tuples and partial applications are postponed"),
        }
        self.tasks.extend([Rewrite::Swap, Rewrite::Let(name, value)]);
    }

    /// Each strongly connected component becomes a group, so that a function that does not call
    /// itself can be inlined.
    pub(super) fn open_letrec(
        &mut self,
        first: Binder,
        values: NodeList,
        place: Place,
        closers: &mut Vec<Rewrite>,
    ) {
        for component in components(self.old, first, self.old.list(values)) {
            let group = self.open_group(place, false);
            closers.push(Rewrite::CloseGroup(group));
            for (name, value) in component.members {
                self.add_member(
                    group,
                    place.at(value),
                    Origin::Named { name, is_recursive: component.is_recursive },
                );
            }
        }
    }

    pub(super) fn open_prelude(&mut self, root: Place) -> usize {
        let group = self.open_group(root, true);
        for (index, name) in
            (0..self.old.prelude.len()).zip(Binder(self.old.names.len() as u32).onwards())
        {
            let lambda = self.code_of_prelude(index);
            // No two prelude functions call each other.
            let is_recursive = self.facts.profile(lambda, Some(name)).recursion.is_some();
            self.add_member(group, root.at(lambda), Origin::Named { name, is_recursive });
        }
        group
    }

    pub(super) fn close_prelude(&mut self, group: usize) {
        if self.groups[group].mentioned.is_empty() {
            return self.new.prelude.clear();
        }
        self.built.push(self.new.root);
        let letrec = self.run(Rewrite::CloseGroup(group));
        let lambdas: Vec<_> = self.new.children(letrec).collect();
        self.new
            .prelude
            .iter_mut()
            .zip(lambdas)
            .for_each(|(function, lambda)| function.lambda = lambda);
        // The prelude is bound by its table, and not by a node.
        self.new.nodes[letrec.index()] = Node::Nil;
    }

    pub(super) fn open_group(&mut self, place: Place, is_prelude: bool) -> usize {
        let first = Binder(self.names.len() as u32);
        self.groups.push(Group {
            place,
            first,
            values: Vec::new(),
            mentioned: Vec::new(),
            planned: 0,
            is_prelude,
        });
        self.groups.len() - 1
    }

    fn add_member(&mut self, group: usize, value: Place, origin: Origin) -> Binder {
        let name = if let Origin::Named { name, .. } = origin { Some(name) } else { None };
        let (id, is_prelude) = (self.functions.len(), self.groups[group].is_prelude);
        let profile = matches!(self.old.node(value.id), Node::Lambda(..))
            .then(|| self.facts.profile(value.id, name));
        let mut add = |known| {
            let member = self.new_name(name, known);
            self.names[member.index()].group = Some(group);
            self.groups[group].values.push(value.id);
            member
        };
        let closure = add(profile.as_ref().map_or(Known::Nothing, |_| Known::Function(id)));
        if let Some(profile) = profile {
            let worker = (profile.direct < profile.parameters.len() && !is_prelude)
                .then(|| add(Known::Worker(id)));
            self.functions.push(Function {
                lambda: value,
                profile: profile.into(),
                origin,
                closure,
                worker,
                copies: 0,
            });
        }
        name.into_iter().for_each(|name| self.define(name, value, Atom::Name(closure)));
        closure
    }

    /// The node for a use of a name, which therefore has to be built.
    pub(super) fn mention(&mut self, name: Binder) -> Node {
        let is_new = !std::mem::replace(&mut self.names[name.index()].is_mentioned, true);
        let Some(group) = self.names[name.index()].group.map(|group| &mut self.groups[group])
        else {
            return Node::Var(name);
        };
        group.mentioned.extend(is_new.then_some(name));
        if group.is_prelude { Node::Prelude(name.0 - group.first.0) } else { Node::Var(name) }
    }

    pub(super) fn close_group(&mut self, id: usize) {
        let group = &mut self.groups[id];
        let (place, first) = (group.place, group.first);
        if let Some(&member) = group.mentioned.get(group.planned) {
            group.planned += 1;
            let value = place.at(group.values[member.index() - first.index()]);
            self.plan_member(member, value);
            return self.tasks.push(Rewrite::CloseGroup(id));
        }
        if group.mentioned.is_empty() {
            return;
        }

        let mut values = vec![None; group.values.len()];
        for member in std::mem::take(&mut group.mentioned).into_iter().rev() {
            values[member.index() - first.index()] = Some(self.pop());
        }
        let values: Vec<_> =
            values.into_iter().map(|value| value.unwrap_or_else(|| self.filler(place))).collect();
        let letrec = Node::Letrec(first, self.new.push_list(values), self.pop());
        self.push(letrec, place);
    }

    /// The binders of a `letrec` are consecutive, so one that nothing mentions still has a value.
    fn filler(&mut self, place: Place) -> NodeId {
        self.push(Node::Nil, place);
        let lambda = Node::Lambda(self.new_name(None, Known::Nothing), self.pop());
        self.push(lambda, place);
        self.pop()
    }

    fn plan_member(&mut self, member: Binder, value: Place) {
        match self.names[member.index()].known {
            Known::Function(id) => {
                let Function { profile, worker, .. } = self.functions[id].clone();
                let exit = worker.map(|callee| {
                    (profile.body, Exit { callee, profile, apply: value.in_new_function() })
                });
                let value = if exit.is_some() { self.instantiate(value, exit) } else { value };
                self.keep(value);
            }
            Known::Worker(id) => {
                let (value, profile) = (
                    self.instantiate(value.in_new_function(), None),
                    self.functions[id].profile.clone(),
                );
                let parameters: Vec<_> = profile
                    .parameters
                    .iter()
                    .map(|&name| self.new_name(Some(name), Known::Nothing))
                    .collect();
                let argument =
                    |&name| Argument { value: Operand::Atom(Atom::Name(name)), apply: value };
                self.tasks
                    .push(Rewrite::Copy(value, parameters.iter().rev().map(argument).collect()));
                self.tasks
                    .extend(parameters.into_iter().rev().map(|name| Rewrite::Lambda(name, value)));
            }
            _ => _ = self.keep(value),
        }
    }
}
