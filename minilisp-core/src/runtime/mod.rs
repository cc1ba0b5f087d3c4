//! A thread's state, which every evaluator runs on: its heap, its code, its stacks and its limits.
//!
//! Each thread has one heap, which all its programs and interpreters share. So a value moves
//! between them as it is, references and all, and starting a run allocates nothing.

pub mod blame;
pub mod budget;
pub mod callout;
mod collector;
pub mod deep_force;
pub mod frozen;
pub mod handle_scope;
pub mod intake;
pub mod io;
mod memory_limit;
pub mod print;
pub mod stack;
mod text_length;

use crate::code::space::CodeSpace;
use crate::heap::cells::RunId;
use crate::heap::compaction::Extent;
use crate::heap::functions::{Host, HostFunction, Signature};
use crate::heap::value::{Roots, UniqueId, Value, with_roots};
use crate::heap::word::Word;
use crate::heap::{Heap, Holds, Kind};
use crate::local::vacate;
use crate::settings::SettingsFactory;
use crate::settings::ports::{Input, Output};
use budget::Budget;
use collector::Collector;
use minilisp_syntax::ast::{Core, NodeId};
use stack::{Frame, Handler};
use std::cell::{Cell, RefCell};
use std::mem::ManuallyDrop;

pub struct Runtime {
    state: RefCell<State>,
    /// The callouts in progress.
    nesting: Cell<u32>,
    /// The budgets that stand in for the default one.
    budgets: Cell<u32>,
    /// The memory limit of the default budget, for native code, which does not borrow the state.
    default_max_memory: Cell<usize>,
    stage: Cell<Stage>,
}

#[derive(Clone, Copy, PartialEq)]
enum Stage {
    Unused,
    InUse,
    /// The thread is ending, so everything is freed as soon as no value is left.
    Ending,
}

thread_local! {
    /// It has no destructor, so that it still works in the destructors of other thread-locals.
    static RUNTIME: ManuallyDrop<Runtime> = const {
        ManuallyDrop::new(Runtime {
            state: RefCell::new(State::new()),
            nesting: Cell::new(0),
            budgets: Cell::new(0),
            default_max_memory: Cell::new(budget::DEFAULT_MAX_MEMORY),
            stage: Cell::new(Stage::Unused),
        })
    };
    static THREAD_END: ThreadEnd = const { ThreadEnd };
}

struct ThreadEnd;

impl Drop for ThreadEnd {
    fn drop(&mut self) {
        RUNTIME.with(|runtime| runtime.stage.set(Stage::Ending));
        collect_now();
        release();
    }
}

pub struct State {
    pub heap: Heap,
    pub code: CodeSpace,
    pub budget: Budget,
    /// The engine's registers, for all its runs in progress. Every word in it is a valid value.
    pub stack: Vec<Word>,
    /// Where a run that starts now may put its registers.
    pub top: usize,
    pub frames: Vec<Frame>,
    pub handlers: Vec<Handler>,
    pub collector: Collector,
    pub runs_started: u64,
}

impl State {
    pub const fn new() -> Self {
        Self {
            heap: Heap::new(),
            code: CodeSpace::new(),
            budget: Budget::DEFAULT,
            stack: Vec::new(),
            top: 0,
            frames: Vec::new(),
            handlers: Vec::new(),
            collector: Collector::new(),
            runs_started: 0,
        }
    }

    /// The same heap and code, for a state in which nothing runs.
    pub fn try_clone(&self) -> Option<Self> {
        Some(Self { heap: self.heap.try_clone()?, code: self.code.clone(), ..Self::new() })
    }

    #[inline]
    pub fn start_run(&mut self) -> RunId {
        self.runs_started += 1;
        RunId(self.runs_started)
    }

    /// The engine's frames that count against the budget.
    #[inline]
    pub fn pending_calls(&self) -> &[Frame] {
        self.frames.get(self.budget.floor.frames..).unwrap_or_default()
    }
}

/// Lends out the thread's state. `work` must not run the user's code, and no [`Word`] that
/// points into the heap may outlive it, except in a `Value` or on the stack.
#[inline]
pub fn with_state<T>(work: impl FnOnce(&mut State) -> T) -> T {
    with_runtime(|runtime| runtime.lend(work))
}

/// For a caller that borrows the state many times, and finds the thread's runtime only once.
#[inline]
pub fn with_runtime<T>(work: impl FnOnce(&Runtime) -> T) -> T {
    RUNTIME.with(|runtime| {
        if runtime.stage.get() == Stage::Unused {
            first_use(runtime);
        }
        work(runtime)
    })
}

impl Runtime {
    /// As [`with_state`].
    #[inline(always)]
    pub fn lend<T>(&self, work: impl FnOnce(&mut State) -> T) -> T {
        let mut state = self.state.borrow_mut();
        let result = work(&mut state);
        if !state.collector.dead.is_empty() {
            drop_dead(state);
        }
        result
    }
}

/// Dropping a Rust function or a handle runs the user's code, so the state must be free.
#[cold]
fn drop_dead(mut state: std::cell::RefMut<'_, State>) {
    let dead = std::mem::take(&mut state.collector.dead);
    drop(state);
    drop(dead);
}

#[cold]
fn first_use(runtime: &Runtime) {
    runtime.stage.set(THREAD_END.try_with(|_| Stage::InUse).unwrap_or(Stage::Ending));
    with_roots(|roots| roots.after_drop = release);
}

