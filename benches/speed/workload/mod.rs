//! The work that is timed, shared by these benchmarks and the races in the folders beside them.

pub mod damage;
pub mod data;
pub mod jobs;
pub mod series;
pub mod sizes;
