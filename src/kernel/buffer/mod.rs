//! The memory that vector loops work in.

mod aligned;
mod columns;
mod pages;
mod scratch;
mod unwritten;

pub(crate) use aligned::Buffer;
pub(crate) use columns::Columns;
pub(crate) use scratch::Pool;
pub(crate) use unwritten::adopt;
