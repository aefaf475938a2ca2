//! What the calls on one set of shard counts share, and the programs that need no loss pattern.

use super::layout::{BYTE_VALUES, Layout, ShardKind};
use crate::curve::Params;
use crate::decode::{Checks, Role, Roles};
use crate::encode::Engine;
use crate::field::Field;
use crate::kernel::{Builder, Cauchy, Direction, Lazy, Program, Row, Shared, lazily};
use crate::options::Options;
use crate::support::error::{Error, ErrorKind, Result};
use crate::support::memory::filled;
use crate::transform::{Network, Reach};

pub(super) struct Codec {
    pub layout: Layout,
    /// The code before it is shortened.
    pub engine: Engine,
    pub guaranteed_losses: usize,
    network: Network,
    far_network: Lazy<Network>,
    cauchy: Lazy<Shared<Cauchy>>,
    /// For each reach.
    encoders: [Lazy<Program>; 2],
    verifiers: [Lazy<Program>; 2],
    syndromes: Lazy<Program>,
}

fn network(engine: &Engine, reach: Reach) -> Result<Network> {
    engine.network(reach).expect("every fibre of these curves splits")
}

impl Codec {
    pub fn new(kind: ShardKind, data: usize, parity: usize, options: Options) -> Result<Self> {
        let layout = Layout::new(kind, data, parity)?;
        let field = |params: &Params| {
            if params.q == BYTE_VALUES as u64 {
                Field::new(params.q, None)
            } else {
                Field::of_byte_pairs()
            }
        };
        let engine = Engine::over(field, &mut layout.params()?, options)?;
        let network = network(&engine, Reach::Near)?;
        let guaranteed_losses = engine.distance()? as usize - 1;
        Ok(Self {
            layout,
            engine,
            guaranteed_losses,
            network,
            far_network: Lazy::new(),
            cauchy: Lazy::new(),
            encoders: Default::default(),
            verifiers: Default::default(),
            syndromes: Lazy::new(),
        })
    }

    /// That of shards of `len` bytes.
    pub fn reach(&self, len: usize) -> Reach {
        Reach::of(&*self.engine.ops, self.layout.len(), len)
    }

    pub fn network(&self, reach: Reach) -> Result<&Network> {
        match reach {
            Reach::Near => Ok(&self.network),
            Reach::Far => lazily(&self.far_network, || network(&self.engine, reach)),
        }
    }

    pub fn checks(&self) -> Checks<'_> {
        let layout = &self.layout;
        Checks { network: &self.network, is_check: &layout.is_check, fibre: layout.fibre }
    }

    pub fn cauchy(&self) -> Result<&Shared<Cauchy>> {
        lazily(&self.cauchy, || {
            let layers = (self.layout.len() / self.layout.fibre).ilog2() as usize;
            let tiles = self.engine.ops.tile_layers(layers, self.layout.fibre);
            let plan = self.network.cauchy(layers, tiles)?;
            Shared::new(plan)
        })
    }

    /// A program reads the `present` shards in order, and writes those that are `wanted`.
    pub fn roles(&self, present: &[bool], wanted: &[bool]) -> Result<Roles> {
        let mut roles =
            Roles { of: filled(Role::Absent, self.layout.len())?, inputs: 0, outputs: 0 };
        for (shard, &position) in self.layout.positions.iter().enumerate() {
            if present[shard] {
                roles.of[position as usize] = Role::Read(roles.inputs as u32);
                roles.inputs += 1;
            } else if wanted[shard] {
                roles.of[position as usize] = Role::Written(roles.outputs as u32);
                roles.outputs += 1;
            }
        }
        Ok(roles)
    }

    /// A program whose inputs are the first `count` shards, and the word that has those and zeros.
    fn start(&self, count: usize) -> Result<(Builder, Vec<Row>)> {
        Builder::on_word(&self.layout.positions[..count], self.layout.len())
    }

    /// From the data shards to the parity shards by a truncated transform: the values are given at
    /// the data's positions, and the coefficients, zero, at the others. It suits `len` bytes best.
    pub fn encoder(&self, len: usize) -> Result<&Program> {
        let reach = self.reach(len);
        lazily(&self.encoders[reach as usize], || {
            let layout = &self.layout;
            let (mut program, mut word) = self.start(layout.data)?;
            self.network(reach)?.complete(
                &self.engine.field,
                &mut program,
                &mut word,
                &layout.is_check,
            )?;
            for &position in &layout.positions[layout.data..] {
                program.output(word[position as usize])?;
            }
            program.finish_to_keep()
        })
    }

    /// Hands `each` the checks of all the shards.
    fn check_all(
        &self,
        reach: Reach,
        each: fn(&mut Builder, Row) -> Result<()>,
    ) -> Result<Builder> {
        let (mut program, mut word) = self.start(self.layout.positions.len())?;
        self.network(reach)?.transform_each(
            &mut program,
            &mut word,
            Direction::Inverse,
            |program, at, row| {
                if self.layout.is_check[at] { each(program, row) } else { Ok(()) }
            },
        )?;
        Ok(program)
    }

    /// Expects every check of all the shards to be zero.
    pub fn verifier(&self, len: usize) -> Result<&Program> {
        let reach = self.reach(len);
        lazily(&self.verifiers[reach as usize], || {
            self.check_all(reach, Builder::expect_zero)?.finish_to_keep()
        })
    }

    /// From all the shards to a row for each check.
    pub fn syndromes(&self) -> Result<&Program> {
        lazily(&self.syndromes, || self.check_all(Reach::Near, Builder::output)?.finish())
    }

    pub fn check_count(&self, count: usize) -> Result<()> {
        if count == self.layout.positions.len() {
            return Ok(());
        }
        let cause = "the list must have an entry for every data and parity shard";
        Err(Error::new(ErrorKind::Length, cause))
    }

    /// The length that all of `lengths` share, or 0 if there are none.
    pub fn shard_bytes(&self, mut lengths: impl Iterator<Item = usize>) -> Result<usize> {
        let Some(len) = lengths.next() else { return Ok(0) };
        let cause = if lengths.any(|other| other != len) {
            "the shards differ in length"
        } else if len == 0 {
            "the shards are empty"
        } else if !len.is_multiple_of(self.engine.field.symbol_bytes()) {
            "more than 256 MDS shards must have an even length"
        } else {
            return Ok(len);
        };
        Err(Error::new(ErrorKind::Length, cause))
    }

    /// Runs on the first `len` bytes of each row. Returns whether all that should be zero is.
    pub fn run<'a>(
        &self,
        program: &Program,
        inputs: impl Iterator<Item = &'a [u8]>,
        outputs: impl Iterator<Item = &'a mut [u8]>,
        len: usize,
    ) -> Result<bool> {
        let engine = &self.engine;
        program.run(&*engine.ops, inputs, outputs, len, engine.threads(), &engine.pool)
    }
}
