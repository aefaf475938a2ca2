//! Extends some columns from their values at the first base points in use to those at the rest.

use std::ops::Range;

use super::stages::Buffers;
use crate::curve::Curve;
use crate::kernel::Elements;
use crate::support::copy::copy_rows;
use crate::support::error::Result;
use crate::support::memory::collect;
use crate::transform::{Context, Known, Line, Setup, Subset};

/// The base points that have points of the curve over them, in the order of their fibres.
pub(super) struct BasePoints {
    pub count: usize,
    /// The position of each in the domain, unless they are the whole domain.
    positions: Option<Vec<u32>>,
}

impl BasePoints {
    pub fn new(curve: &Curve) -> Result<Self> {
        let Some(known) = curve.known() else {
            return Ok(Self { count: curve.domain.size(), positions: None });
        };
        let positions = collect(known.whole.iter().chain(known.partly).copied())?;
        Ok(Self { count: positions.len(), positions: Some(positions) })
    }

    pub fn position(&self, index: usize) -> usize {
        self.positions.as_ref().map_or(index, |positions| positions[index] as usize)
    }
}

pub(super) struct Extension {
    /// The rows that are known. The columns have degrees below this.
    pub known: usize,
    /// The columns to extend, and the columns of the grid.
    columns: Vec<Range<u32>>,
    width: usize,
    line: Line,
    subset: Subset,
}

impl Extension {
    pub fn new(
        setup: Setup,
        curve: &Curve,
        base: &BasePoints,
        known: usize,
        columns: Vec<Range<u32>>,
    ) -> Result<Self> {
        let count = columns.iter().map(ExactSizeIterator::len).sum();
        let whole = collect((0..known).map(|index| base.position(index) as u32))?;
        let given = Known { whole: &whole, width: count, partly: &[], narrow: 0 };
        Ok(Self {
            known,
            columns,
            width: curve.width(0),
            line: Line::new(setup, &curve.domain, &[], count)?,
            subset: Subset::new(setup, &curve.domain, given)?,
        })
    }

    pub fn buffer_bytes(&self, ops: &dyn Elements, lanes: usize) -> usize {
        self.line.work_bytes(ops, lanes)
    }

    pub fn temp_bytes(&self, ops: &dyn Elements) -> usize {
        self.line.temp_bytes().max(self.subset.temp_bytes(ops))
    }

    /// Two transforms and two scalings. The derivative between them is not counted.
    pub fn multiplications(&self) -> u64 {
        let len = self.line.len();
        2 * (self.line.multiplications(len) + len as u64)
    }

    /// Fills in the columns of the grid, which has a row for each of the `base` points.
    pub fn apply(&self, cx: &mut Context, base: &BasePoints, buffers: Buffers) {
        let Buffers { grid, below: values, above, spare } = buffers;
        let count: usize = self.columns.iter().map(ExactSizeIterator::len).sum();
        let len = cx.bytes(self.line.len());
        if count == self.width && base.positions.is_none() {
            grid[cx.bytes(self.known * count)..len].fill(0);
            return self.subset.complete(cx, &self.line, grid, [above, spare]);
        }
        let grid_row = cx.bytes(self.width);
        let row = cx.bytes(count);
        values[..len].fill(0);
        let mut done = 0;
        for run in &self.columns {
            let start = cx.bytes(run.start as usize);
            let moves =
                (0..self.known).map(|i| (base.position(i) * row + done, i * grid_row + start));
            copy_rows(values, grid, cx.bytes(run.len()), moves);
            done += cx.bytes(run.len());
        }
        self.subset.complete(cx, &self.line, values, [above, spare]);
        let mut done = 0;
        for run in &self.columns {
            let start = cx.bytes(run.start as usize);
            let moves = (self.known..base.count)
                .map(|i| (i * grid_row + start, base.position(i) * row + done));
            copy_rows(grid, values, cx.bytes(run.len()), moves);
            done += cx.bytes(run.len());
        }
    }
}
