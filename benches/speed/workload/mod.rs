//! The work that is timed, shared by these benchmarks and the comparisons in `benches/peers`.

pub mod data;
pub mod jobs;
pub mod series;
