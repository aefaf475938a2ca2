//! From the values at the message positions to the whole word, in the order of the curve's points.
//!
//! Write a function as Σ f_j(x) b_j, where f_j has degree below h_j, the height of column j. Here
//! the grid holds f_j(x_i), with a row i for each fibre in use. Fibre i has message symbols at the
//! indices j with h_j > i, and its other f_j(x_i) follow from the rows above. So:
//!
//! 1. The fibres before the least height are all message. Their transforms are undone.
//! 2. The *band* of fibres up to the greatest height is solved in order, by truncated transforms.
//! 3. The columns are extended to the remaining rows, and the fibres are transformed.
//!
//! A narrow band passes what it learns down its rows in Newton's form, between two extensions of
//! all the columns. In a wide one that would be quadratic, so each column is extended once, as soon
//! as it is known. A dense base has Newton's form throughout.

use std::ops::Range;

use super::extension::{BasePoints, Extension};
use super::fibres::{Fibres, Span};
use super::stages::Buffers;
use crate::curve::{Curve, Staircase};
use crate::field::Field;
use crate::kernel::Elements;
use crate::support::copy::copy_rows;
use crate::support::error::Result;
use crate::support::memory::{ALIGN, collect, push, push_to_runs};
use crate::transform::{Context, Fit, Newton, Setup, Truncated};

/// Newton's form costs half the square of the band for each column. It is used while that is at
/// most this much for each base point, which is about what one more extension costs.
const NEWTON_WORK: usize = 32;
/// Its tables cost the band for each base point to build. With more rows than this for each column,
/// that would outweigh the rest of the set-up.
const NEWTON_ROWS: usize = 2;

/// The band's fibres of one kind.
struct Solver {
    span: Span,
    truncated: Truncated,
}

/// How the columns reach the rows where they are not given.
#[derive(Clone, Copy, PartialEq)]
enum Method {
    Dense,
    NarrowBand,
    WideBand,
}

impl Method {
    fn choose(curve: &Curve, band: usize) -> Self {
        if curve.dense {
            return Self::Dense;
        }
        let is_cheap = band * band / 2 <= NEWTON_WORK * curve.domain.size()
            && band <= NEWTON_ROWS * curve.width(0);
        // A band of one row has only two heights, and nothing to pass down.
        if is_cheap && band > 1 { Self::NarrowBand } else { Self::WideBand }
    }
}

pub(super) struct Completion {
    heights: Vec<u32>,
    band: Range<usize>,
    method: Method,
    base: BasePoints,
    /// The fibres before the band, and the others: full, then ramified.
    head: Fibres,
    rest: [Fibres; 2],
    solvers: Vec<Solver>,
    newton: Option<Newton>,
    /// By the rows that they need.
    extensions: Vec<Extension>,
    temp_bytes: usize,
}

/// Each height, from the least, with the columns to extend once that many rows are known.
fn columns_by_height(
    heights: &[u32],
    band: &Range<usize>,
    method: Method,
) -> Result<Vec<(usize, Vec<Range<u32>>)>> {
    let mut groups = Vec::new();
    match method {
        Method::Dense => {}
        Method::NarrowBand => {
            for height in [band.start, band.end] {
                push(&mut groups, (height, collect(std::iter::once(0..heights.len() as u32))?))?;
            }
        }
        Method::WideBand => {
            groups = collect((band.start..=band.end).map(|height| (height, Vec::new())))?;
            for (&height, column) in heights.iter().zip(0..) {
                push_to_runs(&mut groups[height as usize - band.start].1, column)?;
            }
            groups.retain(|(_, columns)| !columns.is_empty());
        }
    }
    Ok(groups)
}

impl Completion {
    /// The curve must not ramify twice.
    pub fn new(setup: Setup, curve: &Curve, staircase: &Staircase) -> Result<Self> {
        let heights = collect(staircase.heights.iter().copied())?;
        let band = heights[heights.len() - 1] as usize..heights[0] as usize;
        let method = Method::choose(curve, band.len());
        let base = BasePoints::new(curve)?;
        let head = Fibres::new(setup, curve, Span::full(curve, 0..band.start))?;
        let rest = [
            Fibres::new(setup, curve, Span::full(curve, band.start..base.count))?,
            Fibres::new(setup, curve, Span::ramified(curve, base.count))?,
        ];
        let mut solvers = Vec::new();
        for span in [Span::full(curve, band.clone()), Span::ramified(curve, band.end)] {
            if !span.rows.is_empty() {
                let truncated = Truncated::new(setup.field, &span.stages(curve)?)?;
                push(&mut solvers, Solver { span, truncated })?;
            }
        }

        let newton = |changed: Range<usize>, rows: usize| {
            let domain = curve.domain.elements(setup.field)?;
            let points = collect((0..rows).map(|row| domain[base.position(row)]))?;
            Newton::new(setup, &points, changed)
        };
        let newton = match method {
            Method::Dense => Some(newton(0..band.end, base.count)?),
            Method::NarrowBand => Some(newton(band.clone(), band.end)?),
            Method::WideBand => None,
        };
        let mut extensions = Vec::new();
        for (height, columns) in columns_by_height(&heights, &band, method)? {
            // A column with no rows stays zero, and one with them all is complete.
            if (1..base.count).contains(&height) {
                push(&mut extensions, Extension::new(setup, curve, &base, height, columns)?)?;
            }
        }

        let mut temp_bytes =
            rest.iter().map(Fibres::temp_bytes).fold(head.temp_bytes(), usize::max);
        for extension in &extensions {
            temp_bytes = temp_bytes.max(extension.temp_bytes(setup.ops));
        }
        temp_bytes = temp_bytes.next_multiple_of(ALIGN);
        Ok(Self {
            heights,
            band,
            method,
            base,
            head,
            rest,
            solvers,
            newton,
            extensions,
            temp_bytes,
        })
    }

