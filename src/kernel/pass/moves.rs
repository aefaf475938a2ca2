//! A list of small operations on runs of plain vectors in one buffer, with no call between them.

use super::rows::{MAX_VECTOR, each_vector};
use crate::kernel::arith::Arith;
use crate::kernel::buffer::Buffer;

/// Changes the `len` bytes at `to`, with those at `from`. All three are whole vectors.
pub(crate) struct Move {
    pub action: Action,
    pub to: usize,
    pub from: usize,
    pub len: usize,
}

pub(crate) enum Action {
    Clear,
    Copy,
    Add,
    /// With a multiplier.
    AddScaled(u32),
    /// On one vector: the source takes on the elements of the target that `known` marks, by adding
    /// multiples of `basis`. That has a packed vector for each mark, which is 1 there and 0 at the
    /// other marks. Both sides get the result.
    Fit {
        known: u64,
        basis: Buffer,
    },
}

#[inline(always)]
pub(in crate::kernel) fn run<A: Arith>(arith: &A, moves: &[Move], data: &mut [u8]) {
    for &Move { ref action, to, from, len } in moves {
        assert!(len.is_multiple_of(A::BYTES) && len <= data.len());
        assert!(to.max(from) <= data.len() - len);
        let start = data.as_mut_ptr();
        // SAFETY: both runs are whole vectors within `data`.
        unsafe {
            let to = start.add(to);
            let from = start.add(from);
            macro_rules! update {
                (|$a:pat_param, $b:pat_param| $result:expr) => {
                    each_vector!(A, 0..len, |at| {
                        let $a = arith.load(to.add(at));
                        let $b = arith.load(from.add(at));
                        arith.store(to.add(at), $result);
                    })
                };
            }
            match action {
                Action::Clear => update!(|_, _| arith.zero()),
                Action::Copy => update!(|_, b| b),
                Action::Add => update!(|a, b| arith.add(a, b)),
                Action::AddScaled(multiplier) => {
                    let by = arith.constant(*multiplier);
                    update!(|a, b| arith.add(a, arith.unpack(arith.scale(arith.pack(b), &by))));
                }
                Action::Fit { known, basis } => {
                    assert!(len == A::BYTES);
                    let fitted = fit(arith, arith.load(from), arith.load(to), *known, basis);
                    arith.store(to, fitted);
                    arith.store(from, fitted);
                }
            }
        }
    }
}

#[inline(always)]
fn fit<A: Arith>(
    arith: &A,
    guess: A::Vector,
    target: A::Vector,
    mut known: u64,
    basis: &[u8],
) -> A::Vector {
    #[repr(align(64))]
    struct Elements([u8; MAX_VECTOR]);
    let mut misses = Elements([0; MAX_VECTOR]);
    // SAFETY: no vector is longer.
    unsafe { arith.store(misses.0.as_mut_ptr(), arith.add(guess, target)) };
    let mut term = {
        #[inline(always)]
        |vector: &[u8]| {
            let place = known.trailing_zeros() as usize % (A::BYTES / A::ELEMENT);
            known &= known.wrapping_sub(1);
            let mut miss = [0; size_of::<u32>()];
            miss[..A::ELEMENT].copy_from_slice(&misses.0[place * A::ELEMENT..][..A::ELEMENT]);
            arith.scale(arith.vector(vector, 0), &arith.constant(u32::from_le_bytes(miss)))
        }
    };
    // Two terms at a time halve the chain of sums.
    let mut sum = arith.zero();
    let mut pairs = basis.chunks_exact(2 * A::BYTES);
    for pair in &mut pairs {
        sum = arith.add(sum, arith.add(term(pair), term(&pair[A::BYTES..])));
    }
    if !pairs.remainder().is_empty() {
        sum = arith.add(sum, term(pairs.remainder()));
    }
    arith.add(guess, arith.unpack(sum))
}

/// Packs each vector of `table`, as [`Action::Fit`] wants its basis.
#[inline(always)]
pub(in crate::kernel) fn pack<A: Arith>(arith: &A, table: &mut [u8]) {
    for vector in table.chunks_exact_mut(A::BYTES) {
        let packed = arith.pack(arith.vector(vector, 0));
        // SAFETY: the chunk has `BYTES` bytes.
        unsafe { arith.store(vector.as_mut_ptr(), packed) };
    }
}
