//! Programs of matrices and Cauchy sums, on rows that their author places.
//!
//! Unlike a recorded program, nothing is folded or allocated, so one is cheap enough to make for
//! each pattern of losses.

use std::num::NonZeroU32;
use std::ops::Range;

use super::cauchy::{Cauchy, Level};
use super::format::{Kind, Op, Program, RESERVED};
use super::hints::count_runs;
use super::nodes::{nodes_without, zero_nodes};
use crate::kernel::Shared;
use crate::support::error::Result;
use crate::support::memory::{push, reserve, with_capacity};

/// The most rows that one operation reads. The hardware follows few more streams.
const STREAMS: usize = 20;
/// How many slots ahead a matrix fetches rows, at the least.
const LEAD: usize = 16;
/// How many operations ahead a scaling does.
const SCALINGS_AHEAD: usize = 8;

/// The most rows in a tile of any kernel.
const LARGEST_TILE: usize = 16;

/// A row of one program.
#[derive(Clone, Copy)]
pub(crate) struct Slot(u32);

pub(crate) struct Assembler(Program);

impl Assembler {
    /// With so many rows of each kind, and room for about so many entries of matrices.
    pub fn new(inputs: usize, outputs: usize, scratch: usize, entries: usize) -> Result<Self> {
        Ok(Self(Program {
            ops: Vec::new(),
            slots: with_capacity(2 * (inputs + outputs + scratch))?,
            multipliers: with_capacity(entries)?,
            inputs,
            outputs,
            scratch: RESERVED + scratch,
            cauchy: None,
            widths: None,
        }))
    }

    pub fn input(&self, index: usize) -> Slot {
        assert!(index < self.0.inputs);
        Slot(index as u32)
    }

    pub fn output(&self, index: usize) -> Slot {
        assert!(index < self.0.outputs);
        Slot((self.0.inputs + index) as u32)
    }

    pub fn scratch(&self, index: usize) -> Slot {
        assert!(RESERVED + index < self.0.scratch);
        // The last slot has the lowest address.
        Slot((self.0.inputs + self.0.outputs + self.0.scratch - 1 - index) as u32)
    }

    fn zeros(&self) -> Slot {
        Slot((self.0.inputs + self.0.outputs) as u32)
    }

    /// Adds an operation whose multipliers come next.
    fn emit(&mut self, kind: Kind, from: &[Slot], to: &[Slot]) -> Result<()> {
        let program = &mut self.0;
        let end = (program.inputs + program.outputs + program.scratch) as u32;
        assert!(from.iter().all(|slot| slot.0 < end));
        assert!(to.iter().all(|slot| (program.inputs as u32..end).contains(&slot.0)));
        let op = Op {
            kind,
            bytewise: false,
            is_final: false,
            run: 1,
            trivial: 0,
            inputs: from.len() as u32,
            outputs: to.len() as u32,
            slots: program.slots.len() as u32,
            multipliers: program.multipliers.len() as u32,
            ahead: None,
        };
        push(&mut program.ops, op)?;
        reserve(&mut program.slots, from.len() + to.len())?;
        program.slots.extend(from.iter().chain(to).map(|slot| slot.0));
        reserve(&mut program.multipliers, from.len() * to.len())
    }

    /// Sets row i of `to` to Σ_j c_ij × row j of `from`, where `column(j, _)` writes each c_ij.
    /// The two lie apart. In a field of more than a byte, neither may mix scratch with the caller's
    /// rows.
    #[inline]
    pub fn matrix(
        &mut self,
        from: &[Slot],
        to: &[Slot],
        column: impl Fn(usize, &mut [u16]),
    ) -> Result<()> {
        let (first, rest) = from.split_at(from.len().div_ceil(from.len().div_ceil(STREAMS).max(1)));
        self.product(Kind::Matrix, first, to, &column)?;
        for (number, group) in rest.chunks(first.len().max(1)).enumerate() {
            let start = (number + 1) * first.len();
            self.add_matrix(group, to, |j, entries| column(start + j, entries))?;
        }
        Ok(())
    }

    /// As `matrix`, but it adds to rows that have been set.
    #[inline]
    pub fn add_matrix(
        &mut self,
        from: &[Slot],
        to: &[Slot],
        column: impl Fn(usize, &mut [u16]),
    ) -> Result<()> {
        self.product(Kind::AddMatrix, from, to, column)
    }

    #[inline(always)]
    fn product(
        &mut self,
        kind: Kind,
        from: &[Slot],
        to: &[Slot],
        column: impl Fn(usize, &mut [u16]),
    ) -> Result<()> {
        if to.is_empty() {
            return Ok(());
        }
        self.emit(kind, from, to)?;
        let multipliers = &mut self.0.multipliers;
        let start = multipliers.len();
        multipliers.resize(start + from.len() * to.len(), 0);
        for (j, entries) in multipliers[start..].chunks_exact_mut(to.len()).enumerate() {
            column(j, entries);
        }
        Ok(())
    }

