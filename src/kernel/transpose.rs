//! Turns short rows into tiles, where a vector holds the same column of successive rows.
//!
//! A tile is one vector for each column. Layers whose butterflies lie within a row can then run on
//! whole vectors.

use super::simd::{LANE, Simd, unroll};

/// Plain rows of `columns` elements, `pitch` bytes apart.
#[derive(Clone, Copy)]
pub(crate) struct Shape {
    pub rows: usize,
    pub columns: usize,
    pub pitch: usize,
}

/// Copies between rows and tiles of vectors of `vector` bytes, with elements of `E` bytes.
pub(super) fn transpose<S: Simd, const E: usize, const TO_TILES: bool>(
    simd: S,
    shape: Shape,
    vector: usize,
    from: &[u8],
    to: &mut [u8],
) {
    let Shape { rows, columns, pitch } = shape;
    let lengths = if TO_TILES { [from.len(), to.len()] } else { [to.len(), from.len()] };
    assert!(vector.is_power_of_two() && vector >= S::BYTES && rows > 0);
    assert!(lengths[0] >= (rows - 1) * pitch + columns * E);
    assert!(lengths[1] >= (rows * E).next_multiple_of(vector) * columns);
    let in_tile = move |row: usize| (row * E & !(vector - 1)) * columns + (row * E & (vector - 1));
    let (from_ptr, to_ptr) = (from.as_ptr(), to.as_mut_ptr());
    let done = simd.enter(
        #[inline(always)]
        || {
            let whole = rows - rows % (S::BYTES / E);
            macro_rules! squares {
                ($registers:expr, $step:expr) => {{
                    for row in (0..whole).step_by(S::BYTES / E) {
                        // The last square overlaps the one before it.
                        for column in (0..columns).step_by($registers).map(|c| c.min(columns - $registers)) {
                            let at = [row * pitch + column * E, in_tile(row) + column * vector];
                            // SAFETY: these rows and columns are in the shape, which the lengths hold.
                            unsafe {
                                let (from, to) = (from_ptr.add(at[usize::from(!TO_TILES)]), to_ptr.add(at[usize::from(TO_TILES)]));
                                square::<S, E, $registers, TO_TILES>(simd, from, to, [$step, LANE / E * pitch, vector]);
                            }
                        }
                    }
                    whole
                }};
            }
            let dense = pitch == columns * E;
            match columns {
                16.. if const { E == 1 } => squares!(16, pitch),
                8.. if const { E == 2 } => squares!(8, pitch),
                4.. if const { E == 4 } => squares!(4, pitch),
                8 if const { E == 1 } && dense => squares!(8, LANE),
                4 if const { E <= 2 } && dense => squares!(4, LANE),
                2 if dense => squares!(2, LANE),
                _ => 0,
            }
        },
    );
    for row in done..rows {
        for column in 0..columns {
            let at = [row * pitch + column * E, in_tile(row) + column * vector];
            to[at[usize::from(TO_TILES)]..][..E]
                .copy_from_slice(&from[at[usize::from(!TO_TILES)]..][..E]);
        }
    }
}

/// Transposes, in each lane, LANE / E rows of `C` columns. A round of zips rotates the bits of an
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
        unroll!(I < C => {
            v[I] = if TO_TILES { simd.load_lanes(from.add(I * step), lane_step) } else { simd.load(from.add(I * vector)) };
        });
        for _ in 0..if TO_TILES { LANE / E } else { C }.ilog2() {
            let old = v;
            unroll!(I < C / 2 => { [v[2 * I], v[2 * I + 1]] = simd.zip::<E>(old[I], old[C / 2 + I]) });
        }
        unroll!(I < C => {
            if TO_TILES { simd.store(to.add(I * vector), v[I]) } else { simd.store_lanes(to.add(I * step), lane_step, v[I]) }
        });
    }
}
