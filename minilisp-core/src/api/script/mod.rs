mod builder;
mod context;
mod instance;
mod interface;
mod isolated;
mod thread_copies;

pub use builder::ScriptBuilder;
pub use context::ScriptWithContext;
pub use instance::{Instance, InstanceWithContext};
pub use interface::Interface;

use super::{Arguments, Error, FromValue, Options, ValueKind, Warning, evaluate};
use crate::code::unit::Unit;
use crate::convert::splice::Splice;
use crate::error::path::Step;
use crate::heap::functions::{HostContext, NoContext};
use crate::heap::value::UniqueId;
use crate::runtime::budget::Budget;
use crate::runtime::frozen::Frozen;
use crate::runtime::handle_scope::HandleScope;
use crate::runtime::with_state;
use crate::settings::SettingsFactory;
use minilisp_syntax::ast::Core;
use minilisp_syntax::diagnostic::{Diagnostic, Refusal, closest_of_few, excerpt, listing};
use minilisp_syntax::language::rule::Rule;
use minilisp_syntax::source::{Source, SourceId, Span};
use minilisp_syntax::types::{Environment, Shape};
use std::fmt;
use std::path::PathBuf;
use std::sync::{Arc, Mutex, PoisonError};

/// Definitions that are loaded once, and called by name from any thread or async task.
///
/// Each call starts from the state that the load left: it never sees what another call stored.
/// It has its own limits, and is [detached](Options::detached) from any run further up the stack.
/// A script has no access to files, unless it may [include](ScriptBuilder::includes) some. It is cheap
/// to clone.
///
/// ```
/// use minilisp::{Script, ToValue};
///
/// #[derive(ToValue)]
/// struct Line { quantity: u32, cents: u32 }
///
/// let text = "#![typed] (define (cost line) (* line.quantity line.cents))";
/// let rules = Script::builder().parse("rules.lisp", text)?;
/// rules.check::<(Line,), u32>("cost")?;
///
/// let worker = std::thread::spawn(move || rules.call::<u32>("cost", (Line { quantity: 2, cents: 350 },)));
/// assert_eq!(worker.join().unwrap()?, 700);
/// # Ok::<(), minilisp::Error>(())
/// ```
#[derive(Clone)]
pub struct Script(Arc<Loaded>);

struct Loaded {
    id: UniqueId,
    unit: Arc<Unit>,
    files: Vec<PathBuf>,
    warnings: Vec<Warning>,
    /// Sorted, and in the order of the frozen values.
    names: Vec<Arc<str>>,
    /// The place of each name among the unit's exports.
    exports: Vec<usize>,
    frozen: Frozen,
    hosts: Vec<Arc<Splice>>,
    /// With the core that they were inferred for.
    types: Option<Mutex<(Environment, Core)>>,
    settings: SettingsFactory,
    isolates: isolated::Isolates,
    holders: thread_copies::Holders,
}

impl Script {
    /// A builder without pragmas or definitions, and with the default [`Options`].
    pub fn builder() -> ScriptBuilder {
        ScriptBuilder::default()
    }

    /// Calls one of the script's functions with a tuple of arguments, and converts the result.
    ///
    /// # Errors
    /// A refusal if the script does not define `name`, and otherwise as [`Value::call`](crate::Value::call).
    pub fn call<T: FromValue>(&self, name: &str, arguments: impl Arguments) -> Result<T, Error> {
        self.call_in(&mut NoContext, name, arguments)
    }

    /// As [`Script::call`], but the script may wait for the functions of [`ScriptBuilder::define_async`], and a call
    /// that only computes yields often enough for timers to fire. Dropping the future cancels the call.
    ///
    /// The future needs no particular executor, and is `Send` if the arguments are. Its limits count
    /// across waits, from its first poll.
    ///
    /// ```
    /// use minilisp::Script;
    ///
    /// let rules = Script::builder()
    ///     .define_async("rate", |currency: String| async move { if currency == "USD" { 0.5 } else { 1.0 } })
    ///     .parse("rules.lisp", r#"(define (in-euros amount currency) (* amount (rate currency)))"#)?;
    ///
    /// let call = rules.call_async::<f64>("in-euros", (30.0, "USD"));
    /// # let mut task = std::task::Context::from_waker(std::task::Waker::noop());
    /// # let std::task::Poll::Ready(result) = std::pin::pin!(async {
    /// assert_eq!(call.await?, 15.0);
    /// # Ok::<(), minilisp::Error>(()) }).poll(&mut task) else { panic!() };
    /// # result?;
    /// # Ok::<(), minilisp::Error>(())
    /// ```
    ///
    /// # Errors
    /// As [`Script::call`].
    pub async fn call_async<T: FromValue>(
        &self,
        name: &str,
        arguments: impl Arguments,
    ) -> Result<T, Error> {
        self.call_async_in(&mut NoContext, name, arguments).await
    }

    #[inline]
    fn call_in<T: FromValue, A: Arguments>(
        &self,
        context: &mut dyn HostContext,
        name: &str,
        arguments: A,
    ) -> Result<T, Error> {
        let index = self.find(name)?;
        let masks = self.0.unit.masks(self.0.exports[index], A::__COUNT);
        self.govern(|| {
            let function =
                evaluate::force_deeply(thread_copies::definition(&self.0, index)?, context)?;
            arguments.with_values(masks, |arguments| function.apply(arguments, context))
        })
    }

