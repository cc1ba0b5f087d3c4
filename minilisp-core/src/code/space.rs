//! A thread's code: every unit that it runs, copied into one vector, so that a call or a return
//! is the same jump whichever unit it leads to. The collector frees units too.

use super::CompiledFunction;
use super::shareable::Shareable;
use super::unit::Unit;
use crate::code::instruction::{Link, MAX_ARGUMENTS, NARROW, Op, Register, Site, Target};
use crate::heap::Heap;
use crate::heap::functions::{Arity, Convention};
use crate::heap::layouts::LayoutId;
use crate::heap::value::UniqueId;
use crate::heap::word::Word;
use crate::settings::SettingsFactory;
use minilisp_syntax::collections::IndexedMap;
use std::collections::BTreeSet;
use std::hash::BuildHasherDefault;
use std::ops::Range;
use std::sync::Arc;

/// The driver's own code comes first: where a run's last return leads,
pub const HALT: usize = 0;
/// a function that finishes the deep force in its register 0,
pub const DEEP_FORCE: usize = 1;
/// its last instruction,
pub const DEEP_FORCE_END: usize = 5;
/// and a tail call for each arity.
const APPLY: usize = 6;

pub fn apply_entry(arity: Arity) -> usize {
    APPLY + 4 * (arity.count() - 1) + 2 * usize::from(arity.convention() == Convention::Lazy)
}

/// The owner of the driver's code, and of a gap.
const NO_UNIT: u32 = u32::MAX;

#[derive(Clone)]
struct Loaded {
    unit: Arc<Unit>,
    /// Empty until the engine runs the unit.
    code: Range<usize>,
    /// A program's unit survives one collection unused, since it may well be run again.
    was_started: bool,
    /// Those that its code refers to.
    layouts: Vec<LayoutId>,
}

impl Loaded {
    fn may_run_again(&mut self) -> bool {
        const HEAVY: usize = 1 << 20;
        let is_wanted = self.unit.weight() < HEAVY || Arc::strong_count(&self.unit) > 1;
        std::mem::take(&mut self.was_started) && is_wanted
    }
}

#[derive(Clone)]
pub struct CodeSpace {
    /// Padded to a power of two, so that a mask can stand in for the check of an index.
    pub ops: Shareable<Op>,
    /// The slot of the unit that each instruction belongs to.
    owners: Shareable<u32>,
    /// The instructions that have become constants in the heap, oldest first.
    literals: Vec<usize>,
    old_literals: usize,
    units: Vec<Option<Loaded>>,
    slots: IndexedMap<UniqueId, u32>,
    free_slots: Vec<u32>,
    /// The length and the start of each gap in the code.
    gaps: BTreeSet<(usize, usize)>,
    frame_size: usize,
    longest_function: usize,
    weight: usize,
}

impl CodeSpace {
    pub const fn new() -> Self {
        Self {
            ops: Shareable::Own(Vec::new()),
            owners: Shareable::Own(Vec::new()),
            literals: Vec::new(),
            old_literals: 0,
            units: Vec::new(),
            slots: IndexedMap::with_hasher(BuildHasherDefault::new()),
            free_slots: Vec::new(),
            gaps: BTreeSet::new(),
            frame_size: 0,
            longest_function: 0,
            weight: 0,
        }
    }

    /// The registers that must exist above a function's first when it makes a call: its own,
    /// and the callee's.
    #[inline]
    pub fn margin(&self) -> usize {
        2 * (self.frame_size + MAX_ARGUMENTS + 4) + NARROW
    }

    #[inline]
    pub fn is_narrow(&self) -> bool {
        self.frame_size <= NARROW
    }

    /// Roughly the bytes that the loaded units take.
    #[inline]
    pub fn weight(&self) -> usize {
        self.weight
    }

    /// So many steps take about a million instructions at most.
    pub fn steps_per_check(&self) -> u64 {
        (1 + (1 << 20) / self.longest_function.max(1)) as u64
    }

    pub fn unit_slots(&self) -> usize {
        self.units.len()
    }

    #[inline]
    fn loaded(&self, slot: u32) -> &Loaded {
        self.units[slot as usize].as_ref().expect("a unit lives as long as anything refers to it")
    }

    #[inline]
    pub fn unit(&self, slot: u32) -> &Arc<Unit> {
        &self.loaded(slot).unit
    }

    #[inline]
    pub fn owner(&self, pc: usize) -> Option<u32> {
        self.owners.get(pc).copied().filter(|&slot| slot != NO_UNIT)
    }

