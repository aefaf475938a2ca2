//! Errors and erasures, for any code whose points lie in fibres over a line.
//!
//! Nothing here knows a particular curve or field. [`Frame`] describes a code, [`Erasures`] solves
//! for the errors at known points, and [`correct`] finds the points too.

mod base;
mod block;
mod budget;
mod calculator;
mod columns;
mod dense;
mod erasures;
mod folded;
mod forney;
mod frame;
mod koetter;
mod lagrange;
mod lanes;
mod locators;
mod long_rows;
mod module;
mod planes;
mod recurrence;
mod schedule;
mod search;
mod sheet;
mod span;
mod squares;
mod syndromes;
mod triangular;
mod word;
mod zeros;

pub(crate) use calculator::Calculator;
pub(crate) use dense::{Checks, Dense};
pub(crate) use erasures::{Erasures, last_redundant};
pub(crate) use folded::Folded;
pub(crate) use forney::Forney;
pub(crate) use frame::Frame;
pub(crate) use lagrange::Lagrange;
pub(crate) use lanes::SideBySide;
pub(crate) use long_rows::{Role, Roles};
pub(crate) use planes::Planes;
pub(crate) use span::Span;
pub(crate) use word::{Corrected, Received, correct};

#[cfg(test)]
pub(crate) mod testing;
