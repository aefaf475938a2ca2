//! Scratch: on the stack if it is small, and else kept between calls.

use std::mem::MaybeUninit;

use super::aligned::Buffer;
use super::unwritten::adopt;
use crate::kernel::host::{Claim, Held, Lazy, lazily};
use crate::support::error::Result;

/// The most bytes that are lent from the stack. A job on more than this dwarfs finding a buffer.
const STACK: usize = 12 << 10;

/// Scratch that outlives a call, since faulting in fresh pages costs more than a transform. It
/// holds one buffer for each call that has run at the same time.
///
/// A call takes the first that is free and never waits, so a forked child just passes over those
/// that were in use.
#[derive(Default)]
pub(crate) struct Pool {
    buffer: Claim<Buffer>,
    next: Lazy<Pool>,
}

#[repr(align(64))]
struct Stack(MaybeUninit<[u8; STACK]>);

impl Stack {
    /// The first `len` bytes, with whatever they hold.
    #[inline(always)]
    fn bytes(&mut self, len: usize) -> &mut [u8] {
        assert!(len <= STACK);
        let start = self.0.as_mut_ptr().cast::<u8>();
        adopt(start);
        // SAFETY: the bytes are ours, and count as initialised.
        unsafe { std::slice::from_raw_parts_mut(start, len) }
    }
}

impl Pool {
    /// Lends `job` aligned bytes of arbitrary content.
    #[inline]
    pub(crate) fn lend<T>(
        &self,
        len: usize,
        job: impl FnOnce(&mut [u8]) -> Result<T>,
    ) -> Result<T> {
        let mut stack = Stack(MaybeUninit::uninit());
        let mut buffer = if len <= STACK { None } else { Some(self.take(len)?) };
        job(match &mut buffer {
            Some(buffer) => &mut buffer[..len],
            None => stack.bytes(len),
        })
    }

    fn take(&self, len: usize) -> Result<Held<'_, Buffer>> {
        let mut pool = self;
        loop {
            if let Some(mut buffer) = pool.buffer.try_hold() {
                if buffer.len() < len {
                    // The old one goes first, to make room.
                    *buffer = Buffer::default();
                    *buffer = Buffer::for_scratch(len)?;
                }
                return Ok(buffer);
            }
            pool = lazily(&pool.next, || Ok(Self::default()))?;
        }
    }
}
