//! The monomials of a code, as cells of a grid.
//!
//! The grid has a row for each power of the base coordinate, and a column for each monomial in the
//! others. Pole order grows down a column, so a code takes the top of each: a staircase.

use std::ops::Range;

use super::geometry::Curve;
use super::params::Size;
use crate::support::error::Result;
use crate::support::memory::{collect, push_to_runs, with_capacity};
use crate::support::refuse;

pub(crate) struct Staircase {
    /// The cells in message order, as runs of the grid read row by row.
    pub runs: Vec<Range<u32>>,
    /// The cells in each column. They never rise when a digit of the column's index does.
    pub heights: Vec<u32>,
    /// The cells in the rows that it reaches.
    pub extent: usize,
    pub dimension: usize,
    /// The highest pole order in it.
    pub top: u64,
}

/// Folds a value over the exponents of each column, by `next(value, step, exponent)`.
fn by_column<T: Copy>(
    curve: &Curve,
    start: T,
    next: impl Fn(T, usize, usize) -> T,
) -> Result<Vec<T>> {
    let mut values = collect([start])?;
    for (i, step) in curve.steps.iter().enumerate() {
        let mut longer = with_capacity(values.len() * step.group.order())?;
        for &value in &values {
            longer.extend((0..step.group.order()).map(|exponent| next(value, i, exponent)));
        }
        values = longer;
    }
    Ok(values)
}

/// For each column, the rows whose monomials are independent on the points.
fn depths(curve: &Curve) -> Result<Vec<u32>> {
    let size = curve.domain.size();
    if curve.ramifies_twice() {
        // The points are the zeros of x_1^q - x_1, so a monomial counts if the one of the same pole
        // order in the Artin-Schreier form has degree below q in x_1. That degree is found by
        // trading x_(i+1)^κ for x_i^(κ+1), and the bound is carried back through those trades.
        let radix = curve.steps[0].group.order();
        let mut depths = with_capacity(curve.width(0))?;
        for mut column in 0..curve.width(0) {
            let mut bound = size;
            for _ in &curve.steps {
                bound = (radix - 1) * bound.saturating_sub(column % radix).div_ceil(radix);
                column /= radix;
            }
            depths.push(bound as u32);
        }
        return Ok(depths);
    }
    // A ramified point gives one more value of the columns free of the first step's coordinate.
    let whole = curve.known().map_or(size, |known| known.whole.len());
    let partly = curve.known().map_or(0, |known| known.partly.len());
    by_column(curve, (whole + partly) as u32, |depth, step, exponent| {
        if step == 0 && exponent > 0 { whole as u32 } else { depth }
    })
}

/// The monomials that are independent on a curve's points: one for each point.
pub(crate) struct Footprint {
    /// The pole order of each column's first cell. No two are congruent modulo `rise`.
    pub weights: Vec<u64>,
    /// The cells of each column.
    pub depths: Vec<u32>,
    /// What the pole order gains from one row to the next.
    pub rise: u64,
}

impl Footprint {
    pub fn new(curve: &Curve) -> Result<Self> {
        let weights = by_column(curve, 0, |weight, step, exponent| {
            weight + exponent as u64 * curve.steps[step].axis.weight
        })?;
        Ok(Self { weights, depths: depths(curve)?, rise: curve.base.weight })
    }

    /// The cells of `column` with pole order at most `lambda`.
    fn height(&self, column: usize, lambda: u64) -> u32 {
        let Some(room) = lambda.checked_sub(self.weights[column]) else { return 0 };
        (room / self.rise).saturating_add(1).min(self.depths[column].into()) as u32
    }

    /// The pole order of the last cell in each column of these `heights` that has any.
    pub fn last_orders(&self, heights: &[u32]) -> impl Iterator<Item = u64> {
        let columns = self.weights.iter().zip(heights).filter(|&(_, &height)| height > 0);
        columns.map(|(&weight, &height)| weight + u64::from(height - 1) * self.rise)
    }

    /// The pole order of the k-th cell.
    fn pole_order(&self, k: u64, genus: u64) -> u64 {
        // By Riemann-Roch, it lies in this range.
        let mut low = k - 1;
        let mut high = k - 1 + 2 * genus;
        while low < high {
            let middle = low.midpoint(high);
            let heights = (0..self.depths.len()).map(|column| self.height(column, middle));
            if heights.map(u64::from).sum::<u64>() < k {
                low = middle + 1;
            } else {
                high = middle;
            }
        }
        low
    }
}

impl Staircase {
    pub fn new(curve: &Curve, size: Size) -> Result<Self> {
        let footprint = Footprint::new(curve)?;
        let n = curve.len() as u64;
        let lambda = match size {
            Size::Lambda(lambda) => lambda,
            Size::Dimension(k) => {
                if k == 0 || k > n {
                    refuse!(Parameter, "k={k} is out of range: it must be from 1 to n={n}");
                }
                footprint.pole_order(k, curve.genus())
            }
        };
        let heights = collect((0..curve.width(0)).map(|column| footprint.height(column, lambda)))?;
        let top = footprint.last_orders(&heights).max().unwrap_or(0);

        let width = heights.len() as u32;
        let rows = heights[0];
        let full_rows = heights.iter().copied().min().unwrap_or(0);
        let mut runs = collect(std::iter::once(0..full_rows * width))?;
        for row in full_rows..rows {
            for (cell, &height) in (row * width..).zip(&heights) {
                if row < height {
                    push_to_runs(&mut runs, cell)?;
                }
            }
        }
        let dimension = runs.iter().map(ExactSizeIterator::len).sum();
        Ok(Self { runs, heights, extent: (rows * width) as usize, dimension, top })
    }

    /// The same, for a code that keeps only the first n points. Its highest pole order must be
    /// below n, so that no function in it vanishes on them all.
    pub fn below(curve: &Curve, size: Size, n: u64) -> Result<Self> {
        let footprint = Footprint::new(curve)?;
        let mut most = 0;
        let mut first_outside = u64::MAX;
        for (column, &weight) in footprint.weights.iter().enumerate() {
            let height = u64::from(footprint.height(column, n - 1));
            most += height;
            first_outside = first_outside.min(weight + height * footprint.rise);
        }
        match size {
            Size::Dimension(k) if k == 0 || k > most => refuse!(
                Parameter,
                "k={k} is out of range: the highest pole order must be below n={n}, \
                 so k must be from 1 to {most}"
            ),
            Size::Lambda(lambda) if lambda >= first_outside => refuse!(
                Parameter,
                "lambda={lambda} is out of range: the highest pole order must be below n={n}, \
                 so lambda must be below {first_outside}"
            ),
            _ => Self::new(curve, size),
        }
    }

    /// The cells in message order.
    pub fn cells(&self) -> impl Iterator<Item = usize> {
        self.runs.iter().cloned().flatten().map(|cell| cell as usize)
    }

    /// Writes the exponents of each cell's leading monomial.
    pub fn exponents(&self, curve: &Curve, out: &mut [u32]) {
        out.fill(0);
        for (mut cell, exponents) in self.cells().zip(out.chunks_exact_mut(curve.variables())) {
            for step in curve.steps.iter().rev() {
                exponents[step.axis.variable] +=
                    (cell % step.group.order()) as u32 * step.axis.power;
                cell /= step.group.order();
            }
            exponents[curve.base.variable] = cell as u32;
        }
    }
}
