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

    /// A loop over as many independent pairs as the registers hold, to hide the latency.
    /// The values mean nothing, but the compiler cannot know them.
    macro_rules! butterflies {
        ($features:literal, $pairs:literal x $lanes:literal, $zero:ident, [$($constant:ident),+], |$a:ident, $b:ident| $body:expr) => {{
            #[target_feature(enable = $features)]
            fn run() {
                $(let $constant = black_box($zero());)+
                let mut pairs = black_box([($zero(), $zero()); $pairs]);
                for _ in 0..PASSES {
                    for pair in &mut pairs {
                        let ($a, $b) = *pair;
                        *pair = $body;
                    }
                }
                black_box(pairs.map(|(a, b)| [b, a]));
            }
            Butterflies { run, width: $pairs * $lanes }
        }};
    }

    pub const NIBBLES: Butterflies = butterflies!("avx2", 5 x 32, _mm256_setzero_si256, [low, high, mask], |a, b| {
        let low = _mm256_shuffle_epi8(low, _mm256_and_si256(b, mask));
        let high = _mm256_shuffle_epi8(high, _mm256_and_si256(_mm256_srli_epi16::<4>(b), mask));
        let a = _mm256_xor_si256(_mm256_xor_si256(a, low), high);
        (a, _mm256_xor_si256(a, b))
    });

    pub const AFFINE_256: Butterflies = butterflies!("avx2,gfni", 7 x 32, _mm256_setzero_si256, [matrix], |a, b| {
        let a = _mm256_xor_si256(a, _mm256_gf2p8affine_epi64_epi8::<0>(b, matrix));
        (a, _mm256_xor_si256(a, b))
    });

    pub const AFFINE_512: Butterflies = butterflies!("avx512f,avx512bw,gfni", 12 x 64, _mm512_setzero_si512, [matrix], |a, b| {
        let a = _mm512_xor_si512(a, _mm512_gf2p8affine_epi64_epi8::<0>(b, matrix));
        (a, _mm512_xor_si512(a, b))
    });

    /// (a + wb, a - wb) modulo p < 2^31, by Shoup's method, on values kept below 2p.
    macro_rules! shoup {
        ($features:literal, $pairs:literal x $lanes:literal, $zero:ident, $add:ident, $sub:ident, $min:ident, $low:ident, $wide:ident, $shift:ident, $blend:expr) => {
            butterflies!($features, $pairs x $lanes, $zero, [w, quotient, p], |a, b| {
                let (even, odd) = ($wide(b, quotient), $wide($shift::<32>(b), quotient));
                let product = $sub($low(b, w), $low($blend($shift::<32>(even), odd), p));
                let (a, product) = ($min(a, $sub(a, p)), $min(product, $sub(product, p)));
                ($add(a, product), $add($sub(a, product), p))
            })
        };
    }

    pub const SHOUP_256: Butterflies = shoup!(
        "avx2", 5 x 8, _mm256_setzero_si256, _mm256_add_epi32, _mm256_sub_epi32, _mm256_min_epu32,
        _mm256_mullo_epi32, _mm256_mul_epu32, _mm256_srli_epi64, _mm256_blend_epi32::<0xAA>
    );

    pub const SHOUP_512: Butterflies = shoup!(
        "avx512f", 12 x 16, _mm512_setzero_si512, _mm512_add_epi32, _mm512_sub_epi32,
        _mm512_min_epu32, _mm512_mullo_epi32, _mm512_mul_epu32, _mm512_srli_epi64,
        |even, odd| _mm512_mask_blend_epi32(0xAAAA, even, odd)
    );
}
