//! Lets a type that is `Send` refer to something that is not.
//!
//! The thing itself stays in a table of its thread, and a [`Local`] is its ticket. On another thread the
//! ticket finds nothing. That is what makes a heap and a budget `Send` without `unsafe`.

use std::marker::PhantomData;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, PoisonError};

/// A type that has a table on each thread. [`resident!`] implements it.
pub trait Resident: Sized + 'static {
    fn with_table<R>(work: impl FnOnce(&mut Table<Self>) -> R) -> R;
}

macro_rules! resident {
    ($($type:ty),*) => {$(
        impl $crate::local::Resident for $type {
            #[inline]
            fn with_table<R>(work: impl FnOnce(&mut $crate::local::Table<Self>) -> R) -> R {
                use std::{cell::RefCell, mem::ManuallyDrop};
                thread_local! {
                    /// It has no destructor, so that it still works in the destructors of other thread-locals.
                    static TABLE: ManuallyDrop<RefCell<$crate::local::Table<$type>>> =
                        const { ManuallyDrop::new(RefCell::new($crate::local::Table::new())) };
                }
                TABLE.with(|table| work(&mut table.borrow_mut()))
            }
        }
    )*};
}
pub(crate) use resident;

pub struct Table<T> {
    slots: Vec<Option<T>>,
    free: Vec<usize>,
    home: Option<Arc<Home>>,
}

/// Stands for one table, and has the slots whose tickets were dropped on other threads.
#[derive(Default)]
struct Home {
    abandoned: Mutex<Vec<usize>>,
    has_abandoned: AtomicBool,
}

pub struct Local<T: Resident> {
    slot: usize,
    home: Arc<Home>,
    resident: PhantomData<fn() -> T>,
}

impl<T> Table<T> {
    pub const fn new() -> Self {
        Self { slots: Vec::new(), free: Vec::new(), home: None }
    }

    fn is_at(&self, home: &Arc<Home>) -> bool {
        self.home.as_ref().is_some_and(|own| Arc::ptr_eq(own, home))
    }

    /// The caller drops it once the table is free, since that runs the user's code.
    fn take(&mut self, slot: usize) -> Option<T> {
        self.free.push(slot);
        self.slots[slot].take()
    }

    fn take_abandoned(&mut self) -> Vec<T> {
        let Some(home) =
            self.home.as_ref().filter(|home| home.has_abandoned.load(Ordering::Acquire))
        else {
            return Vec::new();
        };
        home.has_abandoned.store(false, Ordering::Release);
        let slots =
            std::mem::take(&mut *home.abandoned.lock().unwrap_or_else(PoisonError::into_inner));
        slots.into_iter().filter_map(|slot| self.take(slot)).collect()
    }
}

impl<T: Resident> Local<T> {
    /// May run the user's code, as [`drop_abandoned`] does.
    pub fn new(resident: T) -> Self {
        drop_abandoned::<T>();
        Self::register(resident)
    }

    /// As [`Self::new`], where the user's code must not run.
    pub fn register(resident: T) -> Self {
        T::with_table(|table| {
            let slot = table.free.pop().unwrap_or_else(|| {
                table.slots.push(None);
                table.slots.len() - 1
            });
            table.slots[slot] = Some(resident);
            Self { slot, home: table.home.get_or_insert_default().clone(), resident: PhantomData }
        })
    }

    /// `None` on another thread. `look` must not run the user's code.
    #[inline]
    pub fn inspect<R>(&self, look: impl FnOnce(&T) -> R) -> Option<R> {
        T::with_table(|table| {
            if table.is_at(&self.home) { table.slots[self.slot].as_ref().map(look) } else { None }
        })
    }
}

impl<T: Resident> Drop for Local<T> {
    fn drop(&mut self) {
        let at_home = T::with_table(|table| table.is_at(&self.home).then(|| table.take(self.slot)));
        if at_home.is_none() {
            self.home.abandoned.lock().unwrap_or_else(PoisonError::into_inner).push(self.slot);
            self.home.has_abandoned.store(true, Ordering::Release);
        }
    }
}

/// Drops what other threads have let go of, which runs the user's code.
pub fn drop_abandoned<T: Resident>() {
    drop(T::with_table(Table::take_abandoned));
}

/// For a thread that is ending: drops all that its table has. A ticket that is left finds nothing.
pub fn vacate<T: Resident>() {
    drop(T::with_table(|table| std::mem::replace(table, Table::new())));
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::rc::Rc;

    resident!(Rc<u8>);

    #[test]
    fn a_ticket_works_at_home_and_frees_its_slot_from_anywhere() {
        let kept = Rc::new(7);
        let ticket = Local::new(kept.clone());
        assert_eq!(ticket.inspect(|number| **number), Some(7));
        let abroad = move || {
            let own = Local::new(Rc::new(1));
            (own.inspect(|number| **number), ticket.inspect(|number| **number))
        };
        assert_eq!(std::thread::spawn(abroad).join().unwrap(), (Some(1), None));
        assert_eq!(Rc::strong_count(&kept), 2);
        drop(Local::new(Rc::new(0)));
        assert_eq!(Rc::strong_count(&kept), 1);
    }
}