    fn fibres(&self) -> impl Iterator<Item = &Fibres> {
        self.rest.iter().chain([&self.head])
    }

    /// The bytes of each of the [`Buffers`], all of which are used.
    pub fn buffer_bytes(&self, ops: &dyn Elements, lanes: usize) -> usize {
        let mut bytes = self.base.count * self.heights.len() * lanes * ops.element_bytes();
        for fibres in self.fibres() {
            bytes = bytes.max(fibres.buffer_bytes(ops, lanes));
        }
        for extension in &self.extensions {
            bytes = bytes.max(extension.buffer_bytes(ops, lanes));
        }
        bytes.next_multiple_of(ALIGN)
    }

    pub fn temp_bytes(&self) -> usize {
        self.temp_bytes
    }

    /// Field multiplications for one word.
    pub fn multiplications(&self) -> u64 {
        let mut total: u64 = self.fibres().map(Fibres::multiplications).sum();
        total += self.extensions.iter().map(Extension::multiplications).sum::<u64>();
        total +=
            self.newton.as_ref().map_or(0, Newton::multiplications) * self.heights.len() as u64;
        for Solver { span, truncated } in &self.solvers {
            for row in span.rows.clone() {
                total += truncated.multiplications(|column| self.heights[column] as usize > row);
            }
        }
        total
    }

    /// Writes the codeword that agrees with `given` at the message positions, and reads no other.
    /// Both are elements, in the order of the curve's points.
    pub fn complete(
        &self,
        cx: &mut Context,
        field: &Field,
        given: &[u8],
        mut buffers: Buffers,
        word: &mut [u8],
    ) {
        let row_bytes = cx.bytes(self.heights.len());
        // Newton's form starts from zero on a dense base, so there the head waits in `spare`.
        let (head, first_row) = match self.method {
            Method::Dense => (&mut *buffers.spare, 0),
            Method::NarrowBand | Method::WideBand => (&mut *buffers.grid, self.band.start),
        };
        self.head.inverse(cx, given, head);
        buffers.grid[first_row * row_bytes..self.base.count * row_bytes].fill(0);

        let mut extensions = self.extensions.iter().peekable();
        for row in first_row..=self.band.end {
            if let Some(extension) = extensions.next_if(|extension| extension.known == row) {
                extension.apply(cx, &self.base, buffers.lend());
            }
            if row < self.band.end {
                self.solve_row(cx, field, row, given, buffers.lend());
            }
        }

        let head_bytes = cx.bytes(self.head.len());
        word[..head_bytes].copy_from_slice(&given[..head_bytes]);
        for fibres in &self.rest {
            let rows =
                &buffers.grid[fibres.span.rows.start * row_bytes..fibres.span.rows.end * row_bytes];
            let fibre_bytes = cx.bytes(fibres.span.points);
            if fibre_bytes == row_bytes {
                buffers.below[..rows.len()].copy_from_slice(rows);
            } else {
                let moves = (0..fibres.span.rows.len()).map(|i| (i * fibre_bytes, i * row_bytes));
                copy_rows(buffers.below, rows, fibre_bytes, moves);
            }
            fibres.forward(cx, buffers.below, word);
        }
    }

    /// Changes a row of the grid to agree with its fibre's message symbols. The columns whose
    /// heights it has passed are right already, and do not change.
    fn solve_row(&self, cx: &Context, field: &Field, row: usize, given: &[u8], buffers: Buffers) {
        let Buffers { grid, below, above, spare: head } = buffers;
        let row_bytes = cx.bytes(self.heights.len());
        let guess = &mut grid[row * row_bytes..][..row_bytes];
        let change = &mut below[..row_bytes];
        if let Some(Solver { span, truncated }) =
            self.solvers.iter().find(|solver| solver.span.rows.contains(&row))
        {
            let fit = Fit {
                field,
                coset: row - span.rows.start,
                is_given: &|column| self.heights[column] as usize > row,
                values: &given[cx.bytes(span.position(row))..],
            };
            let len = cx.bytes(span.points);
            truncated.fit(cx, &fit, &guess[..len], &mut change[..len], above);
            change[len..].fill(0);
        } else {
            change.copy_from_slice(&head[row * row_bytes..][..row_bytes]);
            cx.ops.add_scaled(change, guess, cx.ops.multiplier(field.neg(1)));
        }
        cx.ops.add_scaled(guess, change, cx.ops.multiplier(1));
        if let Some(newton) = &self.newton {
            newton.carry(cx, row, change, grid);
        }
    }
}
