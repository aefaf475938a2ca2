//! Encoding and unencoding on a binary additive code, recorded as programs on the caller's rows.
//!
//! Where every fibre is full, the message positions are the cells of the staircase. A curve that
//! leaves points out has a program only for its plain encoding.

use super::coefficients::scales;
use super::job::Direction;
use crate::curve::{Curve, Layout, Staircase};
use crate::field::Field;
use crate::kernel::Direction::{Forward, Inverse};
use crate::kernel::{Builder, Program, Row};
use crate::support::error::Result;
use crate::support::memory::{collect, filled};
use crate::transform::{Network, Reach, Setup};

/// A program whose inputs are a message, and the grid of coefficients that those stand for.
fn start_on_grid(
    field: &Field,
    curve: &Curve,
    staircase: &Staircase,
) -> Result<(Builder, Vec<Row>)> {
    let scales = scales(field, curve, staircase.extent)?;
    let mut program = Builder::new(staircase.dimension, 0)?;
    let mut rows = filled(Row::ZERO, curve.cells())?;
    for (i, cell) in staircase.cells().enumerate() {
        let scale = scales.as_ref().map_or(1, |scales| scales[cell]);
        rows[cell] = program.mul_add(Row::ZERO, scale as u16, program.input(i))?;
    }
    Ok((program, rows))
}

/// The plain encoding to the first `length` points, a stage at a time. Picking the points that have
/// a fibre over them only renames rows.
pub(super) fn encode_by_stages(
    setup: Setup,
    curve: &Curve,
    staircase: &Staircase,
    length: usize,
) -> Result<Program> {
    let network = |stage| Network::new(setup, [stage].into_iter(), Reach::Near);
    let (mut program, mut rows) = start_on_grid(setup.field, curve, staircase)?;
    network(curve.domain.cosets())?.evaluate_cosets(&mut program, &mut rows, curve.width(0))?;
    for (i, step) in curve.steps.iter().enumerate() {
        if let Some(selection) = &step.selection {
            let width = curve.width(i);
            for (to, &from) in selection.split.iter().enumerate() {
                let from = from as usize * width;
                rows.copy_within(from..from + width, to * width);
            }
            rows.truncate(selection.split.len() * width);
        }
        network(step.cosets())?.evaluate_cosets(&mut program, &mut rows, curve.width(i + 1))?;
    }
    for &row in &rows[..length] {
        program.output(row)?;
    }
    program.finish_to_keep()
}

/// A code that leaves no point out, and the transform to record it with.
pub(super) struct Recorder<'a> {
    pub field: &'a Field,
    pub curve: &'a Curve,
    pub staircase: &'a Staircase,
    pub network: &'a Network,
    /// The position among the curve's points of each symbol of a word.
    pub positions: &'a [u32],
    pub layout: Layout,
}

impl Recorder<'_> {
    pub fn record(&self, direction: Direction) -> Result<Program> {
        let program = match (direction, self.layout) {
            (Direction::Encode, Layout::Plain) => self.encode()?,
            (Direction::Encode, Layout::Systematic) => self.encode_systematic()?,
            (Direction::Unencode, _) => self.unencode()?,
        };
        program.finish_to_keep()
    }

    /// For each index, whether it lies outside the staircase.
    fn checks(&self) -> Result<Vec<bool>> {
        let mut is_check = filled(true, self.curve.len())?;
        for cell in self.staircase.cells() {
            is_check[cell] = false;
        }
        Ok(is_check)
    }

    /// A program with this many inputs, and a word that has them as its first symbols.
    fn start(&self, inputs: usize) -> Result<(Builder, Vec<Row>)> {
        Builder::on_word(&self.positions[..inputs], self.curve.len())
    }

    fn encode(&self) -> Result<Builder> {
        let (mut program, mut rows) = start_on_grid(self.field, self.curve, self.staircase)?;
        self.network.transform_each(
            &mut program,
            &mut rows,
            Forward,
            |program, position, row| {
                if position < self.positions.len() { program.output(row) } else { Ok(()) }
            },
        )?;
        Ok(program)
    }

    fn encode_systematic(&self) -> Result<Builder> {
        let k = self.staircase.dimension;
        let (mut program, mut rows) = self.start(k)?;
        self.network.complete(self.field, &mut program, &mut rows, &self.checks()?)?;
        for (i, &position) in self.positions.iter().enumerate() {
            program.output(if i < k { program.input(i) } else { rows[position as usize] })?;
        }
        Ok(program)
    }

    fn unencode(&self) -> Result<Builder> {
        let (mut program, mut rows) = self.start(self.positions.len())?;
        let is_check = self.checks()?;
        let scales = scales(self.field, self.curve, self.staircase.extent)?;
        let unscale = |program: &mut Builder, cell: usize, row: Row| {
            let scale = scales.as_ref().map_or(1, |scales| self.field.inv(scales[cell]));
            program.mul_add(Row::ZERO, scale as u16, row)
        };
        // The message symbol of each cell, in the plain layout. The other has no use for them.
        let mut symbols = filled(Row::ZERO, rows.len())?;
        if self.positions.len() == rows.len() {
            self.network.transform_each(
                &mut program,
                &mut rows,
                Inverse,
                |program, cell, row| {
                    if is_check[cell] {
                        return program.expect_zero(row);
                    }
                    symbols[cell] = unscale(program, cell, row)?;
                    Ok(())
                },
            )?;
        } else {
            // Points are missing: complete the word from its message positions, and compare.
            let given = |(&row, &is_check): (&Row, &bool)| if is_check { Row::ZERO } else { row };
            let mut solved = collect(rows.iter().zip(&is_check).map(given))?;
            self.network.solve(&mut program, &mut solved, &is_check)?;
            for at in 0..self.positions.len() {
                if is_check[at] {
                    let difference = program.sum(rows[at], solved[at])?;
                    program.expect_zero(difference)?;
                } else {
                    symbols[at] = unscale(&mut program, at, solved[at])?;
                }
            }
        }
        for (i, cell) in self.staircase.cells().enumerate() {
            program.output(match self.layout {
                Layout::Plain => symbols[cell],
                Layout::Systematic => program.input(i),
            })?;
        }
        Ok(program)
    }
}
