//! Runs a code on one word or many, by the route that suits the number of lanes.
//!
//! | Lanes | Route |
//! | --- | --- |
//! | few, or very long words | word by word, vectorised within each |
//! | many, on a binary additive code | a program that works straight on the caller's rows |
//! | many, otherwise | strips of whole vectors of lanes, copied in and out |

use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use super::coefficients::scales;
use super::plan::Plan;
use super::stages::Buffers;
use crate::curve::{Basis, Curve, Params, Staircase};
use crate::field::Field;
use crate::kernel::{Builder, Columns, Kernel, Ops, Pool, Program, Row};
use crate::options::Options;
use crate::support::copy::copy_rows;
use crate::support::error::Result;
use crate::support::memory::{ALIGN, exhausted, filled, headroom, lazily};
use crate::support::threads::{share, worthwhile};
use crate::transform::{Context, Network, Setup};

/// The longest word that gets a program.
const PROGRAM_LENGTH: usize = 1 << 16;
/// The bytes that a strip's buffer aims at, and those past which words go one at a time.
const STRIP: usize = 256 << 10;
const LARGEST_STRIP: usize = 32 << 20;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Direction {
    Encode,
    Unencode,
}

pub(crate) struct Engine {
    pub field: Field,
    pub ops: Box<dyn Ops>,
    pub kernel: Kernel,
    pub threads: usize,
    pub curve: Curve,
    pub staircase: Staircase,
    pub pool: Pool,
    basis: Basis,
    /// For one lane, and for whole vectors of them.
    plans: [OnceLock<Plan>; 2],
    /// For each direction, with wide tiles and with narrow.
    programs: [[OnceLock<Program>; 2]; 2],
}

/// Takes `len` bytes off the front of `space`.
fn carve<'a>(space: &mut &'a mut [u8], len: usize) -> &'a mut [u8] {
    space
        .split_off_mut(..len.next_multiple_of(ALIGN))
        .map(|part| &mut part[..len])
        .expect("the scratch was sized for this")
}

/// A plan, at some number of lanes and threads.
#[derive(Clone, Copy)]
struct Job<'a> {
    engine: &'a Engine,
    plan: &'a Plan,
    direction: Direction,
    lanes: usize,
    threads: usize,
}

/// The bytes of a job's scratch, part by part.
#[derive(Clone, Copy)]
struct Sizes {
    /// The temporaries of all the threads.
    temp: usize,
    /// Each of the plan's buffers.
    buffer: usize,
    /// The word as elements, unless symbols are elements as they stand.
    word: usize,
}

impl Job<'_> {
    fn sizes(&self) -> Sizes {
        let engine = self.engine;
        let ops = &*engine.ops;
        let word = if ops.is_direct(engine.field.symbol_bytes()) {
            0
        } else {
            engine.curve.len() * self.lanes * ops.element_bytes()
        };
        Sizes {
            temp: self.threads * self.plan.temp_bytes(),
            buffer: self.plan.buffer_bytes(ops, self.lanes),
            word: word.next_multiple_of(ALIGN),
        }
    }

    fn scratch_bytes(&self, sizes: Sizes) -> usize {
        sizes.temp + self.plan.buffer_count() * sizes.buffer + sizes.word
    }

    /// Returns false, with nothing written, for a word outside the code.
    fn run(&self, sizes: Sizes, from: &[u8], to: &mut [u8], mut space: &mut [u8]) -> bool {
        let Self { engine, plan, lanes, threads, direction } = *self;
        let cx =
            &mut Context { ops: &*engine.ops, lanes, threads, temp: carve(&mut space, sizes.temp) };
        let [grid, below, above, spare] = std::array::from_fn(|i| {
            carve(&mut space, if i < plan.buffer_count() { sizes.buffer } else { 0 })
        });
        let buffers = Buffers { grid, below, above, spare };
        let word = carve(&mut space, sizes.word.min(cx.bytes(engine.curve.len())));
        match direction {
            Direction::Encode => {
                self.encode(cx, from, buffers, word, to);
                true
            }
            Direction::Unencode => self.unencode(cx, from, word, buffers, to),
        }
    }

    /// `word` is empty if the symbols of `to` are elements as they stand.
    fn encode(
        &self,
        cx: &mut Context,
        mut message: &[u8],
        buffers: Buffers,
        word: &mut [u8],
        to: &mut [u8],
    ) {
        let staircase = &self.engine.staircase;
        let width = self.engine.field.symbol_bytes();
        let cell = cx.bytes(1);
        buffers.grid[staircase.runs[0].len() * cell..staircase.extent * cell].fill(0);
        for run in &staircase.runs {
            let (symbols, rest) = message.split_at(run.len() * self.lanes * width);
            let cells = &mut buffers.grid[run.start as usize * cell..run.end as usize * cell];
            cx.ops.import(symbols, width, cells);
            message = rest;
        }
        self.plan.forward(cx, buffers, if word.is_empty() { to } else { word });
        if !word.is_empty() {
            cx.ops.export(word, to, width);
        }
    }

    /// `word` is empty if the symbols of `from` are elements as they stand.
    fn unencode(
        &self,
        cx: &mut Context,
        from: &[u8],
        word: &mut [u8],
        mut buffers: Buffers,
        mut message: &mut [u8],
    ) -> bool {
        let staircase = &self.engine.staircase;
        let width = self.engine.field.symbol_bytes();
        let cell = cx.bytes(1);
        if !word.is_empty() {
            cx.ops.import(from, width, word);
        }
        if !self.plan.inverse(cx, if word.is_empty() { from } else { word }, buffers.lend()) {
            return false;
        }
        let grid = buffers.grid;
        for (i, run) in staircase.runs.iter().enumerate() {
            let next =
                staircase.runs.get(i + 1).map_or(staircase.extent, |next| next.start as usize);
            if !cx.ops.is_zero(&grid[run.end as usize * cell..next * cell]) {
                return false;
            }
        }
        for run in &staircase.runs {
            let (symbols, rest) = message.split_at_mut(run.len() * self.lanes * width);
            let cells = &grid[run.start as usize * cell..run.end as usize * cell];
            cx.ops.export(cells, symbols, width);
            message = rest;
        }
        true
    }
}

