//! Blocks, branches and loops.

use super::writer::{Consumer, GIVE_UP, Loops, Writer, Written, identifier};
use crate::native::code::{Atom, Block, FunctionId, Operation, Source, Step, Variable, visit};
use crate::native::effects::Effects;
use crate::native::layout::Form;
use crate::native::types::{Type, at};
use minilisp_syntax::ast::{Binary, Unary};
use std::collections::BTreeSet;

/// The engine's limit on pending calls.
const MAX_PENDING: usize = 10_000_000;

/// What becomes of a block's result.
#[derive(Clone, Copy, PartialEq)]
enum Ending {
    /// It is the value of the Rust block.
    Value,
    Return,
    /// As `Return`, after which the program only gives `()`. On the engine a call here stays pending.
    ReturnUnit,
}

impl<'a> Writer<'a> {
    /// The statements of the function that is being written. It is a loop if it has `turns`.
    pub fn body(&mut self, body: &'a Block, has_turns: bool) -> Written {
        (self.loops, self.counts_pending) = (Loops::default(), false);
        if !has_turns {
            return self.block(body, Ending::Return);
        }
        let turns = self.repeated("'turn: loop", |writer| writer.block(body, Ending::Return))?;
        Ok(if self.counts_pending { format!("let mut pending = 0_usize;\n{turns}") } else { turns })
    }

    /// The last step of a block, if the function returns right after it.
    fn tail(&self, block: &'a Block, ending: Ending) -> Option<(&'a Step, Ending)> {
        let last = block.steps.last().filter(|_| ending != Ending::Value)?;
        let ending = match &block.result {
            Atom::Variable(result) if *result == last.result => ending,
            Atom::Unit if self.form_of(&last.result.into()) == Form::Unit => Ending::ReturnUnit,
            _ => return None,
        };
        matches!(last.operation, Operation::If(..) | Operation::Match(_) | Operation::Call(..))
            .then_some((last, ending))
    }

    /// The calls that a function makes of itself in tail position.
    pub fn turns(&self, function: FunctionId, body: &'a Block) -> BTreeSet<Variable> {
        let (mut turns, mut pending) = (BTreeSet::new(), vec![body]);
        while let Some(block) = pending.pop() {
            match self.tail(block, Ending::Return) {
                Some((Step { result, operation: Operation::Call(callee, _) }, _))
                    if *callee == function =>
                {
                    _ = turns.insert(*result)
                }
                Some((step, _)) => pending.extend(step.operation.blocks()),
                None => {}
            }
        }
        turns
    }

    /// Makes the list of what a block yields.
    fn generated(&mut self, result: Variable, block: &'a Block, ty: Type) -> Written {
        self.loops.allocates = true;
        let list = self.define(result);
        let item = self.type_name(self.layouts.item(ty), "'_")?;
        let mut text = format!("{{\nlet mut {list} = Collector::<{item}>::new(cx);\n");
        let collected = format!("{list}.finish()");
        if let [front @ .., last] = &block.steps[..]
            && let Operation::Each { source: Source::List(back), .. } = &last.operation
            && self.program.appended.contains(&result)
        {
            for step in front {
                text += &self.step(step)?;
            }
            text += &format!("{}.prepend({collected}, cx)?", self.owned(back, ty)?);
        } else {
            text += &self.block(block, Ending::Value)?;
            text += &self.list_from(collected, ty);
        }
        Ok(text + "\n}")
    }

    fn block(&mut self, block: &'a Block, ending: Ending) -> Written {
        let (tail, mut text) = (self.tail(block, ending), String::new());
        let tail = tail.filter(|(step, _)| !matches!(step.operation, Operation::Call(callee, _) if callee != self.function));
        for step in &block.steps[..block.steps.len() - usize::from(tail.is_some())] {
            text += &self.step(step)?;
        }
        text += &match (tail, ending) {
            (Some((Step { operation: Operation::Call(_, arguments), .. }, ending)), _) => {
                self.next_turn(arguments, ending)
            }
            (Some((step, ending)), _) => self.branches(&step.operation, ending)? + "\n",
            (None, Ending::Value) if block.result == Atom::Unit => String::new(),
            (None, Ending::Value) => self.atom(&block.result) + "\n",
            (None, _) => {
                if self.layouts.borrows(self.type_of(&block.result)) {
                    self.loops.may_store_at(0);
                }
                format!("return Some({});\n", self.atom(&block.result))
            }
        };
        Ok(text)
    }

