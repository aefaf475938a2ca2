//! Loops along plain rows of any length: sums, products and matrices.

use crate::kernel::arith::Arith;
use crate::kernel::isa::simd::Simd;

/// The most bytes in a vector.
pub(super) const MAX_VECTOR: usize = 256;

/// Runs `$body` at the offset of each vector of `$type` in a range. Unlike an iterator's adaptors,
/// this is sure to be inlined into a function with more instructions enabled. A call reads as one
/// with a closure, so that rustfmt lays it out.
macro_rules! each_vector {
    ($type:ty, $range:expr, |$offset:ident| $body:expr) => {{
        let std::ops::Range { start: mut $offset, end } = $range;
        while $offset < end {
            $body;
            $offset += <$type>::BYTES;
        }
    }};
}
pub(in crate::kernel) use each_vector;

/// The rows that [`spread`] takes at a time, to share the work that depends on its source alone.
const SPREAD_ROWS: usize = 4;

/// Sets each vector a of `to` to `f(a, b)`, b being its partner in `from`, or itself if there is
/// none.
#[inline(always)]
fn update<A: Arith>(
    arith: &A,
    to: &mut [u8],
    from: Option<&[u8]>,
    f: impl Fn(A::Vector, A::Vector) -> A::Vector,
) {
    const { assert!(A::BYTES <= MAX_VECTOR) };
    let len = to.len();
    let to = to.as_mut_ptr();
    let from = from.map_or(to.cast_const(), |from| from[..len].as_ptr());
    let rest = len % A::BYTES;
    // SAFETY: both pointers have `len` bytes. A last part vector goes through `spare`.
    unsafe {
        each_vector!(A, 0..len - rest, |at| {
            let a = arith.pack(arith.load(to.add(at)));
            let b = arith.pack(arith.load(from.add(at)));
            arith.store(to.add(at), arith.unpack(f(a, b)));
        });
        if rest > 0 {
            let mut spare = [[0; MAX_VECTOR]; 2];
            let [a, b] = [spare[0].as_mut_ptr(), spare[1].as_mut_ptr()];
            a.copy_from(to.add(len - rest), rest);
            b.copy_from(from.add(len - rest), rest);
            arith.store(a, arith.unpack(f(arith.pack(arith.load(a)), arith.pack(arith.load(b)))));
            to.add(len - rest).copy_from(a, rest);
        }
    }
}

/// Rewrites each vector of `table`, plain, in the form that `Arith::factors` takes.
#[inline(always)]
pub(in crate::kernel) fn prepare<A: Arith>(arith: &A, table: &mut [u8]) {
    for vector in table.chunks_exact_mut(A::BYTES) {
        let prepared = arith.prepare(arith.pack(arith.vector(vector, 0)));
        // SAFETY: the chunk has `BYTES` bytes.
        unsafe { arith.store(vector.as_mut_ptr(), prepared) };
    }
}

/// Multiplies each row of `row` bytes by its multiplier.
#[inline(always)]
pub(in crate::kernel) fn scale<A: Arith>(
    arith: &A,
    data: &mut [u8],
    row: usize,
    multipliers: &[u32],
) {
    for (row, &multiplier) in data.chunks_mut(row).zip(multipliers) {
        let by = arith.constant(multiplier);
        update(
            arith,
            row,
            None,
            #[inline(always)]
            |a, _| arith.scale(a, &by),
        );
    }
}

/// Adds `multiplier` times `from` to `to`.
#[inline(always)]
pub(in crate::kernel) fn add_scaled<A: Arith>(
    arith: &A,
    to: &mut [u8],
    from: &[u8],
    multiplier: u32,
) {
    if const { A::BINARY } && multiplier == 1 {
        update(
            arith,
            to,
            Some(from),
            #[inline(always)]
            |a, b| arith.add(a, b),
        );
    } else {
        let by = arith.constant(multiplier);
        update(
            arith,
            to,
            Some(from),
            #[inline(always)]
            |a, b| arith.add(a, arith.scale(b, &by)),
        );
    }
}

/// Multiplies each element of `data` by its partner in `by` plus the element `shift`.
#[inline(always)]
pub(in crate::kernel) fn multiply_shifted<A: Arith>(
    arith: &A,
    data: &mut [u8],
    by: &[u8],
    shift: u32,
) {
    // A 1 in each of the elements that 32 bits hold.
    let ones = u32::MAX / (u32::MAX >> (32 - 8 * A::ELEMENT));
    let shifts = [(shift * ones).to_le_bytes(); MAX_VECTOR / size_of::<u32>()];
    let shift = arith.pack(arith.vector(shifts.as_flattened(), 0));
    update(
        arith,
        data,
        Some(by),
        #[inline(always)]
        |a, b| {
            let factors = arith.factors(arith.prepare(arith.add(b, shift)));
            arith.lower(arith.mul(arith.lift(a), &factors))
        },
    );
}

