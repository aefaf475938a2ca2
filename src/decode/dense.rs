//! A few lost symbols from as many syndromes, by the inverse of a dense matrix.
//!
//! It is for binary codes whose transform is one [`Network`]. The syndromes are then the
//! coefficients that vanish on the code, and a program finds a few of them for much less than a
//! whole transform.

use super::block::Block;
use super::calculator::Calculator;
use super::planes::Planes;
use crate::kernel::{Combination, Shape};
use crate::support::error::Result;
use crate::support::memory::{collect, filled, with_capacity};
use crate::transform::Network;

/// A code, as the coefficients of a transform that vanish on it.
#[derive(Clone, Copy)]
pub(crate) struct Checks<'a> {
    pub network: &'a Network,
    /// Setting a bit of such a coefficient's index gives another.
    pub is_check: &'a [bool],
    /// The points in a fibre.
    pub fibre: usize,
}

impl Checks<'_> {
    /// Counted from the end, check i sums the word times a function of the bits set in i. These
    /// are the checks whose i is a multiple of 2^`shift`.
    fn spaced(&self, shift: u32) -> impl Iterator<Item = u32> + Clone {
        let last = self.is_check.len() - 1;
        let indices = (0..=last).step_by(1 << shift).map(move |i| last - i);
        indices.filter(|&index| self.is_check[index]).map(|index| index as u32)
    }

    /// A plane for each of `checks`, with its value at each of `positions`.
    fn values(&self, calc: Calculator, checks: &[u32], positions: &[u32]) -> Result<Planes> {
        let mut planes = Planes::zeroed(calc, checks.len(), 1, positions.len())?;
        calc.fill_with_ones(&mut planes.bytes);
        for bit in 0..self.network.layers() {
            let lacks = |check: &u32| check >> bit & 1 == 0;
            if !checks.iter().any(lacks) {
                continue;
            }
            let factors = positions.iter().map(|&at| self.network.inverse_factor(bit, at));
            let factors = calc.row(positions.len(), factors)?;
            for (row, _) in checks.iter().enumerate().filter(|(_, check)| lacks(check)) {
                calc.ops.multiply(planes.plane_mut(row, 0), &factors);
            }
        }
        Ok(planes)
    }
}

pub(crate) struct Dense {
    /// The coefficients whose syndromes determine the lost symbols.
    pub checks: Vec<u32>,
    /// For each lost symbol, what it takes of the syndrome of each of those, were it zero.
    entries: Vec<u32>,
}

impl Dense {
    /// `None` if the `lost` positions are not determined. It tries cheap sets of checks first.
    ///
    /// The layers of the bits that no check uses need no multiplication, so the cheapest checks are
    /// spaced by a power of two. Those cannot tell apart positions in one aligned run of that many.
    pub fn new(calc: Calculator, code: Checks, lost: &[u32]) -> Result<Option<Self>> {
        let mut sorted = collect(lost.iter().copied())?;
        sorted.sort_unstable();
        // The largest shift that leaves no two of them in one aligned run.
        let apart = sorted.windows(2).map(|pair| (pair[0] ^ pair[1]).ilog2()).min();
        let apart = apart.unwrap_or(code.network.layers() as u32);
        // On a curve, some checks may depend on earlier ones at the lost positions.
        let on_a_curve = usize::from(code.fibre > 1);
        let needed = lost.len() + 2 * on_a_curve;
        let ample = lost.len() + (lost.len() / 2 + code.fibre + 1) * on_a_curve;
        let widest = (1..=apart).rev().find(|&shift| code.spaced(shift).nth(needed - 1).is_some());

        let mut unspaced = 0;
        let wide = widest.map(|shift| (shift, ample));
        for (shift, count) in wide.into_iter().chain([(0, ample), (0, usize::MAX)]) {
            let checks = collect(code.spaced(shift).take(count))?;
            if shift == 0 {
                // The code may have no more checks than were just tried.
                if checks.len() == unspaced {
                    break;
                }
                unspaced = checks.len();
            }
            if let Some(dense) = Self::from_checks(calc, code, lost, &checks)? {
                return Ok(Some(dense));
            }
        }
        Ok(None)
    }

    fn from_checks(
        calc: Calculator,
        code: Checks,
        lost: &[u32],
        checks: &[u32],
    ) -> Result<Option<Self>> {
        let values = code.values(calc, checks, lost)?;
        let mut block = Block::zeroed(calc, lost.len(), checks.len())?;
        let shape = Shape { rows: checks.len(), columns: lost.len(), pitch: values.pitch };
        calc.ops.transpose(shape, &values.bytes, &mut block.bytes, block.pitch);
        let mut is_used = filled(false, checks.len())?;
        let mut equations = with_capacity(lost.len())?;
        for unknown in 0..lost.len() {
            let serves = |&i: &usize| !is_used[i] && calc.raw(block.row(unknown), i) != 0;
            let Some(equation) = (0..checks.len()).find(serves) else { return Ok(None) };
            block.exchange(calc, lost.len(), unknown, equation);
            is_used[equation] = true;
            equations.push(equation);
        }
        let mut entries = with_capacity(lost.len() * lost.len())?;
        for &equation in &equations {
            entries.extend((0..lost.len()).map(|row| calc.get(block.row(row), equation)));
        }
        let checks = collect(equations.iter().map(|&equation| checks[equation]))?;
        Ok(Some(Self { checks, entries }))
    }

    /// What lost symbol number `index` takes of each syndrome.
    pub fn row(&self, index: usize) -> &[u32] {
        &self.entries[index * self.checks.len()..][..self.checks.len()]
    }

    /// For each of the lost symbols with these `indices`, a plane with what it takes of the symbol
    /// at each of the `survivors`.
    pub fn matrix(
        &self,
        calc: Calculator,
        code: Checks,
        indices: &[usize],
        survivors: &[u32],
    ) -> Result<Planes> {
        let values = code.values(calc, &self.checks, survivors)?;
        let mut matrix = values.like(calc, indices.len(), 1)?;
        for (row, &index) in indices.iter().enumerate() {
            let job = Combination {
                entries: self.row(index),
                targets: &[row * matrix.pitch],
                from: &values.bytes,
                inputs: self.checks.len(),
                pitch: values.pitch,
                len: values.len,
            };
            calc.ops.combine(&mut matrix.bytes, &job);
        }
        Ok(matrix)
    }
}
