//! The tables that take one code's grid to its word and back, for one lane or for many.

use super::stages::{Buffers, Stages};
use super::tower::Unwinding;
use crate::curve::{Basis, Curve, Staircase};
use crate::kernel::Elements;
use crate::support::error::Result;
use crate::support::memory::ALIGN;
use crate::transform::{Context, Setup};

pub(super) struct Plan {
    stages: Stages,
    /// Stands in for the inverse of the stages, where they have none.
    unwinding: Option<Unwinding>,
    /// Cells of the grid that a message reaches.
    extent: usize,
    temp_bytes: usize,
}

impl Plan {
    pub fn new(setup: Setup, curve: &Curve, staircase: &Staircase, basis: Basis) -> Result<Self> {
        let unwinding =
            if curve.ramifies_twice() { Some(Unwinding::new(setup, curve, basis)?) } else { None };
        let stages = Stages::new(setup, curve, staircase, basis)?;
        let unwound = unwinding.as_ref().map_or(0, |unwinding| unwinding.temp_bytes(setup.ops));
        let temp_bytes = stages.temp_bytes().max(unwound).next_multiple_of(ALIGN);
        Ok(Self { stages, unwinding, extent: staircase.extent, temp_bytes })
    }

    /// How many of the [`Buffers`] are used. The rest may be empty.
    pub fn buffer_count(&self) -> usize {
        self.stages.buffer_count() + usize::from(self.unwinding.is_some())
    }

    pub fn buffer_bytes(&self, ops: &dyn Elements, lanes: usize) -> usize {
        let unwound =
            self.unwinding.as_ref().map_or(0, |unwinding| unwinding.buffer_bytes(ops, lanes));
        self.stages.buffer_bytes(ops, lanes).max(unwound).next_multiple_of(ALIGN)
    }

    pub fn temp_bytes(&self) -> usize {
        self.temp_bytes
    }

    /// Field multiplications in one encoding.
    pub fn multiplications(&self) -> u64 {
        self.stages.multiplications()
    }

    /// Evaluates the grid, as far as a message reaches.
    pub fn forward(&self, cx: &mut Context, buffers: Buffers, word: &mut [u8]) {
        self.stages.forward(cx, buffers, word);
    }

    /// Interpolates `word` into the grid, and says whether that is zero below the rows that a
    /// message reaches.
    pub fn inverse(&self, cx: &mut Context, word: &[u8], mut buffers: Buffers) -> bool {
        let Some(unwinding) = &self.unwinding else {
            return self.stages.inverse(cx, word, buffers);
        };
        let len = unwinding.inverse(cx, word, buffers.lend());
        cx.ops.is_zero(&buffers.grid[cx.bytes(self.extent)..len])
    }
}
