//! Multiplies each symbol of a word by a constant of its own.

use super::context::{Context, Setup};
use crate::kernel::Buffer;
use crate::support::error::Result;
use crate::support::memory::with_capacity;

pub(crate) enum Diagonal {
    Elements(Buffer),
    /// For calls with whole vectors of lanes.
    Multipliers(Vec<u32>),
}

impl Diagonal {
    /// The first `count` of `factors`.
    pub fn new(setup: Setup, count: usize, factors: impl Iterator<Item = u32>) -> Result<Self> {
        if !setup.wide {
            return Buffer::of_elements(setup.ops, count, factors).map(Self::Elements);
        }
        let mut multipliers = with_capacity(count)?;
        multipliers.extend(factors.take(count).map(|factor| setup.ops.multiplier(factor)));
        Ok(Self::Multipliers(multipliers))
    }

    /// Scales the start of `data`.
    pub fn apply(&self, cx: &Context, data: &mut [u8]) {
        match self {
            Self::Elements(factors) => cx.ops.multiply(&mut data[..factors.len()], factors),
            Self::Multipliers(multipliers) => {
                cx.ops.scale(&mut data[..cx.bytes(multipliers.len())], cx.bytes(1), multipliers)
            }
        }
    }
}

/// Some factors, and their inverses.
pub(crate) struct Scales {
    pub forward: Diagonal,
    pub inverse: Diagonal,
}

impl Scales {
    pub fn new(setup: Setup, factors: &[u32]) -> Result<Self> {
        let inverses = factors.iter().map(|&factor| setup.field.inv(factor));
        Ok(Self {
            forward: Diagonal::new(setup, factors.len(), factors.iter().copied())?,
            inverse: Diagonal::new(setup, factors.len(), inverses)?,
        })
    }
}
