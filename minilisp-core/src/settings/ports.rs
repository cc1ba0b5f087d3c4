//! The host's source of `input` and sink for `output`.

use crate::error::Error;
use crate::heap::value::Value;
use minilisp_syntax::language::rule::Rule;
use std::cell::RefCell;
use std::rc::Rc;

/// Takes the most bits that an integer may have.
type Source = dyn FnMut(u64) -> Result<Option<Value>, Error>;
type Sink = dyn FnMut(&str) -> Result<(), Error>;

#[derive(Clone)]
pub struct Input(pub Rc<RefCell<Source>>);

#[derive(Clone)]
pub struct Output(pub Rc<RefCell<Sink>>);

impl Input {
    pub fn read(&self, max_bits: u64) -> Result<Option<Value>, Error> {
        self.0.try_borrow_mut().map_err(|_| reentered("input"))?(max_bits)
    }
}

impl Output {
    pub fn write(&self, text: &str) -> Result<(), Error> {
        self.0.try_borrow_mut().map_err(|_| reentered("output"))?(text)
    }
}

fn reentered(name: &str) -> Error {
    Error::of_rule(
        Rule::HostErr,
        format!("the Rust code behind `{name}` ran a program that uses `{name}` itself"),
    )
}
