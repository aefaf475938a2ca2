//! The last layers of an additive transform on one binary word, whose partners share a vector.
//!
//! Two vectors stay in registers through all these layers. Before each layer, one round of zips
//! takes the next bit of an element's position out of the vector, to be the choice between the two.
//! Partners then face each other. Each element has a twiddle of its own, stored in the order that
//! the zips leave. A last round restores the order of the word.

pub(in crate::kernel) mod masked;
pub(in crate::kernel) mod run;
pub(in crate::kernel) mod tables;
