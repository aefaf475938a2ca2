//! GF(p^e) for odd p and e > 1, as `H` planes that each hold two 16-bit digits of every element.
//!
//! In memory an element is 32 bits: each half holds its digit of plane h in bits h b to (h+1) b,
//! with b = 16 / H. A product a c is Σ a_i (c α^i), summed unreduced and then reduced once. Where
//! digits fit a byte, one instruction takes two of those terms.

use crate::field::Field;
use crate::kernel::arith::Arith;
use crate::kernel::isa::simd::{GRANULE, Simd, called_if};

pub(in crate::kernel) struct Extension<S, const H: usize> {
    simd: S,
    p: u32,
    e: usize,
    /// In both halves of 32 bits, ready to be loaded: p, and 2^16 / p rounded down and up.
    ps: u32,
    floors: u32,
    ceilings: u32,
    /// Whether a product's sums are so small that the fraction of sum / p gives the remainder.
    is_small: bool,
    /// Whether p / 2 products of digits, and one more digit, add up within 16 bits.
    is_lazy: bool,
    /// How many results of `mul_add`, and one more digit, add up within 16 bits.
    most_terms: usize,
    /// floor(2^20 / p) in both halves, if digits do not fit a byte. Each product is then reduced.
    wide: Option<u32>,
    /// Selects digit e - 1.
    top: [u32; H],
    /// Minus the modulus, with its leading term if there is room: that clears the digit shifted up.
    fold: [u32; H],
}

/// The matrix of a product by c.
#[derive(Clone, Copy)]
pub(in crate::kernel) struct Product<R, const H: usize> {
    /// Entry (i, h) is plane h of c α^2i in the low bytes, and of c α^(2i+1) in the high ones.
    /// With wide digits there is one entry, c.
    entries: [[R; H]; H],
    /// c α, for wide digits.
    second: R,
}

