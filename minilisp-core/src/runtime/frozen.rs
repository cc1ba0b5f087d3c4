//! Values copied out of a thread's heap with their functions, references and cycles, so that any
//! thread can have them without running the program that made them.
//!
//! What reaches a reference is *private*, and is thawed for each call. The rest is *shared*: a
//! thread thaws it once. That includes thunks, since lazy code has no effects.

use super::State;
use crate::code::unit::Unit;
use crate::heap::cells::Status;
use crate::heap::functions::Signature;
use crate::heap::layouts::Layout;
use crate::heap::word::Word;
use crate::heap::{Header, Kind};
use dashu_int::IBig;

use minilisp_syntax::collections::IndexedMap;
use std::ops::Range;
use std::sync::{Arc, OnceLock};

/// An object without its fields. Nothing in it depends on a thread.
#[derive(Clone)]
enum Form {
    Pair,
    Plain(Header),
    Labelled(Arc<Layout>),
    Str(Arc<str>),
    BigInt(Arc<IBig>),
    Ref,
    Thunk(Status),
    /// The engine's entry counts from the start of the unit's code.
    Closure(Kind, Arc<Unit>, Signature),
}

#[derive(Clone, Copy)]
enum Field {
    Immediate(Word),
    /// An object of the same graph.
    Inner(usize),
    /// A part of the tuple that the graph is thawed beside.
    Outer(usize),
}

#[derive(Default)]
struct Graph {
    objects: Vec<(Form, Range<usize>)>,
    fields: Vec<Field>,
    roots: Vec<Field>,
}

pub struct Frozen {
    /// Its outer fields are the Rust functions, and its roots all that the rest needs.
    shared: Graph,
    /// Its roots are the values that were frozen.
    private: Graph,
    /// The part of `private` that each value reaches.
    reached: Vec<OnceLock<Graph>>,
}

impl Frozen {
    /// `None` if the values reach a Rust function that is not among `hosts`.
    pub fn new(state: &State, values: &[Word], hosts: &[Word]) -> Option<Self> {
        let whole = Graph::copy(state, values, hosts)?;
        let is_private = whole.reaches_reference();
        let (mut outlets, mut numbers) = (Vec::new(), IndexedMap::default());
        let mut outlet = |field: Field, key| {
            Field::Outer(*numbers.entry(key).or_insert_with(|| {
                outlets.push(field);
                outlets.len() - 1
            }))
        };
        let private = whole.extract(&whole.roots, |field| match field {
            Field::Inner(index) if !is_private[index] => outlet(field, 2 * index),
            Field::Outer(index) => outlet(field, 2 * index + 1),
            _ => field,
        });
        let reached = values.iter().map(|_| OnceLock::new()).collect();
        Some(Self { shared: whole.extract(&outlets, |field| field), private, reached })
    }

    /// Gives what [`Self::thaw`] needs on this thread. `hosts` are in the order of [`Self::new`].
    pub fn thaw_shared(&self, state: &mut State, hosts: &[Word]) -> Word {
        let hosts = state.heap.object(Kind::Internal, 0, hosts);
        let outlets = self.shared.thaw(state, hosts);
        state.heap.object(Kind::Internal, 0, &outlets)
    }

    /// One of the values, with references of its own.
    #[inline]
    pub fn thaw(&self, state: &mut State, index: usize, shared: Word) -> Word {
        match self.private.roots[index] {
            Field::Immediate(word) => word,
            Field::Outer(outlet) => state.heap.field(shared, outlet),
            root => self.reached[index]
                .get_or_init(|| self.private.extract(&[root], |it| it))
                .thaw(state, shared)[0],
        }
    }
}

impl Graph {
    fn copy(state: &State, values: &[Word], hosts: &[Word]) -> Option<Self> {
        let heap = &state.heap;
        let mut known: IndexedMap<_, _> =
            hosts.iter().copied().zip((0..).map(Field::Outer)).collect();
        let mut field = |words: &mut Vec<Word>, word: Word| {
            if !word.is_in_heap() {
                return Field::Immediate(word);
            }
            *known.entry(word).or_insert_with(|| {
                words.push(word);
                Field::Inner(words.len() - 1)
            })
        };
        let (mut graph, mut words, mut layouts) =
            (Self::default(), Vec::new(), IndexedMap::default());
        graph.roots = values.iter().map(|&word| field(&mut words, word)).collect();
        while let Some(&word) = words.get(graph.objects.len()) {
            let (form, parts) = match heap.header(word) {
                None => (Form::Pair, heap.children(word)),
                Some(header) if header.has_layout() => {
                    let layout = layouts
                        .entry(header.extra())
                        .or_insert_with(|| heap.layout(word).cloned().map(Arc::new));
                    (Form::Labelled(layout.clone()?), heap.fields(word))
                }
                Some(header) if header.traits().holds == crate::heap::Holds::Unit => {
                    let (slot, mut signature) = (header.extra(), heap.signature(word)?);

                    let kind =
                        if header.is(Kind::Closure) { Kind::Closure } else { Kind::MachineClosure };
                    signature.entry -=
                        if kind == Kind::Closure { state.code.start_of(slot) } else { 0 };
                    (
                        Form::Closure(kind, state.code.unit(slot).clone(), signature),
                        &heap.fields(word)[1..],
                    )
                }
                Some(header) if header.is(Kind::Host) => return None,
                Some(header) if header.is(Kind::Str) => {
                    (Form::Str(heap.as_str(word)?.into()), &[][..])
                }
                Some(header) if header.is(Kind::BigInt) => {
                    (Form::BigInt(heap.as_big(word)?.clone().into()), &[][..])
                }
                Some(header) if header.is(Kind::Ref) => (Form::Ref, &heap.fields(word)[..1]),
                Some(header) if header.is(Kind::Thunk) => {
                    (Form::Thunk(heap.thunk(word)?.1.at_rest()), &heap.fields(word)[..1])
                }
                Some(header) => (Form::Plain(header), heap.fields(word)),
            };
            let start = graph.fields.len();
            graph.fields.extend(parts.iter().map(|&part| field(&mut words, part)));
            graph.objects.push((form, start..graph.fields.len()));
        }
        Some(graph)
    }

