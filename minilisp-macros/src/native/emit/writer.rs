//! The state of writing Rust, and how variables and literals are spelt.
//!
//! The Rust is written as text and parsed once, which is much quicker than building tokens.

use crate::native::code::{Atom, Block, FunctionId, Program, Variable};
use crate::native::effects::Summaries;
use crate::native::layout::{Form, Layouts, Unnameable};
use crate::native::types::Type;
use std::collections::{BTreeSet, HashMap};

/// The Rust, or the reason for an obstacle.
pub type Written<T = String> = Result<T, &'static str>;

/// An expression of any type. After a `return`, rustc would warn of the code that follows.
pub const GIVE_UP: &str = "None?";

/// The loop that a fused list's items go to.
#[derive(Clone, Copy)]
pub struct Consumer<'a> {
    pub each: Variable,
    pub item: Variable,
    pub body: &'a Block,
}

pub struct Writer<'a> {
    pub program: &'a Program,
    pub summaries: &'a Summaries,
    pub layouts: Layouts<'a>,
    pub function: FunctionId,
    pub used: BTreeSet<Variable>,
    pub consumers: HashMap<Variable, Consumer<'a>>,
    /// The loops that `Stop` does not leave, because the rest of their source must still run.
    pub draining: BTreeSet<Variable>,
    /// The types whose values are viewed, and so need `Data`.
    pub viewed: BTreeSet<Type>,
    /// The label of the clause that a `Require` leaves.
    pub clause: usize,
    pub labels: usize,
    pub loops: Loops,
    /// The function's loop stands for calls that would be pending on the engine.
    pub counts_pending: bool,
}

/// Finds the loops that can free what each turn has made: see `Scratch`.
#[derive(Default)]
pub struct Loops {
    /// How many are open, and how many were when each variable was defined.
    pub depth: usize,
    pub depths: HashMap<Variable, usize>,
    /// The least depth of a variable in which the current loop may store a pointer.
    pub stores_at: Option<usize>,
    pub allocates: bool,
}

impl Loops {
    pub fn may_store_in(&mut self, variable: Variable) {
        self.may_store_at(self.depths.get(&variable).copied().unwrap_or(0));
    }

    pub fn may_store_at(&mut self, depth: usize) {
        self.stores_at = Some(self.stores_at.map_or(depth, |least| least.min(depth)));
    }
}

/// A name that Rust takes, which `number` makes unique.
pub fn identifier(name: &str, number: usize) -> String {
    let letters =
        name.chars().filter(|c| c.is_ascii_alphanumeric() || *c == '-' || *c == '_').take(24);
    let name: String =
        letters.map(|c| if c == '-' { '_' } else { c.to_ascii_lowercase() }).collect();
    if name.starts_with(|c: char| c.is_ascii_alphabetic()) {
        format!("{name}_{number}")
    } else {
        format!("v{number}")
    }
}

