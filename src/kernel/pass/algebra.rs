//! Linear algebra on plain rows of whole vectors: inner products, combinations of rows, and
//! products of matrices whose entries are rows.

use std::array::from_fn;

use crate::kernel::arith::Arith;
use crate::kernel::isa::simd::Simd;
use crate::kernel::pass::rows::MAX_VECTOR;

/// The rows that one pass over a target adds to it. More would not keep their multipliers in
/// registers.
const GROUP: usize = 4;
/// The bytes of each plane that a product of matrices finishes before it goes on, so that all its
/// operands stay in the cache.
const STRETCH: usize = 512;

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

/// Rows of `len` bytes, by where they start. Target i is to gain Σ_j (source j) times
/// `symbols[j * stride + i]`.
#[derive(Clone, Copy)]
pub(crate) struct Update<'a> {
    pub targets: &'a [usize],
    pub sources: &'a [usize],
    pub symbols: &'a [u32],
    pub stride: usize,
    pub len: usize,
}

impl Update<'_> {
    /// In place of a target that gains nothing.
    pub const SKIPPED: usize = usize::MAX;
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

/// Two rows of `len` bytes, by where they start, and a symbol.
#[derive(Clone, Copy)]
pub(crate) struct Pair {
    pub first: usize,
    pub second: usize,
    pub len: usize,
    pub symbol: u32,
}

/// A matrix whose entries are *planes*: rows of elements that are multiplied one by one. So it is
/// as many matrices of field elements as a plane is long.
#[derive(Clone, Copy)]
pub(crate) struct Matrix<Bytes> {
    pub bytes: Bytes,
    pub rows: usize,
    pub columns: usize,
    /// The bytes from an entry to the one below it, and to the one beside it.
    pub down: usize,
    pub across: usize,
}

impl Matrix<&[u8]> {
    pub fn row(self, row: usize) -> Self {
        Self { bytes: &self.bytes[row * self.down..], rows: 1, ..self }
    }
}

impl<Bytes: AsRef<[u8]>> Matrix<Bytes> {
    pub fn transposed(self) -> Self {
        Self {
            bytes: self.bytes,
            rows: self.columns,
            columns: self.rows,
            down: self.across,
            across: self.down,
        }
    }

    /// Whether every entry has `len` bytes.
    fn holds(&self, len: usize) -> bool {
        if self.rows == 0 || self.columns == 0 {
            return true;
        }
        let last = (self.rows - 1) * self.down + (self.columns - 1) * self.across;
        last + len <= self.bytes.as_ref().len()
    }
}

/// The symbol of an element.
#[inline(always)]
pub(in crate::kernel) fn symbol<A: Arith>(arith: &A, element: u32) -> u32 {
    if const { !A::RECODED } {
        return element;
    }
    let mut bytes = [0; MAX_VECTOR];
    let decoded = arith.decode(arith.simd().splat32(element));
    // SAFETY: no register is longer than `MAX_VECTOR`.
    unsafe { arith.simd().store(bytes.as_mut_ptr(), decoded) };
    u32::from_le_bytes([bytes[0], bytes[1], bytes[2], bytes[3]])
}

/// The sum of the elements of a plain vector, as a symbol.
#[inline(always)]
fn total<A: Arith>(arith: &A, mut sums: A::Vector) -> u32 {
    let mut bytes = [0; 2 * MAX_VECTOR];
    // SAFETY: `bytes` has room for a vector at any offset within a vector.
    unsafe { arith.store(bytes.as_mut_ptr(), sums) };
    if const { A::BINARY } {
        let mut folded = 0;
        for eight in bytes[..A::BYTES].as_chunks::<8>().0 {
            folded ^= u64::from_le_bytes(*eight);
        }
        let mut bits = u64::BITS as usize;
        while bits > 8 * A::ELEMENT {
            bits /= 2;
            folded = (folded ^ folded >> bits) & ((1 << bits) - 1);
        }
        return folded as u32;
    }
    let mut half = A::BYTES / 2;
    while half >= A::ELEMENT {
        // SAFETY: as above.
        unsafe {
            sums = arith.add(sums, arith.load(bytes.as_ptr().add(half)));
            arith.store(bytes.as_mut_ptr(), sums);
        }
        half /= 2;
    }
    symbol(arith, u32::from_le_bytes([bytes[0], bytes[1], bytes[2], bytes[3]]))
}

/// The plain vector at `at`, as the left side of a product.
///
/// # Safety
/// As for `Arith::load`.
#[inline(always)]
unsafe fn lifted<A: Arith>(arith: &A, at: *const u8) -> A::Vector {
    // SAFETY: the caller's promise.
    arith.lift(arith.pack(unsafe { arith.load(at) }))
}

/// The plain vector at `at`, as the right side of a product.
///
/// # Safety
/// As for `Arith::load`.
#[inline(always)]
unsafe fn factors<A: Arith>(arith: &A, at: *const u8) -> A::Factors {
    // SAFETY: the caller's promise.
    arith.factors(arith.prepare(arith.pack(unsafe { arith.load(at) })))
}

/// Σ a_i b_i, as a symbol. `b` is at least as long as `a`.
#[inline(always)]
fn dot<A: Arith>(arith: &A, a: &[u8], b: &[u8]) -> u32 {
    assert!(a.len().is_multiple_of(A::BYTES) && a.len() <= b.len());
    let mut sums = arith.zero();
    for vector in 0..a.len() / A::BYTES {
        let at = vector * A::BYTES;
        // SAFETY: both slices have a vector there.
        let product = unsafe {
            arith.mul(lifted(arith, a.as_ptr().add(at)), &factors(arith, b.as_ptr().add(at)))
        };
        sums = arith.add(sums, product);
    }
    total(arith, arith.unpack(arith.lower(sums)))
}

