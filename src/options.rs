//! How a handle computes. None of it changes a result, or belongs in a spec.

use crate::kernel::Kernel;
use crate::support::error::Result;
use crate::support::limits;
use crate::support::refuse;

/// The kernel and the number of threads.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Options {
    /// `None` is the fastest that the CPU has. One that it lacks is an error.
    pub kernel: Option<Kernel>,
    /// The most threads that one call may use, the caller's included. 0 means 1. The others
    /// start at the first large job, serve one call at a time, and end when the handle is dropped.
    pub threads: usize,
}

impl Options {
    /// The same, on `kernel`.
    #[must_use]
    pub fn with_kernel(self, kernel: Kernel) -> Self {
        Self { kernel: Some(kernel), ..self }
    }

    /// The same, on up to `threads` threads.
    #[must_use]
    pub fn with_threads(self, threads: usize) -> Self {
        Self { threads, ..self }
    }

    /// The kernel and the number of threads, with the defaults filled in.
    pub(crate) fn resolve(self) -> Result<(Kernel, usize)> {
        if self.threads > limits::THREADS {
            refuse!(Limit, "{} threads are past the limit of {}", self.threads, limits::THREADS);
        }
        Ok((self.kernel.unwrap_or_else(Kernel::best), self.threads.max(1)))
    }
}
