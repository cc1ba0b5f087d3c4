//! What each node of a core does to the values that flow through it.

use super::flow::{Graph, Key, Origin, Place, Use};
use super::outline::Outline;
use minilisp_syntax::ast::library::Function;
use minilisp_syntax::ast::{Binary, Binder, Core, Node, NodeId, Unary};
use minilisp_syntax::collections::IndexedMap;
use std::collections::VecDeque;

/// Each use of a named function gets a copy of its own, so that one use of `map` says nothing about
/// another. After so many nodes, the uses share the copies that there are.
const MAX_COPIED_NODES: usize = 20_000;

/// The work after which the analysis gives up, besides what the size of the core allows for.
const BASE_WORK: usize = 1_000_000;
const WORK_PER_NODE: usize = 16;

/// An index into [`Builder::scopes`].
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct ScopeId(u32);

/// The call from Rust. The top-level definitions are bound in it.
const TOP: ScopeId = ScopeId(0);

/// One copy of a definition's nodes.
#[derive(Clone, Copy)]
struct Scope {
    definition: Definition,
    value: Place,
    used_from: ScopeId,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Definition {
    node: NodeId,
    within: ScopeId,
    /// It may have run when the script loaded, so code that is not in the graph may share its references.
    is_loaded: bool,
}

#[derive(Clone, Copy)]
enum Binding {
    Value(Place),
    Function(NodeId),
}

struct Builder<'a> {
    core: &'a Core,
    outline: &'a Outline,
    graph: Graph,
    scopes: Vec<Scope>,
    bindings: IndexedMap<(ScopeId, Binder), Binding>,
    copies: IndexedMap<Definition, Place>,
    /// Each node that is still to be visited, and the place for its value.
    pending: VecDeque<(NodeId, ScopeId, Place)>,
    visits: usize,
}

/// The graph of a call from Rust, and the place of each argument.
pub fn of_call(
    core: &Core,
    outline: &Outline,
    export: usize,
    arguments: usize,
) -> Option<(Graph, Vec<Place>)> {
    let definition = Definition { node: core.root, within: TOP, is_loaded: false };
    let mut builder = Builder {
        core,
        outline,
        graph: Graph::new(BASE_WORK + WORK_PER_NODE * core.nodes.len()),
        scopes: vec![Scope { definition, value: Place::OUTSIDE, used_from: TOP }],
        bindings: IndexedMap::default(),
        copies: IndexedMap::default(),
        pending: VecDeque::new(),
        visits: 0,
    };
    let (mut function, mut parameters) =
        (builder.value_of(outline.exports[export], TOP), Vec::new());
    for _ in 0..arguments {
        let (argument, result) = (builder.graph.place(), builder.graph.place());
        builder.graph.add_origin(argument, Origin::Unknown);
        builder.graph.add_use(function, Use::Call { argument, result });
        parameters.push(argument);
        function = result;
    }
    builder.graph.connect(function, Place::OUTSIDE);
    while let Some((id, scope, out)) = builder.pending.pop_front() {
        builder.visits += 1;
        builder.graph.spend(1)?;
        builder.visit(id, scope, out)?;
    }
    Some((builder.graph, parameters))
}

