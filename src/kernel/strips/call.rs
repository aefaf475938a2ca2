//! One call of a program on rows of at least a vector.

use std::ops::{Range, RangeInclusive};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::Instant;

use super::cut::{Cut, streamed, strips, tried_widths, widest};
use super::worker::{Spacing, Worker, skew};
use crate::kernel::Threads;
use crate::kernel::buffer::Pool;
use crate::kernel::ops::Machine;
use crate::kernel::program::format::Program;
use crate::kernel::program::widths::{Choices, Stretch, Widths};
use crate::support::error::Result;
use crate::support::memory::{ALIGN, PAGE, carve, with_capacity};

/// Its functions return whether all that the program expects to be zero is.
pub(super) struct Call<'a> {
    program: &'a Program,
    ops: &'a dyn Machine,
    rows: &'a [*mut u8],
    len: usize,
    /// The columns that are cut into strips. A vector at each end covers any others.
    body: Range<usize>,
    streams: bool,
    pool: &'a Pool,
}

impl<'a> Call<'a> {
    /// # Safety
    /// Each of `rows` has `len` bytes, at least a vector. Those of the outputs are writable, and
    /// overlap no others.
    pub unsafe fn new(
        program: &'a Program,
        ops: &'a dyn Machine,
        rows: &'a [*mut u8],
        len: usize,
        pool: &'a Pool,
    ) -> Self {
        let streamed = streamed(program, &rows[program.inputs..], len, ops);
        let streams = streamed.is_some();
        Self { program, ops, rows, len, body: streamed.unwrap_or(0..len), streams, pool }
    }

    pub fn run(&self, threads: Threads) -> Result<bool> {
        let Some(widths) = &self.program.widths else {
            return self.run_evenly(widest(self.program, self.ops.vector_bytes()), threads);
        };
        let tried = tried_widths(self.program, self.len);
        let narrowest = *tried.start();
        if *tried.end() <= narrowest {
            return self.run_evenly(narrowest, threads);
        }
        // A wider strip is no reason to run out of memory.
        self.run_with_trials(widths, tried, threads)
            .or_else(|_| self.run_evenly(narrowest, threads))
    }

    fn run_evenly(&self, widest: usize, threads: Threads) -> Result<bool> {
        let cut = self.cut(self.body.clone(), widest, threads);
        self.with_workers(cut.threads, cut.width, &|workers| self.run_cut(workers, &cut))
    }

    /// It takes scratch for the widest strips, so a handle's memory does not depend on the clock.
    fn run_with_trials(
        &self,
        widths: &Widths,
        tried: RangeInclusive<usize>,
        threads: Threads,
    ) -> Result<bool> {
        let (narrowest, widest) = tried.into_inner();
        let choices = Choices { narrowest, count: (widest / narrowest).ilog2() as usize + 1 };
        let threads = self.cut(self.body.clone(), widest, threads).threads;
        self.with_workers(threads, widest, &|workers| {
            let mut start = self.body.start;
            while start < self.body.end {
                let Stretch { width, columns } = widths.next(self.len, choices);
                let mut end = start + columns * threads.count();
                // Half a strip for each thread is too little to leave over.
                if end + width * threads.count() / 2 >= self.body.end {
                    end = self.body.end;
                }
                let clock = Instant::now();
                if !self.run_cut(workers, &self.cut(start..end, width, threads)) {
                    return false;
                }
                let time = clock.elapsed().as_secs_f32() / (end - start) as f32;
                let done = Stretch { width, columns: (end - start).div_ceil(threads.count()) };
                widths.record(self.len, choices, done, time);
                start = end;
            }
            true
        })
    }

    fn cut<'t>(&self, columns: Range<usize>, widest: usize, threads: Threads<'t>) -> Cut<'t> {
        Cut::new(self.program, columns, widest, self.ops.vector_bytes(), threads)
    }

    /// An odd number of cache lines, or neighbouring rows would share a cache set.
    fn spacing(&self, width: usize) -> Spacing {
        Spacing::new(self.program, width | ALIGN)
    }

    /// Gives `job` a worker for each thread, with room for strips up to `width`. All that can fail
    /// is done first, so a failure leaves the outputs untouched.
    fn with_workers(
        &self,
        threads: Threads,
        width: usize,
        job: &dyn Fn(&mut [Worker]) -> bool,
    ) -> Result<bool> {
        let Self { program, rows, len, .. } = *self;
        let scratch = self.spacing(width).offset(program.scratch);
        let slack = if program.scratch > 0 { PAGE } else { 0 };
        self.pool.lend(threads.count() * scratch + slack, |mut space| {
            let skew = skew(rows[0], space).min(slack);
            carve(&mut space, skew);
            let mut workers = with_capacity(threads.count())?;
            for _ in 0..threads.count() {
                let scratch = carve(&mut space, scratch);
                workers.push(Worker::new(program, rows.iter().copied(), scratch, len)?);
            }
            Ok(job(&mut workers))
        })
    }

    /// Runs on some columns of the body, and beyond any end of it that they reach.
    fn run_cut(&self, workers: &mut [Worker], cut: &Cut) -> bool {
        let Self { program, ops, len, streams, .. } = *self;
        let vector = ops.vector_bytes();
        let workers = &mut workers[..cut.threads.count()];
        for worker in workers.iter_mut() {
            worker.lay_out(program, self.spacing(cut.width));
        }
        let zero = AtomicBool::new(true);
        let run = |worker: &mut Worker, columns, streams| {
            // What a program writes after a failed expectation is of no use.
            if !zero.load(Relaxed) {
                return;
            }
            // SAFETY: the promise to `new`. Jobs do not overlap, and the ends come before them.
            // Every strip of a streamed body is aligned, as the body is whole vectors.
            zero.fetch_and(unsafe { worker.execute(ops, program, columns, streams) }, Relaxed);
        };
        if cut.columns.start == self.body.start && self.body.start > 0 {
            run(&mut workers[0], 0..vector, false);
        }
        if cut.columns.end == self.body.end && self.body.end < len {
            run(&mut workers[0], len - vector..len, false);
        }
        cut.threads.share(cut.jobs(), workers.iter_mut(), |job, worker| {
            for columns in strips(job, cut.width, vector) {
                run(worker, columns, streams);
            }
        });
        zero.into_inner()
    }
}
