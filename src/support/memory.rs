//! Allocation that fails with an error instead of aborting.

use std::ops::Range;

use crate::support::error::{Error, ErrorKind, Result};

/// Buffers start on a cache line, which also suits the widest vector.
pub(crate) const ALIGN: usize = 64;

/// The span that the hardware prefetches within.
pub(crate) const PAGE: usize = 4096;

/// Rows of this many bytes in all come from memory.
pub(crate) const COLD: usize = 16 << 20;

/// `n` up to a multiple of the power of two `unit`, without dividing.
#[inline]
pub(crate) fn round_up(n: usize, unit: usize) -> usize {
    (n + unit - 1) & !(unit - 1)
}

/// Takes `len` bytes off the front of `space`.
#[inline]
pub(crate) fn carve<'a>(space: &mut &'a mut [u8], len: usize) -> &'a mut [u8] {
    space
        .split_off_mut(..len.next_multiple_of(ALIGN))
        .map(|part| &mut part[..len])
        .expect("the scratch was sized for this")
}

pub(crate) fn exhausted() -> Error {
    Error::new(ErrorKind::Memory, "out of memory")
}

/// Makes room for `more` items.
#[inline]
pub(crate) fn reserve<T>(list: &mut Vec<T>, more: usize) -> Result<()> {
    #[cold]
    fn grow<T>(list: &mut Vec<T>, more: usize) -> Result<()> {
        list.try_reserve(more).map_err(|_| exhausted())
    }
    if list.capacity() - list.len() >= more { Ok(()) } else { grow(list, more) }
}

pub(crate) fn with_capacity<T>(capacity: usize) -> Result<Vec<T>> {
    let mut list = Vec::new();
    reserve(&mut list, capacity)?;
    Ok(list)
}

pub(crate) fn filled<T: Clone>(value: T, len: usize) -> Result<Vec<T>> {
    let mut list = with_capacity(len)?;
    list.resize(len, value);
    Ok(list)
}

#[inline]
pub(crate) fn push<T>(list: &mut Vec<T>, item: T) -> Result<()> {
    reserve(list, 1)?;
    list.push(item);
    Ok(())
}

/// Appends `index` to a list that is kept as runs of consecutive indices.
#[inline]
pub(crate) fn push_to_runs(runs: &mut Vec<Range<u32>>, index: u32) -> Result<()> {
    if let Some(run) = runs.last_mut()
        && run.end == index
    {
        run.end += 1;
        return Ok(());
    }
    push(runs, index..index + 1)
}

pub(crate) fn collect<T>(items: impl IntoIterator<Item = T>) -> Result<Vec<T>> {
    let items = items.into_iter();
    let (least, most) = items.size_hint();
    let mut list = with_capacity(least)?;
    if most == Some(least) {
        list.extend(items);
    } else {
        for item in items {
            push(&mut list, item)?;
        }
    }
    Ok(list)
}
