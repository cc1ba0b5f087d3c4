//! What the REPL does with an entry: its commands, and definitions that last.

use super::examples::EXAMPLES;
use crate::arguments::{Layout, Settings};
use crate::failure::{Failure, Status};
use crate::input::Input;
use crate::{console, reference, report, trace};
use minilisp_core::cli_support::Content;
use minilisp_core::{Interpreter, Options, Pragma, Program, cli_support};
use minilisp_syntax::desugar::predefined_names;
use minilisp_syntax::diagnostic::excerpt;
use minilisp_syntax::source::Source;
use rustyline::completion::unescape;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

const NAME: &str = "<repl>";

const HELP: &str = "\
Type an expression to evaluate it, or a definition to keep it. An entry goes on
until its brackets close. Tab completes a name, and Ctrl-C stops a program.

  :help               this text
  :help NAME          explain a built-in name or form
  :examples           some programs to try (also :ejemplos)
  :test               run those programs, and report each
  :load FILE          evaluate a file, and keep its definitions
  :trace EXPRESSION   show each step of the machine
  :core EXPRESSION    show it without its sugar
  :type EXPRESSION    show its inferred type
  :clear              forget the definitions, and clear the screen
  exit or Ctrl-D      leave";

#[derive(Clone, Copy, PartialEq)]
pub enum Mode {
    Terminal,
    Pipe,
}

#[derive(PartialEq)]
pub enum Flow {
    Continue,
    Exit,
}

pub struct Session<'a> {
    settings: &'a Settings,
    mode: Mode,
    interpreter: Interpreter,
    /// Each entry that defined names, with those names, for `:type` to check when it is asked.
    definitions: Vec<(Source, Content, Vec<Arc<str>>)>,
    input: Input,
    stop: Arc<AtomicBool>,
    /// That of the first failure.
    pub status: Status,
    flow: Flow,
}

impl<'a> Session<'a> {
    pub fn new(
        settings: &'a Settings,
        mode: Mode,
        input: Input,
        stop: Arc<AtomicBool>,
    ) -> Result<Self, Failure> {
        let interpreter = Interpreter::with_pragmas(settings.pragmas())?;
        Ok(Self {
            settings,
            mode,
            interpreter,
            definitions: Vec::new(),
            input,
            stop,
            status: Status::Success,
            flow: Flow::Continue,
        })
    }

    /// Whatever can be completed.
    pub fn names(&self) -> Vec<String> {
        let commands = HELP.split([' ', ')']).filter(|word| word.starts_with(':'));
        let fixed = predefined_names().chain(commands).map(str::to_owned);
        fixed.chain(cli_support::defined_names(&self.interpreter).map(str::to_owned)).collect()
    }

    pub fn enter(&mut self, entry: &str) -> Flow {
        self.stop.store(false, Ordering::Relaxed);
        let text = entry.trim();
        if text
            .strip_prefix(':')
            .is_some_and(|name| name.is_empty() || name.starts_with(char::is_lowercase))
        {
            let (command, argument) = text.split_once(char::is_whitespace).unwrap_or((text, ""));
            let outcome = self.command(command, argument.trim());
            self.conclude(outcome);
        } else if let Some((command, argument)) = self.bare_command(text) {
            let outcome = self.command(command, argument);
            self.conclude(outcome);
        } else {
            for source in minilisp_syntax::front::entries(&Source::new(NAME, entry)) {
                if self.flow == Flow::Continue && !self.stop.load(Ordering::Relaxed) {
                    let outcome = self.evaluate(source, Content::Program);
                    self.conclude(outcome);
                }
            }
        }
        std::mem::replace(&mut self.flow, Flow::Continue)
    }

    fn conclude(&mut self, outcome: Result<(), Failure>) {
        let Err(failure) = outcome else { return };
        report::report(&failure, self.settings.json);
        if failure.is_closed_pipe() {
            self.flow = Flow::Exit;
        }
        if self.status == Status::Success {
            self.status = failure.status();
        }
    }

    fn options(&self) -> Options {
        console::options(self.settings, &self.input).stop_flag(self.stop.clone())
    }

    fn is_defined(&self, name: &str) -> bool {
        cli_support::defined_names(&self.interpreter).any(|defined| defined == name)
    }

