//! Linear algebra on plain rows of whole vectors. Its constants are symbols.

pub(in crate::kernel) mod dots;
pub(in crate::kernel) mod operands;
pub(in crate::kernel) mod planes;
pub(in crate::kernel) mod sums;

#[cfg(test)]
mod tests;
