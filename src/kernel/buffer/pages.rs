//! Large buffers on huge pages. Butterflies stride across a buffer, so with small pages nearly
//! every row misses the TLB.
//!
//! The request for them is a mark on the address range, which `free` would leave on the host's
//! heap. So such a buffer is a mapping of its own.

use std::ptr::NonNull;

/// The bytes in a huge page.
pub(super) const HUGE: usize = 2 << 20;

/// Zeroed memory, straight from the system.
#[cfg_attr(not(target_os = "linux"), expect(dead_code))]
pub(super) struct Mapping {
    start: NonNull<u8>,
    len: usize,
}

impl Mapping {
    /// The first huge page.
    pub fn aligned_start(&self) -> NonNull<u8> {
        // SAFETY: the mapping has a huge page to spare.
        unsafe { self.start.add(self.start.addr().get().wrapping_neg() % HUGE) }
    }

    /// With `len` bytes from its [`aligned_start`](Self::aligned_start), memory allowing.
    #[cfg(target_os = "linux")]
    pub fn new(len: usize) -> Option<Self> {
        let whole = len.checked_add(HUGE)?;
        let access = libc::PROT_READ | libc::PROT_WRITE;
        let kind = libc::MAP_PRIVATE | libc::MAP_ANONYMOUS;
        // SAFETY: the system picks an address that is not in use.
        let start = unsafe { libc::mmap(std::ptr::null_mut(), whole, access, kind, -1, 0) };
        if start == libc::MAP_FAILED {
            return None;
        }
        let mapping = Self { start: NonNull::new(start.cast())?, len: whole };
        let first = mapping.aligned_start().as_ptr().cast();
        // SAFETY: the range is within the mapping. If the advice is refused, nothing changes.
        unsafe { libc::madvise(first, len / HUGE * HUGE, libc::MADV_HUGEPAGE) };
        Some(mapping)
    }

    /// Other systems give huge pages unasked, or only by privilege.
    #[cfg(not(target_os = "linux"))]
    pub fn new(_: usize) -> Option<Self> {
        None
    }
}

#[cfg(target_os = "linux")]
impl Drop for Mapping {
    fn drop(&mut self) {
        // SAFETY: this is the whole mapping, and nothing borrows it.
        unsafe { libc::munmap(self.start.as_ptr().cast(), self.len) };
    }
}
