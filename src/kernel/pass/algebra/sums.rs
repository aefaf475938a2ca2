//! Adding multiples of some rows to others.

use std::array::from_fn;

use super::dots::Pair;
use super::operands::symbol;
use crate::kernel::arith::Arith;

/// The rows that one pass over a target adds to it. More would not keep their multipliers in
/// registers.
const GROUP: usize = 4;
/// The most vectors of a target that stay in registers while it gains all its terms.
const HELD: usize = 8;

/// Σ_j `entries[i * inputs + j]` × (row j of `from`), for each target i.
#[derive(Clone, Copy)]
pub(crate) struct Combination<'a> {
    /// Symbols.
    pub entries: &'a [u32],
    /// Where each target starts in the buffer that is added to.
    pub targets: &'a [usize],
    pub from: &'a [u8],
    pub inputs: usize,
    /// From one row of `from` to the next.
    pub pitch: usize,
    /// The bytes of a row.
    pub len: usize,
}

/// A symbol times the row that starts at some byte.
#[derive(Clone, Copy)]
struct Term {
    start: usize,
    symbol: u32,
}

/// A row that is to gain `count` terms of an [`Update`]. Term j is source `first_source` + j,
/// times symbol `first_symbol` + j × `stride`. A row may be its own only source.
#[derive(Clone, Copy)]
pub(crate) struct Sum {
    pub target: usize,
    pub count: usize,
    pub first_source: usize,
    pub first_symbol: usize,
}

/// Sums to be done in order, on rows of `len` bytes that are named by where they start.
#[derive(Clone, Copy)]
pub(crate) struct Update<'a> {
    pub sums: &'a [Sum],
    pub sources: &'a [usize],
    pub symbols: &'a [u32],
    pub stride: usize,
    pub len: usize,
}

impl Update<'_> {
    /// # Safety
    /// The sources and the symbols reach as far as that term.
    #[inline(always)]
    unsafe fn term(&self, sum: &Sum, j: usize) -> Term {
        // SAFETY: the caller's promise.
        unsafe {
            Term {
                start: *self.sources.get_unchecked(sum.first_source + j),
                symbol: *self.symbols.get_unchecked(sum.first_symbol + j * self.stride),
            }
        }
    }
}

/// Rows of `len` bytes, by where they start. Each target is to gain the source times the target's
/// own element number `column`.
#[derive(Clone, Copy)]
pub(crate) struct Column<'a> {
    pub source: usize,
    pub targets: &'a [usize],
    pub len: usize,
    pub column: usize,
}

/// Adds to the `len` bytes at `to` the `N` terms, whose rows start within `from`.
///
/// # Safety
/// Those are whole vectors, and the rows are as long.
#[inline(always)]
unsafe fn add_group<A: Arith, const N: usize>(
    arith: &A,
    to: *mut u8,
    len: usize,
    from: *const u8,
    terms: [Term; N],
) {
    let mut constants = [arith.constant(arith.multiplier(terms[0].symbol)); N];
    for j in 1..N {
        constants[j] = arith.constant(arith.multiplier(terms[j].symbol));
    }
    for vector in 0..len / A::BYTES {
        let at = vector * A::BYTES;
        // SAFETY: the caller's promise.
        unsafe {
            let mut sum = arith.pack(arith.load(to.add(at)));
            for j in 0..N {
                let row = arith.pack(arith.load(from.add(terms[j].start + at)));
                sum = arith.add(sum, arith.scale(row, &constants[j]));
            }
            arith.store(to.add(at), arith.unpack(sum));
        }
    }
}

