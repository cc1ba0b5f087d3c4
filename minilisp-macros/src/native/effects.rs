//! What each function uses and does, with all that it calls.

use super::code::{
    Atom, FunctionId, Obstacle, Operation, Program, Shortcut, Step, Variable, visit,
};
use super::types::{Kind, Type};
use minilisp_syntax::ast::library::Function as Library;
use minilisp_syntax::ast::{Binary, Unary};
use std::collections::BTreeSet;

#[derive(Clone, Default, PartialEq)]
pub struct Effects {
    /// The types of the references and arrays.
    reads: BTreeSet<Type>,
    writes: BTreeSet<Type>,
    /// It may end in an error. To give up at a long integer is no error.
    may_raise: bool,
    may_not_end: bool,
    calls_rust: bool,
    /// It may make a list or a string. Which other data takes memory depends on its layout.
    pub allocates: bool,
}

#[derive(Default)]
pub struct Summary {
    pub effects: Effects,
    /// The variables of other functions that it needs.
    pub captures: BTreeSet<Variable>,
    pub callees: BTreeSet<FunctionId>,
    pub is_recursive: bool,
}

pub struct Summaries {
    pub functions: Vec<Summary>,
    /// The references that only the function that makes them reads and writes, so they can be `let mut`.
    pub registers: BTreeSet<Variable>,
}

impl Effects {
    /// Says whether that added anything.
    fn add(&mut self, other: &Self) -> bool {
        let size = |effects: &Self| {
            let flags =
                [effects.may_raise, effects.may_not_end, effects.calls_rust, effects.allocates];
            (effects.reads.len(), effects.writes.len(), flags)
        };
        let before = size(self);
        self.reads.extend(&other.reads);
        self.writes.extend(&other.writes);
        self.may_raise |= other.may_raise;
        self.may_not_end |= other.may_not_end;
        self.calls_rust |= other.calls_rust;
        self.allocates |= other.allocates;
        size(self) != before
    }

    /// Whether a program could tell if these were done in turns with `later`, and not all before them. Which
    /// error comes first makes no difference, since the engine finds that out.
    pub fn must_precede(&self, later: &Self) -> bool {
        !self.writes.is_disjoint(&later.reads)
            || !self.writes.is_disjoint(&later.writes)
            || !self.reads.is_disjoint(&later.writes)
            || ((self.may_raise || self.calls_rust) && (later.may_not_end || later.calls_rust))
            || (self.may_not_end && later.calls_rust)
    }

    /// Whether a program could tell if they were left undone. `own` are the types of cells that nothing else sees.
    pub fn can_be_seen(&self, own: &BTreeSet<Type>) -> bool {
        self.may_raise || self.may_not_end || self.calls_rust || !self.writes.is_subset(own)
    }

    pub fn of(steps: &[Step], program: &Program, summaries: &Summaries) -> Self {
        let mut effects = Self::default();
        visit(steps, &mut |step| match step.operation {
            Operation::Call(function, _) => _ = effects.add(&summaries.functions[function].effects),
            ref operation => effects.note(operation, program),
        });
        effects
    }

    /// Apart from its blocks, and from the function that it calls.
    pub fn of_operation(operation: &Operation, program: &Program) -> Self {
        let mut effects = Self::default();
        effects.note(operation, program);
        effects
    }

    fn note(&mut self, operation: &Operation, program: &Program) {
        match operation {
            Operation::Unary(Unary::Val, cell) => _ = self.reads.insert(program.type_of(cell)),
            Operation::Binary(Binary::Assign, cell, _) => {
                _ = self.writes.insert(program.type_of(cell))
            }
            Operation::Binary(Binary::Div | Binary::Mod, _, Atom::Int(1..)) => {}
            Operation::Binary(Binary::Div | Binary::Mod | Binary::Expt, ..)
            | Operation::Unary(Unary::Sqrt, _)
            | Operation::GiveUp => {
                self.may_raise = true;
            }
            Operation::Part(whole, _) => {
                self.may_raise |= program.types.class(program.type_of(whole)).kind != Kind::Record
            }
            Operation::Match(clauses) => {
                let is_test = |step: &Step| matches!(step.operation, Operation::Require(_));
                self.may_raise |= clauses.last().is_none_or(|last| last.steps.iter().any(is_test));
            }
            Operation::Library(
                Library::Float | Library::BitAnd | Library::BitOr | Library::BitXor,
                _,
            ) => {}
            Operation::Library(function, arguments) => {
                self.note_library(*function, arguments, program)
            }
            Operation::CallRust(..) => {
                (self.calls_rust, self.may_raise, self.allocates) = (true, true, true)
            }
            Operation::Shortcut(Shortcut::Length | Shortcut::Drop | Shortcut::EmptyDict, _) => {}
            Operation::Generate(_) | Operation::Concat(_) | Operation::Shortcut(..) => {
                self.allocates = true
            }
            _ => {}
        }
    }

