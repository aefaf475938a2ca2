//! Somebody else's static library, with a Rust runtime of its own.

use std::panic;
use std::sync::atomic::{AtomicU32, Ordering};

static REPORTS: AtomicU32 = AtomicU32::new(0);

/// Whether a panic reaches this library's hook, and is then caught.
#[unsafe(no_mangle)]
pub extern "C" fn other_library_catches_its_panic() -> i32 {
    REPORTS.store(0, Ordering::Relaxed);
    panic::set_hook(Box::new(|_| REPORTS.store(1, Ordering::Relaxed)));
    let caught = panic::catch_unwind(|| panic!("on purpose")).is_err();
    drop(panic::take_hook());
    i32::from(caught && REPORTS.load(Ordering::Relaxed) == 1)
}
