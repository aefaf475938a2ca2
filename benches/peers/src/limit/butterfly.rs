//! Loops of radix-2 butterflies with no loads or stores, in the instructions of each x86 kernel.
#![allow(unsafe_code)]

use agcfft::{Code, Kernel};

/// Passes over the registers in one run.
const PASSES: usize = 4096;

/// A loop that this CPU can run.
#[derive(Clone, Copy)]
pub struct Butterflies {
    /// Needs the CPU features of the kernel it was chosen for.
    run: unsafe fn(),
    /// Scalar butterflies in one pass.
    width: usize,
}

impl Butterflies {
    /// The loop for the kernel and field of `code`. There is one for GF(256) and one for primes
    /// above 2^16, on the x86 vector kernels.
    pub fn of(code: &Code) -> Option<Self> {
        let large_prime = code.modulus() == 0 && code.symbol_bytes() == 4;
        let kernel = Some(code.kernel()).filter(|kernel| kernel.is_available())?;
        match (kernel, code.field_order()) {
            #[cfg(target_arch = "x86_64")]
            (Kernel::Avx2, 256) => Some(x86::NIBBLES),
            #[cfg(target_arch = "x86_64")]
            (Kernel::Avx2Gfni, 256) => Some(x86::AFFINE_256),
            #[cfg(target_arch = "x86_64")]
            (Kernel::Avx512Gfni, 256) => Some(x86::AFFINE_512),
            #[cfg(target_arch = "x86_64")]
            (Kernel::Avx2 | Kernel::Avx2Gfni, _) if large_prime => Some(x86::SHOUP_256),
            #[cfg(target_arch = "x86_64")]
            (Kernel::Avx512Gfni, _) if large_prime => Some(x86::SHOUP_512),
            _ => None,
        }
    }

    /// Scalar butterflies in one run.
    pub fn count(self) -> usize {
        self.width * PASSES
    }

    /// One run.
    pub fn run(self) {
        // SAFETY: `of` chose the loop for a kernel that is available.
        unsafe { (self.run)() }
    }
}

#[cfg(target_arch = "x86_64")]
mod x86 {
    use std::arch::x86_64::*;
    use std::hint::black_box;

    use super::{Butterflies, PASSES};

    /// Runs `butterfly` on `PAIRS` independent pairs: as many as the registers hold, to hide the
    /// latency. The values mean nothing, but the compiler cannot know them.
    #[inline(always)]
    fn repeat<V: Copy, const PAIRS: usize>(zero: V, butterfly: impl Fn(V, V) -> (V, V)) {
        let mut pairs = black_box([(zero, zero); PAIRS]);
        for _ in 0..PASSES {
            for pair in &mut pairs {
                *pair = butterfly(pair.0, pair.1);
            }
        }
        black_box(pairs.map(|(a, b)| [b, a]));
    }

    /// The pairs that fit 16 registers beside three constants and their temporaries.
    const FEW_PAIRS: usize = 5;
    /// The pairs that fit 16 registers beside one constant.
    const PAIRS_256: usize = 7;
    /// The pairs that fit 32 registers.
    const PAIRS_512: usize = 12;

    pub const NIBBLES: Butterflies = Butterflies { run: nibbles, width: FEW_PAIRS * 32 };
    pub const AFFINE_256: Butterflies = Butterflies { run: affine_256, width: PAIRS_256 * 32 };
    pub const AFFINE_512: Butterflies = Butterflies { run: affine_512, width: PAIRS_512 * 64 };
    pub const SHOUP_256: Butterflies = Butterflies { run: shoup_256, width: FEW_PAIRS * 8 };
    pub const SHOUP_512: Butterflies = Butterflies { run: shoup_512, width: PAIRS_512 * 16 };

    #[target_feature(enable = "avx2")]
    fn nibbles() {
        let zero = _mm256_setzero_si256();
        let low_table = black_box(zero);
        let high_table = black_box(zero);
        let mask = black_box(zero);
        repeat::<_, FEW_PAIRS>(zero, |a, b| {
            let low = _mm256_shuffle_epi8(low_table, _mm256_and_si256(b, mask));
            let shifted = _mm256_srli_epi16::<4>(b);
            let high = _mm256_shuffle_epi8(high_table, _mm256_and_si256(shifted, mask));
            let a = _mm256_xor_si256(_mm256_xor_si256(a, low), high);
            (a, _mm256_xor_si256(a, b))
        });
    }

    #[target_feature(enable = "avx2,gfni")]
    fn affine_256() {
        let zero = _mm256_setzero_si256();
        let matrix = black_box(zero);
        repeat::<_, PAIRS_256>(zero, |a, b| {
            let a = _mm256_xor_si256(a, _mm256_gf2p8affine_epi64_epi8::<0>(b, matrix));
            (a, _mm256_xor_si256(a, b))
        });
    }

    #[target_feature(enable = "avx512f,avx512bw,gfni")]
    fn affine_512() {
        let zero = _mm512_setzero_si512();
        let matrix = black_box(zero);
        repeat::<_, PAIRS_512>(zero, |a, b| {
            let a = _mm512_xor_si512(a, _mm512_gf2p8affine_epi64_epi8::<0>(b, matrix));
            (a, _mm512_xor_si512(a, b))
        });
    }

    /// (a + wb, a - wb) modulo p < 2^31, by Shoup's method, on values kept below 2p.
    #[target_feature(enable = "avx2")]
    fn shoup_256() {
        let zero = _mm256_setzero_si256();
        let w = black_box(zero);
        let quotient = black_box(zero);
        let p = black_box(zero);
        let reduce = |x| _mm256_min_epu32(x, _mm256_sub_epi32(x, p));
        repeat::<_, FEW_PAIRS>(zero, |a, b| {
            let even = _mm256_srli_epi64::<32>(_mm256_mul_epu32(b, quotient));
            let odd = _mm256_mul_epu32(_mm256_srli_epi64::<32>(b), quotient);
            let excess = _mm256_mullo_epi32(_mm256_blend_epi32::<0xAA>(even, odd), p);
            let product = reduce(_mm256_sub_epi32(_mm256_mullo_epi32(b, w), excess));
            let a = reduce(a);
            (_mm256_add_epi32(a, product), _mm256_add_epi32(_mm256_sub_epi32(a, product), p))
        });
    }

    /// The same, on vectors twice as wide.
    #[target_feature(enable = "avx512f")]
    fn shoup_512() {
        let zero = _mm512_setzero_si512();
        let w = black_box(zero);
        let quotient = black_box(zero);
        let p = black_box(zero);
        let reduce = |x| _mm512_min_epu32(x, _mm512_sub_epi32(x, p));
        repeat::<_, PAIRS_512>(zero, |a, b| {
            let even = _mm512_srli_epi64::<32>(_mm512_mul_epu32(b, quotient));
            let odd = _mm512_mul_epu32(_mm512_srli_epi64::<32>(b), quotient);
            let excess = _mm512_mullo_epi32(_mm512_mask_blend_epi32(0xAAAA, even, odd), p);
            let product = reduce(_mm512_sub_epi32(_mm512_mullo_epi32(b, w), excess));
            let a = reduce(a);
            (_mm512_add_epi32(a, product), _mm512_add_epi32(_mm512_sub_epi32(a, product), p))
        });
    }
}
