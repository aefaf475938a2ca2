//! What a transform is built with, and what it runs with.

use crate::field::Field;
use crate::kernel::{Layers, Threads};

/// What set-up computes with, and for which kind of call.
#[derive(Clone, Copy)]
pub(crate) struct Setup<'a> {
    pub field: &'a Field,
    pub ops: &'a dyn Layers,
    /// Whether calls have whole vectors of lanes. If not, they have one lane, and vectors must be
    /// found within the word.
    pub wide: bool,
}

impl Setup<'_> {
    /// The fewest lanes that a call has.
    pub fn least_lanes(self) -> usize {
        if self.wide { self.ops.vector_elements() } else { 1 }
    }
}

/// What one call runs with.
pub(crate) struct Context<'a> {
    pub ops: &'a dyn Layers,
    /// Words side by side: each column is this many elements.
    pub lanes: usize,
    pub threads: Threads<'a>,
    /// For each thread, the largest `temp_bytes` of the transforms to run.
    pub temp: &'a mut [u8],
}

impl Context<'_> {
    /// The bytes of `columns` columns.
    #[inline]
    pub fn bytes(&self, columns: usize) -> usize {
        columns * self.lanes * self.ops.element_bytes()
    }
}
