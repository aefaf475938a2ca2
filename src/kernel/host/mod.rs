//! Threads and shared state that do no harm to the host's process.
//!
//! The standard library's forms of these abort when memory runs out, keep thread-locals that
//! outlast the library, or take locks that a forked child finds held for ever. Here a failed
//! allocation is an error, and a call waits only for threads that are working on that call.

mod cache;
mod claim;
mod crew;
mod heap;
mod lazy;
pub(crate) mod quiet;
mod system;
mod threads;

pub(in crate::kernel) use cache::second_cache_bytes;
pub(crate) use claim::{Claim, Held};
pub(crate) use heap::{Shared, boxed};
pub(crate) use lazy::{Lazy, lazily};
pub(crate) use threads::{Team, Threads};
