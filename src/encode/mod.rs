//! From messages to words and back, on buffers that have been checked.

mod bands;
mod coefficients;
mod completion;
mod direct;
mod engine;
mod extension;
mod fibres;
mod job;
mod plan;
mod programs;
mod scattered;
mod stages;
mod systematic;
mod tower;

pub(crate) use engine::Engine;
pub(crate) use job::Direction;
