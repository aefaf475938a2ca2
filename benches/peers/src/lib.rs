//! Times agcfft against other libraries, in turn in one process. `scripts/bench` runs it.

pub mod contest;
mod heap;
mod limit;
mod memory;
mod peer;
pub mod race;
pub mod report;
pub mod rows;
#[path = "../../speed/workload/mod.rs"]
pub mod workload;

pub use peer::reed_solomon::Commonware;
