//! The transform on a sequence of cosets, each refining the points of the one before.
//!
//! The *head* layers pair whole rows, so one twiddle serves a whole vector. In a single word the
//! last layers pair neighbours instead. For this *tail*, rows are transposed into tiles, whose lanes
//! are successive rows and have twiddles of their own. Blocks are finished depth first, so all but
//! the top layers run in the cache.

use std::ops::Range;

use super::tables::Nodes;
use super::{Context, Cosets, Setup, weight};
use crate::error::Result;
use crate::field::gcd;
use crate::kernel::{Layer, Ops, Pass, Shape};
use crate::memory::{ALIGN, collect, push};
use crate::threads::{share, worthwhile};

/// Bytes that are taken through all the remaining layers together.
const CACHED: usize = 16 << 10;
/// Bytes of tiles made at a time, unless one is larger, and the most that one may be.
const TILES: usize = 8 << 10;
const LARGEST_TILE: usize = 1 << 20;

pub(crate) struct Tree {
    /// From the top down. `inverse` is empty if every layer is additive, and so serves both ways.
    forward: Vec<Layer>,
    inverse: Vec<Layer>,
    head: usize,
    /// The head's rows, and the columns of each.
    rows: usize,
    columns: usize,
    /// The word that an inverse must scale by, unless it is 1.
    rescale: Option<u32>,
    /// Twice the multiplications in one word.
    weight: u64,
}

/// The plain, unpadded side of a transform, or a part of it.
enum Values<'a> {
    Write(&'a mut [u8]),
    Read(&'a [u8]),
}

impl<'a> Values<'a> {
    fn chunks(self, len: usize) -> impl Iterator<Item = Self> + Send + use<'a> {
        let (write, read): (&mut [u8], &[u8]) = match self {
            Self::Write(values) => (values, &[]),
            Self::Read(values) => (&mut [], values),
        };
        write.chunks_mut(len).map(Self::Write).chain(read.chunks(len).map(Self::Read))
    }
}

/// How many layers to leave to the head: the choice with the least estimated time.
fn choose_head(ops: &dyn Ops, radices: &[usize], roots: usize, width: usize) -> usize {
    let (lanes, element) = (ops.lanes(), ops.element_bytes());
    let cost = |head: usize| {
        let (top, tail) = radices.split_at(head);
        let (rows, columns) =
            (roots * top.iter().product::<usize>(), width * tail.iter().product::<usize>());
        let weigh = |layers: &[usize]| {
            layers.iter().map(|&radix| weight(radix as u32) as usize).sum::<usize>()
        };
        let (across, down) = (rows * columns.div_ceil(lanes), rows.div_ceil(lanes) * columns);
        let padding = if head > 0 && columns % lanes != 0 { 16 * rows } else { 0 };
        let shuffled = columns * element >= 16 || head == 0 && columns.is_power_of_two();
        let transposed =
            3 * (rows % lanes) * columns + if shuffled { 6 * down } else { 3 * rows * columns };
        match tail {
            [] => 2 * weigh(top) * across + across + padding,
            _ if columns * ops.vector_bytes() > LARGEST_TILE => usize::MAX,
            _ => {
                2 * weigh(top) * across
                    + padding
                    + ops.per_lane_cost() * weigh(tail) * down
                    + transposed
            }
        }
    };
    (0..=radices.len()).min_by_key(|&head| cost(head)).expect("the range is not empty")
}

