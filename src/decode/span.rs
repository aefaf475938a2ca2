//! The points at which many words are wrong together, after Metzner and Kapturowski.
//!
//! If the words' errors are unrelated, their syndromes span exactly the checks' columns at those
//! points. The checks that vanish on the whole span then have those points as their common zeros.
//! This finds nearly as many points as there are checks, far past half the distance.

use super::calculator::Calculator;
use super::erasures::Erasures;
use super::frame::{Frame, Point};
use super::koetter::Scope;
use super::module::Module;
use super::planes::Planes;
use super::sheet::Counts;
use super::syndromes::{Syndromes, Wanted};
use super::zeros::{Basis, common_zeros};
use crate::kernel::{Buffer, Combination};
use crate::support::error::Result;
use crate::support::memory::{collect, filled, push, reserve};
use crate::support::{limits, refuse};

/// The checks whose common zeros are taken. Another point is one with a chance of q^-this.
const PROBES: usize = 6;

pub(crate) struct Span<'a> {
    calc: Calculator<'a>,
    frame: &'a Frame,
    /// The checks that vanish at the erased points.
    module: Planes,
    /// The code's checks among them, as a row of the module and a power of x.
    checks: Vec<(usize, usize)>,
    powers: usize,
    /// A basis in reduced echelon form, with the pivot of each row.
    basis: Vec<u8>,
    pivots: Vec<usize>,
}

impl<'a> Span<'a> {
    /// An empty span, for words with those `erasures`.
    pub fn new(calc: Calculator<'a>, frame: &'a Frame, erasures: &Erasures) -> Result<Self> {
        if (frame.redundancy as u64).pow(3) > limits::SPAN_WORK {
            let most = frame.redundancy;
            refuse!(
                Limit,
                "looking for garbage among {most} checks is past the limit on that work"
            );
        }
        let classes = frame.columns.checks_from(frame.top + 1).max(1);
        let scope = Scope { checks: classes, floor: frame.top, keep_pivots: false };
        let Module { levels, matrix, .. } =
            Module::new(calc, frame, &erasures.points, scope, false)?;
        let mut checks = Vec::new();
        let mut powers = 1;
        for (class, &level) in levels.iter().enumerate() {
            let count = ((level - frame.top).max(0) as usize).div_ceil(frame.slots());
            powers = powers.max(count);
            for power in 0..count {
                push(&mut checks, (class, power))?;
            }
        }
        Ok(Self {
            calc,
            frame,
            module: matrix,
            checks,
            powers,
            basis: Vec::new(),
            pivots: Vec::new(),
        })
    }

    /// Whether no check is left to vanish on it.
    pub fn is_full(&self) -> bool {
        self.pivots.len() == self.checks.len()
    }

    /// Adds the syndromes of `word`, and says whether the span grew.
    pub fn add(&mut self, word: &[u8]) -> Result<bool> {
        let Self { calc, frame, .. } = *self;
        let field = calc.field;
        let counts = Counts { functions: 1, checks: self.module.rows };
        let wanted = Wanted { counts, rows: self.powers, module: Some(&self.module) };
        let Syndromes { bytes, pitch } =
            Syndromes::new(calc, frame, &frame.load(calc, word)?, wanted)?;
        let sums =
            self.checks.iter().map(|&(class, power)| calc.get(&bytes[class * pitch..], power));
        let mut row = calc.row(self.checks.len(), sums)?;
        let len = row.len();

        let factors = collect(self.pivots.iter().map(|&pivot| field.neg(calc.get(&row, pivot))))?;
        let inputs = factors.len();
        let job = Combination {
            entries: &factors,
            targets: &[0],
            from: &self.basis,
            inputs,
            pitch: len,
            len,
        };
        calc.ops.combine(&mut row, &job);
        // What is left of it is a new row of the basis, whose pivot the other rows then lose.
        let Some(pivot) = (0..self.checks.len()).find(|&i| calc.raw(&row, i) != 0) else {
            return Ok(false);
        };
        let inverse = field.inv(calc.get(&row, pivot));
        calc.scale(&mut row, inverse);
        let factors =
            collect(self.basis.chunks(len).map(|other| field.neg(calc.get(other, pivot))))?;
        let targets = collect((0..inputs).map(|i| i * len))?;
        let job = Combination {
            entries: &factors,
            targets: &targets,
            from: &row,
            inputs: 1,
            pitch: 0,
            len,
        };
        calc.ops.combine(&mut self.basis, &job);
        reserve(&mut self.basis, len)?;
        self.basis.extend_from_slice(&row);
        push(&mut self.pivots, pivot)?;
        Ok(true)
    }

    /// The points whose columns lie in the span, the erased ones among them. `None` if they are
    /// more than the code has checks.
    pub fn points(&self) -> Result<Option<Vec<Point>>> {
        let Self { calc, frame, .. } = *self;
        let classes = self.module.rows;
        let mut is_pivot = filled(false, self.checks.len())?;
        for &pivot in &self.pivots {
            is_pivot[pivot] = true;
        }
        let mut grid = Buffer::zeroed(self.powers * PROBES * classes * calc.element)?;
        // Any well-mixed sequence serves, and a fixed one makes every call give the same answer.
        let mut state = 0u64;
        let mut any_symbol = || {
            state = state.wrapping_mul(0x5851_F42D_4C95_7F2D).wrapping_add(0x1405_7B7E_F767_814F);
            (state >> 33) as u32 % calc.field.order()
        };
        for probe in 0..PROBES {
            let free = is_pivot.iter().map(|&is_pivot| if is_pivot { 0 } else { any_symbol() });
            let mut check = calc.row(is_pivot.len(), free)?;
            for (row, &pivot) in self.basis.chunks(check.len().max(1)).zip(&self.pivots) {
                let cancels = calc.field.neg(calc.ops.dot(row, &check));
                calc.set(&mut check, pivot, cancels);
            }
            for (i, &(class, power)) in self.checks.iter().enumerate() {
                let cell = (power * PROBES + probe) * classes + class;
                calc.set_raw(&mut grid, cell, calc.raw(&check, i));
            }
        }
        let mut of_rows = frame.planes(calc, PROBES, classes)?;
        frame.base.evaluate(calc, &mut grid, &mut of_rows)?;
        let of_checks = of_rows.product(calc, of_rows.all(), self.module.all())?;
        common_zeros(calc, frame, Basis::Checks, &of_checks, frame.redundancy)
    }
}
