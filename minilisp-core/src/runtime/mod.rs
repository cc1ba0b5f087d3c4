//! What both evaluators run on: values, the heap, the primitives and the limits.
//!
//! Each thread has one heap, which all its programs and interpreters share. So a value moves
//! between them as it is, references and all, and starting a run allocates nothing.

pub mod budget;
pub mod cells;
pub mod collector;
mod compaction;
pub mod completion;
mod data;
pub mod errand;
pub mod functions;
pub mod handle;
pub mod heap;
pub mod integers;
pub mod primitives;
pub mod word;

use crate::engine::{CodeSpace, Frame, Handler};
use budget::Budget;
use cells::RunId;
use collector::{Collector, Extent};
use handle::Roots;
use heap::Heap;
use std::cell::{Cell, RefCell};
use std::mem::ManuallyDrop;
use word::Word;

struct Runtime {
    state: RefCell<State>,
    /// Apart from the state, because handles come and go while that is borrowed.
    roots: RefCell<Roots>,
    /// The errands in progress.
    nesting: Cell<u32>,
    stage: Cell<Stage>,
    /// The collection that dropped handles have asked for, once no run is in progress.
    requested: Cell<Option<Extent>>,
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
            roots: RefCell::new(Roots::new()),
            nesting: Cell::new(0),
            stage: Cell::new(Stage::Unused),
requested: Cell::new(None),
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
    runs_started: u64,
}

impl State {
    const fn new() -> Self {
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

    #[inline]
    pub fn start_run(&mut self) -> RunId {
        self.runs_started += 1;
        RunId(self.runs_started)
    }

    /// Collects if it is time, from outside an evaluator: all values must be behind handles.
    #[inline]
    pub fn collect_if_due(&mut self) {
        if self.heap.is_full() {
            self.collect(self.top, self.extent_due());
        }
    }

    /// The engine's frames that count against the budget.
    #[inline]
    pub fn pending_calls(&self) -> &[Frame] {
        self.frames.get(self.budget.floor.frames..).unwrap_or_default()
    }
}

/// Lends out the thread's state. `work` must not run the user's code, and no [`Word`] that
/// points into the heap may outlive it, except behind a handle or on the stack.
#[inline]
pub fn with_state<T>(work: impl FnOnce(&mut State) -> T) -> T {
    RUNTIME.with(|runtime| {
        if runtime.stage.get() == Stage::Unused {
            runtime.stage.set(THREAD_END.try_with(|_| Stage::InUse).unwrap_or(Stage::Ending));
        }
        let mut state = runtime.state.borrow_mut();
        let result = work(&mut state);
        if !state.collector.dead.is_empty() {
            let dead = std::mem::take(&mut state.collector.dead);
            drop(state);
            drop(dead);
        }
        result
    })
}

/// Whether Rust code that a run called is what is running now.
pub fn is_nested() -> bool {
    nesting() > with_state(|state| state.budget.floor.nesting)
}

fn nesting() -> u32 {
    RUNTIME.with(|runtime| runtime.nesting.get())
}

/// Frees at once what finished runs and dropped values leave behind, if that is worth the time.
#[inline]
pub fn release() {
    RUNTIME.with(|runtime| {
        let Ok(state) = runtime.state.try_borrow_mut() else { return };
        let is_due = runtime.requested.get().is_some()
            || state.has_grown()
            || (runtime.roots.borrow().is_empty()
                && (runtime.stage.get() == Stage::Ending || state.has_much_to_free()));
        if is_due && state.frames.is_empty() {
            drop(state);
            release_now(runtime);
        }
    });
}

#[cold]
fn release_now(runtime: &Runtime) {
    let requested = runtime.requested.take();
    if runtime.stage.get() == Stage::Ending && runtime.roots.borrow().is_empty() {
        return free_everything(runtime);
    }
    with_state(|state| {
        state.collect_at_rest(requested.filter(|_| !state.has_grown()).unwrap_or(Extent::AtRest));
    });
}

#[cold]
fn free_everything(runtime: &Runtime) {
    let budget = runtime.state.borrow().budget.clone();
    runtime.roots.replace(Roots::new());
    runtime.state.replace(State { budget, ..State::new() });
}

/// Collects from outside an evaluator.
pub fn collect_now() {
    with_state(|state| state.collect_at_rest(Extent::Full));
}
