//! Random codes and the comparisons with the reference, for the suite and the fuzz targets.

pub mod compare;
pub mod fuzz;
pub mod generate;
mod judge;
pub mod losses;
mod typed;
