//! Between monomials and a basis of products of powers of sparse polynomials.
//!
//! Dividing by a monic P again and again, in place, leaves the digits of f = Σ f_i P^i. Doing so for
//! each polynomial of a chain, largest first, expands f in their products. A chain of log n
//! polynomials with log n terms each makes this O(n log² n).

use super::{Context, Group, Setup};
use crate::field::Polynomial;
use crate::kernel::{Elements, Rows, Shape};
use crate::support::error::Result;
use crate::support::memory::{collect, push};

/// The most elements in a block that is worth transposing.
const LARGEST_TILED: usize = 8192;

/// Coefficients, one to a row.
pub(super) struct Coefficients<'a> {
    ops: &'a dyn Rows,
    data: &'a mut [u8],
    row: usize,
}

impl Coefficients<'_> {
    pub fn len(&self) -> usize {
        self.data.len() / self.row
    }

    /// Adds `word` times `count` rows at `from` to as many at `to`, which end before `from`.
    pub fn add(&mut self, to: usize, from: usize, count: usize, word: u32) {
        let (low, high) = self.data.split_at_mut(from * self.row);
        self.ops.add_scaled(&mut low[to * self.row..][..count * self.row], high, word);
    }
}

/// Blocks of rows that all get the same treatment.
#[derive(Clone, Copy)]
pub(super) struct Blocks {
    rows: usize,
    width: usize,
    /// Whether to transpose them, so that even a single row is whole vectors.
    tiled: bool,
}

impl Blocks {
    /// Blocks of `rows` rows of `width` columns, worked on about `run` rows at a time.
    pub fn new(setup: Setup, rows: usize, width: usize, run: usize) -> Self {
        let tiled = !setup.wide
            && run * width < 4 * setup.ops.vector_elements()
            && rows * width <= LARGEST_TILED;
        Self { rows, width, tiled }
    }

    pub fn temp_bytes(self, ops: &dyn Elements) -> usize {
        if self.tiled { self.rows * self.width * ops.vector_bytes() } else { 0 }
    }

    /// Runs `job` on each block of `data`. The last may be short.
    pub fn each(self, cx: &mut Context, data: &mut [u8], job: impl Fn(&mut Coefficients)) {
        let (ops, row) = (cx.ops, cx.bytes(self.width));
        let pitch = self.rows * row;
        let tiled =
            if self.tiled && data.len() >= 2 * pitch { data.len() / pitch * pitch } else { 0 };
        let (tiled, rest) = data.split_at_mut(tiled);
        for blocks in tiled.chunks_mut(ops.vector_elements() * pitch) {
            let shape =
                Shape { rows: blocks.len() / pitch, columns: self.rows * self.width, pitch };
            let tile = &mut cx.temp[..self.temp_bytes(ops)];
            ops.to_panels(shape, blocks, tile);
            job(&mut Coefficients { ops, data: tile, row: self.width * ops.vector_bytes() });
            ops.to_rows(shape, tile, blocks);
        }
        rest.chunks_mut(pitch).for_each(|data| job(&mut Coefficients { ops, data, row }));
    }
}

/// The expansion of runs of `span` coefficients in powers of one polynomial.
struct Division {
    blocks: Blocks,
    span: usize,
    degree: usize,
    /// From the degree to that of the next term: so many quotient digits are found at once.
    gap: usize,
    /// The lower terms: the degree, and the words of the coefficient and of its negative.
    terms: Vec<(usize, [u32; 2])>,
}

impl Division {
    fn apply(&self, rows: &mut Coefficients, undo: bool) {
        for start in (0..rows.len()).step_by(self.span) {
            let end = rows.len().min(start + self.span);
            let quotients = (start + self.degree..end).step_by(self.degree);
            let runs = quotients.flat_map(|first| (first..end).step_by(self.gap).rev());
            let reduce = |from: usize| {
                for &(degree, words) in &self.terms {
                    rows.add(
                        from - self.degree + degree,
                        from,
                        self.gap.min(end - from),
                        words[usize::from(!undo)],
                    );
                }
            };
            if undo { runs.rev().for_each(reduce) } else { runs.for_each(reduce) }
        }
    }
}

/// A change of basis along one axis of an array, with `width` columns after it.
#[derive(Default)]
pub(crate) struct Expansion(Vec<Division>);

impl Expansion {
    /// Adds a division of runs of `span` on an axis of `len`, unless `divisor` is a monomial.
    fn divide(
        &mut self,
        setup: Setup,
        divisor: &Polynomial,
        span: usize,
        len: usize,
        width: usize,
    ) -> Result<()> {
        let words = |c: u32| [c, setup.field.neg(c)].map(|c| setup.ops.multiplier(c));
        let terms = collect(divisor.terms().skip(1).map(|(degree, c)| (degree, words(c))))?;
        let Some(&(next, _)) = terms.first() else { return Ok(()) };
        let (degree, gap) = (divisor.degree(), divisor.degree() - next);
        let blocks =
            Blocks::new(setup, if len.is_multiple_of(span) { span } else { len }, width, gap);
        push(&mut self.0, Division { blocks, span, degree, gap, terms })
    }

    /// To the monic basis of `group`.
    pub fn of_group(setup: Setup, group: &Group, width: usize) -> Result<Self> {
        let mut expansion = Self::default();
        for level in &group.levels {
            let span = level.polynomial.degree() * level.radix;
            expansion.divide(setup, &level.polynomial, span, span, width)?;
        }
        Ok(expansion)
    }

    /// To `count` powers of the monic `base`, by way of its p-th powers, which stay sparse.
    pub fn in_powers(setup: Setup, base: &Polynomial, count: usize, width: usize) -> Result<Self> {
        let (len, p) = (base.degree() * count, setup.field.characteristic() as usize);
        let (mut expansion, mut divisor) = (Self::default(), base.clone());
        while divisor.degree() < len {
            expansion.divide(setup, &divisor, len.min(divisor.degree() * p), len, width)?;
            divisor = divisor.frobenius(setup.field)?;
        }
        expansion.0.reverse();
        Ok(expansion)
    }

    pub fn temp_bytes(&self, ops: &dyn Elements) -> usize {
        self.0.iter().map(|division| division.blocks.temp_bytes(ops)).max().unwrap_or(0)
    }

    /// Multiplications for one word of `len` symbols.
    pub fn multiplications(&self, len: usize) -> u64 {
        let count = |division: &Division| {
            let Division { blocks, span, degree, ref terms, .. } = *division;
            let in_span = |rows: usize| {
                (degree..rows).step_by(degree).map(|first| (rows - first) as u64).sum::<u64>()
            };
            let in_block =
                |rows: usize| (rows / span) as u64 * in_span(span) + in_span(rows % span);
            let rows = len / blocks.width;
            let steps =
                (rows / blocks.rows) as u64 * in_block(blocks.rows) + in_block(rows % blocks.rows);
            steps * (terms.len() * blocks.width) as u64
        };
        self.0.iter().map(count).sum()
    }

    /// From monomials. The array may stop short on its first axis.
    pub fn expand(&self, cx: &mut Context, data: &mut [u8]) {
        for division in &self.0 {
            division.blocks.each(cx, data, |rows| division.apply(rows, false));
        }
    }

    /// To monomials.
    pub fn collapse(&self, cx: &mut Context, data: &mut [u8]) {
        for division in self.0.iter().rev() {
            division.blocks.each(cx, data, |rows| division.apply(rows, true));
        }
    }
}
