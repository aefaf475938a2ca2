//! Takes pairs of vectors through all the layers of a tail, in registers.

use super::masked::Masked;
use super::tables::{Form, GRANULE_BITS, Split, TILE, TILE_PAIRS, Tail, Twiddles, takes_tiles};
use crate::kernel::arith::Arith;
use crate::kernel::arith::binary::{Binary, planes_in_use};
use crate::kernel::buffer::Buffer;
use crate::kernel::isa::bytewise::Bytewise;
use crate::kernel::isa::simd::{GRANULE, unrolled};
use crate::kernel::pass::network::{network, twiddles_by};

/// Some pairs of plain vectors, and where they go. That may be where they come from.
pub(in crate::kernel) struct Pairs {
    pub from: *const u8,
    pub to: *mut u8,
    /// The number of the first within the word.
    pub first: usize,
    pub count: usize,
    /// Whether to run the tail's [last layers of the head](Tail::head_layers) too.
    pub with_tiles: bool,
}

/// Runs all the layers of `tail` on `pairs`.
///
/// # Safety
/// Both sides hold that many pairs, and they are the same bytes or else disjoint.
pub(in crate::kernel) unsafe fn run_pairs<
    S: Bytewise,
    const P: usize,
    const N: usize,
    const INVERSE: bool,
>(
    arith: &Binary<S, P, N>,
    tail: &Tail,
    pairs: &Pairs,
) {
    assert!(tail.form == Form::of::<S, P, N>() && pairs.first + pairs.count <= tail.pairs);
    assert!(!pairs.with_tiles || (pairs.first | pairs.count).is_multiple_of(TILE_PAIRS));
    // The two kinds of table: one for all the layers, or one for each.
    const FLAT: bool = true;
    const BY_LAYER: bool = false;
    // Where a product is short, several pairs go side by side to hide each other's latency.
    macro_rules! in_groups {
        ($size:tt, $flat:ident, $done:ident) => {
            for _ in 0..(pairs.count - $done) / $size {
                // SAFETY: the caller's promise, and the tables are in our form and long enough.
                unsafe { group::<S, P, N, $size, $flat, INVERSE>(arith, tail, pairs, $done) };
                $done += $size;
            }
        };
    }
    arith.simd().enter(
        #[inline(always)]
        move || {
            let mut done = 0;
            if const { Form::of::<S, P, N>().is_quick } && tail.flat.is_some() {
                in_groups!(TILE_PAIRS, FLAT, done);
                in_groups!(1, FLAT, done);
                return;
            }
            if const { takes_tiles::<S, P>() } {
                in_groups!(TILE_PAIRS, BY_LAYER, done);
            } else if const { N == 1 || S::PRODUCT_COST == 1 && P == 2 && S::REGISTERS > 16 } {
                in_groups!(2, BY_LAYER, done);
            }
            in_groups!(1, BY_LAYER, done);
        },
    );
}

/// Applies `$simd.$method` to each plane of the two vectors of `$pair`.
macro_rules! shuffle {
    ($pair:expr, $simd:ident.$($method:tt)+) => {
        for plane in 0..planes_in_use(P, P) {
            [$pair[0][plane], $pair[1][plane]] =
                $simd.$($method)+($pair[0][plane], $pair[1][plane]);
        }
    };
}

/// Takes `G` pairs through every layer, starting `skipped` pairs into `pairs`.
///
/// # Safety
/// As for [`run_pairs`]. Those pairs are among `pairs`, and `tail` has their twiddles in our form,
/// in its flat table exactly if `FLAT`.
#[inline(always)]
unsafe fn group<
    S: Bytewise,
    const P: usize,
    const N: usize,
    const G: usize,
    const FLAT: bool,
    const INVERSE: bool,
>(
    arith: &Binary<S, P, N>,
    tail: &Tail,
    pairs: &Pairs,
    skipped: usize,
) {
    let simd = arith.simd();
    let offset = |i: usize| (2 * skipped + i) * P * S::BYTES;
    let mut v = [[arith.zero(); 2]; G];
    let first = pairs.first + skipped;
    let tile = pairs.with_tiles.then(|| &tail.tiles[first / TILE_PAIRS]);
    let bits = const { S::BYTES.ilog2() as usize };
    let layers = &tail.layers[..if FLAT { 0 } else { bits }];
    let flat = tail.flat.as_ref().map_or(std::ptr::null(), Buffer::start);
    // SAFETY: the caller's promise.
    unrolled!(0..2 * G, |i| v[i / 2][i % 2] = unsafe { arith.load(pairs.from.add(offset(i))) });
    if const { G == TILE_PAIRS && !INVERSE }
        && let Some(tile) = tile
    {
        run_tile::<_, INVERSE>(arith, v.as_flattened_mut(), tile);
    }
    unrolled!(0..G, |i| {
        for half in 0..2 {
            v[i][half] = arith.lift(arith.pack_in_order(v[i][half]));
        }
        if INVERSE {
            shuffle!(v[i], simd.unzip_across);
        }
    });
    macro_rules! step {
        ($step:ident) => {{
            let bit = if INVERSE { $step } else { bits - 1 - $step };
            // SAFETY: the caller's promise.
            unsafe {
                let factors = if const { FLAT } {
                    Factors::AtPoints(fetch_flat::<S, N, G>(simd, flat, bit, first))
                } else {
                    fetch::<S, P, N, G>(simd, &layers[bit], first)
                };
                layer::<S, P, N, G, INVERSE>(arith, &mut v, bit, factors);
            }
        }};
    }
    if const { Form::of::<S, P, N>().is_quick && (FLAT || G > 1) } {
        unrolled!(0..S::BYTES.ilog2() as usize, |step| step!(step));
    } else {
        for step in 0..bits {
            step!(step);
        }
    }
    unrolled!(0..G, |i| {
        if !INVERSE {
            shuffle!(v[i], simd.zip_across);
        }
        for half in 0..2 {
            v[i][half] = arith.unpack_in_order(arith.lower(v[i][half]));
        }
    });
    if const { G == TILE_PAIRS && INVERSE }
        && let Some(tile) = tile
    {
        run_tile::<_, INVERSE>(arith, v.as_flattened_mut(), tile);
    }
    // SAFETY: the caller's promise.
    unrolled!(0..2 * G, |i| unsafe { arith.store(pairs.to.add(offset(i)), v[i / 2][i % 2]) });
}

