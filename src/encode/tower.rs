//! Unencodes a tower of three or more levels in the Kummer form.
//!
//! There the split points are not whole fibres of the level below, so the steps cannot be undone
//! one by one. Instead the word is interpolated in the Artin-Schreier form, and its monomials are
//! rewritten from x_1 up by x_i^(κ+1) = x_(i+1)^κ + x_(i+1).

use super::stages::{Buffers, Stages};
use crate::curve::{Basis, Curve, Family, Form, Params, Size, Staircase};
use crate::decode::{Calculator, Frame};
use crate::field::Polynomial;
use crate::kernel::Elements;
use crate::support::copy::copy_rows;
use crate::support::error::Result;
use crate::support::memory::{filled, push, with_capacity};
use crate::transform::{Context, Expansion, Setup};

pub(super) struct Unwinding {
    /// The whole space in the other form, in the monomial basis.
    stages: Stages,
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
    for (&element, position) in elements.iter().zip(0..) {
        positions[element as usize] = position;
    }
    Ok(positions)
}

/// The Artin-Schreier form of a tower in the Kummer form, and the position there of each point.
pub(super) fn other_form(setup: Setup, curve: &Curve) -> Result<(Curve, Vec<u32>)> {
    let field = setup.field;
    let levels = curve.variables();
    let q = field.order() as usize;
    let mut params = Params::new(Family::Tower, q as u64, Size::Lambda(u64::MAX));
    params.levels = Some(levels as u64);
    params.form = Some(Form::ArtinSchreier);
    let other = Curve::new(setup, &mut params)?;

    let mut points = filled(0, curve.len() * levels)?;
    curve.points(field, &mut points)?;
    let in_base = index(&other.domain.elements(field)?, q)?;
    let in_fibre = index(&other.steps[0].group.elements(field)?, q)?;
    let kappa = q.isqrt() as u32;
    let mut positions = with_capacity(curve.len())?;
    for point in points.chunks_exact(levels) {
        let mut position = in_base[point[0] as usize];
        for (step, &x) in other.steps.iter().zip(&point[1..]) {
            let shift = field.sub(x, step.offsets[position as usize]);
            position = position * kappa + in_fibre[shift as usize];
        }
        positions.push(position);
    }
    Ok((other, positions))
}

/// The decoder's view of a code whose symbols lie at `positions` among the points of `curve`. It
/// takes a tall tower in the Artin-Schreier form.
pub(super) fn decoding_frame(
    calc: Calculator,
    curve: &Curve,
    staircase: &Staircase,
    mut positions: Vec<u32>,
) -> Result<Frame> {
    if !curve.ramifies_twice() {
        return Frame::new(calc, curve, staircase, positions);
    }
    let (other, there) = other_form(calc.setup(false), curve)?;
    for position in &mut positions {
        *position = there[*position as usize];
    }
    Frame::new(calc, &other, &Staircase::new(&other, Size::Lambda(staircase.top))?, positions)
}

impl Unwinding {
    pub fn new(setup: Setup, curve: &Curve, basis: Basis) -> Result<Self> {
        let levels = curve.variables();
        let kappa = setup.field.order().isqrt() as usize;
        let (other, positions) = other_form(setup, curve)?;
        let everything = Staircase::new(&other, Size::Lambda(u64::MAX))?;
        let stages = Stages::new(setup, &other, &everything, Basis::Monomial)?;

        let trace = Polynomial::sum(setup.field, [(kappa, 1), (1, 1)])?;
        let mut traces = Vec::new();
        for later in 1..levels {
            push(&mut traces, Expansion::in_powers(setup, &trace, kappa, other.width(later))?)?;
        }
        let base = if basis == Basis::Fft {
            Expansion::of_group(setup, &curve.domain.group, curve.width(0))?
        } else {
            Expansion::default()
        };
        Ok(Self { stages, positions, kappa, traces, base })
    }

    /// Cells in the Kummer form's grid.
    fn cells(&self) -> usize {
        self.kappa.pow(2) * (self.kappa + 1).pow(self.traces.len() as u32)
    }

    pub fn buffer_bytes(&self, ops: &dyn Elements, lanes: usize) -> usize {
        self.stages.buffer_bytes(ops, lanes).max(self.cells() * lanes * ops.element_bytes())
    }

    pub fn temp_bytes(&self, ops: &dyn Elements) -> usize {
        self.traces
            .iter()
            .chain([&self.base])
            .map(|change| change.temp_bytes(ops))
            .fold(self.stages.temp_bytes(), usize::max)
    }

    /// Interpolates `word` into the grid, and returns the bytes of that.
    pub fn inverse(&self, cx: &mut Context, word: &[u8], buffers: Buffers) -> usize {
        let Buffers { grid, below: mut from, above: mut to, spare } = buffers;
        let kappa = self.kappa;
        let q = kappa.pow(2);
        let cell = cx.bytes(1);
        let moves =
            self.positions.iter().enumerate().map(|(i, &at)| (at as usize * cell, i * cell));
        copy_rows(to, word, cell, moves);
        let work = Buffers { grid: from, below: grid, above: spare, spare: &mut [] };
        self.stages.inverse(cx, to, work);

        // The array is [x_(i-1)] … [x_1] [x_i, below q] [x_(i+1)] …, where the first axes are
        // κ + 1 long and have `done` cells together. Writing the exponent of x_i as a + b (κ +
        // 1), a moves to the front and b counts traces.
        let mut done = 1;
        let mut row = self.positions.len() * cell / q;
        for trace in &self.traces {
            let len = (kappa + 1) * done * kappa * row;
            to[..len].fill(0);
            let moves = (0..done * q).map(|i| {
                let a = i % q % (kappa + 1);
                let b = i % q / (kappa + 1);
                (((a * done + i / q) * kappa + b) * row, i * row)
            });
            copy_rows(to, from, row, moves);
            trace.collapse(cx, &mut to[..len]);
            std::mem::swap(&mut from, &mut to);
            done *= kappa + 1;
            row /= kappa;
        }
        let transposed = (0..q)
            .flat_map(|i| (0..done).map(move |j| ((i * done + j) * cell, (j * q + i) * cell)));
        copy_rows(grid, from, cell, transposed);
        self.base.expand(cx, &mut grid[..q * done * cell]);
        q * done * cell
    }
}
