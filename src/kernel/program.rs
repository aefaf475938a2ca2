//! Straight-line programs on rows of a binary field, and their compiler.
//!
//! A [`Builder`] records operations on symbolic rows, and folds away those on zeros. `finish` then
//! walks back from the outputs: it drops what no output needs, and gives each row a scratch slot
//! for just as long as it lives. The program reads and writes the caller's rows directly.

use super::network::span;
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
    /// The second half of the inputs, plus the word times the derivative of the first half.
    Derive,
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
}

pub(crate) struct Builder {
    /// Its `slots` hold row numbers until `finish`.
    program: Program,
    rows: u32,
    outputs: Vec<Row>,
}

/// The bits of `rows` under `node`, as the low half and the high half, and where they start.
fn halves(size: usize, node: usize, rows: u32) -> (u32, u32, usize, usize) {
    let (first, half) = span(size, node);
    let mask = (1 << half) - 1;
    (rows >> first & mask, rows >> (first + half) & mask, first, half)
}

/// Follows a set of rows down a tile from its root, each butterfly mixing its pair, and returns the
/// nodes at which the low (or else the high) half had none of them.
fn nodes_missing(size: usize, mut rows: u32, low_half: bool) -> u16 {
    (1..size).fold(0, |missing, node| {
        let (low, high, first, half) = halves(size, node, rows);
        rows |= ((low | high) | (low | high) << half) << first;
        missing | u16::from(if low_half { low } else { high } == 0) << node
    })
}

/// The nodes with none of `rows` under them.
fn nodes_without(size: usize, rows: u32) -> u16 {
    (1..size).fold(0, |without, node| {
        let (low, high, ..) = halves(size, node, rows);
        without | u16::from(low | high == 0) << node
    })
}

fn bits(flags: impl Iterator<Item = bool>) -> u32 {
    flags.enumerate().fold(0, |bits, (i, flag)| bits | u32::from(flag) << i)
}

impl Builder {
    pub fn new(inputs: usize) -> Self {
        let (ops, slots, words) = (Vec::new(), Vec::new(), Vec::new());
        let program = Program { ops, slots, words, inputs, outputs: 0, scratch: 0 };
        Self { program, rows: 1 + inputs as u32, outputs: Vec::new() }
    }

    pub fn input(&self, index: usize) -> Row {
        assert!(index < self.program.inputs);
        Row(1 + index as u32)
    }

    /// Records an operation, and returns its first output. The others follow it.
    #[inline]
    fn emit(
        &mut self,
        kind: Kind,
        inputs: &[&[Row]],
        words: &[u16],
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
        reserve(&mut program.words, words.len())?;
        inputs.iter().for_each(|part| program.slots.extend(part.iter().map(|row| row.0)));
        program.slots.extend(first..first + outputs);
        program.words.extend_from_slice(words);
        self.rows += outputs;
        Ok(Row(first))
    }

    fn number(first: Row, rows: &mut [Row]) {
        rows.iter_mut().zip(first.0..).for_each(|(row, number)| *row = Row(number));
    }

