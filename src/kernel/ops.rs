//! The safe face of one field on one instruction set. Buffers are bytes that hold plain elements,
//! and a *word* is a constant as [`Ops::multiplier`] gives it.

use super::arith::Arith;
use super::buffer::Buffer;
use super::isa::simd::Simd;
use super::pass::layers::{self, Pass};
use super::pass::rows::{self, update};
use super::pass::transpose::{Shape, transpose};
use super::program::machine::{self, Strip};
use super::program::record::{Op, Program};
use crate::support::copy::copy;
use crate::support::error::Result;
use crate::support::memory::{ALIGN, PAGE, collect};

pub(crate) trait Ops: Send + Sync {
    fn element_bytes(&self) -> usize;
    fn vector_bytes(&self) -> usize;
    /// Elements in a vector.
    fn vector_elements(&self) -> usize;
    /// The most radix-2 layers in one pass or tile.
    fn fused(&self) -> usize;
    /// The time of a butterfly with a twiddle for each lane, in halves of one with a single twiddle.
    fn per_element_cost(&self) -> usize;
    /// Whether results can be written past the caches.
    fn streams(&self) -> bool;
    /// Whether symbols of `width` bytes are elements as they stand.
    fn is_direct(&self, width: usize) -> bool;

    fn multiplier(&self, symbol: u32) -> u32;
    fn element(&self, symbol: u32) -> u32;
    /// Writes the elements of `symbols`.
    fn write(&self, symbols: &[u32], elements: &mut [u8]);
    /// Makes whole vectors of elements into a table of twiddles for each lane.
    fn prepare(&self, table: &mut [u8]);

    /// Whether any symbol of `width` bytes is `bound` or more.
    fn any_at_least(&self, symbols: &[u8], width: usize, bound: u32) -> bool;
    fn import(&self, symbols: &[u8], width: usize, elements: &mut [u8]);
    fn export(&self, elements: &[u8], symbols: &mut [u8], width: usize);

    /// `temp` holds, for each of the threads, at least a vector for each row of a block.
    fn pass(&self, pass: &Pass, data: &mut [u8], temp: &mut [u8], threads: usize);
    fn to_panels(&self, shape: Shape, rows: &[u8], tiles: &mut [u8]);
    fn to_rows(&self, shape: Shape, tiles: &[u8], rows: &mut [u8]);

    /// Multiplies each row of `row` bytes by its word.
    fn scale(&self, data: &mut [u8], row: usize, words: &[u32]);
    /// Adds `word` times `from`.
    fn add_scaled(&self, to: &mut [u8], from: &[u8], word: u32);
    /// Multiplies element by element.
    fn multiply(&self, data: &mut [u8], by: &[u8]);
    /// Multiplies by `by` plus a constant element.
    fn multiply_shifted(&self, data: &mut [u8], by: &[u8], shift: u32);
    /// Adds `words[i]` times `from` to row i of `to`. Rows are `pitch` bytes apart, and `from` is
    /// whole vectors. For GF(2^e) up to 2^16.
    fn spread(&self, to: &mut [u8], pitch: usize, words: &[u16], from: &[u8]);
    /// Adds to `to` each `words[j]` times row j of `from`, on the same terms.
    fn gather(&self, to: &mut [u8], pitch: usize, words: &[u16], from: &[u8]);

    /// For GF(2^e) up to 2^16.
    ///
    /// # Safety
    /// As for [`machine::execute`].
    unsafe fn execute(&self, program: &Program, ops: &[Op], strip: Strip) -> bool;
}

impl dyn Ops + '_ {
    pub fn is_zero(&self, elements: &[u8]) -> bool {
        !self.any_at_least(elements, 1, 1)
    }

    /// The symbols of `elements`.
    pub fn symbols(&self, elements: &[u8]) -> Result<Vec<u32>> {
        let width = self.element_bytes();
        let mut bytes = Buffer::zeroed(elements.len())?;
        self.export(elements, &mut bytes, width);
        collect(
            bytes
                .chunks_exact(width)
                .map(|s| s.iter().rev().fold(0, |sum, &b| sum << 8 | u32::from(b))),
        )
    }

    /// Whether tiles on rows a power of two apart, with `cold` bytes of each to read from beyond the
    /// caches, should be narrow. Such rows share a cache set, which has eight ways. A vector shorter
    /// than a line comes back to each line, and on long rows the hardware prefetches into that set.
    pub fn wants_narrow(&self, cold: usize) -> bool {
        self.vector_bytes() < ALIGN || cold >= PAGE / 2
    }

    /// As `fused`, with eight rows at most if `narrow`.
    pub fn fused_if(&self, narrow: bool) -> usize {
        if narrow { self.fused().min(3) } else { self.fused() }
    }

    /// A buffer of `count` elements: those of `symbols`, and then zeros.
    pub fn elements(&self, count: usize, symbols: impl IntoIterator<Item = u32>) -> Result<Buffer> {
        let (mut buffer, mut symbols) =
            (Buffer::zeroed(count * self.element_bytes())?, symbols.into_iter());
        let mut batch = [0; 256];
        for elements in buffer.chunks_mut(batch.len() * self.element_bytes()) {
            let len =
                batch.iter_mut().zip(&mut symbols).map(|(slot, symbol)| *slot = symbol).count();
            self.write(&batch[..len], elements);
        }
        Ok(buffer)
    }
}

/// Compiles `$body` only for the fields whose words fit 16 bits.
macro_rules! short_binary {
    ($body:expr) => {
        if const { A::BINARY && A::ELEMENT <= 2 } {
            $body
        } else {
            unreachable!("only for GF(2^e) up to 2^16")
        }
    };
}

