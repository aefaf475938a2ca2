//! What the unit tests of the kernel and of the transforms share.

use super::{Buffer, Kernel, Ops, Pool, Program, Threads};
use crate::field::Field;

/// The field on each kernel that this CPU has.
pub(crate) fn back_ends(field: &Field) -> impl Iterator<Item = Box<dyn Ops>> {
    Kernel::ALL
        .iter()
        .filter(|kernel| kernel.is_available())
        .map(|kernel| kernel.ops(field).unwrap())
}

/// `count` symbols that depend on `seed` alone.
pub(crate) fn random(field: &Field, seed: u64, count: usize) -> Vec<u32> {
    let mut state = seed;
    let next = |_| {
        state = state.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        (state >> 33) as u32 % field.order()
    };
    (0..count).map(next).collect()
}

pub(crate) fn buffer(ops: &dyn Ops, count: usize, symbols: &[u32]) -> Buffer {
    Buffer::of_elements(ops, count, symbols.iter().copied()).unwrap()
}

/// The `count` outputs of a program on rows of symbols, unless it finds what should be zero is not.
pub(crate) fn run(
    ops: &dyn Ops,
    program: &Program,
    inputs: &[Vec<u32>],
    count: usize,
) -> Option<Vec<Vec<u32>>> {
    let inputs = Vec::from_iter(inputs.iter().map(|row| buffer(ops, row.len(), row)));
    let len = inputs[0].len();
    let mut outputs = vec![0; count * len];
    let rows = inputs.iter().map(|row| &row[..]);
    let passed = program
        .run(ops, rows, outputs.chunks_mut(len), len, Threads::ONE, &Pool::default())
        .unwrap();
    passed.then(|| outputs.chunks(len).map(|row| ops.symbols(row).unwrap()).collect())
}
