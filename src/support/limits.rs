//! The limits of `docs/limits.md`. A release may raise one, and never lowers one.

/// Order of a field that is not prime.
pub(crate) const EXTENSION_ORDER: u64 = 1 << 20;
/// Prime fields stay below this order.
pub(crate) const PRIME_ORDER: u64 = 1 << 31;
/// Symbols in a codeword.
pub(crate) const LENGTH: u64 = 1 << 26;
/// Degree of `a` and of `u` on a `plane` curve.
pub(crate) const DEGREE: u64 = 4096;
/// Levels of a tower.
pub(crate) const LEVELS: u64 = 25;
/// Bytes in a spec: room for the canonical spec of any curve within the other limits.
pub(crate) const SPEC_BYTES: usize = 1 << 18;
/// Brackets that are open at once in a spec. Each takes some of the caller's stack.
pub(crate) const NESTING: usize = 32;
/// Products of two terms in multiplying out a spec. One without brackets has fewer than its bytes.
pub(crate) const SPEC_PRODUCTS: u64 = 1 << 20;
/// Symbols in the array that the base transform works on.
pub(crate) const GRID: u64 = 1 << 28;
/// Field multiplications in one transform.
pub(crate) const WORK: u64 = 1 << 35;
/// A prime factor of a domain's order: half the longest transform that convolutions have.
pub(crate) const RADIX: u64 = 3 << 24;
/// The largest domain whose points are counted before the length is judged. A larger one would
/// make the refusal slow, so there every fibre is taken to be full.
pub(crate) const COUNTED_DOMAIN: u64 = 1 << 20;
/// Likewise, the most multiplications that evaluating `u` on the domain may take.
pub(crate) const COUNTING_WORK: u64 = 1 << 25;
/// Multiplications in each stage of decoding one word, and symbols in its tables.
pub(crate) const DECODING_WORK: u64 = 1 << 35;
pub(crate) const DECODING_MEMORY: u64 = 1 << 28;
/// Symbols in a word whose search for errors may count every product as one, whatever the field.
pub(crate) const UNPRICED_LENGTH: usize = 1 << 16;
/// The cube of the parity count, where shards are searched for garbage: 4,096 parity shards.
pub(crate) const SPAN_WORK: u64 = 1 << 36;
/// Shards of the curve kind.
pub(crate) const CURVE_SHARDS: usize = 4096;
/// Shards of the MDS kind.
pub(crate) const MDS_SHARDS: usize = 65536;
/// Threads in one call.
pub(crate) const THREADS: usize = 256;