    /// The value of a definition, as the load left it.
    ///
    /// ```
    /// let rules = minilisp::Script::builder().parse("rules.lisp", "(define limit (* 2 50))")?;
    /// assert_eq!(rules.get::<i64>("limit")?, 100);
    /// # Ok::<(), minilisp::Error>(())
    /// ```
    ///
    /// # Errors
    /// A refusal if the script does not define `name`, or as [`Value::to`](crate::Value::to). Under normal
    /// order the value is computed now, which may fail.
    pub fn get<T: FromValue>(&self, name: &str) -> Result<T, Error> {
        let index = self.find(name)?;
        self.govern(|| {
            let value =
                evaluate::force_deeply(thread_copies::definition(&self.0, index)?, &mut NoContext)?;
            value.to().map_err(|error| {
                error.inside(Step::Described(format!("the definition of `{}`", excerpt(name))))
            })
        })
    }

    /// The files that the script was read from: its own if it was loaded, and then those that it includes.
    /// Load it again when one of them changes.
    #[must_use]
    pub fn files(&self) -> &[PathBuf] {
        &self.0.files
    }

    /// What is probably a mistake in the script, in the order of its text. Under
    /// [`Pragma::DenyAllWarnings`](crate::Pragma::DenyAllWarnings) such a script does not load.
    #[must_use]
    pub fn warnings(&self) -> &[Warning] {
        &self.0.warnings
    }

    /// Does the work of one call, under the script's options.
    #[inline]
    fn govern<T>(&self, work: impl FnOnce() -> Result<T, Error>) -> Result<T, Error> {
        let _handles = HandleScope::open();
        let settings = Options((self.0.settings)()).detached().0;
        let outcome = Budget::new(settings, Some(self.0.id)).govern(work);
        // Lazy data may have grown to the memory limit, which must not fail the next call too.
        if outcome.as_ref().is_err_and(|error| error.rule() == Some(Rule::Limit)) {
            thread_copies::forget(self.0.id);
        }
        outcome
    }

    /// Tests that the script has a function to [call](Script::call) with arguments `A` for a
    /// result `R`. If the script is typed, no such call can then end in a type error, or give a
    /// result with the wrong fields or tags. If it is not, any function of that name passes.
    ///
    /// # Errors
    /// A refusal if there is no such function. In a typed script also if its type does not fit,
    /// or if a conversion in `A` or `R` is written by hand, so that its type is not known. A derived
    /// type may have such a field, which the function may pass on but not use.
    pub fn check<A: Arguments, R: FromValue>(&self, name: &str) -> Result<(), Error> {
        let (value, shown) = (thread_copies::definition(&self.0, self.find(name)?)?, excerpt(name));
        let place = with_state(|state| {
            state.definition_of(value.word()).map(|(core, node)| core.span(node))
        });
        if value.kind() != ValueKind::Function {
            let help = format!("give it a parameter, as in `(define ({shown} _) value)`");
            return Err(self.refuse(None, format!("`{shown}` is not a function"), help));
        }
        let Some(types) = &self.0.types else { return Ok(()) };
        let (parameters, result) = (A::__shapes(), R::shape());
        if parameters.iter().any(Shape::is_vague) || result.is_converted_by_hand() {
            let message = format!(
                "`{shown}` cannot be checked against a signature whose types are not all known"
            );
            let help = "use standard and derived types; only the result may have a `Value` in it";
            return Err(self.refuse(place, message, help.to_owned()));
        }
        let (types, core) = &mut *types.lock().unwrap_or_else(PoisonError::into_inner);
        types.misfit(core, name, &parameters, &result).map_or(Ok(()), |misfit| {
            let message = format!("`{shown}` does not fit its Rust signature: {}", misfit.reason);
            Err(self.refuse(misfit.place.or(place), message, misfit.help))
        })
    }

    #[inline]
    fn find(&self, name: &str) -> Result<usize, Error> {
        self.0
            .names
            .binary_search_by(|defined| (**defined).cmp(name))
            .map_err(|_| self.undefined(name))
    }

    #[cold]
    fn undefined(&self, name: &str) -> Error {
        let names = self.0.names.iter().map(|defined| &**defined);
        let help = match closest_of_few(name, names.clone()) {
            Some(near) => format!("did you mean `{near}`?"),
            None if names.len() == 0 => "it has no definitions".to_owned(),
            None => format!("it defines {}", listing(names)),
        };
        self.refuse(None, format!("the script does not define `{}`", excerpt(name)), help)
    }

    fn refuse(&self, place: Option<Span>, message: String, help: String) -> Error {
        let sources = &self.0.unit.core.sources;
        let (source, span) = match place.filter(|span| !span.is_prelude()) {
            Some(span) => {
                (sources[span.source.0 as usize].clone(), Span { source: SourceId(0), ..span })
            }
            None => (
                Source::without_text(&sources[0].name),
                Span::point(SourceId(0), sources[0].part.1),
            ),
        };
        Error::refused(Refusal::of(Diagnostic::new(span, message).help(help), vec![source]))
    }
}

// A call changes nothing in its script.
impl std::panic::UnwindSafe for Script {}
impl std::panic::RefUnwindSafe for Script {}

impl fmt::Debug for Script {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Script")
            .field("file", &self.0.unit.core.sources[0].name)
            .field("names", &self.0.names)
            .finish_non_exhaustive()
    }
}
