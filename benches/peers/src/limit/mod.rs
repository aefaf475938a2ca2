//! Two limits on speed: that of memory, and that of the kernel's instructions.

use std::hint::black_box;

use crate::race::Entrant;
use crate::workload::data::Buffer;

mod butterfly;

pub use butterfly::Butterflies;

/// A job that races beside ours, so that both meet the same machine.
pub struct Limit {
    /// The job.
    pub entrant: Entrant,
    /// How many calls of it stand for one of ours.
    calls: f64,
}

impl Limit {
    /// The limit, once the job has run.
    pub fn seconds(self) -> f64 {
        self.entrant.time().best * self.calls
    }
}

/// Merely reading `input` bytes and writing `output` bytes.
pub fn copying(input: usize, output: usize) -> Limit {
    let mut source = Buffer::<u8>::zeroed(input);
    let mut sink = Buffer::<u8>::zeroed(output);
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
    Limit { entrant: Entrant::new("copying", copy), calls: 1.0 }
}

/// Doing `count` multiplications, each in a butterfly that never leaves registers.
pub fn multiplying(butterflies: Butterflies, count: f64) -> Limit {
    let entrant = Entrant::new("multiplying", move || butterflies.run());
    Limit { entrant, calls: count / butterflies.count() as f64 }
}
