//! Writes first-order code as the items of a Rust module. In them `cx` is the call's `Context`, and `?` gives up.

mod control;
mod data;
mod definitions;
mod functions;
mod library;
mod numbers;
mod writer;

use super::code::{FunctionId, Obstacle, Operation, Program, Variable, visit};
use super::effects::{Summaries, obstacle_of, reached};
use super::layout::{Form, Layouts};
use std::collections::{BTreeMap, BTreeSet, HashMap};
use writer::{Loops, Writer, Written, identifier};

pub struct Module {
    pub items: String,
    /// One for each export.
    pub entries: Vec<Result<Entry, Obstacle>>,
    /// The engine must have evaluated the block once before any of it runs natively.
    pub needs_load: bool,
}

/// It takes the context, the arguments and then the splices with these numbers.
pub struct Entry {
    pub name: String,
    pub splices: Vec<usize>,
}

pub fn emit(program: &Program, summaries: &Summaries) -> Module {
    let mut used = BTreeSet::new();
    for body in program.functions.iter().filter_map(|function| function.body.as_ref().ok()) {
        body.visit_uses(&mut |variable| _ = used.insert(variable));
    }
    let mut writer = Writer {
        used,
        program,
        summaries,
        layouts: Layouts::new(&program.types),
        function: 0,
        consumers: HashMap::new(),
        draining: BTreeSet::new(),
        viewed: BTreeSet::new(),
        clause: 0,
        labels: 0,
        loops: Loops::default(),
        counts_pending: false,
    };
    let with_callees =
        |&entry: &FunctionId| reached(&summaries.functions, entry).into_iter().chain([entry]);
    let needed: BTreeSet<_> = program.entries.iter().flatten().flat_map(with_callees).collect();
    let (mut sizes, mut written) = (HashMap::new(), BTreeMap::new());
    for function in needed {
        let is_inlined = writer.must_inline(function, &mut sizes);
        let own = &program.functions[function];
        let text = own.body.as_ref().map_err(Clone::clone).and_then(|body| {
            writer
                .function(function, body, is_inlined)
                .map_err(|reason| Obstacle { place: own.place, reason })
        });
        written.insert(function, text);
    }

    let mut kept = BTreeSet::new();
    let entry = |entry: &Result<FunctionId, Obstacle>| {
        let function = entry.clone()?;
        if let Some(obstacle) =
            obstacle_of(function, summaries, |function| written[&function].as_ref().err())
        {
            return Err(obstacle.clone());
        }
        let entry = writer
            .entry(function)
            .map_err(|reason| Obstacle { place: program.functions[function].place, reason })?;
        kept.extend(with_callees(&function));
        Ok(entry)
    };
    let entries = program.entries.iter().map(entry).collect();
    let mut items: String =
        kept.iter().filter_map(|function| written[function].as_deref().ok()).collect();
    items += &writer.definitions();
    Module { items, entries, needs_load: program.computes_at_load }
}

impl Writer<'_> {
    fn entry(&mut self, function: FunctionId) -> Written<Entry> {
        let (own, captures) =
            (&self.program.functions[function], &self.summaries.functions[function].captures);
        let given = || {
            own.parameters.iter().chain(captures).map(|&variable| self.type_of(&variable.into()))
        };
        if !given().all(|ty| self.layouts.can_be_loaded(ty)) {
            return Err("Rust data is used as a reference or an array");
        }
        let number =
            |captured: &Variable| self.program.imports.iter().position(|splice| splice == captured);
        let splices = captures.iter().filter_map(number).collect();
        self.viewed.insert(own.result);
        Ok(Entry { name: identifier(&own.name, function), splices })
    }

    /// A view is quick to read only where the optimiser sees which type is behind it, which is in the caller.
    fn must_inline(&self, function: FunctionId, sizes: &mut HashMap<FunctionId, usize>) -> bool {
        const LARGEST: usize = 300;
        let (own, summary) =
            (&self.program.functions[function], &self.summaries.functions[function]);
        let is_view = |&variable: &Variable| self.form_of(&variable.into()) == Form::View;
        own.parameters.iter().chain(&summary.captures).any(is_view)
            && self.inlined_size(function, sizes, 0) <= LARGEST
    }

    /// The steps of a function with all that it calls inlined. That has no end for a recursion other than a loop.
    fn inlined_size(
        &self,
        function: FunctionId,
        sizes: &mut HashMap<FunctionId, usize>,
        depth: usize,
    ) -> usize {
        const ENDLESS: usize = 1 << 16;
        const DEEPEST: usize = 50;
        let (Ok(body), None, ..DEEPEST) =
            (&self.program.functions[function].body, sizes.get(&function), depth)
        else {
            return sizes.get(&function).copied().unwrap_or(ENDLESS);
        };
        sizes.insert(function, ENDLESS);
        let (mut size, turns) = (0, self.turns(function, body));
        visit(&body.steps, &mut |step| match step.operation {
            Operation::Call(callee, _) if !turns.contains(&step.result) => {
                size += self.inlined_size(callee, sizes, depth + 1)
            }
            _ => size += 1,
        });
        sizes.insert(function, size.min(ENDLESS));
        size.min(ENDLESS)
    }
}
