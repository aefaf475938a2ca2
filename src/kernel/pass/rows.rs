//! Loops along plain rows of any length: sums and products.

use crate::kernel::arith::Arith;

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

/// Keeps the loop that it is in from becoming a call to copy or to fill, or a gather, which on a
/// few vectors would take as long again.
#[inline(always)]
pub(in crate::kernel) fn stay_a_loop() {
    std::hint::black_box(());
}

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
        |a, b| arith.product(a, arith.add(b, shift)),
    );
}
