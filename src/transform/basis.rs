//! Between monomials and a basis of products of powers of sparse polynomials.
//!
//! Dividing by a monic P again and again, in place, leaves the digits of f = Σ f_i P^i. Doing so
//! for each polynomial of a chain, largest first, expands f in their products. A chain of log n
//! polynomials with log n terms each makes this O(n log² n).

use super::context::{Context, Setup};
use super::group::Group;
use crate::field::Polynomial;
use crate::kernel::{Elements, Rows, Shape};
use crate::support::error::Result;
use crate::support::memory::{collect, push};

/// The most elements in a block that is worth transposing.
const LARGEST_PANEL: usize = 8192;
/// Runs of this many vectors hide the cost of a call without being transposed.
const LONG_RUN: usize = 4;
/// Blocks that do not fill a panel are transposed element by element. That pays only for runs of
/// fewer elements than this.
const TINY_RUN: usize = 8;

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

    /// Adds `multiplier` times `count` rows at `from` to as many at `to`, which end before `from`.
    pub fn add(&mut self, to: usize, from: usize, count: usize, multiplier: u32) {
        let (low, high) = self.data.split_at_mut(from * self.row);
        self.ops.add_scaled(&mut low[to * self.row..][..count * self.row], high, multiplier);
    }
}

/// Blocks of rows that all get the same treatment.
#[derive(Clone, Copy)]
pub(super) struct Blocks {
    rows: usize,
    width: usize,
    /// Whether to transpose them, so that even a single row is whole vectors.
    transposed: bool,
    has_tiny_runs: bool,
}

impl Blocks {
    /// Blocks of `rows` rows of `width` columns, worked on about `run` rows at a time.
    pub fn new(setup: Setup, rows: usize, width: usize, run: usize) -> Self {
        let transposed = !setup.wide
            && run * width < LONG_RUN * setup.ops.vector_elements()
            && rows * width <= LARGEST_PANEL;
        Self { rows, width, transposed, has_tiny_runs: run * width < TINY_RUN }
    }

    pub fn temp_bytes(self, ops: &dyn Elements) -> usize {
        if self.transposed { self.rows * self.width * ops.vector_bytes() } else { 0 }
    }

    /// Runs `job` on each block of `data`. The last may be short.
    pub fn each(self, cx: &mut Context, data: &mut [u8], job: impl Fn(&mut Coefficients)) {
        let ops = cx.ops;
        let row = cx.bytes(self.width);
        let pitch = self.rows * row;
        let unit = if self.has_tiny_runs { pitch } else { ops.vector_elements() * pitch };
        let pays = self.transposed && data.len() >= 2 * pitch;
        let transposed = if pays { data.len() / unit * unit } else { 0 };
        let (transposed, rest) = data.split_at_mut(transposed);
        for blocks in transposed.chunks_mut(ops.vector_elements() * pitch) {
            let shape =
                Shape { rows: blocks.len() / pitch, columns: self.rows * self.width, pitch };
            let panel = &mut cx.temp[..self.temp_bytes(ops)];
            ops.to_panels(shape, blocks, panel);
            job(&mut Coefficients { ops, data: panel, row: self.width * ops.vector_bytes() });
            ops.to_rows(shape, panel, blocks);
        }
        for data in rest.chunks_mut(pitch) {
            job(&mut Coefficients { ops, data, row });
        }
    }
}

/// The expansion of runs of `span` coefficients in powers of one polynomial.
struct Division {
    blocks: Blocks,
    span: usize,
    degree: usize,
    /// From the degree to that of the next term: so many quotient digits are found at once.
    gap: usize,
    /// All but the leading one.
    terms: Vec<Term>,
}

/// A term of a divisor, with the multipliers of its coefficient and of the negative.
struct Term {
    degree: usize,
    plus: u32,
    minus: u32,
}

#[derive(Clone, Copy)]
enum Way {
    Divide,
    Undo,
}

