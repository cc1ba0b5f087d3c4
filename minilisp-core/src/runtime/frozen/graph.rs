//! Objects outside any heap, with the links between them. This is the one way in which values
//! cross threads.

use crate::code::unit::Unit;
use crate::heap::cells::Status;
use crate::heap::functions::Signature;
use crate::heap::handles::AnyHandle;
use crate::heap::layouts::Layout;
use crate::heap::word::Word;
use crate::heap::{Header, Heap, Kind};
use crate::runtime::State;
use dashu_int::IBig;
use minilisp_syntax::collections::IndexedMap;
use std::ops::Range;
use std::sync::Arc;

/// An object without its fields. Nothing in it depends on a thread.
#[derive(Clone)]
pub(super) enum Form {
    Pair,
    /// Data whose header means the same in every heap.
    Plain(Header),
    /// The same for a function, or for what one holds.
    Code(Header),
    Labelled(Arc<Layout>),
    Str(Arc<str>),
    BigInt(Arc<IBig>),
    Handle(AnyHandle),
    Ref,
    /// Its buffer counts as data, so that calls share it until they write.
    Array,
    Thunk(Status),
    /// The engine's entry counts from the start of the unit's code.
    Closure(Kind, Arc<Unit>, Signature),
}

#[derive(Clone, Copy)]
pub enum Field {
    Immediate(Word),
    /// An object of the same graph.
    Inner(usize),
    /// A field of the object that the graph is thawed beside.
    Outer(usize),
}

#[derive(Default)]
pub struct Graph {
    objects: Vec<(Form, Range<usize>)>,
    fields: Vec<Field>,
    pub roots: Vec<Field>,
}

/// The layouts that a copy has met, by their numbers in its heap.
pub(super) type Layouts = IndexedMap<u32, Arc<Layout>>;

impl Form {
    /// `None` if the object cannot leave its thread.
    pub(super) fn of(state: &State, word: Word, layouts: &mut Layouts) -> Option<Self> {
        let heap = &state.heap;
        let Some(header) = heap.header(word) else { return Some(Self::Pair) };
        Some(match header.kind() {
            Kind::Array => Self::Array,
            Kind::Buffer | Kind::Tuple | Kind::Float | Kind::Dict => Self::Plain(header),
            Kind::Partial | Kind::Library | Kind::Internal => Self::Code(header),
            Kind::Record | Kind::Variant => {
                let layout = heap.layout(word)?;
                let shared =
                    layouts.entry(header.extra()).or_insert_with(|| Arc::new(layout.clone()));
                Self::Labelled(shared.clone())
            }
            Kind::Str => Self::Str(heap.as_str(word)?.into()),
            Kind::BigInt => Self::BigInt(heap.as_big(word)?.clone().into()),
            Kind::Handle => Self::Handle(heap.as_handle(word)?.clone()),
            Kind::Ref => Self::Ref,
            Kind::Thunk => Self::Thunk(heap.thunk(word)?.1.at_rest()),
            kind @ (Kind::Closure | Kind::MachineClosure) => {
                let (slot, mut signature) = (header.extra(), heap.signature(word)?);
                if kind == Kind::Closure {
                    signature.entry -= state.code.start_of(slot);
                }
                Self::Closure(kind, state.code.unit(slot).clone(), signature)
            }
            Kind::Host | Kind::InternalCode => return None,
        })
    }

    /// The fields of an object that are no part of its form.
    pub(super) fn fields(heap: &Heap, word: Word) -> &[Word] {
        let Some(header) = heap.header(word) else { return heap.children(word) };
        let fields = heap.fields(word);
        match header.kind() {
            Kind::Array => &fields[..2],
            Kind::Ref | Kind::Thunk => &fields[..1],
            Kind::Closure | Kind::MachineClosure => &fields[1..],
            Kind::Str | Kind::BigInt | Kind::Handle | Kind::Host | Kind::InternalCode => &[],
            Kind::Buffer
            | Kind::Tuple
            | Kind::Float
            | Kind::Dict
            | Kind::Partial
            | Kind::Library
            | Kind::Internal
            | Kind::Record
            | Kind::Variant => fields,
        }
    }

    fn is_data(&self) -> bool {
        match self {
            Self::Pair
            | Self::Plain(_)
            | Self::Labelled(_)
            | Self::Str(_)
            | Self::BigInt(_)
            | Self::Handle(_) => true,
            Self::Code(_) | Self::Ref | Self::Array | Self::Thunk(_) | Self::Closure(..) => false,
        }
    }

