//! Turns short rows into tiles, where a vector holds the same column of successive rows.
//!
//! A tile is one vector for each column. Layers whose butterflies lie within a row can then run on
//! whole vectors.

use crate::kernel::isa::simd::{GRANULE, Simd, unrolled};

/// Plain rows of `columns` elements, `pitch` bytes apart.
#[derive(Clone, Copy)]
pub(crate) struct Shape {
    pub rows: usize,
    pub columns: usize,
    pub pitch: usize,
}

/// Copies between rows and tiles of vectors of `P` registers, with elements of `E` bytes.
pub(in crate::kernel) fn transpose<
    S: Simd,
    const E: usize,
    const P: usize,
    const TO_TILES: bool,
>(
    simd: S,
    shape: Shape,
    from: &[u8],
    to: &mut [u8],
) {
    let Shape { rows, columns, pitch } = shape;
    let lengths = if TO_TILES { [from.len(), to.len()] } else { [to.len(), from.len()] };
    assert!(rows > 0);
    assert!(lengths[0] >= (rows - 1) * pitch + columns * E);
    assert!(lengths[1] >= (rows * E).next_multiple_of(P * S::BYTES) * columns);
    let offsets = move |row: usize, column: usize| {
        let (vector, lane) = (P * S::BYTES, row * E % (P * S::BYTES));
        let (in_rows, in_tiles) =
            (row * pitch + column * E, (row * E - lane) * columns + column * vector + lane);
        if TO_TILES { (in_rows, in_tiles) } else { (in_tiles, in_rows) }
    };
    let (from_ptr, to_ptr) = (from.as_ptr(), to.as_mut_ptr());
    let done = simd.enter(
        #[inline(always)]
        move || {
            let whole = rows - rows % (S::BYTES / E);
            macro_rules! squares {
                ($($count:literal)+) => {$(
                    // Rows shorter than a lane can be done too, if nothing lies between them.
                    if const { S::BYTES >= GRANULE && $count * E <= GRANULE } {
                        let short = $count * E < GRANULE;
                        if if short { columns == $count && pitch == columns * E } else { columns >= $count } {
                            let steps = [if short { GRANULE } else { pitch }, GRANULE / E * pitch, P * S::BYTES];
                            for band in 0..whole / (S::BYTES / E) {
                                for i in 0..columns.div_ceil($count) {
                                    // The last square overlaps the one before it.
                                    let (from, to) = offsets(band * (S::BYTES / E), (i * $count).min(columns - $count));
                                    // SAFETY: the square is in the shape, which the lengths hold.
                                    unsafe { square::<S, E, $count, TO_TILES>(simd, from_ptr.add(from), to_ptr.add(to), steps) };
                                }
                            }
                            return whole;
                        }
                    }
                )+};
            }
            squares!(16 8 4 2);
            0
        },
    );
    for row in done..rows {
        for column in 0..columns {
            let (source, target) = offsets(row, column);
            to[target..][..E].copy_from_slice(&from[source..][..E]);
        }
    }
}

/// Transposes, in each lane, GRANULE / E rows of `C` columns. A round of zips rotates the bits of an
/// element's index by one place, so as many rounds as the outer index has bits make it the inner.
///
/// # Safety
/// On the side of the rows, lane l of register i is at `i * step + l * lane_step`. On the other,
/// register i is at `i * vector`. All of those are valid.
#[inline(always)]
unsafe fn square<S: Simd, const E: usize, const C: usize, const TO_TILES: bool>(
    simd: S,
    from: *const u8,
    to: *mut u8,
    [step, lane_step, vector]: [usize; 3],
) {
    let mut v = [simd.splat32(0); C];
    // SAFETY: the caller's promise.
    unsafe {
        unrolled!(0..C, |i| {
            v[i] = if TO_TILES {
                simd.load_granules(from.add(i * step), lane_step)
            } else {
                simd.load(from.add(i * vector))
            };
        });
        unrolled!(0..(if TO_TILES { GRANULE / E } else { C }.ilog2() as usize), |_round| {
            let old = v;
            unrolled!(0..C / 2, |i| {
                [v[2 * i], v[2 * i + 1]] = simd.zip::<E>(old[i], old[C / 2 + i]);
            });
        });
        unrolled!(0..C, |i| {
            if TO_TILES {
                simd.store(to.add(i * vector), v[i])
            } else {
                simd.store_granules(to.add(i * step), lane_step, v[i])
            }
        });
    }
}
