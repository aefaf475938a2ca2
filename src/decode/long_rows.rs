//! Forney's formula as a program, for words that lie side by side in long rows.
//!
//! It is three passes: a matrix on each fibre's survivors, Cauchy sums along x on each of the r
//! results, and a matrix for each fibre that has something to rebuild. Only the matrices depend on
//! the pattern. It needs a binary field, and a full fibre over every point of the domain.

use super::calculator::Calculator;
use super::forney::Forney;
use super::planes::Planes;
use crate::kernel::{Assembler, Buffer, Builder, Cauchy, Program, Row, Shape, Shared, Slot};
use crate::support::error::Result;
use crate::support::memory::{collect, with_capacity};

/// The fewest rows of a line that go through the low levels together.
const STRETCH: usize = 16;

/// The part of a position's symbol in a program.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Role {
    /// It is this input, or this output.
    Read(u32),
    Written(u32),
    /// It is zero, or lost and not wanted.
    Absent,
}

/// The role of each position, and how many are read and written.
pub(crate) struct Roles {
    pub of: Vec<Role>,
    pub inputs: usize,
    pub outputs: usize,
}

impl Roles {
    /// The word that a recorded program starts from, with zeros where it reads nothing.
    pub fn inputs_of(&self, program: &Builder) -> Result<Vec<Row>> {
        collect(self.of.iter().map(|&role| match role {
            Role::Read(index) => program.input(index as usize),
            Role::Written(_) | Role::Absent => Row::ZERO,
        }))
    }
}

/// A matrix for each fibre, with each one's entries together, a column after another.
fn by_fibre(calc: Calculator, planes: &Planes, fibres: usize) -> Result<Buffer> {
    let each = planes.count() * calc.element;
    let mut matrices = Buffer::zeroed(fibres * each)?;
    let shape = Shape { rows: planes.rows, columns: fibres, pitch: planes.columns * planes.pitch };
    for column in 0..planes.columns {
        let from = &planes.bytes[column * planes.pitch..];
        calc.ops.transpose(shape, from, &mut matrices[column * planes.rows * calc.element..], each);
    }
    Ok(matrices)
}

/// Sets each of `multipliers` to the entry of `column` at its slot.
#[inline]
fn pick(multipliers: &mut [u16], column: &[u8], slots: &[usize]) {
    for (multiplier, &slot) in multipliers.iter_mut().zip(slots) {
        *multiplier = column[slot].into();
    }
}

/// Some of the caller's rows, each with its slot in their fibre.
struct Operands {
    rows: Vec<Slot>,
    slots: Vec<usize>,
}

impl Operands {
    fn new(m: usize) -> Result<Self> {
        Ok(Self { rows: with_capacity(m)?, slots: with_capacity(m)? })
    }

    /// Takes the rows for the slots with a role that `row` knows.
    #[inline]
    fn pick(&mut self, roles: &[Role], row: impl Fn(Role) -> Option<Slot>) {
        self.rows.clear();
        self.slots.clear();
        for (slot, &role) in roles.iter().enumerate() {
            if let Some(row) = row(role) {
                self.rows.push(row);
                self.slots.push(slot);
            }
        }
    }
}

impl Role {
    fn input(self, program: &Assembler) -> Option<Slot> {
        if let Self::Read(index) = self { Some(program.input(index as usize)) } else { None }
    }

    fn output(self, program: &Assembler) -> Option<Slot> {
        if let Self::Written(index) = self { Some(program.output(index as usize)) } else { None }
    }
}

impl Forney {
    pub fn program(
        &self,
        calc: Calculator,
        cauchy: &Shared<Cauchy>,
        roles: &Roles,
    ) -> Result<Program> {
        let m = self.values.columns;
        let r = self.values.rows;
        let fibres = roles.of.len() / m;
        let entries = r * roles.inputs + (m + r) * roles.outputs;
        let mut program = Assembler::new(roles.inputs, roles.outputs, r * fibres, entries)?;
        if m == 1 {
            self.on_a_line(calc, &mut program, cauchy, &roles.of)?;
        } else {
            self.on_a_curve(calc, &mut program, cauchy, &roles.of)?;
        }
        Ok(program.finish())
    }

