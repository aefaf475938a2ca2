//! One pass over a buffer in place: a few radix-2 layers, or one layer of a larger prime radix.
//!
//! The buffer is a run of blocks. A block is as many rows as the pass's total radix, and all the
//! columns of a block share its twiddles.

use std::ops::Range;

use super::arith::Arith;
use super::network::{PerLane, Twiddle, Uniform, for_tile, network};
use super::rows::MAX_VECTOR;
use super::simd::Simd;
use crate::memory::Buffer;
use crate::threads::share;

/// The constants of one layer in one direction: for each block, its twiddle at radix 2, and else
/// the `radix` nodes that it evaluates at. A multiplicative inverse has their reciprocals.
pub(crate) struct Layer {
    pub radix: usize,
    pub additive: bool,
    pub table: Table,
}

pub(crate) enum Table {
    /// Words, each for all lanes.
    Uniform { words: Vec<u32>, trivial: u32 },
    /// Prepared vectors. In characteristic 2, where twiddles are linear in the point, that of
    /// block b at radix 2 is `coarse[b >> shift] + fine[b mod 2^shift]`. Else `coarse` has them all.
    PerLane { coarse: Buffer, fine: Buffer, shift: u32 },
}

pub(crate) struct Pass<'a> {
    /// From the top down.
    pub layers: &'a [Layer],
    pub inverse: bool,
    /// The number of the buffer's first block within the top layer.
    pub first: usize,
    /// Bytes in a row, a whole number of vectors.
    pub row: usize,
    /// Rows of a block from this one on are zero. Only a forward pass of odd radix gains by it.
    pub inputs: usize,
    /// Whether the buffer is plain before, and after.
    pub plain: [bool; 2],
}

/// The part of a buffer that one thread works on.
struct Part {
    data: *mut u8,
    blocks: usize,
    columns: Range<usize>,
}

// SAFETY: the parts of one buffer have disjoint columns.
unsafe impl Send for Part {}

/// Where a kind of twiddle comes from, and the form that its multiplication wants the data in.
trait Source<A: Arith>: Twiddle<A> {
    fn fetch(arith: &A, layer: &Layer, index: usize) -> Self;
    fn is_trivial(layer: &Layer, index: usize) -> bool;
    fn enter(arith: &A, plain: A::Vector) -> A::Vector;
    fn leave(arith: &A, a: A::Vector) -> A::Vector;
}

impl<A: Arith> Source<A> for Uniform<A> {
    #[inline(always)]
    fn fetch(arith: &A, layer: &Layer, index: usize) -> Self {
        let Table::Uniform { words, .. } = &layer.table else { unreachable!("a mixed pass") };
        Self(arith.constant(words[index]))
    }

    #[inline(always)]
    fn is_trivial(layer: &Layer, index: usize) -> bool {
        matches!(&layer.table, Table::Uniform { words, trivial } if words[index] == *trivial)
    }

    #[inline(always)]
    fn enter(arith: &A, plain: A::Vector) -> A::Vector {
        arith.pack(plain)
    }

    #[inline(always)]
    fn leave(arith: &A, a: A::Vector) -> A::Vector {
        arith.unpack(a)
    }
}

impl<A: Arith> Source<A> for PerLane<A> {
    #[inline(always)]
    fn fetch(arith: &A, layer: &Layer, index: usize) -> Self {
        let Table::PerLane { coarse, fine, shift } = &layer.table else {
            unreachable!("a mixed pass")
        };
        Self(arith.factors(if A::BINARY {
            arith.add(
                arith.vector(coarse, index >> shift),
                arith.vector(fine, index & ((1 << shift) - 1)),
            )
        } else {
            arith.vector(coarse, index)
        }))
    }

    #[inline(always)]
    fn is_trivial(_: &Layer, _: usize) -> bool {
        false
    }

    #[inline(always)]
    fn enter(arith: &A, plain: A::Vector) -> A::Vector {
        arith.lift(arith.pack(plain))
    }

