//! Typed first-order code. Every value has a variable, every variable one type, and no value is a function.

use super::types::{Key, Name, Type, Types};
use minilisp_syntax::ast::library::Function as Library;
use minilisp_syntax::ast::{Binary, Unary};
use minilisp_syntax::source::Span;
use std::collections::HashSet;

/// Why a function stays on the engine.
#[derive(Clone)]
pub struct Obstacle {
    pub place: Span,
    pub reason: &'static str,
}

/// An index into [`Program::variables`]. One step or one parameter of the whole program defines it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Variable(pub usize);

/// An index into [`Program::functions`].
pub type FunctionId = usize;

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Atom {
    Variable(Variable),
    Int(i64),
    /// The bits of an `f64`.
    Float(u64),
    Bool(bool),
    Str(Name),
    Unit,
}

pub struct Program {
    pub types: Types,
    /// The name and the type of each.
    pub variables: Vec<(Name, Type)>,
    pub functions: Vec<Function>,
    /// For each export, the function that Rust calls.
    pub entries: Vec<Result<FunctionId, Obstacle>>,
    /// The variable of each splice.
    pub imports: Vec<Variable>,
    /// The block defines a value that takes evaluating, which may fail.
    pub computes_at_load: bool,
    /// The generated lists whose last step yields all of another list. One that has to be made shares that list.
    pub appended: HashSet<Variable>,
}

/// It may use the variables of the functions around it, which its callers then pass too.
pub struct Function {
    pub name: Name,
    pub place: Span,
    pub parameters: Vec<Variable>,
    pub result: Type,
    pub body: Result<Block, Obstacle>,
}

pub struct Block {
    pub steps: Vec<Step>,
    pub result: Atom,
}

pub struct Step {
    pub result: Variable,
    pub operation: Operation,
}

#[derive(Clone, PartialEq)]
pub enum Constructor {
    Tuple,
    Nil,
    /// Its parts are in the order of their labels.
    Record,
    Tag(Name),
}

/// What the prelude would need a loop for.
#[derive(Clone, Copy, PartialEq)]
pub enum Shortcut {
    Length,
    Drop,

    Append,
    EmptyDict,
    Keys,
    Values,
}

pub enum Operation {
    Copy(Atom),
    GiveUp,
    Unary(Unary, Atom),
    Binary(Binary, Atom, Atom),
    Library(Library, Vec<Atom>),
    Shortcut(Shortcut, Vec<Atom>),
    Concat(Vec<Atom>),
    Construct(Constructor, Vec<Atom>),
    /// `[a, b]`. Its pairs may each have a type of their own.
    Chain(Vec<Atom>),
    Is(Atom, Constructor),
    /// Gives up if the value has no such part.
    Part(Atom, Key),
    Update(Atom, Vec<(Name, Atom)>),
    If(Atom, Block, Block),
    /// The first block that passes each `Require` among its own steps. Gives up if none does.
    Match(Vec<Block>),
    Require(Atom),
    Call(FunctionId, Vec<Atom>),
    /// The variable is a splice's.
    CallRust(Variable, Vec<Atom>),
    /// The list of what the block yields to this step's variable.
    Generate(Block),
    Yield(Variable, Atom),
    Each {
        source: Source,
        item: Variable,
        body: Block,
    },
    /// Ends the `Each` that has this variable. Nothing in its body comes after it.
    Stop(Variable),
}

pub enum Source {
    List(Atom),
    Backwards(Atom),
    Range(Atom, Atom),
    /// Fusion makes these two, from a `Chain` and from a `Generate` with its variable.
    Items(Vec<Atom>),
    Generated(Variable, Block),
}

impl Atom {
    pub fn variable(&self) -> Option<Variable> {
        if let Self::Variable(variable) = self { Some(*variable) } else { None }
    }
}

impl From<Variable> for Atom {
    fn from(variable: Variable) -> Self {
        Self::Variable(variable)
    }
}

impl Program {
    pub fn type_of(&self, atom: &Atom) -> Type {
        match atom {
            Atom::Variable(variable) => self.types.find(self.variables[variable.0].1),
            Atom::Int(_) => self.types.find(Type::INT),
            Atom::Float(_) => self.types.find(Type::FLOAT),
            Atom::Bool(_) => self.types.find(Type::BOOL),
            Atom::Str(_) => self.types.find(Type::STR),
            Atom::Unit => self.types.find(Type::UNIT),
        }
    }
}

impl Operation {
    /// The variables that it reads, apart from those in its blocks.
    pub fn operands(&self) -> Vec<Variable> {
        let (first, second, rest): (_, _, &[Atom]) = match self {
            Self::Copy(a)
            | Self::Unary(_, a)
            | Self::Is(a, _)
            | Self::Part(a, _)
            | Self::If(a, ..)
            | Self::Require(a)
            | Self::Yield(_, a)
            | Self::Each { source: Source::List(a) | Source::Backwards(a), .. } => {
                (a.variable(), None, &[])
            }
            Self::Binary(_, a, b) | Self::Each { source: Source::Range(a, b), .. } => {
                (a.variable(), b.variable(), &[])
            }
            Self::Library(_, all)
            | Self::Shortcut(_, all)
            | Self::Concat(all)
            | Self::Construct(_, all)
            | Self::Chain(all)
            | Self::Call(_, all)
            | Self::Each { source: Source::Items(all), .. } => (None, None, all),
            Self::CallRust(function, arguments) => (Some(*function), None, arguments),
            Self::Update(base, changes) => {
                return changes
                    .iter()
                    .map(|(_, value)| value)
                    .chain([base])
                    .filter_map(Atom::variable)
                    .collect();
            }
            Self::GiveUp
            | Self::Match(_)
            | Self::Generate(_)
            | Self::Stop(_)
            | Self::Each { source: Source::Generated(..), .. } => return Vec::new(),
        };
        first.into_iter().chain(second).chain(rest.iter().filter_map(Atom::variable)).collect()
    }

    pub fn blocks(&self) -> Vec<&Block> {
        match self {
            Self::If(_, then, otherwise) => vec![then, otherwise],
            Self::Match(clauses) => clauses.iter().collect(),
            Self::Each { source: Source::Generated(_, source), body, .. } => vec![source, body],
            Self::Generate(body) | Self::Each { body, .. } => vec![body],
            _ => Vec::new(),
        }
    }

    pub fn blocks_mut(&mut self) -> Vec<&mut Block> {
        match self {
            Self::If(_, then, otherwise) => vec![then, otherwise],
            Self::Match(clauses) => clauses.iter_mut().collect(),
            Self::Each { source: Source::Generated(_, source), body, .. } => vec![source, body],
            Self::Generate(body) | Self::Each { body, .. } => vec![body],
            _ => Vec::new(),
        }
    }
}

/// Visits each step, and those inside it.
pub fn visit<'a>(steps: &'a [Step], visitor: &mut dyn FnMut(&'a Step)) {
    for step in steps {
        visitor(step);
        step.operation.blocks().into_iter().for_each(|block| visit(&block.steps, visitor));
    }
}

impl Block {
    /// Visits each use of a variable, however deep.
    pub fn visit_uses(&self, visitor: &mut dyn FnMut(Variable)) {
        self.result.variable().into_iter().for_each(&mut *visitor);
        for Step { operation, .. } in &self.steps {
            operation.operands().into_iter().for_each(&mut *visitor);
            operation.blocks().into_iter().for_each(|block| block.visit_uses(visitor));
        }
    }
}
