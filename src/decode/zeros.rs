//! The points at which some functions, or some checks, all vanish.

use super::calculator::Calculator;
use super::frame::{Frame, Point};
use super::planes::Planes;
use super::sheet::Counts;
use crate::support::error::Result;
use crate::support::memory::{push, with_capacity};

/// What the columns of a matrix of coefficients multiply: the frame's first functions or checks.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Basis {
    Functions,
    Checks,
}

/// The points of a word at which every row of `coefficients` vanishes, in any order, unless there
/// are more than `most`.
pub(super) fn common_zeros(
    calc: Calculator,
    frame: &Frame,
    basis: Basis,
    coefficients: &Planes,
    most: usize,
) -> Result<Option<Vec<Point>>> {
    let counts = match basis {
        Basis::Functions => Counts { functions: coefficients.columns, checks: 0 },
        Basis::Checks => Counts { functions: 1, checks: coefficients.columns },
    };
    let mut zeros = with_capacity(most + 1)?;
    frame.each_chunk(calc, counts, |chunk| {
        let basis = if basis == Basis::Functions { chunk.functions } else { chunk.checks };
        let values = coefficients.product(calc, basis, coefficients.all().transposed())?;
        for (row, slot) in chunk.slots.enumerate() {
            calc.each_zero(values.plane(row, 0), frame.fibres(), |fibre| {
                let point = Point { fibre: fibre as u32, slot: slot as u32 };
                let vanishes = |i: usize| calc.raw(values.plane(row, i), fibre) == 0;
                let is_common = (1..values.columns).all(vanishes);
                if is_common && zeros.len() <= most && frame.position(point).is_some() {
                    push(&mut zeros, point)?;
                }
                Ok(())
            })?;
        }
        Ok(())
    })?;
    Ok((zeros.len() <= most).then_some(zeros))
}
