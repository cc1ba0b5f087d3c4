//! The host's source of `input` and sink for `output`.

use crate::error::Error;
use crate::heap::value::Value;
use crate::local::{Local, Resident, resident};
use minilisp_syntax::language::rule::Rule;
use std::cell::RefCell;
use std::rc::Rc;
use std::sync::Arc;

/// Takes the most bits that an integer may have.
type Source = dyn FnMut(u64) -> Result<Option<Value>, Error>;
type Sink = dyn FnMut(&str) -> Result<(), Error>;

#[derive(Clone)]
pub struct Input(pub Rc<RefCell<Source>>);

#[derive(Clone)]
pub struct Output(pub Rc<RefCell<Sink>>);

resident!(Input, Output);

/// A port as a budget has it, which may go to another thread with an async call.
pub struct Port<T: Resident>(Arc<Local<T>>);

impl<T: Resident + Clone> Port<T> {
    pub fn new(port: T) -> Self {
        Self(Arc::new(Local::new(port)))
    }

    /// `name` is the form that needs it.
    pub fn open(&self, name: &str) -> Result<T, Error> {
        self.0.inspect(T::clone).ok_or_else(|| {
            let message = format!("this call has moved to another thread, and cannot reach the `{name}` of its `Options`");
            let help = "poll such a call on one thread, or give the script a Rust function that does this";
            Error::of_rule(Rule::HostErr, message).with_help(Some(help))
        })
    }
}

impl<T: Resident> Clone for Port<T> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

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
