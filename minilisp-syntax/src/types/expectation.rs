//! Why an expression should have a type.

use super::store::Type;
use crate::ast::NodeId;

#[derive(Clone, Copy)]
pub struct Expectation {
    pub ty: Type,
    pub reason: Reason,
}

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
    /// It must agree with the body of this earlier clause.
    Clause(NodeId),
    /// It is the value of a `match`.
    Matched,
    /// It is a case, and must agree with the earlier ones.
    Case,
    /// It is the new value of a field.
    Replacement,
}