impl Writer<'_> {
    pub fn type_of(&self, atom: &Atom) -> Type {
        self.program.type_of(atom)
    }

    pub fn form_of(&self, atom: &Atom) -> Form {
        self.layouts.form(self.type_of(atom))
    }

    pub fn type_name(&mut self, ty: Type, lifetime: &str) -> Written {
        self.layouts
            .name(ty, lifetime)
            .map_err(|Unnameable| "a list, a dictionary or a reference here is nested in itself")
    }

    pub fn name(&self, variable: Variable) -> String {
        identifier(&self.program.variables[variable.0].0, variable.0)
    }

    pub fn define(&mut self, variable: Variable) -> String {
        self.loops.depths.insert(variable, self.loops.depth);
        self.name(variable)
    }

    pub fn atom(&mut self, atom: &Atom) -> String {
        match atom {
            Atom::Variable(variable) => {
                if self.layouts.can_store_pointer(self.type_of(atom)) {
                    self.loops.may_store_in(*variable);
                }
                self.name(*variable)
            }
            Atom::Int(value @ 0..) => format!("{value}_i64"),
            Atom::Int(value) => format!("({value}_i64)"),
            Atom::Float(bits) => float(f64::from_bits(*bits)),
            Atom::Bool(value) => value.to_string(),
            Atom::Str(text) => format!("\"{}\"", text.escape_default()),
            Atom::Unit => "()".into(),
        }
    }

    pub fn list_of(&mut self, atoms: &[Atom]) -> String {
        atoms.iter().map(|atom| self.atom(atom)).collect::<Vec<_>>().join(", ")
    }

    /// As [`Self::atom`], for a value whose methods need `Data`.
    pub fn data(&mut self, atom: &Atom) -> String {
        self.viewed.insert(self.type_of(atom));
        self.atom(atom)
    }

    /// A view that lasts until the end of the statement.
    pub fn view(&mut self, atom: &Atom) -> String {
        let value = self.data(atom);
        match self.form_of(atom) {
            Form::Unit => "View::UNIT".into(),
            form => {
                direct_view(&value, form).unwrap_or_else(|| format!("Data::view(&{value}, cx)"))
            }
        }
    }

    pub fn views(&mut self, atoms: &[Atom]) -> String {
        atoms.iter().map(|atom| self.view(atom)).collect::<Vec<_>>().join(", ")
    }

    /// A view that lasts as long as the arena.
    pub fn kept_view(&mut self, value: &str, ty: Type) -> String {
        self.viewed.insert(ty);
        direct_view(value, self.layouts.form(ty))
            .unwrap_or_else(|| format!("Data::view(cx.keep({value})?, cx)"))
    }

    /// From a view to a value of type `ty`.
    pub fn load(&mut self, view: &str, ty: Type) -> Written {
        Ok(match self.layouts.form(ty) {
            Form::View => view.into(),
            Form::Int => format!("{view}.int()?"),
            Form::Float => format!("{view}.float()?"),
            Form::Bool => format!("{view}.boolean()?"),
            Form::Str => format!("{view}.string()?"),
            _ if self.layouts.can_be_loaded(ty) => {
                self.loops.allocates = true;
                format!("<{} as Load>::load({view}, cx)?", self.type_name(ty, "'_")?)
            }
            _ => return Err("Rust data is used as a reference or an array"),
        })
    }

    /// A collection as one of type `ty`, which is native code's own.
    pub fn owned(&mut self, collection: &Atom, ty: Type) -> Written {
        let value = self.atom(collection);
        if self.form_of(collection) == Form::View { self.load(&value, ty) } else { Ok(value) }
    }

    /// Any list as a `Slice`.
    pub fn slice(&mut self, list: &Atom) -> Written {
        let value = self.atom(list);
        self.loops.allocates |= self.form_of(list) != Form::Slice;
        Ok(match self.form_of(list) {
            Form::Slice => value,
            Form::Linked => format!("{value}.to_slice(cx)?"),
            _ if self.layouts.can_be_loaded(self.layouts.item(self.type_of(list))) => {
                let item = self.type_name(self.layouts.item(self.type_of(list)), "'_")?;
                format!("<Slice<'_, {item}> as Load>::load({value}, cx)?")
            }
            _ => return Err("Rust data is used as a reference or an array"),
        })
    }

    /// From a `Slice` to a list of type `ty`.
    pub fn list_from(&self, slice: String, ty: Type) -> String {
        if self.layouts.form(ty) == Form::Linked {
            format!("Linked::NIL.prepend({slice}, cx)?")
        } else {
            slice
        }
    }
}

/// For a value that a view holds itself, and so need not point at.
fn direct_view(value: &str, form: Form) -> Option<String> {
    Some(match form {
        Form::View => value.into(),
        Form::Int => format!("View::Int({value})"),
        Form::Float => format!("View::Float({value})"),
        Form::Bool => format!("View::Bool({value})"),
        Form::Str => format!("View::Str({value})"),
        _ => return None,
    })
}

pub fn float(value: f64) -> String {
    if value.is_sign_negative() { format!("({value:?}_f64)") } else { format!("{value:?}_f64") }
}
