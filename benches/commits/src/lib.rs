//! Times two builds of agcfft in turn in one process. `scripts/bench --against` runs it.

#[path = "../../speed/workload/damage.rs"]
pub mod damage;
#[path = "../../speed/workload/data.rs"]
pub mod data;
pub mod job;
pub mod library;
#[path = "../../peers/src/race.rs"]
pub mod race;
pub mod row;
pub mod rows;
#[path = "../../speed/workload/series.rs"]
pub mod series;
#[path = "../../speed/workload/sizes.rs"]
pub mod sizes;

/// A result, or the reason in words that there is none.
pub type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;
