//! Between a run of bytes and some marked places in a grid, a line of 64 bytes at a time.

use std::ops::Range;

use super::rows::stay_a_loop;
use crate::kernel::isa::shuffle::{MASKED, Shuffle};
use crate::support::error::Result;
use crate::support::memory::push;

/// Some bytes of a grid.
#[derive(Default)]
pub(crate) struct Marks {
    /// The bytes in the first lines, which are all marked.
    pub(super) solid: usize,
    /// For each later line up to the last mark, a bit for each byte.
    pub(super) masks: Vec<u64>,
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
    fn end(&self) -> usize {
        self.solid + self.masks.len() * MASKED
    }
}

/// Runs `job` at the offset of each register in `len` bytes, four to a turn of the loop.
#[inline(always)]
fn each_register<S: Shuffle>(len: usize, mut job: impl FnMut(usize)) {
    const TOGETHER: usize = 4;
    let mut at = 0;
    while at + TOGETHER * S::BYTES <= len {
        for i in 0..TOGETHER {
            job(at + i * S::BYTES);
        }
        at += TOGETHER * S::BYTES;
        stay_a_loop();
    }
    while at + S::BYTES <= len {
        job(at);
        at += S::BYTES;
        stay_a_loop();
    }
}

/// Copies whole lines.
#[inline(always)]
fn copy_lines<S: Shuffle>(simd: S, to: &mut [u8], from: &[u8]) {
    let from = from[..to.len()].as_ptr();
    each_register::<S>(
        to.len(),
        #[inline(always)]
        // SAFETY: both sides have a register there.
        |at| unsafe { simd.store(to.as_mut_ptr().add(at), simd.load(from.add(at))) },
    );
}

/// Deals `from` out to the marked places of `grid`, of whole lines, and zeroes the rest.
#[inline(always)]
pub(in crate::kernel) fn scatter<S: Shuffle>(simd: S, from: &[u8], marks: &Marks, grid: &mut [u8]) {
    let (solid, mut from) = from.split_at(marks.solid);
    copy_lines(simd, &mut grid[..marks.solid], solid);
    let lines = grid[marks.solid..marks.end()].as_chunks_mut().0;
    for (line, &mask) in lines.iter_mut().zip(&marks.masks) {
        let (bytes, rest) = from.split_at(mask.count_ones() as usize);
        match bytes.first_chunk() {
            Some(whole) => *line = *whole,
            None => simd.expand(bytes, mask, line),
        }
        from = rest;
    }
    let rest = &mut grid[marks.end()..];
    each_register::<S>(
        rest.len(),
        #[inline(always)]
        // SAFETY: `rest` has a register there.
        |at| unsafe { simd.store(rest.as_mut_ptr().add(at), simd.splat32(0)) },
    );
}

/// The inverse of [`scatter`].
#[inline(always)]
pub(in crate::kernel) fn collect<S: Shuffle>(simd: S, grid: &[u8], marks: &Marks, to: &mut [u8]) {
    let (solid, mut to) = to.split_at_mut(marks.solid);
    copy_lines(simd, solid, &grid[..marks.solid]);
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

/// Marks the first `len` bytes of a line's rows of `row` bytes, when each is padded.
fn padded_rows(row: usize, len: usize) -> u64 {
    let pitch = row.next_power_of_two();
    let mut mask = 0;
    for start in (0..MASKED).step_by(pitch).take(len / row) {
        mask |= u64::MAX >> (MASKED - row) << start;
    }
    mask
}

/// Pads each row of `row` bytes, at most a line, to the next power of two. `to` is whole lines.
pub(in crate::kernel) fn pad_rows<S: Shuffle>(simd: S, from: &[u8], row: usize, to: &mut [u8]) {
    let mask = padded_rows(row, MASKED);
    let chunks = from.chunks_exact(mask.count_ones() as usize);
    let rest = chunks.remainder();
    let last = padded_rows(row, rest.len());
    let lines = to.as_chunks_mut().0;
    simd.enter(
        #[inline(always)]
        move || {
            if last != 0 {
                simd.expand(rest, last, &mut lines[chunks.len()]);
            }
            for (line, bytes) in lines.iter_mut().zip(chunks) {
                simd.expand(bytes, mask, line);
            }
        },
    );
}

/// The inverse of [`pad_rows`].
pub(in crate::kernel) fn unpad_rows<S: Shuffle>(simd: S, from: &[u8], row: usize, to: &mut [u8]) {
    let mask = padded_rows(row, MASKED);
    let each = mask.count_ones() as usize;
    let whole = to.len() / each;
    let (to, rest) = to.split_at_mut(whole * each);
    let last = padded_rows(row, rest.len());
    let lines = from.as_chunks().0;
    simd.enter(
        #[inline(always)]
        move || {
            for (line, bytes) in lines.iter().zip(to.chunks_exact_mut(each)) {
                simd.compress(line, mask, bytes);
            }
            if last != 0 {
                simd.compress(&lines[whole], last, rest);
            }
        },
    );
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::field::Field;
    use crate::kernel::testing::back_ends;

    #[test]
    fn marked_bytes_go_out_and_come_back_and_any_stray_is_seen() {
        let runs = [0..70, 71..72, 100..128, 130..270, 383..385];
        let marks = Marks::new(runs.iter().cloned()).unwrap();
        let mut expected = [0; 512];
        let mut bytes = Vec::new();
        for at in runs.into_iter().flatten() {
            expected[at] = at as u8 | 1;
            bytes.push(expected[at]);
        }
        for ops in back_ends(&Field::new(256, None).unwrap()) {
            let words = ops.words().unwrap();
            let mut grid = [0xff; 512];
            words.scatter(&bytes, &marks, &mut grid);
            assert_eq!(grid, expected);
            let mut back = vec![0; bytes.len()];
            words.collect(&grid, &marks, &mut back);
            assert_eq!(back, bytes);
            for at in 0..grid.len() {
                let mut stray = grid;
                stray[at] ^= 1 << (at % 8);
                assert_eq!(words.is_zero_elsewhere(&stray, &marks), expected[at] != 0);
            }
        }
    }
}
