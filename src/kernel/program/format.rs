//! What a program is: operations, and the slots and multipliers that they name.

use std::num::NonZeroU32;

use super::cauchy::Cauchy;
use super::widths::Widths;
use crate::kernel::{Shared, boxed};
use crate::support::error::Result;

/// The scratch rows that come first: the zeros, and the one that nobody reads.
pub(super) const RESERVED: usize = 2;
/// The inputs of a long sum.
pub(super) const MOST_TERMS: usize = 4;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::kernel) enum Kind {
    /// A tile of butterflies, with a multiplier for each node.
    Forward,
    Inverse,
    /// The part of Cauchy sums that spans blocks, in place on the scratch rows from its slot down.
    Cauchy,
    /// Of two inputs, or of [`MOST_TERMS`].
    Sum,
    /// The first input plus the multiplier times the second.
    MulAdd,
    /// The outputs become the matrix times the inputs, or gain that. They lie apart from the
    /// inputs. The multipliers are the matrix, a column after another.
    Matrix,
    AddMatrix,
    /// Fails the run unless all its inputs are zero.
    ExpectZero,
}

impl Kind {
    pub fn is_matrix(self) -> bool {
        matches!(self, Self::Matrix | Self::AddMatrix)
    }
}

#[derive(Clone, Copy)]
pub(in crate::kernel) struct Op {
    pub kind: Kind,
    /// Whether its multipliers are bytes, and its rows all scratch, and so all packed alike.
    pub bytewise: bool,
    /// Whether what it writes to the caller's rows may go past the caches.
    pub is_final: bool,
    /// How many operations from this one on are alike in kind, size and `bytewise`.
    pub run: u8,
    /// The nodes of a tile that need no multiplication.
    pub trivial: u16,
    pub inputs: u32,
    pub outputs: u32,
    /// Where its slots start, inputs first, and where its multipliers do.
    pub slots: u32,
    pub multipliers: u32,
    /// Where the slots start whose rows it fetches for later operations: half as many as a tile has
    /// outputs, as many as a matrix has operands, or one for a product. Hardware does not prefetch
    /// short rows well.
    pub ahead: Option<NonZeroU32>,
}

/// Slots number the caller's inputs, the caller's outputs, and then the scratch rows, of which the
/// first holds zeros and the second takes what nobody reads. Matrices alone may have no scratch.
pub(crate) struct Program {
    pub(in crate::kernel) ops: Vec<Op>,
    pub(in crate::kernel) slots: Vec<u32>,
    pub(in crate::kernel) multipliers: Vec<u16>,
    pub(in crate::kernel) inputs: usize,
    pub(in crate::kernel) outputs: usize,
    pub(in crate::kernel) scratch: usize,
    pub(in crate::kernel) cauchy: Option<Shared<Cauchy>>,
    /// `None` unless it is [`kept`](Self::kept).
    pub(in crate::kernel) widths: Option<Box<Widths>>,
}

impl Program {
    /// The program, for running many times. If it has a choice, it learns the width of its strips.
    pub fn kept(mut self) -> Result<Self> {
        if self.scratch > 0 && !self.cauchy.as_ref().is_some_and(|plan| plan.has_fixed_pitch()) {
            self.widths = Some(boxed(Widths::default())?);
        }
        Ok(self)
    }
}
