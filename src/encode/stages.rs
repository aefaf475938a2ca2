//! From the grid of coefficients to the codeword, and back.
//!
//! The base transform evaluates every column of the grid. Each later *segment* picks the points
//! that have a fibre over them, and runs as many steps as it can before points are picked again.

use super::coefficients::Coefficients;
use crate::curve::{Basis, Curve, Selection, Staircase, Step};
use crate::kernel::Elements;
use crate::support::copy::{copy_rows, pick_rows};
use crate::support::error::Result;
use crate::support::memory::{collect, push};
use crate::transform::{Context, Dense, Fft, Line, Setup, Subset};

#[allow(clippy::large_enum_variant, reason = "a plan has one")]
enum Base {
    /// With a way to interpolate from the points in use, if those are not all.
    Line(Line, Option<Subset>),
    Dense(Dense),
}

struct Segment {
    /// `None` where no point is picked, or where all that are left have full fibres.
    selection: Option<Selection>,
    /// Columns for each point below, and for each ramified point above.
    width: usize,
    narrow: usize,
    tree: Option<Fft>,
}

pub(super) struct Stages {
    coefficients: Coefficients,
    base: Base,
    segments: Vec<Segment>,
    /// Cells of the grid that a message reaches.
    extent: usize,
    temp_bytes: usize,
}

/// The buffers of one call, of equal size. A curve without segments needs only the grid.
pub(super) struct Buffers<'a> {
    pub grid: &'a mut [u8],
    /// The values before a segment and after it. They trade places as the segments go by.
    pub below: &'a mut [u8],
    pub above: &'a mut [u8],
    /// Only for completing a word, and for unencoding a tall tower's Kummer form.
    pub spare: &'a mut [u8],
}

impl Buffers<'_> {
    pub const COUNT: usize = 4;

    /// Lends them to one call.
    pub fn lend(&mut self) -> Buffers<'_> {
        Buffers { grid: self.grid, below: self.below, above: self.above, spare: self.spare }
    }
}

/// Pairs the offsets of consecutive rows of `len` bytes with those of the rows at `positions`.
fn picked(positions: &[u32], len: usize, pitch: usize) -> impl Iterator<Item = (usize, usize)> {
    positions.iter().enumerate().map(move |(i, &position)| (i * len, position as usize * pitch))
}

impl Segment {
    fn new(setup: Setup, curve: &Curve, first: usize, end: usize) -> Result<Self> {
        let selection = match &curve.steps[first].selection {
            None => None,
            Some(Selection { split, ramified }) if first == 0 && curve.dense => {
                Some(Selection::in_order(split.len(), ramified.len())?)
            }
            Some(Selection { split, ramified }) => Some(Selection {
                split: collect(split.iter().copied())?,
                ramified: collect(ramified.iter().copied())?,
            }),
        };
        let stages = collect(curve.steps[first..end].iter().map(Step::cosets))?;
        let tree = if stages[0].offsets.is_empty() {
            None
        } else {
            Some(Fft::new(setup, &stages, curve.width(end))?)
        };
        Ok(Self { selection, width: curve.width(first), narrow: curve.width(first + 1), tree })
    }

    /// Symbols over the full fibres.
    fn split(&self) -> usize {
        self.tree.as_ref().map_or(0, Fft::len)
    }

    fn len(&self) -> usize {
        self.split()
            + self.selection.as_ref().map_or(0, |selection| selection.ramified.len() * self.narrow)
    }

    /// May destroy `below`.
    fn forward(&self, cx: &mut Context, below: &mut [u8], spare: &mut [u8], above: &mut [u8]) {
        let row = cx.bytes(self.width);
        let narrow = cx.bytes(self.narrow);
        let split = cx.bytes(self.split());
        let mut work = below;
        if let Some(selection) = &self.selection {
            pick_rows(spare, work, row, &selection.split);
            copy_rows(&mut above[split..], work, narrow, picked(&selection.ramified, narrow, row));
            work = spare;
        }
        if let Some(tree) = &self.tree {
            tree.forward(cx, work, split, above);
        }
    }

    /// Leaves zeros in the `len` bytes of `below` where nothing is known.
    fn inverse(
        &self,
        cx: &mut Context,
        above: &[u8],
        spare: &mut [u8],
        below: &mut [u8],
        len: usize,
    ) {
        let row = cx.bytes(self.width);
        let narrow = cx.bytes(self.narrow);
        let split = cx.bytes(self.split());
        if let Some(tree) = &self.tree {
            tree.inverse(cx, above, if self.selection.is_some() { spare } else { below }, split);
        }
        if let Some(selection) = &self.selection {
            below[..len].fill(0);
            let back = |(to, from)| (from, to);
            copy_rows(below, spare, row, picked(&selection.split, row, row).map(back));
            let ramified = picked(&selection.ramified, narrow, row).map(back);
            copy_rows(below, &above[split..], narrow, ramified);
        }
    }
}

