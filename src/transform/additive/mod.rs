//! The transform of one word on additive cosets in characteristic 2.
//!
//! Every layer has radix 2, so it pairs the positions that differ in one bit. The *head* layers
//! pair whole vectors, under one twiddle. The *tail* layers pair the elements of a vector, and the
//! kernel runs them all in registers. The walk is depth first, so all but the top stays cached.

mod solve;
mod tables;
#[cfg(test)]
mod tests;
mod walk;

pub(crate) use solve::Solver;
pub(crate) use tables::Additive;
