//! Whether a shard to be written overlaps any other.
//!
//! Two shards of L bytes overlap when their addresses differ by less than L. Sorting the addresses
//! decides that, but takes a sizeable share of a call on short shards. So the usual case, in which
//! no two shards overlap at all, is recognised first, in about linear time.

use crate::support::error::Result;
use crate::support::memory;

/// Where a shard lies, and whether the call writes it.
#[derive(Clone, Copy, Debug)]
pub(super) struct Access {
    /// Its address, or 0 if it takes no part.
    pub start: usize,
    pub is_output: bool,
}

/// Whether an output overlaps another shard. No shard is empty or wraps round the address space.
pub(super) fn any(shards: impl Iterator<Item = Access> + Clone, bytes: usize) -> Result<bool> {
    let starts = shards.clone().map(|shard| shard.start);
    if !shards.clone().any(|shard| shard.is_output)
        || in_order_and_apart(starts.clone(), bytes)
        || all_apart(memory::collect(starts)?, bytes)?
    {
        return Ok(false);
    }
    // Something overlaps, but inputs may. With equal lengths, a shard that overlaps any other
    // overlaps its neighbour in address order.
    let mut sorted = memory::collect(shards.filter(|shard| shard.start != 0))?;
    sorted.sort_unstable_by_key(|shard| shard.start);
    Ok(sorted.windows(2).any(|pair| {
        pair[1].start - pair[0].start < bytes && (pair[0].is_output || pair[1].is_output)
    }))
}

/// Whether the shards are disjoint and ascend, from some one of them round to the one before it.
/// That takes in one slab, and two slabs in either order.
fn in_order_and_apart(starts: impl Iterator<Item = usize> + Clone, bytes: usize) -> bool {
    let mut starts = starts.filter(|&start| start != 0);
    // The shards that start before the end of the one before. Round the circle, one must.
    let mut falls = 0;
    let mut end = 0;
    for start in starts.clone() {
        falls += usize::from(start < end);
        end = start + bytes;
    }
    starts.next().is_none_or(|first| falls + usize::from(first < end) == 1)
}

/// Cut the address space into cells of at least L bytes, and overlapping shards start in one cell
/// or in neighbours. So each shard looks at three slots of a table hashed by cell, and then takes
/// its own. The few shards that get displaced are checked afterwards, which keeps the loop free
/// of branches to mispredict. It may say no wrongly, of a shard within L of address 0.
fn all_apart(mut starts: Vec<usize>, bytes: usize) -> Result<bool> {
    /// 2^64 over the golden ratio, which spreads evenly spaced cells evenly over the slots.
    const SPREAD: u64 = 0x9E37_79B9_7F4A_7C15;

    starts.retain(|&start| start != 0);
    let size = (2 * starts.len()).next_power_of_two();
    let reciprocal = u128::from(u64::MAX / bytes as u64);
    let shift = u64::BITS - size.ilog2();
    let slots_around = |start: usize| {
        let cell = ((start as u128 * reciprocal) >> u64::BITS) as u64;
        let hash = cell.wrapping_mul(SPREAD);
        [hash, hash.wrapping_sub(SPREAD), hash.wrapping_add(SPREAD)].map(|h| (h >> shift) as usize)
    };
    // Whether they are less than `bytes` apart, in one comparison.
    let meets = |start: usize, other: usize| {
        start.wrapping_sub(other).wrapping_add(bytes - 1) < 2 * bytes - 1
    };
    let clear =
        |table: &[usize], start| slots_around(start).iter().all(|&slot| !meets(start, table[slot]));

    let mut table = memory::filled(0, size)?;
    for start in &mut starts {
        if !clear(&table, *start) {
            return Ok(false);
        }
        std::mem::swap(&mut table[slots_around(*start)[0]], start);
    }
    let mut displaced = starts;
    displaced.retain(|&start| start != 0);
    displaced.sort_unstable();
    let mut displaced = displaced.iter().copied();
    Ok(in_order_and_apart(displaced.clone(), bytes) && displaced.all(|start| clear(&table, start)))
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
            let count = 1 + below(40);
            let stride = [bytes, bytes + 1, 2 * bytes, 1 << 20][below(4)];
            let base = [1, 1 << 30, usize::MAX - (count + 2) * stride][below(3)];
            let mut shards: Vec<_> = (1..=count)
                .map(|i| Access { start: base + i * stride, is_output: below(3) == 0 })
                .collect();
            for _ in 0..below(2) * count {
                shards.swap(below(count), below(count));
            }
            // Put one shard just inside or just outside another.
            let near = shards[below(count)].start;
            let gap = [0, 1, bytes - 1, bytes][below(4)];
            shards[below(count)].start = [near - gap, near + gap][below(2)];
            shards[below(count)].start *= below(2);

            let clash = |a: &Access, b: &Access| {
                let take_part = a.start != 0 && b.start != 0;
                take_part && (a.is_output || b.is_output) && a.start.abs_diff(b.start) < bytes
            };
            let expected = (0..count).any(|i| shards[..i].iter().any(|b| clash(&shards[i], b)));
            assert_eq!(any(shards.iter().copied(), bytes), Ok(expected), "{bytes}: {shards:?}");
            verdicts[usize::from(expected)] += 1;
        }
        assert!(verdicts.iter().all(|&seen| seen > 2000), "{verdicts:?}");
    }
}
