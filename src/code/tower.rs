//! Unencodes a tower of three or more levels in the Kummer form.
//!
//! There the split points are not whole fibres of the level below, so the steps cannot be undone one
//! by one. Instead the word is interpolated in the Artin-Schreier form, and its monomials are
//! rewritten from x_1 up by x_i^(κ+1) = x_(i+1)^κ + x_(i+1).

use super::plan::{Buffers, Plan};
use crate::curve::{Basis, Curve, Family, Form, Params, Size, Staircase};
use crate::field::Polynomial;
use crate::kernel::Elements;
use crate::support::copy::copy_rows;
use crate::support::error::Result;
use crate::support::memory::{collect, filled, push};
use crate::transform::{Context, Expansion, Setup};

pub(super) struct Unwinding {
    /// The whole space in the other form, in the monomial basis.
    plan: Plan,
    /// The position there of each point.
    positions: Vec<u32>,
    kappa: usize,
    /// For x_2 on: the expansion in powers of x^κ + x.
    traces: Vec<Expansion>,
    /// To the message's basis in the base coordinate.
    base: Expansion,
}

/// The position of each of `elements`, indexed by element.
fn index(elements: &[u32], q: usize) -> Result<Vec<u32>> {
    let mut positions = filled(0, q)?;
    elements
        .iter()
        .zip(0..)
        .for_each(|(&element, position)| positions[element as usize] = position);
    Ok(positions)
}

impl Unwinding {
    pub fn new(setup: Setup, curve: &Curve, basis: Basis) -> Result<Self> {
        let (field, levels) = (setup.field, curve.variables());
        let (q, kappa) = (field.order() as usize, field.order().isqrt() as usize);
        let mut params = Params::new(Family::Tower, q as u64, Size::Lambda(u64::MAX));
        (params.levels, params.form) = (Some(levels as u64), Some(Form::ArtinSchreier));
        let other = Curve::new(setup, &mut params)?;
        let plan =
            Plan::new(setup, &other, &Staircase::new(&other, params.size)?, Basis::Monomial)?;

        let mut points = filled(0, curve.len() * levels)?;
        curve.points(field, &mut points)?;
        let (in_base, in_fibre) = (
            index(&other.domain.elements(field)?, q)?,
            index(&other.steps[0].group.elements(field)?, q)?,
        );
        let positions = collect(points.chunks_exact(levels).map(|point| {
            other.steps.iter().zip(&point[1..]).fold(
                in_base[point[0] as usize],
                |below, (step, &x)| {
                    below * kappa as u32
                        + in_fibre[field.sub(x, step.offsets[below as usize]) as usize]
                },
            )
        }))?;

        let (trace, mut traces) = (Polynomial::sum(field, [(kappa, 1), (1, 1)])?, Vec::new());
        for later in 1..levels {
            push(&mut traces, Expansion::in_powers(setup, &trace, kappa, other.width(later))?)?;
        }
        let base = if basis == Basis::Fft {
            Expansion::of_group(setup, &curve.domain.group, curve.width(0))?
        } else {
            Expansion::default()
        };
        Ok(Self { plan, positions, kappa, traces, base })
    }

    /// Cells in the Kummer form's grid.
    fn cells(&self) -> usize {
        self.kappa.pow(2) * (self.kappa + 1).pow(self.traces.len() as u32)
    }

    pub fn buffer_bytes(&self, ops: &dyn Elements, lanes: usize) -> usize {
        self.plan.buffer_bytes(ops, lanes).max(self.cells() * lanes * ops.element_bytes())
    }

    pub fn temp_bytes(&self, ops: &dyn Elements) -> usize {
        self.traces
            .iter()
            .chain([&self.base])
            .map(|change| change.temp_bytes(ops))
            .fold(self.plan.temp_bytes(), usize::max)
    }

    /// Interpolates `word` into the first buffer, and returns the bytes of the grid.
    pub fn inverse(
        &self,
        cx: &mut Context,
        word: &[u8],
        [grid, mut from, mut to, spare]: Buffers,
    ) -> usize {
        let (kappa, q, cell) = (self.kappa, self.kappa.pow(2), cx.bytes(1));
        copy_rows(
            to,
            word,
            cell,
            self.positions.iter().enumerate().map(|(i, &at)| (at as usize * cell, i * cell)),
        );
        let (len, mut done) = (self.positions.len() * cell, 1);
        self.plan.inverse(cx, to, [from, grid, spare, &mut []]);

        // The array is [x_(i-1)] … [x_1] [x_i, below q] [x_(i+1)] …, with the first axes κ + 1 long.
        // Writing the exponent of x_i as a + b (κ + 1), a moves to the front and b counts traces.
        let mut row = len / q;
        for trace in &self.traces {
            let len = (kappa + 1) * done * kappa * row;
            to[..len].fill(0);
            let moves = (0..done * q).map(|i| {
                (
                    (((i % q % (kappa + 1)) * done + i / q) * kappa + i % q / (kappa + 1)) * row,
                    i * row,
                )
            });
            copy_rows(to, from, row, moves);
            trace.collapse(cx, &mut to[..len]);
            std::mem::swap(&mut from, &mut to);
            (done, row) = (done * (kappa + 1), row / kappa);
        }
        let transposed = (0..q)
            .flat_map(|i| (0..done).map(move |j| ((i * done + j) * cell, (j * q + i) * cell)));
        copy_rows(grid, from, cell, transposed);
        self.base.expand(cx, &mut grid[..q * done * cell]);
        q * done * cell
    }
}
