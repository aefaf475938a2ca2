//! Bytes that start on a cache line.

use std::ops::{Deref, DerefMut};

use super::pages::{HUGE, prefer_huge_pages};
use crate::support::error::Result;
use crate::support::memory::{ALIGN, exhausted, with_capacity};

/// Aligned bytes.
#[derive(Default)]
pub(crate) struct Buffer {
    bytes: Vec<u8>,
    start: usize,
}

impl Buffer {
    pub(crate) fn zeroed(len: usize) -> Result<Self> {
        Self::aligned(len, ALIGN)
    }

    /// At least `len` bytes that will be gone over many times. From half the size of a core's own
    /// cache they lie wholly on huge pages, memory allowing: small pages fill its sets unevenly.
    pub(super) fn for_scratch(len: usize) -> Result<Self> {
        if (HUGE / 4..=isize::MAX as usize).contains(&len)
            && let Ok(buffer) = Self::aligned(len.next_multiple_of(HUGE), HUGE)
        {
            return Ok(buffer);
        }
        Self::zeroed(len)
    }

    fn aligned(len: usize, align: usize) -> Result<Self> {
        let mut bytes: Vec<u8> = with_capacity(len.checked_add(align).ok_or_else(exhausted)?)?;
        let start = bytes.as_ptr().addr().wrapping_neg() % align;
        prefer_huge_pages(&mut bytes.spare_capacity_mut()[start..start + len]);
        bytes.resize(start + len, 0);
        Ok(Self { bytes, start })
    }

    /// As `as_ptr`, with no check of bounds to slow an inner loop.
    #[inline(always)]
    pub(in crate::kernel) fn start(&self) -> *const u8 {
        self.bytes.as_ptr().wrapping_add(self.start)
    }
}

impl Deref for Buffer {
    type Target = [u8];

    #[inline]
    fn deref(&self) -> &[u8] {
        &self.bytes[self.start..]
    }
}

impl DerefMut for Buffer {
    #[inline]
    fn deref_mut(&mut self) -> &mut [u8] {
        &mut self.bytes[self.start..]
    }
}
