//! A batch in bands of lanes, which are copied out of the caller's rows and back.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use super::direct::Word;
use super::job::{Job, Sizes};
use crate::kernel::{Columns, Layers, Pool, Shape};
use crate::support::copy::copy_rows;
use crate::support::error::Result;
use crate::support::memory::{ALIGN, carve, exhausted};
use crate::support::threads::share;

/// The most bytes of separate words that are made at a time, unless one word is more.
const LARGEST_BAND: usize = 32 << 20;

/// What takes one band from its input to its output.
#[derive(Clone, Copy)]
pub(super) enum Worker<'a> {
    Word(Word<'a>),
    Job(Job<'a>, Sizes),
}

impl<'a> Worker<'a> {
    #[inline]
    pub fn of(job: Job<'a>) -> Self {
        Self::Job(job, job.sizes())
    }

    fn lanes(&self) -> usize {
        match self {
            Self::Word(_) => 1,
            Self::Job(job, _) => job.lanes,
        }
    }

    /// The bytes of one of its buffers.
    pub fn buffer_bytes(&self) -> usize {
        match self {
            Self::Word(word) => word.direct.grid,
            Self::Job(_, sizes) => sizes.buffer,
        }
    }

    #[inline]
    pub fn scratch_bytes(&self) -> usize {
        match self {
            Self::Word(word) => word.scratch_bytes(),
            Self::Job(_, sizes) => sizes.total(),
        }
    }

    /// Field multiplications for one word, or near enough to weigh threads by.
    pub fn multiplications(&self) -> u64 {
        match self {
            Self::Word(word) => word.direct.multiplications,
            Self::Job(job, _) => job.task.multiplications(),
        }
    }

    /// Returns false, with nothing written, for a word outside the code.
    #[inline]
    pub fn run(&self, from: &[u8], to: &mut [u8], space: &mut [u8]) -> bool {
        match self {
            Self::Word(word) => word.run(from, to, space),
            Self::Job(job, sizes) => job.run(*sizes, from, to, space),
        }
    }
}

/// The caller's rows, of `lanes` symbols of `width` bytes.
pub(super) struct Batch<'a> {
    pub lanes: usize,
    pub width: usize,
    pub from: &'a [u8],
    pub to: &'a mut [u8],
}

impl Batch<'_> {
    /// Runs `worker` on each band of its many lanes. Returns false if a word is outside the code.
    pub fn run_bands(self, worker: &Worker, threads: usize, pool: &Pool) -> Result<bool> {
        let Self { lanes, width, from, to } = self;
        let pitch = lanes * width;
        let band = worker.lanes() * width;
        let rows_in = from.len() / pitch;
        let rows_out = to.len() / pitch;
        let each = worker.scratch_bytes()
            + (rows_in * band).next_multiple_of(ALIGN)
            + (rows_out * band).next_multiple_of(ALIGN);
        let threads = threads.min(pitch.div_ceil(band));
        pool.lend(each.checked_mul(threads).ok_or_else(exhausted)?, |space| {
            let within = AtomicBool::new(true);
            let bands = Columns::split(to, pitch, band);
            share(bands, space.chunks_exact_mut(each), |mut columns, space| {
                let mut space = &mut **space;
                let range = columns.range();
                let input = carve(&mut space, rows_in * band);
                let output = carve(&mut space, rows_out * band);
                if range.len() < band {
                    input.fill(0);
                }
                let offsets = (0..rows_in).map(|i| (i * band, i * pitch + range.start));
                copy_rows(input, from, range.len(), offsets);
                if worker.run(input, output, space) {
                    columns.fill(output, band);
                } else {
                    within.store(false, Relaxed);
                }
            });
            Ok(within.into_inner())
        })
    }

    /// The same for a worker of one lane. The lanes of a band are transposed to words together.
    pub fn run_words(self, worker: &Worker, ops: &dyn Layers, pool: &Pool) -> Result<bool> {
        let Self { lanes, width, from, to } = self;
        let input_len = from.len() / lanes;
        let output_len = to.len() / lanes;
        // An odd number of lines, so that the words fall in different sets of the cache.
        let pitch = input_len.max(output_len).next_multiple_of(ALIGN) | ALIGN;
        let band = (1 << (LARGEST_BAND / pitch).max(1).ilog2()).min(lanes).min(ALIGN / width);
        // Each word's output goes where the input of the one before it was.
        pool.lend((band + 1) * pitch + worker.scratch_bytes(), |space| {
            let (words, space) = space.split_at_mut((band + 1) * pitch);
            for first in (0..lanes).step_by(band) {
                let count = band.min(lanes - first);
                let rows = Shape { rows: input_len / width, columns: count, pitch: lanes * width };
                ops.transpose_symbols(
                    width,
                    rows,
                    &from[first * width..],
                    &mut words[pitch..],
                    pitch,
                );
                for word in 0..count {
                    let (output, input) = words[word * pitch..].split_at_mut(pitch);
                    if !worker.run(&input[..input_len], &mut output[..output_len], space) {
                        return Ok(false);
                    }
                }
                let results = Shape { rows: count, columns: output_len / width, pitch };
                ops.transpose_symbols(
                    width,
                    results,
                    words,
                    &mut to[first * width..],
                    lanes * width,
                );
            }
            Ok(true)
        })
    }
}
