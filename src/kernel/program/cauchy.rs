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
//!
//! On a line, the lowest levels may count as one F. The program then takes them a block at a time,
//! while it fills the rows and while it reads them, and what is here does D + C.

use std::ops::Range;

use crate::kernel::arith::Arith;
use crate::kernel::isa::simd::{Simd, unrolled};
use crate::kernel::pass::layer::even_pass;
use crate::kernel::pass::network::{LEFT_EDGE, Uniform, each_node, for_tile, network, twiddles};
use crate::kernel::pass::rows::each_vector;
use crate::support::error::Result;
use crate::support::memory::{ALIGN, filled, push};

/// The bytes of all the rows that go through every level together, if each row has a cache line.
const CACHED: usize = 16 << 10;

/// The top layers of any domain, whose twiddles are bytes.
pub(in crate::kernel) const BYTE_LAYERS: usize = 8;
/// The domain of every curve's shards: its points, its widest strip, and the pitch of its rows.
const BYTE_DOMAIN: usize = 1 << BYTE_LAYERS;
pub(in crate::kernel) const BYTE_STRIP: usize = 512;
pub(in crate::kernel) const BYTE_PITCH: usize = BYTE_STRIP + ALIGN;

/// How the layers are cut into levels.
#[derive(Clone, Copy)]
pub(crate) struct TileLayers {
    /// The top layers, which span the blocks: [`BYTE_LAYERS`] at most.
    pub spanning: usize,
    /// The most layers in a tile of those, and in one of the others.
    pub top: usize,
    pub low: usize,
}

pub(super) struct Level {
    pub layers: u32,
    /// The rows from one of a tile's to the next.
    pub stride: usize,
    /// For each tile along a column, a twiddle for each node.
    pub twiddles: Vec<u16>,
}

pub(crate) struct Cauchy {
    /// The levels within a block, and those that span the blocks, each from the lowest.
    pub(super) low: Vec<Level>,
    levels: Vec<Level>,
    pub(super) rows: usize,
}

impl Cauchy {
    /// `twiddles` has, for each layer from the top, the twiddle of each block.
    pub fn new(twiddles: &[Vec<u16>], tiles: TileLayers) -> Result<Self> {
        let mut low = Vec::new();
        let mut levels = Vec::new();
        let mut end = twiddles.len();
        while end > 0 {
            let spans = end <= tiles.spanning;
            let left = if spans { end } else { end - tiles.spanning };
            let most = if spans { tiles.top } else { tiles.low };
            let layers = even_pass(left, most);
            let top = end - layers;
            let mut table = filled(0, 1 << end)?;
            for (block, nodes) in table.chunks_exact_mut(1 << layers).enumerate() {
                for (depth, layer) in twiddles[top..end].iter().enumerate() {
                    let own = &layer[block << depth..][..1 << depth];
                    nodes[1 << depth..2 << depth].copy_from_slice(own);
                }
            }
            assert!(!spans || table.iter().all(|&twiddle| twiddle <= 0xff));
            let stride = 1 << (twiddles.len() - end);
            let level = Level { layers: layers as u32, stride, twiddles: table };
            push(if spans { &mut levels } else { &mut low }, level)?;
            end = top;
        }
        Ok(Self { low, levels, rows: 1 << twiddles.len() })
    }

    /// The rows that the low levels mix.
    pub fn block(&self) -> usize {
        self.levels.first().map_or(self.rows, |level| level.stride)
    }

    /// Whether its rows must lie [`BYTE_PITCH`] apart.
    pub(in crate::kernel) fn has_fixed_pitch(&self) -> bool {
        self.rows == BYTE_DOMAIN && self.low.is_empty()
    }

