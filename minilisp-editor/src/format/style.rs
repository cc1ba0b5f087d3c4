//! How each kind of group is broken into lines.

use super::items::{Item, Join};
use minilisp_syntax::reader::Bracket;

#[derive(Clone, Copy, PartialEq)]
pub enum Style {
    /// Each item under the first: data, bindings and parameters.
    Aligned,
    /// As `Aligned`, with `if` and `=>` beside what follows them.
    Clause,
    /// Each operand under the first, if there is room for that.
    Call,
    /// So many operands stay beside the head, and the rest are indented by two.
    Body { header: usize },
}

pub struct Form {
    pub style: Style,
    /// It takes several lines even if it would fit on one.
    pub is_tall: bool,
    /// The items from this one on are clauses.
    pub first_clause: usize,
    /// The item that lists the bindings.
    pub bindings: Option<usize>,
}

/// What a group is to the form around it.
#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    Expression,
    Clause,
    Bindings,
}

impl Form {
    pub fn of(bracket: Bracket, items: &[Item], role: Role) -> Self {
        let plain =
            |style| Self { style, is_tall: false, first_clause: usize::MAX, bindings: None };
        let is_data = items
            .iter()
            .any(|item| item.has_comma || matches!(item.next, Join::Space | Join::Nothing));
        let head = match items.first().and_then(Item::atom) {
            _ if is_data => return plain(Style::Aligned),
            _ if role == Role::Clause => return plain(Style::Clause),
            Some(head) if bracket == Bracket::Round => head,
            _ => {
                let are_several_bindings = role == Role::Bindings && items.len() > 2;
                return Self { is_tall: are_several_bindings, ..plain(Style::Aligned) };
            }
        };
        // More than one step, or a definition before the result, makes it tall.
        let body =
            |header| Self { is_tall: items.len() > header + 2, ..plain(Style::Body { header }) };
        match head {
            _ if role == Role::Bindings => plain(Style::Call),
            "let" if items.get(1).is_some_and(|name| name.atom().is_some()) => {
                Self { bindings: Some(2), is_tall: true, ..body(2) }
            }
            "let" | "let*" | "letrec" | "newvar" => Self { bindings: Some(1), ..body(1) },
            "define" | "lambda" | "λ" | "when" | "unless" | "while" | "for" => body(1),
            "begin" => Self { is_tall: items.len() > 3, ..body(0) },
            "match" => Self { first_clause: 2, ..body(1) },
            "cond" => Self { first_clause: 1, is_tall: items.len() > 2, ..plain(Style::Call) },
            "test" | "test-error" | "test-output" | "test-term" => plain(Style::Body { header: 1 }),
            "test-random" => plain(Style::Body { header: 2 }),
            _ => plain(Style::Call),
        }
    }

    pub fn role_of(&self, index: usize) -> Role {
        match index {
            _ if index >= self.first_clause => Role::Clause,
            _ if Some(index) == self.bindings => Role::Bindings,
            _ => Role::Expression,
        }
    }
}
