//! Type errors in the user's terms.

use super::infer::{Checker, Expectation};
use super::print::{Printer, is_list};
use super::store::{Kind, Type};
use super::unify::Conflict;
use crate::ast::{Node, NodeId, Unary};
use crate::diagnostic::{Diagnostic, count};

const MAX_TYPE_LENGTH: usize = 160;

/// Why an expression is expected to have a type.
#[derive(Clone, Copy)]
pub enum Reason {
    /// Only how it is used elsewhere.
    Inferred,
    Operand(NodeId),
    Pattern,
    Guard,
    /// It must agree with this other branch.
    Branch(NodeId),
    /// It must agree with this body of `catchin`.
    Handler(NodeId),
    /// It is passed to this function.
    Argument(NodeId),
    RecursiveValue,
}

impl Checker<'_> {
    pub(super) fn mismatch(
        &self,
        id: NodeId,
        expectation: Expectation,
        found: Type,
        conflict: Conflict,
    ) -> Diagnostic {
        let mut printer = Printer::new(self.store, MAX_TYPE_LENGTH);
        let (core, span) = (self.core, self.core.span(id));
        let expected = match expectation.reason {
            // The type is that of one of the pattern's projections, so its length would mislead.
            Reason::Pattern => "a tuple with a part for each part of this pattern".to_owned(),
            _ => self.describe(&mut printer, expectation.ty),
        };
        let found_text = if core.node(id) == Node::Nil {
            "the empty list".to_owned()
        } else {
            self.describe(&mut printer, found)
        };
        let is_short = matches!(
            (self.store.kind(conflict.expected), self.store.kind(conflict.found)),
            (Kind::Open(_), Kind::Tuple(_))
        );
        let headline = match expectation.reason {
            _ if is_short => "the tuple is too short",
            Reason::Guard => "the guard is not a boolean",
            Reason::Branch(_) => "the branches have different types",
            Reason::Handler(_) => "the body and the handler have different types",
            Reason::RecursiveValue => "under eager order a recursive binding is a function",
            _ => "mismatched types",
        };
        let mut mistake =
            Diagnostic::new(span, format!("{headline}: expected {expected}, found {found_text}"));

        let origin = self.origin(conflict.expected).filter(|&origin| origin != span);
        let because = origin.map(|origin| {
            (origin, format!("`{}` is expected because of this", printer.print(conflict.expected)))
        });
        let related = match expectation.reason {
            Reason::Operand(form) => {
                because.or(Some((core.span(form), "it is an operand of this".to_owned())))
            }
            Reason::Pattern => self.origin(conflict.found).map(|origin| {
                (origin, "the value that the pattern is given comes from here".to_owned())
            }),
            Reason::Branch(other) => {
                Some((core.span(other), format!("the first branch is {expected}")))
            }
            Reason::Handler(body) => Some((core.span(body), format!("the body is {expected}"))),
            Reason::Argument(function) => {
                because.or(Some((core.span(function), "this function expects it".to_owned())))
            }
            Reason::Inferred => because,
            Reason::Guard | Reason::RecursiveValue => None,
        };
        if let Some((place, note)) = related.filter(|&(place, _)| place != span) {
            mistake = mistake.related(place, note);
        }

        let is_inner = self.store.resolve(conflict.expected) != self.store.resolve(expectation.ty);
        let inner = || {
            format!(
                "inside these types, `{}` stands where `{}` is expected",
                printer.print(conflict.found),
                printer.print(conflict.expected)
            )
        };
        mistake.help = self.advice(expectation, found).map(str::to_owned).or(is_inner.then(inner));
        mistake
    }

    fn advice(&self, expectation: Expectation, found: Type) -> Option<&'static str> {
        let kinds = (self.store.kind(expectation.ty), self.store.kind(found));
        Some(match (expectation.reason, kinds) {
            (Reason::RecursiveValue, _) => {
                "make the value a `lambda`; recursive data needs `#![normal_order]`"
            }
            (_, (Kind::Int | Kind::Bool | Kind::Tuple(_), Kind::Ref(_))) => {
                "read a reference with `(val r)`"
            }
            (_, (Kind::Int | Kind::Bool | Kind::Tuple(_), Kind::Function(..))) => {
                "a function that is given too few arguments is still a function"
            }
            (Reason::Guard, (_, Kind::Int)) => "compare it, as in `(!= n 0)`, or use `if0`",
            (Reason::Branch(_) | Reason::Handler(_), _) => {
                "give both one type; `error` has every type"
            }
            (Reason::Argument(function), _) => match self.core.node(function) {
                Node::Unary(Unary::Val, _) => {
                    "a reference holds one type, which its first use fixes"
                }
                Node::Var(binder) if self.parameters.contains(&binder) => {
                    "a parameter has one type; only a function bound by `let` or `define` can be used at several"
                }
                _ => return None,
            },
            (Reason::Operand(form), (Kind::Tuple(_), Kind::Tuple(_)))
                if matches!(self.core.node(form), Node::Unary(..)) =>
            {
                "take a part of any other tuple with `proj`"
            }
            _ => return None,
        })
    }

    /// `function`, already given `given` arguments, has a type that takes no more.
    pub(super) fn not_callable(
        &self,
        function: NodeId,
        given: usize,
        argument: NodeId,
        ty: Type,
    ) -> Diagnostic {
        let found = self.describe(&mut Printer::new(self.store, MAX_TYPE_LENGTH), ty);
        if given == 0 {
            let mistake = Diagnostic::new(
                self.core.span(function),
                format!("this is not a function, but {found}"),
            );
            return mistake.help(
                "the first item in parentheses is called; a tuple is written with commas, `(a, b)`",
            );
        }
        let note = format!("after {}, this gives {found}", count(given, "argument"));
        Diagnostic::new(self.core.span(argument), "too many arguments")
            .related(self.core.span(function), note)
            .help("remove the argument, or check the parentheses")
    }

    fn describe(&self, printer: &mut Printer<'_>, ty: Type) -> String {
        let noun = match self.store.kind(ty) {
            Kind::Int => "an integer".to_owned(),
            Kind::Bool => "a boolean".to_owned(),
            Kind::Function(..) => "a function".to_owned(),
            Kind::Ref(_) => "a reference".to_owned(),
            Kind::Tuple(_) if is_list(self.store, ty) => "a list".to_owned(),
            Kind::Tuple(parts) => match self.store.parts(parts).len() {
                2 => "a pair".to_owned(),
                parts => format!("a tuple of {}", count(parts, "part")),
            },
            Kind::Open(known) => {
                let parts =
                    self.store.known(known).keys().next_back().map_or(0, |&last| last as usize + 1);
                format!("a tuple of at least {}", count(parts, "part"))
            }
            Kind::Variable | Kind::Link(_) => "a value".to_owned(),
        };
        format!("{noun} `{}`", printer.print(ty))
    }
}
