//! Runs a batch by the route that suits its code and its number of lanes.
//!
//! | Lanes | Route |
//! | --- | --- |
//! | few, or very long words | word by word, vectorised within each |
//! | many, on a binary additive code | a program that works straight on the caller's rows |
//! | otherwise | bands of whole vectors of lanes, each by a transform on neighbouring rows |

use super::Engine;
use crate::curve::{Basis, Layout, Staircase};
use crate::encode::bands::{Batch, Worker};
use crate::encode::job::{Direction, Job};
use crate::encode::programs::{Recorder, encode_by_stages};
use crate::kernel::{Program, Threads, lazily};
use crate::support::error::Result;
use crate::support::memory::ALIGN;
use crate::transform::{Reach, weight};

/// The most cells in the grid of a code that gets a program.
const PROGRAM_CELLS: usize = 1 << 16;
/// A program that goes by stages has many small operations, which need rows of so many vectors.
const STAGED_VECTORS: usize = 4;
/// On rows of so few vectors, a program takes about as long to find its operands as to compute.
const THIN_ROW: usize = 4;
/// The program for a word of so many bytes outgrows the second cache, and wider rows count as thin.
const LONG_WORD: usize = 64 << 10;
const THIN_ROW_IF_LONG: usize = 10;
/// An encoding's program leaves out the work on zeros. That counts where there are more points
/// than this for each symbol of the message.
const LOW_RATE: usize = 4;
/// For a long word it does not, if so many symbols fill half of the cells that they reach.
const AMPLE_SYMBOLS: usize = 256;
/// Where a register is a whole cache line, a band's copies weigh more against its products. A
/// vector then counts as so many.
const WIDE_VECTOR: usize = 4;
/// One thread copies the message into a band, so more than this gain less there than in a program.
const BAND_THREADS: usize = 2;
/// Where a register for each point takes so many bytes, a program on a vector or two of lanes
/// outgrows the second cache, and separate words win.
const UNCACHED_STRIP: usize = 1 << 20;
/// From this length, so many words are transposed through memory, which costs as much as they save.
const UNCACHED_WORD: usize = 1 << 18;
/// Nor do they win if their last layers, where each element has its own twiddle, cost more.
const CHEAP_PER_ELEMENT: usize = 9;
/// The bytes that a band's buffer aims at, and those past which words go one at a time.
const BAND: usize = 256 << 10;
const LARGEST_BAND: usize = 32 << 20;
/// The vectors of lanes in a band, if there are so many.
const FEWEST_VECTORS: usize = 2;
const MOST_VECTORS: usize = 32;
/// In an odd field a single word is about as quick as a lane, unless its domain is heavier than
/// this. There a band must leave room in the second cache to be the better.
const SMOOTH_WEIGHT: u64 = 64;
const CACHED_BAND: usize = 288 << 10;

enum Route {
    Words,
    Program,
    /// So many, of a like width.
    Bands(usize),
}

impl Engine {
    /// Whether `direction` is a single transform, with no word to complete.
    fn only_transforms(&self, direction: Direction) -> bool {
        let is_whole = direction == Direction::Encode || self.length == self.curve.len();
        self.layout == Layout::Plain && is_whole
    }

    /// Whether `direction` is a plain encoding.
    fn only_evaluates(&self, direction: Direction) -> bool {
        direction == Direction::Encode && self.layout == Layout::Plain
    }

    fn has_program(&self, direction: Direction, lanes: usize) -> bool {
        let Self { curve, field, .. } = self;
        let fits = (self.basis == Basis::Fft || self.layout == Layout::Systematic)
            && curve.cells() <= PROGRAM_CELLS
            && self.ops.element_bytes() <= 2;
        let goes_by_stages = self.only_evaluates(direction)
            && lanes >= STAGED_VECTORS * self.ops.vector_elements()
            && !curve.dense
            && curve.is_binary_additive(field);
        fits && (goes_by_stages || curve.binary_stages(field).is_some())
    }

    fn compile(&self, direction: Direction, reach: Reach) -> Result<Program> {
        let Some(network) = self.network(reach) else {
            return encode_by_stages(self.setup(true), &self.curve, &self.staircase, self.length);
        };
        let recorder = Recorder {
            field: &self.field,
            curve: &self.curve,
            staircase: &self.staircase,
            network: &network?,
            positions: &self.positions()?,
            layout: self.layout,
        };
        recorder.record(direction)
    }

