//! Lost symbols on a line in O(n log e), as a program on long rows.
//!
//! Cut the domain into blocks of at least e points, so that a polynomial s takes one value on each.
//! Interpolate each block, with zeros for the lost symbols c_a, and add up the results to S. Let Λ
//! vanish at the lost points, and let z interpolate Λ S on the first block, where s is zero. Then
//!
//! ```text
//! c_a = z(a) / (s(a) Λ'(a))    outside that block,
//! c_a = S(a) + z'(a) / Λ'(a)   inside it.
//! ```
//!
//! It needs a binary field, and a Cantor basis.

use super::calculator::Calculator;
use super::frame::Frame;
use super::long_rows::{Role, Roles};
use crate::field::Field;
use crate::kernel::{Builder, Direction, Program, Row};
use crate::support::error::Result;
use crate::support::memory::{collect, filled, with_capacity};
use crate::transform::{Network, View};

pub(crate) struct Folded {
    /// Those of a block.
    layers: usize,
    is_lost: Vec<bool>,
    /// Λ at each position, and Λ' at a lost one.
    locator: Vec<u32>,
}

/// A program as it is recorded, and a row for each position.
struct Recording<'a> {
    network: &'a Network,
    program: Builder,
    rows: Vec<Row>,
}

impl Recording<'_> {
    fn rows_of(&self, block: &View) -> Result<Vec<Row>> {
        collect(block.rows().map(|at| self.rows[at]))
    }

    /// From the block's rows to a polynomial.
    fn interpolate(&mut self, block: &View) -> Result<Vec<Row>> {
        self.network.transform(&mut self.program, &mut self.rows, block, Direction::Inverse)?;
        self.rows_of(block)
    }

    /// From a polynomial to the block's rows.
    fn evaluate(&mut self, polynomial: &[Row], block: &View) -> Result<()> {
        self.rows[block.start..][..polynomial.len()].copy_from_slice(polynomial);
        self.network.transform(&mut self.program, &mut self.rows, block, Direction::Forward)
    }

    /// The sum of the polynomials that interpolate some `blocks` of `len` points. A few are added
    /// at a time, so the scratch does not grow with their number.
    fn fold(&mut self, blocks: &[View], len: usize) -> Result<Vec<Row>> {
        let mut sum = filled(Row::ZERO, len)?;
        for few in blocks.chunks(Builder::TERMS - 1) {
            for block in few {
                let Self { network, program, rows } = self;
                network.transform(program, rows, block, Direction::Inverse)?;
            }
            for (index, sum) in sum.iter_mut().enumerate() {
                let terms = few.iter().map(|block| self.rows[block.start + index]);
                *sum = self.program.total(terms.chain([*sum]))?;
            }
        }
        Ok(sum)
    }

    /// A basis element is a product of factors, one for each bit, whose derivatives are 1.
    fn derivative(&mut self, polynomial: &[Row]) -> Result<Vec<Row>> {
        let mut derivative = with_capacity(polynomial.len())?;
        for index in 0..polynomial.len() {
            let bits = (0..polynomial.len().ilog2()).map(|place| 1 << place);
            let terms = bits.filter(|bit| index & bit == 0).map(|bit| polynomial[index | bit]);
            derivative.push(self.program.total(terms)?);
        }
        Ok(derivative)
    }
}

impl Folded {
    /// The points in a block, for so many losses.
    pub fn block_len(lost: usize) -> usize {
        lost.next_power_of_two().max(2)
    }

    /// The code must have at least as many checks as there are `lost` positions.
    pub fn new(calc: Calculator, frame: &Frame, lost: &[u32]) -> Result<Self> {
        let locator = frame.base.vanishing(calc, lost)?;
        let mut is_lost = filled(false, locator.len())?;
        for &position in lost {
            is_lost[position as usize] = true;
        }
        Ok(Self { layers: Self::block_len(lost.len()).ilog2() as usize, is_lost, locator })
    }

    pub fn program(&self, field: &Field, network: &Network, roles: &Roles) -> Result<Program> {
        let program = Builder::new(roles.inputs, 2 * network.rows_computed())?;
        let rows = roles.inputs_of(&program)?;
        let mut recording = Recording { network, program, rows };
        let blocks = collect(network.whole().blocks(network.layers() - self.layers))?;
        let (first, others) = blocks.split_first().expect("a line has a block");

        // The first block's own share of S has its symbols for values, so it needs no transform.
        let symbols = recording.rows_of(first)?;
        let shares = recording.fold(others, symbols.len())?;
        recording.evaluate(&shares, first)?;
        let sums = recording.rows_of(first)?;
        for at in first.rows() {
            let factor = if self.is_lost[at] { 0 } else { self.locator[at] as u16 };
            let sum = recording.program.sum(sums[at], symbols[at])?;
            recording.rows[at] = recording.program.mul_add(Row::ZERO, factor, sum)?;
        }
        let remainder = recording.interpolate(first)?;

        let mut outputs = filled(Row::ZERO, roles.outputs)?;
        let is_wanted = |at: usize| matches!(roles.of[at], Role::Written(_));
        for block in blocks.iter().filter(|block| block.rows().any(is_wanted)) {
            let level = if block.start == first.start {
                let derivative = recording.derivative(&remainder)?;
                recording.evaluate(&derivative, block)?;
                1
            } else {
                recording.evaluate(&remainder, block)?;
                network.level(self.layers, block.start as u32)
            };
            for at in block.rows() {
                let Role::Written(index) = roles.of[at] else { continue };
                let sum = sums.get(at).copied().unwrap_or(Row::ZERO);
                let factor = field.inv(field.mul(level, self.locator[at])) as u16;
                let value = recording.rows[at];
                outputs[index as usize] = recording.program.mul_add(sum, factor, value)?;
            }
        }
        for row in outputs {
            recording.program.output(row)?;
        }
        recording.program.finish()
    }
}
