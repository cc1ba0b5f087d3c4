//! The forms of a block or a file of tests.

pub use super::attributes::Attributes;
use super::{Checked, Front, Submission};
use crate::desugar::{Ending, Item, RandomTest};
use crate::diagnostic::{Diagnostic, Refusal, excerpt};
use crate::language::pragma::Pragma;
use crate::language::rule::{Rule, error_rule};
use crate::reader::{Forms, Syntax, SyntaxId, Tree};
use crate::source::{Source, Span};
use std::collections::HashMap;
use std::sync::Arc;

pub struct Test {
    pub name: String,
    pub place: Span,
    /// The whole form.
    pub span: Span,
    pub expected: Expected,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Expected {
    /// That of the fork's second expression.
    Value,
    Error(Rule),
    /// That the fork's two functions agree on the inputs that its third part describes.
    Agreement,
    /// That the first expression prints the lines in the second.
    Output,
    /// That the two expressions, as terms of the pure λ-calculus, have the same β-normal form.
    Term,
}

pub struct TestFile {
    pub checked: Checked,
    /// One for each fork, after the first if there is a submission: that one ends its definitions.
    pub tests: Vec<(Test, Attributes)>,
    pub takes_submission: bool,
    /// The names of the sources that `#![provide]` offers.
    pub provided_files: Vec<Arc<str>>,
    /// The submission's pragmas that the tests do not have, and now run under.
    pub adopted_pragmas: Vec<Pragma>,
    pub warnings: Vec<Diagnostic>,
}

/// A file of tests that has been read, and is still to be checked.
pub(super) struct Suite {
    pub forms: Forms,
    tests: Vec<(Test, Attributes)>,
    pub warnings: Vec<Diagnostic>,
}

/// The place of each test so far, by its [`plain_name`].
pub type Names = HashMap<String, Span>;

/// A test's name as Rust can spell it.
pub fn plain_name(name: &str) -> String {
    name.replace(|c: char| c.is_ascii_punctuation(), "_")
}

impl Front {
    /// Checks a file of tests, with [`Self::submission`] if it asks for one.
    pub fn test_file(mut self, source: Source) -> Result<TestFile, Refusal> {
        let Suite { forms, tests, mut warnings } = self.read_suite(source);
        let takes_submission = matches!(self.submission, Submission::Refused);
        let provided_files = std::mem::take(&mut self.provided_files);
        let adopted_pragmas = std::mem::take(&mut self.adopted_pragmas);
        let checked = self.check(Ending::Exports(None, forms.origin))?;
        warnings.extend(super::warnings(&checked, |_| None));
        Ok(TestFile { checked, tests, takes_submission, provided_files, adopted_pragmas, warnings })
    }

    pub(super) fn read_suite(&mut self, source: Source) -> Suite {
        let forms = self.read_with_attributes(source);
        let mut written = self.reader.attributes.take().unwrap_or_default().into_iter().peekable();
        let body = self.read_pragmas(&forms.items);
        let (mut tests, mut names) = (Vec::new(), Names::new());
        for &form in body {
            let (tree, mut attributes) = (&self.reader.tree, None);
            while let Some(attribute) =
                written.next_if(|&attribute| tree.span(attribute) < tree.span(form))
            {
                if let Err(mistake) =
                    attributes.get_or_insert_with(Attributes::default).read(tree, attribute)
                {
                    self.reader.mistakes.push(*mistake);
                }
            }
            let test = self.read_suite_form(form, attributes.is_some(), &mut names);
            let attributes = attributes.unwrap_or_default();
            if let Some(test) = test
                .as_ref()
                .filter(|test| attributes.cases.is_some() && test.expected != Expected::Agreement)
            {
                self.reader
                    .mistakes
                    .push(Diagnostic::new(test.place, "only `test-random` takes `#[cases]`"));
            }
            tests.extend(test.map(|test| (test, attributes)));
        }
        if let Some(last) = written.next() {
            let place = self.reader.tree.span(last);
            self.reader.mistakes.push(Diagnostic::new(place, "an attribute goes before a test"));
        }
        let exposed = |&span: &Span| {
            Diagnostic::new(span, "submissions may see what this file defines").help(
                "move it after `#![submission]` to keep it to the tests, or offer it with `#![provide(\"file.lisp\")]`",
            )
        };
        let mut warnings: Vec<_> = self.includes_before_submission.iter().map(exposed).collect();
        if self.denial() != super::warnings::Denial::Nothing {
            warnings.drain(..).for_each(|warning| self.reader.mistakes.push(warning));
        }
        Suite { forms, tests, warnings }
    }

    fn read_with_attributes(&mut self, source: Source) -> Forms {
        self.reader.attributes = Some(Vec::new());
        self.reader.read_text(source)
    }

    /// Where a source shows that it is a file of tests, and no program. A program may define `test`.
    pub fn sign_of_tests(mut self, source: Source) -> Option<Span> {
        let forms = self.read_with_attributes(source);
        if self.asks_for_submission(&forms.items) {
            return Some(self.reader.tree.span(forms.items[0]));
        }
        let body = self.read_pragmas(&forms.items);
        self.read_definitions(body);
        let tree = &self.reader.tree;
        let is_defined = |name| self.items.iter().any(|item| item.defines(tree, name));
        let first = body.iter().find(|&&form| test_word(tree, form).is_some())?;
        (!is_defined(test_word(tree, *first)?)).then(|| tree.span(*first))
    }

