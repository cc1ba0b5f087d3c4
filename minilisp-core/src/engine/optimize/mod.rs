//! Rewrites the core into one that does the same with fewer calls and closures.
//!
//! It copies the program once, from an explicit stack of tasks. An expression is copied together
//! with the arguments that it is applied to, so a `lambda` that meets them becomes a `let`, and
//! inlining a function is just going on with its `lambda`. Operations keep their order and their
//! places, so errors and effects stay as they are.

mod bindings;
mod calls;
mod facts;
mod loops;

use crate::code::inlining::{CallId, Inlining, Origin};
use crate::heap::word::Word;
use bindings::{Exit, Function, Group};
use facts::Facts;
use minilisp_syntax::ast::{Binder, Core, Node, NodeId, Unary};
use minilisp_syntax::collections::IndexedMap;

/// Beyond this many nodes, a program is data more than code.
const LARGEST_PROGRAM: usize = 200_000;

/// A value that takes no evaluation.
#[derive(Clone, Copy)]
enum Atom {
    Leaf(Node),
    /// A binder of the new core.
    Name(Binder),
}

/// One copy of a function's code, in which its binders have meanings of their own.
struct Instance {
    outer: Option<usize>,
    /// The copy ends at this node, with a call of the function itself.
    exit: Option<(NodeId, Exit)>,
}

#[derive(Clone, Copy)]
struct Context {
    instance: usize,
    /// The innermost inlined call, since the start of the function that is being written.
    call: Option<CallId>,
    depth: usize,
}

/// A node of the old core, in one of its copies.
#[derive(Clone, Copy)]
struct Place {
    id: NodeId,
    context: Context,
}

impl Place {
    fn at(self, id: NodeId) -> Self {
        Self { id, ..self }
    }

    fn origin(self) -> Origin {
        Origin { node: self.id, call: self.context.call }
    }

    /// The same node as the code of a function of its own.
    fn in_new_function(self) -> Self {
        Self { context: Context { call: None, ..self.context }, ..self }
    }
}

#[derive(Clone, Copy)]
enum Operand {
    Expression(Place),
    Atom(Atom),
}

#[derive(Clone, Copy)]
struct Argument {
    value: Operand,
    /// The node that applies it.
    apply: Place,
}

/// What is known about a binder of the new core.
#[derive(Clone)]
enum Known {
    Nothing,
    /// Indices into the optimiser's functions.
    Function(usize),
    Worker(usize),
    /// A copy of a recursive function, without the parameters that these mark as static.
    Specialized(Vec<bool>),
    Tuple(Vec<Atom>),
    Partial(Atom, Vec<Argument>),
}

struct Name {
    known: Known,
    is_mentioned: bool,
    group: Option<usize>,
}

enum Rewrite {
    /// The arguments are a stack, with the first on top.
    Copy(Place, Vec<Argument>),
    Mention(Atom, Place),
    /// The same kind of node as the old one, from the nodes that were built last.
    Rebuild(Place),
    Lambda(Binder, Place),
    Apply(Place),
    Let(Binder, Place),
    /// As `Let`, for a value that is built after the body, and only if that mentions it.
    LetIfMentioned(Binder, Place),
    /// Of one function.
    Letrec(Binder, Place),
    Swap,
    /// Builds the members that are mentioned, and then the `letrec`.
    CloseGroup(usize),
}

struct Optimizer<'a> {
    old: &'a Core,
    facts: Facts<'a>,
    new: Core,
    inlining: Inlining,
    names: Vec<Name>,
    meanings: IndexedMap<(usize, Binder), Atom>,
    instances: Vec<Instance>,
    functions: Vec<Function>,
    groups: Vec<Group>,
    /// The nodes that inlining may still add.
    fuel: usize,
    tasks: Vec<Rewrite>,
    built: Vec<NodeId>,
}

