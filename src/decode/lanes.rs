//! Corrects the lanes of a batch side by side, for a short code on a line.
//!
//! Every lane takes the same steps of Berlekamp and Massey's algorithm, so a vector holds one
//! coefficient of many locators. Syndromes, the search for zeros and Forney's formula are each a
//! matrix times the rows.

use super::calculator::Calculator;
use super::frame::Frame;
use super::lagrange::Lagrange;
use super::planes::Planes;
use crate::kernel::{Buffer, Combination, Matrix};
use crate::support::error::Result;
use crate::support::memory::{collect, filled, with_capacity};

/// The most entries in the matrix of checks. Past that, a single word fills the vectors as well.
const LARGEST_MATRIX: usize = 1 << 17;
/// The fewest lanes that repay building the matrices.
const FEWEST_LANES: usize = 16;

pub(crate) struct SideBySide<'a> {
    calc: Calculator<'a>,
    radius: usize,
    /// The positions that are not erased, and how many are erased.
    survivors: Vec<u32>,
    erased: usize,
    /// The survivor at x = 0, with the weight of its first check. A locator's own zeros miss it.
    origin: Option<(usize, u32)>,
    /// Symbols. `checks` has a row for each check, the last first, and `fill` one for each erasure.
    /// They have a column for each survivor.
    checks: Vec<u32>,
    fill: Vec<u32>,
    /// A row for each survivor: falling powers of x from the radius, from one less, and the
    /// derivatives of the former times the survivor's weight.
    locator_powers: Vec<u32>,
    evaluator_powers: Vec<u32>,
    slope_powers: Vec<u32>,
}

/// What a band of lanes comes to.
pub(crate) struct Band {
    /// For each lane, the number of errors, or `None` if it cannot be corrected.
    pub errors: Vec<Option<usize>>,
    /// A row of elements for each erased position.
    pub filled: Planes,
}

/// A row of errors for each survivor, and how many each lane has.
struct Found {
    errors: Planes,
    /// Those are at most the radius, which [`LARGEST_MATRIX`] keeps within a byte.
    counts: Vec<u8>,
}

/// Keeps a fraction only in the lanes where `values` has a simple zero, and counts those. Elsewhere
/// it becomes 0 / 1. Elements have `N` bytes.
fn keep_zeros<const N: usize>(
    values: &[u8],
    numerators: &mut [u8],
    slopes: &mut [u8],
    counts: &mut [u8],
) {
    let lanes = counts.len();
    let values = &values.as_chunks::<N>().0[..lanes];
    let numerators = &mut numerators.as_chunks_mut::<N>().0[..lanes];
    let slopes = &mut slopes.as_chunks_mut::<N>().0[..lanes];
    let is_zero = |element: [u8; N]| element.iter().fold(0, |any, byte| any | byte) == 0;
    // With masks in place of branches, the compiler takes many lanes at a time.
    for lane in 0..lanes {
        let kept = u8::from(is_zero(values[lane]) & !is_zero(slopes[lane]));
        counts[lane] = counts[lane].wrapping_add(kept);
        for byte in 0..N {
            numerators[lane][byte] &= kept.wrapping_neg();
            slopes[lane][byte] &= kept.wrapping_neg();
        }
        slopes[lane][0] |= kept ^ 1;
    }
}

/// Inverts the elements of `count` rows, a power of two. Only the product of each lane's is
/// inverted by itself, so a zero spoils its lane.
fn invert(calc: Calculator, rows: &mut [u8], count: usize) -> Result<()> {
    if count == 1 {
        let mut symbols = calc.ops.symbols(rows)?;
        calc.field.invert_all(&mut symbols)?;
        calc.ops.write(&symbols, rows);
        return Ok(());
    }
    let (low, high) = rows.split_at_mut(rows.len() / 2);
    let mut products = Buffer::zeroed(low.len())?;
    products.copy_from_slice(low);
    calc.ops.multiply(&mut products, high);
    invert(calc, &mut products, count / 2)?;
    low.swap_with_slice(high);
    calc.ops.multiply(low, &products);
    calc.ops.multiply(high, &products);
    Ok(())
}

/// Adds `entries` times the column `from` to the first rows of `to`.
fn apply(calc: Calculator, entries: &[u32], from: &Planes, to: &mut Planes) -> Result<()> {
    let targets = collect((0..entries.len() / from.rows).map(|row| row * to.pitch))?;
    let job = Combination {
        entries,
        targets: &targets,
        from: &from.bytes,
        inputs: from.rows,
        pitch: from.pitch,
        len: from.len,
    };
    calc.ops.combine(&mut to.bytes, &job);
    Ok(())
}

impl<'a> SideBySide<'a> {
    /// Whether it is the way to decode `lanes` words of a code with so many `checks`.
    pub fn suits(length: usize, checks: usize, lanes: usize) -> bool {
        length.saturating_mul(checks) <= LARGEST_MATRIX && lanes >= FEWEST_LANES
    }