impl Builder<'_> {
    fn plan(&mut self, id: NodeId, scope: ScopeId, out: Place) {
        if !self.outline.is_literal[id.index()] {
            self.pending.push_back((id, scope, out));
        }
    }

    fn value_of(&mut self, id: NodeId, scope: ScopeId) -> Place {
        let place = self.graph.place();
        self.plan(id, scope, place);
        place
    }

    fn used(&mut self, id: NodeId, scope: ScopeId, used: Use) -> Place {
        let place = self.value_of(id, scope);
        self.graph.add_use(place, used);
        place
    }

    fn scope(&self, scope: ScopeId) -> Scope {
        self.scopes[scope.0 as usize]
    }

    fn visit(&mut self, id: NodeId, scope: ScopeId, out: Place) -> Option<()> {
        let core = self.core;
        match core.node(id) {
            Node::Var(name) => {
                let value = self.look_up(name, scope)?;
                self.graph.connect(value, out);
            }
            Node::Prelude(index) => {
                let value = self.copy(core.prelude[index as usize].lambda, TOP, scope)?;
                self.graph.connect(value, out);
            }
            Node::Library(function) => self.library(function, core.span(id).is_prelude(), out),
            Node::Lambda(name, body) => {
                let parameter = self.graph.place();
                self.bindings.insert((scope, name), Binding::Value(parameter));
                let result = self.value_of(body, scope);
                self.graph.add_origin(out, Origin::Function { parameter, result });
            }
            Node::Apply(function, argument) => {
                let argument = self.value_of(argument, scope);
                self.used(function, scope, Use::Call { argument, result: out });
            }
            Node::Letrec(first, values, body) => {
                for (name, &value) in first.onwards().zip(core.list(values)) {
                    let binding = match core.node(value) {
                        Node::Lambda(..) => Binding::Function(value),
                        _ => Binding::Value(self.value_of(value, scope)),
                    };
                    self.bindings.insert((scope, name), binding);
                }
                self.plan(body, scope, out);
            }
            Node::If(guard, yes, no) => {
                self.plan(guard, scope, Place::OUTSIDE);
                [yes, no].into_iter().for_each(|branch| self.plan(branch, scope, out));
            }
            Node::Catch(..) | Node::Delay(_) | Node::Force(_) => {
                core.children(id).for_each(|child| self.plan(child, scope, out));
            }
            Node::Tuple(_) | Node::Record(..) | Node::Variant(..) | Node::Update(..) => {
                let parts = keyed_parts(core, id).into_iter();
                let parts = parts.map(|(key, part)| (key, self.value_of(part, scope))).collect();
                self.graph.add_data(out, parts);
                if let Node::Update(_, values) = core.node(id) {
                    let copied = self.used(*core.list(values).last()?, scope, Use::Test);
                    self.graph.connect(copied, out);
                }
            }
            Node::Proj(part, tuple) => {
                _ = self.used(tuple, scope, Use::Part(Key::part(part.index as usize), out))
            }
            Node::Field(label, record) => {
                _ = self.used(record, scope, Use::Field(Key::field(core.text(label)), out))
            }
            Node::Unary(Unary::Fst, pair) => _ = self.used(pair, scope, Use::Part(Key::HEAD, out)),
            Node::Unary(Unary::Snd, pair) => _ = self.used(pair, scope, Use::Part(Key::TAIL, out)),
            Node::Unary(Unary::IsNull, list) => _ = self.used(list, scope, Use::Test),
            Node::Unary(Unary::Val, cell) => {
                _ = self.used(cell, scope, Use::Part(Key::CONTENT, out))
            }
            Node::Unary(Unary::Ref, content) if !self.scope(scope).definition.is_loaded => {
                let content = self.value_of(content, scope);
                self.graph.add_data(out, vec![(Key::CONTENT, content)]);
            }
            Node::Binary(Binary::Assign, cell, value) => {
                let value = self.value_of(value, scope);
                self.used(cell, scope, Use::Store(value));
                self.graph.connect(value, out);
            }
            Node::Match(parts) => {
                let (&value, clauses) = core.list(parts).split_first()?;
                let value = self.value_of(value, scope);
                for &clause in clauses {
                    let (case, guard, body) = core.clause(clause);
                    self.case(case, scope, value);
                    guard.into_iter().for_each(|guard| self.plan(guard, scope, Place::OUTSIDE));
                    self.plan(body, scope, out);
                }
            }
            Node::Unary(..) | Node::Binary(..) | Node::Concat(_) | Node::Error(_) => {
                core.children(id).for_each(|operand| self.plan(operand, scope, Place::OUTSIDE));
                self.graph.add_origin(out, Origin::Unknown);
            }
            Node::Int(_)
            | Node::BigInt(_)
            | Node::Float(_)
            | Node::Str(_)
            | Node::Bool(_)
            | Node::Nil
            | Node::Unbound(_)
            | Node::Raise(_)
            | Node::Clause(..)
            | Node::Guarded(..)
            | Node::Choice(_)
            | Node::Bind(_)
            | Node::Wildcard => {}
        }
        Some(())
    }

    fn case(&mut self, case: NodeId, scope: ScopeId, value: Place) {
        let mut pending = vec![(case, value)];
        while let Some((id, value)) = pending.pop() {
            match self.core.node(id) {
                Node::Wildcard => {}
                Node::Bind(name) => _ = self.bindings.insert((scope, name), Binding::Value(value)),
                Node::Choice(_) => {
                    pending.extend(self.core.children(id).map(|choice| (choice, value)))
                }
                case => {
                    let take = if let Node::Record(..) = case { Use::Field } else { Use::Part };
                    self.graph.add_use(value, Use::Test);
                    for (key, inner) in keyed_parts(self.core, id) {
                        let part = self.graph.place();
                        self.graph.add_use(value, take(key, part));
                        pending.push((inner, part));
                    }
                }
            }
        }
    }

    fn look_up(&mut self, name: Binder, scope: ScopeId) -> Option<Place> {
        let mut within = scope;
        loop {
            match self.bindings.get(&(within, name)) {
                Some(&Binding::Value(place)) => return Some(place),
                Some(&Binding::Function(lambda)) => return self.copy(lambda, within, scope),
                None if within == TOP => break,
                None => within = self.scope(within).definition.within,
            }
            self.graph.spend(1)?;
        }
        let value = match self.outline.definitions.get(&name) {
            Some(&node) if matches!(self.core.node(node), Node::Lambda(..)) => {
                return self.copy(node, TOP, scope);
            }
            Some(&node) => self.enter(Definition { node, within: TOP, is_loaded: true }, TOP),
            None => {
                let import = self.graph.place();
                self.graph.add_origin(import, Origin::Unknown);
                import
            }
        };
        self.bindings.insert((TOP, name), Binding::Value(value));
        Some(value)
    }

    /// The value of a named function, for a use in `user`.
    fn copy(&mut self, node: NodeId, within: ScopeId, user: ScopeId) -> Option<Place> {
        let definition =
            Definition { node, within, is_loaded: self.scope(user).definition.is_loaded };
        let Some(&latest) = self.copies.get(&definition) else {
            return Some(self.enter(definition, user));
        };
        if self.visits > MAX_COPIED_NODES {
            return Some(latest);
        }
        // A recursive use gets the copy that it stands in.
        let mut outer = user;
        while outer != TOP {
            self.graph.spend(1)?;
            let scope = self.scope(outer);
            if scope.definition == definition {
                return Some(scope.value);
            }
            outer = scope.used_from;
        }
        Some(self.enter(definition, user))
    }

    fn enter(&mut self, definition: Definition, used_from: ScopeId) -> Place {
        let value = self.value_of(definition.node, ScopeId(self.scopes.len() as u32));
        self.scopes.push(Scope { definition, value, used_from });
        self.copies.insert(definition, value);
        value
    }

    /// The functions of dictionaries only move the values. Any other may see all that it is given.
    fn library(&mut self, function: Function, is_in_prelude: bool, mut out: Place) {
        let (graph, mut parameters) = (&mut self.graph, Vec::new());
        for _ in function.row().parameters {
            let (parameter, result) = (graph.place(), graph.place());
            graph.add_origin(out, Origin::Function { parameter, result });
            parameters.push(parameter);
            out = result;
        }
        let (entry, pair) = (graph.place(), graph.place());
        match (function, &parameters[..]) {
            (
                Function::Size
                | Function::IsNumber
                | Function::IsString
                | Function::IsBoolean
                | Function::IsDict,
                &[value],
            ) => graph.add_use(value, Use::Test),
            (Function::Get, &[key, dictionary]) => {
                graph.connect(key, Place::OUTSIDE);
                graph.add_use(dictionary, Use::Part(Key::ENTRY, entry));
                graph.add_data(out, vec![(Key::SOME, entry)]);
            }
            (Function::Put | Function::Remove, &[key, ref value @ .., dictionary]) => {
                graph.connect(key, Place::OUTSIDE);
                graph.add_use(dictionary, Use::Test);
                graph.connect(dictionary, out);
                graph.add_data(out, value.iter().map(|&value| (Key::ENTRY, value)).collect());
            }
            (Function::Entries, &[dictionary]) => {
                graph.add_use(dictionary, Use::Part(Key::ENTRY, entry));
                graph.add_data(pair, vec![(Key::TAIL, entry)]);
                graph.add_data(out, vec![(Key::HEAD, pair), (Key::TAIL, out)]);
            }
            // The prelude sorts tuples that always differ in their first two parts.
            (Function::Sort, &[tuples]) if is_in_prelude => {
                graph.add_use(tuples, Use::Part(Key::HEAD, entry));
                graph.add_use(tuples, Use::Part(Key::TAIL, tuples));
                (0..2).for_each(|part| {
                    graph.add_use(entry, Use::Part(Key::part(part), Place::OUTSIDE))
                });
                graph.add_data(out, vec![(Key::HEAD, entry), (Key::TAIL, out)]);
            }
            (Function::Dict, &[pairs]) => {
                graph.add_use(pairs, Use::Part(Key::HEAD, pair));
                graph.add_use(pairs, Use::Part(Key::TAIL, pairs));
                graph.add_use(pair, Use::Part(Key::HEAD, Place::OUTSIDE));
                graph.add_use(pair, Use::Part(Key::TAIL, entry));
                graph.add_data(out, vec![(Key::ENTRY, entry)]);
            }
            _ => {
                parameters.iter().for_each(|&parameter| graph.connect(parameter, Place::OUTSIDE));
                graph.add_origin(out, Origin::Unknown);
            }
        }
    }
}

/// The parts that a node builds, or that it takes apart as a case.
fn keyed_parts(core: &Core, id: NodeId) -> Vec<(Key, NodeId)> {
    let numbered = core.children(id).enumerate();
    match core.node(id) {
        Node::Tuple(_) => numbered.map(|(index, part)| (Key::part(index), part)).collect(),
        Node::Variant(tag, _) => {
            numbered.map(|(index, part)| (Key::payload(core.text(tag), index), part)).collect()
        }
        _ => core.fields(id).map(|(label, value)| (Key::field(core.text(label)), value)).collect(),
    }
}
