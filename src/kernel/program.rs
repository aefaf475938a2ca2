//! Straight-line programs on rows of a binary field.
//!
//! A [`Builder`] records operations on symbolic rows, and folds away those on zeros. The finished
//! program reads and writes the caller's rows directly.

use super::network::span;
use super::slots::{UNUSED, allocate};
use crate::error::Result;
use crate::memory::{filled, push, reserve};

/// A row, while a program is built.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Row(u32);

impl Row {
    pub const ZERO: Self = Self(0);
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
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
pub(super) struct Op {
    pub kind: Kind,
    /// The nodes of a tile that need no multiplication.
    pub trivial: u16,
    pub inputs: u32,
    pub outputs: u32,
    /// Where its slots start, inputs first, and where its words do.
    pub slots: u32,
    pub words: u32,
}

/// Slots number the caller's inputs, the caller's outputs, and then the scratch rows, of which the
/// first holds zeros and the second takes what nobody reads.
pub(crate) struct Program {
    pub(super) ops: Vec<Op>,
    pub(super) slots: Vec<u32>,
    pub(super) words: Vec<u16>,
    pub(super) inputs: usize,
    pub(super) outputs: usize,
    pub(super) scratch: usize,
    /// Whether output rows serve as scratch until they are written.
    pub(super) in_place: bool,
}

pub(crate) struct Builder {
    /// Its `slots` hold row numbers until `finish`.
    program: Program,
    rows: u32,
    outputs: Vec<Row>,
    /// The operands of matrices.
    in_scratch: Vec<u32>,
}

/// The bits of `rows` under `node`, as the low half and the high half, and where they start.
fn halves(size: usize, node: usize, rows: u32) -> (u32, u32, usize, usize) {
    let (first, half) = span(size, node);
    let mask = (1 << half) - 1;
    (rows >> first & mask, rows >> (first + half) & mask, first, half)
}

/// Follows a set of rows down a tile from its root, each butterfly mixing its pair, and returns the
/// nodes at which the low (or else the high) half had none of them.
pub(super) fn nodes_missing(size: usize, mut rows: u32, low_half: bool) -> u16 {
    (1..size).fold(0, |missing, node| {
        let (low, high, first, half) = halves(size, node, rows);
        rows |= ((low | high) | (low | high) << half) << first;
        missing | u16::from(if low_half { low } else { high } == 0) << node
    })
}

/// The nodes with none of `rows` under them.
pub(super) fn nodes_without(size: usize, rows: u32) -> u16 {
    (1..size).fold(0, |without, node| {
        let (low, high, ..) = halves(size, node, rows);
        without | u16::from(low | high == 0) << node
    })
}

fn is_tile(size: usize) -> bool {
    matches!(size, 2 | 4 | 8 | 16)
}

pub(super) fn bits(flags: impl Iterator<Item = bool>) -> u32 {
    flags.enumerate().fold(0, |bits, (i, flag)| bits | u32::from(flag) << i)
}

impl Builder {
    pub fn new(inputs: usize) -> Self {
        let (ops, slots, words) = (Vec::new(), Vec::new(), Vec::new());
        let program =
            Program { ops, slots, words, inputs, outputs: 0, scratch: 0, in_place: false };
        Self { program, rows: 1 + inputs as u32, outputs: Vec::new(), in_scratch: Vec::new() }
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
        push(
            &mut program.ops,
            Op { kind, trivial: 0, inputs: count as u32, outputs, slots, words: start },
        )?;
        reserve(&mut program.slots, count + outputs as usize)?;
        reserve(&mut program.words, words.iter().map(|part| part.len()).sum())?;
        inputs.iter().for_each(|part| program.slots.extend(part.iter().map(|row| row.0)));
        program.slots.extend(first..first + outputs);
        words.iter().for_each(|part| program.words.extend_from_slice(part));
        self.rows += outputs;
        Ok(Row(first))
    }

    fn number(first: Row, rows: &mut [Row]) {
        rows.iter_mut().zip(first.0..).for_each(|(row, number)| *row = Row(number));
    }

    /// A tile of butterflies on `rows`, with `twiddles` indexed by node.
    pub fn butterflies(&mut self, inverse: bool, rows: &mut [Row], twiddles: &[u16]) -> Result<()> {
        let size = rows.len();
        assert!(is_tile(size) && twiddles.len() == size);
        let nonzero = bits(rows.iter().map(|&row| row != Row::ZERO));
        if nonzero == 0 || nonzero == 1 && !inverse {
            rows.fill(rows[0]);
            return Ok(());
        }
        let mut trivial = bits(twiddles.iter().map(|&t| t == 0)) as u16 & !1;
        if nonzero.count_ones() as usize != size {
            trivial |= if inverse {
                nodes_without(size, nonzero)
            } else {
                nodes_missing(size, nonzero, false)
            };
        }
        let first = self.emit(
            if inverse { Kind::Inverse } else { Kind::Forward },
            &[rows],
            &[twiddles],
            size,
        )?;
        self.program.ops.last_mut().expect("just emitted").trivial = trivial;
        Self::number(first, rows);
        Ok(())
    }

    /// An inverse tile on `rows` times their `factors`.
    pub fn scaled_inverse(
        &mut self,
        rows: &mut [Row],
        twiddles: &[u16],
        factors: &[u16],
    ) -> Result<()> {
        assert!(is_tile(rows.len()) && twiddles.len() == rows.len() && factors.len() == rows.len());
        if rows.iter().any(|&row| row != Row::ZERO) {
            Self::number(
                self.emit(Kind::ScaledInverse, &[rows], &[twiddles, factors], rows.len())?,
                rows,
            );
        }
        Ok(())
    }

    /// Adds to `sums` the derivative of a tile's `coefficients`, times `factor`, and with `twiddles`
    /// runs a forward tile on them. In a Cantor basis, coefficient i of the derivative is the sum of
    /// those with one more bit in their index.
    pub fn derive(
        &mut self,
        coefficients: &[Row],
        factor: u16,
        sums: &mut [Row],
        twiddles: Option<&[u16]>,
    ) -> Result<()> {
        let size = sums.len();
        assert!(
            is_tile(size) && coefficients.len() == size && twiddles.is_none_or(|t| t.len() == size)
        );
        if factor == 0 || coefficients[1..].iter().all(|&row| row == Row::ZERO) {
            return twiddles.map_or(Ok(()), |twiddles| self.butterflies(false, sums, twiddles));
        }
        let (kind, twiddles) =
            twiddles.map_or((Kind::Derive, &[][..]), |t| (Kind::DeriveForward, &t[1..]));
        Self::number(
            self.emit(
                kind,
                &[&[Row::ZERO], &coefficients[1..], sums],
                &[&[factor], twiddles],
                size,
            )?,
            sums,
        );
        Ok(())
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
        Self::number(self.emit(Kind::Matrix, &[rows], &[entries], products.len())?, products);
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

    /// Lets the output rows serve as scratch, which pays where they are most of the memory touched.
    pub fn work_in_place(&mut self) {
        self.program.in_place = true;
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
        assert!(in_scratch.is_empty() || !self.program.in_place);
        self.program.outputs = outputs.len();
        allocate(&mut self.program, &mut slot_of)?;
        Ok(self.program)
    }
}
