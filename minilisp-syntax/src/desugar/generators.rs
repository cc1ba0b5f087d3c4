//! The inputs of `test-random`.
//!
//! Each side of such a test becomes a function of the inputs. The generators become data, with a tag for each
//! word, so that their bounds can be any expressions.

use super::{Build, Desugarer, Task};
use crate::ast::Node;
use crate::diagnostic::{Diagnostic, closest};
use crate::reader::{Bracket, Syntax, SyntaxId};

/// Each word, and how it is written.
pub const GENERATORS: [(&str, &str); 6] = [
    ("integers", "(integers least most)"),
    ("floats", "(floats least most)"),
    ("booleans", "booleans"),
    ("strings", "(strings shortest longest)` or `(strings shortest longest \"letters\")"),
    ("lists", "(lists shortest longest generator)"),
    ("one-of", "(one-of choice ...)"),
];

#[derive(Clone)]
pub struct RandomTest {
    /// Each name with its generator.
    pub inputs: Vec<(SyntaxId, SyntaxId)>,
    pub sides: [SyntaxId; 2],
}

impl<'a> Desugarer<'a> {
    /// Plans the two functions, and then a tuple of `(name, generator)`.
    pub(super) fn random_test(&mut self, RandomTest { inputs, sides }: &RandomTest) {
        let (tree, names): (_, Vec<_>) =
            (self.tree, inputs.iter().map(|&(name, _)| name).collect());
        sides.iter().for_each(|&side| self.function(&names, &[side], tree.span(side)));
        for &(name, generator) in inputs {
            let spelling =
                tree.symbol(name).map_or(Node::Nil, |symbol| Node::Str(self.text(symbol)));
            self.leaf(spelling, tree.span(name));
            self.tasks.push(Task::Generator(generator));
            self.then(Build::Tuple(2), tree.span(generator));
        }
        self.then(
            Build::Tuple(inputs.len()),
            tree.span(names[0]).to(tree.span(inputs[inputs.len() - 1].1)),
        );
    }

    fn tuple_of(&self, id: SyntaxId) -> Option<&'a [SyntaxId]> {
        let Syntax::Group(group) = self.tree.get(id) else { return None };
        (group.is_tuple() && !self.tree.is_record(group)).then(|| self.tree.items(group))
    }

    fn is_generator(&self, id: SyntaxId) -> bool {
        let first =
            std::iter::successors(Some(id), |&outer| self.tuple_of(outer)?.first().copied()).last();
        self.tree
            .form_or_word(first.unwrap_or(id))
            .is_some_and(|(word, _)| GENERATORS.iter().any(|&(known, _)| known == word))
    }

    fn tagged(&mut self, tag: &str, parts: usize, id: SyntaxId) {
        let tag = self.text_of(&tag.into());
        self.then(Build::Variant(tag, parts), self.tree.span(id));
    }

    pub(super) fn generator(&mut self, id: SyntaxId) {
        if let Some(parts) = self.tuple_of(id) {
            self.tasks.extend(parts.iter().copied().map(Task::Generator));
            return self.tagged("tuples", parts.len(), id);
        }
        let (word, operands) = self.tree.form_or_word(id).unwrap_or_default();
        match (word, operands) {
            ("integers" | "floats", [_, _])
            | ("booleans", [])
            | ("strings", [] | [_, _] | [_, _, _]) => self.each(operands),
            ("lists", &[shortest, longest, item]) => {
                self.each(&[shortest, longest]);
                self.tasks.push(Task::Generator(item));
            }
            ("one-of", [_, ..]) => return self.choices(id, operands),
            _ => return self.not_a_generator(id, word),
        }
        self.tagged(word, operands.len(), id);
    }

    /// A list that is written as the only choice has the choices in it.
    fn choices(&mut self, id: SyntaxId, operands: &'a [SyntaxId]) {
        let choices = match (operands, self.tree.get(operands[0])) {
            ([_], Syntax::Group(group)) if group.bracket == Bracket::Square => {
                self.tree.items(group)
            }
            _ => operands,
        };
        for &choice in choices {
            if self.is_generator(choice) {
                self.tasks.push(Task::Generator(choice));
            } else {
                self.each(&[choice]);
                self.tagged("just", 1, choice);
            }
        }
        self.tagged("one-of", choices.len(), id);
    }

    fn not_a_generator(&mut self, id: SyntaxId, word: &str) {
        let span = self.tree.span(id);
        let meant = GENERATORS
            .iter()
            .find(|&&(known, _)| known == word || closest(word, [known]).is_some());
        let help = match meant {
            Some((_, usage)) => format!("write `{usage}`"),
            None => "the generators are `integers`, `floats`, `booleans`, `strings`, `lists`, `one-of`, and tuples of them".to_owned(),
        };
        self.malformed(&[id], Diagnostic::new(span, "this is no generator").help(help));
        self.stand_in(span);
    }
}
