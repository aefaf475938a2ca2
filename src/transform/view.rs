//! The rows that some layers of a recorded transform act on.

use std::ops::Range;

use crate::kernel::Row;

/// The evenly spaced rows that some layers act on within one block.
#[derive(Clone)]
pub(crate) struct View {
    pub(super) layers: Range<usize>,
    pub(super) block: usize,
    pub start: usize,
    pub(super) stride: usize,
}

impl View {
    pub fn rows(&self) -> impl Iterator<Item = usize> + use<> {
        let Self { start, stride, .. } = *self;
        (0..1 << self.layers.len()).map(move |i| start + i * stride)
    }

    /// What the `top` highest layers act on, one view for each column.
    pub(super) fn columns(&self, top: usize) -> impl Iterator<Item = Self> + use<> {
        let Self { ref layers, block, start, stride } = *self;
        let first = layers.start;
        let below = layers.len() - top;
        (0..1 << below).map(move |i| Self {
            layers: first..first + top,
            block,
            start: start + i * stride,
            stride: stride << below,
        })
    }

    /// What the layers below those act on.
    pub fn blocks(&self, top: usize) -> impl Iterator<Item = Self> + use<> {
        let Self { ref layers, block, start, stride } = *self;
        let first = layers.start + top;
        let end = layers.end;
        let step = stride << (end - first);
        (0..1 << top).map(move |i| Self {
            layers: first..end,
            block: (block << top) + i,
            start: start + i * step,
            stride,
        })
    }

    /// A tile's entries of `list`.
    #[inline(always)]
    pub(super) fn get<T: Copy, const R: usize>(&self, list: &[T]) -> [T; R] {
        let mut tile = [list[self.start]; R];
        for (i, entry) in tile.iter_mut().enumerate() {
            *entry = list[self.start + i * self.stride];
        }
        tile
    }

    #[inline(always)]
    pub(super) fn set<const R: usize>(&self, tile: [Row; R], rows: &mut [Row]) {
        for (i, row) in tile.into_iter().enumerate() {
            rows[self.start + i * self.stride] = row;
        }
    }
}
