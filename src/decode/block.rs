//! Gauss-Jordan elimination in place, by exchanging an unknown for an equation at each step.

use super::calculator::Calculator;
use crate::kernel::{Buffer, Column, Pair};
use crate::support::error::Result;
use crate::support::memory::{collect, filled};

/// Linear equations, as a short row of elements for each unknown: its coefficient in each.
///
/// Once unknown p has been exchanged for equation i, row p has the coefficients of that equation's
/// right side instead, and element i of each row belongs to the expression for unknown p.
pub(super) struct Block {
    pub bytes: Buffer,
    pub pitch: usize,
    /// Where each row starts. A spare one follows them.
    starts: Vec<usize>,
    factors: Vec<u32>,
}

impl Block {
    pub fn zeroed(calc: Calculator, unknowns: usize, equations: usize) -> Result<Self> {
        let pitch = calc.padded(equations);
        Ok(Self {
            bytes: Buffer::zeroed((unknowns + 1) * pitch)?,
            pitch,
            starts: collect((0..unknowns).map(|row| row * pitch))?,
            factors: filled(0, unknowns)?,
        })
    }

    #[inline]
    pub fn row(&self, unknown: usize) -> &[u8] {
        &self.bytes[unknown * self.pitch..][..self.pitch]
    }

    /// Solves `equation` for `unknown`, one of the first `count`, and puts that into all the
    /// others.
    pub fn exchange(&mut self, calc: Calculator, count: usize, unknown: usize, equation: usize) {
        let field = calc.field;
        let len = self.pitch;
        let own = self.starts[unknown];
        let spare = self.starts.len() * len;
        let cancels = field.neg(field.inv(calc.get(&self.bytes[own..], equation)));
        // Each row gains the spare one times its own coefficient. With these two changes, that also
        // puts the right side in the unknown's place, and divides the unknown's own row.
        self.bytes[spare..].fill(0);
        let scaled = Pair { first: spare, second: own, len, symbol: cancels };
        calc.ops.add_multiples(&mut self.bytes, &[scaled]);
        calc.set(&mut self.bytes[spare..], equation, field.sub(cancels, 1));
        self.bytes[own..][..len].fill(0);
        calc.set(&mut self.bytes[own..], equation, field.neg(1));
        let job = Column { source: spare, targets: &self.starts[..count], len, column: equation };
        calc.ops.clear_column(&mut self.bytes, &job, &mut self.factors);
    }
}
