//! Consecutive fibres of one kind, full or ramified, on a curve that does not ramify twice.

use std::ops::Range;

use crate::curve::Curve;
use crate::kernel::Elements;
use crate::support::error::Result;
use crate::support::memory::push;
use crate::transform::{Context, Cosets, Fft, Setup};

/// Where some fibres lie.
pub(super) struct Span {
    /// Their numbers among the fibres in use, which are their rows of the grid.
    pub rows: Range<usize>,
    /// The position of their first point, and the points in each.
    pub start: usize,
    pub points: usize,
    /// The steps below this one do not split there.
    first_step: usize,
}

impl Span {
    /// The full fibres among `rows`.
    pub fn full(curve: &Curve, rows: Range<usize>) -> Self {
        let points = curve.width(0);
        let rows = rows.start..rows.end.min(curve.full_fibres());
        Self { start: rows.start * points, rows, points, first_step: 0 }
    }

    /// The ramified fibres before row `end`.
    pub fn ramified(curve: &Curve, end: usize) -> Self {
        let full = curve.full_fibres();
        let first_step = curve.steps.len().min(1);
        Self {
            rows: full..end.max(full),
            start: full * curve.width(0),
            points: curve.width(first_step),
            first_step,
        }
    }

    /// The position of the first point in the fibre of `row`.
    pub fn position(&self, row: usize) -> usize {
        self.start + (row - self.rows.start) * self.points
    }

    /// The cosets that they consist of, step by step.
    pub fn stages<'a>(&self, curve: &'a Curve) -> Result<Vec<Cosets<'a>>> {
        let mut stages = Vec::new();
        for (i, step) in curve.steps.iter().enumerate().skip(self.first_step) {
            // The points of the curve over one coset of this step.
            let above = curve.width(i);
            let cosets = self.start / above..self.position(self.rows.end) / above;
            push(&mut stages, Cosets { group: &step.group, offsets: &step.offsets[cosets] })?;
        }
        Ok(stages)
    }
}

/// The transform between the coefficients on each of some fibres and the values there.
pub(super) struct Fibres {
    pub span: Span,
    /// `None` if there is nothing to transform.
    tree: Option<Fft>,
}

impl Fibres {
    pub fn new(setup: Setup, curve: &Curve, span: Span) -> Result<Self> {
        let tree = if span.rows.is_empty() || span.points == 1 {
            None
        } else {
            Some(Fft::new(setup, &span.stages(curve)?, 1)?)
        };
        Ok(Self { span, tree })
    }

    /// Their points.
    pub fn len(&self) -> usize {
        self.span.rows.len() * self.span.points
    }

    pub fn buffer_bytes(&self, ops: &dyn Elements, lanes: usize) -> usize {
        self.tree.as_ref().map_or(0, |tree| tree.work_bytes(ops, lanes))
    }

    pub fn temp_bytes(&self) -> usize {
        self.tree.as_ref().map_or(0, Fft::temp_bytes)
    }

    pub fn multiplications(&self) -> u64 {
        self.tree.as_ref().map_or(0, |tree| tree.multiplications(tree.len()))
    }

    /// Writes their part of `word`. It destroys `coefficients`.
    pub fn forward(&self, cx: &mut Context, coefficients: &mut [u8], word: &mut [u8]) {
        let len = cx.bytes(self.len());
        let values = &mut word[cx.bytes(self.span.start)..][..len];
        match &self.tree {
            Some(tree) => tree.forward(cx, coefficients, len, values),
            None => values.copy_from_slice(&coefficients[..len]),
        }
    }

    /// Reads their part of `word`.
    pub fn inverse(&self, cx: &mut Context, word: &[u8], coefficients: &mut [u8]) {
        let len = cx.bytes(self.len());
        let values = &word[cx.bytes(self.span.start)..][..len];
        match &self.tree {
            Some(tree) => tree.inverse(cx, values, coefficients, len),
            None => coefficients[..len].copy_from_slice(values),
        }
    }
}
