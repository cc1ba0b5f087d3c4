//! The meaning of each primitive and each error rule. Both evaluators use it.

mod integers;

use crate::code::unit::Unit;
use crate::error::Error;
use crate::heap::integers::{bits, is_negative, least_bits, words};
use crate::heap::value::Value;
use crate::heap::word::{Orderings, Word};
use crate::heap::{Heap, Kind};
use crate::runtime::budget::Budget;
use crate::runtime::callout::Callout;
use crate::runtime::print::{abbreviate, print_within};
use dashu_int::IBig;
use dashu_int::ops::SquareRoot;
use minilisp_syntax::ast::{BigLiteral, Binary, Core, NodeId, Part, Raise, Unary};
use minilisp_syntax::diagnostic::{count, excerpt};
use minilisp_syntax::language::rule::Rule;

/// The base rule that applies, and its result.
pub type Applied = Result<(Rule, Word), Error>;

pub enum Effect {
    Value(Word),
    Callout(Callout),
}

pub fn unary(
    heap: &mut Heap,
    budget: &mut Budget,
    op: Unary,
    a: Word,
) -> Result<(Rule, Effect), Error> {
    let wrong = |heap: &Heap, rule, expected| wrong(heap, rule, expected, a, op.spelling(), &[a]);
    let (rule, value) = match op {
        // (- a), (add1 a), (sub1 a), (sqrt a)
        Unary::Neg | Unary::Add1 | Unary::Sub1 | Unary::Sqrt => {
            let n = heap.as_integer(a).ok_or_else(|| wrong(heap, Rule::ArithErr, "an integer"))?;
            let (rule, result) = match op {
                Unary::Neg => (Rule::NegNum, -&*n),
                Unary::Add1 => (Rule::Add1Num, &*n + IBig::ONE),
                Unary::Sub1 => (Rule::Sub1Num, &*n - IBig::ONE),
                _ if is_negative(&n) => {
                    return Err(wrong(heap, Rule::SqrtNeg, "an integer that is not negative"));
                }
                _ => (Rule::SqrtNum, n.sqrt().into()),
            };
            (rule, integer(heap, budget, result)?)
        }
        // (not a)
        Unary::Not => (
            Rule::NotBase,
            Word::boolean(!a.as_bool().ok_or_else(|| wrong(heap, Rule::NotErr, "a boolean"))?),
        ),
        // (fst a), (snd a)
        Unary::Fst | Unary::Snd => match (heap.unpair(a), op) {
            (Some((first, _)), Unary::Fst) => (Rule::FstPair, first),
            (Some((_, second)), _) => (Rule::SndPair, second),
            (None, _) if a == Word::NIL => return Err(empty_list(op == Unary::Fst)),
            (None, Unary::Fst) => return Err(wrong(heap, Rule::FstErr, "a pair")),
            (None, _) => return Err(wrong(heap, Rule::SndErr, "a pair")),
        },
        // (null? a)
        Unary::IsNull => (
            Rule::NullList,
            Word::boolean(a.is_null().ok_or_else(|| wrong(heap, Rule::NullErr, "a list"))?),
        ),
        // (ref a), (val a), (input a)
        Unary::Ref => (Rule::RefNew, heap.new_ref(a)),
        Unary::Val | Unary::Input if !heap.is(a, Kind::Ref) => {
            return Err(wrong(heap, Rule::RefErr, "a reference"));
        }
        Unary::Val => (Rule::RefGet, heap.content(a)),
        Unary::Input => return Ok((Rule::Input, Effect::Callout(Callout::Input(Value::hold(a))))),
        // (output a)
        Unary::Output => {
            return Ok((
                Rule::Output,
                Effect::Callout(Callout::Output(print_within(heap, a, budget)?)),
            ));
        }
    };
    Ok((rule, Effect::Value(value)))
}

