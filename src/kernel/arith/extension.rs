//! GF(p^e) for odd p and e > 1, as `H` planes that each hold two 16-bit digits of every element.
//!
//! In memory an element is 32 bits: each half holds its digit of plane h in bits h b to (h+1) b,
//! with b = 16 / H. A product a c is Σ a_i (c α^i), summed unreduced and then reduced once.

use crate::field::Field;
use crate::kernel::arith::Arith;
use crate::kernel::isa::simd::{GRANULE, Simd, called_if};

pub(in crate::kernel) struct Extension<S, const H: usize> {
    simd: S,
    p: u32,
    e: usize,
    /// floor(2^16 / p), for Barrett's reduction.
    reciprocal: u32,
    /// floor(2^20 / p) where e (p - 1)² overflows 16 bits, so that each product must be reduced.
    wide: Option<u32>,
    /// Selects digit e - 1.
    top: [u32; H],
    /// Minus the modulus, with its leading term if there is room: that clears the digit shifted up.
    fold: [u32; H],
}

/// The bits of the largest p whose square is a supported order.
const DIGIT_BITS: u32 = 10;
/// Shifts such a digit to the top of its 16 bits, where a high product keeps the most of it.
const TO_TOP: u32 = 16 - DIGIT_BITS;

/// A number in both halves of a 32-bit integer.
const fn twice(half: u32) -> u32 {
    half << 16 | half
}

impl<S: Simd, const H: usize> Extension<S, H> {
    const BITS: u32 = 16 / H as u32;

    pub fn new(simd: S, field: &Field) -> Self {
        let p = field.characteristic();
        let e = field.degree() as usize;
        assert!(e <= 2 * H && p <= 1 << Self::BITS.min(DIGIT_BITS));
        let mut top = [0; H];
        let mut fold = [0; H];
        let mut modulus = field.modulus();
        top[(e - 1) / 2] = 0xffff << ((e - 1) % 2 * 16);
        for i in 0..2 * H {
            fold[i / 2] |= ((p - modulus % p) % p) << (i % 2 * 16);
            modulus /= p;
        }
        let wide = (e as u32 * (p - 1) * (p - 1) > 0xffff).then_some((1 << (2 * DIGIT_BITS)) / p);
        Self { simd, p, e, reciprocal: (1 << 16) / p, wide, top, fold }
    }

    /// Where digit i lies in an element.
    #[inline(always)]
    fn place(i: usize) -> u32 {
        i as u32 % 2 * 16 + i as u32 / 2 * Self::BITS
    }

    #[inline(always)]
    fn planes(&self, elements: S::Reg) -> [S::Reg; H] {
        let s = self.simd;
        let mut planes = [elements; H];
        if H == 1 {
            return planes;
        }
        for h in 0..H {
            let mask = s.splat32(twice((1 << Self::BITS) - 1));
            planes[h] = s.and(s.shift_right32(elements, h as u32 * Self::BITS), mask);
        }
        planes
    }

    /// From [0, 2p) to [0, p).
    #[inline(always)]
    fn trim(&self, a: S::Reg) -> S::Reg {
        self.simd.min16(a, self.simd.sub16(a, self.simd.splat32(twice(self.p))))
    }

    /// `a` less `quotient` times p.
    #[inline(always)]
    fn remainder(&self, a: S::Reg, quotient: S::Reg) -> S::Reg {
        self.simd.sub16(a, self.simd.mul_low16(quotient, self.simd.splat32(twice(self.p))))
    }

    #[inline(always)]
    fn reduce(&self, a: S::Reg) -> S::Reg {
        let s = self.simd;
        self.trim(self.remainder(a, s.mul_high16(a, s.splat32(twice(self.reciprocal)))))
    }

    /// sum + a b, congruent modulo p and small enough for e such terms.
    #[inline(always)]
    fn mul_add(&self, sum: S::Reg, a: S::Reg, b: S::Reg) -> S::Reg {
        let s = self.simd;
        let sum = s.add16(sum, s.mul_low16(a, b));
        match self.wide {
            // An estimate of a b / p that is at most 3 too low.
            Some(reciprocal) if H == 1 => {
                let ratio = s.mul_high16(s.shift_left32(b, TO_TOP), s.splat32(twice(reciprocal)));
                self.remainder(sum, s.mul_high16(s.shift_left32(a, TO_TOP), ratio))
            }
            _ => sum,
        }
    }

    #[inline(always)]
    fn times_alpha(&self, mut a: [S::Reg; H]) -> [S::Reg; H] {
        let s = self.simd;
        let mut top = s.splat32(0);
        let mut carry = s.splat32(0);
        for h in 0..H {
            top = s.or(top, s.and(a[h], s.splat32(self.top[h])));
        }
        let [low, high] = s.spread16(top);
        for h in 0..H {
            let shifted = s.or(s.shift_left32(a[h], 16), carry);
            carry = s.shift_right32(a[h], 16);
            a[h] = self.reduce(self.mul_add(shifted, s.or(low, high), s.splat32(self.fold[h])));
        }
        a
    }
}