    fn next_turn(&mut self, arguments: &[Atom], ending: Ending) -> String {
        let (mut targets, mut values) = (Vec::new(), Vec::new());
        for (&parameter, argument) in
            self.program.functions[self.function].parameters.iter().zip(arguments)
        {
            if argument.variable() != Some(parameter) && self.form_of(argument) != Form::Unit {
                if self.layouts.borrows(self.type_of(argument)) {
                    self.loops.may_store_at(0);
                }
                targets.push(self.name(parameter));
                values.push(self.atom(argument));
            }
        }
        self.counts_pending |= ending == Ending::ReturnUnit;
        // An endless recursion must end in Limit, and not become an endless loop.
        let count = if ending == Ending::ReturnUnit {
            format!("pending += 1;\nif pending > {MAX_PENDING} {{ return None; }}\n")
        } else {
            String::new()
        };
        match (&targets[..], &values[..]) {
            ([], _) => format!("{count}continue 'turn;\n"),
            ([target], [value]) => format!("{count}{target} = {value};\ncontinue 'turn;\n"),
            _ => format!(
                "{count}({}) = ({});\ncontinue 'turn;\n",
                targets.join(", "),
                values.join(", ")
            ),
        }
    }

    fn branches(&mut self, operation: &'a Operation, ending: Ending) -> Written {
        if let Operation::If(guard, then, otherwise) = operation {
            let (guard, then, otherwise) =
                (self.atom(guard), self.block(then, ending)?, self.block(otherwise, ending)?);
            let otherwise =
                if otherwise.is_empty() { otherwise } else { format!(" else {{\n{otherwise}}}") };
            return Ok(format!("if {guard} {{\n{then}}}{otherwise}"));
        }
        let (outer, whole) = (self.clause, self.label());
        let mut text = format!("'match_{whole}: {{\n");
        let mut last = "return None;\n".to_owned();
        for clause in operation.blocks() {
            if !clause.steps.iter().any(|step| matches!(step.operation, Operation::Require(_))) {
                last = self.block(clause, ending)?;
                break;
            }
            self.clause = self.label();
            let (label, body) = (self.clause, self.block(clause, ending)?);
            text += &match ending {
                Ending::Value => format!(
                    "'clause_{label}: {{\nlet result = {{\n{body}}};\nbreak 'match_{whole} result;\n}}\n"
                ),
                _ => format!("'clause_{label}: {{\n{body}}}\n"),
            };
        }
        self.clause = outer;
        Ok(text + &last + "}")
    }

    fn label(&mut self) -> usize {
        self.labels += 1;
        self.labels
    }

    /// A loop. It gets an arena of its own if its turns make something and keep nothing.
    fn repeated(&mut self, header: &str, body: impl FnOnce(&mut Self) -> Written) -> Written {
        let (stores_at, allocates) =
            (self.loops.stores_at.take(), std::mem::take(&mut self.loops.allocates));
        self.loops.depth += 1;
        let body = body(self)?;
        let frees = self.loops.allocates
            && self.loops.stores_at.is_none_or(|depth| depth >= self.loops.depth);
        self.loops.depth -= 1;
        self.loops.allocates |= allocates;
        stores_at.into_iter().for_each(|depth| self.loops.may_store_at(depth));
        if !frees {
            return Ok(format!("{header} {{\n{body}}}\n"));
        }
        let scratch = self.label();
        Ok(format!(
            "let mut scratch_{scratch} = Scratch::new(cx);\n{header} {{\nlet cx = scratch_{scratch}.turn(cx);\n{body}}}\n"
        ))
    }

