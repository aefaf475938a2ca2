//! Systematic erasure coding: data shards stay as they are, and parity shards complete a codeword
//! in each column of symbols.

mod codec;
mod correction;
mod cost;
mod generator;
mod inspector;
mod layout;
mod recovery;

use std::fmt;

use crate::kernel::{Kernel, Program, Shared};
use crate::options::Options;
use crate::support::error::{Error, ErrorKind, Result};
use crate::support::memory::{collect, with_capacity};
use codec::Codec;
use correction::Correction;
use generator::Generator;
pub use layout::ShardKind;
use recovery::Recovery;

/// The shard length that a reusable plan is tuned for: it is meant for much data.
const PLANNED_BYTES: usize = 64 << 10;

/// One shard's part in a recovery.
#[derive(Debug)]
pub enum Shard<'a> {
    /// It survived.
    Present(&'a [u8]),
    /// It is lost, and is to be written here.
    Rebuild(&'a mut [u8]),
    /// It is lost, and not wanted.
    Skip,
}

impl Shard<'_> {
    fn len(&self) -> Option<usize> {
        match self {
            Self::Present(bytes) => Some(bytes.len()),
            Self::Rebuild(bytes) => Some(bytes.len()),
            Self::Skip => None,
        }
    }
}

/// An erasure code for fixed counts of data and parity shards.
///
/// All the shards of a call have one length, at least a byte, and even where
/// [`symbol_bytes`](Self::symbol_bytes) is 2. Lists of all shards have the data first. Any number
/// of threads may use a `Shards` at once.
pub struct Shards {
    codec: Shared<Codec>,
    generator: Generator,
}

/// Runs a recovery's program on the shards that were `present` for it, and those to be rebuilt.
fn rebuild(
    codec: &Codec,
    program: &Program,
    present: &[bool],
    all: &mut [Shard],
    len: usize,
) -> Result<()> {
    let mut inputs = with_capacity(all.len())?;
    for (shard, &read) in all.iter().zip(present) {
        if let (&Shard::Present(bytes), true) = (shard, read) {
            inputs.push(bytes);
        }
    }
    let outputs = all.iter_mut().filter_map(|shard| match shard {
        Shard::Rebuild(bytes) => Some(&mut **bytes),
        _ => None,
    });
    codec.run(program, inputs.into_iter(), outputs, len).map(drop)
}

fn to_rebuild(all: &[Shard]) -> Result<Vec<bool>> {
    collect(all.iter().map(|shard| matches!(shard, Shard::Rebuild(_))))
}

fn count(flags: &[bool]) -> usize {
    flags.iter().filter(|&&flag| flag).count()
}

impl Shards {
    /// The code for these counts, on the fastest kernel and one thread. `parity` may be 0.
    pub fn new(kind: ShardKind, data: usize, parity: usize) -> Result<Self> {
        Self::with_options(kind, data, parity, Options::default())
    }

    /// The code for these counts, on a chosen kernel or number of threads.
    pub fn with_options(
        kind: ShardKind,
        data: usize,
        parity: usize,
        options: Options,
    ) -> Result<Self> {
        let codec = Codec::new(kind, data, parity, options)?;
        Ok(Self { codec: Shared::new(codec)?, generator: Generator::default() })
    }

    /// Computes the parity shards.
    pub fn encode(&self, data: &[&[u8]], parity: &mut [&mut [u8]]) -> Result<()> {
        let codec = &*self.codec;
        if (data.len(), parity.len()) != (self.data_count(), self.parity_count()) {
            return Err(Error::new(
                ErrorKind::Length,
                "the numbers of data and parity shards are not the code's",
            ));
        }
        let lengths =
            data.iter().map(|shard| shard.len()).chain(parity.iter().map(|shard| shard.len()));
        let len = codec.shard_bytes(lengths)?;
        let outputs = parity.iter_mut().map(|shard| &mut **shard);
        codec.run(self.generator.encoder(codec, len)?, data.iter().copied(), outputs, len)?;
        Ok(())
    }

