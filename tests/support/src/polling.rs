//! Drives futures by hand, as a game's loop would.

use std::pin::{Pin, pin};
use std::task::{Context, Poll, Waker};

pub fn poll_once<F: Future + ?Sized>(future: Pin<&mut F>) -> Poll<F::Output> {
    future.poll(&mut Context::from_waker(Waker::noop()))
}

/// The result, and how often the future was pending.
pub fn count_waits<F: Future>(future: F) -> (F::Output, usize) {
    let (mut future, mut waits) = (pin!(future), 0);
    loop {
        match poll_once(future.as_mut()) {
            Poll::Ready(result) => return (result, waits),
            Poll::Pending => waits += 1,
        }
    }
}

pub fn block_on<F: Future>(future: F) -> F::Output {
    count_waits(future).0
}

/// Polls it on a new thread each time. Each of them has ended before the next starts.
pub fn block_on_new_threads<F: Future<Output: Send> + Send>(future: F) -> F::Output {
    let mut future = pin!(future);
    loop {
        let poll = || poll_once(future.as_mut());
        if let Poll::Ready(result) = std::thread::scope(|scope| scope.spawn(poll).join().unwrap()) {
            return result;
        }
    }
}

/// Is pending once, and then gives `value`.
pub async fn later<T>(value: T) -> T {
    let mut has_waited = false;
    let wait = |task: &mut Context<'_>| {
        if std::mem::replace(&mut has_waited, true) {
            return Poll::Ready(());
        }
        task.waker().wake_by_ref();
        Poll::Pending
    };
    std::future::poll_fn(wait).await;
    value
}