    /// The unit of an instruction, and its site there. The driver's own code has neither.
    #[inline]
    pub fn site(&self, pc: usize) -> Option<(&Arc<Unit>, &Site)> {
        let Loaded { unit, code, .. } = self.loaded(self.owner(pc)?);
        Some((unit, &unit.bytecode()?.sites[pc - code.start]))
    }

    /// The number of registers that may hold values which an instruction needs.
    #[inline]
    pub fn live_registers(&self, pc: usize) -> usize {
        let in_driver = || driver_code().nth(pc).map_or(0, |(_, live)| live);
        self.site(pc).map_or_else(in_driver, |(_, site)| site.live) as usize
    }

    pub fn keep_literal(&mut self, pc: usize, to: Register, value: Word) {
        self.ops.to_mut()[pc] = Op::Constant { to, value };
        self.literals.push(pc);
    }

    /// Passes on each constant in the heap, or only those since the last collection.
    pub fn for_each_literal(&mut self, only_young: bool, mut visit: impl FnMut(&mut Word)) {
        for &pc in &self.literals[if only_young { self.old_literals } else { 0 }..] {
            if let Op::Constant { value, .. } = &mut self.ops.to_mut()[pc] {
                visit(value);
            }
        }
    }

    /// Lets clones share the code. Its constants must never move or die, so they are no longer visited.
    pub fn share(&mut self) {
        (self.literals, self.old_literals) = (Vec::new(), 0);
        self.ops.share();
        self.owners.share();
    }

    pub fn age_literals(&mut self) {
        self.old_literals = self.literals.len();
    }

    /// Lets go of the constants in the heap. They are made again when they are needed.
    pub fn forget_literals(&mut self) {
        for pc in self.literals.drain(..) {
            if let Op::Constant { to, .. } = self.ops[pc] {
                self.ops.to_mut()[pc] = Op::Literal { to };
            }
        }
    }

    /// The first instruction of a unit that is linked.
    pub fn start_of(&self, slot: u32) -> Target {
        self.loaded(slot).code.start as Target
    }

    /// The function whose code starts at `entry`.
    pub fn function(&self, slot: u32, entry: Target) -> Option<&CompiledFunction> {
        let loaded = self.loaded(slot);
        let functions = &loaded.unit.bytecode()?.functions;
        let index = functions
            .binary_search_by_key(&(entry as usize - loaded.code.start), |function| {
                function.entry as usize
            });
        functions.get(index.ok()?)
    }

    /// Gives a unit that is about to run a slot.
    pub fn load(&mut self, unit: &Arc<Unit>, heap: &mut Heap) -> u32 {
        let slot = *self.slots.entry(unit.id).or_insert_with(|| {
            self.free_slots.pop().unwrap_or_else(|| {
                self.units.push(None);
                self.units.len() as u32 - 1
            })
        });
        let loaded = self.units[slot as usize].get_or_insert_with(|| {
            heap.add_pressure(unit.weight());
            self.weight += unit.weight();
            Loaded { unit: unit.clone(), code: 0..0, was_started: false, layouts: Vec::new() }
        });
        loaded.was_started = unit.interpreter.is_none();
        slot
    }

    /// The first instruction of a unit that has bytecode.
    pub fn link(&mut self, slot: u32, heap: &mut Heap) -> usize {
        self.add_driver_code();
        let Some(Loaded { unit, code, layouts, .. }) = &mut self.units[slot as usize] else {
            return HALT;
        };
        let Some(bytecode) = unit.bytecode().filter(|_| code.start == code.end) else {
            return code.start;
        };
        let (length, ops, owners) = (bytecode.ops.len(), self.ops.to_mut(), self.owners.to_mut());
        let start = if let Some(&(size, start)) = self.gaps.range((length, 0)..).next() {
            self.gaps.remove(&(size, start));
            self.gaps.extend((size > length).then_some((size - length, start + length)));
            start
        } else {
            owners.resize(owners.len() + length, NO_UNIT);
            ops.resize(owners.len().next_power_of_two(), Op::Halt);
            owners.len() - length
        };
        *code = start..start + length;
        ops[code.clone()].copy_from_slice(&bytecode.ops);
        owners[code.clone()].fill(slot);
        *layouts = bytecode.layouts.iter().map(|layout| heap.intern(layout)).collect();
        relocate(&mut ops[code.clone()], start as Target, layouts);
        self.frame_size = self.frame_size.max(bytecode.frame_size);
        self.longest_function = self.longest_function.max(bytecode.longest_function);
        start
    }

