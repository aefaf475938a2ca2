//! The functions that enable each kernel's instructions.
//!
//! The compiler optimises one module on one core. Every loop of a kernel is an instance of its
//! `enter`, so with a module each they are built side by side.

use std::mem::MaybeUninit;

/// Makes the compiler align the caller's frame. It does not do so for spills alone, and then every
/// other spilled vector straddles two cache lines.
#[inline(always)]
fn align_stack() {
    #[repr(align(64))]
    struct Line(#[allow(dead_code)] MaybeUninit<u8>);
    std::hint::black_box(&mut Line(MaybeUninit::uninit()));
}

pub(super) mod avx2 {
    #[target_feature(enable = "avx2")]
    pub fn enter<T>(job: impl FnOnce() -> T) -> T {
        super::align_stack();
        job()
    }
}

pub(super) mod avx2_gfni {
    #[target_feature(enable = "avx2,gfni")]
    pub fn enter<T>(job: impl FnOnce() -> T) -> T {
        super::align_stack();
        job()
    }
}

pub(super) mod avx512_gfni {
    #[target_feature(enable = "avx512f,avx512bw,avx512dq,avx512vl,gfni")]
    #[target_feature(enable = "avx512vbmi,avx512vbmi2,popcnt")]
    pub fn enter<T>(job: impl FnOnce() -> T) -> T {
        super::align_stack();
        job()
    }
}
