//! The codes and sizes that every benchmark times.

use super::data::Shape;

/// The [4096, 2048] Hermitian code over GF(256).
pub const HERMITIAN: &str = "hermitian q=256 k=2048";
/// The data and parity counts at which curve shards are timed.
pub const CURVE_COUNTS: [(usize, usize); 4] = [(768, 256), (2048, 2048), (3072, 1024), (3584, 512)];
/// The data and parity counts at which MDS shards are timed.
pub const MDS_COUNTS: [(usize, usize); 3] = [(200, 56), (3072, 1024), (32768, 32768)];
/// A shard length, or number of lanes, at which 4,096 rows fit the last cache.
pub const NARROW: usize = 1 << 10;
/// One at which they do not.
pub const WIDE: usize = 1 << 14;
/// The MDS shards that are corrected.
pub const CORRECTED: Shape = Shape { data: 200, parity: 56, width: 64 << 10 };
/// How many of them hold garbage: one, as many as are sure to be found, and well past that.
pub const GARBAGE_COUNTS: [usize; 3] = [1, 28, 50];
/// The [4096, 3072] Hermitian code.
pub const HIGH_RATE: &str = "hermitian q=256 k=3072";
/// The same with the message at the start of each codeword.
pub const SYSTEMATIC: &str = "hermitian q=256 k=3072 layout=systematic";
/// The [255, 223] Reed-Solomon code, which corrects 16 errors.
pub const CLASSIC: &str = "reed-solomon q=256 n=255 k=223 layout=systematic";

/// Words with errors to correct.
#[derive(Clone, Copy)]
pub struct Correction {
    /// The code.
    pub spec: &'static str,
    /// How many words are interleaved.
    pub lanes: usize,
    /// The errors in each.
    pub errors: usize,
}

/// The corrections that are timed.
pub const CORRECTIONS: [Correction; 6] = [
    Correction { spec: HIGH_RATE, lanes: 1, errors: 0 },
    Correction { spec: HIGH_RATE, lanes: 1, errors: 10 },
    Correction { spec: HIGH_RATE, lanes: 1, errors: 450 },
    Correction { spec: HERMITIAN, lanes: 1, errors: 960 },
    Correction { spec: CLASSIC, lanes: 1, errors: 16 },
    Correction { spec: CLASSIC, lanes: NARROW, errors: 16 },
];
