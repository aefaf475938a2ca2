//! From data shards to parity: all at once, or one data shard at a time.

use super::codec::Codec;
use super::cost::{self, Route};
use super::recovery::Recovery;
use crate::decode::Lagrange;
use crate::kernel::{Lazy, Program, lazily};
use crate::support::error::Result;
use crate::support::memory::{collect, filled};

/// The bytes of a change that are spread over all the parity before the next are read.
const STRETCH: usize = 8 << 10;
/// The data shards whose columns one encoding finds.
const BAND: usize = 256;

/// What each data shard adds to each parity shard.
enum Columns {
    Line(Lagrange),
    /// A row of bytes for each data shard.
    Curve(Vec<u8>),
}

#[derive(Default)]
pub(super) struct Generator {
    /// `None` where the transform is the quicker.
    matrix: Lazy<Option<Program>>,
    columns: Lazy<Columns>,
}

/// Encodes an identity matrix, a band of it at a time.
fn curve_columns(codec: &Codec) -> Result<Vec<u8>> {
    let data = codec.layout.data;
    let parity = codec.layout.parity;
    let mut columns = filled(0, data * parity)?;
    let mut encoded = filled(0, parity * BAND)?;
    // A shard of the identity is a window on this, with its 1 in the right place or out of sight.
    let mut unit = [0; 2 * BAND];
    unit[BAND] = 1;
    for first in (0..data).step_by(BAND) {
        let band = first..data.min(first + BAND);
        let window = |shard: usize| if band.contains(&shard) { BAND - (shard - first) } else { 0 };
        let inputs = (0..data).map(|shard| &unit[window(shard)..]);
        codec.run(codec.encoder(BAND)?, inputs, encoded.chunks_exact_mut(BAND), BAND)?;
        for shard in band {
            for (entry, row) in columns[shard * parity..].iter_mut().zip(encoded.chunks(BAND)) {
                *entry = row[shard - first];
            }
        }
    }
    Ok(columns)
}

impl Generator {
    /// The program that encodes shards of `len` bytes.
    pub fn encoder<'a>(&'a self, codec: &'a Codec, len: usize) -> Result<&'a Program> {
        let matrix = lazily(&self.matrix, || {
            if !cost::encodes_by_matrix(codec) {
                return Ok(None);
            }
            let shards = 0..codec.layout.positions.len();
            let is_data = collect(shards.clone().map(|shard| shard < codec.layout.data))?;
            let recovery = Recovery::by(Route::Matrix, codec, &is_data)?;
            recovery.compile(codec, &is_data, &filled(true, shards.len())?).map(Some)
        })?;
        match matrix {
            Some(program) => Ok(program),
            None => codec.encoder(len),
        }
    }

    /// What data shard `index` adds to each parity shard, as multipliers.
    fn column(&self, codec: &Codec, index: usize) -> Result<Vec<u32>> {
        let layout = &codec.layout;
        let calc = codec.engine.calculator();
        let parity = &layout.positions[layout.data..];
        let columns = lazily(&self.columns, || {
            if layout.fibre > 1 {
                return curve_columns(codec).map(Columns::Curve);
            }
            Lagrange::new(calc, codec.engine.frame()?, parity).map(Columns::Line)
        })?;
        match columns {
            Columns::Line(lagrange) => {
                let frame = codec.engine.frame()?;
                let entry = |&to: &u32| lagrange.entry(calc, frame, to, layout.positions[index]);
                collect(parity.iter().map(entry).map(|entry| calc.ops.multiplier(entry)))
            }
            Columns::Curve(entries) => {
                let own = &entries[index * parity.len()..][..parity.len()];
                collect(own.iter().map(|&entry| calc.ops.multiplier(entry.into())))
            }
        }
    }

    /// Adds to `parity` what data shard `index` adds by changing. All have one length.
    pub fn update(
        &self,
        codec: &Codec,
        index: usize,
        before: Option<&[u8]>,
        after: &[u8],
        parity: &mut [&mut [u8]],
    ) -> Result<()> {
        let ops = &*codec.engine.ops;
        let column = self.column(codec, index)?;
        let mut difference =
            filled(0, if before.is_some() { after.len().min(STRETCH) } else { 0 })?;
        for (number, mut change) in after.chunks(STRETCH).enumerate() {
            let range = number * STRETCH..number * STRETCH + change.len();
            if let Some(before) = before {
                let difference = &mut difference[..change.len()];
                difference.copy_from_slice(change);
                ops.add_scaled(difference, &before[range.clone()], ops.multiplier(1));
                change = difference;
            }
            for (shard, &multiplier) in parity.iter_mut().zip(&column) {
                ops.add_scaled(&mut shard[range.clone()], change, multiplier);
            }
        }
        Ok(())
    }
}
