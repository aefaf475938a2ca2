//! A curve as a base domain followed by steps: its points, its genus, and its functions.

mod budget;
mod distance;
mod equation;
mod families;
mod fibres;
mod geometry;
mod params;
mod plane;
mod spec;
mod staircase;
mod step;

pub(crate) use distance::order_bound;
pub(crate) use fibres::Selection;
pub(crate) use geometry::Curve;
pub use params::{Basis, Family, Form, Layout, Params, Points, Size};
pub(crate) use staircase::Staircase;
pub(crate) use step::Step;
