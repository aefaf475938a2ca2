//! Products of matrices whose entries are rows.

use super::operands::{factors, lifted};
use crate::kernel::arith::Arith;

/// The entries of a column that are summed at once, in registers.
const GROUP: usize = 4;
/// The bytes of each plane that a product of matrices finishes before it goes on, so that all its
/// operands stay in the cache.
const STRETCH: usize = 512;

/// A matrix whose entries are *planes*: rows of elements that are multiplied one by one. So it is
/// as many matrices of field elements as a plane is long.
#[derive(Clone, Copy)]
pub(crate) struct Matrix<Bytes> {
    pub bytes: Bytes,
    pub rows: usize,
    pub columns: usize,
    /// The bytes from an entry to the one below it, and to the one beside it.
    pub down: usize,
    pub across: usize,
}

impl Matrix<&[u8]> {
    pub fn row(self, row: usize) -> Self {
        Self { bytes: &self.bytes[row * self.down..], rows: 1, ..self }
    }
}

impl<Bytes: AsRef<[u8]>> Matrix<Bytes> {
    pub fn transposed(self) -> Self {
        Self {
            bytes: self.bytes,
            rows: self.columns,
            columns: self.rows,
            down: self.across,
            across: self.down,
        }
    }

    /// Whether every entry has `len` bytes.
    fn holds(&self, len: usize) -> bool {
        if self.rows == 0 || self.columns == 0 {
            return true;
        }
        let last = (self.rows - 1) * self.down + (self.columns - 1) * self.across;
        last + len <= self.bytes.as_ref().len()
    }
}

/// One vector of each plane of a product of matrices.
#[derive(Clone, Copy)]
struct Operands {
    to: *mut u8,
    to_down: usize,
    left: *const u8,
    left_down: usize,
    left_across: usize,
    right: *const u8,
    right_down: usize,
    terms: usize,
}

/// Adds to `N` entries of a column their sums of products.
///
/// # Safety
/// The operands have those entries, and a vector at `at` in each.
#[inline(always)]
unsafe fn add_entries<A: Arith, const N: usize>(arith: &A, operands: Operands, at: usize) {
    let Operands { to, to_down, left, left_down, left_across, right, right_down, terms } = operands;
    let mut sums = [arith.zero(); N];
    // SAFETY: the caller's promise.
    unsafe {
        for j in 0..terms {
            let by = factors(arith, right.add(j * right_down + at));
            for i in 0..N {
                let entry = lifted(arith, left.add(i * left_down + j * left_across + at));
                sums[i] = arith.add(sums[i], arith.mul(entry, &by));
            }
        }
        for i in 0..N {
            let to = to.add(i * to_down + at);
            arith.store(to, arith.add(arith.load(to), arith.unpack(arith.lower(sums[i]))));
        }
    }
}

/// Adds `left` times `right` to `to`, on planes of `len` bytes.
#[inline(always)]
pub(in crate::kernel) fn add_product<A: Arith>(
    arith: &A,
    to: Matrix<&mut [u8]>,
    left: Matrix<&[u8]>,
    right: Matrix<&[u8]>,
    len: usize,
) {
    assert!(len.is_multiple_of(A::BYTES) && to.holds(len) && left.holds(len) && right.holds(len));
    assert!(to.rows == left.rows && left.columns == right.rows && right.columns == to.columns);
    for stretch in 0..len.div_ceil(STRETCH) {
        let start = stretch * STRETCH;
        let vectors = (len - start).min(STRETCH) / A::BYTES;
        for column in 0..to.columns {
            let mut row = 0;
            while row < to.rows {
                let operands = Operands {
                    to: to.bytes.as_mut_ptr().wrapping_add(row * to.down + column * to.across),
                    to_down: to.down,
                    left: left.bytes.as_ptr().wrapping_add(row * left.down),
                    left_down: left.down,
                    left_across: left.across,
                    right: right.bytes.as_ptr().wrapping_add(column * right.across),
                    right_down: right.down,
                    terms: left.columns,
                };
                // Factors are dear in an odd extension field, so they serve several products.
                let grouped = const { A::FUSED > 2 || A::RECODED } && row + GROUP <= to.rows;
                for vector in 0..vectors {
                    let at = start + vector * A::BYTES;
                    // SAFETY: the matrices hold their entries, and `at` is a vector of a plane.
                    unsafe {
                        if grouped {
                            add_entries::<A, GROUP>(arith, operands, at);
                        } else {
                            add_entries::<A, 1>(arith, operands, at);
                        }
                    }
                }
                row += if grouped { GROUP } else { 1 };
            }
        }
    }
}
