//! A run on the machine, written step by step as it happens.

mod html;
mod json;
mod latex;
mod text;

use crate::arguments::{Format, Settings};
use crate::failure::Failure;
use minilisp_core::cli_support::{self, Configuration, Report};
use minilisp_core::{Error, Options, Step, Trace};
use minilisp_syntax::source::Source;
use std::cell::Cell;
use std::io::{self, Write};
use std::rc::Rc;

/// A step, ready to be written.
struct Row {
    number: u64,
    step: Step,
    configuration: Configuration,
    /// What the step emitted, if it was Output.
    output: Option<String>,
}

impl Row {
    /// The control before the redex, the redex, and the rest.
    fn control(&self) -> [&str; 3] {
        let Configuration { control, redex, .. } = &self.configuration;
        [&control[..redex.start], &control[redex.clone()], &control[redex.end..]]
    }

    /// The environment, and the store if there is one.
    fn bindings(&self) -> String {
        let store = self.configuration.store_text().map(|store| format!(", {store}"));
        self.configuration.environment_text() + &store.unwrap_or_default()
    }

    /// The contextual rules, with those far outside left out.
    fn context(&self) -> String {
        const SHOWN: usize = 6;
        let mut rules: Vec<_> = cli_support::innermost_context(&self.step, SHOWN + 1)
            .iter()
            .map(ToString::to_string)
            .collect();
        if rules.len() > SHOWN {
            "…".clone_into(&mut rules[0]);
        }
        rules.join(" › ")
    }
}

enum Ending {
    Value(String),
    /// The rule and the message.
    Error(String),
}

trait Style {
    fn begin(&self, _: &Source, _: &mut dyn Write) -> io::Result<()> {
        Ok(())
    }

    fn step(&self, row: &Row, out: &mut dyn Write) -> io::Result<()>;
    fn end(&self, ending: &Ending, out: &mut dyn Write) -> io::Result<()>;
}

pub fn show(
    format: Format,
    source: &Source,
    settings: &Settings,
    options: Options,
    start: impl FnOnce(Options) -> Result<Trace, Error>,
) -> Result<(), Failure> {
    let style: &dyn Style = match format {
        Format::Text if !settings.json => &text::Text,
        Format::Text | Format::Json => &json::Json,
        Format::Latex => &latex::Latex,
        Format::Html => &html::Html,
    };
    let emitted = Rc::new(Cell::new(None));
    let emit = emitted.clone();
    let mut trace = start(
        options
            .clone()
            .max_steps(settings.shown_steps())
            .output(move |text| emit.set(Some(text.to_owned()))),
    )?;

    let mut out = io::BufWriter::new(io::stdout().lock());
    style.begin(source, &mut out)?;
    for (number, step) in (1..).zip(&mut trace) {
        style.step(
            &Row {
                number,
                configuration: cli_support::configuration(&step),
                step,
                output: emitted.take(),
            },
            &mut out,
        )?;
        out.flush()?;
    }
    let outcome = trace.finish().and_then(|value| cli_support::print(&value, options));
    let ending = match outcome.as_ref().map_err(cli_support::report) {
        Ok(value) => Ending::Value(value.clone()),
        Err(Report::Run { rule, message, .. }) => Ending::Error(format!("{rule}: {message}")),
        Err(Report::Refused(_)) => Ending::Error("refused".to_owned()),
    };
    style.end(&ending, &mut out)?;
    out.flush()?;
    Ok(outcome.map(drop)?)
}
