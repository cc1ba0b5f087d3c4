//! A file of tests, and how one submission does in them.

mod reasons;
mod secrets;
mod slips;

pub use reasons::Reason;

use minilisp_core::cli_support::Audience;
use minilisp_core::cli_support::testing::{Block, Blunder, Case, Expected, Verdict};
use minilisp_core::{Options, Rule};
use minilisp_syntax::diagnostic::{Diagnostic, Refusal, excerpt};
use minilisp_syntax::front::suite::{Attributes, Test, TestFile};
use minilisp_syntax::front::{Front, Submission};
use minilisp_syntax::source::{Source, Span};
use secrets::Secrets;
use slips::{FailingDefinition, Slips};

/// The fork that comes right after a submission's definitions.
const AFTER_SUBMISSION: usize = 0;

/// What tests are read and run with.
#[derive(Clone, Copy)]
pub struct Bench<'a> {
    pub new_front: &'a (dyn Fn() -> Front + Sync),
    /// For each test. Its steps are `max_steps`, unless it asks for others.
    pub limits: &'a (dyn Fn() -> Options + Sync),
    pub max_steps: u64,
    pub audience: Audience,
}

pub struct Suite<'a> {
    source: Source,
    /// As it is with a submission that defines nothing.
    pub alone: TestFile,
    bench: Bench<'a>,
}

/// A test that is to be run.
pub struct Planned<'a> {
    pub test: &'a Test,
    pub attributes: Attributes,
    fork: usize,
}

/// Whether a failure comes with the last steps of its run, which take a replay.
#[derive(Clone, Copy, PartialEq)]
pub enum Replay {
    Wanted,
    Skipped,
}

/// How one submission did.
pub struct Marked {
    pub outcome: Outcome,
    /// What else its author and the teacher should know of it, a line each.
    pub notes: Vec<String>,
}

pub enum Outcome {
    /// None of the student's files can be taken for the submission, so a person has to look at them.
    NoProgram(Reason),
    /// No test could be run.
    Unloaded(Reason),
    /// For each planned test, why it failed.
    Judged(Vec<Option<Reason>>),
}

struct Loaded {
    /// The tests with what is left of the submission, if some of its definitions fail.
    pruned: Option<TestFile>,
    failures: Vec<FailingDefinition>,
}

impl Outcome {
    pub fn failure(&self, test: usize) -> Option<&Reason> {
        match self {
            Self::NoProgram(reason) | Self::Unloaded(reason) => Some(reason),
            Self::Judged(failures) => failures[test].as_ref(),
        }
    }

    /// Why no test was run.
    pub fn obstacle(&self) -> Option<&Reason> {
        match self {
            Self::NoProgram(reason) | Self::Unloaded(reason) => Some(reason),
            Self::Judged(_) => None,
        }
    }
}

impl Planned<'_> {
    pub fn points(&self) -> f64 {
        self.attributes.points.unwrap_or(1.0)
    }
}

fn planned(file: &TestFile) -> impl Iterator<Item = Planned<'_>> {
    let numbered = file.tests.iter().zip(usize::from(file.takes_submission)..);
    let all =
        numbered.map(|((test, attributes), fork)| Planned { test, attributes: *attributes, fork });
    all.filter(|planned| !planned.attributes.is_ignored)
}

fn block(file: &TestFile) -> Block<'_> {
    Block::new(&file.checked.core, &file.checked.forks, &[], &file.checked.missing)
}

impl<'a> Suite<'a> {
    pub fn read(source: Source, bench: Bench<'a>) -> Result<Self, Refusal> {
        Ok(Self { alone: bench.join(&source, Submission::Empty, Vec::new())?, source, bench })
    }

