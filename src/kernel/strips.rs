//! Runs a [`Program`] over long rows, one strip of columns at a time, so that its scratch does
//! not grow with the rows.

use std::ops::Range;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use crate::kernel::Threads;
use crate::kernel::buffer::Pool;
use crate::kernel::ops::Machine;
use crate::kernel::program::cauchy::{BYTE_PITCH, BYTE_STRIP};
use crate::kernel::program::format::Program;
use crate::kernel::program::operands::Strip;
use crate::support::error::Result;
use crate::support::memory::{ALIGN, PAGE, carve, with_capacity};

/// Outputs of this many bytes would only push the scratch out of the caches.
const STREAMED: usize = 4 << 20;
/// Rows of this many bytes in all come from memory.
const COLD: usize = 16 << 20;
/// Fewer than this are likely to be cached, and asking for them early only costs.
const UNCACHED: usize = 4 << 20;

/// The bytes of scratch that a program may have. The rows of the block that it is working on then
/// stay in a core's own cache, and the others need little of the last.
const SCRATCH: usize = 9 << 18;
/// The same, where it is the caller's rows that are waited for, which want a whole page each. That
/// is so on vectors shorter than a line, and where so many rows are read for each that is written.
const WIDE_SCRATCH: usize = 32 << 20;
const MOSTLY_READS: usize = 32;
/// On a narrower strip, finding each operation's rows costs more than the caches save.
const NARROWEST: usize = 1024;
/// The bytes of outputs that a series of matrices adds to at a time.
const SUMS: usize = 256 << 10;

/// The widest strip for a program.
fn widest(program: &Program, vector: usize) -> usize {
    let mostly_reads = (1..=program.inputs / MOSTLY_READS).contains(&program.outputs);
    let scratch = if vector < ALIGN || mostly_reads { WIDE_SCRATCH } else { SCRATCH };
    let width = match &program.cauchy {
        Some(plan) if plan.has_fixed_pitch() => BYTE_STRIP,
        _ if program.scratch > 0 => (scratch / program.scratch).clamp(NARROWEST, PAGE),
        _ if program.ops.len() > 1 => (SUMS / program.outputs).max(PAGE),
        _ => COLD,
    };
    1 << width.ilog2()
}

/// How some columns are cut into strips: even ones, and a like number for each thread. The last
/// takes any part vector too.
struct Cut<'a> {
    columns: Range<usize>,
    width: usize,
    count: usize,
    threads: Threads<'a>,
}

impl<'a> Cut<'a> {
    fn new(program: &Program, columns: Range<usize>, vector: usize, threads: Threads<'a>) -> Self {
        let len = columns.len();
        let line = vector.max(ALIGN);
        let work = (program.slots.len() + program.multipliers.len()) as u64 * len as u64 / 2;
        let threads = threads.worthwhile(work).at_most(len / line);
        let least = len.div_ceil(widest(program, vector)).next_multiple_of(threads.count());
        let width = len.div_ceil(least).next_multiple_of(line);
        let count = if len % width < vector { len / width } else { len.div_ceil(width) };
        Self { columns, width, count, threads }
    }

    /// The columns before strip number `strip`.
    fn edge(&self, strip: usize) -> usize {
        if strip < self.count { self.columns.start + strip * self.width } else { self.columns.end }
    }

    /// Neighbouring strips can share a cache line, so a thread takes several at a time.
    fn jobs(&self) -> impl Iterator<Item = Range<usize>> + Send {
        const JOBS_PER_THREAD: usize = 4;
        let each = (self.count / self.threads.count() / JOBS_PER_THREAD).max(1);
        (0..self.count).step_by(each).map(move |first| self.edge(first)..self.edge(first + each))
    }
}

/// Where the rows of the scratch lie. A spare line after each block of them keeps the rows of a
/// tile, which are often a power of two apart, out of each other's cache sets.
#[derive(Clone, Copy)]
struct Spacing {
    pitch: usize,
    /// The sum of the sizes of the blocks, each a power of two.
    blocks: usize,
}

