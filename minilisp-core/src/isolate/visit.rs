//! Where an isolate is while its call is out in Rust, so that the Rust code can call back into it.

use super::heap::Isolate;
use crate::error::Error;
use crate::heap::value::UniqueId;
use crate::runtime::callout::as_callout_of_isolate;
use std::cell::RefCell;
use std::mem::ManuallyDrop;

thread_local! {
    /// The innermost is last. It has no destructor, so that it still works in those of other thread-locals.
    static WAITING: ManuallyDrop<RefCell<Waiting>> = const { ManuallyDrop::new(RefCell::new(Waiting { innermost: None, outer: Vec::new() })) };
}

/// Mostly there is just one, which then needs no allocation.
struct Waiting {
    innermost: Option<Box<Isolate>>,
    outer: Vec<Box<Isolate>>,
}

fn leave(isolate: Option<Box<Isolate>>) {
    WAITING.with(|waiting| {
        let waiting = &mut *waiting.borrow_mut();
        waiting.outer.extend(std::mem::replace(&mut waiting.innermost, isolate));
    });
}

fn fetch(id: UniqueId) -> Option<Box<Isolate>> {
    WAITING.with(|waiting| {
        let Waiting { innermost, outer } = &mut *waiting.borrow_mut();
        let found = innermost.take_if(|isolate| isolate.id == id);
        let found = found
            .or_else(|| Some(outer.remove(outer.iter().rposition(|isolate| isolate.id == id)?)));
        if outer.is_empty() {
            *outer = Vec::new();
        }
        found
    })
}

/// Owns an isolate. It is empty only inside [`Self::call_out`].
pub struct Seat(Option<Box<Isolate>>);

impl Seat {
    pub fn new(isolate: Box<Isolate>) -> Self {
        Self(Some(isolate))
    }

    #[inline]
    pub fn isolate(&mut self) -> &mut Isolate {
        self.0.as_mut().expect("a lent isolate comes back")
    }

    /// Runs the user's code, which can [`visit`] the isolate. That comes back after a panic too.
    #[inline]
    pub fn call_out<T>(&mut self, work: impl FnOnce() -> Result<T, Error>) -> Result<T, Error> {
        struct Lent<'a>(&'a mut Seat, UniqueId);

        impl Drop for Lent<'_> {
            fn drop(&mut self) {
                self.0.0 = fetch(self.1);
            }
        }

        let id = self.isolate().id;
        leave(self.0.take());
        let _lent = Lent(self, id);
        as_callout_of_isolate(work)
    }
}

/// `None` unless the isolate is lent on this thread.
pub fn visit<T>(id: UniqueId, work: impl FnOnce(&mut Seat) -> T) -> Option<T> {
    struct Visit(Seat);

    impl Drop for Visit {
        fn drop(&mut self) {
            leave(self.0.0.take());
        }
    }

    Some(work(&mut Visit(Seat::new(fetch(id)?)).0))
}
