//! Layers of butterflies in place, and the transposes that keep their vectors full.

use super::elements::Elements;
use super::rows::Rows;
use super::words::MaybeWords;
use crate::kernel::arith::Arith;
use crate::kernel::arith::prime::Prime;
use crate::kernel::host::{Threads, boxed};
use crate::kernel::isa::simd::{GRANULE, Simd};
use crate::kernel::pass::dispatch;
use crate::kernel::pass::layer::Pass;
use crate::kernel::pass::rows;
use crate::kernel::pass::transpose::{Shape, Spacing, transpose};
use crate::support::error::Result;
use crate::support::memory::ALIGN;

/// The layers of a narrow tile. Its eight rows fit the eight ways of a cache set.
pub(super) const NARROW_LAYERS: usize = 3;

/// The instructions that reduce a product in an odd field.
const REDUCTION_COST: usize = 8;

/// The instructions of a product that take as long as a butterfly in GF(256), with its loads.
const HIDDEN_COST: usize = 6;

pub(crate) trait Layers: Rows + MaybeWords {
    /// The most radix-2 layers in one pass or tile.
    fn fused(&self) -> usize;
    /// The time of a butterfly with a twiddle for each element, in halves of one with a single
    /// twiddle.
    fn per_element_cost(&self) -> usize;
    /// About how many instructions add a product by a constant to a vector.
    fn product_cost(&self) -> usize;
    /// The prime field of odd order `p`, on the same instructions.
    fn prime_field(&self, p: u32) -> Result<Box<dyn Layers>>;
    /// The `vector_elements` of that field.
    fn prime_vector_elements(&self, p: u32) -> usize;
    /// The temporaries of one thread, in a pass whose odd radices multiply to `radix`.
    fn pass_temp_bytes(&self, radix: usize) -> usize;

    /// Makes whole vectors of elements into a table with a twiddle for each element.
    fn prepare(&self, table: &mut [u8]);
    /// `temp` holds, for each of the threads, at least `pass_temp_bytes`.
    fn pass(&self, pass: &Pass, data: &mut [u8], temp: &mut [u8], threads: Threads);
    fn to_panels(&self, shape: Shape, rows: &[u8], panels: &mut [u8]);
    fn to_rows(&self, shape: Shape, panels: &[u8], rows: &mut [u8]);
    /// Makes the columns of `from` the rows of `to`, `pitch` bytes apart.
    fn transpose(&self, shape: Shape, from: &[u8], to: &mut [u8], pitch: usize) {
        self.transpose_symbols(self.element_bytes(), shape, from, to, pitch);
    }
    /// The same for symbols of `width` bytes.
    fn transpose_symbols(
        &self,
        width: usize,
        shape: Shape,
        from: &[u8],
        to: &mut [u8],
        pitch: usize,
    );

    /// As `fused`, for rows a power of two apart that are not cached. Those share a cache set, and
    /// a vector shorter than a line comes back to each line.
    fn fused_on_strided_rows(&self) -> usize {
        if self.vector_bytes() < ALIGN { self.fused_narrow() } else { self.fused() }
    }

    /// In a binary field, the instructions that multiply each register of a vector.
    fn byte_product_cost(&self) -> usize {
        self.product_cost() / (2 * self.element_bytes())
    }

    /// What a multiplication on each of `bytes` weighs, when threads are counted.
    fn work(&self, bytes: u64) -> u64 {
        bytes.saturating_mul(self.product_cost().div_ceil(HIDDEN_COST) as u64)
    }

    /// As `fused`, with eight rows at most.
    fn fused_narrow(&self) -> usize {
        self.fused().min(NARROW_LAYERS)
    }
}

/// Calls [`transpose`] with the `width` of an element or a symbol, and the registers of a vector,
/// as constants.
fn transpose_for<A: Arith, const TO_PANELS: bool>(
    arith: &A,
    width: usize,
    shape: Shape,
    spacing: Spacing,
    from: &[u8],
    to: &mut [u8],
) {
    if const { A::ELEMENT == 1 } || const { !A::BINARY } && width == 1 {
        transpose::<A::Simd, 1, 1, TO_PANELS>(arith.simd(), shape, spacing, from, to);
    } else if const { A::ELEMENT == 2 } || const { !A::BINARY } && width == 2 {
        transpose::<A::Simd, 2, 2, TO_PANELS>(arith.simd(), shape, spacing, from, to);
    } else if const { A::BINARY } {
        transpose::<A::Simd, 4, 4, TO_PANELS>(arith.simd(), shape, spacing, from, to);
    } else {
        transpose::<A::Simd, 4, 1, TO_PANELS>(arith.simd(), shape, spacing, from, to);
    }
}

impl<A: Arith + MaybeWords> Layers for A {
    fn fused(&self) -> usize {
        A::FUSED
    }

    fn per_element_cost(&self) -> usize {
        A::FACTORS_COST
    }

    fn product_cost(&self) -> usize {
        // Each register of a constant takes a product and a sum.
        let registers = size_of::<A::Constant>() / A::Simd::BYTES;
        if !A::BINARY {
            2 * registers + REDUCTION_COST
        } else if A::Simd::BYTES < GRANULE {
            // With no vector unit, that is so for each image of a bit, four to a register.
            2 * registers * (A::Simd::BYTES / size_of::<u16>())
        } else {
            2 * registers
        }
    }

    fn prime_field(&self, p: u32) -> Result<Box<dyn Layers>> {
        Ok(boxed(Prime::new(self.simd().odd(), p))?)
    }

    fn prime_vector_elements(&self, p: u32) -> usize {
        Prime::new(self.simd().odd(), p).vector_elements()
    }

    fn pass_temp_bytes(&self, radix: usize) -> usize {
        dispatch::temp_bytes::<A>(radix)
    }

    fn prepare(&self, table: &mut [u8]) {
        entered!(self, rows::prepare(self, table));
    }

    fn pass(&self, pass: &Pass, data: &mut [u8], temp: &mut [u8], threads: Threads) {
        dispatch::run(self, pass, data, temp, threads);
    }

    fn to_panels(&self, shape: Shape, rows: &[u8], panels: &mut [u8]) {
        let spacing = Spacing { column: A::BYTES, next: shape.columns };
        transpose_for::<A, true>(self, A::ELEMENT, shape, spacing, rows, panels);
    }

    fn to_rows(&self, shape: Shape, panels: &[u8], rows: &mut [u8]) {
        let spacing = Spacing { column: A::BYTES, next: shape.columns };
        transpose_for::<A, false>(self, A::ELEMENT, shape, spacing, panels, rows);
    }

    fn transpose_symbols(
        &self,
        width: usize,
        shape: Shape,
        from: &[u8],
        to: &mut [u8],
        pitch: usize,
    ) {
        let Shape { rows, columns, .. } = shape;
        let len = rows * columns * width;
        if columns == 1 && shape.pitch == width || rows == 1 && pitch == width {
            to[..len].copy_from_slice(&from[..len]);
        } else if rows >= columns {
            let spacing = Spacing { column: pitch, next: 1 };
            transpose_for::<A, true>(self, width, shape, spacing, from, to);
        } else {
            // Whole vectors lie along the longer side.
            let spacing = Spacing { column: shape.pitch, next: 1 };
            let result = Shape { rows: columns, columns: rows, pitch };
            transpose_for::<A, false>(self, width, result, spacing, from, to);
        }
    }
}
