//! Whether a panic on this thread will be reported as a status, and so must not be printed.
//!
//! The flag is under a key of the system's. In a library that was loaded at run time, the first
//! use of a `thread_local!` allocates, and the C library ends the process if that fails.

use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::{AcqRel, Acquire};

use super::system;

/// The key, or one of the two values below.
static KEY: AtomicUsize = AtomicUsize::new(NOT_YET);
const NOT_YET: usize = usize::MAX;
const RETURNED: usize = usize::MAX - 1;

/// A process has only about a thousand keys, so the library gives its own back when it is unloaded.
extern "C" fn return_key() {
    system::delete_key(KEY.swap(RETURNED, AcqRel));
}

#[cold]
fn take_key() -> Option<usize> {
    let key = system::new_key()?;
    if let Err(other) = KEY.compare_exchange(NOT_YET, key, AcqRel, Acquire) {
        system::delete_key(key);
        return (other != RETURNED).then_some(other);
    }
    system::at_unload(return_key);
    Some(key)
}

pub(crate) fn get() -> bool {
    let key = KEY.load(Acquire);
    key < RETURNED && system::flag(key)
}

/// With no key to be had, this does nothing, and a panic is printed as well as reported.
#[inline]
pub(crate) fn set(is_quiet: bool) {
    let key = match KEY.load(Acquire) {
        NOT_YET if is_quiet => take_key(),
        NOT_YET | RETURNED => None,
        key => Some(key),
    };
    if let Some(key) = key {
        system::set_flag(key, is_quiet);
    }
}
