//! From arrays of shard pointers to lists of slices.

use std::slice;

use super::failure::{Failure, Outcome};
use super::{overlap, raw};
use crate::{Shard, memory};

type Split<'a> = (Vec<&'a [u8]>, Vec<&'a mut [u8]>);

/// Checks the `count` shards of a call, given as each one's address and whether it is written.
fn check(
    shards: impl Iterator<Item = (usize, bool)> + Clone,
    count: usize,
    bytes: usize,
) -> Outcome {
    let (lowest, highest) = shards
        .clone()
        .fold((usize::MAX, 0), |(low, high), (start, _)| (low.min(start), high.max(start)));
    if lowest == 0 {
        return Err(Failure::Null("a shard"));
    }
    // A length that the whole stripe could not have is a wrong length, not an overlap.
    if bytes == 0 || bytes > isize::MAX as usize / count {
        return Err(Failure::Length);
    }
    raw::check_span(highest, bytes)?;
    if overlap::any(shards, bytes)? { Err(Failure::Overlap) } else { Ok(()) }
}

/// Shards to read and shards to write.
///
/// # Safety
/// Unless it is NULL or `bytes` is impossible, each pointer is ours to read (`inputs`) or to write
/// (`outputs`) for `bytes` bytes during `'a`.
pub(super) unsafe fn split<'a>(
    inputs: &[*const u8],
    outputs: &[*mut u8],
    bytes: usize,
) -> Outcome<Split<'a>> {
    let read = inputs.iter().map(|start| (start.addr(), false));
    let written = outputs.iter().map(|start| (start.addr(), true));
    check(read.chain(written), inputs.len() + outputs.len(), bytes)?;
    // SAFETY: the caller's promise applies, and no output overlaps another shard.
    unsafe {
        Ok((
            memory::collect(inputs.iter().map(|&start| slice::from_raw_parts(start, bytes)))?,
            memory::collect(outputs.iter().map(|&start| slice::from_raw_parts_mut(start, bytes)))?,
        ))
    }
}

/// Shards to read where `present`, and to write where lost, `wanted` and not NULL.
///
/// # Safety
/// As for [`split`], and `present` and `wanted` depend on their argument alone.
pub(super) unsafe fn mixed<'a>(
    all: &[*mut u8],
    bytes: usize,
    present: impl Fn(usize) -> bool + Copy,
    wanted: impl Fn(usize) -> bool + Copy,
) -> Outcome<Vec<Shard<'a>>> {
    // Without short circuits, since a branch on random losses is mispredicted.
    let used = move |&(i, start): &(usize, &*mut u8)| present(i) | (wanted(i) & !start.is_null());
    let shards = all.iter().enumerate().filter(used);
    check(shards.map(move |(i, start)| (start.addr(), !present(i))), all.len(), bytes)?;
    Ok(memory::collect(all.iter().enumerate().map(|shard @ (i, &start)| {
        if !used(&shard) {
            Shard::Skip
        } else if present(i) {
            // SAFETY: the caller's promise applies, and no output overlaps it.
            Shard::Present(unsafe { slice::from_raw_parts(start, bytes) })
        } else {
            // SAFETY: the caller's promise applies, and it overlaps no other shard.
            Shard::Rebuild(unsafe { slice::from_raw_parts_mut(start, bytes) })
        }
    }))?)
}