fn tiles<A: Arith, const TO_TILES: bool>(arith: &A, shape: Shape, from: &[u8], to: &mut [u8]) {
    if const { A::ELEMENT == 1 } {
        transpose::<A::Simd, 1, 1, TO_TILES>(arith.simd(), shape, from, to);
    } else if const { A::ELEMENT == 2 } {
        transpose::<A::Simd, 2, 2, TO_TILES>(arith.simd(), shape, from, to);
    } else if const { A::BINARY } {
        transpose::<A::Simd, 4, 4, TO_TILES>(arith.simd(), shape, from, to);
    } else {
        transpose::<A::Simd, 4, 1, TO_TILES>(arith.simd(), shape, from, to);
    }
}

/// Runs `$body` with the arithmetic's instructions enabled.
macro_rules! entered {
    ($arith:expr, $body:expr) => {
        $arith.simd().enter(
            #[inline(always)]
            move || $body,
        )
    };
}

impl<A: Arith> Ops for A {
    fn element_bytes(&self) -> usize {
        A::ELEMENT
    }

    fn vector_bytes(&self) -> usize {
        A::BYTES
    }

    fn vector_elements(&self) -> usize {
        A::BYTES / A::ELEMENT
    }

    fn fused(&self) -> usize {
        A::FUSED
    }

    fn per_element_cost(&self) -> usize {
        A::FACTORS_COST
    }

    fn streams(&self) -> bool {
        A::Simd::STREAMS
    }

    fn is_direct(&self, width: usize) -> bool {
        !A::RECODED && width == A::ELEMENT
    }

    fn multiplier(&self, symbol: u32) -> u32 {
        Arith::multiplier(self, symbol)
    }

    fn element(&self, symbol: u32) -> u32 {
        Arith::element(self, symbol)
    }

    fn write(&self, symbols: &[u32], elements: &mut [u8]) {
        for (element, &symbol) in elements.chunks_exact_mut(A::ELEMENT).zip(symbols) {
            element.copy_from_slice(&Arith::element(self, symbol).to_le_bytes()[..A::ELEMENT]);
        }
    }

    fn prepare(&self, table: &mut [u8]) {
        entered!(self, rows::prepare(self, table));
    }

    fn any_at_least(&self, symbols: &[u8], width: usize, bound: u32) -> bool {
        entered!(self, rows::any_at_least(symbols, width, bound))
    }

    fn import(&self, symbols: &[u8], width: usize, elements: &mut [u8]) {
        if A::BINARY || self.is_direct(width) {
            copy(elements, symbols);
        } else {
            entered!(self, rows::import(self, symbols, width, elements));
        }
    }

    fn export(&self, elements: &[u8], symbols: &mut [u8], width: usize) {
        if A::BINARY || self.is_direct(width) {
            copy(symbols, elements);
        } else {
            entered!(self, rows::export(self, elements, symbols, width));
        }
    }

    fn pass(&self, pass: &Pass, data: &mut [u8], temp: &mut [u8], threads: usize) {
        layers::run(self, pass, data, temp, threads);
    }

    fn to_panels(&self, shape: Shape, rows: &[u8], tiles_out: &mut [u8]) {
        tiles::<A, true>(self, shape, rows, tiles_out);
    }

    fn to_rows(&self, shape: Shape, tiles_in: &[u8], rows: &mut [u8]) {
        tiles::<A, false>(self, shape, tiles_in, rows);
    }

    fn scale(&self, data: &mut [u8], row: usize, words: &[u32]) {
        entered!(
            self,
            for (row, &word) in data.chunks_mut(row).zip(words) {
                let by = self.constant(word);
                update(
                    self,
                    row,
                    None,
                    #[inline(always)]
                    |a, _| Arith::scale(self, a, &by),
                );
            }
        );
    }

    fn add_scaled(&self, to: &mut [u8], from: &[u8], word: u32) {
        entered!(
            self,
            if A::BINARY && word == 1 {
                update(
                    self,
                    to,
                    Some(from),
                    #[inline(always)]
                    |a, b| self.add(a, b),
                );
            } else {
                let by = self.constant(word);
                update(
                    self,
                    to,
                    Some(from),
                    #[inline(always)]
                    |a, b| self.add(a, Arith::scale(self, b, &by)),
                );
            }
        );
    }

    fn multiply(&self, data: &mut [u8], by: &[u8]) {
        self.multiply_shifted(data, by, 0);
    }

    fn multiply_shifted(&self, data: &mut [u8], by: &[u8], shift: u32) {
        let shifts = [(shift * (u32::MAX / (u32::MAX >> (32 - 8 * A::ELEMENT)))).to_le_bytes();
            rows::MAX_VECTOR / 4];
        entered!(self, {
            let shift = self.pack(self.vector(shifts.as_flattened(), 0));
            update(
                self,
                data,
                Some(by),
                #[inline(always)]
                |a, b| {
                    let factors = self.factors(Arith::prepare(self, self.add(b, shift)));
                    self.lower(self.mul(self.lift(a), &factors))
                },
            );
        });
    }

    fn spread(&self, to: &mut [u8], pitch: usize, words: &[u16], from: &[u8]) {
        short_binary!(entered!(self, rows::spread(self, to, pitch, words, from)));
    }

    fn gather(&self, to: &mut [u8], pitch: usize, words: &[u16], from: &[u8]) {
        short_binary!(entered!(self, rows::gather(self, to, pitch, words, from)));
    }

    unsafe fn execute(&self, program: &Program, ops: &[Op], strip: Strip) -> bool {
        // SAFETY: the caller's promise.
        short_binary!(unsafe { machine::execute(self, program, ops, strip) })
    }
}
