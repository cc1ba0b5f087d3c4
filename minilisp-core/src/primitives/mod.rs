//! The meaning of each primitive and each error rule. Both evaluators use it.

mod integers;
mod mistakes;
pub mod numbers;

pub use integers::on_short;
pub use mistakes::{
    Call, empty_list, needs_itself, no_clause, no_field, not_a_function, raise, raise_with, unbound,
};

use crate::code::unit::Unit;
use crate::error::Error;
use crate::heap::integers::{bits, least_bits, words};
use crate::heap::value::Value;
use crate::heap::view::View;
use crate::heap::word::Word;
use crate::heap::{Heap, Kind};
use crate::runtime::budget::Budget;
use crate::runtime::callout::Callout;
use crate::runtime::print::{abbreviate, display_within};
use dashu_int::IBig;
use minilisp_syntax::ast::{BigLiteral, Binary, Core, Node, NodeId, Part, Unary};
use minilisp_syntax::diagnostic::count;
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
    let call = Call { heap, head: op.spelling(), operands: &[a] };
    let wrong = |rule, expected| Err(call.expected(rule, expected, a));
    let (rule, value) = match (op, heap.unpair(a)) {
        (Unary::Neg | Unary::Add1 | Unary::Sub1 | Unary::Sqrt, _) => {
            numbers::unary(heap, budget, op, a)?
        }
        // (not a)
        (Unary::Not, _) if a.as_bool().is_some() => {
            (Rule::NotBase, Word::boolean(a == Word::FALSE))
        }
        (Unary::Not, _) => return wrong(Rule::NotErr, "a boolean"),
        // (fst a), (snd a)
        (Unary::Fst, Some((first, _))) => (Rule::FstPair, first),
        (Unary::Snd, Some((_, second))) => (Rule::SndPair, second),
        (Unary::Fst | Unary::Snd, _) if a == Word::NIL => return Err(empty_list(op == Unary::Fst)),
        (Unary::Fst, _) => return wrong(Rule::FstErr, "a pair"),
        (Unary::Snd, _) => return wrong(Rule::SndErr, "a pair"),
        // (null? a)
        (Unary::IsNull, _) if a.is_null().is_some() => {
            (Rule::NullList, Word::boolean(a == Word::NIL))
        }
        (Unary::IsNull, _) => return wrong(Rule::NullErr, "a list"),
        // (ref a), (val a), (input a)
        (Unary::Ref, _) => (Rule::RefNew, heap.new_ref(a)),
        (Unary::Val | Unary::Input, _) if !heap.is(a, Kind::Ref) => {
            return wrong(Rule::RefErr, "a reference");
        }
        (Unary::Val, _) => (Rule::RefGet, heap.content(a)),
        (Unary::Input, _) => {
            return Ok((Rule::Input, Effect::Callout(Callout::Input(Value::hold(a)))));
        }
        // (output a)
        (Unary::Output, _) => {
            return Ok((
                Rule::Output,
                Effect::Callout(Callout::Output(display_within(heap, a, budget)?)),
            ));
        }
    };
    Ok((rule, Effect::Value(value)))
}

