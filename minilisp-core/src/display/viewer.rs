//! Writes a configuration as a student would. Unless it is shown in full, that takes bounded
//! time and space, however large it is.

use super::bindings::{Room, Selection, select};
use super::configuration::{Configuration, View, mapping};
use super::names::{FunctionNames, Identity};
use super::writer::{Notation, Writer, close_bindings, split_closing};
use crate::code::unit::Unit;
use crate::heap::cells::{Moment, Status};
use crate::heap::environment::{self, EMPTY};
use crate::heap::word::Word;
use crate::heap::{Heap, Kind};
use crate::machine::Snapshot;
use crate::machine::frame::{self, Frame, FrameKind};
use crate::machine::labels::Labels;
use crate::runtime::print::{Opaque, Style, write_value};
use crate::runtime::{State, with_state};
use minilisp_syntax::ast::{Core, Node, NodeId};
use minilisp_syntax::diagnostic::{excerpt, for_terminal};
use minilisp_syntax::print::notation::{Piece, pieces};
use minilisp_syntax::print::surface::call_form;
use std::ops::Range;

const MAX_FRAMES: usize = 24;
const BINDINGS: Room = Room { in_all: 24, for_named_functions: 3 };
const BINDINGS_OF_CLOSURE: Room = Room { in_all: 2, for_named_functions: 0 };
const MAX_REFERENCES: usize = 24;
/// In bytes, roughly: the redex, all that stands to its right, and one value.
const REDEX_LENGTH: usize = 200;
const CONTEXT_LENGTH: usize = 160;
const VALUE_LENGTH: usize = 60;

/// Shared data can be far larger as text than in memory, so even a value in full has an end.
const FULL_VALUE_LENGTH: usize = 1 << 20;

fn label((is_other, number): (bool, u64)) -> String {
    format!("ℓ{}{number}", if is_other { "'" } else { "" })
}

struct Viewer<'a> {
    state: &'a State,
    labels: &'a Labels,
    notation: Notation,
    shows_environments: bool,
    moment: Moment,
    /// The references to list in the store.
    references: Vec<Word>,
    /// How many closures are being written around this value.
    depth: usize,
    names: FunctionNames<'a>,
}

