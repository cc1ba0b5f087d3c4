use super::to_value::Conversion;
use super::{Error, FromValue, ToValue, Value};
use crate::heap::handles::AnyHandle;
use minilisp_syntax::types::{Shape, without_paths};
use std::any::type_name;
use std::fmt;
use std::ops::Deref;
use std::sync::Arc;

/// A Rust value that a program can hold and pass on, and that only Rust can look into: a
/// connection, a cache, a game's entity. Nothing is copied, and clones share the value.
///
/// ```
/// use minilisp::{Handle, Script};
/// use std::collections::HashMap;
///
/// struct Stock(HashMap<String, u32>);
///
/// let rules = Script::builder()
///     .define("stock", Handle::new(Stock([("tea".to_owned(), 7)].into())))
///     .define("count", |stock: Handle<Stock>, name: &str| stock.0.get(name).copied())
///     .parse("rules.lisp", "(define (sold-out? name) (= 0 (unwrap-or 0 (count stock name))))")?;
/// assert!(!rules.call::<bool>("sold-out?", ("tea",))?);
/// # Ok::<(), minilisp::Error>(())
/// ```
///
/// It prints as `#<Stock>`, is Incomparable, and has a type of its own for each `T`. To change the
/// value, put a `Mutex` in it.
///
/// A handle that a call from Rust was given, or that was made during it, is dropped before the call
/// returns, unless something that outlives the call holds it. Its destructor may use MiniLisp.
pub struct Handle<T>(Arc<T>);

impl<T: Send + Sync + 'static> Handle<T> {
    /// Takes the value.
    pub fn new(value: T) -> Self {
        Self(Arc::new(value))
    }
}

/// Shares a value that the host holds already.
impl<T: Send + Sync + 'static> From<Arc<T>> for Handle<T> {
    fn from(shared: Arc<T>) -> Self {
        Self(shared)
    }
}

impl<T> Clone for Handle<T> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

impl<T> Deref for Handle<T> {
    type Target = T;

    #[inline]
    fn deref(&self) -> &T {
        &self.0
    }
}

impl<T> fmt::Debug for Handle<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "#<{}>", without_paths(type_name::<T>()))
    }
}

impl<T: Send + Sync + 'static> ToValue for Handle<T> {
    #[inline]
    fn to_value(&self) -> Value {
        let handle = AnyHandle { target: self.0.clone(), type_name: type_name::<T>() };
        Value::make(|heap| heap.new_handle(handle))
    }

    #[inline]
    fn __convert<'a>(&'a self, _: &mut Conversion<'a>) -> Value {
        self.to_value()
    }

    fn shape() -> Shape {
        Shape::Handle(type_name::<T>())
    }
}

impl<T: Send + Sync + 'static> FromValue for Handle<T> {
    #[inline]
    fn from_value(value: &Value) -> Result<Self, Error> {
        let target = value.inspect(|heap, word| Some(heap.as_handle(word)?.target.clone()));
        match target.map(Arc::downcast) {
            Some(Ok(target)) => Ok(Self(target)),
            _ => Err(wrong_handle(type_name::<T>(), value)),
        }
    }

    fn shape() -> Shape {
        Shape::Handle(type_name::<T>())
    }
}

#[cold]
fn wrong_handle(wanted: &str, found: &Value) -> Error {
    let (short, error) =
        (without_paths(wanted), |name| Error::mismatch(&format!("a handle to `{name}`"), found));
    match found.inspect(|heap, word| Some(heap.as_handle(word)?.type_name)) {
        Some(other) if without_paths(other) == short => {
            error(wanted).with_help(Some(format!("this one is a handle to `{other}`")))
        }
        _ => error(&short),
    }
}
