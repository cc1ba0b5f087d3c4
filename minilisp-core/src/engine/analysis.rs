//! Undoes the sugar: finds the `let`s, the functions of several parameters, the loops, the
//! references that can live in a register, and what each closure has to capture.

use crate::heap::word::Word;
use minilisp_syntax::ast::{Binary, Binder, Core, Node, NodeId, Unary};
use minilisp_syntax::collections::IndexedMap;

/// An index into [`Analysis::functions`]. The program itself is the first.
pub type FunctionId = usize;

pub const MAIN: FunctionId = 0;

/// Nested applications and `lambda`s, read as bindings and then a call, in evaluation order.
pub struct Application {
    pub bindings: Vec<(Binder, NodeId)>,
    /// The function, or the body of the `let` if there are no arguments.
    pub head: NodeId,
    /// Each argument, with the node that applies it.
    pub arguments: Vec<(NodeId, NodeId)>,
}

impl Application {
    pub fn of(core: &Core, id: NodeId) -> Self {
        let (mut bindings, mut head, mut arguments) = (Vec::new(), id, Vec::new());
        loop {
            match (core.node(head), arguments.last()) {
                (Node::Apply(function, argument), _) if head == id || !arguments.is_empty() => {
                    arguments.push((argument, head));
                    head = function;
                }
                (Node::Lambda(binder, body), Some(&(value, _))) => {
                    bindings.push((binder, value));
                    arguments.pop();
                    head = body;
                }
                _ => break,
            }
        }
        arguments.reverse();
        Self { bindings, head, arguments }
    }
}

/// Directly nested `lambda`s, or a delayed expression.
pub struct Function {
    pub node: NodeId,
    pub parameters: Vec<Binder>,
    pub body: NodeId,
    /// The name that `letrec` gives it. Inside, that is register 0.
    pub own_name: Option<Binder>,
    pub captures: Vec<Binder>,
    /// A call must pass the closure. Otherwise the code is all there is to it.
    pub needs_closure: bool,
    /// It is entered once and then only calls itself last, so its code goes inline.
    pub is_loop: bool,
    pub tail_calls_variable: bool,
    /// Each of its results comes straight from arithmetic, so nothing else refers to it.
    pub returns_fresh: bool,
    /// The function whose registers it uses: itself, unless it is a loop.
    frame: FunctionId,
    parent: FunctionId,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    Variable,
    Constant(Word),
    Function(FunctionId),
    /// A reference that is only read and written, in the function that makes it.
    LocalRef,
}

#[derive(Clone, Copy, PartialEq)]
enum Usage {
    Value,
    Call { arguments: usize, is_tail: bool },
    ReadOrWrite,
}

struct Use {
    binder: Binder,
    within: FunctionId,
    usage: Usage,
}

pub struct Analysis {
    pub functions: Vec<Function>,
    pub function_at: IndexedMap<NodeId, FunctionId>,
    pub roles: Vec<Role>,
    /// Whether anything needs the value of a binder, and not just its code.
    pub is_needed: Vec<bool>,
    pub capture_index: IndexedMap<(FunctionId, Binder), u32>,
    /// The value that `let` or `letrec` gives each binder.
    pub values: Vec<Option<NodeId>>,
    /// For each node, whether there is a `:=` in it.
    pub assigns: Vec<bool>,
    /// For each node, whether it is data that is written out.
    pub is_literal: Vec<bool>,
    owners: Vec<FunctionId>,
    uses: Vec<Use>,
}

impl Analysis {
    /// `None` if flat closures would be out of proportion to the program, as they are for
    /// thousands of nested functions that all need thousands of names.
    pub fn of(core: &Core) -> Option<Self> {
        let binders = core.names.len();
        let parameters = Binder(0).onwards().take(core.imports as usize).collect();
        let mut analysis = Self {
            functions: vec![Function::new(core.root, parameters, core.root, MAIN, MAIN)],
            function_at: IndexedMap::default(),
            roles: vec![Role::Variable; binders],
            is_needed: vec![false; binders],
            capture_index: IndexedMap::default(),
            values: vec![None; binders],
            assigns: Vec::with_capacity(core.nodes.len()),
            is_literal: Vec::with_capacity(core.nodes.len()),
            owners: vec![MAIN; binders],
            uses: Vec::new(),
        };
        for (id, node) in (0..).map(NodeId).zip(&core.nodes) {
            let assigns = matches!(node, Node::Binary(Binary::Assign, ..))
                || core.children(id).any(|child| analysis.assigns[child.index()]);
            analysis.assigns.push(assigns);
            let is_literal = match *node {
                Node::Str(_) | Node::Float(_) | Node::Library(_) => true,
                Node::Tuple(_) | Node::Record(..) | Node::Variant(..) => {
                    core.children(id).all(|part| analysis.is_literal[part.index()])
                }
                node => Word::literal(node).is_some(),
            };
            analysis.is_literal.push(is_literal);
        }
        analysis.walk(core);
        analysis.assign_roles(core);
        analysis.find_captures(500_000 + 8 * core.nodes.len()).then_some(analysis)
    }

