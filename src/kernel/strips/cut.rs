//! How the columns of a program's rows are cut into strips, and which of them are streamed.

use std::ops::Range;

use super::worker::COLD;
use crate::kernel::Threads;
use crate::kernel::ops::Machine;
use crate::kernel::program::cauchy::BYTE_STRIP;
use crate::kernel::program::format::Program;
use crate::support::memory::{ALIGN, PAGE};

/// Outputs of this many bytes would only push the scratch out of the caches.
const STREAMED: usize = 4 << 20;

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
pub(super) struct Cut<'a> {
    columns: Range<usize>,
    pub width: usize,
    count: usize,
    pub threads: Threads<'a>,
}

impl<'a> Cut<'a> {
    pub fn new(
        program: &Program,
        columns: Range<usize>,
        vector: usize,
        threads: Threads<'a>,
    ) -> Self {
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
    pub fn jobs(&self) -> impl Iterator<Item = Range<usize>> + Send {
        const JOBS_PER_THREAD: usize = 4;
        let each = (self.count / self.threads.count() / JOBS_PER_THREAD).max(1);
        (0..self.count).step_by(each).map(move |first| self.edge(first)..self.edge(first + each))
    }
}

/// The columns, of `len`, in which all the `outputs` can be streamed: whole vectors that start on a
/// cache line. The others take an extra vector at each end, so short rows must have none.
pub(super) fn streamed(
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

/// Covers `columns`, at least a vector, with strips of whole vectors up to `width` bytes. A part
/// vector makes the last strip overlap the one before it, which only repeats some results.
pub(super) fn strips(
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