pub fn binary(heap: &mut Heap, budget: &mut Budget, op: Binary, a: Word, b: Word) -> Applied {
    let (rule, otherwise, expected) = match op {
        Binary::Add => (Rule::AddNum, Rule::ArithErr, "an integer"),
        Binary::Sub => (Rule::SubNum, Rule::ArithErr, "an integer"),
        Binary::Mul => (Rule::MultNum, Rule::ArithErr, "an integer"),
        Binary::Div => (Rule::DivNum, Rule::ArithErr, "an integer"),
        Binary::Mod => (Rule::ModNum, Rule::ArithErr, "an integer"),
        Binary::Expt => (Rule::ExptNum, Rule::ArithErr, "an integer"),
        Binary::Eq => (Rule::EqNum, Rule::CmpErr, "an integer"),
        Binary::Ne => (Rule::NeNum, Rule::CmpErr, "an integer"),
        Binary::Lt => (Rule::LtNum, Rule::CmpErr, "an integer"),
        Binary::Le => (Rule::LeNum, Rule::CmpErr, "an integer"),
        Binary::Gt => (Rule::GtNum, Rule::CmpErr, "an integer"),
        Binary::Ge => (Rule::GeNum, Rule::CmpErr, "an integer"),
        Binary::And => (Rule::AndBool, Rule::LogicErr, "a boolean"),
        Binary::Or => (Rule::OrBool, Rule::LogicErr, "a boolean"),
        Binary::Assign => (Rule::RefSet, Rule::RefErr, "a reference"),
        Binary::SameRef => (Rule::RefEq, Rule::RefErr, "a reference"),
    };
    if let Some(result) = a.immediate(op, b) {
        return Ok((rule, result));
    }
    let wrong = |heap: &Heap, rule, expected, found| {
        wrong(heap, rule, expected, found, op.spelling(), &[a, b])
    };
    match op {
        // (and a b), (or a b): on two booleans they are immediate.
        Binary::And | Binary::Or => {
            return Err(wrong(
                heap,
                otherwise,
                expected,
                if a.as_bool().is_none() { a } else { b },
            ));
        }
        // (:= a b), (ref=? a b)
        Binary::Assign | Binary::SameRef if !heap.is(a, Kind::Ref) => {
            return Err(wrong(heap, otherwise, expected, a));
        }
        Binary::SameRef if !heap.is(b, Kind::Ref) => {
            return Err(wrong(heap, otherwise, expected, b));
        }
        Binary::SameRef => return Ok((rule, Word::boolean(a == b))),
        Binary::Assign => {
            heap.store(a, b);
            return Ok((rule, b));
        }
        _ => {}
    }
    let operand =
        |word| heap.as_integer(word).ok_or_else(|| wrong(heap, otherwise, expected, word));
    let (x, y) = (operand(a)?, operand(b)?);
    budget.work(words(&x) + words(&y))?;
    let result = match op {
        Binary::Add => &*x + &*y,
        Binary::Sub => &*x - &*y,
        Binary::Mul => integers::check_product(&x, &y, budget).map(|()| &*x * &*y)?,
        Binary::Div | Binary::Mod if y.is_zero() => {
            return Err(Error::of_rule(
                Rule::DivZero,
                format!("division by zero, in `{}`", call(heap, op.spelling(), &[a, b])),
            ));
        }
        Binary::Div => integers::divide(&x, &y),
        Binary::Mod => integers::modulo(&x, &y),
        Binary::Expt if y.is_zero() => return Ok((Rule::ExptZero, Word::from_i32(1))),
        Binary::Expt if is_negative(&y) => {
            return Err(wrong(heap, Rule::ExptNeg, "an exponent that is not negative", b));
        }
        Binary::Expt => integers::power(&x, &y, budget)?,
        _ => {
            return Ok((
                rule,
                Word::boolean(Orderings::of(op).is_some_and(|it| it.include(x.cmp(&y)))),
            ));
        }
    };
    Ok((rule, integer(heap, budget, result)?))
}

/// `+` or `*` of two integers, in the memory of the first: a big one that nothing else refers to.
pub fn accumulate(
    heap: &mut Heap,
    budget: &mut Budget,
    op: Binary,
    unshared: Word,
    other: Word,
) -> Result<Word, Error> {
    let (x, y) = (heap.take_big(unshared), heap.as_integer(other).unwrap_or_default());
    let result = if op == Binary::Mul {
        integers::check_product(&x, &y, budget).map(|()| x * &*y)?
    } else {
        x + &*y
    };
    integer(heap, budget, result)
}

fn integer(heap: &mut Heap, budget: &mut Budget, result: IBig) -> Result<Word, Error> {
    budget.check_integer(bits(&result))?;
    budget.work(words(&result))?;
    Ok(heap.integer(result))
}

