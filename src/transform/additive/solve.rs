//! A truncated transform of one word. Values are given at some positions, and the coefficients at
//! all the other indices are zero. It finds the other values.
//!
//! Setting a bit of one of those other indices must give another. Take a butterfly from a and b to
//! L = a + t b and R = L + b. Wherever a is known so is b, and so L. That lets the left half be
//! solved, for all of L. Wherever b is known so is R then, and the right half can be solved.
//!
//! The recursion is laid out at set-up, on whole vectors: what it computes for elements that are
//! not known yet is never used. It stops at a block of one kind, which is an ordinary transform, or
//! at a vector of both kinds, which a small matrix solves.

use std::ops::Range;

use super::tables::{Additive, words};
use super::walk::{Forward, Inverse, Part};
use crate::kernel::{Action, Buffer, Direction, Move, Moves, TailRun};
use crate::support::copy::read_symbol;
use crate::support::error::Result;
use crate::support::memory::{collect, push, round_up};
use crate::transform::context::{Context, Setup};
use crate::transform::parts::Values;

/// The matrices may take this many times a word's bytes, or `SMALL_MATRICES` bytes if that is more.
const MATRIX_WORDS: usize = 4;
const SMALL_MATRICES: usize = 256 << 10;
/// A block of up to this many vectors costs less as single moves than as a call.
const SMALL_BLOCK: usize = 4;
/// A block of this many vectors or more fills the tail's registers by itself.
const LARGE_BLOCK: usize = 8;

/// Its buffer has two parts. The *coefficients* are a word long. The *leaves* stand for the word
/// from `start` on, between the head and the tail.
pub(crate) struct Solver {
    /// Whole pairs of vectors: before `start` every value is given, and from `end` none is.
    start: usize,
    end: usize,
    /// The bytes that go through the tail together. The blocks on either side are large, and each
    /// goes through all its layers by itself.
    middle: Range<usize>,
    /// Blocks whose values are all given, and those whose coefficients all become known.
    given: Vec<Block>,
    derived: Vec<Block>,
    moves: Moves,
}

#[derive(Clone, Copy)]
struct Block {
    layer: usize,
    /// Its first byte in the word, and in the buffer.
    at: usize,
    place: usize,
}

struct Planner<'a> {
    setup: Setup<'a>,
    fft: &'a Additive,
    /// For each vector from the solver's start to its end, the elements with no given value.
    masks: Vec<u64>,
    solver: Solver,
}

/// A block on the way down the recursion.
#[derive(Clone, Copy)]
struct Node {
    layer: usize,
    at: usize,
    /// Whether its known coefficients are all zero.
    is_zero: bool,
    /// Whether the others are needed.
    is_wanted: bool,
}

