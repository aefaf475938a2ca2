//! Straight-line programs on long rows: how they are recorded, given slots, and run.

pub(super) mod assemble;
pub(super) mod cauchy;
pub(super) mod format;
mod hints;
pub(super) mod machine;
mod matrix;
mod nodes;
pub(super) mod operands;
pub(super) mod record;
mod slots;
#[cfg(test)]
mod tests;
pub(super) mod widths;