    /// Brings `parity` up to date when data shard `index` changes from `before` to `after`. `None`
    /// stands for zeros, so updating zeroed parity with each data shard, in any order, encodes
    /// them.
    pub fn update(
        &self,
        index: usize,
        before: Option<&[u8]>,
        after: &[u8],
        parity: &mut [&mut [u8]],
    ) -> Result<()> {
        let codec = &*self.codec;
        if index >= self.data_count() {
            return Err(Error::new(ErrorKind::Parameter, "the index is not a data shard's"));
        }
        if parity.len() != self.parity_count() {
            let cause = "the number of parity shards is not the code's";
            return Err(Error::new(ErrorKind::Length, cause));
        }
        let inputs = before.into_iter().chain([after]).map(<[u8]>::len);
        codec.shard_bytes(inputs.chain(parity.iter().map(|shard| shard.len())))?;
        self.generator.update(codec, index, before, after, parity)
    }

    /// Whether the parity shards are those of the data shards.
    pub fn verify(&self, all: &[&[u8]]) -> Result<bool> {
        let codec = &*self.codec;
        codec.check_count(all.len())?;
        let len = codec.shard_bytes(all.iter().map(|shard| shard.len()))?;
        codec.run(codec.verifier(len)?, all.iter().copied(), std::iter::empty(), len)
    }

    /// Rebuilds lost shards, whenever the surviving ones determine the data. Otherwise it fails
    /// with [`ErrorKind::Unrecoverable`], and writes nothing. Survivors are trusted, not checked.
    pub fn recover(&self, all: &mut [Shard<'_>]) -> Result<()> {
        let codec = &*self.codec;
        codec.check_count(all.len())?;
        let len = codec.shard_bytes(all.iter().filter_map(Shard::len))?;
        let present = collect(all.iter().map(|shard| matches!(shard, Shard::Present(_))))?;
        let wanted = to_rebuild(all)?;
        let recovery = Recovery::new(codec, &present, count(&wanted), len)?;
        if !wanted.contains(&true) {
            return Ok(());
        }
        rebuild(codec, &recovery.compile(codec, &present, &wanted)?, &present, all, len)
    }

    /// Finds damaged shards without checksums, and repairs them and the lost ones in place. It
    /// returns in order the shards that were present and have been changed.
    ///
    /// `present` has a flag for each shard, or is `None` if none is lost. A lost shard that is
    /// empty is not rebuilt. With e lost, it succeeds
    ///
    /// - always, if at each offset t symbols are wrong with 2t + e at most
    ///   [`guaranteed_losses`](Self::guaranteed_losses), in whichever shards;
    /// - and but for a negligible chance, if up to parity - e - 1 shards hold unrelated garbage
    ///   (parity - e - 4 on a curve) and the shards have at least 2 × parity + 16 bytes. That
    ///   search takes at most 4,096 parity shards, and past those it fails with
    ///   [`ErrorKind::Limit`].
    ///
    /// Where it cannot account for the damage it fails with [`ErrorKind::Unrecoverable`], and
    /// writes nothing. But damage past those bounds can pass for lighter damage to other data. If
    /// memory runs out, each symbol is either repaired or as it was.
    pub fn correct(&self, all: &mut [&mut [u8]], present: Option<&[bool]>) -> Result<Vec<usize>> {
        let codec = &*self.codec;
        codec.check_count(all.len())?;
        codec.check_count(present.map_or(all.len(), <[bool]>::len))?;
        let present = collect((0..all.len()).map(|i| present.is_none_or(|present| present[i])))?;
        let used =
            all.iter().zip(&present).filter(|&(shard, &present)| present || !shard.is_empty());
        let len = codec.shard_bytes(used.map(|(shard, _)| shard.len()))?;
        if !present.contains(&false) {
            let shards = all.iter().map(|shard| &**shard);
            if codec.run(codec.verifier(len)?, shards, std::iter::empty(), len)? {
                return Ok(Vec::new());
            }
        }
        Correction::new(codec, &present, len)?.run(all)
    }

    /// Prepares to repair many stripes with the same losses. It rebuilds the lost shards that are
    /// `wanted`, or all of them for `None`. It fails as [`recover`](Self::recover) would.
    pub fn plan(&self, present: &[bool], wanted: Option<&[bool]>) -> Result<Repair> {
        let codec = Shared::clone(&self.codec);
        codec.check_count(present.len())?;
        if let Some(wanted) = wanted {
            codec.check_count(wanted.len())?;
        }
        let is_rebuilt = |i: usize| !present[i] && wanted.is_none_or(|wanted| wanted[i]);
        let wanted = collect((0..present.len()).map(is_rebuilt))?;
        let recovery = Recovery::new(&codec, present, count(&wanted), PLANNED_BYTES)?;
        let program = recovery.compile(&codec, present, &wanted)?.kept()?;
        Ok(Repair { codec, recovery, program, present: collect(present.iter().copied())?, wanted })
    }

    /// The number of data shards.
    pub fn data_count(&self) -> usize {
        self.codec.layout.data
    }

    /// The number of parity shards.
    pub fn parity_count(&self) -> usize {
        self.codec.layout.parity
    }

    /// A proved number of losses that are always recoverable: the parity count on the line, and
    /// the order bound on a curve, which is at least the parity count less the genus.
    pub fn guaranteed_losses(&self) -> usize {
        self.codec.guaranteed_losses
    }

    /// The curve's genus: 0 for an MDS code.
    pub fn genus(&self) -> u64 {
        self.codec.layout.genus() as u64
    }

    /// What the length of a shard must be a multiple of: 1 or 2.
    pub fn symbol_bytes(&self) -> usize {
        self.codec.engine.field.symbol_bytes()
    }

    /// The kernel in use.
    pub fn kernel(&self) -> Kernel {
        self.codec.engine.kernel
    }

    /// The most threads that a call uses.
    pub fn threads(&self) -> usize {
        self.codec.engine.threads().count()
    }
}

impl fmt::Debug for Shards {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("Shards");
        fields.field("data", &self.data_count()).field("parity", &self.parity_count());
        fields.field("genus", &self.genus()).finish_non_exhaustive()
    }
}

