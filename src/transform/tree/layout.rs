//! How a run of layers lies in a buffer, and which of them share a pass.
//!
//! The *head* layers pair whole rows, so one twiddle serves a whole vector. In a single word the
//! last layers pair neighbours instead. For this *tail*, rows are transposed into panels, whose
//! elements are successive rows and have twiddles of their own.

use super::cost::{Butterfly, span};
use crate::kernel::{BINARY_TAIL_LAYERS, Elements, Layers, even_pass};
use crate::support::error::Result;
use crate::support::memory::{ALIGN, collect, round_up};
use crate::transform::context::Setup;

/// Bytes of panels made at a time, unless one is larger, and the most that one may be.
const PANELS: usize = 8 << 10;
const LARGEST_PANEL: usize = 1 << 20;
/// The largest block of an odd field whose widest tiles stay in the first cache.
const WIDE_BLOCK: usize = 32 << 10;
/// The vectors of lanes that the passes of a batch are chosen for.
const USUAL_VECTORS: usize = 4;
/// The most vectors in a tile of several odd layers.
const ODD_TILE: usize = 27;

pub(super) struct Layout {
    /// The layers in the head.
    pub head: usize,
    /// For each layer, and for the end: the pass that starts there.
    pub passes: Vec<Start>,
    /// The head's rows, and the columns of each.
    pub rows: usize,
    pub columns: usize,
    /// The panels made at a time, and the bytes of those and of a pass's temporaries.
    pub panels: usize,
    pub temp: usize,
}

#[derive(Clone, Copy)]
pub(super) struct Start {
    /// The layer after the pass, and the product of its radices.
    pub end: usize,
    pub radix: usize,
    /// The head's rows in a block, or in the tail, the columns.
    pub block: usize,
}

/// The layers of a transform on `roots` blocks, with `width` columns below them.
pub(super) struct Outline<'a> {
    pub layers: &'a [Butterfly],
    pub roots: usize,
    pub width: usize,
}

/// The multiplications for each symbol, in halves.
pub(super) fn half_products(layers: &[Butterfly]) -> usize {
    layers.iter().map(|layer| (2 * layer.direct(layer.radix) as usize).div_ceil(layer.radix)).sum()
}

impl Outline<'_> {
    /// The pass that starts at `layer`. Each run of radix 2 is cut into even passes.
    fn pass(&self, setup: Setup, head: usize, layer: usize) -> Start {
        let ops = setup.ops;
        let in_head = layer < head;
        let rest = &self.layers[layer..if in_head { head } else { self.layers.len() }];
        let twos = rest.iter().take_while(|below| below.radix == 2).count();
        let mut count = rest.len().min(1);
        if twos > 0 {
            let lanes = if setup.wide { USUAL_VECTORS * ops.vector_elements() } else { 1 };
            let bytes = span(&self.layers[layer..]) * self.width * lanes * ops.element_bytes();
            let binary = rest[0].binary;
            let mut fused = if binary && bytes > PANELS {
                ops.fused_on_strided_rows()
            } else if !binary && bytes > WIDE_BLOCK {
                ops.fused_narrow()
            } else {
                ops.fused()
            };
            if binary && !in_head {
                fused = fused.min(BINARY_TAIL_LAYERS);
            }
            count = even_pass(twos, fused);
        } else {
            let fuses = |next: &Butterfly| next.radix > 2 && !next.binary;
            while rest.get(count).is_some_and(fuses) && span(&rest[..=count]) <= ODD_TILE {
                count += 1;
            }
        }
        let block = span(rest) * if in_head { 1 } else { self.width };
        Start { end: layer + count, radix: span(&rest[..count]), block }
    }

    /// The time with `head` layers in the head, where a layer of radix 2 takes 2 for each vector.
    fn time(&self, ops: &dyn Layers, head: usize) -> usize {
        // To move a row apart from its neighbours, to move one element of a transpose, and to
        // shuffle a whole vector of one.
        const PADDING: usize = 16;
        const MOVE: usize = 3;
        const SHUFFLE: usize = 6;
        // Shorter rows are shuffled only if they are dense and a power of two long.
        const SHUFFLED_BYTES: usize = 16;

        let elements = ops.vector_elements();
        let (top, tail) = self.layers.split_at(head);
        let rows = self.roots * span(top);
        let columns = self.width * span(tail);
        // A layer's vectors lie along the rows in the head, and down them in the tail.
        let across = rows * columns.div_ceil(elements);
        let padding =
            if head > 0 && !columns.is_multiple_of(elements) { PADDING * rows } else { 0 };
        let head_time = 2 * half_products(top) * across + padding;
        if tail.is_empty() {
            return head_time + across;
        }
        if columns * ops.vector_bytes() > LARGEST_PANEL {
            return usize::MAX;
        }
        let down = rows.div_ceil(elements) * columns;
        let is_shuffled = columns * ops.element_bytes() >= SHUFFLED_BYTES
            || head == 0 && columns.is_power_of_two();
        let transposes = MOVE * (rows % elements) * columns
            + if is_shuffled { SHUFFLE * down } else { MOVE * rows * columns };
        head_time + ops.per_element_cost() * half_products(tail) * down + transposes
    }
}

impl Layout {
    pub fn new(setup: Setup, outline: &Outline) -> Result<Self> {
        let ops = setup.ops;
        let count = outline.layers.len();
        let choices = if setup.wide { count..=count } else { 0..=count };
        let head = choices.min_by_key(|&head| outline.time(ops, head)).unwrap_or(count);
        let passes = collect((0..=count).map(|layer| outline.pass(setup, head, layer)))?;
        let columns = outline.width * span(&outline.layers[head..]);
        let panel = columns * ops.vector_bytes();
        let panels = if head == count { 0 } else { (PANELS / panel).max(1) };
        let mut held = PANELS;
        for start in passes.iter().filter(|start| start.radix % 2 == 1) {
            held = held.max(ops.pass_temp_bytes(start.radix));
        }
        Ok(Self {
            head,
            passes,
            rows: outline.roots * span(&outline.layers[..head]),
            columns,
            panels,
            temp: (panels * panel + held).next_multiple_of(ALIGN),
        })
    }

    /// The rows in a block of head layer `layer`.
    pub fn block_rows(&self, layer: usize) -> usize {
        if layer < self.head { self.passes[layer].block } else { 1 }
    }

    /// The bytes of a row.
    pub fn row_bytes(&self, ops: &dyn Elements, lanes: usize) -> usize {
        self.columns * lanes * ops.element_bytes()
    }

    /// From one row of `row` bytes to the next, in the work buffer. A head needs whole vectors.
    pub fn pitch(&self, ops: &dyn Elements, row: usize) -> usize {
        if self.head == 0 { row } else { round_up(row, ops.vector_bytes()) }
    }
}
