//! A pass of a few radix-2 layers, a tile at a time.

use super::layer::{BINARY_TAIL_LAYERS, Part, Pass, Plain, Table};
use super::network::{LEFT_EDGE, each_node, locate, network};
use super::rows::each_vector;
use super::source::{Multipliers, Source, Vectors};
use crate::kernel::arith::Arith;
use crate::kernel::isa::simd::Simd;

/// The most layers that any arithmetic fuses.
const MOST_LAYERS: usize = 4;

/// # Safety
/// The part's columns, whole vectors, of all its blocks are the caller's to write.
pub(super) unsafe fn tiles<A: Arith, const R: usize, const INVERSE: bool>(
    arith: &A,
    pass: &Pass,
    part: &Part,
) {
    // SAFETY: the caller's promise.
    unsafe {
        match pass.layers[0].table {
            Table::Uniform { .. } => tiles_by::<A, Multipliers, R, INVERSE>(arith, pass, part),
            Table::PerElement { .. } => {
                if const { A::BINARY && R > 1 << BINARY_TAIL_LAYERS } {
                    unreachable!("a tile larger than a binary tail has");
                } else {
                    tiles_by::<A, Vectors, R, INVERSE>(arith, pass, part);
                }
            }
        }
    }
}

/// # Safety
/// As for [`tiles`].
unsafe fn tiles_by<A: Arith, T: Source<A>, const R: usize, const INVERSE: bool>(
    arith: &A,
    pass: &Pass,
    part: &Part,
) {
    let &Pass { layers, first, blocks, row, copies, plain, .. } = pass;
    let &Part { data, .. } = part;
    let mut sources = [T::open(&layers[0], 0); MOST_LAYERS];
    // Trivial twiddles lie along the left edge of a transform.
    let mut trivial = 0;
    for depth in 0..R.ilog2() as usize {
        sources[depth] = T::open(&layers[depth], (first + blocks) << depth);
        trivial |= u32::from(first == 0 && layers[depth].starts_trivially()) << (1 << depth);
    }
    let start = part.columns.start;
    let end = part.columns.end;
    // A block that is copied must be the last to change, so then the blocks go backwards.
    let step: isize = if copies { -1 } else { 1 };
    let to_step = step * (R * row) as isize;
    let from_step = if copies { 0 } else { to_step };
    arith.simd().enter(
        #[inline(always)]
        move || {
            let mut block = if copies { blocks.saturating_sub(1) } else { 0 };
            let mut to = data.wrapping_add(block * R * row);
            let mut from = data;
            for _ in 0..blocks {
                // SAFETY: the sources have twiddles for these blocks, and the rows are in the part.
                unsafe {
                    let mut twiddles = [sources[0].fetch(arith, first + block); R];
                    each_node!(R, |node| if node > 1 {
                        let (depth, index) = locate(first + block, node);
                        twiddles[node] = sources[depth].fetch(arith, index);
                    });
                    // A loop for each literal, so that the trivial nodes are folded away.
                    macro_rules! columns {
                        ($trivial:expr) => {
                            each_vector!(A, start..end, |column| {
                                let to = to.add(column);
                                let from = from.add(column);
                                let rows = Rows { from, to, pitch: row, plain };
                                tile::<A, T, R, INVERSE>(arith, rows, &twiddles, $trivial);
                            })
                        };
                    }
                    if const { T::MAY_BE_TRIVIAL && (R > 2 || A::FUSED == 1) }
                        && block == 0
                        && trivial == LEFT_EDGE & ((1 << R) - 1)
                    {
                        columns!(LEFT_EDGE);
                    } else {
                        columns!(0);
                    }
                }
                block = block.wrapping_add_signed(step);
                to = to.wrapping_offset(to_step);
                from = from.wrapping_offset(from_step);
            }
        },
    );
}

/// Where a tile's vectors are read and written.
struct Rows {
    from: *const u8,
    to: *mut u8,
    pitch: usize,
    plain: Plain,
}

/// # Safety
/// Both sides have `R` vectors, `pitch` bytes apart.
#[inline(always)]
unsafe fn tile<A: Arith, T: Source<A>, const R: usize, const INVERSE: bool>(
    arith: &A,
    rows: Rows,
    twiddles: &[T::Twiddle; R],
    trivial: u32,
) {
    let Rows { from, to, pitch, plain } = rows;
    let mut v = [arith.zero(); R];
    for i in 0..R {
        // SAFETY: the caller's promise.
        v[i] = unsafe { arith.load(from.add(i * pitch)) };
    }
    if plain.before {
        for i in 0..R {
            v[i] = T::enter(arith, v[i]);
        }
    }
    network::<A, _, R, INVERSE>(arith, &mut v, twiddles, trivial);
    if plain.after {
        for i in 0..R {
            v[i] = T::leave(arith, v[i]);
        }
    }
    for i in 0..R {
        // SAFETY: the caller's promise.
        unsafe { arith.store(to.add(i * pitch), v[i]) };
    }
}
