//! A truncated transform, at any radix: some values are given, and the coefficients with the other
//! indices. Lowering a digit of a given value's index must give another.
//!
//! A block of coefficients is a polynomial Σ Z^d f_d, where Z is constant on each of its
//! sub-blocks. These are fitted in order, and each change is carried to the later ones in Newton's
//! form. A column that has values in s sub-blocks changes in just those, so its polynomial changes
//! below degree s, and its given coefficients stay as they are.

use super::context::Context;
use super::group::Cosets;
use crate::field::Field;
use crate::support::error::Result;
use crate::support::memory::{collect, push, with_capacity};

struct Layer {
    radix: usize,
    /// The points in a sub-block.
    below: usize,
    /// The value of Z on each sub-block.
    nodes: Vec<u32>,
}

pub(crate) struct Truncated {
    /// From the top down.
    layers: Vec<Layer>,
}

/// One coset of the first stage, and the values to fit on it.
pub(crate) struct Fit<'a> {
    pub field: &'a Field,
    pub coset: usize,
    /// Whether the value at each index is given.
    pub is_given: &'a dyn Fn(usize) -> bool,
    /// A value for each index, of which only those given are read.
    pub values: &'a [u8],
}

/// A block of one layer.
#[derive(Clone, Copy)]
struct Block {
    layer: usize,
    /// Its number within the layer, and the index within the coset of its first point.
    number: usize,
    start: usize,
}

impl Truncated {
    /// Each stage refines the points of the one before.
    pub fn new(field: &Field, stages: &[Cosets]) -> Result<Self> {
        let mut below: usize = stages.iter().map(|stage| stage.group.order()).product();
        let mut layers = Vec::new();
        for &Cosets { group, offsets } in stages {
            // A point of each block.
            let mut points = collect(offsets.iter().copied())?;
            for level in &group.levels {
                let mut finer = with_capacity(points.len() * level.radix)?;
                for mut z in points {
                    for _ in 0..level.radix {
                        finer.push(z);
                        z = group.compose(field, z, level.generator);
                    }
                }
                let nodes = collect(finer.iter().map(|&z| level.value(field, z)))?;
                below /= level.radix;
                push(&mut layers, Layer { radix: level.radix, below, nodes })?;
                points = finer;
            }
        }
        Ok(Self { layers })
    }

    /// Multiplications in one fit.
    pub fn multiplications(&self, is_given: impl Fn(usize) -> bool) -> u64 {
        let mut total = 0;
        let mut points = self.layers.first().map_or(1, |top| top.radix * top.below);
        let mut blocks = 1;
        for &Layer { radix, below, .. } in &self.layers {
            for start in (0..blocks).map(|block| block * points) {
                let fitted = (0..radix).filter(|&t| is_given(start + t * below)).count();
                total += (fitted * (radix + fitted - 1) * below) as u64;
            }
            blocks *= radix;
            points = below;
        }
        total
    }

    /// Finds the `change` to the coefficients `guess` that gives them the values. It is zero where
    /// no value is given. The first must be, and `scratch` is at least as long as `guess`.
    pub fn fit(
        &self,
        cx: &Context,
        fit: &Fit,
        guess: &[u8],
        change: &mut [u8],
        scratch: &mut [u8],
    ) {
        let whole = Block { layer: 0, number: fit.coset, start: 0 };
        self.fit_block(cx, fit, whole, guess, change, scratch);
    }

    fn fit_block(
        &self,
        cx: &Context,
        fit: &Fit,
        block: Block,
        guess: &[u8],
        change: &mut [u8],
        scratch: &mut [u8],
    ) {
        let field = fit.field;
        let add = |to: &mut [u8], from: &[u8], factor: u32| {
            cx.ops.add_scaled(to, from, cx.ops.multiplier(factor));
        };
        let Some(&Layer { radix, below, ref nodes }) = self.layers.get(block.layer) else {
            change.copy_from_slice(&fit.values[cx.bytes(block.start)..][..guess.len()]);
            return add(change, guess, field.neg(1));
        };
        let row = cx.bytes(below);
        let nodes = &nodes[block.number * radix..][..radix];
        let fitted = (0..radix).take_while(|&t| (fit.is_given)(block.start + t * below)).count();
        let (restricted, scratch) = scratch.split_at_mut(row);

        // Row t of `change` becomes the coefficient of N_t = Π (Z - nodes[s]) over s < t.
        for (t, &node) in nodes[..fitted].iter().enumerate() {
            restricted.copy_from_slice(&guess[..row]);
            let mut power = 1;
            for coefficients in guess.chunks_exact(row).skip(1) {
                power = field.mul(power, node);
                add(restricted, coefficients, power);
            }
            let (earlier, own) = change[..(t + 1) * row].split_at_mut(t * row);
            let mut product = 1;
            for (coefficients, &root) in earlier.chunks_exact(row).zip(nodes) {
                add(restricted, coefficients, product);
                product = field.mul(product, field.sub(node, root));
            }
            let part = Block {
                layer: block.layer + 1,
                number: block.number * radix + t,
                start: block.start + t * below,
            };
            self.fit_block(cx, fit, part, restricted, own, scratch);
            if product != 1 {
                cx.ops.scale(own, row, &[cx.ops.multiplier(field.inv(product))]);
            }
        }
        change[fitted * row..].fill(0);

        // From Newton's form to powers of Z, by Horner's rule.
        for t in (0..fitted - 1).rev() {
            for degree in t..fitted - 1 {
                let (low, high) = change[degree * row..].split_at_mut(row);
                add(low, &high[..row], field.neg(nodes[t]));
            }
        }
    }
}
