//! `test-term`: compares β-normal forms. No definition is evaluated, so one may be `omega`.

use super::paths::Branch;
use super::{Audience, Block, Case};
use crate::api::{Error, Term};
use minilisp_syntax::ast::{Core, Node, NodeId};
use minilisp_syntax::desugar::SLIP;
use minilisp_syntax::diagnostic::cut_after;
use minilisp_syntax::source::Span;

pub enum TermFailure {
    /// A definition that it uses has the slip which is here.
    Slip(Span),
    /// A side is no term, which is a refusal, or passes a limit.
    NoNormalForm(Error),
    Differs {
        expected: Term,
        actual: Term,
    },
}

impl TermFailure {
    pub fn describe(&self, audience: Audience) -> String {
        const MAX_CHARS: usize = 2000;
        let shown = |term: &Term| cut_after(&term.to_string(), MAX_CHARS);
        match self {
            Self::Slip(_) => "a definition that it uses has a mistake".to_owned(),
            Self::NoNormalForm(error) if error.rule().is_none() => error.describe(audience),
            Self::NoNormalForm(error) => {
                format!("no normal form is found: {}", error.describe(audience))
            }
            Self::Differs { expected, actual } => {
                format!(
                    "the normal forms differ\nexpected: {}\n  actual: {}",
                    shown(expected),
                    shown(actual)
                )
            }
        }
    }
}

pub fn judge(block: &Block<'_>, case: &Case) -> Result<(), TermFailure> {
    let side = |branch| {
        let root = block.paths.expression(case.fork, branch).expect("the fork has two terms");
        normal_form(block.paths.core, root, case)
    };
    let actual = side(Branch::Actual)?;
    let expected = side(Branch::Expected)?;
    if actual == expected { Ok(()) } else { Err(TermFailure::Differs { expected, actual }) }
}

/// Why the expected term has no normal form.
pub fn blunder(block: &Block<'_>, case: &Case, expected: NodeId) -> Option<Error> {
    match normal_form(block.paths.core, expected, case) {
        Err(TermFailure::NoNormalForm(error)) => Some(error),
        _ => None,
    }
}

fn normal_form(core: &Core, root: NodeId, case: &Case) -> Result<Term, TermFailure> {
    let term = Term::of_expression(core, root).map_err(TermFailure::NoNormalForm)?;
    if let Some(slip) = term.free_names().find(|&name| core.name(name) == SLIP)
        && let Some(at) = core.nodes.iter().position(|&node| node == Node::Unbound(slip))
    {
        return Err(TermFailure::Slip(core.spans[at]));
    }
    term.normalize_with(case.options.clone()).map_err(TermFailure::NoNormalForm)
}
