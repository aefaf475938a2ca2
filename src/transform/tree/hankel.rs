//! The maps y_j = a_j Σ h_(j+k) b_k x_k on the columns of blocks, each by one convolution.

use super::convolution::Convolver;
use crate::kernel::{Buffer, Claim, Elements, Layers};
use crate::support::copy::copy_rows;
use crate::support::error::Result;
use crate::support::memory::{ALIGN, carve, collect};
use crate::transform::context::Context;

/// Which row of a block each x_k or y_j is. Any others are not read, or not written.
#[derive(Clone, Copy)]
pub(super) enum Order<'a> {
    /// All the rows, from the first.
    Up,
    /// So many rows, from the last.
    Down(usize),
    /// Row -i for each i, modulo their number.
    Negated,
    Listed(&'a [u32]),
}

impl Order<'_> {
    fn len(self, rows: usize) -> usize {
        match self {
            Self::Up | Self::Negated => rows,
            Self::Down(count) => count,
            Self::Listed(list) => list.len(),
        }
    }

    #[inline]
    fn row(self, i: usize, rows: usize) -> usize {
        match self {
            Self::Up => i,
            Self::Down(_) => rows - 1 - i,
            Self::Negated if i == 0 => 0,
            Self::Negated => rows - i,
            Self::Listed(list) => list[i] as usize,
        }
    }
}

/// Where a map works in a buffer.
#[derive(Clone, Copy)]
pub(super) struct Target<'a> {
    pub blocks: &'a [u32],
    /// The columns of a row, in one word.
    pub columns: usize,
    pub inputs: Order<'a>,
    pub outputs: Order<'a>,
}

/// Columns of one block that lie side by side in a batch too. All are in bytes.
struct Piece {
    in_data: usize,
    in_batch: usize,
    len: usize,
}

impl Target<'_> {
    /// The pieces of a `batch` of bytes from `start`, along the first rows of all the blocks.
    fn pieces(
        self,
        block: usize,
        row: usize,
        start: usize,
        batch: usize,
    ) -> impl Iterator<Item = Piece> {
        let mut in_batch = 0;
        std::iter::from_fn(move || {
            if in_batch >= batch {
                return None;
            }
            let number = *self.blocks.get((start + in_batch) / row)?;
            let column = (start + in_batch) % row;
            let len = (row - column).min(batch - in_batch);
            let piece = Piece { in_data: number as usize * block + column, in_batch, len };
            in_batch += len;
            Some(piece)
        })
    }
}

/// With h reversed, the sums are the middle of the product of h and b x, from last to first.
pub(super) struct Hankel {
    before: Buffer,
    spectra: Buffer,
    after: Buffer,
}

fn batch_bytes(convolver: &Convolver, ops: &dyn Elements) -> usize {
    convolver.dimensions.terms * convolver.columns * ops.element_bytes()
}

impl Hankel {
    /// b and a have an entry for each row of a block, and `kernel` gives h.
    pub fn new(
        ops: &dyn Layers,
        convolver: &Convolver,
        before: &[u32],
        kernel: impl Fn(usize) -> u32,
        after: &[u32],
    ) -> Result<Self> {
        let kernel = collect((0..2 * before.len() - 1).rev().map(kernel))?;
        Ok(Self {
            before: convolver.in_every_column(ops, before)?,
            spectra: convolver.spectra_of(ops, &kernel)?,
            after: convolver.in_every_column(ops, &collect(after.iter().rev().copied())?)?,
        })
    }

    pub fn temp_bytes(convolver: &Convolver, ops: &dyn Elements) -> usize {
        batch_bytes(convolver, ops).next_multiple_of(ALIGN)
            + convolver.spectra_bytes(convolver.dimensions.digits)
            + convolver.temp_bytes()
    }

    pub fn apply(&self, cx: &mut Context, convolver: &Convolver, target: Target, data: &mut [u8]) {
        let ops = cx.ops;
        let Target { inputs, outputs, .. } = target;
        let rows = convolver.dimensions.terms;
        let row = cx.bytes(target.columns);
        let pitch = convolver.columns * ops.element_bytes();
        let starts = (0..target.blocks.len() * row).step_by(pitch);
        let work = convolver.dimensions.multiplications() * (target.blocks.len() * row) as u64;
        let threads = cx.threads.worthwhile(work).at_most(starts.len());
        let temps = cx.temp.chunks_exact_mut(Self::temp_bytes(convolver, ops));
        // Batches share rows. Their copies take turns, and are a small part of the time.
        let data = Claim::new(data);
        threads.share(starts, temps, |start, temp| {
            // Carving moves this slice on, and must leave the thread's own as it is.
            let mut rest = &mut **temp;
            let temp = &mut rest;
            let batch = carve(temp, batch_bytes(convolver, ops));
            let spectra = carve(temp, convolver.spectra_bytes(convolver.dimensions.digits));
            let factor = &mut batch[..inputs.len(rows) * pitch];
            factor.fill(0);
            for Piece { in_data, in_batch, len } in target.pieces(rows * row, row, start, pitch) {
                let moves = (0..inputs.len(rows))
                    .map(|k| (in_batch + k * pitch, in_data + inputs.row(k, rows) * row));
                copy_rows(factor, &data.hold(), len, moves);
            }
            ops.multiply(factor, &self.before);
            convolver.transform(ops, factor, spectra, temp);
            convolver.multiply(ops, [spectra, &self.spectra], rows - 1, batch, temp);
            ops.multiply(batch, &self.after);
            for Piece { in_data, in_batch, len } in target.pieces(rows * row, row, start, pitch) {
                let moves = (0..outputs.len(rows)).map(|j| {
                    (in_data + outputs.row(j, rows) * row, in_batch + (rows - 1 - j) * pitch)
                });
                copy_rows(&mut data.hold(), batch, len, moves);
            }
        });
    }
}
