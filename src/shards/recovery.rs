//! Works out, for one pattern of losses, how to rebuild the lost symbols of a word f.
//!
//! The lost symbols are a first guess plus a linear function of a few unknowns, which the syndrome
//! of the guess determines. The losses are recoverable exactly when that system has full rank.
//!
//! - With few losses the guess is zero, and the unknowns are the lost symbols.
//! - With many, Λ vanishes at the lost points, so Λ f is known everywhere. Its interpolant F differs
//!   from it by h (x^q - x) for some h of low pole order, and at a lost point Λ' f = F' + h. The guess
//!   is F' / Λ'. The unknowns are h, and the symbols where Λ' = 0. On the line there are none.

use super::Codec;
use super::layout::NORM;
use super::locator::Locator;
use super::system::{Inverse, System};
use crate::error::{Error, ErrorKind, Result};
use crate::kernel::{Builder, Program, Row};
use crate::memory::{collect, filled, lazily};
use crate::transform::View;

pub(super) struct Recovery {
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
/// butterfly on one byte, and a matrix entry measures at half of one.
fn locator_pays(codec: &Codec, lost: usize, len: usize) -> bool {
    let layout = &codec.layout;
    let [n, e, m, len] = [layout.len(), lost, layout.fibre, len].map(|count| count as f64);
    let system = |unknowns: f64| match unknowns {
        0.0 => 0.0,
        _ => {
            len * (n * unknowns.log2() + unknowns.powi(2)) / 2.0
                + 2.0 * unknowns.powi(3)
                + 400.0 * n
        }
    };
    let h = (layout.genus() + lost).saturating_sub(layout.parity) as f64;
    let search = if m > 1.0 { e * (m * e / 2.0 + 4000.0) } else { 200.0 * n };
    len * n * (1.3 * n.log2() + 2.0) + search + 800.0 * n + system(h) < system(e)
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
        let Some(order) = (codec.lambda + locator.pole_order).checked_sub(layout.len()) else {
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
        let (mut program, mut word) =
            (Builder::new(unknowns), filled(Row::ZERO, codec.layout.len())?);
        let inputs = collect((0..unknowns).map(|i| program.input(i)))?;
        self.correct(codec, &mut program, &inputs, &mut word)?;
        codec.transform(&mut program, &mut word, true)?;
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

    /// Sets the lost symbols of `word` to F' / Λ'.
    ///
    /// A layer's term of the derivative commutes with the layers above it. So each group of layers
    /// adds its terms on the way down, from the coefficients that it left on the way up. The fibres
    /// need that, as their terms are scaled by dy/dx = x^16, and the others gain locality by it.
    fn guess(
        &self,
        codec: &Codec,
        locator: &Locator,
        program: &mut Builder,
        word: &mut [Row],
    ) -> Result<()> {
        let (network, n) = (&codec.staged, word.len());
        let base = (n / codec.layout.fibre).ilog2() as usize;
        let (upper, is_lost) = (network.upper(base), self.is_lost(n)?);
        let (whole, lower, on_line) = (network.whole(), base - upper, codec.layout.fibre == 1);
        // The coefficients of each fibre, of each block and of the whole, and the derivative.
        let [mut fibres, mut blocks, mut top, mut slopes] = [
            filled(Row::ZERO, n)?,
            filled(Row::ZERO, n)?,
            filled(Row::ZERO, n)?,
            filled(Row::ZERO, n)?,
        ];
        let lift = |program: &mut Builder, from: &[Row], to: &mut [Row], view: &View| {
            view.rows().for_each(|at| to[at] = from[at]);
            network.transform(program, to, view, true)
        };
        for block in whole.blocks(upper) {
            block.rows().for_each(|at| fibres[at] = word[at]);
            if on_line {
                network.scaled_inverse(program, &mut fibres, &locator.values, &block)?;
                block.rows().for_each(|at| blocks[at] = fibres[at]);
                continue;
            }
            for fibre in block.blocks(lower) {
                network.scaled_inverse(program, &mut fibres, &locator.values, &fibre)?;
            }
            block
                .columns(lower)
                .try_for_each(|column| lift(program, &fibres, &mut blocks, &column))?;
        }
        for column in whole.columns(upper) {
            lift(program, &blocks, &mut top, &column)?;
            network.derive(program, &top, 1, &mut slopes, &column, true)?;
        }
        for block in whole.blocks(upper) {
            block.columns(lower).try_for_each(|column| {
                network.derive(program, &blocks, 1, &mut slopes, &column, true)
            })?;
            for fibre in block.blocks(lower) {
                network.derive(
                    program,
                    &fibres,
                    codec.slope(fibre.block()),
                    &mut slopes,
                    &fibre,
                    true,
                )?;
                for at in fibre.rows().filter(|&at| is_lost[at]) {
                    word[at] =
                        program.mul_add(Row::ZERO, codec.invert(locator.values[at]), slopes[at])?;
                }
            }
        }
        Ok(())
    }

    /// The program from the `present` shards to the lost ones that are `wanted`.
    pub fn compile(&self, codec: &Codec, present: &[bool], wanted: &[bool]) -> Result<Program> {
        let layout = &codec.layout;
        let mut program = Builder::new(present.len() - self.lost.len());
        let mut word = codec.place(&program, present)?;
        if let Some(locator) = &self.locator {
            self.guess(codec, locator, &mut program, &mut word)?;
        }
        if self.unknowns() > 0 {
            let mut coefficients = collect(word.iter().copied())?;
            codec.transform(&mut program, &mut coefficients, true)?;
            let mut syndromes =
                collect(self.checks.iter().map(|&check| coefficients[check as usize]))?;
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
