//! What the command line and our own tests need from the public types, beyond their promise.

use crate::api::interpreter::Purpose;
use crate::api::{Detail, Error, Interpreter, Options, Program, Step, Term, Trace, Value};
use crate::ast::Core;
use crate::desugar::{Ending, is_definition};
use crate::diagnostic::Refusal;
use crate::front::Checked;
use crate::print::value::print_within;
use crate::reader::{Reader, Syntax};
use crate::rule::Rule;
use crate::runtime::collector::Extent;
use crate::runtime::with_state;
use crate::source::{Position, Source, Span};
use std::sync::Arc;

pub use crate::machine::Configuration;

/// An error, taken apart.
pub enum Report<'a> {
    Refused(&'a Refusal),
    Run { rule: Rule, message: String, help: Option<&'a str>, place: Option<&'a (Source, Span)> },
}

pub fn report(error: &Error) -> Report<'_> {
    match &*error.0 {
        Detail::Refused(refusal) => Report::Refused(refusal),
        Detail::Run { rule, help, place, .. } => Report::Run {
            rule: *rule,
            message: error.0.message(),
            help: help.as_deref(),
            place: place.as_ref(),
        },
    }
}

pub fn refused(refusal: Refusal) -> Error {
    Error::refused(refusal)
}

pub fn program(checked: Checked) -> Program {
    Program::from_checked(checked)
}

pub fn term(source: Source) -> Result<Term, Error> {
    Term::from_source(source)
}

pub fn configuration(step: &Step) -> Configuration {
    step.snapshot.configuration()
}

pub fn innermost_context(step: &Step, at_most: usize) -> Vec<Rule> {
    step.snapshot.context(at_most)
}

/// The whole text of a value, or Limit.
pub fn print(value: &Value, options: Options) -> Result<String, Error> {
    options
        .govern(|| with_state(|state| print_within(&state.heap, value.word(), &mut state.budget)))
}

/// Has all runs under these options share one timeout, which starts now.
pub fn timed_from_now(options: Options) -> Options {
    Options { started: Some(std::time::Instant::now()), ..options }
}

/// Makes this thread collect after every few words, to shake out a missing root.
pub fn collect_often(is_on: bool) {
    with_state(|state| {
        state.collector.collects_often = is_on;
        state.collect(state.top, Extent::Full);
    });
}

/// The bytes of this thread's heap that are in use, after a collection.
pub fn live_bytes() -> usize {
    with_state(|state| {
        state.collect(state.top, Extent::Full);
        state.heap.bytes()
    })
}

/// Cuts a text into expressions and runs of definitions, for a REPL to take in turn. Each keeps
/// its lines and columns.
pub fn entries(source: &Source) -> Vec<Source> {
    let (mut reader, text) = (Reader::default(), source.text.as_deref().unwrap_or_default());
    let forms = reader.read_text(source.clone()).items;
    let is_pragma = |form| matches!(reader.tree.get(form), Syntax::Pragma(_));
    let are_one_entry = |pair: &[_]| {
        is_pragma(pair[0]) || pair.iter().all(|&form| is_definition(&reader.tree, form))
    };
    let cuts = forms.windows(2).filter(|pair| !are_one_entry(pair));
    // Words without brackets around them are more likely one mistake than several entries.
    if !reader.mistakes.is_empty()
        || reader.is_broken()
        || forms.iter().skip(1).any(|&form| matches!(reader.tree.get(form), Syntax::Operator(_)))
    {
        return vec![source.clone()];
    }
    let (mut offset, mut at) = (0, Position::START);
    let ends =
        cuts.map(|pair| Some(reader.tree.span(pair[0]).end)).chain(forms.last().map(|_| None));
    let piece = |end: Option<Position>| {
        let (first, start) = (offset, at);
        while let Some(c) = text[offset..].chars().next().filter(|_| Some(at) != end) {
            (offset, at) = (offset + c.len_utf8(), at.after(c));
        }
        Source { part: (first..offset, start), ..source.clone() }
    };
    ends.map(piece).collect()
}

pub struct Entered {
    /// That of the entry's expression, if it has one.
    pub value: Option<Value>,
    pub defined: Vec<Arc<str>>,
}

pub fn enter(
    interpreter: &mut Interpreter,
    source: Source,
    options: Options,
) -> Result<Entered, Error> {
    let entry = interpreter.accept(source, Purpose::Evaluate)?;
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
pub fn declare(interpreter: &mut Interpreter, source: Source, defined: &[Arc<str>]) {
    let entry = interpreter.accept(source, Purpose::Evaluate);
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
    let entry = interpreter.accept(source, Purpose::Inspect)?;
    Ok(interpreter.trace(entry, options))
}

/// The core of a program among an interpreter's definitions, and its type if that one is typed.
pub fn inspect(
    interpreter: &mut Interpreter,
    source: Source,
) -> Result<(Core, Option<String>), Error> {
    let entry = interpreter.accept(source, Purpose::Inspect)?;
    let inferred_type = interpreter.discard(&entry);
    Ok((entry.checked.core, inferred_type))
}

pub fn defined_names(interpreter: &Interpreter) -> impl Iterator<Item = &str> {
    interpreter.globals.keys().map(|name| &**name)
}
