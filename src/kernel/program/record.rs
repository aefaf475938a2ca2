//! Straight-line programs on rows of a binary field.
//!
//! A [`Builder`] records operations on symbolic rows, and folds away those on zeros. The finished
//! program reads and writes the caller's rows directly.

use std::array::from_fn;
use std::num::NonZeroU32;

use super::slots::{UNUSED, allocate, mark_final};
use crate::support::error::Result;
use crate::support::memory::{filled, push, reserve, with_capacity};

/// A row, while a program is built.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Row(u32);

impl Row {
    pub const ZERO: Self = Self(0);
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Kind {
    /// A tile of butterflies, with a word for each node.
    Forward,
    Inverse,
    /// An inverse tile, with a second set of words to multiply its inputs by.
    ScaledInverse,
    /// The second half of the inputs, plus the word times the derivative of the first half.
    Derive,
    /// That, and then a forward tile.
    DeriveForward,
    /// Of two inputs.
    Sum,
    /// The first input plus the word times the second.
    MulAdd,
    Matrix,
    /// Fails the run unless all its inputs are zero.
    ExpectZero,
}

#[derive(Clone, Copy)]
pub(crate) struct Op {
    pub kind: Kind,
    /// Whether its words are bytes, and its rows all scratch, and so all packed alike.
    pub bytewise: bool,
    /// Whether what it writes to the caller's rows may go past the caches.
    pub is_final: bool,
    /// The nodes of a tile that need no multiplication.
    pub trivial: u16,
    pub inputs: u32,
    pub outputs: u32,
    /// Where its slots start, inputs first, and where its words do.
    pub slots: u32,
    pub words: u32,
    /// Where the next operation's slots start, if it reads at least as many rows as this one writes,
    /// and those are unlikely to be cached. Hardware does not prefetch many short rows well.
    pub ahead: Option<NonZeroU32>,
}

/// Slots number the caller's inputs, the caller's outputs, and then the scratch rows, of which the
/// first holds zeros and the second takes what nobody reads.
pub(crate) struct Program {
    pub(in crate::kernel) ops: Vec<Op>,
    pub(in crate::kernel) slots: Vec<u32>,
    pub(in crate::kernel) words: Vec<u16>,
    pub(in crate::kernel) inputs: usize,
    pub(in crate::kernel) outputs: usize,
    pub(in crate::kernel) scratch: usize,
}

pub(crate) struct Builder {
    /// Its `slots` hold row numbers until `finish`.
    program: Program,
    rows: u32,
    outputs: Vec<Row>,
    /// The operands of matrices.
    in_scratch: Vec<u32>,
}

/// Follows a set of rows down a tile from its root, each butterfly mixing its pair, and returns the
/// nodes at which the low (or else the high) half had none of them. Those of a layer are all alike.
#[inline(always)]
pub(in crate::kernel) fn nodes_missing(size: usize, mut rows: u32, low_half: bool) -> u16 {
    let mut missing = 0;
    for depth in 0..size.ilog2() {
        let (half, nodes) = (size >> depth >> 1, 1 << depth);
        let (low, high) = (rows & ((1 << half) - 1), rows >> half);
        missing |=
            u16::from(if low_half { low } else { high } == 0) * (((1 << nodes) - 1) << nodes);
        rows = low | high;
    }
    missing
}

/// The nodes with none of `rows` under them.
#[inline(always)]
pub(in crate::kernel) fn nodes_without(size: usize, rows: u32) -> u16 {
    let (mut without, mut empty) = (0, !rows & ((1 << size) - 1));
    for depth in (0..size.ilog2()).rev() {
        // A node is empty if both its children are. The even bits say so, and are then packed.
        empty &= empty >> 1 & 0x5555;
        for (shift, mask) in [(1, 0x3333), (2, 0x0f0f), (4, 0x00ff)] {
            empty = (empty | empty >> shift) & mask;
        }
        without |= empty << (1 << depth);
    }
    without as u16
}

#[inline(always)]
pub(in crate::kernel) fn bits(flags: impl Iterator<Item = bool>) -> u32 {
    flags.enumerate().fold(0, |bits, (i, flag)| bits | u32::from(flag) << i)
}

#[inline(always)]
fn zero_nodes(twiddles: &[u16]) -> u16 {
    bits(twiddles.iter().map(|&twiddle| twiddle == 0)) as u16 & !1
}

impl Builder {
    /// With room for about as many `rows` as that. Growing to them would cost copies and page faults.
    pub fn new(inputs: usize, rows: usize) -> Result<Self> {
        let (ops, slots, words) =
            (with_capacity(rows / 4)?, with_capacity(3 * rows)?, with_capacity(2 * rows)?);
        let program = Program { ops, slots, words, inputs, outputs: 0, scratch: 0 };
        Ok(Self { program, rows: 1 + inputs as u32, outputs: Vec::new(), in_scratch: Vec::new() })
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
        inputs: &[&[Row]],
        words: &[&[u16]],
        outputs: usize,
    ) -> Result<Row> {
        let program = &mut self.program;
        let count: usize = inputs.iter().map(|part| part.len()).sum();
        let (first, outputs) = (self.rows, outputs as u32);
        let (slots, start) = (program.slots.len() as u32, program.words.len() as u32);
        let bytewise = words.iter().all(|part| part.iter().fold(0, |any, word| any | word) < 256);
        push(
            &mut program.ops,
            Op {
                kind,
                bytewise,
                is_final: false,
                trivial: 0,
                inputs: count as u32,
                outputs,
                slots,
                words: start,
                ahead: None,
            },
        )?;
        reserve(&mut program.slots, count + outputs as usize)?;
        reserve(&mut program.words, words.iter().map(|part| part.len()).sum())?;
        inputs.iter().for_each(|part| program.slots.extend(part.iter().map(|row| row.0)));
        program.slots.extend(first..first + outputs);
        words.iter().for_each(|part| program.words.extend_from_slice(part));
        self.rows += outputs;
        Ok(Row(first))
    }

