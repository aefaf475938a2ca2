//! A list of small operations on runs of plain vectors in one buffer, with no call between them.

use super::rows::{MAX_VECTOR, stay_a_loop};
use crate::kernel::arith::Arith;
use crate::kernel::buffer::Buffer;
use crate::support::error::Result;
use crate::support::memory::push;

/// The moves in order, checked as they are added.
pub(crate) struct Moves {
    list: Vec<Move>,
    /// The bytes in a vector, and in a buffer that holds every move.
    vector: usize,
    reach: usize,
}

/// Changes the `len` bytes at `to`, with those at `from`.
pub(crate) struct Move {
    pub action: Action,
    pub to: usize,
    pub from: usize,
    pub len: usize,
}

#[repr(u8)]
pub(crate) enum Action {
    Clear,
    Copy,
    Add,
    /// With a multiplier.
    AddScaled(u32),
    /// Butterflies between the target and the source, with a multiplier, and their inverse.
    Split(u32),
    Merge(u32),
    /// On one vector: the source takes on the target's elements at the `known` places, by adding
    /// multiples of `basis`. That has a packed vector for each place, which is 1 there and 0 at the
    /// others. Both sides get the result.
    Fit {
        known: Vec<u8>,
        basis: Buffer,
    },
}

impl Moves {
    pub fn new(vector: usize) -> Self {
        Self { list: Vec::new(), vector, reach: 0 }
    }

    /// Adds a move of whole vectors, unless it does nothing.
    pub fn push(&mut self, next: Move) -> Result<()> {
        assert!(next.len.is_multiple_of(self.vector));
        if next.len == 0 || matches!(next.action, Action::AddScaled(0)) {
            return Ok(());
        }
        self.reach = self.reach.max(next.to.max(next.from).saturating_add(next.len));
        push(&mut self.list, next)
    }
}

#[inline(always)]
pub(in crate::kernel) fn run<A: Arith>(arith: &A, moves: &Moves, data: &mut [u8]) {
    assert!(moves.vector == A::BYTES && moves.reach <= data.len());
    let start = data.as_mut_ptr();
    for &Move { ref action, to, from, len } in &moves.list {
        // SAFETY: both runs are one or more whole vectors within the reach.
        unsafe {
            let to = start.add(to);
            let from = start.add(from);
            // Runs `$body` on each two vectors, with the places that they came from.
            macro_rules! each {
                (|$a:ident, $b:ident, $to:ident, $from:ident| $body:expr) => {{
                    let mut at = 0;
                    loop {
                        let $to = to.add(at);
                        let $from = from.add(at);
                        let $a = arith.load($to);
                        let $b = arith.load($from);
                        $body;
                        stay_a_loop();
                        at += A::BYTES;
                        if at == len {
                            break;
                        }
                    }
                }};
            }
            match action {
                Action::Clear => each!(|_a, _b, to, from| arith.store(to, arith.zero())),
                Action::Copy => each!(|_a, b, to, from| arith.store(to, b)),
                Action::Add => each!(|a, b, to, from| arith.store(to, arith.add(a, b))),
                Action::AddScaled(multiplier) => {
                    let t = &arith.constant(*multiplier);
                    each!(|a, b, to, from| arith.store(to, add_scaled(arith, a, b, t)));
                }
                Action::Split(multiplier) => {
                    let t = &arith.constant(*multiplier);
                    each!(|a, b, to, from| {
                        let a = add_scaled(arith, a, b, t);
                        arith.store(to, a);
                        arith.store(from, arith.add(a, b));
                    });
                }
                Action::Merge(multiplier) => {
                    let t = &arith.constant(*multiplier);
                    each!(|a, b, to, from| {
                        let b = arith.add(a, b);
                        arith.store(to, add_scaled(arith, a, b, t));
                        arith.store(from, b);
                    });
                }
                Action::Fit { known, basis } => {
                    let fitted = fit(arith, arith.load(from), arith.load(to), known, basis);
                    arith.store(to, fitted);
                    arith.store(from, fitted);
                }
            }
        }
    }
}

/// a + t b, on plain vectors.
#[inline(always)]
fn add_scaled<A: Arith>(arith: &A, a: A::Vector, b: A::Vector, t: &A::Constant) -> A::Vector {
    arith.add(a, arith.unpack(arith.scale(arith.pack(b), t)))
}

#[inline(always)]
fn fit<A: Arith>(
    arith: &A,
    guess: A::Vector,
    target: A::Vector,
    known: &[u8],
    basis: &[u8],
) -> A::Vector {
    #[repr(align(64))]
    struct Elements([u8; MAX_VECTOR]);
    let mut misses = Elements([0; MAX_VECTOR]);
    // SAFETY: no vector is longer.
    unsafe { arith.store(misses.0.as_mut_ptr(), arith.add(guess, target)) };
    let basis = basis[..known.len() * A::BYTES].as_ptr();
    let term = {
        #[inline(always)]
        |i: usize| {
            let mut miss = [0; size_of::<u32>()];
            let at = usize::from(known[i]) * A::ELEMENT % MAX_VECTOR;
            miss[..A::ELEMENT].copy_from_slice(&misses.0[at..][..A::ELEMENT]);
            // SAFETY: `basis` was cut to a vector for each of `known`.
            let vector = unsafe { arith.load(basis.add(i * A::BYTES)) };
            arith.scale(vector, &arith.constant(u32::from_le_bytes(miss)))
        }
    };
    // Two terms at a time halve the chain of sums.
    let mut sum = arith.zero();
    let mut i = 1;
    while i < known.len() {
        sum = arith.add(sum, arith.add(term(i - 1), term(i)));
        i += 2;
    }
    if i == known.len() {
        sum = arith.add(sum, term(i - 1));
    }
    arith.add(guess, arith.unpack(sum))
}

/// Packs each vector of `table`, as [`Action::Fit`] wants its basis.
#[inline(always)]
pub(in crate::kernel) fn pack<A: Arith>(arith: &A, table: &mut [u8]) {
    for vector in table.chunks_exact_mut(A::BYTES) {
        let packed = arith.pack(arith.vector(vector, 0));
        // SAFETY: the chunk has `BYTES` bytes.
        unsafe { arith.store(vector.as_mut_ptr(), packed) };
    }
}
