//! Where two values first differ, for those that are too long or too alike to compare by eye.

use crate::error::path::{Path, Step};
use crate::heap::Heap;
use crate::heap::layouts::Layout;
use crate::heap::word::Word;
use crate::library::order::{are_close, are_equal};
use crate::runtime::print::abbreviate_to;
use minilisp_syntax::collections::IndexedSet;
use minilisp_syntax::diagnostic::{count, excerpt, for_terminal};
use minilisp_syntax::reader::literals::{reveal_invisible, write_escaped};

const SHOWN_BYTES: usize = 50;
/// The characters that are shown on each side of a difference in a text.
const MARGIN: usize = 15;

enum Comparison {
    Values(Word, Word),
    /// The rest of two lists, after so many items.
    Lists(Word, Word, usize),
    /// As `Values`, where at least one is known to be no list.
    Chains(Word, Word),
}

struct Search<'a> {
    heap: &'a Heap,
    /// Each with the last step of the way to it.
    pending: Vec<(Comparison, Option<usize>)>,
    /// Each with the step before it.
    steps: Vec<(Step, Option<usize>)>,
    seen: IndexedSet<(Word, Word)>,
    tolerance: f64,
    /// The difference is between characters that may look alike.
    is_subtle: bool,
}

pub struct Difference {
    /// Such as "item 87: expected 87, got 88".
    pub text: String,
    /// It can be missed even in short values.
    pub is_subtle: bool,
}

/// `None` if the values differ as wholes, or not at all.
pub fn first_difference(
    heap: &Heap,
    expected: Word,
    actual: Word,
    tolerance: f64,
) -> Option<Difference> {
    let pending = vec![(Comparison::Values(expected, actual), None)];
    let mut search = Search {
        heap,
        pending,
        steps: Vec::new(),
        seen: IndexedSet::default(),
        tolerance,
        is_subtle: false,
    };
    while let Some((comparison, way)) = search.pending.pop() {
        let Some((inner, what)) = search.compare(comparison, way) else { continue };
        let outer = std::iter::successors(way, |&step| search.steps[step].1);
        let steps: Vec<_> =
            inner.into_iter().chain(outer.map(|step| search.steps[step].0.clone())).collect();
        let text = reveal_invisible(&format!("{}: {what}", Path(&steps)));
        return (!steps.is_empty()).then_some(Difference { text, is_subtle: search.is_subtle });
    }
    None
}

/// A last step, and what differs there.
type Finding = (Option<Step>, String);

