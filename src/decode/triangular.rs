//! The errors at known points, from the pivots of Kötter's iteration.
//!
//! A pivot is a check that vanishes at the points of the steps before its own. So the pivots' sums
//! over the word make a block-triangular system for the errors. It needs only the highest checks,
//! which makes it the route for few points, and for curves with large fibres.

use super::calculator::Calculator;
use super::frame::{Frame, Point};
use super::koetter::{Koetter, Replay, Scope};
use super::planes::Planes;
use super::sheet::Counts;
use super::syndromes::{Syndromes, Wanted};
use crate::kernel::Buffer;
use crate::support::error::Result;
use crate::support::memory::filled;

/// Checks beyond the number of points, which make it unlikely that more classes are needed.
const SPARE_CHECKS: usize = 8;

pub(super) struct Triangular {
    koetter: Koetter,
    /// No check that vanishes at the points has a higher level.
    pub highest: i64,
}

/// The level of the first class of checks that `count` classes leave out.
fn left_out(frame: &Frame, count: usize) -> i64 {
    frame.columns.checks.get(count).map_or(i64::MIN, |check| check.level)
}

impl Triangular {
    /// The classes of checks that `points` points in general position need.
    pub fn classes(frame: &Frame, points: usize) -> usize {
        let useful = frame.columns.checks_from(frame.top + 1).max(1);
        let mut count = 1;
        while count < useful {
            let floor = left_out(frame, count);
            let above = |level: i64| (level - floor) as usize / frame.slots() + 1;
            let checks = frame.columns.checks[..count].iter().map(|check| above(check.level));
            if checks.sum::<usize>() >= points + SPARE_CHECKS {
                break;
            }
            count += count.div_ceil(2);
        }
        count.min(useful)
    }

    /// `None` if the checks of the code do not tell the points apart. `admit` may refuse a number
    /// of classes as too much work.
    pub fn new(
        calc: Calculator,
        frame: &Frame,
        points: &[Point],
        admit: impl Fn(usize) -> Result<()>,
    ) -> Result<Option<Self>> {
        let mut checks = Self::classes(frame, points.len());
        loop {
            admit(checks)?;
            let next = left_out(frame, checks);
            let scope = Scope { checks, floor: next.max(frame.top), keep_pivots: true };
            let koetter = Koetter::new(calc, frame, points, scope)?;
            if koetter.separates(points.len()) {
                let highest = koetter.levels.iter().copied().fold(next, i64::max);
                return Ok(Some(Self { koetter, highest }));
            }
            if next <= frame.top {
                return Ok(None);
            }
            checks = frame.columns.checks_from(frame.top + 1).min(2 * checks);
        }
    }

    /// The sum of each pivot over `word`.
    fn pivot_sums(&self, calc: Calculator, frame: &Frame, word: &Planes) -> Result<Vec<u32>> {
        let koetter = &self.koetter;
        let rows = (frame.columns.checks[0].level - koetter.lowest) as usize / frame.slots() + 1;
        let counts = Counts { functions: 1, checks: koetter.levels.len() };
        let Syndromes { mut bytes, pitch } =
            Syndromes::new(calc, frame, word, Wanted { counts, rows, module: None })?;
        let len = calc.padded(rows);
        let mut replay = Replay::new(counts.checks, pitch)?;
        let mut before = Buffer::zeroed(pitch)?;
        let mut sums = filled(0, koetter.pivots.len())?;
        for step in &koetter.steps {
            koetter.eliminate(calc, step, &mut bytes, len, &mut replay);
            for number in step.pivots.clone() {
                let row = &mut bytes[koetter.pivots[number].row * pitch..][..len];
                sums[number] = calc.get(row, 0);
                // Multiplying a check by x moves its sums one place down.
                before[..len].copy_from_slice(row);
                row.copy_from_slice(&before[calc.element..][..len]);
                calc.ops.add_multiple(row, &before, calc.field.neg(step.x));
            }
        }
        Ok(sums)
    }

    /// The error at each point, if `word` has no others.
    pub fn errors(&self, calc: Calculator, frame: &Frame, word: &Planes) -> Result<Vec<u32>> {
        let koetter = &self.koetter;
        let field = calc.field;
        let mut sums = self.pivot_sums(calc, frame, word)?;
        let mut errors = filled(0, sums.len())?;
        let mut found = Buffer::zeroed(calc.padded(sums.len()))?;
        let mut kept = &koetter.kept[..];
        for step in koetter.steps.iter().rev() {
            let len = calc.padded(step.points.start);
            let own = &mut sums[step.pivots.clone()];
            for sum in own.iter_mut().rev() {
                let (earlier, values) = kept.split_at(kept.len() - len);
                *sum = field.sub(*sum, calc.ops.dot(values, &found));
                kept = earlier;
            }
            let pivots = &koetter.pivots[step.pivots.clone()];
            for pivot in pivots {
                let mut error = 0;
                for (j, &sum) in own.iter().enumerate() {
                    error = field.sub(error, field.mul(koetter.entry(step, j, pivot.row), sum));
                }
                errors[pivot.point] = error;
                calc.set(&mut found, pivot.point, error);
            }
        }
        Ok(errors)
    }
}
