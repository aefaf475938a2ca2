//! Kötter's iteration: from the checks to those that vanish at some points.
//!
//! It keeps one row for each class of levels modulo m, and takes the points a fibre at a time. The
//! highest rows that are independent on them are the *pivots*. Every other row gains the
//! combination of pivots that makes it vanish there, and the pivots are multiplied by x - a, which
//! costs each of them m levels. The steps are found on the rows' values at the points, and can then
//! be replayed on anything that is linear in the rows.

use std::ops::Range;

use super::block::Block;
use super::calculator::Calculator;
use super::frame::{Frame, Point};
use super::planes::Planes;
use crate::kernel::{Buffer, Sum, Update};
use crate::support::copy::copy_rows;
use crate::support::error::Result;
use crate::support::memory::{collect, push, reserve, with_capacity};

/// What was done for the points of one fibre.
pub(super) struct Step {
    pub x: u32,
    /// Its part of the list of points. The steps take that list from its end.
    pub points: Range<usize>,
    /// Its part of [`Koetter::pivots`].
    pub pivots: Range<usize>,
    /// Where its entries start.
    pub entries: usize,
}

#[derive(Clone, Copy)]
pub(super) struct Pivot {
    pub row: usize,
    /// The point that it is the first row to tell from the others.
    pub point: usize,
}

pub(super) struct Koetter {
    /// The level of each row at the end.
    pub levels: Vec<i64>,
    pub steps: Vec<Step>,
    pub pivots: Vec<Pivot>,
    /// Symbols: for each pivot of a step, one for each row. A row that is no pivot gains the pivots
    /// times its entries. A pivot's entries, times the pivots' sums over the step's points, give
    /// minus the error at its own point.
    pub entries: Vec<u32>,
    /// If asked for: for each pivot, its values at the points before its step's, in whole vectors.
    pub kept: Vec<u8>,
    /// The lowest level that a pivot had.
    pub lowest: i64,
}

/// How far to take the iteration.
#[derive(Clone, Copy)]
pub(super) struct Scope {
    /// It works on so many of the frame's first checks.
    pub checks: usize,
    /// A pivot's level must be above this. A point that has no such pivot is passed over.
    pub floor: i64,
    pub keep_pivots: bool,
}

/// The lists for one step on rows that are `pitch` bytes apart.
pub(super) struct Replay {
    pitch: usize,
    /// A sum for each row. A pivot's has no terms.
    sums: Vec<Sum>,
    sources: Vec<usize>,
}

/// Copies the values of all the rows at `points` to the rows of `block`.
fn read_block(calc: Calculator, block: &mut Block, values: &Planes, points: Range<usize>) {
    for (i, point) in points.enumerate() {
        let moves = (0..values.columns).map(|row| (row * calc.element, row * values.pitch));
        let from = &values.bytes[point * calc.element..];
        copy_rows(&mut block.bytes[i * block.pitch..], from, calc.element, moves);
    }
}

/// The most neighbours in `points` that share a fibre.
fn longest_run(points: &[Point]) -> usize {
    points.chunk_by(|a, b| a.fibre == b.fibre).map(<[Point]>::len).max().unwrap_or(0)
}

impl Koetter {
    /// About the multiplications that `points` points take on `checks` rows.
    pub fn work(checks: usize, points: usize) -> u64 {
        (points as u64).pow(2).saturating_mul(checks as u64) / 2
    }

