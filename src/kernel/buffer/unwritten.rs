//! Memory that nothing may have written yet, which Rust does not allow in a slice.

/// Makes whatever can be reached from `start` count as initialised, each byte with the value that
/// it happens to have. Filling it would cost time, and would spoil an output on a call that fails.
///
/// The compiler must take it that the empty assembly wrote those bytes. No instruction runs.
#[inline(always)]
pub(crate) fn adopt<T>(start: *const T) {
    // SAFETY: the assembly is only a comment.
    #[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
    unsafe {
        std::arch::asm!("/* {0} */", in(reg) start, options(nostack, preserves_flags));
    }
    // Not every target has stable assembly. The compiler makes this into the same thing.
    #[cfg(not(any(target_arch = "x86_64", target_arch = "aarch64")))]
    std::hint::black_box(start);
}
