//! Between a run of bytes and some marked places in a grid, a line of 64 bytes at a time.

use std::ops::Range;

use crate::kernel::isa::shuffle::{MASKED, Shuffle};
use crate::support::error::Result;
use crate::support::memory::push;

/// Some bytes of a grid.
#[derive(Default)]
pub(crate) struct Marks {
    /// The bytes in the first lines, which are all marked.
    solid: usize,
    /// For each later line up to the last mark, a bit for each byte.
    masks: Vec<u64>,
}

impl Marks {
    /// Marks the bytes of `runs`, which are in order.
    pub fn new(runs: impl Iterator<Item = Range<usize>>) -> Result<Self> {
        let mut marks = Self::default();
        for Range { mut start, end } in runs {
            if start == 0 {
                marks.solid = end - end % MASKED;
                start = marks.solid;
            }
            while start < end {
                let line = (start - marks.solid) / MASKED;
                while marks.masks.len() <= line {
                    push(&mut marks.masks, 0)?;
                }
                let count = (end - start).min(MASKED - start % MASKED);
                marks.masks[line] |= u64::MAX >> (MASKED - count) << (start % MASKED);
                start += count;
            }
        }
        Ok(marks)
    }

    /// The end of the last line with a mark. A grid is at least this long.
    #[inline]
    pub fn end(&self) -> usize {
        self.solid + self.masks.len() * MASKED
    }
}

/// Deals `from` out to the marked places of `grid`, and zeroes the rest of their lines.
#[inline(always)]
pub(in crate::kernel) fn scatter<S: Shuffle>(simd: S, from: &[u8], marks: &Marks, grid: &mut [u8]) {
    let (solid, mut from) = from.split_at(marks.solid);
    grid[..marks.solid].copy_from_slice(solid);
    let lines = grid[marks.solid..marks.end()].as_chunks_mut().0;
    for (line, &mask) in lines.iter_mut().zip(&marks.masks) {
        let (bytes, rest) = from.split_at(mask.count_ones() as usize);
        match bytes.first_chunk() {
            Some(whole) => *line = *whole,
            None => simd.expand(bytes, mask, line),
        }
        from = rest;
    }
}

/// The inverse of [`scatter`].
#[inline(always)]
pub(in crate::kernel) fn collect<S: Shuffle>(simd: S, grid: &[u8], marks: &Marks, to: &mut [u8]) {
    let (solid, mut to) = to.split_at_mut(marks.solid);
    solid.copy_from_slice(&grid[..marks.solid]);
    let lines = grid[marks.solid..marks.end()].as_chunks().0;
    for (line, &mask) in lines.iter().zip(&marks.masks) {
        let (bytes, rest) = to.split_at_mut(mask.count_ones() as usize);
        match bytes.first_chunk_mut() {
            Some(whole) => *whole = *line,
            None => simd.compress(line, mask, bytes),
        }
        to = rest;
    }
}

/// Whether `grid`, of whole lines, is zero wherever it is not marked.
#[inline(always)]
pub(in crate::kernel) fn is_zero_elsewhere<S: Shuffle>(
    simd: S,
    grid: &[u8],
    marks: &Marks,
) -> bool {
    let mut strays = 0;
    for (line, &mask) in grid[marks.solid..marks.end()].as_chunks().0.iter().zip(&marks.masks) {
        strays |= simd.nonzero(line) & !mask;
    }
    let mut rest = simd.splat32(0);
    for register in grid[marks.end()..].chunks_exact(S::BYTES) {
        // SAFETY: the chunk is one register long.
        rest = simd.or(rest, unsafe { simd.load(register.as_ptr()) });
    }
    strays == 0 && simd.is_zero(rest)
}
