//! Cauchy sums in place, on a row for each point of an additive domain with a Cantor basis.
//!
//! Row a becomes Σ w(x) / (a - x) over x ≠ a, plus some multiple of w(a): the derivative of the
//! polynomial that interpolates w. In that basis, coefficient i of a derivative is the sum of those
//! with one more bit in their index. The term of each bit commutes with the layers above it, so
//! with F a level of tiles, D its bits' terms and C the sums of the levels above,
//!
//! ```text
//! sums = F (D + C) F⁻¹.
//! ```
//!
//! C works on each column of F's tiles alone. Taken in order, a column's D needs only later
//! columns, which still hold what F⁻¹ left.

use std::ops::Range;

use crate::kernel::arith::Arith;
use crate::kernel::isa::simd::Simd;
use crate::kernel::pass::network::{LEFT_EDGE, Uniform, each_node, for_tile, network};
use crate::kernel::pass::rows::each_vector;
use crate::support::error::Result;
use crate::support::memory::{ALIGN, filled, push};

/// The bytes of all the rows that go through every level together, if each row has a cache line.
const CACHED: usize = 16 << 10;

/// The most layers in a tile, and in one whose twiddles are all bytes.
#[derive(Clone, Copy)]
pub(crate) struct TileLayers {
    pub any: usize,
    pub bytewise: usize,
}

struct Level {
    layers: u32,
    /// The rows from one of a tile's to the next.
    stride: usize,
    bytewise: bool,
    /// For each tile along a column, a twiddle for each node.
    twiddles: Vec<u16>,
}

pub(crate) struct Cauchy {
    /// From the lowest.
    levels: Vec<Level>,
    pub(super) rows: usize,
}

impl Cauchy {
    /// `twiddles` has, for each layer from the top, the twiddle of each block.
    pub fn new(twiddles: &[Vec<u16>], tiles: TileLayers) -> Result<Self> {
        let is_bytewise = |layer: &Vec<u16>| layer.iter().all(|&twiddle| twiddle <= 0xff);
        let bytewise_layers = twiddles.iter().take_while(|layer| is_bytewise(layer)).count();
        let mut levels = Vec::new();
        let mut end = twiddles.len();
        while end > 0 {
            let bytewise = end <= bytewise_layers;
            let left = if bytewise { end } else { end - bytewise_layers };
            let most = if bytewise { tiles.bytewise } else { tiles.any };
            let layers = left.div_ceil(left.div_ceil(most));
            let top = end - layers;
            let mut table = filled(0, 1 << end)?;
            for (block, nodes) in table.chunks_exact_mut(1 << layers).enumerate() {
                for (depth, layer) in twiddles[top..end].iter().enumerate() {
                    let own = &layer[block << depth..][..1 << depth];
                    nodes[1 << depth..2 << depth].copy_from_slice(own);
                }
            }
            let stride = 1 << (twiddles.len() - end);
            push(&mut levels, Level { layers: layers as u32, stride, bytewise, twiddles: table })?;
            end = top;
        }
        Ok(Self { levels, rows: 1 << twiddles.len() })
    }
}

// What a tile does: its layers backwards, or forwards, or at the top both with D between them.
const UP: u8 = 0;
const DOWN: u8 = 1;
const TURN: u8 = 2;

/// Tiles of one level that start at evenly spaced rows.
#[derive(Clone)]
struct Tiles<'a> {
    level: &'a Level,
    rows: &'a [*mut u8],
    columns: Range<usize>,
    first: usize,
    count: usize,
    step: usize,
    /// The bits of the level below that the rows' numbers lack. At the top it differs by tile.
    lacking: usize,
}

/// Each coefficient of the derivative, from the tile's own bits.
#[inline(always)]
fn derive<A: Arith, const R: usize>(arith: &A, v: &mut [A::Vector; R]) {
    // Going up, a coefficient is passed down before anything is added to it.
    v[0] = arith.zero();
    each_node!(R, |i| {
        for layer in 0..R.ilog2() {
            if i >> layer & 1 == 1 {
                v[i ^ 1 << layer] = arith.add(v[i ^ 1 << layer], v[i]);
            }
        }
        v[i] = arith.zero();
    });
}

