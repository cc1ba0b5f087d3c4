//! Joins the loop that generates a list with the only loop that goes through it, so that the list is never made.

use super::code::{Atom, Block, Operation, Program, Source, Step, Variable};
use super::effects::{Effects, Summaries};

/// A loop's body is written out once for each `Yield` of its source. This bounds their steps together.
const MAX_REPEATED: usize = 200;

struct Fusion<'a> {
    program: &'a Program,
    summaries: &'a Summaries,
    /// How often each variable is used.
    uses: Vec<usize>,
}

pub fn fuse(program: &mut Program, summaries: &Summaries) {
    let (mut functions, mut uses) =
        (std::mem::take(&mut program.functions), vec![0; program.variables.len()]);
    for body in functions.iter().filter_map(|function| function.body.as_ref().ok()) {
        body.visit_uses(&mut |variable| uses[variable.0] += 1);
    }
    let fusion = Fusion { program, summaries, uses };
    functions
        .iter_mut()
        .filter_map(|function| function.body.as_mut().ok())
        .for_each(|body| fusion.block(body));
    program.functions = functions;
}

/// The steps, with each body as often as it will be written.
fn written_size(steps: &[Step]) -> usize {
    let size = |step: &Step| match &step.operation {
        Operation::Each { source: Source::Generated(list, source), body, .. } => {
            written_size(&source.steps) + yields(source, *list) * written_size(&body.steps)
        }
        operation => operation.blocks().iter().map(|block| written_size(&block.steps)).sum(),
    };
    steps.iter().map(|step| 1 + size(step)).sum()
}

/// How often a `Yield` to `list` will be written.
fn yields(block: &Block, list: Variable) -> usize {
    let count = |step: &Step| match &step.operation {
        Operation::Yield(target, _) => usize::from(*target == list),
        Operation::Each { source: Source::Generated(inner, source), body, .. } => {
            yields(source, *inner) * yields(body, list)
        }
        operation => operation.blocks().iter().map(|block| yields(block, list)).sum(),
    };
    block.steps.iter().map(count).sum()
}

/// The loops that run exactly once when a step does.
fn loops_of(step: &mut Step) -> Vec<(&mut Source, &Block)> {
    match &mut step.operation {
        Operation::Each { source, body, .. } => vec![(source, body)],
        Operation::Generate(block) => block.steps.iter_mut().flat_map(loops_of).collect(),
        _ => Vec::new(),
    }
}

impl Fusion<'_> {
    fn block(&self, block: &mut Block) {
        for mut step in std::mem::take(&mut block.steps) {
            step.operation.blocks_mut().into_iter().for_each(|inner| self.block(inner));
            let is_loop = matches!(step.operation, Operation::Each { .. } | Operation::Generate(_));
            let own = is_loop
                .then(|| Effects::of(std::slice::from_ref(&step), self.program, self.summaries));
            for (source, body) in loops_of(&mut step) {
                if let (Source::List(Atom::Variable(list)), Some(own)) = (&*source, &own)
                    && let Some(fused) = self.take_source(*list, body, own, &mut block.steps)
                {
                    *source = fused;
                }
            }
            block.steps.push(step);
        }
    }

    /// Takes the step that makes `list` out of `earlier`, if it can move into a loop that has these `effects`.
    fn take_source(
        &self,
        list: Variable,
        body: &Block,
        effects: &Effects,
        earlier: &mut Vec<Step>,
    ) -> Option<Source> {
        let position = earlier
            .iter()
            .rposition(|step| step.result == list)
            .filter(|_| self.uses[list.0] == 1)?;
        match &earlier[position].operation {
            Operation::Chain(_) => {}
            Operation::Generate(source) => {
                let [moved, passed] = [&source.steps, &earlier[position + 1..]]
                    .map(|steps| Effects::of(steps, self.program, self.summaries));
                let repeated = yields(source, list).saturating_sub(1) * written_size(&body.steps);
                if repeated > MAX_REPEATED
                    || moved.must_precede(&passed)
                    || moved.must_precede(effects)
                {
                    return None;
                }
            }
            _ => return None,
        }
        match earlier.remove(position).operation {
            Operation::Chain(items) => Some(Source::Items(items)),
            Operation::Generate(source) => Some(Source::Generated(list, source)),
            _ => None,
        }
    }
}