    fn reaches_reference(&self) -> Vec<bool> {
        let mut holders = Vec::new();
        for (holder, (_, fields)) in self.objects.iter().enumerate() {
            let held = self.fields[fields.clone()].iter();
            holders.extend(held.filter_map(|it| {
                if let Field::Inner(held) = *it { Some((held, holder)) } else { None }
            }));
        }
        holders.sort_unstable();
        let mut reaches = vec![false; self.objects.len()];
        let mut pending: Vec<_> =
            (0..reaches.len()).filter(|&it| matches!(self.objects[it].0, Form::Ref)).collect();
        while let Some(index) = pending.pop() {
            if !std::mem::replace(&mut reaches[index], true) {
                let from = &holders[holders.partition_point(|it| it.0 < index)..];
                pending.extend(from.iter().take_while(|it| it.0 == index).map(|it| it.1));
            }
        }
        reaches
    }

    /// The part that `roots` reach. `redirect` may replace any field on the way.
    fn extract(&self, roots: &[Field], mut redirect: impl FnMut(Field) -> Field) -> Self {
        let (mut part, mut taken, mut numbers) =
            (Self::default(), Vec::new(), IndexedMap::default());
        let mut take = |taken: &mut Vec<usize>, field| match redirect(field) {
            Field::Inner(index) => Field::Inner(*numbers.entry(index).or_insert_with(|| {
                taken.push(index);
                taken.len() - 1
            })),
            other => other,
        };
        part.roots = roots.iter().map(|&root| take(&mut taken, root)).collect();
        while let Some(&index) = taken.get(part.objects.len()) {
            let ((form, fields), start) = (&self.objects[index], part.fields.len());
            part.fields.extend(self.fields[fields.clone()].iter().map(|&it| take(&mut taken, it)));
            part.objects.push((form.clone(), start..part.fields.len()));
        }
        part
    }

    /// Makes every object blank and then fills it in, since there may be cycles.
    fn thaw(&self, state: &mut State, outer: Word) -> Vec<Word> {
        let words: Vec<_> =
            self.objects.iter().map(|(form, fields)| form.blank(state, fields.len())).collect();
        let heap = &mut state.heap;
        let word = |heap: &crate::heap::Heap, field| match field {
            Field::Immediate(word) => word,
            Field::Inner(index) => words[index],
            Field::Outer(index) => heap.field(outer, index),
        };
        for ((form, fields), &object) in self.objects.iter().zip(&words) {
            let first = usize::from(matches!(form, Form::Closure(..)));
            for (index, &field) in (first..).zip(&self.fields[fields.clone()]) {
                heap.set_part(object, index, word(heap, field));
            }
        }
        words.iter().for_each(|&object| heap.refresh_entry(object));
        self.roots.iter().map(|&root| word(heap, root)).collect()
    }
}

impl Form {
    fn blank(&self, state: &mut State, fields: usize) -> Word {
        let State { heap, code, .. } = state;
        let object = match self {
            Self::Pair => return heap.pair(Word::UNIT, Word::UNIT),
            Self::Str(text) => return heap.string(text),
            Self::BigInt(integer) => return heap.integer((**integer).clone()),
            Self::Ref => return heap.new_ref(Word::UNIT),
            Self::Thunk(status) => return heap.new_thunk(Word::UNIT, *status),
            Self::Plain(header) => heap.begin(*header),
            Self::Labelled(layout) => {
                let layout = heap.intern(layout);
                heap.begin(heap.header_for(layout))
            }
            Self::Closure(kind, unit, signature) => {
                let slot = code.load(unit, heap);
                let start = if *kind == Kind::Closure { code.link(slot, heap) as u32 } else { 0 };
                let closure = heap.begin(Header::new(*kind, 1 + fields, slot));
                heap.push_field(
                    Signature { entry: start + signature.entry, ..*signature }.encode(),
                );
                closure
            }
        };
        (0..fields).for_each(|_| heap.push_field(Word::UNIT));
        object
    }
}
