//! Solves a small dense system over a binary field, by Gauss-Jordan elimination in place.

use crate::encode::Engine;
use crate::kernel::Buffer;
use crate::support::error::Result;
use crate::support::memory::{filled, with_capacity};

/// Equations in rows of `pitch` bytes, each a coefficient for every unknown.
pub(super) struct System {
    pub rows: Buffer,
    pub pitch: usize,
    unknowns: usize,
    width: usize,
}

pub(super) struct Inverse {
    /// The equations that were enough, earlier ones preferred.
    pub equations: Vec<usize>,
    /// Each unknown as a combination of their right sides.
    pub entries: Vec<u16>,
}

impl System {
    pub fn zeroed(engine: &Engine, equations: usize, unknowns: usize) -> Result<Self> {
        let width = engine.ops.element_bytes();
        let pitch = (unknowns * width).next_multiple_of(engine.ops.vector_bytes());
        Ok(Self { rows: Buffer::zeroed(equations * pitch)?, pitch, unknowns, width })
    }

    fn get(&self, row: usize, column: usize) -> u16 {
        let at = row * self.pitch + column * self.width;
        u16::from_le_bytes([self.rows[at], if self.width == 2 { self.rows[at + 1] } else { 0 }])
    }

    pub fn set(&mut self, row: usize, column: usize, value: u16) {
        let at = row * self.pitch + column * self.width;
        self.rows[at + self.width - 1] = (value >> 8) as u8;
        self.rows[at] = value as u8;
    }

    /// `None` if the equations do not determine the unknowns.
    pub fn invert(mut self, engine: &Engine) -> Result<Option<Inverse>> {
        let (ops, pitch, count) = (&*engine.ops, self.pitch, self.rows.len() / self.pitch);
        let (mut equations, mut used) = (with_capacity(self.unknowns)?, filled(false, count)?);
        let (mut factors, mut pivot_row) = (filled(0, count)?, Buffer::zeroed(pitch)?);
        for column in 0..self.unknowns {
            factors
                .iter_mut()
                .enumerate()
                .for_each(|(row, factor)| *factor = self.get(row, column));
            let Some(pivot) = (0..count).find(|&row| !used[row] && factors[row] != 0) else {
                return Ok(None);
            };
            // Once a column is cleared, it holds the pivot equation's share in each row instead.
            // With v at the pivot, adding multiples of this row takes any f there to f / v, and the
            // pivot row to 1 / v times itself.
            let (value, inverse) = (factors[pivot], engine.field.inv(factors[pivot].into()));
            self.set(pivot, column, value ^ 1);
            pivot_row.copy_from_slice(&self.rows[pivot * pitch..][..pitch]);
            ops.scale(&mut pivot_row, pitch, &[inverse]);
            factors[pivot] = value ^ 1;
            ops.spread(&mut self.rows, pitch, &factors, &pivot_row);
            self.set(pivot, column, inverse as u16);
            used[pivot] = true;
            equations.push(pivot);
        }
        let mut entries = with_capacity(self.unknowns.pow(2))?;
        for &row in &equations {
            entries.extend((0..self.unknowns).map(|column| self.get(row, column)));
        }
        Ok(Some(Inverse { equations, entries }))
    }
}