/// # Safety
/// As for [`run`], and the tiles lie among the rows.
unsafe fn sweep<A: Arith, const R: usize, const WAY: u8>(arith: &A, tiles: &Tiles) {
    let Tiles { level, rows, first, count, step, .. } = *tiles;
    let Range { start, end } = tiles.columns;
    let stride = level.stride;
    let all_lacking = tiles.lacking;
    arith.simd().enter(
        #[inline(always)]
        move || {
            for number in 0..count {
                let nodes = &level.twiddles[if WAY == TURN { 0 } else { number * R }..][..R];
                let mut twiddles = [Uniform(arith.constant(nodes[1].into())); R];
                each_node!(R, |node| twiddles[node] = Uniform(arith.constant(nodes[node].into())));
                let lacking = if WAY == TURN { (count - 1 - number) * step } else { all_lacking };
                let own = rows.as_ptr().wrapping_add(first + number * step);
                // SAFETY: the caller's promise. Setting a bit in a row's number gives another row.
                each_vector!(A, start..end, |column| unsafe {
                    let mut v = [arith.zero(); R];
                    for i in 0..R {
                        v[i] = arith.load((*own.add(i * stride)).add(column));
                    }
                    let trivial = if WAY == TURN { LEFT_EDGE } else { 0 };
                    if WAY != DOWN {
                        network::<A, _, R, true>(arith, &mut v, &twiddles, trivial);
                    }
                    if WAY == TURN {
                        derive(arith, &mut v);
                    }
                    if WAY != UP {
                        network::<A, _, R, false>(arith, &mut v, &twiddles, trivial);
                        let mut bits = lacking;
                        while bits != 0 {
                            let other = own.add(bits & bits.wrapping_neg());
                            for i in 0..R {
                                let term = arith.load((*other.add(i * stride)).add(column));
                                v[i] = arith.add(v[i], term);
                            }
                            bits &= bits - 1;
                        }
                    }
                    for i in 0..R {
                        arith.store((*own.add(i * stride)).add(column), v[i]);
                    }
                });
            }
        },
    );
}

/// # Safety
/// As for [`sweep`].
unsafe fn sweep_as<A: Arith, const R: usize>(arith: &A, tiles: &Tiles, way: u8) {
    // SAFETY: the caller's promise.
    unsafe {
        match way {
            UP => sweep::<A, R, UP>(arith, tiles),
            DOWN => sweep::<A, R, DOWN>(arith, tiles),
            _ => sweep::<A, R, TURN>(arith, tiles),
        }
    }
}

/// # Safety
/// As for [`sweep`].
unsafe fn dispatch<A: Arith>(arith: &A, tiles: &Tiles, way: u8) {
    let layers = tiles.level.layers;
    // SAFETY: the caller's promise. A byte multiplies each plane of a packed vector alike.
    unsafe {
        match arith.bytes().filter(|_| tiles.level.bytewise) {
            Some(bytes) => for_tile!(A::Subfield, layers, sweep_as(bytes, tiles, way)),
            None => for_tile!(A, layers, sweep_as(arith, tiles, way)),
        }
    }
}

/// The sums of the levels `above` and of that of `tiles`, which are one column of it.
///
/// # Safety
/// As for [`sweep`].
unsafe fn descend<A: Arith>(arith: &A, tiles: &Tiles, above: &[Level]) {
    let Tiles { level, first, .. } = *tiles;
    let size = 1 << level.layers;
    // SAFETY: the caller's promise, and the columns of these tiles lie among them.
    unsafe {
        let [next, higher @ ..] = above else { return dispatch(arith, tiles, TURN) };
        dispatch(arith, tiles, UP);
        if higher.is_empty() {
            let top = Tiles { level: next, count: size, step: level.stride, ..tiles.clone() };
            dispatch(arith, &top, TURN);
        } else {
            for column in 0..size {
                let upper = Tiles {
                    level: next,
                    first: first + column * level.stride,
                    count: tiles.count >> next.layers,
                    step: next.stride << next.layers,
                    lacking: (size - 1 - column) * level.stride,
                    ..tiles.clone()
                };
                descend(arith, &upper, higher);
            }
        }
        dispatch(arith, tiles, DOWN);
    }
}

/// # Safety
/// The first rows, one for each point, are writable and have `len` bytes: whole packed vectors.
pub(super) unsafe fn run<A: Arith>(arith: &A, plan: &Cauchy, rows: &[*mut u8], len: usize) {
    let rows = &rows[..plan.rows];
    let Some((level, above)) = plan.levels.split_first() else { return };
    let cached = CACHED / plan.rows;
    let width = if cached >= ALIGN.max(A::BYTES) { cached } else { len };
    for start in (0..len).step_by(width) {
        let columns = start..len.min(start + width);
        let count = plan.rows >> level.layers;
        let step = 1 << level.layers;
        let tiles = Tiles { level, rows, columns, first: 0, count, step, lacking: 0 };
        // SAFETY: the caller's promise.
        unsafe { descend(arith, &tiles, above) };
    }
}
