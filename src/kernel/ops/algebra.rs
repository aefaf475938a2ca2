//! Linear algebra on plain rows of whole vectors. Its constants are symbols.

use super::rows::Rows;
use crate::kernel::arith::Arith;
use crate::kernel::pass::algebra::{self, Combination, Matrix};

pub(crate) trait Algebra: Rows {
    /// The inverse of `element`.
    fn symbol(&self, element: u32) -> u32;
    /// Σ a_i b_i. `b` is at least as long as `a`.
    fn dot(&self, a: &[u8], b: &[u8]) -> u32;
    /// Adds `symbol` times `from`, which is at least as long as `to`.
    fn add_multiple(&self, to: &mut [u8], from: &[u8], symbol: u32);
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
        if const { A::RECODED } { entered!(self, algebra::symbol(self, element)) } else { element }
    }

    fn dot(&self, a: &[u8], b: &[u8]) -> u32 {
        entered!(self, algebra::dot(self, a, b))
    }

    fn add_multiple(&self, to: &mut [u8], from: &[u8], symbol: u32) {
        entered!(self, algebra::add_multiple(self, to, from, symbol));
    }

    fn combine(&self, to: &mut [u8], job: &Combination) {
        entered!(self, algebra::combine(self, to, job));
    }

    fn add_product(
        &self,
        to: Matrix<&mut [u8]>,
        left: Matrix<&[u8]>,
        right: Matrix<&[u8]>,
        len: usize,
    ) {
        entered!(self, algebra::add_product(self, to, left, right, len));
    }
}
