//! Which route is the quickest for a pattern of losses.
//!
//! Times are in products of one vector of bytes, which is about a cycle. They were fitted on
//! AVX-512, or for short vectors on AVX2, and need only be right where two routes are close.

use super::codec::Codec;
use super::layout::BYTE_VALUES;
use crate::decode::Folded;
use crate::support::memory::ALIGN;
use crate::transform::Reach;

/// Reading a vector of the caller's, or writing one.
const TOUCH: f64 = 2.0;
/// A vector's share of one layer of butterflies, beside its half of a product.
const LAYER: f64 = 0.4;
/// The passes over scratch that are not butterflies, for each vector.
const TRANSFORM_PASSES: f64 = 2.0;
const FORNEY_PASSES: f64 = 3.0;
/// Short vectors come with few registers, so there a matrix fetches its entries twice as often.
const SHORT_MATRIX_PRODUCT: f64 = 1.6;
/// A product in a dense inverse, whose many rows come from the second cache for each few outputs.
const DENSE_PRODUCT: f64 = 1.3;
/// On the line, with short vectors: what the entries of a matrix cost over twiddles, if they are
/// bytes, and if they are pairs whose tables outgrow the registers. Most twiddles are bytes anyway.
const BYTE_ENTRY: f64 = 1.1;
const PAIR_ENTRY: f64 = 3.0;
/// There, a few checks skip the products of most layers, until two losses are likely to be close.
const LEAST_MULTIPLYING: f64 = 0.1;
const MULTIPLYING_PER_PAIR: f64 = 0.15;
/// Folding: the layers that few wanted rows do not prune, and the passes over the first block.
const UNPRUNED_LAYERS: f64 = 3.0;
const FIRST_BLOCK_PASSES: f64 = 10.0;
/// With fewer blocks, folding does more than Forney's route.
const LEAST_BLOCKS: f64 = 4.0;
/// Folding was fitted only on short vectors. On long ones it must promise this much more.
const LONG_FOLDING: f64 = 1.2;
/// The rows that a transform takes together, however few of them are there.
const TILE: f64 = 8.0;
/// Planning, for each entry of a matrix on the line and on a curve.
const LINE_ENTRY: f64 = 8.0;
const CURVE_ENTRY: f64 = 12.0;
/// Planning, for each position: recording a transform, and Forney's matrices for each slot.
const TO_RECORD: f64 = 50.0;
const FORNEY_POSITION: f64 = 60.0;
const FORNEY_SLOT: f64 = 30.0;
const FOLDED_POSITION: f64 = 120.0;
/// Planning, for each pair of lost shards in a dense inverse, and for each lost one on a curve.
const DENSE_PAIR: f64 = 14.0;
const KOETTER_POINT: f64 = 600.0;
/// What Forney's plan takes however small.
const FORNEY_START: f64 = 8000.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Route {
    /// One matrix, from the survivors straight to the lost shards.
    Matrix,
    /// A few syndromes by a transform, and a dense inverse.
    Syndromes(Reach),
    /// On the line: the word folded onto a block about as long as the losses are many.
    Folded(Reach),
    /// With the checks of so many degrees in y, if they serve, and else with all.
    Forney(usize),
}

/// A pattern of losses, and how much data its plan serves.
#[derive(Clone, Copy)]
pub(super) struct Job {
    pub lost: usize,
    pub wanted: usize,
    /// As `Layout::degrees_for` gives.
    pub degrees: usize,
    pub len: usize,
}

/// The sizes of a code, for arithmetic on times.
#[derive(Clone, Copy)]
struct Sizes {
    n: f64,
    m: f64,
    data: f64,
    total: f64,
    /// The time of a product, for each register of symbols.
    product: f64,
    /// The same in a matrix.
    in_matrix: f64,
    /// Whether a register is shorter than a cache line.
    is_short: bool,
}

impl Sizes {
    fn of(codec: &Codec) -> Self {
        let layout = &codec.layout;
        let ops = &codec.engine.ops;
        let product = ops.byte_product_cost() as f64;
        let is_short = ops.register_bytes() < ALIGN;
        Self {
            n: layout.len() as f64,
            m: layout.fibre as f64,
            data: layout.data as f64,
            total: layout.positions.len() as f64,
            product,
            in_matrix: if is_short { product.max(SHORT_MATRIX_PRODUCT) } else { product },
            is_short,
        }
    }

    /// For each vector of a row: so many layers of butterflies on `rows` rows.
    fn layers(&self, rows: f64, layers: f64) -> f64 {
        rows * layers * (self.product / 2.0 + LAYER)
    }

    /// For each vector of a row: a matrix with so many columns and rows.
    fn matrix(&self, inputs: f64, outputs: f64) -> f64 {
        // Where a product takes several instructions, each input is first split for them.
        let splitting = 2.0 * (self.product - 1.0);
        inputs * (outputs * self.in_matrix + splitting) + (inputs + outputs) * TOUCH
    }

