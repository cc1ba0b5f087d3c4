//! The messages of the error rules, and their advice.

use crate::error::Error;
use crate::heap::Heap;
use crate::heap::view::View;
use crate::heap::word::Word;
use crate::runtime::print::abbreviate;
use minilisp_syntax::ast::{Core, Node, NodeId, Raise};
use minilisp_syntax::diagnostic::{closest_of_few, count, excerpt, listing, printable};
use minilisp_syntax::language::misuse::{CONCAT, STRING_IS_NO_LIST, what_it_takes};
use minilisp_syntax::language::rule::Rule;
use minilisp_syntax::print::surface::{call_form, name_of};
use std::fmt;

/// A primitive or a built-in function with its operands. It displays as the call.
pub struct Call<'a> {
    pub heap: &'a Heap,
    pub head: &'a str,
    pub operands: &'a [Word],
}

impl fmt::Display for Call<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let operands: Vec<_> =
            self.operands.iter().map(|&operand| abbreviate(self.heap, operand)).collect();
        write!(f, "({} {})", self.head, operands.join(" "))
    }
}

impl Call<'_> {
    #[cold]
    pub fn expected(&self, rule: Rule, expected: &str, found: Word) -> Error {
        let message = format!("expected {expected}, found `{}`", abbreviate(self.heap, found));
        Error::of_rule(rule, message)
            .in_operation(self.to_string())
            .with_help(self.advice(rule, found))
    }

    fn advice(&self, rule: Rule, found: Word) -> Option<&'static str> {
        let view = self.heap.view(found);
        let wants_part =
            matches!(rule, Rule::FstErr | Rule::SndErr | Rule::ProjErr | Rule::NullErr);
        Some(match (rule, view) {
            (_, View::Reference) => READ_REFERENCE,
            (Rule::ArithErr | Rule::CmpErr | Rule::LogicErr | Rule::NotErr, View::Function) => {
                TOO_FEW
            }
            (Rule::CmpErr, _) if matches!(self.head, "=" | "!=") => {
                "`=` takes two numbers or two strings; compare any data with `equal?`"
            }
            (Rule::CmpErr, _) => {
                "`compare` puts any data in order, and `equal?` tells whether it is the same"
            }
            _ if self.heap.as_option(found).is_some() => OPTIONAL,
            (Rule::ArithErr, View::Str(_)) if self.head == "+" => "join strings with `(str a b)`",
            (Rule::ArithErr, View::Str(_)) => {
                "read a number from a string with `parse-int` or `parse-float`"
            }
            (Rule::RefErr, _) => {
                "only a reference can change: make one with `(newvar (x 0) body)` or `(ref 0)`"
            }
            (Rule::ExptNeg, _) => "for a fraction, make the base a float, as in `(expt 2.0 -1)`",
            (Rule::ProjErr, View::Tuple(_)) => return None,
            _ if wants_part => return how_to_take_apart(view),
            _ => return None,
        })
    }
}

