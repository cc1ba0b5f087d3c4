//! The attributes before a test in a file.

use crate::diagnostic::Diagnostic;
use crate::reader::{Syntax, SyntaxId, Tree};

#[derive(Clone, Copy, Default)]
pub struct Attributes {
    pub max_steps: Option<u64>,
    pub points: Option<f64>,
    pub cases: Option<u64>,
    pub within: Option<f64>,
    pub is_ignored: bool,
    pub is_hidden: bool,
}

impl Attributes {
    /// Adds the one in the brackets `id`.
    pub(super) fn read(&mut self, tree: &Tree, id: SyntaxId) -> Result<(), Box<Diagnostic>> {
        let items = tree.spaced_items(id).unwrap_or_default();
        let argument = match items {
            &[_, list] => {
                tree.spaced_items(list).filter(|all| all.len() == 1).map(|all| tree.get(all[0]))
            }
            _ => None,
        };
        let count =
            if let Some(Syntax::Int(count)) = argument { u64::try_from(count).ok() } else { None };
        let amount = match argument {
            Some(Syntax::Float(amount)) => (amount >= 0.0).then_some(amount),
            _ => count.map(|count| count as f64),
        };
        match (items.first().and_then(|&name| tree.word(name)), count, amount) {
            (Some("ignore"), ..) => self.is_ignored = true,
            (Some("hidden"), ..) if items.len() == 1 => self.is_hidden = true,
            (Some("max_steps"), Some(_), _) => self.max_steps = count,
            (Some("cases"), Some(1..), _) => self.cases = count,
            (Some("points"), _, Some(..=1e9)) => self.points = amount,
            (Some("within"), _, Some(_)) => self.within = amount,
            _ => {
                let mistake = Diagnostic::new(
                    tree.span(id),
                    format!("unknown attribute `#[{}]`", tree.quote(items)),
                );
                let help = "a test in a file takes `#[points(2)]`, `#[hidden]`, `#[within(1e-9)]`, `#[cases(100)]`, `#[max_steps(1_000)]` and `#[ignore]`";
                return Err(Box::new(mistake.help(help)));
            }
        }
        Ok(())
    }
}
