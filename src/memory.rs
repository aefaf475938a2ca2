//! Allocation that fails with an error instead of aborting, and scratch kept between calls.

use std::ops::{Deref, DerefMut};
use std::sync::{Mutex, OnceLock, PoisonError};

use crate::error::{Error, ErrorKind, Result};
use crate::kernel::prefer_huge_pages;

/// Buffers start on a cache line, which also suits the widest vector.
pub(crate) const ALIGN: usize = 64;

/// The span that the hardware prefetches within.
pub(crate) const PAGE: usize = 4096;

/// What [`headroom`] asks for: far more than the boxes and messages of one constructor.
const HEADROOM: usize = 16 << 10;

/// `n` up to a multiple of the power of two `unit`, without dividing.
#[inline]
pub(crate) fn round_up(n: usize, unit: usize) -> usize {
    (n + unit - 1) & !(unit - 1)
}

pub(crate) fn exhausted() -> Error {
    Error::new(ErrorKind::Memory, "out of memory")
}

/// Checks that memory is not about to run out. Stable Rust cannot allocate a box, a message or a
/// thread fallibly, so this goes before those, and after each allocation that could starve them.
pub(crate) fn headroom() -> Result<()> {
    let mut probe = Vec::<u8>::new();
    probe.try_reserve_exact(HEADROOM).map_err(|_| exhausted())?;
    std::hint::black_box(&mut probe);
    Ok(())
}

/// Makes room for `more` items.
#[inline]
pub(crate) fn reserve<T>(list: &mut Vec<T>, more: usize) -> Result<()> {
    #[cold]
    fn grow<T>(list: &mut Vec<T>, more: usize) -> Result<()> {
        list.try_reserve(more).map_err(|_| exhausted())?;
        if size_of::<T>() * list.capacity() >= HEADROOM / 4 { headroom() } else { Ok(()) }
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

pub(crate) fn collect<T>(items: impl IntoIterator<Item = T>) -> Result<Vec<T>> {
    let mut items = items.into_iter();
    let (least, most) = items.size_hint();
    let mut list = with_capacity(least)?;
    if most == Some(least) {
        list.extend(items);
    } else {
        items.try_for_each(|item| push(&mut list, item))?;
    }
    Ok(list)
}

/// The content of `cell`, built on first use. Racing threads each build it, and one copy is kept.
pub(crate) fn lazily<T>(cell: &OnceLock<T>, build: impl FnOnce() -> Result<T>) -> Result<&T> {
    if let Some(ready) = cell.get() {
        return Ok(ready);
    }
    headroom()?;
    let built = build()?;
    Ok(cell.get_or_init(|| built))
}

/// Compiles `$body` apart for each short length: a call to copy a few bytes would cost many times
/// what the copy does.
macro_rules! with_length {
    ($length:expr, |$len:ident| $body:expr) => {
        with_length!(@ $length, $len, $body, 1 2 4 8 16 32)
    };
    (@ $length:expr, $len:ident, $body:expr, $($short:literal)+) => {
        match $length {
            $($short => {
                let $len = $short;
                $body
            })+
            $len => $body,
        }
    };
}
pub(crate) use with_length;

/// Copies between slices of one length, without a call if that is short.
#[inline(always)]
pub(crate) fn copy(to: &mut [u8], from: &[u8]) {
    #[inline(always)]
    fn ends<const N: usize>(to: &mut [u8], from: &[u8]) {
        let last = from.len() - N;
        to[..N].copy_from_slice(&from[..N]);
        to[last..][..N].copy_from_slice(&from[last..]);
    }
    assert_eq!(to.len(), from.len());
    match from.len() {
        1 => ends::<1>(to, from),
        2..4 => ends::<2>(to, from),
        4..8 => ends::<4>(to, from),
        8..=16 => ends::<8>(to, from),
        _ => to.copy_from_slice(from),
    }
}

/// Copies `len` bytes for each pair of offsets, into `to` and out of `from`.
pub(crate) fn copy_rows(
    to: &mut [u8],
    from: &[u8],
    len: usize,
    offsets: impl Iterator<Item = (usize, usize)>,
) {
    with_length!(len, |len| {
        // Said this way, each offset needs a single comparison.
        let (Some(last_to), Some(last_from)) =
            (to.len().checked_sub(len), from.len().checked_sub(len))
        else {
            return assert_eq!(offsets.count(), 0);
        };
        for (i, j) in offsets {
            assert!(i <= last_to && j <= last_from);
            to[i..i + len].copy_from_slice(&from[j..j + len]);
        }
    });
}

/// Fills `to` with the rows of `from` at `positions`. Rows have `len` bytes.
pub(crate) fn pick_rows(to: &mut [u8], from: &[u8], len: usize, positions: &[u32]) {
    with_length!(len, |len| {
        for (row, &position) in to[..positions.len() * len].chunks_exact_mut(len).zip(positions) {
            let start = position as usize * len;
            row.copy_from_slice(&from[start..start + len]);
        }
    });
}

/// Aligned bytes.
#[derive(Default)]
pub(crate) struct Buffer {
    bytes: Vec<u8>,
    start: usize,
}

impl Buffer {
    pub(crate) fn zeroed(len: usize) -> Result<Self> {
        let mut bytes: Vec<u8> = with_capacity(len.checked_add(ALIGN).ok_or_else(exhausted)?)?;
        let start = bytes.as_ptr().addr().wrapping_neg() % ALIGN;
        prefer_huge_pages(bytes.spare_capacity_mut());
        bytes.resize(start + len, 0);
        Ok(Self { bytes, start })
    }
}

impl Deref for Buffer {
    type Target = [u8];

    #[inline]
    fn deref(&self) -> &[u8] {
        &self.bytes[self.start..]
    }
}

impl DerefMut for Buffer {
    #[inline]
    fn deref_mut(&mut self) -> &mut [u8] {
        &mut self.bytes[self.start..]
    }
}

/// Scratch that outlives a call, since faulting in fresh pages costs more than a transform. It
/// holds one buffer for each call that has run at the same time.
#[derive(Default)]
pub(crate) struct Pool(Mutex<Vec<Buffer>>);

impl Pool {
    /// Lends `job` aligned bytes of arbitrary content.
    pub(crate) fn lend<T>(
        &self,
        len: usize,
        job: impl FnOnce(&mut [u8]) -> Result<T>,
    ) -> Result<T> {
        let idle = || self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let kept = idle().pop().filter(|buffer| buffer.len() >= len);
        let mut buffer = kept.map_or_else(|| Buffer::zeroed(len), Ok)?;
        let result = job(&mut buffer[..len]);
        // With no room to keep it, the buffer is freed and the next call allocates again.
        push(&mut idle(), buffer).ok();
        result
    }
}
