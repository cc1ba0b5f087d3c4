//! From the core to register code.
//!
//! Like desugaring, this plans a node as a sequence of tasks and runs those from an explicit
//! stack. Registers are handed out from the top down: an expression gets `top`, the first one
//! that is free, and may use all from there on. It writes its result last of all, so the result
//! may go to a register that it reads, or to `top` itself.

mod calls;
mod data;
mod fusion;
mod lazy;
mod liveness;
mod matching;
mod primitives;

use super::analysis::{Analysis, FunctionId, MAIN, Role, accessed_name};
use crate::code::inlining::Inlining;
use crate::code::instruction::{Link, Op, Register, Site, Target};
use crate::code::{Bytecode, CompiledFunction, Connective};
use crate::heap::layouts::{Layout, LayoutId};
use crate::heap::word::Word;
use minilisp_syntax::ast::{Binder, Core, Node, NodeId};
use minilisp_syntax::collections::pop_and_shrink;
use std::collections::HashMap;

/// Where the value of an expression goes.
#[derive(Clone, Copy, PartialEq)]
enum Dest {
    Register(Register),
    Discard,
    Return,
}

#[derive(Clone, Copy)]
enum Emission {
    Value {
        node: NodeId,
        dest: Dest,
        top: Register,
    },
    /// Jumps if the node's value is `when`. `consumer` is the `if` or `not` that wants a boolean.
    Branch {
        node: NodeId,
        when: bool,
        target: Target,
        consumer: NodeId,
        top: Register,
    },
    Emit(Op, Site),
    Label(Target),
}

struct Compiler<'a> {
    core: &'a Core,
    analysis: &'a Analysis,
    written: &'a Core,
    inlining: &'a Inlining,
    /// With labels for their bounds.
    connectives: Vec<Connective>,
    function: FunctionId,
    /// The register of each binder, in the function that binds it.
    registers: Vec<Register>,
    /// The place of each label. A function's label is its id.
    labels: Vec<Target>,
    layouts: HashMap<Layout, LayoutId>,
    tasks: Vec<Emission>,
    ops: Vec<Op>,
    sites: Vec<Site>,
}

/// `written` is the core that `core` was optimised from.
pub fn compile(core: &Core, written: &Core, inlining: Inlining) -> Option<Bytecode> {
    let analysis = Analysis::of(core)?;
    let mut compiler = Compiler {
        core,
        analysis: &analysis,
        written,
        inlining: &inlining,
        connectives: Vec::new(),
        function: MAIN,
        registers: vec![0; core.names.len()],
        labels: vec![0; analysis.functions.len()],
        layouts: HashMap::new(),
        tasks: Vec::new(),
        ops: Vec::new(),
        sites: Vec::new(),
    };
    let (mut functions, mut longest_function) = (Vec::new(), 0);
    for (id, function) in
        analysis.functions.iter().enumerate().filter(|(_, function)| !function.is_loop)
    {
        let entry = compiler.ops.len() as Target;
        functions.push(CompiledFunction {
            entry,
            node: function.node,
            captures: function.captures.clone(),
            own_name: function.own_name,
        });
        compiler.function(id);
        longest_function = longest_function.max(compiler.ops.len() - entry as usize);
    }
    let Compiler { mut ops, mut sites, labels, layouts, mut connectives, .. } = compiler;
    for Connective { second, .. } in &mut connectives {
        *second = labels[second.start as usize]..labels[second.end as usize];
    }
    let mut layouts = Vec::from_iter(layouts);
    layouts.sort_unstable_by_key(|(_, id)| id.0);
    for op in &mut ops {
        op.for_each_link(|link| {
            if let Link::Target(target) = link {
                *target = labels[*target as usize];
            }
        });
    }
    shorten_jumps(&mut ops, &mut sites);
    liveness::mark_dead_registers(&ops, &mut sites);
    skip_known_tests(&mut ops, &mut sites);
    let layouts: Vec<_> = layouts.into_iter().map(|(layout, _)| layout).collect();
    fusion::fuse(&mut ops, &sites, &layouts);
    let bound = Binder(0).onwards().zip(analysis.roles.iter().zip(&analysis.values));
    let known =
        bound.filter(|(_, (role, _))| matches!(role, Role::Constant(_) | Role::Function(_)));
    Some(Bytecode {
        optimized: None,
        connectives,
        inlining,
        // An instruction may write a register or two past those that are live.
        frame_size: sites.iter().map(|site| site.live as usize + 3).max().unwrap_or_default(),
        known_values: known.filter_map(|(binder, (_, value))| Some((binder, (*value)?))).collect(),
        ops,
        layouts,
        sites,
        longest_function,
        functions,
    })
}