    /// A tile of butterflies on `rows`, with `twiddles` indexed by node.
    pub fn butterflies(&mut self, inverse: bool, rows: &mut [Row], twiddles: &[u16]) -> Result<()> {
        let size = rows.len();
        assert!(size.is_power_of_two() && size > 1 && twiddles.len() == size);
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
            twiddles,
            size,
        )?;
        self.program.ops.last_mut().expect("just emitted").trivial = trivial;
        Self::number(first, rows);
        Ok(())
    }

    /// Adds to `sums` the derivative of a tile's `coefficients`, times `factor`. In a Cantor basis,
    /// coefficient i of the derivative is the sum of those with one more bit in their index.
    pub fn derive(&mut self, coefficients: &[Row], factor: u16, sums: &mut [Row]) -> Result<()> {
        assert!(sums.len().is_power_of_two() && sums.len() > 1 && sums.len() == coefficients.len());
        if factor != 0 && coefficients[1..].iter().any(|&row| row != Row::ZERO) {
            let first = self.emit(
                Kind::Derive,
                &[&[Row::ZERO], &coefficients[1..], sums],
                &[factor],
                sums.len(),
            )?;
            Self::number(first, sums);
        }
        Ok(())
    }

    pub fn sum(&mut self, rows: &[Row]) -> Result<Row> {
        let mut terms = rows.iter().filter(|&&row| row != Row::ZERO);
        match (terms.next(), terms.next()) {
            (only, None) => Ok(only.copied().unwrap_or(Row::ZERO)),
            _ => self.emit(Kind::Sum, &[rows], &[], 1),
        }
    }

    /// a + factor × b.
    pub fn mul_add(&mut self, a: Row, factor: u16, b: Row) -> Result<Row> {
        match factor {
            _ if factor == 0 || b == Row::ZERO => Ok(a),
            1 => self.sum(&[a, b]),
            _ => self.emit(Kind::MulAdd, &[&[a, b]], &[factor], 1),
        }
    }

    fn copy(&mut self, row: Row) -> Result<Row> {
        self.emit(Kind::Sum, &[&[row]], &[], 1)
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
        Self::number(self.emit(Kind::Matrix, &[rows], entries, products.len())?, products);
        Ok(())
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

    pub fn finish(mut self) -> Result<Program> {
        const UNUSED: u32 = u32::MAX;
        const IN_SCRATCH: u32 = u32::MAX - 1;
        let (inputs, outputs) = (self.program.inputs as u32, std::mem::take(&mut self.outputs));
        let zeros = inputs + outputs.len() as u32;
        let mut slot_of = filled(UNUSED, self.rows as usize + outputs.len())?;
        slot_of[0] = zeros;
        slot_of[1..].iter_mut().zip(0..inputs).for_each(|(slot, input)| *slot = input);

        // An output is written where it is computed, unless that row is bound already.
        let matrices = |program: &Program, slot_of: &mut [u32], from: u32, to: u32| {
            for op in program.ops.iter().filter(|op| op.kind == Kind::Matrix) {
                for &row in &program.slots[op.slots as usize..][..(op.inputs + op.outputs) as usize]
                {
                    if slot_of[row as usize] == from {
                        slot_of[row as usize] = to;
                    }
                }
            }
        };
        matrices(&self.program, &mut slot_of, UNUSED, IN_SCRATCH);
        for (&row, slot) in outputs.iter().zip(inputs..) {
            let row = if slot_of[row.0 as usize] == UNUSED { row } else { self.copy(row)? };
            slot_of[row.0 as usize] = slot;
        }
        matrices(&self.program, &mut slot_of, IN_SCRATCH, UNUSED);

        let mut program = self.program;
        let (sink, mut end, mut free) = (zeros + 1, zeros + 2, Vec::new());
        let mut kept = program.ops.len();
        for index in (0..program.ops.len()).rev() {
            let mut op = program.ops[index];
            let operands =
                &mut program.slots[op.slots as usize..][..(op.inputs + op.outputs) as usize];
            let (reads, writes) = operands.split_at_mut(op.inputs as usize);
            let live = writes.iter().filter(|&&row| slot_of[row as usize] != UNUSED).count();
            if live == 0 && op.kind != Kind::ExpectZero {
                continue;
            }
            if live < writes.len() && matches!(op.kind, Kind::Forward | Kind::Inverse) {
                let (size, live) =
                    (writes.len(), bits(writes.iter().map(|&row| slot_of[row as usize] != UNUSED)));
                op.trivial |= if op.kind == Kind::Inverse {
                    nodes_missing(size, live, true)
                } else {
                    nodes_without(size, live)
                };
            }
            // Every operation but a matrix reads a column before it writes it, so its inputs may
            // take the slots of its outputs.
            reserve(&mut free, writes.len())?;
            let mut release = |free: &mut Vec<u32>, slot_of: &[u32]| {
                for write in writes.iter_mut().rev() {
                    let slot = slot_of[*write as usize];
                    *write = if slot == UNUSED { sink } else { slot };
                    if *write > sink {
                        free.push(slot);
                    }
                }
            };
            if op.kind != Kind::Matrix {
                release(&mut free, &slot_of);
            }
            for read in reads {
                let slot = &mut slot_of[*read as usize];
                if *slot == UNUSED {
                    *slot = free.pop().unwrap_or(end);
                    end += u32::from(*slot == end);
                }
                *read = *slot;
            }
            if op.kind == Kind::Matrix {
                release(&mut free, &slot_of);
            }
            kept -= 1;
            program.ops[kept] = op;
        }
        program.ops.drain(..kept);
        (program.outputs, program.scratch) = (outputs.len(), (end - zeros) as usize);
        Ok(program)
    }
}
