//! Records and variants. Each holds the number of its layout, which all programs on a thread
//! share, so labels and tags compare as words.

use super::word::Word;
use super::{Header, Heap, Kind};
use minilisp_syntax::ast::{Core, Node, NodeId};
use std::cell::Cell;
use std::collections::BTreeMap;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, OnceLock};

/// They order as the data that has them does.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Layout {
    /// A tag and its number of parts. Without parts it also stands for a field of that name.
    Variant(Arc<str>, usize),
    /// Sorted labels.
    Record(Arc<[Arc<str>]>),
}

impl Layout {
    /// The layout of a `Record` or a `Variant` node, and the place in it of each written part.
    pub fn of(core: &Core, id: NodeId) -> (Self, Vec<usize>) {
        if let Node::Variant(tag, parts) = core.node(id) {
            return (
                Self::Variant(core.text(tag).clone(), parts.1 as usize),
                (0..parts.1 as usize).collect(),
            );
        }
        Self::record(core.fields(id).map(|(label, _)| core.text(label).clone()))
    }

    /// The layout of distinct labels, and the place in it of each.
    pub fn record(labels: impl Iterator<Item = Arc<str>>) -> (Self, Vec<usize>) {
        let mut sorted: Vec<_> = labels.zip(0..).collect();
        sorted.sort_unstable();
        let mut places = vec![0; sorted.len()];
        sorted.iter().enumerate().for_each(|(place, &(_, written))| places[written] = place);
        (Self::Record(sorted.into_iter().map(|(label, _)| label).collect()), places)
    }

    pub fn names(&self) -> &[Arc<str>] {
        match self {
            Self::Variant(tag, _) => std::slice::from_ref(tag),
            Self::Record(labels) => labels,
        }
    }

    fn bytes(&self) -> usize {
        128 + self.names().iter().map(|name| 32 + name.len()).sum::<usize>()
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct LayoutId(pub u32);

impl LayoutId {
    /// What a `match` looks up for a variant of this layout. It is no value.
    #[inline]
    pub fn key(self) -> Word {
        Word::indirect(self.0 as usize)
    }
}

/// The layout of a derived type. Each thread finds it without looking at its names again.
pub struct StaticLayout {
    /// Labels in the order of their declaration, or a tag.
    pub names: &'static [&'static str],
    /// The number of parts, if it is a variant's.
    pub parts: Option<usize>,
    resolved: OnceLock<Resolved>,
}

struct Resolved {
    /// An index into each thread's [`Layouts::pinned`].
    number: usize,
    layout: Layout,
    places: Vec<usize>,
}

impl StaticLayout {
    pub const fn record(labels: &'static [&'static str]) -> Self {
        Self { names: labels, parts: None, resolved: OnceLock::new() }
    }

    pub const fn variant(tag: &'static [&'static str; 1], parts: usize) -> Self {
        Self { names: tag, parts: Some(parts), resolved: OnceLock::new() }
    }

    #[inline]
    fn resolved(&self) -> &Resolved {
        static NEXT: AtomicUsize = AtomicUsize::new(0);
        self.resolved.get_or_init(|| {
            let (layout, places) = match self.parts {
                Some(parts) => (Layout::Variant(self.names[0].into(), parts), (0..parts).collect()),
                None => Layout::record(self.names.iter().map(|&name| name.into())),
            };
            Resolved { number: NEXT.fetch_add(1, Ordering::Relaxed), layout, places }
        })
    }

    /// The place in an object of each declared part.
    #[inline]
    pub(crate) fn places(&self) -> &[usize] {
        &self.resolved().places
    }
}

const NONE: LayoutId = LayoutId(0);
const SOME: LayoutId = LayoutId(1);
const CACHE: usize = 256;

#[derive(Clone)]
struct KnownLayout {
    layout: Option<Layout>,
    header: Header,
    bytes: usize,
    /// Rust code remembers its number, so it is never freed.
    is_pinned: bool,
}

#[derive(Clone)]
pub struct Layouts {
    entries: Vec<KnownLayout>,
    ids: BTreeMap<Layout, LayoutId>,
    free: Vec<LayoutId>,
    pinned: Vec<Option<LayoutId>>,
    /// Where fields were last found: the numbers of a record's layout and a label, and the place.
    places: [Cell<(u64, usize)>; CACHE],
    pub bytes: usize,
}

impl Layouts {
    pub const fn new() -> Self {
        Self {
            entries: Vec::new(),
            ids: BTreeMap::new(),
            free: Vec::new(),
            pinned: Vec::new(),
            places: [const { Cell::new((0, 0)) }; CACHE],
            bytes: 0,
        }
    }

    pub fn len(&self) -> usize {
        self.entries.len()
    }

    #[inline]
    pub fn get(&self, id: LayoutId) -> &Layout {
        self.entries[id.0 as usize]
            .layout
            .as_ref()
            .expect("a layout lives as long as anything has it")
    }

    /// The memory of a layout, with the text of its tag or labels.
    #[inline]
    pub fn bytes_of(&self, id: LayoutId) -> usize {
        self.entries[id.0 as usize].bytes
    }

    /// For each layout, whether it stays even if nothing has it.
    pub fn pinned(&self) -> Vec<bool> {
        self.entries.iter().map(|entry| entry.is_pinned).collect()
    }

