//! The checks that vanish at some points, as a matrix M(x) that combines the frame's checks.

use super::calculator::Calculator;
use super::frame::{Frame, Point};
use super::koetter::{Koetter, Scope};
use super::planes::Planes;
use crate::support::error::Result;
use crate::support::memory::collect;

/// On a line, this many points or more go by a product tree, which is quasi-linear.
const MANY_ON_A_LINE: usize = 128;
/// Walsh transforms do this many fibres in the time of one of Kötter's steps.
const FIBRES_PER_STEP: usize = 64;

pub(super) struct Module {
    /// The level of each row.
    pub levels: Vec<i64>,
    /// M at each fibre, and if asked for, dM/dx beside it. On a line, dM/dx is right only where M
    /// vanishes.
    pub matrix: Planes,
    /// Whether the checks above the scope's floor tell all the points apart.
    pub separates: bool,
}

impl Module {
    /// About the multiplications that it takes.
    pub fn work(frame: &Frame, checks: usize, points: usize) -> u64 {
        if frame.slots() == 1 { 0 } else { Koetter::work(checks, points) }
    }

    pub fn new(
        calc: Calculator,
        frame: &Frame,
        points: &[Point],
        scope: Scope,
        slopes: bool,
    ) -> Result<Self> {
        let by_walsh =
            frame.base.has_walsh(calc) && points.len() * FIBRES_PER_STEP >= frame.fibres();
        let are_many = by_walsh || points.len() >= MANY_ON_A_LINE;
        if frame.slots() == 1 && are_many && points.len() < frame.fibres() {
            return Self::on_a_line(calc, frame, points, scope.floor, slopes);
        }
        let koetter = Koetter::new(calc, frame, points, scope)?;
        let matrix = koetter.matrix(calc, frame, slopes)?;
        let separates = koetter.separates(points.len());
        Ok(Self { levels: koetter.levels, matrix, separates })
    }

    /// M is the product of x - a over the points.
    fn on_a_line(
        calc: Calculator,
        frame: &Frame,
        points: &[Point],
        floor: i64,
        slopes: bool,
    ) -> Result<Self> {
        let roots = collect(points.iter().map(|point| point.fibre))?;
        let products = frame.base.vanishing(calc, &roots)?;
        let mut matrix = frame.planes(calc, 1, 1 + usize::from(slopes))?;
        for column in 0..matrix.columns {
            calc.ops.write(&products, matrix.plane_mut(0, column));
        }
        for &root in &roots {
            calc.set_raw(matrix.plane_mut(0, 0), root as usize, 0);
        }
        let level = frame.columns.checks[0].level - points.len() as i64;
        Ok(Self { levels: collect([level])?, matrix, separates: level >= floor })
    }
}
