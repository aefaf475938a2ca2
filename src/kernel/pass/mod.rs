//! Loops on one buffer: layers of butterflies, rows and transposes.

pub(super) mod algebra;
pub(super) mod convert;
pub(super) mod layers;
pub(super) mod masks;
pub(super) mod moves;
pub(super) mod network;
pub(super) mod rows;
pub(super) mod tail;
pub(super) mod transpose;
