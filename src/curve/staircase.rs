//! The monomials of a code, as cells of a grid.
//!
//! The grid has a row for each power of the base coordinate, and a column for each monomial in the
//! others. Pole order grows down a column, so a code takes the top of each: a staircase.

use std::ops::Range;

use super::{Curve, Size};
use crate::support::error::Result;
use crate::support::memory::{collect, push, with_capacity};
use crate::support::refuse;

pub(crate) struct Staircase {
    /// The cells in message order, as runs of the grid read row by row.
    pub runs: Vec<Range<u32>>,
    /// The cells in the rows that it reaches.
    pub extent: usize,
    pub dimension: usize,
    /// The highest pole order in it.
    pub top: u64,
}

/// Folds a value over the exponents of each column, step by step.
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
        return collect((0..curve.width(0)).map(|column| {
            let digits = (0..curve.steps.len() as u32).map(|i| column / radix.pow(i) % radix);
            digits.fold(size, |bound, digit| {
                (radix - 1) * bound.saturating_sub(digit).div_ceil(radix)
            }) as u32
        }));
    }
    // A ramified point gives one more value of the coefficients free of the first step's coordinate.
    let (whole, partly) =
        curve.known().map_or((size, 0), |known| (known.whole.len(), known.partly.len()));
    by_column(curve, (whole + partly) as u32, |depth, step, exponent| {
        if step == 0 && exponent > 0 { whole as u32 } else { depth }
    })
}

impl Staircase {
    pub fn new(curve: &Curve, size: Size) -> Result<Self> {
        let weights = by_column(curve, 0, |weight, step, exponent| {
            weight + exponent as u64 * curve.steps[step].axis.weight
        })?;
        let (mut heights, rise, n) = (depths(curve)?, curve.base.weight, curve.len());
        let height = |lambda: u64, weight: u64, depth: u32| {
            lambda
                .checked_sub(weight)
                .map_or(0, |room| (room / rise).saturating_add(1).min(depth.into()) as u32)
        };
        let lambda = match size {
            Size::Lambda(lambda) => lambda,
            Size::Dimension(k) if k == 0 || k > n as u64 => {
                refuse!(Parameter, "k={k} is out of range: it must be from 1 to n={n}")
            }
            Size::Dimension(k) => {
                let count = |lambda| {
                    weights
                        .iter()
                        .zip(&heights)
                        .map(|(&w, &depth)| u64::from(height(lambda, w, depth)))
                        .sum::<u64>()
                };
                // By Riemann-Roch, the k-th independent monomial has a pole order in this range.
                let (mut low, mut high) = (k - 1, k - 1 + 2 * curve.genus());
                while low < high {
                    let middle = low.midpoint(high);
                    (low, high) =
                        if count(middle) < k { (middle + 1, high) } else { (low, middle) };
                }
                low
            }
        };
        let mut top = 0;
        for (depth, &weight) in heights.iter_mut().zip(&weights) {
            *depth = height(lambda, weight, *depth);
            top = top.max(depth.checked_sub(1).map_or(0, |last| weight + u64::from(last) * rise));
        }

        let (width, rows) = (heights.len() as u32, heights[0]);
        let full = heights.iter().copied().min().unwrap_or(0);
        let mut runs = collect(std::iter::once(0..full * width))?;
        for row in full..rows {
            for (cell, _) in (row * width..).zip(&heights).filter(|&(_, &height)| row < height) {
                match runs.last_mut() {
                    Some(run) if run.end == cell => run.end += 1,
                    _ => push(&mut runs, cell..cell + 1)?,
                }
            }
        }
        let dimension = runs.iter().map(ExactSizeIterator::len).sum();
        Ok(Self { runs, extent: (rows * width) as usize, dimension, top })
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
