//! A pass of a few layers of odd radix, in an odd field.
//!
//! A tile of these is too large for the registers, and a constant may be many registers too. So
//! both are unpacked once into temporaries, which stay in the first cache through all the layers.

use super::layer::{Layer, Part, Pass, Table};
use super::radices::Butterflies;
use crate::kernel::arith::Arith;
use crate::kernel::isa::simd::Simd;
use crate::support::memory::ALIGN;

/// The most layers in a pass.
const DEPTH: usize = 4;

/// The vectors across a tile. Each butterfly is then looked up once for several columns.
fn width<A: Arith>(radix: usize) -> usize {
    const TILE_BYTES: usize = 8 << 10;
    const WIDEST: usize = 16;
    (TILE_BYTES / (radix * size_of::<A::Vector>())).clamp(1, WIDEST)
}

/// Room for a tile, and for each row a spare vector, a twiddle and two shared constants.
pub(super) fn temp_bytes<A: Arith>(radix: usize) -> usize {
    let vectors = width::<A>(radix) + 1;
    radix * (vectors * size_of::<A::Vector>() + 3 * size_of::<A::Constant>()) + ALIGN
}

/// Takes `count` items off the front of `temp`.
///
/// # Safety
/// `T` is made of registers, so that any bytes are one.
#[inline(always)]
unsafe fn carve<'a, T>(temp: &mut &'a mut [u8], count: usize) -> &'a mut [T] {
    let skipped = temp.as_ptr().addr().wrapping_neg() % align_of::<T>();
    let bytes = temp.split_off_mut(..skipped + count * size_of::<T>());
    let start = bytes.expect("the temporaries were sized for this")[skipped..].as_mut_ptr();
    // SAFETY: these bytes are aligned, borrowed and `count` items long. And the caller's promise.
    unsafe { std::slice::from_raw_parts_mut(start.cast(), count) }
}

/// Where one layer lies in a tile.
#[derive(Clone, Copy, Default)]
struct Place {
    /// Its blocks in the tile, and the distance between the vectors of a butterfly.
    blocks: usize,
    stride: usize,
    /// The twiddles of each block, and where the layer's twiddles and shared constants start.
    each: usize,
    twiddles: usize,
    shared: usize,
    /// Whether the layer's very first block has the group itself as its coset.
    starts_trivially: bool,
}

/// How many shared multipliers are unpacked. Those of an additive layer are used as they are.
#[inline(always)]
fn shared_constants(layer: &Layer) -> usize {
    if layer.additive { 0 } else { layer.shared.len() }
}

fn places(layers: &[Layer], radix: usize) -> [Place; DEPTH] {
    let mut places = [Place::default(); DEPTH];
    let mut next = Place { blocks: 1, stride: radix, ..Place::default() };
    for (i, layer) in layers.iter().enumerate() {
        next.stride = layers[i + 1..].iter().map(|below| below.radix).product();
        next.each = if layer.additive { 1 } else { layer.radix - 1 };
        next.starts_trivially = layer.starts_trivially();
        places[i] = next;
        next.twiddles += next.blocks * next.each;
        next.shared += shared_constants(layer);
        next.blocks *= layer.radix;
    }
    places
}

/// Fills `constants` from the entries of `table` that start at `first`.
#[inline(always)]
fn fetch<A: Arith>(arith: &A, table: &Table, first: usize, constants: &mut [A::Constant]) {
    for i in 0..constants.len() {
        constants[i] = match table {
            Table::Uniform { multipliers, .. } => arith.constant(multipliers[first + i]),
            Table::PerElement { coarse, .. } => arith.constants(arith.vector(coarse, first + i)),
        };
    }
}

/// # Safety
/// The part's columns, whole vectors, of all its blocks are the caller's to write.
pub(super) unsafe fn run<A: Arith>(arith: &A, pass: &Pass, part: &Part, mut temp: &mut [u8]) {
    let &Pass { layers, first, blocks, row, .. } = pass;
    let inverse = pass.direction.is_inverse();
    let radix = pass.radix();
    let places = places(layers, radix);
    let widest = width::<A>(radix);
    let top_inputs = pass.inputs.clamp(1, layers[0].radix);
    // SAFETY: vectors and constants are made of registers.
    let vectors = unsafe { carve::<A::Vector>(&mut temp, (widest + 1) * radix) };
    // SAFETY: the same.
    let constants = unsafe { carve::<A::Constant>(&mut temp, 3 * radix) };
    let (tile, spare) = vectors.split_at_mut(widest * radix);
    let (twiddles, shared) = constants.split_at_mut(radix);
    let data = part.data;
    let columns = part.columns.clone();
    arith.simd().enter(
        #[inline(always)]
        move || {
            for depth in 0..layers.len() {
                let layer = &layers[depth];
                for i in 0..shared_constants(layer) {
                    shared[places[depth].shared + i] = arith.constant(layer.shared[i]);
                }
            }
            for block in 0..blocks {
                let is_first = first + block == 0;
                for depth in 0..layers.len() {
                    let place = &places[depth];
                    let count = place.blocks * place.each;
                    let skipped = if is_first && place.starts_trivially { place.each } else { 0 };
                    let to = &mut twiddles[place.twiddles + skipped..place.twiddles + count];
                    fetch(arith, &layers[depth].table, (first + block) * count + skipped, to);
                }
                let mut column = columns.start;
                while column < columns.end {
                    let width = widest.min((columns.end - column) / A::BYTES);
                    let tile = &mut tile[..radix * width];
                    // SAFETY: this column of the block is in the part.
                    let at = unsafe { data.add(block * radix * row + column) };
                    for k in 0..width {
                        for i in 0..radix {
                            // SAFETY: these are a row and a column of both the block and the tile.
                            unsafe {
                                *tile.get_unchecked_mut(i * width + k) =
                                    arith.load(at.add(i * row + k * A::BYTES));
                            }
                        }
                    }
                    for step in 0..layers.len() {
                        let depth = if inverse { layers.len() - 1 - step } else { step };
                        let layer = &layers[depth];
                        let place = &places[depth];
                        let stride = place.stride * width;
                        for node in 0..place.blocks {
                            let is_trivial = is_first && node == 0 && place.starts_trivially;
                            let count = if is_trivial { 0 } else { place.each };
                            let butterflies = Butterflies {
                                arith,
                                layer,
                                inverse,
                                twiddles: &twiddles[place.twiddles + node * place.each..][..count],
                                shared: &shared[place.shared..],
                                inputs: if depth == 0 { top_inputs } else { layer.radix },
                                stride,
                            };
                            butterflies.run(&mut tile[node * layer.radix * stride..], spare);
                        }
                    }
                    for k in 0..width {
                        for i in 0..radix {
                            // SAFETY: as for the loads.
                            unsafe {
                                arith.store(
                                    at.add(i * row + k * A::BYTES),
                                    *tile.get_unchecked(i * width + k),
                                )
                            };
                        }
                    }
                    column += width * A::BYTES;
                }
            }
        },
    );
}
