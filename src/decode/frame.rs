//! A code as the decoder sees it: fibres of m *slots* over some values of x.
//!
//! The full fibres come first. A ramified one has points in its first few slots only. Where a word
//! leaves out some points of a fibre, those are *dropped*, and count as erased in every word.

use std::ops::Range;

use super::base::Base;
use super::calculator::Calculator;
use super::columns::Columns;
use super::planes::Planes;
use super::sheet::{Counts, Sheet, Values};
use crate::curve::{Curve, Staircase};
use crate::kernel::{Buffer, Matrix, Shape};
use crate::support::copy::copy_rows;
use crate::support::error::Result;
use crate::support::memory::{filled, push};

/// The bytes of values of functions that are worked on at a time. A frame whose values all fit
/// keeps them.
const CHUNK: usize = 256 << 10;
/// The fewest slots in a chunk, so that sums over them are worth their loads and stores.
const LEAST_SLOTS: usize = 8;
/// The position of a slot that holds no symbol.
const NOWHERE: u32 = u32::MAX;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Point {
    pub fibre: u32,
    pub slot: u32,
}

impl Point {
    /// The one at `slot`, numbered fibre by fibre, where a fibre has `m`.
    fn at(slot: u32, m: usize) -> Self {
        Self { fibre: slot / m as u32, slot: slot % m as u32 }
    }
}

/// Where a word's symbols lie among the slots, numbered fibre by fibre, and back.
struct Placement {
    slots: Vec<u32>,
    positions: Vec<u32>,
}

/// The values of functions and of checks at some slots, with a row for each slot.
pub(super) struct Chunk<'a> {
    pub slots: Range<usize>,
    pub functions: Matrix<&'a [u8]>,
    pub checks: Matrix<&'a [u8]>,
}

pub(crate) struct Frame {
    pub(super) base: Base,
    pub(super) columns: Columns,
    /// The full fibres.
    pub(super) split: usize,
    /// The highest pole order in the code.
    pub(super) top: i64,
    pub(super) dimension: usize,
    /// Its points, dropped ones included, less its dimension.
    pub(super) redundancy: usize,
    pub(super) dropped: Vec<Point>,
    sheet: Sheet,
    kept: Option<Values>,
    /// `None` if the word fills the slots in order.
    placement: Option<Placement>,
}

/// How the points of a curve, in their order, fall into fibres.
#[derive(Clone, Copy)]
struct Fibres {
    m: usize,
    split: usize,
    /// The points of a ramified fibre.
    narrow: usize,
}

impl Fibres {
    fn of(curve: &Curve) -> Self {
        let m = curve.width(0);
        match curve.known() {
            Some(known) => Self { m, split: known.whole.len(), narrow: known.narrow },
            None => Self { m, split: curve.domain.size(), narrow: m },
        }
    }

    /// The slot, numbered fibre by fibre, of the point at `position`.
    fn slot(self, position: usize) -> usize {
        match position.checked_sub(self.split * self.m) {
            None => position,
            Some(past) => (self.split + past / self.narrow) * self.m + past % self.narrow,
        }
    }

    /// The points in the first `count` fibres.
    fn points(self, count: usize) -> usize {
        count.min(self.split) * self.m + count.saturating_sub(self.split) * self.narrow
    }
}

/// μ, from the residues of dx / Z(x), where Z vanishes under the fibres. A check that holds the
/// root z of z^r = u(x) is divided by u instead of by the ramified fibres' share of Z.
fn weights(calc: Calculator, curve: &Curve, base: &Base, split: usize) -> Result<Planes> {
    let field = calc.field;
    let mut weights = Planes::zeroed(calc, 2, 1, base.len())?;
    let mut narrow = base.slopes(calc, base.len())?;
    if let Some(step) = curve.steps.first().filter(|step| !step.group.is_additive()) {
        let degree = step.group.order();
        let mut wide = base.slopes(calc, split)?;
        for (slope, &root) in wide.iter_mut().zip(&step.offsets) {
            *slope = field.mul(*slope, field.pow(root, degree as u64));
        }
        calc.field.invert_all(&mut wide)?;
        calc.ops.write(&wide, weights.plane_mut(1, 0));
        // A ramified point stands for all the roots at once.
        for slope in &mut narrow[split..] {
            *slope = field.div(*slope, field.integer(degree));
        }
    }
    calc.field.invert_all(&mut narrow)?;
    calc.ops.write(&narrow, weights.plane_mut(0, 0));
    Ok(weights)
}

