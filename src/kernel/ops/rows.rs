//! Sums and products along plain rows.

use super::elements::Elements;
use crate::kernel::arith::Arith;
use crate::kernel::pass::rows;

pub(crate) trait Rows: Elements {
    /// Multiplies each row of `row` bytes by its multiplier.
    fn scale(&self, data: &mut [u8], row: usize, multipliers: &[u32]);
    /// Adds `multiplier` times `from`.
    fn add_scaled(&self, to: &mut [u8], from: &[u8], multiplier: u32);
    /// Multiplies element by element.
    fn multiply(&self, data: &mut [u8], by: &[u8]) {
        self.multiply_shifted(data, by, 0);
    }
    /// Multiplies by `by` plus a constant element.
    fn multiply_shifted(&self, data: &mut [u8], by: &[u8], shift: u32);

    fn is_zero(&self, elements: &[u8]) -> bool {
        // In every field, zero is the element whose bytes are all zero.
        !self.any_at_least(elements, size_of::<u8>(), 1)
    }
}

impl<A: Arith> Rows for A {
    fn scale(&self, data: &mut [u8], row: usize, multipliers: &[u32]) {
        entered!(self, rows::scale(self, data, row, multipliers));
    }

    fn add_scaled(&self, to: &mut [u8], from: &[u8], multiplier: u32) {
        entered!(self, rows::add_scaled(self, to, from, multiplier));
    }

    fn multiply_shifted(&self, data: &mut [u8], by: &[u8], shift: u32) {
        entered!(self, rows::multiply_shifted(self, data, by, shift));
    }
}
