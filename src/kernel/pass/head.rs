//! The layers of an additive transform on one binary word that pair whole vectors, on blocks that
//! stay cached. One call runs them all, since a pass there takes little more than a call.

use super::direction::Direction;
use super::layer::Plain;
use super::network::{LEFT_EDGE, Uniform, locate, network, twiddles_by};
use super::rows::each_vector;
use crate::kernel::arith::Arith;
use crate::kernel::isa::simd::{Simd, unrolled};

/// The most layers in a tile. Its vectors and twiddles then fit sixteen registers.
pub(super) const TILE_LAYERS: usize = 3;

/// The last layers of a head, and where a buffer lies under them.
pub(crate) struct Head<'a> {
    /// From the top down, the multiplier of each block's twiddle. The last pairs single vectors.
    pub layers: &'a [Vec<u32>],
    /// How many of the last are left to the tail.
    pub skipped: usize,
    /// The buffer's first byte within the word. It is whole blocks of the top layer.
    pub at: usize,
    /// Whether the coefficients are plain, and not packed. The other side always is.
    pub is_plain: bool,
}

pub(in crate::kernel) fn run<A: Arith, const INVERSE: bool>(
    arith: &A,
    head: &Head,
    data: &mut [u8],
) {
    let most = const { if A::FUSED < TILE_LAYERS { A::FUSED } else { TILE_LAYERS } };
    let count = head.layers.len() - head.skipped;
    arith.simd().enter(
        #[inline(always)]
        move || {
            let passes = count.div_ceil(most);
            for pass in 0..passes {
                // The layers under this pass. The top pass is the one that may be short.
                let below = most * if INVERSE { pass } else { passes - 1 - pass };
                let depth = most.min(count - below);
                let below = below + head.skipped;
                if const { A::FUSED >= 3 } && depth == 3 {
                    tiles::<A, 8, INVERSE>(arith, head, below, data);
                } else if const { A::FUSED >= 2 } && depth == 2 {
                    tiles::<A, 4, INVERSE>(arith, head, below, data);
                } else {
                    tiles::<A, 2, INVERSE>(arith, head, below, data);
                }
            }
        },
    );
}

/// One pass by tiles of `R` vectors, above the last `below` layers.
#[inline(always)]
fn tiles<A: Arith, const R: usize, const INVERSE: bool>(
    arith: &A,
    head: &Head,
    below: usize,
    data: &mut [u8],
) {
    let depth = R.ilog2() as usize;
    let top = head.layers.len() - below - depth;
    let row = A::BYTES << below;
    let first = (head.at / (R * A::BYTES)) >> below;
    let blocks = (data.len() / (R * A::BYTES)) >> below;
    let is_plain_above = top == 0 && head.is_plain;
    let is_plain_below = below == 0;
    let plain = Plain::around(Direction::of::<INVERSE>(), is_plain_above, is_plain_below);
    let mut tables = [std::ptr::null::<u32>(); TILE_LAYERS];
    for layer in 0..depth {
        tables[layer] = head.layers[top + layer][..(first + blocks) << layer].as_ptr();
    }
    let data = data.as_mut_ptr();
    for block in 0..blocks {
        let multiplier = |node: usize| {
            let (layer, index) = locate(first + block, node);
            // SAFETY: each table was cut to hold the twiddles of these blocks.
            unsafe { *tables[layer].add(index) }
        };
        let twiddles = twiddles_by::<A, R>(arith, multiplier);
        // A loop for each literal, so that the trivial nodes are folded away.
        macro_rules! columns {
            ($trivial:expr) => {
                each_vector!(A, 0..row, |column| {
                    // SAFETY: the block's `R` rows are within `data`.
                    unsafe {
                        let at = data.add(block * R * row + column);
                        tile::<A, R, INVERSE>(arith, at, row, plain, &twiddles, $trivial)
                    }
                })
            };
        }
        if const { R == 8 && A::ELEMENT == 1 }
            && first + block == 0
            && multiplier(1) | multiplier(2) | multiplier(4) == 0
        {
            columns!(LEFT_EDGE);
        } else {
            columns!(0);
        }
    }
}

/// # Safety
/// There are `R` vectors from `at`, `row` bytes apart.
#[inline(always)]
unsafe fn tile<A: Arith, const R: usize, const INVERSE: bool>(
    arith: &A,
    at: *mut u8,
    row: usize,
    plain: Plain,
    twiddles: &[Uniform<A>; R],
    trivial: u32,
) {
    let mut v = [arith.zero(); R];
    // SAFETY: the caller's promise.
    unrolled!(0..R, |i| v[i] = unsafe { arith.load(at.add(i * row)) });
    if const { A::ELEMENT > 1 } && plain.before {
        unrolled!(0..R, |i| v[i] = arith.pack(v[i]));
    }
    network::<A, _, R, INVERSE>(arith, &mut v, twiddles, trivial);
    if const { A::ELEMENT > 1 } && plain.after {
        unrolled!(0..R, |i| v[i] = arith.unpack(v[i]));
    }
    // SAFETY: the caller's promise.
    unrolled!(0..R, |i| unsafe { arith.store(at.add(i * row), v[i]) });
}
