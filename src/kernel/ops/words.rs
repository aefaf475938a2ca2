//! What binary fields offer for a single word, whose vectors must be found within it.

use std::mem::MaybeUninit;

use crate::kernel::arith::Arith;
use crate::kernel::arith::binary::Binary;
use crate::kernel::arith::extension::Extension;
use crate::kernel::arith::prime::Prime;
use crate::kernel::isa::bytewise::Bytewise;
use crate::kernel::isa::shuffle::MASKED;
use crate::kernel::isa::simd::Simd;
use crate::kernel::pass::direction::Direction;
use crate::kernel::pass::head::{self, Head};
use crate::kernel::pass::masks::{self, Marks};
use crate::kernel::pass::moves::{self, Moves};
use crate::kernel::pass::short::{LONGEST, Short};
use crate::kernel::pass::tail::masked;
use crate::kernel::pass::tail::run::{Pairs, run_pairs};
use crate::kernel::pass::tail::tables::{Form, Tail, TailLayer, takes_tiles};
use crate::support::error::Result;

/// How a tail is run, and where.
#[derive(Clone, Copy)]
pub(crate) struct TailRun {
    pub direction: Direction,
    /// Whether to run [`Tail::head_layers`] too.
    pub with_tiles: bool,
    /// The buffer's first byte within the word.
    pub at: usize,
}

pub(crate) trait Words: Send + Sync {
    fn run_head(&self, head: &Head, direction: Direction, data: &mut [u8]);
    /// The tables for the layers within the vectors of a word of `len` elements.
    fn tail(&self, head: &[Vec<u32>], layers: &[TailLayer], len: usize) -> Result<Tail>;
    /// Runs those layers on the whole pairs of vectors in `to`. They are read from `from`, or
    /// else from where they are.
    fn run_tail(&self, tail: &Tail, run: TailRun, from: Option<&[u8]>, to: &mut [u8]);
    /// The tables to go straight from a message at `cells` to its word, if the word is short
    /// enough.
    fn short(&self, head: &[Vec<u32>], cells: &Marks) -> Result<Option<Short>>;
    fn run_short(&self, short: &Short, tail: &Tail, message: &[u8], word: &mut [u8]);
    fn run_moves(&self, moves: &Moves, data: &mut [u8]);
    /// Packs the whole vectors of `table`.
    fn pack(&self, table: &mut [u8]);

    /// Deals `from` out to the marked bytes of `grid`, of whole cache lines, and zeroes the rest.
    fn scatter(&self, from: &[u8], marks: &Marks, grid: &mut [u8]);
    /// The inverse of `scatter`.
    fn collect(&self, grid: &[u8], marks: &Marks, to: &mut [u8]);
    /// Whether `grid`, of whole cache lines, is zero wherever it is not marked.
    fn is_zero_elsewhere(&self, grid: &[u8], marks: &Marks) -> bool;
    /// Pads each row of `row` bytes to the next power of two. `to` is whole cache lines.
    fn pad_rows(&self, from: &[u8], row: usize, to: &mut [u8]);
    /// The inverse of `pad_rows`.
    fn unpad_rows(&self, from: &[u8], row: usize, to: &mut [u8]);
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

const fn has_short_words<S: Bytewise, const P: usize>() -> bool {
    takes_tiles::<S, P>() && S::BYTES == MASKED
}

impl<S: Bytewise, const P: usize, const N: usize> Words for Binary<S, P, N> {
    fn run_head(&self, head: &Head, direction: Direction, data: &mut [u8]) {
        if direction.is_inverse() {
            head::run::<Self, true>(self, head, data);
        } else {
            head::run::<Self, false>(self, head, data);
        }
    }

    fn tail(&self, head: &[Vec<u32>], layers: &[TailLayer], len: usize) -> Result<Tail> {
        let head = if takes_tiles::<S, P>() { head } else { &[] };
        let constants = |multipliers: &[u32]| masked::constants(self, multipliers);
        Tail::new(Form::of::<S, P, N>(), self.images_at_points(), &constants, head, layers, len)
    }

    fn run_tail(&self, tail: &Tail, run: TailRun, from: Option<&[u8]>, to: &mut [u8]) {
        let TailRun { direction, with_tiles, at } = run;
        let pair = 2 * Self::BYTES;
        let len = to.len();
        let to = to.as_mut_ptr();
        let from = from.map_or(to.cast_const(), |from| from[..len].as_ptr());
        let pairs = &Pairs { from, to, first: at / pair, count: len / pair, with_tiles };
        // SAFETY: both sides have `len` bytes, and are one slice or two that cannot overlap.
        unsafe {
            if direction.is_inverse() {
                run_pairs::<S, P, N, true>(self, tail, pairs);
            } else {
                run_pairs::<S, P, N, false>(self, tail, pairs);
            }
        }
    }

    fn short(&self, head: &[Vec<u32>], cells: &Marks) -> Result<Option<Short>> {
        if const { has_short_words::<S, P>() } { Short::new(head, cells) } else { Ok(None) }
    }

    fn run_short(&self, short: &Short, tail: &Tail, message: &[u8], word: &mut [u8]) {
        assert!(word.len() == short.len());
        if const { has_short_words::<S, P>() } {
            let mut work = MaybeUninit::<[S::Reg; LONGEST / MASKED]>::uninit();
            let from = work.as_mut_ptr().cast::<u8>();
            let count = word.len() / (2 * MASKED);
            let pairs = Pairs { from, to: word.as_mut_ptr(), first: 0, count, with_tiles: true };
            // SAFETY: `work` holds the longest such word, and the first call writes all of this.
            unsafe {
                short.run(self, message, from);
                run_pairs::<S, P, N, false>(self, tail, &pairs);
            }
        }
    }

    fn run_moves(&self, moves: &Moves, data: &mut [u8]) {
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

    fn pad_rows(&self, from: &[u8], row: usize, to: &mut [u8]) {
        masks::pad_rows(self.simd(), from, row, to);
    }

    fn unpad_rows(&self, from: &[u8], row: usize, to: &mut [u8]) {
        masks::unpad_rows(self.simd(), from, row, to);
    }
}
