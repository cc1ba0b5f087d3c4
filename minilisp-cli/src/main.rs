//! The `minilisp` command.

mod arguments;
mod checking;
mod console;
mod failure;
mod formatting;
mod input;
mod marking;
mod reference;
mod repl;
mod report;
mod trace;

use arguments::{Arguments, Command, Settings};
use clap::CommandFactory;
use console::{front, print, read_file, read_program};
use failure::{Failure, Status};
use input::Input;

use minilisp_core::{Options, Pragma, Program, Term, cli_support};
use minilisp_editor::interface::STACK_SIZE;
use minilisp_editor::project::{Project, resolved};
use minilisp_syntax::diagnostic::{Diagnostic, Refusal};
use minilisp_syntax::front::{Checked, Front, warnings};
use minilisp_syntax::source::Source;
use minilisp_viewer::rows::SHOWN_STEPS;
use std::io::{BufReader, Write};
use std::path::Path;
use std::process::ExitCode;

fn main() -> ExitCode {
    let Arguments { command, settings } = match Arguments::read(std::env::args_os().collect()) {
        Ok(arguments) => arguments,
        Err(error) if error.use_stderr() && std::env::args_os().any(|word| word == "--json") => {
            let text = error.to_string();
            let lines = text
                .trim_start_matches("error: ")
                .lines()
                .take_while(|line| !line.starts_with("Usage:"));
            let words: Vec<_> = lines.flat_map(str::split_whitespace).collect();
            report::report(&Failure::Usage(words.join(" ")), true);
            return ExitCode::from(Status::BadUsage as u8);
        }
        Err(error) => error.exit(),
    };
    let outcome =
        command.map_or_else(|| repl::run(&settings), |command| perform(command, &settings));
    ExitCode::from(outcome.unwrap_or_else(|failure| conclude(&failure, &settings)) as u8)
}

fn conclude(failure: &Failure, settings: &Settings) -> Status {
    report::report(failure, settings.json);
    failure.status()
}

fn perform(command: Command, settings: &Settings) -> Result<Status, Failure> {
    match command {
        Command::Check { files, interface } => {
            return with_project(interface.as_deref(), settings, |project| {
                let failures =
                    files.iter().filter_map(|file| checking::check(file, &project, settings).err());
                // A file that could not be read matters more than one that was refused.
                Ok(failures
                    .map(|failure| conclude(&failure, settings))
                    .min()
                    .unwrap_or(Status::Success))
            });
        }
        Command::Fmt { paths, check } => {
            let mode = if check { formatting::Mode::Check } else { formatting::Mode::Replace };
            return Ok(formatting::run(&paths, mode, settings));
        }
        Command::Lsp { interface, stdio: _ } => {
            return with_project(interface.as_deref(), settings, |project| {
                let was_shut_down = minilisp_lsp::serve(
                    project,
                    BufReader::new(std::io::stdin()),
                    std::io::stdout(),
                )?;
                Ok(if was_shut_down { Status::Success } else { Status::Failed })
            });
        }
        Command::Run { file } => run(read_file(&file)?, settings)?,
        Command::Eval { program } => run(console::read_argument(&program), settings)?,
        Command::Test(marking) => return marking::run(&marking, settings),
        Command::Doc { name } => reference::show(name.as_deref(), settings)?,
        Command::Trace { program, layout } => {
            let source = read_program(&program)?;
            let program = accept(source.clone(), settings)?;
            let options = console::options(settings, &Input::standard());
            trace::show(&layout, &source, settings, options, |options| {
                Ok(program.trace_with(options))
            })?;
        }
        Command::Core(program) => {
            let checked = as_program(read_program(&program)?, front(settings), settings)?;
            print(settings, "core", &minilisp_syntax::print::core::program(&checked.core))?;
        }
        Command::Type(program) => {
            let mut front = front(settings);
            front.assume(Pragma::Typed);
            let checked = as_program(read_program(&program)?, front, settings)?;
            print(settings, "type", &checked.inferred_type.unwrap_or_default())?;
        }
        Command::Normalize { program, eta, steps } => {
            let warn = |warnings: &_, sources: &_| report::warn(warnings, sources, settings.json);
            normalize(&cli_support::term(read_program(&program)?, warn)?, eta, steps, settings)?
        }
        Command::Completions { shell } => {
            // The generator panics if it cannot write.
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Arguments::command(), "minilisp", &mut script);
            std::io::stdout().write_all(&script)?;
        }
    }
    Ok(Status::Success)
}

fn warned(checked: Checked, settings: &Settings) -> Checked {
    report::warn(&warnings(&checked, |_| None), &checked.core.sources, settings.json);
    checked
}

/// Works on a thread with the stack that the types of an interface may need.
fn with_project(
    interface: Option<&Path>,
    settings: &Settings,
    work: impl FnOnce(Project) -> Result<Status, Failure> + Send,
) -> Result<Status, Failure> {
    interface.map(read_file).transpose()?;
    let project = || Project {
        pragmas: settings.pragmas(),
        interface: interface.map(resolved),
        ..Project::default()
    };
    std::thread::scope(|scope| {
        let thread = std::thread::Builder::new()
            .stack_size(STACK_SIZE)
            .spawn_scoped(scope, || work(project()))?;
        thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    })
}

/// Checks a whole program. A file of tests gets one mistake, which says how to run it.
fn as_program(source: Source, checker: Front, settings: &Settings) -> Result<Checked, Refusal> {
    checker.text(source.clone()).map_err(|refusal| {
        match front(settings).sign_of_tests(source.clone()) {
            Some(place) => {
                let mistake = Diagnostic::new(place, "these are tests, not a program");
                Refusal::of(
                    mistake.help("run a file of them with `minilisp test FILE`"),
                    vec![source],
                )
            }
            None => refusal,
        }
    })
}

fn accept(source: Source, settings: &Settings) -> Result<Program, Failure> {
    Ok(cli_support::program(warned(as_program(source, front(settings), settings)?, settings)))
}

fn run(source: Source, settings: &Settings) -> Result<(), Failure> {
    let program = accept(source, settings)?;
    let options = console::options(settings, &Input::standard());
    let value = program.eval_with(options.clone())?;
    Ok(print(settings, "value", &cli_support::print(&value, options)?)?)
}

fn normalize(term: &Term, eta: bool, steps: bool, settings: &Settings) -> Result<(), Failure> {
    let show = |term: &Term| print(settings, "term", &term.to_string());
    if !steps {
        let normal = term.normalize_with(settings.limits())?;
        return Ok(show(&if eta { normal.eta_reduce() } else { normal })?);
    }
    show(term)?;
    let mut last = term.clone();
    for next in term.reductions_with(settings.limits_over(Options::new().max_steps(SHOWN_STEPS))) {
        last = next?;
        show(&last)?;
    }
    Ok(eta
        .then(|| last.eta_reduce())
        .filter(|reduced| *reduced != last)
        .iter()
        .try_for_each(show)?)
}
