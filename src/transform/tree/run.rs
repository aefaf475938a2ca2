//! Walks a tree depth first, so that all but the top layers run in the cache.

use std::ops::Range;

use super::layout::{Layout, Start};
use crate::field::gcd;
use crate::kernel::{Direction, Layer, Layers, Pass, Plain, Shape, Threads};
use crate::transform::parts::{CACHED, Values, is_balanced, units_per_part};

/// Some rows of a transform, from row `start`: the first element of a panel.
pub(super) struct Part<'a> {
    pub start: usize,
    pub rows: usize,
    pub data: &'a mut [u8],
    pub values: Values<'a>,
}

impl<'a> Part<'a> {
    /// Cuts it into parts of `each` rows.
    fn split(
        mut self,
        each: usize,
        row: usize,
        pitch: usize,
    ) -> impl Iterator<Item = Self> + Send + use<'a> {
        std::iter::from_fn(move || {
            if self.rows == 0 {
                return None;
            }
            let start = self.start;
            let rows = each.min(self.rows);
            self.start += rows;
            self.rows -= rows;
            let values = self.values.take(rows * row);
            Some(Self { start, rows, data: self.data.split_off_mut(..rows * pitch)?, values })
        })
    }
}

/// One transform in progress.
pub(super) struct Run<'a> {
    pub layout: &'a Layout,
    pub ops: &'a dyn Layers,
    pub layers: &'a [Layer],
    pub direction: Direction,
    /// The highest layer that runs, and the rows of its blocks that are not zero.
    pub top: usize,
    pub inputs: usize,
    pub row: usize,
    pub pitch: usize,
}

impl Run<'_> {
    /// The pass at `layer`, which is in the head's or the tail's `section`.
    fn pass(
        &self,
        layer: usize,
        section: Range<usize>,
        blocks: Range<usize>,
        row: usize,
    ) -> Pass<'_> {
        let end = self.layout.passes[layer].end;
        let above = layer == section.start;
        let below = end == section.end;
        Pass {
            layers: &self.layers[layer..end],
            direction: self.direction,
            first: blocks.start,
            blocks: blocks.len(),
            row,
            inputs: if layer == self.top { self.inputs } else { Pass::ALL_INPUTS },
            copies: false,
            plain: Plain::around(self.direction, above, below),
        }
    }

    /// Runs the top pass, of radix 2, as if every block of `data` were a copy of the first. Returns
    /// the next layer.
    pub(super) fn start_from_copies(
        &self,
        data: &mut [u8],
        temp: &mut [u8],
        threads: Threads,
    ) -> usize {
        let layout = self.layout;
        let next = layout.passes[self.top].end;
        let blocks = 0..layout.rows / layout.block_rows(self.top);
        let row = layout.block_rows(next) * self.pitch;
        let pass = Pass { copies: true, ..self.pass(self.top, self.top..layout.head, blocks, row) };
        self.ops.pass(&pass, data, temp, threads);
        next
    }

    /// Runs every layer from `layer` down on a part made of whole blocks.
    pub(super) fn descend(&self, layer: usize, part: Part, temp: &mut [u8], threads: Threads) {
        let layout = self.layout;
        let block = self.layout.block_rows(layer);
        if part.data.len() > CACHED {
            let elements = if layout.panels > 0 { self.ops.vector_elements() } else { 1 };
            // A part is whole blocks, and whole panels.
            let unit = block * elements / gcd(block as u64, elements as u64) as usize;
            let cached_units = CACHED / self.pitch / unit;
            let each = units_per_part(part.rows / unit, threads).max(cached_units) * unit;
            let count = part.rows.div_ceil(each);
            if count > 1 && (is_balanced(count, threads) || layer == layout.head) {
                let parts = part.split(each, self.row, self.pitch);
                let temps = temp.chunks_exact_mut(layout.temp).take(count);
                return threads.share(parts, temps, |part, temp| {
                    self.descend(layer, part, temp, Threads::ONE)
                });
            }
        }
        if layer == layout.head {
            return self.finish(part, temp);
        }
        let next = layout.passes[layer].end;
        let Part { start, rows, data, values } = part;
        // Blocks are mostly powers of two, and a division is a measurable part of a short word.
        let count = |rows: usize| {
            if block.is_power_of_two() { rows >> block.ilog2() } else { rows / block }
        };
        let blocks = count(start)..count(start + rows);
        let row = layout.block_rows(next) * self.pitch;
        let pass = self.pass(layer, self.top..layout.head, blocks, row);
        if self.direction == Direction::Forward {
            self.ops.pass(&pass, data, temp, threads);
        }
        self.descend(next, Part { start, rows, data: &mut *data, values }, temp, threads);
        if self.direction == Direction::Inverse {
            self.ops.pass(&pass, data, temp, threads);
        }
    }

    /// Takes rows from the head to the values, or back, through the tail if there is one.
    fn finish(&self, part: Part, temp: &mut [u8]) {
        let layout = self.layout;
        let ops = self.ops;
        let elements = self.ops.vector_elements();
        let panel = layout.columns * ops.vector_bytes();
        let (panels, temp) = temp.split_at_mut(layout.panels * panel);
        let each = match layout.panels {
            0 if self.pitch == self.row => part.rows,
            0 => 1,
            count => count * elements,
        };
        for Part { start, rows, data, values } in part.split(each, self.row, self.pitch) {
            let padded = Shape { rows, columns: layout.columns, pitch: self.pitch };
            let plain = Shape { pitch: self.row, ..padded };
            // The numbers of their panels.
            let shift = elements.ilog2();
            let numbers = start >> shift..(start + rows + elements - 1) >> shift;
            match values {
                Values::Write(values) if panels.is_empty() => {
                    values.copy_from_slice(&data[..values.len()])
                }
                Values::Read(values) if panels.is_empty() => {
                    data[..values.len()].copy_from_slice(values)
                }
                Values::Write(values) => {
                    ops.to_panels(padded, data, panels);
                    self.tail(layout.head, numbers, panels, temp);
                    ops.to_rows(plain, panels, values);
                }
                Values::Read(values) => {
                    ops.to_panels(plain, values, panels);
                    self.tail(layout.head, numbers, panels, temp);
                    ops.to_rows(padded, panels, data);
                }
            }
        }
    }

    /// Runs the tail from `layer` down on its `blocks`, which start `panels`.
    fn tail(&self, layer: usize, blocks: Range<usize>, panels: &mut [u8], temp: &mut [u8]) {
        if layer == self.layers.len() {
            return;
        }
        let Start { end, radix, .. } = self.layout.passes[layer];
        let row = self.layout.passes[end].block * self.ops.vector_bytes();
        let pass = self.pass(layer, self.layout.head..self.layers.len(), blocks.clone(), row);
        if self.direction == Direction::Forward {
            self.ops.pass(&pass, panels, temp, Threads::ONE);
        }
        self.tail(end, blocks.start * radix..blocks.end * radix, panels, temp);
        if self.direction == Direction::Inverse {
            self.ops.pass(&pass, panels, temp, Threads::ONE);
        }
    }
}
