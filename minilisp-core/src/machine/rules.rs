//! The rules of the CE machine: the definition of what a program means. Each is headed by its
//! notation in the manual: `⟨e, ε⟩` is an expression in an environment, and `v` a value.
//!
//! The rules for primitives, such as Add-Num, are in [`crate::primitives`], which the engine uses too.

use super::redex::{Redex, Step};
use crate::primitives;
use minilisp_syntax::ast::{Binary, Binder, Core, Node, NodeId, NodeList, Part, Unary};
use minilisp_syntax::language::rule::Rule;

/// The contextual rules. Once so many of a form's operands are values, the step is in this one.
pub fn contextual(core: &Core, form: NodeId, values: u32) -> Option<(NodeId, Rule)> {
    Some(match (core.node(form), values) {
        (Node::Binary(_, left, _), 0) => (left, Rule::BinLeft), // (op □ e)
        (Node::Binary(_, _, right), 1) => (right, Rule::BinRight), // (op v □)
        (Node::Unary(_, operand), 0) => (operand, Rule::UnArg), // (op □)
        (Node::If(guard, ..), 0) => (guard, Rule::IfGuard),     // (if □ a b)
        (Node::Apply(function, _), 0) => (function, Rule::AppFun), // (□ e)
        (Node::Apply(_, argument), 1) => (argument, Rule::AppArg), // (v □)
        (Node::Proj(_, tuple), 0) => (tuple, Rule::ProjArg),    // (proj k □)
        (Node::Catch(body, _), 0) => (body, Rule::CatchBody),   // (catchin □ h)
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
        Node::Lambda(..) => lam_clos(redex),
        Node::Apply(..) => application(redex),
        Node::Letrec(first, functions, body) => letrec(redex, first, functions, body),
        Node::If(_, then, otherwise) => conditional(redex, then, otherwise),
        Node::Unary(op, _) => unary(redex, op),
        Node::Binary(op, ..) => binary(redex, op),
        Node::Proj(part, _) => proj_tuple(redex, part),
        Node::Catch(..) => catch_val(redex),
        Node::Raise(raise) => Err(primitives::raise(raise)),
        Node::Force(_) => force(redex),
        // A literal is a redex only if it passes a limit.
        Node::BigInt(index) => redex.big_literal(index),
        Node::Int(_) | Node::Bool(_) | Node::Nil | Node::Tuple(_) | Node::Delay(_) => {
            unreachable!("a value is no redex")
        }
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
/// Lam-Clos      ⟨(lambda (x) body), ε⟩ → ⟨x, body, ε⟩
/// ```
fn lam_clos(mut redex: Redex<'_>) -> Step {
    let closure = redex.close();
    redex.becomes(Rule::LamClos, closure)
}

/// ```text
/// App-Beta      ⟨(⟨x, body, ε′⟩ v), ε⟩ → ⟨body, ε′[x ↦ v]⟩
/// Host-Call     ⟨(f v), ε⟩ → v′      where f is a Rust function, which gives v′
/// App-Err       ⟨(f v), ε⟩ → error   where f is no function
/// ```
pub fn application(mut redex: Redex<'_>) -> Step {
    let [function, argument] = redex.operands();
    if let Some(closure) = redex.as_closure(function) {
        redex.enters(Rule::AppBeta, closure, argument)
    } else if redex.heap().signature(function).is_some() {
        redex.calls_out(function, argument)
    } else {
        Err(primitives::not_a_function(redex.heap(), function, argument))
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
    use crate::heap::cells::Forcing;
    let [thunk] = redex.operands();
    match redex.start_forcing(thunk) {
        Forcing::Value(value) => redex.becomes(Rule::Force, value),
        Forcing::Run(delayed) => redex.evaluates_and_keeps(delayed),
        Forcing::NeedsItself => Err(primitives::needs_itself()),
    }
}