    /// Whether a program can change it.
    fn is_mutable(&self, counts_thunks: bool) -> bool {
        match self {
            Self::Thunk(status) => counts_thunks && !status.has_value(),
            Self::Ref | Self::Array => true,
            Self::Pair
            | Self::Plain(_)
            | Self::Code(_)
            | Self::Labelled(_)
            | Self::Str(_)
            | Self::BigInt(_)
            | Self::Handle(_)
            | Self::Closure(..) => false,
        }
    }

    /// A new object of this form, whose fields are still to be filled in.
    pub(super) fn blank(&self, state: &mut State, fields: usize) -> Word {
        let State { heap, code, .. } = state;
        let object = match self {
            Self::Pair => return heap.pair(Word::UNIT, Word::UNIT),
            Self::Str(text) => return heap.string(text),
            Self::BigInt(integer) => return heap.integer((**integer).clone()),
            Self::Handle(handle) => return heap.new_handle(handle.clone()),
            Self::Array => return heap.new_sharing_array(),
            Self::Ref => return heap.new_ref(Word::UNIT),
            Self::Thunk(status) => return heap.new_thunk(Word::UNIT, *status),
            Self::Plain(header) | Self::Code(header) => heap.begin(*header),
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

impl Graph {
    /// All that `values` reach, except for the words that `outer` gives a number. It is asked once for each.
    /// `None` if that has a Rust function.
    pub fn copy(
        state: &State,
        values: &[Word],
        mut outer: impl FnMut(Word) -> Option<usize>,
    ) -> Option<Self> {
        let mut known = IndexedMap::default();
        let mut field = |words: &mut Vec<Word>, word: Word| {
            if !word.is_in_heap() {
                return Field::Immediate(word);
            }
            *known.entry(word).or_insert_with(|| {
                if let Some(number) = outer(word) {
                    return Field::Outer(number);
                }
                words.push(word);
                Field::Inner(words.len() - 1)
            })
        };
        let (mut graph, mut words, mut layouts) = (Self::default(), Vec::new(), Layouts::default());
        graph.roots = values.iter().map(|&word| field(&mut words, word)).collect();
        while let Some(&word) = words.get(graph.objects.len()) {
            let form = Form::of(state, word, &mut layouts)?;
            let parts = Form::fields(&state.heap, word);
            let start = graph.fields.len();
            graph.fields.extend(parts.iter().map(|&part| field(&mut words, part)));
            graph.objects.push((form, start..graph.fields.len()));
        }
        Some(graph)
    }

    /// Whether it has no function, reference or thunk.
    pub fn is_data(&self) -> bool {
        self.objects.iter().all(|(form, _)| form.is_data())
    }

    /// For each object, whether it reaches one that can change.
    pub fn reaches_mutable(&self, counts_thunks: bool) -> Vec<bool> {
        let mut links = Vec::new();
        for (holder, (_, fields)) in self.objects.iter().enumerate() {
            for field in &self.fields[fields.clone()] {
                if let Field::Inner(held) = *field {
                    links.push((held, holder));
                }
            }
        }
        links.sort_unstable();
        let mut reaches = vec![false; self.objects.len()];
        let mut pending: Vec<_> = (0..reaches.len())
            .filter(|&index| self.objects[index].0.is_mutable(counts_thunks))
            .collect();
        while let Some(index) = pending.pop() {
            if !std::mem::replace(&mut reaches[index], true) {
                let later = &links[links.partition_point(|&(held, _)| held < index)..];
                pending.extend(
                    later.iter().take_while(|&&(held, _)| held == index).map(|&(_, holder)| holder),
                );
            }
        }
        reaches
    }

    /// The part that `roots` reach. `redirect` may replace any field on the way.
    pub fn extract(&self, roots: &[Field], mut redirect: impl FnMut(Field) -> Field) -> Self {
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
            part.fields
                .extend(self.fields[fields.clone()].iter().map(|&field| take(&mut taken, field)));
            part.objects.push((form.clone(), start..part.fields.len()));
        }
        part
    }

    /// Gives the roots. It makes every object blank and then fills it in, since there may be cycles.
    pub fn thaw(&self, state: &mut State, outer: Word) -> Vec<Word> {
        let words: Vec<_> =
            self.objects.iter().map(|(form, fields)| form.blank(state, fields.len())).collect();
        let heap = &mut state.heap;
        let word = |heap: &Heap, field| match field {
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