    /// It is quickest where the points of each fibre are neighbours in the list.
    pub fn new(calc: Calculator, frame: &Frame, points: &[Point], scope: Scope) -> Result<Self> {
        let rows = scope.checks;
        let mut koetter = Self {
            levels: frame.columns.levels(rows)?,
            steps: with_capacity(points.len().min(frame.fibres()))?,
            pivots: with_capacity(points.len())?,
            entries: with_capacity(points.len() * rows)?,
            kept: Vec::new(),
            lowest: i64::MAX,
        };
        if scope.keep_pivots {
            reserve(
                &mut koetter.kept,
                points.len() * (calc.padded(points.len()) / 2 + calc.vector),
            )?;
        }
        let mut values = frame.checks_at(calc, points, rows)?;
        let xs = points.iter().map(|point| frame.base.xs[point.fibre as usize]);
        let xs = calc.row(points.len(), xs)?;

        let longest = longest_run(points);
        let mut block = Block::zeroed(calc, longest, rows)?;
        let mut replay = Replay::new(rows, values.pitch)?;
        let mut by_level = collect(0..rows)?;
        let mut end = points.len();
        for run in points.chunk_by(|a, b| a.fibre == b.fibre).rev() {
            let start = end - run.len();
            let first_pivot = koetter.pivots.len();
            let entries = koetter.entries.len();
            if run.len() == 1 {
                koetter.take_point(calc, &values, start, &mut by_level, scope.floor);
            } else {
                read_block(calc, &mut block, &values, start..end);
                koetter.find_pivots(calc, &mut block, start..end, &mut by_level, scope.floor);
                koetter.record(calc, &block, start, first_pivot);
            }
            let step = Step {
                x: frame.base.xs[run[0].fibre as usize],
                points: start..end,
                pivots: first_pivot..koetter.pivots.len(),
                entries,
            };

            let len = calc.padded(start);
            koetter.eliminate(calc, &step, &mut values.bytes, len, &mut replay);
            let shift = calc.ops.element(calc.field.neg(step.x));
            for pivot in &koetter.pivots[step.pivots.clone()] {
                let row = &mut values.plane_mut(0, pivot.row)[..len];
                if scope.keep_pivots {
                    koetter.kept.extend_from_slice(row);
                }
                calc.ops.multiply_shifted(row, &xs, shift);
                koetter.lowest = koetter.lowest.min(koetter.levels[pivot.row]);
                koetter.levels[pivot.row] -= frame.slots() as i64;
                koetter.sink(&mut by_level, pivot.row);
            }
            push(&mut koetter.steps, step)?;
            end = start;
        }
        Ok(koetter)
    }

    /// The pivot and the entries for a point that is alone in its fibre, which needs no block.
    fn take_point(
        &mut self,
        calc: Calculator,
        values: &Planes,
        point: usize,
        by_level: &mut Vec<usize>,
        floor: i64,
    ) {
        let at = |row: usize| calc.get(&values.bytes[row * values.pitch..], point);
        let Some(pivot) = self.take_row(by_level, floor, |row| at(row) != 0) else { return };
        self.pivots.push(Pivot { row: pivot, point });
        let cancels = calc.field.neg(calc.field.inv(at(pivot)));
        for row in 0..values.columns {
            let value = if row == pivot { 1 } else { at(row) };
            self.entries.push(calc.field.mul(value, cancels));
        }
    }

    /// Takes out of `by_level` the highest row that `sees` a point, if that is above `floor`.
    fn take_row(
        &self,
        by_level: &mut Vec<usize>,
        floor: i64,
        sees: impl Fn(usize) -> bool,
    ) -> Option<usize> {
        let place = by_level.iter().position(|&row| sees(row))?;
        (self.levels[by_level[place]] > floor).then(|| by_level.remove(place))
    }

    /// Gives each point, from the last, the highest row that is still free and not zero there. The
    /// pivots are left out of `by_level`.
    fn find_pivots(
        &mut self,
        calc: Calculator,
        block: &mut Block,
        points: Range<usize>,
        by_level: &mut Vec<usize>,
        floor: i64,
    ) {
        for i in (0..points.len()).rev() {
            let values = block.row(i);
            if let Some(row) = self.take_row(by_level, floor, |row| calc.raw(values, row) != 0) {
                block.exchange(calc, points.len(), i, row);
                self.pivots.push(Pivot { row, point: points.start + i });
            }
        }
    }

    /// Puts `row` back into `by_level`.
    fn sink(&self, by_level: &mut Vec<usize>, row: usize) {
        let higher = by_level.iter().rposition(|&other| self.levels[other] > self.levels[row]);
        by_level.insert(higher.map_or(0, |place| place + 1), row);
    }

    /// Copies the entries for the pivots from `first_pivot` on out of their block, whose points
    /// start at `start`.
    fn record(&mut self, calc: Calculator, block: &Block, start: usize, first_pivot: usize) {
        let first = self.entries.len();
        for pivot in &self.pivots[first_pivot..] {
            calc.append(&mut self.entries, block.row(pivot.point - start), self.levels.len());
        }
        if calc.field.characteristic() > 2 {
            for entry in &mut self.entries[first..] {
                *entry = calc.field.neg(*entry);
            }
        }
    }

