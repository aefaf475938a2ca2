//! Interpolation one point at a time, in Newton's form.
//!
//! Rows hold the values at x_0, x_1, … of polynomials that are right at the first i points. With
//! N_i = Π (x - x_s) over s < i, adding δ N_i / N_i(x_i) changes the value at x_i by δ, and none
//! before it.

use std::ops::Range;

use super::context::{Context, Setup};
use crate::support::error::Result;
use crate::support::memory::{collect, filled, push};

pub(crate) struct Newton {
    first: usize,
    /// For each point i from `first` on, the multipliers of N_i(x_t) / N_i(x_i) for t > i.
    ratios: Vec<Vec<u32>>,
}

impl Newton {
    /// For changes at the `changed` ones of `points`, carried to all the later ones.
    pub fn new(setup: Setup, points: &[u32], changed: Range<usize>) -> Result<Self> {
        let field = setup.field;
        let first = changed.start;
        let later = &points[first..];
        // N_i at each of the later points.
        let mut products = filled(1, later.len())?;
        let mut ratios = Vec::new();
        for (i, &root) in points[..changed.end].iter().enumerate() {
            if i >= first {
                let inverse = field.inv(products[i - first]);
                let ratio = |&product: &u32| setup.ops.multiplier(field.mul(product, inverse));
                push(&mut ratios, collect(products[i - first + 1..].iter().map(ratio))?)?;
            }
            for (product, &x) in products.iter_mut().zip(later) {
                *product = field.mul(*product, field.sub(x, root));
            }
        }
        Ok(Self { first, ratios })
    }

    /// Multiplications for each column.
    pub fn multiplications(&self) -> u64 {
        self.ratios.iter().map(|ratios| ratios.len() as u64).sum()
    }

    /// Carries a `change` of the row at `point` to the rows after it.
    pub fn carry(&self, cx: &Context, point: usize, change: &[u8], rows: &mut [u8]) {
        let later = rows.chunks_exact_mut(change.len()).skip(point + 1);
        for (row, &ratio) in later.zip(&self.ratios[point - self.first]) {
            cx.ops.add_scaled(row, change, ratio);
        }
    }
}
