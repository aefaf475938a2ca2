//! Works out, for one pattern of losses, how to rebuild the lost symbols of a word f.
//!
//! The lost symbols are a first guess plus a linear function of a few unknowns, which the syndrome
//! of the guess determines. The losses are recoverable exactly when that system has full rank.
//!
//! - With few losses the guess is zero, and the unknowns are the lost symbols.
//! - With many, it comes from a function Λ that vanishes at the lost points: see [`super::guess`]. The
//!   unknowns are its h, and the symbols where Λ' = 0. On the line there are none.

use super::Codec;
use super::guess::{Guess, block_len};
use super::layout::NORM;
use super::locator::Locator;
use super::system::{Inverse, System};
use crate::kernel::{Builder, Program, Row};
use crate::support::error::{Error, ErrorKind, Result};
use crate::support::memory::{collect, filled, lazily};

pub(super) struct Recovery {
    /// The shard length that it is tuned for.
    len: usize,
    /// The lost positions, in shard order.
    lost: Vec<u32>,
    locator: Option<Locator>,
    /// The unknowns: coefficients of h by their index, then symbols by their position.
    h: Vec<u32>,
    symbols: Vec<u32>,
    /// The checks whose syndromes determine them, and the matrix that does.
    checks: Vec<u32>,
    entries: Vec<u16>,
}

fn unrecoverable() -> Error {
    Error::new(ErrorKind::Unrecoverable, "the surviving shards do not determine the data")
}

/// Whether a locator beats a dense solve for `lost` losses on shards of `len` bytes. The unit is a
/// butterfly on one byte. A matrix entry measures at half of one for each byte of a symbol.
fn locator_pays(codec: &Codec, lost: usize, len: usize) -> bool {
    let (layout, width) = (&codec.layout, codec.engine.field.symbol_bytes());
    let block = block_len(layout, lost + layout.genus());
    let [n, e, m, len, width, block] =
        [layout.len(), lost, layout.fibre, len, width, block].map(|count| count as f64);
    let system = |unknowns: f64| match unknowns {
        0.0 => 0.0,
        _ => {
            len * (1.2 * n * unknowns.log2() + width * unknowns.powi(2)) / 2.0
                + 2.0 * unknowns.powi(3)
                + 300.0 * n
        }
    };
    let h = (layout.genus() + lost).saturating_sub(layout.parity) as f64;
    let search = if m > 1.0 { e * (m * e / 2.0 + 4000.0) } else { 100.0 * n };
    let guess = if block < n { (n + block) * block.log2() + n } else { n * (1.3 * n.log2() + 2.0) };
    len * guess + search + 500.0 * n + system(h) < system(e)
}

impl Recovery {
    /// For shards of about `len` bytes.
    pub fn new(codec: &Codec, present: &[bool], len: usize) -> Result<Self> {
        let layout = &codec.layout;
        let lost = collect(
            layout
                .positions
                .iter()
                .zip(present)
                .filter(|&(_, &present)| !present)
                .map(|(&position, _)| position),
        )?;
        if lost.len() > layout.parity {
            return Err(unrecoverable());
        }
        let symbols = collect(lost.iter().copied())?;
        let mut recovery = Self {
            len,
            lost,
            locator: None,
            h: Vec::new(),
            symbols,
            checks: Vec::new(),
            entries: Vec::new(),
        };
        if !recovery.lost.is_empty() && locator_pays(codec, recovery.lost.len(), len) {
            recovery.locate(codec)?;
        }
        if recovery.unknowns() > 0 {
            recovery.choose_checks(codec)?;
        }
        Ok(recovery)
    }

    fn unknowns(&self) -> usize {
        self.h.len() + self.symbols.len()
    }

    fn locate(&mut self, codec: &Codec) -> Result<()> {
        let (layout, engine) = (&codec.layout, &codec.engine);
        let locator = lazily(&codec.tables, || super::locator::Tables::new(engine))?
            .locate(engine, &self.lost)?;
        let doubled = collect(
            self.lost.iter().copied().filter(|&position| locator.values[position as usize] == 0),
        )?;
        let Some(order) = (layout.lambda + locator.pole_order).checked_sub(layout.len()) else {
            (self.locator, self.symbols) = (Some(locator), doubled);
            return Ok(());
        };
        // The rank tells only if no h vanishes at all the other lost points.
        if self.lost.len() - doubled.len() > order {
            self.h = collect(
                (0..=order as u32).filter(|&index| layout.pole_order(index as usize) <= order),
            )?;
            (self.locator, self.symbols) = (Some(locator), doubled);
        }
        Ok(())
    }

    /// Tries cheap sets of checks before all of them.
    ///
    /// Counted from the end, check i is the sum of the word times a function of the bits set in i.
    /// The layers of the other bits need no multiplication, so the cheapest checks are the early
    /// multiples of a power of two. Those cannot tell apart positions in one aligned run of that many.
    fn choose_checks(&mut self, codec: &Codec) -> Result<()> {
        let (layout, unknowns) = (&codec.layout, self.unknowns());
        let (last, on_line) = (layout.len() - 1, layout.fibre == 1);
        let checks = |shift: u32| {
            (0..=last).step_by(1 << shift).map(move |i| last - i).filter(|&i| layout.is_check[i])
        };
        self.symbols.sort_unstable();
        let apart = self
            .symbols
            .windows(2)
            .map(|pair| (pair[0] ^ pair[1]).ilog2())
            .min()
            .unwrap_or(layout.len().ilog2());
        let (needed, ample) = if on_line {
            (unknowns, unknowns)
        } else {
            (unknowns + 2, unknowns + unknowns / 2 + NORM)
        };
        let shift = (1..=apart).rev().find(|&shift| checks(shift).nth(needed - 1).is_some());

        let first = shift.map(|shift| (shift, ample));
        let second = (ample < layout.parity).then_some((0, ample));
        for (shift, count) in first.into_iter().chain(second).chain([(0, layout.parity)]) {
            let checks = collect(checks(shift).take(count))?;
            if let Some(Inverse { equations, entries }) =
                self.system(codec, &checks)?.invert(&codec.engine)?
            {
                (self.checks, self.entries) =
                    (collect(equations.iter().map(|&i| checks[i] as u32))?, entries);
                return Ok(());
            }
        }
        Err(unrecoverable())
    }