impl Planner<'_> {
    /// A mask of the elements of a vector that lie within the word.
    fn all(&self) -> u64 {
        u64::MAX >> (u64::BITS as usize - self.fft.len.min(self.fft.vector / self.fft.element))
    }

    /// The elements of the vector at byte `at` whose coefficients are known when its turn comes.
    fn known(&self, at: usize) -> u64 {
        let Some(offset) = at.checked_sub(self.solver.start) else { return 0 };
        self.masks.get(offset / self.fft.vector).copied().unwrap_or(self.all())
    }

    /// The bytes of a block before its first vector with a known coefficient.
    fn unknown_bytes(&self, at: usize, len: usize) -> usize {
        let skipped = self.solver.start.saturating_sub(at);
        let mut offsets = (skipped..len).step_by(self.fft.vector);
        offsets.find(|&offset| self.known(at + offset) != 0).unwrap_or(len)
    }

    fn leaf(&self, at: usize) -> usize {
        self.fft.work_bytes() + at - self.solver.start
    }

    fn record(&mut self, action: Action, to: usize, from: usize, len: usize) -> Result<()> {
        self.solver.moves.push(Move { action, to, from, len })
    }

    fn twiddle(&self, layer: usize, at: usize) -> u32 {
        self.fft.head[layer][at / self.fft.block(layer)]
    }

    /// Undoes the butterflies of a block's own layer.
    fn merge(&mut self, block: Block) -> Result<()> {
        let Block { layer, at, place } = block;
        let half = self.fft.block(layer + 1);
        self.record(Action::Merge(self.twiddle(layer, at)), place, place + half, half)
    }

    /// A block whose values are all given.
    fn interpolate(&mut self, node: Node, len: usize) -> Result<()> {
        let Node { layer, at, .. } = node;
        let place = if at < self.solver.start { at } else { self.leaf(at) };
        let block = Block { layer, at, place };
        if len >= LARGE_BLOCK * self.fft.vector && at < self.solver.start {
            self.solver.middle.start = at + len;
        }
        if len > SMALL_BLOCK * self.fft.vector {
            push(&mut self.solver.given, block)?;
        } else {
            for depth in (0..(len / self.fft.vector).ilog2() as usize).rev() {
                for offset in (0..len).step_by(len >> depth) {
                    self.merge(Block {
                        layer: layer + depth,
                        at: at + offset,
                        place: place + offset,
                    })?;
                }
            }
        }
        if place != at {
            self.record(Action::Copy, at, place, len)?;
        }
        Ok(())
    }

    /// A block whose coefficients are all known.
    fn evaluate(&mut self, node: Node, len: usize) -> Result<()> {
        let Node { layer, at, .. } = node;
        let place = self.leaf(at);
        self.record(Action::Copy, place, at, len)?;
        if len >= LARGE_BLOCK * self.fft.vector && at >= self.solver.end {
            self.solver.middle.end = self.solver.middle.end.min(at);
        }
        if len > SMALL_BLOCK * self.fft.vector {
            return push(&mut self.solver.derived, Block { layer, at, place });
        }
        for depth in 0..(len / self.fft.vector).ilog2() as usize {
            let half = len >> (depth + 1);
            for offset in (0..len).step_by(2 * half) {
                let split = Action::Split(self.twiddle(layer + depth, at + offset));
                self.record(split, place + offset, place + offset + half, half)?;
            }
        }
        Ok(())
    }

    fn solve(&mut self, node: Node) -> Result<()> {
        let Node { layer, at, is_zero, is_wanted } = node;
        let vector = self.fft.vector;
        let len = self.fft.block(layer).max(vector);
        // A block's first index is the last to be known, and its last index the first.
        if self.known(at) == self.all() {
            return self.evaluate(node, len);
        }
        if self.known(at + len - vector) == 0 {
            return self.interpolate(node, len);
        }
        if len == vector {
            let mask = self.known(at);
            let known = collect((0..u64::BITS as u8).filter(|&place| mask >> place & 1 == 1))?;
            let fit = Action::Fit { basis: self.basis(at, &known)?, known };
            if is_zero {
                self.record(Action::Clear, at, at, len)?;
            }
            return self.record(fit, at, self.leaf(at), len);
        }
        let half = len / 2;
        let right = at + half;
        if !is_zero {
            let skip = self.unknown_bytes(at, half);
            let add_scaled = Action::AddScaled(self.twiddle(layer, at));
            self.record(add_scaled, at + skip, right + skip, half - skip)?;
        }
        self.solve(Node { layer: layer + 1, at, is_zero, is_wanted: true })?;
        let skip = self.unknown_bytes(right, half);
        let add = if is_zero { Action::Copy } else { Action::Add };
        self.record(add, right + skip, at + skip, half - skip)?;
        self.solve(Node { layer: layer + 1, at: right, is_zero: false, is_wanted })?;
        if is_wanted { self.merge(Block { layer, at, place: at }) } else { Ok(()) }
    }

    /// For the vector at `at`, the coefficients of functions that vanish where values are given.
    /// Each has 1 at one of the `known` coefficients, and 0 at the others.
    fn basis(&self, at: usize, known: &[u8]) -> Result<Buffer> {
        let Setup { field, ops, .. } = self.setup;
        let Additive { vector, element, .. } = *self.fft;
        let places = collect(known.iter().map(|&place| usize::from(place)))?;
        let mut basis = Buffer::zeroed(places.len() * vector)?;
        let mut pair = Buffer::zeroed(2 * vector)?;
        let within = at % (2 * vector);
        let run = TailRun { direction: Direction::Inverse, with_tiles: false, at: at - within };
        for (row, &place) in basis.chunks_exact_mut(vector).zip(&places) {
            pair.fill(0);
            pair[within + place * element] = 1;
            words(ops).run_tail(&self.fft.tail, run, None, &mut pair);
            row.copy_from_slice(&pair[within..][..vector]);
        }
        let entry = |row: &[u8], place: usize| read_symbol(&row[place * element..][..element]);
        // Gauss-Jordan elimination. From the top, each set of places is solvable: no pivot is zero.
        let pivot = &mut pair[..vector];
        for (i, &place) in places.iter().enumerate().rev() {
            pivot.copy_from_slice(&basis[i * vector..][..vector]);
            ops.scale(pivot, vector, &[ops.multiplier(field.inv(entry(pivot, place)))]);
            for row in basis.chunks_exact_mut(vector) {
                ops.add_scaled(row, pivot, ops.multiplier(entry(row, place)));
            }
            basis[i * vector..][..vector].copy_from_slice(pivot);
        }
        words(ops).pack(&mut basis);
        Ok(basis)
    }
}

