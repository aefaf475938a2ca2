//! The errors at known points, by a matrix form of Forney's formula.
//!
//! Let the rows of M(x) be the checks that vanish at the points, v(P) the frame's checks at P, and
//! Λ(P) = M(x_P) v(P), Λ'(P) = M'(x_P) v(P). For each a, (M(x) - M(a)) / (x - a) is a check too.
//! So, for a codeword c, with w(a) = Σ c_P Λ(P) over the fibre at a,
//!
//! ```text
//! Σ c_P Λ'(P) over that fibre  =  Σ w(x) / (a - x) over x ≠ a,
//! ```
//!
//! up to a combination of the Λ(P) at the fibre's other points. That is an m × m system for each
//! fibre. On a line it is Forney's own formula.

use super::calculator::Calculator;
use super::frame::{Frame, Point};
use super::koetter::Scope;
use super::module::Module;
use super::planes::Planes;
use crate::support::error::Result;
use crate::support::memory::{collect, filled};

pub(crate) struct Forney {
    /// Λ and -Λ', with a column for each slot.
    pub values: Planes,
    pub slopes: Planes,
    /// The inverse of each fibre's system, with a row for each slot.
    pub inverse: Planes,
    /// No check that vanishes at the points has a higher level.
    pub(super) highest: i64,
}

/// Adds lower rows to row `pivot` of `system` in the fibres where its diagonal entry is zero, until
/// there are none.
fn fill_diagonal(calc: Calculator, system: &mut Planes, pivot: usize, fibres: usize) -> Result<()> {
    let columns = pivot..system.columns;
    for lower in pivot + 1..system.rows {
        let mut mask = None;
        calc.each_zero(system.plane(pivot, pivot), fibres, |fibre| {
            let mask = match &mut mask {
                Some(mask) => mask,
                None => mask.insert(system.like(calc, 1, 1)?),
            };
            calc.set_raw(&mut mask.bytes, fibre, 1);
            Ok(())
        })?;
        let Some(mask) = mask else { break };
        let row = system.copy(calc, lower..lower + 1, columns.clone())?;
        system.add_product_at(calc, (pivot, pivot), mask.all(), row.all());
    }
    Ok(())
}

/// The inverse of the left half of `system`, whose right half is zero, by Gauss-Jordan elimination.
fn invert(calc: Calculator, mut system: Planes, fibres: usize) -> Result<Planes> {
    let size = system.rows;
    for row in 0..size {
        calc.fill_with_ones(system.plane_mut(row, size + row));
    }
    let mut ones = system.like(calc, 1, 1)?;
    calc.fill_with_ones(&mut ones.bytes);
    let mut scale = system.like(calc, 1, 1)?;
    let mut symbols = filled(0, fibres)?;
    for pivot in 0..size {
        fill_diagonal(calc, &mut system, pivot, fibres)?;
        for (fibre, symbol) in symbols.iter_mut().enumerate() {
            *symbol = calc.get(system.plane(pivot, pivot), fibre);
        }
        calc.field.invert_all(&mut symbols)?;
        calc.ops.write(&symbols, &mut scale.bytes);
        let rest = pivot + 1..2 * size;
        let row = system.product(calc, scale.all(), system.part(pivot..pivot + 1, rest))?;
        // Each row loses its entry times the scaled row, and the pivot's own then gains that row.
        let mut factors = system.copy(calc, 0..size, pivot..pivot + 1)?;
        calc.scale(&mut factors.bytes, calc.field.neg(1));
        calc.ops.add_multiple(factors.plane_mut(pivot, 0), &ones.bytes, 1);
        system.add_product_at(calc, (0, pivot + 1), factors.all(), row.all());
    }
    system.copy(calc, 0..size, size..2 * size)
}

impl Forney {
    /// The planes that it holds at once while it is planned, for each entry of a matrix.
    pub(super) const MATRICES: usize = 6;

    /// `None` if the checks of the code do not tell the points apart. The base must not be sparse.
    pub fn new(calc: Calculator, frame: &Frame, points: &[Point]) -> Result<Option<Self>> {
        let m = frame.slots();
        let scope = Scope { checks: m, floor: frame.top, keep_pivots: false };
        let Module { levels, matrix, separates } = Module::new(calc, frame, points, scope, true)?;
        if !separates {
            return Ok(None);
        }
        let checks = frame.all_checks(calc)?;
        let values = checks.product(calc, matrix.part(0..m, 0..m), checks.all().transposed())?;
        let mut slopes =
            checks.product(calc, matrix.part(0..m, m..2 * m), checks.all().transposed())?;
        drop((checks, matrix));

        // A column of the system is Λ' at one of the points, where Λ is zero, and else Λ.
        let mut is_point = frame.planes(calc, m, 1)?;
        for point in points {
            calc.set_raw(is_point.plane_mut(point.slot as usize, 0), point.fibre as usize, 1);
        }
        let mut system = frame.planes(calc, m, 2 * m)?;
        for slot in 0..m {
            for row in 0..m {
                system.plane_mut(row, slot).copy_from_slice(values.plane(row, slot));
            }
            let column = slopes.part(0..m, slot..slot + 1);
            system.add_product_at(calc, (0, slot), column, is_point.part(slot..slot + 1, 0..1));
        }
        calc.scale(&mut slopes.bytes, calc.field.neg(1));
        let inverse = invert(calc, system, frame.fibres())?;
        let highest = levels.into_iter().fold(i64::MIN, i64::max);
        Ok(Some(Self { values, slopes, inverse, highest }))
    }

    /// The error at each of its `points`, if `word` has no others.
    pub(super) fn errors(
        &self,
        calc: Calculator,
        frame: &Frame,
        points: &[Point],
        word: &Planes,
    ) -> Result<Vec<u32>> {
        let mut sums = word.product(calc, self.values.all(), word.all())?;
        frame.base.cauchy_sums(calc, &mut sums)?;
        sums.add_product_at(calc, (0, 0), self.slopes.all(), word.all());
        let changes = word.product(calc, self.inverse.all(), sums.all())?;
        collect(points.iter().map(|point| {
            calc.field.neg(calc.get(changes.plane(point.slot as usize, 0), point.fibre as usize))
        }))
    }
}
