//! Fast transforms between a polynomial's coefficients and its values on cosets of a group.
//!
//! A transform is a tree of layers. Each splits a block of coefficients into the coefficients of
//! its restrictions to smaller cosets. Data is a matrix with a row for each coefficient or point,
//! and every column is transformed alike.

mod basis;
mod dense;
mod derivative;
mod diagonal;
mod group;
mod line;
mod subset;
mod symbolic;
mod tables;
mod tree;
mod vanishing;

pub(crate) use basis::Expansion;
pub(crate) use dense::Dense;
pub(crate) use diagonal::Diagonal;
pub(crate) use group::{Cosets, Domain, Group, weight};
pub(crate) use line::{Line, evaluate};
pub(crate) use subset::{Known, Subset};
pub(crate) use symbolic::{Network, View};
pub(crate) use tree::Tree;

use crate::field::Field;
use crate::kernel::Layers;

/// What set-up computes with, and for which kind of call.
#[derive(Clone, Copy)]
pub(crate) struct Setup<'a> {
    pub field: &'a Field,
    pub ops: &'a dyn Layers,
    /// Whether calls have whole vectors of lanes. If not, they have one lane, and vectors must be
    /// found within the word.
    pub wide: bool,
}

/// What one call runs with.
pub(crate) struct Context<'a> {
    pub ops: &'a dyn Layers,
    /// Words side by side: each column is this many elements.
    pub lanes: usize,
    pub threads: usize,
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
