//! Turns short rows into panels, where a vector holds the same column of successive rows.
//!
//! A panel is one vector for each column. Layers whose butterflies lie within a row can then run on
//! whole vectors.

use crate::kernel::isa::simd::{GRANULE, Simd, unrolled};
use crate::support::memory::ALIGN;

/// How many rows ahead to prefetch: enough to cover the latency of memory.
const AHEAD: usize = 64;

/// Plain rows of `columns` elements, `pitch` bytes apart.
#[derive(Clone, Copy)]
pub(crate) struct Shape {
    pub rows: usize,
    pub columns: usize,
    pub pitch: usize,
}

/// Where the columns go. Each is cut into vectors, and `next` vectors on comes its next one.
#[derive(Clone, Copy)]
pub(in crate::kernel) struct Spacing {
    /// The bytes from one column to the next.
    pub column: usize,
    pub next: usize,
}

/// Evaluates `$body` with `$C` as the columns of the widest square that suits `$shape`, or gives 0.
macro_rules! with_square {
    ($S:ident, $E:ident, $shape:ident, |$C:ident| $body:expr) => {
        with_square!(@ $S, $E, $shape, $C, $body, 16 8 4 2)
    };
    (@ $S:ident, $E:ident, $shape:ident, $C:ident, $body:expr, $($count:literal)+) => {
        'found: {
            $(if const { $S::BYTES >= GRANULE && $count * $E <= GRANULE } {
                const $C: usize = $count;
                if suits::<$E>($shape, $C) {
                    let done = $body;
                    break 'found done;
                }
            })+
            0
        }
    };
}

/// Copies between rows and panels of vectors of `P` registers, with elements of `E` bytes.
pub(in crate::kernel) fn transpose<
    S: Simd,
    const E: usize,
    const P: usize,
    const TO_PANELS: bool,
>(
    simd: S,
    shape: Shape,
    spacing: Spacing,
    from: &[u8],
    to: &mut [u8],
) {
    let Shape { rows, columns, pitch } = shape;
    let rows_len = if TO_PANELS { from.len() } else { to.len() };
    let panels_len = if TO_PANELS { to.len() } else { from.len() };
    assert!(rows > 0);
    assert!(rows_len >= (rows - 1) * pitch + columns * E);
    let (_, last) = offsets::<E, true>(shape, spacing, P * S::BYTES, rows - 1, columns - 1);
    assert!(spacing.next > 0 && panels_len >= last + E);
    let source = from.as_ptr();
    let target = to.as_mut_ptr();
    let done = simd.enter(
        #[inline(always)]
        move || {
            with_square!(S, E, shape, |C| {
                // SAFETY: the square suits the shape, and the lengths hold the shape.
                unsafe { squares::<S, E, P, C, TO_PANELS>(simd, shape, spacing, source, target) }
            })
        },
    );
    for row in done..rows {
        for column in 0..columns {
            let (source, target) =
                offsets::<E, TO_PANELS>(shape, spacing, P * S::BYTES, row, column);
            to[target..][..E].copy_from_slice(&from[source..][..E]);
        }
    }
}

/// Where an element is read and where it is written, with vectors of `vector` bytes.
#[inline(always)]
fn offsets<const E: usize, const TO_PANELS: bool>(
    shape: Shape,
    spacing: Spacing,
    vector: usize,
    row: usize,
    column: usize,
) -> (usize, usize) {
    let in_vector = row * E % vector;
    let in_rows = row * shape.pitch + column * E;
    let in_panels = (row * E - in_vector) * spacing.next + column * spacing.column + in_vector;
    if TO_PANELS { (in_rows, in_panels) } else { (in_panels, in_rows) }
}

/// Whether squares of `count` columns can cover the rows. One that is narrower than a granule
/// can, if it is the whole row and nothing lies between the rows.
#[inline(always)]
fn suits<const E: usize>(shape: Shape, count: usize) -> bool {
    if count * E < GRANULE {
        shape.columns == count && shape.pitch == count * E
    } else {
        shape.columns >= count
    }
}

/// Transposes the rows that fill whole registers, by squares of `C` columns. Returns their number.
///
/// # Safety
/// The square [`suits`] the shape, and both sides hold the shape.
#[inline(always)]
unsafe fn squares<
    S: Simd,
    const E: usize,
    const P: usize,
    const C: usize,
    const TO_PANELS: bool,
>(
    simd: S,
    shape: Shape,
    spacing: Spacing,
    from: *const u8,
    to: *mut u8,
) -> usize {
    let steps = Steps {
        row: if C * E < GRANULE { GRANULE } else { shape.pitch },
        granule: GRANULE / E * shape.pitch,
        vector: spacing.column,
    };
    let height = S::BYTES / E;
    let bands = shape.rows / height;
    // The hardware does not foresee a line of each row, nor the writes of the next call.
    let len = shape.columns * E;
    let is_sparse = len <= ALIGN && shape.pitch > ALIGN;
    let is_next_written = !TO_PANELS && len == ALIGN;
    let rows_side = if TO_PANELS { from } else { to.cast_const() };
    for band in 0..bands {
        let prefetched = if is_sparse || is_next_written { height } else { 0 };
        for row in 0..prefetched {
            let ahead = rows_side.wrapping_add((band * height + row + AHEAD) * shape.pitch);
            simd.prefetch(ahead);
            if is_sparse {
                simd.prefetch(ahead.wrapping_add(len - 1));
            }
        }
        for i in 0..shape.columns.div_ceil(C) {
            // The last square overlaps the one before it.
            let column = (i * C).min(shape.columns - C);
            let (source, target) =
                offsets::<E, TO_PANELS>(shape, spacing, P * S::BYTES, band * height, column);
            // SAFETY: the square is in the shape.
            unsafe { square::<S, E, C, TO_PANELS>(simd, from.add(source), to.add(target), steps) };
        }
    }
    bands * height
}

/// Where a square's registers lie. On the side of the rows, granule g of register i is at
/// `i * row + g * granule`. In a panel, register i is at `i * vector`.
#[derive(Clone, Copy)]
struct Steps {
    row: usize,
    granule: usize,
    vector: usize,
}

/// Transposes, in each granule, GRANULE / E rows of `C` columns. A round of zips rotates the bits
/// of an element's index by one place, so as many rounds as the outer index has bits make it the
/// inner.
///
/// # Safety
/// All the places that `steps` gives are valid.
#[inline(always)]
unsafe fn square<S: Simd, const E: usize, const C: usize, const TO_PANELS: bool>(
    simd: S,
    from: *const u8,
    to: *mut u8,
    steps: Steps,
) {
    let mut v = [simd.splat32(0); C];
    // SAFETY: the caller's promise.
    unsafe {
        unrolled!(0..C, |i| {
            v[i] = if TO_PANELS {
                simd.load_granules(from.add(i * steps.row), steps.granule)
            } else {
                simd.load(from.add(i * steps.vector))
            };
        });
        unrolled!(0..(if TO_PANELS { GRANULE / E } else { C }.ilog2() as usize), |_round| {
            let old = v;
            unrolled!(0..C / 2, |i| {
                [v[2 * i], v[2 * i + 1]] = simd.zip::<E>(old[i], old[C / 2 + i]);
            });
        });
        unrolled!(0..C, |i| {
            if TO_PANELS {
                simd.store(to.add(i * steps.vector), v[i])
            } else {
                simd.store_granules(to.add(i * steps.row), steps.granule, v[i])
            }
        });
    }
}