impl<S: Simd, const H: usize> Arith for Extension<S, H> {
    type Simd = S;
    type Vector = [S::Reg; H];
    /// c α^i for each digit i.
    type Constant = [[[S::Reg; H]; 2]; H];
    type Factors = Self::Constant;
    type Subfield = Self;

    const BINARY: bool = false;
    const RECODED: bool = true;
    const ELEMENT: usize = 4;
    const BYTES: usize = S::BYTES;
    const FUSED: usize = if H == 1 && S::REGISTERS >= 16 { 2 } else { 1 };
    const FACTORS_COST: usize = 3;

    #[inline(always)]
    fn simd(&self) -> S {
        self.simd
    }

    fn element(&self, mut symbol: u32) -> u32 {
        let mut element = 0;
        for i in 0..self.e {
            element |= (symbol % self.p) << Self::place(i);
            symbol /= self.p;
        }
        element
    }

    #[inline(always)]
    fn recode(&self, mut symbols: S::Reg) -> S::Reg {
        let s = self.simd;
        let mut elements = s.splat32(0);
        for i in 0..self.e - 1 {
            // Exact, since a symbol times p is below 2^32.
            let quotient = s.mul_high32(symbols, s.splat32(u32::MAX / self.p + 1));
            let digit = s.sub32(symbols, s.mul_low32(quotient, s.splat32(self.p)));
            elements = s.or(elements, s.shift_left32(digit, Self::place(i)));
            symbols = quotient;
        }
        s.or(elements, s.shift_left32(symbols, Self::place(self.e - 1)))
    }

    #[inline(always)]
    fn decode(&self, elements: S::Reg) -> S::Reg {
        let s = self.simd;
        let mut symbols = s.splat32(0);
        for i in (0..2 * H).rev() {
            let digit =
                s.and(s.shift_right32(elements, Self::place(i)), s.splat32((1 << Self::BITS) - 1));
            symbols = s.add32(s.mul_low32(symbols, s.splat32(self.p)), digit);
        }
        symbols
    }

    #[inline(always)]
    unsafe fn load(&self, from: *const u8) -> Self::Vector {
        // SAFETY: the caller's promise.
        self.planes(unsafe { self.simd.load(from) })
    }

    #[inline(always)]
    unsafe fn store(&self, to: *mut u8, a: Self::Vector) {
        let mut elements = a[0];
        for h in 1..H {
            elements = self.simd.or(elements, self.simd.shift_left32(a[h], h as u32 * Self::BITS));
        }
        // SAFETY: the caller's promise.
        unsafe { self.simd.store(to, elements) }
    }

    #[inline(always)]
    fn zero(&self) -> Self::Vector {
        [self.simd.splat32(0); H]
    }

    #[inline(always)]
    fn add(&self, mut a: Self::Vector, b: Self::Vector) -> Self::Vector {
        for h in 0..H {
            a[h] = self.trim(self.simd.add16(a[h], b[h]));
        }
        a
    }

    #[inline(always)]
    fn sub(&self, mut a: Self::Vector, b: Self::Vector) -> Self::Vector {
        let s = self.simd;
        for h in 0..H {
            let difference = s.sub16(a[h], b[h]);
            a[h] = s.min16(difference, s.add16(difference, s.splat32(twice(self.p))));
        }
        a
    }

    #[inline(always)]
    fn constant(&self, multiplier: u32) -> Self::Constant {
        self.factors(self.planes(self.simd.splat32(multiplier)))
    }

    #[inline(always)]
    fn scale(&self, a: Self::Vector, by: &Self::Constant) -> Self::Vector {
        called_if!(H > 2 || S::BYTES < GRANULE, self.simd, {
            let mut sums = self.zero();
            for i in 0..H {
                let [low, high] = self.simd.spread16(a[i]);
                for h in 0..H {
                    sums[h] =
                        self.mul_add(self.mul_add(sums[h], low, by[i][0][h]), high, by[i][1][h]);
                }
            }
            for h in 0..H {
                sums[h] = self.reduce(sums[h]);
            }
            sums
        })
    }

    #[inline(always)]
    fn factors(&self, prepared: Self::Vector) -> Self::Factors {
        called_if!(H > 1 || S::BYTES < GRANULE, self.simd, {
            let mut multiples = [[prepared; 2]; H];
            for i in 1..2 * H {
                multiples[i / 2][i % 2] = self.times_alpha(multiples[(i - 1) / 2][(i - 1) % 2]);
            }
            multiples
        })
    }

    #[inline(always)]
    fn mul(&self, a: Self::Vector, by: &Self::Factors) -> Self::Vector {
        self.scale(a, by)
    }
}
