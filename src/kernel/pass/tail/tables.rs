//! The twiddles of a tail, in the order that the zips leave and the form that a back end wants.

use super::masked::{Constants, Masked};
use crate::kernel::buffer::Buffer;
use crate::kernel::isa::bytewise::Bytewise;
use crate::kernel::isa::simd::GRANULE;
use crate::kernel::pass::head::TILE_LAYERS;
use crate::kernel::pass::network::locate;
use crate::support::error::Result;
use crate::support::memory::{ALIGN, collect};

/// The most bytes of twiddles that are kept whole. They then fit the first cache beside the word.
const WHOLE_BYTES: usize = 16 << 10;

/// The bits of a position within a granule.
pub(super) const GRANULE_BITS: usize = GRANULE.ilog2() as usize;

/// The vectors of a tile of the head, and the pairs that they make.
pub(super) const TILE: usize = 1 << TILE_LAYERS;
pub(super) const TILE_PAIRS: usize = TILE / 2;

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
    pub(super) layers: Vec<Twiddles>,
    /// In their place, where [`Form::is_quick`] and a short word has them all: for each pair of
    /// vectors, a register for each bit.
    pub(super) flat: Option<Buffer>,
    /// For each tile of the head's last layers, if it runs any, the multiplier of each node.
    pub(super) tiles: Vec<[u8; TILE]>,
    pub(super) pairs: usize,
    pub(super) form: Form,
}

/// How a back end wants its twiddles: as bytes, one for each carrier point.
#[derive(Clone, Copy, PartialEq)]
pub(in crate::kernel) struct Form {
    /// Bytes in a register, and so elements in a vector.
    pub(super) register: usize,
    points: usize,
    /// `Shuffle::CHOICES`.
    choices: usize,
    /// Whether a product is one instruction, beside which a loop or a branch is dear.
    pub(super) is_quick: bool,
    /// Whether a product is so long that [`Masked`] twiddles may be quicker.
    pub(super) takes_masks: bool,
}

#[repr(u8)]
pub(super) enum Twiddles {
    /// No layer pairs positions that differ in this bit.
    Absent,
    /// For each pair of vectors, a register for each point.
    Whole(Buffer),
    Split(Split),
    Masked(Masked),
}

pub(super) struct Split {
    /// For each point, a row of `pitch` bytes that has `each` for each pair of vectors.
    pub(super) coarse: Buffer,
    pub(super) pitch: usize,
    pub(super) each: usize,
    /// For each point a register of fine parts, and then one that says which coarse part to add.
    pub(super) fine: Buffer,
}

impl Form {
    pub const fn of<S: Bytewise, const P: usize, const N: usize>() -> Self {
        Self {
            register: S::BYTES,
            points: N,
            choices: S::CHOICES,
            is_quick: N == 1 && S::PRODUCT_COST == 1,
            takes_masks: N > 1 && P <= 2 && S::PRODUCT_COST > 1,
        }
    }

    /// The position within the pair of each element of the first vector, at the layer of `bit`.
    pub(super) fn positions(self, bit: usize) -> Result<Vec<usize>> {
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
        constants: Constants,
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
            if let Some(masked) = Masked::new(form, constants, layer, pairs)? {
                tables[layer.bit] = Twiddles::Masked(masked);
                continue;
            }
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
                    let (depth, index) = locate(tile, node);
                    nodes[node] = last[depth][index] as u8;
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