    /// Sets `to` to `factor` × `from`.
    pub fn scale(&mut self, from: Slot, to: Slot, factor: u32) -> Result<()> {
        self.emit(Kind::MulAdd, &[self.zeros(), from], &[to])?;
        push(&mut self.0.multipliers, factor as u16)
    }

    /// The tiles of `level` on the scratch rows from `first` on that one of its blocks has. They
    /// take the rows that are not `filled` as zero.
    fn tiles(
        &mut self,
        kind: Kind,
        level: &Level,
        first: usize,
        filled: impl Fn(usize) -> bool,
    ) -> Result<()> {
        let size = 1 << level.layers;
        let twiddles = &level.twiddles[first / level.stride..][..size];
        let trivial = zero_nodes(twiddles);
        let multipliers = self.0.multipliers.len() as u32;
        let mut from = [self.zeros(); LARGEST_TILE];
        let mut to = from;
        for column in first..first + level.stride {
            let mut nonzero = 0;
            for i in 0..size {
                let row = column + i * level.stride;
                to[i] = self.scratch(row);
                from[i] = if filled(row) { to[i] } else { self.zeros() };
                nonzero |= u32::from(filled(row)) << i;
            }
            self.emit(kind, &from[..size], &to[..size])?;
            let op = self.0.ops.last_mut().expect("just emitted");
            op.trivial = trivial | nodes_without(size, nonzero);
            op.multipliers = multipliers;
        }
        self.0.multipliers.extend_from_slice(twiddles);
        Ok(())
    }

    /// The first step of Cauchy sums from scratch row 0, on `rows`, which are whole blocks. Those
    /// that are not `filled` count as zero.
    pub fn before_cauchy(
        &mut self,
        plan: &Cauchy,
        rows: Range<usize>,
        filled: impl Fn(usize) -> bool,
    ) -> Result<()> {
        if plan.low.is_empty() {
            for row in rows.clone().filter(|&row| !filled(row)) {
                self.emit(Kind::Sum, &[self.zeros(); 2], &[self.scratch(row)])?;
            }
        }
        for level in &plan.low {
            for first in rows.clone().step_by(level.stride << level.layers) {
                self.tiles(Kind::Inverse, level, first, |row| level.stride > 1 || filled(row))?;
            }
        }
        Ok(())
    }

    /// The last step, likewise. Only the rows that are `wanted` get their sums.
    pub fn after_cauchy(
        &mut self,
        plan: &Cauchy,
        rows: Range<usize>,
        wanted: impl Fn(usize) -> bool,
    ) -> Result<()> {
        for level in plan.low.iter().rev() {
            let size = level.stride << level.layers;
            for first in rows.clone().step_by(size) {
                if (first..first + size).any(&wanted) {
                    self.tiles(Kind::Forward, level, first, |_| true)?;
                }
            }
        }
        Ok(())
    }

    /// Takes the Cauchy sums of the scratch rows from number `first` on. A program has one `plan`.
    /// If its blocks are more than a row, this is the step between the two above.
    pub fn cauchy(&mut self, plan: &Shared<Cauchy>, first: usize) -> Result<()> {
        assert!(first.is_multiple_of(plan.rows) && RESERVED + first + plan.rows <= self.0.scratch);
        assert!(Shared::ptr_eq(self.0.cauchy.get_or_insert_with(|| Shared::clone(plan)), plan));
        self.emit(Kind::Cauchy, &[], &[self.scratch(first)])
    }

    pub fn finish(mut self) -> Program {
        count_runs(&mut self.0.ops);
        // Without scratch the strips are wide, and the hardware prefetches them.
        if self.0.scratch == RESERVED {
            // Nor do matrices need the reserved rows.
            if self.0.ops.iter().all(|op| op.kind.is_matrix()) {
                self.0.scratch = 0;
            }
            return self.0;
        }
        let Program { ops, slots, inputs, outputs, .. } = &mut self.0;
        // Each scaling reads or writes one of the caller's rows, and fetches that of a later one.
        let mut later = [None; SCALINGS_AHEAD];
        let scalings = ops.iter_mut().rev().filter(|op| op.kind == Kind::MulAdd);
        for (number, op) in scalings.enumerate() {
            let reads = (slots[op.slots as usize + 1] as usize) < *inputs + *outputs;
            let own = NonZeroU32::new(op.slots + if reads { 1 } else { 2 });
            op.ahead = std::mem::replace(&mut later[number % SCALINGS_AHEAD], own);
        }
        for op in ops.iter_mut().filter(|op| op.kind.is_matrix()) {
            let operands = op.inputs + op.outputs;
            let ahead = op.slots + (LEAD as u32).max(operands);
            if (ahead + operands) as usize <= slots.len() {
                op.ahead = NonZeroU32::new(ahead);
            }
        }
        self.0
    }
}