    fn step(&mut self, Step { result, operation }: &'a Step) -> Written {
        let (ty, registers) = (self.type_of(&(*result).into()), &self.summaries.registers);
        let is_register =
            |cell: &Atom| cell.variable().is_some_and(|cell| registers.contains(&cell));
        self.loops.allocates |= match operation {
            Operation::Call(callee, _) => {
                self.summaries.functions[*callee].effects.allocates || self.layouts.borrows(ty)
            }
            Operation::Library(..)
            | Operation::Shortcut(..)
            | Operation::Concat(_)
            | Operation::CallRust(..) => Effects::of_operation(operation, self.program).allocates,
            _ => false,
        };
        let value = match operation {
            Operation::Require(holds) => {
                return Ok(format!(
                    "if !{} {{ break 'clause_{}; }}\n",
                    self.atom(holds),
                    self.clause
                ));
            }
            Operation::Each { source, item, body } => {
                return self.each(source, Consumer { each: *result, item: *item, body });
            }
            Operation::Yield(list, item) => return self.yield_to(*list, item),
            Operation::Stop(each) if self.draining.contains(each) => {
                return Ok(format!("stopped_{} = true;\n", each.0));
            }
            Operation::Stop(each) => return Ok(format!("break 'each_{};\n", each.0)),
            Operation::Unary(Unary::Ref, content) if registers.contains(result) => {
                let (ty, content) =
                    (self.type_name(self.layouts.item(ty), "'_")?, self.atom(content));
                return Ok(format!("let mut {}: {ty} = {content};\n", self.define(*result)));
            }
            Operation::Unary(Unary::Val, cell) if is_register(cell) => self.register(cell, false),
            Operation::Binary(Binary::Assign, cell, content) => {
                let (is_register, value) = (is_register(cell), self.atom(content));
                let store = if is_register {
                    format!("{} = {value};\n", self.register(cell, true))
                } else {
                    format!("{}.set({value});\n", self.atom(cell))
                };
                return Ok(if self.used.contains(result) {
                    store + &format!("let {} = {value};\n", self.define(*result))
                } else {
                    store
                });
            }
            Operation::Unary(Unary::Ref, content) if self.layouts.class(ty).facts.escapes => {
                self.loops.allocates = true;
                format!("cx.keep(Cell::new({}))?", self.atom(content))
            }
            Operation::Unary(Unary::Ref, content) => format!("&Cell::new({})", self.atom(content)),
            Operation::Unary(Unary::Val, cell) => format!("{}.get()", self.atom(cell)),
            Operation::If(..) | Operation::Match(_) => self.branches(operation, Ending::Value)?,
            Operation::Generate(block) => self.generated(*result, block, ty)?,
            Operation::Call(callee, arguments) => {
                let captures = self.summaries.functions[*callee]
                    .captures
                    .iter()
                    .map(|&captured| captured.into());
                let arguments: Vec<_> = arguments.iter().cloned().chain(captures).collect();
                format!(
                    "{}(cx, {})?",
                    identifier(&self.program.functions[*callee].name, *callee),
                    self.list_of(&arguments)
                )
            }
            Operation::CallRust(function, arguments) => {
                let call =
                    format!("{}.call(&[{}], cx)?", self.name(*function), self.views(arguments));
                self.load(&call, ty)?
            }
            Operation::Copy(atom) => self.atom(atom),
            Operation::GiveUp => GIVE_UP.into(),
            Operation::Unary(op, operand) => self.unary(*op, operand),
            Operation::Binary(op, left, right) => self.binary(*op, left, right),
            Operation::Library(function, arguments) => self.library(*function, arguments, ty)?,
            Operation::Shortcut(shortcut, arguments) => self.shortcut(*shortcut, arguments, ty)?,
            Operation::Concat(operands) => format!("concat(&[{}], cx)?", self.views(operands)),
            Operation::Construct(constructor, parts) => {
                let parts = parts.iter().map(|part| self.atom(part)).collect();
                self.construct(ty, constructor, parts)?
            }
            Operation::Chain(items) => self.chain(ty, items)?,
            Operation::Is(value, constructor) => self.is(value, constructor),
            Operation::Part(whole, key) => self.part(whole, key, ty)?,
            Operation::Update(base, changes) => self.update(base, changes)?,
        };
        if !self.used.contains(result) && ty == self.type_of(&Atom::Unit) && value != GIVE_UP {
            return Ok(format!("{value};\n"));
        }
        Ok(format!("let {}: {} = {value};\n", self.define(*result), self.type_name(ty, "'_")?))
    }

