//! Interpolation from part of a domain, as in Reed-Solomon erasure decoding.
//!
//! Let Z vanish where f is unknown. Then g = Z f is known everywhere and has low enough degree to be
//! interpolated, and f = g' / Z' wherever Z = 0.

use super::derivative::Derivative;
use super::vanishing::vanishing;
use super::{Context, Diagonal, Domain, Line, Setup};
use crate::field::Field;
use crate::kernel::Elements;
use crate::support::error::Result;
use crate::support::memory::{collect, filled, with_capacity};

/// Where the columns of a matrix of values are known, by position in the domain.
#[derive(Clone, Copy)]
pub(crate) struct Known<'a> {
    /// All `width` columns.
    pub whole: &'a [u32],
    pub width: usize,
    /// Only the first `narrow` columns.
    pub partly: &'a [u32],
    pub narrow: usize,
}

pub(crate) struct Subset {
    /// Z, and 1 / Z' at the roots of Z and 0 elsewhere.
    before: Diagonal,
    after: Diagonal,
    derivative: Derivative,
    one: u32,
}

/// Inverts all of `values`, none of them zero, with a single inversion.
fn invert(field: &Field, values: &mut [u32]) -> Result<()> {
    let mut prefixes = with_capacity(values.len())?;
    let total = values.iter().fold(1, |product, &value| {
        prefixes.push(product);
        field.mul(product, value)
    });
    let mut inverse = field.inv(total);
    for (value, prefix) in values.iter_mut().zip(prefixes).rev() {
        (*value, inverse) = (field.mul(inverse, prefix), field.mul(inverse, *value));
    }
    Ok(())
}

impl Subset {
    pub fn new(setup: Setup, domain: &Domain, known: Known) -> Result<Self> {
        let (field, size) = (setup.field, domain.size());
        // How many of the two kinds of column are known at each point.
        let mut kinds = filled(0u8, size)?;
        known.partly.iter().for_each(|&at| kinds[at as usize] = 1);
        known.whole.iter().for_each(|&at| kinds[at as usize] = 2);
        let missing = collect((0..size as u32).filter(|&at| kinds[at as usize] == 0))?;
        let narrow = vanishing(setup, domain, &missing)?;
        // With no whole point the other columns are zero, and any Z will do.
        let mut wide =
            vanishing(setup, domain, if known.whole.is_empty() { &[] } else { known.partly })?;
        wide.iter_mut().zip(&narrow).for_each(|(z, &other)| *z = field.mul(*z, other));

        let mut tables = [narrow, wide];
        let diagonal = |tables: &[Vec<u32>; 2], at_roots: bool| {
            let factors = kinds.iter().enumerate().flat_map(|(at, &kind)| {
                let factor = |table: usize| {
                    if (usize::from(kind) <= table) == at_roots { tables[table][at] } else { 0 }
                };
                std::iter::repeat_n(factor(0), known.narrow)
                    .chain(std::iter::repeat_n(factor(1), known.width - known.narrow))
            });
            Diagonal::new(setup, size * known.width, factors)
        };
        let before = diagonal(&tables, false)?;
        tables.iter_mut().try_for_each(|table| invert(field, table))?;
        let (after, derivative) =
            (diagonal(&tables, true)?, Derivative::new(setup, domain, known.width)?);
        Ok(Self { before, after, derivative, one: setup.ops.multiplier(1) })
    }

    pub fn temp_bytes(&self, ops: &dyn Elements) -> usize {
        self.derivative.temp_bytes(ops)
    }

    /// Fills in the unknown `values`, which come in as zeros. `work` is two of the line's buffers.
    pub fn complete(
        &self,
        cx: &mut Context,
        line: &Line,
        values: &mut [u8],
        [a, b]: [&mut [u8]; 2],
    ) {
        let len = cx.bytes(line.len());
        a[..len].copy_from_slice(&values[..len]);
        self.before.apply(cx, a);
        line.inverse(cx, a, b, len);
        self.derivative.apply(cx, b, a);
        line.forward(cx, a, len, b);
        self.after.apply(cx, b);
        cx.ops.add_scaled(&mut values[..len], b, self.one);
    }
}
