//! Fast transforms between a polynomial's coefficients and its values on cosets of a group.
//!
//! A transform is a tree of layers. Each splits a block of coefficients into the coefficients of
//! its restrictions to smaller cosets. Data is a matrix with a row for each coefficient or point,
//! and every column is transformed alike.

mod additive;
mod basis;
mod context;
mod dense;
mod derivative;
mod diagonal;
mod evaluate;
mod fft;
mod group;
mod known;
mod line;
mod newton;
mod parts;
mod polynomials;
mod subset;
mod symbolic;
mod tables;
#[cfg(test)]
mod testing;
mod tree;
mod truncated;
mod vanishing;
mod view;
mod walsh;

pub(crate) use additive::{Additive, Solver};
pub(crate) use basis::Expansion;
pub(crate) use context::{Context, Setup};
pub(crate) use dense::Dense;
pub(crate) use diagonal::Scales;
pub(crate) use evaluate::evaluate;
pub(crate) use fft::Fft;
pub(crate) use group::{Cosets, Domain, Group, weight};
pub(crate) use known::Known;
pub(crate) use line::Line;
pub(crate) use newton::Newton;
pub(crate) use polynomials::Polynomials;
pub(crate) use subset::Subset;
pub(crate) use symbolic::{Network, Reach};
pub(crate) use tree::{convolved_multiplications, transform_multiplications, transform_time};
pub(crate) use truncated::{Fit, Truncated};
pub(crate) use vanishing::vanishing;
pub(crate) use view::View;
pub(crate) use walsh::Walsh;