    /// `help`, `help NAME`, `exit` or `quit`, in parentheses or not, unless the user has defined it.
    fn bare_command<'t>(&self, text: &'t str) -> Option<(&'static str, &'t str)> {
        let is_blank =
            |rest: &str| matches!(rest.trim_start().chars().next(), None | Some(';' | '/'));
        let form = text.trim_start().strip_prefix('(').and_then(|inside| inside.split_once(')'));
        let mut words =
            form.filter(|parts| is_blank(parts.1)).map_or(text, |parts| parts.0).split_whitespace();
        let (word, argument) = (words.next()?, words.next());
        let command = match (word, argument, words.next()) {
            ("help", _, None) => ":help",
            ("exit" | "quit", None, _) => ":exit",
            _ => return None,
        };
        (!self.is_defined(word)).then_some((command, argument.unwrap_or_default()))
    }

    fn load(&mut self, source: Source) -> Result<(), Failure> {
        // An earlier entry may have given `test` a meaning.
        let is_program = self.is_defined("test")
            || console::front(self.settings).sign_of_tests(source.clone()).is_none();
        self.evaluate(source, if is_program { Content::Program } else { Content::Tests })
    }

    fn evaluate(&mut self, source: Source, content: Content) -> Result<(), Failure> {
        if let Some((command, argument)) = self.bare_command(source.code()) {
            return self.command(command, argument);
        }
        let (options, as_json) = (self.options(), self.settings.json);
        let warn = |warnings: &_, sources: &_| report::warn(warnings, sources, as_json);
        let entered = cli_support::enter(
            &mut self.interpreter,
            source.clone(),
            content,
            options.clone(),
            warn,
        )?;
        self.definitions.extend((!entered.defined.is_empty()).then_some((
            source,
            content,
            entered.defined,
        )));
        let Some(value) = entered.value else { return Ok(()) };
        let arrow = if self.mode == Mode::Terminal && !self.settings.json { "=> " } else { "" };
        Ok(console::print(
            self.settings,
            "value",
            &format!("{arrow}{}", cli_support::print(&value, options)?),
        )?)
    }

    fn command(&mut self, command: &str, argument: &str) -> Result<(), Failure> {
        let source = Source::new(NAME, argument);
        match (command, argument) {
            (":help", "") => {
                writeln!(io::stdout(), "{HELP}\n")?;
                reference::list_topics(&mut io::stdout())?;
            }
            (":help", name) if self.is_defined(name) => {
                writeln!(
                    io::stdout(),
                    "`{name}` is your own definition; `:type {name}` gives its type"
                )?;
            }
            (":help", name) => reference::show(Some(name), self.settings)?,
            (":examples" | ":ejemplos", _) => EXAMPLES.iter().try_for_each(|example| {
                writeln!(io::stdout(), "; {}\n{}", example.title, example.program)
            })?,
            (":test", _) => test_examples()?,
            (":clear", _) => self.clear()?,
            (":quit" | ":q" | ":exit", _) => self.flow = Flow::Exit,
            (":load", "") => {
                return Err(Failure::Usage(
                    "`:load` needs a file, as in `:load sort.lisp`".to_owned(),
                ));
            }
            (":trace" | ":core" | ":type", "") => {
                return Err(Failure::Usage(format!(
                    "`{command}` needs an expression, as in `{command} (+ 1 2)`"
                )));
            }
            (":load", path) => self.load(console::read_file(&unquoted(path))?)?,
            (":trace", _) => {
                let options = self.options();
                trace::show(&Layout::default(), &source, self.settings, options, |options| {
                    cli_support::trace(&mut self.interpreter, source.clone(), options)
                })?;
            }
            (":core", _) => {
                let (core, _) = cli_support::inspect(&mut self.interpreter, source)?;
                console::print(
                    self.settings,
                    "core",
                    &minilisp_syntax::print::core::program(&core),
                )?;
            }
            (":type", _) => console::print(self.settings, "type", &self.infer(source)?)?,
            _ => {
                return Err(Failure::Usage(format!(
                    "there is no command `{}`; `:help` lists them",
                    excerpt(command)
                )));
            }
        }
        Ok(())
    }

    fn clear(&mut self) -> Result<(), Failure> {
        self.interpreter = Interpreter::with_pragmas(self.settings.pragmas())?;
        self.definitions.clear();
        if self.mode == Mode::Terminal {
            writeln!(io::stdout(), "\x1b[2J\x1b[HThe definitions are forgotten.")?;
        }
        Ok(())
    }

    /// An untyped session has its definitions checked now, without running them again.
    fn infer(&mut self, source: Source) -> Result<String, Failure> {
        let pragmas = self.settings.pragmas();
        if pragmas.contains(&Pragma::Typed) {
            return Ok(cli_support::inspect(&mut self.interpreter, source)?.1.unwrap_or_default());
        }
        let order = pragmas.into_iter().filter(|&pragma| pragma == Pragma::NormalOrder);
        let mut checker = Interpreter::with_pragmas(order.chain([Pragma::Typed]))?;
        for (definition, content, names) in &self.definitions {
            cli_support::declare(&mut checker, definition.clone(), *content, names);
        }
        let (core, _) = cli_support::inspect(&mut self.interpreter, source.clone())?;
        let mut used = core.names.iter().take(core.imports as usize);
        match (
            cli_support::inspect(&mut checker, source),
            used.find(|name| {
                !cli_support::defined_names(&checker).any(|defined| defined == &***name)
            }),
        ) {
            (Err(_), Some(name)) => Err(Failure::Usage(format!(
                "`{}` has no type: its definition, or one that it uses, is ill typed",
                excerpt(name)
            ))),
            (outcome, _) => Ok(outcome?.1.unwrap_or_default()),
        }
    }
}

/// A path as it was typed, or as Tab completed it: `my\ lib.lisp`.
fn unquoted(path: &str) -> PathBuf {
    let bare = path.trim_matches('"');
    let mut readings =
        [bare.into(), path.trim_matches('\'').into(), unescape(bare, Some('\\'))].into_iter();
    PathBuf::from(&*readings.find(|reading| Path::new(&**reading).exists()).unwrap_or(bare.into()))
}

fn test_examples() -> Result<(), Failure> {
    let mut failed = 0;
    for example in &EXAMPLES {
        let actual = Program::parse(example.program).and_then(|program| program.eval());
        let actual = actual.map_or_else(|error| error.to_string(), |value| value.to_string());
        failed += usize::from(actual != example.value);
        writeln!(
            io::stdout(),
            "{:<7}{} => {actual}",
            if actual == example.value { "ok" } else { "FAILED" },
            example.title
        )?;
    }
    writeln!(io::stdout(), "{} of {} examples pass", EXAMPLES.len() - failed, EXAMPLES.len())?;
    if failed == 0 {
        Ok(())
    } else {
        Err(Failure::Usage("an example gave the wrong value".to_owned()))
    }
}
