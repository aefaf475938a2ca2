//! From C pointers to Rust references, and back. No slice is formed before its length is checked.

use std::ffi::{c_char, c_void};
use std::slice;

use super::failure::{Failure, Outcome};
use crate::kernel::adopt;
use crate::support::{limits, memory};

/// A handle or struct that may not be NULL.
pub(super) fn required<'a, T>(pointer: Option<&'a T>, name: &'static str) -> Outcome<&'a T> {
    pointer.ok_or(Failure::Null(name))
}

/// Refuses a NULL pointer.
pub(super) fn not_null<T>(pointer: *const T, name: &'static str) -> Outcome {
    if pointer.is_null() { Err(Failure::Null(name)) } else { Ok(()) }
}

/// An array whose length is the library's own figure, not the caller's. An empty one may be NULL.
///
/// # Safety
/// `start` is NULL or points to `count` elements that nobody changes during `'a`.
pub(super) unsafe fn array<'a, T>(
    start: *const T,
    count: usize,
    name: &'static str,
) -> Outcome<&'a [T]> {
    if count == 0 {
        return Ok(&[]);
    }
    not_null(start, name)?;
    // SAFETY: not NULL, so the caller's promise applies.
    Ok(unsafe { slice::from_raw_parts(start, count) })
}

/// Symbols to read. Those that are erased, or are a struct's padding, may be uninitialised.
///
/// # Safety
/// `start` points to `bytes` bytes that nobody changes during `'a`.
pub(super) unsafe fn readable<'a>(start: *const c_void, bytes: usize) -> &'a [u8] {
    adopt(start);
    // SAFETY: the caller's promise, and they count as initialised.
    unsafe { slice::from_raw_parts(start.cast(), bytes) }
}

/// An output, which may be uninitialised.
///
/// # Safety
/// `start` is aligned, and points to `count` integers that are ours alone during `'a`.
pub(super) unsafe fn writable<'a, T>(start: *mut T, count: usize) -> &'a mut [T] {
    adopt(start);
    // SAFETY: the caller's promise, and they count as initialised.
    unsafe { slice::from_raw_parts_mut(start, count) }
}

/// Reads at most one byte past the limit, so a string that lacks its NUL is not followed for ever.
///
/// # Safety
/// `spec` is NULL, or readable and unchanging during `'a` up to a NUL or one byte past the limit.
pub(super) unsafe fn spec<'a>(spec: *const c_char) -> Outcome<&'a str> {
    not_null(spec, "spec")?;
    let limit = limits::SPEC_BYTES;
    // SAFETY: the scan ends at the first NUL, or one byte past the limit.
    let length = (0..=limit).find(|&i| unsafe { *spec.add(i) } == 0);
    let length = length.ok_or(Failure::Limit { what: "the spec's length in bytes", limit })?;
    // SAFETY: those bytes have just been read.
    let bytes = unsafe { slice::from_raw_parts(spec.cast(), length) };
    str::from_utf8(bytes).map_err(|_| Failure::NotUtf8)
}

/// Refuses a length that no buffer at `start` can have.
pub(super) fn check_span(start: usize, bytes: usize) -> Outcome {
    let possible = isize::try_from(bytes).is_ok() && start.checked_add(bytes).is_some();
    if possible { Ok(()) } else { Err(Failure::Length) }
}

/// An input and an output, unless they overlap.
///
/// # Safety
/// `input` is ours to read and `output` to write during `'a`, unless its length is impossible.
pub(super) unsafe fn input_and_output<'a>(
    input: *const c_void,
    input_bytes: usize,
    output: *mut c_void,
    output_bytes: usize,
) -> Outcome<(&'a [u8], &'a mut [u8])> {
    check_span(input.addr(), input_bytes)?;
    check_span(output.addr(), output_bytes)?;
    if Region::input(input, input_bytes).overlaps(&Region::output(output, output_bytes)) {
        return Err(Failure::Overlap);
    }
    // SAFETY: the caller's promise applies to both, and they are disjoint.
    Ok(unsafe { (readable(input, input_bytes), writable(output.cast(), output_bytes)) })
}