    /// Whether a binder has a register in a function.
    pub fn is_local(&self, binder: Binder, function: FunctionId) -> bool {
        self.functions[self.owners[binder.index()]].frame == function
    }

    /// Records every function, binding and use of a name.
    fn walk(&mut self, core: &Core) {
        let mut pending = vec![(core.root, MAIN, false)];
        pending.extend(core.prelude.iter().map(|function| (function.lambda, MAIN, false)));
        while let Some((id, within, is_tail)) = pending.pop() {
            let mut visit = |id, is_tail| pending.push((id, within, is_tail));
            let passes_on = matches!(
                core.node(id),
                Node::Apply(..)
                    | Node::Letrec(..)
                    | Node::If(..)
                    | Node::Catch(..)
                    | Node::Match(_)
            );
            self.functions[within].returns_fresh &=
                !is_tail || passes_on || is_fresh(core.node(id));
            match core.node(id) {
                _ if self.is_literal[id.index()] => {}
                Node::Var(binder) => self.uses.push(Use { binder, within, usage: Usage::Value }),
                Node::Lambda(..) | Node::Delay(_) => {
                    let function = self.add_function(core, id, within);
                    pending.push((self.functions[function].body, function, true));
                }
                Node::Apply(..) => {
                    let Application { bindings, head, arguments } = Application::of(core, id);
                    for (binder, value) in bindings {
                        (self.owners[binder.index()], self.values[binder.index()]) =
                            (within, Some(value));
                        visit(value, false);
                    }
                    arguments.iter().for_each(|&(argument, _)| visit(argument, false));
                    match (core.node(head), arguments.len()) {
                        (_, 0) => visit(head, is_tail),
                        (Node::Var(binder), arguments) => {
                            self.uses.push(Use {
                                binder,
                                within,
                                usage: Usage::Call { arguments, is_tail },
                            });
                        }
                        _ => {
                            self.functions[within].returns_fresh &= !is_tail;
                            visit(head, false);
                        }
                    }
                }
                Node::Letrec(first, values, body) => {
                    for (binder, &value) in first.onwards().zip(core.list(values)) {
                        (self.owners[binder.index()], self.values[binder.index()]) =
                            (within, Some(value));
                        visit(value, false);
                    }
                    visit(body, is_tail);
                }
                Node::If(guard, then, otherwise) => {
                    [(guard, false), (then, is_tail), (otherwise, is_tail)]
                        .into_iter()
                        .for_each(|(id, is_tail)| visit(id, is_tail))
                }
                Node::Match(parts) => {
                    visit(core.list(parts)[0], false);
                    for &clause in &core.list(parts)[1..] {
                        let (case, guard, body) = core.clause(clause);
                        core.case_binders(case)
                            .for_each(|binder| self.owners[binder.index()] = within);
                        guard.into_iter().for_each(|guard| visit(guard, false));
                        visit(body, is_tail);
                    }
                }
                Node::Catch(body, handler) => [(body, false), (handler, is_tail)]
                    .into_iter()
                    .for_each(|(id, is_tail)| visit(id, is_tail)),
                node => {
                    let mut children = core.children(id);
                    if let Some(binder) = accessed_name(core, node) {
                        self.uses.push(Use { binder, within, usage: Usage::ReadOrWrite });
                        children.next();
                    }
                    children.for_each(|child| visit(child, false));
                }
            }
        }
    }

    fn add_function(&mut self, core: &Core, node: NodeId, parent: FunctionId) -> FunctionId {
        let (function, mut parameters, mut body) = (self.functions.len(), Vec::new(), node);
        while let Node::Lambda(binder, inner) = core.node(body) {
            self.owners[binder.index()] = function;
            parameters.push(binder);
            body = inner;
        }
        if let Node::Delay(inner) = core.node(node) {
            body = inner;
        }
        self.functions.push(Function::new(node, parameters, body, function, parent));
        self.function_at.insert(node, function);
        function
    }

