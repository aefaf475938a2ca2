//! The other libraries, each in every arrangement that may be its fastest, checked before timing.

pub mod isal;
pub mod ntt;
pub mod reed_solomon;
