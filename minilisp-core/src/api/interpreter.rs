use super::includes::{FilesRead, confined_loader};
use super::{Embed, Error, Options, Trace, UNNAMED, Value, ValueKind, files};
use crate::api::evaluate;
use crate::code::unit::Unit;
use crate::convert::embed::sealed;
use crate::heap::functions::NoContext;
use crate::heap::value::UniqueId;
use crate::heap::view::View;
use crate::runtime::budget::Budget;
use crate::runtime::handle_scope::HandleScope;
use crate::runtime::{collect_now, release, with_state};
use crate::settings::SettingsFactory;
use minilisp_syntax::ast::Binder;
use minilisp_syntax::desugar::{Ending, Globals};
use minilisp_syntax::diagnostic::{Diagnostic, Refusal, excerpt};
use minilisp_syntax::front::{Checked, Front, warnings};
use minilisp_syntax::language::builtins::is_reserved;
use minilisp_syntax::language::pragma::{EXCLUSION, Pragma};
use minilisp_syntax::reader::as_name;
use minilisp_syntax::source::Source;
use minilisp_syntax::types::{Builder, Environment, Inference, Shape, Type};
use std::collections::{HashMap, HashSet};
use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// Definitions and references that last from one evaluation to the next, for scripts that are
/// loaded at run time. It stays on its thread.
///
/// A new definition shadows the old one, which older closures keep. A refused evaluation
/// changes nothing; one that fails adds no names, but keeps what it stored.
///
/// ```
/// let mut lisp = minilisp::Interpreter::new();
/// lisp.define("limit", 3)?;
/// lisp.eval("(define (over? n) (> n limit))")?;
/// assert_eq!(lisp.eval("(filter over? [2, 4])")?.to_string(), "[4]");
/// assert!(lisp.eval("over?")?.call::<bool>((5,))?);
/// # Ok::<(), minilisp::Error>(())
/// ```
pub struct Interpreter {
    pub(super) id: UniqueId,
    pragmas: Vec<Pragma>,
    pub(crate) globals: HashMap<Arc<str>, Value>,
    /// The globals that Rust has defined, and no text has defined since.
    host_names: HashSet<Arc<str>>,
    pub(super) types: Environment,
    /// What they capture is dropped with the interpreter, not at some later collection.
    has_rust_functions: bool,
    /// Its entries may include files. It traces into earlier ones, which are therefore not optimised.
    pub(crate) is_repl: bool,
    /// Other entries may include the files in this.
    include_folder: Option<PathBuf>,
    /// It is loading a script with these.
    pub(super) script_settings: Option<SettingsFactory>,
}

/// A text that has been accepted among the definitions so far.
pub(crate) struct Entry {
    pub checked: Checked,
    pub inference: Option<Inference>,
    pub ending: Ending,
    /// What it has included from the interpreter's folder.
    pub files: Vec<PathBuf>,
}

/// Whether an entry is to run and define its names, or only to be looked at.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Purpose {
    Evaluate,
    /// As `Evaluate`, for the definitions in a file of tests.
    LoadTests,
    Inspect,
}

impl Interpreter {
    /// An interpreter with eager order, no static types and no definitions.
    #[must_use]
    pub fn new() -> Self {
        Self {
            id: UniqueId::fresh(),
            pragmas: Vec::new(),
            globals: HashMap::new(),
            host_names: HashSet::new(),
            types: Environment::default(),
            has_rust_functions: false,
            is_repl: false,
            include_folder: None,
            script_settings: None,
        }
    }

    /// An interpreter whose every evaluation is under `pragmas`. A text may repeat them, but
    /// add only [`Pragma::DenyWarnings`] or [`Pragma::DenyAllWarnings`], for itself.
    ///
    /// # Errors
    /// A refusal, if they include both [`Pragma::Typed`] and [`Pragma::AllowUnbound`].
    pub fn with_pragmas(pragmas: impl IntoIterator<Item = Pragma>) -> Result<Self, Error> {
        let mut interpreter = Self::new();
        interpreter.pragmas.extend(pragmas);
        if interpreter.is_typed() && interpreter.pragmas.contains(&Pragma::AllowUnbound) {
            return Err(refuse(EXCLUSION, "an unbound name has no type; leave one of them out"));
        }
        Ok(interpreter)
    }