/// `None` if there is nothing to gain.
pub fn optimize(old: &Core) -> Option<(Core, Inlining)> {
    if old.nodes.len() > LARGEST_PROGRAM
        || !old.nodes.iter().any(|node| matches!(node, Node::Lambda(..)))
    {
        return None;
    }
    let mut optimizer = Optimizer {
        old,
        facts: Facts::of(old),
        new: Core { names: Vec::new(), ..old.without_nodes() },
        inlining: Inlining::default(),
        names: Vec::new(),
        meanings: IndexedMap::default(),
        instances: vec![Instance { outer: None, exit: None }],
        functions: Vec::new(),
        groups: Vec::new(),
        fuel: 4_000 + 3 * old.nodes.len(),
        tasks: Vec::new(),
        built: Vec::new(),
    };
    let root = Place { id: old.root, context: Context { instance: 0, call: None, depth: 0 } };
    Binder(0)
        .onwards()
        .take(old.imports as usize)
        .for_each(|import| _ = optimizer.rename(import, root));
    let prelude = optimizer.open_prelude(root);
    optimizer.new.root = optimizer.run(Rewrite::Copy(root, Vec::new()));
    optimizer.close_prelude(prelude);
    Some((optimizer.new, optimizer.inlining))
}

impl Optimizer<'_> {
    fn run(&mut self, task: Rewrite) -> NodeId {
        self.tasks.push(task);
        while let Some(task) = self.tasks.pop() {
            let planned_from = self.tasks.len();
            self.perform(task);
            self.tasks[planned_from..].reverse();
        }
        self.pop()
    }

    fn perform(&mut self, task: Rewrite) {
        let (node, place) = match task {
            Rewrite::Copy(place, arguments) => return self.copy(place, arguments),
            Rewrite::CloseGroup(group) => return self.close_group(group),
            Rewrite::LetIfMentioned(name, place) => return self.let_if_mentioned(name, place),
            Rewrite::Swap => {
                return self
                    .built
                    .last_chunk_mut::<2>()
                    .into_iter()
                    .for_each(|last_two| last_two.reverse());
            }
            Rewrite::Mention(Atom::Leaf(node), place) => (node, place),
            Rewrite::Mention(Atom::Name(name), place) => (self.mention(name), place),
            Rewrite::Rebuild(place) => {
                let first = self.built.len() - self.old.children(place.id).count();
                let mut children = self.built.drain(first..);
                (
                    self.old.transplant(self.old.node(place.id), &mut self.new, |old| {
                        children.next().unwrap_or(old)
                    }),
                    place,
                )
            }
            Rewrite::Lambda(parameter, place) => (Node::Lambda(parameter, self.pop()), place),
            Rewrite::Apply(place) => {
                let argument = self.pop();
                (Node::Apply(self.pop(), argument), place)
            }
            Rewrite::Letrec(name, place) => {
                let (body, function) = (self.pop(), self.pop());
                (Node::Letrec(name, self.new.push_list([function]), body), place)
            }
            Rewrite::Let(name, place) => {
                return self.tasks.extend([
                    Rewrite::Lambda(name, place),
                    Rewrite::Swap,
                    Rewrite::Apply(place),
                ]);
            }
        };
        self.push(node, place);
    }

    fn push(&mut self, node: Node, place: Place) {
        self.built.push(self.new.push(node, self.old.span(place.id)));
        self.inlining.origins.push(place.origin());
    }

    fn pop(&mut self) -> NodeId {
        self.built.pop().expect("a plan builds the children of a node before the node")
    }

    /// Plans an expression that is applied to `arguments`.
    fn copy(&mut self, mut place: Place, mut arguments: Vec<Argument>) {
        // What ends the scopes that are opened on the way.
        let mut closers = Vec::new();
        while !self.leaves_copy(place) {
            let next = match self.old.node(place.id) {
                Node::Apply(function, argument) => {
                    arguments.push(Argument {
                        value: Operand::Expression(place.at(argument)),
                        apply: place,
                    });
                    Some(place.at(function))
                }
                Node::Lambda(parameter, body) if !arguments.is_empty() => {
                    arguments
                        .pop()
                        .into_iter()
                        .for_each(|argument| self.bind(parameter, argument, place, &mut closers));
                    Some(place.at(body))
                }
                Node::Letrec(first, values, body) => {
                    self.open_letrec(first, values, place, &mut closers);
                    Some(place.at(body))
                }
                Node::If(guard, then, otherwise) => match self.atom(place.at(guard)) {
                    Some(Atom::Leaf(Node::Bool(holds))) => {
                        Some(place.at(if holds { then } else { otherwise }))
                    }
                    _ => self.keep(place),
                },
                _ => match self
                    .count_through_range(place, &mut arguments, &mut closers)
                    .or_else(|| self.atom(place))
                {
                    Some(atom) => self.call(atom, place, &mut arguments, &mut closers),
                    None => self.keep(place),
                },
            };
            let Some(next) = next else { break };
            place = next;
        }
        arguments.into_iter().rev().for_each(|argument| self.apply(argument));
        self.tasks.extend(closers.into_iter().rev());
    }

    /// Plans a node that stays what it is, and so leads nowhere else.
    fn keep(&mut self, place: Place) -> Option<Place> {
        let inner = place.in_new_function();
        match self.old.node(place.id) {
            Node::Lambda(parameter, body) => {
                let parameter = self.rename(parameter, place);
                self.tasks.extend([
                    Rewrite::Copy(inner.at(body), Vec::new()),
                    Rewrite::Lambda(parameter, place),
                ]);
            }
            Node::Delay(body) => self
                .tasks
                .extend([Rewrite::Copy(inner.at(body), Vec::new()), Rewrite::Rebuild(place)]),
            Node::Bind(name) => {
                let case = Node::Bind(self.rename(name, place));
                self.tasks.push(Rewrite::Mention(Atom::Leaf(case), place));
            }
            Node::Unbound(name) => {
                let unbound = Node::Unbound(self.rename(name, place));
                self.tasks.push(Rewrite::Mention(Atom::Leaf(unbound), place));
            }
            _ => {
                self.tasks.extend(
                    self.old
                        .children(place.id)
                        .map(|child| Rewrite::Copy(place.at(child), Vec::new())),
                );
                self.tasks.push(Rewrite::Rebuild(place));
            }
        }
        None
    }

    /// Plans the application of what is planned last.
    fn apply(&mut self, Argument { value, apply }: Argument) {
        let value = match value {
            Operand::Expression(place) => Rewrite::Copy(place, Vec::new()),
            Operand::Atom(atom) => Rewrite::Mention(atom, apply),
        };
        self.tasks.extend([value, Rewrite::Apply(apply)]);
    }

    /// The value of an expression, if that is known without evaluating it.
    fn atom(&self, place: Place) -> Option<Atom> {
        const DEEPEST_FOLD: u32 = 3;
        self.fold(place, DEEPEST_FOLD)
    }

    fn fold(&self, place: Place, depth: u32) -> Option<Atom> {
        let inner = |id| self.fold(place.at(id), depth.checked_sub(1)?);
        let parts = |id| match inner(id)? {
            Atom::Name(name) => {
                if let Known::Tuple(parts) = &self.names[name.index()].known {
                    Some(parts)
                } else {
                    None
                }
            }
            Atom::Leaf(_) => None,
        };
        let constant =
            |id| if let Atom::Leaf(node) = inner(id)? { Word::literal(node) } else { None };
        match self.old.node(place.id) {
            node @ (Node::Var(_) | Node::Prelude(_)) => {
                Some(self.meaning(self.facts.name(node)?, place))
            }
            node @ (Node::Int(_)
            | Node::Float(_)
            | Node::Bool(_)
            | Node::Nil
            | Node::Library(_)) => Some(Atom::Leaf(node)),
            node @ Node::Str(text) => (self.old.text(text).len() <= 64).then_some(Atom::Leaf(node)),
            Node::Proj(part, tuple) => parts(tuple)?.get(part.index as usize).copied(),
            Node::Unary(op @ (Unary::Fst | Unary::Snd), pair) => {
                Some(parts(pair).filter(|parts| parts.len() == 2)?[usize::from(op == Unary::Snd)])
            }
            Node::Force(value) => inner(value).filter(|&inner| self.is_never_thunk(inner)),
            Node::Binary(op, a, b) => {
                let value = constant(a)?.immediate(op, constant(b)?)?;
                value.as_bool().map(Node::Bool).or(value.as_small().map(Node::Int)).map(Atom::Leaf)
            }
            _ => None,
        }
    }

    fn is_never_thunk(&self, atom: Atom) -> bool {
        !matches!(atom, Atom::Name(name) if matches!(self.names[name.index()].known, Known::Nothing))
    }

    fn meaning(&self, name: Binder, place: Place) -> Atom {
        let mut instances = std::iter::successors(Some(place.context.instance), |&instance| {
            self.instances[instance].outer
        });
        *instances
            .find_map(|instance| self.meanings.get(&(instance, name)))
            .expect("a name is bound before it is used")
    }

    fn define(&mut self, old: Binder, place: Place, meaning: Atom) {
        self.meanings.insert((place.context.instance, old), meaning);
    }

    /// `old` gives it its spelling.
    fn new_name(&mut self, old: Option<Binder>, known: Known) -> Binder {
        let spelling =
            old.and_then(|binder| self.old.names.get(binder.index())).or(self.old.names.first());
        self.new.names.push(spelling.cloned().unwrap_or_default());
        self.names.push(Name { known, is_mentioned: false, group: None });
        Binder(self.names.len() as u32 - 1)
    }

    fn rename(&mut self, old: Binder, place: Place) -> Binder {
        let new = self.new_name(Some(old), Known::Nothing);
        self.define(old, place, Atom::Name(new));
        new
    }

    /// The same node in a new copy of its code.
    fn instantiate(&mut self, place: Place, exit: Option<(NodeId, Exit)>) -> Place {
        self.instances.push(Instance { outer: Some(place.context.instance), exit });
        Place { context: Context { instance: self.instances.len() - 1, ..place.context }, ..place }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use minilisp_syntax::front::check_text;
    use minilisp_syntax::print::core::program;
    use minilisp_syntax::source::Source;

    fn optimized(text: &str) -> String {
        let core = check_text(Source::new("", text), &[]).unwrap().core;
        program(&optimize(&core).unwrap().0)
    }

    #[test]
    fn a_small_function_is_inlined_and_then_not_built() {
        assert_eq!(optimized("(define (double n) (* 2 n)) (double 21)"), "42");
    }

    #[test]
    fn a_tuple_that_is_only_taken_apart_is_not_built() {
        assert_eq!(
            optimized("(lambda (x y) (let ((a, b) (y, x)) (- a b)))"),
            "(lambda (x) (lambda (y) (- y x)))"
        );
    }

    #[test]
    fn an_argument_that_is_not_used_keeps_its_effect_and_its_turn() {
        let text = optimized("(define (second a b) b) (second (output 1) (output 2))");
        let at = |part| text.find(part).unwrap();
        // An argument is written after the `lambda` that takes it, and the later one is inside that.
        assert!(at("(output 2)") < at("(output 1)") && !text.contains("second"), "{text}");
    }

    #[test]
    fn inlining_has_an_end_where_each_function_doubles_the_last() {
        let doubling = (1..40).map(|n| format!("(define (f{n} x) (f{0} (f{0} x)))", n - 1));
        let text = format!("(define (f0 x) (add1 x)) {} (f39 0)", doubling.collect::<String>());
        let core = check_text(Source::new("", &text), &[]).unwrap().core;
        assert!(optimize(&core).unwrap().0.nodes.len() < 10_000 + 10 * core.nodes.len());
    }
}