impl Search<'_> {
    fn plan(&mut self, comparison: Comparison, step: Step, way: Option<usize>) {
        self.steps.push((step, way));
        self.pending.push((comparison, Some(self.steps.len() - 1)));
    }

    fn show(&self, value: Word) -> String {
        abbreviate_to(self.heap, value, SHOWN_BYTES)
    }

    fn is_list(&self, value: Word) -> bool {
        let rests = std::iter::successors(Some(value), |&rest| Some(self.heap.unpair(rest)?.1));
        rests.last() == Some(Word::NIL)
    }

    fn compare(&mut self, comparison: Comparison, way: Option<usize>) -> Option<Finding> {
        match comparison {
            Comparison::Lists(expected, actual, index) => self.lists(expected, actual, index, way),
            Comparison::Values(expected, actual) | Comparison::Chains(expected, actual)
                if expected == actual
                    || (expected.is_in_heap() && !self.seen.insert((expected, actual))) =>
            {
                None
            }
            Comparison::Values(expected, actual)
                if self.is_list(expected) && self.is_list(actual) =>
            {
                self.lists(expected, actual, 0, way)
            }
            Comparison::Values(expected, actual) | Comparison::Chains(expected, actual) => {
                self.values(expected, actual, way)
            }
        }
    }

    fn lists(
        &mut self,
        expected: Word,
        actual: Word,
        index: usize,
        way: Option<usize>,
    ) -> Option<Finding> {
        let length = |rest| count(index + self.heap.items(rest).count(), "item");
        let what = match (self.heap.unpair(expected), self.heap.unpair(actual)) {
            (None, None) => return None,
            (Some((item, rest)), Some((other_item, other_rest))) => {
                self.pending.push((Comparison::Lists(rest, other_rest, index + 1), way));
                if item != other_item {
                    self.plan(Comparison::Values(item, other_item), Step::Item(index), way);
                }
                return None;
            }
            (Some((item, _)), None) => {
                format!("expected {}, but the list ends, with {}", self.show(item), length(actual))
            }
            (None, Some((item, _))) => {
                format!("expected the list to end, got {}, of {}", self.show(item), length(actual))
            }
        };
        Some((Some(Step::Item(index)), what))
    }

    fn values(&mut self, expected: Word, actual: Word, way: Option<usize>) -> Option<Finding> {
        let heap = self.heap;
        if heap.is_dict(expected) && heap.is_dict(actual) {
            return self.dictionaries(expected, actual, way);
        }
        let (parts, other_parts, layout) =
            (heap.children(expected), heap.children(actual), heap.layout(expected));
        if parts.is_empty() || parts.len() != other_parts.len() || layout != heap.layout(actual) {
            return (!are_close(heap, expected, actual, self.tolerance))
                .then(|| self.leaves(expected, actual));
        }
        for (index, (&part, &other_part)) in parts.iter().zip(other_parts).enumerate().rev() {
            let (comparison, step) = match layout {
                Some(Layout::Record(labels)) => (
                    Comparison::Values(part, other_part),
                    Step::Described(format!("the field `{}`", excerpt(&labels[index]))),
                ),
                None if parts.len() == 2 && index == 1 => {
                    (Comparison::Chains(part, other_part), Step::Part(index))
                }
                _ => (Comparison::Values(part, other_part), Step::Part(index)),
            };
            self.plan(comparison, step, way);
        }
        None
    }

    fn dictionaries(
        &mut self,
        expected: Word,
        actual: Word,
        way: Option<usize>,
    ) -> Option<Finding> {
        let (wanted, given) = (self.heap.entries(expected), self.heap.entries(actual));
        let same_keys =
            wanted.iter().zip(&given).take_while(|(a, b)| are_equal(self.heap, a.0, b.0)).count();
        if same_keys < wanted.len().max(given.len()) {
            let [wanted, given] = [wanted, given].map(|entries| match entries.get(same_keys) {
                Some(&(key, _)) => format!("the key {}", self.show(key)),
                None => "no more".to_owned(),
            });
            return Some((
                Some(Step::Described(format!("entry {same_keys}"))),
                format!("expected {wanted}, got {given}"),
            ));
        }
        for ((key, value), (_, other_value)) in wanted.into_iter().zip(given).rev() {
            self.plan(Comparison::Values(value, other_value), Step::Entry(self.show(key)), way);
        }
        None
    }

    /// Two values that differ, and whose parts cannot be paired.
    fn leaves(&mut self, expected: Word, actual: Word) -> Finding {
        let heap = self.heap;
        let (wanted, given) = (self.show(expected), self.show(actual));
        if let (Some(Layout::Record(labels)), Some(Layout::Record(others))) =
            (heap.layout(expected), heap.layout(actual))
        {
            let lacking = labels.iter().find(|label| others.binary_search(label).is_err());
            let extra = others.iter().find(|label| labels.binary_search(label).is_err());
            if let Some(label) = lacking.or(extra) {
                let what = if lacking.is_some() { "it is missing" } else { "it is not expected" };
                return (
                    Some(Step::Described(format!("the field `{}`", excerpt(label)))),
                    what.to_owned(),
                );
            }
        }
        let texts = match (
            heap.as_str(expected),
            heap.as_str(actual),
            heap.as_big(expected),
            heap.as_big(actual),
        ) {
            (Some(a), Some(b), ..) => Some(("character", a.to_owned(), b.to_owned())),
            (.., Some(a), Some(b)) => Some(("digit", a.to_string(), b.to_string())),
            _ => None,
        };
        let Some((unit, a, b)) = texts else {
            return (None, format!("expected {wanted}, got {given}"));
        };
        let same = a.chars().zip(b.chars()).take_while(|(a, b)| a == b).count();
        let what = match (a.chars().nth(same), b.chars().nth(same)) {
            // A Latin `a` looks like a Cyrillic one, and `é` like `e` with an accent after it.
            (Some(first), Some(second)) if !first.is_ascii() || !second.is_ascii() => {
                self.is_subtle = true;
                let [first, second] = [first, second].map(u32::from);
                format!(
                    "expected U+{first:04X} in {}, got U+{second:04X} in {}",
                    around(&a, same),
                    around(&b, same)
                )
            }
            _ if a.len().max(b.len()) > SHOWN_BYTES / 2 => {
                format!("expected {}, got {}", around(&a, same), around(&b, same))
            }
            _ => return (None, format!("expected {wanted}, got {given}")),
        };
        (Some(Step::Described(format!("{unit} {same}"))), what)
    }
}

/// The part of a text around a character.
fn around(text: &str, at: usize) -> String {
    let start = at.saturating_sub(MARGIN);
    let (shown, mut escaped): (String, _) =
        (text.chars().skip(start).take(2 * MARGIN).collect(), String::new());
    write_escaped(&shown, &mut escaped);
    let escaped = for_terminal(&reveal_invisible(&escaped));
    let cut = |is_cut| if is_cut { "…" } else { "" };
    format!("`{}{escaped}{}`", cut(start > 0), cut(text.chars().nth(start + 2 * MARGIN).is_some()))
}
