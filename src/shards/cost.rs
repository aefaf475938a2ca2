//! Which route is the quickest for a pattern of losses.
//!
//! Times are in products of one vector of bytes, which is about a cycle. They were fitted on
//! AVX-512, and need only be right where two routes are close.

use super::codec::Codec;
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
/// The rows that a transform takes together, however few of them are there.
const TILE: f64 = 8.0;
/// Planning, for each entry of a matrix on the line and on a curve.
const LINE_ENTRY: f64 = 8.0;
const CURVE_ENTRY: f64 = 12.0;
/// Planning, for each position: recording a transform, and Forney's matrices for each slot.
const TO_RECORD: f64 = 50.0;
const FORNEY_POSITION: f64 = 60.0;
const FORNEY_SLOT: f64 = 30.0;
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
struct Sizes {
    n: f64,
    m: f64,
    data: f64,
    total: f64,
    /// The time of a product, for each register of symbols.
    product: f64,
    /// The same in a matrix.
    in_matrix: f64,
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

    /// For each vector of a row: a transform that gives `checks` checks.
    fn syndromes(&self, checks: f64) -> f64 {
        let rows = (self.total / TILE).ceil() * TILE;
        rows * (TOUCH + TRANSFORM_PASSES) + self.layers(rows, checks.log2())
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

    let matrix = if m == 1.0 {
        vectors * sizes.matrix(data, wanted) + data * wanted * LINE_ENTRY
    } else {
        vectors * sizes.matrix(survivors, wanted) + survivors * wanted * CURVE_ENTRY + dense
    };
    let solving = DENSE_PRODUCT * sizes.matrix(lost, wanted);
    let syndromes = vectors * (sizes.syndromes(lost) + solving) + n * TO_RECORD + dense;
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
    if matrix <= syndromes && matrix <= forney {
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
