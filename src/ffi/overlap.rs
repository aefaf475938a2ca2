//! Whether a shard to be written overlaps any other, exactly and in linear expected time.
//!
//! Two shards of L bytes overlap when their addresses differ by less than L. Cut the address space
//! into cells of at least L bytes, and such shards start in the same cell or in neighbours. So the
//! outputs go into a hash table by cell, and each shard looks at three cells. Sorting the addresses
//! instead would take a sizeable share of a call on short shards.

use crate::error::Result;
use crate::memory;

/// 2^64 over the golden ratio, which spreads evenly spaced cells evenly over the slots.
const SPREAD: u64 = 0x9E37_79B9_7F4A_7C15;

/// `shards` gives each shard's address, and whether it is written. No shard is empty, starts at 0
/// or wraps round the address space.
pub(super) fn any(
    shards: impl Iterator<Item = (usize, bool)> + Clone,
    bytes: usize,
) -> Result<bool> {
    let (mut outputs, mut ascending, mut end) = (0, true, 0);
    for (start, written) in shards.clone() {
        outputs += usize::from(written);
        ascending &= start >= end;
        end = start + bytes;
    }
    if ascending || outputs == 0 {
        return Ok(false);
    }
    let table = Table::new(shards.clone(), outputs, bytes)?;
    // An output always meets itself.
    Ok({ shards }.any(|(start, written)| table.met_by(start) > usize::from(written)))
}

/// The outputs, chained by the hash of their cell.
struct Table {
    bytes: usize,
    /// 2^64 / `bytes`, rounded down, so that finding a cell takes no division.
    reciprocal: u64,
    shift: u32,
    /// For each slot, the first entry of its chain.
    slots: Vec<u32>,
    /// An address and the next entry. Entry 0 ends a chain. It is also what an empty slot holds,
    /// with an address that no shard is near, so that a look-up need not branch on emptiness.
    entries: Vec<(usize, u32)>,
}

impl Table {
    fn new(
        shards: impl Iterator<Item = (usize, bool)>,
        outputs: usize,
        bytes: usize,
    ) -> Result<Self> {
        // Sparse enough that chains of two, and with them mispredicted branches, are rare.
        let size = (4 * outputs).next_power_of_two().max(256);
        let mut table = Self {
            bytes,
            reciprocal: u64::MAX / bytes as u64,
            shift: u64::BITS - size.ilog2(),
            slots: memory::filled(0, size)?,
            entries: memory::filled((0, 0), outputs + 2)?,
        };
        // Losses are random, so keep an address by counting it rather than by a branch.
        let mut next = 1;
        for (start, written) in shards {
            table.entries[next].0 = start;
            next += usize::from(written);
        }
        table.entries[0].0 = usize::MAX;
        for entry in 1..=outputs {
            let slot = table.slot(table.cell(table.entries[entry].0));
            table.entries[entry].1 = std::mem::replace(&mut table.slots[slot], entry as u32);
        }
        Ok(table)
    }

    fn cell(&self, start: usize) -> u64 {
        ((start as u128 * u128::from(self.reciprocal)) >> u64::BITS) as u64
    }

    /// Neighbouring cells are over a fifth of the table apart, so they never share a slot.
    fn slot(&self, cell: u64) -> usize {
        (cell.wrapping_mul(SPREAD) >> self.shift) as usize
    }

    /// The number of outputs that overlap the shard at `start`.
    #[inline]
    fn met_by(&self, start: usize) -> usize {
        let cell = self.cell(start);
        let mut met = 0;
        for cell in [cell.wrapping_sub(1), cell, cell + 1] {
            let mut entry = self.slots[self.slot(cell)];
            loop {
                let other;
                (other, entry) = self.entries[entry as usize];
                met += usize::from(start.abs_diff(other) < self.bytes);
                if entry == 0 {
                    break;
                }
            }
        }
        met
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_agrees_with_comparing_every_pair() {
        let mut state = 1u64;
        let mut below = |bound: usize| {
            state = state.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
            (state >> 33) as usize % bound
        };
        let mut verdicts = [0; 2];
        for _ in 0..20_000 {
            let bytes = [1, 2, 3, 63, 64, 1000, 1024, 65537][below(8)];
            let (count, stride) = (1 + below(40), [bytes, bytes + 1, 2 * bytes, 1 << 20][below(4)]);
            let base = [1, 1 << 30, usize::MAX - (count + 2) * stride][below(3)];
            let mut shards: Vec<_> =
                (1..=count).map(|i| (base + i * stride, below(3) == 0)).collect();
            for _ in 0..below(2) * count {
                shards.swap(below(count), below(count));
            }
            // Put one shard just inside or just outside another.
            let (near, gap) = (shards[below(count)].0, [0, 1, bytes - 1, bytes][below(4)]);
            shards[below(count)].0 = [near - gap, near + gap][below(2)];

            let expected = shards.iter().enumerate().any(|(i, a)| {
                shards[..i].iter().any(|b| (a.1 || b.1) && a.0.abs_diff(b.0) < bytes)
            });
            assert_eq!(any(shards.iter().copied(), bytes), Ok(expected), "{bytes}: {shards:?}");
            verdicts[usize::from(expected)] += 1;
        }
        assert!(verdicts.iter().all(|&seen| seen > 2000), "{verdicts:?}");
    }
}
