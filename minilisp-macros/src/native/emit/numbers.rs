//! Arithmetic, comparisons and logic.

use super::writer::{GIVE_UP, Writer, float};
use crate::native::code::Atom;
use crate::native::layout::Form;
use minilisp_syntax::ast::{Binary, Unary};

impl Writer<'_> {
    pub fn unary(&mut self, op: Unary, operand: &Atom) -> String {
        let value = self.atom(operand);
        match (op, self.form_of(operand)) {
            (Unary::Neg, Form::Int) => format!("{value}.checked_neg()?"),
            (Unary::Neg, Form::Float) => format!("-{value}"),
            (Unary::Neg, Form::View) => format!("{value}.negated()?"),
            (Unary::Sqrt, Form::Int) => format!("root({value})?"),
            (Unary::Sqrt, Form::Float) => format!("root_of_float({value})?"),
            (Unary::Sqrt, Form::View) => format!("{value}.root()?"),
            (Unary::Not, _) => format!("!{value}"),
            _ => GIVE_UP.into(),
        }
    }

    pub fn binary(&mut self, op: Binary, left: &Atom, right: &Atom) -> String {
        let form = self.form_of(if matches!(left, Atom::Int(_)) { right } else { left });
        let mut is_exact = true;
        let [a, b] = [left, right].map(|operand| match (operand, form) {
            (&Atom::Int(literal), Form::Float) => {
                is_exact &= literal.unsigned_abs() <= 1 << f64::MANTISSA_DIGITS;
                float(literal as f64)
            }
            (_, Form::View) => self.view(operand),
            _ => self.atom(operand),
        });
        let symbol = if op == Binary::Eq { "==" } else { op.spelling() };
        match (op, form) {
            (Binary::And, _) => format!("{a} & {b}"),
            (Binary::Or, _) => format!("{a} | {b}"),
            (_, Form::View) if op.is_comparison() => format!("{a}.holds(Binary::{op:?}, {b})?"),
            (_, Form::View) => format!("{a}.arithmetic(Binary::{op:?}, {b})?"),
            // An integer and a float are compared exactly.
            (_, Form::Float) if op.is_comparison() && !is_exact => GIVE_UP.into(),
            (_, Form::Int | Form::Float | Form::Str | Form::Bool)
                if op.is_comparison()
                    && (form != Form::Str
                        || !matches!((left, right), (Atom::Int(_), _) | (_, Atom::Int(_)))) =>
            {
                format!("{a} {symbol} {b}")
            }
            (Binary::Add, Form::Int) => format!("{a}.checked_add({b})?"),
            (Binary::Sub, Form::Int) => format!("{a}.checked_sub({b})?"),
            (Binary::Mul, Form::Int) => format!("{a}.checked_mul({b})?"),
            (Binary::Div, Form::Int) => format!("divide({a}, {b})?"),
            (Binary::Mod, Form::Int) => format!("modulo({a}, {b})?"),
            (Binary::Expt, Form::Int) => format!("power({a}, {b})?"),
            (Binary::Add | Binary::Sub | Binary::Mul, Form::Float) => format!("{a} {symbol} {b}"),
            (Binary::Div, Form::Float) => format!("divide_floats({a}, {b})?"),
            (Binary::Mod, Form::Float) => format!("modulo_floats({a}, {b})?"),
            (Binary::Expt, Form::Float) => format!("power_of_floats({a}, {b})"),
            _ => GIVE_UP.into(),
        }
    }
}
