//! The command line's grammar.

use clap::error::{ContextKind, ErrorKind};
use clap::{Args, CommandFactory, FromArgMatches, Parser, Subcommand, ValueEnum};
use minilisp_core::{Options, Pragma};
use std::ffi::OsString;
use std::fmt;
use std::num::NonZero;
use std::path::{Path, PathBuf};
use std::time::Duration;

const EXAMPLES: &str = "\
Examples:
  minilisp                                   start the REPL
  minilisp sum.lisp                          run a file, as a #! line does
  minilisp eval '(map add1 [1, 2, 3])'
  echo 7 2 0 | minilisp run sum.lisp
  minilisp trace -e '(let (n 6) (* n 7))'
  minilisp trace --format html fib.lisp > fib.html
  minilisp test tests.lisp --class moodle.zip --csv
  minilisp test tests.lisp --class canvas.zip --gradebook grades.csv --column HW1 > filled.csv
  minilisp fmt --check rules
  minilisp doc foldl
  minilisp type -e '(lambda (f x) (f (f x)))'
  minilisp normalize --steps -e '((lambda (x) (x x)) y)'

Exit status: 0 a value, 1 an error rule or a failed test, 2 bad usage or an unreadable file, 3 refused.";

/// Runs, checks and explains MiniLisp programs. Without a command, starts the REPL.
#[derive(Parser)]
#[command(name = "minilisp", version, after_help = EXAMPLES)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Option<Command>,
    #[command(flatten)]
    pub settings: Settings,
}

impl Arguments {
    /// Takes `FILE` for `run FILE`, and lets a program start with `-` unless it looks like a flag.
    pub fn read(words: Vec<OsString>) -> Result<Self, clap::Error> {
        let arguments = Self::parse_leniently(words)?;
        match arguments.conflict() {
            Some((first, second)) => {
                let message = format!("the argument '{first}' cannot be used with '{second}'");
                Err(Self::command().error(ErrorKind::ArgumentConflict, message))
            }
            None => Ok(arguments),
        }
    }

    /// Two flags that exclude each other. clap would miss them on either side of the subcommand.
    fn conflict(&self) -> Option<(&'static str, &'static str)> {
        let Settings { typed, allow_unbound, json, .. } = self.settings;
        if typed && allow_unbound {
            Some(("--typed", "--allow-unbound"))
        } else if json && matches!(self.command, Some(Command::Test(Marking { csv: true, .. }))) {
            Some(("--csv", "--json"))
        } else if json
            && matches!(self.command, Some(Command::Test(Marking { gradebook: Some(_), .. })))
        {
            Some(("--gradebook", "--json"))
        } else {
            None
        }
    }

    fn parse_leniently(mut words: Vec<OsString>) -> Result<Self, clap::Error> {
        let error = match Self::try_parse_from(&words) {
            Ok(arguments) => return Ok(arguments),
            Err(error) => error,
        };
        let culprit = |kind| error.get(kind).map(ToString::to_string).unwrap_or_default();
        let (command, argument) =
            (culprit(ContextKind::InvalidSubcommand), culprit(ContextKind::InvalidArg));
        let is_file = |word: &OsString| {
            word.to_string_lossy() == command
                && (command == "-"
                    || command.contains(['.', '/', '\\'])
                    || Path::new(word).exists())
        };
        let is_flag =
            argument.strip_prefix("--").is_some_and(|name| name.starts_with(char::is_alphabetic));
        match (error.kind(), words.iter().skip(1).position(is_file)) {
            (ErrorKind::InvalidSubcommand, Some(at)) => {
                words.insert(at + 1, "run".into());
                Self::try_parse_from(words)
            }
            (ErrorKind::UnknownArgument | ErrorKind::InvalidValue, _) if !is_flag => {
                let takes_hyphens = |argument: clap::Arg| {
                    let is_program = matches!(argument.get_id().as_str(), "program" | "text");
                    argument.allow_hyphen_values(is_program)
                };
                let lenient =
                    Self::command().mut_subcommands(|command| command.mut_args(takes_hyphens));
                Self::from_arg_matches(&lenient.try_get_matches_from(words)?)
            }
            _ => Err(error),
        }
    }
}

