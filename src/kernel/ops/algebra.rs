//! Linear algebra on plain rows of whole vectors. Its constants are symbols.

use super::rows::Rows;
use crate::kernel::arith::Arith;
use crate::kernel::pass::algebra::dots::{self, Pair};
use crate::kernel::pass::algebra::operands;
use crate::kernel::pass::algebra::planes::{self, Matrix};
use crate::kernel::pass::algebra::sums::{self, Column, Combination, Update};

pub(crate) trait Algebra: Rows {
    /// The inverse of `element`.
    fn symbol(&self, element: u32) -> u32;
    /// Σ a_i b_i. `b` is at least as long as `a`.
    fn dot(&self, a: &[u8], b: &[u8]) -> u32 {
        let mut pair = [Pair { first: 0, second: 0, len: a.len(), symbol: 0 }];
        self.dots(a, b, &mut pair);
        pair[0].symbol
    }
    /// Sets each pair's symbol to the inner product of its rows of `first` and `second`.
    fn dots(&self, first: &[u8], second: &[u8], pairs: &mut [Pair]);
    /// Adds `symbol` times `from`, which is at least as long as `to`.
    fn add_multiple(&self, to: &mut [u8], from: &[u8], symbol: u32);
    /// Adds to each pair's first row its symbol times its second, which lies apart from the first.
    fn add_multiples(&self, rows: &mut [u8], pairs: &[Pair]);
    /// Adds to some of `rows` combinations of others.
    fn update(&self, rows: &mut [u8], job: &Update);
    /// Does the `job`, and writes the symbol that each target had in its column to `factors`.
    fn clear_column(&self, rows: &mut [u8], job: &Column, factors: &mut [u32]);
    /// As [`sums::multiply_by_linear`].
    fn multiply_by_linear(&self, row: &mut [u8], width: usize, symbol: u32);
    /// Adds combinations of some rows to rows of `to`.
    fn combine(&self, to: &mut [u8], job: &Combination);
    /// Adds `left` times `right` to `to`, on planes of `len` bytes.
    fn add_product(
        &self,
        to: Matrix<&mut [u8]>,
        left: Matrix<&[u8]>,
        right: Matrix<&[u8]>,
        len: usize,
    );
}

impl<A: Arith> Algebra for A {
    fn symbol(&self, element: u32) -> u32 {
        if const { A::RECODED } { entered!(self, operands::symbol(self, element)) } else { element }
    }

    fn dots(&self, first: &[u8], second: &[u8], pairs: &mut [Pair]) {
        entered!(self, dots::dots(self, first, second, pairs));
    }

    fn add_multiples(&self, rows: &mut [u8], pairs: &[Pair]) {
        entered!(self, sums::add_multiples(self, rows, pairs));
    }

    fn add_multiple(&self, to: &mut [u8], from: &[u8], symbol: u32) {
        entered!(self, sums::add_multiple(self, to, from, symbol));
    }

    fn update(&self, rows: &mut [u8], job: &Update) {
        entered!(self, sums::update(self, rows, job));
    }

    fn clear_column(&self, rows: &mut [u8], job: &Column, factors: &mut [u32]) {
        entered!(self, sums::clear_column(self, rows, job, factors));
    }

    fn multiply_by_linear(&self, row: &mut [u8], width: usize, symbol: u32) {
        entered!(self, sums::multiply_by_linear(self, row, width, symbol));
    }

    fn combine(&self, to: &mut [u8], job: &Combination) {
        entered!(self, sums::combine(self, to, job));
    }

    fn add_product(
        &self,
        to: Matrix<&mut [u8]>,
        left: Matrix<&[u8]>,
        right: Matrix<&[u8]>,
        len: usize,
    ) {
        entered!(self, planes::add_product(self, to, left, right, len));
    }
}
