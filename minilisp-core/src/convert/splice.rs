//! The value of a `{rust_expression}`, in a form that can cross threads with its program.

use super::constant::Constant;
use super::host::{AsData, AsFunction, AsyncFunction, Function, NoLeadingContext};
use super::to_value::Conversion;
use super::{Error, ToValue, Value};
use crate::heap::functions::{HostContext, HostFunction, HostFuture, SharedHost};
use crate::native::View;
use crate::runtime::frozen::FrozenData;
use crate::runtime::handle_scope::HandleScope;
use crate::runtime::with_state;
use minilisp_syntax::ast::{Binder, Core, Node, NodeId};
use minilisp_syntax::diagnostic::excerpt;
use minilisp_syntax::language::rule::Rule;
use std::rc::Rc;
use std::sync::{Arc, OnceLock};

pub struct Splice(Content);

/// A function that all threads share.
pub(crate) struct SharedFunction {
    pub parameters: usize,
    /// Makes this thread's handle on it.
    localize: Box<dyn Fn() -> HostFunction + Send + Sync>,
    /// Calls it without such a handle.
    pub direct: Arc<dyn SharedHost>,
}

struct Plain<F>(F);

impl<F: Fn(&[Value], &mut dyn HostContext) -> Result<Value, Error> + Send + Sync + 'static>
    SharedHost for Plain<F>
{
    #[inline]
    fn call(&self, arguments: &[Value], context: &mut dyn HostContext) -> Result<Value, Error> {
        (self.0)(arguments, context)
    }
}

struct Async<F> {
    name: String,
    start: F,
}

impl<F: Fn(&[Value]) -> Result<HostFuture, Error> + Send + Sync + 'static> SharedHost for Async<F> {
    fn call(&self, _: &[Value], _: &mut dyn HostContext) -> Result<Value, Error> {
        Err(cannot_wait(&self.name))
    }

    fn start(&self, arguments: &[Value]) -> Option<Result<HostFuture, Error>> {
        Some((self.start)(arguments))
    }
}

#[cold]
fn cannot_wait(name: &str) -> Error {
    let message = format!("`{}` is async, and this call cannot wait for it", excerpt(name));
    let help = "only `call_async` can wait, and even under it not a function that Rust calls back with `Value::call`; nor can the load";
    Error::of_rule(Rule::HostErr, message).with_help(Some(help))
}

enum Content {
    Data(Result<FrozenData, Error>),
    Function(SharedFunction),
}

#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be spliced into a MiniLisp program",
    label = "expected data or a function here",
    note = "a splice is data that is `minilisp::ToValue + Send`, or an `Fn + Send + Sync + 'static` of up to six parameters",
    note = "the types of a closure's parameters are written out",
    note = "a `minilisp::Value` stays on its thread: pass it with `Value::call` or `Interpreter::define`"
)]
pub trait Spliceable<Marker> {
    fn into_splice(self) -> Splice;
}

impl<T: ToValue + Send> Spliceable<AsData> for T {
    fn into_splice(self) -> Splice {
        let _handles = HandleScope::open();
        let frozen = Conversion::of(&self).and_then(|value| freeze(&value));
        Splice(Content::Data(frozen))
    }
}

fn freeze(value: &Value) -> Result<FrozenData, Error> {
    let problem =
        "this data holds a function, a reference or an array, which cannot leave its thread";
    with_state(|state| FrozenData::new(state, value.word()))
        .ok_or_else(|| Error::of_rule(Rule::HostErr, problem))
}

impl<P, F: Function<NoLeadingContext, P> + Send + Sync> Spliceable<AsFunction<P>> for F {
    fn into_splice(self) -> Splice {
        Splice::of_function(self)
    }
}

impl Splice {
    pub(super) fn of_function<Lead, P, F: Function<Lead, P> + Send + Sync>(function: F) -> Self {
        let call = move |arguments: &[Value], context: &mut dyn HostContext| {
            function.invoke(arguments, context)
        };
        Self::of_shared(F::PARAMETERS, Plain(call))
    }

    pub(super) fn of_async_function<Marker, F: AsyncFunction<Marker>>(
        function: F,
        name: &str,
    ) -> Self {
        let start = move |arguments: &[Value]| function.start(arguments);
        Self::of_shared(F::PARAMETERS, Async { name: name.to_owned(), start })
    }

