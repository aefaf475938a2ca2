//! What a finished program tells its machine: which rows to fetch early, which not to keep in the
//! caches, and which operations can share a loop.

use std::num::NonZeroU32;

use super::format::{Kind, Op, Program};
use crate::support::error::Result;
use crate::support::memory::{filled, reserve};

/// The most inputs that are fetched before they are needed: those of about one block of a
/// transform.
const LEAD: usize = 256;
/// So many rows of scratch come from memory too. Tiles with no inputs left to fetch then fetch rows
/// of the next operation.
const UNCACHED_SCRATCH: usize = 1 << 14;

/// Whether it is a tile large enough to fetch rows.
fn is_tile(op: &Op) -> bool {
    matches!(op.kind, Kind::Forward | Kind::Inverse) && op.outputs > 2
}

/// Has the tiles fetch the caller's inputs at an even pace. Memory is then read during all the
/// arithmetic, and not only in the passes that need it.
pub(super) fn pace_prefetching(program: &mut Program) -> Result<()> {
    let Program { ops, slots, inputs, scratch, .. } = program;
    // The inputs are listed after the operands, in the order of their first use.
    let mut next = slots.len();
    reserve(slots, *inputs)?;
    let mut is_listed = filled(false, *inputs)?;
    let mut needed = filled(0, ops.len())?;
    for (op, needed) in ops.iter().zip(&mut needed) {
        for operand in op.slots..op.slots + op.inputs {
            let slot = slots[operand as usize];
            if let Some(is_listed @ false) = is_listed.get_mut(slot as usize) {
                *is_listed = true;
                slots.push(slot);
            }
        }
        *needed = slots.len();
    }
    for (op, needed) in ops.iter_mut().zip(needed) {
        next = next.max(needed);
        let count = op.outputs as usize / 2;
        if is_tile(op) && next < needed + LEAD && next + count <= slots.len() {
            op.ahead = NonZeroU32::new(next as u32);
            next += count;
        }
    }
    if *scratch >= UNCACHED_SCRATCH {
        for index in 1..ops.len() {
            let later = ops[index];
            let op = &mut ops[index - 1];
            if op.ahead.is_none() && is_tile(op) && later.inputs >= op.outputs {
                op.ahead = NonZeroU32::new(later.slots);
            }
        }
    }
    Ok(())
}

/// Marks the operations that write some of the caller's rows, and none that is read again.
pub(super) fn mark_final(program: &mut Program) -> Result<()> {
    let Program { ops, slots, inputs, outputs, scratch, .. } = program;
    let callers = *inputs + *outputs;
    let mut is_read = filled(false, callers + *scratch)?;
    for op in ops.iter_mut().rev() {
        let operands = &slots[op.slots as usize..][..(op.inputs + op.outputs) as usize];
        let (reads, writes) = operands.split_at(op.inputs as usize);
        let results = || writes.iter().map(|&slot| slot as usize).filter(|&slot| slot < callers);
        op.is_final = results().next().is_some() && results().all(|slot| !is_read[slot]);
        for &slot in reads {
            is_read[slot as usize] = true;
        }
    }
    Ok(())
}

/// Lengthens each operation's run as far as it goes. On short rows, looking for the end of a run at
/// every strip would take a sixth of the time.
pub(super) fn count_runs(ops: &mut [Op]) {
    let class = |op: &Op| match op.kind {
        Kind::Forward | Kind::Inverse | Kind::Sum => (op.kind, op.inputs, op.bytewise),
        _ => (op.kind, 0, op.bytewise),
    };
    for index in (1..ops.len()).rev() {
        let later = ops[index];
        let op = &mut ops[index - 1];
        op.run = if class(op) == class(&later) { later.run.saturating_add(1) } else { 1 };
    }
}
