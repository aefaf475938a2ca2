//! Finishes a program. It walks back from the outputs, drops what none of them needs, and gives
//! each row a slot for just as long as it lives.
//!
//! Slots are handed out from the last operand to the first, so they fall as the program runs.
//!
//! A recovery does this on every call, so the loops over operands avoid branches.

use super::format::{Kind, Op, Program, RESERVED};
use super::nodes::{Half, bits, nodes_missing, nodes_without};
use crate::support::copy::with_length;
use crate::support::error::Result;
use crate::support::memory::collect;

/// The slot of a row that nothing has read yet.
pub(super) const UNUSED: u32 = u32::MAX;

/// The state of the walk.
struct Slots<'a> {
    of_row: &'a mut [u32],
    /// A stack. The slots never used lie at its bottom, so its least height counts the rest.
    free: Vec<u32>,
    height: usize,
    least: usize,
    /// The first slot of the scratch, which holds zeros. The next takes what nobody reads.
    zeros: u32,
}

impl Slots<'_> {
    /// Turns the row numbers of `op` into slots. Returns false if nothing needs it.
    #[inline(always)]
    fn place(&mut self, op: &mut Op, operands: &mut [u32], inputs: usize, outputs: usize) -> bool {
        let zeros = self.zeros;
        let sink = self.zeros + 1;
        let (reads, writes) = operands[..inputs + outputs].split_at_mut(inputs);
        let own = &self.of_row[writes.first().map_or(0, |&row| row as usize)..][..outputs];
        let dead = own.iter().filter(|&&slot| slot == UNUSED).count();
        if dead == outputs && op.kind != Kind::ExpectZero {
            return false;
        }
        if dead > 0 && matches!(op.kind, Kind::Forward | Kind::Inverse) {
            let live = bits(own.iter().map(|&slot| slot != UNUSED));
            op.trivial |= if op.kind == Kind::Inverse {
                nodes_missing(outputs, live, Half::Low)
            } else {
                nodes_without(outputs, live)
            };
        }
        for (write, &slot) in writes.iter_mut().zip(own) {
            *write = if slot == UNUSED { sink } else { slot };
        }

        // Every operation but a matrix reads a column before it writes it, so its inputs may take
        // the slots of its outputs.
        let free = &mut self.free[..];
        let of_row = &mut *self.of_row;
        let mut height = self.height;
        let release = |free: &mut [u32], height: usize| {
            writes.iter().fold(height, |height, &slot| {
                free[height] = slot;
                height + usize::from(slot > sink)
            })
        };
        if op.kind != Kind::Matrix {
            height = release(free, height);
        }
        for read in reads.iter_mut().rev() {
            let slot = &mut of_row[*read as usize];
            height -= usize::from(*slot == UNUSED);
            *slot = std::hint::select_unpredictable(*slot == UNUSED, free[height], *slot);
            *read = *slot;
        }
        self.least = self.least.min(height);
        self.height = if op.kind == Kind::Matrix { release(free, height) } else { height };
        op.bytewise &=
            !operands[..inputs + outputs].iter().fold(false, |any, &slot| any | (slot < zeros));
        true
    }
}

/// `of_row` has the slots of zero, of the inputs and of the outputs, by row number.
pub(super) fn allocate(program: &mut Program, of_row: &mut [u32]) -> Result<()> {
    let Program { ops, slots, inputs, outputs, .. } = program;
    let zeros = (*inputs + *outputs) as u32;
    let rows = of_row.len();
    let first_free = zeros + RESERVED as u32;
    let unused = (first_free..first_free + rows as u32).rev();
    // The last entry is never used. It lets `place` touch the top of a full stack unchecked.
    let free = collect(unused.chain([0]))?;
    let mut walk = Slots { of_row, free, height: rows, least: rows, zeros };
    let mut kept = ops.len();
    for index in (0..ops.len()).rev() {
        let mut op = ops[index];
        let operands = &mut slots[op.slots as usize..];
        let inputs = op.inputs as usize;
        let is_needed = with_length!(op.outputs as usize, |outputs| match inputs {
            _ if inputs == outputs => walk.place(&mut op, operands, outputs, outputs),
            _ => walk.place(&mut op, operands, inputs, outputs),
        });
        if is_needed {
            kept -= 1;
            ops[kept] = op;
        }
    }
    ops.drain(..kept);
    program.scratch = RESERVED + rows - walk.least;
    Ok(())
}
