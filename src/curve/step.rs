//! The fibres of one equation over the points before it.

use super::equation::{Axis, Equation};
use super::fibres::{Fibre, Selection, Solver};
use super::params::Points;
use crate::field::Field;
use crate::support::error::Result;
use crate::support::memory::{push, with_capacity};
use crate::transform::{Cosets, Group};

/// One coordinate over the points before it.
pub(crate) struct Step {
    pub group: Group,
    /// The least coordinate of each full fibre.
    pub offsets: Vec<u32>,
    /// `None` where every point below has a full fibre.
    pub selection: Option<Selection>,
    pub axis: Axis,
}

impl Step {
    pub fn cosets(&self) -> Cosets<'_> {
        Cosets { group: &self.group, offsets: &self.offsets }
    }

    pub fn ramified(&self) -> usize {
        self.selection.as_ref().map_or(0, |selection| selection.ramified.len())
    }

    /// The points that it leads to.
    pub fn len(&self) -> usize {
        self.offsets.len() * self.group.order() + self.ramified()
    }

    /// Solves `equation` where its right side takes `values`. With `next`, the equation after it,
    /// fibres are dropped that would be empty there.
    pub(super) fn new(
        field: &Field,
        equation: &Equation,
        solver: &Solver,
        next: Option<(&Equation, &Solver)>,
        values: &[u32],
        points: Points,
    ) -> Result<Self> {
        let mut offsets = Vec::new();
        let mut selection = Selection::default();
        let continues = |z| {
            next.is_none_or(|(next, solver)| {
                matches!(solver.solve(field, next.right.evaluate(field, z)), Fibre::Split(_))
            })
        };
        for (&value, position) in values.iter().zip(0..) {
            match solver.solve(field, value) {
                Fibre::Split(z) if continues(z) => {
                    push(&mut offsets, z)?;
                    push(&mut selection.split, position)?;
                }
                Fibre::Ramified if points == Points::All => {
                    push(&mut selection.ramified, position)?
                }
                _ => {}
            }
        }
        let selection = (offsets.len() < values.len()).then_some(selection);
        Ok(Self {
            group: solver.group.try_clone()?,
            offsets,
            selection,
            axis: equation.axis.try_clone()?,
        })
    }

    /// The new coordinate of each point.
    pub fn coordinates(&self, field: &Field) -> Result<Vec<u32>> {
        let elements = self.group.elements(field)?;
        let mut coordinates = with_capacity(self.len())?;
        for &offset in &self.offsets {
            coordinates.extend(elements.iter().map(|&w| self.group.compose(field, offset, w)));
        }
        coordinates.resize(self.len(), 0);
        Ok(coordinates)
    }
}
