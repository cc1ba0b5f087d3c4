use super::image::Image;
use super::{Error, FromValue, Options, Trace, UNNAMED, Value};
use crate::api::evaluate;
use crate::code::unit::Unit;
use crate::convert::splice::Splice;
use crate::machine::Machine;
use crate::runtime::budget::Budget;
use crate::runtime::handle_scope::HandleScope;
use crate::runtime::release;
use minilisp_syntax::front::{Checked, check_text};
use minilisp_syntax::source::Source;
use std::fmt;
use std::sync::Arc;

/// A program that has been accepted, and can run any number of times on any thread.
///
/// Make one with `minilisp!` or `include_minilisp!`, or at run time with [`Program::parse`].
/// It is compiled when it first runs, and is cheap to clone.
///
/// ```
/// use minilisp::{Program, minilisp};
///
/// static ANSWER: Program = minilisp! { (let (n 6) (* n 7)) };
/// assert_eq!(ANSWER.eval()?.to_string(), "42");
/// assert_eq!(ANSWER.eval_as::<i64>()?, 42);
/// # Ok::<(), minilisp::Error>(())
/// ```
#[derive(Clone)]
#[must_use = "a program does nothing until it is evaluated or traced"]
pub struct Program {
    pub(crate) code: Code,
    pub(crate) splices: Option<Arc<[Splice]>>,
}

#[derive(Clone)]
pub(crate) enum Code {
    Static(&'static Image),
    Shared(Arc<Unit>),
}

impl Program {
    /// Reads and checks a program at run time.
    ///
    /// ```
    /// let program = minilisp::Program::parse("(+ 1 2) ; any text")?;
    /// assert_eq!(program.eval_as::<i64>()?, 3);
    /// # Ok::<(), minilisp::Error>(())
    /// ```
    ///
    /// # Errors
    /// A refusal, which displays each mistake with its line.
    pub fn parse(text: &str) -> Result<Self, Error> {
        Self::parse_named(UNNAMED, text)
    }

    /// As [`Program::parse`], with the file name that errors give.
    ///
    /// # Errors
    /// As [`Program::parse`].
    pub fn parse_named(name: &str, text: &str) -> Result<Self, Error> {
        check_text(Source::new(name, text), &[]).map(Self::from_checked).map_err(Error::refused)
    }

    /// Runs the program with the default [`Options`].
    ///
    /// # Errors
    /// The error rule that ends the run.
    pub fn eval(&self) -> Result<Value, Error> {
        let _handles = HandleScope::open();
        self.run()
    }

    fn run(&self) -> Result<Value, Error> {
        let outcome = self.imports().and_then(|imports| evaluate::program(self.unit(), &imports));
        release();
        outcome
    }

    /// Runs the program under `options`.
    ///
    /// # Errors
    /// The error rule that ends the run.
    pub fn eval_with(&self, options: Options) -> Result<Value, Error> {
        options.govern(|| self.eval())
    }

    /// Runs the program, and converts its value.
    ///
    /// # Errors
    /// The error rule that ends the run, or as [`Value::to`].
    pub fn eval_as<T: FromValue>(&self) -> Result<T, Error> {
        let _handles = HandleScope::open();
        let core = &self.unit().core;
        let value = self.run()?;
        value.to::<T>().map_err(|error| error.or_at(core, core.root))
    }

    /// Runs the program on the CE machine, one step each time the iterator is asked.
    pub fn trace(&self) -> Trace {
        self.trace_with(Options::new())
    }

    /// As [`Program::trace`], under `options`.
    pub fn trace_with(&self, options: Options) -> Trace {
        Trace::new(Budget::new(options.0, None), || match self.imports() {
            Ok(imports) => evaluate::machine(self.unit(), &imports),
            Err(error) => Machine::failed(error, evaluate::start_run),
        })
    }

    /// The type of a program that starts with `#![typed]`.
    ///
    /// ```
    /// let program = minilisp::minilisp! { #![typed] (map add1) };
    /// assert_eq!(program.inferred_type(), Some("[Int] -> [Int]"));
    /// ```
    #[must_use]
    pub fn inferred_type(&self) -> Option<&str> {
        self.unit().inferred_type.as_deref()
    }

    pub(crate) fn from_checked(checked: Checked) -> Self {
        Self {
            code: Code::Shared(Arc::new(Unit::new(checked.core, checked.inferred_type, None))),
            splices: None,
        }
    }

    pub(crate) fn unit(&self) -> &Arc<Unit> {
        match &self.code {
            Code::Static(image) => image.unit(),
            Code::Shared(unit) => unit,
        }
    }

    fn imports(&self) -> Result<Vec<Value>, Error> {
        self.splices.as_ref().map_or(Ok(Vec::new()), |splices| {
            Splice::imports(&self.unit().core, splices.iter().enumerate())
        })
    }
}

// A run changes nothing in its program.
impl std::panic::UnwindSafe for Program {}
impl std::panic::RefUnwindSafe for Program {}

impl std::str::FromStr for Program {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        Self::parse(text)
    }
}

impl fmt::Debug for Program {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let core = &self.unit().core;
        write!(f, "Program({})", super::Location::of(core, core.root))
    }
}
