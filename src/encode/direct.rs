//! One word of a binary additive code whose fibres are all full, with few steps on the way.
//!
//! Such a code is a single transform, its symbols are elements as they stand, and its message
//! positions are the cells of its staircase. A short word takes so little time that each call and
//! each copy counts.

use std::ops::Range;

use super::coefficients::Coefficients;
use crate::curve::{Basis, Curve, Staircase};
use crate::kernel::{Layers, Marks, Pool, Short, Threads, Words};
use crate::support::error::Result;
use crate::support::memory::{ALIGN, collect, round_up};
use crate::transform::{Additive, Context, Setup, Solver};

/// The tables for the plain layout, and the transform for any.
pub(super) struct Direct {
    fft: Additive,
    /// `None` where a message's basis is the transform's.
    coefficients: Option<Coefficients>,
    cells: Marks,
    short: Option<Short>,
    /// In bytes: the cells that a message reaches, the curve's points, and a buffer for those.
    extent: usize,
    points: usize,
    pub grid: usize,
    /// The bytes of the grid that the transform reads, in whole lines.
    live: usize,
    /// For each thread.
    temp: usize,
    pub multiplications: u64,
}

/// The tables that complete a word from its message positions.
pub(super) struct Parity {
    solver: Solver,
    /// Within the solver's ragged part and after it, the positions of the message and the others.
    message: Marks,
    parity: Marks,
    /// The bytes of a buffer for the solver.
    buffer: usize,
}

/// Marks the elements of `runs` in a grid that starts at byte `start` of theirs.
fn marks(runs: impl Iterator<Item = Range<u32>>, element: usize, start: usize) -> Result<Marks> {
    let byte = |index: u32| (index as usize * element).saturating_sub(start);
    Marks::new(runs.map(|run| byte(run.start)..byte(run.end)))
}

fn words<'a>(cx: &Context<'a>) -> &'a dyn Words {
    cx.ops.words().expect("the field is binary")
}

impl Direct {
    /// `None` for any other kind of code.
    pub fn new(
        setup: Setup,
        curve: &Curve,
        staircase: &Staircase,
        basis: Basis,
    ) -> Result<Option<Self>> {
        let Some(stages) = curve.binary_stages(setup.field) else { return Ok(None) };
        let element = setup.ops.element_bytes();
        let fft = Additive::new(setup, &collect(stages)?, 1)?;
        let coefficients = Coefficients::new(setup, curve, staircase.extent, basis)?;
        let changes = coefficients.multiplications(staircase.extent);
        let cells = marks(staircase.runs.iter().cloned(), element, 0)?;
        Ok(Some(Self {
            short: if changes == 0 { fft.short(setup.ops, &cells)? } else { None },
            cells,
            extent: staircase.extent * element,
            live: round_up(fft.reach(staircase.extent * element), ALIGN),
            points: fft.len() * element,
            grid: round_up(fft.work_bytes(), ALIGN),
            temp: round_up(fft.temp_bytes().max(coefficients.temp_bytes(setup.ops)), ALIGN),
            multiplications: changes + fft.multiplications(staircase.extent),
            coefficients: (changes > 0).then_some(coefficients),
            fft,
        }))
    }

    /// The curve's points.
    #[inline]
    pub fn len(&self) -> usize {
        self.fft.len()
    }

    /// For words of `length` symbols. `None` if the tables would be too large.
    pub fn parity(
        &self,
        setup: Setup,
        staircase: &Staircase,
        length: usize,
    ) -> Result<Option<Parity>> {
        let runs = &staircase.runs;
        let Some(solver) = Solver::new(setup, &self.fft, runs)? else { return Ok(None) };
        let element = setup.ops.element_bytes();
        let start = solver.ragged().start;
        let gap_ends = runs[1..].iter().map(|run| run.start).chain([length as u32]);
        let gaps = runs.iter().zip(gap_ends).map(|(run, end)| run.end..end);
        Ok(Some(Parity {
            message: marks(runs.iter().cloned(), element, start)?,
            parity: marks(gaps, element, start)?,
            // Marks go by whole lines, which may reach past a short vector.
            buffer: round_up(solver.buffer_bytes(&self.fft), ALIGN) + ALIGN,
            solver,
        }))
    }

    /// As `encode`, if the word is short enough to need no scratch. Returns whether it is.
    #[inline]
    fn encode_short(&self, ops: &dyn Layers, message: &[u8], word: &mut [u8]) -> bool {
        let Some(short) = &self.short else { return false };
        self.fft.forward_short(ops, short, message, &mut word[..self.points]);
        true
    }

    /// Gives the values at all the curve's points.
    #[inline]
    fn encode(&self, cx: &mut Context, message: &[u8], grid: &mut [u8], word: &mut [u8]) {
        if self.encode_short(cx.ops, message, word) {
            return;
        }
        words(cx).scatter(message, &self.cells, &mut grid[..self.live]);
        if let Some(coefficients) = &self.coefficients {
            coefficients.forward(cx, &mut grid[..self.extent]);
        }
        self.fft.forward(cx, grid, self.live, word);
    }

