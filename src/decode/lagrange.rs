//! Erasures on a line in closed form, for when a matrix with a column for each point is affordable.
//!
//! With Z vanishing at the lost points, μ Z / (x - a) is a check that sees only a among them.

use super::calculator::Calculator;
use super::frame::Frame;
use crate::support::error::Result;

pub(crate) struct Lagrange {
    /// μ Z at each fibre, and μ Z' at a lost one.
    pub(super) weights: Vec<u32>,
}

impl Lagrange {
    /// The code must have at least as many checks as there are `lost` fibres.
    pub fn new(calc: Calculator, frame: &Frame, lost: &[u32]) -> Result<Self> {
        let mut weights = frame.base.vanishing(calc, lost)?;
        let own = frame.line_weights();
        for (fibre, weight) in weights.iter_mut().enumerate() {
            *weight = calc.field.mul(*weight, calc.get(own, fibre));
        }
        Ok(Self { weights })
    }

    /// What the symbol at the fibre `survivor` adds to the one at `lost`.
    #[inline]
    pub fn entry(&self, calc: Calculator, frame: &Frame, lost: u32, survivor: u32) -> u32 {
        let field = calc.field;
        let xs = &frame.base.xs;
        let difference = field.sub(xs[lost as usize], xs[survivor as usize]);
        field.div(
            self.weights[survivor as usize],
            field.mul(self.weights[lost as usize], difference),
        )
    }
}
