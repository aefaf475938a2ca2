//! The instruction sets, each behind the trait [`simd::Simd`].

pub(super) mod bytewise;
#[cfg(target_arch = "aarch64")]
pub(super) mod neon;
pub(super) mod portable;
pub(super) mod shuffle;
pub(super) mod simd;
#[cfg(target_arch = "x86_64")]
pub(super) mod x86;
