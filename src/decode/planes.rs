//! A small matrix for each fibre, stored so that one vector spans many fibres.
//!
//! Entry (i, j) of all the matrices together is a *plane*, with an element for each fibre.

use std::ops::Range;

use super::calculator::Calculator;
use crate::kernel::{Buffer, Matrix};
use crate::support::error::Result;
use crate::support::memory::{ALIGN, exhausted};

pub(crate) struct Planes {
    pub bytes: Buffer,
    pub rows: usize,
    pub columns: usize,
    /// The bytes of a plane, whole vectors, and from one plane to the next.
    pub len: usize,
    pub pitch: usize,
}

impl Planes {
    /// Planes of `count` elements.
    pub fn zeroed(calc: Calculator, rows: usize, columns: usize, count: usize) -> Result<Self> {
        let len = calc.padded(count);
        // An odd number of cache lines, or the planes of a column would share a cache set.
        let pitch = if len < ALIGN { len } else { len | ALIGN };
        let total = (rows * columns).checked_mul(pitch).ok_or_else(exhausted)?;
        Ok(Self { bytes: Buffer::zeroed(total)?, rows, columns, len, pitch })
    }

    /// Zeros, in planes as long as these.
    pub fn like(&self, calc: Calculator, rows: usize, columns: usize) -> Result<Self> {
        Self::zeroed(calc, rows, columns, self.len / calc.element)
    }

    pub fn count(&self) -> usize {
        self.rows * self.columns
    }

    #[inline]
    pub fn plane(&self, row: usize, column: usize) -> &[u8] {
        &self.bytes[(row * self.columns + column) * self.pitch..][..self.len]
    }

    #[inline]
    pub fn plane_mut(&mut self, row: usize, column: usize) -> &mut [u8] {
        &mut self.bytes[(row * self.columns + column) * self.pitch..][..self.len]
    }

    fn shaped<Bytes>(&self, bytes: Bytes, rows: usize, columns: usize) -> Matrix<Bytes> {
        Matrix { bytes, rows, columns, down: self.columns * self.pitch, across: self.pitch }
    }

    pub fn part(&self, rows: Range<usize>, columns: Range<usize>) -> Matrix<&[u8]> {
        let start = (rows.start * self.columns + columns.start) * self.pitch;
        self.shaped(&self.bytes[start..], rows.len(), columns.len())
    }

    pub fn all(&self) -> Matrix<&[u8]> {
        self.part(0..self.rows, 0..self.columns)
    }

    /// Some of the entries, as planes of their own.
    pub fn copy(
        &self,
        calc: Calculator,
        rows: Range<usize>,
        columns: Range<usize>,
    ) -> Result<Self> {
        let mut copy = self.like(calc, rows.len(), columns.len())?;
        let len = columns.len() * self.pitch;
        for (to, row) in copy.bytes.chunks_exact_mut(len).zip(rows) {
            to.copy_from_slice(
                &self.bytes[(row * self.columns + columns.start) * self.pitch..][..len],
            );
        }
        Ok(copy)
    }

    /// Adds `left` times `right` to the entries from (`row`, `column`) on.
    pub fn add_product_at(
        &mut self,
        calc: Calculator,
        (row, column): (usize, usize),
        left: Matrix<&[u8]>,
        right: Matrix<&[u8]>,
    ) {
        assert!(row + left.rows <= self.rows && column + right.columns <= self.columns);
        let to = Matrix {
            bytes: &mut self.bytes[(row * self.columns + column) * self.pitch..],
            rows: left.rows,
            columns: right.columns,
            down: self.columns * self.pitch,
            across: self.pitch,
        };
        calc.ops.add_product(to, left, right, self.len);
    }

    /// `left` times `right`, in planes as long as these.
    pub fn product(
        &self,
        calc: Calculator,
        left: Matrix<&[u8]>,
        right: Matrix<&[u8]>,
    ) -> Result<Self> {
        let mut product = self.like(calc, left.rows, right.columns)?;
        product.add_product_at(calc, (0, 0), left, right);
        Ok(product)
    }
}
