//! Gauss-Jordan elimination in place, by exchanging an unknown for an equation at each step.

use super::calculator::Calculator;
use crate::kernel::{Buffer, Combination};
use crate::support::error::Result;
use crate::support::memory::with_capacity;

/// Linear equations, as a short row of elements for each unknown: its coefficient in each.
///
/// Once unknown p has been exchanged for equation i, row p has the coefficients of that equation's
/// right side instead, and element i of each row belongs to the expression for unknown p.
pub(super) struct Block {
    pub bytes: Buffer,
    pub pitch: usize,
    exchanged: Buffer,
    factors: Vec<u32>,
    targets: Vec<usize>,
}

impl Block {
    pub fn zeroed(calc: Calculator, unknowns: usize, equations: usize) -> Result<Self> {
        let pitch = calc.padded(equations);
        Ok(Self {
            bytes: Buffer::zeroed(unknowns * pitch)?,
            pitch,
            exchanged: Buffer::zeroed(pitch)?,
            factors: with_capacity(unknowns)?,
            targets: with_capacity(unknowns)?,
        })
    }

    #[inline]
    pub fn row(&self, unknown: usize) -> &[u8] {
        &self.bytes[unknown * self.pitch..][..self.pitch]
    }

    /// Solves `equation` for `unknown`, one of the first `count`, and puts that into all the
    /// others.
    pub fn exchange(&mut self, calc: Calculator, count: usize, unknown: usize, equation: usize) {
        let pitch = self.pitch;
        let rows = &mut self.bytes[..count * pitch];
        self.factors.clear();
        self.targets.clear();
        // The unknown's own row is scaled by the inverse too, but in the same pass as the others.
        let inverse = calc.field.inv(calc.get(&rows[unknown * pitch..], equation));
        let cancels = calc.field.neg(inverse);
        self.exchanged.copy_from_slice(&rows[unknown * pitch..][..pitch]);
        for (number, row) in rows.chunks_exact_mut(pitch).enumerate() {
            let own = calc.field.sub(inverse, 1);
            let other = calc.field.mul(calc.get(row, equation), cancels);
            self.factors.push(if number == unknown { own } else { other });
            self.targets.push(number * pitch);
        }
        let job = Combination {
            entries: &self.factors,
            targets: &self.targets,
            from: &self.exchanged,
            inputs: 1,
            pitch: 0,
            len: pitch,
        };
        calc.ops.combine(rows, &job);
        self.factors[unknown] = inverse;
        for (row, &factor) in rows.chunks_exact_mut(pitch).zip(&self.factors) {
            calc.set(row, equation, factor);
        }
    }
}
