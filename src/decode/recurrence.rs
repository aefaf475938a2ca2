//! Errors and erasures in one word of a short code on a line, by Berlekamp and Massey's algorithm.
//!
//! The syndromes S_j = Σ e(P) μ(P) x^j are the series of ω / σ in 1 / x, where σ vanishes at
//! the wrong and the erased points. All of them fit a few vectors, so there is nothing to plan, and
//! a step of the algorithm is one operation on a row.

use super::calculator::Calculator;
use super::frame::{Frame, Point};
use super::planes::Planes;
use crate::kernel::Buffer;
use crate::support::error::Result;
use crate::support::memory::{push, with_capacity};

/// The most points times checks. Past that, work must follow the errors and not the checks.
const LARGEST_CODE: usize = 1 << 16;

/// The wrong and the erased points, and the error at each.
pub(super) struct Errata {
    pub points: Vec<Point>,
    pub errors: Vec<u32>,
}

pub(super) fn suits(frame: &Frame) -> bool {
    frame.slots() == 1 && frame.fibres().saturating_mul(frame.redundancy) <= LARGEST_CODE
}

/// A recurrence C(z) for the first syndromes: σ with its coefficients reversed.
struct Recurrence<'a> {
    calc: Calculator<'a>,
    length: usize,
    /// The coefficients of C, and from element `product` on, those of C times the syndromes.
    row: Buffer,
    product: usize,
    /// Two places for an earlier row, each after as many zeros as a row is long.
    earlier: Buffer,
}

impl<'a> Recurrence<'a> {
    /// The empty one, with room to reach the length `longest`.
    fn new(calc: Calculator<'a>, syndromes: &[u8], longest: usize) -> Result<Self> {
        let product = longest + 1;
        let mut row = Buffer::zeroed(calc.padded(product + syndromes.len() / calc.element))?;
        calc.set_raw(&mut row, 0, 1);
        row[product * calc.element..][..syndromes.len()].copy_from_slice(syndromes);
        Ok(Self { calc, length: 0, earlier: Buffer::zeroed(4 * row.len())?, row, product })
    }

    /// Copies the row to `place`, 0 or 1.
    fn keep(&mut self, place: usize) {
        let len = self.row.len();
        self.earlier[(2 * place + 1) * len..][..len].copy_from_slice(&self.row);
    }

    /// Adds `factor` times z^`shift` times the row in `place`.
    fn add(&mut self, place: usize, shift: usize, factor: u32) {
        let start = (2 * place + 1) * self.row.len() - shift * self.calc.element;
        self.calc.ops.add_multiple(&mut self.row, &self.earlier[start..], factor);
    }

    /// Makes `x` a zero of σ.
    fn erase(&mut self, x: u32) {
        self.keep(0);
        self.add(0, 1, self.calc.field.neg(x));
        self.length += 1;
    }

    /// Makes it the shortest multiple of itself that all `checks` syndromes follow. Returns false
    /// if there is no room for that.
    fn extend(&mut self, checks: usize) -> bool {
        let field = self.calc.field;
        let erased = self.length;
        // The last row that had to grow: its place, minus the inverse of its discrepancy, and the
        // steps since.
        let mut witness = 0;
        let mut cancels = field.neg(1);
        let mut shift = 0;
        self.keep(witness);
        for step in erased..checks {
            shift += 1;
            let discrepancy = self.calc.get(&self.row, self.product + step);
            if discrepancy == 0 {
                continue;
            }
            let factor = field.mul(discrepancy, cancels);
            if 2 * self.length > step + erased {
                self.add(witness, shift, factor);
                continue;
            }
            self.length = step + 1 + erased - self.length;
            if self.length >= self.product {
                return false;
            }
            self.keep(1 - witness);
            self.add(witness, shift, factor);
            witness = 1 - witness;
            cancels = field.neg(field.inv(discrepancy));
            shift = 0;
        }
        true
    }

    /// σ, ω and σ' at every fibre.
    fn values(&self, frame: &Frame) -> Result<Planes> {
        const COLUMNS: usize = 3;
        let Self { calc, length, product, .. } = *self;
        let mut grid = Buffer::zeroed((length + 1) * COLUMNS * calc.element)?;
        calc.set_raw(&mut grid, length * COLUMNS, 1);
        for power in 0..length {
            let above = length - 1 - power;
            let slope = calc.field.mul(calc.get(&self.row, above), calc.field.integer(power + 1));
            calc.set_raw(&mut grid, power * COLUMNS, calc.raw(&self.row, above + 1));
            calc.set_raw(&mut grid, power * COLUMNS + 1, calc.raw(&self.row, product + above));
            calc.set(&mut grid, power * COLUMNS + 2, slope);
        }
        let mut values = frame.planes(calc, 1, COLUMNS)?;
        frame.base.evaluate(calc, &mut grid, &mut values)?;
        Ok(values)
    }
}

/// `None` unless the `erased` points and at most `radius` others explain `word`. Twice the radius,
/// plus the erasures, must not pass the code's checks.
pub(super) fn errata(
    calc: Calculator,
    frame: &Frame,
    mut word: Planes,
    erased: &[Point],
    radius: usize,
) -> Result<Option<Errata>> {
    let weights = frame.line_weights();
    calc.ops.multiply(word.plane_mut(0, 0), weights);
    let syndromes = frame.base.power_sums(calc, word, frame.redundancy)?;
    let mut recurrence = Recurrence::new(calc, &syndromes, erased.len() + radius)?;
    for point in erased {
        recurrence.erase(frame.base.xs[point.fibre as usize]);
    }
    if !recurrence.extend(frame.redundancy) {
        return Ok(None);
    }

    let values = recurrence.values(frame)?;
    let mut points = with_capacity(recurrence.length)?;
    calc.each_zero(values.plane(0, 0), frame.fibres(), |fibre| {
        push(&mut points, Point { fibre: fibre as u32, slot: 0 })
    })?;
    if points.len() < recurrence.length {
        return Ok(None);
    }
    // Forney's formula. The zeros are as many as the degree, so none is a zero of σ' too.
    let mut errors = with_capacity(points.len())?;
    for point in &points {
        let at = |plane: &[u8]| calc.get(plane, point.fibre as usize);
        let divisor = calc.field.mul(at(values.plane(0, 2)), at(weights));
        errors.push(calc.field.div(at(values.plane(0, 1)), divisor));
    }
    Ok(Some(Errata { points, errors }))
}
