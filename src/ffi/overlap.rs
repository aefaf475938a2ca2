//! Whether a shard to be written overlaps any other.
//!
//! Two shards of L bytes overlap when their addresses differ by less than L. Sorting the addresses
//! decides that, but takes a sizeable share of a call on short shards. So the usual case, in which
//! no two shards overlap at all, is recognised first, in about linear time.

use crate::support::error::Result;
use crate::support::memory;

/// `shards` gives each shard's address, or 0 if it takes no part, and whether it is written. No
/// shard is empty or wraps round the address space.
pub(super) fn any(
    shards: impl Iterator<Item = (usize, bool)> + Clone,
    bytes: usize,
) -> Result<bool> {
    let starts = shards.clone().map(|(start, _)| start);
    if !shards.clone().any(|(_, written)| written)
        || in_order_and_apart(starts.clone(), bytes)
        || all_apart(memory::collect(starts)?, bytes)?
    {
        return Ok(false);
    }
    // Something overlaps, but inputs may. With equal lengths, a shard that overlaps any other
    // overlaps its neighbour in address order.
    let mut sorted = memory::collect(shards.filter(|&(start, _)| start != 0))?;
    sorted.sort_unstable_by_key(|&(start, _)| start);
    for pair in sorted.windows(2) {
        let (first, first_written) = pair[0];
        let (second, second_written) = pair[1];
        if second - first < bytes && (first_written || second_written) {
            return Ok(true);
        }
    }
    Ok(false)
}

/// Whether the shards are disjoint and ascend, from some one of them round to the one before it.
/// That takes in one slab, and two slabs in either order.
fn in_order_and_apart(starts: impl Iterator<Item = usize> + Clone, bytes: usize) -> bool {
    let mut starts = starts.filter(|&start| start != 0);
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
            let mut shards: Vec<_> =
                (1..=count).map(|i| (base + i * stride, below(3) == 0)).collect();
            for _ in 0..below(2) * count {
                shards.swap(below(count), below(count));
            }
            // Put one shard just inside or just outside another.
            let near = shards[below(count)].0;
            let gap = [0, 1, bytes - 1, bytes][below(4)];
            shards[below(count)].0 = [near - gap, near + gap][below(2)];
            shards[below(count)].0 *= below(2);

            let expected = shards.iter().enumerate().any(|(i, a)| {
                shards[..i]
                    .iter()
                    .any(|b| a.0.min(b.0) > 0 && (a.1 || b.1) && a.0.abs_diff(b.0) < bytes)
            });
            assert_eq!(any(shards.iter().copied(), bytes), Ok(expected), "{bytes}: {shards:?}");
            verdicts[usize::from(expected)] += 1;
        }
        assert!(verdicts.iter().all(|&seen| seen > 2000), "{verdicts:?}");
    }
}
