//! Loops along plain rows of any length: sums, products, and the way in from symbols and out.

use crate::kernel::arith::{Arith, Reg};
use crate::kernel::isa::simd::Simd;

/// The most bytes in a vector.
pub(crate) const MAX_VECTOR: usize = 256;

/// Runs `$body` at the offset of each vector of `$type` in a range. Unlike an iterator's adaptors,
/// this is sure to be inlined into a function with more instructions enabled.
macro_rules! each_vector {
    ($type:ty, $offset:ident in $range:expr => $body:block) => {{
        let std::ops::Range { start: mut $offset, end } = $range;
        while $offset < end {
            $body
            $offset += <$type>::BYTES;
        }
    }};
}
pub(in crate::kernel) use each_vector;

/// Sets each vector a of `to` to `f(a, b)`, b being its partner in `from`, or itself if there is none.
#[inline(always)]
pub(in crate::kernel) fn update<A: Arith>(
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
        each_vector!(A, at in 0..len - rest => {
            let (a, b) = (arith.pack(arith.load(to.add(at))), arith.pack(arith.load(from.add(at))));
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

/// Whether any symbol of `width` bytes is `bound` or more.
#[inline(always)]
pub(in crate::kernel) fn any_at_least(symbols: &[u8], width: usize, bound: u32) -> bool {
    let largest = match width {
        1 => symbols.iter().fold(0, |most, &s| most.max(s)).into(),
        2 => {
            symbols.as_chunks().0.iter().fold(0, |most, &s| most.max(u16::from_ne_bytes(s))).into()
        }
        _ => symbols.as_chunks().0.iter().fold(0, |most, &s| most.max(u32::from_ne_bytes(s))),
    };
    largest >= bound
}

/// Symbols taken at a time on the way in and out.
const BATCH: usize = 256;

#[inline(always)]
fn each_register<A: Arith>(arith: &A, words: &mut [[u8; 4]], f: impl Fn(Reg<A>) -> Reg<A>) {
    for register in words.as_flattened_mut().chunks_exact_mut(A::Simd::BYTES) {
        let at = register.as_mut_ptr();
        // SAFETY: the chunk is one register long.
        unsafe { arith.simd().store(at, f(arith.simd().load(at))) };
    }
}

/// From symbols of `width` bytes to as many 32-bit elements.
#[inline(always)]
pub(in crate::kernel) fn import<A: Arith>(
    arith: &A,
    symbols: &[u8],
    width: usize,
    elements: &mut [u8],
) {
    let mut words = [[0; 4]; BATCH];
    for (symbols, elements) in symbols.chunks(BATCH * width).zip(elements.chunks_mut(BATCH * 4)) {
        match width {
            1 => words.iter_mut().zip(symbols).for_each(|(w, &s)| *w = u32::from(s).to_ne_bytes()),
            2 => (words.iter_mut().zip(symbols.as_chunks().0))
                .for_each(|(w, &s)| *w = u32::from(u16::from_ne_bytes(s)).to_ne_bytes()),
            _ => words.as_flattened_mut()[..symbols.len()].copy_from_slice(symbols),
        }
        let used = elements.len().next_multiple_of(A::Simd::BYTES) / 4;
        each_register(
            arith,
            &mut words[..used],
            #[inline(always)]
            |a| arith.recode(a),
        );
        elements.copy_from_slice(&words.as_flattened()[..elements.len()]);
    }
}

/// The inverse of [`import`].
#[inline(always)]
pub(in crate::kernel) fn export<A: Arith>(
    arith: &A,
    elements: &[u8],
    symbols: &mut [u8],
    width: usize,
) {
    let mut words = [[0; 4]; BATCH];
    for (symbols, elements) in symbols.chunks_mut(BATCH * width).zip(elements.chunks(BATCH * 4)) {
        words.as_flattened_mut()[..elements.len()].copy_from_slice(elements);
        let used = elements.len().next_multiple_of(A::Simd::BYTES) / 4;
        each_register(
            arith,
            &mut words[..used],
            #[inline(always)]
            |a| arith.decode(a),
        );
        match width {
            1 => {
                symbols.iter_mut().zip(&words).for_each(|(s, &w)| *s = u32::from_ne_bytes(w) as u8)
            }
            2 => (symbols.as_chunks_mut().0.iter_mut().zip(&words))
                .for_each(|(s, &w)| *s = (u32::from_ne_bytes(w) as u16).to_ne_bytes()),
            _ => symbols.copy_from_slice(&words.as_flattened()[..symbols.len()]),
        }
    }
}

/// Adds `words[i]` times `from` to row i of `to`. Rows are `pitch` bytes apart, and as long as `from`:
/// a whole number of vectors.
#[inline(always)]
pub(in crate::kernel) fn spread<A: Arith>(
    arith: &A,
    to: &mut [u8],
    pitch: usize,
    words: &[u16],
    from: &[u8],
) {
    // Rows are taken a few at a time, to share the work that depends on `from` alone.
    #[inline(always)]
    fn rows<A: Arith, const N: usize>(
        arith: &A,
        to: &mut [u8],
        pitch: usize,
        words: &[u16],
        from: &[u8],
    ) {
        let mut constants = [arith.constant(words[0].into()); N];
        for i in 1..N {
            constants[i] = arith.constant(words[i].into());
        }
        let to = to[..(N - 1) * pitch + from.len()].as_mut_ptr();
        each_vector!(A, at in 0..from.len() => {
            // SAFETY: `from` is whole vectors, and `to` was cut to hold that many in each row.
            unsafe {
                let b = arith.pack(arith.load(from.as_ptr().add(at)));
                for i in 0..N {
                    let product = arith.unpack(arith.scale(b, &constants[i]));
                    arith.store(to.add(i * pitch + at), arith.add(arith.load(to.add(i * pitch + at)), product));
                }
            }
        });
    }
    assert!(from.len().is_multiple_of(A::BYTES));
    let mut done = 0;
    while done + 4 <= words.len() {
        rows::<A, 4>(arith, &mut to[done * pitch..], pitch, &words[done..], from);
        done += 4;
    }
    for i in done..words.len() {
        rows::<A, 1>(arith, &mut to[i * pitch..], pitch, &words[i..], from);
    }
}

/// Adds to `to` each `words[j]` times row j of `from`, with rows as for [`spread`].
#[inline(always)]
pub(in crate::kernel) fn gather<A: Arith>(
    arith: &A,
    to: &mut [u8],
    pitch: usize,
    words: &[u16],
    from: &[u8],
) {
    each_vector!(A, at in 0..to.len() => {
        let mut sum = arith.pack(arith.vector(&to[at..], 0));
        for j in 0..words.len() {
            let row = arith.pack(arith.vector(&from[j * pitch + at..], 0));
            sum = arith.add(sum, arith.scale(row, &arith.constant(words[j].into())));
        }
        // SAFETY: a vector was read from here.
        unsafe { arith.store(to.as_mut_ptr().add(at), arith.unpack(sum)) };
    });
}

/// Row i of the output gets Σ_j `words[i * inputs + j]` times row j of the input, over `len` bytes.
/// The rows are packed.
///
/// # Safety
/// Every row has `len` bytes, a whole number of vectors, and an output overlaps no other row.
#[inline(always)]
pub(in crate::kernel) unsafe fn matrix<A: Arith>(
    arith: &A,
    words: &[u16],
    inputs: usize,
    input: impl Fn(usize) -> *const u8,
    output: impl Fn(usize) -> *mut u8,
    len: usize,
) {
    // A patch of sums stays in registers. At an edge it repeats the last row or column.
    const MOST: usize = 4;
    let (height, width) = (MOST.div_ceil(A::ELEMENT), A::Simd::REGISTERS.div_ceil(8));
    let outputs = words.len() / inputs;
    for top in 0..outputs.div_ceil(height) {
        let (mut rows, mut to) = ([words; MOST], [std::ptr::null_mut(); MOST]);
        for i in 0..height {
            let row = (top * height + i).min(outputs - 1);
            (rows[i], to[i]) = (&words[row * inputs..][..inputs], output(row));
        }
        for left in 0..len.div_ceil(width * A::BYTES) {
            let at = |k: usize| ((left * width + k) * A::BYTES).min(len - A::BYTES);
            let mut sums = [[arith.zero(); MOST]; MOST];
            // SAFETY: the caller's promise, as `at` stays a vector short of `len`.
            unsafe {
                for j in 0..inputs {
                    let (from, mut v) = (input(j), [arith.zero(); MOST]);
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