    /// The syndrome that each unknown causes, found by running them as the lanes of an identity matrix.
    fn system(&self, codec: &Codec, checks: &[usize]) -> Result<System> {
        let (engine, unknowns) = (&codec.engine, self.unknowns());
        let (mut program, mut word) = (
            Builder::new(unknowns, 8 * codec.layout.len())?,
            filled(Row::ZERO, codec.layout.len())?,
        );
        let inputs = collect((0..unknowns).map(|i| program.input(i)))?;
        self.correct(codec, &mut program, &inputs, &mut word)?;
        codec.staged.transform(&mut program, &mut word, &codec.staged.whole(), true)?;
        checks.iter().try_for_each(|&check| program.output(word[check]))?;

        let (mut identity, mut system) = (
            System::zeroed(engine, unknowns, unknowns)?,
            System::zeroed(engine, checks.len(), unknowns)?,
        );
        (0..unknowns).for_each(|i| identity.set(i, i, 1));
        let pitch = system.pitch;
        program.finish()?.run(
            &*engine.ops,
            identity.rows.chunks(pitch),
            system.rows.chunks_mut(pitch),
            pitch,
            1,
            &engine.pool,
        )?;
        Ok(system)
    }

    /// Adds to the lost symbols of `word` what the `unknowns` contribute.
    fn correct(
        &self,
        codec: &Codec,
        program: &mut Builder,
        unknowns: &[Row],
        word: &mut [Row],
    ) -> Result<()> {
        let (h, symbols) = unknowns.split_at(self.h.len());
        self.symbols
            .iter()
            .zip(symbols)
            .for_each(|(&position, &row)| word[position as usize] = row);
        if let Some(locator) = self.locator.as_ref().filter(|_| !h.is_empty()) {
            let mut values = filled(Row::ZERO, word.len())?;
            self.h.iter().zip(h).for_each(|(&index, &row)| values[index as usize] = row);
            let is_lost = self.is_lost(word.len())?;
            codec.staged.transform_each(program, &mut values, false, |program, at, value| {
                if is_lost[at] {
                    word[at] =
                        program.mul_add(word[at], codec.invert(locator.values[at]), value)?;
                }
                Ok(())
            })?;
        }
        Ok(())
    }

    fn is_lost(&self, len: usize) -> Result<Vec<bool>> {
        let mut is_lost = filled(false, len)?;
        self.lost.iter().for_each(|&position| is_lost[position as usize] = true);
        Ok(is_lost)
    }

    /// The program from the `present` shards to the lost ones that are `wanted`.
    pub fn compile(&self, codec: &Codec, present: &[bool], wanted: &[bool]) -> Result<Program> {
        let layout = &codec.layout;
        let mut program = Builder::new(present.len() - self.lost.len(), 16 * layout.len())?;
        let mut word = codec.place(&program, present)?;
        let outer =
            match &self.locator {
                Some(locator) => Guess { codec, locator, is_lost: &self.is_lost(word.len())? }
                    .run(&mut program, &mut word, self.len)?,
                None => filled(Row::ZERO, word.len())?,
            };
        if self.unknowns() > 0 {
            let mut coefficients = collect(word.iter().copied())?;
            codec.interpolate(&mut program, &mut coefficients, self.len)?;
            let mut syndromes = filled(Row::ZERO, self.checks.len())?;
            for (syndrome, &check) in syndromes.iter_mut().zip(&self.checks) {
                *syndrome = program.sum(coefficients[check as usize], outer[check as usize])?;
            }
            let mut unknowns = filled(Row::ZERO, self.unknowns())?;
            // A lost symbol that nobody wants needs no row of the matrix.
            let mut is_wanted = filled(self.locator.is_some(), layout.len())?;
            layout
                .positions
                .iter()
                .zip(wanted)
                .for_each(|(&position, &wanted)| is_wanted[position as usize] |= wanted);
            let needed = collect((0..self.unknowns()).filter(|&i| {
                i < self.h.len() || is_wanted[self.symbols[i - self.h.len()] as usize]
            }))?;
            let entries = collect(needed.iter().flat_map(|&i| {
                self.entries[i * syndromes.len()..][..syndromes.len()].iter().copied()
            }))?;
            let mut products = filled(Row::ZERO, needed.len())?;
            program.matrix(&entries, &mut syndromes, &mut products)?;
            needed.iter().zip(products).for_each(|(&i, row)| unknowns[i] = row);
            self.correct(codec, &mut program, &unknowns, &mut word)?;
        }
        for (&position, _) in layout.positions.iter().zip(wanted).filter(|&(_, &wanted)| wanted) {
            program.output(word[position as usize])?;
        }
        program.finish()
    }
}