    /// The way back. Returns false, with nothing written, for a word outside the code.
    #[inline]
    fn unencode(&self, cx: &mut Context, word: &[u8], grid: &mut [u8], to: &mut [u8]) -> bool {
        self.fft.inverse(cx, word, grid);
        if let Some(coefficients) = &self.coefficients {
            coefficients.inverse(cx, &mut grid[..self.extent]);
        }
        if self.points < self.grid {
            grid[self.points..self.grid].fill(0);
        }
        let is_codeword = words(cx).is_zero_elsewhere(&grid[..self.grid], &self.cells);
        if is_codeword {
            words(cx).collect(grid, &self.cells, to);
        }
        is_codeword
    }

    /// Writes the symbols that follow `message` in the systematic layout.
    fn encode_parity(
        &self,
        cx: &mut Context,
        tables: &Parity,
        message: &[u8],
        buffer: &mut [u8],
        parity: &mut [u8],
    ) {
        let Range { start, end } = tables.solver.ragged();
        let (solid, ragged) = message.split_at(start);
        let lines = round_up(end - start, ALIGN);
        words(cx).scatter(ragged, &tables.message, &mut buffer[start..][..lines]);
        tables.solver.solve(cx, &self.fft, solid, buffer);
        words(cx).collect(&buffer[start..], &tables.parity, parity);
    }

    /// Extends a plain word that lacks the curve's last points to all of them, as a codeword would.
    fn extend(
        &self,
        cx: &mut Context,
        tables: &Parity,
        cut: &[u8],
        buffer: &mut [u8],
        word: &mut [u8],
    ) {
        let Range { start, end } = tables.solver.ragged();
        let kept = end.min(cut.len());
        buffer[start..kept].copy_from_slice(&cut[start..kept]);
        buffer[kept..end].fill(0);
        tables.solver.solve(cx, &self.fft, &cut[..start], buffer);
        word[..cut.len()].copy_from_slice(cut);
        word[cut.len()..self.points].copy_from_slice(&buffer[cut.len()..self.points]);
    }
}

/// A way for one word through [`Direct`], with the tables that it takes.
#[derive(Clone, Copy)]
pub(super) enum Route<'a> {
    Encode,
    Unencode,
    /// For plain words that lack the curve's last points.
    EncodeCut,
    UnencodeCut(&'a Parity),
    EncodeSystematic(&'a Parity),
    UnencodeSystematic(&'a Parity),
}

/// A route, with what it runs on.
#[derive(Clone, Copy)]
pub(super) struct Word<'a> {
    pub direct: &'a Direct,
    pub route: Route<'a>,
    pub ops: &'a dyn Layers,
    pub threads: Threads<'a>,
}

impl Word<'_> {
    #[inline]
    pub fn scratch_bytes(&self) -> usize {
        let Self { direct, route, threads, .. } = *self;
        let buffers = match route {
            Route::Encode | Route::Unencode => direct.grid,
            Route::EncodeCut => 2 * direct.grid,
            Route::EncodeSystematic(tables) => tables.buffer,
            Route::UnencodeCut(tables) | Route::UnencodeSystematic(tables) => {
                tables.buffer + direct.grid
            }
        };
        threads.count() * direct.temp + buffers
    }

    /// As `run`, with scratch from `pool` if it needs any.
    #[inline]
    pub fn run_in(&self, pool: &Pool, from: &[u8], to: &mut [u8]) -> Result<bool> {
        /// Apart, since the pool lends from the stack, and a short word would pay for that frame.
        #[inline(never)]
        fn with_scratch(word: &Word, pool: &Pool, from: &[u8], to: &mut [u8]) -> Result<bool> {
            pool.lend(word.scratch_bytes(), |space| Ok(word.run(from, to, space)))
        }
        if matches!(self.route, Route::Encode) && self.direct.encode_short(self.ops, from, to) {
            return Ok(true);
        }
        with_scratch(self, pool, from, to)
    }

    /// Returns false, with nothing written, for a word outside the code.
    #[inline(always)]
    pub fn run(&self, from: &[u8], to: &mut [u8], space: &mut [u8]) -> bool {
        let Self { direct, route, ops, threads } = *self;
        let (temp, space) = space.split_at_mut(threads.count() * direct.temp);
        let cx = &mut Context { ops, lanes: 1, threads, temp };
        match route {
            Route::Encode => direct.encode(cx, from, space, to),
            Route::Unencode => return direct.unencode(cx, from, space, to),
            Route::EncodeCut => {
                let (word, grid) = space.split_at_mut(direct.grid);
                direct.encode(cx, from, grid, word);
                to.copy_from_slice(&word[..to.len()]);
            }
            Route::UnencodeCut(tables) => {
                let (word, buffer) = space.split_at_mut(direct.grid);
                direct.extend(cx, tables, from, buffer, word);
                return direct.unencode(cx, word, buffer, to);
            }
            Route::EncodeSystematic(tables) => {
                let (message, parity) = to.split_at_mut(from.len());
                message.copy_from_slice(from);
                direct.encode_parity(cx, tables, from, space, parity);
            }
            Route::UnencodeSystematic(tables) => {
                let (message, parity) = from.split_at(to.len());
                let (expected, buffer) = space.split_at_mut(direct.grid);
                let expected = &mut expected[..parity.len()];
                direct.encode_parity(cx, tables, message, buffer, expected);
                if expected != parity {
                    return false;
                }
                to.copy_from_slice(message);
            }
        }
        true
    }
}
