//! How far the stack of a native call, or of a conversion to Rust, may grow.
//!
//! A call takes a little for granted. Only a deep recursion asks the system where the thread's stack ends, which is
//! the one thing in the library that needs `unsafe`. Without it, a recursion more than a few hundred calls deep
//! would be left to the engine on every thread.

use std::cell::OnceCell;
use std::ops::Range;

/// What any call may take. WebAssembly has a second stack that no address measures, and no way to ask.
pub const GRANTED: usize = if cfg!(target_family = "wasm") { 64 << 10 } else { 16 << 10 };

/// The most that a call takes: a quarter of what Rust gives a thread.
const MAX_STACK: usize = 512 << 10;

/// What is left for the Rust functions that the deepest call may make.
const RESERVE: usize = 64 << 10;

#[inline(always)]
pub fn address() -> usize {
    let local = std::mem::MaybeUninit::<u8>::uninit();
    local.as_ptr() as usize
}

/// The lowest address that a call may reach which started at `top`. The stack grows downwards.
pub fn floor(top: usize) -> Option<usize> {
    Some(top.saturating_sub(MAX_STACK).max(end_below(top)? + RESERVE))
}

/// Whether there is known to be room for little more than making an error.
pub fn is_nearly_full() -> bool {
    const LEAST_FREE: usize = 24 << 10;
    let here = address();
    end_below(here).is_some_and(|end| here - end < LEAST_FREE)
}

/// The end of the stack that `address` is in.
fn end_below(address: usize) -> Option<usize> {
    thread_local!(static BOUNDS: OnceCell<Option<Range<usize>>> = const { OnceCell::new() });
    // A coroutine may be running on a stack of its own, of which nothing is known.
    let bounds = BOUNDS.with(|bounds| bounds.get_or_init(thread_bounds).clone());
    bounds.filter(|bounds| bounds.contains(&address)).map(|bounds| bounds.start)
}

/// The addresses of this thread's stack.
#[cfg(any(target_os = "linux", target_os = "android"))]
#[expect(unsafe_code, reason = "the standard library does not say where a stack ends")]
fn thread_bounds() -> Option<Range<usize>> {
    let mut attributes = std::mem::MaybeUninit::uninit();
    let mut start = std::ptr::null_mut();
    let mut size = 0;
    // SAFETY: every pointer is to a local of the right type. The attributes are read and destroyed only after
    // `pthread_getattr_np` has reported that it initialised them.
    let status = unsafe {
        if libc::pthread_getattr_np(libc::pthread_self(), attributes.as_mut_ptr()) != 0 {
            return None;
        }
        let status =
            libc::pthread_attr_getstack(attributes.as_ptr(), &raw mut start, &raw mut size);
        libc::pthread_attr_destroy(attributes.as_mut_ptr());
        status
    };
    debug_assert!(status != 0 || (start as usize).checked_add(size).is_some_and(|_| size > 0));
    (status == 0).then(|| start as usize..start as usize + size)
}

#[cfg(target_vendor = "apple")]
#[expect(unsafe_code, reason = "the standard library does not say where a stack ends")]
fn thread_bounds() -> Option<Range<usize>> {
    // SAFETY: both only read the record of the calling thread, which is alive.
    let end = unsafe { libc::pthread_get_stackaddr_np(libc::pthread_self()) } as usize;
    // SAFETY: as above.
    let size = unsafe { libc::pthread_get_stacksize_np(libc::pthread_self()) };
    debug_assert!(size > 0);
    Some(end.checked_sub(size)?..end)
}

#[cfg(windows)]
#[expect(unsafe_code, reason = "the standard library does not say where a stack ends")]
fn thread_bounds() -> Option<Range<usize>> {
    #[link(name = "kernel32")]
    unsafe extern "system" {
        // It only writes the two addresses.
        safe fn GetCurrentThreadStackLimits(start: &mut usize, end: &mut usize);
    }
    let mut bounds = 0..0;
    GetCurrentThreadStackLimits(&mut bounds.start, &mut bounds.end);
    debug_assert!(bounds.start < bounds.end);
    Some(bounds)
}

#[cfg(not(any(target_os = "linux", target_os = "android", target_vendor = "apple", windows)))]
fn thread_bounds() -> Option<Range<usize>> {
    None
}

#[cfg(all(test, any(target_os = "linux", target_vendor = "apple", windows)))]
mod tests {
    use super::*;

    #[test]
    fn the_bounds_are_those_that_the_thread_was_given() {
        const SIZE: usize = 256 << 10;
        let look = || (thread_bounds().unwrap(), address());
        let thread = std::thread::Builder::new().stack_size(SIZE).spawn(look);
        let (bounds, address) = thread.unwrap().join().unwrap();
        assert!(bounds.contains(&address));
        // The C library may use a larger stack again that an earlier thread had.
        assert!((SIZE / 2..=8 * SIZE).contains(&bounds.len()), "{bounds:?}");
    }

    #[test]
    fn nothing_is_assumed_about_another_stack() {
        let elsewhere = Box::new(0u8);
        assert_eq!(floor(&raw const *elsewhere as usize), None);
    }
}
