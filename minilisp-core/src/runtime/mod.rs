//! What both evaluators run on: values, the heap, the primitives and the limits.
//!
//! Each thread has one heap, which all its programs and interpreters share. So a value moves
//! between them as it is, references and all, and starting a run allocates nothing.

pub mod budget;
pub mod cells;
mod collector;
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
use handle::Roots;
use heap::{External, Heap};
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
    /// What the run could reach in the heap at the last collection.
    pub run_bytes: usize,
    /// For tests: collect after every few words.
    pub collects_often: bool,
    runs_started: u64,
    /// The other half of the heap, while it is small.
    spare: Vec<Word>,
    dead: Vec<External>,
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
            run_bytes: 0,
            collects_often: false,
            runs_started: 0,
            spare: Vec::new(),
            dead: Vec::new(),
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
            self.collect(self.top);
        }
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
        if !state.dead.is_empty() {
            let dead = std::mem::take(&mut state.dead);
            drop(state);
            drop(dead);
        }
        result
    })
}

/// Whether Rust code that a run called is what is running now.
pub fn is_nested() -> bool {
    RUNTIME.with(|runtime| runtime.nesting.get() > 0)
}

/// Frees at once what finished runs leave behind, if Rust holds on to none of it.
#[inline]
pub fn release() {
    RUNTIME.with(|runtime| {
        let is_ending = runtime.stage.get() == Stage::Ending;
        let is_worth_it =
            |state: &State| state.frames.is_empty() && (is_ending || state.has_much_to_free());
        if runtime.roots.borrow().is_empty()
            && runtime.state.try_borrow_mut().is_ok_and(|state| is_worth_it(&state))
        {
            if is_ending { free_everything(runtime) } else { collect_now() }
        }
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
    with_state(|state| state.collect(state.top));
}