/// A jump to an instruction that goes elsewhere becomes that instruction.
fn shorten_jumps(ops: &mut [Op], sites: &mut [Site]) {
    for pc in (0..ops.len()).rev() {
        if let Op::Jump { target } = ops[pc]
            && let Some(&op @ (Op::Jump { .. } | Op::Loop { .. } | Op::Return { .. })) =
                ops.get(target as usize)
        {
            (ops[pc], sites[pc]) = (op, sites[target as usize]);
        }
    }
}

/// A boolean that is made only to be tested, as an inlined predicate's is, becomes a jump.
fn skip_known_tests(ops: &mut [Op], sites: &mut [Site]) {
    for pc in 1..ops.len() {
        let test = if let Op::Jump { target } = ops[pc] { target as usize } else { pc };
        if let (Op::Constant { to, value }, Some(&Op::JumpIf { when, a, target })) =
            (ops[pc - 1], ops.get(test))
            && let (true, Some(value)) = (to == a, value.as_bool())
        {
            let target = if value == when { target } else { test as Target + 1 };
            if sites[target as usize].is_dead(to) {
                ops[pc - 1] = Op::Jump { target };
            }
        }
    }
    shorten_jumps(ops, sites);
}

impl Compiler<'_> {
    fn function(&mut self, id: FunctionId) {
        let function = &self.analysis.functions[id];
        self.function = id;
        self.labels[id] = self.ops.len() as Target;
        for (register, binder) in (1..).zip(&function.parameters) {
            self.registers[binder.index()] = register;
        }
        self.value(function.body, Dest::Return, function.parameters.len() as Register + 1);
        while let Some(task) = pop_and_shrink(&mut self.tasks) {
            let planned_from = self.tasks.len();
            match task {
                Emission::Value { node, dest, top } => self.plan_value(node, dest, top),
                Emission::Branch { node, when, target, consumer, top } => {
                    self.plan_branch(node, when, target, consumer, top)
                }
                Emission::Label(label) => self.labels[label as usize] = self.ops.len() as Target,
                Emission::Emit(op, site) => {
                    self.ops.push(op);
                    self.sites.push(site);
                }
            }
            self.tasks[planned_from..].reverse();
        }
    }

    fn value(&mut self, node: NodeId, dest: Dest, top: Register) {
        self.tasks.push(Emission::Value { node, dest, top });
    }

    /// Plans a value for the first free register.
    fn value_at(&mut self, node: NodeId, top: Register) {
        self.value(node, Dest::Register(top), top);
    }

    fn emit(&mut self, op: Op, node: NodeId, live: Register) {
        self.tasks.push(Emission::Emit(op, Site::new(node, live)));
    }

    fn new_label(&mut self) -> Target {
        self.labels.push(0);
        self.labels.len() as Target - 1
    }

    fn place(&mut self, label: Target) {
        self.tasks.push(Emission::Label(label));
    }

    /// Has `write` fill a register, and sends that to `dest`.
    fn produce(
        &mut self,
        dest: Dest,
        node: NodeId,
        top: Register,
        write: impl FnOnce(&mut Self, Register),
    ) {
        let to = if let Dest::Register(to) = dest { to } else { top };
        write(self, to);
        self.deliver(to, dest, node, top);
    }

    fn deliver(&mut self, from: Register, dest: Dest, node: NodeId, top: Register) {
        match dest {
            Dest::Register(to) if to != from => self.emit(Op::Move { to, from }, node, top),
            Dest::Return => self.emit(Op::Return { from }, node, top),
            _ => {}
        }
    }

    fn constant(&self, node: NodeId) -> Option<Word> {
        match self.core.node(node) {
            Node::Var(binder) => match self.analysis.roles[binder.index()] {
                Role::Constant(value) => Some(value),
                _ => None,
            },
            node => Word::literal(node),
        }
    }

    /// The register that a name has in this function, unless it is captured.
    fn register_of(&self, binder: Binder) -> Option<Register> {
        if self.analysis.is_local(binder, self.function) {
            return Some(self.registers[binder.index()]);
        }
        (self.analysis.functions[self.function].own_name == Some(binder)).then_some(0)
    }

    /// The register that stands for the reference in `(val x)` or `(:= x e)`.
    fn local_ref(&self, node: NodeId) -> Option<Register> {
        let binder = accessed_name(self.core, self.core.node(node))?;
        (self.analysis.roles[binder.index()] == Role::LocalRef)
            .then(|| self.registers[binder.index()])
    }

    /// The register that already holds a node's value.
    fn resident(&self, node: NodeId) -> Option<Register> {
        match self.core.node(node) {
            Node::Var(binder) if self.constant(node).is_none() => self.register_of(binder),
            Node::Unary(..) => self.local_ref(node),
            _ => None,
        }
    }

    /// Gets a node's value into a register, taking one from `top` if it has to.
    fn in_register(&mut self, node: NodeId, top: &mut Register) -> Register {
        self.resident(node).unwrap_or_else(|| self.in_new_register(node, top))
    }

    fn in_new_register(&mut self, node: NodeId, top: &mut Register) -> Register {
        self.value_at(node, *top);
        *top += 1;
        *top - 1
    }

    /// As [`Self::in_register`] for `first`, which is used only after `second` has run. That may
    /// assign to the reference that `first` reads.
    fn before(&mut self, first: NodeId, second: NodeId, top: &mut Register) -> Register {
        if self.analysis.assigns[second.index()] && self.local_ref(first).is_some() {
            self.in_new_register(first, top)
        } else {
            self.in_register(first, top)
        }
    }

    fn constant_to(&mut self, dest: Dest, value: Word, id: NodeId, top: Register) {
        match dest {
            Dest::Register(to) => self.emit(Op::Constant { to, value }, id, top),
            Dest::Return => self.emit(Op::ReturnConstant { value }, id, top),
            Dest::Discard => {}
        }
    }

    fn plan_value(&mut self, id: NodeId, dest: Dest, top: Register) {
        if let Some(value) = self.constant(id) {
            return self.constant_to(dest, value, id, top);
        }
        if let Some(from) = self.resident(id) {
            return self.deliver(from, dest, id, top);
        }
        match self.core.node(id) {
            _ if self.analysis.is_literal[id.index()] => {
                self.produce(dest, id, top, |compiler, to| {
                    compiler.emit(Op::Literal { to }, id, top)
                })
            }
            Node::Var(binder) => {
                let index = self.analysis.capture_index[&(self.function, binder)];
                self.produce(dest, id, top, |compiler, to| {
                    compiler.emit(Op::Captured { to, index }, id, top)
                });
            }
            Node::Delay(body) => self.delay(id, body, dest, top),
            Node::Lambda(..) | Node::Prelude(_) => {
                self.produce(dest, id, top, |compiler, to| compiler.closure(id, to, top))
            }
            Node::Apply(..) => self.application(id, dest, top),
            Node::Match(parts) => self.matching(id, self.core.list(parts), dest, top),
            Node::Record(..) | Node::Variant(..) => {
                self.produce(dest, id, top, |compiler, to| compiler.build(id, to, top))
            }
            Node::Update(..) => {
                self.produce(dest, id, top, |compiler, to| compiler.update(id, to, top))
            }
            Node::Concat(_) => {
                self.produce(dest, id, top, |compiler, to| compiler.concat(id, to, top))
            }
            Node::Letrec(first, values, body) => {
                self.letrec(first, self.core.list(values), body, dest, top)
            }
            // As `unless` is, among steps.
            Node::If(guard, then, otherwise)
                if dest == Dest::Discard && self.constant(then).is_some() =>
            {
                let target = self.new_label();
                self.tasks.push(Emission::Branch {
                    node: guard,
                    when: true,
                    target,
                    consumer: id,
                    top,
                });
                self.value(otherwise, dest, top);
                self.place(target);
            }
            Node::If(guard, then, otherwise) => {
                let target = self.new_label();
                self.tasks.push(Emission::Branch {
                    node: guard,
                    when: false,
                    target,
                    consumer: id,
                    top,
                });
                self.value(then, dest, top);
                self.or_else(target, otherwise, dest, top);
            }
            Node::Catch(body, handler) => {
                let target = self.new_label();
                self.emit(Op::PushHandler { target }, id, top);
                self.produce(dest, id, top, |compiler, to| {
                    compiler.value(body, Dest::Register(to), top);
                    compiler.emit(Op::PopHandler, id, top);
                });
                self.or_else(target, handler, dest, top);
            }
            Node::Binary(_, _, value) if self.local_ref(id).is_some() => {
                let reference = self.local_ref(id).unwrap_or_default();
                self.value(value, Dest::Register(reference), top);
                self.deliver(reference, dest, id, top);
            }
            _ => self.produce(dest, id, top, |compiler, to| compiler.primitive(id, to, top)),
        }
    }

    /// Ends the first of two alternatives, and plans the second at `label`.
    fn or_else(&mut self, label: Target, second: NodeId, dest: Dest, top: Register) {
        let end = self.new_label();
        if dest != Dest::Return && !(dest == Dest::Discard && self.constant(second).is_some()) {
            self.emit(Op::Jump { target: end }, second, top);
        }
        self.place(label);
        self.value(second, dest, top);
        self.place(end);
    }
}
