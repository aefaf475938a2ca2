//! Seeded inputs, the same for every library timed.

use std::ops::{Deref, DerefMut};

/// The size of a cache line, to which every buffer is aligned.
pub const LINE: usize = 64;

/// Enough loss patterns that neither a library nor the branch predictor sees one twice running.
const PATTERNS: usize = 32;

/// A 64-bit linear congruential generator, of which only the high half is used.
pub(super) struct Random(pub u64);

impl Random {
    pub fn below(&mut self, bound: u64) -> u64 {
        self.0 = self.0.wrapping_mul(0x5851_F42D_4C95_7F2D).wrapping_add(1);
        ((self.0 >> 32) * bound) >> 32
    }
}

/// Items that start on a cache line.
pub struct Buffer<T = u8> {
    items: Vec<T>,
    start: usize,
}

impl<T: Copy + Default> Buffer<T> {
    /// `len` zeros.
    pub fn zeroed(len: usize) -> Self {
        let mut items = vec![T::default(); len + LINE];
        let start = items.as_ptr().align_offset(LINE);
        items.truncate(start + len);
        Self { items, start }
    }
}

impl Buffer {
    /// `count` random symbols below `order`, each `width` bytes in native order.
    pub fn symbols(count: usize, width: usize, order: u64) -> Self {
        let mut random = Random(1);
        let mut buffer = Self::zeroed(count * width);
        for symbol in buffer.chunks_exact_mut(width) {
            let value = random.below(order);
            match width {
                1 => symbol[0] = value as u8,
                2 => symbol.copy_from_slice(&(value as u16).to_ne_bytes()),
                _ => symbol.copy_from_slice(&(value as u32).to_ne_bytes()),
            }
        }
        buffer
    }
}

impl<T> Deref for Buffer<T> {
    type Target = [T];

    fn deref(&self) -> &[T] {
        &self.items[self.start..]
    }
}

impl<T> DerefMut for Buffer<T> {
    fn deref_mut(&mut self) -> &mut [T] {
        &mut self.items[self.start..]
    }
}

/// The counts and length of a set of shards, which lie end to end in one buffer, data first.
#[derive(Clone, Copy)]
pub struct Shape {
    /// The number of data shards.
    pub data: usize,
    /// The number of parity shards.
    pub parity: usize,
    /// The bytes in each shard.
    pub width: usize,
}

impl Shape {
    /// The number of shards.
    pub fn total(self) -> usize {
        self.data + self.parity
    }

    /// The bytes of data, by which throughput is counted.
    pub fn data_bytes(self) -> usize {
        self.data * self.width
    }

    /// One shard in a hundred, to the nearest.
    pub fn one_percent(self) -> usize {
        (self.total() + 50) / 100
    }

    /// Random data followed by room for its parity.
    pub fn shards(self) -> Buffer {
        // Drawing four bytes at a time is four times as quick.
        let bytes = self.total() * self.width;
        let mut shards =
            Buffer::symbols(bytes.div_ceil(size_of::<u32>()), size_of::<u32>(), 1 << 32);
        shards.items.truncate(shards.start + bytes);
        shards
    }

    /// Random patterns of `count` losses among all the shards, each with some data lost.
    pub fn losses(self, count: usize, rebuilt: Rebuilt) -> Vec<Loss> {
        let mut random = Random(2);
        let mut order: Vec<usize> = (0..self.total()).collect();
        let draw = || {
            let mut present = vec![true; self.total()];
            for i in 0..count {
                order.swap(i, i + random.below((self.total() - i) as u64) as usize);
                present[order[i]] = false;
            }
            let end = if rebuilt == Rebuilt::Data { self.data } else { self.total() };
            let wanted = (0..end).filter(|&i| !present[i]).collect();
            Loss { present, wanted }
        };
        let loses_data = |loss: &Loss| loss.present[..self.data].contains(&false);
        std::iter::repeat_with(draw).filter(loses_data).take(PATTERNS).collect()
    }
}

/// The lost shards that are to be rebuilt.
#[derive(Clone, Copy, PartialEq)]
pub enum Rebuilt {
    /// Not the parity, which some peers cannot rebuild.
    Data,
    /// Every one.
    All,
}

/// One pattern of lost shards.
pub struct Loss {
    /// Whether each shard survives.
    pub present: Vec<bool>,
    /// The shards to rebuild, in increasing order.
    pub wanted: Vec<usize>,
}

impl Loss {
    /// Panics unless `rebuilt` starts with the wanted ones of `shards`.
    pub fn check(&self, shards: &[u8], rebuilt: &[u8]) {
        let width = shards.len() / self.present.len();
        assert!(rebuilt.len() >= self.wanted.len() * width);
        for (&i, shard) in self.wanted.iter().zip(rebuilt.chunks_exact(width)) {
            assert!(shard == &shards[i * width..][..width], "shard {i} was rebuilt wrongly");
        }
    }
}
