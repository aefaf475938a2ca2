//! Runs a [`Program`] over long rows, one strip of columns at a time, so that its scratch does
//! not grow with the rows.

use std::ops::Range;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use super::Ops;
use super::machine::Strip;
use super::program::Program;
use crate::error::Result;
use crate::memory::{ALIGN, Pool, with_capacity};
use crate::threads::{share, worthwhile};

const PAGE: usize = 4096;

/// The widest strip for a program with so many rows of scratch.
///
/// A whole page of each row is best, even where the scratch then outgrows the cache: the hardware
/// prefetches to the end of a page, and a narrower strip throws that away. So only the memory that
/// pages would take narrows it.
fn widest(scratch: usize, in_place: bool) -> usize {
    const CACHED: usize = 9 << 19;
    const AFFORDABLE: usize = 32 << 20;
    if in_place && scratch <= CACHED / (4 * PAGE) {
        return 4 * PAGE;
    }
    1 << (AFFORDABLE / scratch).clamp(PAGE / 4, PAGE).ilog2()
}

/// One thread's address for each slot, the caller's rows being at `column`.
struct Worker {
    rows: Vec<*mut u8>,
    column: usize,
}

// SAFETY: threads write disjoint columns of the output rows, and only read the input rows.
unsafe impl Send for Worker {}

impl Worker {
    fn new(
        program: &Program,
        callers: impl Iterator<Item = *mut u8>,
        scratch: &mut [u8],
    ) -> Result<Self> {
        let pitch = scratch.len() / program.scratch;
        scratch[..pitch].fill(0);
        let mut rows = with_capacity(program.inputs + program.outputs + program.scratch)?;
        rows.extend(callers);
        rows.extend(scratch.chunks_exact_mut(pitch).map(<[u8]>::as_mut_ptr));
        Ok(Self { rows, column: 0 })
    }

    /// # Safety
    /// The caller's rows have `columns`, whole vectors, and those of the outputs are this thread's.
    /// The scratch rows are as long.
    unsafe fn execute(&mut self, ops: &dyn Ops, program: &Program, columns: Range<usize>) -> bool {
        let step = columns.start.wrapping_sub(std::mem::replace(&mut self.column, columns.start));
        self.rows[..program.inputs + program.outputs]
            .iter_mut()
            .for_each(|row| *row = row.wrapping_add(step));
        // SAFETY: the caller's promise, and `new` cleared the row of zeros.
        unsafe {
            ops.execute(program, &program.ops, Strip { rows: &self.rows, len: columns.len() })
        }
    }
}

impl Program {
    /// Runs on rows of `len` bytes, and returns whether all that it expects to be zero is.
    pub fn run<'a>(
        &self,
        ops: &dyn Ops,
        inputs: impl Iterator<Item = &'a [u8]>,
        outputs: impl Iterator<Item = &'a mut [u8]>,
        len: usize,
        threads: usize,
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
        ops: &dyn Ops,
        rows: &[*mut u8],
        len: usize,
        threads: usize,
        pool: &Pool,
    ) -> Result<bool> {
        let (vector, unit) = (ops.vector_bytes(), ops.vector_bytes().max(ALIGN));
        let work = (self.slots.len() + self.words.len()) as u64 * len as u64 / 2;
        let threads = worthwhile(threads, work).min(len / unit).max(1);
        let widest = widest(self.scratch, self.in_place);
        // Even strips, and a like number for each thread. The last takes any part vector too.
        let width =
            len.div_ceil(len.div_ceil(widest).next_multiple_of(threads)).next_multiple_of(unit);
        let count = if len % width < vector { len / width } else { len.div_ceil(width) };
        // Neighbouring strips can share a cache line, so a thread takes several at a time.
        let batch = (count / threads / 4).max(1);
        let jobs = (0..count)
            .step_by(batch)
            .map(|i| i * width..if i + batch < count { (i + batch) * width } else { len });
        // An odd number of cache lines, or rows a power of two apart would share a cache set.
        let scratch = self.scratch * (width | ALIGN);
        pool.lend(threads * scratch, |space| {
            let mut workers = with_capacity(threads)?;
            for scratch in space.chunks_exact_mut(scratch) {
                workers.push(Worker::new(self, rows.iter().copied(), scratch)?);
            }
            let zero = AtomicBool::new(true);
            share(jobs, workers.into_iter(), |job, worker| {
                for columns in strips(job, width, vector) {
                    // SAFETY: the caller's promise, and jobs do not overlap.
                    zero.fetch_and(unsafe { worker.execute(ops, self, columns) }, Relaxed);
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
        ops: &dyn Ops,
        rows: &[*mut u8],
        len: usize,
        pool: &Pool,
    ) -> Result<bool> {
        let vector = ops.vector_bytes();
        pool.lend((self.scratch + rows.len()) * vector, |space| {
            let (scratch, copies) = space.split_at_mut(self.scratch * vector);
            copies.fill(0);
            let mut worker = Worker::new(
                self,
                copies.chunks_exact_mut(vector).map(<[u8]>::as_mut_ptr),
                scratch,
            )?;
            // SAFETY: the caller's promise, and each copy has a vector's bytes.
            unsafe {
                rows[..self.inputs]
                    .iter()
                    .zip(&worker.rows)
                    .for_each(|(&row, &copy)| copy.copy_from(row, len));
                let zero = worker.execute(ops, self, 0..vector);
                rows.iter()
                    .zip(&worker.rows)
                    .skip(self.inputs)
                    .for_each(|(&row, &copy)| row.copy_from(copy, len));
                Ok(zero)
            }
        })
    }
}

/// Covers `columns`, at least a vector, with strips of whole vectors up to `width` bytes. A part
/// vector makes the last strip overlap the one before it, which only repeats some results.
fn strips(
    columns: Range<usize>,
    width: usize,
    vector: usize,
) -> impl Iterator<Item = Range<usize>> {
    let widest = width.min(columns.len() / vector * vector);
    columns.clone().step_by(widest).map(move |start| {
        let len = (columns.end - start).next_multiple_of(vector).min(widest);
        let start = start.min(columns.end - len);
        start..start + len
    })
}
