//! The transform of one word on additive cosets in characteristic 2.
//!
//! Every layer has radix 2, so it pairs the positions that differ in one bit. The *head* layers
//! pair whole vectors, under one twiddle. The *tail* layers pair the elements of a vector, and the
//! kernel runs them all in registers. The walk is depth first, so all but the top stays cached.

mod solve;
#[cfg(test)]
mod tests;
mod walk;

use super::context::{Context, Setup};
use super::group::Cosets;
use super::tables::Nodes;
use crate::kernel::{Direction, Layer, Layers, Marks, Short, Tail, TailLayer, Threads, Words};
use crate::support::error::Result;
use crate::support::memory::{ALIGN, collect, push, round_up, with_capacity};
pub(crate) use solve::Solver;
use walk::{Part, Values, Walk};

/// Bytes that are taken through all the remaining layers together.
const CACHED: usize = 16 << 10;

pub(crate) struct Additive {
    /// From the top down, the multiplier of each block's twiddle.
    head: Vec<Vec<u32>>,
    /// The first of those layers again, for passes over blocks that are not cached. For each, the
    /// layer after the pass that starts there.
    uncached: Vec<Layer>,
    pass_ends: Vec<usize>,
    tail: Tail,
    /// The layers of both.
    layers: usize,
    /// Elements in the word, and in each coset of the first stage.
    len: usize,
    root: usize,
    /// Bytes in an element and in a vector.
    element: usize,
    vector: usize,
}

/// The twiddles of layer `index` of `stage`, whose cosets are `coset_bits` of a position.
fn tail_layer(setup: Setup, stage: Cosets, index: usize, coset_bits: usize) -> Result<TailLayer> {
    let Setup { field, ops, .. } = setup;
    let group = stage.group;
    let level = &group.levels[index];
    let project = |z: u32| field.mul(level.polynomial.evaluate(field, z), level.normaliser);
    // What each bit of a position within the coset adds, from the highest.
    let step = |bit: usize| if bit < index { project(group.levels[bit].generator) } else { 0 };
    let steps = collect((0..coset_bits).map(|bit| (2, step(bit))))?;
    let pair_bits = ops.vector_elements().ilog2() as usize + 1;
    let (above, within) = steps.split_at(coset_bits.saturating_sub(pair_bits));
    let pairs = group.span(field, above.iter().copied())?;
    let mut coarse = with_capacity(stage.offsets.len() * pairs.len())?;
    for &offset in stage.offsets {
        let start = project(offset);
        coarse.extend(pairs.iter().map(|&pair| start ^ pair));
    }
    let fine = group.span(field, within.iter().copied())?;
    Ok(TailLayer { bit: coset_bits - 1 - index, coarse, fine })
}

impl Additive {
    /// Whether this walk can do the transform, and has a tail to gain by.
    pub fn suits(setup: Setup, stages: &[Cosets], width: usize) -> bool {
        let is_narrow = width.is_power_of_two() && width < setup.ops.vector_elements();
        let is_additive = stages.iter().all(|stage| stage.group.is_additive());
        !setup.wide && setup.ops.words().is_some() && is_narrow && is_additive
    }