/// A repair of one pattern of losses, from [`Shards::plan`]. It may outlive its `Shards`, and any
/// number of threads may run it at once.
pub struct Repair {
    codec: Shared<Codec>,
    recovery: Recovery,
    program: Program,
    present: Vec<bool>,
    wanted: Vec<bool>,
}

impl Repair {
    /// Repairs one stripe. Every shard that the plan has as present must be [`Shard::Present`], and
    /// only wanted ones may be [`Shard::Rebuild`]. Skipping a wanted one redoes part of the set-up.
    pub fn run(&self, all: &mut [Shard<'_>]) -> Result<()> {
        let codec = &*self.codec;
        codec.check_count(all.len())?;
        let fits = |(i, shard): (usize, &Shard)| match shard {
            Shard::Present(_) => true,
            Shard::Rebuild(_) => self.wanted[i],
            Shard::Skip => !self.present[i],
        };
        if !all.iter().enumerate().all(fits) {
            return Err(Error::new(
                ErrorKind::Parameter,
                "the shards present or to be rebuilt are not those of the plan",
            ));
        }
        let len = codec.shard_bytes(all.iter().filter_map(Shard::len))?;
        let asked = to_rebuild(all)?;
        let narrower = if asked == self.wanted {
            None
        } else {
            Some(self.recovery.compile(codec, &self.present, &asked)?)
        };
        rebuild(codec, narrower.as_ref().unwrap_or(&self.program), &self.present, all, len)
    }

    /// For each shard, whether the plan reads it.
    pub fn present(&self) -> &[bool] {
        &self.present
    }

    /// For each shard, whether the plan rebuilds it.
    pub fn wanted(&self) -> &[bool] {
        &self.wanted
    }
}

impl fmt::Debug for Repair {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let lost = self.present.iter().filter(|&&present| !present).count();
        f.debug_struct("Repair").field("lost", &lost).finish_non_exhaustive()
    }
}
