//! The way to the part of a value that could not be converted.

use std::fmt;

#[derive(Clone, PartialEq)]
pub enum Step {
    Item(usize),
    Part(usize),
    /// A field, or a tag.
    Name(&'static str),
    /// The value for this key, as it prints.
    Entry(String),
    /// A place that only words describe.
    Described(String),
}

/// Steps from the inside out. It displays as `lines[2].price`, or where there is no name to
/// start from, as "item 1 of part 0".
pub struct Path<'a>(pub &'a [Step]);

const MOST_PHRASES: usize = 8;
const MOST_STEPS: usize = 16;

impl fmt::Display for Path<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let is_described = |step: &Step| matches!(step, Step::Described(_));
        let mut phrases =
            self.0.chunk_by(|a, b| !is_described(a) && !is_described(b)).flat_map(|run| {
                if run.iter().any(|step| matches!(step, Step::Name(_))) {
                    vec![format!("`{}`", notation(run))]
                } else {
                    run.iter().map(phrase).collect()
                }
            });
        f.write_str(&phrases.by_ref().take(MOST_PHRASES).collect::<Vec<_>>().join(" of "))?;
        phrases.next().map_or(Ok(()), |_| f.write_str(" of …"))
    }
}

fn notation(run: &[Step]) -> String {
    let steps = run.iter().take(MOST_STEPS).rev().map(|step| match step {
        Step::Item(index) => format!("[{index}]"),
        Step::Part(index) => format!(".{index}"),
        Step::Name(name) => format!(".{name}"),
        Step::Entry(key) | Step::Described(key) => format!("[{key}]"),
    });
    let cut = if run.len() > MOST_STEPS { "…" } else { "" };
    format!("{cut}{}", steps.collect::<String>().trim_start_matches('.'))
}

fn phrase(step: &Step) -> String {
    match step {
        Step::Item(index) => format!("item {index}"),
        Step::Part(index) => format!("part {index}"),
        Step::Name(name) => format!("`{name}`"),
        Step::Entry(key) => format!("the value for `{key}`"),
        Step::Described(place) => place.clone(),
    }
}
