//! Runs the tests of a `minilisp_tests!` block, and reports a failure.

use super::{Splice, Tables};
use crate::api::testing::{Block, DEFAULT_MAX_STEPS, Expected, Verdict, describe};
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
        let block = Block { core, forks, imports, missing: &[] };
        let options = Options::new().max_steps(test.max_steps.unwrap_or(DEFAULT_MAX_STEPS));
        let Verdict::Failed { expected, actual } = block.judge(test.fork, test.expected, &options)
        else {
            return Ok(());
        };
        let mut report =
            format!("{heading}\nexpected: {expected}\n  actual: {}", describe(&actual));
        if actual.is_err_and(|error| error.rule() == Some(Rule::Limit)) {
            report += "\nhelp: `#[max_steps(N)]` before a test sets its limit on steps";
        }
        Err(format!("{report}\n{}", block.last_steps(test.fork, &options)))
    }
}
