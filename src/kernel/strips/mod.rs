//! Runs a [`Program`] over long rows, one strip of columns at a time, so that its scratch does
//! not grow with the rows.

mod call;
mod cut;
mod worker;

use crate::kernel::Threads;
use crate::kernel::buffer::Pool;
use crate::kernel::ops::Machine;
use crate::kernel::program::format::Program;
use crate::support::error::Result;
use crate::support::memory::with_capacity;
use call::Call;
use worker::{Spacing, Worker};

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
                Call::new(self, ops, &rows, len, pool).run(threads)
            }
        }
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
                vector,
            )?;
            worker.lay_out(self, spacing);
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
