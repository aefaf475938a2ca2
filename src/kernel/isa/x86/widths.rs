//! What is the same at 256 bits and at 512, but for the names of the intrinsics.

use crate::kernel::isa::simd::GRANULE;

pub(super) const LOW_HALVES: [u8; GRANULE] = [0, 1, 0, 1, 4, 5, 4, 5, 8, 9, 8, 9, 12, 13, 12, 13];
pub(super) const HIGH_HALVES: [u8; GRANULE] =
    [2, 3, 2, 3, 6, 7, 6, 7, 10, 11, 10, 11, 14, 15, 14, 15];
pub(super) const BYTE_PAIRS: [u8; GRANULE] = [0, 2, 0, 2, 4, 6, 4, 6, 8, 10, 8, 10, 12, 14, 12, 14];
/// The `pshufd` pattern that copies each odd 32-bit integer down.
pub(super) const ODD_DOWN: i32 = 0xf5;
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
pub(super) use mul_high16;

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
pub(super) use shuffles;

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
pub(super) use gfni;
