//! A configuration as a student would write it. Showing one takes bounded time and space,
//! however large it is.

use super::frame::{Frame, Task};
use super::labels::Labels;
use crate::heap::cells::{Moment, Status};
use crate::heap::environment::{self, EMPTY};
use crate::heap::word::Word;
use crate::heap::{Heap, Kind};
use crate::runtime::State;
use crate::runtime::print::{Style, write_value};
use minilisp_syntax::ast::{Core, Node, NodeId};
use minilisp_syntax::diagnostic::{excerpt, printable};
use minilisp_syntax::print::notation::{Piece, pieces};
use minilisp_syntax::source::Span;
use std::ops::Range;

const MAX_FRAMES: usize = 24;
const MAX_FIELDS: usize = 8;
const MAX_BINDINGS: usize = 24;
const MAX_REFERENCES: usize = 24;
/// In bytes, roughly: the redex, all that stands to its right, and one value.
const REDEX_LENGTH: usize = 200;
const CONTEXT_LENGTH: usize = 160;
const VALUE_LENGTH: usize = 60;

/// The parts of a configuration, as text.
pub struct Configuration {
    pub control: String,
    /// The bytes of `control` that the rule applies to.
    pub redex: Range<usize>,
    /// The bindings in sight at the redex, oldest first.
    pub environment: Vec<(String, String)>,
    pub has_more_bindings: bool,
    pub store: Vec<(String, String)>,
    /// The user's expression that the step belongs to.
    pub span: Span,
}

fn label((is_other, number): (bool, u64)) -> String {
    format!("ℓ{}{number}", if is_other { "'" } else { "" })
}

struct Viewer<'a> {
    state: &'a State,
    labels: &'a Labels,
    moment: Moment,
    /// The references to list in the store.
    references: Vec<Word>,
    /// How many closures are being written around this value.
    depth: usize,
}

