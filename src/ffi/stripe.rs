//! From arrays of shard pointers to lists of slices.
//!
//! A shard may be uninitialised, so each array is adopted, with all that it points to.

use std::{ptr, slice};

use super::failure::{Failure, Outcome};
use super::overlap::{self, Access};
use super::raw;
use crate::Shard;
use crate::kernel::adopt;
use crate::support::memory;

/// The shards to read, and those to write.
type Split<'a> = (Vec<&'a [u8]>, Vec<&'a mut [u8]>);

/// What a recovery is told of one shard.
pub(super) struct Role {
    pub is_present: bool,
    /// Whether to rebuild it if it is lost.
    pub is_wanted: bool,
}

/// Checks the `count` shards of a call. An output at NULL takes no part.
fn check(shards: impl Iterator<Item = Access> + Clone, count: usize, bytes: usize) -> Outcome {
    let mut missing = false;
    let mut highest = 0;
    for Access { start, is_output } in shards.clone() {
        missing |= (start == 0) & !is_output;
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
    let read = inputs.iter().map(|start| Access { start: start.addr(), is_output: false });
    let written = outputs.iter().map(|start| Access { start: start.addr(), is_output: true });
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

/// The shards of a recovery. Those present are read. Those lost, wanted and not NULL are written.
///
/// # Safety
/// As for [`split`], and a clone of `roles` gives the same items.
pub(super) unsafe fn mixed<'a>(
    all: &[*mut u8],
    roles: impl Iterator<Item = Role> + Clone,
    bytes: usize,
) -> Outcome<Vec<Shard<'a>>> {
    let shards = all.iter().zip(roles);
    let accesses = shards.clone().map(|(start, role)| Access {
        start: if role.is_present | role.is_wanted { start.addr() } else { 0 },
        is_output: !role.is_present,
    });
    check(accesses, all.len(), bytes)?;
    adopt(all.as_ptr());
    Ok(memory::collect(shards.map(|(&start, role)| {
        if role.is_present {
            // SAFETY: it is not NULL, so the caller's promise applies, and no output overlaps it.
            Shard::Present(unsafe { slice::from_raw_parts(start, bytes) })
        } else if role.is_wanted && !start.is_null() {
            // SAFETY: the caller's promise applies, and it overlaps no other shard.
            Shard::Rebuild(unsafe { slice::from_raw_parts_mut(start, bytes) })
        } else {
            Shard::Skip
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
    let accesses = all.iter().map(|start| Access { start: start.addr(), is_output: true });
    check(accesses, all.len(), bytes)?;
    adopt(all.as_ptr());
    Ok(memory::collect(all.iter().map(|&start| {
        // SAFETY: the caller's promise applies, and it overlaps no other shard.
        if start.is_null() { &mut [] } else { unsafe { slice::from_raw_parts_mut(start, bytes) } }
    }))?)
}