pub fn binary(heap: &mut Heap, budget: &mut Budget, op: Binary, a: Word, b: Word) -> Applied {
    let rule = match op {
        Binary::Add => Rule::AddNum,
        Binary::Sub => Rule::SubNum,
        Binary::Mul => Rule::MultNum,
        Binary::Div => Rule::DivNum,
        Binary::Mod => Rule::ModNum,
        Binary::Expt => Rule::ExptNum,
        Binary::Eq => Rule::EqNum,
        Binary::Ne => Rule::NeNum,
        Binary::Lt => Rule::LtNum,
        Binary::Le => Rule::LeNum,
        Binary::Gt => Rule::GtNum,
        Binary::Ge => Rule::GeNum,
        Binary::And => Rule::AndBool,
        Binary::Or => Rule::OrBool,
        Binary::Assign => Rule::RefSet,
        Binary::SameRef => Rule::RefEq,
    };
    if let Some(result) = a.immediate(op, b) {
        return Ok((rule, result));
    }
    let call = Call { heap, head: op.spelling(), operands: &[a, b] };
    match op {
        // (and a b), (or a b): on two booleans they are immediate.
        Binary::And | Binary::Or => Err(call.expected(
            Rule::LogicErr,
            "a boolean",
            if a.as_bool().is_none() { a } else { b },
        )),
        // (:= a b), (ref=? a b)
        Binary::Assign | Binary::SameRef if !heap.is(a, Kind::Ref) => {
            Err(call.expected(Rule::RefErr, "a reference", a))
        }
        Binary::SameRef if !heap.is(b, Kind::Ref) => {
            Err(call.expected(Rule::RefErr, "a reference", b))
        }
        Binary::SameRef => Ok((rule, Word::boolean(a == b))),
        Binary::Assign => {
            heap.store(a, b);
            Ok((rule, b))
        }
        _ if op.is_comparison() => {
            Ok((rule, Word::boolean(numbers::comparison(heap, budget, op, [a, b])?)))
        }
        _ => numbers::arithmetic(heap, budget, rule, op, [a, b]),
    }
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

pub fn integer(heap: &mut Heap, budget: &mut Budget, result: IBig) -> Result<Word, Error> {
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
            Err(Call { heap, head: &format!("proj {index}"), operands: &[a] }.expected(
                Rule::ProjErr,
                &expected,
                a,
            ))
        }
    }
}

/// a.label
pub fn field(heap: &Heap, label: &str, a: Word) -> Applied {
    Ok((Rule::FieldGet, heap.member(a, label).ok_or_else(|| mistakes::no_member(heap, a, label))?))
}

/// (label: value, ..base)
pub fn update<'a>(
    heap: &mut Heap,
    fields: impl Iterator<Item = (&'a str, Word)>,
    base: Word,
) -> Applied {
    let place = |(label, value)| {
        Ok((heap.place_of_name(base, label).ok_or_else(|| no_field(heap, base, label))?, value))
    };
    let changes = fields.map(place).collect::<Result<Vec<_>, Error>>()?;
    let copy = heap.duplicate(base);
    changes.into_iter().for_each(|(place, value)| heap.set_field(copy, place, value));
    Ok((Rule::FieldSet, copy))
}

/// (if a ...)
pub fn guard(heap: &Heap, a: Word) -> Result<bool, Error> {
    a.as_bool().ok_or_else(|| {
        Error::of_rule(
            Rule::IfErr,
            format!("expected a boolean as the guard, found `{}`", abbreviate(heap, a)),
        )
        .with_help(match heap.view(a) {
            View::Function => Some(mistakes::TOO_FEW),
            View::Reference => Some(mistakes::READ_REFERENCE),
            View::EmptyList | View::Tuple([_, _]) => Some("test a list with `(null? l)`"),
            View::SmallInt(_) => {
                Some("only `#t` and `#f` are true and false: compare, as in `(!= n 0)`")
            }
            _ => None,
        })
    })
}

/// The value of a literal, a built-in function, or data with these parts.
pub fn construct(heap: &mut Heap, core: &Core, id: NodeId, parts: &[Word]) -> Option<Word> {
    Some(match core.node(id) {
        Node::Float(bits) => heap.float(f64::from_bits(bits)),
        Node::Str(text) => heap.string(core.text(text)),
        Node::Library(function) => heap.new_library(function),
        Node::Tuple(_) => heap.tuple(parts),
        Node::Record(..) | Node::Variant(..) => heap.build_written(core, id, parts),
        node => Word::literal(node)?,
    })
}

/// Data that is written out, with all its parts.
pub fn literal(heap: &mut Heap, core: &Core, root: NodeId) -> Word {
    let mut values = Vec::new();
    for id in core.subtree(root) {
        let first = values.len() - core.children(id).count();
        let value = construct(heap, core, id, &values[first..]).expect("it is a literal");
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