impl Solver {
    /// For values at the positions in `given`, whose first run starts the word. The transform must
    /// have one root and one column. There is no solver if its matrices would be too large.
    pub fn new(setup: Setup, fft: &Additive, given: &[Range<u32>]) -> Result<Option<Self>> {
        let Additive { vector, element, .. } = *fft;
        let elements = vector / element;
        let start = given[0].end as usize * element / (2 * vector) * (2 * vector);
        let end = round_up(given[given.len() - 1].end as usize * element, 2 * vector);
        let solver = Self {
            start,
            end,
            middle: 0..fft.work_bytes(),
            given: Vec::new(),
            derived: Vec::new(),
            moves: Moves::new(vector),
        };
        let mut planner = Planner { setup, fft, masks: Vec::new(), solver };
        let all = planner.all();
        planner.masks = collect((start..end).step_by(vector).map(|_| all))?;
        let first = start / element;
        for run in given {
            for position in first.max(run.start as usize)..run.end as usize {
                planner.masks[(position - first) / elements] &= !(1 << (position % elements));
            }
        }
        let mixed = planner.masks.iter().filter(|&&mask| mask != all);
        let matrices: usize = mixed.map(|mask| mask.count_ones() as usize * vector).sum();
        if matrices > SMALL_MATRICES.max(MATRIX_WORDS * fft.work_bytes()) {
            return Ok(None);
        }
        planner.solve(Node { layer: 0, at: 0, is_zero: true, is_wanted: false })?;
        Ok(Some(planner.solver))
    }

    /// The bytes of a word in which only some values are given.
    pub fn ragged(&self) -> Range<usize> {
        self.start..self.end
    }

    pub fn buffer_bytes(&self, fft: &Additive) -> usize {
        2 * fft.work_bytes() - self.start
    }

    /// `solid` is the word before its [ragged](Self::ragged) part, and `buffer` has that part in
    /// its place, with any elements where no value is given. It gets the values that were not
    /// given, and loses the others.
    pub fn solve(&self, cx: &mut Context, fft: &Additive, solid: &[u8], buffer: &mut [u8]) {
        let Self { start, end, ref middle, .. } = *self;
        let tail = fft.head.len();
        let len = fft.work_bytes();
        let (coefficients, leaves) = buffer.split_at_mut(len);
        let (work, ragged) = coefficients[middle.start..end].split_at_mut(start - middle.start);
        let values = Some(Values::Read(&solid[middle.start..]));
        Inverse::run(fft, cx, tail, Part { at: middle.start, work, values });
        let work = &mut leaves[..end - start];
        Inverse::run(fft, cx, tail, Part { at: start, work, values: Some(Values::Read(ragged)) });
        for &Block { layer, at, place } in &self.given {
            let work = &mut buffer[place..][..fft.block(layer)];
            let is_large = at < middle.start;
            let values = is_large.then(|| Values::Read(&solid[at..at + work.len()]));
            Inverse::run(fft, cx, layer, Part { at, work, values });
        }

        words(cx.ops).run_moves(&self.moves, buffer);

        let (coefficients, leaves) = buffer.split_at_mut(len);
        for &Block { layer, at, place } in &self.derived {
            let work = &mut leaves[place - len..][..fft.block(layer)];
            let values = &mut coefficients[at..at + work.len()];
            let values = (at >= middle.end).then_some(Values::Write(values));
            Forward::run(fft, cx, layer, Part { at, work, values });
        }
        let work = &mut leaves[..middle.end - start];
        let values = Some(Values::Write(&mut coefficients[start..middle.end]));
        Forward::run(fft, cx, tail, Part { at: start, work, values });
    }
}
