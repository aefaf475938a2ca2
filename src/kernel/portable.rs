//! The vector operations on plain arrays, for any CPU.

use std::array::from_fn;

use super::simd::{LANE, Lookup, Simd};

#[derive(Clone, Copy)]
pub(super) struct Portable;

type Bytes = [u8; LANE];

/// Defines methods that act on each pair of words.
macro_rules! wordwise {
    ($word:ty: $($name:ident = $operation:expr;)+) => {$(
        #[inline]
        fn $name(self, mut a: Bytes, b: Bytes) -> Bytes {
            let operation: fn($word, $word) -> $word = $operation;
            for (a, b) in a.as_chunks_mut().0.iter_mut().zip(b.as_chunks().0) {
                *a = operation(<$word>::from_ne_bytes(*a), <$word>::from_ne_bytes(*b)).to_ne_bytes();
            }
            a
        }
    )+};
}

impl Portable {
    wordwise! { u32:
        left = |a, bits| a << bits;
        right = |a, bits| a >> bits;
    }
}

impl Simd for Portable {
    type Reg = Bytes;
    /// Few, since a wider tile gains nothing here and costs much code.
    const REGISTERS: usize = 4;

    #[inline(always)]
    fn enter<T>(self, job: impl FnOnce() -> T) -> T {
        job()
    }

    #[inline]
    fn splat32(self, value: u32) -> Bytes {
        from_fn(|i| value.to_ne_bytes()[i % 4])
    }

    #[inline]
    fn is_zero(self, a: Bytes) -> bool {
        a == [0; LANE]
    }

    #[inline]
    fn zip<const E: usize>(self, a: Bytes, b: Bytes) -> [Bytes; 2] {
        from_fn(|half| from_fn(|i| [a, b][i / E % 2][half * LANE / 2 + i / (2 * E) * E + i % E]))
    }

    #[inline]
    fn unzip(self, a: Bytes, b: Bytes) -> [Bytes; 2] {
        from_fn(|odd| from_fn(|i| [a, b][2 * i / LANE][2 * i % LANE + odd]))
    }

    #[inline]
    fn spread16(self, a: Bytes) -> [Bytes; 2] {
        let halves = [self.and(a, self.splat32(0xffff)), self.shift_right32(a, 16)];
        halves.map(|half| self.or(half, self.shift_left32(half, 16)))
    }

    #[inline]
    fn shift_left32(self, a: Bytes, bits: u32) -> Bytes {
        self.left(a, self.splat32(bits))
    }

    #[inline]
    fn shift_right32(self, a: Bytes, bits: u32) -> Bytes {
        self.right(a, self.splat32(bits))
    }

    wordwise! { u64:
        xor = |a, b| a ^ b;
        and = |a, b| a & b;
        or = |a, b| a | b;
    }

    wordwise! { u32:
        add32 = u32::wrapping_add;
        sub32 = u32::wrapping_sub;
        min32 = u32::min;
        mul_low32 = u32::wrapping_mul;
        mul_high32 = |a, b| ((u64::from(a) * u64::from(b)) >> 32) as u32;
    }

    wordwise! { u16:
        add16 = u16::wrapping_add;
        sub16 = u16::wrapping_sub;
        min16 = u16::min;
        mul_low16 = u16::wrapping_mul;
        mul_high16 = |a, b| ((u32::from(a) * u32::from(b)) >> 16) as u16;
    }
}

impl Lookup for Portable {
    #[inline]
    fn table(self, table: &Bytes) -> Bytes {
        *table
    }

    #[inline(never)]
    fn lookup(self, table: Bytes, index: Bytes) -> Bytes {
        index.map(|i| table[usize::from(i) % LANE] & (i >> 7).wrapping_sub(1))
    }

    #[inline]
    fn nibbles(self, a: Bytes) -> [Bytes; 2] {
        [a, self.shift_right32(a, 4)].map(|a| self.and(a, [0xf; LANE]))
    }

    wordwise! { u8:
        saturating_add8 = u8::saturating_add;
        sub8 = u8::wrapping_sub;
        min8 = u8::min;
    }
}