    pub fn sweep(&mut self, live: &[bool]) {
        let free_before = self.free.len();
        for ((id, entry), &is_live) in (0..).map(LayoutId).zip(&mut self.entries).zip(live) {
            if let Some(dead) = entry.layout.take_if(|_| !is_live && !entry.is_pinned) {
                self.bytes -= entry.bytes;
                self.ids.remove(&dead);
                self.free.push(id);
            }
        }
        if self.free.len() > free_before {
            self.places.fill(Cell::new((0, 0)));
        }
    }

    fn add(&mut self, layout: &Layout, is_pinned: bool) -> LayoutId {
        let id = self.free.pop().unwrap_or(LayoutId(self.entries.len() as u32));
        let header = match layout {
            Layout::Variant(_, parts) => Header::new(Kind::Variant, *parts, id.0),
            Layout::Record(labels) => Header::new(Kind::Record, labels.len(), id.0),
        };
        let bytes = layout.bytes();
        let entry = KnownLayout { layout: Some(layout.clone()), header, bytes, is_pinned };
        match self.entries.get_mut(id.0 as usize) {
            Some(freed) => *freed = entry,
            None => self.entries.push(entry),
        }
        self.ids.insert(layout.clone(), id);
        self.bytes += bytes;
        id
    }

    #[inline]
    fn add_options(&mut self) {
        if self.entries.is_empty() {
            self.add(&Layout::Variant("None".into(), 0), true);
            self.add(&Layout::Variant("Some".into(), 1), true);
        }
    }

    #[inline(never)]
    fn search(
        &self,
        record: LayoutId,
        label: LayoutId,
        key: u64,
        cached: &Cell<(u64, usize)>,
    ) -> Option<usize> {
        let place = self.get(record).names().binary_search(&self.get(label).names()[0]).ok()?;
        cached.set((key, place));
        Some(place)
    }
}

impl Heap {
    /// The number is good until the next collection, unless an object or a unit has it by then.
    pub fn intern(&mut self, layout: &Layout) -> LayoutId {
        self.layouts.add_options();
        self.layouts.ids.get(layout).copied().unwrap_or_else(|| {
            self.add_pressure(layout.bytes());
            self.layouts.add(layout, false)
        })
    }

    /// The number is good for as long as the thread lives.
    #[inline]
    pub fn pin(&mut self, layout: &StaticLayout) -> LayoutId {
        let resolved = layout.resolved();
        let known = self.layouts.pinned.get(resolved.number).copied().flatten();
        known.unwrap_or_else(|| self.pin_anew(resolved))
    }

    #[cold]
    fn pin_anew(&mut self, resolved: &Resolved) -> LayoutId {
        let id = self.intern(&resolved.layout);
        let Layouts { entries, pinned, .. } = &mut self.layouts;
        entries[id.0 as usize].is_pinned = true;
        pinned.resize(pinned.len().max(resolved.number + 1), None);
        pinned[resolved.number] = Some(id);
        id
    }

    #[inline]
    pub fn header_for(&self, layout: LayoutId) -> Header {
        self.layouts.entries[layout.0 as usize].header
    }

    /// A record or a variant, of parts in the layout's order.
    #[inline]
    pub fn build(&mut self, layout: LayoutId, parts: &[Word]) -> Word {
        let object = self.begin(self.header_for(layout));
        self.words.extend_from_slice(parts);
        object
    }

    /// The value of a `Record` or a `Variant` node, from its parts as they are written.
    pub fn build_written(&mut self, core: &Core, id: NodeId, written: &[Word]) -> Word {
        let ((layout, places), mut parts) = (Layout::of(core, id), written.to_vec());
        places.into_iter().zip(written).for_each(|(place, &part)| parts[place] = part);
        let layout = self.intern(&layout);
        self.build(layout, &parts)
    }

    #[inline]
    pub fn option(&mut self, content: Option<Word>) -> Word {
        self.layouts.add_options();
        match content {
            Some(content) => {
                self.object_of([Header::new(Kind::Variant, 1, SOME.0).word(), content])
            }
            None => self.object_of([Header::new(Kind::Variant, 0, NONE.0).word()]),
        }
    }

    #[inline]
    pub fn as_option(&self, word: Word) -> Option<Option<Word>> {
        match self.layout_id(word, Kind::Variant)? {
            NONE => Some(None),
            SOME => Some(Some(self.field(word, 0))),
            _ => None,
        }
    }

    #[inline(always)]
    pub fn layout_id(&self, word: Word, kind: Kind) -> Option<LayoutId> {
        match self.header(word) {
            Some(header) if header.is(kind) => Some(LayoutId(header.extra())),
            _ => None,
        }
    }

    /// The layout of a record or a variant.
    #[inline]
    pub fn layout(&self, word: Word) -> Option<&Layout> {
        let header = self.header(word).filter(|header| header.has_layout())?;
        Some(self.layouts.get(LayoutId(header.extra())))
    }

    /// Where a record has a field. Only the first look is a search.
    #[inline(always)]
    pub fn place_of(&self, record: Word, label: LayoutId) -> Option<usize> {
        let layout = self.layout_id(record, Kind::Record)?;
        let key = u64::from(layout.0) << 32 | u64::from(label.0);
        let cached = &self.layouts.places[(layout.0.wrapping_mul(37) ^ label.0) as usize % CACHE];
        match cached.get() {
            (known, place) if known == key => Some(place),
            _ => self.layouts.search(layout, label, key, cached),
        }
    }

    pub fn place_of_name(&self, record: Word, label: &str) -> Option<usize> {
        let labels = self.layouts.get(self.layout_id(record, Kind::Record)?).names();
        labels.binary_search_by(|other| (**other).cmp(label)).ok()
    }
}
