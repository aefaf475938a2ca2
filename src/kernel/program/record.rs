//! Straight-line programs on rows of a binary field.
//!
//! A [`Builder`] records operations on symbolic rows, and folds away those on zeros. The finished
//! program reads and writes the caller's rows directly.

use std::array::from_fn;

use super::format::{Kind, MOST_TERMS, Op, Program};
use super::hints::{count_runs, mark_final, pace_prefetching};
use super::nodes::{Half, bits, nodes_missing, nodes_without, zero_nodes};
use super::slots::{UNUSED, allocate};
use crate::kernel::pass::direction::Direction;
use crate::support::error::Result;
use crate::support::memory::{filled, push, reserve, with_capacity};

/// A row, while a program is built.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Row(u32);

impl Row {
    pub const ZERO: Self = Self(0);
}

pub(crate) struct Builder {
    /// Its `slots` hold row numbers until `finish`.
    program: Program,
    rows: u32,
    outputs: Vec<Row>,
    /// The operands of matrices.
    in_scratch: Vec<u32>,
}

/// About what the program of a recovery holds for each row that it computes.
const ROWS_PER_OP: usize = 4;
const SLOTS_PER_ROW: usize = 3;
const MULTIPLIERS_PER_ROW: usize = 2;

impl Builder {
    /// The most rows that one operation adds up.
    pub const TERMS: usize = MOST_TERMS;

    /// With room for about as many `rows` as that. Growing to them would cost copies and page
    /// faults.
    pub fn new(inputs: usize, rows: usize) -> Result<Self> {
        let ops = with_capacity(rows / ROWS_PER_OP)?;
        let slots = with_capacity(SLOTS_PER_ROW * rows)?;
        let multipliers = with_capacity(MULTIPLIERS_PER_ROW * rows)?;
        let program = Program {
            ops,
            slots,
            multipliers,
            inputs,
            outputs: 0,
            scratch: 0,
            cauchy: None,
            widths: None,
        };
        Ok(Self { program, rows: 1 + inputs as u32, outputs: Vec::new(), in_scratch: Vec::new() })
    }

    /// A program with an input for each of `positions`, and a word of `len` rows that has them
    /// there and zeros elsewhere.
    pub fn on_word(positions: &[u32], len: usize) -> Result<(Self, Vec<Row>)> {
        let program = Self::new(positions.len(), 0)?;
        let mut word = filled(Row::ZERO, len)?;
        for (index, &position) in positions.iter().enumerate() {
            word[position as usize] = program.input(index);
        }
        Ok((program, word))
    }

    pub fn input(&self, index: usize) -> Row {
        assert!(index < self.program.inputs);
        Row(1 + index as u32)
    }

    /// Records an operation, and returns its first output. The others follow it.
    #[inline(always)]
    fn emit(
        &mut self,
        kind: Kind,
        inputs: &[Row],
        multipliers: &[u16],
        outputs: usize,
    ) -> Result<Row> {
        let program = &mut self.program;
        let first = self.rows;
        let outputs = outputs as u32;
        let op = Op {
            kind,
            bytewise: multipliers.iter().fold(0, |any, each| any | each) <= 0xff,
            is_final: false,
            run: 1,
            trivial: 0,
            inputs: inputs.len() as u32,
            outputs,
            slots: program.slots.len() as u32,
            multipliers: program.multipliers.len() as u32,
            ahead: None,
        };
        push(&mut program.ops, op)?;
        reserve(&mut program.slots, inputs.len() + outputs as usize)?;
        reserve(&mut program.multipliers, multipliers.len())?;
        program.slots.extend(inputs.iter().map(|row| row.0));
        program.slots.extend(first..first + outputs);
        program.multipliers.extend_from_slice(multipliers);
        self.rows += outputs;
        Ok(Row(first))
    }

    /// A tile of butterflies on `rows`, with `twiddles` indexed by node.
    #[inline(always)]
    pub fn butterflies<const R: usize>(
        &mut self,
        direction: Direction,
        rows: [Row; R],
        twiddles: impl FnOnce() -> [u16; R],
    ) -> Result<[Row; R]> {
        const { assert!(matches!(R, 2 | 4 | 8 | 16)) };
        let nonzero = bits(rows.iter().map(|&row| row != Row::ZERO));
        if nonzero == 0 || nonzero == 1 && direction == Direction::Forward {
            return Ok([rows[0]; R]);
        }
        let twiddles = twiddles();
        let idle = match direction {
            _ if nonzero == (1 << R) - 1 => 0,
            Direction::Inverse => nodes_without(R, nonzero),
            Direction::Forward => nodes_missing(R, nonzero, Half::High),
        };
        let kind = if direction.is_inverse() { Kind::Inverse } else { Kind::Forward };
        let first = self.emit(kind, &rows, &twiddles, R)?;
        self.program.ops.last_mut().expect("just emitted").trivial = zero_nodes(&twiddles) | idle;
        Ok(from_fn(|i| Row(first.0 + i as u32)))
    }

