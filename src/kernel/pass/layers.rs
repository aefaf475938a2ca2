//! One pass over a buffer in place: a few radix-2 layers, or one layer of a larger prime radix.
//!
//! The buffer is a run of blocks. A block is as many rows as the pass's total radix, and all the
//! columns of a block share its twiddles.

use std::ops::Range;

use super::network::{PerElement, Twiddle, Uniform, each_node, for_tile, network};
use super::rows::{MAX_VECTOR, each_vector};
use crate::kernel::arith::Arith;
use crate::kernel::buffer::Buffer;
use crate::kernel::isa::simd::Simd;
use crate::support::threads::share;

/// The constants of one layer in one direction: for each block, its twiddle at radix 2, and else
/// the `radix` nodes that it evaluates at. A multiplicative inverse has their reciprocals.
pub(crate) struct Layer {
    pub radix: usize,
    pub additive: bool,
    pub table: Table,
}

impl Layer {
    fn starts_trivially(&self) -> bool {
        matches!(&self.table, Table::Uniform { multipliers, trivial } if multipliers[0] == *trivial)
    }
}

/// The first node of each layer of a tile.
const LEFT_EDGE: u32 = 1 << 1 | 1 << 2 | 1 << 4 | 1 << 8;

pub(crate) enum Table {
    /// Multipliers, each for all the elements of a vector.
    Uniform { multipliers: Vec<u32>, trivial: u32 },
    /// Prepared vectors. In characteristic 2, where twiddles are linear in the point, that of
    /// block b at radix 2 is `coarse[b >> shift] + fine[b mod 2^shift]`. With no shift, `coarse`
    /// has them all.
    PerElement { coarse: Buffer, fine: Buffer, shift: u32 },
}

pub(crate) struct Pass<'a> {
    /// From the top down.
    pub layers: &'a [Layer],
    pub inverse: bool,
    /// The number of the buffer's first block within the top layer, and how many it starts with.
    pub first: usize,
    pub blocks: usize,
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
    columns: Range<usize>,
}

// SAFETY: the parts of one buffer have disjoint columns.
unsafe impl Send for Part {}

/// A layer's twiddles of one kind, and the form that their multiplication wants the data in.
trait Source<A: Arith>: Copy {
    type Twiddle: Twiddle<A>;
    const MAY_BE_TRIVIAL: bool;

    /// Checks that `layer` is of this kind, with `count` twiddles or more.
    fn open(layer: &Layer, count: usize) -> Self;
    /// # Safety
    /// `index` is below that count, and the layer is still borrowed.
    unsafe fn fetch(self, arith: &A, index: usize) -> Self::Twiddle;
    fn enter(arith: &A, plain: A::Vector) -> A::Vector;
    fn leave(arith: &A, a: A::Vector) -> A::Vector;
}

#[derive(Clone, Copy)]
struct Multipliers(*const u32);

impl<A: Arith> Source<A> for Multipliers {
    type Twiddle = Uniform<A>;
    const MAY_BE_TRIVIAL: bool = true;

    #[inline(always)]
    fn open(layer: &Layer, count: usize) -> Self {
        let Table::Uniform { multipliers, .. } = &layer.table else { unreachable!("a mixed pass") };
        Self(multipliers[..count].as_ptr())
    }