    /// `erased` is in order, and no longer than the code has checks.
    pub fn new(
        calc: Calculator<'a>,
        frame: &'a Frame,
        erased: &[u32],
        radius: usize,
    ) -> Result<Self> {
        let field = calc.field;
        let is_survivor = |position: &u32| erased.binary_search(position).is_err();
        let survivors = collect((0..frame.fibres() as u32).filter(is_survivor))?;
        let fibres = collect(survivors.iter().map(|&at| frame.point(at as usize).fibre))?;
        let lost = collect(erased.iter().map(|&at| frame.point(at as usize).fibre))?;
        let lagrange = Lagrange::new(calc, frame, &lost)?;
        let mut fill = with_capacity(lost.len() * fibres.len())?;
        for &own in &lost {
            fill.extend(fibres.iter().map(|&survivor| lagrange.entry(calc, frame, own, survivor)));
        }

        let count = frame.redundancy - erased.len();
        let mut checks = filled(0, count * survivors.len())?;
        let mut locator_powers = filled(0, (radius + 1) * survivors.len())?;
        let mut evaluator_powers = with_capacity(radius * survivors.len())?;
        let mut slope_powers = with_capacity((radius + 1) * survivors.len())?;
        let mut origin = None;
        for (survivor, &fibre) in fibres.iter().enumerate() {
            let x = frame.base.xs[fibre as usize];
            let weight = lagrange.weights[fibre as usize];
            if x == 0 {
                origin = Some((survivor, weight));
            }
            let mut entry = weight;
            for row in (0..count).rev() {
                checks[row * survivors.len() + survivor] = entry;
                entry = field.mul(entry, x);
            }
            let powers = &mut locator_powers[survivor * (radius + 1)..][..radius + 1];
            let mut power = 1;
            for slot in powers.iter_mut().rev() {
                *slot = power;
                power = field.mul(power, x);
            }
            evaluator_powers.extend_from_slice(&powers[1..]);
            for (i, &lower) in powers[1..].iter().enumerate() {
                slope_powers.push(field.mul(field.mul(weight, lower), field.integer(radius - i)));
            }
            slope_powers.push(0);
        }
        Ok(Self {
            calc,
            radius,
            survivors,
            erased: erased.len(),
            origin,
            checks,
            fill,
            locator_powers,
            evaluator_powers,
            slope_powers,
        })
    }

    /// The positions whose rows [`Self::correct`] takes.
    pub fn survivors(&self) -> &[u32] {
        &self.survivors
    }

    fn check_count(&self) -> usize {
        self.checks.len() / self.survivors.len()
    }

    /// Each lane's shortest recurrence for its syndromes, which lie last first, as its coefficients
    /// and its length. The coefficients are right where the length is within the radius.
    fn recurrences(&self, syndromes: &Planes, lanes: usize) -> Result<(Planes, Vec<u32>)> {
        let calc = self.calc;
        let count = self.check_count();
        let size = self.radius + 1;
        let mut locator = syndromes.like(calc, size, 1)?;
        calc.fill_with_ones(locator.plane_mut(0, 0));
        // The last locator that failed, over its discrepancy. Each step multiplies it by x, by
        // starting it one row earlier.
        let mut witness = syndromes.like(calc, count + size, 1)?;
        calc.fill_with_ones(witness.plane_mut(count, 0));
        let mut lengths = filled(0u32, lanes)?;
        let mut discrepancies = syndromes.like(calc, 1, 1)?;
        let mut inverses = syndromes.like(calc, 1, 1)?;
        for step in 0..count {
            let start = count - 1 - step;
            let used = size.min(step + 2);
            discrepancies.bytes.fill(0);
            let recent = syndromes.part(start..start + used, 0..1).transposed();
            discrepancies.add_product_at(calc, (0, 0), recent, locator.part(0..used, 0..1));
            // Only the lanes whose recurrence grows keep their discrepancy here.
            let mut symbols = calc.ops.symbols(&discrepancies.bytes[..lanes * calc.element])?;
            for (length, symbol) in lengths.iter_mut().zip(&mut symbols) {
                let grows = (*symbol != 0) & (2 * *length <= step as u32);
                *length = if grows { step as u32 + 1 - *length } else { *length };
                *symbol = if grows { *symbol } else { 0 };
            }
            calc.scale(&mut discrepancies.bytes, calc.field.neg(1));
            let shifted = witness.part(start..start + used, 0..1);
            locator.add_product_at(calc, (0, 0), shifted, discrepancies.all());
            if symbols.iter().any(|&symbol| symbol != 0) {
                // With the new locator, this leaves the old one over its discrepancy.
                calc.field.invert_all(&mut symbols)?;
                calc.ops.write(&symbols, &mut inverses.bytes);
                let grown = locator.part(0..used, 0..1);
                witness.add_product_at(calc, (start, 0), grown, inverses.all());
            }
        }
        Ok((locator, lengths))
    }