/// Whether Rust code that a run called is what is running now.
pub fn is_nested() -> bool {
    nesting() > with_state(|state| state.budget.floor.nesting)
}

/// Whether a run that starts now may have other limits than the default ones.
#[inline]
pub fn is_governed() -> bool {
    RUNTIME.with(|runtime| runtime.nesting.get() | runtime.budgets.get() != 0)
}

#[inline]
pub fn default_max_memory() -> usize {
    RUNTIME.with(|runtime| runtime.default_max_memory.get())
}

/// For tests, which could not afford to reach the usual limit. It is for this thread's runs without options.
pub fn set_default_max_memory(bytes: usize) {
    RUNTIME.with(|runtime| runtime.default_max_memory.set(bytes));
    with_state(|state| {
        state.budget.max_memory = bytes;
        state.expect_memory_limit();
    });
}

fn nesting() -> u32 {
    RUNTIME.with(|runtime| runtime.nesting.get())
}

/// Frees at once what finished runs and dropped values leave behind, if that is worth the time.
#[inline]
pub fn release() {
    RUNTIME.with(|runtime| {
        let Ok(state) = runtime.state.try_borrow_mut() else { return };
        let (is_requested, is_unheld) =
            with_roots(|roots| (roots.requested.is_some(), roots.is_empty()));
        let is_due = is_requested
            || state.has_grown()
            || (is_unheld && (runtime.stage.get() == Stage::Ending || state.has_much_to_free()));
        if is_due && state.frames.is_empty() {
            drop(state);
            release_now(runtime);
        }
    });
}

#[cold]
fn release_now(runtime: &Runtime) {
    let (requested, is_unheld) = with_roots(|roots| (roots.requested.take(), roots.is_empty()));
    if runtime.stage.get() == Stage::Ending && is_unheld {
        return free_everything(runtime);
    }
    with_state(|state| {
        state.collect_at_rest(requested.filter(|_| !state.has_grown()).unwrap_or(Extent::AtRest));
    });
}

#[cold]
fn free_everything(runtime: &Runtime) {
    let budget = runtime.state.borrow().budget.clone();
    with_roots(|roots| *roots = Roots { after_drop: release, ..Roots::new() });
    runtime.state.replace(State { budget, ..State::new() });
    vacate::<HostFunction>();
    if !is_governed() {
        vacate::<Input>();
        vacate::<Output>();
    }
}

/// Drops a value that alone holds so many bytes of data and code, which pay towards freeing them.
pub fn discard(value: Value, bytes: usize) {
    let is_worth_it = RUNTIME.with(|runtime| {
        runtime.state.try_borrow_mut().is_ok_and(|mut state| state.expect_garbage(bytes))
    });
    if is_worth_it {
        with_roots(|roots| roots.requested = roots.requested.max(Some(Extent::Full)));
    }
    drop(value);
}

/// Collects from outside an evaluator.
pub fn collect_now() {
    with_state(|state| state.collect_at_rest(Extent::Full));
}

impl State {
    /// The settings of the script that a function comes from, and that script. A Rust function
    /// that has been given a script's function counts as the script's too.
    #[inline]
    pub fn script_of(&self, function: Word) -> Option<(SettingsFactory, Option<UniqueId>)> {
        let heap = &self.heap;
        let own = |word| {
            let header = heap.header(word).filter(|header| header.traits().holds == Holds::Unit)?;
            let unit = self.code.unit(header.extra());
            Some((unit.script_settings.clone()?, unit.interpreter))
        };
        let bare = heap.bare(function);
        if bare == function || !heap.is(bare, Kind::Host) {
            return own(bare);
        }
        heap.reachable(function).find_map(own)
    }

    /// The `lambda` or `Delay` that a function, of either evaluator, was made from.
    pub fn definition_of(&self, function: Word) -> Option<(&Core, NodeId)> {
        let (heap, function) = (&self.heap, self.heap.bare(function));
        let (Signature { entry, .. }, slot) = (heap.signature(function)?, heap.extra(function));
        if heap.is(function, Kind::Closure) {
            return Some((
                self.code.unit(slot).compiled_core(),
                self.code.function(slot, entry)?.node,
            ));
        }
        heap.is(function, Kind::MachineClosure).then(|| (&self.code.unit(slot).core, NodeId(entry)))
    }
}

impl Value {
    /// Allocates from outside an evaluator.
    #[inline]
    pub(crate) fn make(build: impl FnOnce(&mut Heap) -> Word) -> Self {
        Self::make_in(|state| build(&mut state.heap))
    }

    pub(crate) fn of_host(parameters: usize, function: HostFunction) -> Self {
        let host = Host::local(function);
        Self::make(|heap| heap.new_host(parameters, host))
    }

    /// As [`Self::make`], with all of the thread's state.
    #[inline]
    pub(crate) fn make_in(build: impl FnOnce(&mut State) -> Word) -> Self {
        with_state(|state| {
            let value = Self::hold(build(state));
            state.collect_if_due();
            value
        })
    }

    #[inline]
    pub(crate) fn inspect<T>(&self, look: impl FnOnce(&Heap, Word) -> T) -> T {
        with_state(|state| look(&state.heap, self.word()))
    }
}
