//! What every other folder stands on. Nothing here knows of fields or kernels.

pub(crate) mod copy;
pub(crate) mod error;
pub(crate) mod limits;
pub(crate) mod memory;
mod refusal;

pub(crate) use refusal::{formatted, refusal, refuse};