    /// Whether every one of `count` points found a pivot.
    pub fn separates(&self, count: usize) -> bool {
        self.pivots.len() == count
    }

    /// The entry of `step` for its pivot number `pivot`, and for `row`.
    #[inline]
    pub fn entry(&self, step: &Step, pivot: usize, row: usize) -> u32 {
        self.entries[step.entries + pivot * self.levels.len() + row]
    }

    /// The first half of a step, on the first `len` bytes of each of `rows`: the other rows gain
    /// their combinations of the pivots.
    pub fn eliminate(
        &self,
        calc: Calculator,
        step: &Step,
        rows: &mut [u8],
        len: usize,
        replay: &mut Replay,
    ) {
        let Replay { pitch, sums, sources } = replay;
        let pivots = &self.pivots[step.pivots.clone()];
        for sum in sums.iter_mut() {
            sum.count = pivots.len();
        }
        sources.clear();
        for pivot in pivots {
            sources.push(pivot.row * *pitch);
            sums[pivot.row].count = 0;
        }
        let symbols = &self.entries[step.entries..];
        calc.ops.update(rows, &Update { sums, sources, symbols, stride: sums.len(), len });
    }

    /// The rows as combinations of the checks: a matrix M(x) of polynomials. It gives M at each
    /// fibre, and with `slopes` also dM/dx, beside M in the same rows.
    pub fn matrix(&self, calc: Calculator, frame: &Frame, slopes: bool) -> Result<Planes> {
        let count = self.levels.len();
        let width = count * calc.element;
        // The levels that a row lies below the first check bound the degrees of its entries.
        let highest = frame.columns.checks[0].level;
        let powers_at = |level: i64| (highest - level) as usize / frame.slots() + 1;
        let most = powers_at(self.lowest.min(highest)) + 1;
        // Before each row lie zeros, as many as a coefficient at least.
        let lead = calc.padded(count);
        let mut rows = Planes::zeroed(calc, count, 1, most * count + lead / calc.element)?;
        let mut replay = Replay::new(count, rows.pitch)?;
        let mut powers = collect(frame.columns.levels(count)?.into_iter().map(powers_at))?;
        for row in 0..count {
            calc.set(&mut rows.plane_mut(row, 0)[lead..], row, 1);
        }
        let mut used = 1;
        for step in &self.steps {
            let pivots = &self.pivots[step.pivots.clone()];
            let longest = pivots.iter().map(|pivot| powers[pivot.row]).max().unwrap_or(0);
            let len = calc.padded(longest * count);
            self.eliminate(calc, step, &mut rows.bytes[lead..], len, &mut replay);
            let end = lead + calc.padded((longest + 1) * count);
            for pivot in pivots {
                let row = &mut rows.plane_mut(pivot.row, 0)[lead - width..end];
                calc.ops.multiply_by_linear(row, width, calc.field.neg(step.x));
                powers[pivot.row] += 1;
            }
            used = used.max(longest + 1);
        }

        let sides = 1 + usize::from(slopes);
        let line = count * sides * width;
        let mut grid = Buffer::zeroed(used * line)?;
        for row in 0..count {
            let from = &rows.plane(row, 0)[lead..];
            let to = &mut grid[row * sides * width..];
            copy_rows(to, from, width, (0..used).map(|u| (u * line, u * width)));
        }
        if slopes {
            let exponent = |u: usize| calc.ops.multiplier(calc.field.integer(u));
            let exponents = collect((1..used).map(exponent))?;
            for row in 0..count {
                let from = &mut rows.plane_mut(row, 0)[lead..][width..used * width];
                calc.ops.scale(from, width, &exponents);
                let to = &mut grid[(row * sides + 1) * width..];
                copy_rows(to, from, width, (0..used - 1).map(|u| (u * line, u * width)));
            }
        }
        let mut planes = frame.planes(calc, count, sides * count)?;
        frame.base.evaluate(calc, &mut grid, &mut planes)?;
        Ok(planes)
    }
}

impl Replay {
    pub fn new(rows: usize, pitch: usize) -> Result<Self> {
        let sum = |row| Sum { target: row * pitch, count: 0, first_source: 0, first_symbol: row };
        Ok(Self { pitch, sums: collect((0..rows).map(sum))?, sources: with_capacity(rows)? })
    }
}
