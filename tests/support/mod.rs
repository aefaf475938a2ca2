//! What the test binaries and the fuzz targets share: seeded input, and calls that check results.
//!
//! A batch or a set of shards is filled with random picks from a few known words, so that it costs
//! the reference nothing however wide it is.

pub mod codes;
pub mod decoding;
pub mod pinned;
mod rng;
pub mod shards;

use std::fmt::Debug;

use agcfft::{Error, ErrorKind, Kernel, Options};
pub use rng::Rng;

/// What outputs hold before a call.
pub const GARBAGE: u8 = 0xA5;

/// The kernels that `AGCFFT_TEST_KERNELS` lists, or else all that this CPU runs.
pub fn kernels() -> Vec<Kernel> {
    let Ok(names) = std::env::var("AGCFFT_TEST_KERNELS") else {
        return Kernel::ALL.iter().copied().filter(|kernel| kernel.is_available()).collect();
    };
    let named = |name: &str| {
        let kernel = Kernel::ALL.iter().find(|kernel| kernel.name() == name.trim());
        let kernel = *kernel.unwrap_or_else(|| panic!("there is no kernel '{name}'"));
        assert!(kernel.is_available(), "the kernel {name} is not available on this CPU");
        kernel
    };
    names.split(',').map(named).collect()
}

/// Each kernel under test, with the given number of threads.
pub fn each_kernel(threads: usize) -> impl Iterator<Item = Options> {
    kernels()
        .into_iter()
        .map(move |kernel| Options::default().with_kernel(kernel).with_threads(threads))
}

/// Compares long lists, and reports only where they differ.
#[track_caller]
pub fn assert_same<T: PartialEq + Debug>(got: &[T], expected: &[T], what: &str) {
    assert_eq!(got.len(), expected.len(), "{what}: length");
    if got != expected {
        let wrong: Vec<_> = (0..got.len()).filter(|&i| got[i] != expected[i]).collect();
        let at = wrong[0];
        let count = wrong.len();
        let all = got.len();
        panic!(
            "{what}: {count} of {all} differ, first {at}: {:?}, not {:?}",
            got[at], expected[at]
        );
    }
}

/// The kind of a call's error, if it failed.
pub fn failure<T>(result: Result<T, Error>) -> Option<ErrorKind> {
    result.err().map(|error| error.kind())
}
