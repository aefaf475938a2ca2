//! The two things that binary fields are built from: F_2-linear maps of a byte, and products in
//! one fixed field of 256 elements, the carrier. This file gets both from nibble look-ups.

use std::array::from_fn;

use super::shuffle::Shuffle;
use super::simd::{GRANULE, Lookup};

pub(in crate::kernel) trait Bytewise: Shuffle {
    /// A linear map in memory.
    type Table: Copy + Send + Sync;
    /// A linear map in registers.
    type Map: Copy;
    /// The right side of a product, with all the work done that depends on it alone.
    type Factor: Copy;
    /// The time of a butterfly by `product`, in butterflies by `apply`.
    const PRODUCT_COST: usize;

    /// The map that takes bit i to `images[i]`.
    fn tabulate(images: [u8; 8]) -> Self::Table;
    fn map(self, table: &Self::Table) -> Self::Map;
    fn add_maps(self, a: Self::Map, b: Self::Map) -> Self::Map;
    fn apply(self, map: Self::Map, a: Self::Reg) -> Self::Reg;

    /// What `product` does to each byte.
    fn carrier_product(a: u8, b: u8) -> u8;
    fn factor(self, a: Self::Reg) -> Self::Factor;
    fn product(self, a: Self::Reg, factor: Self::Factor) -> Self::Reg;
}

/// x^8 + x^4 + x^3 + x + 1, the modulus that GFNI multiplies by.
pub(super) const AES_MODULUS: u16 = 0x11b;

/// The product of two polynomials over F_2, modulo a third.
pub(super) const fn multiply_modulo(a: u8, b: u8, modulus: u16) -> u8 {
    let mut sum = 0u16;
    let mut bit = 8;
    while bit > 0 {
        bit -= 1;
        sum = (sum << 1) ^ ((sum >> (modulus.ilog2() - 1)) * modulus) ^ ((b >> bit & 1) * a) as u16;
    }
    sum as u8
}

/// Here the carrier is GF(16)(θ) with θ² = θ + ν, and a byte is a_0 + a_1 θ with a_0 below.
const GF16: u16 = 0x13;
const NU: u8 = 8;

/// Entry i is α^i (low + high θ).
const fn powers(low: u8, high: u8) -> [u8; GRANULE] {
    let mut table = [0; GRANULE];
    let mut power = 1;
    let mut i = 0;
    while i < 15 {
        table[i] = multiply_modulo(power, low, GF16) | multiply_modulo(power, high, GF16) << 4;
        power = multiply_modulo(power, 2, GF16);
        i += 1;
    }
    table
}

/// Logarithms in GF(16). That of zero keeps any sum high enough to look up as zero.
const LOG: [u8; GRANULE] = {
    let mut table = [0xf0; GRANULE];
    let mut i = 0;
    while i < 15 {
        table[powers(1, 0)[i] as usize] = i as u8;
        i += 1;
    }
    table
};

/// Karatsuba: the product is a_0 b_0 (1 + θ) + a_1 b_1 ν + (a_0 + a_1)(b_0 + b_1) θ.
const KARATSUBA: [[u8; GRANULE]; 3] = [powers(1, 1), powers(NU, 0), powers(0, 1)];

impl<S: Lookup + Shuffle> Bytewise for S {
    type Table = [[u8; GRANULE]; 2];
    type Map = [S::Reg; 2];
    type Factor = [S::Reg; 3];
    const PRODUCT_COST: usize = 4;

    fn tabulate(images: [u8; 8]) -> Self::Table {
        from_fn(|half| {
            let mut table = [0; GRANULE];
            for i in 1..GRANULE {
                table[i] = table[i & (i - 1)] ^ images[4 * half + i.trailing_zeros() as usize];
            }
            table
        })
    }

    #[inline(always)]
    fn map(self, table: &Self::Table) -> Self::Map {
        [self.table(&table[0]), self.table(&table[1])]
    }

    #[inline(always)]
    fn add_maps(self, a: Self::Map, b: Self::Map) -> Self::Map {
        [self.xor(a[0], b[0]), self.xor(a[1], b[1])]
    }

    #[inline(always)]
    fn apply(self, map: Self::Map, a: S::Reg) -> S::Reg {
        let [low, high] = self.nibbles(a);
        self.xor(self.lookup(map[0], low), self.lookup(map[1], high))
    }

    fn carrier_product(a: u8, b: u8) -> u8 {
        let mul = |a, b| multiply_modulo(a, b, GF16);
        let a0 = a & 0xf;
        let a1 = a >> 4;
        let b0 = b & 0xf;
        let b1 = b >> 4;
        (mul(a0, b0) ^ mul(mul(a1, b1), NU)) | (mul(a0, b1) ^ mul(a1, b0 ^ b1)) << 4
    }

    #[inline(always)]
    fn factor(self, a: S::Reg) -> Self::Factor {
        let [low, high] = self.nibbles(a);
        let log = self.table(&LOG);
        [self.lookup(log, low), self.lookup(log, high), self.lookup(log, self.xor(low, high))]
    }

    #[inline(always)]
    fn product(self, a: S::Reg, factor: Self::Factor) -> S::Reg {
        let logs = self.factor(a);
        let mut sum = self.splat32(0);
        for i in 0..3 {
            let log = self.saturating_add8(logs[i], factor[i]);
            let log = self.min8(log, self.sub8(log, self.table(&[15; GRANULE])));
            sum = self.xor(sum, self.lookup(self.table(&KARATSUBA[i]), log));
        }
        sum
    }
}