/// The coordinates in the first `count` fibres: a row for each slot, and a column for each digit.
fn coordinates(calc: Calculator, curve: &Curve, columns: &Columns, count: usize) -> Result<Planes> {
    let fibres = Fibres::of(curve);
    let mut planes = Planes::zeroed(calc, fibres.m, columns.digits.len(), count)?;
    for (number, digit) in columns.digits.iter().enumerate() {
        let values = curve.steps[digit.step].coordinates(calc.field)?;
        let mut rows = Buffer::zeroed(count * fibres.m * calc.element)?;
        for (below, &value) in values[..fibres.points(count) / digit.stride].iter().enumerate() {
            let first = fibres.slot(below * digit.stride);
            for slot in first..first + digit.stride {
                calc.set(&mut rows, slot, value);
            }
        }
        let shape = Shape { rows: count, columns: fibres.m, pitch: fibres.m * calc.element };
        let pitch = planes.columns * planes.pitch;
        calc.ops.transpose(shape, &rows, &mut planes.bytes[number * planes.pitch..], pitch);
    }
    Ok(planes)
}

impl Frame {
    /// For the code of `staircase` on `curve`, of which only the first step may ramify.
    /// `positions` gives each symbol's place among the curve's points.
    pub fn new(
        calc: Calculator,
        curve: &Curve,
        staircase: &Staircase,
        positions: Vec<u32>,
    ) -> Result<Self> {
        let fibres = Fibres::of(curve);
        let m = fibres.m;
        let mut slots = positions;
        for slot in &mut slots {
            *slot = fibres.slot(*slot as usize) as u32;
        }
        let count = slots.iter().max().map_or(0, |&last| last as usize / m + 1);
        let split = fibres.split.min(count);

        let mut dropped = Vec::new();
        let mut placement = None;
        if !slots.iter().copied().eq(0..(count * m) as u32) {
            let mut positions = filled(NOWHERE, count * m)?;
            for (position, &slot) in slots.iter().enumerate() {
                positions[slot as usize] = position as u32;
            }
            for slot in (0..fibres.points(count)).map(|position| fibres.slot(position)) {
                if positions[slot] == NOWHERE {
                    push(&mut dropped, Point::at(slot as u32, m))?;
                }
            }
            placement = Some(Placement { slots, positions });
        }

        let base = Base::new(calc, curve, count)?;
        let columns = Columns::new(curve, count, split)?;
        let sheet = Sheet {
            coordinates: coordinates(calc, curve, &columns, count)?,
            weights: weights(calc, curve, &base, split)?,
        };
        let mut kept = None;
        if (m * m).saturating_mul(sheet.weights.pitch) <= CHUNK {
            kept = Some(sheet.values(calc, &columns, 0..m, Counts { functions: m, checks: m })?);
        }
        let top = columns.top(staircase);
        let dimension = staircase.dimension;
        let redundancy = fibres.points(count) - dimension;
        Ok(Self {
            base,
            columns,
            split,
            top,
            dimension,
            redundancy,
            dropped,
            sheet,
            kept,
            placement,
        })
    }

    /// m.
    pub fn slots(&self) -> usize {
        self.columns.count()
    }

    pub fn fibres(&self) -> usize {
        self.base.len()
    }

    /// The point of the symbol at `position` in a word.
    pub fn point(&self, position: usize) -> Point {
        let slot = match &self.placement {
            Some(placement) => placement.slots[position],
            None => position as u32,
        };
        Point::at(slot, self.slots())
    }

    /// The inverse of [`Self::point`], unless the slot is empty or its point dropped.
    pub fn position(&self, point: Point) -> Option<usize> {
        let slot = point.fibre as usize * self.slots() + point.slot as usize;
        match &self.placement {
            Some(placement) if placement.positions[slot] == NOWHERE => None,
            Some(placement) => Some(placement.positions[slot] as usize),
            None => Some(slot),
        }
    }

    /// Zeros, with an element for each fibre in a plane.
    pub(super) fn planes(&self, calc: Calculator, rows: usize, columns: usize) -> Result<Planes> {
        Planes::zeroed(calc, rows, columns, self.fibres())
    }

    /// A word of valid symbols, as a column with a row for each slot.
    pub(super) fn load(&self, calc: Calculator, word: &[u8]) -> Result<Planes> {
        let width = calc.field.symbol_bytes();
        let m = self.slots();
        let element = calc.element;
        let mut elements = word;
        let mut imported;
        if !calc.ops.is_direct(width) {
            imported = Buffer::zeroed(word.len() / width * element)?;
            calc.ops.import(word, width, &mut imported);
            elements = &imported;
        }
        let mut placed;
        if let Some(Placement { slots, .. }) = &self.placement {
            placed = Buffer::zeroed(self.all_slots() * element)?;
            let moves = slots.iter().enumerate();
            let moves = moves.map(|(i, &slot)| (slot as usize * element, i * element));
            copy_rows(&mut placed, elements, element, moves);
            elements = &placed;
        }
        let mut planes = self.planes(calc, m, 1)?;
        let shape = Shape { rows: self.fibres(), columns: m, pitch: m * element };
        calc.ops.transpose(shape, elements, &mut planes.bytes, planes.pitch);
        Ok(planes)
    }

