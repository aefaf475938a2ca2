//! How the columns of a program's rows are cut into strips, and which of them are streamed.

use std::ops::{Range, RangeInclusive};

use crate::kernel::Threads;
use crate::kernel::host::second_cache_bytes;
use crate::kernel::ops::Machine;
use crate::kernel::program::cauchy::BYTE_STRIP;
use crate::kernel::program::format::Program;
use crate::kernel::program::widths::NARROWEST;
use crate::support::memory::{ALIGN, COLD, PAGE};

/// Outputs of this many bytes would only push the scratch out of the caches.
const STREAMED: usize = 4 << 20;

/// The least width for a scratch that outgrows a core's own cache. The rows of the block that a
/// program is working on still fit that.
const UNCACHED_WIDTH: usize = 1024;
/// The bytes of scratch past which strips do not widen.
const MOST_SCRATCH: usize = 32 << 20;
/// Those for a recovery, which then needs little of the last cache.
const RECOVERY_SCRATCH: usize = 9 << 18;
/// Where so many rows are read for each that is written, it is the caller's rows that are waited
/// for, and they want a whole page each. That is so on vectors shorter than a line too.
const MOSTLY_READS: usize = 32;
/// The bytes of outputs that a series of matrices adds to at a time.
const SUMS: usize = 256 << 10;

/// The widest strip, up to a page, on which the scratch has at most `bytes`.
fn fitting(program: &Program, bytes: usize) -> usize {
    1 << (bytes / program.scratch).clamp(1, PAGE).ilog2()
}

/// The widths that a kept program tries on rows of `len` bytes. On the first its scratch is about
/// the size of a core's own cache or less, if it can be.
pub(super) fn tried_widths(program: &Program, len: usize) -> RangeInclusive<usize> {
    let cache = second_cache_bytes();
    // Some rows are used only for a moment, so the scratch may be a little larger.
    let cached = fitting(program, cache + cache / 4);
    let narrowest = if cached < NARROWEST { UNCACHED_WIDTH } else { cached };
    narrowest..=fitting(program, MOST_SCRATCH).min(len.next_power_of_two())
}

/// The widest strip for any other program. Most of those run once, so they have no time to learn.
pub(super) fn widest(program: &Program, vector: usize) -> usize {
    let mostly_reads = (1..=program.inputs / MOSTLY_READS).contains(&program.outputs);
    let scratch = if vector < ALIGN || mostly_reads { MOST_SCRATCH } else { RECOVERY_SCRATCH };
    match &program.cauchy {
        Some(plan) if plan.has_fixed_pitch() => BYTE_STRIP,
        _ if program.scratch > 0 => fitting(program, scratch).max(UNCACHED_WIDTH),
        _ if program.ops.len() > 1 => 1 << (SUMS / program.outputs).max(PAGE).ilog2(),
        _ => COLD,
    }
}

/// How some columns are cut into strips: even ones, and a like number for each thread. The last
/// takes any part vector too.
pub(super) struct Cut<'a> {
    pub columns: Range<usize>,
    pub width: usize,
    count: usize,
    pub threads: Threads<'a>,
}

impl<'a> Cut<'a> {
    pub fn new(
        program: &Program,
        columns: Range<usize>,
        widest: usize,
        vector: usize,
        threads: Threads<'a>,
    ) -> Self {
        let len = columns.len();
        let line = vector.max(ALIGN);
        let work = (program.slots.len() + program.multipliers.len()) as u64 * len as u64 / 2;
        let threads = threads.worthwhile(work).at_most(len / line);
        let least = len.div_ceil(widest).next_multiple_of(threads.count());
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