    /// The numbers of rows after which the scratch may have a gap. The rows of each tile are then
    /// evenly spaced still.
    pub(in crate::kernel) fn blocks(&self) -> impl Iterator<Item = usize> {
        // A column that fits the first cache fills its sets most evenly with no gap.
        let least = if self.rows * ALIGN <= CACHED { self.rows } else { 0 };
        let blocks = self.low.iter().chain(&self.levels).map(|level| level.stride << level.layers);
        blocks.filter(move |&rows| rows >= least)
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
    /// From the last to the first.
    rows: &'a [*mut u8],
    columns: Range<usize>,
    first: usize,
    count: usize,
    step: usize,
    /// The bits of the level below that the rows' numbers lack. At the top, the first tile's do.
    lacking: usize,
}

impl Tiles<'_> {
    /// # Safety
    /// There is such a row.
    #[inline(always)]
    unsafe fn row(&self, number: usize) -> *mut u8 {
        // SAFETY: the caller's promise.
        unsafe { *self.rows.get_unchecked(self.rows.len() - 1 - number) }
    }

    /// The bytes from a row to the one whose number has `bit` too.
    ///
    /// # Safety
    /// That is a bit of some row's number.
    #[inline(always)]
    unsafe fn distance(&self, bit: usize) -> usize {
        // SAFETY: the caller's promise.
        unsafe { self.row(bit).addr() - self.row(0).addr() }
    }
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

/// Where a tile's vectors lie.
struct Place {
    own: *mut u8,
    /// The bytes from one to the next.
    stride: usize,
    /// As in [`Tiles`].
    lacking: usize,
}

/// One tile. `distance` is as [`Tiles::distance`].
///
/// # Safety
/// As for [`sweep`], and those vectors are a tile's.
#[inline(always)]
unsafe fn tile<A: Arith, const R: usize, const WAY: u8>(
    arith: &A,
    twiddles: &[Uniform<A>; R],
    place: Place,
    distance: impl Fn(usize) -> usize,
) {
    let Place { own, stride, mut lacking } = place;
    let mut v = [arith.zero(); R];
    // SAFETY: the caller's promise.
    unrolled!(0..R, |i| v[i] = unsafe { arith.load(own.add(i * stride)) });
    let trivial = if WAY == TURN { LEFT_EDGE } else { 0 };
    if WAY != DOWN {
        network::<A, _, R, true>(arith, &mut v, twiddles, trivial);
    }
    if WAY == TURN {
        derive(arith, &mut v);
    }
    if WAY != UP {
        network::<A, _, R, false>(arith, &mut v, twiddles, trivial);
    }
    while WAY != UP && lacking != 0 {
        // SAFETY: setting a bit in a row's number gives another row.
        unsafe {
            let other = own.add(distance(lacking & lacking.wrapping_neg()));
            unrolled!(0..R, |i| v[i] = arith.add(v[i], arith.load(other.add(i * stride))));
        }
        lacking &= lacking - 1;
    }
    // SAFETY: the caller's promise.
    unrolled!(0..R, |i| unsafe { arith.store(own.add(i * stride), v[i]) });
}

/// Asks for what the tile at `own` will add from later columns. Those are too many streams for the
/// hardware to follow.
///
/// # Safety
/// The bits that the tiles lack are bits of some row's number.
#[inline(always)]
unsafe fn prefetch_terms<A: Arith, const R: usize>(
    arith: &A,
    tiles: &Tiles,
    own: *const u8,
    stride: usize,
) {
    let mut lacking = tiles.lacking;
    while lacking != 0 {
        // SAFETY: the caller's promise.
        let other = own.wrapping_add(unsafe { tiles.distance(lacking & lacking.wrapping_neg()) });
        unrolled!(0..R, |i| arith.simd().prefetch(other.wrapping_add(i * stride)));
        lacking &= lacking - 1;
    }
}

/// # Safety
/// As for [`run`], and the tiles lie among the rows.
unsafe fn sweep<A: Arith, const R: usize, const WAY: u8>(arith: &A, tiles: &Tiles) {
    let tiles = tiles.clone();
    arith.simd().enter(
        #[inline(always)]
        move || {
            let Tiles { level, first, count, step, .. } = tiles;
            let Range { start, end } = tiles.columns;
            let all_nodes = level.twiddles.as_chunks::<R>().0;
            // SAFETY: a tile has a second row.
            let stride = unsafe { tiles.distance(level.stride) };
            for number in 0..count {
                let nodes = &all_nodes[if WAY == TURN { 0 } else { number }];
                let lacking =
                    if WAY == TURN { tiles.lacking - number * step } else { tiles.lacking };
                let twiddles = twiddles(arith, nodes);
                let next = first + (number + 1).min(count - 1) * step;
                // SAFETY: the caller's promise.
                each_vector!(A, start..end, |column| unsafe {
                    if WAY == DOWN {
                        prefetch_terms::<A, R>(arith, &tiles, tiles.row(next).add(column), stride);
                    }
                    let own = tiles.row(first + number * step).add(column);
                    let place = Place { own, stride, lacking };
                    tile::<A, R, WAY>(arith, &twiddles, place, |bit| tiles.distance(bit));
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
        match arith.bytes() {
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
            let step = level.stride;
            let lacking = (size - 1) * step;
            let top = Tiles { level: next, count: size, step, lacking, ..tiles.clone() };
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

/// A domain of [`BYTE_DOMAIN`] rows, a column at a time. Every address is a constant away from the
/// column's first: computing them would take half as long as the butterflies.
///
/// # Safety
/// The rows start at `first`, are [`BYTE_PITCH`] apart, and are as for [`run`].
unsafe fn run_on_bytes<A: Arith>(arith: &A, levels: &[Level; 2], first: *mut u8, len: usize) {
    const R: usize = BYTE_DOMAIN.isqrt();
    const BLOCK: usize = R * BYTE_PITCH;
    let low = &levels[0].twiddles.as_chunks::<R>().0[..R];
    let top = &levels[1].twiddles.as_chunks::<R>().0[0];
    let distance = |bit: usize| bit * BYTE_PITCH;
    arith.simd().enter(
        #[inline(always)]
        move || {
            // SAFETY: the caller's promise.
            each_vector!(A, 0..len, |column| unsafe {
                let first = first.add(column);
                let block = |i| Place { own: first.add(i * BLOCK), stride: BYTE_PITCH, lacking: 0 };
                for (i, nodes) in low.iter().enumerate() {
                    tile::<A, R, UP>(arith, &twiddles(arith, nodes), block(i), distance);
                }
                let kept = twiddles(arith, top);
                for i in 0..R {
                    let own = first.add(i * BYTE_PITCH);
                    let place = Place { own, stride: BLOCK, lacking: R - 1 - i };
                    tile::<A, R, TURN>(arith, &kept, place, distance);
                }
                for (i, nodes) in low.iter().enumerate() {
                    tile::<A, R, DOWN>(arith, &twiddles(arith, nodes), block(i), distance);
                }
            });
        },
    );
}

/// # Safety
/// The last rows, one for each point from the end back, are writable and have `len` bytes: whole
/// packed vectors. They lie in one allocation, evenly spaced but for like gaps after
/// [`Cauchy::blocks`], and [`BYTE_PITCH`] apart if the plan [has that](Cauchy::has_fixed_pitch).
pub(super) unsafe fn run<A: Arith>(arith: &A, plan: &Cauchy, rows: &[*mut u8], len: usize) {
    let rows = &rows[rows.len() - plan.rows..];
    if const { A::ELEMENT == 1 && 1 << (2 * A::FUSED) == BYTE_DOMAIN }
        && plan.has_fixed_pitch()
        && let Ok(levels) = plan.levels[..].try_into()
    {
        // SAFETY: the caller's promise.
        return unsafe { run_on_bytes(arith, levels, rows[BYTE_DOMAIN - 1], len) };
    }
    let Some((level, above)) = plan.levels.split_first() else { return };
    let block = plan.block();
    let cached = if block == 1 { CACHED / plan.rows } else { len };
    let width = if cached >= ALIGN.max(A::BYTES) { cached } else { len };
    let step = block << level.layers;
    let count = plan.rows / step;
    for first in 0..block {
        let lacking = block - 1 - first;
        for start in (0..len).step_by(width) {
            let columns = start..len.min(start + width);
            let tiles = Tiles { level, rows, columns, first, count, step, lacking };
            // SAFETY: the caller's promise.
            unsafe { descend(arith, &tiles, above) };
        }
    }
}
