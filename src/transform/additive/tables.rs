//! The twiddles of an additive transform's head and tail, and its sizes.

use crate::kernel::{Layer, Layers, Tail, TailLayer, Words, even_pass};
use crate::support::error::Result;
use crate::support::memory::{ALIGN, collect, push, round_up, with_capacity};
use crate::transform::context::Setup;
use crate::transform::group::Cosets;
use crate::transform::parts::CACHED;
use crate::transform::tables::{Nodes, Split};

pub(crate) struct Additive {
    /// From the top down, the multiplier of each block's twiddle.
    pub(super) head: Vec<Vec<u32>>,
    /// The first of those layers again, for passes over blocks that are not cached. For each, the
    /// layer after the pass that starts there.
    pub(super) uncached: Vec<Layer>,
    pub(super) pass_ends: Vec<usize>,
    pub(super) tail: Tail,
    /// The layers of both.
    pub(super) layers: usize,
    /// Elements in the word, and in each coset of the first stage.
    pub(super) len: usize,
    pub(super) root: usize,
    /// Bytes in an element and in a vector.
    pub(super) element: usize,
    pub(super) vector: usize,
}

/// The twiddles of one layer, whose stage's cosets are `coset_bits` of a position.
fn tail_layer(setup: Setup, split: Split, coset_bits: usize) -> Result<TailLayer> {
    let Setup { field, ops, .. } = setup;
    let Split { cosets: stage, index } = split;
    let group = stage.group;
    let project = |z: u32| group.levels[index].value(field, z);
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
                let split = Split { cosets: stage, index };
                if block > ops.vector_elements() {
                    let nodes = Nodes::new(setup.field, split)?;
                    push(&mut head, nodes.list(|node| ops.multiplier(node))?)?;
                    // A pass that starts on an uncached block may reach this far.
                    if (block * element) << ops.fused() > 2 * CACHED && root * element > CACHED {
                        push(&mut uncached, nodes.uniform(setup)?)?;
                    }
                } else {
                    push(&mut tail, tail_layer(setup, split, coset_bits)?)?;
                }
                block /= 2;
            }
        }
        let fused = ops.fused_on_strided_rows();
        let pass_end = |layer: usize| layer + even_pass(head.len() - layer, fused);
        let pass_ends = collect((0..uncached.len()).map(pass_end))?;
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
    pub(super) fn block(&self, layer: usize) -> usize {
        (self.root * self.element) >> layer
    }
}

pub(super) fn words(ops: &dyn Layers) -> &dyn Words {
    ops.words().expect("the field is binary")
}
