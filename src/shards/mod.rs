//! Systematic erasure coding: data shards stay as they are, and parity shards complete a codeword
//! in each column of symbols.

mod codec;
mod guess;
mod layout;
mod locator;
mod recovery;
mod system;

use std::fmt;
use std::sync::Arc;

use crate::kernel::{Kernel, Program};
use crate::options::Options;
use crate::support::error::{Error, ErrorKind, Result};
use crate::support::memory::{collect, headroom, with_capacity};
use codec::Codec;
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
pub struct Shards(Arc<Codec>);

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

impl Shards {
    /// The code for these counts, on the fastest kernel and one thread.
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
        headroom()?;
        Ok(Self(Arc::new(codec)))
    }

    /// Computes the parity shards.
    pub fn encode(&self, data: &[&[u8]], parity: &mut [&mut [u8]]) -> Result<()> {
        let codec = &*self.0;
        if (data.len(), parity.len()) != (self.data_count(), self.parity_count()) {
            return Err(Error::new(
                ErrorKind::Length,
                "the numbers of data and parity shards are not the code's",
            ));
        }
        let lengths =
            data.iter().map(|shard| shard.len()).chain(parity.iter().map(|shard| shard.len()));
        let len = codec.shard_bytes(lengths)?.unwrap_or(0);
        let outputs = parity.iter_mut().map(|shard| &mut **shard);
        codec.run(codec.encoder(len)?, data.iter().copied(), outputs, len)?;
        Ok(())
    }

    /// Whether the parity shards are those of the data shards.
    pub fn verify(&self, all: &[&[u8]]) -> Result<bool> {
        let codec = &*self.0;
        codec.check_count(all.len())?;
        let len = codec.shard_bytes(all.iter().map(|shard| shard.len()))?.unwrap_or(0);
        codec.run(codec.verifier(len)?, all.iter().copied(), std::iter::empty(), len)
    }

    /// Rebuilds lost shards, whenever the surviving ones determine the data. Otherwise it fails
    /// with [`ErrorKind::Unrecoverable`], and writes nothing. Survivors are trusted, not checked.
    pub fn recover(&self, all: &mut [Shard<'_>]) -> Result<()> {
        let codec = &*self.0;
        codec.check_count(all.len())?;
        let len = codec.shard_bytes(all.iter().filter_map(Shard::len))?.unwrap_or(0);
        let present = collect(all.iter().map(|shard| matches!(shard, Shard::Present(_))))?;
        let wanted = to_rebuild(all)?;
        let recovery = Recovery::new(codec, &present, len)?;
        if !wanted.contains(&true) {
            return Ok(());
        }
        rebuild(codec, &recovery.compile(codec, &present, &wanted)?, &present, all, len)
    }

    /// Prepares to repair many stripes with the same losses. It rebuilds the lost shards that are
    /// `wanted`, or all of them for `None`. It fails as [`recover`](Self::recover) would.
    pub fn plan(&self, present: &[bool], wanted: Option<&[bool]>) -> Result<Repair> {
        let codec = Arc::clone(&self.0);
        codec.check_count(present.len())?;
        if let Some(wanted) = wanted {
            codec.check_count(wanted.len())?;
        }
        let is_rebuilt = |i: usize| !present[i] && wanted.is_none_or(|wanted| wanted[i]);
        let wanted = collect((0..present.len()).map(is_rebuilt))?;
        let recovery = Recovery::new(&codec, present, PLANNED_BYTES)?;
        let program = recovery.compile(&codec, present, &wanted)?;
        Ok(Repair { codec, recovery, program, present: collect(present.iter().copied())?, wanted })
    }

    /// The number of data shards.
    pub fn data_count(&self) -> usize {
        self.0.layout.data
    }

    /// The number of parity shards.
    pub fn parity_count(&self) -> usize {
        self.0.layout.parity
    }

    /// A proved number of losses that are always recoverable: the parity count on the line, and
    /// the order bound on a curve, which is at least the parity count less the genus.
    pub fn guaranteed_losses(&self) -> usize {
        self.0.guaranteed_losses
    }

    /// The curve's genus: 0 for an MDS code.
    pub fn genus(&self) -> u64 {
        self.0.layout.genus() as u64
    }

    /// What the length of a shard must be a multiple of: 1 or 2.
    pub fn symbol_bytes(&self) -> usize {
        self.0.engine.field.symbol_bytes()
    }

    /// The kernel in use.
    pub fn kernel(&self) -> Kernel {
        self.0.engine.kernel
    }

    /// The most threads that a call uses.
    pub fn threads(&self) -> usize {
        self.0.engine.threads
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
    codec: Arc<Codec>,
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
        let len = codec.shard_bytes(all.iter().filter_map(Shard::len))?.unwrap_or(0);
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
