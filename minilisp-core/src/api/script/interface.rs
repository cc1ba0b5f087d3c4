//! Writes a host's names and types for tools. `docs/editors.md` has the format.

use crate::api::{Arguments, FromValue};
use minilisp_syntax::language::pragma::Pragma;
use minilisp_syntax::types::Shape;
use std::collections::HashMap;
use std::fmt;

/// What a host gives its scripts and asks of them. Its `Display` is a file from which `minilisp check` and
/// the language server know a script's names and types, with no Rust. They look for one named
/// `minilisp.interface` in the script's folder and above.
///
/// ```
/// #[derive(minilisp::ToValue)]
/// struct Line { price: f64 }
///
/// let builder = minilisp::Script::builder().define("vat", |country: String| if country == "ES" { 0.21 } else { 0.2 });
/// let text = builder.interface().function::<(Line,), f64>("cost").to_string();
/// assert!(text.contains("vat") && text.contains("price"));
/// ```
#[derive(Clone)]
#[must_use = "an interface does nothing until it is written"]
pub struct Interface {
    pragmas: Vec<Pragma>,
    entries: Vec<Entry>,
}

#[derive(Clone)]
enum Entry {
    Data(String, Shape),
    /// With its keyword, its name, and the types of its parameters and its result.
    Function(&'static str, String, Vec<Shape>, Shape),
}

impl Interface {
    pub(super) fn new(pragmas: Vec<Pragma>) -> Self {
        Self { pragmas, entries: Vec::new() }
    }

    /// `parameters` is `None` for data.
    pub(super) fn give(&mut self, name: &str, parameters: Option<usize>, mut shape: Shape) {
        let Some(count) = parameters else {
            // A load types such data by its value, which may differ next time.
            let shape = if shape.has_unseen_part() { Shape::Any } else { shape };
            return self.entries.push(Entry::Data(name.to_owned(), shape));
        };
        let mut parameters = Vec::new();
        while parameters.len() < count.max(1)
            && let Shape::Function(parameter, result) = shape
        {
            parameters.push(*parameter);
            shape = *result;
        }
        self.entries.push(Entry::Function("gives", name.to_owned(), parameters, shape));
    }

    /// Adds a function that the script must define, as [`Script::check`](crate::Script::check) tests it.
    pub fn function<A: Arguments, R: FromValue>(mut self, name: &str) -> Self {
        self.entries.push(Entry::Function("calls", name.to_owned(), A::__shapes(), R::shape()));
        self
    }

    fn entries(&self, types: &mut Types) -> String {
        let line = |entry: &Entry| match entry {
            Entry::Data(name, shape) => format!("(data {name:?} {})\n", types.text(shape)),
            Entry::Function(keyword, name, parameters, result) => {
                format!(
                    "({keyword} {name:?} ({}) {})\n",
                    types.texts(parameters).trim_start(),
                    types.text(result)
                )
            }
        };
        self.entries.iter().map(line).collect()
    }
}

/// The derived types that have been met, which may contain themselves.
#[derive(Default)]
struct Types {
    unfolders: Vec<fn() -> Shape>,
    by_address: HashMap<usize, usize>,
    /// The number that each is written with. Equal types share one, so that the file does not depend on
    /// which functions the compiler has merged.
    numbers: Vec<usize>,
}

impl Types {
    fn texts(&mut self, shapes: &[Shape]) -> String {
        shapes.iter().map(|shape| format!(" {}", self.text(shape))).collect()
    }

    fn text(&mut self, shape: &Shape) -> String {
        let (keyword, parts) = match shape {
            Shape::Int => return "Int".into(),
            Shape::Bool => return "Bool".into(),
            Shape::Float => return "Float".into(),
            Shape::Str => return "Str".into(),
            Shape::Number => return "Num".into(),
            Shape::Unconverted => return "Value".into(),
            Shape::Any
            | Shape::Foreign(..)
            | Shape::Listed(_)
            | Shape::Variable(_)
            | Shape::NumberVariable(_) => return "Any".into(),
            Shape::Fallible(inner) => return self.text(inner),
            Shape::Derived(unfold) => {
                let index =
                    *self.by_address.entry(*unfold as usize).or_insert(self.unfolders.len());
                self.unfolders.extend((index == self.unfolders.len()).then_some(*unfold));
                return format!("T{}", self.numbers.get(index).map_or(0, |number| number + 1));
            }
            Shape::Tuple(parts) => ("tuple", self.texts(parts)),
            Shape::List(item) => ("list", format!(" {}", self.text(item))),
            Shape::Option(content) => ("option", format!(" {}", self.text(content))),
            Shape::Array(item) => ("array", format!(" {}", self.text(item))),
            Shape::Defaulted(field) => ("default", format!(" {}", self.text(field))),
            Shape::Dict(key, value) => {
                ("dict", format!(" {} {}", self.text(key), self.text(value)))
            }
            Shape::Function(parameter, result) => {
                ("function", format!(" {} {}", self.text(parameter), self.text(result)))
            }
            Shape::Handle(name) => ("handle", format!(" {name:?}")),
            Shape::Opaque(name) => ("opaque", format!(" {name:?}")),
            Shape::Record(fields) => (
                "record",
                fields
                    .iter()
                    .map(|(name, field)| format!("\n  ({name:?} {})", self.text(field)))
                    .collect(),
            ),
            Shape::Variant(tags) => (
                "variant",
                tags.iter()
                    .map(|(name, parts)| format!("\n  ({name:?}{})", self.texts(parts)))
                    .collect(),
            ),
        };
        format!("({keyword}{parts})")
    }

    /// The text of each distinct type. Types count as equal until their texts tell them apart.
    fn definitions(&mut self) -> Vec<String> {
        loop {
            let (mut distinct, mut known, mut numbers) = (Vec::new(), HashMap::new(), Vec::new());
            while let Some(unfold) = self.unfolders.get(numbers.len()) {
                let number = *known.entry(self.text(&unfold())).or_insert_with_key(|text| {
                    distinct.push(text.clone());
                    distinct.len() - 1
                });
                numbers.push(number);
            }
            if std::mem::replace(&mut self.numbers, numbers) == self.numbers {
                return distinct;
            }
        }
    }
}

impl fmt::Display for Interface {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut types = Types::default();
        // The first pass only finds the types.
        self.entries(&mut types);
        let definitions = types.definitions();
        f.write_str("(minilisp-interface 1)\n; The host writes this file, for `minilisp check` and `minilisp lsp`.\n")?;
        self.pragmas.iter().try_for_each(|pragma| writeln!(f, "(pragma \"{pragma}\")"))?;
        f.write_str(&self.entries(&mut types))?;
        definitions
            .iter()
            .zip(1..)
            .try_for_each(|(text, number)| writeln!(f, "(type T{number} {text})"))
    }
}

impl fmt::Debug for Interface {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Interface").field(&format_args!("{self}")).finish()
    }
}
