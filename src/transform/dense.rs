//! Evaluation at a few points by the Vandermonde matrix, and interpolation by Lagrange's formula.
//! Coefficients are those of monomials. Values are listed at the whole points, then the others.

use std::ops::Range;

use super::context::{Context, Setup};
use super::known::Known;
use crate::support::error::Result;
use crate::support::memory::{collect, filled, with_capacity};

pub(crate) struct Dense {
    points: usize,
    /// The columns at a whole point, and at any other.
    width: usize,
    narrow: usize,
    /// Square matrices of multipliers, with a row for each output: powers of all the points, and
    /// the inverses for all of them and for the whole ones.
    powers: Vec<u32>,
    inverse_of_all: Vec<u32>,
    inverse_of_whole: Vec<u32>,
}

/// Row k holds coefficient k of each point's Lagrange polynomial.
fn lagrange(setup: Setup, points: &[u32]) -> Result<Vec<u32>> {
    let field = setup.field;
    let count = points.len();
    // The coefficients of Π (y - x) over all the points.
    let mut all = filled(0, count + 1)?;
    all[0] = 1;
    for &x in points {
        let mut below = 0;
        for coefficient in &mut all {
            let own = *coefficient;
            *coefficient = field.sub(below, field.mul(own, x));
            below = own;
        }
    }
    let mut matrix = filled(0, count * count)?;
    for (i, &x) in points.iter().enumerate() {
        let mut slope = 1;
        for &other in points.iter().filter(|&&other| other != x) {
            slope = field.mul(slope, field.sub(x, other));
        }
        let scale = field.inv(slope);
        let mut quotient = 0;
        for k in (0..count).rev() {
            quotient = field.add(all[k + 1], field.mul(quotient, x));
            matrix[k * count + i] = setup.ops.multiplier(field.mul(quotient, scale));
        }
    }
    Ok(matrix)
}

impl Dense {
    /// `domain` lists the elements that `known` has positions in.
    pub fn new(setup: Setup, domain: &[u32], known: Known) -> Result<Self> {
        let points =
            collect(known.whole.iter().chain(known.partly).map(|&at| domain[at as usize]))?;
        let mut powers = with_capacity(points.len() * points.len())?;
        for &x in &points {
            let of_x = setup.field.powers(x);
            powers.extend(of_x.take(points.len()).map(|power| setup.ops.multiplier(power)));
        }
        let inverse_of_all = lagrange(setup, &points)?;
        let inverse_of_whole = lagrange(setup, &points[..known.whole.len()])?;
        Ok(Self {
            points: points.len(),
            width: known.width,
            narrow: known.narrow,
            powers,
            inverse_of_all,
            inverse_of_whole,
        })
    }

    /// Values, and so coefficients, in one word.
    pub fn len(&self) -> usize {
        self.points * self.width
    }

    pub fn multiplications(&self, live: usize) -> u64 {
        (self.points * live) as u64
    }

    /// Adds `matrix` times the rows of `from` to those of `to`, in the given columns.
    fn add_product(
        &self,
        cx: &Context,
        matrix: &[u32],
        columns: Range<usize>,
        from: &[u8],
        to: &mut [u8],
    ) {
        let row = cx.bytes(self.width);
        let start = cx.bytes(columns.start);
        let end = cx.bytes(columns.end);
        // With no whole point, one matrix is empty.
        let side = matrix.len().isqrt().max(1);
        for (to, multipliers) in to.chunks_mut(row).zip(matrix.chunks(side)) {
            for (from, &multiplier) in from.chunks(row).zip(multipliers) {
                cx.ops.add_scaled(&mut to[start..end], &from[start..], multiplier);
            }
        }
    }

    pub fn forward(&self, cx: &Context, coefficients: &[u8], values: &mut [u8]) {
        values[..cx.bytes(self.len())].fill(0);
        self.add_product(cx, &self.powers, 0..self.width, coefficients, values);
    }

    pub fn inverse(&self, cx: &Context, values: &[u8], coefficients: &mut [u8]) {
        coefficients[..cx.bytes(self.len())].fill(0);
        self.add_product(cx, &self.inverse_of_all, 0..self.narrow, values, coefficients);
        self.add_product(cx, &self.inverse_of_whole, self.narrow..self.width, values, coefficients);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kernel::testing::random;
    use crate::transform::testing::{each_domain, elements, horner, symbols};

    #[test]
    fn the_matrices_evaluate_and_interpolate() {
        each_domain(|setup, cx, domain| {
            let points = domain.elements(setup.field).unwrap();
            let whole = [9, 0, 4, 31, 17];
            let known = Known { whole: &whole, width: 1, partly: &[], narrow: 0 };
            let dense = Dense::new(setup, &points, known).unwrap();
            let coefficients = random(setup.field, 3, whole.len());
            let len = cx.bytes(whole.len());
            let mut work = elements(setup, &coefficients);
            let mut word = elements(setup, &[]);
            dense.forward(cx, &work[..len], &mut word[..len]);
            let expected = whole.map(|at| horner(setup.field, &coefficients, points[at as usize]));
            assert_eq!(symbols(setup, &word, whole.len()), expected);
            dense.inverse(cx, &word[..len], &mut work[..len]);
            assert_eq!(symbols(setup, &work, whole.len()), coefficients);
        });
    }
}
