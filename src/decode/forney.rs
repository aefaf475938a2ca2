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
//!
//! M may combine only the first r checks, if those tell the points apart. Then everything shrinks
//! by r / m. Where they are the polynomials in y of degree below r, any r points of a fibre have
//! independent v(P), so the system takes the fibre's lost points and enough of the others.

use super::calculator::Calculator;
use super::frame::{Frame, Point};
use super::koetter::Scope;
use super::module::Module;
use super::planes::Planes;
use crate::support::error::Result;
use crate::support::memory::{collect, filled, push};

pub(crate) struct Forney {
    /// Λ and -Λ', with a row for each check and a column for each slot.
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

/// A point whose slot has no column in its fibre's system, and the column that it takes.
struct Guest {
    fibre: usize,
    slot: usize,
    column: usize,
}

/// Those of `points` for a system of `r` columns. `is_taken` marks the slot of every point.
fn guests(
    calc: Calculator,
    points: &[Point],
    r: usize,
    mut is_taken: Planes,
) -> Result<Vec<Guest>> {
    let mut guests = Vec::new();
    for point in points.iter().filter(|point| point.slot as usize >= r) {
        let fibre = point.fibre as usize;
        let free = (0..r).find(|&column| calc.raw(is_taken.plane(column, 0), fibre) == 0);
        let column = free.expect("r checks tell no more than r points of a fibre apart");
        calc.set_raw(is_taken.plane_mut(column, 0), fibre, 1);
        push(&mut guests, Guest { fibre, slot: point.slot as usize, column })?;
    }
    Ok(guests)
}

/// The `inverse` of the systems with `m` rows, in which each guest's is at its own slot.
fn by_slot(calc: Calculator, inverse: Planes, m: usize, guests: &[Guest]) -> Result<Planes> {
    if inverse.rows == m {
        return Ok(inverse);
    }
    let mut taller = inverse.like(calc, m, inverse.columns)?;
    taller.bytes[..inverse.bytes.len()].copy_from_slice(&inverse.bytes);
    for &Guest { fibre, slot, column } in guests {
        for check in 0..inverse.columns {
            let entry = calc.raw(inverse.plane(column, check), fibre);
            calc.set_raw(taller.plane_mut(slot, check), fibre, entry);
        }
    }
    Ok(taller)
}

impl Forney {
    /// The planes that it holds at once while it is planned, for each entry of a matrix.
    pub(super) const MATRICES: usize = 6;

    /// `None` if the checks of the code do not tell the points apart. The base must not be sparse.
    pub fn new(calc: Calculator, frame: &Frame, points: &[Point]) -> Result<Option<Self>> {
        Self::with_checks(calc, frame, points, frame.slots())
    }

    /// The same with the multiples of the first `r` checks alone. Unless those are all, the curve
    /// must be a plane one whose fibres are all full.
    pub fn with_checks(
        calc: Calculator,
        frame: &Frame,
        points: &[Point],
        r: usize,
    ) -> Result<Option<Self>> {
        let m = frame.slots();
        let scope = Scope { checks: r, floor: frame.top, keep_pivots: false };
        let Module { levels, matrix, separates } = Module::new(calc, frame, points, scope, true)?;
        if !separates {
            return Ok(None);
        }
        let checks = frame.all_checks(calc)?;
        let first = || checks.part(0..m, 0..r).transposed();
        let values = checks.product(calc, matrix.part(0..r, 0..r), first())?;
        let mut slopes = checks.product(calc, matrix.part(0..r, r..2 * r), first())?;
        drop((checks, matrix));

        // A column of the system is Λ' at one of the points, where Λ is zero, and else Λ.
        let mut is_point = frame.planes(calc, m, 1)?;
        for point in points {
            calc.set_raw(is_point.plane_mut(point.slot as usize, 0), point.fibre as usize, 1);
        }
        let mut system = frame.planes(calc, r, 2 * r)?;
        for slot in 0..r {
            for row in 0..r {
                system.plane_mut(row, slot).copy_from_slice(values.plane(row, slot));
            }
            let column = slopes.part(0..r, slot..slot + 1);
            system.add_product_at(calc, (0, slot), column, is_point.part(slot..slot + 1, 0..1));
        }
        let guests = guests(calc, points, r, is_point)?;
        for &Guest { fibre, slot, column } in &guests {
            for row in 0..r {
                let slope = calc.raw(slopes.plane(row, slot), fibre);
                calc.set_raw(system.plane_mut(row, column), fibre, slope);
            }
        }
        calc.scale(&mut slopes.bytes, calc.field.neg(1));
        let inverse = by_slot(calc, invert(calc, system, frame.fibres())?, m, &guests)?;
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
