//! The C boundary: check the arguments, catch panics, call safe Rust.
//!
//! The doc comments of the first group of modules are the text of `include/agcfft.h`, so they
//! speak C. Every exported function has the same contract, which the `SAFETY` comments call "the
//! C contract": a pointer is NULL or valid for what the header says, and a handle is not yet freed.

#![allow(unsafe_code, non_camel_case_types)]

mod curve;
mod decode;
mod facts;
mod options;
mod params;
mod repair;
mod shards;
mod status;

mod failure;
mod guard;
mod overlap;
mod raw;
mod stripe;