/// The digits that `Simd::dot8` takes are below this.
const NARROW: u32 = 128;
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
        let wide = (p > NARROW).then(|| twice((1 << (2 * DIGIT_BITS)) / p));
        let reciprocal = (1 << 16) / p;
        let largest_sum = |terms: u32| u64::from(terms * (p - 1) * (p - 1) + p);
        let excess = u64::from((reciprocal + 1) * p - (1 << 16));
        let is_small = wide.is_none() && largest_sum(e as u32) * excess < 1 << 16;
        let is_lazy = largest_sum(p / 2) < 1 << 16;
        let largest_term = if wide.is_some() { 4 * p } else { (p - 1) * (p - 1) };
        assert!((H == 1 || wide.is_none()) && (H <= 2 || is_small && is_lazy));
        Self {
            simd,
            p,
            e,
            ps: twice(p),
            floors: twice(reciprocal),
            ceilings: twice(reciprocal + 1),
            is_small,
            is_lazy,
            most_terms: (((1 << 16) - p) / largest_term) as usize,
            wide,
            top,
            fold,
        }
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
        self.simd.min16(a, self.simd.sub16(a, self.simd.splat32(self.ps)))
    }

    /// `a` less `quotient` times p.
    #[inline(always)]
    fn remainder(&self, a: S::Reg, quotient: S::Reg) -> S::Reg {
        self.simd.sub16(a, self.simd.mul_low16(quotient, self.simd.splat32(self.ps)))
    }

    /// Any 16 bits modulo p.
    #[inline(always)]
    fn barrett(&self, a: S::Reg) -> S::Reg {
        let s = self.simd;
        self.trim(self.remainder(a, s.mul_high16(a, s.splat32(self.floors))))
    }

    /// A digit plus e products of digits, modulo p.
    #[inline(always)]
    fn reduce(&self, a: S::Reg) -> S::Reg {
        let s = self.simd;
        if H > 2 || self.is_small {
            let fraction = s.mul_low16(a, s.splat32(self.ceilings));
            s.mul_high16(fraction, s.splat32(self.ps))
        } else {
            self.barrett(a)
        }
    }

    #[inline(always)]
    fn is_wide(&self) -> bool {
        H == 1 && self.wide.is_some()
    }

    /// sum + a b, congruent modulo p and small enough for e such terms.
    #[inline(always)]
    fn mul_add(&self, sum: S::Reg, a: S::Reg, b: S::Reg) -> S::Reg {
        let s = self.simd;
        let sum = s.add16(sum, s.mul_low16(a, b));
        match self.wide {
            // An estimate of a b / p that is at most 3 too low.
            Some(reciprocals) if H == 1 => {
                let ratio = s.mul_high16(s.shift_left32(b, TO_TOP), s.splat32(reciprocals));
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
        // The top digit is in one of the last two planes.
        for h in H.saturating_sub(2)..H {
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
    type Constant = Product<S::Reg, H>;
    type Factors = Self::Constant;
    type Subfield = Self;

    const BINARY: bool = false;
    const RECODED: bool = true;
    const ELEMENT: usize = 4;
    const BYTES: usize = S::BYTES;
    const FUSED: usize = if H <= 2 && S::REGISTERS >= 16 { 2 } else { 1 };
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
            a[h] = s.min16(difference, s.add16(difference, s.splat32(self.ps)));
        }
        a
    }

    #[inline(always)]
    fn constant(&self, multiplier: u32) -> Self::Constant {
        self.factors(self.planes(self.simd.splat32(multiplier)))
    }

    #[inline(always)]
    fn scale(&self, a: Self::Vector, by: &Self::Constant) -> Self::Vector {
        self.scale_add(self.zero(), a, by)
    }

    #[inline(always)]
    fn scale_add(&self, sum: Self::Vector, a: Self::Vector, by: &Self::Constant) -> Self::Vector {
        called_if!(H > 3 || H > 1 && S::BYTES < GRANULE, self.simd, {
            let s = self.simd;
            let mut sum = sum;
            if self.is_wide() {
                let [low, high] = s.spread16(a[0]);
                sum[0] = self.mul_add(sum[0], low, by.entries[0][0]);
                sum[0] = self.barrett(self.mul_add(sum[0], high, by.second));
            } else {
                for i in 0..H {
                    let digits = s.pair_bytes(a[i]);
                    for h in 0..H {
                        sum[h] = s.add16(sum[h], s.dot8(digits, by.entries[i][h]));
                    }
                }
                for h in 0..H {
                    sum[h] = self.reduce(sum[h]);
                }
            }
            sum
        })
    }

    #[inline(always)]
    fn add_multiple(&self, mut sum: Self::Vector, a: Self::Vector, digit: u32) -> Self::Vector {
        let [digit, _] = self.simd.spread16(self.simd.splat32(digit));
        for h in 0..H {
            sum[h] = self.mul_add(sum[h], a[h], digit);
        }
        if H > 2 || self.is_lazy { sum } else { self.settle(sum) }
    }

    #[inline(always)]
    fn settle(&self, mut sum: Self::Vector) -> Self::Vector {
        for h in 0..H {
            sum[h] = self.barrett(sum[h]);
        }
        sum
    }

    #[inline(always)]
    fn factors(&self, prepared: Self::Vector) -> Self::Factors {
        called_if!(H > 1 || S::BYTES < GRANULE, self.simd, {
            let s = self.simd;
            let mut even = prepared;
            let mut odd = self.times_alpha(even);
            let mut matrix = Product { entries: [prepared; H], second: odd[0] };
            let rows = if self.is_wide() { 0 } else { H };
            for i in 0..rows {
                if i > 0 {
                    even = self.times_alpha(odd);
                    odd = self.times_alpha(even);
                }
                for h in 0..H {
                    matrix.entries[i][h] = s.or(even[h], s.shift_left32(odd[h], u8::BITS));
                }
            }
            matrix
        })
    }

    #[inline(always)]
    fn mul(&self, a: Self::Vector, by: &Self::Factors) -> Self::Vector {
        self.scale(a, by)
    }

    /// As Σ_i α^i (Σ a × digit i of b), so that no element of `b` has to become a matrix.
    #[inline(always)]
    fn dot(&self, a: &[u8], b: &[u8]) -> Self::Vector {
        let mut by_digit = [[self.zero(); 2]; H];
        let sums = by_digit.as_flattened_mut();
        let run = self.most_terms * S::BYTES;
        for (a, b) in a.chunks(run).zip(b.chunks(run)) {
            for (a, b) in a.chunks_exact(S::BYTES).zip(b.chunks_exact(S::BYTES)) {
                let left = self.vector(a, 0);
                let right = self.vector(b, 0);
                for plane in 0..H {
                    let [low, high] = self.simd.spread16(right[plane]);
                    for h in 0..H {
                        sums[2 * plane][h] = self.mul_add(sums[2 * plane][h], left[h], low);
                        sums[2 * plane + 1][h] =
                            self.mul_add(sums[2 * plane + 1][h], left[h], high);
                    }
                }
            }
            for sum in &mut sums[..self.e] {
                *sum = self.settle(*sum);
            }
        }
        let mut total = sums[self.e - 1];
        for &sum in sums[..self.e - 1].iter().rev() {
            total = self.add(self.times_alpha(total), sum);
        }
        total
    }

    #[inline(always)]
    fn constants(&self, prepared: Self::Vector) -> Self::Constant {
        self.factors(prepared)
    }
}
