//! Running a recorded program.

use super::elements::Elements;
use crate::kernel::arith::Arith;
use crate::kernel::isa::simd::Simd;
use crate::kernel::program::cauchy::TileLayers;
use crate::kernel::program::format::Program;
use crate::kernel::program::machine;
use crate::kernel::program::operands::Strip;

pub(crate) trait Machine: Elements {
    /// Whether results can be written past the caches.
    fn streams(&self) -> bool;
    /// The most layers in a tile, and in one whose twiddles are all bytes.
    fn tile_layers(&self) -> TileLayers;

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

    fn tile_layers(&self) -> TileLayers {
        let bytewise = if self.bytes().is_some() { A::Subfield::FUSED } else { A::FUSED };
        TileLayers { any: A::FUSED, bytewise }
    }

    unsafe fn execute(&self, program: &Program, strip: Strip) -> bool {
        // SAFETY: the caller's promise.
        short_binary!(unsafe { machine::execute(self, program, &program.ops, strip) })
    }
}
