//! Finishes a program. It walks back from the outputs, drops what none of them needs, and gives each
//! row a slot for just as long as it lives.
//!
//! A recovery does this on every call, so the loops over operands avoid branches.

use super::program::{Kind, Program, bits, nodes_missing, nodes_without};
use crate::error::Result;
use crate::memory::collect;

/// The slot of a row that nothing has read yet.
pub(super) const UNUSED: u32 = u32::MAX;

/// `slot_of` has the slots of zero, of the inputs and of the outputs, by row number.
pub(super) fn allocate(program: &mut Program, slot_of: &mut [u32]) -> Result<()> {
    let Program { ops, slots, inputs, outputs, in_place, .. } = program;
    let (zeros, rows) = ((*inputs + *outputs) as u32, slot_of.len());
    let sink = zeros + 1;
    // A stack of free slots. Those never used lie at the bottom, so its least height counts the rest.
    let mut free = collect(
        (sink + 1..sink + 1 + rows as u32).rev().chain(std::iter::repeat_n(0, *outputs + 1)),
    )?;
    let (mut height, mut least, mut kept) = (rows, rows, ops.len());
    for index in (0..ops.len()).rev() {
        let mut op = ops[index];
        let operands = &mut slots[op.slots as usize..][..(op.inputs + op.outputs) as usize];
        let (reads, writes) = operands.split_at_mut(op.inputs as usize);
        let own = &slot_of[writes.first().map_or(0, |&row| row as usize)..][..writes.len()];
        let dead = own.iter().filter(|&&slot| slot == UNUSED).count();
        if dead == writes.len() && op.kind != Kind::ExpectZero {
            continue;
        }
        if dead > 0 && matches!(op.kind, Kind::Forward | Kind::Inverse) {
            let live = bits(own.iter().map(|&slot| slot != UNUSED));
            op.trivial |= if op.kind == Kind::Inverse {
                nodes_missing(own.len(), live, true)
            } else {
                nodes_without(own.len(), live)
            };
        }
        writes
            .iter_mut()
            .zip(own)
            .for_each(|(write, &slot)| *write = if slot == UNUSED { sink } else { slot });

        // Every operation but a matrix reads a column before it writes it, so its inputs may take
        // the slots of its outputs.
        let release = |free: &mut [u32], height: usize| {
            writes.iter().rev().fold(height, |height, &slot| {
                free[height] = slot;
                height + usize::from((slot > sink) | (*in_place & (slot < zeros)))
            })
        };
        if op.kind != Kind::Matrix {
            height = release(&mut free, height);
        }
        for read in reads {
            let slot = &mut slot_of[*read as usize];
            height -= usize::from(*slot == UNUSED);
            *slot = std::hint::select_unpredictable(*slot == UNUSED, free[height], *slot);
            *read = *slot;
        }
        least = least.min(height);
        if op.kind == Kind::Matrix {
            height = release(&mut free, height);
        }
        kept -= 1;
        ops[kept] = op;
    }
    ops.drain(..kept);
    program.scratch = 2 + rows - least;
    Ok(())
}