    pub fn sum(&mut self, a: Row, b: Row) -> Result<Row> {
        match (a, b) {
            (only, Row::ZERO) | (Row::ZERO, only) => Ok(only),
            _ => self.emit(Kind::Sum, &[a, b], &[], 1),
        }
    }

    /// The sum of any number of rows.
    pub fn total(&mut self, rows: impl Iterator<Item = Row>) -> Result<Row> {
        let mut terms = [Row::ZERO; MOST_TERMS];
        let mut count = 0;
        for row in rows.filter(|&row| row != Row::ZERO) {
            if count == MOST_TERMS {
                let sum = self.emit(Kind::Sum, &terms, &[], 1)?;
                terms = [Row::ZERO; MOST_TERMS];
                terms[0] = sum;
                count = 1;
            }
            terms[count] = row;
            count += 1;
        }
        if count <= 2 { self.sum(terms[0], terms[1]) } else { self.emit(Kind::Sum, &terms, &[], 1) }
    }

    /// a + factor × b.
    pub fn mul_add(&mut self, a: Row, factor: u16, b: Row) -> Result<Row> {
        match factor {
            _ if factor == 0 || b == Row::ZERO => Ok(a),
            1 => self.sum(a, b),
            _ => self.emit(Kind::MulAdd, &[a, b], &[factor], 1),
        }
    }

    fn copy(&mut self, row: Row) -> Result<Row> {
        self.emit(Kind::Sum, &[row, Row::ZERO], &[], 1)
    }

    /// Sets `products[i]` to Σ_j `entries[j * products.len() + i]` × `rows[j]`.
    pub fn matrix(
        &mut self,
        entries: &[u16],
        rows: &mut [Row],
        products: &mut [Row],
    ) -> Result<()> {
        assert!(!rows.is_empty() && entries.len() == rows.len() * products.len());
        // This operation reads and writes scratch only.
        let inputs = 1..=self.program.inputs as u32;
        for row in rows.iter_mut().filter(|row| inputs.contains(&row.0)) {
            *row = self.copy(*row)?;
        }
        let first = self.emit(Kind::Matrix, rows, entries, products.len())?;
        for (row, number) in products.iter_mut().zip(first.0..) {
            *row = Row(number);
        }
        for row in rows.iter().chain(&*products) {
            push(&mut self.in_scratch, row.0)?;
        }
        Ok(())
    }

    pub fn expect_zero(&mut self, row: Row) -> Result<()> {
        match self.program.ops.last_mut() {
            _ if row == Row::ZERO => Ok(()),
            Some(op) if op.kind == Kind::ExpectZero => {
                op.inputs += 1;
                push(&mut self.program.slots, row.0)
            }
            _ => self.emit(Kind::ExpectZero, &[row], &[], 0).map(drop),
        }
    }

    /// Makes `row` the program's next output.
    pub fn output(&mut self, row: Row) -> Result<()> {
        push(&mut self.outputs, row)
    }

    /// As `finish`, for a program that a handle keeps. Its outputs may go past the caches.
    pub fn finish_to_keep(self) -> Result<Program> {
        let mut program = self.finish()?;
        mark_final(&mut program)?;
        program.kept()
    }

    pub fn finish(mut self) -> Result<Program> {
        let inputs = self.program.inputs as u32;
        let outputs = std::mem::take(&mut self.outputs);
        let mut slot_of = filled(UNUSED, self.rows as usize + outputs.len())?;
        slot_of[0] = inputs + outputs.len() as u32;
        for (slot, input) in slot_of[1..].iter_mut().zip(0..inputs) {
            *slot = input;
        }
        // An output is written where it is computed, unless that row is bound already or must be in
        // scratch.
        let mut in_scratch = std::mem::take(&mut self.in_scratch);
        in_scratch.sort_unstable();
        for (&row, slot) in outputs.iter().zip(inputs..) {
            let free =
                slot_of[row.0 as usize] == UNUSED && in_scratch.binary_search(&row.0).is_err();
            let row = if free { row } else { self.copy(row)? };
            slot_of[row.0 as usize] = slot;
        }
        self.program.outputs = outputs.len();
        allocate(&mut self.program, &mut slot_of)?;
        pace_prefetching(&mut self.program)?;
        count_runs(&mut self.program.ops);
        Ok(self.program)
    }
}
