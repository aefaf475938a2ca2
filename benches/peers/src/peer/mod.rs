//! The other libraries, each in every arrangement that may be its fastest, checked before timing.

pub mod fec;
pub mod isal;
pub mod libfec;
pub mod ntt;
pub mod reed_solomon;
