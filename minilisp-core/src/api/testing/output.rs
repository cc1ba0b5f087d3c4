//! `test-output`: compares the lines that an expression prints.

use super::paths::Branch;
use super::{Block, Case, Verdict, Wanted};
use crate::api::{Error, Value, evaluate};
use minilisp_syntax::language::rule::Rule;
use std::cell::RefCell;
use std::rc::Rc;

/// How much more than the expected output is kept, to show it. A loop may print without end.
const SPARE_BYTES: usize = 1 << 16;

/// What one run has printed.
#[derive(Default)]
struct Transcript {
    outputs: usize,
    /// So many outputs come from the definitions, and are not the expression's.
    skipped: usize,
    bytes_left: usize,
    lines: Vec<String>,
    is_cut: bool,
}

impl Transcript {
    fn add(&mut self, text: &str) {
        self.outputs += 1;
        if self.outputs <= self.skipped {
            return;
        }
        for line in text.split('\n') {
            match self.bytes_left.checked_sub(line.len() + 1) {
                _ if self.is_cut => return,
                Some(left) => {
                    self.bytes_left = left;
                    self.lines.push(line.to_owned());
                }
                None => {
                    self.is_cut = true;
                    self.lines.push(line.chars().take(self.bytes_left).chain(['…']).collect());
                }
            }
        }
    }

    /// Adds what a branch of the test prints.
    fn record(self, block: &Block<'_>, case: &Case, branch: Branch) -> Result<Self, Error> {
        let shared = Rc::new(RefCell::new(self));
        let receiver = shared.clone();
        let options = case.options.clone().output(move |text| receiver.borrow_mut().add(text));
        let program = block.paths.program(case.fork, branch);
        options.govern(|| evaluate::program(&program, block.imports))?;
        Ok(shared.take())
    }
}

/// An item with a line end in it is several lines, as it is when it is printed.
pub fn expected_lines(block: &Block<'_>, case: &Case) -> Result<Vec<String>, Error> {
    let value = block.run(case.fork, Branch::Expected, &case.options)?;
    let Ok(items) = value.to::<Vec<String>>() else {
        let problem =
            format!("`test-output` needs a list of strings, one for each line, and has {value:?}");
        return Err(Error::of_rule(Rule::LibErr, problem));
    };
    Ok(items.iter().flat_map(|item| item.split('\n')).map(str::to_owned).collect())
}

pub fn judge(block: &Block<'_>, case: &Case) -> Verdict {
    let skipped = match Transcript::default().record(block, case, Branch::Definitions) {
        Ok(definitions) => definitions.outputs,
        Err(error) => return Verdict::Unreached(error),
    };
    let wanted = expected_lines(block, case);
    let wanted_bytes: usize = wanted.iter().flatten().map(|line| line.len() + 1).sum();
    let empty =
        Transcript { skipped, bytes_left: wanted_bytes + SPARE_BYTES, ..Transcript::default() };
    let actual = empty.record(block, case, Branch::Actual).map(|printed| Value::new(printed.lines));
    let wanted = Wanted::Outcome(wanted.map(Value::new));
    case.mismatch(wanted, actual).map_or(Verdict::Passed, Verdict::Failed)
}