    fn of_shared(parameters: usize, function: impl SharedHost) -> Self {
        let shared = Arc::new(function);
        let direct = shared.clone();
        let localize = move || -> HostFunction {
            let function = shared.clone();
            Rc::new(move |arguments, context| function.call(arguments, context))
        };
        Self(Content::Function(SharedFunction { parameters, localize: Box::new(localize), direct }))
    }

    #[inline]
    pub(crate) fn as_function(&self) -> Option<&SharedFunction> {
        if let Content::Function(function) = &self.0 { Some(function) } else { None }
    }

    /// The imports of a core, from those of its numbered splices that will be needed.
    pub(crate) fn imports<'a>(
        core: &Core,
        needed: impl Iterator<Item = (usize, &'a Self)>,
    ) -> Result<Vec<Value>, Error> {
        let mut imports = vec![Value::UNIT; core.imports as usize];
        for (index, splice) in needed {
            imports[index] = splice.import(core, index)?;
        }
        Ok(imports)
    }

    /// The value, or an error at the place in `core` of the splice with this number.
    pub(crate) fn import(&self, core: &Core, number: usize) -> Result<Value, Error> {
        self.to_value().map_err(|error| {
            let place =
                core.nodes.iter().position(|&node| node == Node::Var(Binder(number as u32)));
            error.or_at(core, place.map_or(core.root, |at| NodeId(at as u32)))
        })
    }

    pub fn new<Marker>(data_or_function: impl Spliceable<Marker>) -> Self {
        data_or_function.into_splice()
    }

    pub(crate) fn to_value(&self) -> Result<Value, Error> {
        Ok(match &self.0 {
            Content::Data(frozen) => {
                let frozen = frozen.as_ref().map_err(Error::clone)?;
                Value::make_in(|state| frozen.thaw(state))
            }
            Content::Function(SharedFunction { parameters, localize, .. }) => {
                Value::of_host(*parameters, localize())
            }
        })
    }
}

/// A splice that is evaluated when it is first needed. Unlike a `LazyLock`, it tries again after
/// a panic.
pub struct LazySplice {
    value: OnceLock<Splice>,
    evaluate: fn() -> Splice,
    /// Its data, for native code.
    constant: OnceLock<Option<Constant>>,
}

impl LazySplice {
    pub const fn new(evaluate: fn() -> Splice) -> Self {
        Self { value: OnceLock::new(), evaluate, constant: OnceLock::new() }
    }

    /// `None` if the data has no value.
    #[inline]
    pub fn view(&self) -> Option<View<'_>> {
        const MAX_BYTES: usize = 1 << 26;
        let splice = self.get();
        let copy = || Some(Constant::of(&splice.to_value().ok()?, &mut { MAX_BYTES }));
        self.constant.get_or_init(copy).as_ref().map(Constant::view)
    }

    #[inline]
    pub fn get(&self) -> &Splice {
        self.value.get_or_init(self.evaluate)
    }
}

/// Identity functions whose bounds are the claim in `{expression: Type}`.
pub mod claims {
    use crate::convert::host::results::Returned;
    use std::marker::PhantomData;

    /// A parameter's type, for each lifetime. A plain `&str` as a type argument would have only one, and
    /// so would a closure that is checked against it.
    pub trait Stated {
        type Passed<'a>;
    }

    pub struct ByValue<T>(PhantomData<T>);
    pub struct ByReference<T: ?Sized>(PhantomData<T>);

    impl<T> Stated for ByValue<T> {
        type Passed<'a> = T;
    }

    impl<T: ?Sized + 'static> Stated for ByReference<T> {
        type Passed<'a> = &'a T;
    }

    pub fn data<T>(data: T) -> T {
        data
    }

    macro_rules! functions {
        ($($name:ident($($parameter:ident)*))*) => {$(
            /// The function may also return a `Result` of `Data`.
            pub fn $name<$($parameter: Stated,)* Data, How, R: Returned<How, Data = Data>, Fun: for<'a> Fn($($parameter::Passed<'a>),*) -> R>(function: Fun) -> Fun {
                function
            }
        )*};
    }

    functions!(function0() function1(A) function2(A B) function3(A B C) function4(A B C D) function5(A B C D E) function6(A B C D E F));
}
