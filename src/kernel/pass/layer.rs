//! What a pass is given: layers with their twiddles, and its part of a buffer.
//!
//! The buffer is a run of blocks. A block is as many rows as the pass's total radix, and all the
//! columns of a block share its twiddles.

use std::ops::Range;

use super::direction::Direction;
use crate::kernel::buffer::Buffer;

/// The most radix-2 layers in a binary pass with a twiddle for each element. Nearly all such
/// layers go to `tail` instead, so larger tiles would not repay their time to compile.
pub(crate) const BINARY_TAIL_LAYERS: usize = 2;

/// The constants of one layer in one direction. An inverse has those of the inverse elements.
///
/// A block is evaluated on a coset: z + F_p, or z times the powers of a root of unity ω.
pub(crate) struct Layer {
    pub radix: usize,
    pub additive: bool,
    /// For each block, z. At an odd radix r it is all the r points if nothing is `shared`, and
    /// otherwise z to z^(r-1) if multiplicative.
    pub table: Table,
    /// The multipliers that all blocks share, at an odd radix in an odd field. If additive, they
    /// are the powers of a generator of F_p. Otherwise they are ω at radix 3, and past that
    /// (ω^i + ω^-i) / 2 and (ω^i - ω^-i) / 2 for each i from 1 to r - 1.
    pub shared: Vec<u32>,
    /// If additive, the integers that `shared` has the multipliers of.
    pub points: Vec<u32>,
}

impl Layer {
    /// Whether the first block's coset is the group itself.
    pub(super) fn starts_trivially(&self) -> bool {
        matches!(&self.table, Table::Uniform { multipliers, trivial } if multipliers[0] == *trivial)
    }
}

pub(crate) enum Table {
    /// Multipliers, each for all the elements of a vector.
    Uniform { multipliers: Vec<u32>, trivial: u32 },
    /// Prepared vectors. In characteristic 2, where twiddles are linear in the point, that of
    /// block b at radix 2 is `coarse[b >> shift] + fine[b mod 2^shift]`. With no shift, `coarse`
    /// has them all.
    PerElement { coarse: Buffer, fine: Buffer, shift: u32 },
}

pub(crate) struct Pass<'a> {
    /// From the top down.
    pub layers: &'a [Layer],
    pub direction: Direction,
    /// The number of the buffer's first block within the top layer, and how many it starts with.
    pub first: usize,
    pub blocks: usize,
    /// Bytes in a row, a whole number of vectors.
    pub row: usize,
    /// Rows of a block from this one on are zero. Only a forward pass of odd radix gains by it.
    pub inputs: usize,
    /// Whether every block is to be read from the first. Only for radix 2.
    pub copies: bool,
    pub plain: Plain,
}

impl Pass<'_> {
    /// As `inputs`: no row is known to be zero.
    pub const ALL_INPUTS: usize = usize::MAX;

    /// The rows in a block.
    pub(super) fn radix(&self) -> usize {
        self.layers.iter().map(|layer| layer.radix).product()
    }
}

/// Whether a buffer is plain before a pass, and after it.
#[derive(Clone, Copy)]
pub(crate) struct Plain {
    pub before: bool,
    pub after: bool,
}

impl Plain {
    /// Given whether it is plain above the pass's layers, and below them.
    #[inline]
    pub fn around(direction: Direction, above: bool, below: bool) -> Self {
        if direction.is_inverse() {
            Self { before: below, after: above }
        } else {
            Self { before: above, after: below }
        }
    }
}

/// The part of a buffer that one thread works on.
pub(super) struct Part {
    pub data: *mut u8,
    pub columns: Range<usize>,
}

// SAFETY: the parts of one buffer have disjoint columns.
unsafe impl Send for Part {}

/// The layers in the first pass, when `layers` are cut evenly into passes of at most `fused`.
pub(crate) fn even_pass(layers: usize, fused: usize) -> usize {
    layers.div_ceil(layers.div_ceil(fused))
}