    /// Binds a name to Rust data, a [`Value`] or a Rust function, which need not be `Send`.
    ///
    /// # Errors
    /// A refusal, if `name` is reserved or is not a name. Under [`Pragma::Typed`] also if the
    /// type cannot be known: for a `Value` that holds a function or a reference, and for a
    /// function that returns `Value` or a type whose conversion is written by hand.
    pub fn define<Marker, T: Embed<Marker>>(
        &mut self,
        name: &str,
        data_or_function: T,
    ) -> Result<(), Error> {
        self.define_as(name, data_or_function.embed()?, <T as sealed::Embed<Marker>>::shape)
    }

    pub(super) fn define_as(
        &mut self,
        name: &str,
        value: Value,
        shape: fn() -> Shape,
    ) -> Result<(), Error> {
        let Some(normal) = as_name(name).filter(|name| !is_reserved(name) && name != "_") else {
            let help = "a name starts with a letter, goes on with letters, digits and `_ - ? ! * + / < > =`, and is not reserved";
            return Err(refuse(&format!("`{}` cannot be defined", excerpt(name)), help));
        };
        let normal = Arc::<str>::from(normal);
        if self.is_typed() {
            let shape = shape();
            // Data shows its own type, where its Rust type does not.
            let is_typed_by_value = shape.has_unseen_part()
                && self.types.define_with(normal.clone(), |types| type_of(&value, types));
            if !is_typed_by_value {
                if shape.is_vague() {
                    return Err(unknown_type(name, value.kind()));
                }
                self.types.define(normal.clone(), &shape);
            }
        }
        self.has_rust_functions |= value.kind() == ValueKind::Function;
        self.bind(normal.clone(), value);
        self.host_names.insert(normal);
        Ok(())
    }

    /// Lets later texts and files `#![include]` the files inside `folder`, as
    /// [`ScriptBuilder::includes`](crate::ScriptBuilder::includes) does. Without this they reach no file.
    pub fn allow_includes(&mut self, folder: impl AsRef<Path>) {
        self.include_folder = Some(folder.as_ref().to_owned());
    }

    /// Evaluates definitions, then an expression. Definitions alone give `()`.
    ///
    /// # Errors
    /// A refusal, or the error rule that ends the run.
    pub fn eval(&mut self, text: &str) -> Result<Value, Error> {
        self.eval_with(text, Options::new())
    }

    /// As [`Interpreter::eval`], under `options`. The memory limit counts all the definitions.
    ///
    /// # Errors
    /// As [`Interpreter::eval`].
    pub fn eval_with(&mut self, text: &str, options: Options) -> Result<Value, Error> {
        self.eval_named(UNNAMED, text, options)
    }

    /// As [`Interpreter::eval_with`], with the file name that errors give.
    ///
    /// # Errors
    /// As [`Interpreter::eval`].
    pub fn eval_named(&mut self, name: &str, text: &str, options: Options) -> Result<Value, Error> {
        let entry = self.accept(Source::new(name, text), Purpose::Evaluate)?;
        self.run(entry, options)
    }

    /// Evaluates a file, which may be UTF-8, UTF-16 or Windows-1252.
    ///
    /// ```
    /// let mut lisp = minilisp::Interpreter::new();
    /// # let path = concat!(env!("CARGO_MANIFEST_DIR"), "/../examples/programs/sort.lisp");
    /// lisp.load(path)?;
    /// assert_eq!(lisp.eval("(sort [2, 1])")?.to_string(), "[1, 2]");
    /// # Ok::<(), minilisp::Error>(())
    /// ```
    ///
    /// # Errors
    /// As [`Interpreter::eval`]. A file that cannot be read is a refusal, whose `source()` is
    /// any [`std::io::Error`].
    pub fn load(&mut self, path: impl AsRef<Path>) -> Result<Value, Error> {
        self.load_with(path, Options::new())
    }

    /// As [`Interpreter::load`], under `options`.
    ///
    /// # Errors
    /// As [`Interpreter::load`].
    pub fn load_with(&mut self, path: impl AsRef<Path>, options: Options) -> Result<Value, Error> {
        let path = path.as_ref();
        let entry = self.accept_from(files::read(path)?, Some(path), Purpose::Evaluate)?;
        self.run(entry, options)
    }

    /// Frees at once all that nothing on this thread can reach, and so drops what unreachable
    /// Rust functions have captured. That happens by itself too, but at no fixed time once
    /// MiniLisp data has held the function.
    ///
    /// ```
    /// let (mut lisp, capture) = (minilisp::Interpreter::new(), std::rc::Rc::new(7));
    /// let held = capture.clone();
    /// lisp.define("f", move |n: i64| n + *held)?;
    /// lisp.eval("(define all [f])")?;
    /// lisp.eval("(define (f, all) (0, 0))")?;
    /// lisp.collect_garbage();
    /// assert_eq!(std::rc::Rc::strong_count(&capture), 1);
    /// # Ok::<(), minilisp::Error>(())
    /// ```
    pub fn collect_garbage(&self) {
        collect_now();
    }

