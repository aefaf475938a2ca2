//! What binary fields offer for a single word, whose vectors must be found within it.

use crate::kernel::arith::Arith;
use crate::kernel::arith::binary::Binary;
use crate::kernel::arith::extension::Extension;
use crate::kernel::arith::prime::Prime;
use crate::kernel::isa::bytewise::Bytewise;
use crate::kernel::isa::simd::Simd;
use crate::kernel::pass::masks::{self, Marks};
use crate::kernel::pass::moves::{self, Move};
use crate::kernel::pass::tail::{self, Form, Pairs, Tail, TailLayer};
use crate::support::error::Result;

pub(crate) trait Words: Send + Sync {
    /// The tables for the layers within the vectors of a word of `len` elements.
    fn tail(&self, layers: &[TailLayer], len: usize) -> Result<Tail>;
    /// Runs those layers on the whole pairs of vectors in `to`, which start `at` bytes into the
    /// word. They are read from `from`, or else from where they are.
    fn run_tail(&self, tail: &Tail, inverse: bool, at: usize, from: Option<&[u8]>, to: &mut [u8]);
    fn run_moves(&self, moves: &[Move], data: &mut [u8]);
    /// Packs the whole vectors of `table`.
    fn pack(&self, table: &mut [u8]);

    /// Deals `from` out to the marked bytes of `grid`, and zeroes the others before `marks.end()`.
    fn scatter(&self, from: &[u8], marks: &Marks, grid: &mut [u8]);
    /// The inverse of `scatter`.
    fn collect(&self, grid: &[u8], marks: &Marks, to: &mut [u8]);
    /// Whether `grid`, of whole cache lines, is zero wherever it is not marked.
    fn is_zero_elsewhere(&self, grid: &[u8], marks: &Marks) -> bool;
}

pub(crate) trait MaybeWords {
    /// `None` in odd characteristic.
    fn words(&self) -> Option<&dyn Words> {
        None
    }
}

impl<S: Simd> MaybeWords for Prime<S> {}

impl<S: Simd, const N: usize> MaybeWords for Extension<S, N> {}

impl<S: Bytewise, const P: usize, const N: usize> MaybeWords for Binary<S, P, N> {
    fn words(&self) -> Option<&dyn Words> {
        Some(self)
    }
}

impl<S: Bytewise, const P: usize, const N: usize> Words for Binary<S, P, N> {
    fn tail(&self, layers: &[TailLayer], len: usize) -> Result<Tail> {
        Tail::new(Form::of::<S, N>(), self.images_at_points(), layers, len)
    }

    fn run_tail(&self, tail: &Tail, inverse: bool, at: usize, from: Option<&[u8]>, to: &mut [u8]) {
        let pair = 2 * Self::BYTES;
        let len = to.len();
        let to = to.as_mut_ptr();
        let from = from.map_or(to.cast_const(), |from| from[..len].as_ptr());
        let pairs = Pairs { from, to, first: at / pair, count: len / pair };
        // SAFETY: both sides have `len` bytes, and are one slice or two that cannot overlap.
        unsafe {
            if inverse {
                tail::run::<S, P, N, true>(self, tail, pairs);
            } else {
                tail::run::<S, P, N, false>(self, tail, pairs);
            }
        }
    }

    fn run_moves(&self, moves: &[Move], data: &mut [u8]) {
        entered!(self, moves::run(self, moves, data));
    }

    fn pack(&self, table: &mut [u8]) {
        entered!(self, moves::pack(self, table));
    }

    fn scatter(&self, from: &[u8], marks: &Marks, grid: &mut [u8]) {
        entered!(self, masks::scatter(self.simd(), from, marks, grid));
    }

    fn collect(&self, grid: &[u8], marks: &Marks, to: &mut [u8]) {
        entered!(self, masks::collect(self.simd(), grid, marks, to));
    }

    fn is_zero_elsewhere(&self, grid: &[u8], marks: &Marks) -> bool {
        entered!(self, masks::is_zero_elsewhere(self.simd(), grid, marks))
    }
}