    fn assign_roles(&mut self, core: &Core) {
        for (role, value) in self.roles.iter_mut().zip(&self.values) {
            let Some(value) = *value else { continue };
            *role = match core.node(value) {
                Node::Lambda(..) => Role::Function(self.function_at[&value]),
                Node::Unary(Unary::Ref, _) => Role::LocalRef,
                node => Word::literal(node).map_or(Role::Variable, Role::Constant),
            };
        }
        self.find_loops(core);
        for &Use { binder, within, usage } in &self.uses {
            if let Usage::Call { arguments, is_tail: true } = usage {
                let function = &mut self.functions[within];
                let is_turn =
                    function.own_name == Some(binder) && arguments == function.parameters.len();
                function.returns_fresh &= is_turn;
                let is_prelude = |node: NodeId| {
                    core.span(node).is_prelude() && matches!(core.node(node), Node::Lambda(..))
                };
                let frame = function.frame;
                self.functions[frame].tail_calls_variable |=
                    !is_turn && !self.values[binder.index()].is_some_and(is_prelude);
            }
            let stays_local =
                usage == Usage::ReadOrWrite && self.is_local(binder, self.functions[within].frame);
            if self.roles[binder.index()] == Role::LocalRef && !stays_local {
                self.roles[binder.index()] = Role::Variable;
            }
        }
    }

    fn find_loops(&mut self, core: &Core) {
        let mut other_uses = vec![0usize; self.functions.len()];
        for &Use { binder, within, usage } in &self.uses {
            if let Role::Function(function) = self.roles[binder.index()] {
                let turn = Usage::Call {
                    arguments: self.functions[function].parameters.len(),
                    is_tail: true,
                };
                other_uses[function] += usize::from(within != function || usage != turn);
            }
        }
        for &node in &core.nodes {
            let Node::Letrec(first, values, body) = node else { continue };
            for binder in first.onwards().take(core.list(values).len()) {
                let Role::Function(id) = self.roles[binder.index()] else { continue };
                let function = &mut self.functions[id];
                function.own_name = Some(binder);
                function.is_loop = core.list(values).len() == 1 && other_uses[id] == 1 && {
                    let entry = Application::of(core, body);
                    entry.bindings.is_empty()
                        && core.node(entry.head) == Node::Var(binder)
                        && entry.arguments.len() == function.parameters.len()
                };
            }
        }
        // A function comes after its parent.
        for id in 0..self.functions.len() {
            if self.functions[id].is_loop {
                self.functions[id].frame = self.functions[self.functions[id].parent].frame;
            }
        }
    }

    /// A call of a known function needs its closure only if that function turns out to need one.
    fn find_captures(&mut self, at_most: usize) -> bool {
        let (mut needs, mut calls) = (Vec::new(), vec![Vec::new(); self.functions.len()]);
        for Use { binder, within, usage } in std::mem::take(&mut self.uses) {
            match (self.roles[binder.index()], usage) {
                (Role::Constant(_), _) => {}
                (Role::Function(callee), Usage::Call { arguments, .. })
                    if arguments >= self.functions[callee].parameters.len() =>
                {
                    calls[callee].push((binder, within));
                }
                _ => needs.push((binder, within)),
            }
        }
        while let Some((binder, within)) = needs.pop() {
            self.is_needed[binder.index()] = true;
            let mut id = self.functions[within].frame;
            while !self.is_local(binder, id) && !self.capture_index.contains_key(&(id, binder)) {
                let function = &mut self.functions[id];
                function.needs_closure = true;
                needs.append(&mut calls[id]);
                if function.own_name == Some(binder) {
                    break;
                }
                self.capture_index.insert((id, binder), function.captures.len() as u32);
                function.captures.push(binder);
                let parent = function.parent;
                id = self.functions[parent].frame;
            }
            if self.capture_index.len() > at_most {
                return false;
            }
        }
        true
    }
}

impl Function {
    fn new(
        node: NodeId,
        parameters: Vec<Binder>,
        body: NodeId,
        frame: FunctionId,
        parent: FunctionId,
    ) -> Self {
        Self {
            node,
            parameters,
            body,
            own_name: None,
            captures: Vec::new(),
            needs_closure: false,
            is_loop: false,
            tail_calls_variable: false,
            returns_fresh: true,
            frame,
            parent,
        }
    }
}

/// Whether a node's value, if it is a big integer, has just been made.
pub fn is_fresh(node: Node) -> bool {
    matches!(
        node,
        Node::Int(_)
            | Node::Binary(
                Binary::Add | Binary::Sub | Binary::Mul | Binary::Div | Binary::Mod | Binary::Expt,
                ..
            )
    )
}

/// The `x` of `(val x)` or `(:= x e)`.
pub fn accessed_name(core: &Core, node: Node) -> Option<Binder> {
    let (Node::Unary(Unary::Val, reference) | Node::Binary(Binary::Assign, reference, _)) = node
    else {
        return None;
    };
    match core.node(reference) {
        Node::Var(binder) => Some(binder),
        _ => None,
    }
}
