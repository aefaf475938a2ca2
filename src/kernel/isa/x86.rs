//! AVX2 and AVX-512, and the GFNI instructions at both widths.

use std::arch::x86_64::*;
use std::mem::MaybeUninit;

use super::bytewise::{AES_MODULUS, Bytewise, multiply_modulo};
use super::shuffle::{MASKED, Shuffle};
use super::simd::{GRANULE, Lookup, Simd, intrinsics};

const EVEN_THEN_ODD: [u8; GRANULE] = [0, 2, 4, 6, 8, 10, 12, 14, 1, 3, 5, 7, 9, 11, 13, 15];
const LOW_HALVES: [u8; GRANULE] = [0, 1, 0, 1, 4, 5, 4, 5, 8, 9, 8, 9, 12, 13, 12, 13];
const HIGH_HALVES: [u8; GRANULE] = [2, 3, 2, 3, 6, 7, 6, 7, 10, 11, 10, 11, 14, 15, 14, 15];
const BYTE_PAIRS: [u8; GRANULE] = [0, 2, 0, 2, 4, 6, 4, 6, 8, 10, 8, 10, 12, 14, 12, 14];
/// The `pshufd` pattern that copies each odd 32-bit integer down.
const ODD_DOWN: i32 = 0xf5;
/// Masks of the odd 32-bit integers of 256 bits, and of the even ones of 512.
const ODD_OF_8: i32 = 0xaa;
const EVEN_OF_16: u16 = 0x5555;

/// Patterns that take from two registers: the low or the high granule of each at 256 bits, and the
/// even or the odd ones at 512.
const LOW_GRANULES: i32 = 0x20;
const HIGH_GRANULES: i32 = 0x31;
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

/// Makes the compiler align the caller's frame. It does not do so for spills alone, and then every
/// other spilled vector straddles two cache lines.
#[inline(always)]
fn align_stack() {
    #[repr(align(64))]
    struct Line(#[allow(dead_code)] MaybeUninit<u8>);
    std::hint::black_box(&mut Line(MaybeUninit::uninit()));
}

/// Defines `vpmulhuw` as a function. Given the intrinsic with a factor from outside a loop, the
/// compiler widens both factors to 32 bits and narrows the product, in eight instructions.
macro_rules! mul_high16 {
    ($name:ident, $feature:literal, $reg:ty, $class:ident) => {
        #[inline]
        #[target_feature(enable = $feature)]
        fn $name(a: $reg, b: $reg) -> $reg {
            let product;
            // SAFETY: the feature has this instruction, which touches only its operands.
            unsafe {
                std::arch::asm!(
                    "vpmulhuw {}, {}, {}",
                    lateout($class) product,
                    in($class) a,
                    in($class) b,
                    options(pure, nomem, nostack, preserves_flags),
                );
            }
            product
        }
    };
}
mul_high16!(mul_high16_avx2, "avx2", __m256i, ymm_reg);
mul_high16!(mul_high16_avx512, "avx512bw", __m512i, zmm_reg);

/// The methods that differ between the widths only in the intrinsics' names.
macro_rules! shuffles {
    ($shuffle:ident, $($low:ident $high:ident),+) => {
        #[inline(always)]
        fn zip<const E: usize>(self, a: Self::Reg, b: Self::Reg) -> [Self::Reg; 2] {
            // SAFETY: `self` exists only where the CPU has these instructions.
            unsafe { [$([$low(a, b), $high(a, b)]),+][E.ilog2() as usize] }
        }

        intrinsics! {
            prefetch(self, address: *const u8) -> () = _mm_prefetch::<_MM_HINT_T1>(address.cast());
            pair_bytes(self, a: Self::Reg) -> Self::Reg =
                $shuffle(a, self.granules_of(&BYTE_PAIRS));
            spread16(self, a: Self::Reg) -> [Self::Reg; 2] = [
                $shuffle(a, self.granules_of(&LOW_HALVES)),
                $shuffle(a, self.granules_of(&HIGH_HALVES)),
            ];
        }
    };
}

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

/// With GFNI a linear map is one instruction on a bit matrix, and the carrier is the AES field.
macro_rules! gfni {
    ($simd:ty, $reg:ty, $splat:ident, $affine:ident, $mul:ident) => {
        impl Bytewise for $simd {
            type Table = u64;
            type Map = $reg;
            type Factor = $reg;
            const PRODUCT_COST: usize = 1;

            fn tabulate(images: [u8; 8]) -> u64 {
                // Byte 7 - i of the matrix selects the input bits that make output bit i.
                let row = |i: usize| (0..8).fold(0, |row, j| row | (images[j] >> i & 1) << j);
                u64::from_be_bytes(std::array::from_fn(row))
            }

            fn carrier_product(a: u8, b: u8) -> u8 {
                multiply_modulo(a, b, AES_MODULUS)
            }

            #[inline(always)]
            fn add_maps(self, a: $reg, b: $reg) -> $reg {
                self.xor(a, b)
            }

            #[inline(always)]
            fn factor(self, a: $reg) -> $reg {
                a
            }

            intrinsics! {
                map(self, table: &u64) -> $reg = $splat(*table as i64);
                apply(self, map: $reg, a: $reg) -> $reg = $affine::<0>(a, map);
                product(self, a: $reg, factor: $reg) -> $reg = $mul(a, factor);
            }
        }
    };
}
gfni!(Avx2<true>, __m256i, _mm256_set1_epi64x, _mm256_gf2p8affine_epi64_epi8, _mm256_gf2p8mul_epi8);
gfni!(Avx512, __m512i, _mm512_set1_epi64, _mm512_gf2p8affine_epi64_epi8, _mm512_gf2p8mul_epi8);

// The compiler optimises one module on one core. Every loop of a kernel is an instance of its
// `enter`, so with a module each they are built side by side.
mod avx2 {
    #[target_feature(enable = "avx2")]
    pub(super) fn enter<T>(job: impl FnOnce() -> T) -> T {
        super::align_stack();
        job()
    }
}

mod avx2_gfni {
    #[target_feature(enable = "avx2,gfni")]
    pub(super) fn enter<T>(job: impl FnOnce() -> T) -> T {
        super::align_stack();
        job()
    }
}

mod avx512_gfni {
    #[target_feature(enable = "avx512f,avx512bw,avx512dq,avx512vl,gfni")]
    #[target_feature(enable = "avx512vbmi,avx512vbmi2,popcnt")]
    pub(super) fn enter<T>(job: impl FnOnce() -> T) -> T {
        super::align_stack();
        job()
    }
}