impl Stages {
    pub fn new(setup: Setup, curve: &Curve, staircase: &Staircase, basis: Basis) -> Result<Self> {
        let ops = setup.ops;
        let steps = &curve.steps;
        // Points are picked before a step that drops some, and ramified ones join after it.
        let starts_segment = |&i: &usize| {
            steps[i].selection.is_some()
                || if i == 0 { curve.domain.with_zero } else { steps[i - 1].ramified() > 0 }
        };
        let bounds = collect((0..steps.len()).filter(starts_segment).chain([steps.len()]))?;
        let base = match curve.known() {
            Some(known) if curve.dense => {
                Base::Dense(Dense::new(setup, &curve.domain.elements(setup.field)?, known)?)
            }
            known => {
                let merged = collect(steps[..bounds[0]].iter().map(Step::cosets))?;
                let line = Line::new(setup, &curve.domain, &merged, curve.width(bounds[0]))?;
                let subset = match known {
                    Some(known) if !curve.ramifies_twice() => {
                        Some(Subset::new(setup, &curve.domain, known)?)
                    }
                    _ => None,
                };
                Base::Line(line, subset)
            }
        };
        let mut segments = Vec::new();
        for pair in bounds.windows(2) {
            push(&mut segments, Segment::new(setup, curve, pair[0], pair[1])?)?;
        }
        let coefficients = Coefficients::new(setup, curve, staircase.extent, basis)?;

        let mut temp_bytes = coefficients.temp_bytes(ops);
        if let Base::Line(line, subset) = &base {
            temp_bytes = temp_bytes.max(line.temp_bytes());
            if let Some(subset) = subset {
                temp_bytes = temp_bytes.max(subset.temp_bytes(ops));
            }
        }
        for tree in segments.iter().filter_map(|segment| segment.tree.as_ref()) {
            temp_bytes = temp_bytes.max(tree.temp_bytes());
        }
        Ok(Self { coefficients, base, segments, extent: staircase.extent, temp_bytes })
    }

    fn trees(&self) -> impl Iterator<Item = &Fft> {
        self.segments.iter().filter_map(|segment| segment.tree.as_ref())
    }

    /// Values that the base transform gives, and so cells in the whole grid.
    fn cells(&self) -> usize {
        match &self.base {
            Base::Line(line, _) => line.len(),
            Base::Dense(dense) => dense.len(),
        }
    }

    /// How many of the [`Buffers`] are used.
    pub fn buffer_count(&self) -> usize {
        if self.segments.is_empty() { 1 } else { 3 }
    }

    pub fn buffer_bytes(&self, ops: &dyn Elements, lanes: usize) -> usize {
        let base = match &self.base {
            Base::Line(line, _) => line.work_bytes(ops, lanes),
            Base::Dense(dense) => dense.len() * lanes * ops.element_bytes(),
        };
        self.trees().map(|tree| tree.work_bytes(ops, lanes)).fold(base, usize::max)
    }

    pub fn temp_bytes(&self) -> usize {
        self.temp_bytes
    }

    /// Field multiplications in one encoding.
    pub fn multiplications(&self) -> u64 {
        let base = match &self.base {
            Base::Line(line, _) => line.multiplications(self.extent),
            Base::Dense(dense) => dense.multiplications(self.extent),
        };
        self.coefficients.multiplications(self.extent)
            + base
            + self.trees().map(|tree| tree.multiplications(tree.len())).sum::<u64>()
    }

    /// Evaluates the grid, as far as a message reaches.
    pub fn forward(&self, cx: &mut Context, buffers: Buffers, word: &mut [u8]) {
        let Buffers { grid, mut below, mut above, .. } = buffers;
        let live = cx.bytes(self.extent);
        self.coefficients.forward(cx, &mut grid[..live]);
        let values = if self.segments.is_empty() { &mut *word } else { &mut *below };
        match &self.base {
            Base::Line(line, _) => line.forward(cx, grid, live, values),
            Base::Dense(dense) => dense.forward(cx, &grid[..live], values),
        }
        for (i, segment) in self.segments.iter().enumerate() {
            let values = if i + 1 == self.segments.len() { &mut *word } else { &mut *above };
            segment.forward(cx, below, grid, values);
            std::mem::swap(&mut below, &mut above);
        }
    }

    /// Interpolates `word` into the grid, and says whether that is zero below the rows that a
    /// message reaches. Not for a curve that ramifies twice.
    pub fn inverse(&self, cx: &mut Context, word: &[u8], buffers: Buffers) -> bool {
        let Buffers { grid, mut below, mut above, .. } = buffers;
        let live = cx.bytes(self.extent);
        let cells = cx.bytes(self.cells());
        for (i, segment) in self.segments.iter().enumerate().rev() {
            let len = if i == 0 { cells } else { cx.bytes(self.segments[i - 1].len()) };
            let values = if i + 1 == self.segments.len() { word } else { &*above };
            segment.inverse(cx, values, grid, below, len);
            std::mem::swap(&mut below, &mut above);
        }
        if let Base::Line(line, Some(subset)) = &self.base {
            subset.complete(cx, line, above, [grid, below]);
        }
        let values = if self.segments.is_empty() { word } else { above };
        match &self.base {
            Base::Line(line, _) => line.inverse(cx, values, grid, live),
            Base::Dense(dense) => dense.inverse(cx, values, grid),
        }
        self.coefficients.inverse(cx, &mut grid[..live]);
        cx.ops.is_zero(&grid[live..cells])
    }
}
