//! Runs the two sides of a random test on many inputs, and shrinks one on which they disagree.

use super::generators::{Generator, Random, Sample};
use super::paths::Branch;
use super::{Block, Case, Mismatch, Wanted, shrinking};
use crate::api::{Error, Value, evaluate};
use crate::code::unit::Unit;
use crate::error::ErrorKind;
use crate::heap::functions::NoContext;
use minilisp_syntax::language::rule::Rule;
use std::collections::HashSet;
use std::sync::Arc;

const DEFAULT_CASES: u64 = 100;

/// Shrinking stops after so many tries, or so many runs that have used up a limit.
const MAX_TRIES: usize = 2000;
const MAX_SLOW_TRIES: usize = 12;

pub struct RandomTest<'a> {
    block: &'a Block<'a>,
    case: &'a Case,
    names: Vec<String>,
    /// A tuple with a part for each name.
    generator: Generator,
    actual: Arc<Unit>,
    expected: Arc<Unit>,
}

impl<'a> RandomTest<'a> {
    pub fn new(block: &'a Block<'a>, case: &'a Case) -> Result<Self, Error> {
        let written = block.run(case.fork, Branch::Generators, &case.options)?;
        let (mut names, mut generators) = (Vec::new(), Vec::new());
        for input in written.parts().unwrap_or_default() {
            let (name, data): (String, Value) = input.to()?;
            let unfit = |problem| {
                Error::of_rule(Rule::LibErr, format!("the generator of `{name}`: {problem}"))
            };
            generators.push(Generator::of(&data).map_err(unfit)?);
            names.push(name);
        }
        let [actual, expected] =
            [Branch::Actual, Branch::Expected].map(|branch| block.paths.program(case.fork, branch));
        Ok(Self { block, case, names, generator: Generator::Tuples(generators), actual, expected })
    }

    fn samples(&self) -> impl Iterator<Item = Sample> {
        let mut random = Random::default();
        (0..self.case.cases.unwrap_or(DEFAULT_CASES)).map(move |_| self.generator.draw(&mut random))
    }

    fn inputs(&self, sample: &Sample) -> Vec<Value> {
        self.generator.value(sample).parts().unwrap_or_default()
    }

    /// Each run evaluates the definitions afresh. Hundreds of them would drown what they print.
    fn run(&self, side: &Arc<Unit>, inputs: &[Value]) -> Result<Value, Error> {
        self.case.options.clone().output(|_| {}).govern(|| {
            let function = evaluate::program(side, self.block.imports)?;
            evaluate::force_deeply(
                evaluate::apply(&function, inputs, &mut NoContext)?,
                &mut NoContext,
            )
        })
    }

    fn mismatch(&self, sample: &Sample) -> Option<Mismatch> {
        let inputs = self.inputs(sample);
        let (actual, wanted) = (self.run(&self.actual, &inputs), self.run(&self.expected, &inputs));
        let mismatch = self.case.mismatch(Wanted::Outcome(wanted), actual)?;
        Some(Mismatch { inputs: self.names.iter().cloned().zip(inputs).collect(), ..mismatch })
    }

    /// The first input for which there is no expected value.
    pub fn blunder(&self) -> Option<(Vec<(String, Value)>, Error)> {
        self.samples().find_map(|sample| {
            let inputs = self.inputs(&sample);
            let error = self.run(&self.expected, &inputs).err()?;
            Some((self.names.iter().cloned().zip(inputs).collect(), error))
        })
    }

    pub fn simplest_mismatch(&self) -> Option<Mismatch> {
        let (mut mismatch, mut sample) =
            self.samples().find_map(|sample| Some((self.mismatch(&sample)?, sample)))?;
        let mut tried = HashSet::from([shrinking::fingerprint(&sample)]);
        let mut slow_tries = 0;
        loop {
            let mut simpler = None;
            for candidate in shrinking::candidates(&self.generator, &sample) {
                if tried.len() > MAX_TRIES || slow_tries == MAX_SLOW_TRIES {
                    return Some(mismatch);
                }
                if !tried.insert(shrinking::fingerprint(&candidate)) {
                    continue;
                }
                let Some(found) = self.mismatch(&candidate) else { continue };
                slow_tries +=
                    usize::from(found.errors().any(|error| error.kind() == ErrorKind::Limit));
                // An input that the expected value cannot take says nothing about the other side.
                if found.has_expected_value() || !mismatch.has_expected_value() {
                    simpler = Some((found, candidate));
                    break;
                }
            }
            let Some(simpler) = simpler else { return Some(mismatch) };
            (mismatch, sample) = simpler;
        }
    }
}
