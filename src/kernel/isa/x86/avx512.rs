//! AVX-512 with GFNI.

use std::arch::x86_64::*;

use super::avx2::Avx2;
use super::entries::avx512_gfni;
use super::widths::{BYTE_PAIRS, HIGH_HALVES, LOW_HALVES, ODD_DOWN, gfni, mul_high16, shuffles};
use crate::kernel::isa::bytewise::{AES_MODULUS, Bytewise, multiply_modulo};
use crate::kernel::isa::shuffle::{MASKED, Shuffle};
use crate::kernel::isa::simd::{GRANULE, Simd, intrinsics};

/// A mask of the even 32-bit integers.
const EVEN_OF_16: u16 = 0x5555;
/// Patterns that take the even or the odd granules of each of two registers.
const EVEN_GRANULES: i32 = 0x88;
const ODD_GRANULES: i32 = 0xdd;

/// For each byte of two 512-bit results, its place in the two registers that they are made from.
type Permutation = [[u8; 64]; 2];

/// Interleaves the bytes of two registers.
const ZIPPED: Permutation = {
    let mut places = [[0; 64]; 2];
    let mut i = 0;
    while i < 128 {
        places[i / 64][i % 64] = (i / 2 + i % 2 * 64) as u8;
        i += 1;
    }
    places
};

/// Parts the even bytes from the odd, within each `span` bytes of two registers.
const fn unzipped(span: usize) -> Permutation {
    let mut places = [[0; 64]; 2];
    let mut i = 0;
    while i < 128 {
        let within = 2 * (i % span) + i / 64;
        places[i / 64][i % 64] = (i % 64 / span * span + within % span + within / span * 64) as u8;
        i += 1;
    }
    places
}

mul_high16!(mul_high16_avx512, "avx512bw", __m512i, zmm_reg);

/// 512-bit vectors with GFNI.
#[derive(Clone, Copy)]
pub(in crate::kernel) struct Avx512(());

impl Avx512 {
    pub fn detect() -> Option<Self> {
        let found = is_x86_feature_detected!("avx512f")
            && is_x86_feature_detected!("avx512bw")
            && is_x86_feature_detected!("avx512dq")
            && is_x86_feature_detected!("avx512vl")
            && is_x86_feature_detected!("avx512vbmi")
            && is_x86_feature_detected!("avx512vbmi2")
            && is_x86_feature_detected!("popcnt");
        Avx2::<true>::detect().filter(|_| found).map(|_| Self(()))
    }

    intrinsics! {
        granules_of(self, bytes: &[u8; GRANULE]) -> __m512i =
            _mm512_broadcast_i32x4(_mm_loadu_si128(bytes.as_ptr().cast()));
        permute_bytes(self, a: __m512i, b: __m512i, places: &Permutation) -> [__m512i; 2] = [
            _mm512_permutex2var_epi8(a, self.load(places[0].as_ptr()), b),
            _mm512_permutex2var_epi8(a, self.load(places[1].as_ptr()), b),
        ];
    }
}

/// The high halves of the 64-bit integers of `even` and `odd`, in turn. Given the intrinsic, the
/// compiler picks a permutation of two registers instead, which has several times the latency.
#[inline]
#[target_feature(enable = "avx512f")]
fn merge_high_halves_avx512(even: __m512i, mut odd: __m512i) -> __m512i {
    // SAFETY: the instruction is in AVX-512F, and touches only its operands.
    unsafe {
        std::arch::asm!(
            "vpshufd {odd}{{{mask}}}, {even}, {pattern}",
            odd = inout(zmm_reg) odd,
            even = in(zmm_reg) even,
            mask = in(kreg) EVEN_OF_16,
            pattern = const ODD_DOWN,
            options(pure, nomem, nostack, preserves_flags),
        );
    }
    odd
}

impl Simd for Avx512 {
    type Reg = __m512i;
    type Odd = Self;
    const REGISTERS: usize = 32;
    const STREAMS: bool = true;

    fn odd(self) -> Self {
        self
    }

    #[inline(always)]
    fn enter<T>(self, job: impl FnOnce() -> T) -> T {
        // SAFETY: `detect` found these features.
        unsafe { avx512_gfni::enter(job) }
    }

    #[inline(always)]
    unsafe fn stream(self, to: *mut u8, a: __m512i) {
        // SAFETY: the caller's promise.
        unsafe { _mm512_stream_si512(to.cast(), a) }
    }

    #[inline(always)]
    fn unzip(self, a: __m512i, b: __m512i) -> [__m512i; 2] {
        self.permute_bytes(a, b, &const { unzipped(GRANULE) })
    }

    intrinsics! {
        fence(self) -> () = _mm_sfence();
    }

    #[inline(always)]
    unsafe fn load_granules(self, from: *const u8, pitch: usize) -> __m512i {
        // SAFETY: the caller's promise.
        unsafe {
            let a = _mm512_castsi128_si512(_mm_loadu_si128(from.cast()));
            let a = _mm512_inserti32x4::<1>(a, _mm_loadu_si128(from.add(pitch).cast()));
            let a = _mm512_inserti32x4::<2>(a, _mm_loadu_si128(from.add(2 * pitch).cast()));
            _mm512_inserti32x4::<3>(a, _mm_loadu_si128(from.add(3 * pitch).cast()))
        }
    }

