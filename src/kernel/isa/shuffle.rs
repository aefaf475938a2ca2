//! Moving bytes across whole registers: what one word of a binary field needs besides arithmetic.

use super::simd::{GRANULE, Simd};
use crate::support::copy::copy;

/// The bytes that one mask stands for, a bit to each.
pub(in crate::kernel) const MASKED: usize = u64::BITS as usize;

/// The defaults suit a register of one granule.
pub(in crate::kernel) trait Shuffle: Simd {
    /// The bytes that [`Self::pick`] chooses from.
    const CHOICES: usize = GRANULE;

    /// Byte i is `from[index[i]]`.
    ///
    /// # Safety
    /// `CHOICES` bytes at `from` are readable, and every index is below that.
    unsafe fn pick(self, from: *const u8, index: Self::Reg) -> Self::Reg;

    /// Interleaves the granules of two registers.
    #[inline(always)]
    fn zip_granules(self, a: Self::Reg, b: Self::Reg) -> [Self::Reg; 2] {
        [a, b]
    }

    /// The inverse of [`Self::zip_granules`].
    #[inline(always)]
    fn unzip_granules(self, a: Self::Reg, b: Self::Reg) -> [Self::Reg; 2] {
        [a, b]
    }

    /// Interleaves the bytes of two whole registers.
    #[inline(always)]
    fn zip_across(self, a: Self::Reg, b: Self::Reg) -> [Self::Reg; 2] {
        let [low, high] = self.zip::<1>(a, b);
        self.zip_granules(low, high)
    }

    /// The inverse of [`Self::zip_across`].
    #[inline(always)]
    fn unzip_across(self, a: Self::Reg, b: Self::Reg) -> [Self::Reg; 2] {
        let [low, high] = self.unzip_granules(a, b);
        self.unzip(low, high)
    }

    /// Deals `from` to as many places that `mask` marks, and zeroes the rest.
    #[inline(always)]
    fn expand(self, mut from: &[u8], mask: u64, to: &mut [u8; MASKED]) {
        *to = [0; MASKED];
        for run in Runs(mask) {
            let (bytes, rest) = from.split_at(run.len());
            copy(&mut to[run], bytes);
            from = rest;
        }
    }

    /// Packs the bytes that `mask` marks into `to`, which has as many.
    #[inline(always)]
    fn compress(self, from: &[u8; MASKED], mask: u64, mut to: &mut [u8]) {
        for run in Runs(mask) {
            let (bytes, rest) = to.split_at_mut(run.len());
            copy(bytes, &from[run]);
            to = rest;
        }
    }

    /// A mask of the bytes that are not zero.
    #[inline(always)]
    fn nonzero(self, bytes: &[u8; MASKED]) -> u64 {
        const LOW_BITS: u64 = 0x7f7f_7f7f_7f7f_7f7f;
        /// Multiplying by this gathers the top bits of eight bytes in the top byte.
        const GATHER: u64 = 0x0002_0408_1020_4081;
        let mut mask = 0;
        for (i, &eight) in bytes.as_chunks::<8>().0.iter().enumerate() {
            let eight = u64::from_le_bytes(eight);
            let tops = (((eight & LOW_BITS) + LOW_BITS) | eight) & !LOW_BITS;
            mask |= tops.wrapping_mul(GATHER) >> 56 << (8 * i);
        }
        mask
    }
}

/// The runs of set bits in a mask, from the lowest.
struct Runs(u64);

impl Iterator for Runs {
    type Item = std::ops::Range<usize>;

    #[inline(always)]
    fn next(&mut self) -> Option<Self::Item> {
        if self.0 == 0 {
            return None;
        }
        let start = self.0.trailing_zeros();
        let carried = self.0.wrapping_add(1 << start);
        self.0 &= carried;
        Some(start as usize..carried.trailing_zeros() as usize)
    }
}
