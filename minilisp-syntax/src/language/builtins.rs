//! The names that mean something before a program binds anything.

use crate::ast::library::{Function, public_rows};
use crate::ast::{Binary, Raise, Unary, spelled};

spelled! {
    Special {
        Define = "define", Lambda = "lambda", Let = "let", LetStar = "let*", Letrec = "letrec",
        If = "if", If0 = "if0", Cond = "cond", Else = "else", Arrow = "=>", Proj = "proj",
        List = "list", Rec = "rec", Begin = "begin", While = "while", Newvar = "newvar",
        Catchin = "catchin", Match = "match", When = "when", Unless = "unless", For = "for",
        Pipe = "pipe",
    }
}

impl Special {
    /// Whether it came after programs could give its name a meaning of their own.
    pub fn is_later(self) -> bool {
        matches!(self, Self::Match | Self::When | Self::Unless | Self::For | Self::Pipe)
    }

    /// The shape of the form, for messages.
    pub fn usage(self) -> &'static str {
        match self {
            Self::Define => "`(define name value)` or `(define (name parameter ...) body)`",
            Self::Lambda => "`(lambda (parameter ...) body)`",
            Self::Let => "`(let (name value) body)` or `(let ((name value) ...) body)`",
            Self::LetStar => "`(let* ((name value) ...) body)`",
            Self::Letrec => "`(letrec (name (lambda (parameter ...) body)) body)`",
            Self::If => "`(if guard then otherwise)`",
            Self::If0 => "`(if0 number then otherwise)`",
            Self::Cond | Self::Else | Self::Arrow => "`(cond [guard result] ... [else result])`",
            Self::Proj => "`(proj 0 tuple)`",
            Self::List => "`(list item ...)`",
            Self::Rec => "`(rec function)`",
            Self::Begin => "`(begin step ... result)`",
            Self::While => "`(while guard step ...)`",
            Self::Newvar => "`(newvar (name value) body)`",
            Self::Catchin => "`(catchin body handler)`",
            Self::Match => "`(match value [case result] ...)`",
            Self::When => "`(when guard step ...)`",
            Self::Unless => "`(unless guard step ...)`",
            Self::For => "`(for (name list) step ...)`",
            Self::Pipe => "`(pipe value function ...)`",
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Primitive {
    Unary(Unary),
    Binary(Binary),
    Pair,
    Implies,
    AndAlso,
    OrElse,
}

/// How many operands a primitive takes at the head of a form.
#[derive(Clone, Copy)]
pub enum Operands {
    Exactly(usize),
    AtLeast(usize),
}

impl Primitive {
    pub fn operands(self) -> Operands {
        use Binary::{Add, And, Assign, Expt, Mod, Mul, Or, SameRef, Sub};
        match self {
            Self::Unary(_) => Operands::Exactly(1),
            Self::Binary(Add | Sub | Mul | And | Or) | Self::AndAlso | Self::OrElse => {
                Operands::AtLeast(1)
            }
            Self::Binary(Expt | Mod | Assign | SameRef) | Self::Pair | Self::Implies => {
                Operands::Exactly(2)
            }
            Self::Binary(_) => Operands::AtLeast(2),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Builtin {
    Special(Special),
    Primitive(Primitive),
    Bool(bool),
    Nil,
    Skip,
    Raise(Raise),
    Library(Function),
}

/// The built-in names that are not how the core spells a primitive.
const SURFACE_NAMES: [(&str, Builtin); 12] = [
    ("head", Builtin::Primitive(Primitive::Unary(Unary::Fst))),
    ("tail", Builtin::Primitive(Primitive::Unary(Unary::Snd))),
    ("pair", Builtin::Primitive(Primitive::Pair)),
    ("cons", Builtin::Primitive(Primitive::Pair)),
    ("implies", Builtin::Primitive(Primitive::Implies)),
    ("andalso", Builtin::Primitive(Primitive::AndAlso)),
    ("orelse", Builtin::Primitive(Primitive::OrElse)),
    ("true", Builtin::Bool(true)),
    ("false", Builtin::Bool(false)),
    ("empty", Builtin::Nil),
    ("nil", Builtin::Nil),
    ("skip", Builtin::Skip),
];

impl Builtin {
    pub fn named(name: &str) -> Option<Self> {
        // `-` is also how negation is spelled, so the binary primitives go first.
        (Binary::named(name).map(Primitive::Binary))
            .or_else(|| Unary::named(name).map(Primitive::Unary))
            .map(Self::Primitive)
            .or_else(|| Special::named(name).map(Self::Special))
            .or_else(|| Raise::named(name).map(Self::Raise))
            .or_else(|| SURFACE_NAMES.iter().find(|entry| entry.0 == name).map(|entry| entry.1))
            .or_else(|| Function::named(name).map(Self::Library))
    }

    pub fn names() -> impl Iterator<Item = &'static str> {
        (Special::ALL.iter().map(|special| special.spelling()))
            .chain(Unary::ALL.iter().map(|operator| operator.spelling()))
            .chain(Binary::ALL.iter().map(|operator| operator.spelling()))
            .chain(Raise::ALL.iter().map(|raise| raise.spelling()))
            .chain(SURFACE_NAMES.iter().map(|entry| entry.0))
            .chain(public_rows().map(|row| row.name))
    }

    pub fn is_effect(self) -> bool {
        if let Self::Library(function) = self {
            return function.is_effect();
        }
        matches!(
            self,
            Self::Special(Special::Begin | Special::While | Special::Newvar | Special::Catchin)
                | Self::Primitive(Primitive::Unary(
                    Unary::Ref | Unary::Val | Unary::Output | Unary::Input
                ))
                | Self::Primitive(Primitive::Binary(Binary::Assign | Binary::SameRef))
                | Self::Special(Special::When | Special::Unless | Special::For)
                | Self::Raise(Raise::Fail)
        )
    }
}

/// The names that, like the operators, are never bound.
pub fn is_reserved(name: &str) -> bool {
    const RESERVED: [&str; 20] = [
        "define", "lambda", "let", "let*", "letrec", "if", "if0", "cond", "else", "add1", "sub1",
        "sqrt", "expt", "not", "and", "or", "fst", "snd", "head", "tail",
    ];
    RESERVED.contains(&name)
}