    pub fn planned(&self) -> Vec<Planned<'_>> {
        planned(&self.alone).collect()
    }

    /// The first failure that every submission would meet, whatever it defined.
    pub fn blunder(&self) -> Option<Refusal> {
        if !self.alone.takes_submission {
            return None;
        }
        let block = block(&self.alone);
        let core = &self.alone.checked.core;
        let mistake = planned(&self.alone).find_map(|planned| {
            let name = excerpt(&planned.test.name);
            let (place, subject, error) = match block.blunder(&self.case(&planned))? {
                Blunder::InDefinitions(error) => {
                    (planned.test.place, format!("a definition before `{name}`"), error)
                }
                Blunder::InGenerators(node, error) => {
                    (core.span(node), format!("making the inputs of `{name}`"), error)
                }
                Blunder::InExpectedValue(node, inputs, error) => (
                    core.span(node),
                    format!("{}the expected value of `{name}`", reasons::with_inputs(&inputs)),
                    error,
                ),
            };
            Some(Diagnostic::new(place, format!("{subject} ends in {}", reasons::summary(&error))))
        })?;
        let help = "no submission could pass this test, so none is marked";
        Some(Refusal::of(mistake.help(help), core.sources.clone()))
    }

    fn options(&self, max_steps: Option<u64>) -> Options {
        // What a submission prints must not get among the marks.
        (self.bench.limits)().max_steps(max_steps.unwrap_or(self.bench.max_steps)).output(|_| {})
    }

    fn case(&self, &Planned { test, attributes, fork }: &Planned<'_>) -> Case {
        let Attributes { max_steps, cases, within, .. } = attributes;
        Case { fork, expected: test.expected, options: self.options(max_steps), cases, within }
    }

    /// For tests that take no submission. `announce` gets the name of each as it starts.
    pub fn run_alone(&self, replay: Replay, announce: &dyn Fn(&str)) -> Outcome {
        let slips = self.slips(&self.alone, &[]);
        self.run(&self.alone, &self.alone, &slips, replay, announce)
    }

    /// It may have to read the submission several times.
    pub fn mark(
        &self,
        submission: &dyn Fn() -> Submission,
        replay: Replay,
        announce: &dyn Fn(&str),
    ) -> Marked {
        let join = |left_out| {
            let file = self.bench.join(&self.source, submission(), left_out);
            file.map_err(|refusal| self.secrets().refusal(refusal, Reason::of_refusal))
        };
        let marked = join(Vec::new()).and_then(|whole| {
            let Loaded { pruned, failures } = self.load(&whole, &join)?;
            let slips = self.slips(&whole, &failures);
            let outcome =
                self.run(&whole, pruned.as_ref().unwrap_or(&whole), &slips, replay, announce);
            let note =
                |pragma| format!("the submission has `{pragma}`, so its tests run under that too");
            let notes = whole.adopted_pragmas.iter().map(note).chain(slips.unmentioned()).collect();
            Ok(Marked { outcome, notes })
        });
        marked.unwrap_or_else(|reason| Marked {
            outcome: Outcome::Unloaded(reason),
            notes: Vec::new(),
        })
    }

    /// Finds the submission's definitions whose values fail. `join` reads it again without some.
    fn load(
        &self,
        whole: &TestFile,
        join: &dyn Fn(Vec<Span>) -> Result<TestFile, Reason>,
    ) -> Result<Loaded, Reason> {
        let mut loaded = Loaded { pruned: None, failures: Vec::new() };
        let evaluated = planned(whole).filter(|planned| planned.test.expected != Expected::Term);
        let steps =
            evaluated.map(|planned| planned.attributes.max_steps.unwrap_or(self.bench.max_steps));
        let Some(most_steps) = steps.max() else { return Ok(loaded) };
        let options = self.options(Some(most_steps));
        loop {
            let file = loaded.pruned.as_ref().unwrap_or(whole);
            let block = block(file);
            let Err(error) = block.reach(AFTER_SUBMISSION, &options) else { return Ok(loaded) };
            let values = &file.checked.submitted_values;
            let sound = values.partition_point(|value| block.can_reach(value.rest, &options));
            let slips = self.slips(whole, &loaded.failures);
            let Some(value) = values.get(sound).filter(|_| may_load_again(&loaded.failures, file))
            else {
                return Err(slips.explain(&error).after("the submission fails while it loads"));
            };
            loaded.failures.push(slips.failing_definition(value.definition, &error));
            loaded.pruned =
                Some(join(loaded.failures.iter().map(|failure| failure.place).collect())?);
        }
    }

    fn slips<'s>(&'s self, file: &'s TestFile, failures: &'s [FailingDefinition]) -> Slips<'s> {
        Slips::new(file, failures, self.secrets(), self.bench.audience)
    }

    fn secrets(&self) -> Secrets<'_> {
        Secrets(&self.alone)
    }

    /// `pruned` is `whole` without the definitions whose values fail. Those may still be good terms.
    fn run(
        &self,
        whole: &TestFile,
        pruned: &TestFile,
        slips: &Slips<'_>,
        replay: Replay,
        announce: &dyn Fn(&str),
    ) -> Outcome {
        let for_terms = block(whole);
        let for_values = block(pruned);
        let failures = planned(whole).map(|planned| {
            announce(&planned.test.name);
            let block =
                if planned.test.expected == Expected::Term { &for_terms } else { &for_values };
            let reason = self.failure(block, &self.case(&planned), slips, replay)?;
            Some(if planned.attributes.is_hidden {
                Reason { for_student: "this test is hidden".to_owned(), ..reason }
            } else {
                reason
            })
        });
        Outcome::Judged(failures.collect())
    }

    fn failure(
        &self,
        block: &Block<'_>,
        case: &Case,
        slips: &Slips<'_>,
        replay: Replay,
    ) -> Option<Reason> {
        Some(match block.judge(case) {
            Verdict::Passed => return None,
            Verdict::Lacks(name) => Reason::plain(&format!("`{}` is not defined", excerpt(&name))),
            Verdict::Unreached(error) => {
                // The definition may be there for a hidden test, and its values in the message.
                let brief = error
                    .rule()
                    .filter(|_| self.secrets().has_hidden_tests())
                    .map(|rule| rule.to_string());
                slips.explain(&error).or_tell(brief).after("a definition before the test fails")
            }
            Verdict::NoInputs(error) => slips.explain(&error).after("the inputs cannot be made"),
            Verdict::FailedTerm(failure) => slips.explain_terms(&failure),
            Verdict::Failed(mismatch) => {
                if let Some(slip) = mismatch.errors().find_map(|error| slips.behind(error)) {
                    return Some(slip);
                }
                let last_steps =
                    (replay == Replay::Wanted).then(|| block.last_steps(case)).flatten();
                let brief = mismatch.errors().find_map(|error| self.secrets().instead_of(error));
                Reason::of_mismatch(&mismatch, last_steps, self.bench.audience)
                    .or_tell(brief.map(|brief| reasons::with_inputs(&mismatch.inputs) + &brief))
            }
        })
    }
}

/// Each failing definition costs another load, so one student could hold up the class.
fn may_load_again(failures: &[FailingDefinition], file: &TestFile) -> bool {
    const MOST_FAILURES: usize = 100;
    const MOST_LIMITS: usize = 5;
    const MOST_NODES: usize = 2_000_000;
    let limits = failures.iter().filter(|failure| failure.rule == Some(Rule::Limit));
    failures.len() < MOST_FAILURES
        && limits.count() < MOST_LIMITS
        && failures.len() * file.checked.core.nodes.len() < MOST_NODES
}

impl Bench<'_> {
    fn join(
        &self,
        tests: &Source,
        submission: Submission,
        failing_definitions: Vec<Span>,
    ) -> Result<TestFile, Refusal> {
        let mut front = (self.new_front)();
        front.submission = submission;
        front.failing_definitions = failing_definitions;
        front.test_file(tests.clone())
    }
}