/// The last layers of the head, on a tile of vectors of bytes.
#[inline(always)]
fn run_tile<A: Arith, const INVERSE: bool>(arith: &A, v: &mut [A::Vector], tile: &[u8; TILE]) {
    let twiddles = twiddles_by::<A, TILE>(arith, |node| tile[node].into());
    network::<A, _, TILE, INVERSE>(arith, v.try_into().expect("a whole tile"), &twiddles, 0);
}

/// The twiddles of `G` pairs in one layer.
enum Factors<'a, S: Bytewise, const N: usize, const G: usize> {
    Absent,
    AtPoints([[S::Reg; N]; G]),
    /// With the number of the first pair.
    Masked(&'a Masked, usize),
}

/// The layer of `bit`, if there is one, and its round of zips.
///
/// # Safety
/// Masked factors were made for this arithmetic.
#[inline(always)]
unsafe fn layer<
    S: Bytewise,
    const P: usize,
    const N: usize,
    const G: usize,
    const INVERSE: bool,
>(
    arith: &Binary<S, P, N>,
    v: &mut [[[S::Reg; P]; 2]; G],
    bit: usize,
    factors: Factors<S, N, G>,
) {
    let simd = arith.simd();
    let is_across = S::BYTES > GRANULE && bit >= GRANULE_BITS;
    if !INVERSE && is_across {
        unrolled!(0..G, |i| shuffle!(v[i], simd.zip_granules));
    } else if !INVERSE {
        unrolled!(0..G, |i| shuffle!(v[i], simd.zip::<1>));
    }
    macro_rules! butterflies {
        (|$i:ident, $b:ident| $product:expr) => {
            unrolled!(0..G, |$i| {
                let [a, b] = v[$i];
                let $b = if INVERSE { arith.add(a, b) } else { b };
                let a = arith.add(a, $product);
                v[$i] = [a, if INVERSE { $b } else { arith.add(a, b) }];
            })
        };
    }
    match factors {
        Factors::Absent => {}
        Factors::AtPoints(twiddles) => {
            butterflies!(|i, b| arith.mul_at_points(b, twiddles[i]));
        }
        Factors::Masked(table, first) => {
            if const { Form::of::<S, P, N>().takes_masks } {
                // SAFETY: the caller's promise.
                butterflies!(|i, b| unsafe { table.product(arith, first + i, b) });
            }
        }
    }
    if INVERSE && is_across {
        unrolled!(0..G, |i| shuffle!(v[i], simd.unzip_granules));
    } else if INVERSE {
        unrolled!(0..G, |i| shuffle!(v[i], simd.unzip));
    }
}

/// As [`fetch`], for the layer of `bit` in a flat table, which has one carrier point.
///
/// # Safety
/// The table has them, in the form of `S`.
#[inline(always)]
unsafe fn fetch_flat<S: Bytewise, const N: usize, const G: usize>(
    simd: S,
    table: *const u8,
    bit: usize,
    first: usize,
) -> [[S::Reg; N]; G] {
    let bits = const { S::BYTES.ilog2() as usize };
    let mut twiddles = [[simd.splat32(0); N]; G];
    for i in 0..G {
        let at = ((first + i) * bits + bit) * S::BYTES;
        // SAFETY: the caller's promise.
        twiddles[i][0] = unsafe { simd.load(table.add(at)) };
    }
    twiddles
}

/// The twiddles of `G` pairs from number `first`.
///
/// # Safety
/// The table has them, in the form of `S`, `P` and `N`.
#[inline(always)]
unsafe fn fetch<S: Bytewise, const P: usize, const N: usize, const G: usize>(
    simd: S,
    table: &Twiddles,
    first: usize,
) -> Factors<'_, S, N, G> {
    let mut twiddles = [[simd.splat32(0); N]; G];
    // SAFETY: the caller's promise. A split table's rows are padded for `pick`, and its choices are
    // below `each`, which is at most `CHOICES`.
    unsafe {
        match table {
            Twiddles::Absent => return Factors::Absent,
            Twiddles::Masked(masked) => {
                // No other form has such a table, and so none needs this branch.
                std::hint::assert_unchecked(Form::of::<S, P, N>().takes_masks);
                return Factors::Masked(masked, first);
            }
            Twiddles::Whole(whole) => {
                let start = whole.start().add(first * N * S::BYTES);
                for i in 0..G * N {
                    twiddles[i / N][i % N] = simd.load(start.add(i * S::BYTES));
                }
            }
            Twiddles::Split(Split { coarse, pitch, each, fine }) => {
                let choices = simd.load(fine.start().add(N * S::BYTES));
                for point in 0..N {
                    let fine = simd.load(fine.start().add(point * S::BYTES));
                    for i in 0..G {
                        let from = coarse.start().add(point * pitch + (first + i) * each);
                        twiddles[i][point] = simd.xor(simd.pick(from, choices), fine);
                    }
                }
            }
        }
    }
    Factors::AtPoints(twiddles)
}
