//! F_p for odd p < 2^31, in 32-bit integers, by Shoup's multiplication.
//!
//! With c' = floor(2^32 c / p), a c - floor(a c' / 2^32) p lies in [0, 2p). Tables hold c' alone,
//! since c = floor((c' + 1) p / 2^32).

use crate::kernel::arith::Arith;
use crate::kernel::isa::simd::Simd;

pub(in crate::kernel) struct Prime<S> {
    simd: S,
    p: u32,
    /// ⌊2^64 / p⌋.
    reciprocal: u64,
    /// The multiplier of 2^32 mod p.
    radix: u32,
    /// -1/p mod 2^32. Times this, 2^32 c mod p is c'.
    inverse: u32,
}

impl<S: Simd> Prime<S> {
    pub fn new(simd: S, p: u32) -> Self {
        // Each step of Newton's method doubles the bits that are right, and the first is.
        let mut inverse = 1u32;
        for _ in 0..u32::BITS.ilog2() {
            inverse = inverse.wrapping_mul(2u32.wrapping_sub(p.wrapping_mul(inverse)));
        }
        let reciprocal = u64::MAX / u64::from(p);
        let mut prime = Self { simd, p, reciprocal, radix: 0, inverse: inverse.wrapping_neg() };
        prime.radix = prime.multiplier(((1 << 32) % u64::from(p)) as u32);
        prime
    }

    /// From [0, 2p) to [0, p).
    #[inline(always)]
    fn reduce(&self, a: S::Reg) -> S::Reg {
        self.simd.min32(a, self.simd.sub32(a, self.simd.splat32(self.p)))
    }
}

impl<S: Simd> Arith for Prime<S> {
    type Simd = S;
    type Vector = S::Reg;
    type Constant = [S::Reg; 2];
    type Factors = [S::Reg; 2];
    type Subfield = Self;

    const BINARY: bool = false;
    const ELEMENT: usize = 4;
    const BYTES: usize = S::BYTES;
    const FUSED: usize = match S::REGISTERS {
        32.. => 4,
        16.. => 3,
        _ => 1,
    };
    const FACTORS_COST: usize = 3;

    #[inline(always)]
    fn simd(&self) -> S {
        self.simd
    }

    fn multiplier(&self, symbol: u32) -> u32 {
        // ⌊2^32 symbol / p⌋, which the reciprocal gives, or one less.
        let symbol = u64::from(symbol);
        let p = u64::from(self.p);
        let estimate = (symbol * self.reciprocal) >> u32::BITS;
        let remainder = (symbol << u32::BITS) - estimate * p;
        (estimate + u64::from(remainder >= p)) as u32
    }

    #[inline(always)]
    unsafe fn load(&self, from: *const u8) -> S::Reg {
        // SAFETY: the caller's promise.
        unsafe { self.simd.load(from) }
    }

    #[inline(always)]
    unsafe fn store(&self, to: *mut u8, a: S::Reg) {
        // SAFETY: the caller's promise.
        unsafe { self.simd.store(to, a) }
    }

    #[inline(always)]
    fn zero(&self) -> S::Reg {
        self.simd.splat32(0)
    }

    #[inline(always)]
    fn add(&self, a: S::Reg, b: S::Reg) -> S::Reg {
        self.reduce(self.simd.add32(a, b))
    }

    #[inline(always)]
    fn sub(&self, a: S::Reg, b: S::Reg) -> S::Reg {
        let difference = self.simd.sub32(a, b);
        self.simd.min32(difference, self.simd.add32(difference, self.simd.splat32(self.p)))
    }

    #[inline(always)]
    fn loose(&self, a: S::Reg, b: S::Reg) -> [S::Reg; 2] {
        let s = self.simd;
        [s.add32(a, b), s.add32(s.sub32(a, b), s.splat32(self.p))]
    }

    #[inline(always)]
    fn constant(&self, multiplier: u32) -> [S::Reg; 2] {
        let c = ((u64::from(multiplier) + 1) * u64::from(self.p)) >> 32;
        [self.simd.splat32(c as u32), self.simd.splat32(multiplier)]
    }

    #[inline(always)]
    fn scale(&self, a: S::Reg, by: &[S::Reg; 2]) -> S::Reg {
        let s = self.simd;
        let multiple = s.mul_low32(s.mul_high32(a, by[1]), s.splat32(self.p));
        self.reduce(s.sub32(s.mul_low32(a, by[0]), multiple))
    }

    #[inline(always)]
    fn prepare(&self, a: S::Reg) -> S::Reg {
        let shifted = self.scale(a, &self.constant(self.radix));
        self.simd.mul_low32(shifted, self.simd.splat32(self.inverse))
    }

    #[inline(always)]
    fn factors(&self, prepared: S::Reg) -> [S::Reg; 2] {
        let s = self.simd;
        [s.mul_high32(s.add32(prepared, s.splat32(1)), s.splat32(self.p)), prepared]
    }

    #[inline(always)]
    fn mul(&self, a: S::Reg, by: &[S::Reg; 2]) -> S::Reg {
        self.scale(a, by)
    }

    /// By Montgomery's products, which need no multiplier, and are each 2^32 times too small.
    #[inline(always)]
    fn dot(&self, a: &[u8], b: &[u8]) -> S::Reg {
        let s = self.simd;
        let mut sum = self.zero();
        for (a, b) in a.chunks_exact(S::BYTES).zip(b.chunks_exact(S::BYTES)) {
            let left = self.vector(a, 0);
            let right = self.vector(b, 0);
            // This many times p has the same low 32 bits as the product.
            let times =
                s.mul_low32(s.mul_low32(left, right), s.splat32(self.inverse.wrapping_neg()));
            let product =
                self.sub(s.mul_high32(left, right), s.mul_high32(times, s.splat32(self.p)));
            sum = self.add(sum, product);
        }
        self.scale(sum, &self.constant(self.radix))
    }

    #[inline(always)]
    fn constants(&self, prepared: S::Reg) -> [S::Reg; 2] {
        self.factors(prepared)
    }
}