impl<'a> Viewer<'a> {
    fn core(&self, unit: u32) -> &'a Core {
        &self.state.code.unit(unit).core
    }

    /// The whole expression, with the redex plugged into the frames around it.
    fn control(&mut self, redex: Frame) -> (String, Range<usize>) {
        let mut frames = redex.outwards(&self.state.heap).skip(1);
        let (mut before, mut after) = (String::new(), String::new());
        let mut inner = redex;
        for frame in frames.by_ref().take(MAX_FRAMES) {
            let is_in_guard = matches!(self.core(inner.unit).node(inner.node), Node::Guarded(..));
            inner = frame;
            if is_in_guard {
                let (left, right) = self.clauses(frame, CONTEXT_LENGTH.saturating_sub(after.len()));
                before.insert_str(0, &format!("{left} "));
                after += &right;
            } else if frame.task == Task::Node {
                let (left, right) =
                    self.around_hole(frame, CONTEXT_LENGTH.saturating_sub(after.len()));
                before.insert_str(0, &left);
                after += &right;
            }
            if before.len() > CONTEXT_LENGTH {
                break;
            }
        }
        if frames.next().is_some() {
            before.insert_str(0, "… ");
            after += " …";
        }
        let (text, _) = self.around_hole(redex, REDEX_LENGTH);
        (format!("{before}{text}{after}"), before.len()..before.len() + text.len())
    }

    /// A frame's text before and after the operand in progress. A redex has none, and is all before.
    fn around_hole(&mut self, frame: Frame, room: usize) -> (String, String) {
        const MAX_VALUES: usize = 8;
        let (heap, core) = (&self.state.heap, self.core(frame.unit));
        let mut values: Vec<_> = heap.items(frame.operands).take(MAX_VALUES).collect();
        match frame.task {
            Task::Node => {}
            Task::Clauses => {
                return (<[String; 2]>::from(self.clauses(frame, room)).concat(), String::new());
            }
            Task::DeepForce => return ("…".to_owned(), String::new()),
            Task::Force | Task::Update => return (self.value(values[0]), String::new()),
            Task::Apply => {
                return (
                    format!("({} {})", self.value(values[1]), self.value(values[0])),
                    String::new(),
                );
            }
        }
        let (mut sides, mut side) = ([String::new(), String::new()], 0);
        let (mut hidden, mut has_hole) =
            (frame.operand_count as usize - values.len(), frame.next_operand(core).is_some());
        let (mut all, closing) = split_closing(pieces(core, frame.node));
        if hidden > 0 {
            sides[0] += "(…";
            all.retain(|piece| {
                let is_skipped = hidden > 0;
                hidden -= usize::from(is_skipped && matches!(piece, Piece::Child(_)));
                !is_skipped
            });
        }
        for piece in all {
            let is_child = matches!(piece, Piece::Child(_));
            if let Some(value) = values.pop_if(|_| is_child) {
                sides[0] += &self.value(value);
            } else if is_child && std::mem::take(&mut has_hole) {
                side = 1;
            } else if !write_piece(
                core,
                piece,
                if has_hole { usize::MAX } else { room },
                &mut sides[side],
            ) {
                close_bindings(core, frame.node, &mut sides[side]);
                break;
            }
        }
        sides[side] += &closing;
        sides.into()
    }

    /// A `match` with its value, and then the clauses that are still to be tried.
    fn clauses(&mut self, frame: Frame, room: usize) -> (String, String) {
        let ([value], core, mut rest) =
            (frame.last_operands(&self.state.heap), self.core(frame.unit), String::new());
        for clause in core.children(frame.node).skip(1 + frame.operand_count as usize) {
            rest.push(' ');
            if !write_piece(core, Piece::Child(clause), room, &mut rest) {
                break;
            }
        }
        (format!("(match {}", self.value(value)), rest + ")")
    }

    fn value(&mut self, word: Word) -> String {
        let mut text = String::new();
        write_value(&self.state.heap, word, VALUE_LENGTH >> self.depth, self, &mut text);
        text.chars().map(printable).collect()
    }

    /// The newest bindings that no newer one hides, oldest first, and whether there are more.
    fn bindings(
        &mut self,
        core: &Core,
        environment: Word,
        at_most: usize,
    ) -> (Vec<(String, String)>, bool) {
        let (mut all, mut shown) =
            (environment::bindings(&self.state.heap, environment), Vec::<(&str, Word)>::new());
        for (binder, value) in all.by_ref().take(8 * at_most) {
            let name = core.name(binder);
            if name != "_" && shown.iter().all(|&(newer, _)| newer != name) {
                shown.push((name, value));
            }
            if shown.len() == at_most {
                break;
            }
        }
        (
            shown
                .into_iter()
                .rev()
                .map(|(name, value)| (excerpt(name), self.value(value)))
                .collect(),
            all.next().is_some(),
        )
    }

    fn store(&mut self) -> Vec<(String, String)> {
        let mut cells = Vec::new();
        while let Some(&reference) = self.references.get(cells.len()) {
            let (content, serial) = self.state.heap.cell_at(reference, self.moment);
            cells.push((self.labels.of(serial), self.value(content)));
        }
        cells.sort();
        cells.into_iter().map(|(key, value)| (label(key), value)).collect()
    }

    /// `⟨x, body, ε⟩`, or `⟨expression, ε⟩` for one that is delayed.
    fn closure(&mut self, core: &Core, node: NodeId, environment: Option<Word>, out: &mut String) {
        let (parameter, body) = match core.node(node) {
            Node::Lambda(parameter, body) => (format!("{}, ", excerpt(core.name(parameter))), body),
            _ => (String::new(), node),
        };
        *out += &format!("⟨{parameter}");
        write_piece(
            core,
            Piece::Child(body),
            out.len() + if self.depth == 0 { VALUE_LENGTH / 2 } else { 0 },
            out,
        );
        self.depth += 1;
        let environment = match environment {
            Some(EMPTY) => "∅".to_owned(),
            Some(environment) if self.depth == 1 => {
                let (bindings, has_more) = self.bindings(core, environment, 2);
                mapping(&bindings, has_more)
            }
            _ => "…".to_owned(),
        };
        self.depth -= 1;
        *out += &format!(", {environment}⟩");
    }
}

