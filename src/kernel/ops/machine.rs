//! Running a recorded program.

use super::elements::Elements;
use super::layers::NARROW_LAYERS;
use crate::kernel::arith::Arith;
use crate::kernel::isa::simd::Simd;
use crate::kernel::program::cauchy::{BYTE_LAYERS, TileLayers};
use crate::kernel::program::format::Program;
use crate::kernel::program::machine;
use crate::kernel::program::operands::Strip;

pub(crate) trait Machine: Elements {
    /// Whether results can be written past the caches.
    fn streams(&self) -> bool;
    /// How to cut Cauchy sums of so many `layers`, on a code with `fibre` points over each.
    fn tile_layers(&self, layers: usize, fibre: usize) -> TileLayers;

    /// Runs `program` on one strip, and returns whether all that it expects to be zero is. For
    /// GF(2^e) up to 2^16.
    ///
    /// # Safety
    /// As for [`machine::execute`].
    unsafe fn execute(&self, program: &Program, strip: Strip) -> bool;
}

impl<A: Arith> Machine for A {
    fn streams(&self) -> bool {
        A::Simd::STREAMS
    }

    fn tile_layers(&self, layers: usize, fibre: usize) -> TileLayers {
        let top = if self.bytes().is_some() { A::Subfield::FUSED } else { A::FUSED };
        // Whether the domain of bytes is two levels of tiles that stay in registers.
        let has_room = 2 * top == BYTE_LAYERS && A::Simd::REGISTERS >= 2 << top;
        // Layers within blocks skip what is zero or not wanted, but take longer to start.
        let spans_all = fibre > 1 || layers > BYTE_LAYERS || layers == BYTE_LAYERS && has_room;
        let spanning = if spans_all { BYTE_LAYERS } else { top }.min(layers);
        let low = if has_room { A::FUSED } else { A::FUSED.min(NARROW_LAYERS) };
        TileLayers { spanning, top, low }
    }

    unsafe fn execute(&self, program: &Program, strip: Strip) -> bool {
        // SAFETY: the caller's promise.
        short_binary!(unsafe { machine::execute(self, program, strip) })
    }
}
