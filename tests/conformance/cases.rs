//! The conformance tables: one case a line, and `;;` starts a comment.
//!
//! ```text
//! PROGRAM ==> OUTCOME [| input N N ...] [| output V; V; ...]
//! ```
//!
//! An outcome is a printed value, `error RULE`, or `refused: WHY`, where `WHY` is the cause and
//! not the wording. In `steps.cases` it is the list of rules applied. `text.cases` has programs
//! that Rust's lexer would reject or change, with `\n` for a line break. The expected results are
//! model-labelled, from the specification, and were checked against a separate implementation.

pub struct Case {
    pub table: &'static str,
    pub program: String,
    pub outcome: &'static str,
    pub input: Vec<i64>,
    pub output: Vec<&'static str>,
}

impl Case {
    pub fn refusal(&self) -> Option<&'static str> {
        self.outcome.strip_prefix("refused: ")
    }

    pub fn can_be_tokens(&self) -> bool {
        self.table != "text"
    }
}

macro_rules! tables {
    ($($name:literal)*) => { [$(($name, include_str!(concat!("cases/", $name, ".cases")))),*] };
}

pub fn all() -> Vec<Case> {
    let tables = tables!("core" "text" "steps" "applicative" "imperative" "normal-order" "typed" "data" "library" "data-typed" "arrays");
    let cases =
        |(table, text): (_, &'static str)| text.lines().filter_map(move |line| parse(table, line));
    tables.into_iter().flat_map(cases).collect()
}

pub fn parse(table: &'static str, line: &'static str) -> Option<Case> {
    if line.is_empty() || line.starts_with(";;") {
        return None;
    }
    let (program, rest) = line.rsplit_once(" ==>").expect("a case has an outcome");
    let section = |name| rest.split(" | ").find_map(|section| section.strip_prefix(name));
    Some(Case {
        table,
        program: if table == "text" { program.replace("\\n", "\n") } else { program.to_owned() },
        outcome: rest.split(" | ").next()?.trim(),
        input: section("input ")
            .iter()
            .flat_map(|line| line.split(' '))
            .map(|word| word.parse().expect("input is integers"))
            .collect(),
        output: section("output ").iter().flat_map(|line| line.split("; ")).collect(),
    })
}