impl Engine {
    /// Also writes out every default in `params`.
    pub fn new(params: &mut Params, options: Options) -> Result<Self> {
        Self::over(|params| Field::new(params.q, params.modulus), params, options)
    }

    /// The same, with the field's elements written in any way.
    pub fn over(
        field: impl FnOnce(&Params) -> Result<Field>,
        params: &mut Params,
        options: Options,
    ) -> Result<Self> {
        headroom()?;
        let (kernel, threads) = options.resolve()?;
        let field = field(params)?;
        let ops = kernel.ops(&field)?;
        let curve = Curve::new(Setup { field: &field, ops: &*ops, wide: false }, params)?;
        let staircase = Staircase::new(&curve, params.size)?;
        Ok(Self {
            field,
            ops,
            kernel,
            threads,
            curve,
            staircase,
            pool: Pool::default(),
            basis: params.basis,
            plans: Default::default(),
            programs: Default::default(),
        })
    }

    fn setup(&self, wide: bool) -> Setup<'_> {
        Setup { field: &self.field, ops: &*self.ops, wide }
    }

    fn plan(&self, wide: bool) -> Result<&Plan> {
        lazily(&self.plans[usize::from(wide)], || {
            Plan::new(self.setup(wide), &self.curve, &self.staircase, self.basis)
        })
    }

    /// Field multiplications in one encoding. This builds the tables for single words.
    pub fn multiplications(&self) -> Result<u64> {
        Ok(self.plan(false)?.multiplications())
    }

    /// The code's transform for programs, if it can have them. See [`Network::new`].
    pub fn network(&self, narrow: bool) -> Option<Result<Network>> {
        self.curve
            .binary_stages(&self.field)
            .map(|stages| Network::new(self.setup(true), stages, narrow))
    }

    fn has_programs(&self) -> bool {
        let fits = self.basis == Basis::Fft
            && self.curve.len() <= PROGRAM_LENGTH
            && self.ops.element_bytes() <= 2;
        fits && self.curve.binary_stages(&self.field).is_some()
    }

    fn compile(&self, direction: Direction, narrow: bool) -> Result<Program> {
        let (n, staircase) = (self.curve.len(), &self.staircase);
        let network = self.network(narrow).expect("the code has programs")?;
        let scales = scales(&self.field, &self.curve, staircase.extent)?;
        let scale = |cell: usize| scales.as_ref().map_or(1, |scales| scales[cell]);
        let mut rows = filled(Row::ZERO, n)?;
        let mut program =
            Builder::new(if direction == Direction::Encode { staircase.dimension } else { n }, 0)?;
        if direction == Direction::Encode {
            for (i, cell) in staircase.cells().enumerate() {
                rows[cell] = program.mul_add(Row::ZERO, scale(cell) as u16, program.input(i))?;
            }
            network.transform_each(&mut program, &mut rows, false, |program, _, row| {
                program.output(row)
            })?;
        } else {
            rows.iter_mut().enumerate().for_each(|(i, row)| *row = program.input(i));
            let mut symbols = filled(None, n)?;
            staircase.cells().for_each(|cell| symbols[cell] = Some(Row::ZERO));
            network.transform_each(&mut program, &mut rows, true, |program, cell, row| {
                match &mut symbols[cell] {
                    Some(symbol) => program
                        .mul_add(Row::ZERO, self.field.inv(scale(cell)) as u16, row)
                        .map(|row| *symbol = row),
                    None => program.expect_zero(row),
                }
            })?;
            symbols.into_iter().flatten().try_for_each(|row| program.output(row))?;
        }
        program.finish_streaming()
    }

    /// The buffers must have their right lengths, and hold valid symbols. Returns false if a word
    /// is outside the code.
    pub fn run(
        &self,
        direction: Direction,
        lanes: usize,
        from: &[u8],
        to: &mut [u8],
    ) -> Result<bool> {
        let ops = &*self.ops;
        let width = self.field.symbol_bytes();
        let single = Job {
            engine: self,
            plan: self.plan(false)?,
            direction,
            lanes: 1,
            threads: self.threads,
        };
        let sizes = single.sizes();
        if lanes == 1 {
            return self
                .pool
                .lend(single.scratch_bytes(sizes), |space| Ok(single.run(sizes, from, to, space)));
        }
        let narrowest = sizes.buffer.saturating_mul(ops.vector_elements());
        if 2 * lanes <= ops.vector_elements() || narrowest > LARGEST_STRIP {
            return self.run_bands(&single, lanes, 1, from, to);
        }
        if self.has_programs() {
            // An encoding reads fewer of the caller's rows at once, as its top layers see zeros.
            let row = lanes * width;
            let narrow = ops.wants_narrow(if direction == Direction::Encode { 0 } else { row });
            let cell = &self.programs[direction as usize][usize::from(narrow)];
            let program = lazily(cell, || self.compile(direction, narrow))?;
            return program.run(
                ops,
                from.chunks_exact(row),
                to.chunks_exact_mut(row),
                row,
                self.threads,
                &self.pool,
            );
        }
        let threads = worthwhile(
            self.threads,
            single.plan.multiplications().saturating_mul((lanes * ops.element_bytes()) as u64),
        );
        let vectors = (STRIP / narrowest).clamp(2, 32);
        // Even strips, and a like number for each thread.
        let strips = lanes.div_ceil(vectors * ops.vector_elements()).next_multiple_of(threads);
        let strip = Job {
            plan: self.plan(true)?,
            lanes: lanes.div_ceil(strips).next_multiple_of(ops.vector_elements()),
            threads: 1,
            ..single
        };
        self.run_bands(&strip, lanes, threads, from, to)
    }

    /// Runs `job` on each band of its many lanes out of `lanes`, through copies.
    fn run_bands(
        &self,
        job: &Job,
        lanes: usize,
        threads: usize,
        from: &[u8],
        to: &mut [u8],
    ) -> Result<bool> {
        let (pitch, band) =
            (lanes * self.field.symbol_bytes(), job.lanes * self.field.symbol_bytes());
        let (sizes, [rows_in, rows_out]) =
            (job.sizes(), [from.len(), to.len()].map(|len| len / pitch));
        let each = job.scratch_bytes(sizes)
            + (rows_in * band).next_multiple_of(ALIGN)
            + (rows_out * band).next_multiple_of(ALIGN);
        let threads = threads.min(pitch.div_ceil(band));
        self.pool.lend(each.checked_mul(threads).ok_or_else(exhausted)?, |space| {
            let within = AtomicBool::new(true);
            share(
                Columns::split(to, pitch, band),
                space.chunks_exact_mut(each),
                |mut columns, space| {
                    let (space, range) = (&mut &mut **space, columns.range());
                    let (input, output) =
                        (carve(space, rows_in * band), carve(space, rows_out * band));
                    if range.len() < band {
                        input.fill(0);
                    }
                    copy_rows(
                        input,
                        from,
                        range.len(),
                        (0..rows_in).map(|i| (i * band, i * pitch + range.start)),
                    );
                    if job.run(sizes, input, output, space) {
                        columns.fill(output, band);
                    } else {
                        within.store(false, Relaxed);
                    }
                },
            );
            Ok(within.into_inner())
        })
    }
}