    pub(super) fn is_typed(&self) -> bool {
        self.pragmas.contains(&Pragma::Typed)
    }

    fn bind(&mut self, name: Arc<str>, value: Value) {
        value.set_owner(self.id);
        self.host_names.remove(&name);
        self.globals.insert(name, value);
    }

    pub(crate) fn accept(&mut self, source: Source, purpose: Purpose) -> Result<Entry, Error> {
        self.accept_from(source, None, purpose)
    }

    /// `file` is where the source was read from.
    pub(super) fn accept_from(
        &mut self,
        source: Source,
        file: Option<&Path>,
        purpose: Purpose,
    ) -> Result<Entry, Error> {
        let (mut front, files) = (Front::with_pragmas(&self.pragmas), FilesRead::default());
        front.loader = match &self.include_folder {
            Some(folder) if source.code().contains("#!") => {
                Some(confined_loader(folder, &source, file, files.clone()))
            }
            _ => self.is_repl.then(minilisp_syntax::front::relative_loader),
        };
        let ending = match purpose {
            Purpose::LoadTests => front.read_without_tests(source),
            Purpose::Inspect => {
                let forms = front.reader.read_text(source);
                front.whole_program(&forms)
            }
            Purpose::Evaluate => {
                let forms = front.reader.read_text(source);
                let body = front.read_pragmas(&forms.items);
                match front.read_definitions(body) {
                    Some(expression) if front.items.is_empty() => Ending::Expression(expression),
                    expression => Ending::Exports(expression, forms.origin),
                }
            }
        };
        for (pragma, span) in front.written_pragmas().into_iter().filter(|&(pragma, _)| {
            !self.pragmas.contains(&pragma)
                && !matches!(pragma, Pragma::DenyWarnings | Pragma::DenyAllWarnings)
        }) {
            let mistake =
                Diagnostic::new(span, format!("this interpreter was not made with `{pragma}`"));
            front.reader.give_up(mistake.help(if self.is_repl {
                "its pragmas are fixed: start the REPL with a flag such as `--typed`"
            } else {
                "its pragmas are fixed: give them to `Interpreter::with_pragmas`"
            }));
        }
        let (checked, inference) = front
            .check_among(ending, &Definitions(&self.globals, &self.host_names), &mut self.types)
            .map_err(Error::refused)?;
        Ok(Entry { checked, inference, ending, files: files.take() })
    }

    pub(crate) fn warnings(&self, entry: &Entry) -> Vec<Diagnostic> {
        warnings(&entry.checked, |name| {
            Definitions(&self.globals, &self.host_names).parameters(name)
        })
    }

    /// The type of an entry that will not run, which therefore constrains nothing.
    pub(crate) fn discard(&mut self, entry: &Entry) -> Option<String> {
        let inference = entry.inference.as_ref()?;
        let printed = self.types.print(inference);
        self.types.undo(inference);
        Some(printed)
    }

    pub(crate) fn keep_types(&mut self, inference: Option<Inference>) {
        inference.into_iter().for_each(|inference| self.types.keep_exports(inference));
    }

    fn link(&self, checked: Checked) -> (Arc<Unit>, Vec<Value>, Vec<Binder>) {
        let names = checked.core.names.iter().take(checked.core.imports as usize);
        let imports = names.map(|name| self.globals[name].clone()).collect();
        let keeps_its_shape = self.is_repl && !checked.exports.is_empty();
        let script_settings = self.script_settings.clone();
        let unit = Unit {
            keeps_its_shape,
            script_settings,
            ..Unit::new(checked.core, None, Some(self.id))
        };
        (Arc::new(unit), imports, checked.exports)
    }

    pub(crate) fn run(&mut self, entry: Entry, options: Options) -> Result<Value, Error> {
        self.run_unit(entry, options).map(|(value, _)| value)
    }