impl Tree {
    /// The transform of `width` columns on `stages`.
    pub fn new(setup: Setup, stages: &[Cosets], width: usize) -> Result<Self> {
        let Setup { field, ops, wide } = setup;
        let levels = || {
            stages.iter().flat_map(|&stage| (0..stage.group.levels.len()).map(move |i| (stage, i)))
        };
        let radices = collect(levels().map(|(stage, i)| stage.group.levels[i].radix))?;
        let roots = stages[0].offsets.len();
        let head = if wide { radices.len() } else { choose_head(ops, &radices, roots, width) };
        let rows = roots * radices[..head].iter().product::<usize>();
        let columns = width * radices[head..].iter().product::<usize>();

        let (mut tables, mut factor) = ([Vec::new(), Vec::new()], 1);
        let directions = if levels().all(|(stage, _)| stage.group.additive) { 1 } else { 2 };
        for (number, (stage, index)) in levels().enumerate() {
            for (direction, table) in tables.iter_mut().enumerate().take(directions) {
                let nodes = Nodes::new(field, stage, index, direction == 1)?;
                push(
                    table,
                    if number < head {
                        nodes.uniform(setup)?
                    } else {
                        nodes.per_lane(setup, rows)?
                    },
                )?;
            }
            factor = field.mul(
                factor,
                if stage.group.additive { field.neg(1) } else { field.integer(radices[number]) },
            );
        }
        let [forward, inverse] = tables;
        let rescale = (factor != 1).then(|| ops.word(field.inv(factor)));
        let weight = (rows * columns) as u64
            * radices.iter().map(|&radix| weight(radix as u32)).sum::<u64>();
        Ok(Self { forward, inverse, head, rows, columns, rescale, weight })
    }

    /// Coefficients, and so values, in one word.
    pub fn len(&self) -> usize {
        self.rows * self.columns
    }

    /// The bytes of a row, and from one row of the work buffer to the next.
    fn row_bytes(&self, ops: &dyn Ops, lanes: usize) -> (usize, usize) {
        let row = self.columns * lanes * ops.element_bytes();
        (row, if self.head == 0 { row } else { row.next_multiple_of(ops.vector_bytes()) })
    }

    pub fn work_bytes(&self, ops: &dyn Ops, lanes: usize) -> usize {
        self.rows * self.row_bytes(ops, lanes).1
    }

    fn tile_bytes(&self, ops: &dyn Ops) -> usize {
        let tile = self.columns * ops.vector_bytes();
        if self.head == self.forward.len() { 0 } else { (TILES / tile).max(1) * tile }
    }

    pub fn temp_bytes(&self, ops: &dyn Ops) -> usize {
        let radix = self.forward.iter().map(|layer| layer.radix).max().unwrap_or(0);
        (self.tile_bytes(ops) + (radix * ops.vector_bytes()).max(TILES)).next_multiple_of(ALIGN)
    }

    /// Multiplications in a forward transform of one word that is zero past `live` coefficients.
    pub fn multiplications(&self, live: usize) -> u64 {
        let (len, mut total) = (self.len() as u64, 0);
        let mut block = self.block_rows(0) * self.columns;
        for layer in &self.forward {
            block /= layer.radix;
            let terms = live.div_ceil(block).min(layer.radix) as u64 - 1;
            total += terms * if layer.radix == 2 { len / 2 } else { len };
        }
        total
    }

    /// The rows in a block of head layer `layer`.
    fn block_rows(&self, layer: usize) -> usize {
        self.forward[layer..self.head].iter().map(|layer| layer.radix).product()
    }