/// (proj index a)
pub fn project(heap: &Heap, Part { index, pattern_length }: Part, a: Word) -> Applied {
    match heap.parts(a).and_then(|parts| parts.get(index as usize)) {
        Some(&part) => Ok((Rule::ProjTuple, part)),
        None if pattern_length > 0 => {
            let rule = if a == Word::NIL && index < 2 { Rule::EmptyList } else { Rule::ProjErr };
            let (parts, found) = (count(pattern_length as usize, "part"), abbreviate(heap, a));
            Err(Error::of_rule(
                rule,
                format!("this pattern takes a tuple of {parts}, but the value is `{found}`"),
            ))
        }
        None if a == Word::NIL && index < 2 => Err(empty_list(index == 0)),
        None => {
            let expected = format!(
                "a tuple of at least {}",
                count((index as usize).saturating_add(1), "part")
            );
            Err(wrong(heap, Rule::ProjErr, &expected, a, &format!("proj {index}"), &[a]))
        }
    }
}

/// (if a ...)
pub fn guard(heap: &Heap, a: Word) -> Result<bool, Error> {
    a.as_bool().ok_or_else(|| {
        Error::of_rule(
            Rule::IfErr,
            format!("expected a boolean as the guard, found `{}`", abbreviate(heap, a)),
        )
    })
}

/// Data that is written out. Its nodes are contiguous, and each comes after its parts.
pub fn literal(heap: &mut Heap, core: &Core, root: NodeId) -> Word {
    let leftmost = std::iter::successors(Some(root), |&id| core.children(id).next()).last();
    let mut values = Vec::new();
    for id in (leftmost.unwrap_or(root).0..=root.0).map(NodeId) {
        let first = values.len() - core.children(id).count();
        let value = Word::literal(core.node(id)).unwrap_or_else(|| heap.tuple(&values[first..]));
        values.truncate(first);
        values.push(value);
    }
    values[0]
}

pub fn big_literal(
    heap: &mut Heap,
    budget: &mut Budget,
    unit: &Unit,
    index: u32,
) -> Result<Word, Error> {
    let literal = &unit.core.big_literals[index as usize];
    budget.check_integer(least_bits((literal.groups.len() - 1) * BigLiteral::GROUP_DIGITS))?;
    let value = unit.big_literals[index as usize].get_or_init(|| integers::from_literal(literal));
    integer(heap, budget, value.clone())
}

pub fn raise(raise: Raise) -> Error {
    match raise {
        Raise::Error => Error::of_rule(Rule::Error, "the program raised `error`"),
        Raise::TypeError => Error::of_rule(Rule::TypeError, "the program raised `typeerror`"),
        Raise::Fail => {
            Error::of_rule(Rule::Fail, "the program raised `fail`, and no `catchin` caught it")
        }
    }
}

pub fn unbound(name: &str) -> Error {
    Error::of_rule(Rule::LookupMiss, format!("unbound name `{}`", excerpt(name)))
}

pub fn not_a_function(heap: &Heap, function: Word, argument: Word) -> Error {
    let (function, argument) = (abbreviate(heap, function), abbreviate(heap, argument));
    Error::of_rule(
        Rule::AppErr,
        format!("expected a function to apply to `{argument}`, found `{function}`"),
    )
}

pub fn needs_itself() -> Error {
    Error::limit(
        "this value needs itself, so it has none",
        "a recursive value must put a pair or a `lambda` before its use of itself",
    )
}

fn empty_list(is_head: bool) -> Error {
    Error::of_rule(
        Rule::EmptyList,
        format!("the empty list `[]` has no {}", if is_head { "head" } else { "tail" }),
    )
}

#[cold]
fn wrong(
    heap: &Heap,
    rule: Rule,
    expected: &str,
    found: Word,
    head: &str,
    operands: &[Word],
) -> Error {
    Error::of_rule(
        rule,
        format!(
            "expected {expected}, found `{}`, in `{}`",
            abbreviate(heap, found),
            call(heap, head, operands)
        ),
    )
}

fn call(heap: &Heap, head: &str, operands: &[Word]) -> String {
    let operands: Vec<_> = operands.iter().map(|&operand| abbreviate(heap, operand)).collect();
    format!("({head} {})", operands.join(" "))
}