/// Lets `fill` write `count` integers to `out`, through a copy if `out` is not aligned.
///
/// # Safety
/// `out` is NULL, or `count` is not `expected`, or `out` is valid for writing `count` integers.
pub(super) unsafe fn fill_integers(
    out: *mut u32,
    count: usize,
    expected: usize,
    fill: impl FnOnce(&mut [u32]) -> crate::support::error::Result<()>,
) -> Outcome {
    not_null(out, "out")?;
    if count != expected {
        return Err(Failure::Length);
    }
    let bytes = count.saturating_mul(size_of::<u32>());
    check_span(out.addr(), bytes)?;
    if out.is_aligned() {
        // SAFETY: aligned, and the caller's promise applies.
        return Ok(fill(unsafe { writable(out, count) })?);
    }
    let mut aligned = memory::filled(0, count)?;
    fill(&mut aligned)?;
    // SAFETY: `out` has room for `bytes`, and the copy is a fresh allocation of that size.
    unsafe { out.cast::<u8>().copy_from_nonoverlapping(aligned.as_ptr().cast(), bytes) };
    Ok(())
}

/// Some of the caller's memory. One that starts at NULL takes no part in the call.
pub(super) struct Region {
    start: usize,
    bytes: usize,
    is_output: bool,
}

impl Region {
    pub(super) fn input<T>(start: *const T, bytes: usize) -> Self {
        Self { start: start.addr(), bytes, is_output: false }
    }

    pub(super) fn output<T>(start: *mut T, bytes: usize) -> Self {
        Self { start: start.addr(), bytes, is_output: true }
    }

    /// For regions that have passed [`check_span`].
    fn overlaps(&self, other: &Self) -> bool {
        self.start < other.start + other.bytes && other.start < self.start + self.bytes
    }
}

/// Refuses an impossible length, and an output that overlaps another region.
pub(super) fn check_regions(regions: &[Region]) -> Outcome {
    let given = || regions.iter().filter(|region| region.start != 0);
    for region in given() {
        check_span(region.start, region.bytes)?;
    }
    for (i, a) in given().enumerate() {
        for b in given().take(i) {
            if (a.is_output || b.is_output) && a.overlaps(b) {
                return Err(Failure::Overlap);
            }
        }
    }
    Ok(())
}

/// Whether each of `count` bytes is other than zero.
///
/// # Safety
/// As for [`array`](fn@array).
pub(super) unsafe fn flags(
    start: *const u8,
    count: usize,
    name: &'static str,
) -> Outcome<Vec<bool>> {
    // SAFETY: the caller's promise.
    let bytes = unsafe { array(start, count, name) }?;
    Ok(memory::collect(bytes.iter().map(|&byte| byte != 0))?)
}

/// As [`flags`], but NULL gives `None`.
///
/// # Safety
/// As for [`array`](fn@array).
pub(super) unsafe fn optional_flags(start: *const u8, count: usize) -> Outcome<Option<Vec<bool>>> {
    if start.is_null() {
        return Ok(None);
    }
    // SAFETY: the caller's promise.
    unsafe { flags(start, count, "the flags") }.map(Some)
}

/// Writes `count` flags that are 1 at `positions`, unless `out` is NULL.
///
/// # Safety
/// `out` is NULL or valid for writing `count` bytes.
pub(super) unsafe fn write_flags(out: *mut u8, count: usize, positions: &[usize]) {
    if out.is_null() {
        return;
    }
    // SAFETY: the caller's promise, and the bytes are borrowed only once they are initialised.
    let flags = unsafe {
        out.write_bytes(0, count);
        slice::from_raw_parts_mut(out, count)
    };
    for &position in positions {
        flags[position] = 1;
    }
}

/// Writes `counts` at any alignment, unless `out` is NULL.
///
/// # Safety
/// `out` is NULL or valid for writing as many.
pub(super) unsafe fn write_counts(out: *mut usize, counts: impl IntoIterator<Item = usize>) {
    if out.is_null() {
        return;
    }
    for (i, count) in counts.into_iter().enumerate() {
        // SAFETY: the caller's promise.
        unsafe { out.add(i).write_unaligned(count) };
    }
}