/// As [`add_group`], for `count` terms that `term` gives.
///
/// # Safety
/// Likewise.
#[inline(always)]
unsafe fn add_all<A: Arith>(
    arith: &A,
    to: *mut u8,
    len: usize,
    from: *const u8,
    count: usize,
    term: impl Fn(usize) -> Term,
) {
    let mut done = 0;
    // A heavy product gains nothing by a group, and the copies are slow to compile.
    if const { A::FUSED > 2 } {
        while done + GROUP <= count {
            // SAFETY: the caller's promise.
            unsafe { add_group::<A, GROUP>(arith, to, len, from, from_fn(|j| term(done + j))) };
            done += GROUP;
        }
        if done + 2 <= count {
            // SAFETY: likewise.
            unsafe { add_group(arith, to, len, from, [term(done), term(done + 1)]) };
            done += 2;
        }
    }
    for j in done..count {
        if term(j).symbol != 0 {
            // SAFETY: likewise.
            unsafe { add_group(arith, to, len, from, [term(j)]) };
        }
    }
}

/// Does the `job` on `N` vectors of each row at a time, from byte `at` for as long as the rows have
/// so many left. Returns where it stopped. Those parts of all the rows stay in the first cache.
///
/// # Safety
/// Every term of the job exists, and its rows lie within `rows`.
#[inline(always)]
unsafe fn update_held<A: Arith, const N: usize>(
    arith: &A,
    rows: *mut u8,
    job: &Update,
    mut at: usize,
) -> usize {
    while at + N * A::BYTES <= job.len {
        for sum in job.sums {
            // SAFETY: the caller's promise, and these vectors lie within the rows.
            unsafe {
                let to = rows.add(sum.target + at);
                let mut held = [arith.zero(); N];
                for i in 0..N {
                    held[i] = arith.pack(arith.load(to.add(i * A::BYTES)));
                }
                for j in 0..sum.count {
                    let Term { start, symbol } = job.term(sum, j);
                    let constant = arith.constant(arith.multiplier(symbol));
                    for i in 0..N {
                        let row = arith.pack(arith.load(rows.add(start + at + i * A::BYTES)));
                        held[i] = arith.scale_add(held[i], row, &constant);
                    }
                }
                for i in 0..N {
                    arith.store(to.add(i * A::BYTES), arith.unpack(held[i]));
                }
            }
        }
        at += N * A::BYTES;
    }
    at
}

/// The last place where a row of `len` bytes may start.
#[inline(always)]
fn last_start(rows: &[u8], len: usize) -> usize {
    rows.len().checked_sub(len).expect("there is room for a row")
}

/// Does the `job` within `rows`.
#[inline(always)]
pub(in crate::kernel) fn update<A: Arith>(arith: &A, rows: &mut [u8], job: &Update) {
    let Update { sums, sources, symbols, stride, len } = *job;
    let last = last_start(rows, len);
    assert!(len.is_multiple_of(A::BYTES));
    assert!(sources.iter().fold(true, |fit, &source| fit & (source <= last)));
    for &Sum { target, count, first_source, first_symbol } in sums {
        assert!(target <= last && count <= sources[first_source..].len());
        assert!(count == 0 || (count - 1) * stride < symbols[first_symbol..].len());
    }
    let rows = rows.as_mut_ptr();
    // Only in a field of bytes is a constant so cheap that it can be fetched for a few vectors.
    if const { A::ELEMENT == 1 && A::FUSED > 2 } {
        // SAFETY: all were checked.
        unsafe {
            let at = update_held::<A, HELD>(arith, rows, job, 0);
            let at = update_held::<A, { HELD / 2 }>(arith, rows, job, at);
            let at = update_held::<A, { HELD / 4 }>(arith, rows, job, at);
            update_held::<A, 1>(arith, rows, job, at);
        }
    } else {
        for sum in sums {
            // SAFETY: likewise.
            unsafe {
                add_all(arith, rows.add(sum.target), len, rows, sum.count, |j| job.term(sum, j));
            }
        }
    }
}