    /// The slots in all the fibres, empty ones included.
    pub(super) fn all_slots(&self) -> usize {
        self.slots() * self.fibres()
    }

    /// n, the symbols in a word.
    pub(super) fn length(&self) -> usize {
        self.dimension + self.redundancy - self.dropped.len()
    }

    /// The function x^`power` times the monomial of `column`, as [`Self::load`] would give it.
    pub(super) fn monomial(&self, calc: Calculator, column: usize, power: u64) -> Result<Planes> {
        let mut word = self.planes(calc, self.slots(), 1)?;
        let powers = self.base.xs.iter().map(|&x| calc.field.pow(x, power));
        let powers = calc.row(self.fibres(), powers)?;
        let rank = self.columns.ranks[column] as usize;
        self.each_chunk(calc, Counts { functions: rank + 1, checks: 0 }, |chunk| {
            for (row, slot) in chunk.slots.enumerate() {
                let values = &chunk.functions.bytes[row * chunk.functions.down..];
                let plane = word.plane_mut(slot, 0);
                plane.copy_from_slice(&values[rank * chunk.functions.across..][..plane.len()]);
                calc.ops.multiply(plane, &powers);
                if slot >= self.columns.narrow {
                    plane[self.split * calc.element..].fill(0);
                }
            }
            Ok(())
        })?;
        Ok(word)
    }

    /// Hands `visit` the values at every slot, some slots at a time.
    pub(super) fn each_chunk(
        &self,
        calc: Calculator,
        counts: Counts,
        mut visit: impl FnMut(Chunk) -> Result<()>,
    ) -> Result<()> {
        let mut hand_over = |slots: Range<usize>, values: &Values| {
            let functions = values.functions.part(0..slots.len(), 0..counts.functions);
            let checks = values.checks.part(0..slots.len(), 0..counts.checks);
            visit(Chunk { slots, functions, checks })
        };
        let m = self.slots();
        if let Some(values) = &self.kept {
            return hand_over(0..m, values);
        }
        let row = counts.functions.max(counts.checks) * self.sheet.weights.pitch;
        let step = (CHUNK / row).max(LEAST_SLOTS);
        for start in (0..m).step_by(step) {
            let slots = start..m.min(start + step);
            let values = self.sheet.values(calc, &self.columns, slots.clone(), counts)?;
            hand_over(slots, &values)?;
        }
        Ok(())
    }

    /// A row of the first `count` checks, with an element for each of `points` in a plane.
    pub(super) fn checks_at(
        &self,
        calc: Calculator,
        points: &[Point],
        count: usize,
    ) -> Result<Planes> {
        // From one column of `from`, whose planes for successive slots lie `down` bytes apart.
        let pick = |to: &mut [u8], from: &Planes, column: usize, down: usize| {
            let moves = points.iter().enumerate().map(|(i, point)| {
                let plane = point.slot as usize * down + column * from.pitch;
                (i * calc.element, plane + point.fibre as usize * calc.element)
            });
            copy_rows(to, &from.bytes, calc.element, moves);
        };
        let digits = self.columns.digits.len();
        let mut coordinates = Planes::zeroed(calc, 1, digits, points.len())?;
        let down = self.sheet.coordinates.all().down;
        for number in 0..digits {
            pick(coordinates.plane_mut(0, number), &self.sheet.coordinates, number, down);
        }
        let mut weights = Planes::zeroed(calc, 2, 1, points.len())?;
        for kind in 0..2 {
            pick(weights.plane_mut(kind, 0), &self.sheet.weights, kind, 0);
        }
        let counts = Counts { functions: 1, checks: count };
        Ok(Sheet { coordinates, weights }.values(calc, &self.columns, 0..1, counts)?.checks)
    }

    /// All the checks at all the slots. An empty slot gets a unit vector, at a check that vanishes
    /// on its fibre's points, so that the matrix of every fibre has an inverse.
    pub(super) fn all_checks(&self, calc: Calculator) -> Result<Planes> {
        let m = self.slots();
        let mut all = self.planes(calc, m, m)?;
        self.each_chunk(calc, Counts { functions: 1, checks: m }, |chunk| {
            let len = chunk.slots.len() * chunk.checks.down;
            let start = chunk.slots.start * chunk.checks.down;
            all.bytes[start..][..len].copy_from_slice(&chunk.checks.bytes[..len]);
            Ok(())
        })?;
        for slot in self.columns.narrow..m {
            for (place, check) in self.columns.checks.iter().enumerate() {
                let ramified = &mut all.plane_mut(slot, place)[self.split * calc.element..];
                if check.column as usize == slot {
                    calc.fill_with_ones(ramified);
                } else {
                    ramified.fill(0);
                }
            }
        }
        Ok(all)
    }

    /// μ at each fibre of a line.
    pub(super) fn line_weights(&self) -> &[u8] {
        self.sheet.weights.plane(0, 0)
    }
}