    /// The rows that a transform of all the shards goes over.
    fn rows(&self) -> f64 {
        (self.total / TILE).ceil() * TILE
    }

    /// For each vector of a row: a transform that gives `checks` checks.
    fn syndromes(&self, checks: f64) -> f64 {
        self.rows() * (TOUCH + TRANSFORM_PASSES) + self.layers(self.rows(), checks.log2())
    }

    /// These sizes as a dense matrix meets them, and as the syndromes of so many `lost` shards do.
    fn for_dense(&self, lost: f64) -> (Self, Self) {
        if !self.is_short || self.m > 1.0 {
            return (*self, *self);
        }
        let has_large_tables = self.n > BYTE_VALUES as f64 && self.product > 2.0;
        let entry = if has_large_tables { PAIR_ENTRY } else { BYTE_ENTRY };
        let multiplying = LEAST_MULTIPLYING + MULTIPLYING_PER_PAIR * lost * lost / self.n;
        let matrix = Self { in_matrix: self.in_matrix * entry, ..*self };
        let transform = Self { product: self.product * multiplying.min(1.0), ..*self };
        (matrix, transform)
    }

    /// The whole time of folding, on rows of so many `vectors`.
    fn folded(&self, job: Job, vectors: f64) -> f64 {
        let block = Folded::block_len(job.lost) as f64;
        if self.m > 1.0 || LEAST_BLOCKS * block > self.n {
            return f64::INFINITY;
        }
        let wanted_in_block = job.wanted as f64 * block / self.total;
        let evaluated = (wanted_in_block.log2() + UNPRUNED_LAYERS).clamp(0.0, block.log2());
        let first = self.layers(block, block.log2()) + block * FIRST_BLOCK_PASSES;
        // The rows that the last block lacks still cost about half as much as the others.
        let lacking = (self.total / block).ceil() * block - self.total;
        let padded = Self { total: self.total + lacking / 2.0, ..*self };
        let each = padded.syndromes(block) + first + self.layers(padded.rows(), evaluated);
        let time = vectors * each + FORNEY_START + self.n * FOLDED_POSITION;
        if self.is_short { time } else { time * LONG_FOLDING }
    }
}

/// The bytes that count as a vector in these times.
fn vectors(codec: &Codec, len: usize) -> f64 {
    len.div_ceil(codec.engine.ops.register_bytes()) as f64
}

pub(super) fn quickest(codec: &Codec, job: Job) -> Route {
    let sizes = Sizes::of(codec);
    let Sizes { n, m, data, total, product, .. } = sizes;
    let lost = job.lost as f64;
    let wanted = job.wanted as f64;
    let survivors = total - lost;
    let vectors = vectors(codec, job.len);
    let dense = lost * lost * (DENSE_PAIR + lost * product / elements_per_product(codec));

    let (in_matrix, in_transform) = sizes.for_dense(lost);
    let matrix = if m == 1.0 {
        vectors * in_matrix.matrix(data, wanted) + data * wanted * LINE_ENTRY
    } else {
        vectors * in_matrix.matrix(survivors, wanted) + survivors * wanted * CURVE_ENTRY + dense
    };
    let solving = DENSE_PRODUCT * in_matrix.matrix(lost, wanted);
    let syndromes = vectors * (in_transform.syndromes(lost) + solving) + n * TO_RECORD + dense;
    let fibres = n / m;
    let r = job.degrees as f64;
    let passes = sizes.matrix(survivors, r) + sizes.matrix(r + survivors / fibres, wanted);
    // A line's lowest layers skip the positions that shortening leaves out.
    let rows = if m == 1.0 { (n + total) / 2.0 } else { n };
    let sums = r / m * (sizes.layers(rows, 2.0 * fibres.log2()) + n * FORNEY_PASSES);
    let koetter = if m == 1.0 { 0.0 } else { lost * KOETTER_POINT };
    let plan = FORNEY_START + n * (FORNEY_POSITION + r * FORNEY_SLOT) + koetter;
    let forney = vectors * (passes + sums) + plan;

    // Among so few losses no two are likely to be close, and then the transform is mostly sums.
    let are_few = m > 1.0 && lost * lost <= n;
    if sizes.folded(job, vectors) < matrix.min(syndromes).min(forney) {
        Route::Folded(codec.reach(job.len))
    } else if matrix <= syndromes && matrix <= forney {
        Route::Matrix
    } else if syndromes <= forney || are_few {
        Route::Syndromes(codec.reach(job.len))
    } else {
        Route::Forney(job.degrees)
    }
}

/// The elements that one product takes along a row of a matrix being inverted.
fn elements_per_product(codec: &Codec) -> f64 {
    codec.engine.ops.vector_elements() as f64 / 2.0
}

/// Whether a matrix encodes more quickly than the truncated transform.
pub(super) fn encodes_by_matrix(codec: &Codec) -> bool {
    let sizes = Sizes::of(codec);
    let parity = sizes.total - sizes.data;
    parity == 0.0 || sizes.matrix(sizes.data, parity) <= sizes.syndromes(parity)
}
