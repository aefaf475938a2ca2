//! The transform on a sequence of cosets, each refining the points of the one before.
//!
//! The *head* layers pair whole rows, so one twiddle serves a whole vector. In a single word the
//! last layers pair neighbours instead. For this *tail*, rows are transposed into panels, whose
//! elements are successive rows and have twiddles of their own.

mod run;

use super::tables::Nodes;
use crate::kernel::{Elements, Layer, Layers};
use crate::support::error::Result;
use crate::support::memory::{ALIGN, collect, push, round_up};
use crate::support::threads::worthwhile;
use crate::transform::context::{Context, Setup};
use crate::transform::group::{Cosets, weight};
use run::{Part, Run, Values};

/// Bytes of panels made at a time, unless one is larger, and the most that one may be.
const PANELS: usize = 8 << 10;
const LARGEST_PANEL: usize = 1 << 20;

pub(crate) struct Tree {
    /// From the top down. `inverse` is empty if every layer is additive, and so serves both ways.
    forward: Vec<Layer>,
    inverse: Vec<Layer>,
    head: usize,
    /// For each layer, and for the end: the pass that starts there.
    passes: Vec<Start>,
    /// The head's rows, and the columns of each.
    rows: usize,
    columns: usize,
    /// The panels made at a time, and the bytes of those and of a pass's temporaries.
    panels: usize,
    temp: usize,
    /// The multiplier that an inverse must scale by, unless it is 1.
    rescale: Option<u32>,
    /// Twice the multiplications in one word.
    weight: u64,
}

#[derive(Clone, Copy)]
struct Start {
    /// The layer after the pass, and the product of its radices.
    end: usize,
    radix: usize,
    /// The head's rows in a block, or in the tail, the columns.
    block: usize,
}

/// Cuts each run of radix 2 in the head or the tail into even passes.
fn passes(radices: &[usize], head: usize, width: usize, ops: &dyn Layers) -> Result<Vec<Start>> {
    collect((0..=radices.len()).map(|layer| {
        let rest = &radices[layer..if layer < head { head } else { radices.len() }];
        let twos = rest.iter().take_while(|&&radix| radix == 2).count();
        let is_cached =
            radices[layer..].iter().product::<usize>() * width * ops.element_bytes() <= PANELS;
        let fused = ops.fused_if(!is_cached && ops.wants_narrow(0));
        let count = if twos == 0 { rest.len().min(1) } else { twos.div_ceil(twos.div_ceil(fused)) };
        let block = rest.iter().product::<usize>() * if layer < head { 1 } else { width };
        Start { end: layer + count, radix: rest[..count].iter().product(), block }
    }))
}

