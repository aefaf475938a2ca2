//! A value that one thread has at a time.

use std::cell::UnsafeCell;
use std::marker::PhantomData;
use std::mem::ManuallyDrop;
use std::ops::{Deref, DerefMut};
use std::panic::RefUnwindSafe;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};

/// The spins before a waiting thread lets others run, one of which may hold the claim.
const SPINS: usize = 200;

/// A lock that never sleeps or allocates.
#[derive(Default)]
pub(crate) struct Claim<T> {
    is_held: AtomicBool,
    value: UnsafeCell<ManuallyDrop<T>>,
}

// SAFETY: only the thread that set the flag reaches the value.
unsafe impl<T: Send> Sync for Claim<T> {}

// Handles may be used again after a panic: what they keep under a claim has no invariant to break.
impl<T> RefUnwindSafe for Claim<T> {}

/// The right to the value, until it is dropped.
pub(crate) struct Held<'a, T>(&'a Claim<T>, PhantomData<&'a mut T>);

impl<T> Claim<T> {
    pub fn new(value: T) -> Self {
        Self { is_held: AtomicBool::new(false), value: UnsafeCell::new(ManuallyDrop::new(value)) }
    }

    /// The value, unless another has it.
    #[inline]
    pub fn try_hold(&self) -> Option<Held<'_, T>> {
        let is_taken = self.is_held.load(Relaxed) || self.is_held.swap(true, Acquire);
        if is_taken { None } else { Some(Held(self, PhantomData)) }
    }

    /// Waits for the value. This is for claims that live within one call: in a forked child, one
    /// that belongs to a handle may be held for ever.
    pub fn hold(&self) -> Held<'_, T> {
        loop {
            for _ in 0..SPINS {
                if let Some(held) = self.try_hold() {
                    return held;
                }
                std::hint::spin_loop();
            }
            std::thread::yield_now();
        }
    }
}

impl<T> Drop for Claim<T> {
    fn drop(&mut self) {
        // If it is held, the holder was lost in a fork, and may have left the value half written.
        if !*self.is_held.get_mut() {
            // SAFETY: the value is not used again.
            unsafe { ManuallyDrop::drop(self.value.get_mut()) };
        }
    }
}

impl<T> Deref for Held<'_, T> {
    type Target = T;

    #[inline]
    fn deref(&self) -> &T {
        // SAFETY: this set the flag, so no other reaches the value.
        unsafe { &*self.0.value.get() }
    }
}

impl<T> DerefMut for Held<'_, T> {
    #[inline]
    fn deref_mut(&mut self) -> &mut T {
        // SAFETY: likewise.
        unsafe { &mut *self.0.value.get() }
    }
}

impl<T> Drop for Held<'_, T> {
    #[inline]
    fn drop(&mut self) {
        self.0.is_held.store(false, Release);
    }
}