/// [`clear_column`], on rows of any length.
#[inline(always)]
fn clear_rows<A: Arith>(arith: &A, rows: &mut [u8], job: &Column, factors: &mut [u32]) {
    let Column { source, targets, len, column } = *job;
    let last = last_start(rows, len);
    assert!(source <= last && len.is_multiple_of(A::BYTES) && column < len / A::ELEMENT);
    let rows = rows.as_mut_ptr();
    for (&target, factor) in targets.iter().zip(&mut factors[..targets.len()]) {
        assert!(target <= last);
        let mut element = [0; size_of::<u32>()];
        // SAFETY: both rows were checked, and the column lies in them.
        unsafe {
            element.as_mut_ptr().copy_from(rows.add(target + column * A::ELEMENT), A::ELEMENT);
            *factor = symbol(arith, u32::from_le_bytes(element));
            let term = Term { start: source, symbol: *factor };
            add_group(arith, rows.add(target), len, rows, [term]);
        }
    }
}

/// Does the `job`, and writes the symbol that each target had in its column to `factors`.
#[inline(always)]
pub(in crate::kernel) fn clear_column<A: Arith>(
    arith: &A,
    rows: &mut [u8],
    job: &Column,
    factors: &mut [u32],
) {
    // A product of one vector of bytes takes less time than starting a loop does.
    if const { A::ELEMENT == 1 } && job.len == A::BYTES {
        clear_rows(arith, rows, &Column { len: A::BYTES, ..*job }, factors);
    } else {
        clear_rows(arith, rows, job, factors);
    }
}

/// Multiplies a polynomial by x + `symbol`. In `row`, a coefficient of zeros comes first, and then
/// whole vectors of them from the lowest. Each has `width` bytes.
#[inline(always)]
pub(in crate::kernel) fn multiply_by_linear<A: Arith>(
    arith: &A,
    row: &mut [u8],
    width: usize,
    symbol: u32,
) {
    let len = row[width..].len();
    assert!(len.is_multiple_of(A::BYTES));
    let constant = arith.constant(arith.multiplier(symbol));
    let row = row.as_mut_ptr();
    for vector in (0..len / A::BYTES).rev() {
        // SAFETY: both vectors lie in the row.
        unsafe {
            let below = row.add(vector * A::BYTES);
            let own = arith.scale(arith.pack(arith.load(below.add(width))), &constant);
            let sum = arith.add(own, arith.pack(arith.load(below)));
            arith.store(below.add(width), arith.unpack(sum));
        }
    }
}

/// Adds `symbol` times `from`, which is at least as long as `to`.
#[inline(always)]
pub(in crate::kernel) fn add_multiple<A: Arith>(
    arith: &A,
    to: &mut [u8],
    from: &[u8],
    symbol: u32,
) {
    assert!(to.len().is_multiple_of(A::BYTES) && to.len() <= from.len());
    // SAFETY: just checked.
    unsafe {
        add_group(arith, to.as_mut_ptr(), to.len(), from.as_ptr(), [Term { start: 0, symbol }])
    }
}

/// Adds to each pair's first row its symbol times its second, which lies apart from the first.
#[inline(always)]
pub(in crate::kernel) fn add_multiples<A: Arith>(arith: &A, rows: &mut [u8], pairs: &[Pair]) {
    for &Pair { first, second, len, symbol } in pairs {
        let ranges = [first..first + len, second..second + len];
        let Ok([to, from]) = rows.get_disjoint_mut(ranges) else {
            unreachable!("the rows overlap")
        };
        add_multiple(arith, to, from, symbol);
    }
}

/// Adds each of the combinations to its target in `to`.
#[inline(always)]
pub(in crate::kernel) fn combine<A: Arith>(arith: &A, to: &mut [u8], job: &Combination) {
    let Combination { entries, targets, from, inputs, pitch, len } = *job;
    assert!(len.is_multiple_of(A::BYTES));
    assert!(inputs == 0 || (inputs - 1) * pitch + len <= from.len());
    for (i, &target) in targets.iter().enumerate() {
        let to = to[target..][..len].as_mut_ptr();
        let symbols = &entries[i * inputs..][..inputs];
        let term = |j: usize| Term { start: j * pitch, symbol: symbols[j] };
        // SAFETY: the lengths were checked, and these are rows below `inputs`.
        unsafe { add_all(arith, to, len, from.as_ptr(), inputs, term) };
    }
}
