//! The rules of the CE machine: the definition of what a program means. Each is headed by its
//! notation in the manual: `⟨e, ε⟩` is an expression in an environment, and `v` a value.
//!
//! The rules for primitives, such as Add-Num, are in [`crate::primitives`], which the engine uses too.

use super::matching::Fit;
use super::redex::{Redex, Step};
use crate::heap::cells::Forcing;
use crate::heap::word::as_cells;
use crate::library;
use crate::primitives;
use minilisp_syntax::ast::library::Function;
use minilisp_syntax::ast::{Binary, Binder, Core, Node, NodeId, NodeList, Part, Text, Unary};
use minilisp_syntax::language::rule::Rule;

/// The contextual rules. Once so many of a form's operands are values, the step is in this one.
pub fn contextual(core: &Core, form: NodeId, values: u32) -> Option<(NodeId, Rule)> {
    let next = |parts| core.list(parts).get(values as usize).copied();
    Some(match (core.node(form), values) {
        (Node::Binary(_, left, _), 0) => (left, Rule::BinLeft), // (op □ e)
        (Node::Binary(_, _, right), 1) => (right, Rule::BinRight), // (op v □)
        (Node::Unary(_, operand), 0) => (operand, Rule::UnArg), // (op □)
        (Node::If(guard, ..), 0) => (guard, Rule::IfGuard),     // (if □ a b)
        (Node::Apply(function, _), 0) => (function, Rule::AppFun), // (□ e)
        (Node::Apply(_, argument), 1) => (argument, Rule::AppArg), // (v □)
        (Node::Proj(_, tuple), 0) => (tuple, Rule::ProjArg),    // (proj k □)
        (Node::Catch(body, _), 0) => (body, Rule::CatchBody),   // (catchin □ h)
        (Node::Field(_, record), 0) => (record, Rule::FieldArg), // □.x
        (Node::Match(parts), 0) => (core.list(parts)[0], Rule::MatchArg), // (match □ …)
        (Node::Guarded(_, guard, _), 0) => (guard, Rule::MatchGuard), // [case if □ e]
        (Node::Error(message), 0) => (message, Rule::StrArg),   // (error □)
        (Node::Concat(parts), _) => (next(parts)?, Rule::StrArg), // (str v … □ e …)
        (Node::Variant(_, parts), _) => (next(parts)?, Rule::VariantPart), // (:Tag v … □ e …)
        (Node::Record(_, parts) | Node::Update(_, parts), _) => (next(parts)?, Rule::RecordPart), // (x: v, y: □, …)
        (Node::Force(operand), 0) => (operand, Rule::Force),
        (Node::Tuple(parts), index) => match (core.list(parts), index) {
            (&[first, _], 0) => (first, Rule::PairLeft),    // (□, e)
            (&[_, second], 1) => (second, Rule::PairRight), // (v, □)
            (parts, _) => (*parts.get(index as usize)?, Rule::TuplePart), // (v, …, □, e, …)
        },
        _ => return None,
    })
}

/// The base rule, or the error rule, for a form whose operands are all values.
pub fn base(redex: Redex<'_>) -> Step {
    match redex.form() {
        Node::Var(name) | Node::Unbound(name) => lookup(redex, name),
        Node::Prelude(index) => lookup_in_prelude(redex, index),
        Node::Library(function) => lookup_in_library(redex, function),
        Node::Lambda(..) => lam_clos(redex),
        Node::Apply(..) => application(redex),
        Node::Letrec(first, functions, body) => letrec(redex, first, functions, body),
        Node::If(_, then, otherwise) => conditional(redex, then, otherwise),
        Node::Unary(op, _) => unary(redex, op),
        Node::Binary(op, ..) => binary(redex, op),
        Node::Proj(part, _) => proj_tuple(redex, part),
        Node::Field(label, _) => field_get(redex, label),
        Node::Update(..) => field_set(redex),
        Node::Match(_) => match_case(redex, 0),
        Node::Guarded(_, _, body) => guarded(redex, body),
        Node::Concat(_) => concat(redex),
        Node::Error(_) => Err(primitives::raise_with(redex.heap(), redex.operands::<1>()[0])),
        Node::Catch(..) => catch_val(redex),
        Node::Raise(raise) => Err(primitives::raise(raise)),
        Node::Force(_) => force(redex),
        // A literal is a redex only if it passes a limit.
        Node::BigInt(index) => redex.big_literal(index),
        other => unreachable!("{other:?} is no redex"),
    }
}

