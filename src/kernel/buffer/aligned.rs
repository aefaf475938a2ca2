//! Bytes that start on a cache line.

use std::ops::{Deref, DerefMut};

use super::pages::prefer_huge_pages;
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
        let mut bytes: Vec<u8> = with_capacity(len.checked_add(ALIGN).ok_or_else(exhausted)?)?;
        let start = bytes.as_ptr().addr().wrapping_neg() % ALIGN;
        prefer_huge_pages(bytes.spare_capacity_mut());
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