    #[inline]
    pub fn add_driver_code(&mut self) {
        if self.ops.is_empty() {
            let (ops, owners) = (self.ops.to_mut(), self.owners.to_mut());
            (*ops, *owners) = driver_code().map(|(op, _)| (op, NO_UNIT)).unzip();
            ops.resize(owners.len().next_power_of_two(), Op::Halt);
        }
    }

    pub fn layouts(&self) -> impl Iterator<Item = LayoutId> {
        self.units.iter().flatten().flat_map(|loaded| loaded.layouts.iter().copied())
    }

    /// Frees the units that are not `live` and not running.
    /// Gives the settings of the scripts among them, which the caller drops later.
    pub fn sweep(
        &mut self,
        mut live: Vec<bool>,
        running: impl Iterator<Item = usize>,
    ) -> Vec<SettingsFactory> {
        running.filter_map(|site| self.owner(site)).for_each(|slot| live[slot as usize] = true);
        let (mut has_freed, mut settings) = (false, Vec::new());
        for (slot, (entry, is_live)) in (0..).zip(self.units.iter_mut().zip(live)) {
            if let Some(dead) = entry.take_if(|loaded| !loaded.may_run_again() && !is_live) {
                self.owners.to_mut()[dead.code].fill(NO_UNIT);
                self.slots.remove(&dead.unit.id);
                self.free_slots.push(slot);
                self.weight -= dead.unit.weight();
                settings.extend(dead.unit.script_settings.clone());
                has_freed = true;
            }
        }
        if has_freed && !self.ops.is_empty() {
            self.literals.retain(|&pc| self.owners[pc] != NO_UNIT);
            self.find_gaps();
        }
        settings
    }

    fn find_gaps(&mut self) {
        let mut linked: Vec<_> =
            self.units.iter().flatten().filter(|loaded| !loaded.code.is_empty()).collect();
        linked.sort_unstable_by_key(|loaded| loaded.code.start);
        let mut end = driver_code().count();
        self.gaps.clear();
        for loaded in &linked {
            self.gaps.extend((loaded.code.start > end).then(|| (loaded.code.start - end, end)));
            end = loaded.code.end;
        }
        let compiled = || linked.iter().filter_map(|loaded| loaded.unit.bytecode());
        self.frame_size = compiled().map(|bytecode| bytecode.frame_size).max().unwrap_or(0);
        self.longest_function =
            compiled().map(|bytecode| bytecode.longest_function).max().unwrap_or(0);
        let (ops, owners) = (self.ops.to_mut(), self.owners.to_mut());
        ops.truncate(end.next_power_of_two());
        owners.truncate(end);
        ops.shrink_to(2 * end + 8192);
        owners.shrink_to(2 * end + 8192);
    }
}

/// Makes a unit's code refer to its place in the thread's code, and to the thread's layouts.
fn relocate(code: &mut [Op], start: Target, layouts: &[LayoutId]) {
    for op in &mut *code {
        op.for_each_link(|link| match link {
            Link::Target(target) => *target += start,
            Link::Layout(layout) => *layout = layouts[layout.0 as usize],
        });
        if let Op::VariantCase { layout, target } = *op {
            *op = Op::Case { key: layout.key(), target };
        }
    }
    for at in 0..code.len() {
        if let Op::Switch { count, .. } = code[at] {
            code[at + 1..][..count as usize].sort_unstable_by_key(Op::case_key);
        }
    }
}

/// Each instruction, with the number of its live registers.
fn driver_code() -> impl Iterator<Item = (Op, u32)> {
    let fixed = [
        (Op::Halt, 1),
        (Op::DeepForce, 1),
        (Op::Force { to: 1, a: 1, scratch: 2 }, 4),
        (Op::Update { to: 1, scratch: 2 }, 4),
        (Op::Jump { target: DEEP_FORCE as Target }, 1),
        (Op::Return { from: 0 }, 1),
    ];
    let arities = (1..=MAX_ARGUMENTS).flat_map(|count| {
        [Convention::Eager, Convention::Lazy].map(|convention| Arity::new(count, convention))
    });
    let calls = arities.flat_map(|arity| {
        [(Op::TailCall { window: 0, arity }, arity.count() as u32 + 1), (Op::Return { from: 0 }, 1)]
    });
    fixed.into_iter().chain(calls)
}
