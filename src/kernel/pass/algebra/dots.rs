//! Inner products of rows.

use super::operands::symbol;
use crate::kernel::arith::Arith;
use crate::kernel::pass::rows::MAX_VECTOR;

/// Two rows of `len` bytes, by where they start, and a symbol.
#[derive(Clone, Copy)]
pub(crate) struct Pair {
    pub first: usize,
    pub second: usize,
    pub len: usize,
    pub symbol: u32,
}

/// The sum of the elements of a plain vector, as a symbol.
#[inline(always)]
fn total<A: Arith>(arith: &A, mut sums: A::Vector) -> u32 {
    let mut bytes = [0; 2 * MAX_VECTOR];
    // SAFETY: `bytes` has room for a vector at any offset within a vector.
    unsafe { arith.store(bytes.as_mut_ptr(), sums) };
    if const { A::BINARY } {
        let mut folded = 0;
        for eight in bytes[..A::BYTES].as_chunks::<8>().0 {
            folded ^= u64::from_le_bytes(*eight);
        }
        let mut bits = u64::BITS as usize;
        while bits > 8 * A::ELEMENT {
            bits /= 2;
            folded = (folded ^ folded >> bits) & ((1 << bits) - 1);
        }
        return folded as u32;
    }
    let mut half = A::BYTES / 2;
    while half >= A::ELEMENT {
        // SAFETY: as above.
        unsafe {
            sums = arith.add(sums, arith.load(bytes.as_ptr().add(half)));
            arith.store(bytes.as_mut_ptr(), sums);
        }
        half /= 2;
    }
    symbol(arith, u32::from_le_bytes([bytes[0], bytes[1], bytes[2], bytes[3]]))
}

/// Sets each pair's symbol to the inner product of its rows of `first` and `second`.
#[inline(always)]
pub(in crate::kernel) fn dots<A: Arith>(
    arith: &A,
    first: &[u8],
    second: &[u8],
    pairs: &mut [Pair],
) {
    for pair in pairs {
        assert!(pair.len.is_multiple_of(A::BYTES));
        let sums = arith.dot(&first[pair.first..][..pair.len], &second[pair.second..][..pair.len]);
        pair.symbol = total(arith, sums);
    }
}
