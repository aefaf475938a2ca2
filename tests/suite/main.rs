//! The integration tests of the Rust API. They share one binary to keep the link time down.

#[path = "../properties/mod.rs"]
mod properties;
#[path = "../reference/mod.rs"]
mod reference;
#[path = "../support/mod.rs"]
mod support;

mod decoding;
mod departures;
mod figures;
mod format;
mod fuzz_seeds;
mod large;
mod layouts;
mod random_curves;
mod refusals;
mod shard_calls;
mod shard_correction;
mod shard_recovery;
mod spellings;
mod streaming;
mod vectors;
