//! Runs a [`Program`] over long rows, one strip of columns at a time, so that its scratch does
//! not grow with the rows.

mod cut;
mod worker;

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use crate::kernel::Threads;
use crate::kernel::buffer::Pool;
use crate::kernel::ops::Machine;
use crate::kernel::program::format::Program;
use crate::support::error::Result;
use crate::support::memory::{ALIGN, PAGE, carve, with_capacity};
use cut::{Cut, streamed, strips};
use worker::{Spacing, Worker, skew};

impl Program {
    /// Runs on rows of `len` bytes, and returns whether all that it expects to be zero is.
    pub fn run<'a>(
        &self,
        ops: &dyn Machine,
        inputs: impl Iterator<Item = &'a [u8]>,
        outputs: impl Iterator<Item = &'a mut [u8]>,
        len: usize,
        threads: Threads,
        pool: &Pool,
    ) -> Result<bool> {
        let mut rows = with_capacity(self.inputs + self.outputs)?;
        rows.extend(inputs.take(self.inputs).map(|row| row[..len].as_ptr().cast_mut()));
        assert_eq!(rows.len(), self.inputs);
        rows.extend(outputs.take(self.outputs).map(|row| row[..len].as_mut_ptr()));
        assert_eq!(rows.len(), self.inputs + self.outputs);
        // SAFETY: the rows have `len` bytes, and are borrowed as `inputs` and `outputs` allow.
        unsafe {
            if len < ops.vector_bytes() {
                self.run_short(ops, &rows, len, pool)
            } else {
                self.run_long(ops, &rows, len, threads, pool)
            }
        }
    }

    /// # Safety
    /// Each of `rows` has `len` bytes, at least a vector. Those of the outputs are writable, and
    /// overlap no others.
    unsafe fn run_long(
        &self,
        ops: &dyn Machine,
        rows: &[*mut u8],
        len: usize,
        threads: Threads,
        pool: &Pool,
    ) -> Result<bool> {
        let vector = ops.vector_bytes();
        let streamed = streamed(self, &rows[self.inputs..], len, ops);
        let streams = streamed.is_some();
        let body = streamed.unwrap_or(0..len);
        // Where a vector starts that covers what lies before the body, and after it.
        let ends = [(body.start > 0).then_some(0), (body.end < len).then(|| len - vector)];
        let cut = Cut::new(self, body, vector, threads);
        let threads = cut.threads.count();
        // An odd number of cache lines, or neighbouring rows would share a cache set.
        let spacing = Spacing::new(self, cut.width | ALIGN);
        let scratch = spacing.offset(self.scratch);
        let slack = if self.scratch > 0 { PAGE } else { 0 };
        pool.lend(threads * scratch + slack, |mut space| {
            let skew = skew(rows[0], space).min(slack);
            carve(&mut space, skew);
            let mut workers = with_capacity(threads)?;
            for _ in 0..threads {
                let scratch = carve(&mut space, scratch);
                workers.push(Worker::new(self, rows.iter().copied(), scratch, spacing, len)?);
            }
            let zero = AtomicBool::new(true);
            let run = |worker: &mut Worker, columns, streams| {
                // What a program writes after a failed expectation is of no use.
                if !zero.load(Relaxed) {
                    return;
                }
                // SAFETY: the caller's promise. Jobs do not overlap, and the ends come before them.
                // Every strip of a streamed body is aligned, as the body is whole vectors.
                zero.fetch_and(unsafe { worker.execute(ops, self, columns, streams) }, Relaxed);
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

    /// Rows shorter than a vector go through padded copies.
    ///
    /// # Safety
    /// Each of `rows` has `len` bytes, writable for the outputs.
    unsafe fn run_short(
        &self,
        ops: &dyn Machine,
        rows: &[*mut u8],
        len: usize,
        pool: &Pool,
    ) -> Result<bool> {
        let vector = ops.vector_bytes();
        let spacing = Spacing::new(self, vector);
        let scratch = spacing.offset(self.scratch);
        pool.lend(scratch + rows.len() * vector, |space| {
            let (scratch, copies) = space.split_at_mut(scratch);
            copies.fill(0);
            let mut worker = Worker::new(
                self,
                copies.chunks_exact_mut(vector).map(<[u8]>::as_mut_ptr),
                scratch,
                spacing,
                vector,
            )?;
            // SAFETY: the caller's promise, and each copy has a vector's bytes.
            unsafe {
                for (&row, &copy) in rows[..self.inputs].iter().zip(&worker.rows) {
                    copy.copy_from(row, len);
                }
                let zero = worker.execute(ops, self, 0..vector, false);
                for (&row, &copy) in rows.iter().zip(&worker.rows).skip(self.inputs) {
                    row.copy_from(copy, len);
                }
                Ok(zero)
            }
        })
    }
}