    /// Adds the definitions of a file of tests, and leaves out the tests.
    pub fn read_without_tests(&mut self, source: Source) -> Ending {
        let forms = self.read_with_attributes(source);
        self.submission = Submission::Empty;
        let mut body = self.read_pragmas(&forms.items).to_vec();
        self.items.retain(|item| !matches!(item, Item::Checkpoint(_)));
        body.retain(|&form| test_word(&self.reader.tree, form).is_none());
        Ending::Exports(self.read_definitions(&body), forms.origin)
    }

    /// Adds a definition, or a test as an [`Item::Fork`], and gives the test.
    pub fn read_suite_form(
        &mut self,
        form: SyntaxId,
        has_attributes: bool,
        names: &mut Names,
    ) -> Option<Test> {
        let tree = &self.reader.tree;
        if let Some(definition) = Item::definition(tree, form, false) {
            if has_attributes {
                let mistake = Diagnostic::new(tree.span(form), "only a test can have attributes");
                self.reader.mistakes.push(mistake.help("move them to a test"));
            }
            self.items.push(definition);
            return None;
        }
        match parse(tree, form, names) {
            Ok((test, fork)) => {
                self.items.push(fork);
                return Some(test);
            }
            Err(_) if tree.is_invalid(form) => {}
            Err(mistake) => self.reader.mistakes.push(*mistake),
        }
        None
    }
}

pub const TEST_WORDS: [&str; 5] = ["test", "test-error", "test-random", "test-output", "test-term"];

/// The word that a test starts with, if the form does.
pub fn test_word(tree: &Tree, form: SyntaxId) -> Option<&str> {
    let (head, _) = tree.form(form)?;
    TEST_WORDS.contains(&head).then_some(head)
}

fn parse(tree: &Tree, form: SyntaxId, names: &mut Names) -> Result<(Test, Item), Box<Diagnostic>> {
    let refuse = |id, message: &str, help: &str| {
        Box::new(Diagnostic::new(tree.span(id), message).help(help))
    };
    let usage = "write `(test name expression expected)` or `(test-error name expression Rule)`";
    let random_usage = "write `(test-random name ((n (integers 0 9)) ...) expression expected)`";
    let (name, fork, expected) = match tree.form(form) {
        Some(("test", &[name, actual, expected])) => {
            (name, Item::Fork(vec![actual, expected]), Expected::Value)
        }
        Some(("test-output", &[name, actual, lines])) => {
            (name, Item::Fork(vec![actual, lines]), Expected::Output)
        }
        Some(("test-output", _)) => {
            return Err(refuse(
                form,
                "a test of output is a name, an expression and a list of lines",
                "write `(test-output name expression [\"line\", ...])`",
            ));
        }
        Some(("test-term", &[name, actual, expected])) => {
            (name, Item::TermFork([actual, expected]), Expected::Term)
        }
        Some(("test-term", _)) => {
            return Err(refuse(
                form,
                "a test of terms is a name and two terms of the λ-calculus",
                "write `(test-term name expression term)`",
            ));
        }
        Some(("test-random", &[name, written, actual, expected])) => {
            let inputs = inputs(tree, written).ok_or_else(|| {
                refuse(written, "expected names, each with its generator", random_usage)
            })?;
            (
                name,
                Item::RandomFork(RandomTest { inputs, sides: [actual, expected] }),
                Expected::Agreement,
            )
        }
        Some(("test-random", _)) => {
            return Err(refuse(
                form,
                "a random test is a name, its inputs and two expressions",
                random_usage,
            ));
        }
        Some(("test-error", &[name, actual, rule])) => {
            let known = error_rule(tree.word(rule).unwrap_or_default()).map_err(|near| {
                let help = near.map_or(
                    "write one such as `Div-Zero`, `Arith-Err` or `Limit`".to_owned(),
                    |near| format!("did you mean `{near}`?"),
                );
                Box::new(
                    refuse(rule, &format!("`{}` is not an error rule", tree.quote(&[rule])), &help)
                        .or_write(near.map(|near| near.to_string())),
                )
            })?;
            (name, Item::Fork(vec![actual]), Expected::Error(known))
        }
        Some(("test" | "test-error", _)) => {
            return Err(refuse(
                form,
                "a test is a name, an expression and what is expected of it",
                usage,
            ));
        }
        _ if matches!(tree.get(form), Syntax::Pragma(_)) => {
            return Err(refuse(
                form,
                "a pragma must come before the first form",
                "move it to the start of the block",
            ));
        }
        _ => return Err(refuse(form, "expected a definition or a test", usage)),
    };
    let (Syntax::Name(_), Some(written)) = (tree.get(name), tree.word(name)) else {
        return Err(refuse(name, "expected the name of the test", usage));
    };
    if let Some(first) = names.insert(plain_name(written), tree.span(name)) {
        let message = format!("two tests are named `{}`", excerpt(&plain_name(written)));
        let mistake =
            refuse(name, &message, "give one another name; `-` and `_` count as the same");
        return Err(Box::new(mistake.related(first, "the first is here")));
    }
    Ok((
        Test { name: written.to_owned(), place: tree.span(name), span: tree.span(form), expected },
        fork,
    ))
}

/// As in `let`, one binding needs no brackets around it.
fn inputs(tree: &Tree, written: SyntaxId) -> Option<Vec<(SyntaxId, SyntaxId)>> {
    let binding = |&id: &SyntaxId| match *tree.spaced_items(id)? {
        [name, generator] if matches!(tree.get(name), Syntax::Name(_)) => Some((name, generator)),
        _ => None,
    };
    match binding(&written) {
        Some(only) => Some(vec![only]),
        None => {
            tree.spaced_items(written).filter(|all| !all.is_empty())?.iter().map(binding).collect()
        }
    }
}
