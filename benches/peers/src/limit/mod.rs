//! Two times that no encoder can beat on this machine.

use std::hint::black_box;

use crate::race::{self, Pace};
use crate::workload::data::Buffer;

mod butterfly;

pub use butterfly::Butterflies;

/// The seconds taken merely to read `input` bytes and write `output` bytes.
pub fn copying(input: usize, output: usize, pace: Pace) -> f64 {
    let (mut source, mut sink) = (Buffer::<u8>::zeroed(input), Buffer::<u8>::zeroed(output));
    // Untouched pages would all be read from one shared page of zeros.
    source.fill(1);
    let common = input.min(output);
    let copy = move || {
        sink[..common].copy_from_slice(&source[..common]);
        sink[common..].fill(1);
        let unread = source[common..].as_chunks().0;
        black_box(unread.iter().fold(0, |sum, &word| sum ^ u64::from_ne_bytes(word)));
        black_box((&mut source[..], &mut sink[..]));
    };
    race::alone(copy, pace).best
}

/// The seconds taken by `count` multiplications, each in a butterfly that never leaves registers.
pub fn multiplying(butterflies: Butterflies, count: f64, pace: Pace) -> f64 {
    race::alone(move || butterflies.run(), pace).best * count / butterflies.count() as f64
}