    #[inline(always)]
    unsafe fn fetch(self, arith: &A, index: usize) -> Uniform<A> {
        // SAFETY: the caller's promise.
        Uniform(arith.constant(unsafe { *self.0.add(index) }))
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

#[derive(Clone, Copy)]
struct Vectors {
    coarse: *const u8,
    fine: *const u8,
    shift: u32,
}

impl<A: Arith> Source<A> for Vectors {
    type Twiddle = PerElement<A>;
    const MAY_BE_TRIVIAL: bool = false;

    #[inline(always)]
    fn open(layer: &Layer, count: usize) -> Self {
        let Table::PerElement { coarse, fine, shift } = &layer.table else {
            unreachable!("a mixed pass")
        };
        assert!(count <= (coarse.len() / A::BYTES) << shift);
        assert!(*shift == 0 || A::BINARY && fine.len() == A::BYTES << shift);
        Self { coarse: coarse.as_ptr(), fine: fine.as_ptr(), shift: *shift }
    }

    #[inline(always)]
    unsafe fn fetch(self, arith: &A, index: usize) -> PerElement<A> {
        // SAFETY: the caller's promise, and what `open` checked.
        PerElement(arith.factors(unsafe {
            if A::BINARY && self.shift > 0 {
                let fine = arith.load(self.fine.add((index & ((1 << self.shift) - 1)) * A::BYTES));
                arith.add(arith.load(self.coarse.add((index >> self.shift) * A::BYTES)), fine)
            } else {
                arith.load(self.coarse.add(index * A::BYTES))
            }
        }))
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
pub(in crate::kernel) fn run<A: Arith>(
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
    assert!(pass.blocks * block <= data.len());
    let whole = Part { data: data.as_mut_ptr(), columns: 0..pass.row };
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
            (_, Table::Uniform { .. }) => dense::<A, Multipliers>(arith, pass, part, temp),
            (_, Table::PerElement { .. }) => dense::<A, Vectors>(arith, pass, part, temp),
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
            Table::Uniform { .. } => tiles_by::<A, Multipliers, R, INVERSE>(arith, pass, part),
            Table::PerElement { .. } => tiles_by::<A, Vectors, R, INVERSE>(arith, pass, part),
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
    let &Pass { layers, first, blocks, row, plain, .. } = pass;
    let &Part { data, .. } = part;
    // Trivial twiddles lie along the left edge of a transform.
    let mut sources = [T::open(&layers[0], 0); 4];
    let mut trivial = 0;
    for depth in 0..R.ilog2() as usize {
        sources[depth] = T::open(&layers[depth], (first + blocks) << depth);
        trivial |= u32::from(first == 0 && layers[depth].starts_trivially()) << (1 << depth);
    }
    let start = part.columns.start;
    let end = part.columns.end;
    arith.simd().enter(
        #[inline(always)]
        move || {
            for block in 0..blocks {
                // SAFETY: the sources have twiddles for these blocks, and the rows are in the part.
                unsafe {
                    let mut twiddles = [sources[0].fetch(arith, first + block); R];
                    each_node!(R, |node| if node > 1 {
                        let depth = node.ilog2() as usize;
                        twiddles[node] = sources[depth]
                            .fetch(arith, ((first + block) << depth) + node - (1 << depth));
                    });
                    macro_rules! columns {
                        ($trivial:expr) => {
                            each_vector!(A, start..end, |column| {
                                let at = data.add(block * R * row + column);
                                let mut v = [arith.zero(); R];
                                for i in 0..R {
                                    v[i] = arith.load(at.add(i * row));
                                }
                                if plain[0] {
                                    for i in 0..R {
                                        v[i] = T::enter(arith, v[i]);
                                    }
                                }
                                network::<A, _, R, INVERSE>(arith, &mut v, &twiddles, $trivial);
                                if plain[1] {
                                    for i in 0..R {
                                        v[i] = T::leave(arith, v[i]);
                                    }
                                }
                                for i in 0..R {
                                    arith.store(at.add(i * row), v[i]);
                                }
                            })
                        };
                    }
                    if const { T::MAY_BE_TRIVIAL && R > 2 }
                        && block == 0
                        && trivial == LEFT_EDGE & ((1 << R) - 1)
                    {
                        columns!(LEFT_EDGE);
                    } else {
                        columns!(0);
                    }
                }
            }
        },
    );
}

/// A layer of odd prime radix r. Forward, it evaluates a block at each node by Horner's rule.
///
/// Backward, it takes the power sums S_k = Σ v z^k over the values v and the table's nodes z. On
/// a multiplicative coset S_k is r times coefficient k. On an additive one, Lagrange's formula
/// makes S_(r-1-k) minus coefficient k, once S_0 is taken from S_(r-1).
///
/// # Safety
/// As for [`run_part`].
unsafe fn dense<A: Arith, T: Source<A>>(arith: &A, pass: &Pass, part: &Part, temp: &mut [u8]) {
    let layer = &pass.layers[0];
    let row = pass.row;
    let radix = layer.radix;
    let inputs = pass.inputs.clamp(1, layer.radix);
    let width = (temp.len() / radix / A::BYTES).min(16) * A::BYTES;
    assert!(width > 0);
    let temp = temp.as_mut_ptr();
    let nodes = T::open(layer, (pass.first + pass.blocks) * radix);
    let &Pass { first, blocks, inverse, plain, .. } = pass;
    let &Part { data, .. } = part;
    let columns = part.columns.clone();
    let additive = layer.additive;
    // SAFETY: `at` and `held` get rows below the radix and columns below `len`, which keeps them
    // within the part and within `temp`.
    arith.simd().enter(
        #[inline(always)]
        move || unsafe {
            for block in 0..blocks {
                let mut start = columns.start;
                while start < columns.end {
                    let len = width.min(columns.end - start);
                    let at = |i: usize, column: usize| {
                        data.add((block * radix + i) * row + start + column)
                    };
                    let held = |i: usize, column: usize| temp.add(i * len + column);
                    for i in 0..inputs {
                        each_vector!(A, 0..len, |column| {
                            arith.store(
                                held(i, column),
                                if inverse {
                                    arith.zero()
                                } else {
                                    read::<A, T>(arith, at(i, column), plain)
                                },
                            );
                        });
                    }
                    for i in 0..radix {
                        let node = nodes.fetch(arith, (first + block) * radix + i);
                        each_vector!(A, 0..len, |column| {
                            if inverse {
                                let mut term = read::<A, T>(arith, at(i, column), plain);
                                for k in 0..inputs {
                                    term = if k == 0 { term } else { node.times(arith, term) };
                                    arith.store(
                                        held(k, column),
                                        arith.add(arith.load(held(k, column)), term),
                                    );
                                }
                            } else {
                                let mut value = arith.load(held(inputs - 1, column));
                                for k in 2..inputs + 1 {
                                    value = arith.add(
                                        node.times(arith, value),
                                        arith.load(held(inputs - k, column)),
                                    );
                                }
                                write::<A, T>(arith, at(i, column), value, plain);
                            }
                        });
                    }
                    for k in 0..if inverse { inputs } else { 0 } {
                        each_vector!(A, 0..len, |column| {
                            let mut sum = arith.load(held(k, column));
                            if additive && k == radix - 1 {
                                sum = arith.sub(sum, arith.load(held(0, column)));
                            }
                            write::<A, T>(
                                arith,
                                at(if additive { radix - 1 - k } else { k }, column),
                                sum,
                                plain,
                            );
                        });
                    }
                    start += len;
                }
            }
        },
    );
}

/// # Safety
/// As for `Arith::load`.
#[inline(always)]
unsafe fn read<A: Arith, T: Source<A>>(arith: &A, from: *const u8, plain: [bool; 2]) -> A::Vector {
    // SAFETY: the caller's promise.
    let a = unsafe { arith.load(from) };
    if plain[0] { T::enter(arith, a) } else { a }
}

/// # Safety
/// As for `Arith::store`.
#[inline(always)]
unsafe fn write<A: Arith, T: Source<A>>(arith: &A, to: *mut u8, a: A::Vector, plain: [bool; 2]) {
    // SAFETY: the caller's promise.
    unsafe { arith.store(to, if plain[1] { T::leave(arith, a) } else { a }) }
}
