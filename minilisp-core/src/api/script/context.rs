use super::Script;
use crate::api::{Arguments, Error, FromValue};
use std::fmt;

/// A [`Script`], and the context that its calls are lent. [`Script::with_context`] makes one.
#[must_use = "a context is lent only to a call"]
pub struct ScriptWithContext<'a, C> {
    script: &'a Script,
    context: &'a mut C,
}

impl Script {
    /// Lends `context` to a call. The functions of
    /// [`ScriptBuilder::define_with_context`](crate::ScriptBuilder::define_with_context) get it.
    ///
    /// ```
    /// let rules = minilisp::Script::builder()
    ///     .define_with_context("say", |log: &mut Vec<String>, text: &str| log.push(text.to_owned()))
    ///     .parse("greet.lisp", r#"(define (greet name) (say (str "hello, " name)))"#)?;
    ///
    /// let mut log = Vec::<String>::new();
    /// rules.with_context(&mut log).call::<()>("greet", ("Ada",))?;
    /// assert_eq!(log, ["hello, Ada"]);
    /// # Ok::<(), minilisp::Error>(())
    /// ```
    pub fn with_context<'a, C: 'static>(&'a self, context: &'a mut C) -> ScriptWithContext<'a, C> {
        ScriptWithContext { script: self, context }
    }
}

impl<C: 'static> ScriptWithContext<'_, C> {
    /// As [`Script::call`]. What the call has changed in the context stays changed, even if it fails.
    ///
    /// # Errors
    /// As [`Script::call`]. Host-Err if it reaches a function that takes a context of another type.
    pub fn call<T: FromValue>(
        &mut self,
        name: &str,
        arguments: impl Arguments,
    ) -> Result<T, Error> {
        self.script.call_in(self.context, name, arguments)
    }

    /// As [`Script::call_async`]. The context is lent until the future ends, which is `Send` only if that is.
    ///
    /// # Errors
    /// As [`ScriptWithContext::call`].
    pub async fn call_async<T: FromValue>(
        self,
        name: &str,
        arguments: impl Arguments,
    ) -> Result<T, Error> {
        self.script.call_async_in(self.context, name, arguments).await
    }
}

impl<C> fmt::Debug for ScriptWithContext<'_, C> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ScriptWithContext")
            .field("script", self.script)
            .field("context", &std::any::type_name::<C>())
            .finish()
    }
}