impl Style for Viewer<'_> {
    fn resolve(&self, heap: &Heap, word: Word) -> Word {
        let then = heap.is(word, Kind::Thunk).then(|| heap.cell_at(word, self.moment));
        then.filter(|&(_, status)| Status::decode(status).has_value())
            .map_or(word, |(value, _)| value)
    }

    fn write_opaque(&mut self, heap: &Heap, word: Word, out: &mut String) {
        if heap.is(word, Kind::Ref) {
            if self.references.len() < MAX_REFERENCES && !self.references.contains(&word) {
                self.references.push(word);
            }
            return *out += &label(self.labels.of(heap.cell_at(word, self.moment).1));
        }
        let function =
            if heap.is(word, Kind::Thunk) { heap.cell_at(word, self.moment).0 } else { word };
        let environment = heap.is(function, Kind::MachineClosure).then(|| heap.field(function, 1));
        match self.state.definition_of(function).filter(|_| !heap.is(function, Kind::Partial)) {
            Some((core, node)) => self.closure(core, node, environment, out),
            None => {
                *out += heap
                    .as_library(function)
                    .filter(|_| heap.held(function) == 0)
                    .map_or("#<procedure>", |it| it.row().name)
            }
        }
    }
}

/// `{x ↦ 1, y ↦ 2}`.
fn mapping(entries: &[(String, String)], has_more: bool) -> String {
    let entries = entries.iter().map(|(name, value)| format!("{name} ↦ {value}"));
    let entries: Vec<_> = has_more.then(|| "…".to_owned()).into_iter().chain(entries).collect();
    if entries.is_empty() { "∅".to_owned() } else { format!("{{{}}}", entries.join(", ")) }
}

impl Configuration {
    /// `references` is a list of those to show even if they are out of sight.
    pub(super) fn of(
        state: &State,
        redex: Frame,
        moment: Moment,
        references: Word,
        labels: &Labels,
    ) -> Self {
        let references = state.heap.items(references).collect();
        let mut viewer = Viewer { state, labels, moment, references, depth: 0 };
        let (control, marked) = viewer.control(redex);
        let (environment, has_more_bindings) =
            viewer.bindings(viewer.core(redex.unit), redex.environment, MAX_BINDINGS);
        let (unit, node) = super::frame::place(state, redex);
        let (core, store) = (viewer.core(unit), viewer.store());
        Self {
            control,
            redex: marked,
            environment,
            has_more_bindings,
            store,
            span: core.span(node),
        }
    }

    pub fn environment_text(&self) -> String {
        mapping(&self.environment, self.has_more_bindings)
    }

    pub fn store_text(&self) -> Option<String> {
        (!self.store.is_empty()).then(|| mapping(&self.store, false))
    }
}

/// Parts a form's closing bracket from the rest, so that it survives an abbreviation.
fn split_closing(mut pieces: Vec<Piece<'_>>) -> (Vec<Piece<'_>>, String) {
    let is_form = pieces.len() > 1;
    match pieces.pop_if(|last| is_form && matches!(last, Piece::Text(_))) {
        Some(Piece::Text(closing)) => (pieces, closing.into_owned()),
        _ => (pieces, String::new()),
    }
}

/// Writes a piece, and says whether to go on. Past `end`, a form shrinks to `…`. Each level of
/// recursion writes a bracket, so `end` bounds the depth too.
fn write_piece(core: &Core, piece: Piece<'_>, end: usize, out: &mut String) -> bool {
    match piece {
        Piece::Text(text) => {
            let short = excerpt(&text);
            *out += &short;
            out.extend((short.starts_with('"') && short.ends_with('…')).then_some('"'));
        }
        Piece::Space => out.push(' '),
        Piece::Name(binder) => *out += &excerpt(core.name(binder)),
        Piece::Child(_) | Piece::Case(_) if out.len() >= end => {
            out.push('…');
            return false;
        }
        Piece::Child(mut id) | Piece::Case(mut id) => {
            // A chain of fields has no brackets, so only this bounds its depth.
            let mut fields = Vec::new();
            while let Node::Field(name, record) = core.node(id) {
                fields.push(name);
                id = record;
            }
            let (inner, closing) = split_closing(pieces(core, id));
            if !inner.into_iter().all(|piece| write_piece(core, piece, end, out)) {
                close_bindings(core, id, out);
            }
            *out += &closing;
            for (count, name) in fields.into_iter().rev().take(MAX_FIELDS + 1).enumerate() {
                *out += &if count < MAX_FIELDS {
                    format!(".{}", excerpt(core.text(name)))
                } else {
                    "…".to_owned()
                };
            }
        }
    }
    true
}

/// A `letrec` that is cut short inside its bindings has their parentheses still open.
fn close_bindings(core: &Core, id: NodeId, out: &mut String) {
    if matches!(core.node(id), Node::Letrec(..)) && !out.ends_with(")) …") {
        *out += "))";
    }
}
