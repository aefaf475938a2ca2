//! The way in from the caller's symbols, and the way out.

use crate::kernel::arith::{Arith, Reg};
use crate::kernel::isa::simd::Simd;

/// Symbols converted at a time: enough to hide a call, and few enough for the stack.
pub(in crate::kernel) const CHUNK: usize = 256;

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

#[inline(always)]
fn largest(symbols: &[u8], width: usize) -> u32 {
    match width {
        1 => symbols.iter().fold(0, |most, &s| most.max(s)).into(),
        2 => {
            symbols.as_chunks().0.iter().fold(0, |most, &s| most.max(u16::from_ne_bytes(s))).into()
        }
        _ => symbols.as_chunks().0.iter().fold(0, |most, &s| most.max(u32::from_ne_bytes(s))),
    }
}

/// Applies `f` to the registers that cover the first `len` bytes of `chunk`.
#[inline(always)]
fn each_register<A: Arith>(
    arith: &A,
    chunk: &mut [[u8; ELEMENT]; CHUNK],
    len: usize,
    f: impl Fn(Reg<A>) -> Reg<A>,
) {
    let used = &mut chunk.as_flattened_mut()[..len.next_multiple_of(A::Simd::BYTES)];
    for register in used.chunks_exact_mut(A::Simd::BYTES) {
        let at = register.as_mut_ptr();
        // SAFETY: the slice is one register long.
        unsafe { arith.simd().store(at, f(arith.simd().load(at))) };
    }
}

/// From symbols of `width` bytes to as many 32-bit elements.
#[inline(always)]
pub(in crate::kernel) fn import<A: Arith>(
    arith: &A,
    symbols: &[u8],
    width: usize,
    elements: &mut [u8],
) {
    let mut chunk = [[0; ELEMENT]; CHUNK];
    let targets = elements.chunks_mut(CHUNK * ELEMENT);
    for (symbols, elements) in symbols.chunks(CHUNK * width).zip(targets) {
        match width {
            1 => {
                for (wide, &symbol) in chunk.iter_mut().zip(symbols) {
                    *wide = u32::from(symbol).to_ne_bytes();
                }
            }
            2 => {
                for (wide, &symbol) in chunk.iter_mut().zip(symbols.as_chunks().0) {
                    *wide = u32::from(u16::from_ne_bytes(symbol)).to_ne_bytes();
                }
            }
            _ => chunk.as_flattened_mut()[..symbols.len()].copy_from_slice(symbols),
        }
        each_register(
            arith,
            &mut chunk,
            elements.len(),
            #[inline(always)]
            |a| arith.recode(a),
        );
        elements.copy_from_slice(&chunk.as_flattened()[..elements.len()]);
    }
}

/// The inverse of [`import`].
#[inline(always)]
pub(in crate::kernel) fn export<A: Arith>(
    arith: &A,
    elements: &[u8],
    symbols: &mut [u8],
    width: usize,
) {
    let mut chunk = [[0; ELEMENT]; CHUNK];
    let sources = elements.chunks(CHUNK * ELEMENT);
    for (symbols, elements) in symbols.chunks_mut(CHUNK * width).zip(sources) {
        chunk.as_flattened_mut()[..elements.len()].copy_from_slice(elements);
        each_register(
            arith,
            &mut chunk,
            elements.len(),
            #[inline(always)]
            |a| arith.decode(a),
        );
        match width {
            1 => {
                for (symbol, &wide) in symbols.iter_mut().zip(&chunk) {
                    *symbol = u32::from_ne_bytes(wide) as u8;
                }
            }
            2 => {
                for (symbol, &wide) in symbols.as_chunks_mut().0.iter_mut().zip(&chunk) {
                    *symbol = (u32::from_ne_bytes(wide) as u16).to_ne_bytes();
                }
            }
            _ => symbols.copy_from_slice(&chunk.as_flattened()[..symbols.len()]),
        }
    }
}
