//! Where one thread finds each row of a program: the caller's, and its own scratch.

use std::ops::Range;

use crate::kernel::host::second_cache_bytes;
use crate::kernel::ops::Machine;
use crate::kernel::program::cauchy::BYTE_PITCH;
use crate::kernel::program::format::Program;
use crate::kernel::program::operands::Strip;
use crate::support::error::Result;
use crate::support::memory::{ALIGN, COLD, PAGE, with_capacity};

/// Rows of fewer bytes than this in all are likely to be cached, and fetching them only costs.
fn uncached_bytes() -> usize {
    const MOST: usize = 4 << 20;
    const SECOND_CACHES: usize = 4;
    MOST.min(SECOND_CACHES * second_cache_bytes())
}

/// Where the rows of the scratch lie. A spare line after each block of them keeps the rows of a
/// tile, which are often a power of two apart, out of each other's cache sets.
#[derive(Clone, Copy)]
pub(super) struct Spacing {
    pitch: usize,
    /// The sum of the sizes of the blocks, each a power of two.
    blocks: usize,
}

impl Spacing {
    pub fn new(program: &Program, pitch: usize) -> Self {
        const BLOCKS: usize = 16 + 256;
        let Some(plan) = &program.cauchy else { return Self { pitch, blocks: BLOCKS } };
        assert!(!plan.has_fixed_pitch() || pitch <= BYTE_PITCH);
        let pitch = if plan.has_fixed_pitch() { BYTE_PITCH } else { pitch };
        Self { pitch, blocks: plan.blocks().sum() }
    }

    /// Where row `i` starts.
    pub fn offset(self, i: usize) -> usize {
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
pub(super) fn skew(row: *const u8, space: &[u8]) -> usize {
    let distance = (row.addr() + PAGE / 4).wrapping_sub(space.as_ptr().addr());
    distance % PAGE / ALIGN * ALIGN
}

/// One thread's address for each slot, the caller's rows being at `column`.
pub(super) struct Worker<'a> {
    pub rows: Vec<*mut u8>,
    scratch: &'a mut [u8],
    column: usize,
    /// The bytes of each of the caller's rows.
    len: usize,
}

// SAFETY: threads write disjoint columns of the output rows, and only read the input rows.
unsafe impl Send for Worker<'_> {}

impl<'a> Worker<'a> {
    pub fn new(
        program: &Program,
        callers: impl Iterator<Item = *mut u8>,
        scratch: &'a mut [u8],
        len: usize,
    ) -> Result<Self> {
        let mut rows = with_capacity(program.inputs + program.outputs + program.scratch)?;
        rows.extend(callers);
        Ok(Self { rows, scratch, column: 0, len })
    }

    /// Places the rows of the scratch, in place of any that it had. It allocates nothing.
    pub fn lay_out(&mut self, program: &Program, spacing: Spacing) {
        // Slots fall as the program runs, and the hardware prefetches best where addresses rise.
        let scratch = &mut self.scratch[..spacing.offset(program.scratch)];
        scratch[spacing.offset(program.scratch.saturating_sub(1))..].fill(0);
        let first = scratch.as_mut_ptr();
        self.rows.truncate(program.inputs + program.outputs);
        // Within a block the rows are evenly spaced.
        let block = 1 << spacing.blocks.trailing_zeros();
        for start in (0..program.scratch).step_by(block).rev() {
            let first = first.wrapping_add(spacing.offset(start));
            let count = block.min(program.scratch - start);
            self.rows.extend((0..count).rev().map(|i| first.wrapping_add(i * spacing.pitch)));
        }
    }

    /// # Safety
    /// The caller's rows have `columns`, whole vectors, and those of the outputs are this thread's.
    /// The scratch rows are laid out, and as long. If it `streams`, the columns start on a cache
    /// line in each output.
    pub unsafe fn execute(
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
        // The hardware keeps up with whole pages, unless they come from memory.
        let least_to_prefetch = if columns.len() > PAGE / 2 { COLD } else { uncached_bytes() };
        let strip = Strip {
            rows: &self.rows,
            len: columns.len(),
            streams,
            is_cold: bytes >= COLD,
            prefetches: bytes >= least_to_prefetch,
        };
        // SAFETY: the caller's promise, and `lay_out` cleared the row of zeros.
        unsafe { ops.execute(program, strip) }
    }
}
