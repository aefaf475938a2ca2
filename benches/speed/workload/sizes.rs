//! The codes and sizes that every benchmark times.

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
