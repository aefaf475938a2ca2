//! Linear algebra on plain rows of whole vectors: inner products, combinations of rows, and
//! products of matrices whose entries are rows.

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

/// Adds to `to` the `N` rows at `from`, each times its symbol.
///
/// # Safety
/// `to` is whole vectors, and the rows are as long.
#[inline(always)]
unsafe fn add_group<A: Arith, const N: usize>(
    arith: &A,
    to: &mut [u8],
    from: *const u8,
    pitch: usize,
    symbols: &[u32; N],
) {
    let mut constants = [arith.constant(arith.multiplier(symbols[0])); N];
    for j in 1..N {
        constants[j] = arith.constant(arith.multiplier(symbols[j]));
    }
    for vector in 0..to.len() / A::BYTES {
        let at = vector * A::BYTES;
        // SAFETY: the caller's promise.
        unsafe {
            let mut sum = arith.pack(arith.load(to.as_ptr().add(at)));
            for j in 0..N {
                let row = arith.pack(arith.load(from.add(j * pitch + at)));
                sum = arith.add(sum, arith.scale(row, &constants[j]));
            }
            arith.store(to.as_mut_ptr().add(at), arith.unpack(sum));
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
    unsafe { add_group(arith, to, from.as_ptr(), 0, &[symbol]) }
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
        let to = &mut to[target..][..len];
        let mut symbols = &entries[i * inputs..][..inputs];
        let mut from = from.as_ptr();
        // A heavy product gains nothing by a group, and the copies are slow to compile.
        if const { A::FUSED > 2 } {
            while let Some((group, rest)) = symbols.split_first_chunk::<GROUP>() {
                // SAFETY: the lengths were checked, and these are rows below `inputs`.
                unsafe { add_group(arith, to, from, pitch, group) };
                from = from.wrapping_add(GROUP * pitch);
                symbols = rest;
            }
        }
        for &symbol in symbols {
            if symbol != 0 {
                // SAFETY: likewise.
                unsafe { add_group(arith, to, from, pitch, &[symbol]) };
            }
            from = from.wrapping_add(pitch);
        }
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
                let grouped = const { A::FUSED > 2 } && row + GROUP <= to.rows;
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