#[derive(Subcommand)]
pub enum Command {
    /// Run a file, and print its output and its result
    Run {
        /// The program, or `-` for standard input
        file: PathBuf,
    },
    /// Run a program that is given here
    Eval {
        /// The text of the program
        program: String,
    },
    /// Accept or refuse files, without running them
    Check {
        /// The programs, files of definitions or files of tests, or `-` for standard input
        #[arg(required = true)]
        files: Vec<PathBuf>,
        /// The host's names and types [default: the nearest minilisp.interface]
        #[arg(long, value_name = "FILE")]
        interface: Option<PathBuf>,
    },
    /// Rewrite files in the one style
    Fmt {
        /// Files, folders of .lisp and .mlisp files, or `-` for standard input to standard output
        #[arg(required = true)]
        paths: Vec<PathBuf>,
        /// Change nothing: list the files that would change, with status 1
        #[arg(long)]
        check: bool,
    },
    /// Serve an editor by the Language Server Protocol, on standard input and output
    Lsp {
        /// The host's names and types [default: the nearest minilisp.interface]
        #[arg(long, value_name = "FILE")]
        interface: Option<PathBuf>,
        /// Some clients say so. There is no other way
        #[arg(long, hide = true)]
        stdio: bool,
    },
    /// Run a file of tests, once for each submission if it starts with #![submission(name, ...)]
    ///
    /// Unless other limits are given, each test may take 50000000 steps, 256M and 10s.
    Test(Marking),
    /// Explain a built-in name or form, or list them all
    Doc {
        /// Such as `foldl`, `let` or `+`
        name: Option<String>,
    },
    /// Show each step of the CE machine, up to --max-steps (10000 unless given)
    Trace {
        #[command(flatten)]
        program: Program,
        #[command(flatten)]
        layout: Layout,
    },
    /// Show a program without its sugar
    Core(Program),
    /// Show the inferred type of a program
    Type(Program),
    /// Reduce a term of the pure λ-calculus to its normal form
    Normalize {
        #[command(flatten)]
        program: Program,
        /// Give the βη-normal form
        #[arg(long)]
        eta: bool,
        /// Show the term after each leftmost-outermost reduction, up to --max-steps (10000 unless given)
        #[arg(long)]
        steps: bool,
    },
    /// Print the script that completes this command in a shell
    Completions { shell: clap_complete::Shell },
}

#[derive(Args)]
#[group(required = true, multiple = false)]
pub struct Program {
    /// The program, or `-` for standard input
    pub file: Option<PathBuf>,
    /// The text of the program, instead of a file
    #[arg(short = 'e', value_name = "PROGRAM")]
    pub text: Option<String>,
}

#[derive(Args)]
pub struct Marking {
    /// The definitions and tests
    pub tests: PathBuf,
    /// Each a file, or a folder or zip file of one student's files
    pub submissions: Vec<PathBuf>,
    /// Mark each student in a folder or zip file, such as a platform's export
    #[arg(long, value_name = "PATH", conflicts_with_all = ["submissions", "gradescope"])]
    pub class: Option<PathBuf>,
    /// How the submissions are named [default: what fits all of the names]
    #[arg(long, value_enum)]
    pub layout: Option<ExportLayout>,
    /// Print the marks as CSV, for a spreadsheet
    #[arg(long)]
    pub csv: bool,
    /// Start the CSV with a byte-order mark, which tells Excel that it is UTF-8
    #[arg(long, requires = "csv")]
    pub bom: bool,
    /// Print this CSV file of Moodle's or Canvas's with the points filled in, to upload it again
    #[arg(long, value_name = "FILE", requires = "column", conflicts_with = "csv")]
    pub gradebook: Option<PathBuf>,
    /// The heading of the gradebook's column for the points
    #[arg(long, value_name = "NAME", requires = "gradebook")]
    pub column: Option<String>,
    /// Also write a file for each student into this folder
    #[arg(long, value_name = "FOLDER")]
    pub feedback: Option<PathBuf>,
    /// How to name those files
    #[arg(long, value_enum, value_name = "STYLE", default_value_t, requires = "feedback")]
    pub feedback_names: FeedbackNames,
    /// Also write the results as JUnit XML
    #[arg(long, value_name = "FILE")]
    pub junit: Option<PathBuf>,
    /// Also write Gradescope's results.json, for one submission
    #[arg(long, value_name = "FILE")]
    pub gradescope: Option<PathBuf>,
    /// Mark so many students at once [default: one for each core]
    #[arg(long, value_name = "N")]
    pub jobs: Option<NonZero<usize>>,
}

#[derive(Clone, Copy, Default, PartialEq, ValueEnum)]
pub enum FeedbackNames {
    /// Ann Lee_101.txt
    #[default]
    Plain,
    /// Ann Lee_101_assignsubmission_file_feedback.txt, for Moodle's upload of a zip file
    Moodle,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum ExportLayout {
    /// Ann Lee_101_assignsubmission_file/main.lisp
    Moodle,
    /// leeann_101_202_main.lisp
    Canvas,
    /// HW1_ann_attempt_2026-01-15-10-30-00_main.lisp
    Blackboard,
    /// 123-456 - Ann Lee - Jan 15, 2026 1030 AM - main.lisp
    Brightspace,
    /// A file, a folder or a zip file for each student
    Plain,
}

impl ExportLayout {
    pub const PLATFORMS: [Self; 4] =
        [Self::Moodle, Self::Canvas, Self::Blackboard, Self::Brightspace];
}

impl fmt::Display for ExportLayout {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Moodle => "Moodle",
            Self::Canvas => "Canvas",
            Self::Blackboard => "Blackboard",
            Self::Brightspace => "Brightspace",
            Self::Plain => "plain",
        })
    }
}

