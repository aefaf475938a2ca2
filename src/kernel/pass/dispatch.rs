//! Shares one pass over a buffer among threads, and picks the loop for its radices.

use super::horner::horner;
use super::layer::{Part, Pass, Table};
use super::network::for_tile;
use super::odd;
use super::rows::MAX_VECTOR;
use super::source::{Multipliers, Vectors};
use super::tiles::tiles;
use crate::kernel::arith::Arith;
use crate::kernel::host::Threads;

/// The temporaries of one thread, in a pass whose odd radices multiply to `radix`.
pub(in crate::kernel) fn temp_bytes<A: Arith>(radix: usize) -> usize {
    if A::BINARY { radix * A::BYTES } else { odd::temp_bytes::<A>(radix) }
}

/// Runs `pass`. `temp` is split among the threads, and each needs [`temp_bytes`].
pub(in crate::kernel) fn run<A: Arith>(
    arith: &A,
    pass: &Pass,
    data: &mut [u8],
    temp: &mut [u8],
    threads: Threads,
) {
    assert!(pass.row.is_multiple_of(A::BYTES));
    // SAFETY: the parts lie in `data`, no two overlap, and their edges are those of vectors.
    each_part(pass, data, temp, threads, &|part, temp| unsafe {
        run_part(arith, pass, part, temp)
    });
}

fn each_part(
    pass: &Pass,
    data: &mut [u8],
    temp: &mut [u8],
    threads: Threads,
    job: &(dyn Fn(&Part, &mut [u8]) + Sync),
) {
    assert!(pass.blocks * pass.radix() * pass.row <= data.len());
    let whole = Part { data: data.as_mut_ptr(), columns: 0..pass.row };
    if threads.count() == 1 {
        return job(&whole, temp);
    }
    let width = pass.row.div_ceil(threads.count()).next_multiple_of(MAX_VECTOR);
    let parts = (0..pass.row).step_by(width).map(move |start| {
        // Captures the part, which may be sent, and not its bare pointer.
        let whole = &whole;
        Part { columns: start..pass.row.min(start + width), ..*whole }
    });
    let temps = temp.chunks_exact_mut(temp.len() / threads.count()).take(pass.row.div_ceil(width));
    threads.share(parts, temps, |part, temp| job(&part, temp));
}

/// # Safety
/// The part's columns, whole vectors, of all its blocks are the caller's to write.
unsafe fn run_part<A: Arith>(arith: &A, pass: &Pass, part: &Part, temp: &mut [u8]) {
    let top = &pass.layers[0];
    // SAFETY: the caller's promise.
    unsafe {
        if top.radix == 2 {
            for_tile!(A, pass.layers.len(), pass.direction.is_inverse(), tiles(arith, pass, part))
        } else if const { A::BINARY } {
            match top.table {
                Table::Uniform { .. } => horner::<A, Multipliers>(arith, pass, part, temp),
                Table::PerElement { .. } => horner::<A, Vectors>(arith, pass, part, temp),
            }
        } else if top.shared.is_empty() {
            horner::<A, Multipliers>(arith, pass, part, temp)
        } else {
            odd::run(arith, pass, part, temp)
        }
    }
}
