//! What the calls on one set of shard counts share, and the programs that need no loss pattern.

use std::sync::OnceLock;

use super::layout::{Layout, NORM, ShardKind};
use super::locator::Tables;
use crate::Options;
use crate::curve::Params;
use crate::encode::Engine;
use crate::field::Field;
use crate::kernel::{Builder, Program, Row};
use crate::support::error::{Error, ErrorKind, Result};
use crate::support::memory::{collect, filled, headroom, lazily};
use crate::transform::Network;

pub(super) struct Codec {
    pub layout: Layout,
    /// The code of all functions on the curve.
    pub engine: Engine,
    /// Its transform with tiles as wide as can be, which suits scratch, and with narrow ones.
    pub staged: Network,
    narrow: Network,
    pub guaranteed_losses: usize,
    pub tables: OnceLock<Tables>,
    /// dy/dx on each fibre. Empty on the line.
    slopes: Vec<u16>,
    /// With wide tiles and with narrow.
    encoder: [OnceLock<Program>; 2],
    verifier: [OnceLock<Program>; 2],
}

impl Codec {
    pub fn new(kind: ShardKind, data: usize, parity: usize, options: Options) -> Result<Self> {
        headroom()?;
        let layout = Layout::new(kind, data, parity)?;
        let field = |params: &Params| match params.q {
            256 => Field::new(params.q, None),
            _ => Field::of_byte_pairs(),
        };
        let engine = Engine::over(field, &mut layout.params()?, options)?;
        let network = |narrow| engine.network(narrow).expect("every fibre of these curves splits");
        let (narrow, staged) = (network(true)?, network(false)?);
        let xs = if layout.fibre > 1 {
            engine.curve.domain.elements(&engine.field)?
        } else {
            Vec::new()
        };
        let slopes = collect(xs.iter().map(|&x| engine.field.pow(x, NORM as u64 - 1) as u16))?;
        let guaranteed_losses = layout.guaranteed_losses();
        let (tables, encoder, verifier) = Default::default();
        Ok(Self {
            layout,
            engine,
            staged,
            narrow,
            guaranteed_losses,
            tables,
            slopes,
            encoder,
            verifier,
        })
    }

    /// The factor of the derivative's terms that come from within a fibre, or any part of the line.
    pub fn slope(&self, fibre: usize) -> u16 {
        self.slopes.get(fibre).copied().unwrap_or(1)
    }

    /// 1 / a, and 0 for 0.
    pub fn invert(&self, a: u16) -> u16 {
        self.engine.field.inv(a.into()) as u16
    }

    /// The transform for work straight on shards of `len` bytes, and the number of its programs.
    fn direct(&self, len: usize) -> (&Network, usize) {
        if self.engine.ops.wants_narrow(len) { (&self.narrow, 1) } else { (&self.staged, 0) }
    }

    /// From `rows` that are mostly shards of about `len` bytes to their coefficients.
    pub fn interpolate(&self, program: &mut Builder, rows: &mut [Row], len: usize) -> Result<()> {
        let (network, _) = self.direct(len);
        network.transform(program, rows, &network.whole(), true)
    }

    /// The word that has the program's inputs at the `present` shards' positions, and zeros elsewhere.
    pub fn place(&self, program: &Builder, present: &[bool]) -> Result<Vec<Row>> {
        let mut word = filled(Row::ZERO, self.layout.len())?;
        let positions = self.layout.positions.iter().zip(present).filter(|&(_, &present)| present);
        positions
            .enumerate()
            .for_each(|(i, (&position, _))| word[position as usize] = program.input(i));
        Ok(word)
    }

    /// From the data shards to the parity shards: the values are given at the data's positions, and
    /// the coefficients, zero, at the others.
    pub fn encoder(&self, len: usize) -> Result<&Program> {
        let (network, number) = self.direct(len);
        lazily(&self.encoder[number], || {
            let (layout, mut program) = (&self.layout, Builder::new(self.layout.data, 0)?);
            let mut word = self.place(&program, &filled(true, layout.data)?)?;
            network.solve(&mut program, &mut word, &network.whole(), &layout.is_check)?;
            layout.positions[layout.data..]
                .iter()
                .try_for_each(|&position| program.output(word[position as usize]))?;
            program.finish_streaming()
        })
    }

    /// Expects every check of all the shards to be zero.
    pub fn verifier(&self, len: usize) -> Result<&Program> {
        let (network, number) = self.direct(len);
        lazily(&self.verifier[number], || {
            let (layout, mut program) =
                (&self.layout, Builder::new(self.layout.positions.len(), 0)?);
            let mut word = self.place(&program, &filled(true, layout.positions.len())?)?;
            network.transform_each(&mut program, &mut word, true, |program, at, row| {
                if layout.is_check[at] { program.expect_zero(row) } else { Ok(()) }
            })?;
            program.finish()
        })
    }

    pub fn check_count(&self, count: usize) -> Result<()> {
        if count == self.layout.positions.len() {
            Ok(())
        } else {
            Err(Error::new(
                ErrorKind::Length,
                "the list must have an entry for every data and parity shard",
            ))
        }
    }

    /// The length that all of `lengths` share, if there are any.
    pub fn shard_bytes(&self, mut lengths: impl Iterator<Item = usize>) -> Result<Option<usize>> {
        let Some(len) = lengths.next() else { return Ok(None) };
        let cause = if lengths.any(|other| other != len) {
            "the shards differ in length"
        } else if len == 0 {
            "the shards are empty"
        } else if !len.is_multiple_of(self.engine.field.symbol_bytes()) {
            "more than 256 MDS shards must have an even length"
        } else {
            return Ok(Some(len));
        };
        Err(Error::new(ErrorKind::Length, cause))
    }

    pub fn run<'a>(
        &self,
        program: &Program,
        inputs: impl Iterator<Item = &'a [u8]>,
        outputs: impl Iterator<Item = &'a mut [u8]>,
        len: usize,
    ) -> Result<bool> {
        program.run(&*self.engine.ops, inputs, outputs, len, self.engine.threads, &self.engine.pool)
    }
}