    #[inline(always)]
    fn leave(arith: &A, a: A::Vector) -> A::Vector {
        arith.unpack(arith.lower(a))
    }
}

/// Runs `pass`. `temp` is split among the threads, and each needs a vector for each row of a block.
pub(super) fn run<A: Arith>(
    arith: &A,
    pass: &Pass,
    data: &mut [u8],
    temp: &mut [u8],
    threads: usize,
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
    threads: usize,
    job: &(dyn Fn(&Part, &mut [u8]) + Sync),
) {
    let radix = pass.layers[0].radix;
    let block = pass.row * if radix == 2 { 1 << pass.layers.len() } else { radix };
    let blocks = data.len() / block;
    assert_eq!(blocks * block, data.len());
    let whole = Part { data: data.as_mut_ptr(), blocks, columns: 0..pass.row };
    if threads == 1 {
        return job(&whole, temp);
    }
    let width = pass.row.div_ceil(threads).next_multiple_of(MAX_VECTOR);
    let parts = (0..pass.row).step_by(width).map(move |start| {
        let whole = &whole;
        Part { columns: start..pass.row.min(start + width), ..*whole }
    });
    let temps = temp.chunks_exact_mut(temp.len() / threads).take(pass.row.div_ceil(width));
    share(parts, temps, |part, temp| job(&part, temp));
}

/// # Safety
/// The part's columns, whole vectors, of all its blocks are the caller's to write.
unsafe fn run_part<A: Arith>(arith: &A, pass: &Pass, part: &Part, temp: &mut [u8]) {
    let top = &pass.layers[0];
    // SAFETY: the caller's promise.
    unsafe {
        match (top.radix, &top.table) {
            (2, _) => for_tile!(A, pass.layers.len(), pass.inverse, tiles(arith, pass, part)),
            (_, Table::Uniform { .. }) => dense::<A, Uniform<A>>(arith, pass, part, temp),
            (_, Table::PerLane { .. }) => dense::<A, PerLane<A>>(arith, pass, part, temp),
        }
    }
}

/// # Safety
/// As for [`run_part`].
unsafe fn tiles<A: Arith, const R: usize, const INVERSE: bool>(
    arith: &A,
    pass: &Pass,
    part: &Part,
) {
    // SAFETY: the caller's promise.
    unsafe {
        match pass.layers[0].table {
            Table::Uniform { .. } => tiles_by::<A, Uniform<A>, R, INVERSE>(arith, pass, part),
            Table::PerLane { .. } => tiles_by::<A, PerLane<A>, R, INVERSE>(arith, pass, part),
        }
    }
}

/// # Safety
/// As for [`run_part`].
unsafe fn tiles_by<A: Arith, T: Source<A>, const R: usize, const INVERSE: bool>(
    arith: &A,
    pass: &Pass,
    part: &Part,
) {
    arith.simd().enter(
        #[inline(always)]
        || {
            let (layers, row, plain) = (&pass.layers[..R.ilog2() as usize], pass.row, pass.plain);
            for block in 0..part.blocks {
                let number = pass.first + block;
                let mut twiddles = [T::fetch(arith, &layers[0], number); R];
                let mut trivial = 0;
                for n in 0..R - 1 {
                    let (node, depth) = (n + 1, (n + 1).ilog2());
                    let (layer, index) =
                        (&layers[depth as usize], (number << depth) + node - (1 << depth));
                    twiddles[node] = T::fetch(arith, layer, index);
                    // Trivial twiddles lie along the left edge of a transform.
                    if number == 0 && node.is_power_of_two() && T::is_trivial(layer, 0) {
                        trivial |= 1 << node;
                    }
                }
                macro_rules! columns {
                    ($trivial:expr) => {
                        for column in part.columns.clone().step_by(A::BYTES) {
                            let mut v = [arith.zero(); R];
                            // SAFETY: a vector of each row of this block, within the part.
                            unsafe {
                                let at = part.data.add(block * R * row + column);
                                for i in 0..R {
                                    v[i] = arith.load(at.add(i * row));
                                }
                                if plain[0] {
                                    for i in 0..R {
                                        v[i] = T::enter(arith, v[i]);
                                    }
                                }
                                network::<A, T, R, INVERSE>(arith, &mut v, &twiddles, $trivial);
                                if plain[1] {
                                    for i in 0..R {
                                        v[i] = T::leave(arith, v[i]);
                                    }
                                }
                                for i in 0..R {
                                    arith.store(at.add(i * row), v[i]);
                                }
                            }
                        }
                    };
                }
                if trivial == 0 { columns!(0) } else { columns!(trivial & 0x116) }
            }
        },
    );
}

