//! The fuzz bodies live with the tests, which run them on fixed seeds.

#![allow(dead_code, unused_imports, reason = "the test suite uses the rest")]

#[path = "../tests/properties/mod.rs"]
mod properties;
#[path = "../tests/reference/mod.rs"]
mod reference;
#[path = "../tests/support/mod.rs"]
mod support;

pub use properties::fuzz::{code, decode, params, shards, spec};
