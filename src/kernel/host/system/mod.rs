//! What each operating system provides, under the same names.
//!
//! | Name | What it is |
//! | --- | --- |
//! | `Thread` | A thread with no state of the standard library's. Dropping it joins it. |
//! | `Process` | Equal to an earlier one unless there has been a fork in between |
//! | `Loaded` | Keeps this library's code in memory while it lives |
//! | `new_key`, `flag`, `set_flag`, `delete_key` | A flag for each thread |
//! | `at_unload` | Runs a function when the library is unloaded, or the process ends |

#[cfg_attr(unix, path = "posix.rs")]
#[cfg_attr(windows, path = "windows.rs")]
#[cfg_attr(not(any(unix, windows)), path = "bare.rs")]
mod calls;

pub(super) use calls::*;

/// What a [`Thread`] does.
pub(super) trait Body: Sync {
    /// It must not unwind.
    fn run(&self);
}

/// The bytes of a thread's stack. The deepest call takes under an eighth of this, but the C library
/// may put the host's thread-locals there too.
#[cfg(any(unix, windows))]
const STACK: usize = 1 << 20;