/// ```text
/// Lookup-Hit    ⟨x, ε⟩ → v       where v is the newest binding of x in ε
/// Lookup-Miss   ⟨x, ε⟩ → error   where there is none
/// ```
fn lookup(mut redex: Redex<'_>, name: Binder) -> Step {
    match redex.lookup(name) {
        Some(value) => redex.becomes(Rule::LookupHit, value),
        None => Err(primitives::unbound(redex.core().name(name))),
    }
}

/// ```text
/// Lookup-Hit    ⟨f, ε⟩ → ⟨x, body, ∅⟩   where the prelude defines f as (lambda (x) body)
/// ```
fn lookup_in_prelude(mut redex: Redex<'_>, index: u32) -> Step {
    let closure = redex.close_in_empty_environment(redex.core().prelude[index as usize].lambda);
    redex.becomes(Rule::LookupHit, closure)
}

/// ```text
/// Lookup-Hit    ⟨f, ε⟩ → the built-in function f
/// ```
fn lookup_in_library(redex: Redex<'_>, function: Function) -> Step {
    redex.computes(|heap, _| Ok((Rule::LookupHit, heap.new_library(function))))
}

/// ```text
/// Lam-Clos      ⟨(lambda (x) body), ε⟩ → ⟨x, body, ε⟩
/// ```
fn lam_clos(mut redex: Redex<'_>) -> Step {
    let closure = redex.close();
    redex.becomes(Rule::LamClos, closure)
}

/// ```text
/// App-Beta      ⟨(⟨x, body, ε′⟩ v), ε⟩ → ⟨body, ε′[x ↦ v]⟩
/// Host-Call     ⟨(f v), ε⟩ → v′      where f is a Rust function, which gives v′
/// Lib-Call      ⟨(f v), ε⟩ → v′      where f is a built-in function, which gives v′
/// App-Err       ⟨(f v), ε⟩ → error   where f is no function
/// ```
pub fn application(mut redex: Redex<'_>) -> Step {
    let [function, argument] = redex.operands();
    if let Some(closure) = redex.as_closure(function) {
        redex.enters(Rule::AppBeta, closure, argument)
    } else if redex.heap().signature(function).is_some() {
        redex.calls_out(function, argument)
    } else {
        Err(primitives::not_a_function(
            redex.heap(),
            function,
            argument,
            Some((redex.core(), redex.frame.node)),
            0,
        ))
    }
}

/// ```text
/// Letrec        ⟨(letrec ((f (lambda (x) e)) …) body), ε⟩ → ⟨body, ε′⟩
///               where ε′ = ε[f ↦ ⟨x, e, ε′⟩, …]
/// ```
fn letrec(mut redex: Redex<'_>, first: Binder, functions: NodeList, body: NodeId) -> Step {
    redex.bind_recursively(first, functions);
    redex.goes_on(Rule::Letrec, body)
}

/// ```text
/// If-True       ⟨(if #t a b), ε⟩ → ⟨a, ε⟩
/// If-False      ⟨(if #f a b), ε⟩ → ⟨b, ε⟩
/// If-Err        ⟨(if v a b), ε⟩ → error   where v is no boolean
/// ```
fn conditional(redex: Redex<'_>, then: NodeId, otherwise: NodeId) -> Step {
    let [guard] = redex.operands();
    if primitives::guard(redex.heap(), guard)? {
        redex.goes_on(Rule::IfTrue, then)
    } else {
        redex.goes_on(Rule::IfFalse, otherwise)
    }
}

/// ```text
/// Neg-Num, …    ⟨(op v), ε⟩ → δ(op, v)
/// ```
fn unary(redex: Redex<'_>, op: Unary) -> Step {
    let [operand] = redex.operands();
    redex.performs(|heap, budget| primitives::unary(heap, budget, op, operand))
}

/// ```text
/// Add-Num, …    ⟨(op v₁ v₂), ε⟩ → δ(op, v₁, v₂)
/// ```
fn binary(redex: Redex<'_>, op: Binary) -> Step {
    let [left, right] = redex.operands();
    redex.computes(|heap, budget| primitives::binary(heap, budget, op, left, right))
}

