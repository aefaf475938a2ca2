//! The last layers of an additive transform on one binary word, whose partners share a vector.
//!
//! Two vectors stay in registers through all these layers. Before each layer, one round of zips
//! takes the next bit of an element's position out of the vector, to be the choice between the two.
//! Partners then face each other. Each element has a twiddle of its own, stored in the order that
//! the zips leave. A last round restores the order of the word.

use super::head::TILE_LAYERS;
use super::network::{Uniform, network};
use crate::kernel::arith::Arith;
use crate::kernel::arith::binary::{Binary, planes_in_use};
use crate::kernel::buffer::Buffer;
use crate::kernel::isa::bytewise::Bytewise;
use crate::kernel::isa::simd::{GRANULE, unrolled};
use crate::support::error::Result;
use crate::support::memory::{ALIGN, collect};

/// The most bytes of twiddles that are kept whole. They then fit the first cache beside the word.
const WHOLE_BYTES: usize = 16 << 10;

/// The bits of a position within a granule.
const GRANULE_BITS: usize = GRANULE.ilog2() as usize;

/// The vectors of a tile of the head, and the pairs that they make.
const TILE: usize = 1 << TILE_LAYERS;
const TILE_PAIRS: usize = TILE / 2;

/// Whether a back end takes a whole tile through the tail at once.
pub(in crate::kernel) const fn takes_tiles<S: Bytewise, const P: usize>() -> bool {
    S::PRODUCT_COST == 1 && P == 1
}

/// The twiddles of one layer. They are linear in the point, so the butterfly at position
/// `i * fine.len() + j` has `coarse[i] + fine[j]`.
pub(crate) struct TailLayer {
    /// The bit of the position in which partners differ.
    pub bit: usize,
    pub coarse: Vec<u32>,
    /// A power of two of them, two vectors' worth at most.
    pub fine: Vec<u32>,
}

/// The tables for all the pairs of vectors in a word.
pub(crate) struct Tail {
    /// For each bit of the position within a vector.
    layers: Vec<Twiddles>,
    /// In their place, where [`Form::is_quick`] and a short word has them all: for each pair of
    /// vectors, a register for each bit.
    flat: Option<Buffer>,
    /// For each tile of the head's last layers, if it runs any, the multiplier of each node.
    tiles: Vec<[u8; TILE]>,
    pairs: usize,
    form: Form,
}

/// How a back end wants its twiddles: as bytes, one for each carrier point.
#[derive(Clone, Copy, PartialEq)]
pub(in crate::kernel) struct Form {
    /// Bytes in a register, and so elements in a vector.
    register: usize,
    points: usize,
    /// `Shuffle::CHOICES`.
    choices: usize,
    /// Whether a product is one instruction, beside which a loop or a branch is dear.
    is_quick: bool,
}

#[repr(u8)]
enum Twiddles {
    /// No layer pairs positions that differ in this bit.
    Absent,
    /// For each pair of vectors, a register for each point.
    Whole(Buffer),
    Split(Split),
}

struct Split {
    /// For each point, a row of `pitch` bytes that has `each` for each pair of vectors.
    coarse: Buffer,
    pitch: usize,
    each: usize,
    /// For each point a register of fine parts, and then one that says which coarse part to add.
    fine: Buffer,
}

impl Form {
    pub const fn of<S: Bytewise, const N: usize>() -> Self {
        Self {
            register: S::BYTES,
            points: N,
            choices: S::CHOICES,
            is_quick: N == 1 && S::PRODUCT_COST == 1,
        }
    }

    /// The position within the pair of each element of the first vector, at the layer of `bit`.
    fn positions(self, bit: usize) -> Result<Vec<usize>> {
        let bits = self.register.ilog2() as usize;
        // The bit of the position that each bit of an element's place stands for. A round of zips
        // shifts them up, within the granule or above it, and puts the vector's number at the foot.
        let mut meanings = collect(0..bits)?;
        for layer in (bit..bits).rev() {
            let (within, above) = meanings.split_at_mut(GRANULE_BITS.min(bits));
            let shifted = if layer < GRANULE_BITS { within } else { above };
            shifted.rotate_right(1);
            shifted[0] = layer + 1;
        }
        let mut positions = collect(0..self.register)?;
        for place in 1..self.register {
            let lowest = place.trailing_zeros() as usize;
            positions[place] = positions[place & (place - 1)] | 1 << meanings[lowest];
        }
        Ok(positions)
    }
}

