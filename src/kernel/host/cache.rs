//! The size of a core's own cache.

use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

/// What is assumed where the CPU does not say. Most 64-bit Arm servers have this much.
const USUAL_BYTES: usize = 1 << 20;

/// The bytes of the second cache.
pub(in crate::kernel) fn second_cache_bytes() -> usize {
    // It is asked once, since a virtual machine is slow to answer.
    static KNOWN: AtomicUsize = AtomicUsize::new(0);
    if KNOWN.load(Relaxed) == 0 {
        KNOWN.store(reported().unwrap_or(USUAL_BYTES), Relaxed);
    }
    KNOWN.load(Relaxed)
}

#[cfg(target_arch = "x86_64")]
fn reported() -> Option<usize> {
    /// Its third register has the size in the upper half, in KiB.
    const CACHE_LEAF: u32 = 0x8000_0006;
    // SAFETY: every x86-64 CPU has the instruction, and leaves up to 0x8000_0008.
    #[allow(unused_unsafe, reason = "it is safe from Rust 1.94 on")]
    let registers = unsafe { std::arch::x86_64::__cpuid(CACHE_LEAF) };
    let kibibytes = (registers.ecx >> 16) as usize;
    (kibibytes > 0).then_some(kibibytes << 10)
}

#[cfg(not(target_arch = "x86_64"))]
fn reported() -> Option<usize> {
    None
}
