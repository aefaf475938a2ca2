//! Scratch: on the stack if it is small, and else kept between calls.

use std::mem::MaybeUninit;
use std::sync::{Mutex, PoisonError};

use super::aligned::Buffer;
use crate::support::error::Result;
use crate::support::memory::push;

/// The most bytes that are lent from the stack. A job on more than this dwarfs the pool's lock.
const STACK: usize = 12 << 10;

/// Scratch that outlives a call, since faulting in fresh pages costs more than a transform. It
/// holds one buffer for each call that has run at the same time.
#[derive(Default)]
pub(crate) struct Pool(Mutex<Vec<Buffer>>);

#[repr(align(64))]
struct Stack(MaybeUninit<[u8; STACK]>);

impl Stack {
    /// The first `len` bytes, with whatever they hold.
    #[inline(always)]
    fn bytes(&mut self, len: usize) -> &mut [u8] {
        assert!(len <= STACK);
        let start = self.0.as_mut_ptr().cast::<u8>();
        // SAFETY: the bytes are ours, and they are initialised first. The compiler must take it
        // that the empty assembly wrote them, which costs nothing, unlike zeroing them.
        unsafe {
            #[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
            std::arch::asm!("/* {0} */", in(reg) start, options(nostack, preserves_flags));
            #[cfg(not(any(target_arch = "x86_64", target_arch = "aarch64")))]
            start.write_bytes(0, len);
            std::slice::from_raw_parts_mut(start, len)
        }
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
        let result = job(match &mut buffer {
            Some(buffer) => &mut buffer[..len],
            None => stack.bytes(len),
        });
        if let Some(buffer) = buffer {
            self.keep(buffer);
        }
        result
    }

    fn take(&self, len: usize) -> Result<Buffer> {
        let kept = self.0.lock().unwrap_or_else(PoisonError::into_inner).pop();
        kept.filter(|buffer| buffer.len() >= len).map_or_else(|| Buffer::for_scratch(len), Ok)
    }

    /// With no room to keep it, the buffer is freed and the next call allocates again.
    fn keep(&self, buffer: Buffer) {
        push(&mut self.0.lock().unwrap_or_else(PoisonError::into_inner), buffer).ok();
    }
}