impl Split {
    fn new(form: Form, layer: &TailLayer, pairs: usize, at_points: &AtPoints) -> Result<Self> {
        let Form { register, points, choices, .. } = form;
        let unit_bits = layer.fine.len().ilog2();
        let each = (2 * register) >> unit_bits;
        let pitch = (pairs * each + choices).next_multiple_of(ALIGN);
        let mut coarse = Buffer::zeroed(points * pitch)?;
        let mut fine = Buffer::zeroed((points + 1) * register)?;
        for (point, row) in coarse.chunks_exact_mut(pitch).enumerate() {
            for (byte, &twiddle) in row.iter_mut().zip(&layer.coarse) {
                *byte = at_points.get(twiddle)[point];
            }
        }
        let bytes = &mut *fine;
        for (place, position) in form.positions(layer.bit)?.into_iter().enumerate() {
            let values = at_points.get(layer.fine[position & (layer.fine.len() - 1)]);
            for point in 0..points {
                bytes[point * register + place] = values[point];
            }
            bytes[points * register + place] = (position >> unit_bits) as u8;
        }
        Ok(Self { coarse, pitch, each, fine })
    }

    fn add_up(&self, form: Form, pairs: usize) -> Result<Buffer> {
        let Form { register, points, .. } = form;
        let (fine, choices) = self.fine.split_at(points * register);
        let mut whole = Buffer::zeroed(pairs * fine.len())?;
        for (pair, sums) in whole.chunks_exact_mut(fine.len()).enumerate() {
            for (point, sums) in sums.chunks_exact_mut(register).enumerate() {
                let coarse = &self.coarse[point * self.pitch + pair * self.each..];
                let parts = choices.iter().zip(&fine[point * register..]);
                for (sum, (&choice, &fine)) in sums.iter_mut().zip(parts) {
                    *sum = coarse[usize::from(choice)] ^ fine;
                }
            }
        }
        Ok(whole)
    }
}

/// The linear map from a symbol to its values at the carrier points, for each byte of the symbol.
struct AtPoints(Vec<u64>);

impl AtPoints {
    fn new(images: &[u64]) -> Result<Self> {
        let mut tables = collect(std::iter::repeat_n(0, 256 * images.len() / 8))?;
        for (table, images) in tables.chunks_exact_mut(256).zip(images.chunks_exact(8)) {
            for byte in 1..256 {
                table[byte] = table[byte & (byte - 1)] ^ images[byte.trailing_zeros() as usize];
            }
        }
        Ok(Self(tables))
    }

    fn get(&self, symbol: u32) -> [u8; 8] {
        let mut values = 0;
        for (table, byte) in self.0.as_chunks::<256>().0.iter().zip(symbol.to_le_bytes()) {
            values ^= table[usize::from(byte)];
        }
        values.to_le_bytes()
    }
}

impl Tail {
    /// For a word of `len` elements. `images` has the values at the points of each bit of one.
    /// `head` is as in `Head`, or empty if the back end does not [take tiles](takes_tiles).
    pub(in crate::kernel) fn new(
        form: Form,
        images: &[u64],
        head: &[Vec<u32>],
        layers: &[TailLayer],
        len: usize,
    ) -> Result<Self> {
        let pairs = len.div_ceil(2 * form.register);
        let is_short = pairs * layers.len() * form.points * form.register <= WHOLE_BYTES;
        let at_points = AtPoints::new(images)?;
        let mut tables = collect((0..form.register.ilog2()).map(|_| Twiddles::Absent))?;
        for layer in layers {
            assert!(layer.fine.len().is_power_of_two() && layer.fine.len() <= 2 * form.register);
            let split = Split::new(form, layer, pairs, &at_points)?;
            tables[layer.bit] = if is_short || split.each > form.choices {
                Twiddles::Whole(split.add_up(form, pairs)?)
            } else {
                Twiddles::Split(split)
            };
        }
        let mut flat = None;
        if form.is_quick && is_short && layers.len() == tables.len() {
            let mut all = Buffer::zeroed(pairs * tables.len() * form.register)?;
            for (i, register) in all.chunks_exact_mut(form.register).enumerate() {
                if let Twiddles::Whole(whole) = &tables[i % tables.len()] {
                    let start = i / tables.len() * form.register;
                    register.copy_from_slice(&whole[start..][..form.register]);
                }
            }
            tables.clear();
            flat = Some(all);
        }
        let tiles = match head.last_chunk::<TILE_LAYERS>() {
            None => Vec::new(),
            Some(last) => collect((0..last[0].len()).map(|tile| {
                let mut nodes = [0; TILE];
                for node in 1..TILE {
                    let depth = node.ilog2() as usize;
                    nodes[node] = last[depth][(tile << depth) + node - (1 << depth)] as u8;
                }
                nodes
            }))?,
        };
        Ok(Self { layers: tables, flat, tiles, pairs, form })
    }

