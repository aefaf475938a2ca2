//! The sizes of elements and vectors, and the way from symbols to elements and back.

use crate::kernel::arith::Arith;
use crate::kernel::buffer::Buffer;
use crate::kernel::isa::simd::Simd;
use crate::kernel::pass::convert;
use crate::support::copy::copy;
use crate::support::error::Result;
use crate::support::memory::collect;

pub(crate) trait Elements: Send + Sync {
    fn element_bytes(&self) -> usize;
    fn vector_bytes(&self) -> usize;
    /// Elements in a vector.
    fn vector_elements(&self) -> usize;
    /// The bytes of a register. In a binary field, a vector has one for each byte of an element.
    fn register_bytes(&self) -> usize;
    /// Whether symbols of `width` bytes are elements as they stand.
    fn is_direct(&self, width: usize) -> bool;

    /// A symbol in the form that the loops multiply by.
    fn multiplier(&self, symbol: u32) -> u32;
    /// Puts each of `symbols` in that form.
    fn to_multipliers(&self, symbols: &mut [u32]);
    /// A symbol in the form that buffers hold.
    fn element(&self, symbol: u32) -> u32;
    /// Writes the elements of `symbols`.
    fn write(&self, symbols: &[u32], elements: &mut [u8]);
    /// The symbols of `elements`.
    fn symbols(&self, elements: &[u8]) -> Result<Vec<u32>>;

    /// Whether any symbol of `width` bytes is `bound` or more.
    fn any_at_least(&self, symbols: &[u8], width: usize, bound: u32) -> bool;
    /// From symbols of `width` bytes to as many elements.
    fn import(&self, symbols: &[u8], width: usize, elements: &mut [u8]);
    /// The inverse of `import`.
    fn export(&self, elements: &[u8], symbols: &mut [u8], width: usize);
}

impl Buffer {
    /// A buffer of `count` elements: those of `symbols`, and then zeros.
    pub(crate) fn of_elements(
        ops: &dyn Elements,
        count: usize,
        symbols: impl IntoIterator<Item = u32>,
    ) -> Result<Self> {
        let mut buffer = Self::zeroed(count * ops.element_bytes())?;
        let mut symbols = symbols.into_iter();
        let mut chunk = [0; convert::CHUNK];
        for elements in buffer.chunks_mut(chunk.len() * ops.element_bytes()) {
            let mut len = 0;
            for (slot, symbol) in chunk.iter_mut().zip(&mut symbols) {
                *slot = symbol;
                len += 1;
            }
            ops.write(&chunk[..len], elements);
        }
        Ok(buffer)
    }
}

/// [`Elements::symbols`], compiled once for all the back ends.
#[inline(never)]
fn symbols_of(ops: &dyn Elements, elements: &[u8]) -> Result<Vec<u32>> {
    let width = ops.element_bytes();
    let mut bytes = Buffer::zeroed(elements.len())?;
    ops.export(elements, &mut bytes, width);
    match width {
        1 => collect(bytes.iter().map(|&byte| u32::from(byte))),
        2 => collect(bytes.as_chunks().0.iter().map(|&two| u32::from(u16::from_le_bytes(two)))),
        _ => collect(bytes.as_chunks().0.iter().map(|&four| u32::from_le_bytes(four))),
    }
}

impl<A: Arith> Elements for A {
    fn element_bytes(&self) -> usize {
        A::ELEMENT
    }

    fn vector_bytes(&self) -> usize {
        A::BYTES
    }

    fn vector_elements(&self) -> usize {
        A::BYTES / A::ELEMENT
    }

    fn register_bytes(&self) -> usize {
        A::Simd::BYTES
    }

    fn is_direct(&self, width: usize) -> bool {
        !A::RECODED && width == A::ELEMENT
    }

    fn multiplier(&self, symbol: u32) -> u32 {
        Arith::multiplier(self, symbol)
    }

    fn to_multipliers(&self, symbols: &mut [u32]) {
        for symbol in symbols {
            *symbol = Arith::multiplier(self, *symbol);
        }
    }

    fn element(&self, symbol: u32) -> u32 {
        Arith::element(self, symbol)
    }

    fn write(&self, symbols: &[u32], elements: &mut [u8]) {
        if const { A::RECODED } {
            // SAFETY: integers have no padding.
            let (_, bytes, _) = unsafe { symbols.align_to::<u8>() };
            return self.import(bytes, size_of::<u32>(), elements);
        }
        for (element, &symbol) in elements.chunks_exact_mut(A::ELEMENT).zip(symbols) {
            element.copy_from_slice(&Arith::element(self, symbol).to_le_bytes()[..A::ELEMENT]);
        }
    }

    fn symbols(&self, elements: &[u8]) -> Result<Vec<u32>> {
        symbols_of(self, elements)
    }

    fn any_at_least(&self, symbols: &[u8], width: usize, bound: u32) -> bool {
        convert::any_at_least(self.simd(), symbols, width, bound)
    }

    fn import(&self, symbols: &[u8], width: usize, elements: &mut [u8]) {
        if const { A::BINARY } || self.is_direct(width) {
            copy(elements, symbols);
        } else {
            entered!(self, convert::transfer::<A, true>(self, symbols, elements, width));
        }
    }

    fn export(&self, elements: &[u8], symbols: &mut [u8], width: usize) {
        if const { A::BINARY } || self.is_direct(width) {
            copy(symbols, elements);
        } else {
            entered!(self, convert::transfer::<A, false>(self, elements, symbols, width));
        }
    }
}
