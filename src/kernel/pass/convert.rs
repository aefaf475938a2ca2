//! The way in from the caller's symbols, and the way out.

use crate::kernel::arith::Arith;
use crate::kernel::isa::simd::Simd;
use crate::support::copy::copy;

/// Symbols converted at a time: enough to hide a call, and few enough for the stack.
pub(in crate::kernel) const CHUNK: usize = 256;

/// The most elements in a register.
const MOST: usize = 16;

/// Bytes in an element of an odd field, the only kind that needs converting.
const ELEMENT: usize = size_of::<u32>();

/// Whether any symbol of `width` bytes is `bound` or more.
pub(in crate::kernel) fn any_at_least<S: Simd>(
    simd: S,
    symbols: &[u8],
    width: usize,
    bound: u32,
) -> bool {
    simd.enter(
        #[inline(always)]
        move || largest(symbols, width) >= bound,
    )
}

/// Each fold stays in the symbols' own width, so that it vectorises in that width.
#[inline(always)]
fn largest(symbols: &[u8], width: usize) -> u32 {
    match width {
        1 => symbols.iter().fold(0, |most, &s| most.max(s)).into(),
        2 => {
            let pairs = symbols.as_chunks().0;
            pairs.iter().fold(0, |most, &s| most.max(u16::from_ne_bytes(s))).into()
        }
        _ => symbols.as_chunks().0.iter().fold(0, |most, &s| most.max(u32::from_ne_bytes(s))),
    }
}

/// Converts the symbols of `W` bytes that fill one register, or the elements of one back.
///
/// # Safety
/// Both pointers have room for those.
#[inline(always)]
unsafe fn register<A: Arith, const W: usize, const IMPORT: bool>(
    arith: &A,
    from: *const u8,
    to: *mut u8,
) {
    let simd = arith.simd();
    let count = A::Simd::BYTES / ELEMENT;
    let mut integers = [0u32; MOST];
    const { assert!(A::Simd::BYTES <= MOST * ELEMENT) };
    // SAFETY: the caller's promise, and `integers` holds a register.
    unsafe {
        if IMPORT {
            for i in 0..count {
                integers[i] = match W {
                    1 => from.add(i).read().into(),
                    2 => from.cast::<u16>().add(i).read_unaligned().into(),
                    _ => from.cast::<u32>().add(i).read_unaligned(),
                };
            }
            simd.store(to, arith.recode(simd.load(integers.as_ptr().cast())));
        } else {
            simd.store(integers.as_mut_ptr().cast(), arith.decode(simd.load(from)));
            for i in 0..count {
                match W {
                    1 => to.add(i).write(integers[i] as u8),
                    2 => to.cast::<u16>().add(i).write_unaligned(integers[i] as u16),
                    _ => to.cast::<u32>().add(i).write_unaligned(integers[i]),
                }
            }
        }
    }
}

#[inline(always)]
fn convert<A: Arith, const W: usize, const IMPORT: bool>(arith: &A, from: &[u8], to: &mut [u8]) {
    let from_width = if IMPORT { W } else { ELEMENT };
    let to_width = if IMPORT { ELEMENT } else { W };
    let each = A::Simd::BYTES / ELEMENT;
    let count = (from.len() / from_width).min(to.len() / to_width);
    if count < each {
        let mut source = [0; MOST * ELEMENT];
        let mut target = [0; MOST * ELEMENT];
        copy(&mut source[..count * from_width], &from[..count * from_width]);
        // SAFETY: both hold a register.
        unsafe { register::<A, W, IMPORT>(arith, source.as_ptr(), target.as_mut_ptr()) };
        return copy(&mut to[..count * to_width], &target[..count * to_width]);
    }
    for i in 0..count.div_ceil(each) {
        // The last register overlaps the one before it.
        let at = (i * each).min(count - each);
        // SAFETY: both slices have `count` items.
        unsafe {
            let from = from.as_ptr().add(at * from_width);
            register::<A, W, IMPORT>(arith, from, to.as_mut_ptr().add(at * to_width));
        }
    }
}

/// From symbols of `width` bytes to as many 32-bit elements if `IMPORT`, and otherwise back.
#[inline(always)]
pub(in crate::kernel) fn transfer<A: Arith, const IMPORT: bool>(
    arith: &A,
    from: &[u8],
    to: &mut [u8],
    width: usize,
) {
    match width {
        1 => convert::<A, 1, IMPORT>(arith, from, to),
        2 => convert::<A, 2, IMPORT>(arith, from, to),
        _ => convert::<A, ELEMENT, IMPORT>(arith, from, to),
    }
}
