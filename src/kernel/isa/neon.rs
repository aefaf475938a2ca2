//! NEON on little-endian AArch64.

use std::arch::aarch64::*;
use std::mem::transmute;

use super::shuffle::Shuffle;
use super::simd::{GRANULE, Lookup, Simd, intrinsics};

const BYTE_PAIRS: [u8; GRANULE] = [0, 2, 0, 2, 4, 6, 4, 6, 8, 10, 8, 10, 12, 14, 12, 14];

#[derive(Clone, Copy)]
pub(in crate::kernel) struct Neon(());

impl Neon {
    pub fn detect() -> Option<Self> {
        std::arch::is_aarch64_feature_detected!("neon").then_some(Self(()))
    }
}

/// Applies an intrinsic on integers of another size to two registers of bytes.
macro_rules! on {
    ($integers:ty, $intrinsic:expr) => {
        |a, b| {
            let a = transmute::<uint8x16_t, $integers>(a);
            let b = transmute::<uint8x16_t, $integers>(b);
            transmute::<$integers, uint8x16_t>($intrinsic(a, b))
        }
    };
}

impl Simd for Neon {
    type Reg = uint8x16_t;
    type Odd = Self;
    const REGISTERS: usize = 32;

    fn odd(self) -> Self {
        self
    }

    #[inline(always)]
    fn enter<T>(self, job: impl FnOnce() -> T) -> T {
        #[target_feature(enable = "neon")]
        fn with_neon<T>(job: impl FnOnce() -> T) -> T {
            job()
        }
        // SAFETY: `detect` found the feature.
        unsafe { with_neon(job) }
    }

    #[inline(always)]
    fn zip<const E: usize>(self, a: uint8x16_t, b: uint8x16_t) -> [uint8x16_t; 2] {
        // SAFETY: `self` exists only where the CPU has NEON.
        unsafe {
            match E {
                1 => [vzip1q_u8(a, b), vzip2q_u8(a, b)],
                2 => [on!(uint16x8_t, vzip1q_u16)(a, b), on!(uint16x8_t, vzip2q_u16)(a, b)],
                _ => [on!(uint32x4_t, vzip1q_u32)(a, b), on!(uint32x4_t, vzip2q_u32)(a, b)],
            }
        }
    }

    intrinsics! {
        splat32(self, value: u32) -> uint8x16_t = vreinterpretq_u8_u32(vdupq_n_u32(value));
        is_zero(self, a: uint8x16_t) -> bool = vmaxvq_u8(a) == 0;
        unzip(self, a: uint8x16_t, b: uint8x16_t) -> [uint8x16_t; 2] =
            [vuzp1q_u8(a, b), vuzp2q_u8(a, b)];
        spread16(self, a: uint8x16_t) -> [uint8x16_t; 2] =
            [on!(uint16x8_t, vtrn1q_u16)(a, a), on!(uint16x8_t, vtrn2q_u16)(a, a)];
        pair_bytes(self, a: uint8x16_t) -> uint8x16_t =
            vqtbl1q_u8(a, vld1q_u8(BYTE_PAIRS.as_ptr()));
        dot8(self, a: uint8x16_t, b: uint8x16_t) -> uint8x16_t = vreinterpretq_u8_u16(
            vpaddq_u16(vmull_u8(vget_low_u8(a), vget_low_u8(b)), vmull_high_u8(a, b)),
        );
        shift_left32(self, a: uint8x16_t, bits: u32) -> uint8x16_t =
            vreinterpretq_u8_u32(vshlq_u32(vreinterpretq_u32_u8(a), vdupq_n_s32(bits as i32)));
        shift_right32(self, a: uint8x16_t, bits: u32) -> uint8x16_t =
            vreinterpretq_u8_u32(vshlq_u32(vreinterpretq_u32_u8(a), vdupq_n_s32(-(bits as i32))));
    }

    intrinsics! {
        xor = veorq_u8;
        and = vandq_u8;
        or = vorrq_u8;
        add32 = on!(uint32x4_t, vaddq_u32);
        sub32 = on!(uint32x4_t, vsubq_u32);
        min32 = on!(uint32x4_t, vminq_u32);
        mul_low32 = on!(uint32x4_t, vmulq_u32);
        mul_high32 = on!(uint32x4_t, |a, b| vuzp2q_u32(
            vreinterpretq_u32_u64(vmull_u32(vget_low_u32(a), vget_low_u32(b))),
            vreinterpretq_u32_u64(vmull_high_u32(a, b)),
        ));
        add16 = on!(uint16x8_t, vaddq_u16);
        sub16 = on!(uint16x8_t, vsubq_u16);
        min16 = on!(uint16x8_t, vminq_u16);
        mul_low16 = on!(uint16x8_t, vmulq_u16);
        mul_high16 = on!(uint16x8_t, |a, b| vuzp2q_u16(
            vreinterpretq_u16_u32(vmull_u16(vget_low_u16(a), vget_low_u16(b))),
            vreinterpretq_u16_u32(vmull_high_u16(a, b)),
        ));
    }
}

impl Shuffle for Neon {
    #[inline(always)]
    unsafe fn pick(self, from: *const u8, index: uint8x16_t) -> uint8x16_t {
        // SAFETY: the caller's promise.
        self.lookup(unsafe { self.load(from) }, index)
    }
}

impl Lookup for Neon {
    intrinsics! {
        table(self, table: &[u8; GRANULE]) -> uint8x16_t = vld1q_u8(table.as_ptr());
        nibbles(self, a: uint8x16_t) -> [uint8x16_t; 2] =
            [vandq_u8(a, vdupq_n_u8(0xf)), vshrq_n_u8::<4>(a)];
    }

    intrinsics! {
        lookup = vqtbl1q_u8;
        saturating_add8 = vqaddq_u8;
        sub8 = vsubq_u8;
        min8 = vminq_u8;
    }
}
