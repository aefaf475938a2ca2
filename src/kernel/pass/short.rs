//! The top of the transform on a binary word that is so short that copying its message would count.
//!
//! One pass reads the message where it lies, and leaves just the layers that the tail runs. It is
//! for vectors of a whole line of bytes, which a mask expands in one instruction.

use super::head::TILE_LAYERS;
use super::masks::Marks;
use super::network::{LEFT_EDGE, network, twiddles_by};
use crate::kernel::arith::Arith;
use crate::kernel::isa::shuffle::{MASKED, Shuffle};
use crate::kernel::isa::simd::{Simd, unrolled};
use crate::support::error::Result;
use crate::support::memory::with_capacity;

/// The vectors in a row of the pass, and the most rows.
const ROW: usize = 1 << TILE_LAYERS;
/// The bytes of the longest such word.
pub(in crate::kernel) const LONGEST: usize = ROW * ROW * MASKED;

/// A line of the word's coefficients: which are symbols of the message, and where those start.
#[derive(Clone, Copy)]
struct Line {
    mask: u64,
    start: usize,
}

pub(crate) struct Short {
    layers: usize,
    /// The multiplier of each node, and whether those of the left edge are zero.
    nodes: [u32; ROW],
    is_subgroup: bool,
    /// The lines that the message fills, and the others up to its last symbol.
    solid: usize,
    ragged: Vec<Line>,
    symbols: usize,
}

impl Short {
    /// `head` is as in `Head`, and `cells` marks the message. `None` unless there is one pass.
    pub(in crate::kernel) fn new(head: &[Vec<u32>], cells: &Marks) -> Result<Option<Self>> {
        let layers = head.len().saturating_sub(TILE_LAYERS);
        if !(1..=TILE_LAYERS).contains(&layers) || head[0].len() > 1 {
            return Ok(None);
        }
        let mut nodes = [0; ROW];
        for (depth, layer) in head[..layers].iter().enumerate() {
            nodes[1 << depth..2 << depth].copy_from_slice(layer);
        }
        let is_subgroup = head[..layers].iter().all(|layer| layer[0] == 0);
        let mut ragged = with_capacity(cells.masks.len())?;
        let mut symbols = cells.solid;
        for &mask in &cells.masks {
            ragged.push(Line { mask, start: symbols });
            symbols += mask.count_ones() as usize;
        }
        let solid = cells.solid / MASKED;
        Ok(Some(Self { layers, nodes, is_subgroup, solid, ragged, symbols }))
    }

    /// The bytes of the word.
    pub(in crate::kernel) fn len(&self) -> usize {
        (ROW * MASKED) << self.layers
    }

    /// Line number `line` of the coefficients.
    ///
    /// # Safety
    /// A vector is a line, and `message` has all the symbols.
    #[inline(always)]
    unsafe fn load<A: Arith<Simd: Shuffle>>(
        &self,
        arith: &A,
        message: &[u8],
        line: usize,
    ) -> A::Vector {
        if line < self.solid {
            // SAFETY: the caller's promise, and the message starts with those lines.
            return unsafe { arith.load(message.as_ptr().add(line * MASKED)) };
        }
        let Some(&Line { mask, start }) = self.ragged.get(line - self.solid) else {
            return arith.zero();
        };
        let mut bytes = [0; MASKED];
        // SAFETY: the caller's promise, and the lines were counted.
        unsafe {
            let own = message.get_unchecked(start..start + mask.count_ones() as usize);
            arith.simd().expand(own, mask, &mut bytes);
            arith.load(bytes.as_ptr())
        }
    }

    /// # Safety
    /// As for `load`, and `work` has room for the word, which has `R` rows.
    #[inline(always)]
    unsafe fn pass<A: Arith<Simd: Shuffle>, const R: usize>(
        &self,
        arith: &A,
        message: &[u8],
        work: *mut u8,
        trivial: u32,
    ) {
        let twiddles = twiddles_by::<A, R>(arith, |node| self.nodes[node]);
        for column in 0..ROW {
            let mut v = [arith.zero(); R];
            // SAFETY: the caller's promise.
            unsafe {
                unrolled!(0..R, |i| v[i] = self.load(arith, message, i * ROW + column));
                network::<A, _, R, false>(arith, &mut v, &twiddles, trivial);
                unrolled!(0..R, |i| arith.store(work.add((i * ROW + column) * MASKED), v[i]));
            }
        }
    }

    /// Writes the word's coefficients, after its top layers, to `work`.
    ///
    /// # Safety
    /// `work` has room for the word.
    pub(in crate::kernel) unsafe fn run<A: Arith<Simd: Shuffle>>(
        &self,
        arith: &A,
        message: &[u8],
        work: *mut u8,
    ) {
        assert!(A::BYTES == MASKED && message.len() == self.symbols);
        arith.simd().enter(
            #[inline(always)]
            // SAFETY: the caller's promise, and just checked.
            move || unsafe {
                match self.layers {
                    1 => self.pass::<A, 2>(arith, message, work, 0),
                    2 => self.pass::<A, 4>(arith, message, work, 0),
                    _ if self.is_subgroup => self.pass::<A, ROW>(arith, message, work, LEFT_EDGE),
                    _ => self.pass::<A, ROW>(arith, message, work, 0),
                }
            },
        );
    }
}