/// A layer of odd prime radix r. Forward, it evaluates a block at each node by Horner's rule.
///
/// Backward, it takes the power sums S_k = Σ v z^k over the values v and the table's nodes z. On
/// a multiplicative coset S_k is r times coefficient k. On an additive one, Lagrange's formula makes
/// S_(r-1-k) minus coefficient k, once S_0 is taken from S_(r-1).
///
/// # Safety
/// As for [`run_part`].
unsafe fn dense<A: Arith, T: Source<A>>(arith: &A, pass: &Pass, part: &Part, temp: &mut [u8]) {
    let (layer, row) = (&pass.layers[0], pass.row);
    let (radix, inputs) = (layer.radix, pass.inputs.clamp(1, layer.radix));
    let width = (temp.len() / radix / A::BYTES).min(16) * A::BYTES;
    assert!(width > 0);
    let temp = temp.as_mut_ptr();
    // SAFETY: `at` and `held` are given rows below the radix and columns below `len`, which keeps
    // them within the part and within `temp`.
    arith.simd().enter(
        #[inline(always)]
        || unsafe {
            for block in 0..part.blocks {
                for start in part.columns.clone().step_by(width) {
                    let len = width.min(part.columns.end - start);
                    let at = |i: usize, column: usize| {
                        part.data.add((block * radix + i) * row + start + column)
                    };
                    let held = |i: usize, column: usize| temp.add(i * len + column);
                    let columns = || (0..len).step_by(A::BYTES);
                    macro_rules! read {
                        ($i:expr, $column:expr) => {{
                            let a = arith.load(at($i, $column));
                            if pass.plain[0] { T::enter(arith, a) } else { a }
                        }};
                    }
                    macro_rules! write {
                        ($i:expr, $column:expr, $a:expr) => {
                            arith.store(
                                at($i, $column),
                                if pass.plain[1] { T::leave(arith, $a) } else { $a },
                            )
                        };
                    }
                    for i in 0..inputs {
                        for column in columns() {
                            arith.store(
                                held(i, column),
                                if pass.inverse { arith.zero() } else { read!(i, column) },
                            );
                        }
                    }
                    for i in 0..radix {
                        let node = T::fetch(arith, layer, (pass.first + block) * radix + i);
                        for column in columns() {
                            if pass.inverse {
                                let mut term = read!(i, column);
                                arith.store(
                                    held(0, column),
                                    arith.add(arith.load(held(0, column)), term),
                                );
                                for k in 1..inputs {
                                    term = node.times(arith, term);
                                    arith.store(
                                        held(k, column),
                                        arith.add(arith.load(held(k, column)), term),
                                    );
                                }
                            } else {
                                let mut value = arith.load(held(inputs - 1, column));
                                for k in (0..inputs - 1).rev() {
                                    value = arith
                                        .add(node.times(arith, value), arith.load(held(k, column)));
                                }
                                write!(i, column, value);
                            }
                        }
                    }
                    for k in (0..inputs).filter(|_| pass.inverse) {
                        for column in columns() {
                            let mut sum = arith.load(held(k, column));
                            if layer.additive && k == radix - 1 {
                                sum = arith.sub(sum, arith.load(held(0, column)));
                            }
                            write!(if layer.additive { radix - 1 - k } else { k }, column, sum);
                        }
                    }
                }
            }
        },
    );
}
