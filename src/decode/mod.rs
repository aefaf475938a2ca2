//! Errors and erasures, for any code whose points lie in fibres over a line.
//!
//! Nothing here knows a particular curve or field. [`Frame`] describes a code, [`Erasures`] solves
//! for the errors at known points, and [`correct`] finds the points too.

mod base;
mod calculator;
mod columns;
mod erasures;
mod forney;
mod frame;
mod koetter;
mod lagrange;
mod lanes;
mod locators;
mod module;
mod planes;
mod schedule;
mod search;
mod sheet;
mod syndromes;
mod triangular;
mod word;

pub(crate) use calculator::Calculator;
pub(crate) use erasures::{Erasures, last_redundant};
pub(crate) use frame::Frame;
pub(crate) use lanes::{Change, SideBySide};
pub(crate) use planes::Planes;
pub(crate) use word::{Received, correct, read_symbol};

/// For the test of the table in `docs/decoding.md`.
#[cfg(test)]
pub(crate) fn safe_radius(frame: &Frame) -> usize {
    schedule::Schedule::safe_radius(frame)
}
