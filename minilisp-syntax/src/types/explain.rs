//! Type errors in the user's terms.

use super::checker::Checker;
use super::expectation::{Expectation, Reason};
use super::origins;
use super::print::{Printer, is_list};
use super::store::{Kind, Type};
use super::unify::{Conflict, Step};
use crate::ast::library::MEMBER_ADVICE;
use crate::ast::{Binary, Node, NodeId, Unary};
use crate::diagnostic::{Diagnostic, count, excerpt};

const MAX_TYPE_LENGTH: usize = 160;

impl Checker<'_> {
    pub(super) fn mismatch(
        &self,
        id: NodeId,
        expectation: Expectation,
        found: Type,
        conflict: Conflict,
    ) -> Diagnostic {
        let mut printer = Printer::new(self.store, MAX_TYPE_LENGTH);
        if let Some(call) = self.partial_call_behind(conflict).filter(|call| call.node != id) {
            return self.missing_argument(
                &call,
                id,
                &self.describe(&mut printer, conflict.expected),
            );
        }
        let (core, span) = (self.core, self.core.span(id));
        // Inside a field or a tag, only that part is shown.
        let within = conflict.within.map(|step| match step {
            Step::Field(name) => format!(" in the field `{}`", excerpt(self.store.name(name))),
            Step::Tag(name) | Step::PartOfTag(name) => {
                format!(" in `:{}`", excerpt(self.store.name(name)))
            }
        });
        let is_within = within.is_some();
        let (expectation, found) = match within {
            Some(_) => (Expectation { ty: conflict.expected, ..expectation }, conflict.found),
            None => (expectation, found),
        };
        let expected = match expectation.reason {
            // The type is that of one of the pattern's projections, so its length would mislead.
            Reason::Pattern => "a tuple with a part for each part of this pattern".to_owned(),
            _ => self.describe(&mut printer, expectation.ty),
        };
        let found_text = if core.node(id) == Node::Nil {
            "the empty list".to_owned()
        } else if self.is_written_list(id)
            && !matches!(self.store.kind(expectation.ty), Kind::Tuple(_) | Kind::Open(_))
        {
            "a list".to_owned()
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
            Reason::Clause(_) => "the clauses have different types",
            Reason::Matched => "the value does not fit the cases",
            Reason::Case => "the cases have different types",
            Reason::Replacement => "a field keeps its type",
            Reason::Handler(_) => "the body and the handler have different types",
            Reason::RecursiveValue => "under eager order a recursive binding is a function",
            _ => "mismatched types",
        };
        let mut mistake = Diagnostic::new(
            span,
            format!(
                "{headline}{}: expected {expected}, found {found_text}",
                within.unwrap_or_default()
            ),
        );

        let origin = self.origin(conflict.expected).filter(|&origin| origin != span);
        let because = origin.map(|origin| {
            let noun = match self.store.kind(conflict.expected) {
                Kind::Number | Kind::Ordered => self.describe(&mut printer, conflict.expected),
                _ => format!("`{}`", printer.print(conflict.expected)),
            };
            (origin, format!("{noun} is expected because of this"))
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
            Reason::Clause(other) => {
                Some((core.span(other), format!("the first clause gives {expected}")))
            }
            Reason::Inferred | Reason::Matched | Reason::Case | Reason::Replacement => because,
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
        mistake.help = (self
            .advice_on_kinds(expectation.reason, conflict)
            .or(self.advice_on_call(id, expectation, found))
            .or(self.advice(expectation, found)))
        .map(str::to_owned)
        .or(is_inner.then(inner));
        if let Reason::Argument(function) = expectation.reason
            && let Some(question) = self
                .swapped_arguments(function, expectation.ty, found)
                .filter(|_| !is_inner && !is_within)
        {
            let otherwise =
                mistake.help.take().filter(|_| matches!(core.node(id), Node::Apply(..)));
            mistake.help = Some(
                question + &otherwise.map(|help| format!("\nif not: {help}")).unwrap_or_default(),
            );
        }
        mistake
    }

    /// Whether a node is `[a, b]`, whose type is only nested pairs.
    fn is_written_list(&self, mut id: NodeId) -> bool {
        while let Node::Tuple(parts) = self.core.node(id)
            && let [_, rest] = *self.core.list(parts)
        {
            id = rest;
        }
        self.core.node(id) == Node::Nil
    }

    /// About numbers, strings and optional values, however deep in the types they conflict.
    fn advice_on_kinds(
        &self,
        reason: Reason,
        Conflict { expected, found, .. }: Conflict,
    ) -> Option<&'static str> {
        let form = match reason {
            Reason::Operand(form) | Reason::Argument(form) => Some(self.core.node(form)),
            _ => None,
        };
        let is_summand = |ty| origins::is_summand(self.core, self.store, ty);
        Some(match (form, self.store.kind(expected), self.store.kind(found)) {
            (_, Kind::Opaque(_), Kind::Opaque(_)) => "these are two different Rust types",
            (_, _, Kind::Opaque(_)) => {
                "the checker cannot see into this type, so typed code may only pass it on"
            }
            (_, Kind::Tuple(_) | Kind::Open(_), Kind::Array(_)) => {
                "an array is no list: `(array-items a)` gives its items as one"
            }
            (_, Kind::Array(_), Kind::Tuple(_)) => {
                "a list is no array: `(array l)` makes one of its items"
            }
            (_, Kind::Record(_), Kind::Dict(..)) => {
                "under types a dictionary is no record: look in it with `(get key d)`"
            }
            (_, _, Kind::Float) if is_summand(expected) => origins::SUM_ADVICE,
            (_, Kind::Float, _) if is_summand(found) => origins::SUM_ADVICE,
            (_, _, Kind::Tuple(_)) if origins::is_searched(self.core, self.store, expected) => {
                MEMBER_ADVICE
            }
            (_, Kind::Int, Kind::Float) | (_, Kind::Float, Kind::Int) => {
                "integers and floats do not mix: convert with `(float n)` or `(round x)`, or write the literal as `1.0`"
            }
            (Some(Node::Binary(Binary::Add, ..)), _, Kind::Str) => "join strings with `(str a b)`",
            (Some(Node::Binary(Binary::Eq | Binary::Ne, ..)), Kind::Ordered, _)
                if !matches!(self.store.kind(found), Kind::Ref(_)) =>
            {
                "`=` takes numbers or strings; compare other data with `equal?`"
            }
            (_, Kind::Variant(_), _) => return None,
            _ if self.is_optional(found) => {
                "this is an optional value: take it apart with `match`, or give a default with `unwrap-or`"
            }
            _ => return None,
        })
    }

    fn advice(&self, expectation: Expectation, found: Type) -> Option<&'static str> {
        let kinds = (self.store.kind(expectation.ty), self.store.kind(found));
        Some(match (expectation.reason, kinds) {
            (Reason::RecursiveValue, _) => {
                "make the value a `lambda`; recursive data needs `#![normal_order]`"
            }
            (
                _,
                (
                    Kind::Int
                    | Kind::Float
                    | Kind::Number
                    | Kind::Ordered
                    | Kind::Str
                    | Kind::Bool
                    | Kind::Tuple(_)
                    | Kind::Record(_),
                    Kind::Ref(_),
                ),
            ) => "read a reference with `(val r)`",
            (
                _,
                (
                    Kind::Int
                    | Kind::Float
                    | Kind::Number
                    | Kind::Ordered
                    | Kind::Str
                    | Kind::Bool
                    | Kind::Tuple(_)
                    | Kind::Record(_),
                    Kind::Function(..),
                ),
            ) => "a function that is given too few arguments is still a function",
            (Reason::Argument(_), (Kind::Str, Kind::Int | Kind::Float)) => {
                "make a string of a number with `(str n)`"
            }
            (Reason::Guard, (_, Kind::Int | Kind::Number)) => {
                "compare it, as in `(!= n 0)`, or use `if0`"
            }
            (Reason::Branch(_) | Reason::Handler(_) | Reason::Clause(_), _) => {
                "give both one type, or put each in a tag of its own; `error` has every type"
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
            Kind::Float => "a float".to_owned(),
            Kind::Str => "a string".to_owned(),
            Kind::Opaque(_) => "a value of the Rust type".to_owned(),
            Kind::Number => return "a number".to_owned(),
            Kind::Ordered => return "a number or a string".to_owned(),
            Kind::Dict(..) => "a dictionary".to_owned(),
            Kind::Record(_) => "a record".to_owned(),
            Kind::Variant(_) if self.is_optional(ty) => "an optional value".to_owned(),
            Kind::Variant(_) => "a variant".to_owned(),
            Kind::Function(..) => "a function".to_owned(),
            Kind::Ref(_) => "a reference".to_owned(),
            Kind::Array(_) => "an array".to_owned(),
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
