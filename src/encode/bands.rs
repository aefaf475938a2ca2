//! A batch in bands of lanes. Unless one is the whole batch, they are copied out of the caller's
//! rows and back.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use super::direct::Word;
use super::job::{Job, Sizes};
use crate::kernel::{Columns, Layers, Pool, Shape, Threads, Words};
use crate::support::copy::copy_rows;
use crate::support::error::Result;
use crate::support::memory::{ALIGN, carve, exhausted};

/// The most bytes of separate words that are made at a time, unless one word is more.
const LARGEST_BAND: usize = 32 << 20;

/// Rows shorter than this are transposed in registers only if they are a power of two long.
const SQUARE_BYTES: usize = 16;
/// Other such rows are padded this many at a time, which stay in the first cache.
const PADDED_ROWS: usize = 512;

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

    /// As `run`, with scratch from `pool`.
    #[inline]
    pub fn run_in(&self, pool: &Pool, from: &[u8], to: &mut [u8]) -> Result<bool> {
        pool.lend(self.scratch_bytes(), |space| Ok(self.run(from, to, space)))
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
    pub fn run_bands(self, worker: &Worker, threads: Threads, pool: &Pool) -> Result<bool> {
        let Self { lanes, width, from, to } = self;
        if worker.lanes() == lanes {
            return worker.run_in(pool, from, to);
        }
        let pitch = lanes * width;
        let band = worker.lanes() * width;
        let rows_in = from.len() / pitch;
        let rows_out = to.len() / pitch;
        let each = worker.scratch_bytes()
            + (rows_in * band).next_multiple_of(ALIGN)
            + (rows_out * band).next_multiple_of(ALIGN);
        let threads = threads.at_most(pitch.div_ceil(band));
        pool.lend(each.checked_mul(threads.count()).ok_or_else(exhausted)?, |space| {
            let within = AtomicBool::new(true);
            let bands = Columns::split(to, pitch, band);
            threads.share(bands, space.chunks_exact_mut(each), |mut columns, space| {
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
    pub fn run_words(
        self,
        worker: &Worker,
        ops: &dyn Layers,
        threads: Threads,
        pool: &Pool,
    ) -> Result<bool> {
        let Self { lanes, width, from, to } = self;
        let input_len = from.len() / lanes;
        let output_len = to.len() / lanes;
        // An odd number of lines, so that the words fall in different sets of the cache.
        let pitch = input_len.max(output_len).next_multiple_of(ALIGN) | ALIGN;
        let band = (1 << (LARGEST_BAND / pitch).max(1).ilog2()).min(lanes).min(ALIGN / width);
        let is_short = lanes * width < SQUARE_BYTES && !lanes.is_power_of_two() && band == lanes;
        let padder = ops.words().filter(|_| is_short);
        let threads = threads.at_most(band);
        // Each word's output goes where the input of the one before it was. With threads it goes to
        // a spare slot of the thread's, and is copied over its own input.
        let slots = 1 + if padder.is_some() { lanes.next_power_of_two() } else { band };
        let spare = if threads.count() > 1 { pitch } else { 0 };
        let scratch = worker.scratch_bytes().max(PADDED_ROWS * SQUARE_BYTES);
        let each = spare + scratch.next_multiple_of(ALIGN);
        pool.lend(slots * pitch + threads.count() * each, |space| {
            let (words, space) = space.split_at_mut(slots * pitch);
            let inputs = if threads.count() > 1 { 0 } else { pitch };
            let within = AtomicBool::new(true);
            for first in (0..lanes).step_by(band) {
                let count = band.min(lanes - first);
                let band = Band { ops, padder, count, width, row: lanes * width, pitch };
                let rows = input_len / width;
                band.to_words(&from[first * width..], rows, &mut words[inputs..], space);
                if threads.count() > 1 {
                    let words = words.chunks_exact_mut(pitch).take(count);
                    threads.share(words, space.chunks_exact_mut(each), |word, space| {
                        let (output, space) = space.split_at_mut(spare);
                        let output = &mut output[..output_len];
                        within.fetch_and(worker.run(&word[..input_len], output, space), Relaxed);
                        word[..output_len].copy_from_slice(output);
                    });
                    if !within.load(Relaxed) {
                        return Ok(false);
                    }
                } else {
                    for word in 0..count {
                        let (output, input) = words[word * pitch..].split_at_mut(pitch);
                        if !worker.run(&input[..input_len], &mut output[..output_len], space) {
                            return Ok(false);
                        }
                    }
                }
                band.to_rows(words, output_len / width, &mut to[first * width..], space);
            }
            Ok(true)
        })
    }
}

/// `count` lanes of `width` bytes in rows of `row` bytes, and as words `pitch` bytes apart.
struct Band<'a> {
    ops: &'a dyn Layers,
    /// For whole rows that must be padded to a power of two, to be transposed in registers.
    padder: Option<&'a dyn Words>,
    count: usize,
    width: usize,
    row: usize,
    pitch: usize,
}

impl Band<'_> {
    fn to_words(&self, from: &[u8], rows: usize, words: &mut [u8], space: &mut [u8]) {
        let Self { ops, count, width, row, pitch, .. } = *self;
        let Some(padder) = self.padder else {
            return ops.transpose_symbols(
                width,
                Shape { rows, columns: count, pitch: row },
                from,
                words,
                pitch,
            );
        };
        let columns = count.next_power_of_two();
        for (i, from) in from.chunks(PADDED_ROWS * row).enumerate() {
            padder.pad_rows(from, row, space);
            let shape = Shape { rows: from.len() / row, columns, pitch: columns * width };
            ops.transpose_symbols(
                width,
                shape,
                space,
                &mut words[i * PADDED_ROWS * width..],
                pitch,
            );
        }
    }

    fn to_rows(&self, words: &[u8], rows: usize, to: &mut [u8], space: &mut [u8]) {
        let Self { ops, count, width, row, pitch, .. } = *self;
        let Some(padder) = self.padder else {
            return ops.transpose_symbols(
                width,
                Shape { rows: count, columns: rows, pitch },
                words,
                to,
                row,
            );
        };
        let padded = count.next_power_of_two();
        for (i, to) in to.chunks_mut(PADDED_ROWS * row).enumerate() {
            let shape = Shape { rows: padded, columns: to.len() / row, pitch };
            ops.transpose_symbols(
                width,
                shape,
                &words[i * PADDED_ROWS * width..],
                space,
                padded * width,
            );
            padder.unpad_rows(space, row, to);
        }
    }
}