    /// A fibre has a survivor or a loss, never both, and its matrices are single entries.
    fn on_a_line(
        &self,
        calc: Calculator,
        program: &mut Assembler,
        cauchy: &Shared<Cauchy>,
        roles: &[Role],
    ) -> Result<()> {
        let is_read = |fibre: usize| matches!(roles[fibre], Role::Read(_));
        let stretch = cauchy.block().max(STRETCH).min(roles.len());
        for first in (0..roles.len()).step_by(stretch) {
            for (fibre, role) in (first..).zip(&roles[first..][..stretch]) {
                if let Some(input) = role.input(program) {
                    let value = calc.raw(&self.values.bytes, fibre);
                    program.scale(input, program.scratch(fibre), value)?;
                }
            }
            program.before_cauchy(cauchy, first..first + stretch, is_read)?;
        }
        program.cauchy(cauchy, 0)?;
        let is_wanted = |fibre: usize| matches!(roles[fibre], Role::Written(_));
        for first in (0..roles.len()).step_by(stretch).rev() {
            program.after_cauchy(cauchy, first..first + stretch, is_wanted)?;
            for (fibre, role) in (first..).zip(&roles[first..][..stretch]) {
                if let Some(output) = role.output(program) {
                    let inverse = calc.raw(&self.inverse.bytes, fibre);
                    program.scale(program.scratch(fibre), output, inverse)?;
                }
            }
        }
        Ok(())
    }

    /// For a field of bytes.
    fn on_a_curve(
        &self,
        calc: Calculator,
        program: &mut Assembler,
        cauchy: &Shared<Cauchy>,
        roles: &[Role],
    ) -> Result<()> {
        assert_eq!(calc.element, 1);
        let m = self.values.columns;
        let r = self.values.rows;
        let fibres = roles.len() / m;
        // What the survivors add to the sums, and straight to their fibre's losses. Doing both at
        // once reads the survivors only once.
        let to_sums = by_fibre(calc, &self.values, fibres)?;
        let to_losses = self.values.product(calc, self.inverse.all(), self.slopes.all())?;
        let to_losses = by_fibre(calc, &to_losses, fibres)?;
        let last = by_fibre(calc, &self.inverse, fibres)?;

        let mut from = Operands::new(m)?;
        let mut to = Operands::new(m)?;
        let mut rows = with_capacity(2 * m)?;
        for (fibre, roles) in roles.chunks_exact(m).enumerate() {
            from.pick(roles, |role| role.input(program));
            to.pick(roles, |role| role.output(program));
            rows.clear();
            rows.extend((0..r).map(|row| program.scratch(row * fibres + fibre)));
            rows.extend_from_slice(&to.rows);
            program.matrix(&from.rows, &rows, |j, multipliers| {
                let column = fibre * m + from.slots[j];
                let (sums, losses) = multipliers.split_at_mut(r);
                for (multiplier, &entry) in sums.iter_mut().zip(&to_sums[column * r..]) {
                    *multiplier = entry.into();
                }
                pick(losses, &to_losses[column * m..], &to.slots);
            })?;
        }
        for row in 0..r {
            program.cauchy(cauchy, row * fibres)?;
        }
        // Backwards, since the rows that were written last are the likeliest to be cached.
        for (fibre, roles) in roles.chunks_exact(m).enumerate().rev() {
            to.pick(roles, |role| role.output(program));
            rows.clear();
            rows.extend((0..r).map(|row| program.scratch(row * fibres + fibre)));
            program.add_matrix(&rows, &to.rows, |j, multipliers| {
                pick(multipliers, &last[(fibre * r + j) * m..], &to.slots);
            })?;
        }
        Ok(())
    }
}
