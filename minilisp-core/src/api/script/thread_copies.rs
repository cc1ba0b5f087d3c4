//! Each thread's copy of the part of a script that calls share.

use super::Loaded;
use crate::api::{Error, Value};
use crate::heap::Heap;
use crate::heap::value::UniqueId;
use crate::runtime::{discard, with_state};
use minilisp_syntax::collections::IndexedMap;
use std::cell::RefCell;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, PoisonError, Weak};

/// Where a script that is dropped tells a thread to free its copy.
#[derive(Default)]
struct Inbox {
    has_news: AtomicBool,
    dropped: Mutex<Vec<UniqueId>>,
}

/// The threads that have a copy of one script.
#[derive(Default)]
pub struct Holders(Mutex<Vec<Weak<Inbox>>>);

struct ThreadCopy {
    shared: Value,
    /// Of its data and its code.
    bytes: usize,
}

#[derive(Default)]
struct Copies {
    by_script: IndexedMap<UniqueId, ThreadCopy>,
    /// There is none until the first copy is made.
    inbox: Option<Arc<Inbox>>,
}

thread_local! {
    static COPIES: RefCell<Copies> = RefCell::default();
}

/// A script's definition, with references of its own.
#[inline]
pub fn definition(script: &Loaded, index: usize) -> Result<Value, Error> {
    free_dropped();
    let find =
        |thread: &RefCell<Copies>| Some(thread.borrow().by_script.get(&script.id)?.shared.clone());
    let shared = match COPIES.try_with(find) {
        Ok(Some(shared)) => shared,
        _ => make_copy(script)?,
    };
    Ok(with_state(|state| Value::hold(script.frozen.thaw(state, index, shared.word()))))
}

#[cold]
fn make_copy(script: &Loaded) -> Result<Value, Error> {
    let hosts = script.hosts.iter().map(|host| host.to_value()).collect::<Result<Vec<_>, _>>()?;
    let copy = with_state(|state| {
        let hosts: Vec<_> = hosts.iter().map(Value::word).collect();
        let heap_bytes = |heap: &Heap| size_of_val(&heap.words[..]) + heap.text.len();
        let before = heap_bytes(&state.heap);
        let shared = Value::hold(script.frozen.thaw_shared(state, &hosts));
        ThreadCopy { shared, bytes: heap_bytes(&state.heap) - before + script.unit.weight() }
    });
    let shared = copy.shared.clone();
    _ = COPIES.try_with(|thread| {
        let thread = &mut *thread.borrow_mut();
        script.holders.add(thread.inbox.get_or_insert_default());
        thread.by_script.insert(script.id, copy)
    });
    Ok(shared)
}

/// Frees this thread's copies of the scripts that have been dropped on others.
#[inline]
pub fn free_dropped() {
    let news = COPIES.try_with(|thread| {
        let thread = thread.borrow();
        thread.inbox.as_ref().filter(|inbox| inbox.has_news.load(Ordering::Acquire)).cloned()
    });
    if let Ok(Some(inbox)) = news {
        inbox.take().into_iter().for_each(forget);
    }
}

/// Frees this thread's copy.
pub fn forget(script: UniqueId) {
    // To drop it may run the user's destructors, which may call scripts.
    if let Ok(Some(copy)) = COPIES.try_with(|thread| thread.borrow_mut().by_script.remove(&script))
    {
        discard(copy.shared, copy.bytes);
    }
}

impl Inbox {
    fn post(&self, script: UniqueId) {
        self.dropped.lock().unwrap_or_else(PoisonError::into_inner).push(script);
        self.has_news.store(true, Ordering::Release);
    }

    #[cold]
    fn take(&self) -> Vec<UniqueId> {
        self.has_news.store(false, Ordering::Release);
        std::mem::take(&mut *self.dropped.lock().unwrap_or_else(PoisonError::into_inner))
    }
}

impl Holders {
    fn add(&self, inbox: &Arc<Inbox>) {
        let inbox = Arc::downgrade(inbox);
        let mut holders = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        holders.retain(|holder| holder.strong_count() > 0 && !holder.ptr_eq(&inbox));
        holders.push(inbox);
    }
}

impl Drop for Loaded {
    fn drop(&mut self) {
        let holders =
            std::mem::take(self.holders.0.get_mut().unwrap_or_else(PoisonError::into_inner));
        holders.iter().filter_map(Weak::upgrade).for_each(|inbox| inbox.post(self.id));
        free_dropped();
    }
}
