//! A run of layers whose radices are small enough for butterflies.

use super::cost::Butterfly;
use super::layout::{Layout, Outline, half_products};
use super::run::{Part, Run};
use crate::kernel::{Direction, Elements, Layer, Pass, Threads};
use crate::support::error::Result;
use crate::support::memory::{collect, with_capacity};
use crate::transform::context::{Context, Setup};
use crate::transform::parts::Values;
use crate::transform::tables::{Nodes, Split};

pub(super) struct Smooth {
    /// From the top down. `inverse` is empty if the same layers serve both ways, as additive ones
    /// do in characteristic 2.
    forward: Vec<Layer>,
    inverse: Vec<Layer>,
    layout: Layout,
    /// The multiplier that an inverse must scale by, unless it is 1.
    rescale: Option<u32>,
    /// About the multiplications in one word.
    work: u64,
}

impl Smooth {
    /// The transform of `width` columns through `splits`, the first of which has `roots` blocks.
    pub fn new(setup: Setup, splits: &[Split], roots: usize, width: usize) -> Result<Self> {
        let Setup { field, ops, .. } = setup;
        let layers = collect(splits.iter().map(|&split| Butterfly::of(field, split)))?;
        let layout = Layout::new(setup, &Outline { layers: &layers, roots, width })?;
        let is_own_inverse = layers.iter().all(|layer| layer.additive && layer.radix == 2);
        let mut forward = with_capacity(splits.len())?;
        let mut inverse = with_capacity(if is_own_inverse { 0 } else { splits.len() })?;
        for (number, &split) in splits.iter().enumerate() {
            let tabulate = |nodes: &Nodes| {
                if number < layout.head {
                    nodes.uniform(setup)
                } else {
                    nodes.per_element(setup, layout.rows)
                }
            };
            let nodes = Nodes::new(field, split)?;
            forward.push(tabulate(&nodes)?);
            if !is_own_inverse {
                inverse.push(tabulate(&nodes.inverted())?);
            }
        }

        let mut factor = 1;
        for layer in layers.iter().filter(|layer| !layer.additive) {
            factor = field.mul(factor, field.integer(layer.radix));
        }
        let rescale = (factor != 1).then(|| ops.multiplier(field.inv(factor)));
        let work = (layout.rows * layout.columns) as u64 * half_products(&layers) as u64 / 2;
        Ok(Self { forward, inverse, layout, rescale, work })
    }

    pub fn work_bytes(&self, ops: &dyn Elements, lanes: usize) -> usize {
        let layout = &self.layout;
        layout.rows * layout.pitch(ops, layout.row_bytes(ops, lanes))
    }

    pub fn temp_bytes(&self) -> usize {
        self.layout.temp
    }

    fn run<'a>(&'a self, cx: &Context<'a>, direction: Direction) -> Run<'a> {
        let layout = &self.layout;
        let layers = if direction.is_inverse() && !self.inverse.is_empty() {
            &self.inverse
        } else {
            &self.forward
        };
        let row = layout.row_bytes(cx.ops, cx.lanes);
        let pitch = layout.pitch(cx.ops, row);
        Run { layout, ops: cx.ops, layers, direction, top: 0, inputs: Pass::ALL_INPUTS, row, pitch }
    }

    /// The threads that are worth using, and their temporaries.
    fn workers<'a>(&self, cx: &'a mut Context) -> (Threads<'a>, &'a mut [u8]) {
        let threads = cx.threads.worthwhile(cx.ops.work(self.work * cx.bytes(1) as u64));
        (threads, &mut cx.temp[..threads.count() * self.layout.temp])
    }

    /// Evaluates the coefficients in `work`, which it destroys. Only the first `live` bytes are
    /// read: the rest count as zeros, which needs a single root.
    pub fn forward(&self, cx: &mut Context, work: &mut [u8], live: usize, values: &mut [u8]) {
        let layout = &self.layout;
        let mut run = self.run(cx, Direction::Forward);
        let Run { row, pitch, .. } = run;
        let work = &mut work[..layout.rows * pitch];
        // Where a layer sees zeros in all rows but its first, it only copies.
        let mut rows = layout.rows;
        while run.top < layout.head && live <= layout.block_rows(run.top + 1) * row {
            run.top += 1;
            rows = layout.block_rows(run.top);
        }
        if run.top < layout.head && self.forward[run.top].radix > 2 {
            run.inputs = live.div_ceil(layout.block_rows(run.top + 1) * row);
        }
        work[live..rows * row].fill(0);
        if pitch != row {
            for i in (1..rows).rev() {
                work.copy_within(i * row..(i + 1) * row, i * pitch);
            }
        }
        let (threads, temp) = self.workers(cx);
        let mut layer = run.top;
        if rows < layout.rows && layer < layout.head && self.forward[layer].radix == 2 {
            layer = run.start_from_copies(work, temp, threads);
            rows = layout.rows;
        }
        while rows < layout.rows {
            let more = rows.min(layout.rows - rows);
            work.copy_within(..more * pitch, rows * pitch);
            rows += more;
        }
        let values = Values::Write(&mut values[..rows * row]);
        run.descend(layer, Part { start: 0, rows, data: work, values }, temp, threads);
    }

    /// Interpolates `values` into `work`. Past `live` bytes, the coefficients are right only up to
    /// a constant factor.
    pub fn inverse(&self, cx: &mut Context, values: &[u8], work: &mut [u8], live: usize) {
        let rows = self.layout.rows;
        let run = self.run(cx, Direction::Inverse);
        let Run { row, pitch, .. } = run;
        let (threads, temp) = self.workers(cx);
        let values = Values::Read(&values[..rows * row]);
        let whole = Part { start: 0, rows, data: &mut work[..rows * pitch], values };
        run.descend(0, whole, temp, threads);
        if pitch != row {
            for i in 1..rows {
                work.copy_within(i * pitch..i * pitch + row, i * row);
            }
        }
        if let Some(multiplier) = self.rescale {
            cx.ops.scale(&mut work[..live], live, &[multiplier]);
        }
    }
}
