//! A slow, plain encoder that follows `docs/format.md` and shares no arithmetic with the library.
//!
//! It evaluates each basis function at each point, and settles every question of rank by Gaussian
//! elimination. It takes only the parameter types from the library.

mod code;
mod curve;
mod field;
mod group;
mod layout;
pub mod linear;
pub mod polynomial;
mod shards;

pub use code::Reference;
pub use curve::Curve;
pub use field::{Field, conway, prime_power};
pub use shards::ShardLayout;

/// A value, or the condition that the parameters fail.
pub type Checked<T> = Result<T, &'static str>;

fn require(holds: bool, condition: &'static str) -> Checked<()> {
    if holds { Ok(()) } else { Err(condition) }
}
