//! Calls of a function that Rust holds.

use super::{Arguments, Error, FromValue, Options, Value, ValueKind, evaluate};
use crate::heap::functions::{HostContext, NoContext};
use crate::reach::Masks;
use crate::runtime::budget::Budget;
use crate::runtime::handle_scope::HandleScope;
use crate::runtime::{is_nested, release, with_state};
use minilisp_syntax::diagnostic::count;
use minilisp_syntax::language::rule::Rule;

impl Value {
    /// Applies a function to a tuple of arguments, and converts the result. Every function
    /// takes at least one argument, so `()` passes `()`.
    ///
    /// Inside a run, it shares that run's limits. Elsewhere, a function of a
    /// [`Script`](crate::Script) runs under that script's options.
    ///
    /// ```
    /// use minilisp::minilisp;
    ///
    /// let add = minilisp! { (newvar (sum 0) (lambda (n) (:= sum (+ (val sum) n)))) }.eval()?;
    /// assert_eq!(add.call::<i64>((3,))?, 3);
    /// assert_eq!(add.call::<i64>((4,))?, 7);
    /// # Ok::<(), minilisp::Error>(())
    /// ```
    ///
    /// # Errors
    /// The error rule that ends the run, or as [`Value::to`]. If this is no function, App-Err;
    /// but Host-Err inside a Rust function, whose argument then did not fit.
    #[inline]
    pub fn call<T: FromValue>(&self, arguments: impl Arguments) -> Result<T, Error> {
        let (is_of_script, handles) = with_state(|state| {
            (state.script_of(self.word()).is_some(), HandleScope::for_callback(state))
        });
        if is_of_script && !is_nested() {
            drop(handles);
            return self.call_with(arguments, Options::new());
        }
        arguments.with_values(Masks::whole(), |arguments| self.apply(arguments, &mut NoContext))
    }

    /// As [`Value::call`], under `options`. For a script's function, each of them that is set
    /// replaces the script's own.
    ///
    /// # Errors
    /// As [`Value::call`].
    pub fn call_with<T: FromValue>(
        &self,
        arguments: impl Arguments,
        options: Options,
    ) -> Result<T, Error> {
        let _handles = with_state(|state| HandleScope::for_callback(state));
        let (mut settings, mut owner) = (options.0, None);
        if (settings.is_detached || !is_nested())
            && let Some((of_script, script)) = with_state(|state| state.script_of(self.word()))
        {
            (settings, owner) = (settings.or(of_script()), script);
        }
        Budget::new(settings, owner).govern(|| {
            arguments.with_values(Masks::whole(), |arguments| self.apply(arguments, &mut NoContext))
        })
    }

    #[inline]
    pub(crate) fn apply<T: FromValue>(
        &self,
        arguments: &[Self],
        context: &mut dyn HostContext,
    ) -> Result<T, Error> {
        let result = evaluate::apply(self, arguments, context)
            .and_then(|result| evaluate::force_deeply(result, context));
        release();
        result
            .and_then(|value| value.to_result(arguments.len()))
            .map_err(|error| evaluate::blame_function(error, self))
    }

    /// Converts the result of a call with so many arguments.
    #[inline]
    pub(super) fn to_result<T: FromValue>(&self, arguments: usize) -> Result<T, Error> {
        self.to().map_err(|error| self.or_too_few(error, arguments))
    }

    /// Explains a result that could not be converted because it is still a function.
    #[cold]
    fn or_too_few(&self, error: Error, given: usize) -> Error {
        if self.kind() != ValueKind::Function {
            return error;
        }
        let message = format!(
            "too few arguments: after {}, the result is still a function",
            count(given, "argument")
        );
        let help = "the tuple has a part for each parameter, as `(a, b)` has for a function of two";
        Error::of_rule(Rule::HostErr, message).with_help(Some(help))
    }
}