/// How many layers to leave to the head: the choice with the least estimated time.
fn choose_head(ops: &dyn Layers, radices: &[usize], roots: usize, width: usize) -> usize {
    let elements = ops.vector_elements();
    let element = ops.element_bytes();
    let cost = |head: usize| {
        let (top, tail) = radices.split_at(head);
        let rows = roots * top.iter().product::<usize>();
        let columns = width * tail.iter().product::<usize>();
        let weigh = |layers: &[usize]| {
            layers.iter().map(|&radix| weight(radix as u32) as usize).sum::<usize>()
        };
        let across = rows * columns.div_ceil(elements);
        let down = rows.div_ceil(elements) * columns;
        let padding = if head > 0 && !columns.is_multiple_of(elements) { 16 * rows } else { 0 };
        let shuffled = columns * element >= 16 || head == 0 && columns.is_power_of_two();
        let transposed =
            3 * (rows % elements) * columns + if shuffled { 6 * down } else { 3 * rows * columns };
        match tail {
            [] => 2 * weigh(top) * across + across + padding,
            _ if columns * ops.vector_bytes() > LARGEST_PANEL => usize::MAX,
            _ => {
                2 * weigh(top) * across
                    + padding
                    + ops.per_element_cost() * weigh(tail) * down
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

        let mut tables = [Vec::new(), Vec::new()];
        let mut factor = 1;
        let directions = if levels().all(|(stage, _)| stage.group.additive) { 1 } else { 2 };
        for (number, (stage, index)) in levels().enumerate() {
            for (direction, table) in tables.iter_mut().enumerate().take(directions) {
                let nodes = Nodes::new(field, stage, index, direction == 1)?;
                push(
                    table,
                    if number < head {
                        nodes.uniform(setup)?
                    } else {
                        nodes.per_element(setup, rows)?
                    },
                )?;
            }
            factor = field.mul(
                factor,
                if stage.group.additive { field.neg(1) } else { field.integer(radices[number]) },
            );
        }
        let [forward, inverse] = tables;
        let rescale = (factor != 1).then(|| ops.multiplier(field.inv(factor)));
        let weight = (rows * columns) as u64
            * radices.iter().map(|&radix| weight(radix as u32)).sum::<u64>();
        let passes = passes(&radices, head, width, ops)?;
        let mut tree = Self {
            forward,
            inverse,
            head,
            passes,
            panels: 0,
            temp: 0,
            rows,
            columns,
            rescale,
            weight,
        };
        let panel = columns * ops.vector_bytes();
        let radix = radices.iter().copied().max().unwrap_or(0);
        tree.panels = if head == radices.len() { 0 } else { (PANELS / panel).max(1) };
        tree.temp = (tree.panels * panel + (radix * ops.vector_bytes()).max(PANELS))
            .next_multiple_of(ALIGN);
        Ok(tree)
    }

    /// Coefficients, and so values, in one word.
    pub fn len(&self) -> usize {
        self.rows * self.columns
    }

    /// The bytes of a row, and from one row of the work buffer to the next.
    fn row_bytes(&self, ops: &dyn Elements, lanes: usize) -> (usize, usize) {
        let row = self.columns * lanes * ops.element_bytes();
        (row, if self.head == 0 { row } else { round_up(row, ops.vector_bytes()) })
    }

    pub fn work_bytes(&self, ops: &dyn Elements, lanes: usize) -> usize {
        self.rows * self.row_bytes(ops, lanes).1
    }

    pub fn temp_bytes(&self) -> usize {
        self.temp
    }

    /// Multiplications in a forward transform of one word that is zero past `live` coefficients.
    pub fn multiplications(&self, live: usize) -> u64 {
        let len = self.len() as u64;
        let mut total = 0;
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
        if layer < self.head { self.passes[layer].block } else { 1 }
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

    /// Evaluates the coefficients in `work`, which it destroys. Only the first `live` bytes are
    /// read: the rest count as zeros, which needs a single root.
    pub fn forward(&self, cx: &mut Context, work: &mut [u8], live: usize, values: &mut [u8]) {
        let (mut run, threads) = self.run(cx, &self.forward, false, 0);
        let row = run.row;
        let pitch = run.pitch;
        let work = &mut work[..self.rows * pitch];
        // Where a layer sees zeros in all rows but its first, it only copies.
        let mut rows = self.rows;
        while run.top < self.head && live <= self.block_rows(run.top + 1) * row {
            run.top += 1;
            rows = self.block_rows(run.top);
        }
        if run.top < self.head && self.forward[run.top].radix > 2 {
            run.inputs = live.div_ceil(self.block_rows(run.top + 1) * row);
        }
        work[live..rows * row].fill(0);
        if pitch != row {
            for i in (1..rows).rev() {
                work.copy_within(i * row..(i + 1) * row, i * pitch);
            }
        }
        while rows < self.rows {
            let more = rows.min(self.rows - rows);
            work.copy_within(..more * pitch, rows * pitch);
            rows += more;
        }
        let temp = &mut cx.temp[..threads * self.temp];
        let part = Part {
            start: 0,
            rows: self.rows,
            data: work,
            values: Values::Write(&mut values[..self.rows * row]),
        };
        run.descend(run.top, part, temp, threads);
    }

    /// Interpolates `values` into `work`. Past `live` bytes, the coefficients are right only up to
    /// a constant factor.
    pub fn inverse(&self, cx: &mut Context, values: &[u8], work: &mut [u8], live: usize) {
        let layers = if self.inverse.is_empty() { &self.forward } else { &self.inverse };
        let (run, threads) = self.run(cx, layers, true, 0);
        let row = run.row;
        let pitch = run.pitch;
        let temp = &mut cx.temp[..threads * self.temp];
        let part = Part {
            start: 0,
            rows: self.rows,
            data: &mut work[..self.rows * pitch],
            values: Values::Read(&values[..self.rows * row]),
        };
        run.descend(0, part, temp, threads);
        if pitch != row {
            for i in 1..self.rows {
                work.copy_within(i * pitch..i * pitch + row, i * row);
            }
        }
        if let Some(multiplier) = self.rescale {
            cx.ops.scale(&mut work[..live], live, &[multiplier]);
        }
    }
}
