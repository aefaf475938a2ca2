//! Erasures on a line in closed form, for when a matrix with a column for each point is affordable.
//!
//! With Z vanishing at the lost points, μ Z / (x - a) is a check that sees only a among them.

use super::calculator::Calculator;
use super::frame::Frame;
use crate::support::error::Result;
use crate::support::memory::{reserve, with_capacity};

pub(crate) struct Lagrange<'a> {
    calc: Calculator<'a>,
    xs: &'a [u32],
    /// μ Z at each point, and μ Z' at a lost one.
    pub(super) weights: Vec<u32>,
}

impl<'a> Lagrange<'a> {
    /// The code must have at least as many checks as there are `lost` points.
    pub fn new(calc: Calculator<'a>, frame: &'a Frame, lost: &[u32]) -> Result<Self> {
        let field = calc.field;
        let xs = &frame.base.xs[..];
        let mut weights = frame.line_weights(calc)?;
        for &root in lost {
            let root = xs[root as usize];
            for (weight, &x) in weights.iter_mut().zip(xs) {
                *weight = field.mul(*weight, field.sub(x, root).max(1));
            }
        }
        Ok(Self { calc, xs, weights })
    }

    /// Appends what the symbol at each of the surviving `points` adds to the one at `lost`.
    pub fn extend_row(&self, lost: u32, points: &[u32], row: &mut Vec<u32>) -> Result<()> {
        let field = self.calc.field;
        let own = self.weights[lost as usize];
        let mut divisors = with_capacity(points.len())?;
        for &point in points {
            divisors
                .push(field.mul(own, field.sub(self.xs[lost as usize], self.xs[point as usize])));
        }
        self.calc.invert_all(&mut divisors)?;
        reserve(row, points.len())?;
        for (&point, inverse) in points.iter().zip(divisors) {
            row.push(field.mul(self.weights[point as usize], inverse));
        }
        Ok(())
    }
}