    /// How many of the head's last layers it can run too, while their vectors are in registers.
    #[inline]
    pub fn head_layers(&self) -> usize {
        if self.tiles.is_empty() { 0 } else { TILE_LAYERS }
    }
}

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
pub(in crate::kernel) unsafe fn run<
    S: Bytewise,
    const P: usize,
    const N: usize,
    const INVERSE: bool,
>(
    arith: &Binary<S, P, N>,
    tail: &Tail,
    pairs: &Pairs,
) {
    assert!(tail.form == Form::of::<S, N>() && pairs.first + pairs.count <= tail.pairs);
    assert!(!pairs.with_tiles || (pairs.first | pairs.count).is_multiple_of(TILE_PAIRS));
    // Where a product is short, several pairs go side by side to hide each other's latency.
    macro_rules! in_groups {
        ($size:literal, $flat:literal, $done:ident) => {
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
            if const { Form::of::<S, N>().is_quick } && tail.flat.is_some() {
                in_groups!(4, true, done);
                in_groups!(1, true, done);
                return;
            }
            if const { takes_tiles::<S, P>() } {
                in_groups!(4, false, done);
            } else if const { N == 1 || S::PRODUCT_COST == 1 && P == 2 && S::REGISTERS > 16 } {
                in_groups!(2, false, done);
            }
            in_groups!(1, false, done);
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
/// As for [`run`]. Those pairs are among `pairs`, and `tail` has their twiddles in our form,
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
            let twiddles = if const { FLAT } {
                let mut twiddles = [[simd.splat32(0); N]; G];
                for i in 0..G {
                    let at = ((first + i) * bits + bit) * S::BYTES;
                    // SAFETY: the caller's promise.
                    twiddles[i][0] = unsafe { simd.load(flat.add(at)) };
                }
                Some(twiddles)
            } else {
                // SAFETY: the caller's promise.
                unsafe { fetch::<S, N, G>(simd, &layers[bit], first) }
            };
            layer::<S, P, N, G, INVERSE>(arith, &mut v, bit, twiddles);
        }};
    }
    if const { Form::of::<S, N>().is_quick && (FLAT || G > 1) } {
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
    let mut twiddles = [Uniform::<A>(arith.constant(tile[1].into())); TILE];
    for node in 2..TILE {
        twiddles[node] = Uniform(arith.constant(tile[node].into()));
    }
    network::<A, _, TILE, INVERSE>(arith, v.try_into().expect("a whole tile"), &twiddles, 0);
}

/// The layer of `bit`, if there is one, and its round of zips.
#[inline(always)]
fn layer<S: Bytewise, const P: usize, const N: usize, const G: usize, const INVERSE: bool>(
    arith: &Binary<S, P, N>,
    v: &mut [[[S::Reg; P]; 2]; G],
    bit: usize,
    twiddles: Option<[[S::Reg; N]; G]>,
) {
    let simd = arith.simd();
    let is_across = S::BYTES > GRANULE && bit >= GRANULE_BITS;
    if !INVERSE && is_across {
        unrolled!(0..G, |i| shuffle!(v[i], simd.zip_granules));
    } else if !INVERSE {
        unrolled!(0..G, |i| shuffle!(v[i], simd.zip::<1>));
    }
    if let Some(twiddles) = twiddles {
        unrolled!(0..G, |i| {
            let [a, b] = v[i];
            let b = if INVERSE { arith.add(a, b) } else { b };
            let a = arith.add(a, arith.mul_at_points(b, twiddles[i]));
            v[i] = [a, if INVERSE { b } else { arith.add(a, b) }];
        });
    }
    if INVERSE && is_across {
        unrolled!(0..G, |i| shuffle!(v[i], simd.unzip_granules));
    } else if INVERSE {
        unrolled!(0..G, |i| shuffle!(v[i], simd.unzip));
    }
}

/// The twiddles of `G` pairs from number `first`.
///
/// # Safety
/// The table has them, in the form of `S` and `N`.
#[inline(always)]
unsafe fn fetch<S: Bytewise, const N: usize, const G: usize>(
    simd: S,
    table: &Twiddles,
    first: usize,
) -> Option<[[S::Reg; N]; G]> {
    let mut twiddles = [[simd.splat32(0); N]; G];
    // SAFETY: the caller's promise. A split table's rows are padded for `pick`, and its choices are
    // below `each`, which is at most `CHOICES`.
    unsafe {
        match table {
            Twiddles::Absent => return None,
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
    Some(twiddles)
}
