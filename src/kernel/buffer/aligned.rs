//! Bytes that start on a cache line.

use std::ops::{Deref, DerefMut};
use std::ptr::NonNull;

use super::pages::{HUGE, Mapping};
use crate::support::error::Result;
use crate::support::memory::{ALIGN, exhausted, filled};

/// Below this, a table or a temporary is quicker to get from the heap, which reuses its pages.
const MAPPED: usize = 2 * HUGE;

/// Aligned bytes.
pub(crate) struct Buffer {
    /// They lie within `_owner`.
    bytes: NonNull<[u8]>,
    _owner: Owner,
}

#[expect(dead_code, reason = "each is kept only to be dropped")]
enum Owner {
    Heap(Vec<u8>),
    Pages(Mapping),
}

// SAFETY: a buffer owns its bytes, as a `Vec` does.
unsafe impl Send for Buffer {}
// SAFETY: likewise.
unsafe impl Sync for Buffer {}

impl Buffer {
    pub(crate) fn zeroed(len: usize) -> Result<Self> {
        if len >= MAPPED
            && let Some(buffer) = Self::on_huge_pages(len)
        {
            return Ok(buffer);
        }
        let mut heap = filled(0, len.checked_add(ALIGN).ok_or_else(exhausted)?)?;
        let start = heap.as_ptr().addr().wrapping_neg() % ALIGN;
        Ok(Self { bytes: NonNull::from(&mut heap[start..start + len]), _owner: Owner::Heap(heap) })
    }

    /// At least `len` bytes that will be gone over many times. From half the size of a core's own
    /// cache they lie wholly on huge pages, memory allowing: small pages fill its sets unevenly.
    pub(super) fn for_scratch(len: usize) -> Result<Self> {
        let rounded = len.checked_next_multiple_of(HUGE).filter(|_| len >= HUGE / 4);
        rounded.and_then(Self::on_huge_pages).map_or_else(|| Self::zeroed(len), Ok)
    }

    fn on_huge_pages(len: usize) -> Option<Self> {
        isize::try_from(len).ok()?;
        let mapping = Mapping::new(len)?;
        let bytes = NonNull::slice_from_raw_parts(mapping.aligned_start(), len);
        Some(Self { bytes, _owner: Owner::Pages(mapping) })
    }

    /// As `as_ptr`.
    #[inline(always)]
    pub(in crate::kernel) fn start(&self) -> *const u8 {
        self.bytes.as_ptr().cast()
    }
}

impl Default for Buffer {
    fn default() -> Self {
        Self { bytes: NonNull::from(&mut []), _owner: Owner::Heap(Vec::new()) }
    }
}

impl Deref for Buffer {
    type Target = [u8];

    #[inline]
    fn deref(&self) -> &[u8] {
        // SAFETY: the bytes are initialised, and are this buffer's alone.
        unsafe { self.bytes.as_ref() }
    }
}

impl DerefMut for Buffer {
    #[inline]
    fn deref_mut(&mut self) -> &mut [u8] {
        // SAFETY: likewise.
        unsafe { self.bytes.as_mut() }
    }
}