    /// Records an operation on a tile, whose nodes in `trivial` need no multiplication.
    #[inline(always)]
    fn tile<const R: usize>(
        &mut self,
        kind: Kind,
        inputs: &[&[Row]],
        words: &[&[u16]],
        trivial: u16,
    ) -> Result<[Row; R]> {
        const { assert!(matches!(R, 2 | 4 | 8 | 16)) };
        let first = self.emit(kind, inputs, words, R)?;
        self.program.ops.last_mut().expect("just emitted").trivial = trivial;
        Ok(from_fn(|i| Row(first.0 + i as u32)))
    }

    /// A tile of butterflies on `rows`, with `twiddles` indexed by node.
    #[inline(always)]
    pub fn butterflies<const R: usize>(
        &mut self,
        inverse: bool,
        rows: [Row; R],
        twiddles: impl FnOnce() -> [u16; R],
    ) -> Result<[Row; R]> {
        let nonzero = bits(rows.iter().map(|&row| row != Row::ZERO));
        if nonzero == 0 || nonzero == 1 && !inverse {
            return Ok([rows[0]; R]);
        }
        let twiddles = twiddles();
        let idle = match inverse {
            _ if nonzero == (1 << R) - 1 => 0,
            true => nodes_without(R, nonzero),
            false => nodes_missing(R, nonzero, false),
        };
        let kind = if inverse { Kind::Inverse } else { Kind::Forward };
        self.tile(kind, &[&rows], &[&twiddles], zero_nodes(&twiddles) | idle)
    }

    /// An inverse tile on `rows` times their `factors`.
    pub fn scaled_inverse<const R: usize>(
        &mut self,
        rows: [Row; R],
        twiddles: [u16; R],
        factors: [u16; R],
    ) -> Result<[Row; R]> {
        if rows == [Row::ZERO; R] {
            return Ok(rows);
        }
        self.tile(Kind::ScaledInverse, &[&rows], &[&twiddles, &factors], 0)
    }

    /// `sums` plus the derivative of a tile's `coefficients` times `factor`, and with `twiddles` then a
    /// forward tile. In a Cantor basis, coefficient i of the derivative is the sum of those with one
    /// more bit in their index.
    pub fn derive<const R: usize>(
        &mut self,
        mut coefficients: [Row; R],
        factor: u16,
        sums: [Row; R],
        twiddles: Option<[u16; R]>,
    ) -> Result<[Row; R]> {
        coefficients[0] = Row::ZERO;
        let inputs = [&coefficients[..], &sums];
        match (factor == 0 || coefficients == [Row::ZERO; R], twiddles) {
            (true, None) => Ok(sums),
            (true, Some(twiddles)) => self.butterflies(false, sums, || twiddles),
            (false, None) => self.tile(Kind::Derive, &inputs, &[&[factor]], 0),
            (false, Some(twiddles)) => self.tile(
                Kind::DeriveForward,
                &inputs,
                &[&[factor], &twiddles[1..]],
                zero_nodes(&twiddles),
            ),
        }
    }

    pub fn sum(&mut self, a: Row, b: Row) -> Result<Row> {
        match (a, b) {
            (only, Row::ZERO) | (Row::ZERO, only) => Ok(only),
            _ => self.emit(Kind::Sum, &[&[a, b]], &[], 1),
        }
    }

    /// a + factor × b.
    pub fn mul_add(&mut self, a: Row, factor: u16, b: Row) -> Result<Row> {
        match factor {
            _ if factor == 0 || b == Row::ZERO => Ok(a),
            1 => self.sum(a, b),
            _ => self.emit(Kind::MulAdd, &[&[a, b]], &[&[factor]], 1),
        }
    }

    fn copy(&mut self, row: Row) -> Result<Row> {
        self.emit(Kind::Sum, &[&[row, Row::ZERO]], &[], 1)
    }

    /// Sets `products[i]` to Σ_j `entries[i * rows.len() + j]` × `rows[j]`.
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
        let first = self.emit(Kind::Matrix, &[rows], &[entries], products.len())?;
        products.iter_mut().zip(first.0..).for_each(|(row, number)| *row = Row(number));
        rows.iter().chain(&*products).try_for_each(|row| push(&mut self.in_scratch, row.0))
    }

    pub fn expect_zero(&mut self, row: Row) -> Result<()> {
        if row != Row::ZERO {
            self.emit(Kind::ExpectZero, &[&[row]], &[], 0)?;
        }
        Ok(())
    }

    /// Makes `row` the program's next output.
    pub fn output(&mut self, row: Row) -> Result<()> {
        push(&mut self.outputs, row)
    }

    /// As `finish`, for a program whose outputs can be too large to be worth caching.
    pub fn finish_streaming(self) -> Result<Program> {
        let mut program = self.finish()?;
        mark_final(&mut program)?;
        Ok(program)
    }

    pub fn finish(mut self) -> Result<Program> {
        let (inputs, outputs) = (self.program.inputs as u32, std::mem::take(&mut self.outputs));
        let mut slot_of = filled(UNUSED, self.rows as usize + outputs.len())?;
        slot_of[0] = inputs + outputs.len() as u32;
        slot_of[1..].iter_mut().zip(0..inputs).for_each(|(slot, input)| *slot = input);
        // An output is written where it is computed, unless that row is bound already or must be in scratch.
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
        Ok(self.program)
    }
}
