//! From messages to words and back, on buffers that have been checked.

mod coefficients;
mod engine;
mod plan;
mod stages;
mod tower;

pub(crate) use engine::{Direction, Engine};
