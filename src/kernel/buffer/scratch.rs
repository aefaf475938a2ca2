//! Scratch kept between calls.

use std::sync::{Mutex, PoisonError};

use super::aligned::Buffer;
use crate::support::error::Result;
use crate::support::memory::push;

/// Scratch that outlives a call, since faulting in fresh pages costs more than a transform. It
/// holds one buffer for each call that has run at the same time.
#[derive(Default)]
pub(crate) struct Pool(Mutex<Vec<Buffer>>);

impl Pool {
    /// Lends `job` aligned bytes of arbitrary content.
    pub(crate) fn lend<T>(
        &self,
        len: usize,
        job: impl FnOnce(&mut [u8]) -> Result<T>,
    ) -> Result<T> {
        let idle = || self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let kept = idle().pop().filter(|buffer| buffer.len() >= len);
        let mut buffer = kept.map_or_else(|| Buffer::zeroed(len), Ok)?;
        let result = job(&mut buffer[..len]);
        // With no room to keep it, the buffer is freed and the next call allocates again.
        push(&mut idle(), buffer).ok();
        result
    }
}