/// Sets each pair's symbol to the inner product of its rows of `first` and `second`.
#[inline(always)]
pub(in crate::kernel) fn dots<A: Arith>(
    arith: &A,
    first: &[u8],
    second: &[u8],
    pairs: &mut [Pair],
) {
    for pair in pairs {
        pair.symbol = dot(arith, &first[pair.first..][..pair.len], &second[pair.second..]);
    }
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

#[inline(always)]
pub(in crate::kernel) fn update<A: Arith>(arith: &A, rows: &mut [u8], job: &Update) {
    let Update { targets, sources, symbols, stride, len } = *job;
    let last = rows.len() - rows[..len].len();
    assert!(len.is_multiple_of(A::BYTES));
    assert!(sources.is_empty() || (sources.len() - 1) * stride + targets.len() <= symbols.len());
    for &source in sources {
        assert!(source <= last);
    }
    let rows = rows.as_mut_ptr();
    for (i, &target) in targets.iter().enumerate() {
        if target == Update::SKIPPED {
            continue;
        }
        assert!(target <= last);
        // SAFETY: all were checked.
        unsafe {
            let term = |j: usize| Term {
                start: *sources.get_unchecked(j),
                symbol: *symbols.get_unchecked(j * stride + i),
            };
            add_all(arith, rows.add(target), len, rows, sources.len(), term);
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
    let Column { source, targets, len, column } = *job;
    let last = rows.len() - rows[source..][..len].len();
    assert!(len.is_multiple_of(A::BYTES) && column < len / A::ELEMENT);
    let rows = rows.as_mut_ptr();
    for (&target, factor) in targets.iter().zip(&mut factors[..targets.len()]) {
        assert!(target <= last);
        let mut element = [0; size_of::<u32>()];
        // SAFETY: both rows were checked, and the column lies in them.
        unsafe {
            element.as_mut_ptr().copy_from(rows.add(target + column * A::ELEMENT), A::ELEMENT);
            *factor = symbol(arith, u32::from_le_bytes(element));
            add_group(
                arith,
                rows.add(target),
                len,
                rows,
                [Term { start: source, symbol: *factor }],
            );
        }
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

/// One vector of each plane of a product of matrices.
#[derive(Clone, Copy)]
struct Operands {
    to: *mut u8,
    to_down: usize,
    left: *const u8,
    left_down: usize,
    left_across: usize,
    right: *const u8,
    right_down: usize,
    terms: usize,
}

/// Adds to `N` entries of a column their sums of products.
///
/// # Safety
/// The operands have those entries, and a vector at `at` in each.
#[inline(always)]
unsafe fn add_entries<A: Arith, const N: usize>(arith: &A, operands: Operands, at: usize) {
    let Operands { to, to_down, left, left_down, left_across, right, right_down, terms } = operands;
    let mut sums = [arith.zero(); N];
    // SAFETY: the caller's promise.
    unsafe {
        for j in 0..terms {
            let by = factors(arith, right.add(j * right_down + at));
            for i in 0..N {
                let entry = lifted(arith, left.add(i * left_down + j * left_across + at));
                sums[i] = arith.add(sums[i], arith.mul(entry, &by));
            }
        }
        for i in 0..N {
            let to = to.add(i * to_down + at);
            arith.store(to, arith.add(arith.load(to), arith.unpack(arith.lower(sums[i]))));
        }
    }
}

/// Adds `left` times `right` to `to`, on planes of `len` bytes.
#[inline(always)]
pub(in crate::kernel) fn add_product<A: Arith>(
    arith: &A,
    to: Matrix<&mut [u8]>,
    left: Matrix<&[u8]>,
    right: Matrix<&[u8]>,
    len: usize,
) {
    assert!(len.is_multiple_of(A::BYTES) && to.holds(len) && left.holds(len) && right.holds(len));
    assert!(to.rows == left.rows && left.columns == right.rows && right.columns == to.columns);
    for stretch in 0..len.div_ceil(STRETCH) {
        let start = stretch * STRETCH;
        let vectors = (len - start).min(STRETCH) / A::BYTES;
        for column in 0..to.columns {
            let mut row = 0;
            while row < to.rows {
                let operands = Operands {
                    to: to.bytes.as_mut_ptr().wrapping_add(row * to.down + column * to.across),
                    to_down: to.down,
                    left: left.bytes.as_ptr().wrapping_add(row * left.down),
                    left_down: left.down,
                    left_across: left.across,
                    right: right.bytes.as_ptr().wrapping_add(column * right.across),
                    right_down: right.down,
                    terms: left.columns,
                };
                // Factors are dear in an odd extension field, so they serve several products.
                let grouped = const { A::FUSED > 2 || A::RECODED } && row + GROUP <= to.rows;
                for vector in 0..vectors {
                    let at = start + vector * A::BYTES;
                    // SAFETY: the matrices hold their entries, and `at` is a vector of a plane.
                    unsafe {
                        if grouped {
                            add_entries::<A, GROUP>(arith, operands, at);
                        } else {
                            add_entries::<A, 1>(arith, operands, at);
                        }
                    }
                }
                row += if grouped { GROUP } else { 1 };
            }
        }
    }
}