/// Adds `multipliers[i]` times `from` to row i of `to`. Rows are `pitch` bytes apart, and as long
/// as `from`: a whole number of vectors.
#[inline(always)]
pub(in crate::kernel) fn spread<A: Arith>(
    arith: &A,
    to: &mut [u8],
    pitch: usize,
    multipliers: &[u16],
    from: &[u8],
) {
    #[inline(always)]
    fn rows<A: Arith, const N: usize>(
        arith: &A,
        to: &mut [u8],
        pitch: usize,
        multipliers: &[u16],
        from: &[u8],
    ) {
        let mut constants = [arith.constant(multipliers[0].into()); N];
        for i in 1..N {
            constants[i] = arith.constant(multipliers[i].into());
        }
        let to = to[..(N - 1) * pitch + from.len()].as_mut_ptr();
        each_vector!(A, 0..from.len(), |at| {
            // SAFETY: `from` is whole vectors, and `to` was cut to hold that many in each row.
            unsafe {
                let b = arith.pack(arith.load(from.as_ptr().add(at)));
                for i in 0..N {
                    let product = arith.unpack(arith.scale(b, &constants[i]));
                    let sum = to.add(i * pitch + at);
                    arith.store(sum, arith.add(arith.load(sum), product));
                }
            }
        });
    }
    assert!(from.len().is_multiple_of(A::BYTES));
    let mut done = 0;
    while done + SPREAD_ROWS <= multipliers.len() {
        rows::<A, SPREAD_ROWS>(arith, &mut to[done * pitch..], pitch, &multipliers[done..], from);
        done += SPREAD_ROWS;
    }
    for i in done..multipliers.len() {
        rows::<A, 1>(arith, &mut to[i * pitch..], pitch, &multipliers[i..], from);
    }
}

/// Adds to `to` each `multipliers[j]` times row j of `from`, with rows as for [`spread`].
#[inline(always)]
pub(in crate::kernel) fn gather<A: Arith>(
    arith: &A,
    to: &mut [u8],
    pitch: usize,
    multipliers: &[u16],
    from: &[u8],
) {
    each_vector!(A, 0..to.len(), |at| {
        let mut sum = arith.pack(arith.vector(&to[at..], 0));
        for j in 0..multipliers.len() {
            let row = arith.pack(arith.vector(&from[j * pitch + at..], 0));
            sum = arith.add(sum, arith.scale(row, &arith.constant(multipliers[j].into())));
        }
        // SAFETY: a vector was read from here.
        unsafe { arith.store(to.as_mut_ptr().add(at), arith.unpack(sum)) };
    });
}

/// Row i of the output gets Σ_j `multipliers[i * inputs + j]` times row j of the input, over `len`
/// bytes. The rows are packed.
///
/// # Safety
/// Every row has `len` bytes, a whole number of vectors, and an output overlaps no other row.
#[inline(always)]
pub(in crate::kernel) unsafe fn matrix<A: Arith>(
    arith: &A,
    multipliers: &[u16],
    inputs: usize,
    input: impl Fn(usize) -> *const u8,
    output: impl Fn(usize) -> *mut u8,
    len: usize,
) {
    // A patch of sums stays in registers. At an edge it repeats the last row or column.
    const MOST: usize = 4;
    // A column of the patch takes `MOST` registers for sums, and leaves as many for the rest.
    const COLUMN_REGISTERS: usize = 2 * MOST;
    let height = MOST.div_ceil(A::ELEMENT);
    let width = A::Simd::REGISTERS.div_ceil(COLUMN_REGISTERS);
    let outputs = multipliers.len() / inputs;
    for top in 0..outputs.div_ceil(height) {
        let mut rows = [multipliers; MOST];
        let mut to = [std::ptr::null_mut(); MOST];
        for i in 0..height {
            let row = (top * height + i).min(outputs - 1);
            rows[i] = &multipliers[row * inputs..][..inputs];
            to[i] = output(row);
        }
        for left in 0..len.div_ceil(width * A::BYTES) {
            let at = |k: usize| ((left * width + k) * A::BYTES).min(len - A::BYTES);
            let mut sums = [[arith.zero(); MOST]; MOST];
            // SAFETY: the caller's promise, as `at` stays a vector short of `len`.
            unsafe {
                for j in 0..inputs {
                    let from = input(j);
                    let mut v = [arith.zero(); MOST];
                    for k in 0..width {
                        v[k] = arith.load(from.add(at(k)));
                    }
                    for i in 0..height {
                        let constant = arith.constant(rows[i][j].into());
                        for k in 0..width {
                            sums[i][k] = arith.add(sums[i][k], arith.scale(v[k], &constant));
                        }
                    }
                }
                for i in 0..height {
                    for k in 0..width {
                        arith.store(to[i].add(at(k)), sums[i][k]);
                    }
                }
            }
        }
    }
}
