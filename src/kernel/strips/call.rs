//! One call of a program on rows of at least a vector.

use std::ops::Range;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::Instant;

use super::cut::{Cut, streamed, strips, tried_widths, widest};
use super::worker::{Spacing, Worker, skew};
use crate::kernel::Threads;
use crate::kernel::buffer::Pool;
use crate::kernel::ops::Machine;
use crate::kernel::program::format::Program;
use crate::kernel::program::widths::Stretch;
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
            let width = widest(self.program, self.ops.vector_bytes());
            return self.run_columns(self.body.clone(), width, threads);
        };
        let (narrowest, widest) = tried_widths(self.program, self.len).into_inner();
        if widest <= narrowest {
            return self.run_columns(self.body.clone(), narrowest, threads);
        }
        let choices = (widest / narrowest).ilog2() as usize + 1;
        let turn = PAGE * threads.count();
        let mut start = self.body.start;
        while start < self.body.end {
            let Stretch { choice, turns } = widths.next(self.len, choices);
            // The last turn takes what is left over too.
            let turns_left = ((self.body.end - start + turn / 2) / turn).max(1);
            let end = if turns < turns_left { start + turns * turn } else { self.body.end };
            let clock = Instant::now();
            // A wider strip is no reason to run out of memory.
            let is_zero = self
                .run_columns(start..end, narrowest << choice, threads)
                .or_else(|_| self.run_columns(start..end, narrowest, threads))?;
            if !is_zero {
                return Ok(false);
            }
            let time = clock.elapsed().as_secs_f32() / (end - start) as f32;
            let done = Stretch { choice, turns: turns.min(turns_left) };
            widths.record(self.len, choices, done, time);
            start = end;
        }
        Ok(true)
    }

    /// Runs on some columns of the body, and beyond any end of it that they reach. It fails only
    /// before it has written anything.
    fn run_columns(&self, columns: Range<usize>, widest: usize, threads: Threads) -> Result<bool> {
        let Self { program, ops, rows, len, streams, .. } = *self;
        let vector = ops.vector_bytes();
        let has_head = columns.start == self.body.start && columns.start > 0;
        let has_tail = columns.end == self.body.end && columns.end < len;
        let ends = [has_head.then_some(0), has_tail.then(|| len - vector)];
        let cut = Cut::new(program, columns, widest, vector, threads);
        let threads = cut.threads.count();
        // An odd number of cache lines, or neighbouring rows would share a cache set.
        let spacing = Spacing::new(program, cut.width | ALIGN);
        let scratch = spacing.offset(program.scratch);
        let slack = if program.scratch > 0 { PAGE } else { 0 };
        self.pool.lend(threads * scratch + slack, |mut space| {
            let skew = skew(rows[0], space).min(slack);
            carve(&mut space, skew);
            let mut workers = with_capacity(threads)?;
            for _ in 0..threads {
                let scratch = carve(&mut space, scratch);
                workers.push(Worker::new(program, rows.iter().copied(), scratch, spacing, len)?);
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
            for at in ends.into_iter().flatten() {
                run(&mut workers[0], at..at + vector, false);
            }
            cut.threads.share(cut.jobs(), workers.iter_mut(), |job, worker| {
                for columns in strips(job, cut.width, vector) {
                    run(worker, columns, streams);
                }
            });
            Ok(zero.into_inner())
        })
    }
}