    #[inline(always)]
    unsafe fn store_granules(self, to: *mut u8, pitch: usize, a: __m512i) {
        // SAFETY: the caller's promise.
        unsafe {
            _mm_storeu_si128(to.cast(), _mm512_castsi512_si128(a));
            _mm_storeu_si128(to.add(pitch).cast(), _mm512_extracti32x4_epi32::<1>(a));
            _mm_storeu_si128(to.add(2 * pitch).cast(), _mm512_extracti32x4_epi32::<2>(a));
            _mm_storeu_si128(to.add(3 * pitch).cast(), _mm512_extracti32x4_epi32::<3>(a));
        }
    }

    shuffles!(
        _mm512_shuffle_epi8,
        _mm512_unpacklo_epi8 _mm512_unpackhi_epi8,
        _mm512_unpacklo_epi16 _mm512_unpackhi_epi16,
        _mm512_unpacklo_epi32 _mm512_unpackhi_epi32,
        _mm512_unpacklo_epi64 _mm512_unpackhi_epi64
    );

    intrinsics! {
        splat32(self, value: u32) -> __m512i = _mm512_set1_epi32(value as i32);
        is_zero(self, a: __m512i) -> bool = _mm512_test_epi32_mask(a, a) == 0;
        shift_left32(self, a: __m512i, bits: u32) -> __m512i =
            _mm512_sllv_epi32(a, self.splat32(bits));
        shift_right32(self, a: __m512i, bits: u32) -> __m512i =
            _mm512_srlv_epi32(a, self.splat32(bits));
        mul_high32(self, a: __m512i, b: __m512i) -> __m512i = {
            let even = _mm512_mul_epu32(a, b);
            let a = _mm512_shuffle_epi32::<ODD_DOWN>(a);
            let b = _mm512_shuffle_epi32::<ODD_DOWN>(b);
            merge_high_halves_avx512(even, _mm512_mul_epu32(a, b))
        };
    }

    intrinsics! {
        xor = _mm512_xor_si512;
        and = _mm512_and_si512;
        or = _mm512_or_si512;
        add32 = _mm512_add_epi32;
        sub32 = _mm512_sub_epi32;
        min32 = _mm512_min_epu32;
        mul_low32 = _mm512_mullo_epi32;
        add16 = _mm512_add_epi16;
        sub16 = _mm512_sub_epi16;
        min16 = _mm512_min_epu16;
        mul_low16 = _mm512_mullo_epi16;
        mul_high16 = mul_high16_avx512;
        dot8 = _mm512_maddubs_epi16;
    }
}

/// A mask of the first `count` bytes.
#[inline(always)]
fn first_bytes(count: usize) -> u64 {
    u64::MAX.unbounded_shr(MASKED.saturating_sub(count) as u32)
}

impl Shuffle for Avx512 {
    const CHOICES: usize = Self::BYTES;

    #[inline(always)]
    unsafe fn pick(self, from: *const u8, index: __m512i) -> __m512i {
        // SAFETY: the caller's promise.
        unsafe { _mm512_permutexvar_epi8(index, self.load(from)) }
    }

    #[inline(always)]
    fn zip_across(self, a: __m512i, b: __m512i) -> [__m512i; 2] {
        self.permute_bytes(a, b, &ZIPPED)
    }

    #[inline(always)]
    fn unzip_across(self, a: __m512i, b: __m512i) -> [__m512i; 2] {
        self.permute_bytes(a, b, &const { unzipped(Self::BYTES) })
    }

    // The forms of expand and compress that touch memory are slow on some CPUs.
    intrinsics! {
        zip_granules(self, a: __m512i, b: __m512i) -> [__m512i; 2] = [
            _mm512_permutex2var_epi64(a, _mm512_setr_epi64(0, 1, 8, 9, 2, 3, 10, 11), b),
            _mm512_permutex2var_epi64(a, _mm512_setr_epi64(4, 5, 12, 13, 6, 7, 14, 15), b),
        ];
        unzip_granules(self, a: __m512i, b: __m512i) -> [__m512i; 2] = [
            _mm512_shuffle_i64x2::<EVEN_GRANULES>(a, b),
            _mm512_shuffle_i64x2::<ODD_GRANULES>(a, b),
        ];
        expand(self, from: &[u8], mask: u64, to: &mut [u8; MASKED]) -> () = {
            let bytes = _mm512_maskz_loadu_epi8(first_bytes(from.len()), from.as_ptr().cast());
            self.store(to.as_mut_ptr(), _mm512_maskz_expand_epi8(mask, bytes));
        };
        compress(self, from: &[u8; MASKED], mask: u64, to: &mut [u8]) -> () = {
            let bytes = _mm512_maskz_compress_epi8(mask, self.load(from.as_ptr()));
            _mm512_mask_storeu_epi8(to.as_mut_ptr().cast(), first_bytes(to.len()), bytes);
        };
        nonzero(self, bytes: &[u8; MASKED]) -> u64 = {
            let bytes = self.load(bytes.as_ptr());
            _mm512_test_epi8_mask(bytes, bytes)
        };
    }
}

gfni!(Avx512, __m512i, _mm512_set1_epi64, _mm512_gf2p8affine_epi64_epi8, _mm512_gf2p8mul_epi8);