impl<'a> Viewer<'a> {
    fn core(&self, unit: u32) -> &'a Core {
        &self.state.code.unit(unit).core
    }

    fn writer(&self, unit: &'a Unit) -> Writer<'a> {
        Writer { unit, notation: self.notation }
    }

    fn limit(&self, usual: usize) -> usize {
        if self.notation == Notation::Full { usize::MAX / 16 } else { usual }
    }

    fn configuration(&mut self, redex: Frame) -> Configuration {
        let (control, marked) = self.control(redex);
        let (environment, has_more_bindings) =
            self.shows_environments.then(|| self.environment(redex)).unzip();
        let (unit, node) = frame::place(self.state, redex);
        let core = self.core(unit);
        Configuration {
            control,
            redex: marked,
            environment,
            has_more_bindings: has_more_bindings.unwrap_or(false),
            store: self.store(),
            span: core.span(node),
            source: core.source_of(node).clone(),
        }
    }

    /// The whole expression, with the redex plugged into the frames around it.
    fn control(&mut self, redex: Frame) -> (String, Range<usize>) {
        let mut frames = redex.outwards(&self.state.heap).skip(1);
        let mut lefts = Vec::<String>::new();
        let mut length = 0;
        let mut after = String::new();
        let mut inner = redex;
        for frame in frames.by_ref().take(self.limit(MAX_FRAMES)) {
            let is_in_guard = matches!(self.core(inner.unit).node(inner.node), Node::Guarded(..));
            if let Some(left) = lefts.last_mut().filter(|_| self.continues_call(frame, inner)) {
                left.remove(0);
                after.pop();
            }
            inner = frame;
            if is_in_guard {
                let (left, right) = self.clauses(frame, CONTEXT_LENGTH.saturating_sub(after.len()));
                length += left.len() + 1;
                lefts.push(format!("{left} "));
                after += &right;
            } else if frame.task == FrameKind::Node {
                let (left, right) =
                    self.around_hole(frame, CONTEXT_LENGTH.saturating_sub(after.len()));
                length += left.len();
                lefts.push(left);
                after += &right;
            }
            if length > self.limit(CONTEXT_LENGTH) {
                break;
            }
        }
        let mut before: String = lefts.into_iter().rev().collect();
        if frames.next().is_some() {
            before.insert_str(0, "… ");
            after += " …";
        }
        let (text, _) = self.around_hole(redex, REDEX_LENGTH);
        (format!("{before}{text}{after}"), before.len()..before.len() + text.len())
    }

    /// Whether the two frames are one call as it was written: `((f a) b)` for `(f a b)`.
    fn continues_call(&self, outer: Frame, inner: Frame) -> bool {
        let core = self.core(outer.unit);
        let (head, arguments) = call_form(core, outer.node);
        self.notation == Notation::AsWritten
            && (outer.unit, outer.task, inner.task, outer.operand_count)
                == (inner.unit, FrameKind::Node, FrameKind::Node, 0)
            && matches!(core.node(outer.node), Node::Apply(function, _) if function == inner.node)
            && arguments > 1
            && !matches!(core.node(head), Node::Lambda(..))
    }

    /// A frame's text before and after the operand in progress. A redex has none, and is all before.
    fn around_hole(&mut self, frame: Frame, room: usize) -> (String, String) {
        const MAX_VALUES: usize = 8;
        let heap = &self.state.heap;
        let core = self.core(frame.unit);
        let mut values: Vec<_> = heap.items(frame.operands).take(self.limit(MAX_VALUES)).collect();
        let writer = self.writer(self.state.code.unit(frame.unit));
        match frame.task {
            FrameKind::Node => {}
            FrameKind::Clauses => {
                return (<[String; 2]>::from(self.clauses(frame, room)).concat(), String::new());
            }
            FrameKind::DeepForce => return ("…".to_owned(), String::new()),
            FrameKind::Force | FrameKind::Update => {
                return (self.value(values[0]), String::new());
            }
            FrameKind::Apply => {
                return (
                    format!("({} {})", self.value(values[1]), self.value(values[0])),
                    String::new(),
                );
            }
        }
        let mut sides = [String::new(), String::new()];
        let mut side = 0;
        let mut hidden = frame.operand_count as usize - values.len();
        let mut has_hole = frame.next_operand(core).is_some();
        let is_sugared = self.notation == Notation::AsWritten && !values.is_empty();
        let binding = is_sugared.then(|| writer.binding(frame.node)).flatten();
        // The closure of a `let` goes back to being its name and its body.
        values.truncate(values.len() - usize::from(binding.is_some()));
        let definitions = || {
            (self.notation == Notation::AsWritten).then(|| writer.definitions(frame.node)).flatten()
        };
        let is_binding = binding.is_some();
        let (mut all, closing) =
            split_closing(binding.or_else(definitions).unwrap_or_else(|| pieces(core, frame.node)));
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
                // A function is written out where it gets the name that stands for it later.
                if is_binding && self.is_made_by_operand(frame, value) {
                    self.write_function(value, &mut sides[0]);
                } else {
                    sides[0] += &self.value(value);
                }
            } else if is_child && std::mem::take(&mut has_hole) {
                side = 1;
            } else if !writer.write(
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

    /// Whether a function is the value of the very `lambda` that is the argument in a frame.
    fn is_made_by_operand(&self, frame: Frame, function: Word) -> bool {
        let lambda = self.definition(function).map(|(_, lambda)| lambda);
        matches!(self.core(frame.unit).node(frame.node), Node::Apply(_, argument) if Some(argument) == lambda)
    }

    /// A `match` with its value, and then the clauses that are still to be tried.
    fn clauses(&mut self, frame: Frame, room: usize) -> (String, String) {
        let [value] = frame.last_operands(&self.state.heap);
        let core = self.core(frame.unit);
        let mut rest = String::new();
        for clause in core.children(frame.node).skip(1 + frame.operand_count as usize) {
            rest.push(' ');
            if !self.writer(self.state.code.unit(frame.unit)).write(
                Piece::Child(clause),
                room,
                &mut rest,
            ) {
                break;
            }
        }
        (format!("(match {}", self.value(value)), rest + ")")
    }

    fn value(&mut self, word: Word) -> String {
        let mut text = String::new();
        let length = self.limit(VALUE_LENGTH >> self.depth).min(FULL_VALUE_LENGTH);
        write_value(&self.state.heap, word, length, self, &mut text);
        for_terminal(&text)
    }

    fn select(&self, core: &'a Core, environment: Word, room: Room) -> Selection<'a> {
        let room = Room { in_all: self.limit(room.in_all), ..room };
        select(&self.state.heap, core, environment, room, |value| self.function_name(value))
    }

    fn name(&self, name: &str) -> String {
        if self.notation == Notation::Full { name.to_owned() } else { excerpt(name) }
    }

    fn bindings(&mut self, bindings: Vec<(&str, Word)>) -> Vec<(String, String)> {
        bindings.into_iter().map(|(name, value)| (self.name(name), self.value(value))).collect()
    }

    /// The bindings to show at the redex, and whether there are more. A name that it looks up is among them.
    fn environment(&mut self, redex: Frame) -> (Vec<(String, String)>, bool) {
        let Selection { mut bindings, has_more } =
            self.select(self.core(redex.unit), redex.environment, BINDINGS);
        let Some((name, value)) = self.looked_up(redex) else {
            return (self.bindings(bindings), has_more);
        };
        // Sugar may mean another binding of the name than the one in sight.
        let place = bindings.iter().position(|binding| binding.0 == name);
        if let Some(place) = place {
            bindings.remove(place);
        }
        let mut shown = self.bindings(bindings);
        shown.insert(place.unwrap_or(0), (self.name(name), value));
        (shown, has_more)
    }

    /// The name and the value of a Lookup-Hit.
    fn looked_up(&mut self, redex: Frame) -> Option<(&'a str, String)> {
        let unit = self.state.code.unit(redex.unit);
        let core = &unit.core;
        match core.node(redex.node) {
            _ if redex.task != FrameKind::Node => None,
            Node::Var(binder) => {
                let value = environment::lookup(&self.state.heap, redex.environment, binder)?;
                Some((core.name(binder), self.value(value)))
            }
            Node::Library(function) => {
                Some((function.row().name, self.by_name(function.row().name, Identity::BuiltIn)))
            }
            Node::Prelude(index) => {
                let function = &core.prelude[index as usize];
                let mut closure = String::new();
                if self.notation == Notation::AsWritten && !self.names.is_ambiguous(&function.name)
                {
                    let identity =
                        Identity::Closure { lambda: function.lambda, environment: Some(EMPTY) };
                    closure = self.by_name(&function.name, identity);
                } else {
                    self.closure(unit, function.lambda, Some(EMPTY), &mut closure);
                }
                Some((&function.name, closure))
            }
            _ => None,
        }
    }

    /// The unit and the `lambda` or `Delay` of a closure that is as the program wrote it.
    fn definition(&self, function: Word) -> Option<(&'a Unit, NodeId)> {
        let (core, node) = self
            .state
            .definition_of(function)
            .filter(|_| !self.state.heap.is(function, Kind::Partial))?;
        let unit = self.state.code.unit(self.state.heap.extra(function));
        std::ptr::eq(core, &unit.core).then_some((unit, node))
    }

    fn function_name(&self, function: Word) -> Option<&'a str> {
        let (unit, lambda) =
            self.definition(function).filter(|_| self.notation == Notation::AsWritten)?;
        unit.surface()
            .function_name(lambda)
            .map(|name| &**name)
            .filter(|name| !self.names.is_ambiguous(name))
    }

    /// A function as a value, which the brackets tell from a variable that is still to be looked up.
    fn by_name(&mut self, name: &'a str, function: Identity) -> String {
        self.names.note(name, function);
        format!("⟨{}⟩", excerpt(name))
    }

    fn environment_of(&self, function: Word) -> Option<Word> {
        let heap = &self.state.heap;
        heap.is(function, Kind::MachineClosure).then(|| heap.field(function, 1))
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

    fn write_function(&mut self, function: Word, out: &mut String) {
        let heap = &self.state.heap;
        let environment = self.environment_of(function);
        // Closures may hold one another, so in full those inside a closure are not opened.
        let can_open = self.depth == 0 || self.notation != Notation::Full;
        match (self.definition(function), heap.as_library(function)) {
            (Some((unit, node)), _) if can_open => self.closure(unit, node, environment, out),
            (_, Some(built_in)) if heap.held(function) == 0 => {
                *out += &self.by_name(built_in.row().name, Identity::BuiltIn)
            }
            _ => *out += "#<procedure>",
        }
    }

    /// `⟨x, body, ε⟩`, or `⟨expression, ε⟩` for one that is delayed.
    fn closure(
        &mut self,
        unit: &'a Unit,
        node: NodeId,
        environment: Option<Word>,
        out: &mut String,
    ) {
        let core = &unit.core;
        let writer = self.writer(unit);
        let (parameter, body) = match core.node(node) {
            Node::Lambda(parameter, body) => {
                (format!("{}, ", writer.name(core.name(parameter))), body)
            }
            _ => (String::new(), node),
        };
        *out += &format!("⟨{parameter}");
        writer.write(
            Piece::Child(body),
            out.len() + if self.depth == 0 { VALUE_LENGTH / 2 } else { 0 },
            out,
        );
        self.depth += 1;
        let environment = match environment.filter(|_| self.shows_environments) {
            Some(EMPTY) => "∅".to_owned(),
            Some(environment) if self.depth == 1 => {
                let Selection { bindings, has_more } =
                    self.select(core, environment, BINDINGS_OF_CLOSURE);
                mapping(&self.bindings(bindings), has_more)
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

    fn item(&self, heap: &Heap, array: Word, index: usize) -> Option<Word> {
        heap.item_at(array, index, self.moment)
    }

    fn write_opaque(&mut self, heap: &Heap, word: Word, kind: Opaque, out: &mut String) {
        let function = match kind {
            Opaque::Function => word,
            Opaque::Thunk => heap.cell_at(word, self.moment).0,
            Opaque::Reference => {
                if self.references.len() < self.limit(MAX_REFERENCES)
                    && !self.references.contains(&word)
                {
                    self.references.push(word);
                }
                return *out += &label(self.labels.of(heap.cell_at(word, self.moment).1));
            }
        };
        match self.function_name(function).zip(self.definition(function)) {
            Some((name, (_, lambda))) => {
                let environment = self.environment_of(function);
                *out += &self.by_name(name, Identity::Closure { lambda, environment });
            }
            None => self.write_function(function, out),
        }
    }
}

impl Configuration {
    /// `references` is a list of those to show even if they are out of sight.
    pub fn of(snapshot: &Snapshot, view: View) -> Self {
        with_state(|state| {
            let (moment, references) = snapshot.store(&state.heap);
            Self::at(state, snapshot.redex(&state.heap), moment, references, &snapshot.labels, view)
        })
    }

    fn at(
        state: &State,
        redex: Frame,
        moment: Moment,
        references: Word,
        labels: &Labels,
        View { notation, shows_environments }: View,
    ) -> Self {
        let mut names = FunctionNames::default();
        // That a name is ambiguous shows only when its second function has been written. Then all is written again.
        loop {
            let known_ambiguous = names.ambiguous_count();
            let references = state.heap.items(references).collect();
            let mut viewer = Viewer {
                state,
                labels,
                notation,
                shows_environments,
                moment,
                references,
                depth: 0,
                names,
            };
            let configuration = viewer.configuration(redex);
            names = viewer.names;
            if names.ambiguous_count() == known_ambiguous {
                return configuration;
            }
        }
    }
}
