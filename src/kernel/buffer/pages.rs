//! A hint to the system about large buffers.

use std::mem::MaybeUninit;

/// The bytes in a huge page.
pub(super) const HUGE: usize = 2 << 20;

/// Asks for huge pages under `memory`, before it is first touched. Butterflies stride across a
/// buffer, so with small pages nearly every row misses the TLB.
pub(super) fn prefer_huge_pages(memory: &mut [MaybeUninit<u8>]) {
    let start = memory.as_ptr().addr().wrapping_neg() % HUGE;
    let len = memory.len().saturating_sub(start) / HUGE * HUGE;
    if len > 0 {
        // SAFETY: the range is within `memory`, and this advice leaves its content alone. If it is
        // refused, nothing changes.
        #[cfg(target_os = "linux")]
        unsafe {
            libc::madvise(memory[start..].as_mut_ptr().cast(), len, libc::MADV_HUGEPAGE)
        };
    }
}
