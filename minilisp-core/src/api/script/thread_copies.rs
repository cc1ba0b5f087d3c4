//! Each thread's copy of the part of a script that calls share.

use super::Loaded;
use crate::api::{Error, Value};
use crate::heap::value::UniqueId;
use crate::runtime::with_state;
use minilisp_syntax::collections::IndexedMap;
use std::cell::RefCell;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Weak};

/// How many scripts have been dropped. A thread that sees this change frees its copies of them.
static DROPPED: AtomicU64 = AtomicU64::new(0);

#[derive(Default)]
struct Copies {
    copies: IndexedMap<UniqueId, (Weak<Loaded>, Value)>,
    dropped: u64,
}

thread_local! {
    static COPIES: RefCell<Copies> = RefCell::default();
}

/// A script's definition, with references of its own.
#[inline]
pub fn definition(script: &Arc<Loaded>, index: usize) -> Result<Value, Error> {
    let shared = shared_part(script)?;
    Ok(with_state(|state| Value::hold(script.frozen.thaw(state, index, shared.word()))))
}

fn shared_part(script: &Arc<Loaded>) -> Result<Value, Error> {
    let dropped = DROPPED.load(Ordering::Acquire);
    let found = COPIES.try_with(|thread| {
        let Copies { copies, dropped: seen } = &mut *thread.borrow_mut();
        let mut stale = Vec::new();
        if std::mem::replace(seen, dropped) != dropped {
            stale.extend(copies.extract_if(|_, (script, _)| script.strong_count() == 0));
        }
        (copies.get(&script.id).map(|(_, shared)| shared.clone()), stale)
    });
    // Dropping a copy may run the user's destructors, which may call scripts.
    if let Ok((Some(shared), _stale)) = found {
        return Ok(shared);
    }
    let hosts = script.hosts.iter().map(|host| host.to_value()).collect::<Result<Vec<_>, _>>()?;
    let shared = with_state(|state| {
        let hosts: Vec<_> = hosts.iter().map(Value::word).collect();
        Value::hold(script.frozen.thaw_shared(state, &hosts))
    });
    shared.set_owner(script.id);
    shared.collect_on_drop();
    let copy = (Arc::downgrade(script), shared.clone());
    _ = COPIES.try_with(|thread| thread.borrow_mut().copies.insert(script.id, copy));
    Ok(shared)
}

/// Frees this thread's copy.
pub fn forget(script: UniqueId) {
    _ = COPIES.try_with(|thread| thread.borrow_mut().copies.remove(&script));
}

impl Drop for Loaded {
    fn drop(&mut self) {
        DROPPED.fetch_add(1, Ordering::Release);
        forget(self.id);
    }
}
