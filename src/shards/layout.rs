//! Which code holds a set of shards, and at which point each shard sits. See `docs/format.md`.

use crate::curve::{Family, Params, Size};
use crate::support::error::Result;
use crate::support::limits;
use crate::support::memory::{collect, filled};
use crate::support::refuse;

/// The degree of u(x) = x^17, the norm from GF(256) to GF(16).
const NORM: usize = 17;
/// The elements of GF(256).
pub(super) const BYTE_VALUES: usize = 256;

/// The family of codes that shards are protected by. It is part of their format.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ShardKind {
    /// Reed-Solomon, up to 65,536 shards. It survives as many losses as there are parity shards.
    Mds,
    /// The least-genus curve over GF(256) that is long enough, up to 4,096 shards. It is faster,
    /// but past 256 shards it is not MDS: see
    /// [`guaranteed_losses`](crate::Shards::guaranteed_losses).
    Curve,
}

pub(super) struct Layout {
    pub data: usize,
    pub parity: usize,
    /// The points in a fibre: 1 on the line.
    pub fibre: usize,
    /// The position of each shard, data first.
    pub positions: Vec<u32>,
    /// For each position, whether it holds parity. The coefficients with the same indices are those
    /// that vanish on the code: the checks.
    pub is_check: Vec<bool>,
    /// For each degree in y, the checks that have it.
    checks_by_degree: Vec<usize>,
}

struct SplitMix64(u64);

impl SplitMix64 {
    fn next(&mut self) -> u64 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let z = (self.0 ^ self.0 >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let z = (z ^ z >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
        z ^ z >> 31
    }

    fn shuffle(&mut self, list: &mut [u32]) {
        for i in (1..list.len()).rev() {
            list.swap(i, (self.next() % (i as u64 + 1)) as usize);
        }
    }
}

impl Layout {
    pub fn new(kind: ShardKind, data: usize, parity: usize) -> Result<Self> {
        if data == 0 {
            refuse!(Parameter, "0 data shards: there must be at least one");
        }
        let total = data.saturating_add(parity);
        let on_curve = kind == ShardKind::Curve;
        if on_curve && total > limits::CURVE_SHARDS {
            refuse!(
                Limit,
                "{data} + {parity} shards are past the limit of {} for the curve kind; \
                 the MDS kind takes {}",
                limits::CURVE_SHARDS,
                limits::MDS_SHARDS
            );
        }
        if total > limits::MDS_SHARDS {
            refuse!(Limit, "{data} + {parity} shards are past the limit of {}", limits::MDS_SHARDS);
        }
        let n = total.next_power_of_two().max(2);
        let fibre = if on_curve { n.div_ceil(BYTE_VALUES) } else { 1 };
        let mut layout = Self {
            data,
            parity,
            fibre,
            positions: collect(0..n as u32)?,
            is_check: filled(false, n)?,
            checks_by_degree: filled(0, fibre)?,
        };

        let mut positions = std::mem::take(&mut layout.positions);
        positions.sort_unstable_by_key(|&position| layout.pole_order(position as usize));
        let (free, checks) = positions.split_at_mut(n - parity);
        for &position in &*checks {
            layout.is_check[position as usize] = true;
            // A check's degree is what the exponent of its coefficient lacks of the highest.
            layout.checks_by_degree[!position as usize & (fibre - 1)] += 1;
        }
        free.sort_unstable();
        checks.sort_unstable();
        // Whole fibres carry the lightest words, so neighbouring shards must not share one.
        if fibre > 1 {
            let mut random = SplitMix64(0);
            random.shuffle(&mut free[n - total..]);
            random.shuffle(checks);
        }
        positions.drain(..n - total);
        Ok(Self { positions, ..layout })
    }

    /// The length of the code before shortening.
    pub fn len(&self) -> usize {
        self.is_check.len()
    }

    /// How many of the lowest degrees in y have checks enough to be likely to tell apart the
    /// positions of the shards that are not `present`.
    pub fn degrees_for(&self, present: &[bool]) -> usize {
        /// For each degree. The last few checks may depend on the others at those positions.
        const SPARE_CHECKS: usize = 2;
        if self.fibre == 1 {
            return 1;
        }
        let mut lost_in_fibre = [0; BYTE_VALUES];
        for (&position, &present) in self.positions.iter().zip(present) {
            lost_in_fibre[position as usize >> self.fibre.ilog2()] += usize::from(!present);
        }
        let lost: usize = lost_in_fibre.iter().sum();
        let least = lost_in_fibre.into_iter().fold(1, usize::max);
        let suffice = |&degrees: &usize| {
            let checks: usize = self.checks_by_degree[..degrees].iter().sum();
            checks >= lost + SPARE_CHECKS * degrees
        };
        (least..self.fibre).find(suffice).unwrap_or(self.fibre)
    }

    /// That of the coefficient at `index`.
    fn pole_order(&self, index: usize) -> usize {
        let exponent = index & (self.fibre - 1);
        index - exponent + NORM * exponent
    }

    pub fn genus(&self) -> usize {
        (self.fibre - 1) * (NORM - 1) / 2
    }

    /// The code before it is shortened.
    pub fn params(&self) -> Result<Params> {
        let n = self.len();
        let q = if self.fibre == 1 && n > BYTE_VALUES { 1 << 16 } else { BYTE_VALUES };
        let size = Size::Dimension((n - self.parity) as u64);
        let mut params = Params::new(Family::ReedSolomon, q as u64, size);
        params.domain = Some((n / self.fibre) as u64);
        if self.fibre > 1 {
            // y² + y composed with itself r times: its terms follow Pascal's triangle modulo 2.
            let r = self.fibre.ilog2();
            let is_term = |degree: usize| degree.is_power_of_two() && degree.ilog2() & !r == 0;
            params.family = Family::Plane;
            params.a = collect((0..=self.fibre).map(|degree| u32::from(is_term(degree))))?;
            params.u = collect((0..=NORM).map(|degree| u32::from(degree == NORM)))?;
        }
        Ok(params)
    }
}
