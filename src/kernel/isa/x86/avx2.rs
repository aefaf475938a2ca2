//! AVX2, with GFNI or without.

use std::arch::x86_64::*;

use super::entries::{avx2, avx2_gfni};
use super::widths::{BYTE_PAIRS, HIGH_HALVES, LOW_HALVES, ODD_DOWN, gfni, mul_high16, shuffles};
use crate::kernel::isa::bytewise::{AES_MODULUS, Bytewise, multiply_modulo};
use crate::kernel::isa::shuffle::Shuffle;
use crate::kernel::isa::simd::{GRANULE, Lookup, Simd, intrinsics};

const EVEN_THEN_ODD: [u8; GRANULE] = [0, 2, 4, 6, 8, 10, 12, 14, 1, 3, 5, 7, 9, 11, 13, 15];
/// A mask of the odd 32-bit integers.
const ODD_OF_8: i32 = 0xaa;
/// Patterns that take the low or the high granule of each of two registers.
const LOW_GRANULES: i32 = 0x20;
const HIGH_GRANULES: i32 = 0x31;

mul_high16!(mul_high16_avx2, "avx2", __m256i, ymm_reg);

/// 256-bit vectors, with GFNI or without.
#[derive(Clone, Copy)]
pub(in crate::kernel) struct Avx2<const GFNI: bool>(());

impl<const GFNI: bool> Avx2<GFNI> {
    pub fn detect() -> Option<Self> {
        let gfni = !GFNI || is_x86_feature_detected!("gfni");
        (is_x86_feature_detected!("avx2") && gfni).then_some(Self(()))
    }

    intrinsics! {
        granules_of(self, bytes: &[u8; GRANULE]) -> __m256i =
            _mm256_broadcastsi128_si256(_mm_loadu_si128(bytes.as_ptr().cast()));
    }
}

impl<const GFNI: bool> Simd for Avx2<GFNI> {
    type Reg = __m256i;
    type Odd = Avx2<false>;
    const REGISTERS: usize = 16;

    fn odd(self) -> Avx2<false> {
        Avx2(())
    }

    #[inline(always)]
    fn enter<T>(self, job: impl FnOnce() -> T) -> T {
        // SAFETY: `detect` found these features.
        unsafe { if const { GFNI } { avx2_gfni::enter(job) } else { avx2::enter(job) } }
    }

    #[inline(always)]
    unsafe fn load_granules(self, from: *const u8, pitch: usize) -> __m256i {
        // SAFETY: the caller's promise.
        unsafe { _mm256_loadu2_m128i(from.add(pitch).cast(), from.cast()) }
    }

    #[inline(always)]
    unsafe fn store_granules(self, to: *mut u8, pitch: usize, a: __m256i) {
        // SAFETY: the caller's promise.
        unsafe { _mm256_storeu2_m128i(to.add(pitch).cast(), to.cast(), a) }
    }

    shuffles!(
        _mm256_shuffle_epi8,
        _mm256_unpacklo_epi8 _mm256_unpackhi_epi8,
        _mm256_unpacklo_epi16 _mm256_unpackhi_epi16,
        _mm256_unpacklo_epi32 _mm256_unpackhi_epi32,
        _mm256_unpacklo_epi64 _mm256_unpackhi_epi64
    );

    intrinsics! {
        unzip(self, a: __m256i, b: __m256i) -> [__m256i; 2] = {
            let order = self.granules_of(&EVEN_THEN_ODD);
            self.zip::<8>(_mm256_shuffle_epi8(a, order), _mm256_shuffle_epi8(b, order))
        };
        splat32(self, value: u32) -> __m256i = _mm256_set1_epi32(value as i32);
        is_zero(self, a: __m256i) -> bool = _mm256_testz_si256(a, a) != 0;
        shift_left32(self, a: __m256i, bits: u32) -> __m256i =
            _mm256_sllv_epi32(a, self.splat32(bits));
        shift_right32(self, a: __m256i, bits: u32) -> __m256i =
            _mm256_srlv_epi32(a, self.splat32(bits));
        mul_high32(self, a: __m256i, b: __m256i) -> __m256i = {
            let even = _mm256_shuffle_epi32::<ODD_DOWN>(_mm256_mul_epu32(a, b));
            let a = _mm256_shuffle_epi32::<ODD_DOWN>(a);
            let b = _mm256_shuffle_epi32::<ODD_DOWN>(b);
            _mm256_blend_epi32::<ODD_OF_8>(even, _mm256_mul_epu32(a, b))
        };
    }

    intrinsics! {
        xor = _mm256_xor_si256;
        and = _mm256_and_si256;
        or = _mm256_or_si256;
        add32 = _mm256_add_epi32;
        sub32 = _mm256_sub_epi32;
        min32 = _mm256_min_epu32;
        mul_low32 = _mm256_mullo_epi32;
        add16 = _mm256_add_epi16;
        sub16 = _mm256_sub_epi16;
        min16 = _mm256_min_epu16;
        mul_low16 = _mm256_mullo_epi16;
        mul_high16 = mul_high16_avx2;
        dot8 = _mm256_maddubs_epi16;
    }
}

impl<const GFNI: bool> Shuffle for Avx2<GFNI> {
    #[inline(always)]
    unsafe fn pick(self, from: *const u8, index: __m256i) -> __m256i {
        // SAFETY: the caller's promise.
        unsafe { _mm256_shuffle_epi8(self.granules_of(&*from.cast()), index) }
    }

    #[inline(always)]
    fn unzip_granules(self, a: __m256i, b: __m256i) -> [__m256i; 2] {
        self.zip_granules(a, b)
    }

    intrinsics! {
        zip_granules(self, a: __m256i, b: __m256i) -> [__m256i; 2] = [
            _mm256_permute2x128_si256::<LOW_GRANULES>(a, b),
            _mm256_permute2x128_si256::<HIGH_GRANULES>(a, b),
        ];
    }
}

impl Lookup for Avx2<false> {
    #[inline(always)]
    fn table(self, table: &[u8; GRANULE]) -> __m256i {
        self.granules_of(table)
    }

    intrinsics! {
        nibbles(self, a: __m256i) -> [__m256i; 2] = {
            let mask = _mm256_set1_epi8(0xf);
            [self.and(a, mask), self.and(_mm256_srli_epi16::<4>(a), mask)]
        };
    }

    intrinsics! {
        lookup = _mm256_shuffle_epi8;
        saturating_add8 = _mm256_adds_epu8;
        sub8 = _mm256_sub_epi8;
        min8 = _mm256_min_epu8;
    }
}

gfni!(Avx2<true>, __m256i, _mm256_set1_epi64x, _mm256_gf2p8affine_epi64_epi8, _mm256_gf2p8mul_epi8);
