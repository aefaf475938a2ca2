//! The vector operations on ordinary integers, for any CPU.

use super::bytewise::{AES_MODULUS, Bytewise, multiply_modulo};
use super::shuffle::Shuffle;
use super::simd::Simd;

/// Eight bytes at a time, for binary fields.
#[derive(Clone, Copy)]
pub(in crate::kernel) struct Portable64;

/// One element at a time, for odd fields.
#[derive(Clone, Copy)]
pub(in crate::kernel) struct Portable32;

/// Defines methods that act on each pair of integers in a register.
macro_rules! partwise {
    ($reg:ty, $part:ty: $($name:ident = $operation:expr;)+) => {$(
        #[inline]
        fn $name(self, a: $reg, b: $reg) -> $reg {
            let operation: fn($part, $part) -> $part = $operation;
            let part = |at: u32| operation((a >> at) as $part, (b >> at) as $part);
            let placed = |at: u32| <$reg>::from(part(at)) << at;
            (0..<$reg>::BITS / <$part>::BITS).fold(0, |sum, i| sum | placed(i * <$part>::BITS))
        }
    )+};
}

const EVEN_BYTES: u64 = 0x00ff_00ff_00ff_00ff;
const EVEN_PAIRS: u64 = 0x0000_ffff_0000_ffff;

/// Moves the four low bytes to the even places, and zeroes the odd ones.
#[inline]
fn spread(a: u64) -> u64 {
    let a = u64::from(a as u32);
    let a = (a | a << 16) & EVEN_PAIRS;
    (a | a << 8) & EVEN_BYTES
}

/// The even bytes, as the four low ones.
#[inline]
fn squeeze(a: u64) -> u64 {
    let a = a & EVEN_BYTES;
    let a = (a | a >> 8) & EVEN_PAIRS;
    u64::from((a | a >> 16) as u32)
}

macro_rules! portable {
    ($simd:ty, $reg:ty) => {
        impl $simd {
            partwise! { $reg, u32:
                left = |a, bits| a << bits;
                right = |a, bits| a >> bits;
            }
        }

        impl Simd for $simd {
            type Reg = $reg;
            type Odd = Portable32;
            /// Few, since a wider tile gains nothing here and costs much code.
            const REGISTERS: usize = 4;

            fn odd(self) -> Portable32 {
                Portable32
            }

            #[inline(always)]
            fn enter<T>(self, job: impl FnOnce() -> T) -> T {
                job()
            }

            #[inline]
            fn splat32(self, value: u32) -> $reg {
                <$reg>::MAX / <$reg>::from(u32::MAX) * <$reg>::from(value)
            }

            #[inline]
            fn is_zero(self, a: $reg) -> bool {
                a == 0
            }

            #[inline]
            fn zip<const E: usize>(self, a: $reg, b: $reg) -> [$reg; 2] {
                if const { E == 1 } {
                    let zipped = |a: $reg, b: $reg| spread(a.into()) | spread(b.into()) << 8;
                    let half = <$reg>::BITS / 2;
                    return [zipped(a, b) as $reg, zipped(a >> half, b >> half) as $reg];
                }
                let pair = [a.to_le_bytes(), b.to_le_bytes()];
                let byte = |i: usize| pair[i / E % 2][i / (2 * E) * E + i % E];
                [0, Self::BYTES]
                    .map(|start| <$reg>::from_le_bytes(std::array::from_fn(|i| byte(start + i))))
            }

            #[inline]
            fn unzip(self, a: $reg, b: $reg) -> [$reg; 2] {
                let half = <$reg>::BITS / 2;
                let evens = |a: $reg, b: $reg| squeeze(a.into()) | squeeze(b.into()) << half;
                [evens(a, b) as $reg, evens(a >> 8, b >> 8) as $reg]
            }

            #[inline]
            fn spread16(self, a: $reg) -> [$reg; 2] {
                [(a & self.splat32(0xffff)) * 0x10001, (a >> 16 & self.splat32(0xffff)) * 0x10001]
            }

            #[inline]
            fn pair_bytes(self, a: $reg) -> $reg {
                (a & self.splat32(0xff) | a >> 8 & self.splat32(0xff00)) * 0x10001
            }

            #[inline]
            fn shift_left32(self, a: $reg, bits: u32) -> $reg {
                self.left(a, self.splat32(bits))
            }

            #[inline]
            fn shift_right32(self, a: $reg, bits: u32) -> $reg {
                self.right(a, self.splat32(bits))
            }

            partwise! { $reg, $reg:
                xor = |a, b| a ^ b;
                and = |a, b| a & b;
                or = |a, b| a | b;
            }

            partwise! { $reg, u32:
                add32 = u32::wrapping_add;
                sub32 = u32::wrapping_sub;
                min32 = u32::min;
                mul_low32 = u32::wrapping_mul;
                mul_high32 = |a, b| ((u64::from(a) * u64::from(b)) >> 32) as u32;
            }

            partwise! { $reg, u16:
                add16 = u16::wrapping_add;
                sub16 = u16::wrapping_sub;
                min16 = u16::min;
                mul_low16 = u16::wrapping_mul;
                mul_high16 = |a, b| ((u32::from(a) * u32::from(b)) >> 16) as u16;
                dot8 = |a, b| (a & 0xff) * (b & 0xff) + (a >> 8) * (b >> 8);
            }
        }
    };
}
portable!(Portable32, u32);
portable!(Portable64, u64);

impl Shuffle for Portable64 {
    #[inline(always)]
    unsafe fn pick(self, from: *const u8, index: u64) -> u64 {
        // SAFETY: the caller's promise.
        u64::from_le_bytes(index.to_le_bytes().map(|i| unsafe { *from.add(i.into()) }))
    }
}

/// Bit `bit` of each byte, moved to the bottom of it.
fn bits(a: u64, bit: usize) -> u64 {
    a >> bit & 0x0101_0101_0101_0101
}

/// The carrier is the AES field.
impl Bytewise for Portable64 {
    /// The images of the bits. As bytes, they would be loaded together and then taken apart.
    type Table = [u16; 8];
    type Map = [u16; 8];
    type Factor = u64;
    const PRODUCT_COST: usize = 3;

    fn tabulate(images: [u8; 8]) -> Self::Table {
        images.map(u16::from)
    }

    fn map(self, table: &Self::Table) -> Self::Map {
        *table
    }

    fn add_maps(self, a: Self::Map, b: Self::Map) -> Self::Map {
        std::array::from_fn(|bit| a[bit] ^ b[bit])
    }

    #[inline(always)]
    fn apply(self, map: Self::Map, a: u64) -> u64 {
        (0..8).fold(0, |sum, bit| sum ^ (bits(a, bit) * u64::from(map[bit])))
    }

    fn carrier_product(a: u8, b: u8) -> u8 {
        multiply_modulo(a, b, AES_MODULUS)
    }

    fn factor(self, a: u64) -> u64 {
        a
    }

    fn product(self, a: u64, factor: u64) -> u64 {
        (0..8).rev().fold(0, |sum, bit| {
            let doubled = ((sum & 0x7f7f_7f7f_7f7f_7f7f) << 1)
                ^ (bits(sum, 7) * u64::from(AES_MODULUS & 0xff));
            doubled ^ (a & (bits(factor, bit) * 0xff))
        })
    }
}