    fn run<'a>(
        &'a self,
        cx: &Context<'a>,
        layers: &'a [Layer],
        inverse: bool,
        top: usize,
    ) -> (Run<'a>, usize) {
        let (row, pitch) = self.row_bytes(cx.ops, cx.lanes);
        let threads = worthwhile(cx.threads, self.weight * cx.bytes(1) as u64 / 2);
        (
            Run { tree: self, ops: cx.ops, layers, inverse, top, inputs: usize::MAX, row, pitch },
            threads,
        )
    }

    /// Evaluates the coefficients in `work`, which it destroys. Only the first `live` bytes are read:
    /// the rest count as zeros, which needs a single root.
    pub fn forward(&self, cx: &mut Context, work: &mut [u8], live: usize, values: &mut [u8]) {
        let (mut run, threads) = self.run(cx, &self.forward, false, 0);
        let (row, pitch) = (run.row, run.pitch);
        let (work, live_rows) = (&mut work[..self.rows * pitch], live.div_ceil(row));
        // Where a layer sees zeros in all rows but its first, it only copies.
        let mut rows = self.rows;
        while run.top < self.head && rows / self.forward[run.top].radix >= live_rows {
            rows /= self.forward[run.top].radix;
            run.top += 1;
        }
        if run.top < self.head {
            run.inputs = live_rows.div_ceil(self.block_rows(run.top + 1));
        }
        work[live..rows * row].fill(0);
        if pitch != row {
            (1..rows).rev().for_each(|i| work.copy_within(i * row..(i + 1) * row, i * pitch));
        }
        while rows < self.rows {
            let more = rows.min(self.rows - rows);
            work.copy_within(..more * pitch, rows * pitch);
            rows += more;
        }
        let temp = &mut cx.temp[..threads * self.temp_bytes(cx.ops)];
        run.descend(run.top, 0, work, Values::Write(&mut values[..self.rows * row]), temp, threads);
    }

    /// Interpolates `values` into `work`. Past `live` bytes, the coefficients are right only up to
    /// a constant factor.
    pub fn inverse(&self, cx: &mut Context, values: &[u8], work: &mut [u8], live: usize) {
        let layers = if self.inverse.is_empty() { &self.forward } else { &self.inverse };
        let (run, threads) = self.run(cx, layers, true, 0);
        let (row, pitch) = (run.row, run.pitch);
        let temp = &mut cx.temp[..threads * self.temp_bytes(cx.ops)];
        run.descend(
            0,
            0,
            &mut work[..self.rows * pitch],
            Values::Read(&values[..self.rows * row]),
            temp,
            threads,
        );
        if pitch != row {
            (1..self.rows).for_each(|i| work.copy_within(i * pitch..i * pitch + row, i * row));
        }
        if let Some(word) = self.rescale {
            cx.ops.scale(&mut work[..live], live, &[word]);
        }
    }
}

/// One transform in progress.
struct Run<'a> {
    tree: &'a Tree,
    ops: &'a dyn Ops,
    layers: &'a [Layer],
    inverse: bool,
    /// The highest layer that runs, and the rows of its blocks that are not zero.
    top: usize,
    inputs: usize,
    row: usize,
    pitch: usize,
}

