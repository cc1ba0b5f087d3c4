use super::{Interface, Loaded, Script};
use crate::api::interpreter::Purpose;
use crate::api::{
    Embed, EmbedAsync, EmbedWithContext, Error, Interpreter, Options, Value, ValueKind, Warning,
    files,
};
use crate::convert::embed::sealed;
use crate::convert::splice::Splice;
use crate::runtime::frozen::{Frozen, Thunks};
use crate::runtime::with_state;
use crate::settings::{Settings, SettingsFactory};
use minilisp_syntax::front::{Checked, Front};
use minilisp_syntax::language::pragma::Pragma;
use minilisp_syntax::language::rule::Rule;
use minilisp_syntax::source::Source;
use minilisp_syntax::types::Shape;
use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

/// The pragmas, definitions and limits that a [`Script`] is loaded with. Keep it to load the
/// script again when its file changes.
///
/// ```
/// use minilisp::{Options, Pragma, Script};
///
/// let loader = Script::builder()
///     .pragma(Pragma::Typed)
///     .define("vat", |country: String| if country == "ES" { 0.21 } else { 0.2 })
///     .options(|| Options::new().max_steps(10_000));
/// let rules = loader.parse("tax.lisp", r#"(define (tax net) (* net (vat "ES")))"#)?;
/// assert_eq!(rules.call::<f64>("tax", (100.0,))?, 21.0);
/// assert!(loader.parse("tax.lisp", "(define (tax net) (* net (vat 34)))").is_err());
/// # Ok::<(), minilisp::Error>(())
/// ```
#[derive(Clone)]
#[must_use = "a builder does nothing until it loads or parses a script"]
pub struct ScriptBuilder {
    pragmas: Vec<Pragma>,
    definitions: Vec<Definition>,
    settings: SettingsFactory,
    thunks: Thunks,
    include_folder: Option<PathBuf>,
}

// As for `Script`: a load changes nothing that the builder holds.
impl std::panic::UnwindSafe for ScriptBuilder {}
impl std::panic::RefUnwindSafe for ScriptBuilder {}

#[derive(Clone)]
struct Definition {
    name: String,
    value: Arc<Splice>,
    shape: fn() -> Shape,
}

impl ScriptBuilder {
    /// Puts a pragma in force. The script may state others itself.
    pub fn pragma(mut self, pragma: Pragma) -> Self {
        self.pragmas.push(pragma);
        self
    }

    /// Gives the script Rust data or a Rust function. What [`Interpreter::define`] would refuse
    /// is refused when the script is loaded.
    pub fn define<Marker, T: Embed<Marker> + Send + Sync>(
        mut self,
        name: &str,
        data_or_function: T,
    ) -> Self {
        let (value, shape) =
            (Arc::new(data_or_function.__share()), <T as sealed::Embed<Marker>>::shape);
        self.definitions.push(Definition { name: name.to_owned(), value, shape });
        self
    }

    /// Gives the script a Rust function whose first parameter is the context of the call, as `&mut C` or
    /// `&C`. The script passes the other arguments, or `()` if there are none. [`Script::with_context`]
    /// has an example.
    ///
    /// Calling it without a context of that type is Host-Err. There is none while the script loads, nor in
    /// a function that Rust calls with [`Value::call`].
    pub fn define_with_context<Marker, F: EmbedWithContext<Marker> + Send + Sync>(
        mut self,
        name: &str,
        function: F,
    ) -> Self {
        let value = Arc::new(<F as sealed::EmbedWithContext<Marker>>::__share(function));
        self.definitions.push(Definition { name: name.to_owned(), value, shape: F::__shape });
        Self { thunks: Thunks::Private, ..self }
    }

    /// Gives the script a Rust function that returns a future. The script calls it as any other, and waits.
    /// [`Script::call_async`] has an example.
    ///
    /// Reaching it where nothing can wait is Host-Err: under [`Script::call`], while the script loads, and in a
    /// function that Rust calls with [`Value::call`].
    pub fn define_async<Marker, F: EmbedAsync<Marker>>(mut self, name: &str, function: F) -> Self {
        let value = Arc::new(sealed::EmbedAsync::__share_async(function, name));
        self.definitions.push(Definition { name: name.to_owned(), value, shape: F::__async_shape });
        Self { thunks: Thunks::Private, ..self }
    }

    /// Makes the limits, input and output of the load and of each call, on the calling thread.
    /// They also hold when Rust calls a function that the script has returned or passed to it.
    pub fn options(self, options: impl Fn() -> Options + Send + Sync + 'static) -> Self {
        Self { settings: Arc::new(move || options().0), ..self }
    }