    fn register(&mut self, cell: &Atom, is_written: bool) -> String {
        let content = self.layouts.part(self.type_of(cell), &at(0));
        let variable = cell.variable().expect("a register is a variable");
        if self.layouts.can_store_pointer(content) || (is_written && self.layouts.borrows(content))
        {
            self.loops.may_store_in(variable);
        }
        self.name(variable)
    }

    fn each(&mut self, source: &'a Source, consumer: Consumer<'a>) -> Written {
        let Consumer { each: Variable(each), item, body } = consumer;
        let (name, ty) = (self.name(item), self.type_of(&item.into()));
        let (header, start) = match source {
            Source::Generated(list, block) => return self.fused(*list, block, consumer),
            Source::Range(start, end) => {
                let (start, end) = (self.atom(start), self.atom(end));
                let header = format!(
                    "check_range({start}, {end})?;\nlet mut next_{each} = {start};\n'each_{each}: while next_{each} < {end}"
                );
                (header, format!("let {name} = next_{each};\nnext_{each} += 1;\n"))
            }
            Source::Items(items) => {
                (format!("'each_{each}: for {name} in [{}]", self.list_of(items)), String::new())
            }
            Source::List(list) | Source::Backwards(list) if self.form_of(list) == Form::View => {
                let (list, next) = (
                    self.atom(list),
                    if matches!(source, Source::List(_)) { "next" } else { "next_back" },
                );
                let header = format!(
                    "let mut rest_{each} = {list}.items()?;\n'each_{each}: while let Some(item) = rest_{each}.{next}(cx)"
                );
                (header, format!("let {name} = {};\n", self.load("item", ty)?))
            }
            Source::Backwards(list) => (
                format!("'each_{each}: for &{name} in {}.backwards()", self.slice(list)?),
                String::new(),
            ),
            Source::List(list) => {
                let header = format!(
                    "let mut rest_{each} = {};\n'each_{each}: while let Some(({name}, rest)) = rest_{each}.open()",
                    self.atom(list)
                );
                (header, format!("rest_{each} = rest;\n"))
            }
        };
        // The item comes from outside the turn, and so does all that can be reached from it.
        self.define(item);
        self.repeated(&header, |writer| Ok(start + &writer.block(body, Ending::Value)?))
    }

    fn fused(&mut self, list: Variable, source: &'a Block, consumer: Consumer<'a>) -> Written {
        let (mut stops, mut own_cells) = (false, BTreeSet::<Type>::new());
        visit(&consumer.body.steps, &mut |step| {
            stops |= matches!(step.operation, Operation::Stop(each) if each == consumer.each)
        });
        visit(&source.steps, &mut |step| {
            let ty = self.type_of(&step.result.into());
            own_cells.extend(self.summaries.registers.contains(&step.result).then_some(ty));
        });
        let drains = stops
            && Effects::of(&source.steps, self.program, self.summaries).can_be_seen(&own_cells);
        self.draining.extend(drains.then_some(consumer.each));
        self.consumers.insert(list, consumer);
        let (each, steps) = (consumer.each.0, self.block(source, Ending::Value)?);
        Ok(match (stops, drains) {
            (_, true) => format!("let mut stopped_{each} = false;\n{steps}"),
            (true, false) => format!("'each_{each}: {{\n{steps}}}\n"),
            (false, false) => steps,
        })
    }

    fn yield_to(&mut self, list: Variable, item: &Atom) -> Written {
        let value = self.atom(item);
        let Some(&Consumer { each, item: variable, body }) = self.consumers.get(&list) else {
            if self.layouts.borrows(self.type_of(item)) {
                self.loops.may_store_in(list);
            }
            return Ok(format!("{}.push({value})?;\n", self.name(list)));
        };
        let steps = format!(
            "let {} = {value};\n{}",
            self.define(variable),
            self.block(body, Ending::Value)?
        );
        Ok(if self.draining.contains(&each) {
            format!("if !stopped_{} {{\n{steps}}}\n", each.0)
        } else {
            steps
        })
    }
}