impl Run<'_> {
    /// The layers of the pass that starts `layers`. A run of radix 2 is cut into even parts.
    fn next_pass(&self, layers: Range<usize>) -> Range<usize> {
        let twos = self.layers[layers.clone()].iter().take_while(|layer| layer.radix == 2).count();
        layers.start
            ..layers.start
                + if twos == 0 { 1 } else { twos.div_ceil(twos.div_ceil(self.ops.fused())) }
    }

    /// The pass on `layers`, which are among the head's or the tail's `section`.
    fn pass(
        &self,
        layers: Range<usize>,
        section: Range<usize>,
        first: usize,
        row: usize,
    ) -> Pass<'_> {
        let (above, below) = (layers.start == section.start, layers.end == section.end);
        Pass {
            inputs: if layers.start == self.top { self.inputs } else { usize::MAX },
            layers: &self.layers[layers],
            inverse: self.inverse,
            first,
            row,
            plain: if self.inverse { [below, above] } else { [above, below] },
        }
    }

    /// Runs every layer from `layer` down on the whole blocks in `data`, which starts at row
    /// `start`: the first lane of a tile.
    fn descend(
        &self,
        layer: usize,
        start: usize,
        data: &mut [u8],
        values: Values,
        temp: &mut [u8],
        threads: usize,
    ) {
        let (tree, rows) = (self.tree, data.len() / self.pitch);
        let block = tree.block_rows(layer);
        if data.len() > CACHED {
            let lanes = if tree.head < self.layers.len() { self.ops.lanes() } else { 1 };
            let unit = block * lanes / gcd(block as u64, lanes as u64) as usize;
            let part = (CACHED / self.pitch / unit).max(rows / unit / (16 * threads)).max(1) * unit;
            let parts = rows.div_ceil(part);
            if parts > 1
                && (parts.is_multiple_of(threads) || parts >= 4 * threads || layer == tree.head)
            {
                let jobs = data
                    .chunks_mut(part * self.pitch)
                    .zip(values.chunks(part * self.row))
                    .enumerate();
                let temps = temp.chunks_exact_mut(temp.len() / threads).take(parts);
                return share(jobs, temps, |(i, (data, values)), temp| {
                    self.descend(layer, start + i * part, data, values, temp, 1);
                });
            }
        }
        if layer == tree.head {
            return self.finish(start, data, values, temp);
        }
        let layers = self.next_pass(layer..tree.head);
        let (next, row) = (layers.end, tree.block_rows(layers.end) * self.pitch);
        let pass = self.pass(layers, self.top..tree.head, start / block, row);
        if !self.inverse {
            self.ops.pass(&pass, data, temp, threads);
        }
        self.descend(next, start, data, values, temp, threads);
        if self.inverse {
            self.ops.pass(&pass, data, temp, threads);
        }
    }

    /// Takes rows from the head to the values, or back, through the tail if there is one.
    fn finish(&self, start: usize, data: &mut [u8], values: Values, temp: &mut [u8]) {
        let (tree, ops) = (self.tree, self.ops);
        let (tiles, temp) = temp.split_at_mut(tree.tile_bytes(ops));
        let tile = tree.columns * ops.vector_bytes();
        let batch = match tiles.len() / tile {
            0 if self.pitch == self.row => data.len() / self.pitch,
            0 => 1,
            count => count * ops.lanes(),
        };
        for (i, (data, values)) in
            data.chunks_mut(batch * self.pitch).zip(values.chunks(batch * self.row)).enumerate()
        {
            let rows = data.len() / self.pitch;
            let [padded, plain] =
                [self.pitch, self.row].map(|pitch| Shape { rows, columns: tree.columns, pitch });
            let (first, used) =
                ((start + i * batch) / ops.lanes(), rows.div_ceil(ops.lanes()) * tile);
            match values {
                Values::Write(values) if tiles.is_empty() => {
                    values.copy_from_slice(&data[..values.len()])
                }
                Values::Read(values) if tiles.is_empty() => {
                    data[..values.len()].copy_from_slice(values)
                }
                Values::Write(values) => {
                    ops.to_tiles(padded, data, tiles);
                    self.tail(tree.head, first, tile, &mut tiles[..used], temp);
                    ops.to_rows(plain, tiles, values);
                }
                Values::Read(values) => {
                    ops.to_tiles(plain, values, tiles);
                    self.tail(tree.head, first, tile, &mut tiles[..used], temp);
                    ops.to_rows(padded, tiles, data);
                }
            }
        }
    }

    /// Runs the tail from `layer` down on blocks of `block` bytes, numbered from `first`.
    fn tail(&self, layer: usize, first: usize, block: usize, tiles: &mut [u8], temp: &mut [u8]) {
        if layer == self.layers.len() {
            return;
        }
        let layers = self.next_pass(layer..self.layers.len());
        let (next, radix) = (
            layers.end,
            self.layers[layers.clone()].iter().map(|layer| layer.radix).product::<usize>(),
        );
        let pass = self.pass(layers, self.tree.head..self.layers.len(), first, block / radix);
        if !self.inverse {
            self.ops.pass(&pass, tiles, temp, 1);
        }
        self.tail(next, first * radix, block / radix, tiles, temp);
        if self.inverse {
            self.ops.pass(&pass, tiles, temp, 1);
        }
    }
}