    /// Lets the script `#![include]` the files inside `folder`, and nowhere else: not by `..`, an absolute
    /// path or a link. Without this a script reaches no file.
    ///
    /// A path starts from the file that it is written in. In a text that is given to
    /// [`ScriptBuilder::parse`] it starts from `folder`, unless the text's name is a path inside that.
    pub fn includes(self, folder: impl AsRef<Path>) -> Self {
        Self { include_folder: Some(folder.as_ref().to_owned()), ..self }
    }

    /// Describes the pragmas and the definitions so far, for `minilisp check` and editors.
    pub fn interface(&self) -> Interface {
        let mut interface = Interface::new(self.pragmas.clone());
        for Definition { name, value, shape } in &self.definitions {
            interface.give(name, value.as_function().map(|function| function.parameters), shape());
        }
        interface
    }

    /// Reads a file, which may be UTF-8, UTF-16 or Windows-1252, and evaluates its definitions.
    ///
    /// # Errors
    /// As [`Interpreter::load`].
    pub fn load(&self, path: impl AsRef<Path>) -> Result<Script, Error> {
        self.build(&files::read(path.as_ref())?, Some(path.as_ref()))
    }

    /// As [`ScriptBuilder::load`], for a text and the file name that its errors give.
    ///
    /// # Errors
    /// A refusal, or the error rule that ends the evaluation of a definition.
    pub fn parse(&self, name: &str, text: &str) -> Result<Script, Error> {
        self.build(&Source::new(name, text), None)
    }

    fn build(&self, source: &Source, file: Option<&Path>) -> Result<Script, Error> {
        let mut lisp =
            Interpreter::with_pragmas(self.pragmas.iter().copied().chain(stated_pragmas(source)))?;
        lisp.script_settings = Some(self.settings.clone());
        if let Some(folder) = &self.include_folder {
            lisp.allow_includes(folder);
        }
        let (mut hosts, mut host_values) = (Vec::new(), Vec::new());
        for Definition { name, value: splice, shape } in &self.definitions {
            let value = splice.to_value()?;
            if value.kind() == ValueKind::Function {
                hosts.push(splice.clone());
                host_values.push(value.clone());
            }
            lisp.define_as(name, value, *shape)?;
        }

        let entry = lisp.accept_from(source.clone(), file, Purpose::Evaluate)?;
        let warnings = Warning::all(&lisp.warnings(&entry), &entry.checked.core.sources);
        let files = file.map(Path::to_owned).into_iter().chain(entry.files.clone()).collect();
        let Checked { core, exports, .. } = &entry.checked;
        let mut names: Vec<_> =
            exports.iter().map(|name| core.names[name.index()].clone()).zip(0..).collect();
        names.sort_unstable();
        let (names, exports): (Vec<_>, _) = names.into_iter().unzip();
        let typed_core = lisp.is_typed().then(|| core.clone());
        let (_, unit) = lisp.run_unit(entry, Options((self.settings)()).detached())?;

        let values: Vec<_> = names.iter().map(|name| lisp.globals[name].clone()).collect();
        let words = |values: &[Value]| values.iter().map(Value::word).collect::<Vec<_>>();
        let frozen = with_state(|state| {
            Frozen::new(state, &words(&values), &words(&host_values), self.thunks)
        });
        let frozen = frozen.ok_or_else(|| {
            let message = "a definition holds a function that a Rust function returned, which cannot leave its thread";
            Error::of_rule(Rule::HostErr, message).with_help(Some("give the function to `ScriptBuilder::define`"))
        })?;
        let types = typed_core.map(|core| Mutex::new((std::mem::take(&mut lisp.types), core)));
        let (id, settings) = (lisp.id, self.settings.clone());
        Ok(Script(Arc::new(Loaded {
            id,
            unit,
            files,
            warnings,
            names,
            exports,
            frozen,
            hosts,
            types,
            settings,
            isolates: Default::default(),
            holders: Default::default(),
        })))
    }
}

/// The host's definitions are typed or not by these, so they are needed before the script is read.
fn stated_pragmas(source: &Source) -> impl Iterator<Item = Pragma> {
    let mut front = Front::default();
    if source.code().contains("#!") {
        let forms = front.reader.read_text(source.clone());
        front.read_pragmas(&forms.items);
    }
    front.written_pragmas().into_iter().map(|(pragma, _)| pragma)
}

impl Default for ScriptBuilder {
    fn default() -> Self {
        Self {
            pragmas: Vec::new(),
            definitions: Vec::new(),
            settings: Arc::new(Settings::default),
            thunks: Thunks::Shared,
            include_folder: None,
        }
    }
}

impl fmt::Debug for ScriptBuilder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let names: Vec<_> = self.definitions.iter().map(|definition| &definition.name).collect();
        f.debug_struct("ScriptBuilder")
            .field("pragmas", &self.pragmas)
            .field("names", &names)
            .finish_non_exhaustive()
    }
}