    /// The errors at the zeros of each lane's locator other than x = 0, by Forney's formula.
    fn errors(&self, syndromes: &Planes, locator: &Planes, lanes: usize) -> Result<Found> {
        let calc = self.calc;
        let count = self.check_count();
        let mut evaluator = locator.like(calc, self.radius, 1)?;
        for row in 0..self.radius {
            let recent = syndromes.part(count - 1 - row..count, 0..1).transposed();
            evaluator.add_product_at(calc, (row, 0), recent, locator.part(0..row + 1, 0..1));
        }
        let points = self.survivors.len();
        let padded = points.next_power_of_two();
        let mut values = locator.like(calc, points, 1)?;
        let mut errors = locator.like(calc, points, 1)?;
        let mut slopes = locator.like(calc, padded, 1)?;
        apply(calc, &self.locator_powers, locator, &mut values)?;
        apply(calc, &self.evaluator_powers, &evaluator, &mut errors)?;
        apply(calc, &self.slope_powers, locator, &mut slopes)?;
        calc.fill_with_ones(&mut slopes.bytes[points * slopes.pitch..]);
        if let Some((origin, _)) = self.origin {
            calc.fill_with_ones(values.plane_mut(origin, 0));
        }
        let keep_zeros = match calc.element {
            1 => keep_zeros::<1>,
            2 => keep_zeros::<2>,
            _ => keep_zeros::<4>,
        };
        let mut counts = filled(0, lanes)?;
        for row in 0..points {
            let numerators = errors.plane_mut(row, 0);
            keep_zeros(values.plane(row, 0), numerators, slopes.plane_mut(row, 0), &mut counts);
        }
        invert(calc, &mut slopes.bytes, padded)?;
        calc.ops.multiply(&mut errors.bytes, &slopes.bytes);
        Ok(Found { errors, counts })
    }

    /// Adds the errors at x = 0. A lane has one where its recurrence ends in a zero, and it is what
    /// the others leave of the first syndrome.
    fn add_origin(
        &self,
        syndromes: &Planes,
        locator: &Planes,
        lengths: &[u32],
        found: &mut Found,
    ) -> Result<()> {
        let calc = self.calc;
        let field = calc.field;
        let Some((survivor, weight)) = self.origin else { return Ok(()) };
        let first = self.check_count() - 1;
        let mut others = syndromes.like(calc, 1, 1)?;
        apply(calc, &self.checks[first * self.survivors.len()..], &found.errors, &mut others)?;
        let inverse = field.inv(weight);
        for (lane, &length) in lengths.iter().enumerate() {
            let length = length as usize;
            if length <= self.radius && calc.raw(locator.plane(length, 0), lane) == 0 {
                let all = calc.get(syndromes.plane(first, 0), lane);
                let left = field.sub(all, calc.get(&others.bytes, lane));
                calc.set(found.errors.plane_mut(survivor, 0), lane, field.mul(left, inverse));
                found.counts[lane] += 1;
            }
        }
        Ok(())
    }

    /// Corrects `lanes` words in place, given as a row of elements for each survivor. A lane that
    /// cannot be corrected is left as it is.
    pub fn correct(&self, rows: &mut Planes, lanes: usize) -> Result<Band> {
        let calc = self.calc;
        let mut syndromes = rows.like(calc, self.check_count() + self.radius + 1, 1)?;
        apply(calc, &self.checks, rows, &mut syndromes)?;
        let mut errors = filled(Some(0), lanes)?;
        if !calc.ops.is_zero(&syndromes.bytes) {
            let (locator, lengths) = self.recurrences(&syndromes, lanes)?;
            if self.radius == 0 {
                errors = collect(lengths.iter().map(|&length| (length == 0).then_some(0)))?;
            } else {
                let mut found = self.errors(&syndromes, &locator, lanes)?;
                self.add_origin(&syndromes, &locator, &lengths, &mut found)?;
                // A recurrence for all the syndromes explains them if its zeros are its length.
                for (lane, errors) in errors.iter_mut().enumerate() {
                    let length = lengths[lane] as usize;
                    let is_explained =
                        length <= self.radius && usize::from(found.counts[lane]) == length;
                    *errors = is_explained.then_some(length);
                }
                let signs = errors.iter().map(|lane| lane.map_or(0, |_| calc.field.neg(1)));
                let signs = calc.row(lanes, signs)?;
                let signs = Matrix { bytes: &*signs, rows: 1, columns: 1, down: 0, across: 0 };
                rows.add_product_at(calc, (0, 0), found.errors.all(), signs);
            }
        }
        let mut filled = rows.like(calc, self.erased, 1)?;
        apply(calc, &self.fill, rows, &mut filled)?;
        Ok(Band { errors, filled })
    }
}
