//! A value that is built at its first use, with no lock.

use std::marker::PhantomData;
use std::ptr;
use std::sync::atomic::AtomicPtr;
use std::sync::atomic::Ordering::{AcqRel, Acquire};

use super::heap::boxed;
use crate::support::error::Result;

/// Empty until [`lazily`] fills it.
pub(crate) struct Lazy<T> {
    /// Null, or a box.
    value: AtomicPtr<T>,
    owned: PhantomData<Box<T>>,
}

// SAFETY: one thread may build the value, any may read it, and another may drop it.
unsafe impl<T: Send + Sync> Sync for Lazy<T> {}

impl<T> Lazy<T> {
    pub const fn new() -> Self {
        Self { value: AtomicPtr::new(ptr::null_mut()), owned: PhantomData }
    }

    #[inline]
    pub fn get(&self) -> Option<&T> {
        // SAFETY: a box that has been stored stays until the cell is dropped.
        unsafe { self.value.load(Acquire).as_ref() }
    }

    #[cold]
    fn fill(&self, build: impl FnOnce() -> Result<T>) -> Result<&T> {
        let built = Box::into_raw(boxed(build()?)?);
        if self.value.compare_exchange(ptr::null_mut(), built, AcqRel, Acquire).is_err() {
            // SAFETY: another thread was first, so this box is still ours alone.
            drop(unsafe { Box::from_raw(built) });
        }
        Ok(self.get().expect("some thread has filled it"))
    }
}

impl<T> Default for Lazy<T> {
    fn default() -> Self {
        Self::new()
    }
}

impl<T> Drop for Lazy<T> {
    fn drop(&mut self) {
        let value = *self.value.get_mut();
        if !value.is_null() {
            // SAFETY: it is a box, and nothing borrows the cell.
            drop(unsafe { Box::from_raw(value) });
        }
    }
}

/// The content of `cell`, built on first use. Racing threads each build it, and one copy is kept.
#[inline]
pub(crate) fn lazily<T>(cell: &Lazy<T>, build: impl FnOnce() -> Result<T>) -> Result<&T> {
    match cell.get() {
        Some(ready) => Ok(ready),
        None => cell.fill(build),
    }
}