    fn note_library(&mut self, function: Library, arguments: &[Atom], program: &Program) {
        let (array, result) = (
            arguments.last().map(|array| program.type_of(array)),
            function.row().ty.rsplit(' ').next(),
        );
        match function {
            Library::ArrayGet | Library::ArrayLength | Library::ArrayItems => {
                self.reads.extend(array)
            }
            Library::ArraySet | Library::ArrayPush | Library::ArrayPop => self.writes.extend(array),
            _ => {}
        }
        self.may_raise = true;
        self.allocates |= !matches!(result, Some("Int" | "Float" | "Bool" | "()"))
            && !matches!(
                function,
                Library::ArrayGet
                    | Library::ArrayPop
                    | Library::Get
                    | Library::Trim
                    | Library::Substring
            );
    }
}

pub fn summarize(program: &Program) -> Summaries {
    let (mut functions, mut defined) = (Vec::new(), Vec::new());
    let (mut registers, mut passed) = (BTreeSet::new(), BTreeSet::new());
    for function in &program.functions {
        let (mut summary, mut own) =
            (Summary::default(), BTreeSet::from_iter(function.parameters.iter().copied()));
        if let Ok(body) = &function.body {
            passed.extend(body.result.variable());
            visit(&body.steps, &mut |Step { result, operation }| {
                own.insert(*result);
                passed
                    .extend(operation.blocks().iter().filter_map(|block| block.result.variable()));
                match operation {
                    Operation::Unary(Unary::Val, _) => {}
                    Operation::Binary(Binary::Assign, _, content) => {
                        passed.extend(content.variable())
                    }
                    _ => passed.extend(operation.operands()),
                }
                match operation {
                    Operation::Unary(Unary::Ref, _) => _ = registers.insert(*result),
                    Operation::Call(callee, _) => _ = summary.callees.insert(*callee),
                    Operation::Each { item, .. } => _ = own.insert(*item),
                    _ => {}
                }
            });
            body.visit_uses(&mut |used| {
                summary.captures.extend((!own.contains(&used)).then_some(used))
            });
        }
        functions.push(summary);
        defined.push(own);
    }
    registers.retain(|cell| !passed.contains(cell));
    functions
        .iter()
        .flat_map(|summary| &summary.captures)
        .for_each(|captured| _ = registers.remove(captured));

    mark_recursion(&mut functions);
    for (function, summary) in program.functions.iter().zip(&mut functions) {
        summary.effects.may_not_end = summary.is_recursive;
        visit(function.body.as_ref().map_or(&[], |body| &body.steps), &mut |step| match &step
            .operation
        {
            // No caller can see these.
            Operation::Unary(Unary::Val, Atom::Variable(cell))
            | Operation::Binary(Binary::Assign, Atom::Variable(cell), _)
                if registers.contains(cell) => {}
            operation => summary.effects.note(operation, program),
        });
    }
    pass_to_callers(&mut functions, &defined);
    Summaries { functions, registers }
}

/// All that `start` calls, directly or not.
pub fn reached(functions: &[Summary], start: FunctionId) -> BTreeSet<FunctionId> {
    let (mut reached, mut pending) = (BTreeSet::new(), vec![start]);
    while let Some(function) = pending.pop() {
        pending
            .extend(functions[function].callees.iter().filter(|&&callee| reached.insert(callee)));
    }
    reached
}

fn mark_recursion(functions: &mut [Summary]) {
    for function in 0..functions.len() {
        functions[function].is_recursive = reached(functions, function).contains(&function);
    }
}

fn pass_to_callers(functions: &mut [Summary], defined: &[BTreeSet<Variable>]) {
    let mut callers = vec![Vec::new(); functions.len()];
    for (caller, summary) in functions.iter().enumerate() {
        summary.callees.iter().for_each(|&callee| callers[callee].push(caller));
    }
    let mut pending: BTreeSet<_> = (0..functions.len()).collect();
    while let Some(callee) = pending.pop_first() {
        let (effects, captures) =
            (functions[callee].effects.clone(), functions[callee].captures.clone());
        for &caller in &callers[callee] {
            let summary = &mut functions[caller];
            let before = summary.captures.len();
            summary.captures.extend(captures.difference(&defined[caller]));
            if summary.effects.add(&effects) || summary.captures.len() > before {
                pending.insert(caller);
            }
        }
    }
}

/// What keeps a function, or one that it calls, on the engine.
pub fn obstacle_of<'a>(
    function: FunctionId,
    summaries: &Summaries,
    own: impl Fn(FunctionId) -> Option<&'a Obstacle>,
) -> Option<&'a Obstacle> {
    own(function).or_else(|| reached(&summaries.functions, function).into_iter().find_map(own))
}
