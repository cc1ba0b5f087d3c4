//! A run on the machine, written step by step as it happens.

mod html;
mod json;
mod latex;
mod text;

use crate::arguments::{Format, Layout, Settings};
use crate::failure::Failure;
use minilisp_core::cli_support::{Notation, View};
use minilisp_core::{Error, Options, Trace};
use minilisp_syntax::source::Source;
use minilisp_viewer::rows::{Ending, Row, Rows, SHOWN_STEPS, Selection};
use std::io::{self, Write};

trait Style {
    fn begin(&mut self, _: &Source, _: &mut dyn Write) -> io::Result<()> {
        Ok(())
    }

    fn step(&mut self, row: &Row, out: &mut dyn Write) -> io::Result<()>;

    fn end(&mut self, ending: &Ending, out: &mut dyn Write) -> io::Result<()>;
}

fn selection(layout: &Layout, format: Format, last_taken: u64) -> Result<Selection, Failure> {
    let (from, to) = (layout.from.unwrap_or(1), layout.to.unwrap_or(u64::MAX));
    if layout.from.is_some() && from > to {
        return Err(Failure::Usage(format!("`--from {from}` is after `--to {to}`")));
    }
    let notation = match format {
        _ if layout.full => Notation::Full,
        Format::Json => Notation::Core,
        Format::Text | Format::Latex | Format::Html => Notation::AsWritten,
    };
    let view = View { notation, shows_environments: !layout.no_environment };
    Ok(Selection { steps: from..=to, last_taken, skips_prelude: layout.skip_prelude, view })
}

pub fn show(
    layout: &Layout,
    source: &Source,
    settings: &Settings,
    options: Options,
    start: impl FnOnce(Options) -> Result<Trace, Error>,
) -> Result<(), Failure> {
    let format =
        if settings.json && layout.format == Format::Text { Format::Json } else { layout.format };
    let mut style: Box<dyn Style> = match format {
        Format::Text => Box::new(text::Text),
        Format::Json => Box::new(json::Json),
        Format::Latex => Box::new(latex::Latex),
        Format::Html => Box::new(html::Html::default()),
    };
    let default_limit = layout.to.or(layout.from).unwrap_or(0).saturating_add(SHOWN_STEPS);
    // Whoever asks for the first steps of a long run has not asked for an error.
    let is_cut = layout.to.is_some() && settings.max_steps.is_none();
    let last_taken = if is_cut { default_limit } else { u64::MAX };
    let options = if is_cut {
        options
    } else {
        options.max_steps(settings.max_steps.unwrap_or(default_limit))
    };
    let mut rows = Rows::new(selection(layout, format, last_taken)?, options, start)?;
    let mut out = io::BufWriter::new(io::stdout().lock());
    style.begin(source, &mut out)?;
    for row in &mut rows {
        style.step(&row, &mut out)?;
        out.flush()?;
    }
    let outcome = rows.finish();
    style.end(&outcome.as_ref().map_or(Ending::Unfinished, Ending::of), &mut out)?;
    out.flush()?;
    Ok(outcome.transpose().map(drop)?)
}
