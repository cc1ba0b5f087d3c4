//! The shape of each pragma.

use crate::language::pragma::Pragma;
use crate::reader::{Symbol, Syntax, SyntaxId, Tree};
use crate::source::Span;

pub type Names = Vec<(Symbol, Span)>;

pub enum Written {
    Pragma(Pragma),
    /// With the only names to take from it, if those are given.
    Include(String, Option<Names>),
    Submission(Names),
    Provide(String),
    /// The items in its parentheses.
    Forbid(Vec<SyntaxId>),
}

/// The items in `(a, b)` or `(a)`.
fn listed(tree: &Tree, list: SyntaxId) -> Option<&[SyntaxId]> {
    if let Syntax::Group(group) = tree.get(list) { Some(tree.items(group)) } else { None }
}

fn names(tree: &Tree, list: SyntaxId) -> Option<Names> {
    let name = |&item| {
        if let Syntax::Name(symbol) = tree.get(item) {
            Some((symbol, tree.span(item)))
        } else {
            None
        }
    };
    listed(tree, list).filter(|names| !names.is_empty())?.iter().map(name).collect()
}

/// `items` are those in the pragma's square brackets.
pub fn parse(tree: &Tree, items: &[SyntaxId]) -> Option<Written> {
    let path = |id| {
        if let Syntax::String(path) = tree.get(id) {
            Some(tree.spelling(path).to_string())
        } else {
            None
        }
    };
    Some(match (tree.word(*items.first()?)?, &items[1..]) {
        ("typed", []) => Written::Pragma(Pragma::Typed),
        ("normal_order", []) => Written::Pragma(Pragma::NormalOrder),
        ("allow", &[list]) if matches!(tree.spaced_items(list)?, &[word] if tree.word(word) == Some("unbound")) => {
            Written::Pragma(Pragma::AllowUnbound)
        }
        ("deny", &[list]) => match *tree.spaced_items(list)? {
            [word] if tree.word(word) == Some("warnings") => Written::Pragma(Pragma::DenyWarnings),
            [word] if tree.word(word) == Some("all_warnings") => {
                Written::Pragma(Pragma::DenyAllWarnings)
            }
            _ => return None,
        },
        ("include", &[list]) => match *listed(tree, list)? {
            [file] => Written::Include(path(file)?, None),
            [file, only, list] if tree.word(only) == Some("only") => {
                Written::Include(path(file)?, Some(names(tree, list)?))
            }
            _ => return None,
        },
        ("provide", &[list]) => match *listed(tree, list)? {
            [file] => Written::Provide(path(file)?),
            _ => return None,
        },
        ("forbid", &[list]) => Written::Forbid(listed(tree, list)?.to_vec()),
        ("submission", &[list]) => Written::Submission(names(tree, list)?),
        _ => return None,
    })
}
