//! The values of functions and checks at some points, from their coordinates.

use std::ops::Range;

use super::calculator::Calculator;
use super::columns::Columns;
use super::planes::Planes;
use crate::support::error::Result;

/// Points in rows of planes. Those with one index in their planes lie in one fibre.
pub(super) struct Sheet {
    /// A column for each of [`Columns::digits`].
    pub coordinates: Planes,
    /// μ for the columns below [`Columns::narrow`], and then for the others.
    pub weights: Planes,
}

/// A row for each row of points, and a column for each function or check.
pub(super) struct Values {
    pub functions: Planes,
    pub checks: Planes,
}

/// How many of the first functions, and of the first checks.
#[derive(Clone, Copy)]
pub(super) struct Counts {
    pub functions: usize,
    pub checks: usize,
}

impl Sheet {
    /// At the points of `rows`. It may give more functions than `counts` asks for.
    pub fn values(
        &self,
        calc: Calculator,
        columns: &Columns,
        rows: Range<usize>,
        counts: Counts,
    ) -> Result<Values> {
        let wanted = &columns.checks[..counts.checks];
        let mut count = counts.functions.max(1);
        for check in wanted {
            count = count.max(columns.ranks[check.column as usize] as usize + 1);
        }
        let mut functions = self.weights.like(calc, rows.len(), count)?;
        for row in 0..rows.len() {
            calc.fill_with_ones(functions.plane_mut(row, 0));
        }
        // Each monomial is a coordinate times an earlier one.
        for (rank, function) in columns.functions[..count].iter().enumerate().skip(1) {
            let column = function.column as usize;
            let has = |&number: &usize| {
                let digit = columns.digits[number];
                !(column / digit.stride).is_multiple_of(digit.radix)
            };
            let number = (0..columns.digits.len()).find(has).expect("only column 0 is constant");
            let earlier = columns.ranks[column - columns.digits[number].stride] as usize;
            for (row, source) in rows.clone().enumerate() {
                let start = (row * count + earlier) * functions.pitch;
                let end = start + functions.len;
                functions.bytes.copy_within(start..end, (row * count + rank) * functions.pitch);
                let coordinate = self.coordinates.plane(source, number);
                calc.ops.multiply(functions.plane_mut(row, rank), coordinate);
            }
        }

        let mut checks = self.weights.like(calc, rows.len(), counts.checks)?;
        for (place, check) in wanted.iter().enumerate() {
            let rank = columns.ranks[check.column as usize] as usize;
            let kind = usize::from(check.column as usize >= columns.narrow);
            let monomial = functions.part(0..rows.len(), rank..rank + 1);
            let weight = self.weights.part(kind..kind + 1, 0..1);
            checks.add_product_at(calc, (0, place), monomial, weight);
        }
        Ok(Values { functions, checks })
    }
}