/// ```text
/// Proj-Tuple    ⟨(proj k (v₀, …, vₙ)), ε⟩ → vₖ
/// ```
fn proj_tuple(redex: Redex<'_>, part: Part) -> Step {
    let [tuple] = redex.operands();
    redex.computes(|heap, _| primitives::project(heap, part, tuple))
}

/// ```text
/// Field-Get     ⟨(x: v, …).x, ε⟩ → v
/// ```
fn field_get(redex: Redex<'_>, label: Text) -> Step {
    let ([record], label) = (redex.operands(), redex.core().text(label).clone());
    redex.computes(|heap, _| primitives::field(heap, &label, record))
}

/// ```text
/// Field-Set     ⟨(x: v′, ..(x: v, …)), ε⟩ → (x: v′, …)
/// ```
fn field_set(redex: Redex<'_>) -> Step {
    let (labels, values, [record]) = (redex.labels(), redex.all_operands(), redex.operands());
    redex.computes(|heap, _| {
        primitives::update(heap, labels.iter().map(|label| &**label).zip(values), record)
    })
}

/// ```text
/// Match-Case    ⟨(match v [case e] …), ε⟩ → ⟨e, ε[x ↦ v′, …]⟩
///               where this is the first case that fits v, and binds each x to a part v′
/// Match-Case    ⟨(match v [case if g e] …), ε⟩ → ⟨[case if g e], ε[x ↦ v′, …]⟩   the same, with a guard
/// Match-Miss    ⟨(match v …), ε⟩ → error   where no case fits
/// ```
pub fn match_case(mut redex: Redex<'_>, first: u32) -> Step {
    let [value] = redex.operands();
    for number in first..redex.clause_count() {
        match redex.fit(number, value)? {
            Fit::Yes(bindings) => return redex.takes_clause(Rule::MatchCase, number, bindings),
            Fit::Needs(thunk) => return redex.forces_before_clause(number, thunk),
            Fit::No => {}
        }
    }
    Err(primitives::no_clause(redex.heap(), value))
}

/// ```text
/// If-True       ⟨[case if #t e], ε⟩ → ⟨e, ε⟩
/// If-False      ⟨[case if #f e], ε⟩ → the `match`, with the clauses after this one
/// ```
fn guarded(redex: Redex<'_>, body: NodeId) -> Step {
    let [guard] = redex.operands();
    if primitives::guard(redex.heap(), guard)? {
        redex.without_other_clauses().goes_on(Rule::IfTrue, body)
    } else {
        redex.tries_other_clauses(Rule::IfFalse)
    }
}

/// ```text
/// Lib-Call      ⟨(str v …), ε⟩ → the string of them all
/// ```
fn concat(redex: Redex<'_>) -> Step {
    let mut operands = redex.all_operands();
    redex.calls_library(Function::Str, [], |context| {
        library::strings::concat(context, as_cells(&mut operands))
    })
}

/// ```text
/// Catch-Val     ⟨(catchin v handler), ε⟩ → v
/// ```
fn catch_val(redex: Redex<'_>) -> Step {
    let [value] = redex.operands();
    redex.becomes(Rule::CatchVal, value)
}

/// ```text
/// Catch-Fail    ⟨(catchin E[fail] handler), ε⟩ → ⟨handler, ε⟩   where E has no catchin
/// ```
pub fn catch_fail(failing: Redex<'_>) -> Option<Step> {
    let (catchin, handler) = failing.nearest_catchin()?;
    Some(catchin.goes_on(Rule::CatchFail, handler))
}

/// ```text
/// Force         ⟨e, ε′⟩ → v            where the delayed ⟨e, ε′⟩ already has the value v
/// Force         ⟨e, ε′⟩ → e, in ε′     otherwise; it then keeps the value that e gives
/// Limit         ⟨e, ε′⟩ → error        where e is being evaluated already
/// ```
pub fn force(mut redex: Redex<'_>) -> Step {
    let [thunk] = redex.operands();
    match redex.start_forcing(thunk) {
        Forcing::Value(value) => redex.becomes(Rule::Force, value),
        Forcing::Run(delayed) => redex.evaluates_and_keeps(delayed),
        Forcing::NeedsItself => Err(primitives::needs_itself()),
    }
}
