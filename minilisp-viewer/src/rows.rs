//! The steps of a run that are to be shown, and how it ends.

use minilisp_core::cli_support::{self, Configuration, Notation, Report, View};
use minilisp_core::{Error, Options, Step, Trace};
use minilisp_syntax::language::rule::is_error;
use std::cell::Cell;
use std::ops::RangeInclusive;
use std::rc::Rc;

/// The steps that are shown of a run, unless more are asked for.
pub const SHOWN_STEPS: u64 = 10_000;

pub struct Selection {
    /// Counted from 1.
    pub steps: RangeInclusive<u64>,
    /// A run that goes on past this step is left unfinished. A limit on steps would not do, since
    /// that also counts the work inside a step, and ends the run in an error.
    pub last_taken: u64,
    pub skips_prelude: bool,
    pub view: View,
}

/// A step, ready to be written.
pub struct Row {
    pub number: u64,
    pub step: Step,
    pub configuration: Configuration,
    /// What the step emitted, if it was Output.
    pub output: Option<String>,
    notation: Notation,
}

impl Row {
    /// The control before the redex, the redex, and the rest.
    pub fn control(&self) -> [&str; 3] {
        let Configuration { control, redex, .. } = &self.configuration;
        [&control[..redex.start], &control[redex.clone()], &control[redex.end..]]
    }

    /// As [`Self::control`], for the whole configuration.
    pub fn whole(&self) -> [String; 3] {
        let ([before, redex, after], [open, close]) =
            (self.control(), self.configuration.around_control());
        [open + before, redex.to_owned(), after.to_owned() + &close]
    }

    /// The contextual rules. Those far outside are left out, unless the row is in full.
    pub fn context(&self) -> String {
        let shown = if self.notation == Notation::Full { usize::MAX - 1 } else { 6 };
        let mut rules: Vec<_> = cli_support::innermost_context(&self.step, shown + 1)
            .iter()
            .map(ToString::to_string)
            .collect();
        if rules.len() > shown {
            "…".clone_into(&mut rules[0]);
        }
        rules.join(" › ")
    }
}

pub enum Ending {
    Value(String),
    /// The rule and the message.
    Error(String),
    /// The run goes on far beyond the steps that were asked for.
    Unfinished,
}

impl Ending {
    pub fn of(outcome: &Result<String, Error>) -> Self {
        match outcome.as_ref().map_err(cli_support::report) {
            Ok(value) => Self::Value(value.clone()),
            Err(Report::Run { rule, message, .. }) => Self::Error(format!("{rule}: {message}")),
            Err(Report::Refused(_)) => Self::Error("refused".to_owned()),
        }
    }
}

pub struct Rows {
    trace: Trace,
    selection: Selection,
    options: Options,
    emitted: Rc<Cell<Option<String>>>,
    /// The steps so far, shown or not.
    taken: u64,
}

impl Rows {
    pub fn new(
        selection: Selection,
        options: Options,
        start: impl FnOnce(Options) -> Result<Trace, Error>,
    ) -> Result<Self, Error> {
        let emitted = Rc::new(Cell::new(None));
        let emit = emitted.clone();
        let trace = start(options.clone().output(move |text| emit.set(Some(text.to_owned()))))?;
        Ok(Self { trace, selection, options, emitted, taken: 0 })
    }

    /// The printed value, once there are no more rows. `None` if the run is left unfinished.
    pub fn finish(self) -> Option<Result<String, Error>> {
        if self.taken > self.selection.last_taken {
            return None;
        }
        // The steps of the run have had their limit, and printing is not among them.
        let options = self.options.max_steps(u64::MAX);
        Some(self.trace.finish().and_then(|value| cli_support::print(&value, options)))
    }
}

impl Iterator for Rows {
    type Item = Row;

    fn next(&mut self) -> Option<Row> {
        let Selection { steps, last_taken, skips_prelude, view } = &self.selection;
        while self.taken <= *last_taken
            && let Some(step) = self.trace.next()
        {
            self.taken += 1;
            let output = self.emitted.take();
            let is_skipped =
                || *skips_prelude && !is_error(step.rule()) && cli_support::is_in_prelude(&step);
            if steps.contains(&self.taken) && !is_skipped() {
                let configuration = cli_support::configuration(&step, *view);
                return Some(Row {
                    number: self.taken,
                    step,
                    configuration,
                    output,
                    notation: view.notation,
                });
            }
        }
        None
    }
}
