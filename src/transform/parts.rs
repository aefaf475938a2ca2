//! What the two depth-first walks share: how a transform is cut up for the cache and for threads.

use crate::kernel::Threads;

/// Bytes that are taken through all the remaining layers together.
pub(super) const CACHED: usize = 16 << 10;
/// A thread takes about this many parts, so that a slow one does not hold the others up.
const PARTS_PER_THREAD: usize = 16;
/// With this many parts for each thread, one left over idles the others only briefly.
const AMPLE_PARTS: usize = 4;

/// The plain, unpadded side of a transform, or a part of it.
pub(super) enum Values<'a> {
    Write(&'a mut [u8]),
    Read(&'a [u8]),
}

impl Values<'_> {
    /// Takes up to `len` bytes off the front.
    #[inline]
    pub fn take(&mut self, len: usize) -> Self {
        match self {
            Self::Write(values) => {
                let len = len.min(values.len());
                let (front, rest) = std::mem::take(values).split_at_mut(len);
                *values = rest;
                Self::Write(front)
            }
            Self::Read(values) => {
                let (front, rest) = values.split_at(len.min(values.len()));
                *values = rest;
                Self::Read(front)
            }
        }
    }
}

/// How many of `units`, which cannot be divided, go in each part.
#[inline]
pub(super) fn units_per_part(units: usize, threads: Threads) -> usize {
    (units / (PARTS_PER_THREAD * threads.count())).max(1)
}

/// Whether this many parts keep all the threads busy. If not, they share each pass instead.
#[inline]
pub(super) fn is_balanced(parts: usize, threads: Threads) -> bool {
    parts.is_multiple_of(threads.count()) || parts >= AMPLE_PARTS * threads.count()
}
