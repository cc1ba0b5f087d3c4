//! Runs the tests of a `minilisp_tests!` block, and reports a failure.

use super::{Splice, Tables};
use crate::api::testing::{Audience, Block, Case, DEFAULT_MAX_STEPS, Expected, Verdict};
use crate::{Location, Options, Rule};
use minilisp_syntax::ast::NodeId;

pub struct Suite {
    pub tables: Tables,
    pub forks: &'static [u32],
}

pub struct Test {
    pub name: &'static str,
    pub fork: usize,
    pub expected: Expected,
    pub max_steps: Option<u64>,
    pub cases: Option<u64>,
    pub within: Option<f64>,
}

impl Suite {
    /// `splices` are those that this test can reach, each with its number.
    ///
    /// # Panics
    /// With a report, if the test fails.
    #[track_caller]
    pub fn run<const N: usize>(&self, test: &Test, splices: [(usize, Splice); N]) {
        if let Err(report) = self.judge(test, &splices) {
            panic!("{report}");
        }
    }

    fn judge(&self, test: &Test, splices: &[(usize, Splice)]) -> Result<(), String> {
        let (core, forks) =
            (&self.tables.core(), &self.forks.iter().copied().map(NodeId).collect::<Vec<_>>());
        let heading =
            format!("test `{}` failed at {}", test.name, Location::of(core, forks[test.fork]));
        let numbered = splices.iter().map(|(index, splice)| (*index, splice));
        let imports =
            &Splice::imports(core, numbered).map_err(|error| format!("{heading}\n{error}"))?;
        let block = Block::new(core, forks, imports, &[]);
        let options = Options::new().max_steps(test.max_steps.unwrap_or(DEFAULT_MAX_STEPS));
        let case = Case {
            fork: test.fork,
            expected: test.expected,
            options,
            cases: test.cases,
            within: test.within,
        };
        let mismatch = match block.judge(&case) {
            Verdict::Passed => return Ok(()),
            Verdict::Lacks(name) => return Err(format!("{heading}\n`{name}` is not defined")),
            Verdict::Unreached(error) => {
                return Err(format!("{heading}\na definition before it fails: {error}"));
            }
            Verdict::NoInputs(error) => {
                return Err(format!("{heading}\nits inputs cannot be made: {error}"));
            }
            Verdict::FailedTerm(failure) => {
                return Err(format!("{heading}\n{}", failure.describe(Audience::RustProgrammer)));
            }
            Verdict::Failed(mismatch) => mismatch,
        };
        let mut report = format!("{heading}\n{}", mismatch.describe(Audience::RustProgrammer));
        if mismatch.actual.is_err_and(|error| error.rule() == Some(Rule::Limit)) {
            report += "\nhelp: `#[max_steps(N)]` before a test sets its limit on steps";
        }
        report.extend(block.last_steps(&case).map(|steps| format!("\n{steps}")));
        Err(report)
    }
}