/// For a value that is taken for a list or a pair.
fn how_to_take_apart(view: View<'_>) -> Option<&'static str> {
    Some(match view {
        View::Tuple([_] | [_, _, _, ..]) => {
            "a list has square brackets, `[1, 2, 3]`; take a part of a tuple with `(proj 0 t)`"
        }
        View::Function => {
            "a call needs parentheses of its own, as in `(f (tail l))`, and all its arguments"
        }
        View::Str(_) => STRING_IS_NO_LIST,
        View::Dict => "a dictionary is no list: `(entries d)` gives its pairs",
        View::Record(..) => "take a field of a record with `r.name`",
        View::Variant(..) => "take a variant apart with `match`",
        View::Array(_) => "an array is no list: `(array-items a)` gives its items as one",
        View::Handle(_) => OPEN_HANDLE,
        View::Reference => READ_REFERENCE,
        View::Boolean(_)
        | View::SmallInt(_)
        | View::BigInt(_)
        | View::Float(_)
        | View::EmptyList
        | View::Tuple(_)
        | View::Thunk
        | View::Absent
        | View::Internal => return None,
    })
}

pub(super) const READ_REFERENCE: &str = "read a reference with `(val r)`";

const OPEN_HANDLE: &str =
    "only Rust can look into a handle: pass it to one of the host's functions";

pub(super) const TOO_FEW: &str = "a function that is given too few arguments is still a function";

const OPTIONAL: &str =
    "this is an optional value: take it apart with `match`, or give a default with `unwrap-or`";

pub fn raise(raise: Raise) -> Error {
    match raise {
        Raise::Error => Error::of_rule(Rule::Error, "the program raised `error`"),
        Raise::ErrorWithOperands => self::raise(Raise::Error).with_help(Some(
            "a message starts with a string literal; to show a value `e`, write `(error \"\" e)`",
        )),
        Raise::TypeError => Error::of_rule(Rule::TypeError, "the program raised `typeerror`"),
        Raise::Fail => {
            Error::of_rule(Rule::Fail, "the program raised `fail`, and no `catchin` caught it")
        }
    }
}

/// (error message)
pub fn raise_with(heap: &Heap, message: Word) -> Error {
    const MAX_CHARS: usize = 10_000;
    let text = heap.as_str(message).unwrap_or_default();
    let shown = text.chars().take(MAX_CHARS).map(|c| if c == '\n' { c } else { printable(c) });
    Error::of_rule(
        Rule::Error,
        shown.chain(text.chars().nth(MAX_CHARS).map(|_| '…')).collect::<String>(),
    )
}

pub fn unbound(name: &str) -> Error {
    Error::of_rule(Rule::LookupMiss, format!("unbound name `{}`", excerpt(name)))
}

/// `call` has the node that applies the first of some arguments, of which so many are `taken`.
pub fn not_a_function(
    heap: &Heap,
    function: Word,
    argument: Word,
    call: Option<(&Core, NodeId)>,
    taken: usize,
) -> Error {
    let (found, argument) = (abbreviate(heap, function), abbreviate(heap, argument));
    let form = call
        .filter(|&(core, node)| !core.span(node).is_prelude())
        .map(|(core, node)| (core, call_form(core, node)));
    let given = form.map_or(0, |(_, (_, position))| (position + taken).saturating_sub(1));
    let name = form
        .and_then(|(core, (head, _))| name_of(core, head))
        .map(|name| format!("`{}`", excerpt(name)));
    if given > 0 {
        let (name, takes) = (name.as_deref().unwrap_or("the function"), count(given, "argument"));
        let message = format!(
            "too many arguments: {name} takes {takes}, and gives `{found}`, which is no function to apply to `{argument}`"
        );
        let is_concat = form.is_some_and(|(core, (head, _))| {
            matches!(core.node(head), Node::Prelude(_)) && name_of(core, head) == Some(CONCAT)
        });
        let help = if is_concat {
            what_it_takes(CONCAT)
        } else {
            Some("remove the argument, or check the parentheses")
        };
        return Error::of_rule(Rule::AppErr, message).with_help(help);
    }
    let help = match heap.view(function) {
        View::Variant(..) => "a tag is no function; write `(lambda (x) (:Some x))`",
        View::Reference => READ_REFERENCE,
        _ => {
            "the first item in parentheses is called; a list is written `[a, b]`, and a tuple `(a, b)`"
        }
    };
    let message = format!("expected a function to apply to `{argument}`, found `{found}`");
    Error::of_rule(Rule::AppErr, message).with_help(form.map(|_| help))
}

pub fn needs_itself() -> Error {
    Error::limit(
        "this value needs itself, so it has none",
        "a recursive value must put a pair or a `lambda` before its use of itself",
    )
}

pub fn empty_list(is_head: bool) -> Error {
    Error::of_rule(
        Rule::EmptyList,
        format!("the empty list `[]` has no {}", if is_head { "head" } else { "tail" }),
    )
}

/// For `value.label`, which a dictionary may have too.
pub(super) fn no_member(heap: &Heap, value: Word, label: &str) -> Error {
    if !heap.is_dict(value) {
        return no_field(heap, value, label);
    }
    let (shown, name) = (abbreviate(heap, value), excerpt(label));
    Error::of_rule(Rule::FieldErr, format!("the dictionary `{shown}` has no key `\"{name}\"`"))
        .with_help(Some(format!("for a key that may be missing, write `(get \"{name}\" d)`")))
}

pub fn no_field(heap: &Heap, value: Word, label: &str) -> Error {
    let (shown, name) = (abbreviate(heap, value), excerpt(label));
    let View::Record(labels, _) = heap.view(value) else {
        let error = Error::of_rule(
            Rule::FieldErr,
            format!("expected a record with the field `{name}`, found `{shown}`"),
        );
        let in_dict = heap.is_dict(value).then_some("change a dictionary with `(put key value d)`");
        let in_handle = heap.as_handle(value).map(|_| OPEN_HANDLE);
        return error.with_help(in_dict.or(in_handle).or(heap.as_option(value).map(|_| OPTIONAL)));
    };
    let near = closest_of_few(label, labels.iter().map(|label| &**label))
        .map(|near| format!("did you mean `{near}`? "));
    let help = format!("{}its fields are {}", near.unwrap_or_default(), listing(labels.iter()));
    Error::of_rule(Rule::FieldErr, format!("the record `{shown}` has no field `{name}`"))
        .with_help(Some(help))
}

pub fn no_clause(heap: &Heap, value: Word) -> Error {
    let message = format!("no clause of the `match` fits `{}`", abbreviate(heap, value));
    Error::of_rule(Rule::MatchMiss, message)
        .with_help(Some("add a clause for it, or end with `[_ result]`"))
}