/// Which steps of a trace are shown, and how.
#[derive(Args, Default)]
pub struct Layout {
    /// How to write the steps
    #[arg(long, value_enum, default_value_t)]
    pub format: Format,
    /// The first step to show, counted from 1
    #[arg(long, value_name = "N")]
    pub from: Option<u64>,
    /// The last step to show
    #[arg(long, value_name = "N")]
    pub to: Option<u64>,
    /// Leave out the steps inside the prelude's functions, such as `map`
    #[arg(long)]
    pub skip_prelude: bool,
    /// Hide the environments
    #[arg(long)]
    pub no_environment: bool,
    /// Show the core, and abbreviate nothing
    #[arg(long)]
    pub full: bool,
}

#[derive(Clone, Copy, Default, PartialEq, ValueEnum)]
pub enum Format {
    /// Aligned configurations
    #[default]
    Text,
    /// One object a line
    Json,
    /// A document for pdflatex
    Latex,
    /// One page that steps forwards and backwards
    Html,
}

#[derive(Args)]
#[command(next_help_heading = "Language and limits")]
pub struct Settings {
    /// As #![typed]: infer types, and refuse an ill-typed program
    #[arg(long, global = true)]
    typed: bool,
    /// As #![normal_order]: evaluate arguments when they are needed
    #[arg(long, global = true)]
    normal_order: bool,
    /// As #![allow(unbound)]: an unbound name fails only if it is reached
    #[arg(long, global = true)]
    allow_unbound: bool,
    /// Stop after so many steps: rules in a trace, otherwise calls and turns of a loop
    #[arg(long, global = true, value_name = "N")]
    pub max_steps: Option<u64>,
    /// Stop at so many pending calls [default: 10000000]
    #[arg(long, global = true, value_name = "N")]
    max_depth: Option<usize>,
    /// Stop at so much live memory, in bytes or as 512K, 64M or 2G [default: 1G]
    #[arg(long, global = true, value_name = "SIZE", value_parser = size)]
    max_memory: Option<usize>,
    /// Stop at an integer of more bits [default: 4194304]
    #[arg(long, global = true, value_name = "N")]
    max_integer_bits: Option<u64>,
    /// Stop after so long, in seconds or as 500ms, 2s or 1m
    #[arg(long, global = true, value_name = "TIME", value_parser = duration)]
    timeout: Option<Duration>,
    /// Print results and diagnostics as JSON lines
    #[arg(long, global = true, help_heading = "Options")]
    pub json: bool,
}

impl Settings {
    pub fn pragmas(&self) -> Vec<Pragma> {
        let flags = [
            (self.typed, Pragma::Typed),
            (self.normal_order, Pragma::NormalOrder),
            (self.allow_unbound, Pragma::AllowUnbound),
        ];
        flags.into_iter().filter_map(|(is_set, pragma)| is_set.then_some(pragma)).collect()
    }

    pub fn limits(&self) -> Options {
        self.limits_over(Options::new())
    }

    /// The limits that are given, and otherwise those of `defaults`.
    pub fn limits_over(&self, defaults: Options) -> Options {
        fn set<T>(
            options: Options,
            value: Option<T>,
            setter: fn(Options, T) -> Options,
        ) -> Options {
            value.into_iter().fold(options, setter)
        }
        let options = set(defaults, self.max_steps, Options::max_steps);
        let options = set(options, self.max_depth, Options::max_depth);
        let options = set(options, self.max_memory, Options::max_memory);
        let options = set(options, self.max_integer_bits, Options::max_integer_bits);
        set(options, self.timeout, Options::timeout)
    }
}

/// A number, times the factor of the unit after it.
fn quantity(text: &str, factor: impl Fn(&str) -> Option<f64>) -> Option<f64> {
    let (number, unit) = text.split_at(text.find(char::is_alphabetic).unwrap_or(text.len()));
    Some(
        number.trim().parse::<f64>().ok().filter(|&number| number >= 0.0)?
            * factor(&unit.to_lowercase())?,
    )
}

fn size(text: &str) -> Result<usize, &'static str> {
    let power = |unit: &str| {
        ["", "k", "m", "g"]
            .iter()
            .position(|&prefix| prefix == unit.trim_end_matches('b').trim_end_matches('i'))
    };
    let bytes = quantity(text, |unit| power(unit).map(|power| 1024f64.powi(power as i32)));
    bytes.map(|bytes| bytes as usize).ok_or("expected a number of bytes, or a size such as 64M")
}

fn duration(text: &str) -> Result<Duration, &'static str> {
    let units = [("", 1.0), ("s", 1.0), ("ms", 0.001), ("m", 60.0)];
    let seconds =
        quantity(text, |unit| units.iter().find(|known| known.0 == unit).map(|known| known.1));
    seconds
        .and_then(|seconds| Duration::try_from_secs_f64(seconds).ok())
        .ok_or("expected a number of seconds, or a time such as 500ms")
}
