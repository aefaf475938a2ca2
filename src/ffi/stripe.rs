//! From arrays of shard pointers to lists of slices.
//!
//! A shard may be uninitialised, so each array is adopted, with all that it points to.

use std::{ptr, slice};

use super::failure::{Failure, Outcome};
use super::{overlap, raw};
use crate::Shard;
use crate::kernel::adopt;
use crate::support::memory;

type Split<'a> = (Vec<&'a [u8]>, Vec<&'a mut [u8]>);

/// Checks the `count` shards of a call, given as each one's address and whether it is an output.
/// An output at NULL takes no part.
fn check(
    shards: impl Iterator<Item = (usize, bool)> + Clone,
    count: usize,
    bytes: usize,
) -> Outcome {
    let mut missing = false;
    let mut highest = 0;
    for (start, output) in shards.clone() {
        missing |= (start == 0) & !output;
        highest = highest.max(start);
    }
    if missing {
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
    if outputs.contains(&ptr::null_mut()) {
        return Err(Failure::Null("a shard"));
    }
    let read = inputs.iter().map(|start| (start.addr(), false));
    let written = outputs.iter().map(|start| (start.addr(), true));
    check(read.chain(written), inputs.len() + outputs.len(), bytes)?;
    adopt(inputs.as_ptr());
    adopt(outputs.as_ptr());
    // SAFETY: the caller's promise applies, and no output overlaps another shard.
    unsafe {
        Ok((
            memory::collect(inputs.iter().map(|&start| slice::from_raw_parts(start, bytes)))?,
            memory::collect(outputs.iter().map(|&start| slice::from_raw_parts_mut(start, bytes)))?,
        ))
    }
}

/// `roles` says of each shard whether it is present, and whether it is wanted. Those present are
/// read. Those lost, wanted and not NULL are written.
///
/// # Safety
/// As for [`split`], and a clone of `roles` gives the same items.
pub(super) unsafe fn mixed<'a>(
    all: &[*mut u8],
    roles: impl Iterator<Item = (bool, bool)> + Clone,
    bytes: usize,
) -> Outcome<Vec<Shard<'a>>> {
    let shards = all.iter().zip(roles).map(|(&start, (present, wanted))| {
        (if present | wanted { start } else { ptr::null_mut() }, !present)
    });
    check(shards.clone().map(|(start, output)| (start.addr(), output)), all.len(), bytes)?;
    adopt(all.as_ptr());
    Ok(memory::collect(shards.map(|(start, output)| {
        if start.is_null() {
            Shard::Skip
        } else if output {
            // SAFETY: the caller's promise applies, and it overlaps no other shard.
            Shard::Rebuild(unsafe { slice::from_raw_parts_mut(start, bytes) })
        } else {
            // SAFETY: the caller's promise applies, and no output overlaps it.
            Shard::Present(unsafe { slice::from_raw_parts(start, bytes) })
        }
    }))?)
}

/// Shards that may each be read and written. A lost one may be NULL, and is then empty.
///
/// # Safety
/// As for the outputs of [`split`].
pub(super) unsafe fn in_place<'a>(
    all: &[*mut u8],
    present: Option<&[bool]>,
    bytes: usize,
) -> Outcome<Vec<&'a mut [u8]>> {
    let is_missing = |i: usize| all[i].is_null() && present.is_none_or(|present| present[i]);
    if (0..all.len()).any(is_missing) {
        return Err(Failure::Null("a shard"));
    }
    check(all.iter().map(|start| (start.addr(), true)), all.len(), bytes)?;
    adopt(all.as_ptr());
    Ok(memory::collect(all.iter().map(|&start| {
        // SAFETY: the caller's promise applies, and it overlaps no other shard.
        if start.is_null() { &mut [] } else { unsafe { slice::from_raw_parts_mut(start, bytes) } }
    }))?)
}