    /// The transform of `width` columns on `stages`, which it [`suits`](Self::suits).
    pub fn new(setup: Setup, stages: &[Cosets], width: usize) -> Result<Self> {
        let ops = setup.ops;
        let layers: usize = stages.iter().map(|stage| stage.group.levels.len()).sum();
        let root = width << layers;
        let len = stages[0].offsets.len() * root;
        let element = ops.element_bytes();
        let mut head = Vec::new();
        let mut uncached = Vec::new();
        let mut tail = Vec::new();
        let mut block = root;
        for &stage in stages {
            let coset_bits = block.ilog2() as usize;
            for index in 0..stage.group.levels.len() {
                if block > ops.vector_elements() {
                    let nodes = Nodes::new(setup.field, stage, index, Direction::Forward)?;
                    push(&mut head, nodes.list(|node| ops.multiplier(node))?)?;
                    // A pass that starts on an uncached block may reach this far.
                    if (block * element) << ops.fused() > 2 * CACHED && root * element > CACHED {
                        push(&mut uncached, nodes.uniform(setup)?)?;
                    }
                } else {
                    push(&mut tail, tail_layer(setup, stage, index, coset_bits)?)?;
                }
                block /= 2;
            }
        }
        let fused = ops.fused_on_far_rows();
        let pass_ends = collect((0..uncached.len()).map(|layer| {
            let rest = head.len() - layer;
            layer + rest.div_ceil(rest.div_ceil(fused))
        }))?;
        let tail = words(ops).tail(&head, &tail, len)?;
        Ok(Self {
            head,
            uncached,
            pass_ends,
            tail,
            layers,
            len,
            root,
            element,
            vector: ops.vector_bytes(),
        })
    }

    /// Coefficients, and so values.
    pub fn len(&self) -> usize {
        self.len
    }

    /// The word's bytes, up to a whole pair of vectors.
    pub fn work_bytes(&self) -> usize {
        round_up(self.len * self.element, 2 * self.vector)
    }

    /// Radix 2 has no temporaries, but a pass shares some out.
    pub fn temp_bytes(&self) -> usize {
        ALIGN
    }

    /// Multiplications in a forward transform of a word that is zero past `live` coefficients.
    pub fn multiplications(&self, live: usize) -> u64 {
        let layers = (1..=self.layers).filter(|&layer| live > self.root >> layer).count();
        layers as u64 * self.len as u64 / 2
    }

    /// The bytes in a block of `layer`.
    fn block(&self, layer: usize) -> usize {
        (self.root * self.element) >> layer
    }

    /// The threads that are worth having for this many bytes of the word.
    fn threads<'a>(&self, cx: &Context<'a>, bytes: usize) -> Threads<'a> {
        cx.threads.worthwhile((self.layers * bytes / 2) as u64)
    }

    /// The bytes that count, if only `live` are not zero. A layer that sees zeros in the upper half
    /// of its block only copies.
    #[inline]
    pub fn reach(&self, live: usize) -> usize {
        live.next_power_of_two().max(2 * self.vector).min(self.work_bytes())
    }

    /// Evaluates the coefficients in `work`, which it destroys. Only the first `live` bytes are
    /// read: the rest count as zeros, which needs a single root.
    #[inline]
    pub fn forward(&self, cx: &mut Context, work: &mut [u8], live: usize, values: &mut [u8]) {
        let work = &mut work[..self.work_bytes()];
        let filled = self.reach(live);
        if live < filled {
            work[live..filled].fill(0);
        }
        let mut top = 0;
        while filled << top < work.len() {
            work.copy_within(..filled << top, filled << top);
            top += 1;
        }
        let values = Values::Write(&mut values[..self.len * self.element]);
        Walk::<false>::run(self, cx, top, Part { at: 0, work, values });
    }

    /// The tables for [`Self::forward_short`], if it serves coefficients at these `cells`.
    pub fn short(&self, ops: &dyn Layers, cells: &Marks) -> Result<Option<Short>> {
        words(ops).short(&self.head, cells)
    }

    /// Evaluates a short word's coefficients where they lie.
    #[inline]
    pub fn forward_short(&self, ops: &dyn Layers, short: &Short, message: &[u8], word: &mut [u8]) {
        words(ops).run_short(short, &self.tail, message, word);
    }

    /// Interpolates `values` into `work`.
    #[inline]
    pub fn inverse(&self, cx: &mut Context, values: &[u8], work: &mut [u8]) {
        let work = &mut work[..self.work_bytes()];
        let values = Values::Read(&values[..self.len * self.element]);
        Walk::<true>::run(self, cx, 0, Part { at: 0, work, values });
    }
}

fn words(ops: &dyn Layers) -> &dyn Words {
    ops.words().expect("the field is binary")
}
