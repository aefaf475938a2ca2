//! From an operation's slots to the addresses of its rows.
//!
//! A strip can be a few vectors wide, and an operation over in a couple of hundred cycles. That is
//! why nothing here checks a bound: whoever made the program vouches for slots and multipliers.

use super::format::Op;
use crate::kernel::arith::Arith;
use crate::kernel::isa::simd::{Simd, unrolled};
use crate::support::memory::ALIGN;

/// The columns of a program's rows that one execution covers.
#[derive(Clone, Copy)]
pub(crate) struct Strip<'a> {
    /// Where it starts in each slot.
    pub(in crate::kernel) rows: &'a [*mut u8],
    pub(in crate::kernel) len: usize,
    /// Whether final results go past the caches. It then starts on a cache line in every output.
    pub(in crate::kernel) streams: bool,
    /// Whether the caller's rows are too large for any cache to hold them all.
    pub(in crate::kernel) is_cold: bool,
    /// Whether tiles fetch the caller's rows early.
    pub(in crate::kernel) prefetches: bool,
}

/// A run of operations of one kind and size. Each function on one has the safety terms of
/// `machine::execute`.
#[derive(Clone, Copy)]
pub(super) struct Run<'a> {
    pub ops: &'a [Op],
    pub slots: &'a [u32],
    pub multipliers: *const u16,
    pub strip: Strip<'a>,
    /// Slots below this are the caller's rows, which are plain.
    pub scratch: u32,
}

impl Run<'_> {
    /// The slot of operand `i` of `op`.
    #[inline(always)]
    pub unsafe fn slot(&self, op: &Op, i: usize) -> u32 {
        // SAFETY: the caller names an operand of `op`.
        unsafe { *self.slots.get_unchecked(op.slots as usize + i) }
    }

    /// The row of operand `i` of `op`, its inputs coming first.
    #[inline(always)]
    pub unsafe fn row(&self, op: &Op, i: usize) -> *mut u8 {
        // SAFETY: the caller names an operand of `op`, and the strip has every slot.
        unsafe { *self.strip.rows.get_unchecked(self.slot(op, i) as usize) }
    }

    /// `R` operands from number `first` on.
    #[inline(always)]
    pub unsafe fn group<const R: usize>(&self, op: &Op, first: usize) -> Group<R> {
        let mut group = Group { at: [std::ptr::null_mut(); R], plain: 0 };
        for i in 0..R {
            // SAFETY: the caller names operands of `op`.
            unsafe {
                group.at[i] = self.row(op, first + i);
                group.plain |= u32::from(self.slot(op, first + i) < self.scratch) << i;
            }
        }
        group
    }

    /// The rows that a tile of `R` fetches early, as the first half of a group.
    #[inline(always)]
    pub unsafe fn ahead<const R: usize>(&self, op: &Op) -> Option<Group<R>> {
        if !self.strip.prefetches {
            return None;
        }
        let later = Op { slots: op.ahead?.get(), ..*op };
        let mut group = Group { at: [std::ptr::null_mut(); R], plain: 0 };
        for i in 0..R / 2 {
            // SAFETY: so many slots start there.
            group.at[i] = unsafe { self.row(&later, i) };
        }
        Some(group)
    }

    /// Asks for the strip of each row that a tile of `R` soon after `op` reads, if there is one.
    #[inline(always)]
    pub fn prefetch_following<S: Simd, const R: usize>(&self, simd: S, op: &Op) {
        /// How many tiles on that is.
        const LEAD: usize = 2;
        let first = op.slots as usize + LEAD * 2 * R;
        let Some(slots) = self.slots.get(first..first + R) else { return };
        for &slot in slots {
            let Some(row) = self.strip.rows.get(slot as usize) else { return };
            for line in 0..self.strip.len.div_ceil(ALIGN) {
                simd.prefetch(row.wrapping_add(line * ALIGN));
            }
        }
    }

    #[inline(always)]
    pub unsafe fn multipliers<const N: usize>(&self, op: &Op) -> &[u16; N] {
        // SAFETY: the caller says that `op` has so many.
        unsafe { &*self.multipliers.add(op.multipliers as usize).cast() }
    }
}

/// The addresses of `R` rows of a strip, and a bit for each that is plain.
pub(super) struct Group<const R: usize> {
    at: [*mut u8; R],
    plain: u32,
}

impl<const R: usize> Group<R> {
    /// Asks for the cache lines at `column` of its first half, once for each line.
    #[inline(always)]
    pub fn prefetch<A: Arith>(&self, arith: &A, column: usize) {
        if A::BYTES >= ALIGN || column.is_multiple_of(ALIGN) {
            for line in 0..A::BYTES.div_ceil(ALIGN) {
                for i in 0..R / 2 {
                    arith.simd().prefetch(self.at[i].wrapping_add(column + line * ALIGN));
                }
            }
        }
    }

    /// # Safety
    /// The strip has a vector at `column`.
    #[inline(always)]
    pub unsafe fn load<A: Arith>(&self, arith: &A, column: usize) -> [A::Vector; R] {
        let mut v = [arith.zero(); R];
        for i in 0..R {
            // SAFETY: the caller's promise.
            v[i] = unsafe { arith.load(self.at[i].add(column)) };
        }
        if const { A::ELEMENT > 1 } && self.plain != 0 {
            unrolled!(0..R, |i| if self.plain >> i & 1 == 1 {
                v[i] = arith.pack(v[i]);
            });
        }
        v
    }

    /// # Safety
    /// The strip has a vector at `column`, and the rows are writable.
    #[inline(always)]
    pub unsafe fn store<A: Arith>(&self, arith: &A, column: usize, v: [A::Vector; R]) {
        // SAFETY: the caller's promise.
        unsafe { self.write::<A, false>(arith, column, v) }
    }

    /// # Safety
    /// As for `store`. With `STREAM`, the plain rows meet the terms of [`Simd::stream`].
    #[inline(always)]
    pub unsafe fn write<A: Arith, const STREAM: bool>(
        &self,
        arith: &A,
        column: usize,
        mut v: [A::Vector; R],
    ) {
        if const { A::ELEMENT > 1 } && self.plain != 0 {
            unrolled!(0..R, |i| if self.plain >> i & 1 == 1 {
                v[i] = arith.unpack(v[i]);
            });
        }
        for i in 0..R {
            // SAFETY: the caller's promise.
            unsafe {
                if STREAM && self.plain >> i & 1 == 1 {
                    arith.stream(self.at[i].add(column), v[i]);
                } else {
                    arith.store(self.at[i].add(column), v[i]);
                }
            }
        }
    }
}