impl Spacing {
    fn new(program: &Program, pitch: usize) -> Self {
        const BLOCKS: usize = 16 + 256;
        let Some(plan) = &program.cauchy else { return Self { pitch, blocks: BLOCKS } };
        assert!(!plan.has_fixed_pitch() || pitch <= BYTE_PITCH);
        let pitch = if plan.has_fixed_pitch() { BYTE_PITCH } else { pitch };
        Self { pitch, blocks: plan.blocks().sum() }
    }

    /// Where row `i` starts.
    fn offset(self, i: usize) -> usize {
        let mut offset = i * self.pitch;
        let mut blocks = self.blocks;
        while blocks != 0 {
            offset += (i >> blocks.trailing_zeros()) * ALIGN;
            blocks &= blocks - 1;
        }
        offset
    }
}

/// The bytes to skip in `space`, so that the first rows of scratch start elsewhere in a page than
/// the caller's `row`. Long rows often all start alike, and then fill a set of the first cache.
fn skew(row: *const u8, space: &[u8]) -> usize {
    let distance = (row.addr() + PAGE / 4).wrapping_sub(space.as_ptr().addr());
    distance % PAGE / ALIGN * ALIGN
}

/// The columns, of `len`, in which all the `outputs` can be streamed: whole vectors that start on a
/// cache line. The others take an extra vector at each end, so short rows must have none.
fn streamed(
    program: &Program,
    outputs: &[*mut u8],
    len: usize,
    ops: &dyn Machine,
) -> Option<Range<usize>> {
    let start = outputs.first()?.addr().wrapping_neg() % ALIGN;
    let end = len.checked_sub(len.checked_sub(start)? % ops.vector_bytes())?;
    let is_alike = |row: &*mut u8| (row.addr() + start).is_multiple_of(ALIGN);
    let fits = ops.streams()
        && start.is_multiple_of(ops.element_bytes())
        && (end - start == len || len >= 2 * PAGE);
    let pays = outputs.len() * len >= STREAMED && program.ops.iter().any(|op| op.is_final);
    (fits && pays && outputs.iter().all(is_alike)).then_some(start..end)
}

/// One thread's address for each slot, the caller's rows being at `column`.
struct Worker {
    rows: Vec<*mut u8>,
    column: usize,
    /// The bytes of each of the caller's rows.
    len: usize,
}

// SAFETY: threads write disjoint columns of the output rows, and only read the input rows.
unsafe impl Send for Worker {}

impl Worker {
    fn new(
        program: &Program,
        callers: impl Iterator<Item = *mut u8>,
        scratch: &mut [u8],
        spacing: Spacing,
        len: usize,
    ) -> Result<Self> {
        // Slots fall as the program runs, and the hardware prefetches best where addresses rise.
        let scratch = &mut scratch[..spacing.offset(program.scratch)];
        scratch[spacing.offset(program.scratch.saturating_sub(1))..].fill(0);
        let first = scratch.as_mut_ptr();
        let mut rows = with_capacity(program.inputs + program.outputs + program.scratch)?;
        rows.extend(callers);
        // Within a block the rows are evenly spaced.
        let block = 1 << spacing.blocks.trailing_zeros();
        for start in (0..program.scratch).step_by(block).rev() {
            let first = first.wrapping_add(spacing.offset(start));
            let count = block.min(program.scratch - start);
            rows.extend((0..count).rev().map(|i| first.wrapping_add(i * spacing.pitch)));
        }
        Ok(Self { rows, column: 0, len })
    }

    /// # Safety
    /// The caller's rows have `columns`, whole vectors, and those of the outputs are this thread's.
    /// The scratch rows are as long. If it `streams`, the columns start on a cache line in each
    /// output.
    unsafe fn execute(
        &mut self,
        ops: &dyn Machine,
        program: &Program,
        columns: Range<usize>,
        streams: bool,
    ) -> bool {
        let step = columns.start.wrapping_sub(self.column);
        self.column = columns.start;
        for row in self.rows[..program.inputs + program.outputs].iter_mut() {
            *row = row.wrapping_add(step);
        }
        let bytes = (program.inputs + program.outputs) * self.len;
        let strip = Strip {
            rows: &self.rows,
            len: columns.len(),
            streams,
            is_cold: bytes >= COLD,
            prefetches: bytes >= UNCACHED,
        };
        // SAFETY: the caller's promise, and `new` cleared the row of zeros.
        unsafe { ops.execute(program, strip) }
    }
}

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
