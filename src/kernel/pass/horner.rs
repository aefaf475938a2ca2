//! A layer of odd prime radix, point by point. It suits a binary field, where products are too
//! cheap to be worth saving, and in any field a long block with few coefficients.
//!
//! Forward, a block is evaluated at each point by Horner's rule. Backward, in a binary field, the
//! sum of v / z^k over the values v at the points z is coefficient k.

use super::layer::{Part, Pass, Plain};
use super::network::Twiddle;
use super::rows::each_vector;
use super::source::Source;
use crate::kernel::arith::Arith;
use crate::kernel::isa::simd::Simd;

/// The most vectors of each row that are held at once, to share the fetching of a point.
const HELD_VECTORS: usize = 16;

/// Some columns of a block, and as many of the temporaries.
#[derive(Clone, Copy)]
struct Strip {
    data: *mut u8,
    row: usize,
    held: *mut u8,
    len: usize,
    plain: Plain,
}

/// # Safety
/// For each method: `i` is a row of the block or of those held, and `column` starts a vector
/// below `len`.
impl Strip {
    #[inline(always)]
    unsafe fn read<A: Arith, T: Source<A>>(self, arith: &A, i: usize, column: usize) -> A::Vector {
        // SAFETY: the caller's promise.
        let a = unsafe { arith.load(self.data.add(i * self.row + column)) };
        if self.plain.before { T::enter(arith, a) } else { a }
    }

    #[inline(always)]
    unsafe fn write<A: Arith, T: Source<A>>(
        self,
        arith: &A,
        i: usize,
        column: usize,
        a: A::Vector,
    ) {
        let a = if self.plain.after { T::leave(arith, a) } else { a };
        // SAFETY: the caller's promise.
        unsafe { arith.store(self.data.add(i * self.row + column), a) }
    }

    #[inline(always)]
    unsafe fn held(self, i: usize, column: usize) -> *mut u8 {
        // SAFETY: the caller's promise.
        unsafe { self.held.add(i * self.len + column) }
    }
}

/// # Safety
/// The part's columns, whole vectors, of all its blocks are the caller's to write.
pub(super) unsafe fn horner<A: Arith, T: Source<A>>(
    arith: &A,
    pass: &Pass,
    part: &Part,
    temp: &mut [u8],
) {
    let &Pass { first, blocks, plain, row, .. } = pass;
    let inverse = pass.direction.is_inverse();
    let radix = pass.layers[0].radix;
    let inputs = if inverse { radix } else { pass.inputs.clamp(1, radix) };
    let width = (temp.len() / inputs / A::BYTES).min(HELD_VECTORS) * A::BYTES;
    assert!(width > 0 && pass.layers.len() == 1 && (A::BINARY || !inverse));
    let held = temp.as_mut_ptr();
    let points = T::open(&pass.layers[0], (first + blocks) * radix);
    let data = part.data;
    let columns = part.columns.clone();
    arith.simd().enter(
        #[inline(always)]
        move || {
            for block in 0..blocks {
                let first_point = (first + block) * radix;
                let mut start = columns.start;
                while start < columns.end {
                    let len = width.min(columns.end - start);
                    // SAFETY: the strip is in the part, `temp` holds `inputs` rows of `width`
                    // bytes, and the table has this block's points.
                    unsafe {
                        let data = data.add(block * radix * row + start);
                        let strip = Strip { data, row, held, len, plain };
                        if const { A::BINARY } && inverse {
                            interpolate(arith, strip, points, first_point, radix);
                        } else {
                            evaluate(arith, strip, points, first_point, radix, inputs);
                        }
                    }
                    start += len;
                }
            }
        },
    );
}

/// # Safety
/// The strip has `radix` rows, and holds `inputs` of them, at least one. `points` has `radix`
/// entries from `first`.
#[inline(always)]
unsafe fn evaluate<A: Arith, T: Source<A>>(
    arith: &A,
    strip: Strip,
    points: T,
    first: usize,
    radix: usize,
    inputs: usize,
) {
    // SAFETY: the caller's promise.
    unsafe {
        for k in 0..inputs {
            each_vector!(A, 0..strip.len, |column| {
                arith.store(strip.held(k, column), strip.read::<A, T>(arith, k, column));
            });
        }
        for i in 0..radix {
            let point = points.fetch(arith, first + i);
            each_vector!(A, 0..strip.len, |column| {
                let mut value = arith.load(strip.held(inputs - 1, column));
                // From the second highest coefficient down.
                for k in 2..inputs + 1 {
                    let coefficient = arith.load(strip.held(inputs - k, column));
                    value = arith.add(point.times(arith, value), coefficient);
                }
                strip.write::<A, T>(arith, i, column, value);
            });
        }
    }
}

/// # Safety
/// The strip has and holds `radix` rows, and `reciprocals` has as many from `first`.
#[inline(always)]
unsafe fn interpolate<A: Arith, T: Source<A>>(
    arith: &A,
    strip: Strip,
    reciprocals: T,
    first: usize,
    radix: usize,
) {
    // SAFETY: the caller's promise.
    unsafe {
        each_vector!(A, 0..radix * strip.len, |at| arith.store(strip.held.add(at), arith.zero()));
        for i in 0..radix {
            let reciprocal = reciprocals.fetch(arith, first + i);
            each_vector!(A, 0..strip.len, |column| {
                let mut term = strip.read::<A, T>(arith, i, column);
                for k in 0..radix {
                    if k > 0 {
                        term = reciprocal.times(arith, term);
                    }
                    let sum = strip.held(k, column);
                    arith.store(sum, arith.add(arith.load(sum), term));
                }
            });
        }
        for k in 0..radix {
            each_vector!(A, 0..strip.len, |column| {
                strip.write::<A, T>(arith, k, column, arith.load(strip.held(k, column)));
            });
        }
    }
}
