//! `Box` and `Arc`, which stable Rust cannot allocate fallibly.

use std::alloc::{Layout, alloc};
use std::ops::Deref;
use std::ptr::NonNull;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::{AcqRel, Relaxed};

use crate::support::error::Result;
use crate::support::memory::exhausted;

/// `Box::new`, but a failed allocation is an error.
pub(crate) fn boxed<T>(value: T) -> Result<Box<T>> {
    const { assert!(size_of::<T>() > 0) };
    // SAFETY: the size is not zero.
    let place = unsafe { alloc(Layout::new::<T>()) }.cast::<T>();
    if place.is_null() {
        return Err(exhausted());
    }
    // SAFETY: the global allocator has just given it, with the layout of a `T`.
    unsafe {
        place.write(value);
        Ok(Box::from_raw(place))
    }
}

struct Counted<T> {
    owners: AtomicUsize,
    value: T,
}

/// A value that lives until the last of its owners is dropped.
pub(crate) struct Shared<T>(NonNull<Counted<T>>);

// SAFETY: any owner may read the value, and any may be the one that drops it.
unsafe impl<T: Send + Sync> Send for Shared<T> {}
// SAFETY: a reference can be cloned into an owner, and does no more than one.
unsafe impl<T: Send + Sync> Sync for Shared<T> {}

impl<T> Shared<T> {
    pub fn new(value: T) -> Result<Self> {
        let counted = boxed(Counted { owners: AtomicUsize::new(1), value })?;
        Ok(Self(Box::leak(counted).into()))
    }

    /// Whether the two own one value.
    pub fn ptr_eq(a: &Self, b: &Self) -> bool {
        a.0 == b.0
    }

    fn counted(&self) -> &Counted<T> {
        // SAFETY: it is not freed while it has an owner.
        unsafe { self.0.as_ref() }
    }
}

impl<T> Clone for Shared<T> {
    fn clone(&self) -> Self {
        // Each owner is part of an allocation, so the count cannot overflow.
        self.counted().owners.fetch_add(1, Relaxed);
        Self(self.0)
    }
}

impl<T> Deref for Shared<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.counted().value
    }
}

impl<T> Drop for Shared<T> {
    fn drop(&mut self) {
        if self.counted().owners.fetch_sub(1, AcqRel) == 1 {
            // SAFETY: it was a box, and every other owner has finished with it.
            drop(unsafe { Box::from_raw(self.0.as_ptr()) });
        }
    }
}