    /// The bytes of a band's buffer past which words go one at a time.
    fn largest_band(&self) -> usize {
        let is_odd = self.field.characteristic() > 2;
        let is_smooth = weight(self.curve.domain.group.order() as u32) <= SMOOTH_WEIGHT;
        // Threads share bands, but not a word of middling length.
        if is_odd && is_smooth && self.threads().count() == 1 { CACHED_BAND } else { LARGEST_BAND }
    }

    /// The threads that so many words are worth.
    fn threads_for(&self, single: &Worker, words: usize) -> Threads<'_> {
        let work = self.ops.work(single.multiplications() * self.ops.element_bytes() as u64);
        self.threads().worthwhile(work.saturating_mul(words as u64))
    }

    /// Whether one band is quicker than a program, for a single transform.
    fn is_thin(&self, direction: Direction, lanes: usize, threads: usize) -> bool {
        let ops = &*self.ops;
        let points = self.curve.len();
        let Staircase { dimension, extent, .. } = self.staircase;
        let meets_no_zeros = direction == Direction::Unencode;
        let is_solid = meets_no_zeros || dimension >= AMPLE_SYMBOLS && 2 * dimension >= extent;
        let thin = if is_solid && points * ops.element_bytes() >= LONG_WORD {
            THIN_ROW_IF_LONG
        } else if meets_no_zeros || points <= LOW_RATE * dimension {
            THIN_ROW
        } else {
            return false;
        };
        let each = if ops.register_bytes() < ALIGN { 1 } else { WIDE_VECTOR };
        // Threads would cut a program's rows thinner still.
        each * lanes.div_ceil(ops.vector_elements()) <= thin * threads.min(BAND_THREADS)
    }

    fn route(&self, direction: Direction, single: &Worker, lanes: usize, threads: usize) -> Route {
        let ops = &*self.ops;
        let elements = ops.vector_elements();
        let points = self.curve.len();
        let narrowest = single.buffer_bytes().saturating_mul(elements);
        if lanes <= elements / 2 || narrowest > self.largest_band() {
            return Route::Words;
        }
        let is_direct = matches!(single, Worker::Word(_));
        let has_program = self.has_program(direction, lanes);
        if is_direct && has_program && self.only_transforms(direction) {
            let is_thin = self.is_thin(direction, lanes, threads);
            return if is_thin { Route::Bands(1) } else { Route::Program };
        }
        let suits_words = is_direct
            && points < UNCACHED_WORD
            && points * ops.register_bytes() >= UNCACHED_STRIP
            && ops.per_element_cost() <= CHEAP_PER_ELEMENT;
        if suits_words && !self.only_transforms(direction) && lanes <= FEWEST_VECTORS * elements {
            return Route::Words;
        }
        if has_program {
            return Route::Program;
        }
        let vectors = (BAND / narrowest).clamp(FEWEST_VECTORS, MOST_VECTORS);
        // A like number for each thread.
        Route::Bands(lanes.div_ceil(vectors * elements).next_multiple_of(threads))
    }

    /// As [`Self::run`], where `single` would take one of the words.
    pub(super) fn run_batch(
        &self,
        direction: Direction,
        single: &Worker,
        batch: Batch,
    ) -> Result<bool> {
        let ops = &*self.ops;
        let threads = self.threads_for(single, batch.lanes);
        match self.route(direction, single, batch.lanes, threads.count()) {
            Route::Words => {
                // A word that is worth all the threads shares them out itself.
                let is_large = self.threads_for(single, 1).count() == self.threads().count();
                let threads = if is_large { Threads::ONE } else { threads };
                batch.run_words(single, ops, threads, &self.pool)
            }
            Route::Program => self.run_program(direction, batch),
            Route::Bands(count) => {
                // So does a band that is alone.
                let band = Job {
                    lanes: batch.lanes.div_ceil(count).next_multiple_of(ops.vector_elements()),
                    threads: if count == 1 { threads } else { Threads::ONE },
                    ..self.single(self.task(direction, true)?)
                };
                batch.run_bands(&Worker::of(band), threads, &self.pool)
            }
        }
    }

    fn run_program(&self, direction: Direction, batch: Batch) -> Result<bool> {
        let Batch { lanes, width, from, to } = batch;
        let ops = &*self.ops;
        let row = lanes * width;
        // A plain encoding reads few of the caller's rows at once, as its top layers see zeros.
        let reads_few = self.only_evaluates(direction);
        let reach = if reads_few { Reach::Near } else { Reach::of(ops, self.curve.len(), row) };
        let cell = &self.programs[direction as usize][reach as usize];
        let program = lazily(cell, || self.compile(direction, reach))?;
        let inputs = from.chunks_exact(row);
        let outputs = to.chunks_exact_mut(row);
        program.run(ops, inputs, outputs, row, self.threads(), &self.pool)
    }
}