impl Division {
    /// Multiplications for one word of `len` symbols.
    fn multiplications(&self, len: usize) -> u64 {
        let Self { blocks, span, degree, .. } = *self;
        // Each division finds a digit of the quotient for each row from `first` on.
        let in_span = |rows: usize| -> u64 {
            (degree..rows).step_by(degree).map(|first| (rows - first) as u64).sum()
        };
        let in_block = |rows: usize| (rows / span) as u64 * in_span(span) + in_span(rows % span);
        let rows = len / blocks.width;
        let whole_blocks = (rows / blocks.rows) as u64;
        let digits = whole_blocks * in_block(blocks.rows) + in_block(rows % blocks.rows);
        digits * (self.terms.len() * blocks.width) as u64
    }

    fn apply(&self, rows: &mut Coefficients, way: Way) {
        for start in (0..rows.len()).step_by(self.span) {
            let end = rows.len().min(start + self.span);
            let quotients = (start + self.degree..end).step_by(self.degree);
            let mut reduce = |from: usize| {
                for term in &self.terms {
                    let multiplier = match way {
                        Way::Divide => term.minus,
                        Way::Undo => term.plus,
                    };
                    let to = from - self.degree + term.degree;
                    rows.add(to, from, self.gap.min(end - from), multiplier);
                }
            };
            match way {
                Way::Divide => {
                    for first in quotients {
                        for from in (first..end).step_by(self.gap).rev() {
                            reduce(from);
                        }
                    }
                }
                Way::Undo => {
                    for first in quotients.rev() {
                        for from in (first..end).step_by(self.gap) {
                            reduce(from);
                        }
                    }
                }
            }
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
        let term = |(degree, coefficient)| Term {
            degree,
            plus: setup.ops.multiplier(coefficient),
            minus: setup.ops.multiplier(setup.field.neg(coefficient)),
        };
        let terms = collect(divisor.terms().skip(1).map(term))?;
        let Some(&Term { degree: next, .. }) = terms.first() else { return Ok(()) };
        let degree = divisor.degree();
        let gap = degree - next;
        let rows = if len.is_multiple_of(span) { span } else { len };
        let blocks = Blocks::new(setup, rows, width, gap);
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
        let len = base.degree() * count;
        let p = setup.field.characteristic() as usize;
        let mut expansion = Self::default();
        let mut divisor = base.try_clone()?;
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
        self.0.iter().map(|division| division.multiplications(len)).sum()
    }

    /// From monomials. The array may stop short on its first axis.
    pub fn expand(&self, cx: &mut Context, data: &mut [u8]) {
        for division in &self.0 {
            division.blocks.each(cx, data, |rows| division.apply(rows, Way::Divide));
        }
    }

    /// To monomials.
    pub fn collapse(&self, cx: &mut Context, data: &mut [u8]) {
        for division in self.0.iter().rev() {
            division.blocks.each(cx, data, |rows| division.apply(rows, Way::Undo));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kernel::testing::random;
    use crate::transform::testing::{each_domain, elements, horner, symbols, value};

    #[test]
    fn an_expansion_keeps_the_values_and_collapses_back() {
        each_domain(|setup, cx, domain| {
            let field = setup.field;
            let group = &domain.group;
            let monomials = random(field, 1, group.order());
            let len = cx.bytes(monomials.len());
            let expansion = Expansion::of_group(setup, group, 1).unwrap();
            let mut data = elements(setup, &monomials);
            expansion.expand(cx, &mut data[..len]);
            let mut expanded = symbols(setup, &data, monomials.len());
            for (c, scale) in
                expanded.iter_mut().zip(group.scales(field).unwrap().unwrap_or_default())
            {
                *c = field.mul(*c, scale);
            }
            for x in 0..field.order() {
                assert_eq!(value(field, group, &expanded, x), horner(field, &monomials, x));
            }
            expansion.collapse(cx, &mut data[..len]);
            assert_eq!(symbols(setup, &data, monomials.len()), monomials);
        });
    }
}
