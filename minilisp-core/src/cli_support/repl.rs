//! An interpreter's entries, as the REPL runs them and looks at them.

use crate::api::interpreter::Purpose;
use crate::{Error, Interpreter, Options, Trace, Value};
use minilisp_syntax::ast::Core;
use minilisp_syntax::desugar::Ending;
use minilisp_syntax::diagnostic::Diagnostic;
use minilisp_syntax::source::Source;
use std::sync::Arc;

pub struct Entered {
    /// That of the entry's expression, if it has one.
    pub value: Option<Value>,
    pub defined: Vec<Arc<str>>,
}

/// What a source is to be read as.
#[derive(Clone, Copy)]
pub enum Content {
    Program,
    /// Only its definitions are taken.
    Tests,
}

impl Content {
    fn purpose(self) -> Purpose {
        match self {
            Self::Program => Purpose::Evaluate,
            Self::Tests => Purpose::LoadTests,
        }
    }
}

pub fn enter(
    interpreter: &mut Interpreter,
    source: Source,
    content: Content,
    options: Options,
    warn: impl FnOnce(&[Diagnostic], &[Source]),
) -> Result<Entered, Error> {
    interpreter.is_repl = true;
    let entry = interpreter.accept(source, content.purpose())?;
    warn(&interpreter.warnings(&entry), &entry.checked.core.sources);
    let has_expression = !matches!(entry.ending, Ending::Exports(None, _));
    let defined = entry
        .checked
        .exports
        .iter()
        .map(|name| entry.checked.core.names[name.index()].clone())
        .collect();
    Ok(Entered {
        value: Some(interpreter.run(entry, options)?).filter(|_| has_expression),
        defined,
    })
}

/// Gives the names that an entry `defined` their types in a typed interpreter that is only
/// asked for types, or takes them away if the entry is ill typed.
pub fn declare(
    interpreter: &mut Interpreter,
    source: Source,
    content: Content,
    defined: &[Arc<str>],
) {
    interpreter.is_repl = true;
    let entry = interpreter.accept(source, content.purpose());
    let is_typed = entry.map(|entry| interpreter.keep_types(entry.inference)).is_ok();
    for name in defined {
        if is_typed {
            interpreter.globals.insert(name.clone(), Value::UNIT);
        } else {
            interpreter.globals.remove(name);
        }
    }
}

/// Traces a program among an interpreter's definitions, and steps into them.
pub fn trace(
    interpreter: &mut Interpreter,
    source: Source,
    options: Options,
) -> Result<Trace, Error> {
    interpreter.is_repl = true;
    let entry = interpreter.accept(source, Purpose::Inspect)?;
    Ok(interpreter.trace(entry, options))
}

/// The core of a program among an interpreter's definitions, and its type if that one is typed.
pub fn inspect(
    interpreter: &mut Interpreter,
    source: Source,
) -> Result<(Core, Option<String>), Error> {
    interpreter.is_repl = true;
    let entry = interpreter.accept(source, Purpose::Inspect)?;
    let inferred_type = interpreter.discard(&entry);
    Ok((entry.checked.core, inferred_type))
}

pub fn defined_names(interpreter: &Interpreter) -> impl Iterator<Item = &str> {
    interpreter.globals.keys().map(|name| &**name)
}