    pub(super) fn run_unit(
        &mut self,
        entry: Entry,
        options: Options,
    ) -> Result<(Value, Arc<Unit>), Error> {
        let _handles = HandleScope::open();
        let (unit, imports, exports) = self.link(entry.checked);
        let outcome = Budget::new(options.0, Some(self.id)).govern(|| {
            if let Ending::Expression(_) = entry.ending {
                return evaluate::program(&unit, &imports);
            }
            // Under normal order the definitions stay unforced: they may have no end.
            let parts = evaluate::start(&unit, &imports)?.parts().unwrap_or_default();
            // A definition that is replaced frees its memory only if nothing else holds it then.
            drop(imports);
            let value = evaluate::force_deeply(parts[0].clone(), &mut NoContext)?;
            exports
                .iter()
                .zip(parts.into_iter().skip(1))
                .for_each(|(name, value)| self.bind(unit.core.names[name.index()].clone(), value));
            self.keep_types(entry.inference);
            Ok(value)
        });
        release();
        let value = outcome.map_err(|error| error.or_at(&unit.core, unit.core.root))?;
        Ok((value, unit))
    }

    pub(crate) fn trace(&mut self, entry: Entry, options: Options) -> Trace {
        let (unit, imports, _) = self.link(entry.checked);
        Trace::new(Budget::new(options.0, Some(self.id)), || evaluate::machine(&unit, &imports))
    }
}

/// `None` if it has a function or a reference, or if the keys or the values of a dictionary differ.
fn type_of(data: &Value, types: &mut Builder<'_>) -> Option<Type> {
    let mut combine = |view: View<'_>, parts: &[Type]| {
        Some(match (view, parts) {
            (View::Boolean(_), _) => types.of(&Shape::Bool),
            (View::SmallInt(_) | View::BigInt(_), _) => types.of(&Shape::Int),
            (View::Float(_), _) => types.of(&Shape::Float),
            (View::Str(_), _) => types.of(&Shape::Str),
            (View::EmptyList, _) => types.of(&Shape::Tuple(vec![Shape::Any; 2])),
            (View::Tuple(_), _) => types.tuple(parts),
            (View::Variant(tag, _), _) => types.variant(tag, parts),
            (View::Record(labels, _), _) => {
                types.record(labels.iter().map(|label| &**label).zip(parts.iter().copied()))
            }
            (View::Dict, [key, value, sides @ ..]) => types.dictionary(*key, *value, sides)?,
            (View::Dict, _) => types.of(&Shape::Dict(Shape::Any.into(), Shape::Any.into())),
            (View::Handle(handle), _) => types.of(&Shape::Handle(handle.type_name)),
            (
                View::Function
                | View::Reference
                | View::Thunk
                | View::Array(_)
                | View::Absent
                | View::Internal,
                _,
            ) => {
                return None;
            }
        })
    };
    data.inspect(|heap, root| {
        heap.fold(root, |word, parts| combine(heap.view(word), parts).ok_or(())).ok()
    })
}

/// A refusal of something that Rust code passed.
fn refuse(message: &str, help: &str) -> Error {
    Error::refused(Refusal::without_place(message, help))
}

/// Under `#![typed]`, for something that the host defines.
fn unknown_type(name: &str, kind: ValueKind) -> Error {
    let name = excerpt(name);
    if kind == ValueKind::Function {
        refuse(
            &format!(
                "the result type of the host's function `{name}` is not known, and `#![typed]` needs it"
            ),
            "change that Rust function: let it return a standard or a derived type, and not a `Value` or a type that is converted by hand",
        )
    } else {
        refuse(
            &format!("the type of the host's `{name}` is not known, and `#![typed]` needs it"),
            "give data whose dictionaries each have one type of key and of value",
        )
    }
}

/// The globals, and those of them that are the host's.
struct Definitions<'a>(&'a HashMap<Arc<str>, Value>, &'a HashSet<Arc<str>>);

impl Globals for Definitions<'_> {
    fn defines(&self, name: &str) -> bool {
        self.0.contains_key(name)
    }

    fn is_hosts(&self, name: &str) -> bool {
        self.1.contains(name)
    }

    fn parameters(&self, name: &str) -> Option<usize> {
        Some(self.0.get(name)?.inspect(|heap, word| heap.signature(word))?.arity.count())
    }

    fn names(&self) -> Vec<&str> {
        let mut names: Vec<_> = self.0.keys().map(|name| &**name).collect();
        names.sort_unstable();
        names
    }
}

impl Default for Interpreter {
    fn default() -> Self {
        Self::new()
    }
}

impl Drop for Interpreter {
    fn drop(&mut self) {
        self.globals.clear();
        if self.has_rust_functions || with_state(|state| state.heap.has_handles()) {
            collect_now();
        }
    }
}

impl fmt::Debug for Interpreter {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Interpreter")
            .field("pragmas", &self.pragmas)
            .field("names", &Definitions(&self.globals, &self.host_names).names())
            .finish()
    }
}
