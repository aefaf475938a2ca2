//! Loops on one buffer: layers of butterflies, rows, linear algebra and transposes.

pub(super) mod algebra;
pub(super) mod convert;
pub(super) mod direction;
pub(super) mod dispatch;
pub(super) mod head;
mod horner;
pub(super) mod layer;
pub(super) mod masks;
pub(super) mod moves;
pub(super) mod network;
mod odd;
mod radices;
pub(super) mod rows;
pub(super) mod short;
mod source;
pub(super) mod tail;
mod tiles;
pub(super) mod transpose;
